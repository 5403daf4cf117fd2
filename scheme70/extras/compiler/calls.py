"""Translates calls: into jumps, into the callee's own code, or into Python calls."""

from scheme70.core.evaluator.routines import Closure, Routine, Site
from scheme70.core.expander import tree
from scheme70.extras.compiler import intrinsics, loops, snippets
from scheme70.extras.compiler.emitter import CannotInline, Emitter, assignment
from scheme70.extras.compiler.recovery import CallLine
from scheme70.extras.compiler.terms import Term

_MAX_INLINED_SITES = 10
_MAX_INLINING_DEPTH = 4
# The conditional stops Python taking this for a method call, which is slower.
_CODE = "callee.code if 1 else 0"
_CALL = "code(callee, depth + 1, *rest)"


def call(out: Emitter, node: tree.Call) -> Term | None:
    """Return the call's value, or None if it has been returned or was a jump."""
    site = out.site_of(node)
    if isinstance(node.operator, tree.Global):
        out.require_defined(node.operator.variable)
    if label := node.jumps_to:
        loops.jump(out, label, _evaluate(out, node, site))
        return None
    *operands, operator = _evaluate(out, node, site)
    if operator.is_constant and (term := intrinsics.call(out, node, operator.value, operands)):
        return term
    callee = known_callee(out, node)
    if callee and (term := _inline(out, node, callee, operands)):
        return term
    if out.is_inlining:
        raise CannotInline
    if out.loops and out.loops[0].label is None and is_self_jump(out, node):
        loops.jump(out, None, operands)
        return None

    out.makes_calls = True
    procedure = out.hold(operator)
    line = out.new_line(CallLine(site, procedure, len(operands)))
    is_itself = callee is out.unit.routine and not out.unit.site
    function = snippets.name("compiled") if is_itself else out.code(_CODE, line, callee=procedure)
    code = out.code(_CALL, line, code=function, callee=procedure, depth=out.depth, rest=operands)
    if site.saves_no_frame:
        out.emit("return value", value=code)
        return None
    result = out.copy(Term(code))
    save = "machine.save_for_trace" if site.is_kept_for_trace else "save"
    template = f"if result is SUSPENDED: {save}(frame); return result"
    out.emit(template, result=result, frame=out.frame(site))
    out.make_checkpoint(node, result)
    return result


def _evaluate(out: Emitter, node: tree.Call, site: Site) -> list[Term]:
    """Return terms for the operands and the operator.

    An operand stays an expression, to be evaluated in the call itself, unless a later one has an
    effect. Then an assignment to a variable is inserted back where the operand stood.
    """
    terms, put_off = [], []
    for child, temporary in zip(node.children(), site.point.temporaries, strict=True):
        if child is node.operator and node.jumps_to:
            break
        terms.append(term := out.value(child))
        if temporary and not term.is_atom:
            term = out.new_variable(term.kind)
            put_off.append((len(terms) - 1, len(out.body), out.checkpoint, term))
        if temporary:
            out.variables[temporary] = term
    for index, position, checkpoint, held in reversed(put_off):
        if checkpoint is None or checkpoint is not out.checkpoint:
            out.body.insert(position, assignment(held, terms[index]))
            terms[index] = held
    return terms


def known_callee(out: Emitter, node: tree.Call) -> Routine | None:
    """Return the routine of the procedure that is called, if the call suits its parameters."""
    operator, routine = node.operator, None
    if isinstance(operator, tree.Local):
        routine = _routine_of(operator.variable.procedure, out.routines[-1])
    elif isinstance(operator, tree.Global):
        value = out.assume(operator.variable)
        routine = value.routine if type(value) is Closure else None
    if routine and not routine.layout.node.variadic:
        return routine if len(routine.layout.node.parameters) == len(node.operands) else None
    return None


def _routine_of(procedure: tree.Lambda | None, inner: Routine | None) -> Routine | None:
    """Return the routine of a local procedure, which stands in `inner` or in one around that."""
    while procedure and inner:
        if procedure in inner.layout.children:
            return inner.child(procedure)
        inner = inner.parent
    return None


def is_self_jump(out: Emitter, node: tree.Call | tree.Loop) -> bool:
    """Is this a tail call of the very closure that is running?"""
    routine = out.unit.routine
    if not (isinstance(node, tree.Call) and routine.layout.point_of(node).is_tail):
        return False
    if known_callee(out, node) is not routine or not out.site_of(node).saves_no_frame:
        return False
    # A global may hold another closure of the same routine.
    return isinstance(node.operator, tree.Local) or not routine.layout.free


def _inline(out: Emitter, node: tree.Call, callee: Routine, operands: list[Term]) -> Term | None:
    """Put a small procedure in place of its call, if it does nothing after its first effect.

    It then needs no frame: should it fail, the walker makes the call again. A call that must be
    counted as a step is never inlined.
    """
    if out.machine.counts_steps or callee.walker_entry is None or not callee.may_inline:
        return None
    if callee.layout.free or callee in out.routines:
        return None
    if len(callee.layout.points) > _MAX_INLINED_SITES or len(out.routines) > _MAX_INLINING_DEPTH:
        return None
    if callee.layout.itself in callee.layout.node.body.uses:
        return None
    outside = out.open_block()
    out.routines.append(callee)
    # The caller may be written inside the callee, and so have the same variables.
    variables, out.variables = out.variables, {}
    try:
        for parameter, term in zip(callee.layout.node.parameters, operands, strict=True):
            out.variables[parameter] = out.box(term) if parameter.boxed else out.hold(term)
        result = out.value(callee.layout.node.body)
    except CannotInline:
        out.close_block(outside)
        # Within another inlined procedure, the fault may be that one's.
        callee.may_inline = len(out.routines) > 2
        return None
    finally:
        out.routines.pop()
        out.variables = variables
    out.keep_block(outside)
    if out.checkpoint is None:
        result = out.hold(result)
        out.make_checkpoint(node, result)
    return result
