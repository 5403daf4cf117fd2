"""Copies Scheme values into Python, with no recursion.

A mutable container is made empty and filled later, which keeps sharing and cycles. A tuple cannot
be, so a vector is built after the vectors directly within it.
"""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from scheme70.core.data.tables import HashTable
from scheme70.embedding import data
from scheme70.embedding.host import HostProcedure
from scheme70.embedding.proxies import (
    SchemeObject,
    SchemePicture,
    SchemeProcedure,
    SchemeRecord,
)
from scheme70.errors import SchemeError
from scheme70.limits import Meter
from scheme70.numerics import ExactComplex
from scheme70.values import (
    NIL,
    Handle,
    Pair,
    Picture,
    Procedure,
    Record,
    String,
    Symbol,
    Value,
    Values,
    split_list,
)

if TYPE_CHECKING:
    from scheme70.embedding.engine import Engine

#: The types that are the same on both sides.
UNCHANGED = frozenset({int, float, bool, complex, Fraction, ExactComplex, Symbol, type(None)})
_TUPLES = (list, Values)
# Python hashes a tuple by recursion, with no check of its depth and no memory of shared parts.
_MAX_KEY_PARTS = 200


def to_python(engine: "Engine", value: Value, meter: Meter) -> Any:
    if type(value) in UNCHANGED:
        return value
    if type(value) is String and type(value.chars) is str:
        return value.chars
    return _Copy(engine, meter).of(value)


class _Copy:
    def __init__(self, engine: "Engine", meter: Meter) -> None:
        self.engine, self.meter = engine, meter
        self.copies: dict[int, Any] = {}
        #: Each empty container, with the Scheme values that are to go in it.
        self.unfilled: list[tuple[Any, list[Value]]] = []

    def of(self, root: Value) -> Any:
        result = self._start(root)
        tables = []
        while self.unfilled:
            container, contents = self.unfilled.pop()
            self.meter.allocate(64 + 64 * len(contents))
            parts = list(map(self._start, contents))
            if type(container) is list:
                container += parts
            elif type(container) is data.Pair:
                container.car, container.cdr = parts
            else:
                tables.append((container, contents[::2], parts))
        # A key can be hashed only when it is complete.
        for table, originals, parts in tables:
            for original, key, value in zip(originals, parts[::2], parts[1::2], strict=True):
                self._check_key(original, key)
                _insert(table, key, value, original)
        return result

    def _start(self, value: Value) -> Any:
        """Return the value's copy, which may not be filled yet."""
        kind = type(value)
        if kind in UNCHANGED:
            return value
        if value is NIL:
            return []
        if id(value) not in self.copies:
            if kind is Pair:
                self._start_pairs(value)
            elif kind in _TUPLES:
                self._build_tuples(value)
            elif kind is HashTable:
                contents = [
                    part for pair in value.entries.values() for part in (pair.car, pair.cdr)
                ]
                self._defer(value, {}, contents)
            else:
                self.copies[id(value)] = self._atom(value)
        return self.copies[id(value)]

    def _atom(self, value: Value) -> Any:
        kind = type(value)
        if kind is String:
            self.meter.allocate(0 if type(value.chars) is str else len(value.chars))
            return str(value)
        if kind is str:
            return data.Char(value)
        if kind is bytearray:
            self.meter.allocate(len(value))
            return bytes(value)
        if kind is Handle or kind is HostProcedure:
            return value.target
        if kind is Picture:
            return SchemePicture(self.engine, value)
        if isinstance(value, Record):
            return SchemeRecord(self.engine, value)
        proxy = SchemeProcedure if isinstance(value, Procedure) else SchemeObject
        return proxy(self.engine, value)

    def _defer(self, original: Value, container: Any, contents: list[Value]) -> None:
        self.copies[id(original)] = container
        self.unfilled.append((container, contents))

    def _start_pairs(self, pair: Value) -> None:
        items, end = split_list(pair)
        self.meter.allocate(64 * len(items))
        if end is NIL:
            self._defer(pair, [], items)
            return
        while type(pair) is Pair and id(pair) not in self.copies:
            self._defer(pair, data.Pair(None, None), [pair.car, pair.cdr])
            pair = pair.cdr

    def _build_tuples(self, root: Value) -> None:
        path = [(root, iter(root))]
        on_path = {id(root)}
        while path:
            vector, rest = path[-1]
            for item in rest:
                if type(item) in _TUPLES and id(item) not in self.copies:
                    if id(item) in on_path:
                        raise SchemeError(
                            "a Python tuple cannot contain itself, as this does:", item
                        )
                    on_path.add(id(item))
                    path.append((item, iter(item)))
                    break
            else:
                self.meter.allocate(64 + 64 * len(vector))
                self.copies[id(vector)] = tuple(map(self._start, vector))
                path.pop()

    def _check_key(self, original: Value, key: Any) -> None:
        parts = [key]
        for part in parts:
            if type(part) is tuple:
                parts += part[: _MAX_KEY_PARTS + 1]
            elif type(part) is data.Pair:
                parts += part.car, part.cdr
            elif not _can_hash(part):
                hint = "a list or a table cannot be hashed; a vector can"
                raise SchemeError("a Python dict cannot have the key", original, hint=hint)
            if len(parts) > _MAX_KEY_PARTS:
                raise SchemeError("a key is too large for a Python dict:", original)
        self.meter.spend(len(parts))


def _insert(table: dict[Any, Any], key: Any, value: Any, original: Value) -> None:
    size = len(table)
    try:
        table[key] = value
    except Exception as failure:  # Comparing two of the host's objects runs its code.
        raise SchemeError("a Python dict cannot have the key", original) from failure
    if len(table) == size:
        raise SchemeError("two keys of a table would be the same in Python:", original)


def _can_hash(value: object) -> bool:
    try:
        hash(value)
    except Exception:
        return False
    return True
