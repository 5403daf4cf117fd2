"""The REPL for input that is not a terminal: no prompts, and nothing but values."""

import re

from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader.scanner import Mark, Scanner
from scheme70.errors import Exit, FileError, SchemeError
from scheme70.frontends.workbench.commands import run_entry, takes_an_expression
from scheme70.frontends.workbench.session import Session
from scheme70.limits import Meter
from scheme70.source import Source

_BLANKS = re.compile(r"[ \t\r]*(?:\n|\Z)")


def run_piped(session: Session) -> bool:
    """Return whether every entry ran with no error."""
    # Entries come from the current input port, so `(read)` gets the datum after it.
    port: TextInput = session.state.stdin
    while not port.closed and port.peek_char(Meter()):
        try:
            entry = _next_entry(port)
            _pass_blank_rest_of_line(port)
        except (Exit, FileError):
            raise
        except SchemeError as error:
            session.report(error)
            port.read_line(Meter())
        else:
            session.attempt(run_entry, session, entry)
    return not session.failed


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
