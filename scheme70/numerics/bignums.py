"""Operations on long integers, where Python's own take quadratic time or are switched off."""

import decimal
import math
from collections.abc import Callable
from functools import cache, partial

# Python converts this many digits whatever its process-wide limit is set to.
_SAFE_DIGITS = 600
_SAFE_BITS = 1900
#: Below this, schoolbook division in C beats recursion in Python.
SCHOOLBOOK_BITS = 8000
_SHORT_ROOT_BITS = 1500


def parse_digits(digits: str, radix: int) -> int:
    """Return the value of a string of digits."""
    if radix != 10 or len(digits) <= _SAFE_DIGITS:
        return int(digits, radix)
    power_of_five: Callable[[int], int] = cache(partial(pow, 5))

    def parse(part: str) -> int:
        if len(part) <= _SAFE_DIGITS:
            return int(part)
        half = len(part) // 2
        return (parse(part[:-half]) * power_of_five(half) << half) + parse(part[-half:])

    return parse(digits)


def format_integer(n: int, radix: int) -> str:
    """Return the digits of n, after a minus sign if it is negative."""
    if radix != 10 or n.bit_length() <= _SAFE_BITS:
        return format(n, {2: "b", 8: "o", 10: "d", 16: "x"}[radix])
    # The decimal module multiplies long numbers quickly, and already holds them in base ten.
    context = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, clamp=0)
    power_of_two = cache(partial(context.power, 2))

    def convert(part: int, bits: int) -> decimal.Decimal:
        if bits <= _SAFE_BITS:
            return decimal.Decimal(part)
        half = bits // 2
        high, low = convert(part >> half, bits - half), convert(part & ((1 << half) - 1), half)
        return context.fma(high, power_of_two(half), low)

    return ("-" if n < 0 else "") + str(convert(abs(n), n.bit_length()))


def floor_divide(n: int, d: int) -> tuple[int, int]:
    """Return `divmod(n, d)`."""
    if d.bit_length() <= SCHOOLBOOK_BITS:
        return divmod(n, d)
    if d < 0:
        q, r = floor_divide(-n, -d)
        return q, -r
    if d.bit_count() == 1:
        return n >> d.bit_length() - 1, n & d - 1
    if n < 0:
        q, r = floor_divide(~n, d)
        return ~q, d + ~r
    quotient_bits = n.bit_length() - d.bit_length()
    if quotient_bits <= SCHOOLBOOK_BITS:
        return divmod(n, d)
    spare = d.bit_length() - quotient_bits - 8
    if spare > 0:
        # A short quotient hardly depends on the low bits, so guess without them and correct.
        guess = floor_divide(n >> spare, d >> spare)[0]
        correction, r = divmod(n - guess * d, d)
        return guess + correction, r
    half = quotient_bits // 2
    high, r = floor_divide(n >> half, d)
    low, r = floor_divide(r << half | n & ((1 << half) - 1), d)
    return high << half | low, r


def greatest_common_divisor(m: int, n: int) -> int:
    """Return `math.gcd(m, n)`."""
    if m.bit_length() < n.bit_length():
        m, n = n, m
    if n.bit_length() > SCHOOLBOOK_BITS:
        m = floor_divide(abs(m), abs(n))[1]
    return math.gcd(m, n)


def trailing_zeros(n: int) -> int:
    """Return how many times two divides n, which is not zero."""
    return (n & -n).bit_length() - 1


def integer_power(base: int, exponent: int) -> int:
    """Return `base**exponent`, for an exponent that is not negative."""
    if base & 1 or not base or exponent * base.bit_length() < 2000:
        return int(base**exponent)
    twos = trailing_zeros(base)
    return int((base >> twos) ** exponent) << twos * exponent


def has_root_by_shifting(n: int, degree: int) -> bool:
    """Is n a power of two whose root of that degree is one too?"""
    return n.bit_count() == 1 and (n.bit_length() - 1) % degree == 0


def square_root(n: int) -> tuple[int, int]:
    """Return the square root of n rounded down, and what is left over.

    This is Zimmermann's method, which on long integers takes half the time of `math.isqrt`. The
    root of the upper half of the bits is the upper half of the root, and a division gives the rest.
    """
    if n.bit_length() < _SHORT_ROOT_BITS:
        root = math.isqrt(n)
        return root, n - root * root
    quarter = (n.bit_length() - 1) // 4
    mask = (1 << quarter) - 1
    high, rest = square_root(n >> 2 * quarter)
    low, rest = floor_divide(rest << quarter | n >> quarter & mask, 2 * high)
    root, rest = (high << quarter) + low, (rest << quarter | n & mask) - low * low
    return (root - 1, rest + 2 * root - 1) if rest < 0 else (root, rest)


def integer_root(n: int, degree: int) -> int:
    """Return the greatest integer whose power of that degree is at most n, for n >= 0."""
    if degree == 2 and n.bit_length() < _SHORT_ROOT_BITS:
        return math.isqrt(n)
    if n.bit_length() <= degree:
        return min(n, 1)
    if has_root_by_shifting(n, degree):
        return 1 << (n.bit_length() - 1) // degree
    if degree == 2:
        return square_root(n)[0]
    root_bits = n.bit_length() // degree
    if root_bits < 40:
        root = int(2 ** (math.log2(n) / degree)) + 1
    else:
        # The root of the leading bits is half right, and a step of Newton's method doubles that.
        dropped = max(1, root_bits // 2 - degree.bit_length())
        root = (integer_root(n >> dropped * degree, degree) + 1) << dropped
        root = ((degree - 1) * root + floor_divide(n, root ** (degree - 1))[0]) // degree
    while root**degree > n:
        root -= 1
    return root
