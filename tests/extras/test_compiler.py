"""Only speed may differ between the walker and compiled code."""

import io
import sys

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits, SchemeError
from tests.random_programs import program
from tests.support import MODES, interpreter


def outcome(text, mode, **settings):
    output = io.StringIO()
    try:
        interpreter(mode, stdout=output, **settings).eval(text)
    except SchemeError as error:
        return output.getvalue(), error.message, error.location
    return output.getvalue(), None, None


def is_compiled(procedure):
    return procedure._value.code.__code__.co_filename == "<compiled Scheme>"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_random_programs_agree(seed):
    text = program(seed)
    expected = outcome(text, "walker")
    assert len(expected[0]) > 40
    for mode in MODES[1:]:
        assert outcome(text, mode) == expected, mode


@pytest.mark.parametrize(("compile", "calls", "compiled"), [(1, 10, 0), (1, 999, 1), (0, 999, 0)])
def test_only_hot_code_is_compiled(compile, calls, compiled):
    scheme = Interpreter(compile=bool(compile))
    scheme.eval(f"(define (f n) (if (= n 0) 0 (+ 1 (f (- n 1))))) (f {calls})")
    assert is_compiled(scheme["f"]) == compiled


def test_names_and_strings_cannot_become_python():
    scheme = interpreter("eager", fold_case=False)
    name = "|__import__('os').abort()\\n|"
    scheme.eval(f'(define ({name} machine depth) (list machine depth "\'); raise #" \'|a"b|))')
    assert scheme.eval(f"({name} 1 2)")[:3] == [1, 2, "'); raise #"]


@pytest.mark.parametrize(
    "body",
    [
        "(let l ((i 0)) (if (< i 1) (+ 1 " * 30 + "1" + ") (l 1)))" * 30,
        "(begin " + "(set! n (values (+ n 1))) " * 1500 + "n)",
        "(cond " + "((< n 0) (list n)) " * 3000 + "(else n))",
        "(if n 1 (list " + "(if n 1 2) " * 3000 + "(f n) " * 900 + "))",
    ],
    ids=["nested loops", "long body", "long cond", "long call"],
)
def test_a_huge_procedure_still_runs(body):
    text = f"(define (f n) {body}) (display (f 0))"
    assert outcome(text, "eager") == outcome(text, "walker")
    assert outcome(text, "eager")[1] is None


def test_a_host_may_redefine_what_running_code_assumes(mode):
    scheme = interpreter(mode)
    scheme["rate"] = 1
    scheme["change"] = lambda n: scheme.__setitem__("rate", 100) if n == 900 else None
    total = "(do ((i 0 (+ i 1)) (sum 0 (+ sum rate))) ((= i 1000) sum) (change i))"
    assert scheme.eval(total) == 900 + 100 * 100


def test_eval_may_redefine_what_running_code_assumes(mode):
    text = """(define (step) 1)
              (do ((i 0 (+ i 1)) (sum 0 (+ sum (step)))) ((= i 1000) sum)
                (if (= i 900) (eval '(define (step) 100))))"""
    assert interpreter(mode).eval(text) == 900 + 100 * 100


def test_a_loop_may_never_use_an_input_of_another_type(mode):
    scheme = interpreter(mode)
    add = scheme.eval("(define (add n step x) (if (= n 0) x (add (- n 1) step (+ x step)))) add")
    assert [add(500, 1, 0), add(0, "unused", "x"), add(500, 0.5, 0)] == [500, "x", 250.0]


def test_every_mode_stops_at_the_same_step():
    counts = set()
    for mode in MODES:
        scheme = interpreter(mode, limits=Limits(steps=20_000))
        with pytest.raises(LimitExceeded):
            scheme.eval("""(define n 0)
                           (define (tick) (set! n (+ n 1)))
                           (define (spin k) (if (> k 0) (begin (tick) (spin (- k 1)))))
                           (let loop () (spin 7) (do ((i 0 (+ i 1))) ((= i 3))) (loop))""")
        counts.add(scheme["n"])
    assert len(counts) == 1


@pytest.mark.parametrize("room", [400, 200, 100])
def test_it_works_near_pythons_recursion_limit(room, mode):
    scheme = interpreter(mode)

    def descend(levels):
        if levels:
            return descend(levels - 1)
        return scheme.eval("(define (f n) (if (= n 0) 0 (+ 1 (f (- n 1))))) (f 20000)")

    frames, frame = 0, sys._getframe()
    while frame:
        frames, frame = frames + 1, frame.f_back
    assert descend(sys.getrecursionlimit() - frames - room) == 20000
