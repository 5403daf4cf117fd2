"""One interpreter's values for all that code names: its globals and its mutable literals."""

from collections.abc import Callable, Iterator
from typing import Generic, TypeVar
from weakref import ref

from scheme70.core.evaluator import walker
from scheme70.core.evaluator.cells import Cell
from scheme70.core.evaluator.continuations import call_nested
from scheme70.core.evaluator.copying import Copier
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.primitives import Declaration, Primitive, first_call
from scheme70.core.evaluator.routines import Optimizer, Routine
from scheme70.core.expander.tree import Global, GlobalVariable, MutableQuote, Quote, TopLevel
from scheme70.core.loading import bundled
from scheme70.core.loading.top_levels import Environment, Exports
from scheme70.limits import Budget, Limits
from scheme70.values import Value

_Item = TypeVar("_Item")


class WeakList(Generic[_Item]):
    """Unlike a `WeakSet`, it runs no Python code when an item dies.

    That is much cheaper, and Python would drop a Ctrl-C that arrived during such code.
    """

    __slots__ = ("_references", "_sweep_at")

    def __init__(self) -> None:
        self._references: list[ref[_Item]] = []
        self._sweep_at = 64

    def append(self, item: _Item) -> None:
        self._references.append(ref(item))
        if len(self._references) > self._sweep_at:
            self._references = [each for each in self._references if each() is not None]
            self._sweep_at = 64 + 2 * len(self._references)

    def __iter__(self) -> Iterator[_Item]:
        return iter([item for each in self._references if (item := each()) is not None])


#: The top level at which every interpreter runs its programs.
MAIN = TopLevel()


class Store:
    """It is the expander's `Globals` and the evaluator's `Linker`.

    A fork's store starts empty, and copies each thing from its `parent` when it is first wanted.
    """

    builtin = staticmethod(bundled.builtin_variable)

    def __init__(
        self,
        machine: Machine,
        optimizer: Optimizer | None,
        instantiate: Callable[[Declaration], Value],
    ) -> None:
        self.machine, self.optimizer, self._instantiate = machine, optimizer, instantiate
        self.main = Environment(MAIN, self, bundled.default_imports())
        #: The environments of the main top level and of those that another interpreter made. One
        #: that this interpreter made is kept on its `TopLevel`, so that it can be freed.
        self.environments = {MAIN: self.main}
        self.bundled_cells: dict[GlobalVariable, Cell] = {}
        #: Its copies of the literals that another interpreter read, or that are bundled.
        self.literals: dict[MutableQuote, Value] = {}
        #: The top levels and the literals that it made itself, for a snapshot to find.
        self.made: WeakList[TopLevel | MutableQuote] = WeakList()
        #: The routines that `link_again` must find.
        self._linked: WeakList[Routine] = WeakList()
        self.watcher: Callable[[Routine], None] | None = None
        self.parent: Store | None = None
        #: Takes values from the parent, and literals from the standard library.
        self.copier = Copier(self)

    # ---- Top levels ----

    def new_environment(self, defaults: Exports) -> Environment:
        top_level = TopLevel()
        top_level.first_environment = environment = Environment(top_level, self, defaults)
        self.made.append(top_level)
        return environment

    def environment(self, top_level: TopLevel) -> Environment:
        if environment := self.environments.get(top_level):
            return environment
        first = top_level.first_environment
        if isinstance(first, Environment) and first.store is self:
            return first
        assert self.parent
        environment = Environment(top_level, self, {})
        environment.inherit(self.parent.environment(top_level), self.copier.copy)
        self.environments[top_level] = environment
        return environment

    def bindings(self, top_level: TopLevel) -> Environment | bundled.Library:
        if top_level is MAIN:
            return self.main
        return top_level if isinstance(top_level, bundled.Library) else self.environment(top_level)

    # ---- Variables ----

    def cell(self, variable: GlobalVariable) -> Cell:
        if cell := self.bundled_cells.get(variable):
            return cell
        if not isinstance(variable, bundled.BundledVariable):
            return self.environment(variable.top_level).cell(variable.key)
        cell = self.bundled_cells[variable] = self._bundled_cell(variable)
        return cell

    def _bundled_cell(self, variable: bundled.BundledVariable) -> Cell:
        if variable.declaration:
            return Cell(self._instantiate(variable.declaration))
        if self.parent and (original := self.parent.bundled_cells.get(variable)):
            return Cell(self.copier.copy(original.value))
        return Cell(self._evaluate(variable.layout())) if variable.entry else Cell()

    def _evaluate(self, layout: Layout) -> Value:
        """Return the value of a definition in the standard library. It is not charged for."""
        node = layout.node
        if node.runs_once and isinstance(node.body, Global):
            return self.cell(node.body.variable).value
        if node.runs_once and isinstance(node.body, Quote):
            return self.literal(node.body)
        closure = Routine(layout, self).closure()
        if not node.runs_once:
            return closure
        return call_nested(self.machine, closure, budget=Budget(Limits(), self.machine.interrupts))

    def builtin_value(self, name: str) -> Value:
        return self.cell(bundled.builtin_variable(name)).value

    def define(self, variable: GlobalVariable, value: Value) -> None:
        self.environment(variable.top_level).define(variable.key, value)

    def expect_change(self, variable: GlobalVariable) -> None:
        self.bindings(variable.top_level).expect_change(variable.key)

    def distrust(self, cell: Cell) -> None:
        cell.volatile = True
        if cell.assumed and self.optimizer:
            cell.assumed = False
            self.optimizer.discard(cell)

    # ---- Literals ----

    def new_literal(self, value: Value) -> MutableQuote:
        self.made.append(node := MutableQuote(value))
        return node

    def literal(self, node: Quote) -> Value:
        if not isinstance(node, MutableQuote):
            return node.value
        if node not in self.literals:
            if self.parent and node in self.parent.literals:
                self.literals[node] = self.copier.copy(self.parent.literals[node])
            elif node.is_bundled:
                self.literals[node] = self.copier.copy(node.value)
            else:
                return node.value
        return self.literals[node]

    # ---- Linking ----

    def link(self, routine: Routine) -> None:
        if routine.walker_entry is None:
            self._linked.append(routine)
        walker.link(routine)
        if self.watcher:
            self.watcher(routine)

    def link_again(self) -> None:
        """Have all code go back to the walker, and be linked afresh when it is next run."""
        self.discard_compiled_code()
        for routine in self._linked:
            routine.forget_runners()

    def count_steps(self) -> None:
        """Have compiled code count its steps as the walker does, from now on."""
        if not self.machine.counts_steps:
            self.machine.counts_steps = True
            self.discard_compiled_code()

    def discard_compiled_code(self) -> None:
        if self.optimizer:
            self.optimizer.discard(None)

    def count_everything(self) -> None:
        """Have all code count what any limit needs, from now on."""
        if self.machine.is_limited:
            return
        self.machine.is_limited = self.machine.counts_steps = True
        self.link_again()
        for cell in self.bundled_cells.values():
            if isinstance(cell.value, Primitive):
                cell.value.code = first_call
