"""The processes of `parallel-execute`, which take turns at random.

A process that is waiting for its turn is just a continuation, so limits, errors, tasks and forks
need to know nothing about it. Its group is part of the dynamic environment: an error or a jump that
leaves `parallel-execute` leaves the other processes behind too.

Ordinary code can be suspended only where it calls a procedure, which is too seldom to show a race.
So a process runs a *twin* of each procedure: the same core tree, with a call of `%switch` wherever
another process may cut in, and with each call made through `%invoke`, which finds the callee's
twin. Code that no process runs pays nothing for this. The standard library's twins have no
`%switch`, so its procedures are atomic except while they call the program's.
"""

from weakref import WeakKeyDictionary

from scheme70.builtins.control import _CaseLambda
from scheme70.core.evaluator.cells import Box
from scheme70.core.evaluator.continuations import Continuation, call, call_within, reinstate
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.machine import Extent, Machine
from scheme70.core.evaluator.primitives import Primitive, builtin, builtin_value
from scheme70.core.evaluator.raising import check_call
from scheme70.core.evaluator.routines import Closure, Routine
from scheme70.core.expander import tree
from scheme70.core.expander.tree import Node
from scheme70.core.loading.bundled import builtin_variable
from scheme70.core.loading.state import State
from scheme70.source import Span
from scheme70.values import Constant, Opaque, Pair, Procedure, Value

# Much higher, and a process would hardly ever get through a whole assignment undisturbed.
_CHANCE_OF_SWITCH = 0.25
_BYTES_PER_NODE = 512
#: The key of the innermost group among the parameters of an extent.
_GROUP = Constant("#<process group>")


# ---- Taking turns ----------------------------------------------------------------------------


class _Group(Opaque):
    """The processes of one `parallel-execute`, which may itself be in a process of `outer`."""

    __slots__ = ("nested_run", "outer", "waiting")

    def __init__(self, machine: Machine) -> None:
        self.outer = _innermost_group(machine)
        self.nested_run = machine.run if machine.run.within else None
        #: Each process but the running one, with the value that it will be resumed with.
        self.waiting: list[tuple[Continuation, Value]] = []


def _innermost_group(machine: Machine) -> _Group | None:
    run = machine.run
    box = run.extent.parameters.get(_GROUP)
    group: _Group | None = box.value if box else None
    # A process cannot be put aside while a Python function is waiting for it.
    return group if group and group.nested_run is (run if run.within else None) else None


def _groups_with_others(machine: Machine) -> list[_Group]:
    groups, group = [], None if machine.run.exiting else _innermost_group(machine)
    while group:
        machine.spend(1)
        groups += [group] if group.waiting else []
        group = group.outer
    return groups


def _call_in(machine: Machine, group: _Group | None, thunk: Procedure, depth: int) -> Value:
    outside, box = machine.run.extent, Box()
    box.value = group
    machine.allocate(256 + 64 * len(outside.parameters))
    inside = Extent(outside.wind, outside.handlers, outside.parameters | {_GROUP: box})
    return call_within(machine, inside, thunk, depth)


@builtin("%call-in-new-group")
def call_in_new_group(machine: Machine, depth: int, thunk: Procedure) -> Value:
    return _call_in(machine, _Group(machine), thunk, depth)


@builtin("without-interrupts")
def without_interrupts(machine: Machine, depth: int, thunk: Procedure) -> Value:
    """Call the thunk, letting no other process run until it returns."""
    return _call_in(machine, None, thunk, depth)


@builtin("%fork")
def fork(machine: Machine, depth: int) -> Value:
    """Return #f at once, and #t in a new process."""
    group = _innermost_group(machine)
    assert group
    return machine.suspend(_put_aside, machine, group, True)


def _put_aside(machine: Machine, group: _Group, value: Value) -> bool:
    machine.small_objects += 3
    group.waiting.append((Continuation(machine), value))
    return False


@builtin("%end-process")
def end_process(state: State, depth: int) -> Value:
    """Only the last process of a group returns from this."""
    group = _innermost_group(state.machine)
    if not (group and group.waiting):
        return None
    return state.machine.suspend(_resume, *_take_any(state, group))


@builtin("%switch")
def switch(state: State, depth: int, obj: Value) -> Value:
    """Return obj, perhaps after other processes have had a turn."""
    if groups := _groups_with_others(state.machine):
        generator = state.random_source.generator
        if generator.random() < _CHANCE_OF_SWITCH:
            return state.machine.suspend(_exchange, state, generator.choice(groups), obj)
    return obj


class _Blocked(Opaque):
    """A process that is to be resumed with this can do nothing while the cell's car is true."""

    __slots__ = ("cell",)

    def __init__(self, cell: Pair) -> None:
        self.cell = cell


@builtin("%give-way")
def give_way(state: State, depth: int, cell: Pair) -> Value:
    """Let another process have a turn while a mutex is taken. Return #f if none could use it."""
    groups = _groups_with_others(state.machine)
    if _all_are_blocked(state.machine, groups):
        return False
    group = state.random_source.generator.choice(groups)
    return state.machine.suspend(_exchange, state, group, _Blocked(cell))


def _all_are_blocked(machine: Machine, groups: list[_Group]) -> bool:
    pending, seen = list(groups), set(groups)
    while pending:
        waiting = pending.pop().waiting
        machine.spend(1 + len(waiting) // 16)
        if any(type(value) is not _Blocked or value.cell.car is False for _, value in waiting):
            return False
        # A waiting process may be within a group of its own, which has others that can go on.
        for process, _ in waiting:
            group = process.extent.parameters[_GROUP].value
            while group and group not in seen:
                seen.add(group)
                pending.append(group)
                group = group.outer
    return True


def _exchange(state: State, group: _Group, value: Value) -> Value:
    other = _take_any(state, group)
    _put_aside(state.machine, group, value)
    return _resume(*other)


def _take_any(state: State, group: _Group) -> tuple[Continuation, Value]:
    waiting = group.waiting
    index = state.random_source.generator.randrange(len(waiting))
    waiting[index], waiting[-1] = waiting[-1], waiting[index]
    return waiting.pop()


def _resume(process: Continuation, value: Value) -> Value:
    # No process leaves its dynamic-winds by waiting, so the jump must find none on its way.
    process.machine.run.extent = process.extent
    return reinstate(process, value)


# ---- Twins -----------------------------------------------------------------------------------


@builtin_value("%twins")
def twins(state: State) -> WeakKeyDictionary[Routine, Routine]:
    return WeakKeyDictionary()


@builtin("%invoke")
def invoke(state: State, depth: int, *operands_and_operator: Value) -> Value:
    *arguments, procedure = operands_and_operator
    check_call(procedure, len(arguments))
    if isinstance(procedure, Primitive) and procedure.declaration.is_control:
        # A built-in such as `apply` calls its procedures itself, so it must be given their twins.
        for index, parameter in enumerate(procedure.declaration.parameters[: len(arguments)]):
            if parameter.check and parameter.check.kind is Procedure:
                arguments[index] = _twin(state, arguments[index])
    return call(_twin(state, procedure), depth, arguments)


def _twin(state: State, procedure: Value) -> Value:
    if isinstance(procedure, _CaseLambda):
        state.machine.spend(len(procedure.clauses))
        return _CaseLambda(tuple(_twin(state, clause[-1]) for clause in procedure.clauses))
    if not isinstance(procedure, Closure):
        return procedure
    known, layout = state.store.builtin_value("%twins"), procedure.routine.layout
    if (routine := known.get(procedure.routine)) is None:
        routine = known[procedure.routine] = Routine(_twin_layout(state, layout), state.store)
    # A procedure's own name is free in its twin, so that no program ever gets hold of a twin.
    values = dict(zip((layout.itself, *layout.free), (procedure, *procedure.free), strict=True))
    twin: Closure = routine.closure()
    twin.free = tuple(values[variable] for variable in routine.layout.free)
    state.machine.small_objects += routine.layout.closure_size
    return twin


def _twin_layout(state: State, layout: Layout) -> Layout:
    original = layout.node
    state.machine.allocate(_BYTES_PER_NODE * sum(1 for _ in tree.descendants(original.body)))
    body = _Rewriter(may_switch=not layout.is_bundled).rewritten(original.body)
    node = tree.Lambda(original.parameters, original.variadic, body, original.span)
    node.name = original.name
    twin = Layout(node)
    twin.name = layout.name
    return twin


def _call_of(name: str, operands: list[Node], span: Span | None) -> Node:
    return tree.Call(tree.Global(builtin_variable(name), None), operands, span)


class _Rewriter:
    """Makes the body of a twin. A lambda expression within it gets its own twin if it is called."""

    def __init__(self, *, may_switch: bool) -> None:
        self.may_switch = may_switch

    def then_switch(self, node: Node) -> Node:
        return _call_of("%switch", [node], None) if self.may_switch else node

    def switch_then(self, node: Node) -> Node:
        return tree.Block([self.then_switch(tree.Quote(None))], node) if self.may_switch else node

    def rewritten(self, node: Node) -> Node:
        """Put a switch just before each read of a variable, assignment, call and turn of a loop."""
        parts = list(map(self.rewritten, node.children()))
        match node:
            case tree.Global():
                return self.switch_then(node)
            case tree.Local() if node.variable.boxed:
                return self.switch_then(node)
            case tree.SetLocal():
                return tree.SetLocal(node.variable, self.then_switch(parts[0]))
            case tree.SetGlobal():
                value = self.then_switch(parts[0])
                return tree.SetGlobal(node.variable, value, node.span, node.defines)
            case tree.Call() if node.jumps_to:
                return tree.Call(node.operator, parts[:-1], node.span)
            case tree.Call():
                operator = node.operator if isinstance(node.operator, tree.Global) else parts[-1]
                return _call_of("%invoke", [*parts[:-1], self.then_switch(operator)], node.span)
            case tree.Loop():
                return tree.Loop(node.label, self.switch_then(parts[0]), node.span)
            case tree.Bind():
                return tree.Bind(node.variable, parts[0])
            case tree.Block():
                return tree.Block(parts[:-1], parts[-1])
            case tree.If() | tree.Or():
                return type(node)(*parts)
        return node
