"""Turns a core tree back into Scheme, to show what macros have made of some code."""

from collections.abc import Sequence

from scheme70.core.expander import tree
from scheme70.core.expander.expander import tested_variable
from scheme70.core.expander.tree import UNBOUND, Node, Variable
from scheme70.values import NIL, Pair, Symbol, Value, make_list


def unparse(node: Node) -> Value:
    return _Unparser().datum(node)


def _form(keyword: str, *parts: Value) -> Value:
    return make_list([Symbol(keyword), *parts])


class _Unparser:
    def __init__(self) -> None:
        #: For each spelling, the variables that have it.
        self.variables: dict[str, list[Variable]] = {}

    def name(self, variable: Variable) -> Symbol:
        """Variables that are spelled alike get a number, which shows hygiene at work."""
        alike = self.variables.setdefault(variable.name, [])
        if variable not in alike:
            alike.append(variable)
        index = alike.index(variable)
        return Symbol(f"{variable.name}.{index}" if index else variable.name)

    def datum(self, node: Node) -> Value:
        match node:
            case tree.Quote(value=value):
                if value is None or value is UNBOUND:
                    return _form("if", False, False)
                value = make_list(value) if type(value) is tuple else value
                needs_quote = type(value) in (Symbol, Pair) or value is NIL
                return _form("quote", value) if needs_quote else value
            case tree.Local():
                return self.name(node.variable)
            case tree.Global():
                return Symbol(node.variable.name)
            case tree.SetLocal():
                return _form("set!", self.name(node.variable), self.datum(node.value))
            case tree.SetGlobal():
                keyword = "define" if node.defines else "set!"
                return _form(keyword, Symbol(node.variable.name), self.datum(node.value))
            case tree.If() if tested_variable(node):
                return self.datum(node.otherwise)
            case tree.If(otherwise=tree.Quote(value=None)):
                return _form("if", self.datum(node.test), self.datum(node.then))
            case tree.If() | tree.Or():
                keyword = "if" if type(node) is tree.If else "or"
                return _form(keyword, *map(self.datum, node.children()))
            case tree.Block():
                body = self.body(node.statements, node.result)
                return _form("begin", *body) if body[1:] else body[0]
            case tree.Lambda():
                names = list(map(self.name, node.parameters))
                formals = make_list(names[:-1], names[-1]) if node.variadic else make_list(names)
                return _form("lambda", formals, *self.body((), node.body))
            case tree.Loop():
                return self.loop(node, ())
            case tree.Call(operator=tree.Lambda(name=None, parameters=(), body=body)):
                return self.datum(body)
        assert isinstance(node, tree.Call)
        return make_list(list(map(self.datum, (node.operator, *node.operands))))

    def loop(self, node: tree.Loop, starts: Sequence[Node]) -> Value:
        values = [self.datum(start.children()[0]) for start in starts]
        names = list(map(self.name, node.parameters))
        bindings = make_list(list(map(make_list, zip(names, values or names, strict=True))))
        return _form("let", self.name(node.label), bindings, *self.body((), node.body))

    def body(self, statements: Sequence[Node], result: Node) -> list[Value]:
        if not statements and isinstance(result, tree.Block):
            return self.body(result.statements, result.result)
        forms: list[Value] = []
        for index, statement in enumerate(statements):
            starts = [getattr(each, "variable", None) for each in statements[index:]]
            if isinstance(result, tree.Loop) and starts == list(result.parameters):
                return [*forms, self.loop(result, statements[index:])]
            if isinstance(statement, tree.Bind):
                keyword, bound = "let", {statement.variable: statement.value}
            elif isinstance(statement, tree.BindProcedures):
                keyword, bound = "letrec", dict(statement.procedures)
            else:
                forms.append(self.datum(statement))
                continue
            pairs = [make_list([self.name(each), self.datum(bound[each])]) for each in bound]
            rest = self.body(statements[index + 1 :], result)
            return [*forms, _form(keyword, make_list(pairs), *rest)]
        return [*forms, self.datum(result)]
