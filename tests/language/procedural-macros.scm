;; define-macro, gensym and er-macro-transformer.

(define-macro (while test . body)
  (let ((loop (gensym))) `(let ,loop () (when ,test ,@body (,loop)))))
(let ((loop 0)) (while (< loop 5) (set! loop (+ loop 1))) loop) ; => 5
(define-macro choose (lambda (a b c) `(cond (,a ,b) (else ,c))))
(choose #f (car '()) 2)                            ; => 2
(list (symbol? (gensym)) (eq? (gensym 'a) (gensym "a"))) ; => (#t #f)

;; define-macro captures names on purpose.
(define-macro (if-it test then else) `(let ((it ,test)) (if it ,then ,else)))
(if-it (+ 1 2) it 0)                               ; => 3
;; It leaves the hygiene of the code around it alone.
(define-macro (same form) form)
(define-syntax plus-one (syntax-rules () ((_ e) (let ((t 1)) (same (+ t e))))))
(let ((t 10)) (plus-one t))                        ; => 11

;; A macro may be local, may define things, and may call what has been defined so far.
(define (twice x) (define-macro (double e) `(* 2 ,e)) (double x))
(twice 4)                                          ; => 8
(define-macro (define-constant name value) `(define-macro (,name) ,value))
(define-constant seven 7)
(seven)                                            ; => 7
(begin (define (flipped x) (reverse x)) (define-macro (postfix x) (flipped x)) (postfix (1 3 -))) ; => 2
(define-macro (first-of) car)
((first-of) '(1 2))                                ; => 1

;; What er-macro-transformer renames is hygienic, and what it does not is the user's.
(define-syntax swap!
  (er-macro-transformer
   (lambda (form rename compare)
     (let ((a (cadr form)) (b (caddr form)) (t (rename 't)))
       `(,(rename 'let) ((,t ,a)) (,(rename 'set!) ,a ,b) (,(rename 'set!) ,b ,t))))))
(let ((t 1) (let 2) (set! 3)) (swap! t let) (list t let)) ; => (2 1)
(let ((x 1))
  (let-syntax ((both (er-macro-transformer (lambda (form rename compare) `(list ,(rename 'x) x)))))
    (let ((x 2)) (both))))                         ; => (1 2)
(define-syntax else? (er-macro-transformer (lambda (form rename compare) (compare (cadr form) (rename 'else)))))
(list (else? else) (let ((else 1)) (else? else)) (else? 1)) ; => (#t #f #f)
(define-syntax quoted (er-macro-transformer (lambda (form rename compare) `(,(rename 'quote) #(,(rename 'a))))))
(eq? (vector-ref (quoted) 0) 'a)                   ; => #t
(define-library (secrets)
  (export reveal)
  (import (scheme base) (scheme70 everyday))
  (begin (define (secret) 5)
         (define-syntax reveal (er-macro-transformer (lambda (form rename compare) (list (rename 'secret)))))))
(import (secrets))
(define (secret) 'mine)
(reveal)                                           ; => 5

(same 1 2)                                         ; error: the macro same does not take these operands
(same . 1)                                         ; error: the macro same does not take these operands
(define-macro broken 1)                            ; error: expected a transformer, (lambda (operand ...) ...), got 1
(define-syntax broken (er-macro-transformer car))  ; error: (lambda (form rename compare) ...), got #<procedure car>
(define-syntax broken (er-macro-transformer (lambda (form rename compare) (rename 1))))
(broken)                                           ; error: expected a symbol to rename, got 1
(lambda (x) (define-macro (m) x) (m))              ; error: before the local variable x has a value
(define-macro (ring) (let ((x (list 'begin 1))) (set-cdr! (cdr x) x) x))
(ring)                                             ; error: code must not be circular
(define-macro (refuse) (raise 'no))
(guard (e (#t e)) (eval '(refuse)))                ; => no

;; A temporary of syntax-rules keeps apart from a global on its way through define-macro.
(define-macro (pass form) form)
(define-macro (bind name value . body) `(let ((,name ,value)) ,@body))
(define-syntax exchange! (syntax-rules () ((_ a b) (pass (let ((tmp a)) (set! a b) (set! b tmp))))))
(define-syntax rotate! (syntax-rules () ((_ a b) (bind held a (set! a b) (set! b held)))))
(define (rotate-them) (rotate! held other))
(define tmp 1) (define held 3) (define other 2)
(exchange! tmp other)
(list tmp other)                                   ; => (2 1)
(rotate-them)
(list held other)                                  ; => (1 3)
;; A word that the macro looks for is still the plain symbol.
(define-macro (each x word items body) (and (eq? word 'in) `(map (lambda (,x) ,body) ,items)))
(define-syntax over-two (syntax-rules () ((_ x body) (each x in '(1 2) body))))
(over-two a (each b in '(3) (+ a b)))              ; => ((4) (5))
