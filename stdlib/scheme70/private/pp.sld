(define-library (scheme70 private pp)
  (export pp)
  (import (scheme70 private lists) (scheme70 primitives pretty))
  (begin
    ;;; Write obj on indented lines of its own. For a procedure of the program's, write its source.
    (define (pp obj . port)
      (let ((port (%optional port (current-output-port)))
            (text (%pretty-text obj)))
        (if text (write-string text port) (write obj port))
        (newline port)))))
