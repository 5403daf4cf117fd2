;; Hash tables with each of the built-in equivalences, and parameters that are set.

(define (table-of same? . keys)
  (let ((table (make-hash-table same?)))
    (for-each (lambda (key) (hash-table-update!/default table key 1+ 0)) keys)
    table))
(hash-table->alist (table-of = 1 1.0 1/2 0.5 0 -0.0 +i 0.0+1.0i +inf.0 +inf.0 1/3 (/ 1.0 3))) ; => ((1 . 2) (1/2 . 2) (0 . 2) (+i . 2) (+inf.0 . 2) (1/3 . 1) (0.3333333333333333 . 1))
(hash-table-size (table-of = +nan.0 +nan.0)) ; => 2
(table-of = 'a) ; error: expected a number
(hash-table->alist (table-of char-ci=? #\a #\A #\b)) ; => ((#\a . 2) (#\b . 1))
(hash-table->alist (table-of symbol=? 'a 'b 'a)) ; => ((a . 2) (b . 1))
(hash-table-size (apply table-of char=? (map integer->char (iota 3000)))) ; => 3000
(hash-table-size (apply table-of = (iota 3000))) ; => 3000

(define counts (table-of eq? 'k 'k))
(list (hash-table-ref counts 'k list -) (hash-table-ref counts 'absent list -)) ; => (-2 ())
(list (hash-table-ref counts 'k #f -) (hash-table-ref counts 'k #f #f)) ; => (-2 2)
(hash-table-ref counts 'absent #f -) ; error: the table has no key absent
(hash-table-ref counts 'k list - 'surplus) ; error: hash-table-ref: expected no more arguments, got surplus
(begin (hash-table-update! counts 'k list list -) (hash-table-ref counts 'k)) ; => (-2)

(define level (make-parameter 1 -))
(level 2)
(level) ; => -2
(parameterize ((level 3)) (level 4) (level)) ; => -4
(level) ; => -2
(define other (make-parameter 0))
(parameterize ((level 3)) (parameterize ((other 1)) (level 5)) (level)) ; => -5
(level 1 2) ; error: expected 0 or 1 arguments, got 2
