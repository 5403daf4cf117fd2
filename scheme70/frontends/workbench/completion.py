"""What Tab offers, and which names the cursor is at, in any front end."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress

from scheme70.extras.tolerant import tokens
from scheme70.frontends.workbench.commands import COMMANDS
from scheme70.frontends.workbench.editing import open_lists
from scheme70.frontends.workbench.session import Session

_FILE_NAME = re.compile(r'(?:\((?:load|include)\s+"|^\s*,load\s+"?)([^"\n]*)\Z', re.I | re.M)
_COMMAND = re.compile(r"^[ \t]*,(\w*)\Z", re.MULTILINE)


def completions(session: Session, text: str) -> tuple[str, list[str]]:
    """Return the unfinished end of the text, and all that could take its place."""
    if match := _FILE_NAME.search(text):
        folder, prefix = os.path.split(match[1])
        return prefix, sorted(name for name in _files_in(folder) if name.startswith(prefix))
    words = list(tokens(text))
    if (match := _COMMAND.search(text)) and not open_lists(text):
        prefix, names = match[1], set(COMMANDS)
    elif words and words[-1].kind == "WORD" and words[-1].end == len(text):
        prefix = words.pop().text
        # The entry's own names are not bound yet, but are as likely to be wanted.
        names = {word.text for word in words if word.kind == "WORD"}
        names.update(session.environment.names(), session.frame.variables if session.frame else ())
    else:
        return "", []
    start = session.fold(prefix)
    return prefix, sorted(name for name in names if name.startswith(start))


def _files_in(folder: str) -> list[str]:
    with suppress(OSError, ValueError), os.scandir(os.path.expanduser(folder or ".")) as entries:
        return [f"{entry.name}/" if entry.is_dir() else entry.name for entry in entries]
    return []


def operators_around(text: str) -> Iterator[str]:
    """Yield the operator of each call that the end of the text is in, from the innermost out."""
    return (call.operator for call in reversed(open_lists(text)) if call.operator)


def names_at(text: str, cursor: int) -> Iterator[str]:
    """Yield the names that someone at the cursor may want help with, the likeliest first."""
    for token in tokens(text):
        if token.kind == "WORD" and token.start <= cursor <= token.end:
            yield token.text
    yield from operators_around(text[:cursor])
