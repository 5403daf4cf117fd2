"""Cuts the text of a port into the grammar's tokens, one datum's worth at a time.

Lark's own lexer needs the whole text at once, and a port must give up no more than one datum.
So this finds where each token ends, and the grammar's terminals then say what it is.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from re import Match
from typing import TypeAlias

from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader import atoms
from scheme70.core.reader.syntax import Identifier, Literal, Spans
from scheme70.errors import IncompleteInput, ReadError, SchemeError
from scheme70.grammar_tables import pattern, terminal
from scheme70.limits import Meter
from scheme70.source import Source, Span
from scheme70.values import Symbol, Value

#: The terminal that closes each kind of opening parenthesis.
OPENERS = {
    "OPEN": "CLOSE",
    "OPEN_SQUARE": "CLOSE_SQUARE",
    "OPEN_VECTOR": "CLOSE",
    "OPEN_BYTEVECTOR": "CLOSE",
}
CLOSERS = frozenset(OPENERS.values())
PREFIXES = frozenset({"ABBREVIATION", "LABEL", "DATUM_COMMENT"})
#: The terminal that each mark encloses, and what a person calls it.
QUOTED = {'"': ("STRING", "string"), "|": ("BARRED_SYMBOL", "symbol")}
#: What each piece of a block comment adds to its depth.
NESTING = {"BLOCK_COMMENT_OPEN": 1, "BLOCK_COMMENT_CLOSE": -1, "COMMENT_TEXT": 0}


def _named(*names: str) -> str:
    return "|".join(f"(?P<{name}>{pattern(name)})" for name in names)


@cache
def token_pattern(word: str = "WORD") -> re.Pattern[str]:
    """Return a pattern that skips blanks and names the token after them in `lastgroup`."""
    space = f"(?:{pattern('WHITESPACE')}|)"
    blanks = f"{space}(?:(?:{pattern('LINE_COMMENT')}|{pattern('SHEBANG')}){space})*+"
    after_hash = _named(
        *("OPEN_VECTOR", "OPEN_BYTEVECTOR", "PUNCTUATION_CHARACTER", "DATUM_COMMENT"),
        *("BLOCK_COMMENT_OPEN", "LABEL", "REFERENCE"),
    )
    return re.compile(
        rf"{blanks}(?:{_named('OPEN', 'CLOSE', 'ABBREVIATION')}"
        rf"|(?=#)(?:{after_hash}|(?P<LANGUAGE>#lang[ \t][^\n\r;]*+))"
        rf"|(?P<WORD>{pattern(word)})|{_named('OPEN_SQUARE', 'CLOSE_SQUARE')}"
        r'|(?P<QUOTE>["|])|(?P<END>\Z)|(?P<BAD>.))'
    )


@cache
def comment_pattern() -> re.Pattern[str]:
    """Return a pattern for the next piece of a block comment."""
    return re.compile(_named(*NESTING))


def end_of_quoted(text: str, start: int, mark: str) -> int:
    """Return where the closing mark is, whatever the escapes are, or else how far the text goes."""
    match = re.compile(rf"(?:\\[\s\S]|[^{mark}\\]++)*+").match(text, start)
    return match.end() if match else start


# More text cannot make these any longer, so they are taken without waiting for it.
_WHOLE_AT_ONCE = CLOSERS | {"PUNCTUATION_CHARACTER", "QUOTE"}
_MARKS = frozenset({*OPENERS, *CLOSERS, *PREFIXES, "DOT", "REFERENCE"})

#: A terminal and a value.
_Token = tuple[str, Value]

# Programs use the same few words again and again, so the meanings of short tokens are remembered.
# No script can change these values. None is a symbol, since symbols go when their script does.
_KNOWN: dict[str, _Token] = {}
_MOST_KNOWN = 4096
_LONGEST_KNOWN = 40


class Mark:
    """A token that is not a datum by itself, such as a parenthesis.

    It has no `__init__`, which would double the cost of making one.
    """

    __slots__ = ("scanner", "span", "type", "value")
    #: The name of a terminal.
    type: str
    #: Its text, or what a label or a reference stands for. A plain `(` is not given one.
    value: Value
    span: Span
    #: The parser is shared, so each mark brings along the state of its own act of reading.
    scanner: "Scanner"


Lexeme: TypeAlias = Identifier | Literal | Mark


class Label:
    """What `#0#` stands for while the datum after `#0=` is still being read."""

    __slots__ = ("datum",)

    def __init__(self) -> None:
        self.datum: Value = self


class Scanner:
    """Offsets here count from the start of the port, not from the start of its buffer."""

    def __init__(
        self, port: TextInput, meter: Meter, fold_case: bool, source: Source | None = None
    ) -> None:
        """A program's port holds all of its `source`."""
        self.port = port
        self.meter = meter
        self.fold_case = fold_case if port.fold_case is None else port.fold_case
        self.pattern = token_pattern()
        self.fold: Callable[[str], str] = str.casefold
        self.source = source or port.snapshot()
        self.is_program = source is not None
        #: Where the parts are of what the datum shares, which is kept as data and not as syntax.
        self.spans: Spans = {}
        #: The name on a `#lang` line, once one has been passed.
        self.language: str | None = None
        #: Whether the datum refers to a label from within that label's own datum.
        self.has_cycles = False
        #: The opening parentheses of the datum that have not been closed yet.
        self.unclosed: list[Mark] = []
        self._origin, self._start = port.offset, port.offset + port.position
        #: Where the datum's first string that spans lines starts.
        self._long_string: int | None = None
        self._dropped: list[str] = []
        self._labels: dict[str, Label] = {}
        self._symbols: dict[str, Symbol] = {}

    def lexemes(self) -> Iterator[Lexeme]:
        """Yield the tokens of the next datum, and not one more."""
        self._labels.clear()
        self.spans, self.has_cycles, self._long_string = {}, False, None
        unclosed = self.unclosed = []
        # The prefixes outside all parentheses that still need a datum to follow them.
        waiting: list[Mark] = []
        port, meter, source, symbols = self.port, self.meter, self.source, self._symbols
        lexeme: Lexeme | None
        find_token = self.pattern.match
        while match := find_token(buffer := port.buffer, position := port.position):
            start, end = match.span(group := match.lastindex or 0)
            # A token that touches the end of the buffer may go on in the text that is to come.
            if end == len(buffer) and match.lastgroup not in _WHOLE_AT_ONCE and self._extend(start):
                continue
            # This is `meter.spend`, without the call for a token that is short.
            meter.small_objects += 2
            meter.fuel -= 1
            if meter.fuel < 0 or end - position >= 64:
                meter.spend(end - port.position >> 6)
            port.position = end
            text, span = match[group], (source, port.offset + start, port.offset + end)
            # Most tokens are parentheses, or names that have been seen before.
            if text == "(":
                unclosed.append(lexeme := Mark())
                lexeme.type, lexeme.span, lexeme.scanner = "OPEN", span, self
            elif text == ")" and unclosed and unclosed[-1].type == "OPEN":
                unclosed.pop()
                lexeme = Mark()
                lexeme.type, lexeme.span, lexeme.value = "CLOSE", span, text
            elif text in symbols:
                lexeme = Identifier(symbols[text], span)
            elif not text:
                break
            elif not (lexeme := self._lexeme(match, text, span)):
                continue
            yield lexeme
            if not unclosed and _ends_datum(lexeme, waiting):
                return
        if unclosed:
            raise self._never_closed()
        if waiting:
            raise self._incomplete("expected a datum after this", waiting[-1].span[1])

    def _lexeme(self, match: Match[str], text: str, span: Span) -> Lexeme | None:
        """Return the token that has been found, or None if the parser has no need of it."""
        if not (token := _KNOWN.get(text) or self._evaluate(str(match.lastgroup), text, span[1])):
            return None
        kind, value = token
        if kind == "IDENTIFIER":
            symbol = self._symbols[text] = Symbol(self.fold(text) if self.fold_case else text)
            return Identifier(symbol, span)
        if text in QUOTED:
            span = self.source, span[1], self.port.offset + self.port.position
        if kind not in _MARKS:
            return Identifier(value, span) if type(value) is Symbol else Literal(value, span, kind)
        mark = Mark()
        mark.type, mark.value, mark.span, mark.scanner = kind, value, span, self
        if kind in OPENERS:
            self.unclosed.append(mark)
        elif kind in CLOSERS:
            if not self.unclosed or OPENERS[self.unclosed[-1].type] != kind:
                raise self._unmatched(mark)
            self.unclosed.pop()
        return mark

    def rest_of_line(self) -> str:
        """Return the text up to the start of the next line, without passing it."""
        port = self.port
        while (end := port.buffer.find("\n", port.position)) < 0 and self._fill():
            pass
        return port.buffer[port.position : end + 1 or None]

    def passed(self, start: int | None = None) -> Source:
        """Return the text that has been scanned: all of it, or from an offset on."""
        whole = self._whole()
        first = (self._start if start is None else start) - self._origin
        place = whole.locate(first, first)
        text = whole.text[first : self.port.offset + self.port.position - self._origin]
        return Source(whole.name, text, place.line, place.column)

    def error(self, message: str, start: int, end: int) -> SchemeError:
        return self._placed(ReadError(message), start, end)

    def _incomplete(self, message: str, start: int) -> SchemeError:
        return self._placed(IncompleteInput(message), start, start + 1)

    def _placed(self, error: SchemeError, start: int, end: int) -> SchemeError:
        whole = self._whole()
        error.location = whole.locate(start - self._origin, end - self._origin)
        # A script can catch errors by the thousand, and each counts lines and copies one.
        self.meter.spend(len(whole.text) >> 8)
        self.meter.allocate(len(error.location.text))
        return error

    def _whole(self) -> Source:
        source = self.source
        text = "".join(self._dropped) + self.port.buffer
        return Source(source.name, text, source.first_line, source.first_column)

    def _unmatched(self, closer: Mark) -> SchemeError:
        if self.unclosed:
            message = f"expected {')' if closer.value == ']' else ']'}, got {closer.value}"
            return self.error(message, *closer.span[1:])
        error = self.error(f"unexpected {closer.value} with nothing to close", *closer.span[1:])
        return error._of_kind("stray-parenthesis", span=closer.span) if self.is_program else error

    def _never_closed(self) -> SchemeError:
        error = self._incomplete("this parenthesis is never closed", self.unclosed[-1].span[1])
        outermost = self.unclosed[0].span
        return error._of_kind("unclosed-list", span=outermost) if self.is_program else error

    def _fill(self) -> bool:
        dropped = self.port.fill(self.meter)
        if dropped:
            self._dropped.append(dropped)
        return dropped is not None

    def _extend(self, token_start: int) -> bool:
        """Ask for more text, and first pass any blank lines, so as not to scan them again."""
        port = self.port
        line_end = port.buffer.rfind("\n", port.position, token_start)
        if line_end >= 0:
            self.meter.spend(line_end - port.position >> 6)
            port.position = line_end + 1
        return self._fill()

    def _evaluate(self, kind: str, text: str, start: int) -> _Token | None:
        """Return a token's terminal and value, or None if the parser has no need of it."""
        try:
            if kind == "QUOTE":
                return self._quoted(text, start)
            if len(text) > _LONGEST_KNOWN:
                self.meter.allocate(len(text))
            if kind == "LABEL":
                label = self._labels[text[1:-1].lstrip("0")] = Label()
                return kind, label
            if kind == "REFERENCE":
                return kind, self._reference(text)
            if kind == "BLOCK_COMMENT_OPEN":
                self._skip_block_comment(start)
            elif kind == "LANGUAGE":
                self.language = atoms.language(text)
            elif text.startswith("#!") and terminal("DIRECTIVE").fullmatch(text):
                self.fold_case = self.port.fold_case = text.lower() == "#!fold-case"
                self._symbols.clear()
            else:
                return self._constant(kind, text)
        except SchemeError as error:
            if error.location is None:
                self._placed(error, start, self.port.offset + self.port.position)
            raise
        return None

    def _constant(self, kind: str, text: str) -> _Token:
        """Return a token that always means the same."""
        is_word = kind in ("WORD", "PUNCTUATION_CHARACTER", "BAD")
        token = atoms.word(text, self.meter) if is_word else (kind, text)
        # A short word can be a long number, such as #e1e9999, which must be paid for each time.
        if len(text) <= _LONGEST_KNOWN and not (token[0] == "NUMBER" and text[0] == "#"):
            if len(_KNOWN) >= _MOST_KNOWN:
                _KNOWN.clear()
            _KNOWN[text] = token
        return token

    def _quoted(self, mark: str, start: int) -> _Token:
        port, kind = self.port, QUOTED[mark][0]
        if match := terminal(kind).match(port.buffer, port.position - 1):
            self.meter.allocate(match.end() - port.position)
            text, port.position = match[0], match.end()
        elif not terminal(kind).fullmatch(text := self._gather_quoted(mark, start)):
            raise atoms.bad_escape(text)
        if self._long_string is None and "\n" in text:
            self._long_string = start
        return kind, atoms.quoted(text, self.meter)

    def _gather_quoted(self, mark: str, start: int) -> str:
        """Return a string or a symbol, with its marks, however many buffers it is spread over."""
        port = self.port
        pieces = [mark]
        while True:
            end = end_of_quoted(port.buffer, port.position, mark)
            self.meter.allocate(end - port.position)
            pieces.append(port.buffer[port.position : end])
            port.position = end
            if port.buffer.startswith(mark, end):
                port.position += 1
                return "".join([*pieces, mark])
            if not self._fill():
                error = self._incomplete(f"this {QUOTED[mark][1]} is never closed", start)
                earlier = self._long_string
                line = None if earlier is None else self.passed(earlier).first_line
                raise error._of_kind("unclosed-string", line=line)

    def _reference(self, text: str) -> Value:
        label = self._labels.get(text[1:-1].lstrip("0"))
        if label is None:
            raise ReadError(f"no label {text[:-1][:20]}= comes before this")
        self.has_cycles |= label.datum is label
        return label.datum

    def _skip_block_comment(self, start: int) -> None:
        port = self.port
        depth = 1
        while depth:
            piece = comment_pattern().match(port.buffer, port.position)
            # A last character on its own may be the first half of a mark.
            if piece and port.position < len(port.buffer) - 1:
                depth += NESTING[str(piece.lastgroup)]
                self.meter.spend(1 + (piece.end() - port.position >> 6))
                port.position = piece.end()
            elif not self._fill():
                raise self._incomplete("this comment is never closed", start)


def _ends_datum(lexeme: Lexeme, waiting: list[Mark]) -> bool:
    """Does this token, which is outside all parentheses, finish the datum that was asked for?"""
    if isinstance(lexeme, Mark) and lexeme.type in PREFIXES:
        waiting.append(lexeme)
        return False
    # What has just ended satisfies each waiting prefix in turn, until a `#;` discards it.
    while waiting:
        if waiting.pop().type == "DATUM_COMMENT":
            return False
    return True
