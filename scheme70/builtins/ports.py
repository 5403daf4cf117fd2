"""Ports in general, and those on strings and bytevectors."""

import io
from typing import Annotated, TypeVar

from scheme70.builtins.arguments import new_string, text_of
from scheme70.core.evaluator.parameters import ParameterObject
from scheme70.core.evaluator.primitives import CHECKS, Check, builtin, builtin_value, checked_as
from scheme70.core.loading.state import State
from scheme70.core.ports.kinds import (
    BinaryInput,
    BinaryOutput,
    InputPort,
    OutputPort,
    Port,
    TextInput,
    TextOutput,
)
from scheme70.errors import wrong_type
from scheme70.values import EOF, String, Value

checked_as("a port", Port)
checked_as("an input port", InputPort)
checked_as("an output port", OutputPort)
checked_as("a textual input port", TextInput)
checked_as("a textual output port", TextOutput)
checked_as("a binary input port", BinaryInput)
checked_as("a binary output port", BinaryOutput)

BYTES_PER_PORT = 512
_Port = TypeVar("_Port", bound=Port)


class _StringOutput(TextOutput):
    __slots__ = ()
    stream: io.StringIO


class _BytevectorOutput(BinaryOutput):
    __slots__ = ()
    stream: io.BytesIO


def current(parameter: ParameterObject, kind: type[_Port]) -> _Port:
    """Return the port to use when none is named."""
    if not isinstance(port := parameter.value, kind):
        raise wrong_type(CHECKS[kind].expected, port)
    return port


@builtin_value("current-input-port")
def current_input_port(state: State) -> Value:
    """The port that is read if none is named; a parameter."""
    return state.input


@builtin_value("current-output-port")
def current_output_port(state: State) -> Value:
    """The port that is written to if none is named; a parameter."""
    return state.output


@builtin_value("current-error-port")
def current_error_port(state: State) -> Value:
    """The port for complaints; a parameter."""
    return state.errors


@builtin("input-port-open?")
def is_input_port_open(port: Port) -> bool:
    """Can the port still be read?"""
    return isinstance(port, InputPort) and not port.closed


@builtin("output-port-open?")
def is_output_port_open(port: Port) -> bool:
    """Can the port still be written to?"""
    return isinstance(port, OutputPort) and not port.closed


@builtin("close-port")
def close_port(state: State, port: Port) -> None:
    """Close the port, if it is open."""
    state.open_files.discard(port)
    port.close()


@builtin("close-input-port")
def close_input_port(state: State, port: InputPort) -> None:
    """Close the input port, if it is open."""
    close_port(state, port)


@builtin("close-output-port")
def close_output_port(state: State, port: OutputPort) -> None:
    """Close the output port, if it is open."""
    close_port(state, port)


@builtin("eof-object")
def eof_object() -> Value:
    """Return the end-of-file object."""
    return EOF


@builtin("eof-object?")
def is_eof_object(obj: Value) -> bool:
    """Is obj the end-of-file object?"""
    return obj is EOF


@builtin("open-input-string")
def open_input_string(state: State, string: String) -> Port:
    """Return a port that reads the string."""
    state.machine.allocate(BYTES_PER_PORT + len(string.chars))
    return TextInput.of_text(text_of(state.machine, string), "<string>")


@builtin("open-output-string")
def open_output_string(state: State) -> Port:
    """Return a port that gathers characters for get-output-string."""
    state.machine.allocate(BYTES_PER_PORT)
    return _StringOutput(io.StringIO(), "<string>", owns_stream=False)


@builtin("get-output-string")
def get_output_string(
    state: State, port: Annotated[_StringOutput, Check("a string output port", _StringOutput)]
) -> String:
    """Return all that has been written to the port."""
    return new_string(state.machine, port.stream.getvalue())


@builtin("open-input-bytevector")
def open_input_bytevector(state: State, bytevector: bytearray) -> Port:
    """Return a port that reads the bytes."""
    state.machine.allocate(BYTES_PER_PORT + len(bytevector))
    return BinaryInput.of_text(bytevector.decode("latin-1"), "<bytevector>")


@builtin("open-output-bytevector")
def open_output_bytevector(state: State) -> Port:
    """Return a port that gathers bytes for get-output-bytevector."""
    state.machine.allocate(BYTES_PER_PORT)
    return _BytevectorOutput(io.BytesIO(), "<bytevector>", owns_stream=False)


@builtin("get-output-bytevector")
def get_output_bytevector(
    state: State,
    port: Annotated[_BytevectorOutput, Check("a bytevector output port", _BytevectorOutput)],
) -> bytearray:
    """Return all that has been written to the port."""
    state.machine.allocate(port.stream.tell())
    return bytearray(port.stream.getvalue())
