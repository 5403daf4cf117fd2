;; SRFI 132.

(import (scheme sort) (srfi 27))
(define (abs< a b) (< (abs a) (abs b)))

(list (vector-sort < #(2 1)) (list-merge < '(1 3) '(2)) (list-delete-neighbor-dups = '(1 1 2))) ; => (#(1 2) (1 2 3) (1 2))
(list (list-sorted? < '()) (list-sorted? < '(1 1 2)) (list-sorted? < '(2 1))) ; => (#t #t #f)
(list (vector-sorted? < #(9 1 2 0)) (vector-sorted? < #(9 1 2 0) 1 3)) ; => (#f #t)
(list (list-stable-sort abs< '(2 -1 -2 1)) (list-stable-sort! abs< (list 2 -1 -2 1))) ; => ((-1 1 2 -2) (-1 1 2 -2))
(vector-stable-sort abs< #(9 2 -1 -2 1 0) 1 5)     ; => #(-1 1 2 -2)
(let ((v (vector 9 3 1 2 0))) (vector-sort! < v 1 4) v) ; => #(9 1 2 3 0)

(list-merge abs< '(0 -2 4) '(-1 -4 7))             ; => (0 -1 -2 4 -4 7)
(let* ((a (list 1 3)) (b (list 2)) (all (list-merge! < a b))) (list all (eq? all a) (eq? (cdr all) b))) ; => ((1 2 3) #t #t)
(list (vector-merge abs< #(1 3) #(-1 2)) (vector-merge < #(9 1 5 0) #(9 2 0) 1 3 1 2)) ; => (#(1 -1 2 3) #(1 2 5))
(let ((v (make-vector 5 '_))) (vector-merge! < v #(9 1 3) #(2) 1 1) v) ; => #(_ 1 2 3 _)

(let ((items (list 1 1. 2 1))) (list (list-delete-neighbor-dups = items) items)) ; => ((1 2 1) (1 1.0 2 1))
(let ((items (list 1 1 2 2))) (list-delete-neighbor-dups! = items) items) ; => (1 2)
(vector-delete-neighbor-dups = #(1 1 2 2 2 3 3) 1 5) ; => #(1 2)
(let ((v (vector 0 0 1 1 2 2))) (list (vector-delete-neighbor-dups! = v 2) v)) ; => (4 #(0 0 1 2 2 2))

(map (lambda (v) (vector-find-median < v 'none)) '(#() #(3 1 2) #(4 1 2 3))) ; => (none 2 5/2)
(let ((v (vector 4 1 2 3))) (list (vector-find-median < v #f list) v)) ; => ((2 3) #(4 1 2 3))
(let ((v (vector 4 1 2 3))) (list (vector-find-median! < v #f) v)) ; => (5/2 #(1 2 3 4))
(vector-select! < (vector 0 7 5 6 0) 1 1 4)        ; => 6

;; Selecting and separating agree with sorting, at every rank.
(define (agrees? items)
  (let ((sorted (list-sort < items)))
    (every (lambda (k)
             (let ((v (list->vector items)))
               (vector-separate! < v k)
               (and (equal? (append (list-sort < (vector->list v 0 k)) (list-sort < (vector->list v k))) sorted)
                    (or (= k (length items)) (= (vector-select! < (list->vector items) k) (list-ref sorted k))))))
           (iota (+ (length items) 1)))))
(random-source-pseudo-randomize! default-random-source 0 0)
(every agrees? (list-tabulate 12 (lambda (n) (list-tabulate n (lambda (i) (random-integer 8)))))) ; => #t

;; Here the middle item is always the greatest, which is the worst case for selecting the least.
(define (peaked count) (append (iota (/ count 2) 0 2) (iota (/ count 2) (- count 1) -2)))
(define comparisons 0)
(define (counting< a b) (set! comparisons (+ comparisons 1)) (< a b))
(list (vector-select! counting< (list->vector (peaked 300)) 0) (< comparisons 6000)) ; => (0 #t)

(vector-sort #(2 1) <)                             ; error: vector-sort: expected a vector
(list-sort! < (vector 2 1))                        ; error: list-sort!: expected a list
(vector-sort < #(2 1) 1 3)                         ; error: vector-sort:
(vector-sort < #(2 1) 0 2 'surplus)                ; error: vector-sort: expected no more arguments
(vector-select! < (vector 1 2) 2)                  ; error: vector-select!: expected an index below the number of items, got 2
(vector-separate! < (vector 1 2) -1)               ; error: vector-separate!: expected a count
(vector-merge! < (vector 0) #(1) #(2))             ; error: vector-merge!:
