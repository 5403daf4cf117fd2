"""A hint is dropped rather than pass a limit. The clock here counts calls, and not seconds."""

import subprocess
import sys
import tracemalloc
from contextlib import contextmanager

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits, SchemeError
from scheme70.extras.hints import explanations
from tests.support import ENVIRONMENT

SECONDS_PER_CALL = 1e-6
LATER = " (define (g) (define zork 1))"
RAGGED = "(define (f x)\n" + "  (if (g x)\n 1 2)\n" * 300
#: Each is quick to read as far as its error, and slow to explain.
COSTLY = {
    "tokens": "(zork) " + "()" * 99_000 + LATER,
    "one form": "(zork) (" + "a " * 90_000 + LATER,
    "line comments": "(zork) " + ";\n" * 90_000 + LATER,
    "a block comment": "(zork) #|" + " #||#" * 39_000 + "|#" + LATER,
    "commented definitions": "(zork) ;" + "(define zork " * 15_000,
    "case": "(define Ab 1) (car ab)" + "".join(f"\n(define a{n})" for n in range(12_000)),
    "an unclosed list": RAGGED,
    "a malformed form": RAGGED + "(if))",
}


@contextmanager
def counting_clock(monkeypatch):
    """Start a clock once the search for a hint starts, and give the time at which it ends."""
    calls, explain = [0], explanations.explain

    def count(_frame, event, _argument):
        calls[0] += event == "call"

    def counted(*arguments):
        sys.setprofile(count)
        try:
            explain(*arguments)
        finally:
            sys.setprofile(None)

    def now():
        return calls[0] * SECONDS_PER_CALL

    monkeypatch.setattr(explanations, "explain", counted)
    monkeypatch.setattr("scheme70.limits.monotonic", now)
    yield now


def error_of(text, scheme=None, **limits):
    with pytest.raises(SchemeError) as caught:
        (scheme or Interpreter()).eval(text, limits=Limits(**limits))
    assert not isinstance(caught.value, LimitExceeded)
    return caught.value


@pytest.mark.parametrize("name", COSTLY)
def test_the_clock_stops_the_search(name, monkeypatch):
    with counting_clock(monkeypatch) as now:
        error = error_of(COSTLY[name], seconds=0.02)
    assert 0.02 < now() < 0.03
    assert error.hint is None


def test_the_clock_stops_a_search_among_very_many_names(monkeypatch):
    scheme = Interpreter()
    scheme.eval("".join(f"(define a-long-name-{n} 0)" for n in range(3000)))
    assert error_of("a-long-name-", scheme).hint is None
    with counting_clock(monkeypatch) as now:
        error_of("a-long-name-", scheme, seconds=0.02)
    assert 0.02 < now() < 0.03


def test_steps_alone_stop_the_search():
    assert error_of(COSTLY["a block comment"], steps=100).hint is None
    assert error_of("(lenght 1)", steps=100).hint == "did you mean length?"


@pytest.mark.parametrize("name", ["one form", "case"])
def test_the_search_keeps_to_the_allocation(name):
    scheme = Interpreter()
    error_of("(zork)" + LATER, scheme)
    tracemalloc.start()
    try:
        error_of(COSTLY[name], scheme, allocation=300_000)
        assert tracemalloc.get_traced_memory()[1] < 5 * 300_000
    finally:
        tracemalloc.stop()


def test_an_error_that_gets_no_hint_is_left_as_it_was(monkeypatch):
    text = RAGGED.replace("(g x)", "(g x", 1) + ")"
    explained = error_of(text)
    with counting_clock(monkeypatch):
        plain = error_of(text, seconds=0.02)
    assert (explained.location.line, plain.location.line, plain.hint) == (2, 1, None)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("(lenght '(1))", "did you mean length?"),
        ("(define (f x)\n  (if (g x\n      1 2))\n(define y 1)", "is a ) missing on line 2?"),
    ],
)
def test_a_first_error_gets_its_hint_however_long_loading_takes(text, hint):
    code = """if True:
        import sys
        from scheme70 import Interpreter, Limits, SchemeError, limits
        limits.monotonic = lambda: float("scheme70.extras.hints" in sys.modules)
        scheme = Interpreter(limits=Limits(steps=100_000, seconds=0.1, allocation=5_000_000))
        try:
            scheme.eval(sys.argv[1])
        except SchemeError as error:
            print(error.hint)"""
    output = subprocess.check_output([sys.executable, "-c", code, text], env=ENVIRONMENT, text=True)
    assert hint in output
