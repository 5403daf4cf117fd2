"""Finds mistakes in a script without running it.

The script is read and expanded as usual, in a throwaway copy of the interpreter, but each piece of
code is looked at in place of being run. Names are judged only at the end, when all the definitions
are known. A finding must be real, so wherever the script could do something that cannot be
foreseen, such as define a name by `eval`, the checker says nothing about its globals.
"""

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scheme70 import optional
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.machine import Run
from scheme70.core.evaluator.parameters import extended
from scheme70.core.evaluator.raising import Raised, check_call
from scheme70.core.evaluator.routines import Closure, Routine
from scheme70.core.expander import tree
from scheme70.core.expander.expander import tested_variable
from scheme70.core.expander.tree import GlobalVariable, Node, TopLevel
from scheme70.core.loading import programs
from scheme70.core.loading.bundled import BundledVariable, builtin_variable
from scheme70.core.loading.programs import Role
from scheme70.core.loading.sources import ProgramSource
from scheme70.core.loading.state import State
from scheme70.core.loading.store import MAIN
from scheme70.core.loading.top_levels import Environment
from scheme70.embedding.engine import Engine
from scheme70.embedding.reports import explained, report
from scheme70.errors import Abort, LimitExceeded, SchemeError
from scheme70.extras.check.folding import Examiner
from scheme70.extras.check.stand_ins import ForgivingExpander, signature_of
from scheme70.limits import Limits
from scheme70.source import Span
from scheme70.values import Procedure, String, Value

_MAX_FINDINGS = 500
_MAX_HINTS = 50
_Key = tuple[TopLevel, object]


def check(
    engine: Engine, name: str, text: str | None = None, *, limits: Limits | None = None
) -> list[SchemeError]:
    """Return the findings in a text, or with none in the file of that name.

    `limits` replaces the interpreter's. If one is exceeded, that is the last finding.
    """
    findings: list[SchemeError] = []

    def check_in_a_copy() -> None:
        with engine.scratch() as scratch:
            checker = _Checker(scratch, engine.state)
            # The copy works on the account of this call, which may be nested in another.
            engine.machine.close_account()
            budget = engine.machine.budget
            scratch.machine.interrupts = budget.interrupts
            if engine.machine.is_limited:
                scratch.state.store.count_everything()
            try:
                scratch.advance(Run((checker.run, (name, text)), budget, None))
            finally:
                findings.extend(checker.in_order())

    try:
        engine.perform(check_in_a_copy, limits=limits)
    except LimitExceeded as error:
        findings.append(error)
    return findings


class _Context(NamedTuple):
    """Where some code stands."""

    #: The number of the top-level piece of code that it is in.
    piece: int
    #: The procedures around it, from the outermost inwards.
    within: tuple[tree.Lambda, ...] = ()
    #: True among the operands of an unbound name, which may be some other Scheme's keyword.
    may_be_syntax: bool = False


class _Use(NamedTuple):
    """A global that some code mentions, and the call that it is the operator of, if any."""

    node: tree.Global | tree.SetGlobal
    call: tree.Call | None
    context: _Context


class _Checker:
    def __init__(self, scratch: Engine, real: State) -> None:
        self.engine, self.state, self.real = scratch, scratch.state, real
        self.expander = ForgivingExpander(self.state, real)
        self.findings: list[SchemeError] = []
        #: The files that have been read, in order.
        self.files: dict[str, ProgramSource] = {}
        self.pieces = 0
        #: For each global, the pieces that define it, with the code of its value.
        self.definitions: dict[_Key, list[tuple[int, Node]]] = {}
        self.assigned: set[_Key] = set()
        self.uses: list[_Use] = []
        self.local_procedures: dict[tree.Variable, tree.Lambda] = {}
        #: Forms whose meaning depends on whether the script goes on to define their operator.
        self.undecided: list[tuple[tree.If | tree.Call, GlobalVariable, _Context]] = []
        #: The first piece that could define any name at all.
        self.unforeseeable_from: int | None = None
        self.writes_files = False
        #: The globals that are known not to lead to `eval` or `load`.
        self.harmless: set[_Key] = set()
        self.layouts: dict[tree.Lambda, Layout] = {}

    def run(self, name: str, text: str | None) -> None:
        try:
            self._read(name, text)
        except SchemeError as error:
            self._note(error)
        unknown_calls = []
        for node, variable, context in self.undecided:
            origin = self._origin(variable)
            if isinstance(node, tree.If):
                chosen = node.then if _key(variable) in self.definitions else node.otherwise
                self._walk(chosen, context)
            elif _key(origin) in self.definitions or self._has(origin):
                self._walk(tree.Block(node.operands, tree.Quote(None)), context)
            else:
                unknown_calls.append((node, variable, context._replace(may_be_syntax=True)))
        for node, variable, context in unknown_calls:
            if self._is_foreseeable(variable, context):
                self._walk(tree.Block(node.operands, tree.Quote(None)), context)
        for use in self.uses:
            self.state.machine.spend(5)
            self._judge(use)
        clashes = self.expander.clashes
        # A program may rely on folding, so only a person is told where it seems to be a mistake.
        if self.real.session:
            clashes += Examiner().mistakes(self.real, self.files.values())
        for clash in clashes:
            self._note(clash)

    def in_order(self) -> list[SchemeError]:
        # A macro may repeat one of its operands, and with it a mistake.
        distinct = {(each.location, each.message): each for each in self.findings}
        ranks = {file: rank for rank, file in enumerate(self.files)}

        def place(error: SchemeError) -> tuple[int | str, ...]:
            return (ranks.get(at.file, len(ranks)), *at[:3]) if (at := error.location) else (-1,)

        return sorted(distinct.values(), key=place)

    def _note(self, error: SchemeError, span: Span | None = None) -> None:
        if isinstance(error, Abort):
            raise error
        if len(self.findings) >= _MAX_FINDINGS:
            return
        machine = self.state.machine
        machine.spend(100 + (len(span[0].text) >> 10 if span else 0))
        self.expander.place(error, span)
        if len(self.findings) < _MAX_HINTS:
            explained(error, self.state, (), machine.budget)
        self.findings.append(error := report(self.engine, Raised.of(error), machine.budget))
        error._engine = error._raised = None
        # Wording an error takes longer than its steps suggest, so this looks at the clock.
        machine.settle()

    # ---- Reading ----

    def _read(self, name: str, text: str | None) -> None:
        state, run = self.state, self.state.machine.run
        source = programs.program_source(
            state, name, state.read_text(name) if text is None else text, is_file=text is None
        )
        self.files[name] = source
        outside, run.extent = run.extent, extended(state.machine, [(state.origin, source)])
        try:
            role = Role.ENTRY if len(self.files) == 1 else Role.LOADED
            for node, _ in programs.code_of(state, source, MAIN, role):
                self.pieces += 1
                while self.expander.transformers:
                    self._walk(self.expander.transformers.pop(), _Context(self.pieces))
                self._walk(node, _Context(self.pieces))
                if self.expander.is_unforeseeable:
                    self._expect_anything(self.pieces)
        except SchemeError as error:
            # The rest of the text cannot be read, and may define any name that it mentions.
            self._note(error)
            self.expander.doubt_the_rest(source)
        finally:
            run.extent = outside

    def _expect_anything(self, piece: int) -> None:
        self.unforeseeable_from = min(self.unforeseeable_from or piece, piece)

    def _walk(self, root: Node, outer: _Context) -> None:
        pending: list[tuple[Node, _Context]] = [(root, outer)]
        while pending:
            node, context = pending.pop()
            self.state.machine.spend(1)
            inside = _parts(node)
            match node:
                case tree.Lambda(runs_once=False):
                    context = context._replace(within=(*context.within[-20:], node))
                case tree.If() if variable := tested_variable(node):
                    self.undecided.append((node, variable, context))
                    continue
                case tree.Call(operator=tree.Global(variable=variable) as operator):
                    self._use(_Use(operator, node, context), is_certain=node is root)
                    if not (context.may_be_syntax or self._has(variable)):
                        self.undecided.append((node, variable, context))
                        continue
                    inside = node.operands
                case _:
                    self._look_at(node, context)
            pending += [(child, context) for child in reversed(inside)]

    def _look_at(self, node: Node, context: _Context) -> None:
        match node:
            case tree.Global():
                self._use(_Use(node, None, context), is_certain=False)
            case tree.SetGlobal(defines=True):
                earlier = self.definitions.setdefault(_key(node.variable), [])
                earlier.append((context.piece, node.value))
                self.state.store.define(node.variable, None)
            case tree.SetGlobal():
                self.assigned.add(_key(self._origin(node.variable)))
                self.uses.append(_Use(node, None, context))
            case tree.Bind(value=tree.Lambda() as procedure):
                self.local_procedures[node.variable] = procedure
            case tree.Loop():
                # They have just been bound to their first values, but each turn gives them others.
                for parameter in node.parameters:
                    self.local_procedures.pop(parameter, None)
            case _ if context.may_be_syntax:
                pass
            case tree.Quote(value=SchemeError() as error):
                self._note(error._copy())
            case tree.Call(operator=tree.Local(variable=local)) if not local.boxed:
                if known := local.procedure or self.local_procedures.get(local):
                    self._check_call([signature_of(local.name, known)], node)
            case tree.Call(operator=tree.Lambda() as procedure):
                self._check_call([signature_of("procedure", procedure)], node)
            case tree.Call(operator=tree.Quote(value=value)):
                if not isinstance(value, SchemeError | None):
                    self._check_call([value], node)

    def _has(self, variable: GlobalVariable) -> bool:
        if isinstance(variable, BundledVariable):
            return True
        return self.state.store.environment(variable.top_level).has(variable.key)

    def _use(self, use: _Use, *, is_certain: bool) -> None:
        """Record a use, and take account of it at once if it is a built-in that brings in code."""
        self.uses.append(use)
        origin, call = self._origin(use.node.variable), use.call
        if not isinstance(origin, BundledVariable):
            if self._may_bring_in_code(origin):
                self._expect_anything(use.context.piece)
            return
        self.writes_files |= "output" in origin.name and "file" in origin.name
        if origin is builtin_variable("eval"):
            self._expect_anything(use.context.piece)
        if origin is not builtin_variable("load"):
            return
        match call:
            case tree.Call(operands=[tree.Quote(value=String() as name)]) if not self.writes_files:
                try:
                    path = self.state.find_program(str(name))
                    if os.path.realpath(path) not in map(os.path.realpath, self.files):
                        self._read(path, None)
                    return
                except SchemeError as error:
                    if is_certain or isinstance(error, Abort):
                        self._note(error, call.span if call else None)
        self._expect_anything(use.context.piece)

    def _may_bring_in_code(self, variable: GlobalVariable) -> bool:
        """Is it a procedure that the interpreter had already, which leads to `eval` or `load`?"""
        if _key(variable) in self.harmless or _key(variable) in self.definitions:
            return False
        dynamic = [builtin_variable(name) for name in ("eval", "load")]
        pending: list[Node] = [tree.Global(variable, None)]
        seen = set()
        while pending:
            self.state.machine.spend(1)
            pending += _parts(node := pending.pop())
            if type(node) is not tree.Global:
                continue
            if (variable := self._origin(node.variable)) in dynamic:
                return True
            key = _key(variable)
            if isinstance(variable, BundledVariable) or key in seen or key in self.harmless:
                continue
            seen.add(key)
            real = self._real_home(variable)
            if real and isinstance(value := real.cell(variable.key).value, Procedure):
                if any(value is self.real.store.cell(each).value for each in dynamic):
                    return True
                if type(value) is Closure:
                    pending.append(value.routine.layout.node)
        self.harmless |= seen
        return False

    # ---- Judging ----

    def _origin(self, variable: GlobalVariable) -> GlobalVariable:
        """Return the variable that an imported one stands for."""
        while not isinstance(variable, BundledVariable):
            environment = self.state.store.environment(variable.top_level)
            if variable.key in environment.definitions:
                break
            if not (imported := environment.imported_variable(variable.key)):
                break
            variable = imported
        return variable

    def _is_foreseeable(self, variable: GlobalVariable, context: _Context) -> bool:
        limit = self.unforeseeable_from
        if limit and (context.within or context.piece >= limit):
            return False
        return variable.name not in self.expander.maybe_defined

    def _judge(self, use: _Use) -> None:
        variable = self._origin(use.node.variable)
        if not self._is_foreseeable(variable, use.context):
            return
        values = list(self._possible_values(variable, use.context))
        if not values:
            self._note_unbound(use)
        is_known = values and None not in values and _key(variable) not in self.assigned
        if is_known and use.call and not use.context.may_be_syntax:
            self._check_call(values, use.call)

    def _possible_values(self, variable: GlobalVariable, context: _Context) -> Iterator[Value]:
        """Yield what the variable could be when a use runs, with None for what is unknown."""
        definitions = self.definitions.get(_key(variable), [])
        self.state.machine.spend(len(definitions))
        # Code in a procedure runs after its own piece has, and perhaps after any later one.
        done = context.piece + bool(context.within)
        earlier = [value for piece, value in definitions if piece < done]
        same = [value for piece, value in definitions if piece == context.piece]
        later = [value for piece, value in definitions if piece >= done]
        now = self._value_now(variable)
        if not context.within and (earlier or now is not tree.UNBOUND):
            later = []
        for value in *earlier[-1:], *same, *later:
            yield signature_of(variable.name, value)
        # Unless its piece only makes procedures, the use may run before a definition there does.
        if not (earlier and all(type(each) is tree.Lambda for each in same)):
            yield from (signature_of(variable.name, value) for value in earlier)
            if now is not tree.UNBOUND:
                yield now if isinstance(now, Procedure) else None

    def _value_now(self, variable: GlobalVariable) -> Value:
        """Return what the variable held before the script, or took from an import."""
        store = self.state.store
        if isinstance(variable, BundledVariable):
            if not variable.entry:
                return self.real.store.cell(variable).value
            if not (layout := variable.layout()).node.runs_once:
                return Routine(layout, store).closure()
            # Unless it is just another name, it would have to be run to find its value.
            body = layout.node.body
            return self._value_now(body.variable) if isinstance(body, tree.Global) else None
        environment = store.environment(variable.top_level)
        if real := self._real_home(variable):
            return None if real.is_assigned(variable.key) else real.cell(variable.key).value
        if imported := environment.imported_variable(variable.key):
            return None if _key(imported) in self.definitions else self._value_now(imported)
        return tree.UNBOUND

    def _real_home(self, variable: GlobalVariable) -> Environment | None:
        """Return where the interpreter itself has a definition of the variable, if it has one."""
        top_level = variable.top_level
        if top_level.first_environment is self.state.store.environment(top_level):
            return None  # The script made that top level.
        real = self.real.store.environment(top_level)
        return real if variable.key in real.definitions else None

    def _check_call(self, procedures: list[Value], call: tree.Call) -> None:
        """Note an error if none of the procedures would accept the call."""
        for procedure in procedures:
            try:
                return check_call(procedure, len(call.operands), call)
            except SchemeError as error:
                refusal = error
        self._note(refusal, call.span)

    def _note_unbound(self, use: _Use) -> None:
        variable, hint, layout = use.node.variable, None, None
        if len(self.findings) < _MAX_HINTS and (hints := optional.find("hints")):
            self.state.machine.spend(200)
            for procedure in use.context.within:
                if procedure not in self.layouts:
                    self.layouts[procedure] = Layout(procedure, layout)
                    self.layouts[procedure].lay_out()
                layout = self.layouts[procedure]
            hint = hints.suggestion(self.state, variable, layout)
        error = SchemeError(f"unbound variable: {variable.name[:200]}", hint=hint)
        self._note(error, use.node.span)


def _key(variable: GlobalVariable) -> _Key:
    return variable.top_level, variable.key


def _parts(node: Node) -> Sequence[Node]:
    return [node.body] if type(node) is tree.Lambda else node.children()
