"""Raising and handling exceptions."""

from scheme70.builtins.arguments import new_list, new_string, text_of
from scheme70.core.evaluator.continuations import call_within
from scheme70.core.evaluator.machine import Extent, Machine
from scheme70.core.evaluator.primitives import builtin, checked_as
from scheme70.core.evaluator.raising import ErrorObject, Raised, check_call
from scheme70.core.printer import abbreviate
from scheme70.errors import FileError, ReadError, SchemeError, wrong_type
from scheme70.values import Procedure, String, Symbol, Value

checked_as("an error object", ErrorObject)


@builtin("with-exception-handler")
def with_exception_handler(
    machine: Machine, depth: int, handler: Procedure, thunk: Procedure
) -> Value:
    """Call the thunk, passing anything that it raises to the handler."""
    check_call(handler, 1)
    outside = machine.run.extent
    inside = Extent(outside.wind, (handler, outside.handlers), outside.parameters)
    return call_within(machine, inside, thunk, depth)


@builtin("raise")
def raise_(obj: Value) -> None:
    """Pass obj to the current handler, which must not return."""
    raise Raised(obj)


@builtin("raise-continuable")
def raise_continuable(machine: Machine, depth: int, obj: Value) -> Value:
    """Pass obj to the current handler, and return what that returns."""
    extent = machine.run.extent
    if extent.handlers is None:
        raise Raised(obj)
    handler, outer = extent.handlers
    return call_within(machine, Extent(extent.wind, outer, extent.parameters), handler, depth, obj)


@builtin("error")
def error(machine: Machine, message: Value, *irritant: Value) -> None:
    """Raise an error object with the message, and the values that it is about."""
    machine.allocate(512)
    if type(message) is String:
        text = text_of(machine, message)
    elif irritant and type(irritant[0]) is String and (type(message) is Symbol or message is False):
        # Many programs put the name of the procedure first.
        text = (f"{message}: " if message else "") + text_of(machine, irritant[0])
        irritant = irritant[1:]
    else:
        machine.spend(500)
        text = abbreviate(message)
    raise Raised.of(SchemeError(text, *irritant))


@builtin("assert")
def assert_(machine: Machine, obj: Value, *irritant: Value) -> Value:
    """Raise an error if obj is #f, and otherwise return it."""
    if obj is not False:
        return obj
    message = "assertion failed:" if irritant else "assertion failed"
    if irritant and type(irritant[0]) is String:
        message, irritant = f"{message} {text_of(machine, irritant[0])}", irritant[1:]
    raise Raised.of(SchemeError(message, *irritant))


@builtin("%wrong-type")
def refuse(expected: String, obj: Value) -> None:
    raise wrong_type(str(expected), obj)


@builtin("error-object-message")
def error_object_message(machine: Machine, error: ErrorObject) -> String:
    """Return the error's message."""
    return new_string(machine, error.message)


@builtin("error-object-irritants")
def error_object_irritants(machine: Machine, error: ErrorObject) -> Value:
    """Return a list of the values that the error is about."""
    return new_list(machine, error.irritants)


@builtin("read-error?")
def is_read_error(obj: Value) -> bool:
    """Is obj an error about text that could not be read?"""
    error = obj.error if type(obj) is ErrorObject else None
    return isinstance(error, ReadError) and "code" not in error.facts


@builtin("file-error?")
def is_file_error(obj: Value) -> bool:
    """Is obj an error about a file?"""
    return type(obj) is ErrorObject and isinstance(obj.error, FileError)
