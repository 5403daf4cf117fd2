"""The four operations and comparison, on any numbers."""

import math
import operator
from cmath import isfinite
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

from scheme70.numerics import tower
from scheme70.numerics.bignums import SCHOOLBOOK_BITS, floor_divide
from scheme70.numerics.tower import INF, NAN, Number, Rational, Real, number, procedure, to_float

# Python is left to combine types itself only where it is known to agree with Scheme.
_Operation = Callable[[Any, Any], Any]
_RATIONAL_TYPES = frozenset({int, Fraction})


def add(a: Any, b: Any) -> Any:
    """Return a + b."""
    kind = type(a)
    if kind is type(b) and (kind is int or kind is float):
        return a + b
    if kind is type(b) is complex and isfinite(z := a + b):
        return z
    if kind in _RATIONAL_TYPES and type(b) in _RATIONAL_TYPES:
        return _on_ratios(operator.add, a, b)
    return _additive(operator.add, number(a), number(b))


def subtract(a: Any, b: Any) -> Any:
    """Return a - b."""
    kind = type(a)
    if kind is type(b) and (kind is int or kind is float):
        return a - b
    if kind is type(b) is complex and isfinite(z := a - b):
        return z
    if kind in _RATIONAL_TYPES and type(b) in _RATIONAL_TYPES:
        return _on_ratios(operator.sub, a, b)
    return _additive(operator.sub, number(a), number(b))


def multiply(a: Any, b: Any) -> Any:
    """Return a * b."""
    kind = type(a)
    if kind is type(b):
        if kind is float:
            return a * b
        if kind is int:
            tower.check_size(a.bit_length() + b.bit_length() - 1)
            return a * b
        if kind is complex:
            size = abs((z := a * b).real) + abs(z.imag)
            if size < INF and (size > 1e-290 or not a or not b):
                return z
    if kind in _RATIONAL_TYPES and type(b) in _RATIONAL_TYPES:
        return _on_ratios(operator.mul, a, b)
    if type(number(a)) in tower.COMPLEX_TYPES:
        if type(number(b)) in tower.COMPLEX_TYPES:
            return _on_complex(_complex_product, a, b)
        a, b = b, a
    if type(number(b)) in tower.COMPLEX_TYPES:
        return _rectangular(multiply(a, b.real), multiply(a, b.imag))
    return _on_reals(operator.mul, a, b)


def divide(a: Any, b: Any) -> Any:
    """Return a / b. Division by zero gives an infinity, or 0/0."""
    if type(a) is type(b) is float and b:
        return a / b
    if type(a) is type(b) is int and b:
        return _integer_ratio(a, b)
    if type(a) in _RATIONAL_TYPES and type(b) in _RATIONAL_TYPES and b:
        return _on_ratios(operator.truediv, a, b)
    number(a)
    if type(number(b)) in tower.COMPLEX_TYPES:
        if b.imag:
            return _on_complex(_complex_quotient, a, b)
        b = b.real
    if type(a) in tower.COMPLEX_TYPES:
        if a.imag or b:
            return _rectangular(divide(a.real, b), divide(a.imag, b))
        a = a.real
    if b:
        return _on_reals(operator.truediv, a, b)
    if a != a or not a:
        return NAN
    return (INF if a > 0 else -INF) * math.copysign(1.0, b)


@procedure("+")
def sum_of(*zs: Number) -> Number:
    """Return the sum of the arguments."""
    return reduce(add, zs[1:], number(zs[0])) if zs else 0


@procedure("*")
def product_of(*zs: Number) -> Number:
    """Return the product of the arguments."""
    return reduce(multiply, zs[1:], number(zs[0])) if zs else 1


@procedure("-")
def difference(z: Number, *zs: Number) -> Number:
    """Subtract the rest from z, or with one argument negate it."""
    if zs:
        return reduce(subtract, zs, z)
    number(z)
    return tower.ExactComplex(-z.real, -z.imag) if isinstance(z, tower.ExactComplex) else -z


@procedure("/")
def ratio(z: Number, *zs: Number) -> Number:
    """Divide z by the rest, or with one argument invert it. (/ 1 0) is +inf.0."""
    return reduce(divide, (z, *zs) if zs else (1, z))


@procedure("abs")
def absolute(x: Number) -> Real:
    """Return the absolute value of x."""
    return abs(tower.real_or_nan(x))  # type: ignore[return-value]


@procedure("square")
def square(z: Number) -> Any:
    """Return z times z."""
    return multiply(z, z)


def _rectangular(x: Real, y: Real) -> Number:
    if isinstance(x, float) or isinstance(y, float):
        return tower.inexact_rectangular(x, y)
    return tower.exact_rectangular(x, y)


def _additive(operation: _Operation, a: Any, b: Any) -> Any:
    if type(a) not in tower.COMPLEX_TYPES and type(b) not in tower.COMPLEX_TYPES:
        return _on_reals(operation, a, b)
    x, y = _on_reals(operation, a.real, b.real), _on_reals(operation, a.imag, b.imag)
    # A real infinity swallows any finite number, imaginary part and all.
    for infinity, other in (a, b), (b, a):
        if not infinity.imag and infinity.real in (INF, -INF) and tower.is_finite(other):
            return x
    return _rectangular(x, y)


def _on_reals(operation: _Operation, a: Any, b: Any) -> Any:
    if type(a) is type(b) is float:
        return operation(a, b)
    if type(a) is not float and type(b) is not float:
        return _on_ratios(operation, Fraction(a) if operation is operator.truediv else a, b)
    if tower.fits_double(a) and tower.fits_double(b):
        return operation(float(a), float(b))
    # The exact operand is too large or too small for a double, though the result may not be.
    inexact = a if type(a) is float else b
    scaling = operation in (operator.mul, operator.truediv)
    if math.isfinite(inexact) and (inexact or not scaling):
        return to_float(operation(Fraction(a), Fraction(b)))
    return operation(*(x if x is inexact else 1.0 if x > 0 else -1.0 for x in (a, b)))


def _integer_ratio(a: int, b: int) -> Rational:
    if a.bit_length() < SCHOOLBOOK_BITS or b.bit_length() < SCHOOLBOOK_BITS:
        return Fraction(a, b) if a % b else a // b
    # Euclid's algorithm starts with a division, which `floor_divide` does faster than Python.
    if abs(a) < abs(b):
        return Fraction(1) / _integer_ratio(b, a)
    quotient, remainder = floor_divide(a, b)
    return quotient + Fraction(remainder, b) if remainder else quotient


def _on_ratios(operation: _Operation, a: Any, b: Any) -> Rational:
    (p, q), (r, s) = a.as_integer_ratio(), b.as_integer_ratio()
    p, q, r, s = p.bit_length(), q.bit_length(), r.bit_length(), s.bit_length()
    if p + q + r + s < tower.MAX_BITS:
        return tower.whole_if_possible(operation(a, b))
    # The limit applies to the result before it is reduced to its lowest terms.
    if operation is operator.mul:
        tower.check_size(max(p + r, q + s) - 1)
    else:
        tower.check_size(max(p + s, q + r, 0 if operation is operator.truediv else q + s) - 1)
    result = operation(a, b)
    tower.check_size(tower.bit_size(result))
    return tower.whole_if_possible(result)


def _complex_product(p: Any, q: Any, r: Any, s: Any) -> tuple[Real, Real]:
    return subtract(multiply(p, r), multiply(q, s)), add(multiply(p, s), multiply(q, r))


def _complex_quotient(p: Any, q: Any, r: Any, s: Any) -> tuple[Real, Real]:
    norm = add(square(r), square(s))
    x, y = _complex_product(p, q, r, -s)
    return divide(x, norm), divide(y, norm)


def _on_complex(formula: Callable[..., tuple[Real, Real]], a: Any, b: Any) -> Number:
    parts = a.real, a.imag, b.real, b.imag
    if tower.is_exact(a) and tower.is_exact(b):
        return _rectangular(*formula(*parts))
    if not (tower.is_finite(a) and tower.is_finite(b)):
        if formula is _complex_quotient and tower.is_finite(a) and b == b:
            return 0.0
        return tower.inexact_rectangular(*formula(*parts))
    if all(not part or 1e-70 < abs(part) < 1e70 for part in parts):
        return tower.inexact_rectangular(*formula(*map(float, parts)))
    # Working exactly keeps an intermediate overflow or underflow out of the result.
    return tower.inexact_rectangular(*formula(*tower.exact_parts(a), *tower.exact_parts(b)))


@procedure("=")
def equal(z1: Number, z2: Number, *zs: Number) -> bool:
    """Are the numbers all equal?"""
    if not zs and type(z1) is type(z2):
        return number(z1) == z2
    number(z1)
    others = [number(z) for z in (z2, *zs)]
    return all(z.real == z1.real and z.imag == z1.imag for z in others)


def _declare_order(name: str, holds: Callable[[Any, Any], bool], doc: str) -> None:
    """Python compares integers, ratios and doubles by exact value, as Scheme must."""

    @procedure(name, doc=doc)
    def compare(x1: Number, x2: Number, *xs: Number) -> bool:
        if not xs:
            return holds(tower.real(x1), tower.real(x2))
        reals = [tower.real(x) for x in (x1, x2, *xs)]
        return all(map(holds, reals, reals[1:]))


def _declare_sign(name: str, holds: Callable[[Any, Any], bool], doc: str) -> None:
    @procedure(name, doc=doc)
    def has_sign(x: Number) -> bool:
        # Comparing a whole ratio with zero would copy it, however long it is.
        return holds(x.numerator if type(x) is Fraction else tower.real(x), 0)


def _declare_extreme(name: str, choose: Callable[[list[Real]], Real], doc: str) -> None:
    @procedure(name, doc=doc)
    def extreme(x: Number, *xs: Number) -> Real:
        chosen = choose(reals := list(map(tower.real, (x, *xs))))
        return to_float(chosen) if float in map(type, reals) else chosen


_declare_order("<", operator.lt, "Do the numbers increase?")
_declare_order(">", operator.gt, "Do the numbers decrease?")
_declare_order("<=", operator.le, "Do the numbers never decrease?")
_declare_order(">=", operator.ge, "Do the numbers never increase?")
_declare_sign("positive?", operator.gt, "Is x greater than zero?")
_declare_sign("negative?", operator.lt, "Is x less than zero?")
_declare_extreme("max", max, "Return the greatest argument, inexact if any of them is.")
_declare_extreme("min", min, "Return the least argument, inexact if any of them is.")


@procedure("zero?")
def is_zero(z: Number) -> bool:
    """Is z zero?"""
    return number(z) == 0
