"""The laws of the numeric tower, as seeded property tests."""

import itertools
import math
import random
import re
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks.accuracy import worst_errors
from scheme70 import Interpreter, SchemeError
from scheme70.builtins import numbers as _  # noqa: F401  Importing it makes the declarations.
from scheme70.core.data.equality import eqv
from scheme70.core.evaluator.primitives import DECLARATIONS
from scheme70.core.evaluator.shortcuts import SHORTCUTS
from scheme70.grammar_tables import terminal
from scheme70.numerics import PROCEDURES, ExactComplex, number_to_string, string_to_number
from scheme70.numerics.tower import NUMBER_TYPES, exact_rectangular, whole_if_possible
from tests.support import ENVIRONMENT, interpreter, written

N = PROCEDURES
integers = st.integers() | st.integers(-(10**400), 10**400)
ratios = st.builds(Fraction, integers, integers.filter(bool)).map(whole_if_possible)
finite_floats = st.floats(allow_nan=False, allow_infinity=False)
reals = integers | ratios | st.floats(allow_nan=False)
exacts = integers | ratios | st.builds(exact_rectangular, ratios, ratios)
inexacts = st.floats() | st.complex_numbers(allow_nan=False)
numbers = exacts | inexacts

EDGES = [
    *(0, 1, -1, 2, 7, 2**53 + 1, 10**400, -(10**400), Fraction(-1, 2), Fraction(1, 10**400)),
    *(0.0, -0.0, 1.0, -2.5, 5e-324, 1.7e308, math.inf, -math.inf, math.nan),
    *(ExactComplex(0, 1), ExactComplex(10**400, Fraction(1, 3)), -2.5 + 0j, 1e308 + 1e308j),
    *(5e-324j, complex(math.inf, 1), complex(1, math.nan)),
]


def is_well_formed(z):
    if type(z) is Fraction:
        return z.denominator > 1
    if type(z) is ExactComplex:
        return z.imag != 0 and is_well_formed(z.real) and is_well_formed(z.imag)
    return type(z) in NUMBER_TYPES


@pytest.mark.parametrize("name", sorted(set(N) - {"string->number", "number->string"}))
def test_no_python_shows_through(name):
    least, most = DECLARATIONS[name].arity
    for count in range(least, min(2, most or 2) + 1):
        for arguments in itertools.product(EDGES, repeat=count):
            try:
                result = N[name](*arguments)
            except SchemeError:
                continue
            parts = result if type(result) is tuple else [result]
            assert all(type(z) is bool or is_well_formed(z) for z in parts), arguments


@pytest.mark.parametrize("name", sorted(name for name in N if not name.endswith("?")))
def test_a_boolean_is_no_number(name):
    count = max(1, DECLARATIONS[name].arity[0])
    for position in range(count):
        with pytest.raises(SchemeError, match="expected"):
            Interpreter().eval(f"({name} {'1 ' * position} #t {'1 ' * (count - position - 1)})")


@pytest.mark.parametrize(("name", "count"), [key for key in SHORTCUTS if key[0] in N])
def test_shortcuts_give_what_numerics_gives(name, count):
    values = [0, -7, 3, 2**30, -(2**70), 0.0, -0.0, 2.5, 1e308, math.inf, math.nan, 1 - 2j]
    values = values if count < 3 else [0, -7, 2**29, -0.0, 1e308][: 8 - count]
    names = " ".join("abcd"[:count])
    for mode in "walker", "eager":
        procedure = interpreter(mode).eval(f"(lambda ({names}) ({name} {names}))")
        for arguments in itertools.product(values, repeat=count):
            try:
                expected = N[name](*arguments)
            except SchemeError:
                with pytest.raises(SchemeError):
                    procedure(*arguments)
            else:
                assert eqv(procedure(*arguments), expected), arguments


@given(st.sampled_from(["+", "-", "*", "/"]), exacts, inexacts)
def test_inexactness_is_contagious(name, exact, inexact):
    assert N["inexact?"](N[name](exact, inexact))
    assert N["inexact?"](N[name](inexact, exact))


@given(ratios, ratios.filter(bool))
def test_exact_division_identity(x, y):
    for quotient, remainder, signed_as in (
        ("quotient", "remainder", x),
        ("floor-quotient", "modulo", y),
    ):
        q, r = N[quotient](x, y), N[remainder](x, y)
        assert type(q) is int
        assert x == y * q + r
        assert abs(r) < abs(y)
        assert r * signed_as >= 0


@given(finite_floats, finite_floats.filter(bool))
def test_inexact_division_identity(x, y):
    for quotient, remainder, signed_as in (
        ("quotient", "remainder", x),
        ("floor-quotient", "modulo", y),
    ):
        q, r = N[quotient](x, y), N[remainder](x, y)
        assert abs(r) < abs(y)
        assert r == 0 or (r < 0) == (signed_as < 0)
        if math.isfinite(q):
            assert q.is_integer()
            slack = Fraction(max(abs(x), abs(y))) / 2**50 + Fraction(5e-324)
            assert abs(Fraction(y) * Fraction(q) + Fraction(r) - Fraction(x)) <= slack


@given(ratios.filter(bool), ratios.filter(bool))
def test_gcd_and_lcm_of_ratios(a, b):
    divisor, multiple = N["gcd"](a, b), N["lcm"](a, b)
    m, n = Fraction(a) / divisor, Fraction(b) / divisor
    assert (m.denominator, n.denominator, math.gcd(m.numerator, n.numerator)) == (1, 1, 1)
    assert divisor * multiple == abs(a * b)


@given(st.fractions(-50, 50, max_denominator=500), st.fractions(-2, 2, max_denominator=5000))
def test_rationalize_is_the_simplest(x, y):
    low, high = x - abs(y), x + abs(y)
    d = next(d for d in itertools.count(1) if math.ceil(low * d) <= high * d)
    n = min(range(math.ceil(low * d), math.floor(high * d) + 1), key=abs)
    assert N["rationalize"](whole_if_possible(x), whole_if_possible(y)) == Fraction(n, d)


@given(numbers, st.sampled_from([2, 8, 10, 16]))
def test_numbers_read_back(z, radix):
    assert eqv(string_to_number(number_to_string(z, radix), radix), z)


@given(numbers)
def test_exactness_conversions_are_idempotent(z):
    inexact = N["inexact"](z)
    assert eqv(N["inexact"](inexact), inexact)
    assume(N["finite?"](z))
    exact = N["exact"](z)
    assert eqv(N["exact"](exact), exact)
    assert N["="](exact, z)


@given(reals, reals)
def test_comparison_is_exact(a, b):
    def exactly(x):
        return Fraction(x) if N["finite?"](x) else (10**900 if x > 0 else -(10**900))

    assert N["<"](a, b) == (exactly(a) < exactly(b))
    assert N["="](a, N["inexact"](a)) == (exactly(a) == exactly(N["inexact"](a)))


@given(st.lists(st.sampled_from([*"0119+-./#eixb@_ f", "inf.0", "nan.0", "#e", "٣"]), max_size=7))
def test_only_the_grammars_numbers_are_numbers(pieces):
    text = "".join(pieces)
    accepted = terminal("NUMBER").fullmatch(text)
    # Some text is a number in form only, since no exact number is infinite.
    assume(not (accepted and "#e" in text and re.search(r"inf|nan|/0|@|[0-9]{6}", text)))
    assert (string_to_number(text) is not None) == bool(accepted)


def test_accuracy_against_mpmath():
    for (name, domain), error in worst_errors(samples=40).items():
        assert error <= (2 if domain == "real" else 4), (name, domain)


def test_long_integers_leave_pythons_digit_limit_alone():
    limit = sys.get_int_max_str_digits()
    digits = "123456789" * 20_000
    assert written(Interpreter(), digits) == digits
    assert sys.get_int_max_str_digits() == limit


@given(st.integers(700, 9000), st.integers(), st.integers(-2, 2))
def test_square_roots_of_long_integers(bits, seed, offset):
    for root in random.Random(seed).getrandbits(bits) + 2, 2**bits, 2**bits - 1:
        for n in root * root + offset, root * (root + 1):
            assert N["exact-integer-sqrt"](n) == (math.isqrt(n), n - math.isqrt(n) ** 2)


def test_numerics_needs_no_interpreter():
    code = "from scheme70.numerics import PROCEDURES as P; print(P['/'](1, 0), P['sqrt'](16))"
    assert subprocess.check_output([sys.executable, "-c", code], env=ENVIRONMENT) == b"inf 4\n"


@pytest.mark.parametrize(
    ("trap", "call", "message"),
    [
        ("nan", "(/ x x)", "/: trapped 0/0: (/ 0.0 0.0) gives +nan.0"),
        ("nan", "(* x (/ 1 x))", "*: trapped 0/0: (* 0.0 +inf.0) gives +nan.0"),
        ("infinity", "(/ x x)", "/: trapped 0/0: (/ 0.0 0.0) gives +nan.0"),
        ("infinity", "(/ 1 x)", "/: trapped an infinity: (/ 1 0.0) gives +inf.0"),
        ("infinity", "(log x)", "log: trapped an infinity: (log 0.0) gives -inf.0"),
        (
            "infinity",
            "(+ 1e308 1e308)",
            "+: trapped an infinity: (+ 1.0e+308 1.0e+308) gives +inf.0",
        ),
    ],
)
def test_a_trap_names_the_operation_and_its_place(trap, call, message, mode):
    with pytest.raises(SchemeError) as caught:
        interpreter(mode, trap=trap).eval(f"(define (f x)\n  (list {call}))\n(f 0.0)")
    assert caught.value.message == message
    assert caught.value.location[1:3] == (2, 9)


def test_a_trap_lets_a_value_that_already_exists_pass(mode):
    assert interpreter(mode, trap="nan").eval("(/ 1 0)") == math.inf
    scheme = interpreter(mode, trap="infinity")
    assert written(scheme, "(list (+ +inf.0 1) (* +nan.0 2))") == "(+inf.0 +nan.0)"
