"""Continuations, dynamic-wind, exceptions and exit: everything that moves a run somewhere else."""

from collections.abc import Callable, Sequence
from typing import Any

from scheme70.core.evaluator.frames import Frame, Resumer
from scheme70.core.evaluator.machine import ASSUMED_STACK_ROOM, SUSPENDED, Extent, Machine, Run
from scheme70.core.evaluator.raising import ErrorObject, Raised, check_call
from scheme70.errors import Abort, Exit, LimitExceeded, SchemeError
from scheme70.limits import NEVER, Budget
from scheme70.values import Procedure, Value, Values


class Continuation(Procedure):
    __slots__ = ("exiting", "extent", "frame_count", "frames", "machine", "nested_run", "run")

    def __init__(self, machine: Machine) -> None:
        """Capture the current continuation, all of which must be on the heap."""
        run = machine.run
        self.code, self.machine = _continue, machine
        self.frames, self.frame_count = run.frames, run.frame_count
        self.extent, self.exiting = run.extent, run.exiting
        #: If its frames end in a host function, the run that the function started.
        self.nested_run, self.run = run if run.outer else None, run

    def is_beyond(self, run: Run) -> bool:
        """Must a jump from the run to here go out through the Python that started the run?"""
        if run.outer:
            return run is not self.run
        around = run.within
        while around and around is not self.run:
            around = around.within
        return around is not None

    def describe(self) -> str:
        return "continuation"


class Escape(BaseException):
    """Takes a jump out through a host function. Python code that catches errors lets it pass."""

    def __init__(self, continuation: Continuation, value: Value) -> None:
        self.continuation, self.value = continuation, value


class Uncaught(BaseException):
    """Ends a run, once there is nothing more to do about an exception."""

    def __init__(self, raised: Raised) -> None:
        self.raised = raised


def _continue(continuation: Continuation, depth: int, *values: Value) -> Value:
    machine = continuation.machine
    machine.spend(1)
    if continuation.nested_run:
        run: Run | None = machine.run
        while run and run is not continuation.nested_run:
            run = run.outer
        if not run:
            raise SchemeError("cannot re-enter a continuation whose Python caller has returned")
    value = values[0] if len(values) == 1 else Values(values)
    return machine.suspend(reinstate, continuation, value)


def reinstate(continuation: Continuation, value: Value) -> Value:
    """Replace the run's frames with the continuation's, after any wind thunks on the way.

    Python's stack must have been unwound already, so this is called by way of `suspend`.
    """
    machine = continuation.machine
    run = machine.run
    if isinstance(run.exiting, Exit) and run.exiting is not continuation.exiting:
        return leave(machine, run.exiting)
    if run.within and continuation.is_beyond(run):
        return travel(machine, run.initial_extent, throw, Escape(continuation, value))
    if run.extent.wind is not continuation.extent.wind:
        return travel(machine, continuation.extent, reinstate, continuation, value)
    deeper = continuation.frame_count > run.frame_count
    run.frames, run.frame_count = continuation.frames, continuation.frame_count
    run.extent = continuation.extent
    if deeper:
        machine.set_stack_limit()
    return value


def travel(
    machine: Machine, destination: Extent, function: Callable[..., Value], *arguments: Any
) -> Value:
    """Run the `after` and `before` thunks on the way to an extent, and then call the function."""
    route = _route(machine, destination)
    return _take_step((_STEP, machine, route, 0, destination, function, arguments), None)


def travel_in_place(machine: Machine, depth: int, destination: Extent, *if_suspended: Any) -> Value:
    """Run the thunks on the way to an extent, on Python's stack, and return None.

    It is then for the caller to set the extent. But if a thunk suspends, this returns SUSPENDED,
    and the machine finishes the route and calls `if_suspended`: a function and its arguments.
    """
    route, (function, *arguments) = _route(machine, destination), if_suspended
    for done, (thunk, machine.run.extent) in enumerate(route, 1):
        if thunk.code(thunk, depth + 1) is SUSPENDED:
            frame = _STEP, machine, route, done, destination, function, arguments
            machine.unwound.append(frame)
            return SUSPENDED
    return None


def _route(machine: Machine, destination: Extent) -> list[tuple[Procedure, Extent]]:
    """Return the thunks to call on the way to an extent, each with the extent to call it in."""
    here, there = machine.run.extent.wind, destination.wind
    leaving, entering = [], []
    while here is not there:
        if here and (not there or here.depth >= there.depth):
            leaving.append((here.after, here.outside))
            here = here.outside.wind
        elif there:
            entering.append((there.before, there.outside))
            there = there.outside.wind
    route = leaving + entering[::-1]
    machine.allocate(64 * len(route))
    return route


def _take_step(frame: Frame, ignored: Value) -> Value:
    _, machine, route, index, destination, function, arguments = frame
    if index == len(route):
        machine.run.extent = destination
        return machine.suspend(function, *arguments)
    thunk, machine.run.extent = route[index]
    machine.unwound.append((_STEP, machine, route, index + 1, destination, function, arguments))
    return machine.suspend_call(thunk)


def throw(exception: BaseException) -> Value:
    raise exception


def call(procedure: Procedure, depth: int, arguments: Sequence[Value] = ()) -> Value:
    """Call a procedure from a built-in."""
    try:
        return procedure.code(procedure, depth + 1, *arguments)
    except TypeError:
        check_call(procedure, len(arguments))
        raise


def call_within(
    machine: Machine, extent: Extent, procedure: Procedure, depth: int, *arguments: Value
) -> Value:
    """Call a procedure in another dynamic environment."""
    machine.small_objects += 4
    run = machine.run
    outside, run.extent = run.extent, extent
    try:
        value = procedure.code(procedure, depth + 2, *arguments)
    except TypeError:
        run.extent = outside
        check_call(procedure, len(arguments))
        raise
    if value is SUSPENDED:
        machine.unwound.append((RESTORE, machine, outside))
    else:
        run.extent = outside
    return value


def _restore(frame: Frame, value: Value) -> Value:
    frame[1].run.extent = frame[2]
    return value


def leave(machine: Machine, exit: Exit) -> Value:
    """Run the outstanding `after` thunks, none of which can prevent the exit, and then exit."""
    machine.run.exiting = exit
    return travel(machine, machine.run.initial_extent, throw, exit)


def _handle(machine: Machine, raised: Raised) -> Value:
    run = machine.run
    extent = run.extent
    if extent.handlers is None:
        if run.outer and isinstance(run.exiting, Exit):
            # A handler beyond the host's function must not be able to stop the exit.
            return leave(machine, run.exiting)
        return travel(machine, run.initial_extent, throw, Uncaught(raised))
    handler, outer = extent.handlers
    run.extent = Extent(extent.wind, outer, extent.parameters)
    charge_for_handling(machine, raised)
    machine.unwound.append((HANDLING, raised))
    return machine.suspend_call(handler, raised.payload)


def charge_for_handling(machine: Machine, raised: Raised) -> None:
    payload = raised.payload
    machine.allocate(512 + (len(payload.message) if type(payload) is ErrorObject else 0))
    machine.small_objects += len(raised.places) // 4


def _handler_returned(frame: Frame, ignored: Value) -> Value:
    original: Raised = frame[1]
    message = "the handler returned, but the exception cannot be continued:"
    raised = Raised.of(SchemeError(message, original.payload))
    raised.places = original.places
    raise raised


_STEP = Resumer(_take_step)
#: Heads a frame that goes back to the extent that it holds.
RESTORE = Resumer(_restore)
#: Heads the frame beneath a handler, which holds what was raised.
HANDLING = Resumer(_handler_returned)


def drive_with_handlers(machine: Machine) -> Value:
    """Drive the current run, passing exceptions to its handlers. It ends by `Uncaught` if none."""
    run = machine.run
    while True:
        try:
            return machine.drive()
        except Escape as escape:
            target = escape.continuation
            if target.machine is machine and not target.is_beyond(run):
                machine.suspend(reinstate, target, escape.value)
            elif run.extent is run.initial_extent:
                raise
            else:
                machine.suspend(travel, machine, run.initial_extent, throw, escape)
            continue
        except Raised as exception:
            raised = exception.with_traceback(None)
        except SchemeError as error:
            raised = Raised.of(error)
        except MemoryError:
            raised = Raised.of(Abort("out of memory"))
        except RecursionError:
            raised = Raised.of(stack_exhausted())
        machine.unwound.clear()
        raised.frames, raised.__context__ = run.frames, None
        if type(raised.payload) is ErrorObject and not raised.payload.first_raised:
            raised.payload.first_raised = raised
        is_abort = isinstance(raised.error, Abort)
        if machine.on_failure and not run.outer and (is_abort or not run.extent.handlers):
            machine.on_failure(raised)
        if is_abort:
            raise Uncaught(raised)
        machine.suspend(_handle, machine, raised)


def _drive_with_room(machine: Machine) -> Value:
    return drive_with_handlers(machine)


# CPython keeps frames in 16 kB chunks, and asks the system for one each time a recursion crosses
# into it. A frame this large gets a chunk to itself, in the rest of which all Scheme's frames fit.
_drive_with_room.__code__ = _drive_with_room.__code__.replace(co_stacksize=66_000)


def advance(machine: Machine, run: Run) -> Value:
    """Make a run the machine's current one, and drive it until it ends or is `Paused`.

    This is the way in from Python. A run that fails ends by `Uncaught`.
    """
    previous, budget, pause_at = machine.run, machine.budget, run.budget.pause_at
    machine.run = run
    # The host's own stack may be deeper than it was when this run was last measured.
    run.stack_room, run.stack_measured = ASSUMED_STACK_ROOM, False
    try:
        if run.outer:
            # A task cannot pause while one of its host's functions is waiting for a result.
            run.budget.pause_at = NEVER
        machine.open_account(run.budget)
        machine.set_stack_limit()
        return drive_with_handlers(machine) if run.outer else _drive_with_room(machine)
    finally:
        machine.run, run.budget.pause_at = previous, pause_at
        machine.unwound.clear()
        machine.open_account(budget)
        machine.set_stack_limit()


def call_nested(
    machine: Machine, procedure: Procedure, *arguments: Value, budget: Budget | None = None
) -> Value:
    """Call a procedure from Python code that cannot suspend, on the current budget by default."""
    run = Run((call, (procedure, 0, arguments)), budget or machine.budget, machine.run)
    try:
        return advance(machine, run)
    except Uncaught as uncaught:
        raise uncaught.raised from None


def stack_exhausted() -> SchemeError:
    return LimitExceeded("too little of Python's stack is left: the calls nest too deeply", "depth")
