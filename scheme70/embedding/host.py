"""Python callables as Scheme procedures."""

from collections.abc import Awaitable, Callable, Sequence
from types import CoroutineType
from typing import TYPE_CHECKING, Any, NamedTuple

from scheme70.core.evaluator.continuations import leave
from scheme70.core.evaluator.machine import SUSPENDED, Paused
from scheme70.core.evaluator.raising import check_call
from scheme70.embedding.failures import condition, ungrouped
from scheme70.embedding.policy import READY
from scheme70.errors import Exit, SchemeError
from scheme70.values import Handle, Opaque, Procedure, Value

if TYPE_CHECKING:
    from scheme70.embedding.engine import Engine

_STEPS_PER_CALL = 10
# From deeper than this, Scheme's frames move to the heap to leave the host room for its own.
_MAX_DEPTH = 40
_PLAIN = READY | {str, list, dict}


class Wait:
    """A host function returns this to suspend the task that called it, until `Task.resume`."""

    __slots__ = ("value",)

    def __init__(self, value: Any = None) -> None:
        #: Anything that tells the host what the task is waiting for.
        self.value = value

    def __repr__(self) -> str:
        return f"Wait({self.value!r})"


class KeywordArgument(Opaque):
    """An argument that a Python callable is to get by name."""

    __slots__ = ("name", "value")

    def __init__(self, name: str, value: Value) -> None:
        self.name, self.value = name, value

    def describe(self) -> str:
        return f"python-keyword {self.name}"


class HostProcedure(Procedure):
    __slots__ = ("__weakref__", "engine", "given_name", "receiver", "target")
    may_fail_later = is_unique = True

    def __init__(self, engine: "Engine", target: Callable[..., Any], name: str | None = None):
        self.code, self.engine, self.target, self.given_name = call_host, engine, target, name
        #: If it is a method that `send` is calling, the exposed object.
        self.receiver: Handle | None = None

    def name(self) -> str | None:
        try:
            name = self.given_name or self.target.__name__
        except Exception:  # A `__getattr__` of the host's may raise anything.
            return None
        if not isinstance(name, str) or name == "<lambda>":
            return None
        # An exposed attribute may hold a private method, whose name a script must not learn.
        is_private = not self.given_name and name.startswith("_") and self.engine.policy.exposures
        return None if is_private else name

    def copied(self, copy: Callable[[Any], Any]) -> Value:
        """A fork calls the very same Python function."""
        twin = copy(self.engine).host_procedure(self.target)
        twin.given_name = twin.given_name or self.given_name
        return twin

    def arity(self) -> tuple[int, int | None]:
        import inspect  # It is slow to import, and is needed only to explain a mistake.

        try:
            signature = inspect.signature(self.target, follow_wrapped=False)
        except Exception:
            return 0, None
        parameters = signature.parameters.values()
        listed = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
        variadic = any(each.kind is each.VAR_POSITIONAL for each in parameters)
        return sum(each.default is each.empty for each in listed), None if variadic else len(listed)


class Pending(NamedTuple):
    """A call of a host function whose result is still to come, from a `Wait` or an awaitable."""

    procedure: HostProcedure
    arguments: Sequence[Value]
    promise: Any

    def succeed(self, result: Any) -> Value:
        return _succeed(self.procedure, self.arguments, result)

    def fail(self, failure: Exception) -> Value:
        return _fail(self.procedure, self.arguments, failure)

    def pause(self) -> Value:
        raise Paused(self)


def call_host(procedure: HostProcedure, depth: int, *arguments: Value) -> Value:
    engine = procedure.engine
    machine = engine.machine
    if depth > _MAX_DEPTH:
        return machine.suspend_call(procedure, *arguments)
    machine.spend(_STEPS_PER_CALL + len(arguments))
    if engine.journal:
        return engine.journal.call(procedure, depth, arguments)
    if KeywordArgument in map(type, arguments):
        positional, keywords = _with_keywords(engine, arguments)
    else:
        positional, keywords = engine.arguments_to_python(arguments), {}
    discards = machine.discards
    try:
        result = procedure.target(*positional, **keywords)
    except (Exception, BaseExceptionGroup) as caught:
        return on_exception(procedure, arguments, caught)
    return on_return(procedure, arguments, result, discards)


def on_exception(procedure: HostProcedure, arguments: Sequence[Value], caught: Any) -> Value:
    if not isinstance(failure := ungrouped(procedure.engine, caught), Exception):
        raise failure from None
    if isinstance(failure, TypeError) and KeywordArgument not in map(type, arguments):
        check_call(procedure, len(arguments))
    return _fail(procedure, arguments, failure)


def on_return(
    procedure: HostProcedure, arguments: Sequence[Value], result: Any, discards: int
) -> Value:
    machine = procedure.engine.machine
    # Unlike `issubclass`, `isinstance` would ask the result for its `__class__`, which may raise.
    if type(result) not in _PLAIN and issubclass(type(result), Awaitable):
        if machine.run.can_await:
            return machine.suspend(Pending(procedure, arguments, result).pause)
        if type(result) is CoroutineType:
            result.close()
            raise _cannot_wait(procedure, "is async", "eval_async")
    value = _succeed(procedure, arguments, result)
    # If the host redefined something, the compiled code that called it may be out of date.
    is_current = machine.discards == discards or value is SUSPENDED
    return value if is_current else machine.suspend_return(value)


def _with_keywords(engine: "Engine", arguments: tuple[Value, ...]) -> tuple[Any, dict[str, Any]]:
    positional = tuple(each for each in arguments if type(each) is not KeywordArgument)
    keywords = [each for each in arguments if type(each) is KeywordArgument]
    named = {each.name: engine.to_python(each.value) for each in keywords}
    return engine.arguments_to_python(positional), named


def _cannot_wait(procedure: HostProcedure, reason: str, method: str) -> SchemeError:
    return SchemeError(
        f"{procedure.name() or 'the procedure'} {reason}, and this call cannot wait for it",
        hint=f"run the script with {method}, and with no Python function between the two",
    )


def _succeed(procedure: HostProcedure, arguments: Sequence[Value], result: Any) -> Value:
    engine = procedure.engine
    machine = engine.machine
    # The host may have taken long, or have caught the error of a nested call that hit a limit.
    machine.settle()
    if issubclass(type(result), Wait):
        if not machine.run.is_task:
            where = "outside a task" + (", or in a call nested in one" if machine.run.outer else "")
            raise _cannot_wait(procedure, f"returned a Wait {where}", "start")
        return machine.suspend(Pending(procedure, arguments, result).pause)
    try:
        return engine.to_scheme(result, hides_classes=procedure.receiver is not None)
    except (SchemeError, MemoryError):
        raise
    except Exception as failure:  # Converting a value may run the host's code.
        return _fail(procedure, arguments, failure)


def _fail(procedure: HostProcedure, arguments: Sequence[Value], failure: Exception) -> Value:
    """Raise in Scheme what a host's function raised in Python."""
    engine = procedure.engine
    if (
        isinstance(failure, Exit)
        and failure._engine in (engine, None)
        and failure.kind != "emergency-exit"
    ):
        engine.machine.settle()
        return engine.machine.suspend(leave, engine.machine, failure)
    given = procedure.receiver, *arguments
    raise condition(engine, procedure.name(), failure, procedure.target, given)
