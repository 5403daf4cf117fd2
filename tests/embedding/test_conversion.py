"""Values crossing between Python and Scheme."""

import enum
import math
import pickle
from collections import OrderedDict
from decimal import Decimal
from fractions import Fraction
from types import MappingProxyType

import numpy
import pydantic
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scheme70 import Char, Interpreter, Pair, SchemeError, Symbol
from tests.support import written

atoms = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False)
    | st.fractions().filter(lambda q: q.denominator > 1)
    | st.text()
    | st.binary()
    | st.text().map(Symbol)
    | st.characters().map(Char)
)
data = st.recursive(
    atoms,
    lambda inner: (
        st.lists(inner)
        | st.lists(inner).map(tuple)
        | st.dictionaries(atoms, inner)
        | st.builds(Pair, inner, atoms)
    ),
    max_leaves=12,
)


@pytest.fixture
def scheme():
    return Interpreter()


@given(data)
def test_data_come_back_the_same_and_pickle(value):
    back = Interpreter().eval("values")(value)
    assert repr(back) == repr(value)
    assert repr(pickle.loads(pickle.dumps(back))) == repr(value)


class Size(enum.IntEnum):
    LARGE = 3


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ([1, (2.0, "a"), True], '(1 #(2.0 "a") #t)'),
        ([Fraction(4, 2), Fraction(1, 3), 1j], "(2 1/3 0.0+1.0i)"),
        ([Symbol("a"), Char("b"), b"\1", bytearray(1)], "(a #\\b #u8(1) #u8(0))"),
        ([Decimal("1.10"), Decimal("2e3"), Decimal("-inf")], "(11/10 2000 -inf.0)"),
        ([numpy.int8(1), numpy.float32(0.5), numpy.float64(2), numpy.True_], "(1 0.5 2.0 #t)"),
        ([numpy.complex64(1j), numpy.str_("a"), Size.LARGE], '(0.0+1.0i "a" 3)'),
        (Pair(1, Pair(2, 3)), "(1 2 . 3)"),
        ([OrderedDict(a=1), MappingProxyType({})], "(#<hash-table of 1> #<hash-table of 0>)"),
        ([None, {1}, len], "(#<unspecified> #<python set> #<procedure len>)"),
    ],
)
def test_python_values_in_scheme(scheme, value, text):
    scheme["x"] = value
    assert written(scheme, "x") == text


def test_scheme_values_in_python(scheme):
    assert scheme.eval("'((a . 1) #(#\\x) ())") == [Pair(Symbol("a"), 1), (Char("x"),), []]
    assert scheme.eval("(values 1 '(2))") == (1, [2])
    assert scheme.eval("(define a 1)") is None
    exact = scheme.eval("1/2+3i")
    assert complex(exact) == 0.5 + 3j
    assert scheme.eval("exact?")(pickle.loads(pickle.dumps(exact))) is True


def test_objects_and_procedures_keep_their_identity(scheme):
    thing = object()
    assert scheme.eval("car")([thing]) is thing
    assert scheme.eval("values")(len) is len
    scheme["a"], scheme["b"], scheme["f"], scheme["g"] = thing, thing, len, len
    assert scheme.eval("(list (eq? a b) (eq? f g))") == [True, True]
    record = scheme.eval("(define-record-type box (box v) box? (v unbox)) (box 5)")
    assert scheme["unbox"](record) == 5
    assert scheme.eval("(lambda (f) (eq? f unbox))")(scheme["unbox"]) is True


def test_another_interpreters_values_stay_its_own(scheme):
    other = Interpreter()
    scheme["double"], scheme["port"] = (
        other.eval("(lambda (x) (* 2 x))"),
        other.eval("(open-output-string)"),
    )
    assert scheme.eval("(list (double 4) (port? port))") == [8, False]


def test_containers_are_copied(scheme):
    original = [[1]]
    assert scheme.eval("(lambda (x) (set-car! (car x) 2) x)")(original) == [[2]]
    assert original == [[1]]


def test_sharing_and_cycles_are_kept(scheme):
    shared, table = [1], {}
    table["self"] = cycle = [shared, shared, (table,)]
    cycle.append(cycle)
    back = scheme.eval("values")(cycle)
    assert back[0] is back[1]
    assert back[3] is back is back[2][0]["self"]
    assert scheme.eval("eq?")(shared, shared) is True
    ring = scheme.eval("'#0=(1 2 . #0#)")
    assert ring.cdr.cdr is ring


def test_any_depth(scheme):
    value = []
    for _ in range(30_000):
        value = [({"k": value},)]
    back, depth = scheme.eval("values")(value), 0
    while back:
        back, depth = back[0][0]["k"], depth + 1
    assert depth == 30_000


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("'#0=#(#0#)", "tuple cannot contain itself"),
        ("(alist->hash-table '((1 . a) (1.0 . b)))", "would be the same in Python"),
        ("(alist->hash-table '((1 . a) (#t . b)))", "would be the same in Python"),
        ("(alist->hash-table '(((1 2) . a)))", "cannot have the key"),
        ("(alist->hash-table (list (list (fold vector 0 (iota 100000)))))", "key is too large"),
    ],
)
def test_what_python_cannot_hold_is_refused(scheme, text, complaint):
    with pytest.raises(SchemeError, match=complaint):
        scheme.eval(text)


def test_what_scheme_cannot_hold_is_refused(scheme):
    with pytest.raises(SchemeError, match="would be the same in Scheme"):
        scheme["x"] = {math.nan: 1, float("nan"): 2}
    with pytest.raises(SchemeError, match="too large"):
        scheme["x"] = Decimal("1e999999999")


def test_a_long_chain_of_pairs_compares_prints_and_pickles(scheme):
    chain, ring = scheme.eval("(list (append (iota 5000) 0) '#0=(1 2 . #0#))")
    assert pickle.loads(pickle.dumps(chain)) == chain
    assert repr(chain).startswith("Pair(0, Pair(1, ")
    assert repr(pickle.loads(pickle.dumps(ring))) == "Pair(1, Pair(2, ...))"


MONEY = {Fraction: lambda q: Decimal(q.numerator) / q.denominator, Symbol: str}


def test_convert_back_applies_to_all_that_goes_out():
    class Line(pydantic.BaseModel, validate_assignment=True):
        price: Decimal

    scheme, line, given = Interpreter(convert_back=MONEY), Line(price=Decimal("4.50")), []
    scheme.expose(Line, writable=["price"])
    scheme["line"], scheme["note"] = line, lambda *arguments: given.extend(arguments)
    scheme.eval("(ref-set! line 'price (* 3 (ref line 'price))) (note 1/2) (note 'a '(#(1/4)))")
    assert repr([line.price, given]) == repr(
        [Decimal("13.5"), [Decimal("0.5"), "a", [(Decimal("0.25"),)]]]
    )
    assert repr(scheme.eval("(alist->hash-table '((a . 1/2)))")) == "{'a': Decimal('0.5')}"
    assert repr(scheme.eval("values")(Fraction(1, 2))) == "Decimal('0.5')"
    assert repr(scheme.snapshot().fork(convert_back={}).eval("1/2")) == "Fraction(1, 2)"


def test_convert_back_converts_containers_from_the_inside_out():
    scheme = Interpreter(convert_back={list: tuple, Pair: lambda pair: {pair.car: pair.cdr}})
    first, second, pair = scheme.eval("(let ((x '(1 ()))) (list x x '((2) . 3)))")
    assert (first, pair) == ((1, ()), {(2,): 3})
    assert first is second
    with pytest.raises(SchemeError, match="circular"):
        scheme.eval("'#0=(1 #0#)")


def test_keys_that_convert_back_merges_are_refused():
    with pytest.raises(SchemeError, match="two keys of a table would be the same"):
        Interpreter(convert_back=MONEY).eval("""(alist->hash-table '((a . 1) ("a" . 2)))""")


@pytest.mark.parametrize("table", ["given", "(hash-table-copy given)"])
@pytest.mark.parametrize("given", [{}, {1: 2}])
def test_a_table_from_python_takes_string_keys(table, given):
    scheme = Interpreter()
    scheme["given"] = given
    result = scheme.snapshot().fork().eval(f"(let ((t {table})) (ref-set! t 'total 3) t)")
    assert result == {**given, "total": 3}
