"""Turns the grammar's rules into syntax, as Lark's parser reduces them."""

from collections.abc import Callable
from typing import Any

from scheme70.core.reader.scanner import Label, Mark
from scheme70.core.reader.syntax import Form, Identifier, Literal, Syntax, to_datum, wrap
from scheme70.source import Span
from scheme70.values import NIL, Pair, Symbol, Value

NOT_A_BYTE = "expected a byte, from 0 to 255"

_ABBREVIATIONS = {
    "'": Symbol("quote"),
    "`": Symbol("quasiquote"),
    ",": Symbol("unquote"),
    ",@": Symbol("unquote-splicing"),
}


# Each function below is given the values of a rule's parts. A run of comments has the value None.


def _program(parts: list[Any]) -> Syntax | None:
    """The reader asks for one datum at a time, so that is the most that there can be."""
    return parts[-1][0] if parts and parts[-1] else None


def _elements(parts: list[Any]) -> Any:
    if parts[-1] is None:
        parts.pop()
    if type(earlier := parts[0]) is list:
        earlier += parts[1:]
        return earlier
    return parts


def _tail(parts: list[Any]) -> Any:
    return parts[1] or parts[2]


def _proper_list(parts: list[Any]) -> Syntax:
    source, start, _ = parts[0].span
    span = source, start, parts[-1].span[2]
    items = _inside(parts) if parts[1] is None or type(parts[1]) is list else parts[1:-1]
    if parts[0].scanner.is_program:
        return Form(items, span)
    # `read` wants only the datum. Making that at once frees the syntax, which is much larger.
    rest: Value = NIL
    for item in reversed(items):
        pair = Pair()
        kind = type(item)
        pair.car = (
            item.name if kind is Identifier else item.value if kind is Literal else to_datum(item)
        )
        pair.cdr = rest
        rest = pair
    return Literal(rest, span)


def _dotted_list(parts: list[Any]) -> Syntax:
    form = Form(parts[-3], _span(parts), parts[-2])
    # Data can share a tail that is a list, where syntax would copy it for each list that it ends.
    return _as_data(form, parts[0]) if isinstance(form.tail, Form) else form


def _vector(parts: list[Any]) -> Form:
    return Form(_inside(parts), _span(parts), is_vector=True)


def _bytevector(parts: list[Any]) -> Literal:
    for byte in _inside(parts):
        if type(byte.value) is not int or not 0 <= byte.value <= 255:
            raise parts[0].scanner.error(NOT_A_BYTE, *byte.span[1:])
    return Literal(bytearray(byte.value for byte in _inside(parts)), _span(parts))


def _abbreviation(parts: list[Any]) -> Form:
    mark = parts[0]
    return Form([Identifier(_ABBREVIATIONS[mark.value], mark.span), parts[-1]], _span(parts))


def _labelled(parts: list[Any]) -> Syntax:
    mark, labelled = parts[0], _as_data(parts[-1], parts[0])
    mark.value.datum = to_datum(labelled)
    if type(mark.value.datum) is Label:
        raise mark.scanner.error("a label must label a datum", *_span(parts)[1:])
    return labelled


def _reference(parts: list[Mark]) -> Syntax:
    [mark] = parts
    return wrap(mark.value, mark.span, mark.scanner.spans, mark.scanner.meter)


def _inside(parts: list[Any]) -> list[Any]:
    """Return the elements between two parentheses, whether they came singly or in a batch."""
    elements = []
    for part in filter(None, parts[1:-1]):
        elements += part if type(part) is list else [part]
    return elements


def _span(parts: list[Any]) -> Span:
    source, start, _ = parts[0].span
    return source, start, parts[-1].span[2]


def _as_data(syntax: Syntax, mark: Mark) -> Syntax:
    spans = mark.scanner.spans
    return wrap(to_datum(syntax, spans), syntax.span, spans, mark.scanner.meter)


BUILDERS: dict[str, Callable[[list[Any]], Any]] = {
    "program": _program,
    "_elements": _elements,
    "_batches": _elements,
    "_bytes": _elements,
    "_tail": _tail,
    "proper_list": _proper_list,
    "dotted_list": _dotted_list,
    "vector": _vector,
    "bytevector": _bytevector,
    "abbreviation": _abbreviation,
    "labelled": _labelled,
    "reference": _reference,
}
