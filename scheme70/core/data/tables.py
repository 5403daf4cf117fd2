"""Hash tables: Python dictionaries, whose keys are made to follow Scheme's equivalences."""

from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from math import isfinite
from typing import Any, TypeAlias

from scheme70.core.data.equality import BY_VALUE, equal
from scheme70.errors import wrong_type
from scheme70.limits import Meter
from scheme70.numerics.tower import NUMBER_TYPES, ExactComplex, whole_if_possible
from scheme70.values import IMMUTABLE, Handle, Opaque, Pair, String, Symbol, Value, cons

#: Returns what stands for a Scheme value as a key of a dictionary.
KeyMaker: TypeAlias = Callable[[Value], Hashable]

# Hashing looks no further into a key than this, so it ends on cycles and on enormous trees.
_HASHED_PARTS = 1000
_BYTES_PER_ENTRY = 160


class HashTable(Opaque):
    """`entries` holds a pair of key and value under each key's stand-in."""

    __slots__ = ("entries", "equivalence", "hash_function", "is_from_host", "make_key")

    def __init__(self, make_key: KeyMaker, equivalence: Value = None, hash_function: Value = None):
        self.entries: dict[Hashable, Pair] = {}
        self.make_key = make_key
        self.equivalence, self.hash_function = equivalence, hash_function
        #: True if it was a Python mapping, to which `ref-set!` should add strings as keys.
        self.is_from_host = False

    def set(self, meter: Meter, key: Value, value: Value) -> None:
        stand_in = self.make_key(key)
        entry = self.entries.get(stand_in)
        if entry is None:
            meter.allocate(_BYTES_PER_ENTRY)
            self.entries[stand_in] = cons(key, value)
        else:
            entry.cdr = value

    def fill_from(self, other: "HashTable", copy: Callable[[Any], Any]) -> None:
        """Become another interpreter's copy of a table. No key is hashed or compared."""
        self.make_key, self.equivalence = copy(other.make_key), copy(other.equivalence)
        self.hash_function, self.entries = copy(other.hash_function), {}
        self.is_from_host = other.is_from_host
        compared = []
        for stand_in, entry in other.entries.items():
            key, new = entry.car, copy(entry.car)
            if type(stand_in) is ComparedKey:
                twin = ComparedKey(new, stand_in.hash, lambda a, b: False)
                compared.append((twin, copy(stand_in.same)))
                self.entries[twin] = copy(entry)
            elif _is_by_identity(stand_in, key):
                self.entries[_by_identity(new)] = copy(entry)
            else:
                self.entries[stand_in] = copy(entry)
        for twin, same in compared:
            twin.same = same

    def describe(self) -> str:
        return f"hash-table of {len(self.entries)}"


class ComparedKey:
    """A key with a given hash, which a given function compares with others."""

    __slots__ = ("hash", "same", "value")

    def __init__(self, value: Value, hash: int, same: Callable[[Value, Value], bool]) -> None:
        self.value, self.hash, self.same = value, hash, same

    def __hash__(self) -> int:
        return self.hash

    def __eq__(self, other: object) -> bool:
        return type(other) is ComparedKey and self.same(self.value, other.value)


def _by_identity(value: Value) -> Hashable:
    # The table's entry keeps the value alive, so its id is not reused.
    kind: Any = type(value)
    return (kind, id(value)) if kind in (list, bytearray) else value


def _is_by_identity(stand_in: object, key: Value) -> bool:
    return stand_in is key or stand_in == (type(key), id(key))


class Keys:
    """Makes one interpreter's stand-ins for keys. There is a method for each equivalence."""

    def __init__(self, meter: Meter, first_ids: Mapping[int, int]) -> None:
        self.meter = meter
        #: An object that a fork has copied keeps the hash of its original, by way of these. So a
        #: table that a program has built from `hash` still works in the fork.
        self.first_ids = first_ids

    def eqv(self, value: Value) -> Hashable:
        kind: Any = type(value)
        if kind is Symbol or (kind is int and -(2**60) < value < 2**60):
            return value  # type: ignore[no-any-return]
        # Python takes 1, 1.0 and True for one key, and its hashes of long numbers collide easily.
        if kind is int:
            self.meter.allocate(value.bit_length() // 4)
            return int, hex(value)
        if kind in (Fraction, ExactComplex):
            parts = value.as_integer_ratio() if kind is Fraction else (value.real, value.imag)
            return kind, *map(self.eqv, parts)
        if kind in (bool, float, complex):
            return kind, repr(value)
        return _by_identity(value)

    def equal(self, value: Value) -> Hashable:
        kind: Any = type(value)
        if kind is String:
            chars = value.chars
            if len(chars) > 16:
                self.meter.spend(len(chars) >> 4)
                self.meter.allocate(0 if type(chars) is str else len(chars))
            return String, chars if type(chars) is str else "".join(chars)
        if kind is bytearray:
            self.meter.allocate(len(value))
            return kind, bytes(value)
        if kind is Pair or kind is list:
            return ComparedKey(value, self._hash_structure(value), self._are_equal)
        if kind is Handle and (code := value.owner.object_hash(value)) is not None:
            return ComparedKey(value, code, self._are_equal)
        return self.eqv(value)

    def caseless(self, value: Value) -> Hashable:
        if type(value) is String:
            self.meter.allocate(2 * len(value.chars))
            return String, str(value).casefold()
        return self.equal(value)

    def numeric(self, value: Value) -> Hashable:
        """Numbers that are `=` have the same exact value, or the same infinite one."""
        if type(value) not in NUMBER_TYPES:
            raise wrong_type("a number", value)
        if value != value:
            return object()
        parts = [
            whole_if_possible(Fraction(x)) if type(x) is float and isfinite(x) else x
            for x in (value.real, value.imag)
        ]
        return tuple(map(self.eqv, parts))

    def hash_of(self, value: Value, stand_in: Hashable) -> int:
        kind = type(value)
        if kind not in IMMUTABLE and kind not in BY_VALUE and _is_by_identity(stand_in, value):
            return self.first_ids.get(id(value), id(value)) >> 4
        return hash(stand_in)

    def _are_equal(self, a: Value, b: Value) -> bool:
        self.meter.spend(4)
        return equal(self.meter, a, b)

    def _hash_structure(self, root: Value) -> int:
        parts: list[Hashable] = []
        pending = [root]
        while pending and len(parts) < _HASHED_PARTS:
            value = pending.pop()
            kind = type(value)
            if kind is Pair:
                parts.append(0.5)
                pending += value.cdr, value.car
            elif kind is Symbol:
                parts.append(value)
            elif kind is list:
                parts.append(len(value) + 0.25)
                self.meter.spend(min(len(value), _HASHED_PARTS) >> 4)
                pending += value[:_HASHED_PARTS]
            else:
                # Only the hash is kept, since a stand-in may be a copy of something long.
                parts.append(self.hash_of(value, self.equal(value)))
        self.meter.spend(len(parts))
        return hash(tuple(parts))
