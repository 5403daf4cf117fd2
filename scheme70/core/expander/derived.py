"""The derived expression types that most programs use.

They could be macros in stdlib/, as the rarer ones are. Here they expand in linear time however
long they are, and can say exactly what is wrong with a bad one.
"""

from collections.abc import Sequence

from scheme70.core.expander import tree
from scheme70.core.expander.binding import Item, bind_recursively, bind_together, new_variables
from scheme70.core.expander.bodies import expand_body, parts_of
from scheme70.core.expander.expander import Expander, block, named, special
from scheme70.core.expander.scopes import Scope
from scheme70.core.expander.shapes import as_list, bad_syntax, expect_identifier, expect_list
from scheme70.core.expander.steps import Steps
from scheme70.core.expander.tree import Node, Variable
from scheme70.core.reader.syntax import Form, Identifier, Syntax, to_datum
from scheme70.errors import Kind
from scheme70.source import Span
from scheme70.values import NIL, Symbol, Value

_LEVEL_CHANGES = {"quasiquote": 1, "unquote": -1, "unquote-splicing": -1}


def _bindings(syntax: Syntax) -> list[tuple[Identifier, Syntax]]:
    pairs = [
        expect_list(binding, "a binding, (name expression)", 2, 2, "bad-binding")
        for binding in expect_list(syntax, "a list of bindings")
    ]
    return [(expect_identifier(name), expression) for name, expression in pairs]


def _values(
    expander: Expander, bindings: list[tuple[Identifier, Syntax]], scope: Scope
) -> Steps[list[Node]]:
    nodes = yield from expander.expand_all([expression for _, expression in bindings], scope)
    return [named(node, name) for node, (name, _) in zip(nodes, bindings, strict=True)]


def _call_local(label: Variable, operands: Sequence[Node], span: Span | None) -> Node:
    label.references += 1
    return tree.Call(tree.Local(label), operands, span)


@special("(let [name] ((name expression) ...) body ...)")
def expand_let(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Bind variables for the body. With a name, the body can call itself by it, as a loop."""
    name = parts_of(form, "let", 2)[0]
    listed, *body = parts_of(form, "let", 3)[1:] if isinstance(name, Identifier) else form.items[1:]
    bindings = _bindings(listed)
    values = yield from _values(expander, bindings, scope)
    labels, scope = new_variables([name], scope) if isinstance(name, Identifier) else ([], scope)
    variables, inner = new_variables([name for name, _ in bindings], scope)
    result = yield from expand_body(expander, body, inner)
    if not isinstance(name, Identifier):
        return block(bind_together(variables, values), result)
    procedure = named(tree.Lambda(variables, False, result, form.span), name)
    return bind_recursively([(labels[0], procedure)], _call_local(labels[0], values, form.span))


@special("(let* ((name expression) ...) body ...)")
def expand_let_star(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Bind variables one after another, each in the scope of those before."""
    listed, *body = parts_of(form, "let*", 2)
    inner = Scope(scope)
    statements = []
    for name, expression in _bindings(listed):
        value = named((yield expander.expand(expression, inner)), name)
        inner.bind(name.name, variable := Variable(name.symbol.name))
        statements.append(tree.Bind(variable, value))
    return block(statements, (yield from expand_body(expander, body, inner)))


def _recursive_items(
    expander: Expander, form: Form, keyword: str, scope: Scope
) -> Steps[tuple[list[tuple[Variable, Node]], Node]]:
    listed, *body = parts_of(form, keyword, 2)
    bindings = _bindings(listed)
    variables, inner = new_variables([name for name, _ in bindings], scope)
    values = yield from _values(expander, bindings, inner)
    result = yield from expand_body(expander, body, inner)
    return list(zip(variables, values, strict=True)), result


@special("(letrec* ((name expression) ...) body ...)")
def expand_letrec_star(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Bind variables that are all in scope in every expression, from left to right."""
    items, result = yield from _recursive_items(expander, form, "letrec*", scope)
    return bind_recursively(items, result)


@special("(letrec ((name expression) ...) body ...)")
def expand_letrec(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Bind variables that are all in scope in every expression."""
    bindings, result = yield from _recursive_items(expander, form, "letrec", scope)
    items: list[Item] = [(variable, value) for variable, value in bindings if not value.calls]
    # A value that returns twice must set the same variables again, all of them, as R5RS has it.
    resets: list[Item] = []
    for variable, value in bindings:
        if value.calls:
            variable.checked = True
            held = Variable(variable.name)
            items += [(held, value), (variable, tree.Local(held))]
            resets.append((None, tree.SetLocal(variable, tree.Local(held))))
    return bind_recursively(items + resets, result)


@special("(do ((name start [step]) ...) (test result ...) command ...)")
def expand_do(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Run the commands and step the variables until the test is true."""
    listed, ending, *commands = parts_of(form, "do", 2)
    specs = [
        expect_list(spec, "a variable, (name start [step])", 2, 3)
        for spec in expect_list(listed, "a list of variables")
    ]
    starts = yield from expander.expand_all([spec[1] for spec in specs], scope)
    variables, inner = new_variables([spec[0] for spec in specs], scope)
    test, *results = yield from expander.expand_all(
        expect_list(ending, "an ending, (test result ...)", 1), inner
    )
    statements = yield from expander.expand_all(commands, inner)
    steps = yield from expander.expand_all([(spec[2:] or spec)[0] for spec in specs], inner)
    label = Variable("loop")
    done = block(results[:-1], results[-1]) if results else tree.Quote(None)
    turn = tree.If(test, done, block(statements, _call_local(label, steps, form.span)))
    procedure = tree.Lambda(variables, False, turn, form.span)
    return bind_recursively([(label, procedure)], _call_local(label, starts, form.span))


@special("(and test ...)")
def expand_and(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Give #f as soon as a test does, and otherwise the last value."""
    tests = yield from expander.expand_all(form.items[1:], scope)
    node = tests.pop() if tests else tree.Quote(True)
    for test in reversed(tests):
        node = expander.bounded(tree.If(test, node, tree.Quote(False)))
    return node


@special("(or test ...)")
def expand_or(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Give the first value that is not #f."""
    return _any_of(expander, (yield from expander.expand_all(form.items[1:], scope)))


def _any_of(expander: Expander, tests: list[Node]) -> Node:
    node = tests.pop() if tests else tree.Quote(False)
    for test in reversed(tests):
        node = expander.bounded(tree.Or(test, node))
    return node


@special("(when test expression ...)")
def expand_when(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Evaluate the expressions if the test is true."""
    test, *body = parts_of(form, "when", 2)
    condition = yield expander.expand(test, scope)
    return tree.If(condition, (yield from expand_body(expander, body, scope)), tree.Quote(None))


@special("(unless test expression ...)")
def expand_unless(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Evaluate the expressions if the test gives #f."""
    test, *body = parts_of(form, "unless", 2)
    condition = yield expander.expand(test, scope)
    return tree.If(condition, tree.Quote(None), (yield from expand_body(expander, body, scope)))


def _clauses(
    expander: Expander, clauses: list[Syntax], scope: Scope, shape: str, kind: Kind = "other"
) -> list[list[Syntax]]:
    for clause in clauses[:-1]:
        if expander.keyword(expect_list(clause, shape, 1, kind=kind)[0], scope) == "else":
            raise bad_syntax("the else clause must be the last", clause)
    return [expect_list(clause, shape, 1, kind=kind) for clause in clauses]


def _consequent(
    expander: Expander, clause: list[Syntax], scope: Scope, tested: Variable
) -> Steps[Node]:
    head, *body = clause
    if not body:
        raise bad_syntax("expected an expression after", head, head)
    if expander.keyword(body[0], scope) != "=>":
        return (yield from expand_body(expander, body, scope))
    if len(body) != 2:
        raise bad_syntax("expected one procedure after =>", body[0])
    return tree.Call((yield expander.expand(body[1], scope)), [tree.Local(tested)], body[1].span)


@special("(cond (test expression ...) ... [(else expression ...)])")
def expand_cond(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Evaluate the first clause whose test is true. (test => f) passes its value to f."""
    node: Node = tree.Quote(None)
    branches: list[tuple[Node, Variable, Node | None]] = []
    shape = "a clause, (test expression ...)"
    for clause in _clauses(expander, parts_of(form, "cond", 1), scope, shape, "bad-clause"):
        tested = Variable("test")
        is_else = expander.keyword(clause[0], scope) == "else"
        test = tree.Quote(True) if is_else else (yield expander.expand(clause[0], scope))
        then = None
        if is_else or clause[1:]:
            then = yield from _consequent(expander, clause, scope, tested)
        if is_else and then and tested not in then.uses:
            node = then
        else:
            branches.append((test, tested, then))
    for test, tested, then in reversed(branches):
        if then is None:
            node = tree.Or(test, node)
        elif tested in then.uses:
            node = block([tree.Bind(tested, test)], tree.If(tree.Local(tested), then, node))
        else:
            node = tree.If(test, then, node)
        node = expander.bounded(node)
    return node


@special("(case key ((datum ...) expression ...) ... [(else expression ...)])")
def expand_case(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Evaluate the first clause that lists a datum eqv? to the key."""
    expression, *clauses = parts_of(form, "case", 2)
    value = yield expander.expand(expression, scope)
    key = Variable("key")
    node: Node = tree.Quote(None)
    branches = []
    for clause in _clauses(expander, clauses, scope, "a clause, ((datum ...) expression ...)"):
        then = yield from _consequent(expander, clause, scope, key)
        if expander.keyword(clause[0], scope) == "else":
            node = then
        else:
            data = list(map(to_datum, expect_list(clause[0], "a list of data")))
            branches.append((_is_among(expander, key, data, clause[0].span), then))
    for test, then in reversed(branches):
        node = expander.bounded(tree.If(test, then, node))
    return block([tree.Bind(key, value)], node)


def _is_among(expander: Expander, key: Variable, data: list[Value], span: Span | None) -> Node:
    expander.meter.allocate(256 * len(data))
    if 2 < len(data) < 100 and all(type(datum) in (Symbol, str) for datum in data):
        return expander.call_builtin("%among?", [tree.Local(key), tree.Quote(tuple(data))], span)
    tests = [
        expander.call_builtin("eqv?", [tree.Local(key), expander.constant(datum)], span)
        for datum in data
    ]
    return _any_of(expander, tests)


@special("(quasiquote template)")
def expand_quasiquote(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Give the template, with its unquoted parts evaluated. `template is short for this."""
    template = parts_of(form, "quasiquote", 1, 1)[0]
    return (yield _code_for(expander, template, scope, 1)) or expander.quote(template)


def _quoting(expander: Expander, items: list[Syntax] | None, scope: Scope) -> str | None:
    """Return the keyword, if the items are those of a quasiquote or an unquote."""
    keyword = expander.keyword(items[0], scope) if items and len(items) == 2 else None
    return keyword if keyword in _LEVEL_CHANGES else None


def _code_for(expander: Expander, template: Syntax, scope: Scope, level: int) -> Steps[Node | None]:
    """Return code that builds the template, or None if there is nothing in it to evaluate."""
    expander.meter.allocate(128)
    if not isinstance(template, Form):
        return None
    items, tail = template.items, template.tail
    if mark := _quoting(expander, as_list(template), scope):
        level += _LEVEL_CHANGES[mark]
        if not level and mark == "unquote":
            return (yield expander.expand(items[1], scope))  # type: ignore[no-any-return]
        if not level:
            raise bad_syntax("unquote-splicing belongs only among the items of a list", template)
    elif as_list(template) and _quoting(expander, items[-2:], scope):
        # (a . ,b) is read as (a unquote b).
        items, tail = items[:-2], Form(items[-2:], template.span)

    parts: list[tuple[bool, Node | None]] = []
    for item in items:
        inner = as_list(item)
        if inner and level == 1 and _quoting(expander, inner, scope) == "unquote-splicing":
            parts.append((True, (yield expander.expand(inner[1], scope))))
        else:
            parts.append((False, (yield _code_for(expander, item, scope, level))))
    node: Node | None = (yield _code_for(expander, tail, scope, level)) if tail else None
    if not node and not any(code for _, code in parts):
        return None

    node = node or (expander.quote(tail) if tail else tree.Quote(NIL))
    for item, (spliced, code) in zip(reversed(items), reversed(parts), strict=True):
        code = code or expander.quote(item)
        if spliced and type(node) is tree.Quote and node.value is NIL:
            node = code
        else:
            node = expander.call_builtin("append" if spliced else "cons", [code, node], item.span)
    if template.is_vector:
        return expander.call_builtin("list->vector", [node], template.span)
    return node
