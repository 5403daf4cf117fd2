;; R5RS chapters 4 and 5, with the report's example values, and the forms that R7RS adds.

(define x 28) x                                    ; => 28
(quote #(a b c))                                   ; => #(a b c)
''a                                                ; => (quote a)
'(+ 1 2)                                           ; => (+ 1 2)
"abc"                                              ; => "abc"
#(a b)                                             ; => #(a b)
((if #f + *) 3 4)                                  ; => 12
((lambda (x) (+ x x)) 4)                           ; => 8
(define add4 (let ((x 4)) (lambda (y) (+ x y))))
(add4 6)                                           ; => 10
((lambda x x) 3 4 5 6)                             ; => (3 4 5 6)
((lambda (x y . z) z) 3 4 5 6)                     ; => (5 6)
(if (> 3 2) (- 3 2) (+ 3 2))                       ; => 1
(if '() 'yes 'no)                                  ; => yes
(set! x 4) (+ x 1)                                 ; => 5
(eq? 'mISSISSIppi 'mississippi)                    ; => #t

(cond ((> 3 3) 'greater) ((< 3 3) 'less) (else 'equal)) ; => equal
(cond ((assv 'b '((a 1) (b 2))) => cadr) (else #f)) ; => 2
(cond (#f 1) (7))                                  ; => 7
(case (* 2 3) ((2 3 5 7) 'prime) ((1 4 6 8 9) 'composite)) ; => composite
(case (car '(c d)) ((a e i o u) 'vowel) ((w y) 'semivowel) (else 'consonant)) ; => consonant
(case 'c ((a) 1) (else => list))                   ; => (c)
(case 2.0 ((2) 'exact) ((2.0) 'inexact))           ; => inexact
(case #t ((1) 'one) (else 'other))                 ; => other
(case (string #\a) (("a" #\a b c) 'same) (else 'other)) ; => other
(and 1 2 'c '(f g))                                ; => (f g)
(list (and) (or))                                  ; => (#t #f)
(or (memq 'b '(a b c)) (/ 3 0))                    ; => (b c)
(list (when #t 1 2) (unless #f 3 4))               ; => (2 4)

(let ((x 2) (y 3)) (let ((x 7) (z (+ x y))) (* z x))) ; => 35
(let ((x 2) (y 3)) (let* ((x 7) (z (+ x y))) (* z x))) ; => 70
(let* ((x 1) (f (lambda () x)) (x 2)) (list x (f))) ; => (2 1)
(letrec ((even? (lambda (n) (if (zero? n) #t (odd? (- n 1)))))
         (odd? (lambda (n) (if (zero? n) #f (even? (- n 1))))))
  (even? 88))                                      ; => #t
(letrec* ((p (lambda (x) (+ 1 (q (- x 1)))))
          (q (lambda (y) (if (zero? y) 0 (+ 1 (p (- y 1))))))
          (x (p 5))
          (y x))
  y)                                               ; => 5
(letrec ((a b) (b 1)) a)                           ; error: b is used before its definition has run
(begin (display "4 plus 1 equals ") (display (+ 4 1))) ; prints 4 plus 1 equals 5
(do ((vec (make-vector 5)) (i 0 (+ i 1))) ((= i 5) vec) (vector-set! vec i i)) ; => #(0 1 2 3 4)
(let ((x '(1 3 5 7 9))) (do ((x x (cdr x)) (sum 0 (+ sum (car x)))) ((null? x) sum))) ; => 25
(let loop ((numbers '(3 -2 1 6 -5)) (nonneg '()) (neg '()))
  (cond ((null? numbers) (list nonneg neg))
        ((>= (car numbers) 0) (loop (cdr numbers) (cons (car numbers) nonneg) neg))
        (else (loop (cdr numbers) nonneg (cons (car numbers) neg))))) ; => ((6 1 3) (-5 -2))

;; Each turn of a loop has its own variables.
(do ((i 0 (+ i 1)) (fs '() (cons (lambda () (set! i (* i 10)) i) fs)))
    ((= i 3) (map (lambda (f) (f)) fs)))           ; => (20 10 0)
(let swap ((a 1) (b 2) (c 3) (d 4) (e 5) (n 3))
  (if (= n 0) (list a b c d e) (swap e a b c d (- n 1)))) ; => (3 4 5 1 2)
(let ((f 1)) (let f ((n f)) (if (< n 3) (f (+ n 1)) n))) ; => 3
(let outer ((i 0) (seen '()))
  (if (= i 3)
      seen
      (let middle ((j 0) (seen seen))
        (let inner ((k 0))
          (cond ((> j i) (outer (+ i 1) seen))
                ((= k 2) (middle (+ j 1) (cons (list i j) seen)))
                (else (inner (+ k 1))))))))        ; => ((2 2) (2 1) (2 0) (1 1) (1 0) (0 0))

`(list ,(+ 1 2) 4)                                 ; => (list 3 4)
(let ((name 'a)) `(list ,name ',name))             ; => (list a (quote a))
`(a ,(+ 1 2) ,@(map abs '(4 -5 6)) b)              ; => (a 3 4 5 6 b)
`((foo ,(- 10 3)) ,@(cdr '(c)) . ,(car '(cons)))   ; => ((foo 7) . cons)
`#(10 5 ,(sqrt 4) ,@(map sqrt '(16 9)) 8)          ; => #(10 5 2 4 3 8)
(equal? `(a `(b ,(+ 1 2) ,(foo ,(+ 1 3) d) e) f) '(a `(b ,(+ 1 2) ,(foo 4 d) e) f)) ; => #t
(let ((name1 'x) (name2 'y))
  (equal? `(a `(b ,,name1 ,',name2 d) e) '(a `(b ,x ,'y d) e))) ; => #t
(let ((cons 1) (append 2)) `(,cons ,@(list append) 3)) ; => (1 2 3)

(let ((x 5))
  (define foo (lambda (y) (bar x y)))
  (define bar (lambda (a b) (+ (* a b) a)))
  (foo (+ x 3)))                                   ; => 45
(let () (begin (define a 1) (define b 2)) (display a) (define c 3) (+ a b c)) ; => 6
(define ((adder a) b) (+ a b)) ((adder 1) 2)       ; => 3
(let ((if list) (lambda 1) (define 2)) (if lambda define 3)) ; => (1 2 3)
(let ((else #f)) (cond (else 1) (#t 2)))           ; => 2

(let-values (((q r) (floor/ 7 2)) ((a . rest) (values 1 2 3)) (all (values)))
  (list q r a rest all))                           ; => (3 1 1 (2 3) ())
(let ((a 'a) (b 'b)) (let-values (((a b) (values b a)) ((c) (values a))) (list a b c))) ; => (b a a)
(let*-values (((a b) (values 1 2)) ((c) (+ a b))) c) ; => 3
(let-values (((a b) (values 1))) a)                ; error: expected 2 values, got 1
(define-values (one two . more) (values 1 2 3)) (list one two more) ; => (1 2 (3))
(let () (define-values (a b) (values 1 2)) (define-values () (values)) (+ a b)) ; => 3
(define area (case-lambda ((r) (* 3 r r)) ((w h) (* w h)) ((a b . rest) rest)))
(list (area 2) (area 2 3) (area 1 2 3))            ; => (12 6 (3))
(area)                                             ; error: expected 1 or 2 or at least 2 arguments
(cond-expand ((and r7rs (not nothing) (library (srfi 1))) 'yes) (else 'no)) ; => yes
(cond-expand ((library (no such)) 'yes) (else 'no)) ; => no

(define-record-type <point> (point x y) point? (x px set-px!) (y py) (tag tag set-tag!))
(let ((p (point 1 2))) (set-px! p 3) (set-tag! p 't) (list (px p) (py p) (tag p))) ; => (3 2 t)
(list (point? (point 1 2)) (point? (vector 1 2)))  ; => (#t #f)
(point 1 '(2))                                     ; => #<point x: 1 y: (2) tag: #f>
(px 5)                                             ; error: px: expected a record of type point, got 5
(point 1)                                          ; error: point: expected 2 arguments, got 1
(define (new-type) (define-record-type t (make) is?) (cons make is?))
((cdr (new-type)) ((car (new-type))))              ; => #f

;; Redefinition is seen by the program's own procedures, and by nothing else.
(define (head-of pair) (car pair))
(head-of '(1 2))                                   ; => 1
(define (car pair) 'mine)
(list (head-of '(1 2)) (cadr '(1 2)) (map - '(1 2))) ; => (mine 2 (-1 -2))
(define (sum a b) (+ a b))
(sum 2 5)                                          ; => 7
(set! + *) (sum 2 5)                               ; => 10

(if)                                               ; error: expected (if test consequent [alternative])
(let ((1 2)) 3)                                    ; error: expected a name, got 1
(lambda (a a) a)                                   ; error: the same name is bound twice: a
(lambda () (define a 1))                           ; error: a body must end with an expression
(list (define a 1))                                ; error: define belongs only at the top level
(set! never-defined 1)                             ; error: unbound variable: never-defined
()                                                 ; error: () is not an expression
(list if)                                          ; error: if is syntax, not a variable
(5 1)                                              ; error: expected a procedure to call, got 5
