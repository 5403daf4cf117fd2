"""Reading from ports."""

from scheme70.builtins.arguments import Index, capped, section
from scheme70.builtins.ports import current
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.loading.state import State
from scheme70.core.ports.kinds import BinaryInput, TextInput
from scheme70.core.reader import reader
from scheme70.values import EOF, String, Value


@builtin("read")
def read(state: State, port: TextInput | None = None) -> Value:
    """Read one datum, and leave what follows it."""
    return reader.read(port or current(state.input, TextInput), state.machine, state.fold_case)


@builtin("peek-char")
def peek_char(state: State, port: TextInput | None = None) -> Value:
    """Return the next character, and leave it to be read."""
    return (port or current(state.input, TextInput)).peek_char(state.machine) or EOF


@builtin("read-char")
def read_char(state: State, port: TextInput | None = None) -> Value:
    """Read one character."""
    port = port or current(state.input, TextInput)
    try:
        char = port.buffer[port.position]
    except IndexError:
        if not (char := port.peek_char(state.machine)):
            return EOF
    port.position += 1
    return char


@builtin("read-line")
def read_line(state: State, port: TextInput | None = None) -> Value:
    """Read up to the end of the line, and return it without that end."""
    line = (port or current(state.input, TextInput)).read_line(state.machine)
    return EOF if line is None else String(line)


@builtin("read-string")
def read_string(state: State, k: Index, port: TextInput | None = None) -> Value:
    """Read k characters, or as many as there are."""
    text = (port or current(state.input, TextInput)).read_string(state.machine, capped(k))
    return String(text) if text or not k else EOF


@builtin("char-ready?")
def is_char_ready(state: State, port: TextInput | None = None) -> bool:
    """Can a character be read without waiting?"""
    return (port or current(state.input, TextInput)).is_ready(state.machine)


@builtin("u8-ready?")
def is_byte_ready(state: State, port: BinaryInput | None = None) -> bool:
    """Can a byte be read without waiting?"""
    return (port or current(state.input, BinaryInput)).is_ready(state.machine)


@builtin("peek-u8")
def peek_byte(state: State, port: BinaryInput | None = None) -> Value:
    """Return the next byte, and leave it to be read."""
    char = (port or current(state.input, BinaryInput)).peek_char(state.machine)
    return ord(char) if char else EOF


@builtin("read-u8")
def read_byte(state: State, port: BinaryInput | None = None) -> Value:
    """Read one byte."""
    char = (port or current(state.input, BinaryInput)).read_string(state.machine, 1)
    return ord(char) if char else EOF


@builtin("read-bytevector")
def read_bytevector(state: State, k: Index, port: BinaryInput | None = None) -> Value:
    """Read k bytes, or as many as there are."""
    text = (port or current(state.input, BinaryInput)).read_string(state.machine, capped(k))
    return bytearray(text, "latin-1") if text or not k else EOF


@builtin("read-bytevector!")
def read_into_bytevector(
    state: State,
    bytevector: bytearray,
    port: BinaryInput | None = None,
    start: Index = 0,
    end: Index | None = None,
) -> Value:
    """Read bytes into the bytevector from start up to end, and return how many there were."""
    data = read_bytevector(state, section(bytevector, start, end).stop - start, port)
    if data is EOF:
        return data
    bytevector[start : start + len(data)] = data
    return len(data)
