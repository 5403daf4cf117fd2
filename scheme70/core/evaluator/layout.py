"""Where a procedure keeps its variables, and what is left of it when it is suspended.

All of this follows from the core tree alone, so it is code, and every interpreter shares it.

The walker, which runs the tree, keeps the variables of one call in a list, its *slots*: the
closure, the stack depth, the parameters, the free variables and then the locals, which share slots
when they are never in scope together.

When a call within the procedure is suspended, what is left to do is its *remainder*. That is simply
another core tree: the procedure's own, less what has been evaluated. In `(if (g x) y 0)`, after the
call of `g`, it is `(if RESULT y 0)`. The variables that it uses, here `y`, are exactly those that a
frame must save, so the walker and the compiler save the same frames.
"""

from collections.abc import Callable, Sequence
from threading import Lock
from typing import TypeAlias

from scheme70.core.expander import tree
from scheme70.core.expander.tree import Call, Lambda, Loop, Node, Variable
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

# A procedure's entry is one Python frame, and the runner of its body is the second.
_NESTING_OF_BODY = 2
_LEAVES = frozenset({tree.Global, tree.Local, tree.Quote, tree.MutableQuote})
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
    """A lambda expression, with its slots and its points. `lay_out` finds those when it is run."""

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
        self.parent = parent
        count = len(node.parameters)
        self.arity = (count - 1, None) if node.variadic else (count, count)
        #: The variable that names this procedure within it. It is the closure's own slot and is not
        #: free, so a recursive procedure makes no cycle for the garbage collector to find.
        self.itself = itself
        self.free = tree.in_order(node.uses - {itself}) if node.uses else ()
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
        """What one of its closures adds to `Meter.small_objects`."""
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
            top = FIRST_PARAMETER_SLOT + len(variables)
            size = self._visit(self.node.body, None, top, _NESTING_OF_BODY, is_tail=True)
            if not (self.slots or self.parent):
                # A top-level form with no variables is of no use to its children, so let it go.
                for child in self.children.values():
                    child.parent = None
            self.size = size

    def _visit(self, node: Node, path: Path, top: int, nesting: int, is_tail: bool) -> int:
        """Lay out a node, given that the slots from `top` on are unused. Return the size needed."""
        if type(node) is Call:
            return self._visit_call(node, path, top, nesting, is_tail)
        if type(node) is Lambda:
            self.children[node] = Layout(node, self)
            return top
        if type(node) is tree.BindProcedures:
            for variable, procedure in node.procedures.items():
                self.children[procedure] = Layout(procedure, self, itself=variable)
            return top
        if type(node) is Loop:
            self.points[node.label] = Point(node, path, nesting, False)
            self.has_loops = True
        tails = tree.tail_children(node) if is_tail else ()
        size = top
        for index, child in enumerate(node.children()):
            if type(child) in _LEAVES:
                continue
            needed = self._visit(child, (node, index, path), top, nesting + 1, child in tails)
            if needed > size:
                size = needed
            for variable in tree.bound_by(child):
                self.slots[variable] = top
                top += 1
        return size if size > top else top

    def _visit_call(self, node: Call, path: Path, top: int, nesting: int, is_tail: bool) -> int:
        """As `_visit`. Most nodes are calls, and one loop for both kinds is measurably slower.

        A call's parts bind nothing and are never in tail position, but they may need temporaries.
        """
        children, size = node.children(), top
        point = self.points[node] = Point(node, path, nesting, is_tail)
        point.temporaries = temporaries = _temporaries(children)
        for index, child in enumerate(children):
            if type(child) not in _LEAVES:
                size = max(size, self._visit(child, (node, index, path), top, nesting + 1, False))
            if temporary := temporaries[index]:
                self.slots[temporary] = top
                top += 1
        return size if size > top else top

    def remainder(self, point: Point) -> tuple[Node, tuple[Variable, ...]]:
        """Return the rest of the procedure from a point, and the variables that a frame holds."""
        if point.remainder is None:
            start = point.node if isinstance(point.node, Loop) else tree.Local(RESULT)
            rest = self.rest_after(start, point.path)
            point.remainder = rest, tree.in_order(rest.uses - {RESULT})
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
            case tree.If() if index == 0:
                return tree.If(child, parent.then, parent.otherwise)
            case tree.Or() if index == 0:
                return tree.Or(child, parent.second)
            case tree.Block() if index < len(parent.statements):
                return tree.Block([child, *parent.statements[index + 1 :]], parent.result)
            case tree.Bind() | tree.SetLocal():
                return type(parent)(parent.variable, child)
            case tree.SetGlobal():
                return tree.SetGlobal(parent.variable, child, parent.span, parent.defines)
            case Loop() if parent.label in child.uses:
                return Loop(parent.label, parent.body, parent.span, first=child)
            case Call():
                temporaries = self.point_of(parent).temporaries
                parts = list(parent.children())
                parts[index] = child
                for earlier, temporary in enumerate(temporaries[: index + 1]):
                    if temporary:
                        parts[earlier] = tree.Local(temporary)
                call = Call(parts[-1], parts[:-1], parent.span)
                call.original = parent.original or parent
                held = temporaries[index]
                return tree.Block([tree.Bind(held, child)], call) if held else call
        return child


def _temporaries(children: Sequence[Node]) -> list[Variable | None]:
    """In `(+ (f) (g))`, the value of `(f)` needs a variable, for the frame that `(g)` may save."""
    last_call = len(children) - 1
    while last_call and not children[last_call].calls:
        last_call -= 1
    temporaries: list[Variable | None] = [None] * len(children)
    for index in range(last_call):
        if not tree.is_trivial(children[index]):
            temporaries[index] = Variable("operand")
    return temporaries


def path_to(wanted: Node, root: Node) -> Path:
    pending: list[tuple[Node, Path]] = [(root, None)]
    while True:
        node, path = pending.pop()
        if node is wanted:
            return path
        pending += reversed([(child, (node, n, path)) for n, child in enumerate(node.children())])
