"""Syntax: data with positions, whose identifiers a macro may have renamed.

Each piece is an `Identifier`, a `Literal` or a `Form`, and its `span` says where its text is. The
reader makes it, and the expander works on it. `to_datum` converts it to a *datum*, the plain value
that quoting it gives, and `wrap` converts back. A `Meter` counts work against the host's limits.
"""

from collections.abc import Iterator
from typing import Any, TypeAlias

from scheme70.limits import Meter
from scheme70.source import Span
from scheme70.values import NIL, Pair, Symbol, Value, make_list, split_list

#: Where the car of each pair came from.
Spans: TypeAlias = dict[Pair, Span | None]


class Alias:
    """A name that one use of a macro introduced, in place of the `name` in its template.

    Binding it captures nothing that the user wrote. Where it is not bound, it means what `name`
    means in `scope`, where the macro was defined. That is all there is to hygiene.
    """

    __slots__ = ("is_bound", "name", "scope", "symbol")

    def __init__(self, name: "Name", scope: Any) -> None:
        self.name, self.scope = name, scope
        self.symbol: Symbol = name if isinstance(name, Symbol) else name.symbol
        #: Whether anything binds it. Most aliases are never bound, and so need not be looked up.
        self.is_bound = False

    def __str__(self) -> str:
        return self.symbol.name


Name: TypeAlias = Symbol | Alias


class Identifier:
    __slots__ = ("name", "span")
    #: Identifiers and literals are also the parser's tokens. This is their terminal in the grammar.
    type = "IDENTIFIER"

    def __init__(self, name: Name, span: Span | None) -> None:
        self.name, self.span = name, span

    @property
    def symbol(self) -> Symbol:
        return self.name if isinstance(self.name, Symbol) else self.name.symbol


class Literal:
    __slots__ = ("span", "type", "value")

    def __init__(self, value: Value, span: Span | None, terminal: str = "") -> None:
        self.value, self.span, self.type = value, span, terminal


class Form:
    """A list, or a vector. `tail` is what follows the dot of an improper list."""

    __slots__ = ("datum", "is_vector", "items", "span", "tail")

    def __init__(
        self,
        items: list["Syntax"],
        span: Span | None,
        tail: "Syntax | None" = None,
        is_vector: bool = False,
    ) -> None:
        self.items, self.span, self.tail = items, span, tail
        self.is_vector = is_vector
        #: What quoting the form gives, once that is known.
        self.datum: Value = None

    def rest(self, start: int) -> "Syntax":
        """Return the list without its first items."""
        items, tail = self.items[start:], self.tail
        return Form(items, self.span, tail) if items or not tail else tail


Syntax: TypeAlias = Identifier | Literal | Form


class DatumForm(Form):
    """A datum as code, as for `eval`. It is wrapped only as far as needed: it may be circular."""

    __slots__ = ("meter", "spans")

    def __init__(self, datum: Value, span: Span | None, spans: Spans, meter: Meter) -> None:
        self.datum, self.span, self.is_vector = datum, span, isinstance(datum, list)
        self.spans, self.meter = spans, meter

    def __getattr__(self, name: str) -> object:
        """Python calls this for a slot that is still empty, which `items` and `tail` start as."""
        span, spans, meter = self.span, self.spans, self.meter
        values, end = (
            (self.datum, NIL) if self.is_vector else split_list(self.datum, meter.allocate)
        )
        meter.allocate(64 * (len(values) + 3))
        if self.is_vector:
            items = [wrap(value, span, spans, meter) for value in values]
        else:
            items, pair = [], self.datum
            for value in values:
                items.append(wrap(value, spans.get(pair, span), spans, meter))
                pair = pair.cdr
        self.items, self.tail = items, None
        if end is not NIL:  # It is a pair only if the list is circular, and then stays unwrapped.
            self.tail = Literal(end, span) if type(end) is Pair else wrap(end, span, spans, meter)
        return object.__getattribute__(self, name)


def wrap(datum: Value, span: Span | None, spans: Spans, meter: Meter) -> Syntax:
    """Return a datum as syntax. A part that is not in `spans` is placed where its parent is."""
    kind = type(datum)
    if kind is Symbol:
        return Identifier(datum, span)
    if kind is Pair or isinstance(datum, list) or datum is NIL:
        return DatumForm(datum, span, spans, meter)
    return Literal(datum, span)


def join(items: list[Syntax], tail: Syntax | None, span: Span | None) -> Syntax:
    """Return `(item ... . tail)`, as one list if the tail is a list."""
    if tail is not None and not items:
        return tail
    if isinstance(tail, Form) and not tail.is_vector:
        return Form(items + tail.items, span, tail.tail)
    return Form(items, span, tail)


def to_datum(syntax: Syntax, spans: Spans | None = None) -> Value:
    """Return what quoting the syntax gives, and add to `spans` where its parts are."""
    if not isinstance(syntax, Form):
        return syntax.symbol if isinstance(syntax, Identifier) else syntax.value
    pending = [syntax]
    while pending:
        form, values = pending[-1], []
        if form.datum is None:
            for part in [*form.items, form.tail] if form.tail else form.items:
                if isinstance(part, Identifier):
                    values.append(part.symbol)
                elif not isinstance(part, Form):
                    values.append(part.value)
                elif part.datum is None:
                    pending.append(part)
                else:
                    values.append(part.datum)
            if pending[-1] is not form:
                continue  # It is tried again when its parts are done.
            tail = values.pop() if form.tail else NIL
            form.datum = values if form.is_vector else make_list(values, tail)
            if spans is not None and not form.is_vector:
                place_items(form, form.datum, spans)
        pending.pop()
    return syntax.datum


def identifiers(syntax: Syntax, meter: Meter) -> Iterator[Identifier]:
    """Yield the identifiers within syntax, which may be circular, from left to right."""
    pending, seen = [syntax], set()
    while pending:
        meter.spend(1)
        if isinstance(part := pending.pop(), Identifier):
            yield part
        elif isinstance(part, Form):
            identity = id(part if part.datum is None else part.datum)
            if identity not in seen:
                seen.add(identity)
                pending += reversed([*part.items, part.tail] if part.tail else part.items)


def place_items(form: Form, pair: Value, spans: Spans) -> None:
    """Add to `spans` where each item is, given the first pair of the form's datum."""
    for item in form.items:
        spans[pair] = item.span
        pair = pair.cdr
