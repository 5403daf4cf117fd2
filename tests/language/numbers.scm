;; Numbers, between the specification's examples.

(list (/ 1 0) (/ -1 0) (/ 0 0) (* 0 1.5) (/ 6 4) (/ 6 3)) ; => (+inf.0 -inf.0 +nan.0 0.0 3/2 2)
(map (lambda (test) (test +nan.0)) (list number? inexact? nan? complex? real? finite? zero?)) ; => (#t #t #t #f #f #f #f)
(max 1 +nan.0)                                     ; error: max: expected a real number
(list (* 1e-300 (expt 10 400)) (+ 1.0 (expt 10 400)) (sqrt (expt 10 400.0))) ; => (1.0e+100 +inf.0 +inf.0)
(log (expt 10 400))                                ; about 921.0340371976182
(sqrt (+ (expt 10 401) 1))                         ; about 3.1622776601683794e200
(atan (expt 10 400) (* 2 (expt 10 400)))           ; about 0.4636476090008061
(list (= (+ (expt 2 53) 1) 9007199254740992.0) (< 9007199254740992.0 (+ (expt 2 53) 1))) ; => (#f #t)
(list (sqrt -4) (sqrt 1/4) (expt 4 1/2) (expt 8 -2/3) (sqrt -3+4i) (expt 2 3.0)) ; => (+2i 1/2 2 1/4 1+2i 8.0)
(list (* 1+2i 3-4i) (/ 1+2i 3-4i) (+ +i -i) (magnitude 3+4i)) ; => (11+2i -1/5+2/5i 0 5)
(list (quotient -7 2) (remainder -7 2) (modulo -7 2) (modulo 7 -2) (remainder 7/2 1)) ; => (-3 -1 1 -1 1/2)
(list (round 5/2) (round 3.5) (round -0.4) (exact-floor -1.5) (floor +inf.0)) ; => (2 4.0 -0.0 -2 +inf.0)
(list (gcd) (lcm) (gcd 1/2 1/3) (lcm 4.0 6) (rationalize 3/10 1/10)) ; => (0 1 1/6 12.0 1/3)
(list 100.0 1e21 1e-7 (- 0.0) (sqrt -5.0))         ; => (100.0 1.0e+21 1.0e-7 -0.0 0.0+2.23606797749979i)
(map string->number '("1_000" "inf" "nan.0" "٣" "" "+" "1e" " 1" "#e+inf.0")) ; => (#f #f #f #f #f #f #f #f #f)
(string-length (number->string (expt 10 20000)))   ; => 20001
(= (string->number (make-string 20000 #\9)) (- (expt 10 20000) 1)) ; => #t
(string->number "#e1e999999999")                   ; error: the number is too large
(make-vector (expt 10 12))                         ; error: the result is too large
(* 2 'a)                                           ; error: *: expected a number, got a

;; One call site meets each kind of number in turn.
(define (mix a b) (list (+ a b) (* a b) (< a b) (abs (- a b))))
(mix 1 2)                                          ; => (3 2 #t 1)
(mix 1.5 2)                                        ; => (3.5 3.0 #t 0.5)
(mix 1/2 1/2)                                      ; => (1 1/4 #f 0)
(mix (expt 10 400) 1e-300)                         ; => (+inf.0 1.0e+100 #f +inf.0)
(mix 1 +nan.0)                                     ; error: <: expected a real number
(mix #t 1)                                         ; error: +: expected a number, got #t
(let halve ((x 8) (seen '())) (if (< x 1/4) seen (halve (/ x 2) (cons x seen)))) ; => (1/4 1/2 1 2 4 8)
(do ((x 1 (+ x 0.5)) (n 0 (+ n 1))) ((= n 3) x))   ; => 2.5
