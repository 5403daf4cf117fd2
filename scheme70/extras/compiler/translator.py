"""Translates the nodes of the core tree.

There are three ways to want a node: `value` gives a term, `deliver` sends the value to a
destination, and `condition` gives a Python test, in which `and`, `or` and `not` are Python's own
and need no variable. Any of them may first emit statements.
"""

import ast
from typing import NamedTuple

from scheme70.core.evaluator.primitives import Primitive
from scheme70.core.evaluator.routines import Closure, Routine
from scheme70.core.expander import tree
from scheme70.core.expander.tree import UNBOUND, Node
from scheme70.extras.compiler import calls, loops, snippets
from scheme70.extras.compiler.emitter import CannotInline, Emitter, assignment, or_pass
from scheme70.extras.compiler.terms import Destination, Facts, Term


class Condition(NamedTuple):
    """A Python test, and what is known once it has come out each way."""

    code: ast.expr
    if_true: Facts
    if_false: Facts


class Translator(Emitter):
    def value(self, node: Node) -> Term:
        self.work(1)
        match node:
            case tree.Local():
                return self._local(node.variable)
            case tree.Quote():
                return self.constant(self.linker.literal(node))
            case tree.Call():
                return calls.call(self, node) or self.constant(None)
            case tree.Global():
                return self._global(node.variable)
            case tree.Lambda():
                closure = self._closure(self._child(node))
                self._capture(closure, self._child(node))
                return closure
            case tree.Block():
                self._run_statements(node)
                return self.value(node.result)
            case tree.SetLocal() | tree.SetGlobal():
                self._store(node)
                self.make_checkpoint(node, self.constant(None))
                return self.constant(None)
        target = self.new_variable()
        destination = Destination(len(self.loops), target)
        self.deliver(node, destination)
        kinds = destination.kinds
        return target._replace(kind=kinds.pop() if len(kinds) == 1 else None)

    def deliver(self, node: Node, destination: Destination) -> None:
        match node:
            case tree.Call():
                if term := calls.call(self, node):
                    self.send(term, destination)
            case tree.If():
                self._branch(node, condition(self, node.test), node.then, destination)
            case tree.Or():
                first = self.hold(self.value(node.first))
                self._branch(node, truth_of(self, first), first, destination)
            case tree.Block():
                self._run_statements(node)
                self.deliver(node.result, destination)
            case tree.Loop():
                loops.loop(self, node, destination)
                self.make_checkpoint(node, destination.target or self.constant(None))
            case _:
                self.send(self.value(node), destination)

    def send(self, term: Term, destination: Destination) -> None:
        if destination.returns:
            self.emit("return value", value=term)
            return
        destination.kinds.add(self.kind_of(term))
        if destination.target:
            self.body.append(assignment(destination.target, term))
        elif not term.is_atom:
            self.emit("(value,)", value=term)  # It must still fail if it would.
        loops.leave(self, destination.level)

    def _branch(
        self, node: tree.If | tree.Or, test: Condition, then: Node | Term, destination: Destination
    ) -> None:
        blocks, has_effect = [], False
        for branch, facts in (then, test.if_true), (node.children()[-1], test.if_false):
            outside = self.open_block()
            self.facts = facts
            if isinstance(branch, Term):
                self.send(branch, destination)
            else:
                self.deliver(branch, destination)
            block, effect = self.close_block(outside)
            blocks.append(block)
            has_effect |= effect
        self.emit("if test: yes\nelse: no", test=test.code, yes=or_pass(blocks[0]), no=blocks[1])
        if has_effect:
            self.make_checkpoint(node, destination.target or self.constant(None))

    def _run_statements(self, node: tree.Block) -> None:
        for statement in node.statements:
            if isinstance(statement, tree.Bind):
                term, variable = self.value(statement.value), statement.variable
                self.variables[variable] = self.box(term) if variable.boxed else self.hold(term)
            elif isinstance(statement, tree.BindProcedures):
                routines = list(map(self._child, statement.procedures.values()))
                closures = list(map(self._closure, routines))
                self.variables.update(zip(statement.procedures, closures, strict=True))
                for closure, routine in zip(closures, routines, strict=True):
                    self._capture(closure, routine)
            else:
                self.deliver(statement, Destination(len(self.loops)))

    def _local(self, variable: tree.Variable) -> Term:
        term = self.variables[variable]
        if not variable.boxed:
            return term
        if variable.checked and (term.name, UNBOUND) not in self.facts:
            self.require_bound(term)
            self.facts |= {(str(term.name), UNBOUND)}
        return Term(self.code("box.value", box=term))

    def _global(self, variable: tree.GlobalVariable) -> Term:
        if (value := self.assume(variable)) is not UNBOUND:
            return self.constant(value)
        self.require_defined(variable)
        return Term(self.code("cell.value", cell=self.constant(self.linker.cell(variable))))

    def _store(self, node: tree.SetLocal | tree.SetGlobal) -> None:
        term = self.value(node.value)
        if isinstance(node, tree.SetLocal):
            self.emit("box.value = value", box=self.variables[node.variable], value=term)
        elif node.defines:
            linker, variable = self.constant(self.linker), self.constant(node.variable)
            self.emit("linker.define(name, value)", linker=linker, name=variable, value=term)
        else:
            self.require_defined(node.variable)
            cell = self.constant(self.linker.cell(node.variable))
            self.emit("cell.value = value", cell=cell, value=term)

    def _child(self, node: tree.Lambda) -> Routine:
        if self.is_inlining:
            raise CannotInline
        return self.unit.routine.child(node)

    def _closure(self, routine: Routine) -> Term:
        closure = self.new_variable(Closure)
        snippet = "new = Closure(); new.code = routine.code; new.routine = routine"
        self.emit(snippet, new=closure, routine=self.constant(routine))
        self.count_small_objects(routine.layout.closure_size)
        return closure

    def _capture(self, closure: Term, routine: Routine) -> None:
        self.work(len(routine.layout.free))
        free = [self.variables[variable] for variable in routine.layout.free]
        self.emit("new.free = (*free,)", new=closure, free=free)


def condition(out: Emitter, node: Node) -> Condition:
    match node:
        case tree.Call(operator=tree.Global(variable=variable), operands=[operand]):
            operator = variable.name == "not" and out.assume(variable)
            if isinstance(operator, Primitive) and operator.name() == "not":
                inner = condition(out, operand)
                return Condition(out.code("not x", x=inner.code), inner.if_false, inner.if_true)
        case tree.If(otherwise=tree.Quote(value=False)):
            return _joined(out, node, node.test, node.then, both=True)
        case tree.Or():
            return _joined(out, node, node.first, node.second, both=False)
    return truth_of(out, out.value(node))


def truth_of(out: Emitter, term: Term) -> Condition:
    if term.is_constant:
        code: ast.expr = snippets.literal(term.value is not False)
    else:
        code = term.code if term.kind is bool else out.code("x is not False", x=term)
    return Condition(code, out.facts, out.facts)


def _joined(out: Emitter, node: Node, first: Node, second: Node, *, both: bool) -> Condition:
    left = condition(out, first)
    outside = out.open_block()
    out.facts = left.if_true if both else left.if_false
    right = condition(out, second)
    names = out.names
    block, has_effect = out.close_block(outside)
    out.names = names
    steps = _as_expressions(out, block)
    if steps is None or has_effect:
        result = out.new_variable(bool)
        out.emit(
            "if left: block; result = right\nelse: result = False"
            if both
            else "if left: result = True\nelse: block; result = right",
            left=left.code,
            block=block,
            right=right.code,
            result=result,
        )
        if has_effect:
            out.make_checkpoint(node, result)
        code = result.code
    else:
        last = snippets.conjunction([*steps, right.code])
        code = out.code("x and y" if both else "x or y", x=left.code, y=last)
    if both:
        return Condition(code, right.if_true, left.if_false & right.if_false)
    return Condition(code, left.if_true & right.if_true, right.if_false)


def _as_expressions(out: Emitter, block: list[ast.stmt]) -> list[ast.expr] | None:
    """Return a true expression that does the work of each statement, if all are simple enough."""
    steps = []
    for statement in block:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                steps.append(out.code("(x := value) is x", x=snippets.name(name), value=value))
            case ast.If(test=ast.UnaryOp(operand=test), body=[ast.Raise()], orelse=[]):
                # An expression cannot `raise`. So this one causes an AttributeError, which
                # `recover` takes as a failed guard.
                steps.append(out.code("test or None.fails", statement.lineno, test=test))
            case _:
                return None
    return steps
