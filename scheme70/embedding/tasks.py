"""Scripts that the host runs a little at a time."""

from collections.abc import Callable
from time import monotonic
from typing import Any, NamedTuple, NoReturn

from scheme70.core.evaluator.machine import Action, Paused, Run
from scheme70.embedding.engine import Engine
from scheme70.embedding.host import Pending, Wait
from scheme70.errors import SchemeError
from scheme70.limits import Budget, Limits


class Usage(NamedTuple):
    """What a task has used so far, in the units of `Limits`."""

    steps: int
    seconds: float
    allocation: int


class Task:
    """A script that `start` has begun.

    Its limits apply to the task as a whole, and its clock runs only while it does.
    """

    def __init__(self, engine: Engine, start: Action, limits: Limits) -> None:
        self._budget = Budget(limits, 0)
        run = Run(start, self._budget, None, engine.to_python)
        run.is_task = True
        self._engine = engine
        self._run: Run | None = run
        self._seconds_used = 0.0
        self._pending: Pending | None = None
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

    @property
    def waiting(self) -> Wait | None:
        """The `Wait` that a host function returned, until `resume` or `fail` answers it."""
        return self._pending.promise if self._pending else None

    @property
    def usage(self) -> Usage:
        """What all its turns have used, whether or not it has limits."""
        return Usage(self._budget.steps, self._seconds_used, self._budget.allocated)

    def resume(self, value: Any = None) -> None:
        """Have the call that is waiting return the value, when the task is next run."""
        self._answer(Pending.succeed, value)

    def fail(self, exception: Exception) -> None:
        """Have the call that is waiting raise the exception, when the task is next run."""
        if not isinstance(exception, Exception):
            raise TypeError(f"fail needs an exception, not {exception!r}")
        self._answer(Pending.fail, exception)

    def _answer(self, method: Callable[[Pending, Any], Any], answer: Any) -> None:
        with self._engine.lock:
            if not (self._run and self._pending):
                raise SchemeError("the task is not waiting")
            self._run.next_action, self._pending = (method, (self._pending, answer)), None

    def save(self, *, refer: Callable[[Any], str] | None = None) -> str:
        """Return JSON from which `Snapshot.restore` can go on with a task that is waiting.

        `refer` gives a string, such as a database key, for each of the host's own objects.
        """
        raise SchemeError("cannot save the task: it is not from Snapshot.start or Snapshot.restore")

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot pickle or copy a Task: use Snapshot.start, and save it")

    def run(self, steps: int | None = None) -> bool:
        """Run for about that many steps, or until it waits or ends. Return True if it has ended."""
        if steps is not None and steps < 1:
            raise ValueError(f"steps must be at least 1, but it is {steps!r}")
        engine = self._engine
        with engine.lock:
            if self._running:
                raise SchemeError("a task cannot be run from within itself")
            if (run := self._run) and not self._pending:
                self._running = True
                try:
                    self._take_turn(run, steps)
                finally:
                    self._running = False
        return self.done

    def _take_turn(self, run: Run, steps: int | None) -> None:
        engine, budget = self._engine, run.budget
        # An interrupt between turns counts, unless it has stopped some other call.
        spent = engine.interrupts_taken if budget.steps else engine.machine.interrupts
        budget.interrupts = max(budget.interrupts, spent)
        engine.state.store.count_everything()  # Its usage is wanted even if it has no limits.
        began, seconds = monotonic(), budget.limits.seconds
        budget.deadline = None if seconds is None else began + seconds - self._seconds_used
        try:
            self._result = engine.take_turn(run, steps)
        except Paused as paused:
            self._pending = paused.waiting
            return
        except BaseException as error:
            stopped = SchemeError(f"the task was stopped by {type(error).__name__}")
            self._run, self._error = None, error if isinstance(error, SchemeError) else stopped
            raise
        finally:
            self._seconds_used += monotonic() - began
        self._run = None
