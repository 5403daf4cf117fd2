"""Turns the grammar's rules into data, as Lark's parser reduces them."""

from typing import Any, Protocol

from scheme70.source import Source, Span
from scheme70.values import NIL, Pair, Symbol, Value

#: Where the car of each pair of a program came from.
Spans = dict[Pair, Span]

_ABBREVIATIONS = {
    "'": Symbol("quote"),
    "`": Symbol("quasiquote"),
    ",": Symbol("unquote"),
    ",@": Symbol("unquote-splicing"),
}


class Reading(Protocol):
    """The state of one act of reading. The builder is shared, so each lexeme brings this along."""

    source: Source
    spans: Spans | None

    def error(self, message: str, start: int, end: int) -> Exception: ...


class Lexeme:
    """A token, or a whole datum: once its parts are reduced, its first token stands for it."""

    __slots__ = ("end", "reading", "start", "type", "value")

    def __init__(self, kind: str, value: Value, start: int, end: int, reading: Reading) -> None:
        self.type = kind
        self.value = value
        self.start = start
        self.end = end
        self.reading = reading


class Label:
    """What `#0#` stands for while the datum after `#0=` is still being read."""

    __slots__ = ("datum",)

    def __init__(self) -> None:
        self.datum: Value = self


class DatumBuilder:
    """One method for each rule of the grammar."""

    def start(self, parts: list[Any]) -> Any:
        return parts[1] if parts[1:] else None

    def comments(self, parts: list[Any]) -> None:
        return None

    def operand(self, parts: list[Lexeme]) -> Lexeme:
        return parts[1]

    def no_elements(self, parts: list[Any]) -> list[Lexeme]:
        return []

    def one_more(self, parts: list[Any]) -> Any:
        parts[0].append(parts[1])
        return parts[0]

    def commented(self, parts: list[Any]) -> Any:
        return parts[0]

    def proper_list(self, parts: list[Any]) -> Lexeme:
        opener, elements, closer = parts
        return _finish(opener, _link(elements, NIL), closer)

    def dotted_list(self, parts: list[Any]) -> Lexeme:
        opener, elements, dot, tail, _, closer = parts
        if not elements:
            raise dot.reading.error("expected a datum before the dot", dot.start, dot.end)
        return _finish(opener, _link(elements, tail.value), closer)

    def vector(self, parts: list[Any]) -> Lexeme:
        opener, elements, closer = parts
        return _finish(opener, [element.value for element in elements], closer)

    def bytevector(self, parts: list[Any]) -> Lexeme:
        opener, elements, closer = parts
        for byte in elements:
            if type(byte.value) is not int or not 0 <= byte.value <= 255:
                raise byte.reading.error("expected a byte, from 0 to 255", byte.start, byte.end)
        return _finish(opener, bytearray(byte.value for byte in elements), closer)

    def abbreviation(self, parts: list[Lexeme]) -> Lexeme:
        mark, datum = parts
        mark.value = _ABBREVIATIONS[mark.value]
        return _finish(mark, _link(parts, NIL), datum)

    def labelled(self, parts: list[Lexeme]) -> Lexeme:
        label, datum = parts
        if type(datum.value) is Label:
            raise label.reading.error("a label must label a datum", label.start, datum.end)
        label.value.datum = datum.value
        return datum


def _finish(first: Lexeme, value: Value, last: Lexeme) -> Lexeme:
    first.value = value
    first.end = last.end
    return first


def _link(elements: list[Lexeme], tail: Value) -> Value:
    for element in reversed(elements):
        pair = Pair()
        pair.car = element.value
        pair.cdr = tail
        tail = pair
        reading = element.reading
        if reading.spans is not None:
            reading.spans[pair] = (reading.source, element.start, element.end)
    return tail
