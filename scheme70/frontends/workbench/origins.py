"""Notes where each expression was written, so that code can be debugged long after it was read."""

from collections.abc import Sequence

from scheme70.core.expander.expander import Expander
from scheme70.core.expander.scopes import Meaning, Scope
from scheme70.core.expander.steps import Steps
from scheme70.core.expander.tree import Node
from scheme70.core.reader.syntax import Identifier, Syntax


class OriginExpander(Expander):
    def expand(self, syntax: Syntax, scope: Scope) -> Steps[Node]:
        steps = super().expand(syntax, scope)
        return _noted(steps if isinstance(steps, Node) else (yield from steps), syntax, scope)

    def expand_all(self, forms: Sequence[Syntax], scope: Scope) -> Steps[list[Node]]:
        nodes = yield from super().expand_all(forms, scope)
        return [_noted(node, form, scope) for node, form in zip(nodes, forms, strict=True)]

    def reference(self, identifier: Identifier, meaning: Meaning, scope: Scope) -> Node:
        """The name that a call starts with does not go through `expand`."""
        return _noted(super().reference(identifier, meaning, scope), identifier, scope)


def _noted(node: Node, syntax: Syntax, scope: Scope) -> Node:
    # A form such as (begin x) has the node of its part, which keeps the part's origin.
    if syntax.span and not hasattr(node, "origin"):
        node.origin = syntax.span, scope
    return node
