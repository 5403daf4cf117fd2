"""Shared code, as one interpreter runs it.

Code only names its globals. When an interpreter first calls a procedure, it *links* it: it builds
runners that hold its own machine and its own `Cell` for each global. So an interpreter pays only
for the code that it runs, and running that code looks no name up.

    code, which is shared     one interpreter's view of it
    Layout                    Routine, which all closures of one lambda expression have in common
    Point                     Site, which heads the frames that are saved there

Both count how often they are run, and offer hot code to the compiler, if there is one.
"""

from collections.abc import Callable
from operator import itemgetter
from typing import Protocol

from scheme70.core.evaluator.cells import Cell
from scheme70.core.evaluator.frames import Frame
from scheme70.core.evaluator.layout import DEPTH_SLOT, RESULT_SLOT, Layout, Point, Runner, Slots
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.raising import Raised, check_call
from scheme70.core.expander import tree
from scheme70.core.expander.shapes import unbound_variable
from scheme70.core.expander.tree import UNBOUND, Call, GlobalVariable, Lambda, Loop, Node
from scheme70.errors import SchemeError
from scheme70.source import Span, is_bundled, is_users
from scheme70.values import Procedure, Value

#: A countdown that is so long that it hardly ever runs out.
NEVER_HOT = 1 << 29
# So many nodes of a remainder, or variables of a frame, are charged as one more small object.
_NODES_PER_OBJECT, _VARIABLES_PER_OBJECT = 4, 16


class Optimizer(Protocol):
    """What the tree walker knows of a compiler, if its interpreter is given one."""

    #: How many times code is run before it is first offered.
    threshold: int

    def offer(self, routine: "Routine", site: "Site | None", is_looping: bool) -> bool:
        """Consider a procedure, or the rest of it from a site, whose countdown has run out.

        Return True if its `code` is now a faster one. `is_looping` says that the site is the head
        of a loop which is turning on the walker at this moment.
        """

    def discard(self, cell: Cell | None) -> None:
        """Throw away the code that takes the cell to be constant, or with no cell all code."""


class Linker(Protocol):
    """What code needs of the interpreter that runs it. This is `loading.store.Store`."""

    machine: Machine
    optimizer: Optimizer | None
    #: A debugger, which may give each routine another body as it is linked, and stops compiling.
    watcher: "Callable[[Routine], None] | None"

    def link(self, routine: "Routine") -> None:
        """Give the routine its `build`, its `body` and its `walker_entry`."""

    def cell(self, variable: GlobalVariable) -> Cell: ...

    def builtin_value(self, name: str) -> Value: ...

    def define(self, variable: GlobalVariable, value: Value) -> None: ...

    def expect_change(self, variable: GlobalVariable) -> None: ...

    def distrust(self, cell: Cell) -> None:
        """Make sure that no compiled code takes a variable to be constant, now or later."""

    def literal(self, node: tree.Quote) -> Value: ...


def _full_countdown(linker: Linker) -> int:
    return linker.optimizer.threshold if linker.optimizer else NEVER_HOT


class Closure(Procedure):
    """The value of a lambda expression. `free` has a copy of each variable in `Layout.free`."""

    __slots__ = ("free", "made_in", "routine")
    free: tuple[Value, ...]
    routine: "Routine"
    #: The call that made it, with all its variables. It is set only under a `watcher`.
    made_in: object

    def name(self) -> str | None:
        name = self.routine.layout.node.name
        return None if name == "lambda" else name

    def arity(self) -> tuple[int, int | None]:
        return self.routine.layout.arity

    @property
    def may_fail_later(self) -> bool:
        return self.routine.layout.is_bundled


def link_and_call(closure: Closure, depth: int, *arguments: Value) -> Value:
    """The `code` of a closure until its first call, which links it and puts in the real one.

    A compiled function that is thrown away is also given this one's `__code__`, but keeps its own
    globals. So this must use no name from this module.
    """
    routine = closure.routine
    if routine.walker_entry is None:
        try:
            routine.linker.link(routine)
        except RecursionError:
            if not depth:
                raise
            return routine.machine.suspend_call(closure, *arguments)
    closure.code = routine.code
    return closure.code(closure, depth + 1, *arguments)


class Routine:
    __slots__ = (
        *("__weakref__", "body", "build", "children", "code", "countdown", "deoptimisations"),
        *("layout", "linker", "machine", "may_inline", "parent", "runners", "sites"),
        "walker_entry",
    )
    #: Makes the runner of any node of the procedure.
    build: Callable[[Node], Runner]
    #: The runner of its whole body.
    body: Runner
    #: The debugger's subclass has this. It wraps a runner for each node, with none specialised.
    watch: Callable[[Node, Runner], Runner] | None = None

    def __init__(self, layout: Layout, linker: Linker, parent: "Routine | None" = None) -> None:
        self.layout, self.linker, self.machine, self.parent = layout, linker, linker.machine, parent
        self.children: dict[Lambda, Routine] = {}
        self.sites: dict[Point, Site] = {}
        #: What `build` has made. The remainders of a procedure share most of its nodes.
        self.runners: dict[Node, Runner] = {}
        #: What a new closure starts with: the fastest entry point that there is so far.
        self.code: Callable[..., Value] = link_and_call
        #: Fills the slots and runs `body`: see `entries`. It is None until the routine is linked.
        self.walker_entry: Callable[..., Value] | None = None
        #: The calls and loop turns that are left until it is worth compiling.
        self.countdown = _full_countdown(linker)
        #: How often compiled code has been thrown away for guessing its types wrongly.
        self.deoptimisations = 0
        #: False once the compiler has tried to put it in place of a call, and failed.
        self.may_inline = True

    def closure(self) -> Closure:
        """Return a closure of a procedure that has no free variables."""
        closure = Closure()
        closure.code, closure.routine, closure.free = self.code, self, ()
        return closure

    def child(self, node: Lambda) -> "Routine":
        """Return the routine of a lambda expression that stands directly within this one."""
        if node not in self.children:
            layout = self.layout.children[node]
            self.children[node] = Routine(layout, self.linker, self if layout.parent else None)
        return self.children[node]

    def site_of(self, node: Call | Loop) -> "Site":
        return self.site_at(self.layout.point_of(node))

    def site_at(self, point: Point) -> "Site":
        if point in self.sites:
            return self.sites[point]
        return Site(self, point, point.is_tail and self._must_name_line(point.node))

    def _must_name_line(self, node: Call | Loop) -> bool:
        """Is this the user's own call of something that may fail after the stack is unwound?"""
        if not (is_users(node.span) and type(node) is Call and type(node.operator) is tree.Global):
            return False
        value = self.linker.cell(node.operator.variable).value
        return isinstance(value, Procedure) and value.may_fail_later

    def promote(self, closure: Closure) -> bool:
        """Switch a hot closure to compiled code, if that can be had."""
        if self.code is self.walker_entry:
            self.offer(None)
        closure.code = self.code
        return self.code is not self.walker_entry

    def offer(self, site: "Site | None", is_looping: bool = False) -> bool:
        """As `Optimizer.offer`. If nothing may be compiled now, the count starts again."""
        if self.linker.optimizer and not self.linker.watcher:
            return self.linker.optimizer.offer(self, site, is_looping)
        self.countdown = (site or self).countdown = _full_countdown(self.linker)
        return False

    def forget_runners(self) -> None:
        """Have the runners built again, because what they must do has changed."""

        def rebuild(slots: Slots) -> Value:
            self.linker.link(self)
            slots[DEPTH_SLOT] += 1
            return self.body(slots)

        self.runners.clear()
        self.body = rebuild
        for site in self.sites.values():
            site.code = link_and_resume


class Place:
    """Somewhere in a procedure that an error can come from."""

    __slots__ = ("routine", "span")
    saves_no_frame = is_kept_for_trace = False

    def __init__(self, routine: Routine, span: Span | None) -> None:
        self.routine, self.span = routine, span

    @property
    def is_users(self) -> bool:
        return is_users(self.span)

    @property
    def is_bundled(self) -> bool:
        return is_bundled(self.span)

    def traced(self, error: Exception) -> Exception:
        """Return the exception to pass outwards, with this place added to its trace.

        A tail call is not waiting for anything, so it is added only to name the user's line.
        """
        if type(error) is not Raised:
            if not isinstance(error, SchemeError):
                return error
            error = Raised.of(error)
        if not (self.saves_no_frame and error.has_user_place):
            error.places.append(self)
            error.has_user_place = error.has_user_place or self.is_users
        return error

    def unbound(self, node: tree.Global | tree.SetGlobal | tree.Local) -> Exception:
        """Return the exception for a variable that has no value."""
        if isinstance(node, tree.Local):
            error = SchemeError(f"{node.variable.name} is used before its definition has run")
            return self.traced(error._of_kind("used-before-definition"))
        return self.traced(unbound_variable(node.variable))


class Site(Place):
    """A call, or the head of a loop. A frame that is saved here is `(site, *variables)`."""

    __slots__ = (
        *("_fetch", "case", "code", "countdown", "is_kept_for_trace", "is_polymorphic"),
        *("point", "saves_no_frame"),
    )

    def __init__(self, routine: Routine, point: Point, is_kept_for_trace: bool) -> None:
        routine.sites[point] = self  # A point has just one, so making it files it.
        self.routine, self.point, self.span = routine, point, point.node.span
        #: Resumes one of its frames.
        self.code: Callable[[Frame, Value], Value] = link_and_resume
        #: True for a tail call of the standard library or of the host. It saves a frame all the
        #: same, or an error there could no longer name the user's line.
        self.is_kept_for_trace = is_kept_for_trace
        self.saves_no_frame = point.is_tail and not self.is_kept_for_trace
        #: For the compiler: which of the operator's `shortcuts` the walker last took here, or -1
        #: if it took only the first, and whether no single one will do.
        self.case, self.is_polymorphic = -1, False
        #: The resumptions that are left until the remainder is worth compiling.
        self.countdown = _full_countdown(routine.linker)
        #: Makes one of its frames from a call's slots. It is built at the first `save`.
        self._fetch: Callable[[Slots], Frame] | None = None

    def save(self, slots: Slots) -> None:
        """Save the walker's frame, because the call at this site returned SUSPENDED."""
        machine, layout = self.routine.machine, self.routine.layout
        if self._fetch is None:
            # In an enormous procedure, finding the remainder is slow and takes much memory.
            machine.small_objects += self.point.size // _NODES_PER_OBJECT
            machine.settle()
            places = list(map(layout.slot, layout.remainder(self.point)[1]))
            self._fetch = itemgetter(DEPTH_SLOT, *places) if places else lambda slots: (self,)
        # These slots will not be run again. So the site can take the depth's place, which lets one
        # `itemgetter` make the whole frame.
        slots[DEPTH_SLOT] = self
        frame = self._fetch(slots)
        if self.is_kept_for_trace:
            machine.save_for_trace(frame)
        else:
            machine.unwound.append(frame)
        machine.small_objects += len(frame) // _VARIABLES_PER_OBJECT

    def traced_call(self, error: Exception, procedure: Value, count: int) -> Exception:
        """As `traced`, for an error that came out of the call at this site.

        Nothing is checked before a call. So calling what is not a procedure, or with the wrong
        number of arguments, first shows as an error of Python's, and is put in words here.
        """
        is_bad_call = isinstance(error, SchemeError) and "call" in error.facts
        if is_bad_call or isinstance(error, TypeError | AttributeError):
            node = self.point.node
            assert isinstance(node, Call)
            if procedure is UNBOUND:
                assert isinstance(node.operator, tree.Global)
                return Place(self.routine, node.operator.span).unbound(node.operator)
            try:
                check_call(procedure, count, node)
            except SchemeError as fault:
                error = fault
        return self.traced(error)

    def must_leave_loop(self, depth: int) -> bool:
        """Say whether a turn must suspend: because the machine says so, or to go on compiled."""
        routine, machine = self.routine, self.routine.machine
        if machine.fuel < 0 and machine.must_suspend(depth):
            return True
        if routine.countdown < 0 and routine.offer(self, is_looping=True):
            machine.fuel += 1  # The turn will be begun again, and counted then.
            return True
        return False


def link_and_resume(frame: Frame, value: Value) -> Value:
    """Resume the first of a site's frames, and make the function that resumes the others."""
    site: Site = frame[0]
    routine, layout = site.routine, site.routine.layout
    if routine.walker_entry is None:
        routine.linker.link(routine)  # A fork has copied the frame, but never made the call.
    remainder, saved = layout.remainder(site.point)
    run_remainder = routine.build(remainder)
    moves = list(enumerate(map(layout.slot, saved), 1))
    blank: Slots = [None] * (layout.size + 1)
    blank[DEPTH_SLOT] = 0

    def resume(frame: Frame, value: Value) -> Value:
        site.countdown -= 1
        if site.countdown < 0 and routine.offer(site):
            return site.code(frame, value)
        slots = blank.copy()
        for index, slot in moves:
            slots[slot] = frame[index]
        slots[RESULT_SLOT] = value
        return run_remainder(slots)

    site.code = resume
    return resume(frame, value)
