;; Search by backtracking, from a macro and re-entrant continuations.
;;
;; It prints:
;;   ((3 4 5) (5 12 13) (6 8 10) (8 15 17) (9 12 15) (12 16 20))

;; Goes back to the latest choice that has another branch to try.
(define fail #f)

(define (choose options)
  (let ((earlier fail))
    (call-with-current-continuation
     (lambda (return)
       (for-each (lambda (option)
                   (call-with-current-continuation
                    (lambda (next)
                      (set! fail (lambda () (next #f)))
                      (return option))))
                 options)
       (earlier)))))

(define (require condition)
  (if (not condition) (fail)))

(define-syntax all-results
  (syntax-rules ()
    ((_ expression)
     (let ((results '()))
       (call-with-current-continuation
        (lambda (done)
          (set! fail (lambda () (done (reverse results))))
          (let ((result expression))
            (set! results (cons result results))
            (fail))))))))

(define (between low high)
  (choose (iota (+ 1 (- high low)) low)))

(display (all-results (let* ((a (between 1 20)) (b (between a 20)) (c (between b 20)))
                        (require (= (* c c) (+ (* a a) (* b b))))
                        (list a b c))))
(newline)
