"""Faster versions of the walker's runners for calls and jumps. They mean just what those mean.

The walker's own `call` asks a runner for each operand, and passes them on in a list. Here one is
written for the *shape* of each operand, and tries the operator's shortcuts before it makes a call.
For `(- n 1)`, with `n` in a slot, it is in essence:

    def run(slots):
        a = slots[x0]
        b = x1
        procedure = x2.value
        if procedure is primitive and type(a) is int:
            return a - b
        result = procedure.code(procedure, slots[DEPTH_SLOT] + nesting, a, b)
        if result is SUSPENDED:
            site.save(slots)
        return result

`primitive` is what the operator was when the node was linked, so the test is an inline cache.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from scheme70.core.evaluator.fragments import indented, maker, shortcut_lines
from scheme70.core.evaluator.layout import DEPTH_SLOT, Layout, Runner
from scheme70.core.evaluator.primitives import Primitive
from scheme70.core.evaluator.routines import Routine
from scheme70.core.evaluator.shortcuts import OPERAND_NAMES, Shortcut, holds_for
from scheme70.core.expander.tree import Call, Global, Local, MutableQuote, Node, Quote

# Each combination of shapes is a function to write, so a long call gets fewer kinds of shape.
_MAX_WITH_ACCESSORS = 3
#: For each shape, the code that gives operand number `n` its `name`, from what is in `x{n}`.
_FETCH = {
    "constant": ["{name} = x{n}"],
    # Each interpreter has its own value of a mutable literal, so it is tested as it is run.
    "literal": ["{name} = x{n}"],
    "slot": ["{name} = slots[x{n}]"],
    "cell": ["{name} = x{n}.value"],
    "node": ["{name} = x{n}(slots)", "if {name} is SUSPENDED: return {name}"],
    "temporary": [
        "{name} = slots[temporary{n}] = x{n}(slots)",
        "if {name} is SUSPENDED: return {name}",
    ],
    # Most nested calls take a variable's car or cdr, which needs no runner while all is well.
    **{
        field: [
            "slot, cell, accessor, node = x{n}",
            "if cell.value is accessor and type(pair := slots[slot]) is Pair:",
            f"    {{name}} = pair.{field}",
            "elif ({name} := routine.build(node)(slots)) is SUSPENDED: return {name}",
        ]
        for field in ("car", "cdr")
    },
}


class _Plan:
    """All that can be known of a call from its code, which saves each interpreter finding it."""

    __slots__ = ("makers", "point", "shapes", "sources", "unlinked")

    def __init__(self, layout: Layout, node: Call) -> None:
        self.point = layout.point_of(node)
        #: For each part, its `x` and then the slot of its temporary.
        self.sources: list[Any] = []
        #: The parts whose `x` differs between interpreters: where it goes, the shape and the node.
        self.unlinked: list[tuple[int, str, Any]] = []
        #: The functions that make its runner, by what else they depend on.
        self.makers: dict[object, Callable[..., Runner]] = {}
        shapes = []
        parts = node.operands if node.jumps_to else node.children()
        for part, temporary in zip(parts, self.point.temporaries, strict=False):
            shapes.append(shape := "temporary" if temporary else _shape(part, node))
            if shape not in ("slot", "constant"):
                self.unlinked.append((len(self.sources), shape, part))
            source = (
                layout.slot(part.variable) if type(part) is Local else getattr(part, "value", None)
            )
            self.sources += source, temporary and layout.slots[temporary]
        self.shapes = tuple(shapes)


def _shape(part: Node, call: Call) -> str:
    if type(part) is Local:
        return "node" if part.variable.boxed else "slot"
    if type(part) is Global:
        return "cell" if part is call.operator else "node"
    if type(part) is Call and type(part.operator) is Global and len(part.operands) == 1:
        name, operand = part.operator.variable.key, part.operands[0]
        if name in ("car", "cdr") and type(operand) is Local and not operand.variable.boxed:
            return str(name) if len(call.operands) <= _MAX_WITH_ACCESSORS else "node"
    if type(part) is Quote:
        return "constant"
    return "literal" if type(part) is MutableQuote else "node"


def specialised_call(routine: Routine, node: Call) -> Runner | None:
    """Return a runner for a call or a jump, or None if the general one will do."""
    layout, linker, machine = routine.layout, routine.linker, routine.machine
    plan: Any = layout.plans.get(node)
    if plan is None:
        if not _is_worth_specialising(layout, node):
            return None
        plan = layout.plans[node] = _Plan(layout, node)
    sources, operator = plan.sources.copy(), None
    for index, shape, part in plan.unlinked:
        if shape == "cell":
            sources[index] = cell = linker.cell(part.variable)
            operator = cell.value
        elif shape == "literal":
            sources[index] = linker.literal(part)
        elif shape in ("car", "cdr"):
            slot, cell = layout.slot(part.operands[0].variable), linker.cell(part.operator.variable)
            sources[index] = slot, cell, linker.builtin_value(shape), part
        else:
            sources[index] = routine.build(part)
    if label := node.jumps_to:
        targets = map(layout.slot, label.loop_parameters or ())
        return _jump_maker(plan.shapes)(routine, label, *targets, *sources)
    site = routine.site_at(plan.point)
    primitive = operator if type(operator) is Primitive else None
    key = primitive and primitive.declaration, site.saves_no_frame, machine.mode
    if (make := plan.makers.get(key)) is None:
        cases = _possible_cases(primitive, node.operands) if primitive else ()
        make = plan.makers[key] = _call_maker(plan.shapes, cases, site.saves_no_frame)
    return make(routine, site, machine, plan.point.nesting, primitive, *sources)  # type: ignore[no-any-return]


def _is_worth_specialising(layout: Layout, node: Call) -> bool:
    if len(node.operands) > len(OPERAND_NAMES) or (layout.node.runs_once and not layout.has_loops):
        return False
    label = node.jumps_to
    return not (label and any(parameter.boxed for parameter in label.loop_parameters or ()))


def _possible_cases(
    operator: Primitive, operands: Sequence[Node]
) -> tuple[tuple[int, Shortcut], ...]:
    """Return the operator's shortcuts that its constant operands do not rule out, numbered."""
    cases = list(enumerate(operator.shortcuts(len(operands))))
    for index, node in enumerate(operands):
        if type(node) is Quote:
            cases = [each for each in cases if holds_for(each[1].operands[index], node.value)]
    return tuple(cases)


def _maker_for_shapes(
    shapes: Sequence[str], names: Sequence[str], extras: str, rest: list[str]
) -> Callable[..., Runner]:
    parameters = "".join(f", x{n}, temporary{n}" for n in range(len(shapes)))
    fetches = [
        line.format(name=name, n=n)
        for n, (shape, name) in enumerate(zip(shapes, names, strict=True))
        for line in _FETCH[shape]
    ]
    lines = ["def run(slots):", *indented(fetches + rest), "return run"]
    return maker(f"{extras}{parameters}", lines)


@lru_cache(maxsize=4096)
def _call_maker(
    shapes: tuple[str, ...], cases: tuple[tuple[int, Shortcut], ...], saves_no_frame: bool
) -> Any:
    names = OPERAND_NAMES[: len(shapes) - 1]
    lines = []
    if cases:
        constants = [n for n, shape in enumerate(shapes) if shape == "constant"]
        tries = shortcut_lines(cases, constants, profile=True)
        lines += ["if procedure is primitive:", *indented(tries)]
        lines += ["    site.is_polymorphic = True"]
    lines += [
        "try:",
        "    code = procedure.code",
        f"    result = code(procedure, slots[{DEPTH_SLOT}] + nesting, {', '.join(names)})",
        "except Exception as error:",
        f"    raise site.traced_call(error, procedure, {len(names)}) from None",
        *([] if saves_no_frame else ["if result is SUSPENDED: site.save(slots)"]),
        "return result",
    ]
    return _maker_for_shapes(
        shapes, [*names, "procedure"], "routine, site, machine, nesting, primitive", lines
    )


@lru_cache(maxsize=4096)
def _jump_maker(shapes: tuple[str, ...]) -> Callable[..., Runner]:
    names = OPERAND_NAMES[: len(shapes)]
    lines = [*(f"slots[to_{name}] = {name}" for name in names), "return label"]
    return _maker_for_shapes(
        shapes, names, ", ".join(["routine, label", *(f"to_{name}" for name in names)]), lines
    )
