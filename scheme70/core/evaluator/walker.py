"""The tree walker, which defines what a program means.

Each node of the core tree becomes a Python closure, a *runner*, so that running it asks no
questions about syntax. A runner whose child returns SUSPENDED just returns that too: the call that
was suspended has already saved a frame with all that the rest of the procedure needs.

A call passes on its procedure's depth plus its point's `nesting`. A runner that uses a Python frame
which the layout has not counted makes up for that with `slots[DEPTH_SLOT] += 1`.
"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from scheme70.core.evaluator.cells import Box
from scheme70.core.evaluator.entries import entry_for
from scheme70.core.evaluator.layout import DEPTH_SLOT, Layout, Runner, Slots
from scheme70.core.evaluator.machine import SUSPENDED, Machine
from scheme70.core.evaluator.routines import Closure, Place, Routine
from scheme70.core.evaluator.specialised import specialised_call
from scheme70.core.expander import tree
from scheme70.core.expander.tree import UNBOUND, Node
from scheme70.values import Value


def link(routine: Routine) -> None:
    """Make a procedure ready for its first call in one interpreter."""
    if not routine.layout.size:
        routine.layout.lay_out()
    routine.build = partial(build, routine)
    routine.body = _body(routine)
    if routine.walker_entry is None:
        routine.code = routine.walker_entry = entry_for(routine)


def build(routine: Routine, node: Node) -> Runner:
    if (runner := routine.runners.get(node)) is None:
        runner = _BUILDERS[type(node)](routine, node)
        runner = routine.runners[node] = routine.watch(node, runner) if routine.watch else runner
    return runner


def _body(routine: Routine) -> Runner:
    layout, machine = routine.layout, routine.machine
    body = build(routine, layout.node.body)
    assigned = [layout.slot(each) for each in layout.node.parameters if each.boxed]

    def box_parameters(slots: Slots) -> Value:
        for slot in assigned:
            slots[slot] = _boxed(slots[slot], machine)
        slots[DEPTH_SLOT] += 1
        return body(slots)

    return box_parameters if assigned else body


def _boxed(value: Value, machine: Machine) -> Box:
    machine.small_objects += 1
    box = Box()
    box.value = value
    return box


# ---- Calls and loops -------------------------------------------------------------------------


def _call(routine: Routine, node: tree.Call) -> Runner:
    """`_any_call` and `_jump` say what a call means, but most get a faster equivalent."""
    specialised = None if routine.watch else specialised_call(routine, node)
    call = specialised or (_jump if node.jumps_to else _any_call)(routine, node)
    operator = node.operator
    # The standard library's operators are always bound, so they are not even looked up.
    if (
        type(operator) is not tree.Global
        or routine.layout.is_bundled
        or routine.linker.cell(operator.variable).value is not UNBOUND
    ):
        return call
    # An unbound operator may be a misspelt keyword, so report it before evaluating any operand.
    check = build(routine, operator)

    def checked_call(slots: Slots) -> Value:
        check(slots)
        return call(slots)

    return checked_call


def _any_call(routine: Routine, node: tree.Call) -> Runner:
    site, evaluate_parts = routine.site_of(node), _parts(routine, node, node.children())

    def call(slots: Slots) -> Value:
        values = evaluate_parts(slots)
        if values is SUSPENDED:
            return values
        procedure = values.pop()  # The operator is evaluated last.
        try:
            result = procedure.code(procedure, slots[DEPTH_SLOT] + site.point.nesting, *values)
        except Exception as error:
            raise site.traced_call(error, procedure, len(values)) from None
        if result is SUSPENDED and not site.saves_no_frame:
            site.save(slots)
        return result

    return call


def _parts(routine: Routine, node: tree.Call, parts: Sequence[Node]) -> Runner:
    """Return a runner that gives a list of the values of some parts of a call."""
    temporaries = routine.layout.point_of(node).temporaries
    steps = [
        (build(routine, part), temporary and routine.layout.slot(temporary))
        for part, temporary in zip(parts, temporaries, strict=False)
    ]

    def evaluate_parts(slots: Slots) -> Value:
        values = []
        slots[DEPTH_SLOT] += 1
        for evaluate, slot in steps:
            if (value := evaluate(slots)) is SUSPENDED:
                return value
            if slot:
                slots[slot] = value  # If a later part is suspended, its frame saves this slot.
            values.append(value)
        slots[DEPTH_SLOT] -= 1
        return values

    return evaluate_parts


def _jump(routine: Routine, node: tree.Call) -> Runner:
    """A jump sets the loop's parameters and returns its label, which the loop is waiting for."""
    label, evaluate_parts = node.jumps_to, _parts(routine, node, node.operands)
    assert label
    targets = [(routine.layout.slot(each), each.boxed) for each in label.loop_parameters or ()]

    def jump(slots: Slots) -> Value:
        values = evaluate_parts(slots)
        if values is SUSPENDED:
            return values
        for (slot, is_boxed), value in zip(targets, values, strict=True):
            slots[slot] = _boxed(value, routine.machine) if is_boxed else value
        return label

    return jump


def _loop(routine: Routine, node: tree.Loop) -> Runner:
    machine, label = routine.machine, node.label
    site, body = routine.site_of(node), build(routine, node.body)

    def loop(slots: Slots) -> Value:
        while True:
            machine.fuel = fuel = machine.fuel - 1
            routine.countdown = countdown = routine.countdown - 1
            if fuel < 0 or countdown < 0:
                try:
                    if site.must_leave_loop(slots[DEPTH_SLOT]):
                        site.save(slots)
                        return machine.suspend_return(None)
                except Exception as error:
                    raise site.traced(error) from None
            value = body(slots)
            if value is not label:
                return value

    if node.first is None:
        return loop
    first = build(routine, node.first)

    def finish_turn(slots: Slots) -> Value:
        value = first(slots)
        return loop(slots) if value is label else value

    return finish_turn


# ---- Variables and constants -----------------------------------------------------------------


def _quote(routine: Routine, node: tree.Quote) -> Runner:
    value = routine.linker.literal(node)
    return lambda slots: value


def _local(routine: Routine, node: tree.Local) -> Runner:
    slot = routine.layout.slot(node.variable)
    if not node.variable.boxed:
        return itemgetter(slot)

    def read_box(slots: Slots) -> Value:
        value = slots[slot].value
        if value is UNBOUND:
            raise Place(routine, node.span).unbound(node)
        return value

    return read_box


def _global(routine: Routine, node: tree.Global) -> Runner:
    cell = routine.linker.cell(node.variable)

    def read_cell(slots: Slots) -> Value:
        value = cell.value
        if value is UNBOUND:
            raise Place(routine, node.span).unbound(node)
        return value

    return read_cell


def _set_local(routine: Routine, node: tree.SetLocal) -> Runner:
    slot, evaluate = routine.layout.slot(node.variable), build(routine, node.value)

    def set_box(slots: Slots) -> Value:
        value = evaluate(slots)
        if value is SUSPENDED:
            return value
        slots[slot].value = value
        return None

    return set_box


def _set_global(routine: Routine, node: tree.SetGlobal) -> Runner:
    evaluate = build(routine, node.value)
    cell = None if node.defines else routine.linker.cell(node.variable)

    def set_cell(slots: Slots) -> Value:
        value = evaluate(slots)
        if value is SUSPENDED:
            return value
        if cell is None:
            routine.linker.define(node.variable, value)
        elif cell.value is UNBOUND:
            raise Place(routine, node.span).unbound(node)
        else:
            cell.value = value
        return None

    return set_cell


# ---- Choices and sequences -------------------------------------------------------------------


def _if(routine: Routine, node: tree.If) -> Runner:
    # Most branches of a large program never run, so each is built when it first does, and then
    # replaces the stand-in that built it.
    def then(slots: Slots) -> Value:
        nonlocal then
        slots[DEPTH_SLOT] += 1
        then = build(routine, node.then)  # type: ignore[assignment]
        return then(slots)

    def otherwise(slots: Slots) -> Value:
        nonlocal otherwise
        slots[DEPTH_SLOT] += 1
        otherwise = build(routine, node.otherwise)  # type: ignore[assignment]
        return otherwise(slots)

    test = build(routine, node.test)

    def choose(slots: Slots) -> Value:
        value = test(slots)
        if value is False:
            return otherwise(slots)
        return value if value is SUSPENDED else then(slots)

    return choose


def _or(routine: Routine, node: tree.Or) -> Runner:
    first, second = build(routine, node.first), build(routine, node.second)

    def either(slots: Slots) -> Value:
        value = first(slots)
        return second(slots) if value is False else value

    return either


def _block(routine: Routine, node: tree.Block) -> Runner:
    steps = [_statement(routine, statement) for statement in node.statements]
    result = build(routine, node.result)

    def in_order(slots: Slots) -> Value:
        for slot, evaluate in steps:
            value = evaluate(slots)
            if value is SUSPENDED:
                return value
            if slot:
                slots[slot] = value
        return result(slots)

    return in_order


def _statement(routine: Routine, node: Node) -> tuple[int | None, Runner]:
    """Return the slot that a statement binds, if it binds one, and how to get its value."""
    if not isinstance(node, tree.Bind):
        return None, build(routine, node)
    evaluate, machine = build(routine, node.value), routine.machine

    def make_box(slots: Slots) -> Value:
        value = evaluate(slots)
        return value if value is SUSPENDED else _boxed(value, machine)

    return routine.layout.slot(node.variable), make_box if node.variable.boxed else evaluate


# ---- Procedures ------------------------------------------------------------------------------


def _capture(layout: Layout, node: tree.Lambda) -> Callable[[Slots], tuple[Value, ...]]:
    """Return a function that copies a procedure's free variables from the slots around it."""
    places = list(map(layout.slot, layout.children[node].free))
    if len(places) == 1:
        return lambda slots: (slots[places[0]],)
    return itemgetter(*places) if places else lambda slots: ()


def _lambda(routine: Routine, node: tree.Lambda) -> Runner:
    machine, child = routine.machine, routine.child(node)
    capture, size = _capture(routine.layout, node), child.layout.closure_size

    def make_closure(slots: Slots) -> Value:
        machine.small_objects += size
        closure = Closure()
        closure.code = child.code
        closure.routine = child
        closure.free = capture(slots)
        return closure

    return make_closure


def _bind_procedures(routine: Routine, node: tree.BindProcedures) -> Runner:
    layout = routine.layout
    makers = [(layout.slot(name), _lambda(routine, each)) for name, each in node.procedures.items()]
    # A procedure that uses another of these may have copied its slot too early, and copies again.
    recaptures = [
        (layout.slot(name), _capture(layout, each))
        for name, each in node.procedures.items()
        if any(used in node.procedures and used is not name for used in each.uses)
    ]

    def make_closures(slots: Slots) -> Value:
        for slot, make in makers:
            slots[slot] = make(slots)
        for slot, capture in recaptures:
            slots[slot].free = capture(slots)

    return make_closures


_BUILDERS: dict[type, Callable[[Routine, Any], Runner]] = {
    tree.Call: _call,
    tree.Loop: _loop,
    tree.Quote: _quote,
    tree.MutableQuote: _quote,
    tree.Local: _local,
    tree.Global: _global,
    tree.SetLocal: _set_local,
    tree.SetGlobal: _set_global,
    tree.If: _if,
    tree.Or: _or,
    tree.Block: _block,
    tree.Lambda: _lambda,
    tree.BindProcedures: _bind_procedures,
}
