"""exp, log and trigonometry, with the branch cuts that SRFI 70's formulas give.

A real argument that a double holds exactly goes to the C library. Anything else is worked out
in `precise`. A complex number with a zero imaginary part is real, whatever the sign of the zero.
"""

import math
from fractions import Fraction

from scheme70.numerics import precise
from scheme70.numerics.arithmetic import divide
from scheme70.numerics.tower import (
    INF,
    NAN,
    Number,
    Real,
    exact_parts,
    inexact_rectangular,
    is_exact,
    is_finite,
    number,
    real_or_nan,
    to_float,
)


def as_double(z: Number) -> float | None:
    """Return z as a double, if it is real or 0/0 and nothing is lost."""
    if type(z) is float:
        return z
    if number(z).imag:
        return None
    x = to_float(z.real)
    return x if x == z.real or x != x else None


def _result(x: Fraction, y: Fraction) -> float | complex:
    return inexact_rectangular(x, y) if y else to_float(x)


def _is_exactly(z: Number, value: int) -> bool:
    return type(z) is int and z == value


def exp(z: Number) -> Number:
    """Return e raised to the power z."""
    if _is_exactly(z, 0):
        return 1
    if (x := as_double(z)) is not None:
        try:
            return math.exp(x)
        except OverflowError:
            return INF
    if not is_finite(z):
        return 0.0 if z.real == -INF and is_finite(z.imag) else NAN
    return exp_of_parts(*exact_parts(z))


def exp_of_parts(x: Fraction, y: Fraction, bits: int | None = None) -> float | complex:
    """Return e to the power x + yi, where y was worked out with `precise.pi(bits)`."""
    size = precise.exp(x)
    if not y:
        return to_float(size)
    cos, sin = precise.cos_sin(y, bits)
    return inexact_rectangular(size * cos, size * sin)


def log_parts(z: Number, bits: int = precise.BITS) -> tuple[Fraction, Fraction]:
    """Return the parts of the principal logarithm of a finite z that is not zero."""
    x, y = exact_parts(z)
    size = precise.log(x * x + y * y, bits) / 2 if y else precise.log(abs(x), bits)
    return size, precise.atan2(y, x, bits)


def log(z: Number, base: Number | None = None) -> Number:
    """Return the natural logarithm of z, or its logarithm to a base. (log 0) is -inf.0."""
    if base is not None:
        return _log_to_base(number(z), number(base))
    if _is_exactly(z, 1):
        return 0
    if (x := as_double(z)) is not None and x >= 0:
        return math.log(x) if x else -INF
    return _result(*log_parts(z)) if is_finite(z) else NAN


def _log_to_base(z: Number, base: Number) -> Number:
    if all(is_finite(n) and not n.imag and n.real > 0 for n in (z, base)) and base != 1:
        # Rounding once makes (log 1000 10) exactly 3.0.
        return to_float(log_parts(z)[0] / log_parts(base)[0])
    result: Number = divide(log(z), log(base))
    return result


def _sin_and_cos(z: Number) -> tuple[tuple[Fraction, Fraction], tuple[Fraction, Fraction]]:
    x, y = exact_parts(z)
    cos, sin = precise.cos_sin(x)
    growth = precise.exp(y)
    cosh = (growth + 1 / growth) / 2
    sinh = y if precise.binary_exponent(y) < -40 or not y else (growth - 1 / growth) / 2
    return (sin * cosh, cos * sinh), (cos * cosh, -sin * sinh)


def sin(z: Number) -> Number:
    """Return the sine of z."""
    if _is_exactly(z, 0):
        return 0
    if (x := as_double(z)) is not None and math.isfinite(x):
        return math.sin(x)
    return _result(*_sin_and_cos(z)[0]) if is_finite(z) else NAN


def cos(z: Number) -> Number:
    """Return the cosine of z."""
    if _is_exactly(z, 0):
        return 1
    if (x := as_double(z)) is not None and math.isfinite(x):
        return math.cos(x)
    return _result(*_sin_and_cos(z)[1]) if is_finite(z) else NAN


def tan(z: Number) -> Number:
    """Return the tangent of z."""
    if _is_exactly(z, 0):
        return 0
    if (x := as_double(z)) is not None and math.isfinite(x):
        return math.tan(x)
    if not is_finite(z):
        return NAN
    (p, q), (r, s) = _sin_and_cos(z)
    norm = r * r + s * s
    return _result((p * r + q * s) / norm, (q * r - p * s) / norm)


def _asin_and_acos(z: Number) -> tuple[float | complex, float | complex]:
    """Use Kahan's arrangement of the SRFI's formulas, which avoids cancellation."""
    if not is_finite(z):
        return NAN, NAN
    x, y = exact_parts(z)
    p, q = precise.complex_sqrt(1 - x, -y)
    r, s = precise.complex_sqrt(1 + x, y)
    imaginary = precise.asinh(p * s - q * r)
    return (
        _result(precise.atan2(x, p * r - q * s), imaginary),
        _result(2 * precise.atan2(p, r), -imaginary),
    )


def asin(z: Number) -> Number:
    """Return the arcsine of z."""
    if _is_exactly(z, 0):
        return 0
    if (x := as_double(z)) is not None and abs(x) <= 1:
        return math.asin(x)
    return _asin_and_acos(z)[0]


def acos(z: Number) -> Number:
    """Return the arccosine of z."""
    if _is_exactly(z, 1):
        return 0
    if (x := as_double(z)) is not None and abs(x) <= 1:
        return math.acos(x)
    return _asin_and_acos(z)[1]


def atan(z: Number, x: Number | None = None) -> Number:
    """Return the arctangent of z, or with two arguments the angle of the point (x, z)."""
    if x is not None:
        return atan2(real_or_nan(z), real_or_nan(x))
    if not number(z).imag:
        return atan2(z.real, 1)
    if not is_finite(z):
        return NAN
    p, q = exact_parts(z)
    if not p and abs(q) == 1:
        # Here the formula divides an infinity by 2i, and there are only real infinities.
        return NAN
    return _result(
        (precise.atan2(p, 1 - q) - precise.atan2(-p, 1 + q)) / 2,
        precise.log((p * p + (1 + q) ** 2) / (p * p + (1 - q) ** 2)) / 4,
    )


def atan2(y: Real, x: Real) -> Real:
    """Return the angle of the point (x, y)."""
    if _is_exactly(y, 0) and is_exact(x) and x >= 0:
        return 0
    rise, run = as_double(y), as_double(x)
    if rise is not None and run is not None:
        return math.atan2(rise, run)
    if x and y and is_finite(x) and is_finite(y):
        return to_float(precise.atan2(Fraction(y), Fraction(x)))
    # Beside a zero or an infinity, only the sign of the other coordinate matters.
    return math.atan2(*(c if type(c) is float else (c > 0) - (c < 0) for c in (y, x)))
