"""Puts a translated body in a Python function, with its entry and its exception handler."""

import ast

from scheme70.core.evaluator.entries import rest_list
from scheme70.core.evaluator.layout import RESULT
from scheme70.core.evaluator.routines import Routine, Site
from scheme70.extras.compiler import calls, intrinsics, loops, snippets
from scheme70.extras.compiler.recovery import Unit
from scheme70.extras.compiler.terms import Destination, Inferences, OpenLoop, Term
from scheme70.extras.compiler.translator import Translator

_FUNCTION = """
def compiled({}):
    try:
        body
    except Exception as error:
        if not (redo := recover(error)):
            raise
    return redo()
"""
_COUNT_CALL = """
machine.fuel = fuel = machine.fuel - 1
if (fuel < 0 or depth > machine.stack_limit) and machine.must_suspend(depth):
    suspension
"""
_CHECK_DEPTH = "if depth > machine.stack_limit and machine.must_suspend(depth, False): suspension"
# This is about a tenth of a second, and enough for a procedure of several hundred lines.
_MAX_WORK = 15_000


def compile_unit(routine: Routine, site: Site | None) -> Unit:
    inferences, work_left = Inferences(), _MAX_WORK
    while True:
        # Each loop parameter is taken to keep its first type, until a jump shows otherwise.
        known = len(inferences)
        out = Translator(Unit(routine, site), work_left, inferences)
        parameters = _resumption(out, site) if site else _procedure(out, routine)
        if len(inferences) == known:
            break
        work_left = out.work_left
    counts_turns = out.has_loops and not out.machine.counts_steps
    start = snippets.statements("turns = 0", 1, {}) if counts_turns else []
    code = snippets.statements(_FUNCTION.format(parameters), 1, {"body": start + out.body})
    exec(compile(ast.Module(code, []), "<compiled Scheme>", "exec"), out.namespace)
    out.unit.function = out.namespace["compiled"]
    return out.unit


def _check_inputs(out: Translator) -> None:
    """Check once the types that a loop would check at every turn, unless a guess has failed."""
    if out.unit.routine.deoptimisations:
        return
    for variable, term in out.variables.items():
        if variable.boxed or variable in out.inferences.unsteady:
            continue
        out.inputs[term.name] = variable
        if kind := out.inferences.needs.get(variable):
            test = intrinsics.guard_test(out, kind, term, expected=True)
            out.require(test, out.redo_line(is_guess=True))
            out.variables[variable] = term._replace(kind=kind)


def _resumption(out: Translator, site: Site) -> str:
    """Emit the rest of a procedure from a site, and return the function's parameters."""
    saved = site.routine.layout.remainder(site.point)[1]
    out.variables = {variable: out.new_variable() for variable in saved}
    if saved:
        out.emit("_, *saved = frame", saved=list(out.variables.values()))
    out.variables[RESULT] = Term(snippets.name("result"), None, "result")
    out.make_checkpoint(out.unit.root, None)
    _check_inputs(out)
    out.deliver(out.unit.root, Destination(0, returns=True))
    return "frame, result"


def _procedure(out: Translator, routine: Routine) -> str:
    """Emit a whole procedure, and return the function's parameters."""
    node = routine.layout.node
    homes = [out.new_variable() for _ in node.parameters]
    names = [str(home.name) for home in homes]
    if node.variadic:
        names[-1] = f"*{names[-1]}"
        out.namespace["rest_list"] = rest_list
        out.emit("rest = rest_list(machine, rest) if rest else NIL", rest=homes[-1])
    out.variables = {variable: out.new_variable() for variable in routine.layout.free}
    if routine.layout.free:
        out.emit("*free, = closure.free", free=list(out.variables.values()))
    if routine.layout.itself:
        out.variables[routine.layout.itself] = Term(snippets.name("closure"), None, "closure")
    suspension = f"return machine.suspend_call({', '.join(['closure', *names])})"
    if not any(parameter.boxed for parameter in node.parameters):
        out.variables.update(zip(node.parameters, homes, strict=True))
        out.make_checkpoint(node.body, None)
        _check_inputs(out)
        homes = [out.variables[parameter] for parameter in node.parameters]

    def turn() -> None:
        for parameter, home in zip(node.parameters, homes, strict=True):
            out.variables[parameter] = out.box(home) if parameter.boxed else home
        out.make_checkpoint(node.body, None)
        out.deliver(node.body, Destination(0, returns=True))

    nodes = (point.node for point in routine.layout.points.values())
    if again := next((each for each in nodes if calls.is_self_jump(out, each)), None):
        whole = OpenLoop(None, node.parameters, homes, set())
        loops.repeat(out, whole, out.site_of(again), turn, lambda: out.emit(suspension))
    else:
        turn()
    holes = {"suspension": snippets.statements(suspension, 1, {})}
    # Only a procedure that calls something can go deep.
    if out.machine.counts_steps:
        entry = _COUNT_CALL if out.makes_calls else loops.COUNT_STEP
    else:
        entry = _CHECK_DEPTH if out.makes_calls else ""
    out.body[:0] = snippets.statements(entry, 1, holes)
    return ", ".join(["closure", "depth", *names])
