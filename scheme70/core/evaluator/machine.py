"""The machine that Scheme code runs on.

A Scheme call is a Python call: `procedure.code(procedure, depth, *arguments)`, where `depth`
counts the Python frames in use. That is fast, but Python's stack is short, cannot be copied and
knows nothing of tail calls. So code can *suspend*: it tells the machine what to do next and
returns `SUSPENDED`. Each caller that was waiting for a result appends a *frame* to `unwound`, and
returns `SUSPENDED` in its turn. This frame is not Python's, but a tuple that says how to go on.

`Machine.drive` adds those frames to the continuation, which lives on the heap, and carries on with
Python's stack empty. Deep recursion, `call/cc`, pausing for the host and leaving a loop for
compiled code are all this one mechanism.

A tail call is a nested Python call too. But a procedure that is entered deeper than `stack_limit`
suspends, and a caller that made a tail call has nothing left to do, so it adds no frame. That gives
back the space of all the tail calls so far.
"""

import sys
from collections.abc import Callable, Container
from functools import cache
from typing import Any, TypeAlias

from scheme70.core.evaluator.cells import Box
from scheme70.core.evaluator.frames import Frame, Frames, linked, packed
from scheme70.core.evaluator.shortcuts import Mode
from scheme70.errors import LimitExceeded
from scheme70.limits import Budget, Limits, Meter
from scheme70.values import Constant, Procedure, Value

SUSPENDED = Constant("#<suspended>")

#: A function and its arguments.
Action: TypeAlias = tuple[Callable[..., Value], tuple[Any, ...]]

_BYTES_PER_FRAME = 128
# Frames are packed if there are this many at once, on a continuation ten times as deep.
_WORTH_PACKING = 200
# Most calls from Python stay shallower than this, and never pay to measure the stack.
ASSUMED_STACK_ROOM = 16
_SURE_ROOM, _MAX_STACK_ROOM = 200, 800
# Python frames left for the tallest expression, for linking it, or for a built-in within it.
_STACK_RESERVE = 200
# Frames on Python's stack hold on to dead values, such as the head of a stream being walked.
_STEPS_BETWEEN_UNWINDINGS = 50_000
TURNS_PER_POLL = 250
# Linking asks for the mode at every call, and a named tuple is slow to make.
_mode = cache(Mode)


class Wind:
    """A `dynamic-wind` that has been entered from the extent `outside`. Winds form a tree."""

    __slots__ = ("after", "before", "depth", "outside")

    def __init__(self, before: Procedure, after: Procedure, outside: "Extent") -> None:
        self.before, self.after, self.outside = before, after, outside
        self.depth: int = outside.wind.depth + 1 if outside.wind else 1


class Extent:
    """The dynamic environment. It is never changed, so a continuation can simply keep it."""

    __slots__ = ("handlers", "parameters", "wind")

    def __init__(self, wind: Wind | None, handlers: Any, parameters: dict[object, Box]) -> None:
        self.wind, self.parameters = wind, parameters
        #: The innermost exception handler and the rest, or None.
        self.handlers = handlers


_EMPTY_EXTENT = Extent(None, None, {})


class Run:
    """One call from Python, which is nested if Scheme called the Python that made it."""

    __slots__ = (
        *("budget", "can_await", "exiting", "extent", "finish", "frame_count", "frames"),
        *("initial_extent", "is_task", "next_action", "outer", "program", "stack_measured"),
        *("stack_room", "unwind_at", "within"),
    )

    def __init__(
        self,
        action: Action,
        budget: Budget,
        outer: "Run | None",
        finish: Callable[[Value], Any] | None = None,
    ) -> None:
        self.next_action: Action | None = action
        self.budget, self.outer = budget, outer
        #: The run that is waiting for this one, also if this one can pause and so has no `outer`.
        self.within = outer
        self.frames: Frames = None
        #: How many frames are on the heap, with those of outer runs. `Limits.depth` bounds this.
        self.frame_count: int = outer.frame_count if outer else 0
        # A nested call starts with no handlers, so that its errors reach the Python that made it.
        self.initial_extent: Extent = (
            Extent(outer.extent.wind, None, outer.extent.parameters) if outer else _EMPTY_EXTENT
        )
        self.extent: Extent = self.initial_extent
        #: If the call is evaluating a text, goes on to its next form. The rest of the text is no
        #: part of a continuation: re-entering one does not read the same forms again.
        self.program: Callable[[Value], Value] | None = None
        #: Makes the call's result from its last value, while its limits still apply.
        self.finish = finish
        #: The `Exit` that ends the call, once the program has asked for one.
        self.exiting: Exception | None = None
        #: Whether the host can wait for an async function, and whether this is a `Task` to resume.
        self.can_await = self.is_task = False
        #: The depth that is known to fit on Python's stack, and whether that is all that will.
        self.stack_room, self.stack_measured = ASSUMED_STACK_ROOM, False
        #: The step at which it next suspends just to let go of dead values.
        self.unwind_at = _STEPS_BETWEEN_UNWINDINGS


class Paused(BaseException):
    """Hands control back to the host, which may go on with the run later."""

    def __init__(self, waiting: Any = None) -> None:
        #: What the host must wait for first, if anything.
        self.waiting = waiting


def needs_counting(limits: Limits) -> bool:
    return not (limits.steps is None and limits.seconds is None and limits.allocation is None)


class Machine(Meter):
    """Runs one interpreter's code, one `Run` at a time. As a `Meter`, it counts the work."""

    __slots__ = (
        *("counts_steps", "discards", "inherited", "is_changed", "is_limited", "on_failure"),
        *("run", "stack_limit", "trap", "unwound"),
    )
    run: Run

    def __init__(self, limits: Limits, trap: str | None) -> None:
        super().__init__()
        #: "nan" or "infinity" if it is an error for arithmetic to give such a number.
        self.trap = trap
        #: Whether code must count what it allocates, and leave long numbers to the built-ins.
        self.is_limited = needs_counting(limits)
        #: Whether compiled code must count steps as the walker does. A task needs this even with no
        #: limits, because it pauses after some number of steps.
        self.counts_steps = self.is_limited
        #: How many times compiled code has been thrown away.
        self.discards = 0
        #: A procedure that is entered at a greater depth than this asks `must_suspend`. Setting it
        #: below zero is how an interrupt gets the attention of running code.
        self.stack_limit = 0
        #: The frames that callers have saved since the last suspension, from the innermost out.
        #: Compiled code holds this list's `append`, so the list is emptied but never replaced.
        self.unwound: list[Frame] = []
        #: A debugger's hook, shown each exception that nothing will catch before any wind is left.
        self.on_failure: Callable[[Any], None] | None = None
        self.run = IDLE
        #: In a fork that may be used again if nothing has changed it: the ids of the objects that
        #: it has copied, and whether any of those has been changed. See `embedding.reuse`.
        self.inherited: Container[int] = ()
        self.is_changed = False

    def note_change(self, value: Value) -> None:
        if id(value) in self.inherited:
            self.is_changed = True

    @property
    def mode(self) -> Mode:
        return _mode(bool(self.trap), self.is_limited, self.inherited != ())

    def suspend(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Unwind Python's stack, and then call the function in place of the current code."""
        self.run.next_action = function, arguments
        return SUSPENDED

    def suspend_call(self, procedure: Procedure, *arguments: Value) -> Value:
        """Unwind Python's stack, and then call the procedure."""
        self.run.next_action = procedure.code, (procedure, 0, *arguments)
        return SUSPENDED

    def suspend_return(self, value: Value) -> Value:
        """Unwind Python's stack, and then return the value."""
        return self.suspend(lambda: value)

    def save_for_trace(self, frame: Frame) -> None:
        """Save the frame of a tail call that is kept only so that an error can name its line.

        A loop of tail calls must take no space, so of adjacent such frames only the newest is kept.
        """
        if not (self.unwound and self.unwound[-1][0].is_kept_for_trace):
            self.unwound.append(frame)

    def must_suspend(self, depth: int, counted: bool = True) -> bool:
        """Attend to a step that found the fuel gone or the stack limit passed.

        The fuel is the steps that are left until the limits are next checked. This refills it, and
        raises if a limit or an interrupt applies. It returns True if the step must suspend: because
        Python's stack is full, a pause is due, or it is time to let go of dead values. The step
        will then be begun again, so if it was `counted` the count is given back.
        """
        run, budget = self.run, self.budget
        if depth > self.stack_limit:
            if depth > run.stack_room and not run.stack_measured:
                self._measure_stack(depth)
            self.set_stack_limit()
            if depth > self.stack_limit >= 0:
                self.fuel += 1 if counted else 0
                return True
            if self.fuel >= 0 and self.stack_limit >= 0:
                return False
        self.settle()
        if budget.steps <= budget.pause_at and budget.steps < run.unwind_at:
            return False
        run.unwind_at = budget.steps + _STEPS_BETWEEN_UNWINDINGS
        budget.steps -= 1 if counted else 0
        self.settle()
        return True

    def poll(self, may_unwind: bool) -> bool:
        """Like `must_suspend`, for a compiled loop that counts no steps but only its turns."""
        run, budget = self.run, self.budget
        budget.steps += TURNS_PER_POLL
        if self.interrupts != budget.interrupts:
            self.settle()
        if not may_unwind or budget.steps < run.unwind_at:
            return False
        run.unwind_at = budget.steps + _STEPS_BETWEEN_UNWINDINGS
        return True

    def _measure_stack(self, depth: int) -> None:
        """Find out if there is room to go deeper. Only trying tells: C frames may count too."""
        run = self.run
        if depth < _SURE_ROOM and _is_stack_shallow():
            run.stack_room = _SURE_ROOM
            return
        wanted = min(3 * depth, _MAX_STACK_ROOM)
        room = _probe(wanted + _STACK_RESERVE) - _STACK_RESERVE
        run.stack_room = max(0, min(depth + room, _MAX_STACK_ROOM))
        run.stack_measured = room < wanted or run.stack_room == _MAX_STACK_ROOM

    def set_stack_limit(self) -> None:
        run, limit = self.run, self.budget.limits.depth
        self.stack_limit = (
            run.stack_room if limit is None else min(run.stack_room, limit - run.frame_count)
        )
        if self.interrupts != self.budget.interrupts:
            self.stack_limit = -1

    def interrupt(self) -> None:
        """Have the running code stop at its next step. Any thread may call this."""
        self.interrupts += 1
        self.stack_limit = -1

    def drive(self) -> Value:
        """Carry on with the current run until its continuation is used up, or something raises."""
        run = self.run
        value = SUSPENDED
        while True:
            if value is SUSPENDED:  # Python's stack is empty now, so take the next action.
                if self.unwound:
                    self._keep_frames()
                if self.budget.steps >= self.budget.pause_at:
                    raise Paused
                assert run.next_action
                (function, arguments), run.next_action = run.next_action, None
                value = function(*arguments)
            elif run.frames:  # Give the value to the innermost frame, and so on outwards.
                batch, run.frames = run.frames
                run.frame_count -= len(batch)
                waiting = iter(batch)
                try:
                    for frame in waiting:
                        value = frame[0].code(frame, value)
                        if value is SUSPENDED:
                            break
                finally:
                    if batch := list(waiting):
                        run.frames = batch, run.frames
                        run.frame_count += len(batch)
            elif run.program:  # Nothing is waiting, so a top-level form is done.
                value = run.program(value)
            else:
                return run.finish(value) if run.finish else value

    def _put_back(self, frames: list[Frame]) -> None:
        """Put the frames of a packed one in its place. They are what it was counted as."""
        self.run.frames = linked(frames, self.run.frames)
        self.run.frame_count += 1  # The packed frame was taken off the count as it was resumed.

    def _keep_frames(self) -> None:
        """Move the frames that were just saved on to the continuation."""
        run, unwound = self.run, self.unwound
        frames, count = run.frames, len(unwound)
        if unwound[-1][0].is_kept_for_trace and frames:
            # The rule of `save_for_trace` also holds where the new frames join the old ones.
            batch, older = frames
            if batch[0][0].is_kept_for_trace:
                unwound += batch[1:]
                frames, count = older, count - 1
        if count > _WORTH_PACKING and run.frame_count > 10 * _WORTH_PACKING:
            run.frames = packed(unwound, frames, self._put_back)
        else:
            run.frames = linked(unwound, frames)
        unwound.clear()
        run.frame_count += count
        self.budget.allocated += count * _BYTES_PER_FRAME
        limit = self.budget.limits.depth
        if limit is not None and run.frame_count > limit:
            message = f"the recursion is too deep: more than {limit:,} calls are waiting"
            raise LimitExceeded(message, "depth")._of_kind("deep-recursion")
        if limit is not None and run.frame_count + self.stack_limit > limit:
            self.set_stack_limit()


def _is_stack_shallow() -> bool:
    """Is there surely room, even if each frame stands on two of C's? This is quick to find out."""
    try:
        sys._getframe((sys.getrecursionlimit() - _SURE_ROOM - _STACK_RESERVE) // 3)
    except ValueError:
        return True
    return False


def _probe(wanted: int) -> int:
    """Return how many more Python frames fit, up to the number wanted."""
    try:
        return _probe(wanted - 1) + 1 if wanted else 0
    except RecursionError:
        return 0


def do_nothing() -> None:
    """Stand where the machine wants an action, and there is none to take."""


#: A machine's run while no call is under way.
IDLE = Run((do_nothing, ()), Budget(Limits(), 0), None)
