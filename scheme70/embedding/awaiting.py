"""Scripts under asyncio, which run in turns and may wait for the host's async functions."""

import asyncio
from collections.abc import Awaitable
from time import monotonic
from typing import Any

from scheme70.core.evaluator.continuations import Escape, stack_exhausted, throw
from scheme70.core.evaluator.machine import Action, Extent, Paused, Run
from scheme70.embedding.engine import WAITERS, Engine, Waiter
from scheme70.embedding.failures import ungrouped
from scheme70.errors import SchemeError
from scheme70.limits import Limits

_STEPS_PER_TURN = 5000
_MAX_NESTING = 100
# A script that is waiting for the host looks for an interrupt this often.
_SECONDS_BETWEEN_CHECKS = 0.05
_SECONDS_BETWEEN_TRIES = 0.002


async def evaluate(engine: Engine, start: Action, limits: Limits | None) -> Any:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        hint = "under another event loop, such as trio's, use start, or eval on a thread"
        raise SchemeError("an async call needs a running asyncio event loop", hint=hint) from None
    if len(_live_waiters()) == _MAX_NESTING:
        raise stack_exhausted()
    outer = engine.awaiting_run()
    with engine.budget_for(outer, limits) as budget:
        run = Run(start, budget, None, engine.to_python)
        run.can_await = True
        if outer:
            run.extent = run.initial_extent = Extent(None, None, outer.extent.parameters)
        try:
            return await _take_turns(engine, run)
        finally:
            run.within = None  # Otherwise a chain of timers would keep every run alive.


def _live_waiters() -> list[Waiter]:
    return [waiter for waiter in WAITERS.get() if not waiter.is_over]


async def _take_turns(engine: Engine, run: Run) -> Any:
    while True:
        # Another thread may have the interpreter, and the event loop must not wait for that.
        while not engine.lock.acquire(blocking=False):
            await asyncio.sleep(_SECONDS_BETWEEN_TRIES)
        try:
            return engine.take_turn(run, _STEPS_PER_TURN)
        except Paused as paused:
            pending = paused.waiting
        finally:
            engine.lock.release()
        if pending is None:
            await asyncio.sleep(0)
            continue
        try:
            run.next_action = pending.succeed, (await _watched(engine, run, pending.promise),)
        except (Exception, Escape, BaseExceptionGroup) as caught:
            failure = ungrouped(engine, caught)
            if not isinstance(failure, Exception | Escape):
                raise
            run.next_action = throw if isinstance(failure, Escape) else pending.fail, (failure,)


async def _watched(engine: Engine, run: Run, awaitable: Awaitable[Any]) -> Any:
    """Return what the awaitable gives, but give it up if the run is interrupted or out of time.

    It is awaited in the caller's own task, as a Python caller would. So its changes to context
    variables last, and if it is cancelled, its `finally` blocks have run before the caller goes on.
    """
    budget, loop = run.budget, asyncio.get_running_loop()
    timeout = asyncio.timeout(None)
    timer: asyncio.Handle

    def watch() -> None:
        nonlocal timer
        left = _SECONDS_BETWEEN_CHECKS if budget.deadline is None else budget.deadline - monotonic()
        if left < 0 or engine.machine.interrupts != budget.interrupts:
            timeout.reschedule(0)
        else:
            timer = loop.call_later(min(left, _SECONDS_BETWEEN_CHECKS), watch)

    # A future that the host made may have other waiters, so it must not be cancelled.
    if asyncio.isfuture(awaitable):
        awaitable = asyncio.shield(awaitable)
    # The function's own calls of the interpreter are then nested in this run.
    outer_waiters, waiter = _live_waiters(), Waiter()
    WAITERS.set((*outer_waiters, waiter))
    engine.awaiting[waiter] = run
    timer = loop.call_soon(watch)
    try:
        async with timeout:
            return await awaitable
    except TimeoutError:
        if timeout.expired():
            return None  # The run is about to find out why.
        raise
    finally:
        timer.cancel()
        waiter.is_over = True
        del engine.awaiting[waiter]
        WAITERS.set(tuple(outer_waiters))
