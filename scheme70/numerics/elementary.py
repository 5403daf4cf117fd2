"""Roots, powers, exp, log, trigonometry and polar form, with the branch cuts of SRFI 70's formulas.

A result is exact wherever it can be. Otherwise a real argument that a double holds exactly goes to
the C library, and anything else is worked out in `precise`. A complex number with a zero imaginary
part is real, whatever the sign of the zero.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import wraps

from scheme70.numerics import precise, tower
from scheme70.numerics.arithmetic import add, divide, multiply, square
from scheme70.numerics.bignums import integer_power, integer_root
from scheme70.numerics.tower import INF, NAN, Number, Rational, Real, number, procedure, to_float

_UNITS = (1, -1, tower.ExactComplex(0, 1), tower.ExactComplex(0, -1))
_Function = Callable[[Number], Number]


def _as_double(z: Number) -> float | None:
    """Return z as a double, if it is real or 0/0 and nothing is lost."""
    if type(z) is float:
        return z
    if number(z).imag:
        return None
    x = to_float(z.real)
    return x if x == z.real or x != x else None


def _result(x: Fraction, y: Fraction) -> float | complex:
    return tower.inexact_rectangular(x, y) if y else to_float(x)


def _extending(
    on_double: Callable[[float], float], exactly: dict[int, int]
) -> Callable[[_Function], _Function]:
    """Leave to a function only the finite arguments for which the C library has no real result."""

    def extend(general: _Function) -> _Function:
        @wraps(general)
        def function(z: Number) -> Number:
            if type(z) is int and z in exactly:
                return exactly[z]
            if (x := _as_double(z)) is not None:
                try:
                    return on_double(x)
                except ValueError:
                    pass
            return general(z) if tower.is_finite(z) else NAN

        return function

    return extend


@procedure("exp")
def exp(z: Number) -> Number:
    """Return e raised to the power z."""
    if type(z) is int and z == 0:
        return 1
    if (x := _as_double(z)) is not None:
        try:
            return math.exp(x)
        except OverflowError:
            return INF
    if not tower.is_finite(z):
        return 0.0 if z.real == -INF and tower.is_finite(z.imag) else NAN
    return _exp_of_parts(*tower.exact_parts(z))


def _exp_of_parts(x: Fraction, y: Fraction, bits: int | None = None) -> float | complex:
    """Return e to the power x + yi, where y was worked out with `precise.pi(bits)`."""
    size = precise.exp(x)
    if not y:
        return to_float(size)
    cos, sin = precise.cos_sin(y, bits)
    return tower.inexact_rectangular(size * cos, size * sin)


def _log_parts(z: Number, bits: int = precise.BITS) -> tuple[Fraction, Fraction]:
    """Return the parts of the principal logarithm of a finite z that is not zero."""
    x, y = tower.exact_parts(z)
    size = precise.log(x * x + y * y, bits) / 2 if y else precise.log(abs(x), bits)
    return size, precise.atan2(y, x, bits)


@procedure("log")
def log(z: Number, base: Number | None = None) -> Number:
    """Return the natural logarithm of z, or its logarithm to a base. (log 0) is -inf.0."""
    if base is not None:
        return _log_to_base(number(z), number(base))
    if type(z) is int and z == 1:
        return 0
    if (x := _as_double(z)) is not None and x >= 0:
        return math.log(x) if x else -INF
    return _result(*_log_parts(z)) if tower.is_finite(z) else NAN


def _log_to_base(z: Number, base: Number) -> Number:
    if all(tower.is_finite(n) and not n.imag and n.real > 0 for n in (z, base)) and base != 1:
        # Rounding once makes (log 1000 10) exactly 3.0.
        return to_float(_log_parts(z)[0] / _log_parts(base)[0])
    result: Number = divide(log(z), log(base))
    return result


def _sin_and_cos(z: Number) -> tuple[tuple[Fraction, Fraction], tuple[Fraction, Fraction]]:
    x, y = tower.exact_parts(z)
    cos, sin = precise.cos_sin(x)
    growth = precise.exp(y)
    cosh = (growth + 1 / growth) / 2
    sinh = y if precise.binary_exponent(y) < -40 or not y else (growth - 1 / growth) / 2
    return (sin * cosh, cos * sinh), (cos * cosh, -sin * sinh)


@procedure("sin")
@_extending(math.sin, exactly={0: 0})
def sin(z: Number) -> Number:
    """Return the sine of z."""
    return _result(*_sin_and_cos(z)[0])


@procedure("cos")
@_extending(math.cos, exactly={0: 1})
def cos(z: Number) -> Number:
    """Return the cosine of z."""
    return _result(*_sin_and_cos(z)[1])


@procedure("tan")
@_extending(math.tan, exactly={0: 0})
def tan(z: Number) -> Number:
    """Return the tangent of z."""
    (p, q), (r, s) = _sin_and_cos(z)
    norm = r * r + s * s
    return _result((p * r + q * s) / norm, (q * r - p * s) / norm)


def _asin_and_acos(z: Number) -> tuple[float | complex, float | complex]:
    """Use Kahan's arrangement of the SRFI's formulas, which avoids cancellation."""
    x, y = tower.exact_parts(z)
    p, q = precise.complex_sqrt(1 - x, -y)
    r, s = precise.complex_sqrt(1 + x, y)
    imaginary = precise.asinh(p * s - q * r)
    return (
        _result(precise.atan2(x, p * r - q * s), imaginary),
        _result(2 * precise.atan2(p, r), -imaginary),
    )


@procedure("asin")
@_extending(math.asin, exactly={0: 0})
def asin(z: Number) -> Number:
    """Return the arcsine of z."""
    return _asin_and_acos(z)[0]


@procedure("acos")
@_extending(math.acos, exactly={1: 0})
def acos(z: Number) -> Number:
    """Return the arccosine of z."""
    return _asin_and_acos(z)[1]


@procedure("atan")
def atan(z: Number, x: Number | None = None) -> Number:
    """Return the arctangent of z, or with two arguments the angle of the point (x, z)."""
    if x is not None:
        return _atan2(tower.real_or_nan(z), tower.real_or_nan(x))
    if not number(z).imag:
        return _atan2(z.real, 1)
    if not tower.is_finite(z):
        return NAN
    p, q = tower.exact_parts(z)
    if not p and abs(q) == 1:
        # Here the formula divides an infinity by 2i, and there are only real infinities.
        return NAN
    return _result(
        (precise.atan2(p, 1 - q) - precise.atan2(-p, 1 + q)) / 2,
        precise.log((p * p + (1 + q) ** 2) / (p * p + (1 - q) ** 2)) / 4,
    )


def _atan2(y: Real, x: Real) -> Real:
    """Return the angle of the point (x, y)."""
    if type(y) is int and y == 0 and tower.is_exact(x) and x >= 0:
        return 0
    rise, run = _as_double(y), _as_double(x)
    if rise is not None and run is not None:
        return math.atan2(rise, run)
    if x and y and tower.is_finite(x) and tower.is_finite(y):
        return to_float(precise.atan2(Fraction(y), Fraction(x)))
    # Beside a zero or an infinity, only the sign of the other coordinate matters.
    return math.atan2(*(c if type(c) is float else (c > 0) - (c < 0) for c in (y, x)))


@procedure("sqrt")
def sqrt(z: Number) -> Number:
    """Return the principal square root of z, exact if possible."""
    if type(z) is float and z >= 0:
        return math.sqrt(z)
    if tower.is_exact(z) and (root := _exact_root(z, 2)) is not None:
        return root
    if (x := _as_double(z)) is not None and x > -INF:
        return math.sqrt(x) if x >= 0 else complex(0, math.sqrt(-x))
    if not tower.is_finite(z):
        return NAN
    if not z.imag:
        size = to_float(precise.sqrt(abs(Fraction(z.real))))
        return size if z.real > 0 else complex(0, size)
    return tower.inexact_rectangular(*precise.complex_sqrt(*tower.exact_parts(z)))


@procedure("expt")
def expt(z1: Number, z2: Number) -> Number:
    """Return z1 raised to the power z2, exact if possible."""
    if type(z1) is int and type(z2) is int and 0 <= z2 < 2**30:
        if z1.bit_length() * z2 > tower.MAX_BITS:
            tower.check_size(power_bits(z1, z2))
        return integer_power(z1, z2)
    base, exponent = number(z1), number(z2)
    if type(exponent) is int and not exponent:
        return 1 if tower.is_exact(base) else 1.0
    if base != base or exponent != exponent:
        return NAN
    if base == 0:
        return _power_of_zero(base, exponent)
    if tower.is_exact(base) and tower.is_exact(exponent):
        if base == 1:
            return 1
        if isinstance(exponent, int | Fraction):
            root = _exact_root(base, exponent.denominator)
            if root is not None:
                return _exact_power(root, exponent.numerator)
    if not (tower.is_finite(base) and tower.is_finite(exponent)):
        return _power_at_infinity(base, exponent)
    if not exponent.imag:
        if not base.imag and (base.real > 0 or tower.is_integer(exponent)):
            return _real_power(base.real, exponent.real)
        if tower.is_integer(exponent) and -16 <= exponent.real <= 16:
            return tower.to_inexact(_exact_power(tower.to_exact(base), int(exponent.real)))
    return _power_by_logarithm(base, exponent)


def power_bits(base: object, exponent: object) -> float:
    """Estimate the bits in an exact power, without working it out."""
    if type(base) is int and type(exponent) is int:
        return math.log2(abs(base)) * abs(to_float(exponent)) if abs(base) > 1 else 0
    if not isinstance(base, Rational | tower.ExactComplex) or not isinstance(exponent, Rational):
        return 0
    if not base or base in _UNITS:
        return 0
    x, y = tower.exact_parts(base)
    scale = max(x.denominator, y.denominator)
    top = max(abs(x.numerator), abs(y.numerator), scale)
    return (math.log2(top) + (0.5 if x and y else 0.0)) * abs(to_float(exponent))


def _exact_power(base: Number, n: int) -> Number:
    if base in _UNITS:
        n %= 4
    tower.check_size(power_bits(base, n))
    if type(base) is int:
        power = integer_power(base, abs(n))
        return power if n >= 0 else tower.whole_if_possible(Fraction(1, power))
    if isinstance(base, Rational):
        return tower.whole_if_possible(Fraction(base) ** n)
    result: Number = 1
    for bit in format(abs(n), "b"):
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result if n >= 0 else divide(1, result)


def _exact_root(z: Number, degree: int) -> Number | None:
    """Return the principal root of an exact z, if that is exact too."""
    if degree == 1:
        return z
    if isinstance(z, Rational):
        if z >= 0:
            return _rational_root(z, degree)
        if degree == 2:
            size = _rational_root(-z, 2)
            return size and tower.ExactComplex(0, size)
    return _complex_root(*tower.exact_parts(z), degree)


def _rational_root(q: Rational, degree: int) -> Rational | None:
    roots = []
    for n in q.numerator, q.denominator:
        roots.append(root := integer_root(n, degree))
        if (root**degree if root > 1 else root) != n:
            return None
    return roots[0] if roots[1] == 1 else Fraction(*roots)


def _complex_root(x: Fraction, y: Fraction, degree: int) -> Number | None:
    norm = _rational_root(x * x + y * y, degree)
    scale = math.lcm(x.denominator, y.denominator)
    if norm is None or (norm == 1 and degree > 2 * scale.bit_length()):
        return None
    # An exact root times `scale` has whole parts, so Newton's method can round to that grid.
    cos, sin = precise.cos_sin(precise.atan2(y, x) / degree)
    size = precise.sqrt(Fraction(norm))
    z, guess, previous = (
        tower.exact_rectangular(x, y),
        tower.exact_rectangular(size * cos, size * sin),
        None,
    )
    for _ in range(32):
        parts = (Fraction(round(part * scale), scale) for part in tower.exact_parts(guess))
        guess = tower.exact_rectangular(*parts)
        if guess in (0, previous):
            break
        other = divide(z, _exact_power(guess, degree - 1))
        if other == guess:
            return guess
        previous, guess = guess, divide(add(multiply(degree - 1, guess), other), degree)
    return None


def _power_of_zero(zero: Number, exponent: Number) -> Number:
    if exponent.real > 0:
        if tower.is_exact(zero) and tower.is_exact(exponent):
            return 0
        return to_float(zero.real) if type(exponent) is int and exponent % 2 else 0.0
    if exponent.real < 0:
        return INF
    return NAN if exponent.imag else 1.0


def _power_at_infinity(base: Number, exponent: Number) -> float:
    """Follow exp(exponent * log base), except that an exact integer exponent multiplies."""
    x, w = base.real, exponent.real
    if base.imag or exponent.imag or x == 1 or not w or (x < 0 and type(exponent) is not int):
        return NAN
    size = INF if (x > 1 or x < -1) == (w > 0) else 0.0
    return -size if x < 0 and w % 2 else size


def _real_power(base: Real, exponent: Real) -> float:
    x, w = _as_double(base if base > 0 else -base), _as_double(exponent)
    if x is None or w is None:
        size = to_float(precise.exp(Fraction(exponent) * precise.log(abs(Fraction(base)))))
    else:
        try:
            size = math.pow(x, w)
        except OverflowError:
            size = INF
    return -size if base < 0 and exponent % 2 else size


def _power_by_logarithm(base: Number, exponent: Number) -> Number:
    p, q = tower.exact_parts(exponent)
    bits = precise.bits_for(abs(p) + abs(q))
    x, y = _log_parts(base, bits)
    return _exp_of_parts(p * x - q * y, p * y + q * x, bits)


@procedure("make-polar")
def make_polar(x1: Number, x2: Number) -> Number:
    """Return the number with magnitude x1 and angle x2."""
    size, turn = tower.real_or_nan(x1), tower.real_or_nan(x2)
    if tower.is_exact(turn) and (not turn or (tower.is_exact(size) and not size)):
        return size
    if not tower.is_finite(turn):
        return NAN
    if not turn:
        return complex(to_float(size), 0) if tower.is_finite(size) else size
    if (double := _as_double(turn)) is not None:
        cos, sin = math.cos(double), math.sin(double)
    else:
        cos, sin = map(to_float, precise.cos_sin(Fraction(turn)))
    return tower.inexact_rectangular(multiply(size, cos), multiply(size, sin))


@procedure("magnitude")
def magnitude(z: Number) -> Real:
    """Return the distance of z from zero."""
    if type(number(z)) is complex:
        return math.hypot(z.real, z.imag) if z == z else NAN
    if z.imag:
        return sqrt(add(square(z.real), square(z.imag))).real
    return -z.real if z.real < 0 else z.real + 0


@procedure("angle")
def angle(z: Number) -> Real:
    """Return the angle of z from the positive real axis, above -pi and up to pi."""
    return _atan2(number(z).imag or 0, z.real)
