;; How the picture language draws, and how it gets on with a program's own vects and frames.
;;
;; SICP leaves it to its reader to choose how vects, frames and segments are represented, and a
;; reader's procedures must be able to mix with ours. So a vect or a frame that we hand out is made
;; by the program's own constructor, and one that we are given is taken apart by the program's own
;; selectors, if it has defined those under the book's names. A program may be half way through the
;; exercises, with selectors that are missing or do not fit. Then we go by shape, and accept a pair,
;; a list, a vector or a record of the parts in the book's order.

(define-library (scheme70 private painting)
  (export %current-canvas %frame-parts %frame? %new-frame %new-segment %new-vect %painting
          %point %segment-parts %segment? %vect?)
  (import (scheme base) (scheme70 primitives) (scheme70 primitives painting))
  (begin
    (define canvas (make-parameter #f))

    (define (%current-canvas) (or (canvas) (%loose-sheet)))

    (define (%painting painter width height)
      (let ((new (%make-canvas width height)))
        (parameterize ((canvas new))
          (painter (%new-frame (%new-vect 0 0) (%new-vect 1 0) (%new-vect 0 1))))
        (%canvas->picture new)))

    ;; ---- Making ----

    (define (%new-vect x y)
      (let ((own (%programs-own 'make-vect 2)))
        (or (and own (attempt own (list x y) %vect?))
            (cons x y))))

    (define (%new-frame origin edge1 edge2)
      (let ((own (%programs-own 'make-frame 3))
            (parts (list origin edge1 edge2)))
        (or (and own (attempt own parts %frame?))
            parts)))

    (define (%new-segment start end)
      (let ((own (%programs-own 'make-segment 2)))
        (or (and own (attempt own (list start end) %segment?))
            (cons start end))))

    ;; The program's constructors and selectors may be written with ours, which must not call them
    ;; back for ever.
    (define in-programs-own? (make-parameter #f))

    ;; Returns what the procedure does, if that is no error and passes the test, and otherwise #f.
    (define (attempt procedure arguments fits?)
      (and (not (in-programs-own?))
           (let ((result (call/cc
                          (lambda (return)
                            (with-exception-handler
                             (lambda (condition) (return #f))
                             (lambda ()
                               (parameterize ((in-programs-own? #t))
                                 (apply procedure arguments))))))))
             (and result (fits? result) result))))

    ;; ---- Taking apart ----

    ;; Returns a list of the parts of obj, if it has one for each selector and all pass the test.
    (define (parts-of obj constructor selectors part?)
      (let ((count (length selectors)))
        (or (and (%programs-own constructor count) (parts-by-selectors obj selectors part?))
            (parts-by-shape obj count part?))))

    (define (parts-by-selectors obj names part?)
      (let ((selectors (map (lambda (name) (%programs-own name 1)) names)))
        (and (not (memq #f selectors))
             (attempt (lambda () (map (lambda (select) (select obj)) selectors))
                      '()
                      (lambda (parts) (exactly (length names) part? parts))))))

    (define (parts-by-shape obj count part?)
      (define (undotted rest count)
        (cond ((= count 1) (list rest))
              ((pair? rest) (cons (car rest) (undotted (cdr rest) (- count 1))))
              (else '())))
      (cond ((pair? obj) (or (exactly count part? obj) (exactly count part? (undotted obj count))))
            ((vector? obj)
             (and (= (vector-length obj) count) (exactly count part? (vector->list obj))))
            (else (exactly count part? (%record-fields obj)))))

    (define (exactly count part? parts)
      (let loop ((rest parts) (count count))
        (if (= count 0)
            (and (null? rest) parts)
            (and (pair? rest) (part? (car rest)) (loop (cdr rest) (- count 1))))))

    ;; Returns the coordinates of a vect as a pair, and #f for anything else.
    (define (coordinates obj)
      (if (and (pair? obj) (real? (car obj)) (real? (cdr obj)) (not (%programs-own 'make-vect 2)))
          obj
          (let ((parts (parts-of obj 'make-vect '(xcor-vect ycor-vect) real?)))
            (and parts (cons (car parts) (cadr parts))))))

    (define (frame-parts obj)
      (parts-of obj 'make-frame '(origin-frame edge1-frame edge2-frame) %vect?))

    (define (segment-parts obj)
      (parts-of obj 'make-segment '(start-segment end-segment) %vect?))

    (define (%vect? obj) (and (coordinates obj) #t))
    (define (%frame? obj) (and (frame-parts obj) #t))
    (define (%segment? obj) (and (segment-parts obj) #t))

    (define (%point vect) (or (coordinates vect) (%wrong-type "a vect" vect)))
    (define (%frame-parts frame) (or (frame-parts frame) (%wrong-type "a frame" frame)))
    (define (%segment-parts segment)
      (or (segment-parts segment) (%wrong-type "a segment" segment)))))
