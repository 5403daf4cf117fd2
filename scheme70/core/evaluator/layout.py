"""Where a procedure keeps its variables, and what is left of it when it is suspended.

All of this follows from the core tree alone, so it is code, and every interpreter shares it.

The walker keeps the variables of one call in a list, its *slots*: the closure, the stack depth,
the parameters, the free variables and then the locals, which share slots when they are never in
scope together.

When a call within the procedure is suspended, what is left to do is its *remainder*. That is simply
another core tree: the procedure's own, less what has been evaluated. The variables that it uses are
exactly those that a frame must save, so the walker and the compiler save the same frames.
"""

from collections.abc import Callable, Sequence
from threading import Lock
from typing import TypeAlias

from scheme70.core.expander.tree import (
    Bind,
    BindProcedures,
    Block,
    Call,
    Global,
    If,
    Lambda,
    Local,
    Loop,
    MutableQuote,
    Node,
    Or,
    Quote,
    SetGlobal,
    SetLocal,
    Variable,
    bound_by,
    in_order,
    is_trivial,
    tail_children,
)
from scheme70.source import is_bundled
from scheme70.values import Value

Slots: TypeAlias = list[Value]
#: A node as the walker runs it: given a call's slots, it returns a value or SUSPENDED.
Runner: TypeAlias = Callable[[Slots], Value]
#: The way from a node up to its procedure's body: its parent, which child it is, and so on.
Path: TypeAlias = "tuple[Node, int, Path] | None"

CLOSURE_SLOT, DEPTH_SLOT, FIRST_PARAMETER_SLOT = 0, 1, 2
#: In a remainder, this variable is the value of the call that was suspended.
RESULT = Variable("result")
#: A remainder runs with one extra slot at the end, for that value.
RESULT_SLOT = -1

_LEAVES = frozenset({Global, Local, Quote, MutableQuote})
# Two threads may reach a procedure's first call at once, and must end up with the same layout.
_LAYING_OUT = Lock()


class Point:
    """A place where a procedure can be suspended: a call, or the head of a loop."""

    __slots__ = ("is_tail", "nesting", "node", "path", "remainder", "temporaries")

    def __init__(self, node: Call | Loop, path: Path, nesting: int, is_tail: bool) -> None:
        self.node, self.path, self.is_tail = node, path, is_tail
        #: The Python frames that the walker has in use here, counting from the procedure's entry.
        self.nesting = nesting
        #: For each of the call's children, the variable that holds its value while later ones are
        #: evaluated, if one of those could be suspended.
        self.temporaries: Sequence[Variable | None] = ()
        self.remainder: tuple[Node, tuple[Variable, ...]] | None = None

    @property
    def size(self) -> int:
        """About how much work it is to find the remainder."""
        size, path = 0, self.path
        while path:
            parent, _, path = path
            size += len(parent.children())
        return size


class Layout:
    """A lambda expression, with its slots and its points. They are found at its first call."""

    __slots__ = (
        *("arity", "children", "free", "has_loops", "itself", "name", "node", "parent", "points"),
        *("size", "slots", "plans"),
    )

    def __init__(
        self, node: Lambda, parent: "Layout | None" = None, itself: Variable | None = None
    ) -> None:
        self.node = node
        #: What a trace calls it. One that the program did not write goes by the name around it.
        self.name: str | None = node.name or (parent.name if parent else None)
        #: The procedure around it. A top-level form with no variables is left out, and so is freed.
        self.parent: Layout | None = parent if parent and (parent.slots or parent.parent) else None
        count = len(node.parameters)
        self.arity = (count - 1, None) if node.variadic else (count, count)
        #: The variable that names this procedure within it. It is the closure's own slot and is not
        #: free, so a recursive procedure makes no cycle for the garbage collector to find.
        self.itself = itself
        self.free = in_order(node.uses - {itself}) if node.uses else ()
        #: How many slots a call needs, or 0 until `lay_out` has run.
        self.size = 0
        self.slots: dict[Variable, int] = {}
        #: By call node, or by a loop's label.
        self.points: dict[Call | Variable, Point] = {}
        self.children: dict[Lambda, Layout] = {}
        self.has_loops = False
        #: What `specialised` made of its calls, so that the next interpreter links faster.
        self.plans: dict[Call, object] = {}

    @property
    def is_bundled(self) -> bool:
        return is_bundled(self.node.span)

    @property
    def closure_size(self) -> int:
        """How many small objects one of its closures counts as."""
        return 2 + len(self.free) // 6

    def slot(self, variable: Variable) -> int:
        return RESULT_SLOT if variable is RESULT else self.slots[variable]

    def point_of(self, node: Call | Loop) -> Point:
        return self.points[node.label if isinstance(node, Loop) else node.original or node]

    def lay_out(self) -> None:
        with _LAYING_OUT:
            if self.size:
                return
            variables = *self.node.parameters, *self.free
            self.slots = {each: slot for slot, each in enumerate(variables, FIRST_PARAMETER_SLOT)}
            if self.itself:
                self.slots[self.itself] = CLOSURE_SLOT
            lambdas: dict[Lambda, Variable | None] = {}
            top = FIRST_PARAMETER_SLOT + len(variables)
            size = self._visit(self.node.body, None, top, 2, True, lambdas)
            self.children = {node: Layout(node, self, name) for node, name in lambdas.items()}
            self.size = size

    def _visit(
        self,
        node: Node,
        path: Path,
        top: int,
        nesting: int,
        is_tail: bool,
        lambdas: dict[Lambda, Variable | None],
    ) -> int:
        """Lay out a node, given that the slots from `top` on are free. Return how many it needs."""
        if type(node) is Call:
            return self._visit_call(node, path, top, nesting, is_tail, lambdas)
        if type(node) is Lambda:
            lambdas[node] = None
            return top
        if type(node) is BindProcedures:
            lambdas.update((procedure, name) for name, procedure in node.procedures.items())
            return top
        if type(node) is Loop:
            self.points[node.label] = Point(node, path, nesting, False)
            self.has_loops = True
        tails = tail_children(node) if is_tail else ()
        size = top
        for index, child in enumerate(node.children()):
            if type(child) in _LEAVES:
                continue
            needed = self._visit(
                child, (node, index, path), top, nesting + 1, child in tails, lambdas
            )
            if needed > size:
                size = needed
            for variable in bound_by(child):
                self.slots[variable] = top
                top += 1
        return size if size > top else top

    def _visit_call(
        self,
        node: Call,
        path: Path,
        top: int,
        nesting: int,
        is_tail: bool,
        lambdas: dict[Lambda, Variable | None],
    ) -> int:
        """As `_visit`. Most nodes are calls, and one loop for both kinds is measurably slower.

        A call's parts bind nothing and are never in tail position, but they may need temporaries.
        """
        children, size = node.children(), top
        point = self.points[node] = Point(node, path, nesting, is_tail)
        point.temporaries = temporaries = _temporaries(children)
        for index, child in enumerate(children):
            if type(child) not in _LEAVES:
                way = node, index, path
                size = max(size, self._visit(child, way, top, nesting + 1, False, lambdas))
            if temporary := temporaries[index]:
                self.slots[temporary] = top
                top += 1
        return size if size > top else top

    def remainder(self, point: Point) -> tuple[Node, tuple[Variable, ...]]:
        """Return the rest of the procedure from a point, and the variables that a frame holds."""
        if point.remainder is None:
            start = point.node if isinstance(point.node, Loop) else Local(RESULT)
            rest = self.rest_after(start, point.path)
            point.remainder = rest, in_order(rest.uses - {RESULT})
        return point.remainder

    def rest_after(self, start: Node, path: Path) -> Node:
        """Return what is left of the procedure, with `start` in place of the node at the path."""
        while path:
            parent, index, path = path
            start = self._rest_of(parent, index, start)
        return start

    def _rest_of(self, parent: Node, index: int, child: Node) -> Node:
        """Return what is left of parent, when its children before `index` are done."""
        match parent:
            case If() if index == 0:
                return If(child, parent.then, parent.otherwise)
            case Or() if index == 0:
                return Or(child, parent.second)
            case Block() if index < len(parent.statements):
                return Block([child, *parent.statements[index + 1 :]], parent.result)
            case Bind() | SetLocal():
                return type(parent)(parent.variable, child)
            case SetGlobal():
                return SetGlobal(parent.variable, child, parent.span, parent.defines)
            case Loop() if parent.label in child.uses:
                return Loop(parent.label, parent.body, parent.span, first=child)
            case Call():
                temporaries = self.point_of(parent).temporaries
                parts = list(parent.children())
                parts[index] = child
                for earlier, temporary in enumerate(temporaries[: index + 1]):
                    if temporary:
                        parts[earlier] = Local(temporary)
                call = Call(parts[-1], parts[:-1], parent.span)
                call.original = parent.original or parent
                held = temporaries[index]
                return Block([Bind(held, child)], call) if held else call
        return child


def _temporaries(children: Sequence[Node]) -> list[Variable | None]:
    last_call = len(children) - 1
    while last_call and not children[last_call].calls:
        last_call -= 1
    temporaries: list[Variable | None] = [None] * len(children)
    for index in range(last_call):
        if not is_trivial(children[index]):
            temporaries[index] = Variable("operand")
    return temporaries


def path_to(wanted: Node, root: Node) -> Path:
    pending: list[tuple[Node, Path]] = [(root, None)]
    while True:
        node, path = pending.pop()
        if node is wanted:
            return path
        pending += reversed([(child, (node, n, path)) for n, child in enumerate(node.children())])
