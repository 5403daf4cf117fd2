"""Translates tests, so that `and`, `or` and `not` become Python's own and need no variable."""

import ast
from typing import NamedTuple

from scheme70.core.evaluator.primitives import Primitive
from scheme70.core.expander import tree
from scheme70.core.expander.tree import Node
from scheme70.extras.compiler import snippets
from scheme70.extras.compiler.emitter import Emitter
from scheme70.extras.compiler.terms import Facts, Term


class Condition(NamedTuple):
    """A Python test, and what is known once it has come out each way."""

    code: ast.expr
    if_true: Facts
    if_false: Facts


def condition(out: Emitter, node: Node) -> Condition:
    match node:
        case tree.Call(operator=tree.Global(variable=variable), operands=[operand]):
            operator = variable.name == "not" and out.assume(variable)
            if isinstance(operator, Primitive) and operator.name() == "not":
                inner = condition(out, operand)
                return Condition(out.code("not x", x=inner.code), inner.if_false, inner.if_true)
        case tree.If(otherwise=tree.Quote(value=False)):
            return _joined(out, node, node.test, node.then, both=True)
        case tree.Or():
            return _joined(out, node, node.first, node.second, both=False)
    return truth_of(out, out.value(node))


def truth_of(out: Emitter, term: Term) -> Condition:
    if term.is_constant:
        code: ast.expr = snippets.literal(term.value is not False)
    else:
        code = term.code if term.kind is bool else out.code("x is not False", x=term)
    return Condition(code, out.facts, out.facts)


def _joined(out: Emitter, node: Node, first: Node, second: Node, *, both: bool) -> Condition:
    left = condition(out, first)
    outside = out.open_block()
    out.facts = left.if_true if both else left.if_false
    right = condition(out, second)
    names = out.names
    block, has_effect = out.close_block(outside)
    out.names = names
    steps = _as_expressions(out, block)
    if steps is None or has_effect:
        result = out.new_variable(bool)
        out.emit(
            "if left: block; result = right\nelse: result = False"
            if both
            else "if left: result = True\nelse: block; result = right",
            left=left.code,
            block=block,
            right=right.code,
            result=result,
        )
        if has_effect:
            out.make_checkpoint(node, result)
        code = result.code
    else:
        last = snippets.conjunction([*steps, right.code])
        code = out.code("x and y" if both else "x or y", x=left.code, y=last)
    if both:
        return Condition(code, right.if_true, left.if_false & right.if_false)
    return Condition(code, left.if_true & right.if_true, right.if_false)


def _as_expressions(out: Emitter, block: list[ast.stmt]) -> list[ast.expr] | None:
    """Return a true expression that does the work of each statement, if all are simple enough."""
    steps = []
    for statement in block:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                steps.append(out.code("(x := value) is x", x=snippets.name(name), value=value))
            case ast.If(test=ast.UnaryOp(operand=test), body=[ast.Raise()], orelse=[]):
                # An expression cannot `raise`. So this one causes an AttributeError, which
                # `recover` takes as a failed guard.
                steps.append(out.code("test or None.fails", statement.lineno, test=test))
            case _:
                return None
    return steps
