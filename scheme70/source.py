"""Positions in source text.

A `Span` is cheap to make, and every piece of code has one. A `Location` is what a person reads,
and is worked out only when an error needs it.
"""

import re
from typing import NamedTuple

_LINE_END = re.compile(r"\r\n?|\n")


class Location(NamedTuple):
    """A place in a file. `line` and `column` count from 1."""

    file: str
    line: int
    column: int
    #: The text of that line, and how many of its characters from `column` on are meant.
    text: str = ""
    width: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class Source:
    """A named text, which may begin part-way through its file."""

    __slots__ = ("_last_line", "bundled", "first_column", "first_line", "name", "text")

    def __init__(
        self, name: str, text: str, line: int = 1, column: int = 1, *, bundled: bool = False
    ) -> None:
        self.name = name
        self.text = text
        self.first_line = line
        self.first_column = column
        #: True for the standard library, whose lines are never shown to a user.
        self.bundled = bundled
        #: The line that was last located: the breaks before it, its start and end, and its text.
        self._last_line = (0, 0, -1, "")

    def locate(self, start: int, end: int) -> Location:
        """Return the location of `text[start:end]`."""
        # Errors tend to come in order, so going on from the last takes one pass for them all.
        breaks, line_start, line_end, shown = self._last_line
        if not line_start <= start <= line_end:
            text = self.text
            breaks, known = (breaks, line_start) if start > line_end else (0, 0)
            breaks += text.count("\n", known, start) + text.count("\r", known, start)
            breaks -= text.count("\r\n", known, start)
            line_start = max(known, *(text.rfind(mark, known, start) + 1 for mark in "\n\r"))
            found = _LINE_END.search(text, start)
            line_end = found.start() if found else len(text)
            shown = text[line_start:line_end]
            # The middle of a two-character line end is no place to go on from.
            if not text.endswith("\r", 0, start):
                self._last_line = breaks, line_start, line_end, shown
        lost = "" if breaks else " " * (self.first_column - 1)
        column, width = len(lost) + start - line_start + 1, max(1, min(end, line_end) - start)
        return Location(self.name, self.first_line + breaks, column, lost + shown, width)


#: A source, and the offsets in it at which something starts and ends.
Span = tuple[Source, int, int]


def is_users(span: Span | None) -> bool:
    """Is the span in a user's own text? Code that was given to `eval` as data has none."""
    return span is not None and not span[0].bundled


def is_bundled(span: Span | None) -> bool:
    """Is the span in the standard library?"""
    return span is not None and span[0].bundled


def locate(span: Span | None) -> Location | None:
    """Return where a span is, unless it is nowhere that a user should be sent."""
    if span is None or is_bundled(span):
        return None
    source, start, end = span
    return source.locate(start, end)
