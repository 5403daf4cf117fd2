"""A guard does the same, in the same steps, whether or not its body has been suspended."""

import pytest

from scheme70 import LimitExceeded, Limits, SchemeError
from tests.support import interpreter, written

PRELUDE = """(define log '())
             (define (note x) (set! log (cons x log)) x)
             (define (wound name thunk . after)
               (dynamic-wind (lambda () (note (list 'in name)))
                             thunk
                             (lambda () (pause) (note (list 'out name)) (for-each raise after))))"""
CASES = {
    "(guard (e (#t (note e))) (pause) (wound 1 (lambda () (raise 'a))))": "((in 1) (out 1) a)",
    "(guard (e (#t (note e))) (wound 1 (lambda () (wound 2 (lambda () (raise 'a)) 'b))))": (
        "((in 1) (in 2) (out 2) (out 1) b)"
    ),
    "(guard (e (#t (note e))) (guard (e ((note #f))) (wound 1 (lambda () (raise 'a)))))": (
        "((in 1) (out 1) #f (in 1) (out 1) a)"
    ),
    """(with-exception-handler (lambda (e) 5)
         (lambda () (note (guard (e (#f 0)) (pause) (+ 1 (raise-continuable 'a))))))""": "(6)",
    """(guard (e (#t (note 'last)))
         (with-exception-handler (lambda (e) (note (symbol? e)))
           (lambda () (guard (e (#f 0)) (pause) (raise 'a)))))""": "(#t #f last)",
    """(guard (e (#t (note e)))
         (pause)
         (with-exception-handler (lambda (e) (raise (list e))) (lambda () (raise 'a))))""": "((a))",
    """(call/cc (lambda (k)
         (guard (e (#t (note e)))
           (wound 1 (lambda () (pause) (call-host (lambda () (k 1)))) 'b))))""": (
        "((in 1) (out 1) b)"
    ),
    """(let ((p (make-parameter 1)))
         (guard (e (#t (note (p)))) (parameterize ((p 2)) (pause) (car 0))))""": "(1)",
}


def prepared(mode, suspends):
    scheme = interpreter(mode)
    scheme["call-host"] = lambda thunk: thunk()
    # These two take the same steps, but only one moves the stack to the heap.
    pause = "(call/cc (lambda (k) 0))" if suspends else "(apply (lambda (k) 0) '(1))"
    scheme.eval(f"(define (pause) {pause}) {PRELUDE}")
    return scheme


@pytest.mark.parametrize("text", CASES, ids=range(len(CASES)))
def test_both_ways_agree(text, mode):
    turns = set()
    for suspends in False, True:
        scheme = prepared(mode, suspends)
        assert written(scheme, f"{text} (reverse log)") == CASES[text]
        scheme.eval(f"(define n 0) (define (spin) {text} (set! n (+ n 1)) (spin))")
        with pytest.raises(LimitExceeded):
            scheme.eval("(spin)", limits=Limits(steps=3000))
        turns.add((scheme["n"], scheme.eval("(length log)")))
    assert len(turns) == 1


@pytest.mark.parametrize("suspends", [False, True])
@pytest.mark.parametrize("clause", ["(#f 0)", "(#t (raise e))"])
def test_an_error_that_is_passed_on_keeps_its_trace(clause, suspends, mode):
    with pytest.raises(SchemeError) as failure:
        prepared(mode, suspends).eval(f"""(define (inner) (pause) (+ 1 (car 0)))
                                          (define (middle) (guard (e {clause}) (+ 1 (inner))))
                                          (define (outer) (+ 1 (middle)))
                                          (+ 1 (outer))""")
    lines = [entry.location.line for entry in failure.value.trace]
    assert list(dict.fromkeys(lines)) == [1, 2, 3, 4]
