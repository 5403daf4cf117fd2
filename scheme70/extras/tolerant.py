"""The tokens and the lists of text that may be unfinished or wrong, for editors and for hints."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from scheme70.core.reader.scanner import (
    NESTING,
    OPENERS,
    QUOTED,
    comment_pattern,
    end_of_quoted,
    token_pattern,
)
from scheme70.grammar_tables import terminal


class Token(NamedTuple):
    """Its `kind` is a terminal of the grammar, or COMMENT, or UNFINISHED for an open string.

    A number or an identifier is just a WORD, and square brackets too are OPEN and CLOSE.
    """

    kind: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def tokens(text: str) -> Iterator[Token]:
    position = 0
    while match := token_pattern().match(text, position):
        kind = str(match.lastgroup)
        start, end = match.span(kind)
        for comment in terminal("LINE_COMMENT").finditer(text, position, start):
            yield Token("COMMENT", comment.group(), comment.start())
        if kind == "END":
            return
        if kind == "QUOTE":
            mark = text[start]
            end = end_of_quoted(text, end, mark) + 1
            is_closed = text[end - 1 : end] == mark
            kind, end = (QUOTED[mark][0], end) if is_closed else ("UNFINISHED", len(text))
        elif kind == "BLOCK_COMMENT_OPEN":
            kind, end = "COMMENT", _block_comment_end(text, end)
        elif text.startswith("#\\", start):
            kind = "CHARACTER"
        yield Token(kind.removesuffix("_SQUARE"), text[start:end], start)
        position = end


def _block_comment_end(text: str, start: int) -> int:
    depth = 1
    for piece in comment_pattern().finditer(text, start):
        depth += NESTING[str(piece.lastgroup)]
        if not depth:
            return piece.end()
    return len(text)


_BINDERS = frozenset({"let", "let*", "letrec", "letrec*"})
_TAKE_ELSE = frozenset({"cond", "case", "cond-expand"})
# These are often written at the end of a line, with their parts below and to the left.
_MAY_HANG = _BINDERS | {"lambda", "begin", "cond"}
_LINE_END = re.compile(r"\r\n?|\n")


class Placed(NamedTuple):
    """A token and where it stands. Lines and columns count from 0."""

    kind: str
    text: str
    start: int
    line: int
    column: int
    #: The column of the first token on its line.
    indent: int

    @property
    def starts_line(self) -> bool:
        return self.column == self.indent


def placed_tokens(text: str) -> Iterator[Placed]:
    """Yield the tokens that are not comments."""
    line = column = previous = 0
    indent = None
    for token in tokens(text):
        if token.kind == "COMMENT":
            continue
        *above, gap = _LINE_END.split(text[previous : token.start])
        if above:
            line, column, indent = line + len(above), 0, None
        # A tab goes on to the next multiple of eight.
        column += len((" " * (column % 8) + gap).expandtabs()) - column % 8
        indent = column if indent is None else indent
        yield Placed(token.kind, token.text.lower(), token.start, line, column, indent)
        previous = token.start


@dataclass
class List:
    opener: Placed
    parent: "List | None"
    is_data: bool
    items: "list[Placed | List]" = field(default_factory=list)

    @property
    def operator(self) -> str:
        return self.items[0].text if self.items and isinstance(self.items[0], Placed) else ""


class Clash(NamedTuple):
    """A line whose indentation says that a list should have ended sooner, or later."""

    opener: Placed
    #: The index of the token that starts the line.
    first: int
    #: The index of the parenthesis that came too soon, or None if one has failed to come.
    closer: int | None = None


def outline(code: list[Placed]) -> tuple[list[List], list[Clash]]:
    """Return every list, and every clash. The parentheses need not balance."""
    lists: list[List] = []
    clashes = []
    inner: List | None = None
    just_closed: list[tuple[List, int]] = []
    for index, token in enumerate(code):
        if token.kind == "CLOSE":
            if inner:
                just_closed.append((inner, index))
                inner = inner.parent
            continue
        if token.starts_line:
            if inner and token.column <= _margin(inner):
                clashes.append(Clash(inner.opener, index))
            elif ended := [each for each in just_closed if _seems_within(token, each[0])]:
                clashes.append(Clash(ended[-1][0].opener, index, ended[-1][1]))
            just_closed = []
        item: Placed | List = token
        if token.kind in OPENERS:
            quoted = index > 0 and code[index - 1].text in ("'", "`", "#;", "quote")
            inherited = inner and (inner.is_data or inner.operator == "syntax-rules")
            lists.append(item := List(token, inner, bool(quoted or inherited or token.text[1:])))
        if inner and token.kind != "ABBREVIATION":
            inner.items.append(item)
        if isinstance(item, List):
            inner = item
    return lists, clashes


def _margin(form: List) -> int:
    """Return the column that the lines within a list should be to the right of."""
    is_bare = len(form.items) == bool(form.operator)
    return form.opener.indent if is_bare or form.operator in _MAY_HANG else form.opener.column


def _seems_within(token: Placed, form: List) -> bool:
    if form.opener.starts_line:
        return token.column > form.opener.column
    starts = (item.opener if isinstance(item, List) else item for item in form.items)
    return any(token.column == start.column for start in starts)


def is_malformed(form: List) -> bool:
    """Is it one of the everyday special forms, in a shape that cannot be right?"""
    keyword, parts = form.operator, form.items[1:]
    if form.is_data or any(isinstance(part, Placed) and part.text == "#;" for part in parts):
        return False
    if keyword == "if":
        return len(parts) not in (2, 3) or any(map(_is_definition, parts))
    if keyword == "set!":
        return len(parts) != 2
    if keyword == "define" and parts and isinstance(parts[0], Placed):
        return len(parts) > 2
    if keyword in ("define", "lambda"):
        return not _is_body(parts[1:]) or any(isinstance(x, List) for x in _items(parts[0])[1:])
    if keyword in _BINDERS:
        parts = parts[1:] if parts and isinstance(parts[0], Placed) else parts
        return not _is_body(parts[1:]) or not all(map(_is_binding, _items(parts[0])))
    if keyword == "cond":
        return not all(map(_items, parts))
    if keyword == "else" and (parent := form.parent):
        in_guard = parent.parent and parent.parent.operator == "guard"
        return not (parent.operator in _TAKE_ELSE or in_guard) or parent.items[-1] is not form
    return False


def _items(item: Placed | List) -> list[Placed | List]:
    return item.items if isinstance(item, List) else []


def _is_definition(item: Placed | List) -> bool:
    return isinstance(item, List) and item.operator == "define" and not item.is_data


def _is_body(items: list[Placed | List]) -> bool:
    return bool(items) and not _is_definition(items[-1])


def _is_binding(item: Placed | List) -> bool:
    return isinstance(item, List) and len(item.items) == 2 and bool(item.operator)
