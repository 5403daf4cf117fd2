"""Finds where each form of a text starts and ends, without reading it.

Reading the whole standard library would take longer than the rest of start-up. Counting its
parentheses is some twenty times quicker, and then only the definitions that a program uses need be
read. This is only for the files that we ship, which are well formed and whose comments all start
with a semicolon. A test compares it with the reader on each of them.
"""

import re
from typing import NamedTuple

# These may hold a parenthesis that does not count.
_QUOTED = r'"(?:[^"\\]|\\.)*"|\|(?:[^|\\]|\\.)*\||#\\.'
_WITHIN_A_LIST = re.compile(rf"(\()|(\))|;[^\n]*|{_QUOTED}", re.DOTALL)
_NEXT_FORM = re.compile(
    rf"(?:\s|;[^\n]*)*+(?:((?:[#'`,@]|u8)*\()|((?:{_QUOTED}|[^\s()\";])+))", re.DOTALL
)
_OPEN, _CLOSE = 1, 2


class Outline(NamedTuple):
    """A form is `text[start:end]`. The comments that come before it start at `lead`."""

    text: str
    lead: int
    start: int
    end: int

    def __str__(self) -> str:
        return self.text[self.start : self.end]

    @property
    def is_list(self) -> bool:
        return self.text[self.start] == "("

    def words(self) -> list[str] | None:
        """Return the items of a list that holds only plain names. This is quicker than `parts`."""
        inside = self.text[self.start + 1 : self.end - 1]
        return None if any(mark in inside for mark in '(;|#"') else inside.split()

    def parts(self, most: int = -1) -> list["Outline"]:
        """Return the items of a list, or only the first few."""
        return outline(self.text, self.start + 1, most) if self.is_list else []


def outline(text: str, position: int = 0, most: int = -1) -> list[Outline]:
    """Return the forms from a position to the end of the text, or of the list that it is in."""
    forms: list[Outline] = []
    while len(forms) != most and (match := _NEXT_FORM.match(text, position)):
        end = _list_end(text, match.end()) if match.lastindex == _OPEN else match.end()
        forms.append(Outline(text, position, match.start(match.lastindex or 0), end))
        position = end
    return forms


def within_first(text: str) -> list[Outline]:
    """Return the items of the list that a text starts with, in one pass over it."""
    match = _NEXT_FORM.match(text)
    return outline(text, match.end()) if match else []


def _list_end(text: str, position: int) -> int:
    depth = 1
    for match in _WITHIN_A_LIST.finditer(text, position):
        if match.lastindex == _OPEN:
            depth += 1
        elif match.lastindex == _CLOSE and not (depth := depth - 1):
            return match.end()
    raise ValueError("a bundled file has a parenthesis that is never closed")
