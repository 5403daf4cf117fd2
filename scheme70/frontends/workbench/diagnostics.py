"""Renders errors for people."""

from collections.abc import Callable
from unicodedata import combining, east_asian_width

from scheme70.errors import SchemeError, TraceEntry
from scheme70.source import Location

_MAX_LINE = 120
_TRACE_LINES = 8
_RED, _BOLD, _DIM, _PLAIN = "\x1b[1;31m", "\x1b[1m", "\x1b[2m", "\x1b[0m"


def render(error: SchemeError, *, colour: bool = False) -> str:
    """Return the complaint, the source line with the place underlined, a hint and a trace."""
    place, styled = error.location, _styled if colour else _plain
    message = "\n".join(map(printable, error.message.split("\n")))
    where = printable(f"{place or 'scheme70'}:")
    lines = [f"{styled(_BOLD, where)} {styled(_RED, 'error:')} {message}"]
    if place and place.text.strip():
        lines += underlined(place, styled)
    if error.hint:
        lines.append(f"  {styled(_BOLD, 'hint:')} {printable(error.hint)}")
    if any(
        entry.procedure or (place and entry.location.file != place.file) for entry in error.trace
    ):
        lines += [styled(_DIM, f"  {printable(line)}") for line in _trace_lines(error.trace)]
    return "\n".join(lines) + "\n"


def _styled(style: str, text: str) -> str:
    return style + text + _PLAIN


def _plain(style: str, text: str) -> str:
    return text


def underlined(place: Location, styled: Callable[[str, str], str] = _plain) -> list[str]:
    """Return a line of source, and the line that marks the place in it."""
    before, marked, after = _excerpt(place)
    number = f"{place.line:>4}"
    underline = " " * _columns(before) + styled(_RED, "^" * max(1, _columns(marked)))
    return [
        f"{styled(_DIM, f'{number} |')} {before}{marked}{after}".rstrip(),
        f"{styled(_DIM, ' ' * len(number) + ' |')} {underline}",
    ]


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


def _trace_lines(trace: tuple[TraceEntry, ...]) -> list[str]:
    lines = [
        (f"in {procedure[:_MAX_LINE]}" if procedure else "at the top level")
        + f", {location}"
        + (f" ({repeats:,} times)" if repeats > 1 else "")
        for procedure, location, repeats in trace
    ]
    if len(lines) > _TRACE_LINES:
        lines[_TRACE_LINES - 3 : -2] = [f"... {len(lines) - _TRACE_LINES + 1} more"]
    return lines
