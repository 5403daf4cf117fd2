"""Recursion that does not use Python's stack.

A function that would call itself is written as a generator: `value = yield self.expand(part)`.
`finish` keeps the waiting generators in a list, so code may nest far deeper than Python can.
"""

from collections.abc import Generator
from types import GeneratorType
from typing import Any, TypeAlias, TypeVar

from scheme70.errors import Abort, ReadError, SchemeError

Result = TypeVar("Result")
Steps: TypeAlias = Generator[Any, Any, Result]

TOO_DEEP = "the code is nested too deeply, or a macro expands without end"
# A level of nesting leaves one or two generators waiting.
_MAX_WAITING = 60_000


def finish(steps: object) -> Any:
    """Run a computation to its end. A step may yield a plain value, and gets it straight back."""
    waiting: list[Steps[Any]] = []
    value: Any = steps
    error: SchemeError | None = None
    while True:
        if type(value) is GeneratorType:
            if len(waiting) == _MAX_WAITING:
                raise ReadError(TOO_DEEP)
            waiting.append(value)
            value = None
        elif not waiting:
            return value
        try:
            value = waiting[-1].send(value) if error is None else waiting[-1].throw(error)
        except StopIteration as stop:
            waiting.pop()
            value = stop.value
        except SchemeError as failure:
            # As in an ordinary recursion, each step that was waiting may catch the error.
            waiting.pop()
            if not waiting or isinstance(failure, Abort):
                raise
            value, error = None, failure.with_traceback(None)
            continue
        error = None
