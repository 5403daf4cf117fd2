"""What happens when compiled code meets something that it did not expect.

A compiled function has one exception handler, and the line that failed says what to do. If it is
a call, the error came from the callee, and goes on its way. Anything else has had no effect since
the last *checkpoint*: the start of the procedure or of a loop turn, or the last effect. So the
walker takes over from there. It gives the right result or the right error, in the right order.

Compiled code has no source text. Its "lines" are the numbers given to the nodes of its syntax tree,
which are indices into `Unit.lines`. Python puts the one that failed in the traceback.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

from scheme70.core.evaluator.cells import Cell
from scheme70.core.evaluator.layout import DEPTH_SLOT, RESULT, Runner, path_to
from scheme70.core.evaluator.primitives import Declaration
from scheme70.core.evaluator.raising import Raised
from scheme70.core.evaluator.routines import Routine, Site, link_and_call, link_and_resume
from scheme70.core.expander.tree import Local, Node, Variable
from scheme70.errors import Abort, SchemeError
from scheme70.extras.compiler.terms import Term
from scheme70.values import Value

_FAULTS = (AssertionError, AttributeError, IndexError, ValueError, SchemeError)


class Checkpoint:
    """The moment before a node is evaluated, or just after it has given `result`."""

    def __init__(
        self, unit: "Unit", node: Node, result: Term | None, variables: dict[Variable, Term]
    ) -> None:
        self.unit, self.node, self.result, self.variables = unit, node, result, variables

    @cached_property
    def _rest(self) -> tuple[Runner, frozenset[Variable]]:
        routine, start = self.unit.routine, Local(RESULT) if self.result else self.node
        rest = routine.layout.rest_after(start, path_to(self.node, self.unit.root))
        return routine.build(rest), rest.uses

    def redo(self, python_variables: dict[str, Any]) -> Callable[[], Value]:
        """Return a function that has the walker do the rest of the procedure."""
        routine = self.unit.routine
        run, needed = self._rest
        slots: list[Value] = [None] * (routine.layout.size + 1)
        # The walker's frames come on top of the compiled function's.
        slots[DEPTH_SLOT] = python_variables.get("depth", 0) + 2
        for variable in needed:
            term = self.result if variable is RESULT and self.result else self.variables[variable]
            slots[routine.layout.slot(variable)] = term.read(python_variables)
        return partial(run, slots)


class RedoLine(NamedTuple):
    """A line with no effect. If it fails, the walker starts again from the checkpoint.

    `is_guess` marks a check of a guessed type, whose failure also discards the unit. `site` is then
    the call to mark as polymorphic, and otherwise the one to name in a trace.
    """

    checkpoint: Checkpoint
    site: Site | None = None
    is_guess: bool = False


class CallLine(NamedTuple):
    """A line that makes a call, or counts a step, at a site."""

    site: Site
    procedure: Term | None = None
    arguments: int = 0
    #: The built-in, if its Python function is called directly.
    declaration: Declaration | None = None


class Unit:
    """A compiled function: a whole procedure, or with a `site` the rest of it from there."""

    function: Callable[..., Value]

    def __init__(self, routine: Routine, site: Site | None) -> None:
        self.routine, self.site = routine, site
        self.root = routine.layout.remainder(site.point)[0] if site else routine.layout.node.body
        #: The cells whose values this code takes to be constant.
        self.assumed: set[Cell] = set()
        #: By line number. Lines count from 1, and the first has nothing to do.
        self.lines: list[RedoLine | CallLine | None] = [None, None]
        self.is_discarded = False

    def recover(self, error: Exception) -> Callable[[], Value] | None:
        """Return a function that gives the procedure's result, or None if the error must go on.

        An error that must first be put in other words is raised from here.
        """
        assert error.__traceback__
        line = self.lines[error.__traceback__.tb_lineno]
        if type(error) is Raised:
            if line and line.site:
                line.site.traced(error)
            return None
        variables = error.__traceback__.tb_frame.f_locals
        is_fault = isinstance(error, _FAULTS) and not isinstance(error, Abort)
        if is_fault and isinstance(line, RedoLine):
            if line.is_guess:
                if line.site:
                    line.site.is_polymorphic = True
                self.routine.deoptimisations += not self.is_discarded
                self.discard()
            return line.checkpoint.redo(variables)
        if isinstance(line, CallLine) and line.procedure:
            procedure = line.procedure.read(variables)
            if line.declaration and isinstance(error, SchemeError):
                line.declaration.claim(error)
            raise line.site.traced_call(error, procedure, line.arguments) from None
        raise (line.site.traced(error) if line and line.site else error) from None

    def discard(self) -> None:
        if self.is_discarded:
            return
        self.is_discarded = True
        routine, site = self.routine, self.site
        assert routine.linker.optimizer and routine.walker_entry
        routine.machine.discards += 1
        # Each wrong guess doubles the wait until the next try, up to a point.
        routine.countdown = routine.linker.optimizer.threshold << min(routine.deoptimisations, 5)
        if site:
            site.code, site.countdown = link_and_resume, routine.countdown
        else:
            routine.code = routine.walker_entry
            # Any number of closures hold this function, so the function itself must change.
            self.function.__code__ = link_and_call.__code__
