"""Takes from a stream what it has to give, without waiting for more than is needed.

A pipe or a terminal may keep its reader waiting for ever. So each wait here is made in short
stretches, between which the limits and any interrupt have their say.
"""

import codecs
import io
import os
import select
import sys
import time
from contextlib import suppress
from typing import IO, Any

from scheme70.core.ports.decoding import marked_encoding, may_start_a_mark
from scheme70.limits import Meter

PIECE = io.DEFAULT_BUFFER_SIZE
SECONDS_PER_WAIT = 0.02
_TOO_HIGH_FOR_SELECT = 1024


def is_readable(stream: Any, seconds: float = 0.0) -> bool:
    """Does the system have bytes for the stream, or know that it has ended?"""
    try:
        descriptor = stream.fileno()
        if sys.platform == "win32":  # There `select` takes only sockets, and a pipe is asked.
            from _winapi import PeekNamedPipe
            from msvcrt import get_osfhandle

            with suppress(OSError):  # It is not a pipe, or it has ended.
                if not (count := PeekNamedPipe(get_osfhandle(descriptor))[0]):
                    time.sleep(min(seconds, 0.001))  # Nothing cuts this short, so it is brief.
                return count > 0
        if descriptor < _TOO_HIGH_FOR_SELECT:
            return bool(select.select([descriptor], [], [], seconds)[0])
        poll = select.poll()
        poll.register(descriptor, select.POLLIN)
        return bool(poll.poll(1000 * seconds))
    except (AttributeError, OSError, TypeError, ValueError):
        return True  # A stream that the system does not know is in memory, and never waits.


def read_some(stream: IO[bytes], meter: Meter, count: int) -> bytes:
    """Return up to count bytes from an unbuffered stream, or none at its end."""
    while not is_readable(stream, SECONDS_PER_WAIT):
        meter.settle()
    return stream.read(count)


class TextFeed:
    """Where a port's text comes from. This one has none."""

    #: Text that `is_ready` had to take to be sure of it. It is "" if that found the end.
    _ahead: str | None = None

    def take(self, meter: Meter, count: int, to_line_end: bool) -> str:
        """Return about count characters or fewer, and "" only at the end.

        `to_line_end` says that the caller is going to wait for the end of the line anyway.
        """
        text, self._ahead = self._ahead, None
        return self._wait_for(meter, count, to_line_end) if text is None else text

    def is_ready(self, meter: Meter) -> bool:
        """Would `take` return at once?"""
        if self._ahead is None:
            self._ahead = self._look_ahead(meter)
        return self._ahead is not None

    def close(self) -> None:
        pass

    def _wait_for(self, meter: Meter, count: int, to_line_end: bool) -> str:
        return ""

    def _look_ahead(self, meter: Meter) -> str | None:
        return ""


class DecodingFeed(TextFeed):
    """The text of an unbuffered stream of bytes. A byte-order mark may overrule its encoding."""

    def __init__(
        self, stream: IO[bytes], encoding: str, errors: str = "strict", *, heeds_mark: bool = True
    ) -> None:
        self.stream = stream
        self._decoder = codecs.getincrementaldecoder(encoding)(errors)
        #: The first bytes, for as long as they might yet become a byte-order mark.
        self._head = b"" if heeds_mark else None

    def close(self) -> None:
        self.stream.close()

    def _wait_for(self, meter: Meter, count: int, to_line_end: bool) -> str:
        while (text := self._decode_more(meter, count)) is None:
            pass
        return text

    def _look_ahead(self, meter: Meter) -> str | None:
        while is_readable(self.stream):
            if (text := self._decode_more(meter, PIECE)) is not None:
                return text
        return None

    def _decode_more(self, meter: Meter, count: int) -> str | None:
        """Return None if the bytes that came are only part of a character."""
        meter.spend(1)
        data = read_some(self.stream, meter, count)
        at_end = not data
        if self._head is not None:
            data = self._head = self._head + data
            if may_start_a_mark(data) and not at_end:
                return None
            self._head = None
            if encoding := marked_encoding(data):
                self._decoder = codecs.getincrementaldecoder(encoding)()
        return self._decoder.decode(data, at_end) or ("" if at_end else None)


class HostFeed(TextFeed):
    """A text stream of the host's, which need only have `readline`.

    The host may read it too, so nothing is taken beyond the end of the current line.
    """

    def __init__(self, stream: IO[str]) -> None:
        self.stream: Any = stream

    def is_ready(self, meter: Meter) -> bool:
        return is_readable(self.stream) or super().is_ready(meter)

    def close(self) -> None:
        self.stream.close()

    def _wait_for(self, meter: Meter, count: int, to_line_end: bool) -> str:
        if to_line_end or not self._may_wait() or self._has_a_line():
            return self.stream.readline(count) or ""
        return str(self.stream.read(1))

    def _look_ahead(self, meter: Meter) -> str | None:
        if not self._may_wait():
            return None
        # Python may hold text that the system knows nothing of, and only reading can tell.
        descriptor = self.stream.fileno()
        was_blocking = os.get_blocking(descriptor)
        os.set_blocking(descriptor, False)
        try:
            return str(self.stream.read(1)) or None
        except (BlockingIOError, UnicodeDecodeError):
            return None
        finally:
            os.set_blocking(descriptor, was_blocking)

    def _may_wait(self) -> bool:
        stream = self.stream
        is_plain = isinstance(stream, io.TextIOWrapper) and hasattr(stream.buffer, "peek")
        return is_plain and os.name == "posix" and not stream.seekable()

    def _has_a_line(self) -> bool:
        """Is it safe to ask for a whole line, which is far quicker than single characters?"""
        stream = self.stream
        return stream.isatty() or (is_readable(stream) and b"\n" in stream.buffer.peek(1))
