"""An exception on its way out of Python's stack, and the error objects that handlers get."""

from typing import Any

from scheme70.core.evaluator.frames import Frames
from scheme70.core.expander.tree import UNBOUND, Call, Global, GlobalVariable, Local, Node
from scheme70.errors import Abort, SchemeError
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
        earlier: Raised | None = getattr(error, "_raised", None)
        if earlier is None or isinstance(error, Abort):
            return cls(ErrorObject(error.with_traceback(None)))
        raised = cls(earlier.payload)
        raised.places, raised.has_user_place = earlier.places.copy(), earlier.has_user_place
        return raised

    @property
    def error(self) -> SchemeError | None:
        return self.payload.error if type(self.payload) is ErrorObject else None


class UnboundVariable(SchemeError):
    """It keeps the variable, so that a near miss at the same top level can be suggested."""

    def __init__(self, variable: GlobalVariable) -> None:
        super().__init__(f"unbound variable: {variable.name[:_MAX_NAME]}")
        self.variable = variable


class BadCall(SchemeError):
    """A call of what is not a procedure, or with the wrong number of arguments."""

    #: The procedure's own name, if it was called by another.
    own_name: str | None = None
    #: The code that made the call, unless a built-in did.
    call: Call | None = None


def check_call(procedure: Value, count: int, call: Call | None = None) -> None:
    """Raise the right error if the procedure cannot be called with that many arguments."""
    if isinstance(procedure, Procedure):
        least, most = procedure.arity()
        if count >= least and (most is None or count <= most):
            return
        error = _wrong_count(procedure, count, name_as_written(call.operator) if call else None)
    else:
        assert procedure is not UNBOUND
        kind = " the symbol" * (type(procedure) is Symbol)
        error = BadCall(f"expected a procedure to call, got{kind}", procedure)
    error.call = call
    raise error


def _wrong_count(procedure: Procedure, count: int, called: str | None) -> BadCall:
    least, most = procedure.arity()
    if most is None or most == least:
        wanted = f"{'at least ' * (most is None)}{least} argument{'s' * (least != 1)}"
    else:
        wanted = f"{least} {'or' if most == least + 1 else 'to'} {most} arguments"
    own_name = procedure.name()
    name = called or own_name or "procedure"
    error = BadCall(f"{name[:_MAX_NAME]}: expected {wanted}, got {count}")
    error.own_name = None if name == own_name else own_name
    return error


def name_as_written(operator: Node) -> str | None:
    """Return the variable that an operator is, if the user wrote it there and a macro did not."""
    if not isinstance(operator, Global | Local) or not operator.span or operator.span[0].bundled:
        return None
    (source, start, end), name = operator.span, operator.variable.name
    is_written = end - start <= _MAX_NAME and source.text[start:end].casefold() == name.casefold()
    return name if is_written else None
