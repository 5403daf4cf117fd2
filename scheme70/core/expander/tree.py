"""The core tree: what is left of a program when every macro and name has been resolved.

    (define (f x) (+ x 1))    SetGlobal(f, Lambda([x], Call(Global(+), [Local(x), Quote(1)])))
    (let ((y 2)) y)           Block([Bind(y, Quote(2))], Local(y))

The expander builds it from the leaves up, and each node works out three things as it is made: the
local variables that it `uses`, whether it `calls` or assigns anything, and its `height`. The
expander keeps every procedure's height small, so later passes may recurse within one procedure.

The tree never changes once it is made, so any number of interpreters may run it. It only names what
a program can change, by a `GlobalVariable` or a `MutableQuote`, and each interpreter looks up its
own. There are two exceptions, so that state is freed with the code that can reach it:
`TopLevel.first_environment` and `MutableQuote.value` belong to the interpreter that made them.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

from scheme70.source import Span
from scheme70.values import Constant, Value

#: What a variable holds before it is defined. It never escapes into a program.
UNBOUND = Constant("#<unbound>")

_serials = count()
_NOTHING: frozenset["Variable"] = frozenset()


class Variable:
    """A local variable."""

    __slots__ = (
        "as_set",
        "assigned",
        "checked",
        "loop_parameters",
        "name",
        "procedure",
        "references",
        "serial",
    )

    def __init__(self, name: str) -> None:
        self.name = name
        self.serial = next(_serials)
        #: The set of just this variable, which is what each reference to it uses.
        self.as_set = frozenset((self,))
        self.references = 0
        self.assigned = False
        #: True if it could be read before its definition has run, so each read must check.
        self.checked = False
        #: Set if it names a `Loop`, which makes each call of it a jump.
        self.loop_parameters: Sequence[Variable] | None = None
        #: The procedure that it names, if it always names the same one.
        self.procedure: Lambda | None = None

    @property
    def boxed(self) -> bool:
        """A closure or a suspended call copies variables, so one that changes lives in a `Box`."""
        return self.assigned or self.checked


def in_order(variables: Iterable[Variable]) -> tuple[Variable, ...]:
    return tuple(sorted(variables, key=lambda variable: variable.serial))


class TopLevel:
    """Names a place where globals live: a program's top level, a library's, or one for `eval`."""

    __slots__ = ("__weakref__", "first_environment")

    def __init__(self) -> None:
        #: The globals that the interpreter which made this top level has there. Keeping them here
        #: frees them when no code can reach them any more. No other interpreter looks at them.
        self.first_environment: object = None


class GlobalVariable:
    """Names a top-level variable. `key` is its name there, which a macro may have renamed."""

    __slots__ = ("key", "top_level")

    def __init__(self, top_level: TopLevel, key: Any) -> None:
        self.top_level, self.key = top_level, key

    @property
    def name(self) -> str:
        return str(self.key)


class Node:
    __slots__ = ("calls", "height", "origin", "uses")
    uses: frozenset[Variable]
    calls: bool
    height: int
    #: The text that it was expanded from, and the `Scope` there. It is set only for the debugger.
    origin: tuple[Span, Any]

    def _summarise(self, children: Iterable["Node"] = ()) -> None:
        """Set `uses`, `calls` and `height` from those of the children."""
        # Sets are large, so a node shares its child's wherever the others add nothing to it.
        uses, more, calls, height = _NOTHING, [], False, 0
        for child in children:
            if used := child.uses:
                if not uses:
                    uses = used
                elif not used <= uses:
                    more.append(used)
            if child.calls:
                calls = True
            if child.height > height:
                height = child.height
        self.uses = uses.union(*more) if more else uses
        self.calls, self.height = calls, height + 1

    def children(self) -> Sequence["Node"]:
        """Return the nodes directly within this one, in the same procedure."""
        return ()


class Quote(Node):
    """A constant."""

    __slots__ = ("value",)

    def __init__(self, value: Value) -> None:
        self.value = value
        self.uses, self.calls, self.height = _NOTHING, False, 1


class MutableQuote(Quote):
    """A literal that a program could change, such as a list or a string.

    `value` belongs to the interpreter that read the code. Any other has a copy of its own, and so
    does every interpreter if the literal `is_bundled`, that is, in the standard library.
    """

    __slots__ = ("__weakref__", "is_bundled")

    def __init__(self, value: Value, *, is_bundled: bool = False) -> None:
        super().__init__(value)
        self.is_bundled = is_bundled


class Local(Node):
    __slots__ = ("span", "variable")

    def __init__(self, variable: Variable, span: Span | None = None) -> None:
        self.variable, self.span = variable, span
        self.uses, self.calls, self.height = variable.as_set, False, 1


class Global(Node):
    __slots__ = ("span", "variable")

    def __init__(self, variable: GlobalVariable, span: Span | None) -> None:
        self.variable, self.span = variable, span
        self.uses, self.calls, self.height = _NOTHING, False, 1


class Assignment(Node):
    """Anything that evaluates `value` and puts it in a variable."""

    __slots__ = ("value",)
    value: Node

    def children(self) -> Sequence[Node]:
        return (self.value,)


class SetLocal(Assignment):
    __slots__ = ("variable",)

    def __init__(self, variable: Variable, value: Node) -> None:
        self.variable, self.value = variable, value
        self._summarise((value,))
        self.uses, self.calls = self.uses | {variable}, True


class SetGlobal(Assignment):
    __slots__ = ("defines", "span", "variable")

    def __init__(
        self, variable: GlobalVariable, value: Node, span: Span | None, defines: bool
    ) -> None:
        self.variable, self.value, self.span, self.defines = variable, value, span, defines
        self._summarise((value,))
        self.calls = True


class Bind(Assignment):
    """A statement that makes a variable, for the rest of its `Block`."""

    __slots__ = ("variable",)

    def __init__(self, variable: Variable, value: Node) -> None:
        self.variable, self.value = variable, value
        self._summarise((value,))


class BindProcedures(Node):
    """A statement that makes variables for procedures that may refer to one another."""

    __slots__ = ("procedures",)

    def __init__(self, procedures: dict[Variable, "Lambda"]) -> None:
        self.procedures = procedures
        self._summarise(procedures.values())
        for variable, procedure in procedures.items():
            variable.procedure = procedure

    def children(self) -> Sequence[Node]:
        return list(self.procedures.values())


class Block(Node):
    __slots__ = ("result", "statements")

    def __init__(self, statements: Sequence[Node], result: Node) -> None:
        self.statements, self.result = statements, result
        self._summarise(self.children())
        self.uses = self.uses.difference(*map(bound_by, statements))

    def children(self) -> Sequence[Node]:
        return (*self.statements, self.result)


def bound_by(statement: Node) -> Iterable[Variable]:
    if type(statement) is Bind:
        return (statement.variable,)
    return statement.procedures if type(statement) is BindProcedures else ()


class If(Node):
    __slots__ = ("otherwise", "test", "then")

    def __init__(self, test: Node, then: Node, otherwise: Node) -> None:
        self.test, self.then, self.otherwise = test, then, otherwise
        self._summarise(self.children())

    def children(self) -> Sequence[Node]:
        return self.test, self.then, self.otherwise


class Or(Node):
    __slots__ = ("first", "second")

    def __init__(self, first: Node, second: Node) -> None:
        self.first, self.second = first, second
        self._summarise(self.children())

    def children(self) -> Sequence[Node]:
        return self.first, self.second


class Lambda(Node):
    __slots__ = ("body", "name", "parameters", "runs_once", "span", "variadic")

    def __init__(
        self, parameters: Sequence[Variable], variadic: bool, body: Node, span: Span | None
    ) -> None:
        """If it is variadic, the last parameter gets a list of the remaining arguments."""
        self.parameters, self.variadic, self.body, self.span = parameters, variadic, body, span
        #: The name that it is bound to. With none, "lambda" if the user wrote it, or else None.
        self.name: str | None = "lambda"
        #: True if it only wraps a top-level form, so that making it fast would not pay.
        self.runs_once = False
        self.uses, self.calls, self.height = body.uses.difference(parameters), False, 1


def thunk(body: Node, *, runs_once: bool = False) -> Lambda:
    """Return a procedure of no parameters. The user did not write it, so it has no name."""
    procedure = Lambda((), False, body, None)
    procedure.name, procedure.runs_once = None, runs_once
    return procedure


class Call(Node):
    """Evaluates the operands from left to right, then the operator."""

    __slots__ = ("operands", "operator", "original", "span")

    def __init__(self, operator: Node, operands: Sequence[Node], span: Span | None) -> None:
        self.operator, self.operands, self.span = operator, operands, span
        #: If this is what is left of a half-evaluated call, that call. See `evaluator.layout`.
        self.original: Call | None = None
        self._summarise((*operands, operator))
        self.calls = True

    def children(self) -> Sequence[Node]:
        return (*self.operands, self.operator)

    @property
    def jumps_to(self) -> Variable | None:
        """The label of the `Loop` whose next turn this starts, if it is no ordinary call."""
        operator = self.operator
        if type(operator) is Local and operator.variable.loop_parameters is not None:
            return operator.variable
        return None


class Loop(Node):
    """A local procedure that is only ever tail-called, as in a named let, so it needs no closure.

    `label` is its name, and its parameters are bound just before it. The expander never gives a
    `first`: that is the rest of a half-done turn, to run in place of the first turn.
    """

    __slots__ = ("body", "first", "label", "parameters", "span")

    def __init__(
        self, label: Variable, body: Node, span: Span | None, first: Node | None = None
    ) -> None:
        self.label, self.body, self.span, self.first = label, body, span, first
        self.parameters = label.loop_parameters or ()
        self._summarise(self.children())
        uses = body.uses.difference(self.parameters) | first.uses if first else body.uses
        self.uses, self.calls = uses - {label}, True

    def children(self) -> Sequence[Node]:
        return (self.first, self.body) if self.first else (self.body,)


def is_trivial(node: Node) -> bool:
    """Does the node give the same value whenever it is evaluated, with no effect?"""
    return isinstance(node, Quote) or (type(node) is Local and not node.variable.boxed)


def tail_children(node: Node) -> Sequence[Node]:
    """Return the children whose value becomes the node's own."""
    if type(node) is If:
        return node.then, node.otherwise
    if type(node) is Or:
        return (node.second,)
    if type(node) is Block:
        return (node.result,)
    return node.children() if type(node) is Loop else ()


def descendants(node: Node, *, tail_only: bool = False) -> Iterator[Node]:
    """Yield the node and all within it in the same procedure, or just those in tail position."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending.extend(tail_children(node) if tail_only else node.children())
