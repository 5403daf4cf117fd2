"""What work on long integers costs, so that limits can refuse it before it begins.

Python cannot be stopped in the middle of a multiplication, so the cost has to be foreseen. Sizes
are in bits and costs are in steps. The constants are fitted so that a step of any of these
operations takes about the same time: `python -m benchmarks.costs` shows how well.
"""

import math
from time import perf_counter

from scheme70.limits import Meter
from scheme70.numerics.bignums import SCHOOLBOOK_BITS
from scheme70.numerics.tower import bit_size, integers_within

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
    if q < SCHOOLBOOK_BITS or d < SCHOOLBOOK_BITS:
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
    sizes = [n.bit_length() for n in integers_within(z)]
    if radix != 10:
        return sum(sizes) // 100
    # The decimal module multiplies the longest numbers in nearly linear time.
    return int(
        sum(min(bits**1.5 / 640, bits * math.log2(bits + 1) ** 3 / 11_500) for bits in sizes)
    )
