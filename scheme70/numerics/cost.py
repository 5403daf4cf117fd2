"""What work on long integers costs, so that limits can refuse it before it begins.

Python cannot be stopped in the middle of a multiplication, so the cost has to be foreseen. Sizes
are in bits and costs are in steps. The constants are fitted so that a step of any of these
operations takes about the same time: `python -m benchmarks.costs` shows how well.

An estimate never fails: a bad argument counts as a short number, and the procedure refuses it.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from time import perf_counter
from typing import Any, TypeAlias

from scheme70.limits import Meter
from scheme70.numerics import bignums, tower
from scheme70.numerics.elementary import power_bits
from scheme70.numerics.precise import MAX_ANGLE_BITS
from scheme70.numerics.tower import COMPLEX_TYPES, MAX_BITS, ExactComplex, bit_size

#: Numbers up to this many bits are as quick as any other.
SHORT_BITS = 1024
# Work of fewer steps takes a few milliseconds at most, which no deadline needs to foresee.
_WORTH_TIMING = 50_000
# No machine is slower than this, so work that fits even at this pace needs no measurement.
_MOST_SECONDS_PER_STEP = 1e-6


def charge(meter: Meter, steps: float) -> None:
    """Charge for work that cannot be interrupted, and refuse it if it would end too late."""
    meter.spend(int(steps))
    if steps > _WORTH_TIMING and steps * _MOST_SECONDS_PER_STEP > meter.seconds_left():
        meter.settle(steps * seconds_per_step())


def seconds_per_step() -> float:
    """Measure this machine, by the quickest of a few multiplications that take 2 ms in all."""
    a, b, quickest = 3**12_000, 7**7_000, math.inf
    for _ in range(12):
        start = perf_counter()
        _ = a * b
        quickest = min(quickest, perf_counter() - start)
    return quickest / multiplication_cost(a.bit_length(), b.bit_length())


def linear_cost(bits: float) -> int:
    """This is the cost of adding, shifting, copying or comparing."""
    return int(bits) >> 11


def multiplication_cost(a: float, b: float) -> int:
    """Python multiplies by Karatsuba's method, in pieces the size of the shorter factor."""
    shorter, longer = (a + 60, b) if a < b else (b + 60, a)
    return int(longer * (shorter / 110_000 if shorter < 2800 else shorter**0.585 / 4096))


def long_division_cost(n: float, d: float) -> int:
    """This is the cost of Python's own division."""
    return int(max(n - d, 0) * (d + 200) / 69_000) + linear_cost(n)


def division_cost(n: float, d: float) -> int:
    """This is the cost of `bignums.floor_divide`."""
    q = max(n - d, 0)
    if q < bignums.SCHOOLBOOK_BITS or d < bignums.SCHOOLBOOK_BITS:
        return long_division_cost(n, d)
    return 3 * multiplication_cost(min(q, d), q) + multiplication_cost(q, d)


def quadratic_cost(a: float, b: float) -> int:
    """This is the cost of a greatest common divisor, and so of putting a ratio in lowest terms."""
    shorter, longer = (a, b) if a < b else (b, a)
    return long_division_cost(longer, shorter) + int(shorter * (shorter + 6000) / 115_000)


def power_cost(bits: float) -> int:
    """Return the cost of reaching a number of that size by repeated squaring."""
    return multiplication_cost(bits / 2, bits / 2)


def writing_cost(z: object, radix: object = 10) -> int:
    """Return the cost of finding the digits of a number."""
    if bit_size(z) <= 64:
        return 0
    sizes = [n.bit_length() for n in tower.integers_within(z)]
    if radix != 10:
        return sum(sizes) // 100
    # The decimal module multiplies the longest numbers in nearly linear time.
    return int(
        sum(min(bits**1.5 / 640, bits * math.log2(bits + 1) ** 3 / 11_500) for bits in sizes)
    )


# ---- The procedures ----

#: The bits in a numerator and in a denominator. An integer's denominator has none.
_Size: TypeAlias = tuple[float, float]

# Working in `precise` takes this long even for short numbers.
_PRECISE_STEPS = 500
# A factor counts as no longer than this for each bit that is set in it.
_BITS_PER_ONE = 8000
# Below this, a greatest common divisor is too quick to be worth a closer look.
_LONG_DIVISOR_BITS = 50_000
_ELEMENTARY = ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "angle", "make-polar")
#: These are slow even on a short ratio or a complex double.
ALWAYS_ESTIMATED = frozenset([*_ELEMENTARY, "expt", "rationalize"])


def _size(z: Any) -> _Size:
    kind = type(z)
    if kind is int:
        return z.bit_length(), 0
    if kind is Fraction or (kind is float and math.isfinite(z)):
        top, bottom = z.as_integer_ratio()
        return top.bit_length(), bottom.bit_length() - 1
    if kind in COMPLEX_TYPES:
        (p, q), (r, s) = _size(z.real), _size(z.imag)
        return max(p, r), max(q, s)
    return 0, 0


def _parts(z: object) -> int:
    return 2 if type(z) in COMPLEX_TYPES else 1


def _cross_products(x: _Size, y: _Size) -> float:
    return multiplication_cost(x[0], y[1]) + multiplication_cost(x[1], y[0])


def _adding(x: _Size, y: _Size) -> float:
    # There is a second divisor to find if the denominators share a factor, so allow for that.
    return _cross_products(x, y) + 1.5 * quadratic_cost(min(x[1], y[1]), max(*x, *y))


def _multiplying(x: _Size, y: _Size) -> float:
    (p, q), (r, s) = x, y
    return quadratic_cost(p, s) + quadratic_cost(q, r) + _cross_products(x, (s, r))


def _linear(*zs: object) -> float:
    return linear_cost(sum(map(bit_size, zs)))


def _sum(a: object, b: object = 0) -> float:
    if type(a) is int and type(b) is int:
        return linear_cost(a.bit_length() + b.bit_length())
    return min(_parts(a), _parts(b)) * _adding(_size(a), _size(b))


def _product(a: object, b: object = 1) -> float:
    if type(a) is int and type(b) is int:
        m, n = a.bit_length(), b.bit_length()
        if m < _BITS_PER_ONE or n < _BITS_PER_ONE:
            return multiplication_cost(m, n)
        # Karatsuba's method skips pieces that are zero, so a factor with few bits set is quick.
        ones = min(a.bit_count(), b.bit_count())
        return multiplication_cost(min(m, n, ones * _BITS_PER_ONE), max(m, n))
    x, y, products = _size(a), _size(b), _parts(a) * _parts(b)
    size = x[0] + y[0], x[1] + y[1]
    return products * _multiplying(x, y) + (2 * _adding(size, size) if products == 4 else 0)


def _square(z: object) -> float:
    return _product(z, z) * (0.65 if type(z) is int else 1)


def _ratio(a: object, b: object = None) -> float:
    x, y = (_size(1), _size(a)) if b is None else (_size(a), _size(b))
    if _parts(a if b is None else b) == 1:
        return _parts(a) * _multiplying(x, y[::-1])
    # Both are multiplied by the conjugate of the divisor, whose norm then divides each part.
    top, norm = (x[0] + y[0] + x[1] + y[1], 2 * (x[1] + y[1])), (2 * sum(y), 4 * y[1])
    return _product(a, b) + _square(b) / 2 + 2 * _multiplying(top, norm[::-1])


def _quotient(a: object, b: object) -> float:
    if type(a) is int and type(b) is int:
        return _linear(a, b) if b.bit_count() == 1 else division_cost(*map(bit_size, (a, b)))
    (p, q), (r, s) = x, y = _size(a), _size(b)
    reducing = quadratic_cost(min(p + s, q + r), q + s)
    return _cross_products(x, y) + division_cost(p + s, q + r) + reducing


def _common_divisor(*zs: object) -> float:
    if len(zs) == 2:
        (p, q), (r, s) = map(_size, zs)
        if p and r:
            return 1.5 * (quadratic_cost(p, r) + quadratic_cost(q, s))
    bits = sum(sum(_size(z)) for z in zs)
    return quadratic_cost(bits, bits)


def _comparison(*zs: object) -> float:
    """No comparison takes longer than one with the longest of the numbers would."""
    *others, longest = map(_size, sorted(zs, key=bit_size))
    return sum(_cross_products(size, longest) for size in others) + len(zs) // 2


def _rounding(x: object) -> float:
    return long_division_cost(*_size(x)) if type(x) is Fraction else _linear(x)


def _root(z: object, degree: int = 2) -> float:
    if type(z) is ExactComplex:
        return _elementary("sqrt", z)
    if type(z) is int and bignums.has_root_by_shifting(z, degree):
        return 8 * _linear(z)
    return sum((4 if degree == 2 else 6) * power_cost(bits) for bits in _size(z))


def _magnitude(z: object) -> float:
    if type(z) is not ExactComplex:
        return _linear(z)
    top, bottom = _size(z)
    return _square(z) / 2 + 6 * multiplication_cost(top + bottom, top + bottom)


def _rationalizing(x: object, y: object) -> float:
    # This is Euclid's algorithm, in Python, on the ends of the interval.
    (p, q), (r, s) = _size(x), _size(y)
    # It stops once the denominator is as fine as the tolerance.
    depth = max(0, min(q, s - r) if r else q)
    ends = 2 * _adding((p, q), (r, s)) + long_division_cost(p + s, q + s)
    return _PRECISE_STEPS + ends + depth * (q + s + 4096) / 1200


def _elementary(name: str, *zs: Any) -> float:
    """Return the cost of a function that `precise` works out."""
    if all(type(z) in (int, float) and bit_size(z) <= 53 for z in zs):
        return 0
    bits = sum(n.bit_length() for z in zs if bit_size(z) for n in tower.integers_within(z))
    steps: float = _PRECISE_STEPS * len(zs) + 32 * linear_cost(bits)
    is_complex = any(type(z) in COMPLEX_TYPES for z in zs)
    # One long real number is soon rounded, but two are first combined exactly.
    if is_complex:
        steps += 3 * quadratic_cost(bits, bits)
    elif len(zs) == 2 or name in ("asin", "acos"):
        steps += quadratic_cost(bit_size(zs[0]), bit_size(zs[-1]))
    if name in ("sin", "cos", "tan", "make-polar") or (is_complex and name in ("exp", "expt")):
        # Reducing an angle takes as many bits of pi as the angle has before its point.
        top, bottom = _size(zs[-1])
        steps += min(max(top - bottom, 0), MAX_ANGLE_BITS) ** 2 // 100
    return steps


def _power(base: Any, exponent: Any) -> float:
    if power_bits(base, exponent) > MAX_BITS:
        return 0  # It will be refused at once.
    if type(exponent) is int and type(base) in (int, Fraction, ExactComplex):
        return _whole_power(base, exponent) + _linear(exponent)
    steps = _elementary("expt", base, exponent)
    if type(exponent) is Fraction:
        # If the base has an exact root, that is raised to the power of the numerator.
        steps += _root(base, exponent.denominator)
        return steps + (_whole_power(base, exponent) if bit_size(base) else 0)
    if type(base) is ExactComplex and tower.is_integer(exponent) and abs(exponent) <= 16:
        return steps + _whole_power(base, exponent)
    return steps


def _whole_power(base: Any, exponent: Any) -> float:
    n, inverted = abs(exponent), exponent.real < 0
    if type(base) is Fraction:
        return sum(_whole_power(part, n) for part in base.as_integer_ratio())
    bits = power_bits(base, Fraction(n) if type(n) is float else n)
    if not bits:
        return 0
    if type(base) is int:
        # Factors of two are shifted in afterwards.
        odd = base >> bignums.trailing_zeros(base)
        odd_bits = power_bits(odd, n)
        last_factor = multiplication_cost(odd.bit_length(), odd_bits) if n > 2 else 0
        return power_cost(odd_bits) + last_factor + linear_cost(bits)
    denominators = {base.real.denominator, base.imag.denominator} - {1}
    if not denominators and not inverted:
        return _PRECISE_STEPS + 7 * power_cost(bits)
    bits *= max(1, len(denominators))
    return _PRECISE_STEPS + (14 if inverted and denominators else 7) * quadratic_cost(bits, bits)


_GROUPS: dict[str, Callable[..., float]] = {
    "+ - 1+ 1-": _sum,
    "*": _product,
    "square": _square,
    "/": _ratio,
    "quotient truncate-quotient floor-quotient truncate/ floor/": _quotient,
    "remainder truncate-remainder floor-remainder modulo": _quotient,
    "gcd lcm": _common_divisor,
    "< > <= >= max min": _comparison,
    "floor ceiling truncate round": _rounding,
    "exact-floor exact-ceiling exact-truncate exact-round": _rounding,
    "sqrt exact-integer-sqrt": _root,
    "magnitude": _magnitude,
    "rationalize": _rationalizing,
    "expt": _power,
    **{name: partial(_elementary, name) for name in _ELEMENTARY},
}
#: Any other procedure takes linear time.
_ESTIMATES = {name: estimate for names, estimate in _GROUPS.items() for name in names.split()}


def charge_for(meter: Meter, name: str, zs: tuple[Any, ...]) -> None:
    """Charge for the time of a procedure. `+`, `-`, `*` and `/` take two arguments at most here."""
    if name in ("/", "gcd", "lcm") and len(zs) == 2 and type(zs[0]) is type(zs[1]) is int:
        _charge_for_euclid(meter, name, *zs)
    else:
        charge(meter, _ESTIMATES.get(name, _linear)(*zs))


def _charge_for_euclid(meter: Meter, name: str, a: int, b: int) -> None:
    """Charge for a greatest common divisor, which one division often shows to be quick."""
    a, b = (abs(a), abs(b)) if a.bit_length() > b.bit_length() else (abs(b), abs(a))
    m, n = a.bit_length(), b.bit_length()
    if n < _LONG_DIVISOR_BITS:
        charge(meter, quadratic_cost(m, n))
    else:
        charge(meter, 2 * _quotient(a, b))
        charge(meter, quadratic_cost(n, bignums.floor_divide(a, b)[1].bit_length()))
    if name == "lcm":
        charge(meter, _product(a, b))


def result_bits(name: str, zs: tuple[Any, ...]) -> int:
    """Return about how long the result will be, where that can be far more than any argument."""
    if name == "expt":
        bits = power_bits(*zs)
    elif name == "*" or name == "square":
        bits = sum(map(bit_size, zs)) * (1 if name == "*" else 2)
    else:
        return 0
    return int(bits) if SHORT_BITS < bits <= MAX_BITS else 0
