;; R5RS sections 6.4 and 6.5, and the exceptions, parameters and promises of R7RS.

(map procedure? (list car 'car (lambda (x) x) (call/cc values))) ; => (#t #f #t #t)
(list (apply + (list 3 4)) (apply + 1 2 '(3)))     ; => (7 6)
(apply + 1)                                        ; error: apply: expected a list as the last argument
(apply + (iota 100000))                            ; => 4999950000
(map cadr '((a b) (d e) (g h)))                    ; => (b e h)
(list (map + '(1 2 3) '(4 5 6)) (map + '(1 2) '#0=(1 . #0#) '(1 1 1))) ; => ((5 7 9) (3 4))
(list (length (map - (iota 500))) (last (map + (iota 500) (iota 600)))) ; => (500 998)
(map car 5)                                        ; error: map: expected a list, got 5
(map - '#0=(1 . #0#))                              ; error: map: expected a list
(for-each (lambda (a b) (display (+ a b))) '(1 2) '(3 4)) ; prints 46
(call-with-values (lambda () (values 4 5)) (lambda (a b) b)) ; => 5
(call-with-values * -)                             ; => -1
(call-with-values (lambda () (call/cc (lambda (k) (k 1 2)))) list) ; => (1 2)

(call-with-current-continuation
 (lambda (exit) (for-each (lambda (x) (if (negative? x) (exit x))) '(54 0 37 -3 245 19)) #t)) ; => -3
(let ((path '()) (c #f))
  (let ((add (lambda (s) (set! path (cons s path)))))
    (dynamic-wind (lambda () (add 'connect))
                  (lambda () (add (call/cc (lambda (c0) (set! c c0) 'talk1))))
                  (lambda () (add 'disconnect)))
    (if (< (length path) 4) (c 'talk2) (reverse path)))) ; => (connect talk1 disconnect connect talk2 disconnect)
(let ((k #f) (seen '()))
  (let ((n (+ 1 (call/cc (lambda (c) (set! k c) 0)))))
    (set! seen (cons n seen))
    (if (< n 3) (k n) seen)))                      ; => (3 2 1)
(let ((k #f) (runs '()))
  (let ((sorted (sort '(3 1 2) (lambda (a b) (call/cc (lambda (c) (set! k c) (< a b)))))))
    (set! runs (cons sorted runs))
    (if (null? (cdr runs)) (k #t) (cadr runs))))   ; => (1 2 3)
(define again #f)
(display (call/cc (lambda (k) (set! again k) 1)))
(again 2)                                          ; prints 12

(define (count-up n) (if (= n 0) 0 (+ 1 (count-up (- n 1)))))
(count-up 100000)                                  ; => 100000

(let ((k #f) (results '()))
  (define (down n) (if (= n 0) (call/cc (lambda (c) (set! k c) 0)) (+ n (down (- n 1)))))
  (let ((sum (down 10000)))
    (set! results (cons sum results))
    (if (null? (cdr results)) (k 1) results)))     ; => (50005001 50005000)

(eval '(* 7 3) (scheme-report-environment 5))      ; => 21
((eval '(lambda (f x) (f x x)) (null-environment 5)) + 10) ; => 20
(eval 'car (null-environment 5))                   ; error: unbound variable: car
(eval 'filter (scheme-report-environment 5))       ; error: unbound variable: filter
(eval '(exact-floor 2.5) (scheme-report-environment 5)) ; => 2
(eval '(define made 5) (interaction-environment)) made ; => 5
(eval '(p:+ 1 2) (environment '(prefix (scheme base) p:))) ; => 3

(let ((p (delay (begin (display "once") 3)))) (force p) (force p)) ; prints once
(define count 0)
(define p (delay (begin (set! count (+ count 1)) (if (> count x) count (force p)))))
(define x 5)
(list (force p) (begin (set! x 10) (force p)))     ; => (6 6)
(define (chain n) (if (= n 0) (delay 'end) (delay-force (chain (- n 1)))))
(list (force (chain 10000)) (force (make-promise 1)) (force 2) (promise? (force (delay (delay 1))))) ; => (end 1 2 #t)

(define radix (make-parameter 10 (lambda (n) (* n 2))))
(list (radix) (parameterize ((radix 1)) (radix)) (radix)) ; => (20 2 20)
(begin (call/cc (lambda (k) (parameterize ((radix 1)) (k 0)))) (radix)) ; => 20
(parameterize ((car 1)) 2)                         ; error: expected a parameter

(with-exception-handler (lambda (c) 42) (lambda () (+ (raise-continuable 'c) 23))) ; => 65
(with-exception-handler (lambda (c) 1) (lambda () (raise 'oops))) ; error: the handler returned
(guard (c ((assq 'a c) => cdr) ((assq 'b c))) (raise (list (cons 'a 42)))) ; => 42
(guard (c ((symbol? c) 'outer)) (guard (c ((string? c) 'inner)) (raise 'x))) ; => outer
(guard (c (#t (list (error-object-message c) (error-object-irritants c)))) (error "bad" 1 2)) ; => ("bad" (1 2))
(guard (c ((error-object? c) (error-object-message c))) (vector-ref #() 0)) ; => "vector-ref: index out of range for a vector of length 0:"
(guard (c (#t (error-object-message c))) nowhere)  ; => "unbound variable: nowhere"
(guard (c (#t (read-error? c))) (read (open-input-string "("))) ; => #t
(guard (c (#t (file-error? c))) (open-input-file "absent")) ; => #t
(guard (c (#t (display "caught")))
  (guard (c (#f #f))
    (dynamic-wind (lambda () (display "in ")) (lambda () (raise 1)) (lambda () (display "out "))))) ; prints in out in out caught
(call-with-values (lambda () (guard (c (else 0)) (values 1 2))) list) ; => (1 2)
(guard (c ((string? c) c)) (raise 7))              ; error: uncaught exception: 7
(error 'parse "bad token:" "x")                    ; error: parse: bad token: "x"
(assert (= 1 2))                                   ; error: assertion failed
(guard (e (#t (display e))) (error "bad:" "x" 2))  ; prints #<error bad: "x" 2>
(list (values 1 2) (values))                       ; => (#<values 1 2> #<values>)
