"""A fork in which every way to the outside world leads through a journal."""

import time
from collections.abc import Callable
from typing import Any

from scheme70.core.evaluator.continuations import call
from scheme70.core.evaluator.primitives import Declaration, Primitive
from scheme70.core.loading.imports import LibraryName
from scheme70.core.loading.state import State
from scheme70.core.ports.streams import TextFeed
from scheme70.embedding.engine import Engine
from scheme70.extras.saving.forms import damaged
from scheme70.extras.saving.journal import Journal
from scheme70.limits import Meter
from scheme70.values import Handle, Procedure, String, Value

_REFUSED = {"files": "used files, by", "python": "used (scheme70 python), by"}
_CLOCKS = ("current-second", "current-jiffy")


class _Outward(Procedure):
    """A built-in that reaches outside. All the clocks in stdlib/ are made from two of these."""

    __slots__ = ("engine", "primitive")
    is_unique = may_fail_later = True

    def __init__(self, engine: "Recorder", primitive: Primitive) -> None:
        self.code, self.engine, self.primitive = _Outward._call, engine, primitive

    def name(self) -> str:
        return self.primitive.name()

    def arity(self) -> tuple[int, int | None]:
        return self.primitive.arity()

    def _call(self, depth: int, *arguments: Value) -> Value:
        engine, name = self.engine, self.name()
        if refusal := _REFUSED.get(str(self.primitive.declaration.needs)):
            engine.book.refuse(f"{refusal} {name}")
        if name == "current-jiffy" and not arguments:
            if type(jiffy := engine.ask("built-in", name, (), engine.next_jiffy)) is not int:
                raise damaged("a jiffy is not an integer")
            engine.jiffy = jiffy
            return jiffy
        return engine.ask("built-in", name, arguments, call, self.primitive, depth + 4, arguments)


class _State(State):
    def _instantiate(self, declaration: Declaration) -> Value:
        value = super()._instantiate(declaration)
        if type(value) is Primitive and (value.declaration.needs or value.name() in _CLOCKS):
            return _Outward(self.host, value)
        return value

    def read_text(self, path: str) -> str:
        self.host.book.refuse("used files, by reading code")
        return super().read_text(path)

    def library_paths(self, name: LibraryName) -> list[str]:
        if paths := super().library_paths(name):
            self.host.book.refuse("used files, by looking for a library")
        return paths


class _Input(TextFeed):
    def __init__(self, engine: "Recorder", feed: TextFeed) -> None:
        self.engine, self.feed = engine, feed

    def take(self, meter: Meter, count: int, to_line_end: bool) -> str:
        text = self.engine.ask(
            "input", "text", (), lambda: String(self.feed.take(meter, count, to_line_end))
        )
        if type(text) is not String:
            raise damaged("an input is not a string")
        return str(text)

    def is_ready(self, meter: Meter) -> bool:
        return self.engine.ask("input", "ready", (), self.feed.is_ready, meter) is True


class _Output:
    def __init__(self, journal: Journal, stream: Any) -> None:
        self.journal, self.stream = journal, stream

    def write(self, text: str) -> None:
        self._unless_replaying(self.stream.write, text)

    def flush(self) -> None:
        self._unless_replaying(getattr(self.stream, "flush", tuple))

    def _unless_replaying(self, method: Callable[..., Any], *arguments: str) -> None:
        try:
            if not self.journal.unplayed:
                method(*arguments)
        except Exception as failure:
            self.journal.refuse(f"met {type(failure).__name__} in a stream")
            raise


class Recorder(Engine):
    state_type = _State

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        #: Unlike `journal`, this is never None.
        self.book = self.journal = Journal(self)
        #: Jiffies follow the time of day, at this distance, so that they go on in another process.
        self.jiffy = time.perf_counter_ns() // 1000
        self.jiffy_offset = self.jiffy - time.time_ns() // 1000
        state = self.state
        state.stdout.stream = _Output(self.book, state.stdout.stream)
        state.stderr.stream = _Output(self.book, state.stderr.stream)
        state.stdin.stream = _Input(self, state.stdin.stream)

    def ask(self, action: str, name: str, given: Any, function: Any, *arguments: Any) -> Value:
        if self.journal:
            return self.journal.ask(action, name, given, function, *arguments)
        return function(*arguments)

    def next_jiffy(self) -> int:
        return max(self.jiffy, time.time_ns() // 1000 + self.jiffy_offset)

    def apply(self, procedure: Procedure, arguments: tuple[Any, ...]) -> Any:
        self.book.refuse(f"had its {procedure.describe()[:100]} called back by the host")
        return super().apply(procedure, arguments)

    def method(self, target: object, name: str) -> Any:
        try:
            return None if self.book.unplayed else super().method(target, name)
        except Exception:
            self.book.refuse(f"failed to find the method {name}")
            raise

    def objects_equal(self, a: Handle, b: Handle) -> bool:
        self.machine.spend(10)
        return self.ask("compare", "equal?", (a, b), super().objects_equal, a, b) is True

    def hash_of_target(self, handle: Handle) -> int:
        """Python's hash differs in each process, so only `equal?` may tell such keys apart."""
        if not self.has_hashed_objects:
            return 0
        self.book.refuse("hashed an exposed object, as the prelude has done")
        return super().hash_of_target(handle)
