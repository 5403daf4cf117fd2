(define-library (scheme70 python)
  (export python-attribute python-import python-item python-keyword python-method
          python-set-attribute! python-set-item!)
  (import (scheme70 primitives python)))
