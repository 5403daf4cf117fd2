;; What infinities buy: the resistance of any network, with no test for zero anywhere.
;;
;; A wire is 0 ohms and a gap is +inf.0. Since (/ 1 0) is +inf.0 and (/ 1 +inf.0) is 0.0, the
;; textbook formulas are right for both, and ordinary values stay exact.
;;
;; It prints:
;;   100 and 50 in parallel: 100/3
;;   shorted by a wire: 0.0
;;   beside a gap: 100.0
;;   in series with a gap: +inf.0
;;   a ladder of 20 rungs: 1.618033988749895

(define wire 0)
(define gap +inf.0)

(define (series . resistances)
  (apply + resistances))

(define (parallel . resistances)
  (/ (apply + (map / resistances))))

;; A ladder with no rungs is just a gap.
(define (ladder rungs)
  (if (= rungs 0)
      gap
      (series 1 (parallel 1 (ladder (- rungs 1))))))

(define (show label ohms)
  (for-each display (list label ": " ohms))
  (newline))

(show "100 and 50 in parallel" (parallel 100 50))
(show "shorted by a wire" (parallel 100 wire))
(show "beside a gap" (parallel 100 gap))
(show "in series with a gap" (series 100 gap))
(show "a ladder of 20 rungs" (ladder 20))
