(define-library (srfi 69)
  (export alist->hash-table hash hash-by-identity hash-table->alist hash-table-copy
          hash-table-delete! hash-table-equivalence-function hash-table-exists? hash-table-fold
          hash-table-hash-function hash-table-keys hash-table-merge! hash-table-ref
          hash-table-ref/default hash-table-set! hash-table-size hash-table-update!
          hash-table-update!/default hash-table-values hash-table-walk hash-table? make-hash-table
          string-ci-hash string-hash)
  (import (scheme70 primitives) (scheme base) (srfi 1) (scheme70 private lists))
  (begin
    ;;; (hash-table-ref table key [thunk succeed]) Return the key's value, or what succeed makes of it. If it has none, call the thunk, or with no thunk signal an error.
    (define (hash-table-ref table key . options)
      (let ((entry (%hash-table-entry table key))
            (succeed (and (pair? options) (pair? (cdr options)) (%optional (cdr options) #f))))
        (cond (entry (if succeed (succeed (cdr entry)) (cdr entry)))
              ((and (pair? options) (car options)) ((car options)))
              (else (%missing-key key)))))

    ;;; (hash-table-update! table key procedure [thunk succeed]) Give the key the value that the procedure makes of what hash-table-ref returns.
    (define (hash-table-update! table key procedure . options)
      (hash-table-set! table key (procedure (apply hash-table-ref table key options))))

    ;;; Replace the key's value, or else the default, with what the procedure makes of it.
    (define (hash-table-update!/default table key procedure default)
      (hash-table-set! table key (procedure (hash-table-ref/default table key default))))

    ;;; Call the procedure with each key and its value.
    (define (hash-table-walk table procedure)
      (for-each (lambda (entry) (procedure (car entry) (cdr entry)))
                (hash-table->alist table)))

    ;;; Call (combine key value result) for each key, and return the last result.
    (define (hash-table-fold table combine initial)
      (fold (lambda (entry result) (combine (car entry) (cdr entry) result))
            initial
            (hash-table->alist table)))

    ;;; Add the other table's keys and values to the table, and return it.
    (define (hash-table-merge! table other)
      (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
      table)

    ;;; Return a table of the pairs. The first with a key wins. The options are make-hash-table's.
    (define (alist->hash-table alist . options)
      (let ((table (apply make-hash-table options)))
        (for-each (lambda (entry)
                    (unless (hash-table-exists? table (car entry))
                      (hash-table-set! table (car entry) (cdr entry))))
                  (%list alist))
        table))))
