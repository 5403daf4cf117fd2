"""Renders errors for people."""

import re
from unicodedata import combining, east_asian_width

from scheme70.errors import SchemeError, TraceEntry
from scheme70.source import Location

_MAX_LINE = 120
_TRACE_LINES = 8
_RED, _BOLD, _DIM, _PLAIN = "\x1b[1;31m", "\x1b[1m", "\x1b[2m", "\x1b[0m"


def render(error: SchemeError, *, colour: bool = False) -> str:
    """Return the complaint, the source line with the place underlined, a hint and a trace."""
    place, message = error.location, "\n".join(map(printable, error.message.split("\n")))
    where = printable(f"{place or 'scheme70'}:")
    lines = [f"{_BOLD}{where}{_PLAIN} {_RED}error:{_PLAIN} {message}"]
    if place and place.text.strip():
        lines.append(underlined(place))
    if error.hint:
        lines.append(f"  {_BOLD}hint:{_PLAIN} {printable(error.hint)}")
    if any(
        entry.procedure or (place and entry.location.file != place.file) for entry in error.trace
    ):
        lines += [f"{_DIM}  {printable(line)}{_PLAIN}" for line in _trace_lines(error.trace)]
    text = "\n".join(lines) + "\n"
    return text if colour else uncoloured(text)


def uncoloured(text: str) -> str:
    return re.sub(r"\x1b\[[0-9;]+m", "", text)


def underlined(place: Location) -> str:
    """Return a line of source, and the line that marks the place in it."""
    before, marked, after = _excerpt(place)
    number = f"{place.line:>4}"
    source = f"{_DIM}{number} |{_PLAIN} {before}{marked}{after}".rstrip()
    marks = " " * _columns(before) + _RED + "^" * max(1, _columns(marked)) + _PLAIN
    return f"{source}\n{_DIM}{' ' * len(number)} |{_PLAIN} {marks}"


def _excerpt(place: Location) -> tuple[str, str, str]:
    """Return the parts of the line before, at and after the place, cut to fit a screen."""
    start = place.column - 1
    end = start + min(place.width, _MAX_LINE // 2 if len(place.text) > _MAX_LINE else _MAX_LINE)
    before, marked, after = place.text[:start], place.text[start:end], place.text[end:]
    if len(place.text) > _MAX_LINE:
        room = _MAX_LINE // 4
        before = before if len(before) <= room else "..." + before[-room:]
        after = after if len(after) <= room else after[:room] + "..."
    return printable(before), printable(marked), printable(after)


def printable(text: str) -> str:
    """A script must not be able to send commands to the terminal through its errors."""
    text = text.replace("\t", "    ")
    return "".join(char if char.isprintable() else " " if char.isspace() else "?" for char in text)


def _columns(text: str) -> int:
    return sum(0 if combining(char) else 1 + (east_asian_width(char) in "WF") for char in text)


def inside(procedure: str | None) -> str:
    return f"in {printable(procedure[:_MAX_LINE])}" if procedure else "at the top level"


def _trace_lines(trace: tuple[TraceEntry, ...]) -> list[str]:
    lines = [
        f"{inside(procedure)}, {location}" + (f" ({repeats:,} times)" if repeats > 1 else "")
        for procedure, location, repeats in trace
    ]
    if len(lines) > _TRACE_LINES:
        lines[_TRACE_LINES - 3 : -2] = [f"... {len(lines) - _TRACE_LINES + 1} more"]
    return lines
