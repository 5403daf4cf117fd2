#!/usr/bin/env scheme70
;; A filter that finds the commonest words: echo to be or not to be | scheme70 words.scm
;;
;; It prints:
;;   2 to
;;   2 be
;;   1 or

(define counts (make-hash-table))

(define (count-word! word)
  (hash-table-update!/default counts (string-downcase word) 1+ 0))

(do ((line (read-line) (read-line)))
    ((eof-object? line))
  (for-each count-word! (string-split line)))

(define commonest (sort (hash-table->alist counts) > cdr))

(for-each (lambda (entry rank)
            (for-each display (list (cdr entry) " " (car entry) "\n")))
          commonest
          (iota 3))
