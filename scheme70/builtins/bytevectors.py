"""Bytevectors."""

from scheme70.builtins.arguments import (
    Byte,
    Index,
    capped,
    check_index,
    copy_into,
    new_string,
    section,
)
from scheme70.builtins.strings import substring
from scheme70.core.evaluator.primitives import builtin
from scheme70.errors import SchemeError, wrong_type
from scheme70.limits import Meter
from scheme70.values import String


@builtin("make-bytevector", pure=True)
def make_bytevector(machine: Meter, k: Index, byte: Byte = 0) -> bytearray:
    """Return a new bytevector of k bytes."""
    machine.allocate(56 + capped(k))
    return bytearray([byte]) * k


@builtin("bytevector", pure=True)
def bytevector(machine: Meter, *byte: Byte) -> bytearray:
    """Return a new bytevector of the arguments."""
    machine.allocate(56 + len(byte))
    return bytearray(byte)


@builtin("bytevector-length", pure=True)
def bytevector_length(bytevector: bytearray) -> int:
    """Return the number of bytes in the bytevector."""
    return len(bytevector)


@builtin("bytevector-u8-ref", pure=True)
def bytevector_ref(bytevector: bytearray, k: Index) -> int:
    """Return the byte at index k, counting from 0."""
    check_index(k, bytevector, "bytevector")
    return bytevector[k]


@builtin("bytevector-u8-set!")
def bytevector_set(bytevector: bytearray, k: Index, byte: Byte) -> None:
    """Put the byte at index k."""
    check_index(k, bytevector, "bytevector")
    bytevector[k] = byte


@builtin("bytevector-copy", pure=True)
def bytevector_copy(
    machine: Meter, bytevector: bytearray, start: Index = 0, end: Index | None = None
) -> bytearray:
    """Return a new bytevector of the bytes from start up to end."""
    part = section(bytevector, start, end)
    machine.allocate(56 + part.stop - start)
    return bytevector[part]


@builtin("bytevector-copy!")
def bytevector_copy_into(
    machine: Meter,
    to: bytearray,
    at: Index,
    from_: bytearray,
    start: Index = 0,
    end: Index | None = None,
) -> None:
    """Copy bytes from one bytevector into another, starting at index at."""
    copy_into(machine, to, at, from_, section(from_, start, end))


@builtin("bytevector-append", pure=True)
def bytevector_append(machine: Meter, *bytevector: bytearray) -> bytearray:
    """Return a new bytevector of the bytes of all the bytevectors."""
    machine.allocate(56 + sum(map(len, bytevector)))
    return bytearray().join(bytevector)


@builtin("utf8->string", pure=True)
def utf8_to_string(
    machine: Meter, bytevector: bytearray, start: Index = 0, end: Index | None = None
) -> String:
    """Return the string that the bytes encode in UTF-8."""
    try:
        return new_string(machine, bytevector_copy(machine, bytevector, start, end).decode())
    except UnicodeDecodeError as failure:
        raise SchemeError("the bytes are not UTF-8 at index", start + failure.start) from None


@builtin("string->utf8", pure=True)
def string_to_utf8(
    machine: Meter, string: String, start: Index = 0, end: Index | None = None
) -> bytearray:
    """Return the bytes of the string in UTF-8."""
    try:
        return bytearray(str(substring(machine, string, start, end)), "utf-8", "surrogateescape")
    except UnicodeEncodeError:
        raise wrong_type("a string of Unicode characters", string) from None
