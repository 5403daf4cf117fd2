"""The process's standard streams, as the command line and the REPL use them."""

import io
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import SimpleNamespace
from typing import IO, Any

from scheme70.core.ports.streams import DecodingFeed, read_some
from scheme70.errors import Exit, FileError, SchemeError
from scheme70.frontends.workbench.session import Screen
from scheme70.limits import Meter

#: What a shell reports for any tool whose reader has gone. No script can catch this exit.
CLOSED_PIPE = 141


class _Input(DecodingFeed):
    """Sends on any output before it waits, so that a question is seen before it is answered."""

    def __init__(self, flush: Callable[[], None]) -> None:
        # The bytes of a Windows console are in its code page, which may lack what was typed.
        # Python reads it in a way of its own, and gives UTF-8.
        raw = getattr(getattr(sys.stdin, "buffer", None), "raw", None)
        self._is_windows_console = type(raw).__name__ == "_WindowsConsoleIO"
        # Unlike a file, this can be made even if the standard input is closed.
        descriptor = SimpleNamespace(fileno=lambda: 0, read=lambda count: os.read(0, count))
        stream: Any = raw if self._is_windows_console else descriptor
        super().__init__(stream, "utf-8", "surrogateescape", heeds_mark=False)
        self._flush = flush
        #: Gives the next line that the REPL's editor took from the terminal but did not use.
        self.typed_ahead: Callable[[], str | None] = lambda: None

    def _wait_for(self, meter: Meter, count: int, to_line_end: bool) -> str:
        typed = self.typed_ahead()
        self._flush()
        return super()._wait_for(meter, count, to_line_end) if typed is None else typed

    def _look_ahead(self, meter: Meter) -> str | None:
        typed = self.typed_ahead()
        self._flush()
        if self._is_windows_console and not import_module("msvcrt").kbhit():
            return typed
        return super()._look_ahead(meter) if typed is None else typed


class Console(Screen):
    """It is itself the output stream, and knows whether the last line was finished."""

    def __init__(self) -> None:
        # Scripts behave alike in every locale, and bytes that are not UTF-8 pass through a filter.
        for stream in sys.stdin, sys.stdout, sys.stderr:
            errors = "backslashreplace" if stream is sys.stderr else "surrogateescape"
            if isinstance(stream, io.TextIOWrapper):
                with suppress(io.UnsupportedOperation):  # A host may have read from it already.
                    stream.reconfigure(encoding="utf-8", errors=errors)
        # If the output was closed before the start, any write to this stand-in fails.
        self._output: IO[str] = sys.stdout or io.TextIOWrapper(io.BufferedReader(io.BytesIO()))
        self._last = "\n"
        self.input = _Input(self.flush)

    @property
    def width(self) -> int:
        from shutil import get_terminal_size

        return get_terminal_size().columns if os.isatty(0) else 80

    def read_to_end(self) -> bytes:
        self.flush()
        pieces = iter(lambda: read_some(self.input.stream, Meter(), 1 << 16), b"")
        try:
            return b"".join(pieces)
        except OSError as failure:
            raise _failure("read <stdin>", failure) from None

    def write(self, text: str) -> None:
        try:
            self._output.write(text)
        except OSError as failure:
            raise _failure("write to <stdout>", failure) from None
        self._last = text or self._last

    def flush(self) -> None:
        try:
            self._output.flush()
        except OSError as failure:
            raise _failure("write to <stdout>", failure) from None

    def fresh_line(self) -> None:
        if not self._last.endswith("\n"):
            self.write("\n")

    def complain(self, error: SchemeError) -> None:
        from scheme70.frontends.workbench.diagnostics import render

        self._write_aside(render(error, colour=os.isatty(2) and wants_colour()))

    def note(self, text: str) -> None:
        self._write_aside(text + "\n")

    def _write_aside(self, text: str) -> None:
        """Write to the standard error stream, after all the output so far."""
        with suppress(FileError, Exit):
            if os.isatty(2) and os.isatty(1):
                self.fresh_line()
            self.flush()
        with suppress(OSError):
            print(text, end="", file=sys.stderr or io.StringIO(), flush=True)

    def abandon_output(self) -> None:
        """Drop what cannot be written, or Python would try again as it exits, and complain."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _failure(action: str, failure: OSError) -> SchemeError:
    if isinstance(failure, BrokenPipeError):
        return Exit(CLOSED_PIPE)
    return FileError(f"cannot {action}: {(failure.strerror or str(failure)).lower()}")


def wants_colour() -> bool:
    return not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
