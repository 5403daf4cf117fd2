"""Makes syntax of tokens, by the rules in grammar/scheme.lark.

The scanner cuts the text into *lexemes*: an `Identifier`, a `Literal`, or a `Mark` such as `(`.
`parse` feeds them to Lark's parser, which calls one of `_BUILDERS` for each rule that it completes.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from lark import Token, UnexpectedToken
from lark.grammar import NonTerminal
from lark.parsers.lalr_analysis import IntParseTable, Reduce, Shift
from lark.parsers.lalr_parser_state import ParseConf, ParserState

from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader.scanner import CLOSERS, Label, Lexeme, Mark, Scanner
from scheme70.core.reader.syntax import Form, Identifier, Literal, Syntax, to_datum, wrap
from scheme70.grammar_tables import START, tables
from scheme70.limits import Meter
from scheme70.source import Span
from scheme70.values import EOF, NIL, Pair, Symbol, Value

_END = Token("$END", "")
_NOT_A_BYTE = "expected a byte, from 0 to 255"
_ABBREVIATIONS = {
    "'": Symbol("quote"),
    "`": Symbol("quasiquote"),
    ",": Symbol("unquote"),
    ",@": Symbol("unquote-splicing"),
}


def read(port: TextInput, meter: Meter, fold_case: bool) -> Value:
    """Take one datum from a port and leave the rest. At the end, return the end-of-file object."""
    syntax = parse(Scanner(port, meter, fold_case))
    return EOF if syntax is None else to_datum(syntax)


def parse(scanner: Scanner) -> Syntax | None:
    """Return the scanner's next datum, or None at the end."""
    lexemes = scanner.lexemes()
    lexeme = next(lexemes, None)
    if not isinstance(lexeme, Mark):
        # An atom takes less time to read than the parser takes to start.
        return lexeme
    feed: Any = ParserState(_configuration(), None).feed_token  # type: ignore[arg-type]
    try:
        feed(lexeme)
        for lexeme in lexemes:
            feed(lexeme)
        datum: Syntax | None = feed(_END, is_end=True)
    except UnexpectedToken as failure:
        message = _complaint(lexeme, failure.expected, scanner)
        assert lexeme.span
        raise scanner.error(message, *lexeme.span[1:]) from None
    if datum and scanner.has_cycles:
        _tie_knots(to_datum(datum), scanner.meter)
    return datum


def _complaint(lexeme: Lexeme, expected: set[str], scanner: Scanner) -> str:
    """Say why the parser had no place for a token."""
    if isinstance(lexeme, Mark) and lexeme.type in CLOSERS:
        return f"expected a datum before {lexeme.value}"
    enclosing = [opener.type for opener in scanner.unclosed[-2:] if opener is not lexeme][-1:]
    if enclosing == ["OPEN_BYTEVECTOR"]:
        return _NOT_A_BYTE
    if lexeme.type != "DOT":
        return "expected ) after the one datum that follows a dot"
    if enclosing in (["OPEN"], ["OPEN_SQUARE"]) and "STRING" in expected and expected & CLOSERS:
        return "expected a datum before the dot"
    return "a dot belongs only before the last item of a list"


def _tie_knots(datum: Value, meter: Meter) -> None:
    """Replace each reference to an enclosing label with the datum that it labels."""

    def resolve(item: Value) -> Value:
        if type(item) is Label:
            return item.datum
        if type(item) in (Pair, list) and id(item) not in seen:
            seen.add(id(item))
            pending.append(item)
        return item

    pending: list[Value] = []
    seen: set[int] = set()
    resolve(datum)
    while pending:
        container = pending.pop()
        meter.spend(1 if type(container) is Pair else len(container))
        if type(container) is Pair:
            container.car, container.cdr = resolve(container.car), resolve(container.cdr)
        else:
            container[:] = map(resolve, container)


class _Rule:
    """What the parser needs of a rule. Lark's own class is slow to hash, at every reduction."""

    __slots__ = ("expansion", "origin")

    def __init__(self, origin: str, *expansion: str) -> None:
        self.origin = NonTerminal(origin)
        self.expansion = expansion


@cache
def _configuration() -> ParseConf[int]:
    """Set the parser up from stored tables, which is much quicker than analysing the grammar."""
    rules = {name: _Rule(*symbols.split()) for name, symbols in tables()["rule"].items()}
    actions: dict[str, Any] = {name: (Shift, int(name)) for name in tables()["state"]}
    actions |= {name: (Reduce, rule) for name, rule in rules.items()}
    states = {}
    for name, line in tables()["state"].items():
        words = line.split()
        states[int(name)] = dict(zip(words[::2], map(actions.get, words[1::2]), strict=True))
    callbacks: Any = {rule: _BUILDERS.get(rule.origin.name, _comments) for rule in rules.values()}
    table = IntParseTable(states, {START: 0}, {START: 1})  # type: ignore[no-untyped-call]
    return ParseConf(table, callbacks, START)


# ---- Rules ----

# Each is given the values of a rule's parts: lexemes, syntax, or a list for a run of elements.


def _comments(parts: list[Any]) -> None:
    """A run of comments has the value None."""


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
    return parts[1] or parts[2]  # The datum after the dot, which may follow comments.


def _proper_list(parts: list[Any]) -> Syntax:
    source, start, _ = parts[0].span
    span = source, start, parts[-1].span[2]
    # The grammar gives a short list its items singly, so mostly they need no gathering.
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
            raise parts[0].scanner.error(_NOT_A_BYTE, *byte.span[1:])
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
    """Return the syntax as a wrapped datum, whose pairs can be shared."""
    spans = mark.scanner.spans
    return wrap(to_datum(syntax, spans), syntax.span, spans, mark.scanner.meter)


_BUILDERS: dict[str, Callable[[list[Any]], Any]] = {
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
