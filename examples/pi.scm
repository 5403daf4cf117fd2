;; Digits of pi by the Chudnovskys' series, in exact integers: scheme70 pi.scm [DIGITS]
;;
;; It prints:
;;   3.14159265358979323846264338327950288419716939937510

(import (scheme base) (scheme process-context) (scheme write))

;; Sums the terms from a up to b as t/q. Halving keeps the factors of each product alike in size.
(define (sum-terms a b)
  (if (= b (+ a 1))
      (let ((p (if (= a 0) 1 (* (- 5 (* 6 a)) (- (* 2 a) 1) (- (* 6 a) 1))))
            (q (if (= a 0) 1 (* a a a 10939058860032000))))
        (values p q (* p (+ 13591409 (* 545140134 a)))))
      (let*-values (((middle) (quotient (+ a b) 2))
                    ((p1 q1 t1) (sum-terms a middle))
                    ((p2 q2 t2) (sum-terms middle b)))
        (values (* p1 p2) (* q1 q2) (+ (* t1 q2) (* p1 t2))))))

;; Each term adds fourteen digits.
(define (pi-digits count)
  (let*-values (((spare) 10)
                ((p q t) (sum-terms 0 (+ 2 (quotient count 14))))
                ((root rest) (exact-integer-sqrt (* 10005 (expt 100 (+ count spare))))))
    (number->string (quotient (* 426880 root q) (* t (expt 10 spare))))))

(let* ((arguments (cdr (command-line)))
       (digits (pi-digits (if (null? arguments) 50 (string->number (car arguments))))))
  (write-string (string-append "3." (string-copy digits 1) "\n")))
