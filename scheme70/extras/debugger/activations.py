"""One call of a procedure, as a person sees it: its place, and the variables in scope there."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from scheme70.core.evaluator.layout import CLOSURE_SLOT, Layout, Slots, path_to
from scheme70.core.evaluator.routines import Place, Routine
from scheme70.core.expander import tree
from scheme70.core.expander.bodies import Entry, defined_value, scan
from scheme70.core.expander.expander import Expander, block
from scheme70.core.expander.scopes import Scope
from scheme70.core.expander.steps import finish
from scheme70.core.expander.tree import UNBOUND, Node, Variable
from scheme70.core.loading.sources import ProgramSource, read_forms
from scheme70.core.loading.state import State
from scheme70.errors import SchemeError
from scheme70.extras.tolerant import tokens
from scheme70.source import Location, Source, Span, is_users
from scheme70.values import Symbol, Value


def span_of(node: Node) -> Span | None:
    """Return where the user wrote an expression, or the use of the macro that did."""
    return node.origin[0] if hasattr(node, "origin") and is_users(node.origin[0]) else None


class LocalVariable:
    """A variable of a stopped call. Code that is typed at the stop has this for its box."""

    def __init__(self, variable: Variable, holder: "Activation | None") -> None:
        self.variable, self.holder = variable, holder

    @property
    def value(self) -> Value:
        if not self.holder:
            return UNBOUND
        held = self.holder.slots[self.holder.routine.layout.slot(self.variable)]
        return held.value if self.variable.boxed else held

    @value.setter
    def value(self, value: Value) -> None:
        assert self.holder
        slots, slot = self.holder.slots, self.holder.routine.layout.slot(self.variable)
        if self.variable.boxed:
            slots[slot].value = value
        else:
            slots[slot] = value

    @property
    def excuse(self) -> str:
        """Why it has no value to show, or "" if it has one."""
        if self.variable.loop_parameters is not None:
            return "runs as a loop, so it has no value"
        if self.holder:
            return "has no value yet" if self.value is UNBOUND else ""
        return "was not kept by this procedure, which does not use it"


def _binds(layout: Layout, variable: Variable) -> bool:
    return variable in layout.slots and variable not in (*layout.free, layout.itself)


class Activation(Place):
    """A call that has got as far as a node. It travels among an error's places, but is in none."""

    def __init__(self, routine: Routine, node: Node, slots: Slots) -> None:
        self.routine, self.span, self.node, self.slots = routine, None, node, slots
        self.name = routine.layout.name

    @cached_property
    def origin(self) -> tuple[Span, Scope] | None:
        """That of the node, or if the expander made the node up, that of the first within it."""
        pending = [self.node]
        while pending and not span_of(pending[-1]):
            pending += reversed(pending.pop().children())
        return pending[-1].origin if pending else None

    @property
    def place(self) -> Span:
        assert self.origin
        return getattr(self.node, "span", None) or self.origin[0]

    @property
    def location(self) -> Location:
        source, start, end = self.place
        return source.locate(start, end)

    def _bound(self) -> list[Variable]:
        """Return the variables whose slots are filled, from the innermost outwards."""
        layout = self.routine.layout
        path, bound = path_to(self.node, layout.node.body), [*tree.bound_by(self.node)]
        while path:
            parent, index, path = path
            for earlier in reversed(parent.children()[:index]):
                bound += tree.bound_by(earlier)
        return [*bound, *layout.node.parameters, *layout.free, *filter(None, [layout.itself])]

    def _surroundings(self) -> Iterator["Activation"]:
        """Yield this call, the one that made its closure if that was watched, and so on."""
        call: Any = self
        while call:
            yield call
            call = getattr(call.slots[CLOSURE_SLOT], "made_in", None)

    @cached_property
    def variables(self) -> dict[str, LocalVariable]:
        """The user's variables by name, from the outermost inwards. A macro's have aliases."""
        assert self.origin
        calls, holders = list(self._surroundings()), dict[Variable, Activation]()
        for call in calls:
            holders |= {variable: call for variable in call._bound() if variable not in holders}
        laid_out = {variable for call in calls for variable in call.routine.layout.slots}
        found: dict[str, LocalVariable] = {}
        scope = self.origin[1]
        while scope.parent:
            for name, variable in scope.bindings.items():
                if not (isinstance(name, Symbol) and isinstance(variable, Variable)):
                    continue
                if variable not in holders and variable in laid_out:
                    # The scope of a `let*` or a body also has the variables that are yet to come.
                    earlier = (each for each in holders if each.name == name.name)
                    if (variable := next(earlier, variable)) not in holders:
                        continue
                found.setdefault(name.name, LocalVariable(variable, holders.get(variable)))
            scope = scope.parent
        return dict(sorted(found.items(), key=lambda item: item[1].variable.serial))

    @property
    def folds_case(self) -> bool:
        source, _, _ = self.place
        return isinstance(source, ProgramSource) and source.fold_case

    def variable(self, written: str) -> LocalVariable | None:
        folded = written.casefold() if self.folds_case else written
        return self.variables.get(written) or self.variables.get(folded)

    def spelling(self, variable: Variable) -> str:
        """Return a variable's name as it first stands in the procedure that binds it."""
        layout = self.routine.layout
        while layout.parent and not _binds(layout, variable):
            layout = layout.parent
        source, start, end = layout.node.span or span_of(layout.node.body) or self.place
        words = (token.text for token in tokens(source.text[start:end]) if self.folds_case)
        return next((word for word in words if word.casefold() == variable.name), variable.name)

    def _may_set(self, variable: Variable) -> bool:
        """A variable that the program never assigns is copied into the closures that can see it."""
        layout = self.routine.layout
        is_copied = any(variable in child.uses for child in layout.children)
        return variable.boxed or (_binds(layout, variable) and not is_copied)

    def start(self, state: State, entry: Source) -> Value:
        """Make an entry, with this call's variables in scope, the program of the current run."""
        assert self.origin
        scope, boxes = Scope(top := Scope(self.origin[1].top_level)), {}
        for name, local in self.variables.items():
            # Expanding changes a variable, so the program's own must stay out of it.
            stand_in = Variable(name)
            stand_in.checked, boxes[stand_in] = True, local
            scope.bind(Symbol(name), stand_in)
            if self.folds_case:  # A directive may have kept the case of this one.
                scope.bindings.setdefault(Symbol(name.casefold()), stand_in)
        source = ProgramSource(entry.name, entry.text, self.folds_case)
        source.first_line, source.first_column = entry.first_line, entry.first_column
        nodes = [tree.Quote(None), *_expanded(state, source, scope, top)]
        for stand_in, local in boxes.items():
            if (stand_in.references or stand_in.assigned) and local.excuse:
                raise SchemeError(f"{stand_in.name} {local.excuse}")
            if stand_in.assigned and not self._may_set(local.variable):
                message = f"{stand_in.name} cannot be set here, because a closure has a copy of it"
                raise SchemeError(message)
        layout = Layout(tree.thunk(block(nodes[:-1], nodes[-1]), runs_once=True))
        closure = Routine(layout, state.store).closure()
        closure.free = tuple(boxes[each] for each in layout.free)
        return state.machine.suspend_call(closure)


def _expanded(state: State, source: ProgramSource, scope: Scope, top: Scope) -> Iterator[Node]:
    """Yield the code of each form. What it defines is global, though its value sees the scope."""
    expander: Expander = state.expander
    for written in read_forms(source.scanner(state.machine)):
        form, keyword = expander.unwrap_macros(written, scope)
        may_define = keyword and keyword.name in ("define", "define-syntax", "begin")
        entries = scan(expander, [form], top) if may_define else [(Entry(None, form, top), "")]
        for (target, part, _), name in entries:
            if isinstance(target, tree.GlobalVariable):
                value = finish(defined_value(expander, part, scope))
                yield tree.SetGlobal(target, value, part.span, defines=True)
            elif name != "define-syntax":
                yield finish(expander.expand(part, scope))
