"""How long an operation on long numbers will take, in steps, so that limits can refuse it first."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial

from scheme70.limits import Meter
from scheme70.numerics.powers import power_bits
from scheme70.numerics.tower import MAX_BITS, bit_size

#: Numbers up to this many bits are as quick as any other.
SHORT_BITS = 1024

_EXACT_WITH_EXPONENT = re.compile(r"#.*[esfdl][+-]?0*([0-9]{4,8})(?![0-9])", re.IGNORECASE)
_TRANSCENDENTAL = ["exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "angle", "make-polar"]
SLOW_ON_COMPLEX = frozenset([*_TRANSCENDENTAL, "expt"])
_DIVIDING = ("quotient", "remainder", "modulo", "floor/", "truncate/")
# Working in `precise` takes this long even for short numbers.
_PRECISE_STEPS = 500


def multiplication_cost(shorter: float, longer: float) -> int:
    """Python multiplies by Karatsuba's method, in pieces the size of the shorter factor."""
    return int(longer * max(shorter, 30) ** 0.585) >> 12


def quadratic_cost(shorter: float, longer: float) -> int:
    """This is the cost of a greatest common divisor, and so of any arithmetic on ratios."""
    return int(longer * max(shorter, 30)) >> 16


def estimator(name: str) -> Callable[[Sequence[object]], int]:
    """Return a function that gives the cost of a numeric procedure, from its arguments."""
    if name == "expt":
        return _power_cost
    if name in _TRANSCENDENTAL:
        return _transcendental_cost
    if name == "rationalize":
        # This is Euclid's algorithm too, but in Python.
        return lambda arguments: (bits := max(map(bit_size, arguments))) * (bits + 4096) >> 10
    if name in ("gcd", "lcm", "/"):
        return partial(_pairwise_cost, quadratic_cost)
    if name in ("square", "sqrt", "exact-integer-sqrt", "magnitude"):
        return lambda arguments: _pairwise_cost(multiplication_cost, [*arguments, *arguments])
    if name == "*" or name.endswith(_DIVIDING):
        return partial(_pairwise_cost, multiplication_cost)
    return partial(_pairwise_cost, None)


def _pairwise_cost(on_integers: Callable[[float, float], int] | None, zs: Sequence[object]) -> int:
    """Return the cost of combining the arguments in turn. None means that integers are added."""
    sizes = list(map(bit_size, zs))
    if sum(sizes) < SHORT_BITS:
        return len(sizes) // 8
    cost = on_integers
    if any(size and type(z) is not int for z, size in zip(zs, sizes, strict=True)):
        cost, sizes = quadratic_cost, [2 * size for size in (sizes if sizes[1:] else sizes * 2)]
    if cost is None:
        return len(sizes) * (1 + max(sizes) // SHORT_BITS)
    steps = so_far = 0
    for size in sizes:
        steps += 1 + cost(min(size, so_far), max(size, so_far))
        so_far += size
    return steps


def _transcendental_cost(zs: Sequence[object]) -> int:
    bits = max(map(bit_size, zs))
    if bits <= 53 and all(type(z) in (int, float) for z in zs):
        return 0
    return (
        _PRECISE_STEPS + 16 * min(bits, 8192) * (bits > SHORT_BITS) + 8 * quadratic_cost(bits, bits)
    )


def _power_cost(zs: Sequence[object]) -> int:
    base, exponent = zs
    bits = power_bits(base, exponent)
    if bits > MAX_BITS:
        return 0  # It will be refused at once.
    if type(exponent) is int and type(base) is int:
        return multiplication_cost(bits / 2, bits) + bit_size(exponent) // SHORT_BITS
    return _transcendental_cost(zs) + quadratic_cost(bits, bits)


def writing_cost(z: object) -> int:
    """Return the cost of finding the digits of a number."""
    bits = bit_size(z)
    return multiplication_cost(min(bits, 1 << 16), bits) if bits > 64 else 0


def least_result_bits(name: str, zs: Sequence[object]) -> int:
    """Return about how long the result must be, where that can be far more than any argument."""
    if name == "expt":
        bits = power_bits(*zs)
    else:
        bits = sum(map(bit_size, zs)) * {"*": 1, "square": 2}.get(name, 0)
    return int(bits) if SHORT_BITS < bits <= MAX_BITS else 0


def charge_for_reading(meter: Meter, text: str) -> None:
    """Charge for finding the value of a word that may be a number."""
    bits = 3.4 * len(text)
    if text.startswith("#") and "#e" in text[:4].lower():
        # A few characters can stand for a long number here.
        for part in re.split("(?<=[0-9#.])[+@-]", text):
            if match := _EXACT_WITH_EXPONENT.search("#" + part.rstrip("iI")[-20:]):
                exponent = int(match.group(1))
                # A part that is past the size limit takes no work: it is zero, or is refused.
                if (exponent - len(part)) * math.log2(10) <= MAX_BITS:
                    bits += 3.4 * exponent
    if bits > SHORT_BITS:
        meter.allocate(int(bits) >> 3)
        slow = "/" in text or (text.startswith("#") and "." in text)
        dividing = quadratic_cost(3.4 * len(text), bits) * slow
        meter.spend(dividing + multiplication_cost(bits / 2, bits / 2))
