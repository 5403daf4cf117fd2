"""Keeps the search for a hint within the limits of the call that failed.

Each loop whose length a program can choose takes its items through `watched`. When the limits run
out, the search is abandoned, so it must change nothing until it has its answer.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from typing import TypeVar

from scheme70.errors import LimitExceeded
from scheme70.limits import NEVER, Budget, Limits, Meter

#: Even with no limits, an error must not keep its user waiting, so no more of a text is looked at.
LONGEST_TEXT = 200_000
# A small script gets its hint even if starting the process has used up its time. So the clock is
# ignored for this many steps for each second of the limit, which take about a fifth of it.
_SURE_STEPS_PER_SECOND = 50_000
# A limit of a few steps is meant for a script, and would allow no hint at all.
_LEAST_STEPS = 100_000
# A token takes more room here than the reader charges for it, so the limit is stretched to match.
_BYTES_PER_TOKEN, _ROOM_PER_BYTE = 400, 3
_METER: ContextVar[Meter] = ContextVar("meter of hints", default=Meter())  # noqa: B039
_Item = TypeVar("_Item")


@contextmanager
def within(budget: Budget | None) -> Iterator[None]:
    """Abandon the block if it passes the budget's limits. The budget itself is not charged."""
    limits, meter = budget.limits if budget else Limits(), Meter()
    if limits.steps is not None:
        limits = replace(limits, steps=max(limits.steps, _LEAST_STEPS))
    if limits.allocation is not None:
        limits = replace(limits, allocation=_ROOM_PER_BYTE * limits.allocation)
    meter.budget = Budget(limits, 0)
    if budget and limits.seconds is not None:
        meter.budget.deadline = budget.deadline
        sure_steps = min(limits.seconds * _SURE_STEPS_PER_SECOND, limits.steps or NEVER)
        meter.fuel = meter.issued = int(sure_steps)
    outside = _METER.set(meter)
    try:
        with suppress(LimitExceeded):
            yield
    finally:
        _METER.reset(outside)


def watched(items: Iterable[_Item], steps: int = 1) -> Iterator[_Item]:
    """Yield items that take so many steps each to deal with."""
    meter = _METER.get()
    for item in items:
        meter.spend(steps)
        yield item


def keep(count: int) -> None:
    """Check that there is room to hold that many tokens at once, with all that is known of them."""
    _METER.get().borrow(count * _BYTES_PER_TOKEN)


def kept(items: Iterable[_Item]) -> Iterator[_Item]:
    """Yield tokens or words that are all to be held at once."""
    for count, item in enumerate(watched(items)):
        keep(count)
        yield item
