"""The basic operations of SRFI 14's character sets.

A set is a sorted tuple of *bounds*: the code point at which each of its ranges starts, and then the
one just after that range. So a character is in the set if an odd number of bounds are at or below
it. No set ever changes, and none holds a surrogate, which is no character.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import chain, groupby
from unicodedata import category

from scheme70.builtins import characters
from scheme70.builtins.arguments import Char, Index, new_string, text_of
from scheme70.builtins.predicates import declare_predicate
from scheme70.core.evaluator.primitives import builtin, checked_as
from scheme70.errors import SchemeError
from scheme70.limits import Meter
from scheme70.values import Opaque, String, Symbol, Value

_Bounds = tuple[int, ...]
_EVERY_CHARACTER = 0, 0xD800, 0xE000, 0x110000
# Unicode has assigned nothing else but private use, so no standard set need look further.
_ASSIGNED = range(0xD800), range(0xE000, 0x34000), range(0xE0000, 0xE0200)
_BYTES_PER_BOUND = 40


class CharSet(Opaque):
    is_immutable = True

    def __init__(self, bounds: _Bounds) -> None:
        self.bounds = bounds

    def contains(self, char: str) -> bool:
        return bisect_right(self.bounds, ord(char)) % 2 == 1

    def describe(self) -> str:
        return "char-set"


class _StandardSet(CharSet):
    """Asks a predicate. Finding the bounds takes a search of Unicode, so that is put off.

    The search is made once in a process, and like loading a library, it is charged to nobody.
    """

    def __init__(self, test: Callable[[str], bool]) -> None:
        self.test = test

    def contains(self, char: str) -> bool:
        return self.test(char)

    @cached_property
    def bounds(self) -> _Bounds:  # type: ignore[override]
        return _bounds_of(map(ord, filter(self.test, map(chr, chain(*_ASSIGNED)))))


checked_as("a character set", CharSet)
declare_predicate("char-set?", "a character set", CharSet)

_STANDARD: dict[str, Callable[[str], bool]] = {
    "lower-case": characters.is_lower_case,
    "upper-case": characters.is_upper_case,
    "title-case": lambda char: category(char) == "Lt",
    "letter": characters.is_alphabetic,
    "digit": characters.is_numeric,
    "letter+digit": lambda char: characters.is_alphabetic(char) or characters.is_numeric(char),
    "graphic": lambda char: category(char)[0] in "LMNPS",
    "printing": lambda char: category(char)[0] in "LMNPS" or characters.is_whitespace(char),
    "whitespace": characters.is_whitespace,
    "iso-control": lambda char: category(char) == "Cc",
    "punctuation": lambda char: category(char)[0] == "P",
    "symbol": lambda char: category(char)[0] == "S",
    "blank": lambda char: char == "\t" or category(char) == "Zs",
}
_STANDARD_SETS = {name: _StandardSet(test) for name, test in _STANDARD.items()}


def _bounds_of(rising_codes: Iterable[int]) -> _Bounds:
    bounds: list[int] = []
    for code in rising_codes:
        if bounds and bounds[-1] == code:
            bounds[-1] += 1
        else:
            bounds += code, code + 1
    return tuple(bounds)


@builtin("%char-set-covered", pure=True)
def covered(machine: Meter, least: Index, most: Index, one: CharSet, other: CharSet) -> CharSet:
    """Return the characters that are in at least so many of the two sets, and at most so many."""
    a, b = one.bounds, other.bounds
    machine.allocate(_BYTES_PER_BOUND * (len(a) + len(b)))
    machine.spend(len(a) + len(b))
    bounds: list[int] = []
    for code, _ in groupby(sorted(a + b)):
        is_wanted = least <= bisect_right(a, code) % 2 + bisect_right(b, code) % 2 <= most
        if is_wanted != len(bounds) % 2:
            bounds.append(code)
    return CharSet(tuple(bounds))


@builtin("%standard-char-set")
def standard_set(name: Symbol) -> CharSet:
    return _STANDARD_SETS[name.name]


@builtin("char-set-contains?", pure=True)
def contains(char_set: CharSet, char: Char) -> bool:
    """Is the character in the set?"""
    return char_set.contains(char)


@builtin("char-set-size", pure=True)
def size(machine: Meter, char_set: CharSet) -> int:
    """Return the number of characters in the set."""
    machine.spend(len(char_set.bounds) // 16)
    return sum(char_set.bounds[1::2]) - sum(char_set.bounds[::2])


@builtin("char-set-hash", pure=True)
def hash_(machine: Meter, char_set: CharSet, bound: Index = 0) -> int:
    """Return a number below the bound that is the same for sets that are char-set=."""
    machine.spend(len(char_set.bounds) // 16)
    return hash(char_set.bounds) % 2**32 % (bound or 2**32)


@builtin("char-set->string", pure=True)
def to_string(machine: Meter, char_set: CharSet) -> String:
    """Return a string of the set's characters, in order."""
    count = size(machine, char_set)
    machine.spend(count)
    machine.allocate(_BYTES_PER_BOUND * count)
    ranges = map(range, char_set.bounds[::2], char_set.bounds[1::2])
    return new_string(machine, "".join("".join(map(chr, each)) for each in ranges))


@builtin("%string->char-set", pure=True)
def from_string(machine: Meter, string: String) -> CharSet:
    text = text_of(machine, string)
    machine.spend(len(text))
    machine.allocate(4 * _BYTES_PER_BOUND * min(len(text), _EVERY_CHARACTER[-1]))
    return CharSet(_bounds_of(sorted(map(ord, set(text)))))


@builtin("%range->char-set", pure=True)
def from_range(machine: Meter, start: Index, end: Index, must_exist: Value) -> CharSet:
    if start > end:
        raise SchemeError("a range of characters starts after its end:", start, end)
    made = covered(machine, 2, 2, CharSet(_EVERY_CHARACTER), CharSet((start, end)))
    if must_exist is not False and start < end and made.bounds != (start, end):
        raise SchemeError("some numbers in this range stand for no character:", start, end)
    return made


@builtin("%char-set-next", pure=True)
def next_code(char_set: CharSet, code: Index) -> int | bool:
    """Return the first code point in the set that is not below the given one, or #f."""
    index = bisect_right(bounds := char_set.bounds, code)
    return code if index % 2 else index < len(bounds) and bounds[index]
