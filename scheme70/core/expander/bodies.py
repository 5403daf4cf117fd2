"""Procedures, bodies and the top level: the places where definitions may stand.

A body is expanded in two passes. The first, `scan`, only looks far enough into each form to find
what it defines, so that the second sees every definition. A program starts at `expand_top_level`.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from scheme70.core.expander import tree
from scheme70.core.expander.binding import Item, bind_recursively, new_variables
from scheme70.core.expander.expander import SPECIALS, Expander, Special, Transformer, block, named
from scheme70.core.expander.features import chosen_clause, included_forms
from scheme70.core.expander.scopes import Keyword, Scope, key_to_define
from scheme70.core.expander.shapes import bad_syntax, expect_identifier, expect_list
from scheme70.core.expander.steps import Steps, finish
from scheme70.core.expander.tree import GlobalVariable, Node, TopLevel, Variable
from scheme70.core.reader.syntax import Alias, Form, Identifier, Syntax
from scheme70.errors import ReadError, SchemeError
from scheme70.source import Span
from scheme70.values import Symbol

_MAX_SPLICING = 10_000
_SYNTAX_BINDERS = ("let-syntax", "letrec-syntax")
#: The special forms that stand for a sequence of other forms.
SPLICING: dict[str, Callable[[Expander, Any], Sequence[Syntax]]] = {
    "begin": lambda expander, form: form.items[1:],
    "cond-expand": chosen_clause,
    "include": lambda expander, form: included_forms(expander, form, fold_case=False),
    "include-ci": lambda expander, form: included_forms(expander, form, fold_case=True),
}
_MAY_DEFINE = frozenset({"define", "define-syntax", *SPLICING, *_SYNTAX_BINDERS})


class Entry(NamedTuple):
    """A definition of `target`, or with no target an expression."""

    target: Variable | GlobalVariable | None
    form: Syntax
    scope: Scope


def parts_of(form: Syntax, keyword: str, least: int, most: int = -1) -> list[Syntax]:
    """Return what follows the keyword in a special form, if there is the right amount of it."""
    longest = most + 1 if most >= 0 else most
    return expect_list(form, SPECIALS[keyword].usage, least + 1, longest, "bad-form")[1:]


def expand_procedure(
    expander: Expander, formals: Syntax, body: Sequence[Syntax], scope: Scope, span: Span | None
) -> Steps[tree.Lambda]:
    names: list[Syntax] = []
    rest: Syntax | None = formals
    if isinstance(formals, Form) and not formals.is_vector:
        names, rest = formals.items, formals.tail
    parameters, inner = new_variables([*names, rest] if rest else names, scope)
    result = yield from expand_body(expander, body, inner)
    return tree.Lambda(parameters, bool(rest), result, span)


def expand_body(expander: Expander, forms: Sequence[Syntax], parent: Scope) -> Steps[Node]:
    for form in forms:
        meaning = expander.operator_meaning(form, parent)
        if isinstance(meaning, Keyword) and (
            not isinstance(meaning, Special) or meaning.name in _MAY_DEFINE
        ):
            return _expand_definitions(expander, forms, Scope(parent))
    # Most bodies plainly define nothing, and so need neither a first pass nor a scope of their own.
    return expander.sequence(forms, parent if parent.parent else Scope(parent))


def _expand_definitions(expander: Expander, forms: Sequence[Syntax], home: Scope) -> Steps[Node]:
    entries = [entry for entry, _ in scan(expander, forms, home)]
    if not entries:
        return tree.Quote(None)
    if entries[-1].target:
        raise bad_syntax("a body must end with an expression", forms[-1])
    items: list[Item] = []
    for target, form, scope in entries:
        assert not isinstance(target, GlobalVariable)
        node = yield (defined_value if target else type(expander).expand)(expander, form, scope)
        items.append((target, node))
    result = items.pop()[1]
    return expander.bounded(bind_recursively(items, result)) if items else result


def expand_top_level(
    expander: Expander, forms: Sequence[Syntax], top_level: TopLevel
) -> Iterator[tuple[Node | Syntax, bool]]:
    """Yield each piece of code to run, and whether it is the last.

    An `import` or a `define-library` is yielded as syntax, for the caller to carry out. What
    follows it is not looked at until then.
    """
    entries: list[Entry] = []
    has_procedural_macro = False
    for entry, keyword in scan(expander, forms, Scope(top_level)):
        is_declaration = keyword in ("import", "define-library")
        if keyword == "define-syntax":
            has_procedural_macro = True
        elif not is_declaration:
            entries.append(entry)
        # A procedural macro may call what has been defined so far, so from then on that must run.
        is_definition = entry.target or keyword == "define-syntax"
        if entries and (is_declaration or (has_procedural_macro and is_definition)):
            yield _top_level_code(expander, entries), False
            entries = []
        if is_declaration:
            yield entry.form, False
    yield _top_level_code(expander, entries), True


def _top_level_code(expander: Expander, entries: list[Entry]) -> Node:
    nodes: list[Node] = []
    for target, form, scope in entries:
        if isinstance(target, GlobalVariable):
            value = finish(defined_value(expander, form, scope))
            nodes.append(tree.SetGlobal(target, value, form.span, defines=True))
        else:
            nodes.append(finish(expander.expand(form, scope)))
    if len(nodes) <= 1:
        return nodes[0] if nodes else tree.Quote(None)
    # Each is a procedure of its own, so that no compiled code runs on past a redefinition.
    calls = [tree.Call(tree.thunk(node, runs_once=True), (), None) for node in nodes]
    return block(calls[:-1], calls[-1])


def scan(expander: Expander, forms: Sequence[Syntax], home: Scope) -> Iterator[tuple[Entry, str]]:
    """Splice `begin` and its kin, bind in `home` what is defined, and yield what is left.

    With each entry comes the name of its special form, or "". A top-level `define-syntax` that is
    about to run the program's own code is yielded too, before it does.
    """
    pending = [(form, home, 0) for form in reversed(forms)]
    while pending:
        written, scope, depth = pending.pop()
        is_last = not pending
        spliced: Sequence[Syntax] = ()
        try:
            form, special = expander.unwrap_macros(written, scope, may_define=not is_last)
            keyword = special.name if special and isinstance(form, Form) and not form.tail else ""
            if keyword == "define":
                yield Entry(_declare(expander, defined_name(form), home), form, scope), keyword
            elif keyword == "define-syntax":
                yield from _define_syntax(expander, form, scope, home)
            elif keyword in SPLICING:
                spliced = SPLICING[keyword](expander, form)
            elif keyword in _SYNTAX_BINDERS and _joins(expander, form, scope, home, is_last):
                scope, spliced = bind_syntax(expander, form, keyword, scope)
            else:
                yield Entry(None, form, scope), keyword
        except SchemeError as error:
            yield Entry(None, expander.recover(error, written, may_define=True), scope), ""
        if spliced:
            if depth == _MAX_SPLICING:
                raise bad_syntax("the code is nested too deeply, or expands without end", form)
            expander.meter.allocate(64 * len(spliced))
            pending += [(part, scope, depth + 1) for part in reversed(spliced)]


def _joins(expander: Expander, form: Syntax, scope: Scope, home: Scope, is_last: bool) -> bool:
    """Do a `let-syntax`'s definitions join those around it? In a body, only if one ends it."""
    # A body's last form must be an expression. Not looking into it saves expanding a chain of
    # these, which macros often write, once for each of its links.
    if not home.parent or is_last:
        return not home.parent
    for _ in range(_MAX_SPLICING):
        try:
            form, keyword = expander.unwrap_macros(form, scope)
        except ReadError:
            break  # The name may be one that the body has yet to define.
        if keyword and keyword.name in _SYNTAX_BINDERS:
            scope, body = bind_syntax(expander, form, keyword.name, scope)
            form = body[-1]
        elif keyword and keyword.name == "begin" and isinstance(form, Form) and form.items[1:]:
            form = form.items[-1]
        else:
            return bool(keyword and keyword.name in ("define", "define-syntax"))
    return False


def _define_syntax(
    expander: Expander, form: Syntax, scope: Scope, home: Scope
) -> Iterator[tuple[Entry, str]]:
    target, rules = parts_of(form, "define-syntax", 2, 2)
    rules, maker = expander.unwrap_macros(rules, scope, may_be_call=False)
    if not home.parent and isinstance(maker, Transformer) and maker.runs_code:
        yield Entry(None, form, scope), "define-syntax"
    keyword, name = transformer(expander, rules, scope), expect_identifier(target).name
    if home.parent:
        home.bind(name, keyword)
    else:
        expander.globals.bindings(home.top_level).define_keyword(key_to_define(name), keyword)


def _declare(expander: Expander, name: Identifier, home: Scope) -> Variable | GlobalVariable:
    if not home.parent:
        return expander.globals.bindings(home.top_level).declare(key_to_define(name.name))
    variable = home.bindings.get(name.name)
    if isinstance(variable, Variable):
        # Older programs define a name twice in one body, and mean the second to assign it.
        variable.assigned = True
    else:
        home.bind(name.name, variable := Variable(name.symbol.name))
    return variable


def defined_name(form: Syntax) -> Identifier:
    target = parts_of(form, "define", 1)[0]
    for _ in range(_MAX_SPLICING):
        if not (isinstance(target, Form) and target.items and not target.is_vector):
            break
        target = target.items[0]
    return expect_identifier(target)


def defined_value(expander: Expander, form: Syntax, scope: Scope) -> Steps[Node]:
    try:
        target = parts_of(form, "define", 1)[0]
        if isinstance(target, Identifier):
            value = parts_of(form, "define", 2, 2)[1]
            return named((yield expander.expand(value, scope)), target)
        body = parts_of(form, "define", 2)[1:]
        assert isinstance(target, Form)
        # (define ((f a) b) ...) is short for (define (f a) (lambda (b) ...)).
        while isinstance(head := target.items[0], Form):
            body = [Form([_keyword("lambda", scope, form.span), target.rest(1), *body], form.span)]
            target = head
        procedure = yield from expand_procedure(expander, target.rest(1), body, scope, form.span)
        return named(procedure, expect_identifier(head))
    except SchemeError as error:
        return expander.constant(expander.recover(error, form).value)


def _keyword(name: str, around: Scope, span: Span | None) -> Identifier:
    """Return an identifier that means the special form, whatever the program has bound."""
    scope = Scope(around)
    scope.bind(Symbol(name), SPECIALS[name])
    return Identifier(Alias(Symbol(name), scope), span)


def transformer(expander: Expander, specification: Syntax, scope: Scope) -> Keyword:
    """Return the meaning that the right-hand side of a syntax binding gives."""
    form, keyword = expander.unwrap_macros(specification, scope, may_be_call=False)
    if isinstance(keyword, Transformer):
        return keyword.make(expander, form, scope)
    meaning = expander.resolve(form.name, scope) if isinstance(form, Identifier) else None
    if isinstance(meaning, Keyword):
        return meaning
    raise bad_syntax("expected (syntax-rules ...), got", form, form)


def bind_syntax(
    expander: Expander, form: Syntax, keyword: str, parent: Scope
) -> tuple[Scope, list[Syntax]]:
    """Return the scope and the body of a `let-syntax` or a `letrec-syntax`."""
    bindings, *body = parts_of(form, keyword, 2)
    scope = Scope(parent)
    for binding in expect_list(bindings, "a list of bindings"):
        name, rules = expect_list(binding, "a binding, (name rules)", 2, 2)
        home = scope if keyword == "letrec-syntax" else parent
        scope.bind(expect_identifier(name).name, transformer(expander, rules, home))
    return scope, body
