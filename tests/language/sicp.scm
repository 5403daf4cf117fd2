;; (sicp), and the everyday names that learners' programs take for granted.

(define level 1)
(define (current-level) level)
(list (fluid-let ((level 2)) (current-level)) level) ; => (2 1)
(begin (call/cc (lambda (leave) (fluid-let ((level 3)) (leave 0)))) level) ; => 1
(list (add1 1) (sub1 1) (-1+ 1) (list-sort < '(2 3 1)) (third '(a b c))) ; => (2 0 0 (1 2 3) c)

(import (sicp))
(define (from n) (cons-stream n (from (+ n 1))))
(define fibs (cons-stream 0 (cons-stream 1 (stream-map + fibs (stream-cdr fibs)))))
(list (stream-ref fibs 50) (stream->list (stream-filter even? fibs) 4)) ; => (12586269025 (0 2 8 34))
(stream->list (stream-append (stream 1) (list->stream '()) (stream-head (stream-tail (from 0) 5) 2))) ; => (1 5 6)
(stream->list (stream-append-map (lambda (n) (stream n n)) (from 1)) 3) ; => (1 1 2)
(list (stream-length (stream 1 2)) (stream-reduce - 0 (stream 9 2 3)) (stream-pair? (from 1))) ; => (2 4 #t)
(list (stream-accumulate - 0 (stream 1 2 3)) (stream-accumulate list 0 (stream 1 2)) (stream-accumulate + 7 '())) ; => (2 (1 (2 0)) 7)
(stream-for-each display (stream 1 2 3))           ; prints 123
(stream->list (stream-head (cons-stream 1 (error "too eager")) 1)) ; => (1)
(stream-head (stream 1) 2)                         ; error: fewer items
(stream-ref (stream 1 2) 2)                        ; error: stream-ref: the stream ends before index 2
(stream-tail (stream 1 2) 3)                       ; error: stream-tail: the stream has fewer items than 3
(stream-tail (stream 1 2) 2)                       ; => ()
(stream-map + 5)                                   ; error: stream-map: expected a stream, got 5
(stream-car the-empty-stream)                      ; error: stream-car: expected a stream that is not empty

(put 'add '(a b) 1)
(put-coercion 'a 'b 2)
(list (get 'add (list 'a 'b)) (get 'add '(b a)) (get-coercion 'a 'b) (get 'a 'b)) ; => (1 #f 2 #f)
(define table (make-equal-hash-table))
(hash-table/put! table '(1) 'one)
(list (hash-table/get table '(1) #f) (hash-table-ref/default table 2 'none) (hash-table/count table)) ; => (one none 1)
(hash-table-set! table 'two 2)
(define (numeric? key value) (number? value))
(list (hash-table-count table) (hash-table-count table numeric?) (hash-table-count numeric? table)) ; => (2 1 1)
(hash-table-count numeric?)                        ; error: expected a hash table
(2d-put! 'x 'y 1)
(list (2d-get 'x 'y) (2d-get-alist-y 'y) (del-assq 'a '((a . 1) (b . 2)))) ; => (1 ((x . 1)) ((b . 2)))

(list (list-head '(1 2 3) 2) (sublist '(1 2 3) 1 2) (except-last-pair '(1 2)) (string-search-all "a" "aba")) ; => ((1 2) (2) (1) (0 2))
(list (round->exact 2.5) (cube 2) (symbol-append 'a 'b) (char->digit #\f 16) (named-lambda (f) 1)) ; => (2 8 ab 15 #<procedure f>)
(begin (display 1) (fresh-line) (fresh-line) (write-line "a")) ; prints 1\n"a"\n
(map (lambda (name) (environment-bound? system-global-environment name)) '(level absent)) ; => (#t #f)
(pp current-level)                                 ; prints (define (current-level) level)\n

(define (require ok?) (if (not ok?) (amb)))
(let* ((a (amb 1 2 3)) (b (amb 4 5))) (require (= (* a b) 12)) (list a b)) ; => (3 4)

;; Every outcome that section 3.4.2 lists for its race, and the two that a serializer leaves.
(import (srfi 27))
(define (race protect)
  (let ((x 10))
    (parallel-execute (protect (lambda () (set! x (* x x)))) (protect (lambda () (set! x (+ x 1)))))
    x))
(define (outcomes protect count)
  (random-source-pseudo-randomize! default-random-source 0 0)
  (list-tabulate count (lambda (i) (race protect))))
(sort (delete-duplicates (outcomes identity 100)) <) ; => (11 100 101 110 121)
(sort (delete-duplicates (outcomes (make-serializer) 20)) <) ; => (101 121)
(equal? (outcomes identity 20) (outcomes identity 20)) ; => #t
(let ((cell (list #f))) (list (test-and-set! cell) (test-and-set! cell))) ; => (#f #t)
(let ((mutex (make-mutex))) (mutex 'acquire) (mutex 'acquire)) ; error: deadlock
(parallel-execute (lambda () 1) (lambda () (car 1))) ; error: car: expected a pair
(parallel-execute (display ""))                    ; error: parallel-execute: expected a procedure
(symbol-append 'a "b")                             ; error: symbol-append: expected a symbol

;; Processes that wait for each other are reported, but not while any, however nested, can go on.
(define (taken) (let ((mutex (make-mutex))) (mutex 'acquire) mutex))
(define (relay from to) (lambda () (from 'acquire) (to 'release)))
(let ((a (taken)) (b (taken))) (parallel-execute (relay a b) (relay b a))) ; error: deadlock
(let ((a (taken))) (parallel-execute (relay a a) (lambda () (parallel-execute (relay a a) (relay a a))))) ; error: deadlock
(define (relay-race i)
  (let ((a (taken)) (b (taken)) (c (taken)))
    (parallel-execute (relay b c) (lambda () (parallel-execute (relay a b) (lambda () (a 'release)))))
    i))
(length (list-tabulate 100 relay-race))            ; => 100
