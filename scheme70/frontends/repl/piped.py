"""The REPL for input that is not a terminal: no prompts, and nothing but values."""

import re

from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader.scanner import Mark, Scanner
from scheme70.errors import Exit, FileError, SchemeError
from scheme70.frontends.workbench.commands import attempt_entry, takes_an_expression
from scheme70.frontends.workbench.session import Session
from scheme70.limits import Meter
from scheme70.source import Source

_BLANKS = re.compile(r"[ \t\r]*(?:\n|\Z)")


class Pipe:
    """Entries come from the current input port, so `(read)` gets the datum after it."""

    def __init__(self, session: Session) -> None:
        self.session, self.port, session.ask = session, session.state.stdin, self.ask

    def run(self) -> None:
        while not self.port.closed and self.port.peek_char(Meter()):
            try:
                entry = _next_entry(self.port)
                _pass_blank_rest_of_line(self.port)
            except (Exit, FileError):
                raise
            except SchemeError as error:
                self.session.report(error)
                self.port.read_line(Meter())
            else:
                attempt_entry(self.session, entry)

    def ask(self, prompt: str) -> str | None:
        """Take the next line, but not the mere end of one from which the program has read."""
        port = self.port
        if port.position and port.buffer[port.position - 1] not in "\r\n":
            _pass_blank_rest_of_line(port)
        return None if port.closed else port.read_line(Meter())


def _pass_blank_rest_of_line(port: TextInput) -> None:
    """Have `(read-line)` get the line after its entry, as at a terminal. This never waits."""
    while blanks := _BLANKS.match(port.buffer, port.position):
        if blanks[0].endswith("\n"):
            port.position = blanks.end()
            return
        if not (port.attempt(port.stream.is_ready, Meter()) and port.fill(Meter()) is not None):
            return


def _next_entry(port: TextInput) -> Source:
    """Take one datum from the port, or a command and the rest of its line."""
    scanner = Scanner(port, Meter(), fold_case=False)
    lexemes = scanner.lexemes()
    first = next(lexemes, None)
    if not (isinstance(first, Mark) and first.type == "ABBREVIATION" and first.value == ","):
        for _ in lexemes:
            pass
        return scanner.passed()
    line = scanner.rest_of_line()
    words = line.split(None, 1)
    if words[1:] and takes_an_expression(words[0]):
        for _ in (*lexemes, *scanner.lexemes()):
            pass
    else:
        port.position += len(line)
    return scanner.passed(first.span[1])
