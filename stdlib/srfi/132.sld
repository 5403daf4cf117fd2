;; Sorting with the ordering first, on top of SRFI 95. Every sort is stable.

(define-library (srfi 132)
  (export list-delete-neighbor-dups list-delete-neighbor-dups! list-merge list-merge! list-sort
          list-sort! list-sorted? list-stable-sort list-stable-sort! vector-delete-neighbor-dups
          vector-delete-neighbor-dups! vector-find-median vector-find-median! vector-merge
          vector-merge! vector-select! vector-separate! vector-sort vector-sort! vector-sorted?
          vector-stable-sort vector-stable-sort!)
  (import (scheme base) (scheme70 primitives) (scheme70 private lists) (srfi 95) (srfi 1)
          (only (scheme70 private everyday) list-sort))
  (begin
    ;;; Is no item of the list less than the one before it?
    (define (list-sorted? less? list) (sorted? (%list list) less?))

    ;;; (vector-sorted? less? vector [start end]) Is no item of the vector less than the one before it?
    (define (vector-sorted? less? vector . range) (sorted? (%items vector range) less?))

    ;;; The same as list-sort.
    (define list-stable-sort list-sort)

    ;;; Sort the list in place, and return it.
    (define (list-sort! less? list) (sort! (%list list) less?))

    ;;; The same as list-sort!.
    (define list-stable-sort! list-sort!)

    ;;; (vector-sort less? vector [start end]) Return a new vector of the items, sorted.
    (define (vector-sort less? vector . range) (list->vector (sort (%items vector range) less?)))

    ;;; The same as vector-sort.
    (define vector-stable-sort vector-sort)

    ;;; (vector-sort! less? vector [start end]) Sort the vector in place.
    (define (vector-sort! less? vector . range)
      (%store! vector range (sort (%items vector range) less?)))

    ;;; The same as vector-sort!.
    (define vector-stable-sort! vector-sort!)

    ;; Returns a list of the items in a range, which is an optional start and an optional end.
    (define (%items vector range)
      (vector->list vector (%start range) (%optional (%later range) (vector-length vector))))

    (define (%start range) (if (pair? range) (car range) 0))

    (define (%store! vector range items) (vector-copy! vector (%start range) (list->vector items)))

    ;; ---- Merging ----

    ;;; (list-merge less? list other-list) Return a sorted list of the items of two sorted lists.
    (define (list-merge less? a b) (merge a b less?))

    ;;; (list-merge! less? list other-list) Like list-merge, but the result is made of the two lists' own pairs.
    (define (list-merge! less? a b) (merge! a b less?))

    ;;; (vector-merge less? vector other-vector [start end other-start other-end]) Return a sorted vector of the items of two sorted vectors.
    (define (vector-merge less? a b . ranges)
      (let-values (((first second) (split-at ranges (min 2 (length ranges)))))
        (list->vector (merge (%items a first) (%items b second) less?))))

    ;;; (vector-merge! less? to vector other-vector [at start end other-start other-end]) Like vector-merge, but put the items into to, from index at.
    (define (vector-merge! less? to a b . options)
      (vector-copy! to (%start options) (apply vector-merge less? a b (%later options))))

    ;; ---- Neighbours that are the same ----

    ;;; Return a list with only the first of each run of items that are the same.
    (define (list-delete-neighbor-dups same? list)
      (list-delete-neighbor-dups! same? (list-copy (%list list))))

    ;;; Like list-delete-neighbor-dups, but the result is made of the list's own pairs.
    (define (list-delete-neighbor-dups! same? list)
      (%procedures same?)
      (let loop ((kept (%list list)))
        (cond ((or (null? kept) (null? (cdr kept))) list)
              ((same? (car kept) (cadr kept)) (set-cdr! kept (cddr kept)) (loop kept))
              (else (loop (cdr kept))))))

    ;;; (vector-delete-neighbor-dups same? vector [start end]) Return a vector with only the first of each run of items that are the same.
    (define (vector-delete-neighbor-dups same? vector . range)
      (list->vector (list-delete-neighbor-dups! same? (%items vector range))))

    ;;; (vector-delete-neighbor-dups! same? vector [start end]) Move the first of each run of items that are the same up to start, and return the index after them.
    (define (vector-delete-neighbor-dups! same? vector . range)
      (let ((kept (list-delete-neighbor-dups! same? (%items vector range))))
        (%store! vector range kept)
        (+ (%start range) (length kept))))

    ;; ---- Selecting ----

    ;;; Return the middle item in sorted order, the mean of the middle two, or the default if there is none.
    (define (vector-find-median less? vector default . mean)
      (let ((items (vector->list vector)))
        (%median (lambda (k) (list-ref (%separated less? items k) k))
                 (vector-length vector)
                 default
                 (%optional mean %average))))

    ;;; Like vector-find-median, but leave the vector sorted.
    (define (vector-find-median! less? vector default . mean)
      (let ((mean (%optional mean %average)))
        (vector-sort! less? vector)
        (%median (lambda (k) (vector-ref vector k)) (vector-length vector) default mean)))

    (define (%median item-of-rank count default mean)
      (%procedures mean)
      (let ((half (quotient count 2)))
        (cond ((zero? count) default)
              ((odd? count) (item-of-rank half))
              (else (mean (item-of-rank (- half 1)) (item-of-rank half))))))

    (define (%average a b) (/ (+ a b) 2))

    ;;; (vector-select! less? vector k [start end]) Return the item that would be at index k of the range if that were sorted.
    (define (vector-select! less? vector k . range)
      (let ((items (%items vector range)))
        (unless (and (exact-integer? k) (< -1 k (length items)))
          (%wrong-type "an index below the number of items" k))
        (list-ref (%separated less? items k) k)))

    ;;; (vector-separate! less? vector k [start end]) Move the k least items to the front, in any order.
    (define (vector-separate! less? vector k . range)
      (let ((items (%items vector range)))
        (unless (and (exact-integer? k) (<= 0 k (length items)))
          (%wrong-type "a count of at most the number of items" k))
        (%store! vector range (%separated less? items k))))

    ;; Returns the items with the one at index k where sorting would put it, and no greater one before
    ;; it. This is quickselect, whose time is linear on average. Bad pivots would make it quadratic,
    ;; so once it has gone through six times as many items as there are, it sorts what is left.
    (define (%separated less? items k)
      (%procedures less?)
      (let loop ((before '()) (items items) (after '()) (k k) (allowance (* 6 (length items))))
        (let ((count (length items)))
          (if (or (< count 2) (> count allowance))
              (%reverse-onto before (append (sort items less?) after))
              (let*-values (((pivot) (list-ref items (quotient count 2)))
                            ((lesser others) (partition (lambda (item) (less? item pivot)) items))
                            ((greater same) (partition (lambda (item) (less? pivot item)) others))
                            ((passed) (- count (length greater))))
                (cond ((< k (length lesser))
                       (loop before lesser (append same greater after) k (- allowance count)))
                      ((< k passed) (%reverse-onto before (append lesser same greater after)))
                      (else (loop (%reverse-onto (append lesser same) before)
                                  greater after (- k passed) (- allowance count)))))))))))
