"""Limits, and the meter that counts work against them.

Counting must be nearly free, so running code only takes one from `fuel` at each step and adds
to `small_objects` when it makes one. When the fuel runs out, `settle` adds up the account, looks
at the clock and issues more.
"""

import gc
import sys
from dataclasses import dataclass
from time import monotonic

from scheme70.errors import Interrupted, LimitExceeded, SchemeError

#: The most bytes in one string, vector, bytevector or newly made list, whatever the limits.
MAX_OBJECT_BYTES = 2**31
#: What a pair, a box or another small object is taken to cost.
SMALL_OBJECT_BYTES = 48

NEVER = sys.maxsize
# Python keeps the integers up to 256 ready made, so counting down from there allocates nothing.
STEPS_PER_REFILL = 256
# Copying this many bytes takes about as long as a procedure call.
_BYTES_PER_STEP = 64
# No machine takes a step faster than this, so work can be refused before it is begun.
_LEAST_SECONDS_PER_STEP = 3e-8
# Python's collector counts objects and not bytes, so a few dead cycles that hold long vectors or
# strings could fill the memory before it ran.
_BULK_BETWEEN_COLLECTIONS = 2**26


@dataclass(frozen=True, kw_only=True, slots=True)
class Limits:
    """What one outermost call from Python may use. None means no limit.

    `steps` counts procedure calls, loop turns and the like work of macros and built-ins.
    `allocation` is an estimate in bytes of all that the call allocates and writes.
    `depth` is the number of calls that may be waiting for a result at once.
    """

    steps: int | None = None
    seconds: float | None = None
    allocation: int | None = None
    depth: int | None = 2_000_000

    def __post_init__(self) -> None:
        for name in "steps", "seconds", "allocation", "depth":
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, int | float | None):
                raise TypeError(f"the {name} limit must be a number or None, not {value!r}")
            if value is not None and not value >= 0:
                raise ValueError(f"the {name} limit must not be negative, but it is {value!r}")


class Budget:
    """The account of one outermost call."""

    __slots__ = ("allocated", "deadline", "interrupts", "limits", "pause_at", "steps")

    def __init__(self, limits: Limits, interrupts: int) -> None:
        self.limits = limits
        #: The step after which a task hands control back to its host.
        self.pause_at = NEVER
        self.restart(interrupts)

    def restart(self, interrupts: int) -> None:
        self.steps = self.allocated = 0
        seconds = self.limits.seconds
        self.deadline = None if seconds is None else monotonic() + seconds
        #: The meter's count of interrupts when the call began.
        self.interrupts = interrupts


class Meter:
    """Counts steps and bytes. A new one has no limits."""

    __slots__ = ("budget", "bulk", "fuel", "interrupts", "issued", "small_objects")

    def __init__(self) -> None:
        self.fuel = self.issued = self.small_objects = self.interrupts = self.bulk = 0
        self.budget = Budget(_UNLIMITED, 0)

    def spend(self, steps: int) -> None:
        """Charge for work, before doing it if there is much."""
        self.fuel -= steps
        if self.fuel < 0:
            self.settle(steps * _LEAST_SECONDS_PER_STEP)

    def allocate(self, size: int) -> None:
        """Charge for an object of that many bytes, before making it."""
        budget = self.budget
        budget.allocated += size
        if size >= _BYTES_PER_STEP:
            self._check_allocation(budget.allocated)
            if size > MAX_OBJECT_BYTES:
                raise SchemeError(
                    f"the result is too large: one object is limited to {MAX_OBJECT_BYTES:,} bytes"
                )
            self.spend(size // _BYTES_PER_STEP)
            self.bulk += size
            if self.bulk > _BULK_BETWEEN_COLLECTIONS:
                self.bulk = 0
                if gc.isenabled():
                    gc.collect(1)

    def borrow(self, size: int) -> None:
        """Check scratch space before using it. It is soon freed, so it does not add up."""
        self._check_allocation(size)

    def charge_no_steps(self, size: int) -> None:
        """Charge for work that must not change the step at which a program stops."""
        budget = self.budget
        budget.allocated += size
        if self.interrupts != budget.interrupts:
            raise Interrupted("interrupted")
        if budget.deadline is not None and monotonic() > budget.deadline:
            raise self._out_of_time()
        self._check_allocation(budget.allocated)

    def seconds_left(self) -> float:
        deadline = self.budget.deadline
        return NEVER if deadline is None else deadline - monotonic()

    def settle(self, seconds_ahead: float = 0.0) -> None:
        """Bring the account up to date, and raise if the call must stop."""
        budget = self.budget
        limits = budget.limits
        self.close_account()
        if self.interrupts != budget.interrupts:
            raise Interrupted("interrupted")
        left = budget.pause_at - budget.steps
        if limits.steps is not None:
            if budget.steps > limits.steps:
                raise LimitExceeded(f"the limit of {limits.steps:,} steps was exceeded", "steps")
            if limits.steps < budget.pause_at:
                left = limits.steps - budget.steps
        if budget.deadline is not None and monotonic() + seconds_ahead > budget.deadline:
            raise self._out_of_time()
        if limits.allocation is not None:
            self._check_allocation(budget.allocated)
        self.fuel = self.issued = STEPS_PER_REFILL if left > STEPS_PER_REFILL else max(0, int(left))

    def open_account(self, budget: Budget) -> None:
        """Start counting against another budget."""
        self.close_account()
        self.budget = budget

    def close_account(self) -> None:
        """Move what has been counted into the budget, and leave no fuel."""
        budget = self.budget
        budget.steps += self.issued - self.fuel
        budget.allocated += self.small_objects * SMALL_OBJECT_BYTES
        self.fuel = self.issued = self.small_objects = 0

    def _out_of_time(self) -> LimitExceeded:
        seconds = self.budget.limits.seconds
        return LimitExceeded(f"the limit of {seconds:g} seconds was exceeded", "seconds")

    def _check_allocation(self, size: int) -> None:
        limit = self.budget.limits.allocation
        if limit is not None and size > limit:
            message = f"the allocation limit of {limit:,} bytes was exceeded"
            raise LimitExceeded(message, "allocation")


_UNLIMITED = Limits()
