"""The tokens and the lists of text that may be unfinished or wrong, for editors and for hints."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from scheme70.core.reader import scanner
from scheme70.grammar_tables import terminal

_Watch = Callable[[Iterator[re.Match[str]]], Iterator[re.Match[str]]]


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


def tokens(text: str, watch: _Watch = iter) -> Iterator[Token]:
    """The pieces of a block comment, which may be very many, are passed through `watch`."""
    position = 0
    while match := scanner.token_pattern().match(text, position):
        kind = str(match.lastgroup)
        start, end = match.span(kind)
        for comment in terminal("LINE_COMMENT").finditer(text, position, start):
            yield Token("COMMENT", comment.group(), comment.start())
        if kind == "END":
            return
        if kind == "QUOTE":
            mark = text[start]
            end = scanner.end_of_quoted(text, end, mark) + 1
            is_closed = text[end - 1 : end] == mark
            kind, end = (scanner.QUOTED[mark][0], end) if is_closed else ("UNFINISHED", len(text))
        elif kind == "BLOCK_COMMENT_OPEN":
            kind, end = "COMMENT", _block_comment_end(text, end, watch)
        elif text.startswith("#\\", start):
            kind = "CHARACTER"
        yield Token(kind.removesuffix("_SQUARE"), text[start:end], start)
        position = end


def _block_comment_end(text: str, start: int, watch: _Watch) -> int:
    depth = 1
    for piece in watch(scanner.comment_pattern().finditer(text, start)):
        depth += scanner.NESTING[str(piece.lastgroup)]
        if not depth:
            return piece.end()
    return len(text)


@dataclass(eq=False, slots=True)
class Item:
    """An atom or a list, with any prefixes such as a quotation mark."""

    first: Token
    #: The atom, or the opening parenthesis. It is `first` unless there is a prefix.
    token: Token
    parent: "Item | None"
    items: "list[Item]"
    closer: Token | None = None
    #: Whether it is a vector, or is quoted, or is within such a one.
    is_data: bool = False

    @property
    def is_list(self) -> bool:
        return self.token.kind in scanner.OPENERS

    @property
    def operator(self) -> str:
        """The word that it starts with, if it is a list that does and is not data."""
        is_call = self.items and self.items[0].first.kind == "WORD" and not self.is_data
        return self.items[0].first.text if is_call else ""


class Outline:
    """The structure of the tokens so far. Their parentheses need not balance."""

    def __init__(self, code: Iterable[Token] = ()) -> None:
        #: All the items at any depth, in the order in which they start.
        self.items: list[Item] = []
        #: The lists that have not been closed, from the outermost inwards.
        self.open: list[Item] = []
        self._prefixed: Item | None = None
        for token in code:
            self.add(token)

    def forms(self) -> list[Item]:
        return [item for item in self.items if not item.parent]

    def add(self, token: Token) -> None:
        kind, parent = token.kind, self.open[-1] if self.open else None
        if kind == "CLOSE":
            self._prefixed = None
            if parent:
                self.open.pop().closer = token
        elif kind != "COMMENT":
            if not (item := self._prefixed):
                self.items.append(item := Item(token, token, parent, []))
                if parent:
                    parent.items.append(item)
            if kind in scanner.OPENERS:
                is_quoted = item.token.text == "'" or bool(parent and parent.is_data)
                item.is_data = is_quoted or kind != "OPEN"
                self.open.append(item)
            item.token, self._prefixed = token, item if kind in scanner.PREFIXES else None
