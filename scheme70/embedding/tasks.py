"""Scripts that run a little at a time: by the host's own loop, or by asyncio."""

from collections.abc import Awaitable
from time import monotonic
from typing import Any

from scheme70.embedding import host
from scheme70.embedding.engine import Engine
from scheme70.errors import SchemeError
from scheme70.evaluator.machine import Paused, Run
from scheme70.limits import NEVER, Budget

_STEPS_PER_TURN = 5000
# A script that is waiting for the host looks for an interrupt this often.
_SECONDS_BETWEEN_CHECKS = 0.05


class Task:
    """A script that `Interpreter.start` has begun.

    The interpreter's limits apply to the task as a whole, and its clock runs only while it does.
    """

    def __init__(self, engine: Engine, text: str, name: str) -> None:
        self._engine = engine
        self._run: Run | None = _new_run(engine, text, name)
        self._seconds_left = engine.limits.seconds
        self._running = False
        self._result: Any = None
        self._error: SchemeError | None = None

    @property
    def done(self) -> bool:
        """Whether the script has finished, with a value or with an error."""
        return self._run is None

    @property
    def result(self) -> Any:
        """The script's value. If the script failed, this raises its error again."""
        if not self.done:
            raise SchemeError("the task has not finished", hint="call run until it returns True")
        if self._error:
            raise self._error
        return self._result

    def run(self, steps: int | None = None) -> bool:
        """Run for about that many steps, or to the end, and return True once it has finished."""
        if steps is not None and steps < 1:
            raise ValueError(f"steps must be at least 1, but it is {steps!r}")
        engine = self._engine
        with engine.lock:
            if self._running:
                raise SchemeError("a task cannot be run from within itself")
            if run := self._run:
                self._running = True
                try:
                    self._take_turn(run, steps)
                finally:
                    self._running = False
        return self.done

    def _take_turn(self, run: Run, steps: int | None) -> None:
        budget = run.budget
        budget.pause_at = NEVER if steps is None else budget.steps + steps
        # An interrupt that has stopped some other call was not meant for this one.
        budget.interrupts = max(budget.interrupts, self._engine.interrupts_taken)
        if self._seconds_left is not None:
            budget.deadline = monotonic() + self._seconds_left
        try:
            self._result = self._engine.advance(run)
        except Paused:
            if budget.deadline is not None:
                self._seconds_left = budget.deadline - monotonic()
            return
        except BaseException as error:
            stopped = SchemeError(f"the task was stopped by {type(error).__name__}")
            self._run, self._error = None, error if isinstance(error, SchemeError) else stopped
            raise
        self._run = None


def _new_run(engine: Engine, text: str, name: str) -> Run:
    with engine.lock:
        engine.count_every_step()
        run = Run((engine.start_text, (text, name)), Budget(engine.limits, engine.interrupts), None)
    run.finish = engine.to_python
    return run


async def evaluate(engine: Engine, text: str, name: str) -> Any:
    """Run a script in turns, between which the event loop runs."""
    # Importing asyncio would double the start-up of every script.
    import asyncio

    run = _new_run(engine, text, name)
    run.can_await = True
    while True:
        run.budget.pause_at = run.budget.steps + _STEPS_PER_TURN
        try:
            with engine.lock:
                return engine.advance(run)
        except Paused as paused:
            waiting = paused.waiting
        if waiting is None:
            await asyncio.sleep(0)
            continue
        procedure, awaitable = waiting
        try:
            run.next_action = host.succeed, (procedure, await _watched(engine, run, awaitable))
        except Exception as failure:
            run.next_action = host.fail, (procedure, failure)


async def _watched(engine: Engine, run: Run, awaitable: Awaitable[Any]) -> Any:
    """Return what the awaitable gives, but give it up if the run is interrupted or out of time."""
    import asyncio

    budget = run.budget
    future = asyncio.ensure_future(awaitable)
    try:
        while engine.interrupts == budget.interrupts:
            left = (
                _SECONDS_BETWEEN_CHECKS
                if budget.deadline is None
                else budget.deadline - monotonic()
            )
            if left < 0:
                break
            await asyncio.wait([future], timeout=min(left, _SECONDS_BETWEEN_CHECKS))
            if future.done():
                return future.result()
        return None
    finally:
        # A future that the host made may have other waiters.
        if future is not awaitable:
            future.cancel()
