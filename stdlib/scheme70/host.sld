;; Working with the data that a Python host passes in.

(define-library (scheme70 host)
  (export none? ref ref-set! send)
  (import (scheme70 primitives objects)))
