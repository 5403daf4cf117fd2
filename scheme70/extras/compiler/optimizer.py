"""Decides which code is worth compiling, and when."""

from typing import TYPE_CHECKING

from scheme70.core.evaluator.cells import Cell
from scheme70.core.evaluator.routines import NEVER_HOT, Routine, Site
from scheme70.core.loading.store import WeakList
from scheme70.errors import LimitExceeded
from scheme70.extras.compiler import TooLarge
from scheme70.limits import Budget, Limits

if TYPE_CHECKING:
    from scheme70.extras.compiler.recovery import Unit


# How long to count again, when too little of Python's stack was left to compile on.
_UNTIL_THERE_IS_ROOM = 2000
_COPYING = Limits(allocation=500_000)
# A loop must turn this many thresholds more, and one more for every few calls in its procedure.
_LEAST_LOOP_DELAY, _MOST_LOOP_DELAY, _CALLS_PER_DELAY = 4, 34, 8


class Compiler:
    """The walker's `Optimizer`."""

    def __init__(self, threshold: int) -> None:
        self.threshold = threshold
        self.units: WeakList[Unit] = WeakList()

    def offer(self, routine: Routine, site: Site | None, is_looping: bool) -> bool:
        if not (site and is_looping):
            return self._compile(routine, site)
        # The routine's countdown goes on below zero while the loop turns.
        turns_since_hot = -routine.countdown
        if turns_since_hot <= self._loop_delay(routine):
            return False
        is_compiled = site.countdown < 0 or self._compile(routine, site)
        if not is_compiled:
            routine.countdown = site.countdown
        return is_compiled

    def _loop_delay(self, routine: Routine) -> int:
        """Return how many turns a hot loop must take before it is compiled while it runs.

        That code serves only the one call, which may soon end, and it has all the rest of the
        procedure in it. So it is put off, and for longer in a large procedure.
        """
        for_size = len(routine.layout.points) // _CALLS_PER_DELAY
        return self.threshold * min(_LEAST_LOOP_DELAY + for_size, _MOST_LOOP_DELAY)

    def _compile(self, routine: Routine, site: Site | None) -> bool:
        """Give a procedure or a site compiled code, or else set when to offer it again."""
        subject = site or routine
        # The script may have many procedures to compile, and no time left.
        machine, budget = routine.machine, routine.machine.budget
        machine.settle()
        try:
            # In a fork, compiling copies the globals of branches that may never run. The script
            # must not pay for that, so it has a small budget of its own.
            machine.open_account(Budget(_COPYING, budget.interrupts))
            # A script whose only hot code is a brief loop never imports the rest of the package.
            from scheme70.extras.compiler.functions import compile_unit

            unit = compile_unit(routine, site)
        except (RecursionError, LimitExceeded):
            subject.countdown = _UNTIL_THERE_IS_ROOM
            return False
        except (TooLarge, SyntaxError):  # Python allows only twenty nested loops.
            subject.countdown = NEVER_HOT
            return False
        finally:
            machine.open_account(budget)
        self.units.append(unit)
        subject.code, subject.countdown = unit.function, min(subject.countdown, -1)
        return True

    def discard(self, cell: Cell | None) -> None:
        for unit in self.units:
            if cell is None or cell in unit.assumed:
                unit.discard()
