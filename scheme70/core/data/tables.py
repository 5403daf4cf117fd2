"""Hash tables: Python dictionaries, whose keys are made to follow Scheme's equivalences."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from math import isfinite
from sys import getrefcount
from typing import Any, TypeAlias

from scheme70.core.data.equality import BY_VALUE, equal
from scheme70.core.data.lazy_vectors import VECTORS
from scheme70.errors import wrong_type
from scheme70.limits import Meter
from scheme70.numerics.tower import NUMBER_TYPES, ExactComplex, whole_if_possible
from scheme70.values import IMMUTABLE, Handle, Opaque, Pair, Procedure, String, Symbol, Value, cons

#: Returns what stands for a Scheme value as a key of a dictionary.
KeyMaker: TypeAlias = Callable[[Value], Hashable]
_Digest: TypeAlias = Callable[[Hashable], int]

# Hashing looks no further into a key than this, so it ends on cycles and on enormous trees.
_HASHED_PARTS = 1000
_CHECKED_AT_ONCE = 256
BYTES_PER_ENTRY = 160
_UNHASHABLE = (list, bytearray)


class HashTable(Opaque):
    """`entries` holds a pair of key and value under each key's stand-in."""

    __slots__ = ("entries", "equivalence", "hash_function", "is_from_host", "make_key")

    def __init__(self, make_key: KeyMaker, equivalence: Value = None, hash_function: Value = None):
        #: In a fork it may be a `LazyEntries`, which serves as well.
        self.entries: dict[Hashable, Pair] = {}
        self.make_key = make_key
        self.equivalence, self.hash_function = equivalence, hash_function
        #: True if it was a Python mapping, to which `ref-set!` should add strings as keys.
        self.is_from_host = False

    def set(self, meter: Meter, key: Value, value: Value) -> None:
        stand_in = self.make_key(key)
        entry = self.entries.get(stand_in)
        if entry is None:
            meter.allocate(BYTES_PER_ENTRY)
            if type(stand_in) is ComparedKey:
                stand_in.is_stored = True
            self.entries[stand_in] = cons(key, value)
        else:
            entry.cdr = value

    def describe(self) -> str:
        return f"hash-table of {len(self.entries)}"


class ComparedKey:
    """A key with a given hash, which a given function compares with others."""

    __slots__ = ("hash", "is_stored", "same", "value")

    def __init__(self, value: Value, hash: int, same: Callable[[Value, Value], bool]) -> None:
        self.value, self.hash, self.same = value, hash, same
        #: The keys in a table are known to differ, so they can be moved without being compared.
        self.is_stored = False

    def __hash__(self) -> int:
        return self.hash

    def __eq__(self, other: object) -> bool:
        if type(other) is not ComparedKey:
            return NotImplemented
        return not (self.is_stored and other.is_stored) and self.same(self.value, other.value)


def by_identity(value: Value) -> Hashable:
    # The table's entry keeps the value alive, so its id is not reused.
    return (id, id(value)) if isinstance(value, _UNHASHABLE) else value


def is_by_identity(stand_in: object, key: Value) -> bool:
    return stand_in is key or stand_in == (id, id(key))


class Keys:
    """Makes one interpreter's stand-ins for keys. There is a method for each equivalence."""

    def __init__(self, meter: Meter, originals: Mapping[int, Value]) -> None:
        self.meter = meter
        #: An address differs from run to run and from fork to fork, so where only identity counts,
        #: the hash is a serial number. Here, by id, is each object that has one, with its number.
        self.serials: dict[int, tuple[Value, int]] = {}
        self.last_serial, self._sweep_at = 0, 64
        #: In a fork, an object has the number of its original. `originals` is the copier's.
        self.inherited: Keys | None = None
        self._originals = originals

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
        if kind is str:
            return kind, value  # A bare `str` stands only for a string, which `ref` relies on.
        if kind in (bool, float, complex):
            return kind, repr(value)
        return by_identity(value)

    def equal(self, value: Value) -> Hashable:
        kind: Any = type(value)
        if kind is String:
            chars = value.chars
            if len(chars) > 16:
                self.meter.spend(len(chars) >> 4)
                self.meter.allocate(0 if type(chars) is str else len(chars))
            return chars if type(chars) is str else "".join(chars)
        if kind is bytearray:
            self.meter.allocate(len(value))
            return kind, bytes(value)
        if kind is Pair or kind in VECTORS:
            return ComparedKey(value, self._hash_structure(value, hash), self._are_equal)
        if kind is Handle and (code := value.owner.object_hash(value)) is not None:
            return ComparedKey(value, code, self._are_equal)
        return self.eqv(value)

    def caseless(self, value: Value) -> Hashable:
        if type(value) is String:
            self.meter.allocate(2 * len(value.chars))
            return str(value).casefold()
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

    def stable_hash(self, value: Value, stand_in: Hashable) -> int:
        """Return a hash that a program may see, and that is the same in every process."""
        return self._hash(value, stand_in, self._checksum)

    def known_serial(self, value: Value) -> int | None:
        if known := self.serials.get(id(value)):
            return known[1]
        original = self._originals.get(id(value), value)
        return self.inherited.known_serial(original) if self.inherited else None

    def start_as(self, other: "Keys") -> None:
        self.inherited, self.serials, self.last_serial = other, {}, other.last_serial

    def stand_alone(self, copies: Iterable[Value]) -> None:
        """Keep the numbers of all that has been copied, and let go of the originals."""
        for copy in copies if self.last_serial else ():
            value = copy.target if type(copy) is Handle else copy
            if serial := self.known_serial(value):
                self.serials[id(value)] = value, serial
        self.inherited = None

    def _serial(self, value: Value) -> int:
        if serial := self.known_serial(value):
            return serial
        if len(self.serials) > self._sweep_at:
            # A pair cannot be held weakly. So let go of each object that is referred to only by
            # its entry here, and by the argument of `getrefcount`.
            entries = self.serials.items()
            self.serials = {key: each for key, each in entries if getrefcount(each[0]) > 2}
            self._sweep_at = 64 + 2 * len(self.serials)
        self.meter.small_objects += 3
        self.last_serial += 1
        self.serials[id(value)] = value, self.last_serial
        return self.last_serial

    def _checksum(self, stand_in: Hashable) -> int:
        if type(stand_in) is int:
            return stand_in
        if type(stand_in) is Handle:
            is_usual = stand_in.identity == id(stand_in.target)
            return self._serial(stand_in.target if is_usual else stand_in)
        from zlib import crc32

        if type(stand_in) is tuple:
            stand_in = str(list(map(self._checksum, stand_in)))
        text, code = stand_in if type(stand_in) is bytes else str(stand_in), 0
        for start in range(0, len(text), _CHECKED_AT_ONCE):
            self.meter.spend(len(piece := text[start : start + _CHECKED_AT_ONCE]) >> 4)
            code = crc32(ascii(piece).encode(), code)
        return code

    def _hash(self, value: Value, stand_in: Hashable, digest: _Digest) -> int:
        """Python's own digest is salted, so that no script can choose keys that collide."""
        kind = type(value)
        if type(stand_in) is ComparedKey:
            return stand_in.hash if kind is Handle else self._hash_structure(value, digest)
        if kind in IMMUTABLE or kind in BY_VALUE or not is_by_identity(stand_in, value):
            return digest(stand_in)
        return 0 if isinstance(value, Procedure) and value.is_unique else self._serial(value)

    def _are_equal(self, a: Value, b: Value) -> bool:
        self.meter.spend(4)
        return equal(self.meter, a, b)

    def _hash_structure(self, root: Value, digest: _Digest) -> int:
        parts: list[Hashable] = []
        pending = [root]
        while pending and len(parts) < _HASHED_PARTS:
            value = pending.pop()
            kind = type(value)
            if kind is Pair:
                parts.append(0.5)
                pending += value.cdr, value.car
            elif kind is Symbol and digest is hash:
                parts.append(value)
            elif kind in VECTORS:
                parts.append(len(value) + 0.25)
                self.meter.spend(min(len(value), _HASHED_PARTS) >> 4)
                pending += value[:_HASHED_PARTS]
            else:
                # Only the hash is kept, since a stand-in may be a copy of something long.
                parts.append(self._hash(value, self.equal(value), digest))
        self.meter.spend(len(parts))
        return digest(tuple(parts))
