"""Elementary functions on rationals, with more range and more precision than a double has.

Doubles are not enough when an exact argument is out of their range, or when one step magnifies
the rounding error of the last, as in exp(w log z). Callers work here and round once at the end.
Each result has about `bits` correct significant bits.
"""

import math
from fractions import Fraction
from functools import lru_cache

from scheme70.errors import SchemeError

BITS = 128
#: Reducing an angle takes as many bits of pi as the angle has before its point.
MAX_ANGLE_BITS = 8192
# e to this power is beyond a double's range, whatever sine or cosine multiplies it.
_MAX_EXPONENT = 4000


def binary_exponent(x: Fraction) -> int:
    """Return log2 |x|, to within one."""
    return x.numerator.bit_length() - x.denominator.bit_length()


def _fixed(x: Fraction, shift: int) -> int:
    """Return x times 2**shift, rounded down."""
    if shift < 0:
        return (x.numerator >> -shift) // x.denominator
    return (x.numerator << shift) // x.denominator


def _scaled(n: int, shift: int) -> Fraction:
    """Return n divided by 2**shift."""
    return Fraction(n << -shift) if shift < 0 else Fraction(n, 1 << shift)


def _shortened(x: Fraction, bits: int = BITS) -> Fraction:
    """Round a long ratio to twice the precision, since arithmetic on it takes quadratic time."""
    if x.denominator.bit_length() < 16 * bits:
        return x
    shift = 2 * bits - binary_exponent(x)
    return _scaled(_fixed(x, shift), shift)


def _arc_series(x: Fraction, sign: int, bits: int) -> Fraction:
    """Return atan x if sign is -1, or atanh x if it is 1, for |x| <= 1/2."""
    square = _fixed(x, bits) ** 2 >> bits
    total, power, k = 0, 1 << bits, 0
    while power:
        total += sign**k * (power // (2 * k + 1))
        power, k = power * square >> bits, k + 1
    return x * _scaled(total, bits)


def _taylor_terms(x: Fraction) -> list[int]:
    """Return the terms x**k / k! in fixed point, for |x| < 1."""
    size, terms = _fixed(abs(x), BITS), [1 << BITS]
    while terms[-1]:
        terms.append((terms[-1] * size >> BITS) // len(terms))
    return terms


@lru_cache(maxsize=16)
def pi(bits: int = BITS) -> Fraction:
    """Return pi, by Machin's formula."""
    return 16 * _arc_series(Fraction(1, 5), -1, bits) - 4 * _arc_series(Fraction(1, 239), -1, bits)


@lru_cache(maxsize=16)
def _log_2(bits: int) -> Fraction:
    return 2 * _arc_series(Fraction(1, 3), 1, bits)


def bits_for(factor: Fraction) -> int:
    """Return the precision that an angle needs if it is then to be multiplied by factor."""
    extra = max(0, binary_exponent(factor))
    if extra > MAX_ANGLE_BITS:
        raise SchemeError(f"the angle is too large: the limit is 2 to the {MAX_ANGLE_BITS}")
    return BITS + extra // 32 * 32


def sqrt(x: Fraction) -> Fraction:
    """Return the square root of x >= 0."""
    shift = BITS - binary_exponent(x) // 2
    return _scaled(math.isqrt(_fixed(x, 2 * shift)), shift)


def complex_sqrt(x: Fraction, y: Fraction) -> tuple[Fraction, Fraction]:
    """Return the parts of the principal square root of x + yi."""
    x, y = _shortened(x), _shortened(y)
    larger = sqrt((sqrt(x * x + y * y) + abs(x)) / 2)
    smaller = larger and abs(y) / (2 * larger)
    real, imaginary = (larger, smaller) if x >= 0 else (smaller, larger)
    return real, -imaginary if y < 0 else imaginary


def log(x: Fraction, bits: int = BITS) -> Fraction:
    """Return the natural logarithm of x > 0."""
    exponent = binary_exponent(x)
    if abs(exponent) <= 1 and 1 < 2 * x < 4:
        excess = _shortened(x - 1, bits)
        return 2 * _arc_series(excess / (excess + 2), 1, bits)
    mantissa = _scaled(_fixed(x, bits - exponent), bits)
    return exponent * _log_2(bits) + 2 * _arc_series((mantissa - 1) / (mantissa + 1), 1, bits)


def exp(x: Fraction) -> Fraction:
    """Return e to the x, or some number that a double cannot hold if it cannot hold that."""
    x = max(Fraction(-_MAX_EXPONENT), min(_shortened(x), Fraction(_MAX_EXPONENT)))
    doublings, rest = divmod(x, _log_2(BITS))
    return _scaled(sum(_taylor_terms(rest)), BITS - doublings)


def asinh(x: Fraction) -> Fraction:
    """Return the inverse hyperbolic sine of x."""
    if binary_exponent(x) < -BITS // 3:
        return x
    size = log(abs(x) + sqrt(x * x + 1))
    return size if x > 0 else -size


def atan2(y: Fraction, x: Fraction, bits: int = BITS) -> Fraction:
    """Return the angle of x + yi, above -pi and up to pi."""
    y, x = _shortened(y, bits), _shortened(x, bits)
    if y < 0:
        return -atan2(-y, x, bits)
    if x < 0:
        return pi(bits) - atan2(y, -x, bits)
    if y > x:
        return pi(bits) / 2 - atan2(x, y, bits)
    if 2 * y > x:
        return pi(bits) / 4 - _arc_series((x - y) / (x + y), -1, bits)
    return y and _arc_series(y / x, -1, bits)


def cos_sin(angle: Fraction, bits: int | None = None) -> tuple[Fraction, Fraction]:
    """Return the cosine and the sine. An exact multiple of `pi(bits) / 2` gives an exact zero."""
    quarter_turn = pi(bits or bits_for(angle) + BITS) / 2
    turns = round(angle / quarter_turn)
    rest = _shortened(angle - turns * quarter_turn)
    terms = _taylor_terms(rest)
    cos = _scaled(sum(terms[0::4]) - sum(terms[2::4]), BITS)
    # The sine is summed as a multiple of its angle, so that a tiny one keeps its precision.
    shares = [term // k for k, term in enumerate(terms, 1)]
    sin = rest * _scaled(sum(shares[0::4]) - sum(shares[2::4]), BITS)
    return [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][turns % 4]
