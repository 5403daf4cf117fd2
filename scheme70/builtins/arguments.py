"""The types that built-ins declare for their arguments, and the checks that they share."""

import operator
from collections.abc import Callable, Iterator, Sized
from itertools import islice, pairwise
from typing import Annotated, Any

from scheme70.core.evaluator.primitives import Check, builtin, checked_as
from scheme70.errors import SchemeError, wrong_type
from scheme70.limits import NEVER, SMALL_OBJECT_BYTES, Meter
from scheme70.values import NIL, Pair, Procedure, String, Symbol, Value, make_list

Index = Annotated[int, Check("a non-negative exact integer", int, "x >= 0")]
Byte = Annotated[int, Check("a byte, from 0 to 255", int, "0 <= x <= 255")]
Char = Annotated[str, Check("a character", str)]
Vector = Annotated[list[Value], Check("a vector", list)]

checked_as("a boolean", bool)
checked_as("a bytevector", bytearray)
checked_as("a pair", Pair)
checked_as("a procedure", Procedure)
checked_as("a string", String)
checked_as("a symbol", Symbol)

#: Work on a list or a string this short is covered by the step that asked for it.
SHORT = 16
#: A walk along a list goes in stretches, and this is the first, which is covered by its step too.
QUICK = range(64)
# Long work is done in batches of this many items, so that the clock can stop it part way.
_BATCH = 2048


def next_stretch(machine: Meter, stretch: range) -> range:
    """Charge for a stretch of a walk along a list, and return the positions in the next.

    A walk has met a cycle if it comes back to the pair that began its stretch. Stretches grow, so
    that one will be longer than any cycle, but slowly, so that little work is done unpaid.
    """
    machine.spend(len(stretch))
    walked = stretch.stop
    return range(walked, walked + walked // 4 + 128)


def split_items(machine: Meter, rest: Value) -> tuple[list[Value], Value]:
    """Return the items of a list and its end: NIL if it is proper, a pair if it is circular."""
    found: list[Value] = []
    mark, stretch = None, QUICK
    while True:
        for _ in stretch:
            if type(rest) is not Pair:
                return found, rest
            found.append(rest.car)
            rest = rest.cdr
            if rest is mark:
                return found, rest
        mark, stretch = rest, next_stretch(machine, stretch)
        machine.borrow(8 * len(found))


def items_of(machine: Meter, items: Value) -> list[Value]:
    """Return the items of a proper list."""
    found, end = split_items(machine, items)
    if end is not NIL:
        raise wrong_type("a list", items)
    return found


def new_list(machine: Meter, items: Any, tail: Value = NIL) -> Value:
    """Return a list of the items in a Python sequence."""
    if len(items) > SHORT:
        return list_from_last(machine, reversed(items), len(items), tail)
    machine.small_objects += len(items)
    return make_list(items, tail)


def list_from_last(machine: Meter, items: Iterator[Value], count: int, tail: Value = NIL) -> Value:
    """Return a list of so many items, which come last first."""
    machine.allocate(count * SMALL_OBJECT_BYTES)
    for left in range(count, 0, -_BATCH):
        machine.spend(batch := min(left, _BATCH))
        for item in islice(items, batch):
            pair = Pair()
            pair.car = item
            pair.cdr = tail
            tail = pair
    return tail


def text_of(machine: Meter, string: String) -> str:
    """Return the characters of a string, charging for one pass over them."""
    chars = string.chars
    if len(chars) > SHORT:
        machine.spend(len(chars) // SHORT)
        if not isinstance(chars, str):
            machine.borrow(len(chars))
    return chars if isinstance(chars, str) else "".join(chars)


def new_string(machine: Meter, text: str) -> String:
    if len(text) > 2 * SHORT:
        machine.allocate(text_bytes(len(text), text))
    else:
        machine.small_objects += 2
    return String(text)


def text_bytes(length: int, *samples: str) -> int:
    """Return the size of a string of that length, made from the characters of the samples."""
    return 60 + length * (1 if all(map(str.isascii, samples)) else 4)


def capped(k: int) -> int:
    """Return a size that is as sure to be refused as k is, but is quick to do arithmetic on."""
    return k if k < NEVER else NEVER


def check_index(k: int, sequence: Sized, noun: str) -> None:
    if k >= len(sequence):
        raise SchemeError(f"index out of range for a {noun} of length {len(sequence)}:", k)


def section(sequence: Sized, start: int, end: int | None) -> slice:
    """Return the slice from start to end, which must lie within the sequence."""
    length = len(sequence)
    end = length if end is None else end
    if not start <= end <= length:
        raise SchemeError(f"start and end are out of range for length {length}:", start, end)
    return slice(start, end)


def items_between(machine: Meter, sequence: Any, start: int, end: int | None) -> Any:
    """Return the items from start to end, only for reading: it may be the sequence itself."""
    if not start and end is None:
        return sequence
    part = section(sequence, start, end)
    count = part.stop - start
    if count == len(sequence):
        return sequence
    if count > SHORT:
        machine.borrow(count * 8 if isinstance(sequence, list) else count)
        machine.spend(count // SHORT)
    return sequence[part]


def copy_into(machine: Meter, target: Any, at: int, source: Any, part: slice) -> None:
    count = part.stop - part.start
    if at + count > len(target):
        raise SchemeError(f"{count} items do not fit in a length of {len(target)} from index", at)
    offsets = range(0, count, _BATCH)
    # Within one sequence, a batch must not overwrite items that are still to be copied.
    for offset in reversed(offsets) if at > part.start else offsets:
        batch = source[part.start + offset : min(part.start + offset + _BATCH, part.stop)]
        machine.spend(len(batch) // SHORT)
        target[at + offset : at + offset + len(batch)] = batch


def fill_section(machine: Meter, target: list[Any], part: slice, item: Value) -> None:
    for at in range(part.start, part.stop, _BATCH):
        count = min(_BATCH, part.stop - at)
        machine.spend(count // SHORT)
        target[at : at + count] = [item] * count


def declare_comparisons(
    prefix: str, noun: str, kind: Any, key: Callable[[Meter, Any], Any]
) -> None:
    """Declare `{prefix}=?`, `{prefix}<?` and their kin, which compare by a key."""
    manner = ", ignoring case" if "-ci" in prefix else ""
    for sign, relation, holds in [
        ("=", "all equal", operator.eq),
        ("<", "in increasing order", operator.lt),
        (">", "in decreasing order", operator.gt),
        ("<=", "in non-decreasing order", operator.le),
        (">=", "in non-increasing order", operator.ge),
    ]:
        compare = _comparison(kind, key, holds)
        compare.__doc__ = f"Are the {noun} {relation}{manner}?"
        builtin(f"{prefix}{sign}?", pure=True)(compare)


def _comparison(
    kind: Any, key: Callable[[Meter, Any], Any], holds: Callable[[Any, Any], bool]
) -> Callable[..., bool]:
    def compare(machine: Meter, a: kind, b: kind, *more: kind) -> bool:
        if not more:
            return holds(key(machine, a), key(machine, b))
        return all(holds(key(machine, x), key(machine, y)) for x, y in pairwise((a, b, *more)))

    return compare
