"""Macros whose transformers are procedures: `define-macro` and `er-macro-transformer`.

A transformer works on plain data, and runs while its use is being expanded, as a nested call under
the script's own limits and authority. A name that a macro has renamed cannot be a plain symbol, so
it crosses as a symbol that is spelled the same but is not interned, and becomes an alias again on
the way back.
"""

from collections.abc import Callable
from functools import cached_property

from scheme70.core.evaluator.continuations import call_nested
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.raising import Raised
from scheme70.core.evaluator.routines import Routine
from scheme70.core.expander.bodies import parts_of
from scheme70.core.expander.expander import Expander, Macro, Transformer, special
from scheme70.core.expander.scopes import Scope, same_meaning
from scheme70.core.expander.shapes import bad_syntax, expect_identifier
from scheme70.core.expander.steps import Steps, finish
from scheme70.core.expander.tree import GlobalVariable, Node, Quote, thunk
from scheme70.core.loading.state import State
from scheme70.core.reader.syntax import (
    Alias,
    DatumForm,
    Form,
    Identifier,
    Literal,
    Name,
    Spans,
    Syntax,
    identifiers,
    join,
    place_items,
    wrap,
)
from scheme70.errors import wrong_type
from scheme70.source import Span, locate
from scheme70.values import (
    NIL,
    Pair,
    Procedure,
    String,
    Symbol,
    Value,
    cons,
    make_list,
    split_list,
    uninterned_symbol,
)


class ProceduralMacro(Macro):
    def __init__(self, procedure: Quote, home: Scope, renames: bool) -> None:
        #: A closure is state, so the macro holds it as code holds a literal.
        self.procedure = procedure
        self.home, self.renames = home, renames

    def transform(self, form: Form, scope: Scope, expander: Expander) -> Syntax:
        if stand_in := expander.instead_of_running(form):
            return stand_in
        use = _Use(self, form, scope, expander)
        datum = finish(use.to_datum(form))
        use.spans.update(use.new_spans)
        procedure = expander.globals.literal(self.procedure)
        name = expect_identifier(form.items[0]).symbol
        if self.renames:
            rename = _Callback("rename", 1, use.rename)
            arguments = [datum, rename, _Callback("compare", 2, use.compare)]
        else:
            arguments, end = split_list(datum.cdr, expander.meter.allocate)
            if end is not NIL or not _accepts(procedure, len(arguments)):
                raise bad_syntax(f"the macro {name} does not take these operands:", form, form)
        try:
            result = call_nested(_state_of(expander).machine, procedure, *arguments)
        except Raised as raised:
            if (error := raised.error) and (place := locate(form.span)):
                error.hint = error.hint or f"this was while expanding {name}, at {place}"
            raise
        use.place_operands(result)
        if not use.aliases:
            return wrap(result, form.span, use.spans, expander.meter)
        return finish(use.to_syntax(result, form.span))  # type: ignore[no-any-return]


def _accepts(procedure: Procedure, count: int) -> bool:
    least, most = procedure.arity()
    return least <= count and (most is None or count <= most)


class _Use:
    """One use of a procedural macro."""

    def __init__(
        self, macro: ProceduralMacro, form: Form, scope: Scope, expander: Expander
    ) -> None:
        self.macro, self.form, self.scope, self.expander = macro, form, scope, expander
        self.aliases: dict[Symbol, Alias] = {}
        self._stand_ins: dict[Alias, Symbol] = {}
        self._renamed: dict[Symbol, Symbol] = {}
        #: Where the parts of the use came from, so that errors in them still point there. The
        #: first table is that of the parts which were data already, and is shared with them.
        self.spans: Spans = {}
        self.new_spans: Spans = {}
        #: Where each list or symbol of the use is. A symbol that is in several places has None.
        self._places: dict[Pair | Symbol, Span | None] = {}

    def _stand_in(self, alias: Alias) -> Symbol:
        if alias not in self._stand_ins:
            self._stand_ins[alias] = symbol = uninterned_symbol(alias.symbol.name)
            self.aliases[symbol] = alias
        return self._stand_ins[alias]

    def _name(self, symbol: Symbol) -> Name:
        return self.aliases.get(symbol, symbol)

    def _mean_the_same(self, a: Name, b: Name) -> bool:
        resolve = self.expander.resolve
        return same_meaning(resolve(a, self.scope), resolve(b, self.scope))

    def _may_be_plain(self, alias: Alias) -> bool:
        """`define-macro` compares symbols by eq?, so it gets the plain one where that will do.

        It will not if the operands also mention a global variable of the program's by that name,
        for the alias may be a temporary that the macro binds around them. A name that the program
        does not define is more likely a word that the macro looks for, such as `in` or `+`.
        """
        symbol, expander = alias.symbol, self.expander
        if not self._mean_the_same(alias, symbol):
            return False
        if symbol not in self._plain_symbols:
            return True
        variable = expander.resolve(symbol, self.scope)
        if type(variable) is not GlobalVariable:
            return True
        home = _state_of(expander).store.environment(variable.top_level)
        is_imported = type(home.imports.get(symbol.name)) is GlobalVariable
        is_defined = symbol.name in home.definitions
        return not (
            is_imported or is_defined or expander.sources.defines(symbol.name, self.form.span)
        )

    @cached_property
    def _plain_symbols(self) -> set[Name]:
        return {each.name for each in identifiers(self.form, self.expander.meter)}

    def rename(self, symbol: Value) -> Symbol:
        if type(symbol) is not Symbol:
            raise wrong_type("a symbol to rename", symbol)
        self.expander.meter.allocate(256)
        if symbol not in self._renamed:
            self._renamed[symbol] = self._stand_in(Alias(self._name(symbol), self.macro.home))
        return self._renamed[symbol]

    def compare(self, a: Value, b: Value) -> bool:
        self.expander.meter.spend(1 + self.scope.depth // 8)
        if type(a) is not Symbol or type(b) is not Symbol:
            return a is b
        return self._mean_the_same(self._name(a), self._name(b))

    def to_datum(self, syntax: Syntax) -> Steps[Value]:
        self.expander.meter.allocate(128)
        if isinstance(syntax, Literal):
            return syntax.value
        if isinstance(syntax, Identifier):
            name, symbol = syntax.name, syntax.symbol
            if isinstance(name, Alias) and (self.macro.renames or not self._may_be_plain(name)):
                return self._stand_in(name)
            return symbol
        if isinstance(syntax, DatumForm):
            # It has no aliases, and may be large or circular.
            self.spans = self.spans or syntax.spans
            return syntax.datum
        items = []
        for item in syntax.items:
            items.append(value := (yield self.to_datum(item)))
            if type(value) in (Pair, Symbol):
                self._places[value] = None if value in self._places else item.span
        tail = (yield self.to_datum(syntax.tail)) if syntax.tail else NIL
        if syntax.is_vector:
            return items
        place_items(syntax, datum := make_list(items, tail), self.new_spans)
        return datum

    def place_operands(self, result: Value) -> None:
        """Note where the parts of the use came from that the transformer has put in new lists."""
        pending, seen = [result], set()
        while pending:
            pair = pending.pop()
            if type(pair) is Pair and pair not in self.spans and pair not in seen:
                self.expander.meter.allocate(128)
                seen.add(pair)
                pending += pair.car, pair.cdr
                if type(pair.car) in (Pair, Symbol) and (span := self._places.get(pair.car)):
                    self.spans[pair] = span

    def to_syntax(self, datum: Value, span: Span | None) -> Steps[Syntax]:
        self.expander.meter.allocate(128)
        if type(datum) is Symbol:
            return Identifier(self._name(datum), span)
        if not isinstance(datum, Pair | list):
            return wrap(datum, span, self.spans, self.expander.meter)
        values, end = (datum, NIL) if isinstance(datum, list) else split_list(datum)
        items, rest = [], datum
        for value in values:
            place = self.spans.get(rest, span) if type(rest) is Pair else span
            items.append((yield self.to_syntax(value, place)))
            rest = rest.cdr if type(rest) is Pair else rest
        if isinstance(datum, list):
            return Form(items, span, None, is_vector=True)
        if type(end) is Pair:
            return Literal(datum, span)  # It is circular, and so can only be a constant.
        return join(items, None if end is NIL else (yield self.to_syntax(end, span)), span)


class _Callback(Procedure):
    """`rename` or `compare`, as a transformer is given them."""

    __slots__ = ("count", "function", "title")

    def __init__(self, title: str, count: int, function: Callable[..., Value]) -> None:
        self.code, self.title, self.count, self.function = _call_back, title, count, function

    def name(self) -> str:
        return self.title

    def arity(self) -> tuple[int, int]:
        return self.count, self.count


def _call_back(callback: _Callback, depth: int, *arguments: Value) -> Value:
    return callback.function(*arguments)


def _state_of(expander: Expander) -> State:
    assert isinstance(expander.sources, State), "the standard library has no procedural macros"
    return expander.sources


def _declare(usage: str, doc: str, *, renames: bool) -> None:
    def make(expander: Expander, form: Syntax, scope: Scope) -> Macro:
        [expression] = parts_of(form, keyword.name, 1, 1)
        node = finish(expander.expand(expression, scope))
        if node.uses:
            name = min(variable.name for variable in node.uses)
            message = f"a macro is expanded before the local variable {name} has a value"
            error = bad_syntax(message, form)
            error.hint = "define what the macro needs at the top level"
            raise error
        if expander.instead_of_running(node):
            return ProceduralMacro(Quote(None), scope, renames)
        state = _state_of(expander)
        evaluate = Routine(Layout(thunk(node, runs_once=True)), state.store).closure()
        procedure = call_nested(state.machine, evaluate)
        if not isinstance(procedure, Procedure) or (renames and not _accepts(procedure, 3)):
            parameters = "form rename compare" if renames else "operand ..."
            message = f"expected a transformer, (lambda ({parameters}) ...), got"
            raise bad_syntax(message, expression, Literal(procedure, None))
        return ProceduralMacro(expander.constant(procedure), scope, renames)

    keyword = Transformer(usage, doc, make, runs_code=True)


_declare(
    "(er-macro-transformer procedure)",
    "Specify a macro by a procedure of the form, rename and compare, which returns the new form.",
    renames=True,
)
_declare("(%lisp-transformer procedure)", "What `define-macro` expands into.", renames=False)


@special("(%place)")
def expand_place(expander: Expander, form: Form, scope: Scope) -> Node:
    """Give the file and the line where a bundled macro was used, as SRFI 64 needs, or #f."""
    # Finding the line means counting those before it.
    expander.meter.spend(form.span[1] >> 8 if form.span else 0)
    place = locate(form.span)
    return expander.constant(cons(String(place.file), place.line) if place else False)
