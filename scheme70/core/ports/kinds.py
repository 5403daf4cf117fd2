"""Ports: Python's streams, with the look-ahead and the errors that Scheme needs."""

import io
import re
from collections.abc import Callable
from copy import copy
from typing import IO, Any, Self

from scheme70.core.ports.streams import PIECE, HostFeed, TextFeed
from scheme70.errors import FileError, SchemeError
from scheme70.limits import Meter
from scheme70.source import Source
from scheme70.values import Opaque, is_scalar_value

_NO_MORE = TextFeed()
_LINE_END = re.compile(r"\r\n?|\n")


class Port(Opaque):
    """A port. It closes its stream only if it owns it: the host's streams stay open."""

    __slots__ = ("__weakref__", "closed", "describe_failure", "name", "owns_stream", "stream")
    kind = "port"

    def __init__(self, stream: Any, name: str, *, owns_stream: bool = True) -> None:
        self.stream = stream
        self.name = name
        self.owns_stream = owns_stream
        self.closed = False
        #: If the stream is the host's, this may say what a script can read of its exceptions.
        self.describe_failure: Callable[[Exception], str] | None = None

    def describe(self) -> str:
        return f"{self.kind} {self.name}"

    def duplicate(self) -> Self | None:
        """Return a port that goes on from here by itself, or None if this is an open file."""
        twin = copy(self)
        if isinstance(self.stream, io.StringIO | io.BytesIO) and not self.stream.closed:
            twin.stream = copy(self.stream)
        elif not (self.closed or self.stream is _NO_MORE):
            return None
        return twin

    def attempt(self, operation: Callable[..., Any], *arguments: object) -> Any:
        """Call one of the stream's methods, turning its failures into Scheme errors."""
        if self.closed:
            raise SchemeError("the port is closed:", self)
        try:
            return operation(*arguments)
        except (OSError, ValueError) as failure:
            raise self.error(failure) from failure

    def error(self, failure: Exception) -> FileError:
        action = "write to" if isinstance(self, OutputPort) else "read"
        if self.describe_failure:
            return FileError(f"cannot {action} {self.name}: {self.describe_failure(failure)}")
        if isinstance(failure, UnicodeDecodeError):
            message = f"cannot read {self.name}: it is not {failure.encoding}"
            return FileError(message)._of_kind("undecodable")
        if isinstance(failure, UnicodeEncodeError):
            return self._cannot_encode(failure)
        reason = getattr(failure, "strerror", None) or str(failure)
        return FileError(f"cannot {action} {self.name}: {reason[:1].lower()}{reason[1:]}")

    def _cannot_encode(self, failure: UnicodeEncodeError) -> FileError:
        code = ord(failure.object[failure.start])
        start = f"cannot write to {self.name}: #\\x{code:x}"
        if is_scalar_value(code):
            return FileError(f"{start} is not in the port's encoding")._of_kind("unencodable")
        message = f"{start} is a lone surrogate, and not a Unicode character"
        return FileError(message)._of_kind("lone-surrogate")

    def close(self) -> None:
        try:
            if self.owns_stream and not self.closed:
                self.attempt(self.stream.close)
        finally:
            self.closed = True


class OutputPort(Port):
    __slots__ = ()

    def flush(self) -> None:
        # A host's stream need only have `write`.
        self.attempt(getattr(self.stream, "flush", tuple))


class TextOutput(OutputPort):
    __slots__ = ("last_char",)
    kind = "output-port"

    def __init__(self, stream: Any, name: str, *, owns_stream: bool = True) -> None:
        super().__init__(stream, name, owns_stream=owns_stream)
        #: From this, `fresh-line` knows whether a line has been begun.
        self.last_char = "\n"

    def write(self, text: str) -> None:
        # This is `attempt` written out, since a program may come here for every character.
        if self.closed:
            raise SchemeError("the port is closed:", self)
        try:
            self.stream.write(text)
        except (OSError, ValueError) as failure:
            raise self.error(failure) from failure
        if text:
            self.last_char = text[-1]


class BinaryOutput(OutputPort):
    __slots__ = ()
    kind = "binary-output-port"

    def write(self, data: bytes | bytearray) -> None:
        self.attempt(self.stream.write, data)


class InputPort(Port):
    """Reads its stream in pieces, so that memory stays flat whatever the input is.

    The unread text is `buffer[position:]`. `offset` characters came before the buffer, which
    starts at `line` and `column`.
    """

    __slots__ = ("_after_return", "buffer", "column", "fold_case", "line", "offset", "position")
    stream: TextFeed

    def __init__(self, stream: IO[str] | TextFeed, name: str, *, owns_stream: bool = True) -> None:
        feed = stream if isinstance(stream, TextFeed) else HostFeed(stream)
        super().__init__(feed, name, owns_stream=owns_stream)
        self.buffer = ""
        self.position = self.offset = 0
        self.line = self.column = 1
        #: Set by a `#!fold-case` or `#!no-fold-case` directive that was read from this port.
        self.fold_case: bool | None = None
        #: Whether `read_line` ended at a CR, before it was known if an LF would follow.
        self._after_return = False

    @classmethod
    def of_text(cls, text: str, name: str) -> Self:
        port = cls(_NO_MORE, name)
        port.buffer = text
        return port

    def close(self) -> None:
        self.buffer, self.position = "", 0
        super().close()

    def is_untouched(self) -> bool:
        return not (self.closed or self.buffer or self.offset) and self.stream._ahead is None

    def is_ready(self, meter: Meter) -> bool:
        """Can a character, or the end, be read without waiting?"""
        if self._after_return and self.attempt(self.stream.is_ready, meter):
            self.fill(meter)
        return self.position < len(self.buffer) or bool(self.attempt(self.stream.is_ready, meter))

    def fill(self, meter: Meter, *, to_line_end: bool = False) -> str | None:
        """Add to the buffer, and return the old text that was dropped, or None at the end."""
        if self.stream is _NO_MORE and not self.closed:
            return None
        # An unfinished token is copied and scanned again each time, so a long one grows faster.
        unread = len(self.buffer) - self.position
        meter.spend(unread >> 4)
        piece = self.attempt(self.stream.take, meter, PIECE + unread, to_line_end or unread > 256)
        if not piece:
            return None
        meter.allocate(len(piece))
        dropped = self.buffer[: self.position]
        if breaks := dropped.count("\n") or dropped.count("\r"):
            self.line += breaks
            self.column = len(dropped) - max(dropped.rfind("\n"), dropped.rfind("\r"))
        else:
            self.column += len(dropped)
        self.buffer = self.buffer[self.position :] + piece
        self.offset += self.position
        self.position = int(self._after_return and piece[0] == "\n")
        self._after_return = False
        return dropped

    def snapshot(self) -> Source:
        return Source(self.name, self.buffer, self.line, self.column)

    def peek_char(self, meter: Meter, *, to_line_end: bool = False) -> str:
        """Return the next character, or "" at the end."""
        while self.position == len(self.buffer):
            if self.fill(meter, to_line_end=to_line_end) is None:
                return ""
        return self.buffer[self.position]

    def read_string(self, meter: Meter, count: int) -> str:
        pieces = []
        while count and self.peek_char(meter):
            meter.allocate(size := min(count, len(self.buffer) - self.position))
            pieces.append(self.buffer[self.position : self.position + size])
            self.position += size
            count -= size
        return "".join(pieces)

    def read_line(self, meter: Meter) -> str | None:
        """Return the next line without its end, or None if there is no more text."""
        start, stop = self.position, self.buffer.find("\n", self.position, self.position + 256)
        if stop >= 0 and "\r" not in (line := self.buffer[start:stop]):
            meter.allocate(len(line))
            self.position = stop + 1
            return line
        pieces = []
        while self.peek_char(meter, to_line_end=True):
            end = _LINE_END.search(self.buffer, self.position)
            pieces.append(self.buffer[self.position : end.start() if end else None])
            meter.allocate(len(pieces[-1]))
            self.position = end.end() if end else len(self.buffer)
            if end:
                self._after_return = end.group() == "\r" and self.position == len(self.buffer)
                break
        return "".join(pieces) if pieces else None


class TextInput(InputPort):
    __slots__ = ()
    kind = "input-port"


class BinaryInput(InputPort):
    """Holds each byte as the character with that number, which is how Latin-1 decodes it."""

    __slots__ = ()
    kind = "binary-input-port"
