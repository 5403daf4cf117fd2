"""Runs the user's procedures on the tree walker, with a look at each expression.

While the debugger is attached nothing is compiled, and each procedure's body is that of a *twin*:
a routine for the same code, whose runners are wrapped, and whose frames keep all their slots.

To stop is to suspend. The waiting calls save their frames as they do for `call/cc`, and the user is
asked what to do with Python's stack empty. Then the remainder of the procedure is run. So tail
calls, continuations and deep recursion need nothing more.

Each call gets a serial number, and a caller's is less than its callee's. The program stops at the
next expression in a call whose number is within the `horizon`, which is all that tells `step`,
`next` and `finish` apart. That holds however a call is left, even by a jump.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import count
from time import monotonic
from typing import NamedTuple, Protocol

from scheme70.core.evaluator import walker
from scheme70.core.evaluator.continuations import HANDLING
from scheme70.core.evaluator.frames import Frame, Frames, Resumer, each_frame, linked
from scheme70.core.evaluator.layout import (
    CLOSURE_SLOT,
    DEPTH_SLOT,
    RESULT_SLOT,
    Point,
    Runner,
    Slots,
    path_to,
)
from scheme70.core.evaluator.machine import IDLE, SUSPENDED, Extent
from scheme70.core.evaluator.raising import ErrorObject, Raised
from scheme70.core.evaluator.routines import Routine, Site
from scheme70.core.expander import tree
from scheme70.core.expander.tree import Call, Lambda, Node
from scheme70.core.loading.state import State
from scheme70.errors import Exit, Interrupted
from scheme70.extras.debugger.activations import Activation, span_of
from scheme70.limits import NEVER, Budget, Limits
from scheme70.source import Location, Source, Span, locate
from scheme70.values import Value

#: A twin's call has these extra slots, before that of the result.
_SERIAL_SLOT, _LINE_SLOT = -3, -2
# Wrapped runners need more of Python's stack than the machine keeps in reserve.
_MAX_DEPTH = 150
_serials = count(1)


class Stop(NamedTuple):
    #: The calls that are under way, from the innermost outwards. There may be millions.
    calls: Iterator[Activation]
    #: True if the innermost one's expression has just given its value.
    is_return: bool = False
    raised: Raised | None = None


class User(Protocol):
    def converse(self, stop: Stop) -> tuple[str, Activation]:
        """Return "step", "next", "finish" or "continue", and the call that it is meant for."""

    def show_value(self, subject: Span | str, value: Value) -> None:
        """Show what an expression gave, or a procedure of that name."""


class Debugger:
    def __init__(self, state: State, user: User) -> None:
        self.state, self.machine, self.user = state, state.machine, user
        #: The breakpoints: procedures' names with their case folded, and files with lines.
        self.names: set[str] = set()
        self.lines: set[tuple[str, int]] = set()
        #: False while a program is stopped, so that what is typed there runs freely.
        self.is_running = False
        self.horizon = 0
        # The latest stop's run, call and node, and the nodes that are being stepped over.
        self._run, self._serial, self._node = IDLE, 0, tree.Node()
        self._passed: set[Node] = set()
        self._is_free = False
        #: The frame beneath the call that is to be finished, and what to call its value.
        self._marker: Frame | None = None
        self._subject: Span | str = ""
        self._shown: Value = None

    @contextmanager
    def attached(self, is_stepping: bool) -> Iterator[None]:
        store, machine = self.state.store, self.machine
        try:
            store.watcher, machine.on_failure = self._watch, self._fail
            store.link_again()
            self.is_running, self._is_free, self._serial = True, False, 0
            self.horizon = NEVER if is_stepping else 0
            yield
        finally:
            self.is_running, self.horizon, self._marker, self._run = False, 0, None, IDLE
            store.watcher = machine.on_failure = None
            store.link_again()

    def _watch(self, routine: Routine) -> None:
        if not routine.layout.is_bundled:
            routine.body = _Twin(routine, self).enter

    def evaluate(self, call: Activation, entry: Source) -> Value:
        """What is typed at a stop sees the program's parameters, but prints to the screen."""
        parameters = self._run.extent.parameters.copy()
        parameters.pop(self.state.output, None)
        run = self.machine.run
        run.initial_extent = run.extent = Extent(None, None, parameters)
        return call.start(self.state, entry)

    # ---- When to stop ----

    def has_breakpoint(self, place: Location | None) -> bool:
        """A file may be named by any path to it, or by just the end of its path."""
        return place is not None and any(
            os.path.abspath(place.file).endswith((os.sep + file, os.path.abspath(file)))
            for file, line in self.lines
            if line == place.line
        )

    def stop_soon(self) -> None:
        if self.is_running:
            self.horizon, self._is_free, self._serial, self._run = NEVER, False, 0, self.machine.run

    def follows(self, node: Node, slots: Slots) -> bool:
        """Is the user following this expression? A macro's transformer is no part of the steps."""
        run, serial = self.machine.run, slots[_SERIAL_SLOT]
        return (
            serial <= self.horizon
            and not self._is_free
            and not (serial == self._serial and node in self._passed)
            and (run is self._run or not run.outer)
        )

    def gave(self, node: Node, slots: Slots, value: Value, is_return: bool = False) -> bool:
        """Show an expression's value if it is wanted, and say if this is not the latest call."""
        is_latest_call = slots[_SERIAL_SLOT] == self._serial
        if not (self.follows(node, slots) or (is_latest_call and node is self._node)):
            return False
        if not (is_return and value is self._shown):
            self.user.show_value(node.origin[0], value)
        self._shown = value
        return not is_latest_call

    def finished(self, marker: Frame, value: Value) -> Value:
        if marker is self._marker:
            if value is not self._shown and self._subject:
                self.user.show_value(self._subject, value)
            self._shown, self.horizon = value, NEVER
        return value

    # ---- Stopping ----

    def stop(self, call: Activation, is_step: bool, is_return: bool = False) -> None:
        """Ask the user how to go on. The whole continuation must be on the heap."""
        run = self.machine.run
        command, chosen = self._converse(Stop(_calls([call], run.frames), is_return))
        self._serial, self._node, self._shown = call.slots[_SERIAL_SLOT], call.node, None
        self._is_free, self._passed = command == "continue", set()
        serial: int = chosen.slots[_SERIAL_SLOT]
        self.horizon = {"step": NEVER, "finish": serial - 1}.get(command, serial)
        if command == "next" and is_step and not is_return:
            self._passed = set(tree.descendants(call.node)) - {call.node}
        if command in ("next", "finish"):
            tails = tree.descendants(call.routine.layout.node.body, tail_only=True)
            is_last = command == "next" and chosen is call and call.node in tails
            self._subject = call.place if is_last else chosen.name or ""
            self._mark(None if chosen is call else chosen)

    def _mark(self, waiting: Activation | None) -> None:
        """Learn when the current call or a waiting one returns, even if it does so to `map`."""
        run, marker = self.machine.run, (_FINISHED, self)
        if waiting:
            frames = list(each_frame(run.frames))
            after = (n for n, frame in enumerate(frames, 1) if frame[-1] is waiting.slots)
            frames.insert(next(after, 0), marker)
            run.frames = linked(frames, None)
        elif (first := next(each_frame(run.frames), None)) and first[0] is _FINISHED:
            self._marker = first  # A loop of tail calls must not pile them up.
            return
        else:
            run.frames = [marker], run.frames
        self._marker, run.frame_count = marker, run.frame_count + 1

    def _fail(self, raised: Raised) -> None:
        if not self.is_running or isinstance(raised.error, Exit | Interrupted):
            return
        # An error that was caught and raised again is shown where it first arose.
        first = type(raised.payload) is ErrorObject and raised.payload.first_raised
        calls = partial(_calls, (first or raised).places, (first or raised).frames or raised.frames)
        if any(calls()):
            self._converse(Stop(calls(), raised=raised))

    def _converse(self, stop: Stop) -> tuple[str, Activation]:
        """The machine is idle meanwhile, so each entry is a run apart, with limits of its own."""
        machine, started = self.machine, monotonic()
        self._run = run = machine.run
        self.is_running, self.horizon, self._marker, machine.run = False, 0, None, IDLE
        machine.open_account(Budget(Limits(), machine.interrupts))
        try:
            return self.user.converse(stop)
        finally:
            self.is_running, machine.run = True, run
            machine.open_account(run.budget)
            machine.set_stack_limit()
            if run.budget.deadline is not None:
                run.budget.deadline += monotonic() - started


_FINISHED = Resumer(lambda frame, value: frame[1].finished(frame, value))


def _calls(places: list[Value], frames: Frames) -> Iterator[Activation]:
    """Yield the calls that an error has passed, and then those that are waiting."""
    yield from (each for each in places if type(each) is Activation and each.origin)
    for frame in each_frame(frames):
        if frame[0] is HANDLING:
            yield from _calls(frame[1].places, None)
        elif type(site := frame[0]) is _WatchedSite:
            yield from _calls([Activation(site.routine, site.point.node, frame[1])], None)


def _expressions(procedure: Lambda) -> dict[Node, bool]:
    """Return the nodes before which a procedure can stop, and whether a step stops at each.

    All that a macro writes has the span of its use, and only the first such node counts. An operand
    that calls nothing does not count, since the operands before it are not kept in slots.
    """
    steps: dict[Node, bool] = {}
    firsts: dict[Span | None, Node] = {None: procedure, procedure.span: procedure}
    pending: list[tuple[Node, Node]] = [(procedure.body, procedure)]
    while pending:
        node, parent = pending.pop()
        if node.calls or type(parent) is not Call:
            if (first := firsts.setdefault(span_of(node), node)) is not procedure:
                is_leaf = not node.children() and not isinstance(parent, tree.Assignment)
                acts = isinstance(node, Call | tree.SetLocal | tree.SetGlobal)
                steps[first] = is_leaf or acts or first is not node
            pending += [(child, node) for child in reversed(node.children())]
    return steps


class _Twin(Routine):
    def __init__(self, original: Routine, debugger: Debugger) -> None:
        super().__init__(original.layout, original.linker, original.parent)
        self.original, self.debugger, self.watch = original, debugger, self._wrapped
        self.steps = _expressions(self.layout.node)
        named = {node.jumps_to for node in self.steps if type(node) is Call}
        #: The body of each loop, with its name if it was written as a procedure and not as a `do`.
        self.loops = {
            loop.body: loop.label.name if loop.label in named else ""
            for point in self.layout.points.values()
            if type(loop := point.node) is tree.Loop
        }
        #: For each node that has been stopped at, the rest of the procedure from there.
        self.rests: dict[Node, Node] = {}
        self.locate = cache(locate)

    def child(self, node: Lambda) -> Routine:
        return self.original.child(node)

    def site_at(self, point: Point) -> Site:
        return self.sites.get(point) or _WatchedSite(self, point)

    def enter(self, slots: Slots) -> Value:
        if slots[DEPTH_SLOT] > _MAX_DEPTH:
            slots[DEPTH_SLOT] = 0
            return self.machine.suspend(self.enter, slots)
        if not self.walker_entry:
            walker.link(self)
        slots += next(_serials), None, None
        if (self.debugger.names or self.debugger.lines) and self._has_breakpoint(slots):
            self.debugger.stop_soon()
        return self.run(self.body, slots)

    def _has_breakpoint(self, slots: Slots) -> bool:
        """A procedure goes by its own name, by any global that holds it, and by its first line."""
        node, debugger = self.layout.node, self.debugger
        cells, names = debugger.state.store.main.cells, debugger.names
        return bool(node.name) and (
            str(node.name).casefold() in names
            or any(cells[name].value is slots[CLOSURE_SLOT] for name in cells.keys() & names)
            or (node.name != "lambda" and debugger.has_breakpoint(self.locate(node.span)))
        )

    def run(self, runner: Runner, slots: Slots) -> Value:
        """Run some of the procedure. An error that passes takes the call's variables along."""
        slots[DEPTH_SLOT] += 2
        try:
            return runner(slots)
        except Raised as raised:
            place = raised.places[-1] if raised.places else None
            if place and place.routine is self and type(place) is not Activation:
                nodes = tree.descendants(body := self.layout.node.body)
                there = (each for each in nodes if getattr(each, "span", None) == place.span)
                node = place.point.node if isinstance(place, Site) else next(there, body)
                raised.places.append(Activation(self, node, slots))
            raise

    def _wrapped(self, node: Node, runner: Runner) -> Runner:
        if type(node) in (Lambda, tree.BindProcedures):
            runner = partial(self._make_closures, node, runner)
        # A call that was partly evaluated when it was suspended has only its value still to show.
        whole = (type(node) is Call and node.original) or node
        if whole in self.steps:
            runner = self._watched(whole, runner, may_stop=whole is node)
        return partial(self._turn, self.loops[node], runner) if node in self.loops else runner

    def _make_closures(self, node: Node, runner: Runner, slots: Slots) -> Value:
        made = runner(slots)
        here = Activation(self, node, slots.copy())
        for closure in [slots[self.layout.slot(each)] for each in tree.bound_by(node)] or [made]:
            closure.made_in = here
        return made

    def _turn(self, name: str, runner: Runner, slots: Slots) -> Value:
        if slots[RESULT_SLOT] is not _RESUMING:
            slots[_LINE_SLOT] = None
            if name.casefold() in self.debugger.names:
                self.debugger.stop_soon()
        return runner(slots)

    def _watched(self, node: Node, runner: Runner, may_stop: bool) -> Runner:
        debugger, is_step = self.debugger, self.steps[node]

        def watched(slots: Slots) -> Value:
            is_followed = slots[_SERIAL_SLOT] <= debugger.horizon
            if may_stop and slots[RESULT_SLOT] is _RESUMING:
                slots[RESULT_SLOT] = None
            elif may_stop and (is_followed or debugger.lines) and self._stops_at(node, slots):
                return self.machine.suspend(self._stop_before, node, slots)
            slots[DEPTH_SLOT] += 1
            if (value := runner(slots)) is not SUSPENDED:
                slots[DEPTH_SLOT] -= 1
                # A jump gives its loop's label, which is no value of the program's.
                if is_followed and is_step and type(value) is not tree.Variable:
                    debugger.gave(node, slots, value)
            return value

        return watched

    def _stops_at(self, node: Node, slots: Slots) -> bool:
        debugger, place = self.debugger, self.locate(node.origin[0])
        assert place
        is_new_line, slots[_LINE_SLOT] = slots[_LINE_SLOT] != place.line, place.line
        if is_new_line and debugger.is_running and debugger.has_breakpoint(place):
            return True
        return self.steps[node] and debugger.follows(node, slots)

    def _stop_before(self, node: Node, slots: Slots) -> Value:
        self.debugger.stop(Activation(self, node, slots), self.steps[node])
        if node not in self.rests:
            self.rests[node] = self.layout.rest_after(node, path_to(node, self.layout.node.body))
        slots[DEPTH_SLOT], slots[RESULT_SLOT] = 0, _RESUMING
        return self.run(self.build(self.rests[node]), slots)


#: In the result's slot, this says that the next expression has been stopped at already.
_RESUMING = object()


class _WatchedSite(Site):
    """Its frames are `(site, slots)`, so they keep the variables that are no longer needed."""

    routine: _Twin

    def __init__(self, twin: _Twin, point: Point) -> None:
        super().__init__(twin, point, twin.original.site_at(point).is_kept_for_trace)
        self.code = self._resume

    def save(self, slots: Slots) -> None:
        machine = self.routine.machine
        keep = machine.save_for_trace if self.is_kept_for_trace else machine.unwound.append
        keep((self, slots))

    def _resume(self, frame: Frame, value: Value) -> Value:
        twin, node, slots = self.routine, self.point.node, frame[1].copy()
        slots[DEPTH_SLOT], slots[RESULT_SLOT] = 1, value
        debugger, is_step = twin.debugger, type(node) is Call and twin.steps.get(node)
        if debugger.horizon and is_step and debugger.gave(node, slots, value, is_return=True):
            debugger.stop(Activation(twin, node, slots), is_step=True, is_return=True)
        return twin.run(twin.build(twin.layout.remainder(self.point)[0]), slots)
