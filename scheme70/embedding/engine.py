"""Calls from Python into one interpreter: one thread at a time, with errors made fit to be seen."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from threading import RLock
from time import monotonic
from typing import Any, Self
from weakref import WeakValueDictionary

from scheme70 import optional
from scheme70.core.evaluator.cells import Cell
from scheme70.core.evaluator.continuations import Escape, Uncaught, advance, stack_exhausted, throw
from scheme70.core.evaluator.machine import ASSUMED_STACK_ROOM, IDLE, SUSPENDED, Run, needs_counting
from scheme70.core.evaluator.raising import check_call
from scheme70.core.evaluator.routines import Routine, Site
from scheme70.core.expander.tree import TopLevel
from scheme70.core.loading import programs, snapshots
from scheme70.core.loading.imports import LibraryName
from scheme70.core.loading.state import Settings, State
from scheme70.embedding.failures import condition, described
from scheme70.embedding.host import HostProcedure
from scheme70.embedding.policy import Policy
from scheme70.embedding.proxies import SchemeObject
from scheme70.embedding.reports import explained, report
from scheme70.embedding.to_python import all_to_python, to_python
from scheme70.embedding.to_scheme import arguments_to_scheme, to_scheme
from scheme70.errors import Exit, Interrupted, SchemeError
from scheme70.limits import NEVER, STEPS_PER_REFILL, Budget, Limits
from scheme70.values import Handle, Procedure, Value


class Waiter:
    """Stands for one wait of a run for an async function.

    A task that the function starts inherits it in its context, and may long outlive the wait.
    """

    is_over = False


#: Within an async host function, the waits for it, from the outermost inwards.
WAITERS: ContextVar[tuple[Waiter, ...]] = ContextVar("waiters", default=())


class _CompilerOnDemand:
    """Stands in for the compiler until some code is hot, so that most scripts never load it."""

    #: Compiling takes about as long as running code this many times on the walker.
    threshold = 150

    def offer(self, routine: Routine, site: Site | None, is_looping: bool) -> bool:
        try:
            compiler = optional.find("compiler")
        except RecursionError:
            return False
        routine.linker.optimizer = compiler and compiler.Compiler(self.threshold)
        return routine.offer(site, is_looping)

    def discard(self, cell: Cell | None) -> None:
        """Nothing has been compiled yet."""


class Engine:
    """Starts a `Run` on a `State` for each call from Python, and converts what crosses.

    Its values are Scheme's own, except where a method says that it converts them.
    """

    state_type: type[State] = State
    #: Whether any table may hold the hash of an exposed object.
    has_hashed_objects = False
    #: In a snapshot, what `extras.saving` has found out about it.
    names_of_objects: Any = None

    def __init__(self, settings: Settings, policy: Policy) -> None:
        self.policy = policy
        #: In a task that can be saved, all that goes outside asks this. See `extras.saving`.
        self.journal: Any = None
        #: Where the functions of each library that the host has defined live.
        self.host_libraries: Mapping[LibraryName, TopLevel] = {}
        optimizer = _CompilerOnDemand() if settings.compile else None
        self.state = self.state_type(settings, optimizer, self)
        self.machine = self.state.machine
        if policy.choices.describe:
            for port in self.state.stdin, self.state.stdout, self.state.stderr:
                port.describe_failure = partial(described, self)
        self.lock = RLock()
        #: The engine that this is a lazy copy of.
        self.parent: Engine | None = None
        #: By the id of the callable.
        self.host_procedures: WeakValueDictionary[int, HostProcedure] = WeakValueDictionary()
        #: How many of the interrupts so far have stopped a call.
        self.interrupts_taken = 0
        #: The runs that are waiting for an async function.
        self.awaiting: dict[Waiter, Run] = {}
        self._scratch: Engine | None = None
        self.set_limits(settings.limits)

    def set_limits(self, limits: Limits) -> None:
        self.limits, depth, steps = limits, limits.depth, limits.steps
        if needs_counting(limits):
            self.state.store.count_everything()
        self._spare_run = self._new_spare_run()
        #: The stack limit and the fuel that a call can safely start with.
        self._first_allowance = (
            ASSUMED_STACK_ROOM if depth is None else min(ASSUMED_STACK_ROOM, depth),
            STEPS_PER_REFILL if steps is None else int(min(STEPS_PER_REFILL, steps)),
        )

    @classmethod
    def _blank_copy(cls, original: "Engine", settings: Settings, policy: Policy) -> Self:
        """Return a copy of what an engine knows besides its state."""
        copy = cls(settings, policy)
        copy.host_libraries = original.host_libraries
        copy.has_hashed_objects = original.has_hashed_objects
        return copy

    def frozen(self) -> "Engine":
        """Return a complete copy, which must never be run."""
        with self.lock:
            copy = Engine._blank_copy(self, self.state.settings, self.policy)
            try:
                snapshots.copy_completely(copy.state, self.state)
            except SchemeError as error:
                raise explained(error) from None
        return copy

    @classmethod
    def lazy_copy(cls, parent: "Engine", settings: Settings, policy: Policy) -> Self:
        """The parent must not change while the copy is in use."""
        copy = cls._blank_copy(parent, settings, policy)
        copy.parent = parent
        snapshots.copy_lazily(copy.state, parent.state)
        return copy

    @classmethod
    def fork_of(
        cls, frozen: "Engine", settings: Settings | None = None, policy: Policy | None = None
    ) -> Self:
        copy = cls.lazy_copy(frozen, settings or frozen.state.settings, policy or frozen.policy)
        snapshots.inherit_ports(copy.state, frozen.state)
        return copy

    @contextmanager
    def scratch(self) -> Iterator["Engine"]:
        """Lend a throwaway copy, to expand code in. It is lazy, so this engine waits meanwhile."""
        with self.lock:
            self._scratch = copy = Engine.lazy_copy(self, self.state.settings, self.policy)
            copy.state.origin.default.fold_case = self.state.origin.default.fold_case
            try:
                yield copy
            finally:
                self._scratch = None

    def lend(self, holder: SchemeObject | SchemeError) -> None:
        """Note that the host is given something through which it can come back here."""

    def interrupt(self) -> None:
        (self._scratch or self).machine.interrupt()

    def objects_equal(self, a: Handle, b: Handle) -> bool:
        if not all(self.policy.treatment(type(each.target)).exposure for each in (a, b)):
            return False
        self.machine.spend(10)
        try:
            return bool(a.target == b.target)
        except Exception as failure:
            raise condition(self, "equal?", failure, a.target, (a, b)) from None

    def object_hash(self, handle: Handle) -> int | None:
        kind: Any = type(handle.target)
        # If only identity counts anyway, a key must still be found once its class is exposed.
        if kind.__eq__ is object.__eq__ or not self.policy.treatment(kind).exposure:
            return None
        self.machine.spend(10)
        return self.hash_of_target(handle)

    def hash_of_target(self, handle: Handle) -> int:
        self.has_hashed_objects = True
        try:
            # Python salts the hash of a string, so this tells nothing of any private field.
            return hash(str(hash(handle.target)))
        except TypeError:
            return 0  # It cannot be hashed, so it is compared with every such key.
        except Exception as failure:
            raise condition(self, "hash", failure, handle.target, (handle,)) from None

    def method(self, target: object, name: str) -> Any:
        return getattr(target, name)

    def host_procedure(self, target: Callable[..., Any]) -> HostProcedure:
        # The same callable gives the same procedure, so that a script can compare them.
        if (known := self.host_procedures.get(id(target))) is not None:
            return known
        earlier = self.parent.host_procedures.get(id(target)) if self.parent else None
        procedure = HostProcedure(self, target, earlier.given_name if earlier else None)
        return self.host_procedures.setdefault(id(target), procedure)

    def to_scheme(self, value: Any, *, hides_classes: bool = False) -> Value:
        return to_scheme(self, value, hides_classes)

    def to_python(self, value: Value) -> Any:
        return to_python(self, value, self.machine)

    def arguments_to_python(self, arguments: Sequence[Value]) -> Sequence[Any]:
        if self.policy.unchanged.issuperset(map(type, arguments)):
            return arguments
        if len(arguments) == 1:
            return (self.to_python(arguments[0]),)
        return all_to_python(self, arguments)

    def awaiting_run(self) -> Run | None:
        """Return the run that is waiting for the async function from which this is called."""
        waiters = reversed(WAITERS.get()) if self.awaiting else ()
        return next(filter(None, map(self.awaiting.get, waiters)), None)

    def perform(
        self,
        function: Callable[..., Value],
        *arguments: Any,
        finish: Callable[[Value], Any] | None = None,
        limits: Limits | None = None,
    ) -> Any:
        """Call the function as the start of a new run, and return what `finish` makes of that."""
        with self.lock:
            outer = self.awaiting_run() if self.machine.run is IDLE else self.machine.run
            if limits is None:
                budget = outer.budget if outer else Budget(self.limits, self.machine.interrupts)
                return self.advance(Run((function, arguments), budget, outer, finish))
            if needs_counting(limits):
                self.state.store.count_everything()
            self.machine.close_account()
            with self.budget_for(outer, limits) as budget:
                return self.advance(Run((function, arguments), budget, outer, finish))

    def read(self, function: Callable[[], Value]) -> Any:
        """Return the Python form of what the function finds in the interpreter."""
        return self.perform(function, finish=self.to_python)

    @contextmanager
    def budget_for(self, outer: Run | None, limits: Limits | None) -> Iterator[Budget]:
        """A nested call may have limits of its own, but still counts against the call around it."""
        if outer is None:
            yield Budget(limits or self.limits, self.machine.interrupts)
        elif limits is None:
            yield outer.budget
        else:
            budget = Budget(_within(limits, outer), outer.budget.interrupts)
            try:
                yield budget
            finally:
                outer.budget.steps += budget.steps
                outer.budget.allocated += budget.allocated

    def take_turn(self, run: Run, steps: int | None) -> Any:
        """Go on with a run that may be `Paused`, for about that many steps. Hold the lock first."""
        store, budget = self.state.store, run.budget
        if needs_counting(budget.limits):
            store.count_everything()
        store.count_steps()
        run.within = self.awaiting_run() if self.machine.run is IDLE else self.machine.run
        budget.pause_at = NEVER if steps is None else budget.steps + steps
        return self.advance(run)

    def advance(self, run: Run) -> Any:
        """Go on with a run. The caller holds the lock."""
        try:
            value = advance(self.machine, run)
        except Uncaught as uncaught:
            error = report(self, uncaught.raised, run.budget)
        except RecursionError:
            error = stack_exhausted()
        else:
            if self.state.open_files and not run.outer:
                self.state.flush_files()
            return value
        if isinstance(error, Interrupted):
            self.interrupts_taken = self.machine.interrupts
        run.frames = None
        if not run.outer:
            self.state.store.main.restore_keywords()
        if self.state.open_files and not run.outer:
            try:
                self.state.flush_files()
            except SchemeError as failure:
                if isinstance(error, Exit):
                    raise
                error.hint = f"after that, {failure.message}"
        raise error

    def apply(self, procedure: Procedure, arguments: tuple[Any, ...]) -> Any:
        """Call a procedure, converting its arguments from Python and its result to Python.

        A host may do this millions of times, so a call that needs nothing of the machine's loop
        never enters it, and leaves its run to be used again.
        """
        machine = self.machine
        with self.lock:
            if machine.run is not IDLE or self.awaiting:
                return self.perform(self.start_call, procedure, arguments, finish=self.to_python)
            run = self._spare_run
            machine.stack_limit, machine.fuel = self._first_allowance
            machine.issued, machine.small_objects = machine.fuel, 0
            run.budget.restart(machine.interrupts)
            run.stack_room, run.stack_measured = ASSUMED_STACK_ROOM, False
            machine.run, machine.budget = run, run.budget
            try:
                value = self.start_call(procedure, arguments)
                if type(value) in self.policy.unchanged and not self.state.open_files:
                    return value
                if value is not SUSPENDED:
                    value = self.to_python(value)
                    if not self.state.open_files:
                        return value
                    run.finish = None
                    machine.suspend_return(value)
            except (Exception, Escape) as failure:
                machine.suspend(throw, failure)
            except BaseException:
                self._spare_run = self._new_spare_run()
                machine.unwound.clear()
                raise
            finally:
                machine.run = IDLE
            self._spare_run = self._new_spare_run()
            return self.advance(run)

    def _new_spare_run(self) -> Run:
        return Run((tuple, ()), Budget(self.limits, 0), None, self.to_python)

    def start_call(self, procedure: Procedure, arguments: Sequence[Any]) -> Value:
        """Call a procedure with arguments from Python, as the start of the current run."""
        for argument in arguments:
            if type(argument) not in self.policy.ready:
                arguments = arguments_to_scheme(self, arguments)
                break
        try:
            return procedure.code(procedure, 0, *arguments)
        except TypeError:
            check_call(procedure, len(arguments))
            raise

    def start_text(self, text: str, name: str) -> Value:
        """Make a text the program of the current run."""
        return programs.start(
            self.state, programs.program_source(self.state, name, text, is_file=False)
        )

    def start_file(self, path: str) -> Value:
        """Make a file the program of the current run. It needs no authority."""
        text = self.state.read_text(path)
        return programs.start(
            self.state, programs.program_source(self.state, path, text, is_file=True)
        )


def _within(limits: Limits, outer: Run) -> Limits:
    """Return the limits, cut down to what the outer run has left."""
    budget, around, waiting = outer.budget, outer.budget.limits, outer.frame_count

    def least(own: Any, total: Any, used: float) -> Any:
        left = None if total is None else max(0, total - used)
        return own if left is None else left if own is None else min(own, left)

    return Limits(
        steps=least(limits.steps, around.steps, budget.steps),
        seconds=least(limits.seconds, budget.deadline, monotonic()),
        allocation=least(limits.allocation, around.allocation, budget.allocated),
        depth=least(None if limits.depth is None else limits.depth + waiting, around.depth, 0),
    )
