"""Copies Scheme values into Python, with no recursion.

A mutable container is made empty and filled later, which keeps sharing and cycles. A tuple cannot
be, so a vector is built after the vectors directly within it.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from scheme70.core.data.lazy_vectors import VECTORS
from scheme70.core.data.tables import HashTable
from scheme70.embedding import data
from scheme70.embedding.failures import condition
from scheme70.embedding.host import HostProcedure
from scheme70.embedding.policy import UNCHANGED
from scheme70.embedding.proxies import (
    SchemeObject,
    SchemePicture,
    SchemeProcedure,
    SchemeRecord,
)
from scheme70.errors import SchemeError
from scheme70.limits import Meter
from scheme70.values import (
    NIL,
    Handle,
    Pair,
    Picture,
    Procedure,
    Record,
    String,
    Value,
    Values,
    split_list,
)

if TYPE_CHECKING:
    from scheme70.embedding.engine import Engine

_TUPLES = VECTORS | {Values}
# Python hashes a tuple by recursion, with no check of its depth and no memory of shared parts.
_MAX_KEY_PARTS = 200
#: What is in each of the containers that a copy is made of.
_PARTS: dict[type, Callable[[Any], Iterable[Any]]] = {
    list: iter,
    tuple: iter,
    dict: lambda table: chain.from_iterable(table.items()),
    data.Pair: attrgetter("car", "cdr"),
}
_UNFINISHED = object()


def to_python(engine: "Engine", value: Value, meter: Meter) -> Any:
    policy = engine.policy
    if type(value) in policy.unchanged:
        return value
    if type(value) is String and type(value.chars) is str and not policy.choices.convert_back:
        return value.chars
    return _Copy(engine, meter).of([value])[0]


def all_to_python(engine: "Engine", values: Sequence[Value]) -> list[Any]:
    """Convert them together, so that what they share is still shared."""
    return _Copy(engine, engine.machine).of(values)


class _Copy:
    def __init__(self, engine: "Engine", meter: Meter) -> None:
        self.engine, self.meter, self.policy = engine, meter, engine.policy
        self.converts = bool(self.policy.choices.convert_back)
        self.copies: dict[int, Any] = {}
        #: By the id of a part of the copy, what `convert_back` has made of it.
        self.converted: dict[int, Any] = {}
        #: Each empty container, with the Scheme values that are to go in it.
        self.unfilled: list[tuple[Any, list[Value]]] = []

    def of(self, roots: Sequence[Value]) -> list[Any]:
        results = list(map(self._start, roots))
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
        if self.converts and any(self.policy.treatment(kind).back_converter for kind in _PARTS):
            return self._with_containers_converted(results)
        return results

    def _start(self, value: Value) -> Any:
        """Return the value's copy, which may not be filled yet."""
        kind = type(value)
        if kind in self.policy.unchanged:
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
                atom = self._atom(value)
                if self.converts:
                    atom = self._converted(atom)
                    self.converted[id(atom)] = atom
                self.copies[id(value)] = atom
        return self.copies[id(value)]

    def _atom(self, value: Value) -> Any:
        kind = type(value)
        if kind in UNCHANGED:
            return value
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

    def _converted(self, value: Any) -> Any:
        """What a converter returns may have a converter too, but none is applied twice."""
        applied = []
        while (converter := self.policy.treatment(type(value)).back_converter) not in applied:
            applied.append(converter)
            if converter:
                self.meter.charge_no_steps(0)
                try:
                    value = converter(value)
                except Exception as failure:
                    raise condition(self.engine, "convert_back", failure, converter, ()) from None
        return value

    def _with_containers_converted(self, roots: list[Any]) -> list[Any]:
        """Build them again from the inside out, since a converter needs a finished container."""
        done, path = self.converted, [(roots, iter(roots))]
        while True:
            container, rest = path[-1]
            for part in rest:
                if type(part) in _PARTS and id(part) not in done:
                    done[id(part)] = _UNFINISHED
                    path.append((part, iter(_PARTS[type(part)](part))))
                    break
                if done.get(id(part)) is _UNFINISHED:
                    raise SchemeError("convert_back cannot convert a container that is circular")
            else:
                parts = [done.get(id(each), each) for each in _PARTS[type(container)](container)]
                if container is roots:
                    return parts
                done[id(path.pop()[0])] = self._converted(_rebuilt(container, parts))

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
        self.meter.allocate(64 + 64 * len(root))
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
                    self.meter.allocate(64 + 64 * len(item))
                    on_path.add(id(item))
                    path.append((item, iter(item)))
                    break
            else:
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


def _rebuilt(container: Any, parts: list[Any]) -> Any:
    if type(container) is not dict:
        return data.Pair(*parts) if type(container) is data.Pair else type(container)(parts)
    table: dict[Any, Any] = {}
    for key, value in zip(parts[::2], parts[1::2], strict=True):
        _insert(table, key, value, String("that convert_back made"))
    return table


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
