"""Decides which code is worth compiling, and when."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from scheme70.core.evaluator.cells import Cell
from scheme70.core.evaluator.routines import Routine, Site
from scheme70.core.loading.store import WeakList
from scheme70.values import Value

if TYPE_CHECKING:
    from scheme70.extras.compiler.recovery import Unit


class Compiler:
    def __init__(self) -> None:
        #: Compiling takes about as long as running code this many times on the walker.
        self.threshold = 150
        self.units: WeakList[Unit] = WeakList()

    def compile(self, routine: Routine, site: Site | None) -> Callable[..., Value] | None:
        """Return an entry point for a procedure, or for the frames that one of its sites saves."""
        # A script that has no hot code never imports the rest of the package.
        from scheme70.extras.compiler.emitter import TooLarge
        from scheme70.extras.compiler.functions import compile_unit

        # The script may have many procedures to compile, and no time left.
        routine.machine.settle()
        try:
            unit = compile_unit(routine, site)
        except (TooLarge, SyntaxError):  # Python allows only twenty nested loops.
            return None
        self.units.append(unit)
        return unit.function

    def discard(self, cell: Cell | None) -> None:
        """Throw away the code that takes the cell to be constant, or with no cell all code."""
        for unit in self.units:
            if cell is None or cell in unit.assumed:
                unit.discard()
