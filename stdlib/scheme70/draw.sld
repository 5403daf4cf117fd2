;; Box-and-pointer diagrams, and what can be done with any picture.

(define-library (scheme70 draw)
  (export box-and-pointer picture->svg picture? save-picture show-picture)
  (import (scheme base)
          (only (scheme70 private painting) %painting)
          (scheme70 primitives diagrams))
  (begin
    ;;; Write the picture to the file as SVG, replacing what it held. A painter is painted first.
    (define (save-picture picture filename)
      (%save-picture (if (procedure? picture) (%painting picture 200 200) picture) filename))))
