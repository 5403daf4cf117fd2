"""Translates calls of built-ins and of record procedures."""

import ast
import re
from functools import cache
from typing import Any, NamedTuple

from scheme70.builtins.records import RecordProcedure
from scheme70.core.evaluator.primitives import Declaration, Primitive
from scheme70.core.evaluator.routines import Site
from scheme70.core.evaluator.shortcuts import Shortcut, holds_for, operand_name
from scheme70.core.expander import tree
from scheme70.extras.compiler import snippets
from scheme70.extras.compiler.emitter import CannotInline, Emitter
from scheme70.extras.compiler.recovery import CallLine
from scheme70.extras.compiler.terms import Term
from scheme70.values import Value

# A procedure whose types have surprised the compiler this often gets code for any types.
_MAX_DEOPTIMISATIONS = 5
_MAX_CASES = 3


class _Guard(NamedTuple):
    """A check that an operand, by its position, has a type or passes a test of `x`.

    The word is the one that compilers use, and has nothing to do with Scheme's `guard`.
    """

    position: int
    need: type | str


def call(out: Emitter, node: tree.Call, operator: Value, operands: list[Term]) -> Term | None:
    """Return the call's value, or None if it must be an ordinary call."""
    if not isinstance(operator, Primitive | RecordProcedure):
        return None
    least, most = operator.arity()
    if len(operands) < least or (most is not None and len(operands) > most):
        return None
    if isinstance(operator, RecordProcedure):
        if operator.shortcut.operands and operator.shortcut.operands[0].test:
            operands = _require(out, operands, [_Guard(0, operator.instances)], None)
        case = operator.shortcut.watched() if out.machine.mode.is_watching else operator.shortcut
        return _take(out, node, case, operands, Instance=out.constant(operator.instances))

    site = out.site_of(node)
    cases = {
        number: (case, guards)
        for number, case in enumerate(operator.shortcuts(len(operands)))
        if (guards := _guards(out, case, operands)) is not None
    }
    for case, guards in cases.values():
        if not guards:
            return _take(out, node, case, operands)
    if (
        cases
        and not site.is_polymorphic
        and out.unit.routine.deoptimisations < _MAX_DEOPTIMISATIONS
    ):
        case, guards = cases.get(site.case) or next(iter(cases.values()))
        return _take(out, node, case, _require(out, operands, guards, site))
    if operator.declaration.is_control:
        return None
    if operator.name() == "error" and out.is_inlining:
        out.require(snippets.literal(False), out.redo_line())
        return out.constant(None)
    # The case that the walker last saw comes first.
    likeliest = sorted(cases, key=lambda number: number != site.case)[:_MAX_CASES]
    return _any_case(out, node, operator, operands, [cases[number] for number in likeliest])


def _guards(out: Emitter, case: Shortcut, operands: list[Term]) -> list[_Guard] | None:
    """Return what must still be checked before taking a shortcut, or None if it cannot apply."""
    guards = []
    for position, (need, term) in enumerate(zip(case.operands, operands, strict=True)):
        kind = out.kind_of(term)
        if term.is_constant:
            if not holds_for(need, term.value):
                return None
        elif need.kind and kind and kind is not need.kind:
            return None
        else:
            needs = [None if kind else need.kind, need.test, need.limited_test]
            unknown = [each for each in needs if each and (term.name, each) not in out.facts]
            guards += [_Guard(position, each) for each in unknown]
    return guards


def guard_test(out: Emitter, need: type | str, term: Term, *, expected: bool) -> ast.expr:
    if isinstance(need, str):
        return out.code(need, x=term)
    if need.__subclasses__() and need not in (int, float, str, list, bytearray):
        return out.code("isinstance(x, kind)", x=term, kind=out.constant(need))
    # Python reads `__class__` faster, but only for as long as the type stays the same.
    snippet = "x.__class__ is kind" if expected else "type(x) is kind"
    return out.code(snippet, x=term, kind=out.constant(need))


def _require(
    out: Emitter, operands: list[Term], guards: list[_Guard], guessed: Site | None
) -> list[Term]:
    """Emit the guards. One that fails is an error, or else a wrong guess about the site."""
    operands = operands.copy()
    for position, need in guards:
        term = operands[position] = out.hold(operands[position])
        if (term.name, need) not in out.facts and term.kind is not need:
            line = out.redo_line(guessed, is_guess=bool(guessed))
            out.require(guard_test(out, need, term, expected=True), line)
            if guessed and out.loops and isinstance(need, type) and term.name in out.inputs:
                out.inferences.needs.setdefault(out.inputs[term.name], need)
            if term.name:
                out.facts |= {(term.name, need)}
    return operands


@cache
def _uses_once(case: Shortcut, name: str) -> bool:
    """Does the shortcut always evaluate the operand exactly once?"""
    text = f"{case.effect or ''} {case.value}"
    may_skip = re.search(r" (and|or|if) |[<=>] b [<=>]", text)
    return not may_skip and len(re.findall(rf"(?<![.\w]){name}\b", text)) == 1


def _holes(out: Emitter, case: Shortcut, operands: list[Term]) -> dict[str, Any]:
    # Python would work out an operation on literals alone, and warn about what it then saw.
    literals = not all(term.is_constant for term in operands)
    holes: dict[str, Any] = {}
    for position, (need, term) in enumerate(zip(case.operands, operands, strict=True)):
        name = operand_name(position)
        if literals and term.is_constant and need.kind in (int, float, str):
            holes[name] = snippets.literal(term.value)
        else:
            holes[name] = term if _uses_once(case, name) else out.hold(term)
    return holes


def _take(
    out: Emitter, node: tree.Call, case: Shortcut, operands: list[Term], **extras: Term
) -> Term:
    """Return the value of a shortcut whose guards have passed."""
    holes = _holes(out, case, operands) | extras
    line = out.redo_line()
    if case.value == "new":
        new = out.new_variable(case.result)
        out.emit(str(case.effect), line, new=new, **holes)
        out.count_small_objects(case.small_objects)
        return new
    if case.effect:
        out.emit(case.effect, line, **holes)
        out.make_checkpoint(node, out.constant(None))
        return out.constant(None)
    out.count_small_objects(case.small_objects)
    return Term(out.code(case.value, line, **holes), case.result)


def _any_case(
    out: Emitter,
    node: tree.Call,
    primitive: Primitive,
    operands: list[Term],
    cases: list[tuple[Shortcut, list[_Guard]]],
) -> Term:
    """Try each shortcut, and failing them call the built-in's Python function."""
    declaration, site = primitive.declaration, out.site_of(node)
    # Doing it again must not be noticed, and a meter would notice.
    is_pure = declaration.is_pure and not out.machine.counts_steps
    if out.is_inlining and not is_pure:
        raise CannotInline
    if cases:
        operands = list(map(out.hold, operands))
    operands = _require(out, operands, _checks(declaration, len(operands)), None)
    if declaration.is_mutator and out.machine.mode.is_watching:
        operands[0] = out.hold(operands[0])
        out.emit("machine.note_change(a)", a=operands[0])
    if is_pure:
        line = out.redo_line(site)
    else:
        line = out.new_line(CallLine(site, out.constant(primitive), len(operands), declaration))
    context = [out.constant(getattr(primitive, name)) for name in declaration.context]
    function = out.constant(declaration.function)
    code = out.code("function(*arguments)", line, function=function, arguments=context + operands)
    kind = bool if cases and cases[0][0].result is bool else declaration.result
    if cases and cases[0][0].effect:
        case, guards = cases[0]
        outside = out.open_block()
        out.emit(str(case.effect), out.redo_line(), **_holes(out, case, operands))
        effect, _ = out.close_block(outside)
        test = _passes(out, guards, operands)
        out.emit("if test: effect\nelse: (call,)", test=test, effect=effect, call=code)
        out.make_checkpoint(node, out.constant(None))
        return out.constant(None)
    for case, guards in reversed(cases):
        value = out.code(case.value, out.redo_line(), **_holes(out, case, operands))
        test = _passes(out, guards, operands)
        code = out.code("value if test else other", value=value, test=test, other=code)
    if is_pure:
        return Term(code, kind)
    result = out.copy(Term(code, kind))
    out.make_checkpoint(node, result)
    return result


def _passes(out: Emitter, guards: list[_Guard], operands: list[Term]) -> ast.expr:
    tests = [guard_test(out, need, operands[position], expected=False) for position, need in guards]
    return snippets.conjunction(tests)


def _checks(declaration: Declaration, count: int) -> list[_Guard]:
    """Return the guards that the declaration's annotations stand for."""
    guards = []
    for position in range(count):
        if check := declaration.parameters[min(position, len(declaration.parameters) - 1)].check:
            # A vector that a fork has inherited may be of a subclass.
            kind = "isinstance(x, list)" if check.kind is list else check.kind
            guards += [_Guard(position, need) for need in (kind, check.test) if need]
    return guards
