;; The picture language of SICP's section 2.2.4, under the names that Racket's sicp-pict gives it.
;; A painter is a procedure of a frame, which draws while paint is running.

(define-library (sicp pict)
  (export make-vect vect? vector-xcor vector-ycor vector-add vector-sub vector-scale zero-vector
          make-frame frame? frame-origin frame-edge1 frame-edge2 frame-coord-map
          make-relative-frame
          make-segment segment? segment-start segment-end vects->segments
          draw-line segments->painter vects->painter number->painter color->painter
          procedure->painter bitmap->painter (rename bitmap->painter load-painter) painter/c
          transform-painter flip-horiz flip-vert rotate90 rotate180 rotate270
          beside beside3 below above3 superpose
          black white gray diagonal-shading mark-of-zorro wave einstein rogers escher
          paint (rename paint paint-hi-res) (rename paint paint-hires) save-picture

          ;; The book's own names, so that its code runs before its exercises have been done.
          (rename vector-xcor xcor-vect) (rename vector-ycor ycor-vect)
          (rename vector-add add-vect) (rename vector-sub sub-vect) (rename vector-scale scale-vect)
          (rename frame-origin origin-frame) (rename frame-edge1 edge1-frame)
          (rename frame-edge2 edge2-frame)
          (rename segment-start start-segment) (rename segment-end end-segment))
  (import (scheme base) (scheme cxr) (scheme file) (scheme70 draw) (scheme70 primitives)
          (scheme70 private lists) (scheme70 private painting)
          (scheme70 primitives painting))
  (include "pict/geometry.scm" "pict/painters.scm" "pict/gallery.scm"))
