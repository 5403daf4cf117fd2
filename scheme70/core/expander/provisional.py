"""Keywords that give way to a program's own procedure of the same name.

A program that was written before `amb` became a keyword may call its own `amb` in one procedure,
and define it only in the next. When the first is expanded, nobody can tell which is meant. So the
form is expanded both ways, and the choice is made as it runs, by whether the variable has a value.
"""

from scheme70.core.expander.expander import Expander, special
from scheme70.core.expander.scopes import Meaning, Provisional, Scope
from scheme70.core.expander.shapes import expect_identifier
from scheme70.core.expander.steps import Steps
from scheme70.core.expander.tree import Call, Global, GlobalVariable, If, Node, Quote
from scheme70.core.reader.syntax import Form
from scheme70.errors import SchemeError


@special("(%either operand ...)")
def expand_both_ways(
    expander: Expander, form: Form, scope: Scope, meaning: Provisional
) -> Steps[Node]:
    def expand_as(choice: Meaning) -> Steps[Node | SchemeError]:
        # Any use within this one means the same, so nested uses do not multiply the work.
        inner = Scope(scope)
        inner.bind(expect_identifier(form.items[0]).name, choice)
        try:
            return (yield expander.expand(form, inner))  # type: ignore[no-any-return]
        except SchemeError as error:
            return error

    as_call, as_syntax = (yield expand_as(meaning.variable)), (yield expand_as(meaning.keyword))
    if isinstance(as_call, SchemeError):
        if isinstance(as_syntax, SchemeError):
            raise as_syntax
        return as_syntax  # type: ignore[no-any-return]
    if isinstance(as_syntax, SchemeError):
        as_syntax = expander.call_builtin("%raise-later", [expander.constant(as_syntax)], form.span)
    return If(
        expander.call_builtin("%has-value?", [Quote(meaning.variable)], None), as_call, as_syntax
    )


def tested_variable(node: Node) -> GlobalVariable | None:
    """If the node is such a choice, return the variable that it depends on."""
    match node:
        case If(test=Call(operator=Global(), operands=[Quote(value=GlobalVariable() as variable)])):
            return variable
    return None
