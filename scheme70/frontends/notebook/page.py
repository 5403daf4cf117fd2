"""The screen of a notebook: what appears below a cell, kept to as much as a browser can bear."""

import io
import sys
from base64 import b64encode
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace

from scheme70.errors import SchemeError
from scheme70.frontends.workbench.diagnostics import render
from scheme70.frontends.workbench.session import Screen
from scheme70.values import Picture

#: One output, in each of the forms that it has, by MIME type.
Bundle = dict[str, str]
TEXT, SVG, HTML = "text/plain", "image/svg+xml", "text/html"

#: The most that one cell shows.
MAX_CHARACTERS, MAX_LINES, MAX_OUTPUTS, MAX_PICTURE_BYTES = 400_000, 20_000, 300, 8_000_000
#: How much of the end of a flood is shown, since that is where a program's conclusion is.
_TAIL = 1000


class Page(Screen):
    """Text goes to `sys.stdout` and `sys.stderr`, which ipykernel sends on several times a second.

    There is no `flush` here, because a program that called it in a loop would send a message
    each time.
    """

    width = 80

    def __init__(self, publish: Callable[[Bundle], None]) -> None:
        self._publish = publish
        self.errors = SimpleNamespace(write=lambda text: self.write(text, "stderr"))
        #: The latest value. It is the cell's result, unless some other output comes after it.
        self.held: Bundle | None = None
        # A procedure that Python calls between cells writes just as a Python function would.
        self._is_in_cell = False
        self._late_errors = io.StringIO()
        self._start_counting()

    def _start_counting(self) -> None:
        self._characters = self._lines = self._outputs = self._picture_bytes = self._left_out = 0
        self._stream, self._last, self._tail = "stdout", "\n", ""
        self._noted: set[str] = set()

    @contextmanager
    def cell(self) -> Iterator[None]:
        self._start_counting()
        self._is_in_cell = True
        try:
            yield
        except BaseException:
            self.release()
            raise
        finally:
            self._is_in_cell = False
            self.send_late_errors()
            self._end_flood()
            _flush()

    # ---- Text ----

    def write(self, text: str, stream: str = "stdout") -> None:
        self.release()
        if not self._is_in_cell:
            self._send(text, stream)
        elif self._left_out:
            self._leave_out(text)
        else:
            fitting = self._part_that_fits(text)
            self._send(fitting, stream)
            if len(fitting) < len(text):
                self.note("; too much output: the rest is left out, but for its end")
                self._leave_out(text[len(fitting) :])

    def _part_that_fits(self, text: str) -> str:
        text = text[: MAX_CHARACTERS - self._characters]
        if text.count("\n") > (room := MAX_LINES - self._lines):
            text = "".join(line + "\n" for line in text.split("\n", room)[:-1])
        self._characters += len(text)
        self._lines += text.count("\n")
        return text

    def _leave_out(self, text: str) -> None:
        self._left_out += len(text)
        self._tail = (self._tail + text[-_TAIL:])[-_TAIL:]
        self._last = text[-1:] or self._last

    def _end_flood(self) -> None:
        if self._left_out:
            self._last = "\n"
            tail = self._tail
            if self._left_out > len(tail):
                tail = tail.partition("\n")[2] or tail
                self.note(f"; {self._left_out - len(tail):,} characters were left out")
            self._send(tail, "stdout")

    def _send(self, text: str, stream: str) -> None:
        # The two streams are sent separately, so only a flush keeps their text in order.
        if stream != self._stream and self._outputs < MAX_OUTPUTS:
            self._outputs += 1
            _flush()
        # ipykernel's timers would go on sending the two in turn, each time as a new output.
        is_late = stream == "stderr" and self._is_in_cell and self._outputs >= MAX_OUTPUTS
        (self._late_errors if is_late else getattr(sys, stream)).write(sendable(text))
        self._stream, self._last = stream, text[-1:] or self._last

    def send_late_errors(self) -> None:
        """Send what was written to standard error after the cell had all its outputs."""
        if text := self._late_errors.getvalue():
            self._late_errors = io.StringIO()
            _flush()
            sys.stderr.write(text)

    def fresh_line(self) -> None:
        if self._last != "\n":
            self.write("\n", self._stream)

    def note(self, text: str) -> None:
        self.release()
        if self._last != "\n":
            self._send("\n", self._stream)
        self._send(text + "\n", "stderr")

    def complain(self, error: SchemeError) -> None:
        self.fresh_line()
        self.errors.write(render(error, colour=True))

    # ---- Values and pictures ----

    def hold(self, bundle: Bundle) -> None:
        self.release()
        size = len(bundle.get(SVG, ""))
        if self._picture_bytes + size > MAX_PICTURE_BYTES:
            self._note_once("; too much drawing for one cell: save-picture writes it to a file")
        else:
            self._picture_bytes += size
            self.held = bundle

    def release(self) -> None:
        """Show the held value, as an output like any other."""
        bundle, self.held = self.held, None
        if bundle and self._outputs >= MAX_OUTPUTS:
            self._note_once("; too many outputs: further values and pictures are left out")
        elif bundle:
            _flush()
            self._publish(bundle)
            self._outputs, self._last = self._outputs + 1, "\n"

    def _note_once(self, text: str) -> None:
        if text not in self._noted:
            self._noted.add(text)
            self.note(text)


def bundle_of(picture: Picture) -> Bundle:
    """JupyterLab hides the SVG in a notebook that someone else saved, but shows an `img` of it."""
    url, name = f"data:{SVG};base64,{b64encode(picture.svg.encode()).decode()}", picture.describe()
    image = f'<img src="{url}" alt="{name}">'
    return {SVG: picture.svg, HTML: image, TEXT: picture.characters or f"#<{name}>"}


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()


def sendable(text: str) -> str:
    """Messages are in UTF-8, which has no lone surrogates."""
    return text if text.isascii() else text.encode(errors="replace").decode()
