"""Copies Scheme values from one interpreter to another, with their sharing and their cycles.

Code is shared, and so is whatever cannot change. All else is copied, and where it mentioned the
old interpreter's machine or routines, the copy mentions the new one's.

A copier remembers what it has copied. So values that are copied at different times still share
what the originals shared, and a fork can put off copying each global until it is used.

Nothing here recurses. A mutable object is first made empty, and filled later. A tuple cannot be,
so it is built after the tuples that are directly within it.
"""

from collections import deque
from collections.abc import Callable
from fractions import Fraction
from types import FunctionType, GeneratorType, MethodType
from typing import Any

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


class Uncopyable(Exception):
    """Its argument says what could not be copied, such as "an open file"."""


class Copier:
    def __init__(self, linker: Linker) -> None:
        self.linker = linker
        #: By the id of the original. Whoever copies must keep the originals alive.
        self.copies: dict[int, Any] = {}
        #: Maps a copy's id to its earliest original's, so that hashes by identity survive a fork.
        #: `data.tables.Keys` reads it.
        self.first_ids: dict[int, int] = {}
        #: The same, for the interpreter that the originals belong to.
        self.earlier_ids: dict[int, int] = {}
        self._routines: dict[Layout, Routine] = {}
        self._unfilled: deque[tuple[Callable[[Any, Any], None], Any, Any]] = deque()

    def pair_up(self, original: object, counterpart: object) -> None:
        """Have an object that the new interpreter already has stand for one of the old one's."""
        self.copies[id(original)] = counterpart

    def copy(self, value: Value) -> Value:
        copy = self.start(value)
        unfilled = self._unfilled
        while unfilled:
            # An entry stays until it is done, so that an interrupt leaves nothing half made.
            fill, original, empty = unfilled[0]
            fill(original, empty)
            unfilled.popleft()
        return copy

    def start(self, value: Value) -> Value:
        """Return the value's copy, which may not be filled yet."""
        if type(value) in IMMUTABLE:
            return value
        if (copy := self.copies.get(id(value))) is None:
            starter = _STARTERS.get(type(value)) or _starter(type(value))
            copy = self.copies[id(value)] = starter(self, value)
            self.first_ids[id(copy)] = self.earlier_ids.get(id(value), id(value))
        return copy

    def _later(self, fill: Callable[[Any, Any], None], original: Any, empty: Any) -> Any:
        self._unfilled.append((fill, original, empty))
        return empty

    def _pair(self, pair: Pair) -> Pair:
        return self._later(self._fill_pair, pair, Pair())  # type: ignore[no-any-return]

    def _fill_pair(self, pair: Pair, copy: Pair) -> None:
        copy.car, copy.cdr = self.start(pair.car), self.start(pair.cdr)

    def _vector(self, vector: list[Value]) -> Value:
        return self._later(self._fill_vector, vector, [])

    def _fill_vector(self, vector: list[Value], copy: list[Value]) -> None:
        copy[:] = map(self.start, vector)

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
            else:
                self.copies.setdefault(id(pending.pop()), type(items)(map(self.start, items)))
        return self.copies[id(root)]

    def _slotted(self, original: object) -> Value:
        return self._later(self._fill_slots, original, object.__new__(type(original)))

    def _fill_slots(self, original: object, copy: object) -> None:
        for name in _slots_of(type(original)):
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
        def fill(table: HashTable, copy: HashTable) -> None:
            copy.fill_from(table, self.start)

        return self._later(fill, table, object.__new__(HashTable))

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
    Pair: Copier._pair,
    list: Copier._vector,
    String: lambda copier, string: String(string.chars[:]),
    bytearray: lambda copier, bytevector: bytevector.copy(),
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


def _starter(kind: type) -> Callable[[Copier, Any], Value]:
    """Return what starts the copy of any other type. A class may have its own way, `copied`."""
    if issubclass(kind, _SHARED) or getattr(kind, "is_immutable", False):
        return lambda copier, value: value
    if hasattr(kind, "copied"):
        return lambda copier, value: value.copied(copier.start)
    general = Copier._slotted if issubclass(kind, _COPIED_BY_SLOT) else Copier._refuse
    return next((_STARTERS[base] for base in kind.__mro__ if base in _STARTERS), general)


def _slots_of(kind: type) -> list[str]:
    names = (name for base in kind.__mro__ for name in vars(base).get("__slots__", ()))
    return [name for name in names if name != "__weakref__"]
