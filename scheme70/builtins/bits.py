"""The basic operations of SRFI 151. Integers are in two's complement, as Python's are."""

import operator
from collections.abc import Callable
from typing import Annotated

from scheme70.builtins.arguments import capped
from scheme70.core.evaluator.primitives import Check, builtin
from scheme70.limits import Meter
from scheme70.numerics.tower import check_size

_Integer = Annotated[int, Check("an exact integer", int)]
# Working on an integer this short is covered by the step that asked for it.
_SHORT_BITS = 256


def _charge(machine: Meter, bits: int) -> None:
    if bits > _SHORT_BITS:
        machine.allocate(bits // 8)


def _declare_fold(name: str, combine: Callable[[int, int], int], unit: int, where: str) -> None:
    def fold(machine: Meter, *i: _Integer) -> int:
        result = unit
        for integer in i:
            _charge(machine, max(result.bit_length(), integer.bit_length()))
            result = combine(result, integer)
        return result

    fold.__doc__ = f"Return the integer whose bits are those that are set in {where}."
    builtin(name, pure=True)(fold)


_declare_fold("bitwise-and", operator.and_, -1, "all the arguments")
_declare_fold("bitwise-ior", operator.or_, 0, "any argument")
_declare_fold("bitwise-xor", operator.xor, 0, "an odd number of the arguments")


@builtin("bitwise-not", pure=True)
def bitwise_not(machine: Meter, i: _Integer) -> int:
    """Return i with every bit flipped."""
    _charge(machine, i.bit_length())
    return ~i


@builtin("arithmetic-shift", pure=True)
def arithmetic_shift(machine: Meter, i: _Integer, count: _Integer) -> int:
    """Return i shifted left by count bits, or right if count is negative."""
    bits = i.bit_length()
    if count <= 0 or not i:
        _charge(machine, bits)
        return i and i >> -max(count, -bits)
    check_size(bits + capped(count))
    _charge(machine, bits + count)
    return i << count


@builtin("bit-count", pure=True)
def bit_count(machine: Meter, i: _Integer) -> int:
    """Return how many bits of i are 1, or if i is negative, how many are 0."""
    _charge(machine, i.bit_length())
    return (~i if i < 0 else i).bit_count()


@builtin("integer-length", pure=True)
def integer_length(machine: Meter, i: _Integer) -> int:
    """Return how many bits i needs, not counting its sign."""
    return (bitwise_not(machine, i) if i < 0 else i).bit_length()
