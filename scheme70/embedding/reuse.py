"""Serves `Snapshot.call` from forks that have served before, and so are linked and compiled.

A fork can serve again only if nothing could tell it from a new one:

- The variables that it inherited are given back their first values.
- If a call has changed an object that it inherited, it is dropped. Every mutator tells the machine.
- So it is if a call has expanded code or read input, or met an object whose changes nobody notes.
- It waits for as long as the host holds a procedure, a record or an error that leads back to it.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import MethodType
from typing import IO, Any, TypeVar

from scheme70.builtins.hashtables import CustomKeys
from scheme70.core.data.tables import HashTable
from scheme70.core.evaluator.cells import Box, Cell
from scheme70.core.evaluator.copying import Copier
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.routines import Linker
from scheme70.core.expander.tree import GlobalVariable
from scheme70.core.loading.state import State
from scheme70.core.loading.store import Store, WeakList
from scheme70.embedding import names
from scheme70.embedding.engine import Engine
from scheme70.embedding.proxies import SchemeObject
from scheme70.errors import SchemeError
from scheme70.limits import Limits
from scheme70.values import Handle, Procedure, Promise, Record, String, Value

_Result = TypeVar("_Result")
#: Besides pairs, the kinds of objects that cannot change without the machine's being told.
_WATCHED = (
    *(HashTable, Record, Procedure, String, list, bytearray),
    *(Promise, Handle, CustomKeys, tuple, MethodType),
)
_MAX_FORKS = 16
# A fork forgets the rows that it has copied once they come to this many objects. Otherwise it would
# in time have all of every table.
_MAX_OBJECTS_IN_ROWS = 300


class _Copier(Copier):
    def __init__(self, linker: Linker) -> None:
        super().__init__(linker)
        #: The originals of the local variables that it has copied.
        self._boxes: list[Box] = []
        #: Only lazy tables and vectors hold the copies that came after this many, in these rows.
        self._needed = 0
        self._rows: dict[int, dict[Any, Any]] = {}

    def _start_other(self, value: Value, kind: type) -> Value:
        copy = super()._start_other(value, kind)
        if kind is Box:
            self._boxes.append(value)
        elif copy is not value and not isinstance(copy, _WATCHED):
            self.linker.machine.is_changed = True
        return copy

    def finish(self, begin: Callable[[], _Result], rows: Any = None) -> _Result:
        result = super().finish(begin)
        if rows is None:
            self._needed = len(self.copies)
        else:
            self._rows[id(rows)] = rows
        return result

    def forget_all_but(self, count: int) -> None:
        super().forget_all_but(count)
        self._boxes = [box for box in self._boxes if id(box) in self.copies]

    def reset(self) -> None:
        if len(self.copies) > self._needed + _MAX_OBJECTS_IN_ROWS:
            while self._rows:
                self._rows.popitem()[1].clear()
            self.forget_all_but(self._needed)
        for box in self._boxes:
            self.copies[id(box)].value = self.start(box.value)


class _Store(Store):
    copier: _Copier

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.copier = _Copier(self)
        self.machine.inherited = self.copier.originals
        #: For each global that some code assigns, its value in the snapshot.
        self._first_values: dict[Cell, Value] = {}

    def cell(self, variable: GlobalVariable) -> Cell:
        cell = super().cell(variable)
        if cell.volatile and not cell.target:
            self._first_values.setdefault(cell, cell.value)
        return cell

    def _evaluate(self, layout: Layout) -> Value:
        # What the standard library defines outlasts the call, so it counts as inherited too.
        value = super()._evaluate(layout)
        if layout.node.runs_once:
            return self.copier.copy(value)
        self.copier.finish(lambda: self.copier.pair_up(value, value))  # It has nothing to copy.
        return value

    def reset(self) -> None:
        self.copier.reset()
        for cell, value in self._first_values.items():
            cell.value = value


class _State(State):
    store_type = _Store
    store: _Store


class ReusableFork(Engine):
    state_type = _State
    state: _State
    parent: Engine

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._lent: WeakList[SchemeObject | SchemeError] | None = None
        self._cells: dict[str, Cell] = {}
        self._usual_stdout = self.state.stdout.stream
        self._is_fresh = True

    def lend(self, holder: SchemeObject | SchemeError) -> None:
        self._lent = self._lent or WeakList()
        self._lent.append(holder)

    @property
    def is_lent(self) -> bool:
        return self._lent is not None and any(each._engine is self for each in self._lent)

    def look_up(self, name: str) -> Value:
        if name not in self._cells:
            self._cells[name] = self.perform(names.cell_of, self, name)
        return self._cells[name].value

    def begin(self, limits: Limits, stdout: IO[str] | None) -> None:
        self._is_fresh = False
        if limits is not self.limits:
            self.set_limits(limits)
        if stdout is not None:
            self.state.stdout.stream = stdout

    def make_fresh(self) -> bool:
        """Make it the same as a new fork, or return False if that cannot be done."""
        if self._is_fresh:
            return True
        state = self.state
        if self.machine.is_changed or state.open_files or "expander" in vars(state):
            return False
        if state.stdout.closed or state.stderr.closed or not state.stdin.is_untouched():
            return False
        state.store.reset()
        state.keys.start_as(self.parent.state.keys)
        state.random_source.start_as(self.parent.state.random_source)
        state.stdout.stream = self._usual_stdout
        state.stdout.last_char = state.stderr.last_char = "\n"
        self._lent, self._is_fresh = None, True
        return True


class Pool:
    """Any thread may use it, since a deque's operations are atomic."""

    def __init__(self, frozen: Engine) -> None:
        self._frozen = frozen
        self._forks: deque[ReusableFork] = deque(maxlen=_MAX_FORKS)

    @contextmanager
    def fork(self, limits: Limits | None, stdout: IO[str] | None) -> Iterator[ReusableFork]:
        """Lend a fork for one call. It is dropped if anything but a Scheme error ends that."""
        fork = self._used_fork() or ReusableFork.fork_of(self._frozen)
        fork.begin(limits or self._frozen.limits, stdout)
        try:
            yield fork
        except SchemeError as error:
            # If a host function raised it again, a later call could catch what this one raised.
            if error._engine is fork:
                error._engine, error._raised = self._frozen, None
            self._keep(fork)
            raise
        self._keep(fork)

    def _used_fork(self) -> ReusableFork | None:
        for _ in range(len(self._forks)):
            with suppress(IndexError):  # Another thread has taken the last.
                fork = self._forks.pop()
                if fork.is_lent:
                    self._forks.appendleft(fork)
                elif fork.make_fresh():
                    return fork
        return None

    def _keep(self, fork: ReusableFork) -> None:
        if fork.is_lent or fork.make_fresh():
            self._forks.append(fork)
