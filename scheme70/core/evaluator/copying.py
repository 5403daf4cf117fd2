"""Copies Scheme values from one interpreter to another, with their sharing and their cycles.

Code is shared, and so is whatever cannot change. All else is copied, and where it mentioned the
old interpreter's machine or routines, the copy mentions the new one's.

A copier remembers what it has copied. So values that are copied at different times still share
what the originals shared, and a fork can put off copying each global until it is used, and each
row of a large table or vector until it is looked up.

Nothing here recurses. A mutable object is first made empty, and filled later. A tuple cannot be,
so it is built after the tuples that are directly within it.
"""

from collections import deque
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from types import FunctionType, GeneratorType, MethodType
from typing import Any, TypeVar

from scheme70.core.data.lazy_tables import LazyEntries, start_entries
from scheme70.core.data.lazy_vectors import LazyVector
from scheme70.core.data.tables import HashTable
from scheme70.core.evaluator.cells import Box
from scheme70.core.evaluator.frames import Resumer
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.machine import IDLE, Extent, Run, Wind
from scheme70.core.evaluator.primitives import Primitive
from scheme70.core.evaluator.raising import Raised
from scheme70.core.evaluator.routines import Closure, Linker, Place, Routine, Site
from scheme70.core.evaluator.shortcuts import Shortcut
from scheme70.core.ports.kinds import Port
from scheme70.errors import Exit, SchemeError
from scheme70.limits import Meter
from scheme70.numerics.tower import ExactComplex
from scheme70.source import Source
from scheme70.values import IMMUTABLE, Opaque, Pair, Record, String, Value, Values

_SHARED = (
    Fraction,
    ExactComplex,
    Resumer,
    Shortcut,
    Source,
    Exit,
    FunctionType,
    type,
    bytes,
    frozenset,
)
_TUPLES = (tuple, Values)
_COPIED_BY_SLOT = (Opaque, Record, Box, Extent, Wind)
# A table or a vector with more rows than this is copied a row at a time.
_FEW_ROWS = 32
_ITEMS_PER_BATCH, _OBJECTS_PER_CHARGE = 1024, 256
# This is for the copy, and for remembering it.
_BYTES_PER_OBJECT = 96

_Result = TypeVar("_Result")


class Uncopyable(Exception):
    """Its argument says what could not be copied, such as "an open file"."""


class Copier:
    def __init__(self, linker: Linker) -> None:
        self.linker = linker
        #: By the id of the original, in the order of their making.
        self.copies: dict[int, Any] = {}
        #: By the id of the copy.
        self.originals: dict[int, Any] = {}
        #: True if the originals will never change, so that their rows can wait.
        self.is_lazy = True
        #: If set, it is charged in place of the machine, which charges nothing between runs.
        self.meter: Meter | None = None
        self._routines: dict[Layout, Routine] = {}
        self._unfilled: deque[tuple[Callable[[Any, Any], None], Any, Any]] = deque()

    def pair_up(self, original: object, counterpart: object) -> None:
        """Have an object of the new interpreter's stand for one of the old one's."""
        self.copies[id(original)] = counterpart
        self.originals.setdefault(id(counterpart), original)

    def copy(self, value: Value) -> Value:
        return self.finish(lambda: self.start(value))

    def finish(self, begin: Callable[[], _Result], rows: Any = None) -> _Result:
        """Call a function that starts some copies, and fill them all. If that is stopped, by a
        limit or an interrupt, nothing half made is left.

        If only a lazy table or vector is going to hold the result, `rows` is where it does.
        """
        count, unfilled = len(self.copies), self._unfilled
        try:
            result = begin()
            while unfilled:
                fill, original, empty = unfilled.popleft()
                fill(original, empty)
        except BaseException:
            unfilled.clear()
            self.forget_all_but(count)
            raise
        return result

    def forget_all_but(self, count: int) -> None:
        copies, originals = self.copies, self.originals
        for _ in range(len(copies) - count):
            address, copy = copies.popitem()
            # Several originals may have one counterpart, which then goes on standing for the first.
            if id(first := originals.pop(id(copy), None)) != address and first is not None:
                originals[id(copy)] = first

    def start(self, value: Value) -> Value:
        """Return the value's copy, which may not be filled yet."""
        kind: Any = type(value)
        if kind in IMMUTABLE:
            return value
        copies, address = self.copies, id(value)
        if (copy := copies.get(address)) is None:
            if address in self.originals:
                return value  # It is this interpreter's own already.
            if kind is String and type(value.chars) is str:
                copy = String(value.chars)
            elif kind is Pair:
                self._unfilled.append((self._fill_pair, value, copy := Pair()))
            else:
                copy = self._start_other(value, kind)
            # This is `pair_up` written out, since it is done for every object.
            copies[address] = copy
            self.originals.setdefault(id(copy), value)
            if not len(copies) % _OBJECTS_PER_CHARGE:
                self._charge(_OBJECTS_PER_CHARGE * _BYTES_PER_OBJECT)
        return copy

    def _start_other(self, value: Value, kind: type) -> Value:
        return (_STARTERS.get(kind) or _starter(kind))(self, value)

    def start_items(self, vector: list[Value]) -> list[Value]:
        items, rest = list[Value](), iter(vector)
        while batch := list(islice(rest, _ITEMS_PER_BATCH)):
            self._charge(8 * len(batch))
            items += batch if IMMUTABLE.issuperset(map(type, batch)) else map(self.start, batch)
        return items

    def _charge(self, size: int) -> None:
        """A fork must stop at the same step as an interpreter that had nothing to copy."""
        if self.meter or self.linker.machine.run is not IDLE:
            (self.meter or self.linker.machine).charge_no_steps(size)

    def _later(self, fill: Callable[[Any, Any], None], original: Any, empty: Any) -> Any:
        self._unfilled.append((fill, original, empty))
        return empty

    def _fill_pair(self, pair: Pair, copy: Pair) -> None:
        copy.car, copy.cdr = self.start(pair.car), self.start(pair.cdr)

    def _vector(self, vector: list[Value]) -> Value:
        if self.is_lazy and len(vector) > _FEW_ROWS and not _is_quick_to_copy(vector):
            return LazyVector(vector, self)
        return self._later(self._fill_vector, vector, [])

    def _fill_vector(self, vector: list[Value], copy: list[Value]) -> None:
        copy += self.start_items(vector)

    def _string(self, string: String) -> String:
        self._charge(8 * len(string.chars))
        return String(string.chars[:])

    def _bytevector(self, bytevector: bytearray) -> bytearray:
        self._charge(len(bytevector))
        return bytevector.copy()

    def _dictionary(self, original: dict[Any, Any]) -> Value:
        def fill(original: dict[Any, Any], copy: dict[Any, Any]) -> None:
            copy.update((self.start(key), self.start(value)) for key, value in original.items())

        return self._later(fill, original, {})

    def _tuple(self, root: tuple[Any, ...]) -> Value:
        pending = [root]
        while pending:
            items = pending[-1]
            inner = [
                each for each in items if type(each) in _TUPLES and id(each) not in self.copies
            ]
            if inner:
                pending += inner
            elif id(pending.pop()) not in self.copies:
                self._charge(_BYTES_PER_OBJECT)
                self.pair_up(items, type(items)(map(self.start, items)))
        return self.copies[id(root)]

    def _slotted(self, original: object) -> Value:
        return self._later(self._fill_slots, original, object.__new__(type(original)))

    def _fill_slots(self, original: object, copy: object) -> None:
        kind: Any = type(original)
        for name in _slots_of(kind):
            setattr(copy, name, self.start(getattr(original, name)))

    def _routine(self, layout: Layout) -> Routine:
        """Return the new interpreter's routine, within those of the procedures around it."""
        unmade = []
        outer: Layout | None = layout
        while outer and outer not in self._routines:
            unmade.append(outer)
            outer = outer.parent
        for each in reversed(unmade):
            around = self._routines[each.parent] if each.parent else None
            self._routines[each] = around.child(each.node) if around else Routine(each, self.linker)
        return self._routines[layout]

    def _closure(self, closure: Closure) -> Value:
        def fill(closure: Closure, copy: Closure) -> None:
            copy.free = self.start(closure.free)

        copy = self._routine(closure.routine.layout).closure()
        return self._later(fill, closure, copy) if closure.free else copy

    def _place(self, place: Place) -> Place:
        routine = self._routine(place.routine.layout)
        if not isinstance(place, Site):
            return Place(routine, place.span)
        return routine.sites.get(place.point) or Site(routine, place.point, place.is_kept_for_trace)

    def _primitive(self, primitive: Primitive) -> Value:
        # It is looked up by name, so that it has the new interpreter's authority.
        return self.linker.builtin_value(primitive.name())

    def _table(self, table: HashTable) -> Value:
        return self._later(self._fill_table, table, object.__new__(HashTable))

    def _fill_table(self, table: HashTable, copy: HashTable) -> None:
        copy.make_key, copy.is_from_host = self.start(table.make_key), table.is_from_host
        copy.equivalence = table.equivalence and self.start(table.equivalence)
        copy.hash_function = table.hash_function and self.start(table.hash_function)
        if self.is_lazy and type(table.entries) is dict and len(table.entries) > _FEW_ROWS:
            copy.entries = LazyEntries(copy, table.entries, self)  # type: ignore[assignment]
        else:
            copy.entries = start_entries(table.entries.items(), self)

    def _error(self, error: SchemeError) -> Value:
        def fill(error: SchemeError, copy: SchemeError) -> None:
            copy.irritants = self.start(error.irritants)

        copy = error._copy()
        copy._engine = copy._raised = None
        return self._later(fill, error, copy)

    def _raised(self, raised: Raised) -> Value:
        def fill(raised: Raised, copy: Raised) -> None:
            copy.payload, copy.has_user_place = self.start(raised.payload), raised.has_user_place
            copy.places = list(map(self.start, raised.places))

        return self._later(fill, raised, Raised(None))

    def _port(self, port: Port) -> Port:
        copy = port.duplicate()
        if copy is None:
            raise Uncopyable(f'the open file "{port.name}"')
        return copy

    def _generator(self, generator: Any) -> Value:
        if generator.gi_frame:
            raise Uncopyable("a continuation into a file that is still being loaded")
        return generator

    def _refuse(self, value: object) -> Value:
        raise Uncopyable("a value that belongs to its own interpreter")


_STARTERS: dict[type, Callable[[Copier, Any], Value]] = {
    list: Copier._vector,
    String: Copier._string,
    bytearray: Copier._bytevector,
    dict: Copier._dictionary,
    tuple: Copier._tuple,
    Closure: Copier._closure,
    Place: Copier._place,
    Primitive: Copier._primitive,
    HashTable: Copier._table,
    Port: Copier._port,
    SchemeError: Copier._error,
    Raised: Copier._raised,
    MethodType: lambda copier, bound: MethodType(bound.__func__, copier.start(bound.__self__)),
    GeneratorType: Copier._generator,
    # A continuation into a host function that has returned can never be entered anyway.
    Run: lambda copier, run: IDLE,
}


@lru_cache(maxsize=256)
def _starter(kind: type) -> Callable[[Copier, Any], Value]:
    """Return what starts the copy of any other type. A class may have its own way, `copied`."""
    if issubclass(kind, _SHARED) or getattr(kind, "is_immutable", False):
        return lambda copier, value: value
    if hasattr(kind, "copied"):
        return lambda copier, value: value.copied(copier.start)
    general = Copier._slotted if issubclass(kind, _COPIED_BY_SLOT) else Copier._refuse
    return next((_STARTERS[base] for base in kind.__mro__ if base in _STARTERS), general)


def _is_quick_to_copy(vector: list[Value]) -> bool:
    return len(vector) <= _ITEMS_PER_BATCH and IMMUTABLE.issuperset(map(type, vector))


@lru_cache(maxsize=256)
def _slots_of(kind: type) -> list[str]:
    names = (name for base in kind.__mro__ for name in vars(base).get("__slots__", ()))
    return [name for name in names if name != "__weakref__"]
