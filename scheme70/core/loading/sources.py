"""The text of a program, and reading its forms as syntax."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from scheme70.core.expander.shapes import as_list, head_name
from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader.reader import parse
from scheme70.core.reader.scanner import Scanner
from scheme70.core.reader.syntax import Form, Identifier, Syntax
from scheme70.errors import ReadError
from scheme70.limits import Meter
from scheme70.source import Source
from scheme70.values import Symbol

_R7RS_OPENINGS = [["OPEN", Symbol(word)] for word in ("import", "define-library")]


class ProgramSource(Source):
    """A source that knows how it is read, and where the files that it names are."""

    __slots__ = (
        *("_defined_names", "fold_case", "folders", "is_folding", "is_library", "language"),
        "nesting",
    )

    def __init__(
        self,
        name: str,
        text: str,
        fold_case: bool,
        folders: tuple[str, ...] = (),
        is_library: bool = False,
    ) -> None:
        super().__init__(name, text)
        #: Whether it folds case at its start, and whether it does as far as it has been read.
        self.fold_case = self.is_folding = fold_case
        #: Its own folder if it is a file, then those of the files that loaded it.
        self.folders = folders
        self.is_library = is_library
        #: How many programs are being loaded, up to this one.
        self.nesting = 0
        #: The name on the `#lang` line that it starts with.
        self.language: str | None = None
        self._defined_names: set[str] | None = None

    def read_opening(self, meter: Meter) -> None:
        """Find its language. An R7RS program is case-sensitive, as is any `#lang` but r5rs."""
        scanner, start = self.scanner(meter), []
        scanner.fold_case = False
        with suppress(ReadError):
            start = [
                each.name if isinstance(each, Identifier) else each.type
                for each in islice(scanner.lexemes(), 2)
            ]
        self.language = scanner.language
        if self.language not in (None, "r5rs", "r7rs"):
            # The port knows of a `#!fold-case` in the opening, and that applies to `read` too.
            self.fold_case = bool(scanner.port.fold_case)
        elif self.language == "r7rs" or start in _R7RS_OPENINGS:
            self.fold_case = False

    def defined_names(self, meter: Meter) -> set[str]:
        """Return the variables that it defines at its top level, as far as it can be read.

        Forms are otherwise read one at a time, as they are run. This is for the rare form whose
        meaning depends on a later one.
        """
        if self._defined_names is None:
            names: set[str] = set()
            with suppress(ReadError):
                for form in read_forms(self.scanner(meter)):
                    names.update(_names_defined_by(form, meter))
            self._defined_names = names
        return self._defined_names

    def scanner(self, meter: Meter) -> Scanner:
        return Scanner(TextInput.of_text(self.text, self.name), meter, self.fold_case, self)


def read_forms(scanner: Scanner) -> Iterator[Syntax]:
    """Yield the forms of a program. Each is read only when it is wanted."""
    while form := parse(scanner):
        yield form


def _names_defined_by(form: Syntax, meter: Meter) -> Iterator[str]:
    pending = [form]
    while pending:
        meter.spend(1)
        keyword, parts = head_name(form := pending.pop()), (as_list(form) or [])[1:]
        if keyword in ("begin", "define-library"):
            pending += parts
        elif keyword == "cond-expand":
            pending += [each for clause in parts for each in (as_list(clause) or [])[1:]]
        elif keyword == "define-values" and parts:
            names = as_list(parts[0]) or []
            yield from (name.symbol.name for name in names if isinstance(name, Identifier))
        elif keyword == "define" and parts:
            target = parts[0]
            while type(target) is Form and target.items:
                target = target.items[0]
            if isinstance(target, Identifier):
                yield target.symbol.name
