"""Makes a node of an expression's syntax. Start at `Expander.expand`.

A list whose head means a `Macro` is rewritten, one whose head means a `Special` goes to that form's
function, and any other is a call. Read `yield` and `yield from` as plain calls: see `steps`.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

from scheme70.core.expander import tree
from scheme70.core.expander.scopes import Key, Keyword, Meaning, Provisional, Scope
from scheme70.core.expander.shapes import bad_syntax, expect_identifier, unbound_variable
from scheme70.core.expander.steps import Steps
from scheme70.core.expander.tree import GlobalVariable, Node, TopLevel, Variable
from scheme70.core.reader.syntax import Alias, Form, Identifier, Literal, Name, Syntax, to_datum
from scheme70.errors import SchemeError
from scheme70.limits import Meter
from scheme70.source import Span, is_users
from scheme70.values import IMMUTABLE, NIL, Pair, Symbol, Value

# Taller code is moved into a procedure of its own, which bounds recursion in every later pass.
_MAX_HEIGHT = 40
_MAX_REWRITES = 100_000
_SMALL_OBJECTS_PER_NODE = 3

SPECIALS: "dict[str, Special]" = {}
_Function = TypeVar("_Function", bound=Callable[..., Any])


class Special(Keyword):
    """A keyword that the expander implements itself. Making one files it in `SPECIALS`."""

    def __init__(self, usage: str, doc: str, expand: Callable[..., Any]) -> None:
        self.name = usage.strip("()").split()[0]
        self.usage, self.doc, self.expand = usage, doc, expand
        SPECIALS[self.name] = self


class Confined(Special):
    """A keyword that some other form looks for, and that is a mistake outside its `place`."""

    def __init__(self, usage: str, doc: str, place: str) -> None:
        def refuse(expander: "Expander", form: Form, scope: Scope) -> Node:
            raise bad_syntax(f"{self.name} belongs only {place}", form)

        super().__init__(usage, doc, refuse)


class Transformer(Confined):
    """A keyword that specifies a macro, as `syntax-rules` does. `make` returns the macro."""

    def __init__(self, usage: str, doc: str, make: Callable[..., Keyword], runs_code: bool) -> None:
        super().__init__(usage, doc, "in define-syntax, let-syntax or letrec-syntax")
        self.make, self.runs_code = make, runs_code


def special(usage: str) -> Callable[[_Function], _Function]:
    """Declare a special form. The function's docstring is its help text."""

    def declare(function: _Function) -> _Function:
        Special(usage, function.__doc__ or "", function)
        return function

    return declare


class Macro(Keyword):
    def transform(self, form: Form, scope: Scope, expander: "Expander") -> Syntax:
        """Rewrite one use of the macro, which stands in `scope`."""
        raise NotImplementedError


_MAY_BE_MACRO = Macro, Provisional


class Bindings(Protocol):
    """What the names at one top level mean so far. See `loading.top_levels.Environment`."""

    def meaning(self, key: Key) -> Meaning | None:
        """Return None only for an alias that was not defined here."""

    def has(self, key: Key) -> bool: ...

    def declare(self, key: Key) -> GlobalVariable:
        """Return the variable that a definition of the name will set."""

    def define_keyword(self, key: Key, keyword: Keyword) -> None: ...

    def expect_change(self, key: Any) -> None:
        """Note that some code assigns the variable, so the compiler must not take it as fixed."""


class Globals(Protocol):
    """The globals of each top level, and the mutable literals. See `loading.store.Store`."""

    def bindings(self, top_level: TopLevel) -> Bindings: ...

    def builtin(self, name: str) -> GlobalVariable: ...

    def new_literal(self, value: Value) -> tree.MutableQuote: ...

    def literal(self, node: tree.Quote) -> Value: ...


class Sources(Protocol):
    """Where more code can be found. The standard library needs none, and has these defaults."""

    def has_library(self, name: Syntax) -> bool:
        return False

    def defines(self, name: str, span: Span | None) -> bool:
        """Does the program that the span is in define the name, even in a form yet to be run?"""
        return False

    def include(self, name: str, span: Span | None, *, fold_case: bool) -> list[Syntax]:
        raise SchemeError("a bundled library may include a file only as a declaration")


class Expander:
    def __init__(self, globals_: Globals, sources: Sources, meter: Meter) -> None:
        self.globals, self.sources, self.meter = globals_, sources, meter
        #: A dialect may let `()` stand for the empty list, with no quotation mark.
        self.accepts_bare_nil = False

    def recover(self, error: SchemeError, form: Syntax, *, may_define: bool = False) -> Literal:
        """This hook and the next two are for `extras.check`, which goes on past a faulty form."""
        raise error

    def instead_of_running(self, code: Syntax | Node) -> Literal | None:
        """Return a stand-in for the result of a procedural macro's code, or None to run it."""
        return None

    def note_import(self, library: Syntax, exports: Mapping[str, Any], into: TopLevel) -> None:
        """This is shown each import, so that a checker can look for clashes."""

    def resolve(self, name: Name, scope: Scope) -> Meaning:
        """Return what the name means in the scope. One that nothing binds means a global."""
        while True:
            if isinstance(name, Symbol):
                key: Key = name.name
            elif name.is_bound:
                key = name
            else:  # Nothing binds this alias, so look where its macro was defined.
                scope, name = name.scope, name.name
                continue
            while scope.parent:
                if name in scope.bindings:
                    return scope.bindings[name]
                scope = scope.parent
            if meaning := self.globals.bindings(scope.top_level).meaning(key):
                return meaning
            assert isinstance(name, Alias)
            scope, name = name.scope, name.name

    def operator_meaning(self, syntax: Syntax, scope: Scope) -> Meaning | None:
        """If syntax is a list that starts with an identifier, return what that means."""
        if isinstance(syntax, Form) and syntax.items and not syntax.is_vector:
            head = syntax.items[0]
            return self.resolve(head.name, scope) if isinstance(head, Identifier) else None
        return None

    def keyword(self, syntax: Syntax, scope: Scope) -> str | None:
        """Return the name of the special form that syntax refers to, if it refers to one."""
        meaning = self.resolve(syntax.name, scope) if isinstance(syntax, Identifier) else None
        return meaning.name if isinstance(meaning, Special) else None

    def constant(self, value: Value) -> tree.Quote:
        return tree.Quote(value) if type(value) in IMMUTABLE else self.globals.new_literal(value)

    def quote(self, syntax: Syntax) -> tree.Quote:
        return self.constant(to_datum(syntax))

    def expand(self, syntax: Syntax, scope: Scope) -> Steps[Node] | Node:
        """Return an expression's node, or the steps that give it."""
        self._charge(1, scope)
        if isinstance(syntax, Identifier):
            return self.reference(syntax, self.resolve(syntax.name, scope), scope)
        if isinstance(syntax, Literal):
            return self.constant(syntax.value)
        return self._expand_form(syntax, scope)

    def expand_all(self, forms: Sequence[Syntax], scope: Scope) -> Steps[list[Node]]:
        """This is `expand` for each form. It is written out because most code comes this way."""
        self._charge(len(forms), scope)
        nodes = []
        for form in forms:
            if type(form) is Identifier:
                nodes.append(self.reference(form, self.resolve(form.name, scope), scope))
            elif isinstance(form, Form):
                nodes.append((yield self._expand_form(form, scope)))
            else:
                assert isinstance(form, Literal)
                nodes.append(self.constant(form.value))
        return nodes

    def sequence(self, forms: Sequence[Syntax], scope: Scope) -> Steps[Node]:
        """Expand expressions, to be evaluated in order."""
        nodes = yield from self.expand_all(forms, scope)
        result = nodes.pop() if nodes else tree.Quote(None)
        return self.bounded(block(nodes, result)) if nodes else result

    def unwrap_macros(
        self, syntax: Syntax, scope: Scope, *, may_be_call: bool = True, may_define: bool = True
    ) -> tuple[Syntax, Special | None]:
        """Rewrite syntax until it is no macro use. Return it, and its special form if it is one.

        The flags say what could stand here, which matters only for a `Provisional` keyword.
        """
        self._charge(1, scope)
        meaning = self.operator_meaning(syntax, scope)
        if isinstance(meaning, _MAY_BE_MACRO):
            syntax, meaning = self._rewrite(syntax, meaning, scope, may_be_call)
        # Whether a form defines something cannot be left until it runs. So a keyword such as
        # `define-macro` gives way only to a definition that is further on in the same program.
        if isinstance(meaning, Provisional) and may_define:
            name = meaning.variable.name
            if name.startswith("define") and not self.sources.defines(name, syntax.span):
                return self.unwrap_macros(syntax, scope, may_be_call=False)
        return syntax, meaning if isinstance(meaning, Special) else None

    def _rewrite(
        self, syntax: Syntax, meaning: Meaning | None, scope: Scope, may_be_call: bool
    ) -> tuple[Syntax, Meaning | None]:
        for _ in range(_MAX_REWRITES):
            if isinstance(meaning, Provisional):
                # At the top level a form runs at once, so a later definition cannot be meant.
                if may_be_call and scope.parent:
                    return syntax, meaning
                meaning = meaning.keyword
            if not isinstance(meaning, Macro):
                return syntax, meaning
            assert isinstance(syntax, Form)
            self.meter.spend(1 + scope.depth // 8)
            syntax = meaning.transform(syntax, scope, self)
            meaning = self.operator_meaning(syntax, scope)
        raise bad_syntax(f"this macro is still expanding after {_MAX_REWRITES:,} rewrites", syntax)

    def _charge(self, nodes: int, scope: Scope) -> None:
        """Count some nodes against the limits. A name takes longer to find in a deeper scope."""
        meter = self.meter
        meter.small_objects += _SMALL_OBJECTS_PER_NODE * nodes
        meter.spend(nodes * (2 + scope.depth // 8))

    def bounded(self, node: Node) -> Node:
        """Return the node, or if it is too tall, a call of a procedure whose body it is."""
        if len(node.uses) > 4:  # A large set is not covered by the charge for each node.
            self.meter.allocate(32 * len(node.uses))
        return node if node.height <= _MAX_HEIGHT else tree.Call(tree.thunk(node), (), None)

    def call_builtin(self, name: str, operands: Sequence[Node], span: Span | None) -> Node:
        """Return a call of a built-in, whatever the program has bound its name to."""
        return self.bounded(
            tree.Call(tree.Global(self.globals.builtin(name), span), operands, span)
        )

    def reference(self, identifier: Identifier, meaning: Meaning, scope: Scope) -> Node:
        if isinstance(meaning, Variable):
            meaning.references += 1
            return tree.Local(meaning, identifier.span)
        if isinstance(meaning, GlobalVariable):
            return tree.Global(meaning, identifier.span)
        if isinstance(meaning, Provisional) and scope.parent:
            return tree.Global(meaning.variable, identifier.span)
        error = bad_syntax(f"{identifier.symbol} is syntax, not a variable", identifier)
        error._of_kind("keyword-as-variable", name=identifier.symbol.name)
        return self.constant(self.recover(error, identifier).value)

    def _expand_form(self, written: Form, scope: Scope) -> Steps[Node]:
        form: Syntax = written
        try:
            meaning = self.operator_meaning(form, scope)
            if isinstance(meaning, _MAY_BE_MACRO):
                form, meaning = self._rewrite(form, meaning, scope, may_be_call=True)
            if not isinstance(form, Form):
                return (yield self.expand(form, scope))  # type: ignore[no-any-return]
            if form.is_vector:
                return self.quote(form)
            if form.tail or not form.items:
                if self.accepts_bare_nil and not form.items:
                    return tree.Quote(NIL)
                raise _not_an_expression(form)
            if isinstance(meaning, Special):
                node = meaning.expand(self, form, scope)
                return self.bounded(node if isinstance(node, Node) else (yield from node))
            if isinstance(meaning, Provisional):
                return self.bounded((yield self._expand_both_ways(form, scope, meaning)))
            head = form.items[0]
            if isinstance(head, Identifier) and meaning:
                operator = self.reference(head, meaning, scope)
            else:
                operator = yield self.expand(head, scope)
            try:
                operands = yield from self.expand_all(form.items[1:], scope)
            except SchemeError:
                # If the operator is another Scheme's keyword, its operands are not the real fault.
                if isinstance(meaning, GlobalVariable) and self._stays_unbound(meaning, head.span):
                    raise unbound_variable(meaning, head.span) from None
                raise
            return self.bounded(tree.Call(operator, operands, form.span))
        except SchemeError as error:
            return self.constant(self.recover(error, written).value)

    def _expand_both_ways(self, form: Form, scope: Scope, meaning: Provisional) -> Steps[Node]:
        """Expand a use of a provisional keyword, and leave the choice until the code runs."""
        ways: list[Any] = []
        for choice in meaning.variable, meaning.keyword:
            # Any use within this one means the same, so nested uses do not multiply the work.
            inner = Scope(scope)
            inner.bind(expect_identifier(form.items[0]).name, choice)
            try:
                ways.append((yield self.expand(form, inner)))
            except SchemeError as error:
                ways.append(error)
        as_call, as_syntax = ways
        if isinstance(as_syntax, SchemeError):
            if isinstance(as_call, SchemeError):
                raise as_syntax
            as_syntax = self.call_builtin("%raise-later", [self.constant(as_syntax)], form.span)
        if isinstance(as_call, SchemeError):
            return as_syntax  # type: ignore[no-any-return]
        is_defined = self.call_builtin("%has-value?", [tree.Quote(meaning.variable)], None)
        return tree.If(is_defined, as_call, as_syntax)

    def _stays_unbound(self, variable: GlobalVariable, span: Span | None) -> bool:
        return is_users(span) and not (
            self.globals.bindings(variable.top_level).has(variable.key)
            or self.sources.defines(variable.name, span)
        )


def tested_variable(node: Node) -> GlobalVariable | None:
    """If the node is a use that was expanded both ways, return the variable that decides."""
    match node:
        case tree.If(test=tree.Call(operator=tree.Global(), operands=[tree.Quote(value=value)])):
            return value if isinstance(value, GlobalVariable) else None
    return None


def _not_an_expression(form: Form) -> SchemeError:
    if not form.items:
        return bad_syntax("() is not an expression", form, kind="empty-combination")
    circular = isinstance(form.tail, Literal) and type(form.tail.value) is Pair
    return bad_syntax(f"code must not be {'circular' if circular else 'dotted'}:", form, form)


def block(statements: Sequence[Node], result: Node) -> Node:
    """Return the statements followed by the result, as flat as is cheap."""
    if not statements:
        return result
    if type(result) is tree.Block and len(result.statements) < 50:
        return tree.Block([*statements, *result.statements], result.result)
    return tree.Block(statements, result)


def named(node: Node, name: Identifier) -> Node:
    """Give a procedure the name that it is being bound to."""
    if isinstance(node, tree.Lambda) and node.name in ("lambda", None):
        node.name = name.symbol.name
    return node
