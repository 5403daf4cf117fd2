"""Finds where each form of a text starts and ends, without reading it.

Reading the whole standard library would take longer than the rest of start-up. Counting its
parentheses is some twenty times quicker, and then only the definitions that a program uses need be
read. The text is taken to be well formed, so this is only for the files that we ship.
"""

import re
from typing import NamedTuple

# These may hold a parenthesis that does not count.
_QUOTED = r'"(?:[^"\\]|\\.)*"|\|(?:[^|\\]|\\.)*\||#\\.'
_WITHIN_A_LIST = re.compile(rf"(\()|(\))|(#\|)|#;|;[^\n]*|{_QUOTED}", re.DOTALL)
_NEXT_FORM = re.compile(
    rf"(?:\s|;[^\n]*)*+(?:(#\|)|(#;)|((?:[#'`,@]|u8)*\()|((?:{_QUOTED}|[^\s()\";])+))", re.DOTALL
)
_COMMENT_MARKS = re.compile(r"(#\|)|\|#")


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
        return outline(self.text, self.start + 1, self.end - 1, most) if self.is_list else []


def outline(
    text: str,
    position: int = 0,
    end: int | None = None,
    most: int = -1,
    *,
    within_first: bool = False,
) -> list[Outline]:
    """Return the forms in a part of a text, or else those within the first list there."""
    forms: list[Outline] = []
    lead, commented_out = position, 0
    while len(forms) != most and (match := _NEXT_FORM.match(text, position, end or len(text))):
        group, position = match.lastindex or 0, match.end()
        if group == 1:
            position = _comment_end(text, position)
        elif group == 2:
            commented_out += 1
        elif group == 3 and within_first and not commented_out:
            within_first, lead = False, position
        else:
            position = _list_end(text, position) if group == 3 else position
            if commented_out:
                commented_out -= 1
            else:
                forms.append(Outline(text, lead, match.start(group), position))
            lead = position
    return forms


def _list_end(text: str, position: int, depth: int = 1) -> int:
    for match in _WITHIN_A_LIST.finditer(text, position):
        group = match.lastindex
        if group == 1:
            depth += 1
        elif group == 2 and not (depth := depth - 1):
            return match.end()
        elif group == 3:
            return _list_end(text, _comment_end(text, match.end()), depth)
    raise ValueError("a bundled file has a parenthesis that is never closed")


def _comment_end(text: str, position: int) -> int:
    depth = 1
    for mark in _COMMENT_MARKS.finditer(text, position):
        if not (depth := depth + (1 if mark.lastindex else -1)):
            return mark.end()
    raise ValueError("a bundled file has a comment that is never closed")
