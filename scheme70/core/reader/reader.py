"""Feeds the scanner's tokens to Lark's parser, to get syntax or data."""

from collections.abc import Callable
from functools import cache
from typing import Any

from lark import Token, UnexpectedToken
from lark.grammar import NonTerminal
from lark.parsers.lalr_analysis import IntParseTable, Reduce, Shift
from lark.parsers.lalr_parser_state import ParseConf, ParserState

from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader.builder import BUILDERS, NOT_A_BYTE
from scheme70.core.reader.scanner import CLOSERS, Label, Lexeme, Mark, Scanner
from scheme70.core.reader.syntax import Syntax, to_datum
from scheme70.grammar_tables import START, tables
from scheme70.limits import Meter
from scheme70.values import EOF, Pair, Value

_END = Token("$END", "")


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
    feed = new_parser()
    try:
        feed(lexeme)
        for lexeme in lexemes:
            feed(lexeme)
        datum: Syntax | None = feed(_END, True)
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
        return NOT_A_BYTE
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
    rules = {name: _Rule(*symbols.split()) for name, symbols in tables()["rule"].items()}
    actions: dict[str, Any] = {name: (Shift, int(name)) for name in tables()["state"]}
    actions |= {name: (Reduce, rule) for name, rule in rules.items()}
    states = {}
    for name, line in tables()["state"].items():
        words = line.split()
        states[int(name)] = dict(zip(words[::2], map(actions.get, words[1::2]), strict=True))
    callbacks: Any = {rule: BUILDERS.get(rule.origin.name, _nothing) for rule in rules.values()}
    table = IntParseTable(states, {START: 0}, {START: 1})  # type: ignore[no-untyped-call]
    return ParseConf(table, callbacks, START)


def _nothing(parts: list[Any]) -> None:
    """Comments have no value."""


def new_parser() -> Callable[..., Any]:
    """Return a function to give each lexeme to. Given the last and True, it returns a datum."""
    return ParserState(_configuration(), None).feed_token  # type: ignore[arg-type]
