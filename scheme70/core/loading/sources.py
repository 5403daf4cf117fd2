"""The text of a program, and reading its forms as syntax."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from scheme70.core.expander.shapes import as_list, head_name
from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader.reader import parse
from scheme70.core.reader.scanner import Scanner, token_pattern
from scheme70.core.reader.syntax import Form, Identifier, Syntax
from scheme70.errors import ReadError
from scheme70.limits import Meter
from scheme70.source import Source

_R7RS_KEYWORDS = ("import", "define-library")


class Vocabulary:
    """The names that a session has folded. If one is spelled in two ways, an extra looks closer."""

    def __init__(self) -> None:
        self.first_spellings: dict[str, str] = {}
        self.is_ambiguous = False
        #: The latest programs that the extra has yet to look at, and what it knows of the others.
        self.unexamined: deque[ProgramSource] = deque(maxlen=1000)
        self.examiner: Any = None

    def fold(self, word: str) -> str:
        if self.first_spellings.setdefault(name := word.casefold(), word) != word:
            self.is_ambiguous = True
        return name


class ProgramSource(Source):
    """A source that knows how it is read, and where the files that it names are."""

    __slots__ = (
        *("_defined_names", "fold_case", "folders", "is_folding", "is_library", "language"),
        *("nesting", "quotes_end_words", "vocabulary"),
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
        #: Whether `a'b` is two data, as some dialects have it.
        self.quotes_end_words = False
        self.vocabulary: Vocabulary | None = None
        self._defined_names: set[str] | None = None

    def read_opening(self, meter: Meter) -> None:
        """Find its language. An R7RS program is case-sensitive, as is any `#lang` but r5rs."""
        scanner, is_r7rs = self.scanner(meter), False
        scanner.fold_case = False
        with suppress(ReadError):
            # Two tokens nearly always settle it, which spares reading the first form twice.
            opening = [
                each.symbol.name if isinstance(each, Identifier) else each.type
                for each in islice(scanner.lexemes(), 2)
            ]
            is_r7rs = any(opening == ["OPEN", keyword] for keyword in _R7RS_KEYWORDS)
            if "cond-expand" in opening or "DATUM_COMMENT" in opening:
                scanner = self.scanner(meter)
                scanner.fold_case = False
                if (first := parse(scanner)) and head_name(first) != "begin":
                    parts = _top_level_parts(first, meter)
                    is_r7rs = any(head_name(each) in _R7RS_KEYWORDS for each in parts)
        self.language = scanner.language
        if self.language not in (None, "r5rs", "r7rs"):
            # The port knows of a `#!fold-case` in the opening, and that applies to `read` too.
            self.fold_case, self.quotes_end_words = bool(scanner.port.fold_case), True
        elif self.language == "r7rs" or is_r7rs:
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
                    for part in _top_level_parts(form, meter):
                        names.update(each.symbol.name for each in _names_defined_by(part))
            self._defined_names = names
        return self._defined_names

    def scanner(self, meter: Meter) -> Scanner:
        scanner = Scanner(TextInput.of_text(self.text, self.name), meter, self.fold_case, self)
        if self.quotes_end_words:
            scanner.pattern = token_pattern("SHORT_WORD")
        if self.vocabulary:
            scanner.fold = self.vocabulary.fold
        return scanner


def read_forms(scanner: Scanner) -> Iterator[Syntax]:
    """Yield the forms of a program. Each is read only when it is wanted."""
    while form := parse(scanner):
        yield form


def _top_level_parts(form: Syntax, meter: Meter) -> Iterator[Syntax]:
    """Yield a top-level form, and each within it that might stand at a top level too."""
    pending = [form]
    while pending:
        meter.spend(1)
        yield (form := pending.pop())
        keyword, parts = head_name(form), (as_list(form) or [])[1:]
        if keyword in ("begin", "define-library"):
            pending += parts
        elif keyword == "cond-expand":
            pending += [each for clause in parts for each in (as_list(clause) or [])[1:]]


def _names_defined_by(form: Syntax) -> list[Identifier]:
    keyword, names = head_name(form), (as_list(form) or [])[1:2]
    if keyword == "define-values" and names:
        names = as_list(names[0]) or []
    elif keyword == "define":
        while names and type(names[0]) is Form:
            names = names[0].items[:1]
    else:
        return []
    return [name for name in names if isinstance(name, Identifier)]
