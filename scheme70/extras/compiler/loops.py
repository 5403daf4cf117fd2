"""Translates loops, and the tail calls of a procedure to itself, into `while` statements.

A jump sets the parameters and falls through to the bottom of its loop, where the turn is counted.
"""

from collections.abc import Callable

from scheme70.core.evaluator.machine import TURNS_PER_POLL
from scheme70.core.evaluator.routines import Site
from scheme70.core.expander import tree
from scheme70.core.expander.tree import Variable
from scheme70.extras.compiler import snippets
from scheme70.extras.compiler.emitter import CannotInline, Emitter, or_pass
from scheme70.extras.compiler.recovery import CallLine
from scheme70.extras.compiler.terms import Destination, OpenLoop, Term

COUNT_STEP = """
machine.fuel = fuel = machine.fuel - 1
if fuel < 0 and machine.must_suspend(depth):
    suspension
"""
# With no limit to keep, a loop need only look up now and then.
_COUNT_TURN = """
turns += 1
if turns > interval:
    turns = 0
    if machine.poll(may_unwind):
        suspension
"""


def loop(out: Emitter, node: tree.Loop, destination: Destination) -> None:
    if out.is_inlining:
        raise CannotInline
    if node.first:
        # The loop proper is left to the code for its own site, which `jump` goes on to.
        out.deliver(node.first, destination)
        return
    site = out.site_of(node)
    homes = []
    for parameter in node.parameters:
        # A parameter that the loop never reads may not have been saved.
        start = out.variables.get(parameter) or out.constant(None)
        kind = None if parameter in out.inferences.unsteady else out.kind_of(start)
        homes.append(out.copy(start)._replace(kind=kind))
        if start.name in out.inputs and parameter not in out.inferences.unsteady:
            out.inputs[homes[-1].name] = out.inputs[start.name]
    out.variables.update(zip(node.parameters, homes, strict=True))

    def suspend() -> None:
        out.emit("save(frame); return machine.suspend_return(None)", frame=out.frame(site))

    def turn() -> None:
        out.make_checkpoint(node.body, None)
        out.deliver(node.body, destination)

    if out.machine.counts_steps:
        _count(out, site, suspend, may_unwind=True)
    repeat(out, OpenLoop(node.label, node.parameters, homes, set()), site, turn, suspend)
    for home in homes:
        out.inputs.pop(home.name, None)


def repeat(
    out: Emitter,
    open_loop: OpenLoop,
    site: Site,
    turn: Callable[[], None],
    suspend: Callable[[], None],
) -> None:
    """Emit a loop, given what emits one turn and what emits its suspension between turns."""
    out.has_loops = True
    out.loops.append(open_loop)
    outside = out.open_block()
    made_calls, out.makes_calls = out.makes_calls, False
    turn()
    _count(out, site, suspend, may_unwind=out.makes_calls)
    out.makes_calls |= made_calls
    block, _ = out.close_block(outside)
    out.loops.pop()
    out.emit("while True: block", block=or_pass(block))
    level = len(out.loops)
    if onward := open_loop.exits - {level}:
        out.loops[-1].exits.update(onward)
        stays = level in open_loop.exits
        out.emit("if bound < level: break" if stays else "break", level=snippets.literal(level))


def _count(out: Emitter, site: Site, suspend: Callable[[], None], *, may_unwind: bool) -> None:
    outside = out.open_block()
    if may_unwind or out.machine.counts_steps:
        suspend()
    suspension, _ = out.close_block(outside)
    out.emit(
        COUNT_STEP if out.machine.counts_steps else _COUNT_TURN,
        out.new_line(CallLine(site)),
        suspension=or_pass(suspension),
        may_unwind=snippets.literal(may_unwind),
        depth=out.depth,
        interval=snippets.literal(TURNS_PER_POLL),
    )


def leave(out: Emitter, level: int) -> None:
    """Break out of loops until only that many are open."""
    if level < len(out.loops):
        out.loops[-1].exits.add(level)
        nested = len(out.loops) > 1
        out.emit("bound = level; break" if nested else "break", level=snippets.literal(level))


def jump(out: Emitter, label: Variable | None, terms: list[Term]) -> None:
    """Go on to the next turn of the loop with that label."""
    level = next((n for n, each in enumerate(out.loops, 1) if each.label is label), None)
    if label:
        parameters = label.loop_parameters or ()
        terms = [out.box(t) if p.boxed else t for p, t in zip(parameters, terms, strict=True)]
        if level is None:
            site = out.site_of(out.unit.routine.layout.points[label].node)
            frame = out.frame(site, dict(zip(parameters, map(out.hold, terms), strict=True)))
            out.emit(
                "return (site.code if 1 else 0)(frame, None)", site=out.constant(site), frame=frame
            )
            return
    assert level
    target = out.loops[level - 1]
    moves = []
    for parameter, home, term in zip(target.parameters, target.homes, terms, strict=True):
        if home.kind and home.kind is not out.kind_of(term):
            out.inferences.unsteady.add(parameter)
        if term.name != home.name:
            moves.append((home, term))
    # Nothing may be set until everything is evaluated. Python needs no tuple for up to three.
    late = [(home, out.copy(term)) for home, term in moves[3:]]
    for group in filter(None, (moves[:3], late[:3], late[3:])):
        homes, values = map(list, zip(*group, strict=True))
        out.emit("(*homes,) = (*values,)", homes=homes, values=values)
    leave(out, level)
