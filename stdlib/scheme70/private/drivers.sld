;; Reading, as --sicp and #lang sicp have it. The book's driver loops have no case for the end of
;; their input, and would prompt for ever, so a program that goes on reading there is ended.

(define-library (scheme70 private drivers)
  (export read read-char read-line)
  (import (scheme70 primitives) (scheme70 private lists) (prefix (scheme base) plain-)
          (prefix (scheme read) plain-))
  (begin
    ;;; Read one datum, and leave what follows it.
    (define (read . port) (%watched (apply plain-read port) port))

    ;;; Read one character.
    (define (read-char . port) (%watched (apply plain-read-char port) port))

    ;;; Read up to the end of the line, and return it without that end.
    (define (read-line . port) (%watched (apply plain-read-line port) port))

    ;; A program that does look for the end may still meet it a few times before it stops.
    (define %most-ends 10)

    ;; Holds the port that was last found to have ended, and how many times running.
    (define %ends (cons #f 0))

    (define (%watched result given)
      (let ((port (current-input-port)))
        (cond ((not (eq? port (%optional given port))))
              ((not (eof-object? result)) (set-car! %ends #f))
              ((not (eq? port (car %ends))) (set-car! %ends port) (set-cdr! %ends 1))
              ((< (cdr %ends) %most-ends) (set-cdr! %ends (+ (cdr %ends) 1)))
              (else (set-car! %ends #f) (exit)))
        result))))
