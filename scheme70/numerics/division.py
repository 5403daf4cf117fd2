"""Whole-number division, rounding and ratios, which SRFI 70 extends beyond the integers."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

from scheme70.errors import SchemeError, wrong_type
from scheme70.numerics import tower
from scheme70.numerics.arithmetic import multiply
from scheme70.numerics.bignums import floor_divide, greatest_common_divisor, square_root
from scheme70.numerics.tower import NAN, Number, Rational, Real, procedure, to_float


@procedure("quotient", "truncate-quotient")
def quotient(x1: Number, x2: Number) -> Real:
    """Return x1/x2 rounded towards zero."""
    return truncate_divide(x1, x2)[0]


@procedure("remainder", "truncate-remainder")
def remainder(x1: Number, x2: Number) -> Real:
    """Return what is left of x1 after dividing by x2, with the sign of x1."""
    return truncate_divide(x1, x2)[1]


@procedure("floor-quotient")
def floor_quotient(x1: Number, x2: Number) -> Real:
    """Return x1/x2 rounded down."""
    return floor_divide_reals(x1, x2)[0]


@procedure("modulo", "floor-remainder")
def modulo(x1: Number, x2: Number) -> Real:
    """Return what is left of x1 after dividing by x2, with the sign of x2."""
    return floor_divide_reals(x1, x2)[1]


@procedure("truncate/")
def truncate_divide(x1: Number, x2: Number) -> tuple[Real, Real]:
    """Return two values: the quotient rounded towards zero, and the remainder."""
    if type(x1) is int and type(x2) is int and x2:
        return _divide_integers(x1, x2, truncating=True)
    return _divide(tower.real_or_nan(x1), tower.real_or_nan(x2), truncating=True)


@procedure("floor/")
def floor_divide_reals(x1: Number, x2: Number) -> tuple[Real, Real]:
    """Return two values: the quotient rounded down, and the remainder."""
    if type(x1) is int and type(x2) is int and x2:
        return floor_divide(x1, x2)
    return _divide(tower.real_or_nan(x1), tower.real_or_nan(x2), truncating=False)


def _divide(x: Real, y: Real, *, truncating: bool) -> tuple[Real, Real]:
    if not y:
        raise SchemeError("division by zero")._of_kind("division-by-zero")
    if not isinstance(x, float) and not isinstance(y, float):
        return _divide_exactly(x, y, truncating)
    if not (tower.is_finite(x) and tower.is_finite(y)):
        return _divide_at_infinity(x, y, truncating)
    negative = (x if truncating else y) < 0
    size = y if y > 0 else -y
    if (
        not (tower.is_integer(x) and tower.is_integer(y))
        and tower.fits_double(x)
        and tower.fits_double(y)
    ):
        # The SRFI's example needs this formula, but rounding can put its result out of range.
        a, b = float(x), float(y)
        q = _round_with(math.trunc if truncating else math.floor, a / b)
        r = a - b * q
        if abs(q) < 2**52 and abs(r) < min(abs(b), size) and (not r or (r < 0) == negative):
            return q, r
    q, r = map(to_float, _divide_exactly(Fraction(x), Fraction(y), truncating))
    return q, math.nextafter(r, 0) if abs(r) >= size else r


def _divide_integers(n: int, d: int, truncating: bool) -> tuple[int, int]:
    q, r = floor_divide(n, d)
    return (q + 1, r - d) if truncating and r and q < 0 else (q, r)


def _divide_exactly(x: Rational, y: Rational, truncating: bool) -> tuple[int, Rational]:
    n, d = x.numerator * y.denominator, y.numerator * x.denominator
    q, r = _divide_integers(n, d, truncating)
    scale = x.denominator * y.denominator
    return q, r if scale == 1 else tower.whole_if_possible(Fraction(r, scale))


def _divide_at_infinity(x: Real, y: Real, truncating: bool) -> tuple[float, float]:
    """Return the limits of the quotient and the remainder, or 0/0 where there is none."""
    if tower.is_finite(y):
        return to_float(x) if y > 0 else -to_float(x), NAN
    if not tower.is_finite(x) or y != y:
        return NAN, NAN
    if truncating or not x or (x < 0) == (y < 0):
        return 0.0, to_float(x)
    return -1.0, to_float(y)


@procedure("odd?")
def is_odd(n: Number) -> bool:
    """Is the integer n odd?"""
    if not tower.is_integer(n):
        raise wrong_type("an integer", n)
    return n.real % 2 == 1


@procedure("even?")
def is_even(n: Number) -> bool:
    """Is the integer n even?"""
    return not is_odd(n)


@procedure("gcd")
def gcd(*rs: Number) -> Real:
    """Return the greatest rational that divides every argument a whole number of times."""
    return _common(greatest_common_divisor, _integer_lcm, rs) if rs else 0


@procedure("lcm")
def lcm(*rs: Number) -> Real:
    """Return the least rational that is a whole multiple of every argument."""
    return _common(_integer_lcm, greatest_common_divisor, rs) if rs else 1


def _integer_lcm(m: int, n: int) -> int:
    if not (m and n):
        return 0
    return abs(int(multiply(floor_divide(m, greatest_common_divisor(m, n))[0], n)))


def _common(
    of_numerators: Callable[[int, int], int],
    of_denominators: Callable[[int, int], int],
    rs: tuple[Number, ...],
) -> Real:
    if len(rs) == 2 and type(rs[0]) is int and type(rs[1]) is int:
        return of_numerators(rs[0], rs[1])
    for r in rs:
        if type(r) is not Fraction and not tower.is_integer(r):
            raise wrong_type("an exact rational or an integer", r)
    ratios = [Fraction(r.real) for r in rs]
    top = reduce(of_numerators, (abs(r.numerator) for r in ratios))
    result = Fraction(top, reduce(of_denominators, (r.denominator for r in ratios)))
    return _as_exact_as(result, *rs)


def _as_exact_as(result: Rational, *arguments: Number) -> Real:
    if any(isinstance(argument, float | complex) for argument in arguments):
        return to_float(result)
    return tower.whole_if_possible(result)


@procedure("numerator")
def numerator(q: Number) -> Real:
    """Return the numerator of q in lowest terms."""
    return _as_exact_as(_rational(q).numerator, q)


@procedure("denominator")
def denominator(q: Number) -> Real:
    """Return the denominator of q in lowest terms."""
    return _as_exact_as(_rational(q).denominator, q)


def _rational(q: Number) -> Rational:
    if type(q) is int or type(q) is Fraction:
        return q
    if not tower.is_rational(q):
        raise wrong_type("a rational number", q)
    return Fraction(q.real)


def _round_with(rounding: Callable[[Any], int], x: Number) -> Any:
    x = tower.real_or_nan(x)
    if not isinstance(x, float):
        return rounding(x)
    return math.copysign(rounding(x), x) if math.isfinite(x) else x


def _declare_rounding(name: str, rounding: Callable[[Any], int], doc: str) -> None:
    @procedure(name, doc=doc)
    def rounded(x: Number) -> Any:
        return _round_with(rounding, x)

    @procedure(f"exact-{name}", doc=f"Return ({name} x) as an exact integer.")
    def exactly_rounded(x: Number) -> Number:
        return tower.to_exact(_round_with(rounding, x))


_declare_rounding("floor", math.floor, "Return the greatest integer that is not above x.")
_declare_rounding("ceiling", math.ceil, "Return the least integer that is not below x.")
_declare_rounding("truncate", math.trunc, "Return x without its fractional part.")
_declare_rounding(
    "round", round, "Return the integer nearest to x, the even one if there is a tie."
)


@procedure("exact-integer-sqrt")
def exact_integer_sqrt(k: int) -> tuple[int, int]:
    """Return two values: the square root of k rounded down, and what is left over."""
    if type(k) is not int or k < 0:
        raise wrong_type("a non-negative exact integer", k)
    return square_root(k)


@procedure("rationalize")
def rationalize(x: Number, y: Number) -> Real:
    """Return the simplest rational that is within y of x."""
    x, y = tower.real_or_nan(x), tower.real_or_nan(y)
    if not tower.is_finite(y):
        return 0.0 if tower.is_finite(x) and y == y else NAN
    if not tower.is_finite(x):
        return x
    centre, margin = abs(Fraction(x)), abs(Fraction(y))
    simplest = _simplest_between(centre - margin, centre + margin) if centre > margin else 0
    return _as_exact_as(simplest if x > 0 else -simplest, x, y)


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """Follow the continued fractions of two positive bounds until an integer lies between."""
    a, b, c, d = low.numerator, low.denominator, high.numerator, high.denominator
    p, q, previous_p, previous_q = 1, 0, 0, 1
    while True:
        term, rest = divmod(a, b)
        if not rest or (term + 1) * d <= c:
            term += bool(rest)
            return Fraction(term * p + previous_p, term * q + previous_q)
        p, q, previous_p, previous_q = term * p + previous_p, term * q + previous_q, p, q
        a, b, c, d = d, c - term * d, b, rest
