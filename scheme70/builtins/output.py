"""Writing to ports."""

from scheme70.builtins.arguments import Byte, Char, Index, text_of
from scheme70.builtins.bytevectors import bytevector_copy
from scheme70.builtins.ports import current
from scheme70.builtins.strings import substring
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.loading.state import State
from scheme70.core.ports.kinds import BinaryOutput, OutputPort, TextOutput
from scheme70.core.printer import CONTAINERS, Labels, Printer
from scheme70.values import String, Value

_BATCH_SIZE = 4096


def _write_text(state: State, text: str, port: TextOutput | None) -> None:
    port = port or current(state.output, TextOutput)
    if state.machine.counts_steps:
        state.machine.allocate(len(text))
    port.write(text)
    if state.transcript and port is state.stdout:
        state.transcript.write(text)


def _print(
    state: State, obj: Value, port: TextOutput | None, labels: Labels, *, display: bool = False
) -> None:
    printer = Printer(state.machine, fold_case=state.fold_case, display=display)
    if not isinstance(obj, CONTAINERS):
        _write_text(state, printer.atom(obj), port)
        return
    batch: list[str] = []
    size = 0
    for piece in printer.pieces(obj, labels):
        batch.append(piece)
        size += len(piece) + 16
        if size > _BATCH_SIZE:
            state.machine.spend(len(batch))
            _write_text(state, "".join(batch), port)
            batch, size = [], 0
    state.machine.spend(len(batch))
    _write_text(state, "".join(batch), port)


@builtin("write")
def write(state: State, obj: Value, port: TextOutput | None = None) -> None:
    """Write obj so that it can be read back, with labels for any cycles."""
    _print(state, obj, port, Labels.CYCLES)


@builtin("write-simple")
def write_simple(state: State, obj: Value, port: TextOutput | None = None) -> None:
    """Write obj with no labels. If it has a cycle, only a limit will end this."""
    _print(state, obj, port, Labels.NONE)


@builtin("write-shared")
def write_shared(state: State, obj: Value, port: TextOutput | None = None) -> None:
    """Write obj with labels for all its shared parts."""
    _print(state, obj, port, Labels.SHARED)


@builtin("display")
def display(state: State, obj: Value, port: TextOutput | None = None) -> None:
    """Write obj for a person to read, with no quotation marks or escapes."""
    if type(obj) is String:
        _write_text(state, text_of(state.machine, obj), port)
    elif type(obj) is int and obj.bit_length() < 64:
        _write_text(state, str(obj), port)
    else:
        _print(state, obj, port, Labels.CYCLES, display=True)


@builtin("newline")
def newline(state: State, port: TextOutput | None = None) -> None:
    """End the line."""
    _write_text(state, "\n", port)


@builtin("%at-line-start?")
def is_at_line_start(port: TextOutput) -> bool:
    return port.last_char == "\n"


@builtin("write-char")
def write_char(state: State, char: Char, port: TextOutput | None = None) -> None:
    """Write the character itself."""
    _write_text(state, char, port)


@builtin("write-string")
def write_string(
    state: State,
    string: String,
    port: TextOutput | None = None,
    start: Index = 0,
    end: Index | None = None,
) -> None:
    """Write the characters of the string."""
    part = substring(state.machine, string, start, end) if start or end is not None else string
    _write_text(state, text_of(state.machine, part), port)


@builtin("write-u8")
def write_byte(state: State, byte: Byte, port: BinaryOutput | None = None) -> None:
    """Write one byte."""
    state.machine.allocate(1)
    (port or current(state.output, BinaryOutput)).write(bytes([byte]))


@builtin("write-bytevector")
def write_bytevector(
    state: State,
    bytevector: bytearray,
    port: BinaryOutput | None = None,
    start: Index = 0,
    end: Index | None = None,
) -> None:
    """Write the bytes."""
    part = bytevector_copy(state.machine, bytevector, start, end)
    (port or current(state.output, BinaryOutput)).write(part)


@builtin("flush-output-port", "flush-output")
def flush_output_port(state: State, port: OutputPort | None = None) -> None:
    """Send on whatever has been written and is still waiting."""
    (port or current(state.output, OutputPort)).flush()
