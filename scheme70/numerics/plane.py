"""Making complex numbers and taking them apart."""

import math
from fractions import Fraction

from scheme70.numerics import precise
from scheme70.numerics.arithmetic import add, multiply, square
from scheme70.numerics.powers import sqrt
from scheme70.numerics.tower import (
    NAN,
    Number,
    Real,
    exact_rectangular,
    inexact_rectangular,
    is_exact,
    is_finite,
    number,
    real_or_nan,
    to_float,
)
from scheme70.numerics.transcendental import as_double, atan2


def make_rectangular(x1: Number, x2: Number) -> Number:
    """Return the number with real part x1 and imaginary part x2."""
    x, y = real_or_nan(x1), real_or_nan(x2)
    if not isinstance(y, float):
        if not y:
            return x
        if not isinstance(x, float):
            return exact_rectangular(x, y)
    return complex(to_float(x), to_float(y))


def make_polar(x1: Number, x2: Number) -> Number:
    """Return the number with magnitude x1 and angle x2."""
    size, turn = real_or_nan(x1), real_or_nan(x2)
    if is_exact(turn) and (not turn or (is_exact(size) and not size)):
        return size
    if not is_finite(turn):
        return NAN
    if not turn:
        return complex(to_float(size), 0) if is_finite(size) else size
    if (double := as_double(turn)) is not None:
        cos, sin = math.cos(double), math.sin(double)
    else:
        cos, sin = map(to_float, precise.cos_sin(Fraction(turn)))
    return inexact_rectangular(multiply(size, cos), multiply(size, sin))


def real_part(z: Number) -> Real:
    """Return the real part of z."""
    return number(z).real


def imag_part(z: Number) -> Real:
    """Return the imaginary part of z."""
    return number(z).imag


def magnitude(z: Number) -> Real:
    """Return the distance of z from zero."""
    if type(number(z)) is complex:
        return math.hypot(z.real, z.imag) if z == z else NAN
    if z.imag:
        return sqrt(add(square(z.real), square(z.imag))).real
    return -z.real if z.real < 0 else z.real + 0


def angle(z: Number) -> Real:
    """Return the angle of z from the positive real axis, above -pi and up to pi."""
    return atan2(number(z).imag or 0, z.real)
