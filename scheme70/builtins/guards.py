"""What `guard` expands into.

    (guard (e clause ...) body ...)

is, if it has no `else` clause of its own,

    (%guard (lambda () body ...)
            (lambda (e origin) (cond clause ... (else (%decline origin)))))

A guard's handler leaves the body by a continuation. Capturing that on entry would move Python's
stack to the heap every time, and most bodies never raise. So it is captured only if the body is
suspended, when the stack is being moved anyway. Until then `guard` is itself on Python's stack,
where it catches what the body raises, and needs no continuation at all.

Which of the two ways is taken depends on such things as when code is compiled. So both must charge
the same steps.
"""

from typing import TypeAlias

from scheme70.builtins.exceptions import raise_continuable
from scheme70.core.evaluator import continuations
from scheme70.core.evaluator.continuations import HANDLING, RESTORE, Continuation, Escape
from scheme70.core.evaluator.frames import Frame, Resumer
from scheme70.core.evaluator.machine import SUSPENDED, Action, Extent, Machine, do_nothing
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.evaluator.raising import ErrorObject, Raised
from scheme70.errors import Abort
from scheme70.values import Procedure, Value

#: Where an exception was raised, in case no clause wants it: a continuation, or if the code that
#: raised it can never go on, only the exception and its extent.
_Origin: TypeAlias = Continuation | tuple[Raised, Extent]


class _Handler(Procedure):
    __slots__ = ("clauses", "exit", "machine")
    #: The clauses, as a procedure of the condition and its `_Origin`.
    clauses: Procedure
    #: Once it has been captured, the continuation that calls those outside the body.
    exit: Continuation | None
    machine: Machine


@builtin("%guard")
def guard(machine: Machine, depth: int, body: Value, clauses: Value) -> Value:
    run, handler = machine.run, _Handler()
    handler.code, handler.machine, handler.clauses, handler.exit = _handle, machine, clauses, None
    outside, origin = run.extent, None
    run.extent = Extent(outside.wind, handlers := (handler, outside.handlers), outside.parameters)
    machine.small_objects += 6
    try:
        try:
            value = body.code(body, depth + 1)
        except Raised as raised:
            if run.extent.handlers is not handlers or isinstance(raised.error, Abort):
                raise
            origin = raised.with_traceback(None), run.extent
            value = _leave_body(handler, origin, outside, depth)
    except (Exception, Escape) as failure:
        # An inner handler must run first, or this is an abort or a jump. That handler may raise to
        # this guard after its Python frame has gone. So the exit is captured now, and the machine
        # then raises the failure again.
        machine.unwound.clear()
        value = machine.suspend(continuations.throw, failure)
    if value is SUSPENDED:
        # The exit must hold only the frames outside the guard, and those are not saved yet. So the
        # body's frames and its pending action are held back, and `_capture_exit` restores them.
        inner = [*machine.unwound, (RESTORE, machine, outside)]
        machine.unwound.clear()
        return machine.suspend(_capture_exit, handler, outside, inner, run.next_action)
    run.extent = outside
    if origin is None:
        return value
    try:
        return clauses.code(clauses, depth + 1, origin[0].payload, origin)
    except Raised as again:
        if again.payload is origin[0].payload and again.error:
            # A clause has passed the error on, so its trace goes on from where it was caught.
            again.places, again.has_user_place = origin[0].places, origin[0].has_user_place
            _forget_partial_trace(again.payload)
        raise


def _leave_body(
    handler: _Handler, origin: tuple[Raised, Extent], outside: Extent, depth: int
) -> Value:
    """Leave the body without a continuation: charge for the handler, and run any `after` thunks.

    It stands for `continuations._handle` and then `_exit`, and returns SUSPENDED if a thunk does.
    """
    machine, raised = handler.machine, origin[0]
    continuations.charge_for_handling(machine, raised)
    if type(error := raised.payload) is ErrorObject and not error.first_raised:
        error.first_raised = Raised(None)
        error.first_raised.places = raised.places
    if machine.run.extent.wind is outside.wind:
        return None
    return continuations.travel_in_place(machine, depth + 1, outside, _exit, handler, error, origin)


def _forget_partial_trace(error: Value) -> None:
    """`_leave_body` knew only the calls within the body. A new trace will have the rest too."""
    if type(error) is ErrorObject and error.first_raised and error.first_raised.payload is None:
        error.first_raised = None


def _capture_exit(handler: _Handler, outside: Extent, inner: list[Frame], action: Action) -> Value:
    """Now that the frames outside the guard are on the heap, put back those inside, and go on."""
    machine = handler.machine
    handler.exit = exit = Continuation(machine)
    exit.frames, exit.extent = ([(_TRY_CLAUSES, handler.clauses)], exit.frames), outside
    exit.frame_count += 1
    machine.unwound += inner
    return machine.suspend(action[0], *action[1])


def _handle(handler: _Handler, depth: int, condition: Value) -> Value:
    machine = handler.machine
    machine.unwound.append((_PASS_ON, machine, condition))
    return machine.suspend(_exit, handler, condition, None)


def _exit(handler: _Handler, condition: Value, origin: _Origin | None) -> Value:
    assert handler.exit
    origin = origin or Continuation(handler.machine)
    return continuations.reinstate(handler.exit, (condition, origin))


@builtin("%decline")
def decline(machine: Machine, depth: int, origin: Value) -> Value:
    """Go back to where the exception was raised, and call the next handler there."""
    if type(origin) is Continuation:
        return machine.suspend(continuations.reinstate, origin, None)
    # The body's frames are gone, so the two that a handler would have beneath it are made here: one
    # calls the next handler, and the other complains if that returns.
    raised, inside = origin
    _forget_partial_trace(raised.payload)
    machine.unwound += (_PASS_ON, machine, raised.payload), (HANDLING, raised)
    of_handler = Extent(inside.wind, inside.handlers[1], inside.parameters)
    return machine.suspend(continuations.travel, machine, of_handler, do_nothing)


_TRY_CLAUSES = Resumer(lambda frame, arguments: frame[1].code(frame[1], 0, *arguments))
_PASS_ON = Resumer(lambda frame, ignored: raise_continuable(frame[1], 0, frame[2]))
