"""What a release has pickled opens in every later one.

The files called version-1 were made at commit f3a65a0, and the others at the commit that they name.
"""

import pickle
from fractions import Fraction
from itertools import product

import pytest

from scheme70 import (
    Char,
    Exit,
    Interpreter,
    Interrupted,
    LimitExceeded,
    Limits,
    Pair,
    ReadError,
    SchemeError,
    Symbol,
    Wait,
)
from scheme70.numerics import ExactComplex
from tests.support import ROOT, written


def load(release, protocol):
    return pickle.loads((ROOT / f"tests/stored/{release}.protocol-{protocol}.pickle").read_bytes())


@pytest.fixture(params=list(product(["version-1", "d97e460"], [2, 5])), ids=str)
def stored(request):
    return load(*request.param)


def test_data(stored):
    numbers = [1, Fraction(1, 2), 2.5]
    others = ["text", Symbol("name"), Char("a"), Pair(1, Pair(2, 3)), (True, b"\x07"), 1.5 + 2.5j]
    assert stored["data"] == numbers + others
    scheme = Interpreter()
    scheme["z"], scheme["cycle"] = stored["exact complex"], stored["cycle"]
    assert written(scheme, "(list z cycle)") == "(1/2+3i #0=(1 2 . #0#))"


def test_limits(stored):
    assert stored["limits"] == Limits(steps=5, seconds=1.5, allocation=9, depth=None)


def test_errors(stored):
    error = stored["error"]
    assert type(error) is SchemeError
    assert str(error) == "stored.scm:1:20: bad: y #<procedure car>"
    assert error.irritants == (Symbol("y"), "<SchemeProcedure>")
    assert [(each.procedure, each.location.line) for each in error.trace] == [("f", 1), (None, 2)]
    assert stored["unbound"].hint == "did you mean length?"
    assert all(isinstance(stored[name], ReadError) for name in ("read", "incomplete"))
    assert "not permitted" in stored["file"].message
    assert (type(stored["limit"]), stored["limit"].limit) == (LimitExceeded, "steps")
    assert (type(stored["exit"]), stored["exit"].status) == (Exit, 3)
    assert type(stored["interrupted"]) is Interrupted


@pytest.mark.parametrize("protocol", [2, 5])
def test_what_the_second_release_added(protocol):
    stored, z = load("d97e460", protocol), ExactComplex(Fraction(1, 2), 3)
    assert (type(stored["wait"]), stored["wait"].value) == (Wait, {"order": z})
    assert stored["complex error"].irritants == (z,)
    assert (stored["macro"].hint, stored["macro"].location.column) == ("write (m a)", 47)
    # It has the fields that errors have gained since, and can be stored again.
    again = pickle.loads(pickle.dumps(stored["call"]))
    assert (str(again), again.facts) == ("stored.scm:1:18: f: expected 1 argument, got 0", {})
