;; The streams of SICP and MIT Scheme: the empty list, or a pair whose cdr is a promise of a stream.
;; Forcing what is no promise just returns it, so a list will do wherever a stream is wanted.

(define-library (scheme70 private streams)
  (export cons-stream empty-stream? list->stream stream stream->list stream-accumulate
          stream-append stream-append-map stream-car stream-cdr stream-filter stream-first
          stream-for-each stream-head stream-last-pair stream-length stream-map stream-nil
          stream-null? stream-pair? stream-reduce stream-ref stream-rest stream-tail
          the-empty-stream)
  (import (scheme70 primitives) (scheme lazy) (scheme base) (scheme70 private lists) (srfi 1))
  (begin
    ;;; (cons-stream first rest) Make a stream: a pair of the first value and a promise of the rest.
    (define-syntax cons-stream
      (syntax-rules ()
        ((_ first rest) (cons first (delay rest)))))

    ;;; Return the first item of the stream.
    (define (stream-car stream) (if (pair? stream) (car stream) (%refuse stream)))

    ;;; Return the rest of the stream.
    (define (stream-cdr stream) (if (pair? stream) (force (cdr stream)) (%refuse stream)))

    (define (%refuse obj) (%wrong-type (if (null? obj) "a stream that is not empty" "a stream") obj))

    ;;; The same as stream-car.
    (define stream-first stream-car)

    ;;; The same as stream-cdr.
    (define stream-rest stream-cdr)

    ;;; The stream with no items.
    (define the-empty-stream '())

    ;;; The stream with no items.
    (define stream-nil '())

    ;;; Is obj the empty stream?
    (define (stream-null? obj) (null? obj))

    ;;; The same as stream-null?.
    (define empty-stream? stream-null?)

    ;;; Is obj a stream that is not empty?
    (define (stream-pair? obj) (and (pair? obj) (promise? (cdr obj))))

    ;;; Return a stream of the arguments.
    (define (stream . objs) (list->stream objs))

    ;;; Return a stream of the items in the list.
    (define (list->stream list)
      (if (null-list? list) '() (cons-stream (car list) (list->stream (cdr list)))))

    ;;; Return a list of the items in the stream, or of at most the given count.
    (define (stream->list stream . count)
      (let loop ((rest stream) (left (and (pair? count) (%count (%optional count #f)))) (items '()))
        (cond ((or (null? rest) (eqv? left 0)) (reverse items))
              ;; The item after the last that is wanted must not be worked out.
              ((eqv? left 1) (reverse (cons (stream-car rest) items)))
              (else (loop (stream-cdr rest) (and left (- left 1)) (cons (car rest) items))))))

    ;;; Return a list of the first k items, which also serves as a stream.
    (define (stream-head stream k)
      (let ((items (stream->list stream k)))
        (if (= (length items) k) items (error "stream-head: the stream has fewer items than" k))))

    ;;; Return the stream without its first k items.
    (define (stream-tail stream k)
      (or (%after stream k) (error "stream-tail: the stream has fewer items than" k)))

    ;;; Return the item at index k, counting from 0.
    (define (stream-ref stream k)
      (let ((rest (%after stream k)))
        (if (and rest (not (null? rest)))
            (stream-car rest)
            (error "stream-ref: the stream ends before index" k))))

    ;; Returns the stream without its first k items, or #f if it has fewer.
    (define (%after stream k)
      (do ((rest stream (stream-cdr rest))
           (left (%count k) (- left 1)))
          ((or (= left 0) (null? rest)) (and (= left 0) rest))))

    (define (%count k)
      (if (and (exact-integer? k) (>= k 0)) k (%wrong-type "a non-negative exact integer" k)))

    ;;; Return the number of items in a stream that ends.
    (define (stream-length stream)
      (do ((rest stream (stream-cdr rest))
           (count 0 (+ count 1)))
          ((null? rest) count)))

    ;;; Return the stream of just the last item.
    (define (stream-last-pair stream)
      (let ((rest (stream-cdr stream)))
        (if (null? rest) stream (stream-last-pair rest))))

    ;;; Return a stream of the procedure's results for the items of the streams, as far as the shortest goes.
    (define (stream-map procedure stream . streams)
      (if (null? streams)
          (let loop ((rest stream))
            (if (null? rest) '() (cons-stream (procedure (stream-car rest)) (loop (stream-cdr rest)))))
          (let loop ((rests (cons stream streams)))
            (if (memq '() rests)
                '()
                (cons-stream (apply procedure (map stream-car rests)) (loop (map stream-cdr rests)))))))

    ;;; Call the procedure with the items of the streams, in order.
    (define (stream-for-each procedure stream . streams)
      (do ((rests (cons stream streams) (map stream-cdr rests)))
          ((memq '() rests) (if #f #f))
        (apply procedure (map stream-car rests))))

    ;;; Return a stream of the items that satisfy the predicate.
    (define (stream-filter predicate stream)
      (cond ((null? stream) '())
            ((predicate (stream-car stream))
             (cons-stream (car stream) (stream-filter predicate (stream-cdr stream))))
            (else (stream-filter predicate (stream-cdr stream)))))

    ;;; Return a stream of the items of each stream in turn.
    (define (stream-append . streams) (%flatten streams))

    ;;; Like stream-map, but the results are streams, which are joined.
    (define (stream-append-map procedure stream . streams)
      (%flatten (apply stream-map procedure stream streams)))

    (define (%flatten streams)
      (if (null? streams)
          '()
          (let loop ((rest (stream-car streams)))
            (if (null? rest)
                (%flatten (stream-cdr streams))
                (cons-stream (stream-car rest) (loop (stream-cdr rest)))))))

    ;;; Call (combine item result) for the items from right to left, and return the last result.
    (define (stream-accumulate combine initial stream)
      (fold-right combine initial (stream->list stream)))

    ;;; Combine the items from left to right. The default is the result for an empty stream.
    (define (stream-reduce combine default stream)
      (reduce (lambda (item result) (combine result item)) default (stream->list stream)))))
