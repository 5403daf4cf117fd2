"""Turns bindings into the cheapest statements that keep their meaning."""

from collections.abc import Sequence

from scheme70.core.expander import tree
from scheme70.core.expander.expander import block
from scheme70.core.expander.scopes import Scope
from scheme70.core.expander.shapes import bad_syntax, expect_identifier
from scheme70.core.expander.tree import Node, Variable
from scheme70.core.reader.syntax import Syntax

#: A definition, or with no variable an expression.
Item = tuple[Variable | None, Node]


def new_variables(names: Sequence[Syntax], parent: Scope) -> tuple[list[Variable], Scope]:
    """Return a variable for each name, and the scope in which they are bound."""
    scope = Scope(parent)
    variables = []
    for name in map(expect_identifier, names):
        if name.name in scope.bindings:
            raise bad_syntax("the same name is bound twice:", name, name, kind="bound-twice")
        variables.append(variable := Variable(name.symbol.name))
        scope.bind(name.name, variable)
    return variables, scope


def bind_together(variables: Sequence[Variable], values: Sequence[Node]) -> list[Node]:
    """Return statements that bind the variables as `let` does."""
    last_call = max((index for index, value in enumerate(values) if value.calls), default=0)
    early: list[Node] = []
    late: list[Node] = []
    for index, (variable, value) in enumerate(zip(variables, values, strict=True)):
        if variable.assigned and index < last_call:
            # A later value may return twice, and then this variable needs a new box each time.
            early.append(tree.Bind(held := Variable(variable.name), value))
            late.append(tree.Bind(variable, tree.Local(held)))
        else:
            early.append(tree.Bind(variable, value))
    return early + late


def bind_recursively(items: Sequence[Item], result: Node) -> Node:
    """Return the items in order and then the result, with every variable in scope throughout."""
    if loop := _take_loop(items, result):
        items, result = loop
    declarations: list[Node] = []
    statements: list[Node] = []
    used: set[Variable] = set()
    bound: set[Variable | None] = set()
    # Procedures are made as late as can be, so that as many as possible are made together. Those
    # can call one another directly, while one that is made later must be reached through a box.
    group: dict[Variable, tree.Lambda] = {}
    used_by_group: set[Variable] = set()
    for variable, value in [*items, (None, result)]:
        if variable and type(value) is tree.Lambda and not variable.boxed and variable not in used:
            group[variable] = value
            used_by_group |= value.uses
            continue
        if group and (value is result or any(each in group for each in value.uses)):
            statements.append(tree.BindProcedures(group))
            used |= used_by_group
            group, used_by_group = {}, set()
        used |= value.uses
        if variable in used_by_group and value.calls:
            used.add(variable)  # If its value returns twice, those procedures must see the change.
        if variable is None:
            statements.append(value)
        elif variable in bound:
            statements.append(tree.SetLocal(variable, value))
        elif variable in used or variable.checked:
            variable.checked = True
            declarations.append(tree.Bind(variable, tree.Quote(tree.UNBOUND)))
            statements.append(tree.SetLocal(variable, value))
        else:
            statements.append(tree.Bind(variable, value))
        bound.add(variable)
    return block(declarations + statements[:-1], result)


def _take_loop(items: Sequence[Item], result: Node) -> tuple[list[Item], Node] | None:
    """If the result starts a local procedure that only tail-calls itself, make that a `Loop`."""
    if type(result) is not tree.Call or type(result.operator) is not tree.Local:
        return None
    label = result.operator.variable
    procedure = next((value for variable, value in items if variable is label), None)
    if type(procedure) is not tree.Lambda or procedure.variadic or label.assigned:
        return None
    calls = [
        node
        for node in (result, *tree.descendants(procedure.body, tail_only=True))
        if type(node) is tree.Call and getattr(node.operator, "variable", None) is label
    ]
    if len(calls) != label.references:
        return None
    if any(len(call.operands) != len(procedure.parameters) for call in calls):
        return None
    label.loop_parameters = procedure.parameters
    start = bind_together(procedure.parameters, result.operands)
    others = [item for item in items if item[0] is not label]
    return others, block(start, tree.Loop(label, procedure.body, result.span))
