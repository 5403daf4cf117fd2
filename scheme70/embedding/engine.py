"""A runtime that Python can call into: one thread at a time, with errors made fit to be seen."""

from collections.abc import Callable
from threading import RLock
from typing import Any
from weakref import WeakValueDictionary

import scheme70.embedding.python_library  # noqa: F401  It declares built-ins.
from scheme70.builtins import output
from scheme70.embedding.host import HostProcedure
from scheme70.embedding.reports import report
from scheme70.embedding.to_python import UNCHANGED, to_python
from scheme70.embedding.to_scheme import READY, to_scheme
from scheme70.errors import Exit, Interrupted, SchemeError
from scheme70.evaluator.control import Uncaught, call, stack_exhausted
from scheme70.evaluator.machine import IDLE, Run
from scheme70.evaluator.runs import advance
from scheme70.files import read_source
from scheme70.limits import Budget
from scheme70.loading import programs
from scheme70.runtime import Runtime
from scheme70.values import Procedure, Value


class Engine(Runtime):
    """Its values are Scheme's own, except where a method says that it converts them."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.lock = RLock()
        #: By the id of the callable.
        self.host_procedures: WeakValueDictionary[int, HostProcedure] = WeakValueDictionary()
        #: How many of the interrupts so far have stopped a call.
        self.interrupts_taken = 0

    def to_scheme(self, value: Any) -> Value:
        return to_scheme(self, value)

    def to_python(self, value: Value) -> Any:
        return to_python(self, value, self)

    def arguments_to_python(self, arguments: tuple[Value, ...]) -> tuple[Any, ...]:
        """Convert them together, so that what they share is still shared."""
        if UNCHANGED.issuperset(map(type, arguments)):
            return arguments
        if len(arguments) == 1:
            return (self.to_python(arguments[0]),)
        return self.to_python(list(arguments))  # type: ignore[no-any-return]

    def perform(
        self,
        function: Callable[..., Value],
        *arguments: Any,
        finish: Callable[[Value], Any] | None = None,
    ) -> Any:
        """Call the function as the start of a new run, and return what `finish` makes of that."""
        with self.lock:
            outer = None if self.run is IDLE else self.run
            budget = self.budget if outer else Budget(self.limits, self.interrupts)
            run = Run((function, arguments), budget, outer)
            run.finish = finish
            return self.advance(run)

    def advance(self, run: Run) -> Any:
        """Go on with a run. The caller holds the lock."""
        try:
            value = advance(self, run)
        except Uncaught as uncaught:
            error = report(self, uncaught.raised)
        except RecursionError:
            error = stack_exhausted()
        else:
            if self.open_files and not run.outer:
                self.flush_files()
            return value
        if isinstance(error, Interrupted):
            self.interrupts_taken = self.interrupts
        run.frames = None
        if self.open_files and not run.outer:
            try:
                self.flush_files()
            except SchemeError as failure:
                if isinstance(error, Exit):
                    raise
                error.hint = f"after that, {failure.message}"
        raise error

    def apply(self, procedure: Procedure, arguments: tuple[Any, ...]) -> Any:
        """Call a procedure, converting its arguments from Python and its result to Python."""
        return self.perform(self._apply, procedure, arguments, finish=self.to_python)

    def _apply(self, procedure: Procedure, arguments: tuple[Any, ...]) -> Value:
        if not READY.issuperset(map(type, arguments)):
            arguments = self.to_scheme(arguments)
        return call(procedure, 0, arguments)

    def write(self, value: Value) -> None:
        """Write a value to the standard output, as part of the current run."""
        output.write(self, value, self.output.default)

    def start_text(self, text: str, name: str) -> Value:
        """Make a text the program of the current run."""
        return programs.start(self, programs.program_source(self, name, text, is_file=False))

    def start_file(self, path: str) -> Value:
        """Make a file the program of the current run. It needs no authority."""
        text = read_source(path, self.encoding, self)
        return programs.start(self, programs.program_source(self, path, text, is_file=True))
