"""quasiquote."""

from scheme70.core.expander.bodies import parts_of
from scheme70.core.expander.expander import Expander, special
from scheme70.core.expander.scopes import Scope
from scheme70.core.expander.shapes import as_list, bad_syntax
from scheme70.core.expander.steps import Steps
from scheme70.core.expander.tree import Node, Quote
from scheme70.core.reader.syntax import Form, Syntax
from scheme70.values import NIL

_LEVEL_CHANGES = {"quasiquote": 1, "unquote": -1, "unquote-splicing": -1}


@special("(quasiquote template)")
def expand_quasiquote(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Give the template, with its unquoted parts evaluated. `template is short for this."""
    template = parts_of(form, "quasiquote", 1, 1)[0]
    return (yield _fill(expander, template, scope, 1)) or expander.quote(template)


def _mark(expander: Expander, items: list[Syntax] | None, scope: Scope) -> str | None:
    """Return the keyword, if the items are those of a quasiquote or an unquote."""
    keyword = expander.keyword(items[0], scope) if items and len(items) == 2 else None
    return keyword if keyword in _LEVEL_CHANGES else None


def _fill(expander: Expander, template: Syntax, scope: Scope, level: int) -> Steps[Node | None]:
    """Return code that builds the template, or None if there is nothing in it to evaluate."""
    expander.meter.allocate(128)
    if not isinstance(template, Form):
        return None
    items, tail = template.items, template.tail
    if mark := _mark(expander, as_list(template), scope):
        level += _LEVEL_CHANGES[mark]
        if not level and mark == "unquote":
            return (yield expander.expand(items[1], scope))  # type: ignore[no-any-return]
        if not level:
            raise bad_syntax("unquote-splicing belongs only among the items of a list", template)
    elif as_list(template) and _mark(expander, items[-2:], scope):
        # (a . ,b) is read as (a unquote b).
        items, tail = items[:-2], Form(items[-2:], template.span)

    parts: list[tuple[bool, Node | None]] = []
    for item in items:
        inner = as_list(item)
        if inner and level == 1 and _mark(expander, inner, scope) == "unquote-splicing":
            parts.append((True, (yield expander.expand(inner[1], scope))))
        else:
            parts.append((False, (yield _fill(expander, item, scope, level))))
    node: Node | None = (yield _fill(expander, tail, scope, level)) if tail else None
    if not node and not any(code for _, code in parts):
        return None

    node = node or (expander.quote(tail) if tail else Quote(NIL))
    for item, (spliced, code) in zip(reversed(items), reversed(parts), strict=True):
        code = code or expander.quote(item)
        if spliced and type(node) is Quote and node.value is NIL:
            node = code
        else:
            node = expander.call_builtin("append" if spliced else "cons", [code, node], item.span)
    if template.is_vector:
        return expander.call_builtin("list->vector", [node], template.span)
    return node
