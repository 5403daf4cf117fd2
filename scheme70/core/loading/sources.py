"""The text of a program, and reading its forms as syntax."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader.reader import parse
from scheme70.core.reader.scanner import Scanner
from scheme70.core.reader.syntax import Identifier, Syntax
from scheme70.errors import ReadError
from scheme70.limits import Meter
from scheme70.source import Source
from scheme70.values import Symbol

_R7RS_OPENINGS = [["OPEN", Symbol(word)] for word in ("import", "define-library")]


class ProgramSource(Source):
    """A source that knows how it is read, and where the files that it names are."""

    __slots__ = ("fold_case", "folders", "is_library", "language", "nesting")

    def __init__(
        self,
        name: str,
        text: str,
        fold_case: bool,
        folders: tuple[str, ...] = (),
        is_library: bool = False,
    ) -> None:
        super().__init__(name, text)
        self.fold_case = fold_case
        #: Its own folder if it is a file, then those of the files that loaded it.
        self.folders = folders
        self.is_library = is_library
        #: How many programs are being loaded, up to this one.
        self.nesting = 0
        #: The name on the `#lang` line that it starts with.
        self.language: str | None = None

    def read_opening(self, meter: Meter) -> None:
        """Find its language. R7RS programs and `#lang sicp` are case-sensitive."""
        may_be_r7rs = self.fold_case and ("import" in self.text or "define-library" in self.text)
        if not (may_be_r7rs or "#lang" in self.text):
            return
        scanner, start = self.scanner(meter), []
        with suppress(ReadError):
            start = [
                each.name if isinstance(each, Identifier) else each.type
                for each in islice(scanner.lexemes(), 2)
            ]
        self.language = scanner.language
        if self.language == "sicp":
            # The port knows of a `#!fold-case` in the opening, and that applies to `read` too.
            self.fold_case = bool(scanner.port.fold_case)
        elif self.language == "r7rs" or start in _R7RS_OPENINGS:
            self.fold_case = False

    def scanner(self, meter: Meter) -> Scanner:
        return Scanner(TextInput.of_text(self.text, self.name), meter, self.fold_case, self)


def read_forms(scanner: Scanner) -> Iterator[Syntax]:
    """Yield the forms of a program. Each is read only when it is wanted."""
    while form := parse(scanner):
        yield form
