"""What the expander must keep when it makes code cheaper, and how it refuses bad code."""

import pytest

from scheme70 import Interpreter, SchemeError
from tests.support import check_annotated

RETURNING_TWICE = """
(define again #f)
(define (mark value) (call/cc (lambda (k) (set! again k) value)))
(define (twice thunk)
  (let ((results '()))
    (let ((result (thunk))) (set! results (cons result results)))
    (if (null? (cdr results)) (again 2) (reverse results))))
(define (call-each thunks) (map (lambda (thunk) (thunk)) thunks))

(twice (lambda () (let ((n 0) (m (mark 1))) (set! n (+ n m)) n)))                 ; => (1 2)
(twice (lambda () (letrec ((n (car '(0))) (m (mark 1))) (set! n (+ n m)) n)))     ; => (1 2)
(twice (lambda () (letrec* ((n (car '(0))) (m (mark 1))) (set! n (+ n m)) n)))    ; => (1 3)
(call-each (twice (lambda () (let ((m (mark 1))) (lambda () m)))))                ; => (1 2)
(call-each (twice (lambda () (define (get) m) (define m (mark 1)) get)))          ; => (2 2)
"""

PROVISIONAL = """
(define x 1)
(import (sicp))
(define (either) (fluid-let ((x 2)) x))
(define (only-a-call) (fluid-let 1 2))
(define (named) (named-lambda (list x) x))
(list (either) ((named) 3))                 ; => (2 3)
(only-a-call)                               ; error: fluid-let
(define (neither) (named-lambda ()))        ; error: named-lambda
(define (fluid-let a b) (+ a b))
(define (named-lambda a b) (cons b a))
(list (only-a-call) (named))                ; => (3 (1 1))
"""


@pytest.mark.parametrize("text", [RETURNING_TWICE, PROVISIONAL], ids=["twice", "provisional"])
def test_meaning_is_kept(text, mode):
    check_annotated(text, mode)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(cond (else 1) (#t 2))", "the else clause must be the last"),
        ("(cond (else))", "expected an expression after else"),
        ("(cond (1 => car cdr))", "expected one procedure after =>"),
        ("(set! if 1)", "set! needs a variable"),
        ("(list (syntax-rules ()))", "syntax-rules belongs only in define-syntax"),
        ("(define-syntax m (syntax-rules () (_ 1)))", "expected a list as the pattern"),
        ("(define-syntax m (syntax-rules () ((_ a ... b ...) 1)))", "only one ellipsis"),
        ("(define-syntax m (syntax-rules () ((_ ...) 1)))", "no pattern before it"),
        ("(define-syntax m (syntax-rules () ((_ a a) 1)))", "the same variable twice"),
        ("(define-syntax m (syntax-rules () ((_) ...)))", "no template before it"),
        ("`,@'(1)", "unquote-splicing belongs only among the items"),
        ("(cond-expand ((xor a b) 1))", "expected a feature requirement"),
        ("(include name)", "expected a file name in quotation marks"),
        ("(eval 'cut (environment '(except (srfi 26) cut)))", "unbound variable: cut"),
        ("(eval 'cut (environment '(rename (srfi 26) (cut slice))))", "unbound variable: cut"),
    ],
)
def test_bad_code_is_refused(text, message):
    with pytest.raises(SchemeError, match=message):
        Interpreter().eval(text)
