;; The operation table of SICP, and MIT Scheme's names for tables.

(define-library (scheme70 private tables)
  (export 1d-table/alist 1d-table/get 1d-table/put! 1d-table/remove! 2d-get 2d-get-alist-x
          2d-get-alist-y 2d-put! 2d-remove! del-assoc del-assq del-assv get get-coercion
          hash-table-clear! hash-table-count hash-table-for-each hash-table/clear!
          hash-table/count hash-table/datum-list hash-table/for-each hash-table/get
          hash-table/key-list hash-table/put! hash-table/remove! make-1d-table make-eq-hash-table
          make-equal-hash-table make-eqv-hash-table make-key-weak-eqv-hash-table
          make-string-hash-table make-strong-eq-hash-table make-strong-eqv-hash-table put
          put-coercion)
  (import (scheme70 primitives) (scheme base) (srfi 69) (srfi 1) (scheme70 private lists))
  (begin
    (define %operations (make-hash-table))
    (define %coercions (make-hash-table))
    (define %properties (make-hash-table eqv?))

    ;;; File the item under the operation and the type, which are compared by equal?.
    (define (put operation type item)
      (hash-table-set! %operations (cons operation type) item)
      'ok)

    ;;; Return the item that put filed under the operation and the type, or #f.
    (define (get operation type) (hash-table-ref/default %operations (cons operation type) #f))

    ;;; Like put, with a separate table.
    (define (put-coercion from to item)
      (hash-table-set! %coercions (cons from to) item)
      'ok)

    ;;; Return the item that put-coercion filed under the two types, or #f.
    (define (get-coercion from to) (hash-table-ref/default %coercions (cons from to) #f))

    ;;; Return an empty table whose keys are compared by equal?. A size is ignored.
    (define (make-equal-hash-table . size) (%optional size #f) (make-hash-table equal?))

    ;;; Return an empty table whose keys are compared by string=?. A size is ignored.
    (define (make-string-hash-table . size) (%optional size #f) (make-hash-table string=?))

    ;;; Return an empty table whose keys are compared by eqv?. A size is ignored.
    (define (make-strong-eqv-hash-table . size) (%optional size #f) (make-hash-table eqv?))

    ;;; The same as make-strong-eqv-hash-table.
    (define make-eq-hash-table make-strong-eqv-hash-table)

    ;;; The same as make-strong-eqv-hash-table.
    (define make-eqv-hash-table make-strong-eqv-hash-table)

    ;;; The same as make-strong-eqv-hash-table.
    (define make-strong-eq-hash-table make-strong-eqv-hash-table)

    ;;; The same as make-strong-eqv-hash-table.
    (define make-key-weak-eqv-hash-table make-strong-eqv-hash-table)

    ;;; The same as hash-table-set!.
    (define hash-table/put! hash-table-set!)

    ;;; The same as hash-table-ref/default.
    (define hash-table/get hash-table-ref/default)

    ;;; The same as hash-table-delete!.
    (define hash-table/remove! hash-table-delete!)

    ;;; The same as hash-table-size.
    (define hash-table/count hash-table-size)

    ;;; The same as hash-table-keys.
    (define hash-table/key-list hash-table-keys)

    ;;; The same as hash-table-values.
    (define hash-table/datum-list hash-table-values)

    ;;; The same as hash-table-walk.
    (define hash-table/for-each hash-table-walk)

    ;;; The same as hash-table-walk.
    (define hash-table-for-each hash-table-walk)

    ;;; The same as hash-table-clear!.
    (define hash-table/clear! hash-table-clear!)

    ;;; Remove all the table's keys.
    (define (hash-table-clear! table)
      (for-each (lambda (key) (hash-table-delete! table key)) (hash-table-keys table)))

    ;;; Return the number of keys, or of those for which (predicate key value) is true. As in MIT Scheme, the predicate may come first.
    (define (hash-table-count table . predicate)
      (let ((predicate (%optional predicate #f)))
        (cond ((not predicate) (hash-table-size table))
              ((procedure? table) (%count-entries table predicate))
              (else (%count-entries predicate table)))))

    (define (%count-entries predicate table)
      (count predicate (hash-table-keys table) (hash-table-values table)))

    ;;; Return an empty table whose keys are compared by eqv?.
    (define (make-1d-table) (make-hash-table eqv?))

    ;;; The same as hash-table-set!.
    (define 1d-table/put! hash-table-set!)

    ;;; The same as hash-table-ref/default.
    (define 1d-table/get hash-table-ref/default)

    ;;; The same as hash-table-delete!.
    (define 1d-table/remove! hash-table-delete!)

    ;;; The same as hash-table->alist.
    (define 1d-table/alist hash-table->alist)

    ;;; File the item under two keys, which are compared by eqv?.
    (define (2d-put! x y item)
      (let ((row (%row x)))
        (hash-table-set! %properties x row)
        (hash-table-set! row y item)))

    ;;; Return the item that 2d-put! filed under the keys, or #f.
    (define (2d-get x y) (hash-table-ref/default (%row x) y #f))

    ;;; Remove the item that 2d-put! filed under the keys.
    (define (2d-remove! x y) (hash-table-delete! (%row x) y))

    ;;; Return a list of pairs of second key and item, for the first key.
    (define (2d-get-alist-x x) (hash-table->alist (%row x)))

    ;;; Return a list of pairs of first key and item, for the second key.
    (define (2d-get-alist-y y)
      (filter-map (lambda (x) (and (hash-table-exists? (%row x) y) (cons x (2d-get x y))))
                  (hash-table-keys %properties)))

    (define (%row x) (hash-table-ref %properties x make-1d-table))

    ;;; Return the association list without the entries for the key, by equal?.
    (define (del-assoc key alist) (alist-delete key alist))

    ;;; Return the association list without the entries for the key, by eqv?.
    (define (del-assv key alist) (alist-delete key alist eqv?))

    ;;; The same as del-assv.
    (define del-assq del-assv)))
