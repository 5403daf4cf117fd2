"""How the walker enters a procedure: it counts the call, and fills the slots for the body."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from scheme70.core.evaluator.fragments import maker
from scheme70.core.evaluator.layout import FIRST_PARAMETER_SLOT
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.raising import check_call
from scheme70.core.evaluator.routines import Closure, Routine
from scheme70.values import Value, make_list

_MAX_SPECIALISED = 20


def enter(closure: Closure, depth: int, *arguments: Value) -> Value:
    """Call any closure. `entry_for` makes a faster equivalent for a given signature."""
    routine = closure.routine
    machine, layout = routine.machine, routine.layout
    check_call(closure, len(arguments))
    routine.countdown -= 1
    if routine.countdown < 0 and routine.promote(closure):
        return closure.code(closure, depth + 1, *arguments)
    machine.fuel -= 1
    if (machine.fuel < 0 or depth > machine.stack_limit) and machine.must_suspend(depth):
        return machine.suspend_call(closure, *arguments)
    if layout.node.variadic:
        fixed = layout.arity[0]
        arguments = *arguments[:fixed], rest_list(machine, arguments[fixed:])
    slots = [closure, depth, *arguments, *closure.free]
    slots += [None] * (layout.size - len(slots))
    return routine.body(slots)


def rest_list(machine: Machine, arguments: tuple[Value, ...]) -> Value:
    machine.small_objects += len(arguments)
    if len(arguments) > 16:
        machine.spend(len(arguments))
    return make_list(arguments)


def entry_for(routine: Routine) -> Callable[..., Value]:
    layout = routine.layout
    node = layout.node
    if node.runs_once or len(node.parameters) > _MAX_SPECIALISED:
        return enter
    first_local = FIRST_PARAMETER_SLOT + len(node.parameters) + len(layout.free)
    padding = (None,) * (layout.size - first_local)
    may_compile = bool(routine.linker.optimizer)
    make = _entry_maker(
        layout.arity[0], node.variadic, bool(layout.free), bool(padding), may_compile
    )
    return make(routine, routine.machine, padding, rest_list)  # type: ignore[no-any-return]


@lru_cache(maxsize=1024)
def _entry_maker(
    count: int, variadic: bool, has_free: bool, has_locals: bool, may_compile: bool
) -> Any:
    """Write `enter` for one signature, so that Python itself checks the number of arguments."""
    fixed = [f"x{n}" for n in range(count)]
    arguments = ", ".join([*fixed, "*rest"] if variadic else fixed)
    slots = ["closure", "depth", *fixed]
    slots += ["rest_list(machine, rest) if rest else NIL"] if variadic else []
    slots += ["*closure.free"] if has_free else []
    slots += ["*padding"] if has_locals else []
    promotion = [
        "    routine.countdown = countdown = routine.countdown - 1",
        "    if countdown < 0 and routine.promote(closure):",
        f"        return closure.code(closure, depth + 1, {arguments})",
    ]
    lines = [
        f"def enter(closure, depth, {arguments}):",
        *(promotion if may_compile else []),
        "    machine.fuel = fuel = machine.fuel - 1",
        "    if (fuel < 0 or depth > machine.stack_limit) and machine.must_suspend(depth):",
        f"        return machine.suspend_call(closure, {arguments})",
        "    body = routine.body",
        f"    return body([{', '.join(slots)}])",
        "return enter",
    ]
    return maker("routine, machine, padding, rest_list", lines)
