"""Runs the cells of a notebook, each of which may hold several forms and commands."""

import os
import re
from collections.abc import Callable, Iterator
from typing import Any

from scheme70.core.evaluator.continuations import stack_exhausted
from scheme70.core.ports.streams import TextFeed
from scheme70.embedding.interpreter import Interpreter
from scheme70.errors import Exit, Interrupted, SchemeError
from scheme70.extras.tolerant import Outline, tokens
from scheme70.frontends.notebook.page import TEXT, Bundle, Page, bundle_of, sendable
from scheme70.frontends.workbench.commands import run_entry, takes_an_expression
from scheme70.frontends.workbench.diagnostics import render
from scheme70.frontends.workbench.session import Session
from scheme70.limits import Meter
from scheme70.source import Source
from scheme70.values import Picture, Value, values_of

_COMMAND = re.compile(r",(\S*).*")
_MAX_VALUES = 20


class CellSession(Session):
    """Its programs have the authority of the notebook's user, as those of the REPL do."""

    advice = """\
A command starts a line. Tab completes, and Shift-Tab shows how a procedure is used.
Interrupting the kernel keeps your definitions. $3 is the last value that cell 3 showed."""

    def __init__(self, publish: Callable[[Bundle], None], ask: Callable[[str], str]) -> None:
        self.page, self._ask = Page(publish), ask
        streams: dict[str, Any] = {
            "stdin": _Keyboard(self._take_line),
            "stdout": self.page,
            "stderr": self.page.errors,
        }
        self.interpreter = Interpreter(
            files=True, process=True, python=True, library_path=os.curdir, **streams
        )
        super().__init__(self.interpreter, self.page)
        self.state.command_line, self.ask = ["scheme70"], self._take_line
        #: The value of the latest form that ran.
        self.last_value: Value = None

    def run_cell(self, text: str, number: int) -> Bundle | None:
        """Return how the cell's result looks, if it has one that is still to be shown."""
        self.entries, self.last_value = number, None
        # What an earlier `read` left of its line is not meant for this cell.
        self.state.stdin.position = len(self.state.stdin.buffer)
        self.state.session = self
        try:
            with self.page.cell():
                for entry in entries_in(Source(f"<cell {number}>", text)):
                    run_entry(self, entry)
        except KeyboardInterrupt:
            raise Interrupted("interrupted", hint="your definitions are kept") from None
        except RecursionError:
            raise stack_exhausted() from None
        except Exit as exit:
            if exit.status:
                raise
            self.page.note("; that ends the cell, but the kernel goes on")
        finally:
            # If Python calls a procedure that paints, it is for Python to show what comes back.
            self.state.session = None
        result, self.page.held = self.page.held, None
        return result

    def _take_line(self, prompt: str = "") -> str | None:
        """Return a line from the notebook's input box, without its end, or None if none comes."""
        self.page.release()
        self.page.send_late_errors()
        try:
            return self._ask(prompt)
        except (EOFError, NotImplementedError):  # The second means that nobody is there to ask.
            return None

    def show_result(self, result: Value) -> None:
        self.page.release()
        self.last_value = result
        name, texts = f"${self.entries}", []
        for value in values_of(result):
            if value is not None:
                self.environment.define(name, value)
            if type(value) is Picture:
                if value is not self.just_shown:
                    self.page.hold(bundle_of(value))
            elif value is not None:
                texts.append(self.laid_out(value, name))
            if len(texts) == _MAX_VALUES:
                texts.append("...")
                break
        if texts:
            self.page.hold({TEXT: sendable("\n".join(texts))})

    def put_on_screen(self, picture: Picture) -> None:
        self.page.hold(bundle_of(picture))
        self.page.release()


def traceback_of(error: SchemeError) -> list[str]:
    """Return the lines that a notebook shows where Python's traceback would be."""
    # JupyterLab's bold red is dark, and cannot be read in a dark theme. Its plain red can.
    return render(error, colour=True).replace("\x1b[1;31m", "\x1b[31m").splitlines()


def entries_in(cell: Source) -> Iterator[Source]:
    """Yield each command in a cell, and each stretch of Scheme between them."""
    text, start = cell.text, 0
    while start < len(text):
        end = start + _length_of_entry(text[start:])
        place = cell.locate(start, end)
        yield Source(cell.name, text[start:end], place.line, place.column)
        start = end


def _length_of_entry(text: str) -> int:
    """A command takes the rest of its line, and as many more as its expression needs."""
    command = _COMMAND.match(text)
    if command and not takes_an_expression(command[1]):
        return command.end()
    skipped = command.end(1) if command else 0
    forms = Outline(tokens(text[skipped:])).forms()
    for form in forms[1:] if command else [each for each in forms if each.first.text == ","]:
        start = skipped + form.first.start
        if not text[text.rfind("\n", 0, start) + 1 : start].strip():  # It starts a line.
            return start
    return len(text)


class _Keyboard(TextFeed):
    """Asks the notebook's user for a line whenever a program needs more."""

    def __init__(self, ask: Callable[[], str | None]) -> None:
        self.ask = ask

    def _wait_for(self, meter: Meter, count: int, to_line_end: bool) -> str:
        return "" if (line := self.ask()) is None else line + "\n"

    def _look_ahead(self, meter: Meter) -> None:
        return None
