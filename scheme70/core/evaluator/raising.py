"""An exception on its way out of Python's stack, and the error objects that handlers get."""

from typing import Any

from scheme70.core.evaluator.frames import Frames
from scheme70.core.expander.tree import UNBOUND, Call, Global, Local, Node
from scheme70.errors import Abort, SchemeError
from scheme70.source import is_bundled
from scheme70.values import Opaque, Procedure, Symbol, Value

_MAX_NAME = 2000


class ErrorObject(Opaque):
    """A Scheme value that stands for an error."""

    __slots__ = ("error", "first_raised", "irritants", "message")

    def __init__(self, error: SchemeError) -> None:
        self.error = error
        self.message, self.irritants = error.message, error.irritants
        self.first_raised: Raised | None = None

    def describe(self) -> str:
        return f"error {self.message[:200]}"

    def details(self) -> tuple[Value, ...]:
        return self.irritants


class Raised(Exception):
    """Carries a raised value to the machine, and notes each call site that it passes.

    A handler never returns to the code that raised, so that code's frames need not be saved.
    """

    def __init__(self, payload: Value) -> None:
        self.payload = payload
        #: The places that it has passed, from the innermost outwards.
        self.places: list[Any] = []
        #: The rest of the continuation, which the machine fills in.
        self.frames: Frames = None
        #: Whether one of the places is in the user's own code.
        self.has_user_place = False

    @classmethod
    def of(cls, error: SchemeError) -> "Raised":
        """Wrap an error. One that Scheme raised through a host function gets its value back."""
        earlier: Raised | None = error._raised
        if earlier is None or isinstance(error, Abort):
            return cls(ErrorObject(error.with_traceback(None)))
        raised = cls(earlier.payload)
        raised.places, raised.has_user_place = earlier.places.copy(), earlier.has_user_place
        return raised

    @property
    def error(self) -> SchemeError | None:
        return self.payload.error if type(self.payload) is ErrorObject else None


def check_call(procedure: Value, count: int, call: Call | None = None) -> None:
    """Raise the right error if the procedure cannot be called with that many arguments."""
    if isinstance(procedure, Procedure):
        least, most = procedure.arity()
        if count >= least and (most is None or count <= most):
            return
        raise _wrong_count(procedure, count, call)
    assert procedure is not UNBOUND
    got = "got the symbol" if type(procedure) is Symbol else "got"
    error = SchemeError(f"expected a procedure to call, {got}", procedure)
    raise error._of_kind("not-a-procedure", call=call)


def counted(least: int, most: int | None, noun: str) -> str:
    """Return a phrase such as "1 argument", "2 or 3 arguments" or "at least 2 values"."""
    if most is not None and most > least:
        return f"{least} {'or' if most == least + 1 else 'to'} {most} {noun}s"
    amount = f"1 {noun}" if least == 1 else f"{least} {noun}s"
    return f"at least {amount}" if most is None else amount


def _wrong_count(procedure: Procedure, count: int, call: Call | None) -> SchemeError:
    own_name, wanted = procedure.name(), counted(*procedure.arity(), "argument")
    name = (call and name_as_written(call.operator)) or own_name or "procedure"
    error = SchemeError(f"{name[:_MAX_NAME]}: expected {wanted}, got {count}")
    other_name = None if name == own_name else own_name
    return error._of_kind("wrong-argument-count", call=call, own_name=other_name)


def name_as_written(operator: Node) -> str | None:
    """Return the variable that an operator is, if the user wrote it there and a macro did not."""
    if not isinstance(operator, Global | Local) or not operator.span or is_bundled(operator.span):
        return None
    (source, start, end), name = operator.span, operator.variable.name
    is_written = end - start <= _MAX_NAME and source.text[start:end].casefold() == name.casefold()
    return name if is_written else None
