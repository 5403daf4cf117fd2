;; Macros whose transformers are procedures.

(define-library (scheme70 private macros)
  (export define-macro er-macro-transformer gensym)
  (import (scheme base) (scheme70 private lists) (scheme70 primitives macros))
  (begin
    ;;; (define-macro (name parameter ...) body ...) Define a macro by a procedure that gets its
    ;;; operands as data and returns the new form. It is not hygienic: see gensym.
    (define-syntax define-macro
      (syntax-rules ()
        ((_ (name . formals) first rest ...)
         (define-syntax name (%lisp-transformer (lambda formals first rest ...))))
        ((_ name procedure) (define-syntax name (%lisp-transformer procedure)))))

    (define symbols-made (list 0))

    ;;; Return a symbol that the program does not have, for a macro to use as a variable.
    (define (gensym . prefix)
      (let ((prefix (%optional prefix "g")))
        (set-car! symbols-made (+ (car symbols-made) 1))
        ;; The reader ends a name at a space, so none in a program is spelled like this.
        (string->symbol (string-append (if (symbol? prefix) (symbol->string prefix) prefix)
                                       " "
                                       (number->string (car symbols-made))))))))
