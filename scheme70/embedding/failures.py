"""Turns an exception in the host's Python code into a condition that a script can catch."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from scheme70.core.evaluator.continuations import Escape, stack_exhausted
from scheme70.core.evaluator.raising import Raised
from scheme70.errors import Abort, SchemeError
from scheme70.values import Value

if TYPE_CHECKING:
    from scheme70.embedding.engine import Engine


def condition(
    engine: "Engine", name: str | None, failure: Exception, called: object, given: Sequence[Value]
) -> Exception:
    """Return what to raise in Scheme, since what the script `called` has failed on the `given`."""
    engine.machine.settle()
    error: SchemeError
    if isinstance(failure, SchemeError) and failure._engine is engine:
        return Raised.of(failure)
    if isinstance(failure, SchemeError) and failure._engine is None:
        error = failure._copy()
        error.irritants = tuple(
            engine.to_scheme(each, hides_classes=True) for each in failure.irritants
        )
    elif isinstance(failure, RecursionError):
        error = stack_exhausted()
    else:
        text = described(engine, failure, called, given)
        error = SchemeError(f"{name}: {text}" if name and text else name or text)
    is_passed_on = isinstance(failure, Abort) and failure._engine is None
    error.__cause__ = failure.__cause__ if is_passed_on else failure
    return Raised.of(error)


def described(
    engine: "Engine", failure: Exception, called: object = None, given: Sequence[Value] = ()
) -> str:
    # Most hosts never fail, and need not wait for this import.
    from scheme70.embedding.discretion import MAX_TEXT, safe_message, whole_message

    name = type(failure).__name__
    try:
        if describe := engine.policy.choices.describe:
            return str.__str__(describe(failure))
        # A script that may use Python can find out anything anyway.
        is_trusted = engine.state.settings.python
        text = whole_message(failure) if is_trusted else safe_message(failure, called, given)
    except Exception:  # Both run the host's code.
        return name
    return f"{name}: {text[:MAX_TEXT]}" if text else name


def ungrouped(engine: "Engine", failure: BaseException) -> BaseException:
    """Take out of an exception group what a callback raised in one of the host's child tasks.

    A jump, an exit or a limit must go on, whatever else has failed beside it.
    """

    def is_ours(each: BaseException) -> bool:
        return isinstance(each, SchemeError) and each._engine is engine

    members = [failure]
    for each in members:
        members += each.exceptions if isinstance(each, BaseExceptionGroup) else ()
    leaves = [each for each in members if not isinstance(each, BaseExceptionGroup)]
    aborts = [each for each in leaves if is_ours(each) and isinstance(each, Abort)]
    jumps = [each for each in leaves if isinstance(each, Escape)]
    return [*aborts, *jumps, leaves[0] if all(map(is_ours, leaves)) else failure][0]
