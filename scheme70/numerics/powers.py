"""sqrt and expt, which give an exact result wherever there is one."""

import math
from fractions import Fraction

from scheme70.numerics import precise
from scheme70.numerics.arithmetic import add, divide, multiply
from scheme70.numerics.bignums import integer_power, integer_root
from scheme70.numerics.tower import (
    INF,
    MAX_BITS,
    NAN,
    ExactComplex,
    Number,
    Rational,
    Real,
    check_size,
    exact_parts,
    exact_rectangular,
    inexact_rectangular,
    is_exact,
    is_finite,
    is_integer,
    number,
    to_exact,
    to_float,
    to_inexact,
    whole_if_possible,
)
from scheme70.numerics.transcendental import as_double, exp_of_parts, log_parts

_UNITS = (1, -1, ExactComplex(0, 1), ExactComplex(0, -1))


def sqrt(z: Number) -> Number:
    """Return the principal square root of z, exact if possible."""
    if type(z) is float and z >= 0:
        return math.sqrt(z)
    if is_exact(z) and (root := _exact_root(z, 2)) is not None:
        return root
    if (x := as_double(z)) is not None and x > -INF:
        return math.sqrt(x) if x >= 0 else complex(0, math.sqrt(-x))
    if not is_finite(z):
        return NAN
    if not z.imag:
        size = to_float(precise.sqrt(abs(Fraction(z.real))))
        return size if z.real > 0 else complex(0, size)
    return inexact_rectangular(*precise.complex_sqrt(*exact_parts(z)))


def expt(z1: Number, z2: Number) -> Number:
    """Return z1 raised to the power z2, exact if possible."""
    if type(z1) is int and type(z2) is int and 0 <= z2 < 2**30:
        if z1.bit_length() * z2 > MAX_BITS:
            check_size(power_bits(z1, z2))
        return integer_power(z1, z2)
    base, exponent = number(z1), number(z2)
    if type(exponent) is int and not exponent:
        return 1 if is_exact(base) else 1.0
    if base != base or exponent != exponent:
        return NAN
    if base == 0:
        return _power_of_zero(base, exponent)
    if is_exact(base) and is_exact(exponent):
        if base == 1:
            return 1
        if isinstance(exponent, int | Fraction):
            root = _exact_root(base, exponent.denominator)
            if root is not None:
                return _exact_power(root, exponent.numerator)
    if not (is_finite(base) and is_finite(exponent)):
        return _power_at_infinity(base, exponent)
    if not exponent.imag:
        if not base.imag and (base.real > 0 or is_integer(exponent)):
            return _real_power(base.real, exponent.real)
        if is_integer(exponent) and -16 <= exponent.real <= 16:
            return to_inexact(_exact_power(to_exact(base), int(exponent.real)))
    return _power_by_logarithm(base, exponent)


def power_bits(base: object, exponent: object) -> float:
    """Estimate the bits in an exact power, without working it out."""
    if type(base) is int and type(exponent) is int:
        return math.log2(abs(base)) * abs(to_float(exponent)) if abs(base) > 1 else 0
    if not isinstance(base, Rational | ExactComplex) or not isinstance(exponent, Rational):
        return 0
    if not base or base in _UNITS:
        return 0
    x, y = exact_parts(base)
    scale = max(x.denominator, y.denominator)
    top = max(abs(x.numerator), abs(y.numerator), scale)
    return (math.log2(top) + (0.5 if x and y else 0.0)) * abs(to_float(exponent))


def _exact_power(base: Number, n: int) -> Number:
    if base in _UNITS:
        n %= 4
    check_size(power_bits(base, n))
    if type(base) is int:
        power = integer_power(base, abs(n))
        return power if n >= 0 else whole_if_possible(Fraction(1, power))
    if isinstance(base, Rational):
        return whole_if_possible(Fraction(base) ** n)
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
            return size and ExactComplex(0, size)
    return _complex_root(*exact_parts(z), degree)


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
    z, guess, previous = exact_rectangular(x, y), exact_rectangular(size * cos, size * sin), None
    for _ in range(32):
        parts = (Fraction(round(part * scale), scale) for part in exact_parts(guess))
        guess = exact_rectangular(*parts)
        if guess in (0, previous):
            break
        other = divide(z, _exact_power(guess, degree - 1))
        if other == guess:
            return guess
        previous, guess = guess, divide(add(multiply(degree - 1, guess), other), degree)
    return None


def _power_of_zero(zero: Number, exponent: Number) -> Number:
    if exponent.real > 0:
        if is_exact(zero) and is_exact(exponent):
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
    x, w = as_double(base if base > 0 else -base), as_double(exponent)
    if x is None or w is None:
        size = to_float(precise.exp(Fraction(exponent) * precise.log(abs(Fraction(base)))))
    else:
        try:
            size = math.pow(x, w)
        except OverflowError:
            size = INF
    return -size if base < 0 and exponent % 2 else size


def _power_by_logarithm(base: Number, exponent: Number) -> Number:
    p, q = exact_parts(exponent)
    bits = precise.bits_for(abs(p) + abs(q))
    x, y = log_parts(base, bits)
    return exp_of_parts(p * x - q * y, p * y + q * x, bits)
