"""The state of the Python function that is being written."""

import ast
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from scheme70.core.evaluator.cells import Box
from scheme70.core.evaluator.machine import SUSPENDED
from scheme70.core.evaluator.routines import Closure, Routine, Site
from scheme70.core.evaluator.shortcuts import NAMESPACE
from scheme70.core.expander.tree import UNBOUND, Call, GlobalVariable, Loop, Node, Variable
from scheme70.extras.compiler import TooLarge, snippets
from scheme70.extras.compiler.recovery import CallLine, Checkpoint, RedoLine, Unit
from scheme70.extras.compiler.terms import Destination, Facts, Inferences, OpenLoop, Term
from scheme70.values import Value

# Only the walker charges for a frame by its size.
_MAX_SAVED = 100


class CannotInline(Exception):
    """A procedure that was being inlined turned out to need a frame of its own."""


class Emitter(ABC):
    """The modules that translate calls, loops and tests call back into `value` and `deliver`."""

    def __init__(self, unit: Unit, work_left: int, inferences: Inferences) -> None:
        self.unit, self.work_left, self.inferences = unit, work_left, inferences
        self.linker = unit.routine.linker
        self.machine = machine = unit.routine.machine
        #: The function's globals, which is how it gets every constant.
        self.namespace: dict[str, Any] = {
            **NAMESPACE,
            **{"Box": Box, "Closure": Closure, "SUSPENDED": SUSPENDED, "UNBOUND": UNBOUND},
            **{"machine": machine, "save": machine.unwound.append, "recover": unit.recover},
        }
        self._constants: dict[int, Term] = {}
        #: The statements of the block that is being written.
        self.body: list[ast.stmt] = []
        self.variables: dict[Variable, Term] = {}
        self.facts: Facts = frozenset()
        #: How many Python variables are in use. Branches share names, which keeps frames small.
        self.names = 0
        #: The procedure being translated, and then any that are being inlined into it.
        self.routines: list[Routine] = [unit.routine]
        #: It is None after an effect in an inlined procedure, from where nothing can be redone.
        self.checkpoint: Checkpoint | None = None
        self._line = 1
        self.makes_calls = False
        #: A frame is resumed with Python's stack empty.
        self.depth = snippets.literal(0) if unit.site else snippets.name("depth")
        #: The Python loops that are open, from the outermost inwards.
        self.loops: list[OpenLoop] = []
        self.has_loops = False
        #: For each Python variable that starts as one of the function's inputs, which that is.
        self.inputs: dict[str | None, Variable] = {}

    @abstractmethod
    def value(self, node: Node) -> Term: ...

    @abstractmethod
    def deliver(self, node: Node, destination: Destination) -> None: ...

    def site_of(self, node: Call | Loop) -> Site:
        return self.routines[-1].site_of(node)

    @property
    def is_inlining(self) -> bool:
        return len(self.routines) > 1

    def work(self, amount: int) -> None:
        self.work_left -= amount
        if self.work_left < 0:
            raise TooLarge

    def constant(self, value: Value) -> Term:
        if id(value) not in self._constants:
            identifier = f"k{len(self._constants)}"
            self.namespace[identifier] = value
            is_singleton = value is None or type(value) is bool
            code = snippets.literal(value) if is_singleton else snippets.name(identifier)
            self._constants[id(value)] = Term(code, type(value), None, value)
        return self._constants[id(value)]

    def assume(self, variable: GlobalVariable) -> Value:
        """Return a global's value if it can be taken as constant, and otherwise UNBOUND."""
        cell = self.linker.cell(variable)
        cells = [cell]
        while cells[-1].target:
            cells.append(cells[-1].target)
        if cell.value is UNBOUND or any(each.volatile for each in cells):
            return UNBOUND
        for each in cells:
            each.assumed = True
        self.unit.assumed.update(cells)
        return cell.value

    def require_defined(self, variable: GlobalVariable) -> None:
        cell = self.linker.cell(variable)
        if cell.value is UNBOUND:
            self.require_bound(self.constant(cell))

    def require_bound(self, holder: Term) -> None:
        self.require(self.code("holder.value is not UNBOUND", holder=holder), self.redo_line())

    def new_variable(self, kind: type | None = None) -> Term:
        self.names += 1
        return Term(snippets.name(f"v{self.names}"), kind, f"v{self.names}")

    def hold(self, term: Term) -> Term:
        """Return an atom that has the term's value."""
        return term if term.is_atom else self.copy(term)

    def copy(self, term: Term) -> Term:
        held = self.new_variable(term.kind)
        self.body.append(assignment(held, term))
        return held

    def kind_of(self, term: Term) -> type | None:
        if term.kind or not term.name:
            return term.kind
        known = (kind for kind in (int, float, str, list) if (term.name, kind) in self.facts)
        return next(known, None)

    def make_checkpoint(self, node: Node, result: Term | None) -> None:
        """Make a checkpoint: after the node if it has given a result, and otherwise before it.

        Inlined code has no frame that the walker could take over, so there it only ends the last.
        """
        self.checkpoint = None
        if not self.is_inlining:
            self.work(len(self.variables) // 50)
            self.checkpoint = Checkpoint(self.unit, node, result, self.variables.copy())

    def new_line(self, meaning: RedoLine | CallLine) -> int:
        self.unit.lines.append(meaning)
        return len(self.unit.lines) - 1

    def redo_line(self, site: Site | None = None, *, is_guess: bool = False) -> int:
        """Return a line number for code that may fail, and then has had no effect."""
        if self.checkpoint is None:
            raise CannotInline
        meaning = RedoLine(self.checkpoint, site, is_guess)
        if self.unit.lines[self._line] != meaning:
            self._line = self.new_line(meaning)
        return self._line

    def code(self, snippet: str, line: int = 1, /, **holes: Any) -> ast.expr:
        """A hole takes a term or a node, or a list of them."""
        return snippets.expression(snippet, line, _nodes(holes))

    def emit(self, snippet: str, line: int = 1, /, **holes: Any) -> None:
        self.work(5)
        self.body += snippets.statements(snippet, line, _nodes(holes))

    def require(self, test: ast.expr, line: int) -> None:
        self.emit("if not test: raise AssertionError", line, test=test)

    def count_small_objects(self, count: int) -> None:
        if count and self.machine.is_limited:
            self.emit("machine.small_objects += count", count=snippets.literal(count))

    def box(self, term: Term) -> Term:
        box = self.new_variable(Box)
        self.emit("box = Box(); box.value = value", box=box, value=term)
        self.count_small_objects(1)
        return box

    def frame(self, site: Site, changes: dict[Variable, Term] | None = None) -> ast.expr:
        """Return code for the frame that the walker would save at the site."""
        variables = self.variables | changes if changes else self.variables
        saved = [variables[variable] for variable in site.routine.layout.remainder(site.point)[1]]
        if len(saved) > _MAX_SAVED:
            raise TooLarge
        self.work(site.point.size // 4 + len(saved))
        return self.code("(site, *saved)", site=self.constant(site), saved=saved)

    def open_block(self) -> tuple[Any, ...]:
        """Start on statements that may not run, and return what `close_block` needs."""
        outside = self.body, self.facts, self.names, self.checkpoint
        self.body = []
        return outside

    def close_block(self, outside: tuple[Any, ...]) -> tuple[list[ast.stmt], bool]:
        """Return the block's statements, and whether they have an effect."""
        block, last = self.body, self.checkpoint
        self.body, self.facts, self.names, self.checkpoint = outside
        return block, last is not self.checkpoint

    def keep_block(self, outside: tuple[Any, ...]) -> None:
        """End a block that always runs after all, and so keep what it has established."""
        outside[0].extend(self.body)
        self.body = outside[0]


def assignment(target: Term, term: Term) -> ast.stmt:
    return snippets.statements("x = value", 1, {"x": target.code, "value": term.code})[0]


def or_pass(block: Sequence[ast.stmt]) -> Sequence[ast.stmt]:
    return block or snippets.statements("pass", 1, {})


def _nodes(holes: dict[str, Any]) -> dict[str, Any]:
    for key, filler in holes.items():
        if type(filler) is Term:
            holes[key] = filler.code
        elif type(filler) is list:
            holes[key] = [each.code if type(each) is Term else each for each in filler]
    return holes
