"""Tasks that can be saved, and the text that they are saved as."""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import accumulate
from random import Random
from typing import Any, NoReturn

from scheme70.core.evaluator.continuations import call
from scheme70.core.loading.state import Settings
from scheme70.embedding import names
from scheme70.embedding.engine import Engine
from scheme70.embedding.exposure import Exposure
from scheme70.embedding.host import Pending
from scheme70.embedding.policy import DEFAULT_POLICY, Policy
from scheme70.embedding.tasks import Task
from scheme70.embedding.to_scheme import arguments_to_scheme
from scheme70.errors import Abort, LimitExceeded, SchemeError
from scheme70.extras.saving.forms import Form, damaged, finished
from scheme70.extras.saving.journal import OUTCOMES, Entry, shown
from scheme70.extras.saving.prelude import named_objects
from scheme70.extras.saving.recorder import Recorder
from scheme70.values import Procedure, Value, make_list, split_list

FORMAT, VERSION = "scheme70 task", 1
#: Parsing cannot be interrupted, so these bound it. A release may raise them, but never lower them.
MAX_CHARACTERS, MAX_BRACKETS = 20_000_000, 1_000_000
_TOO_LARGE = f"over {MAX_CHARACTERS:,} characters or {MAX_BRACKETS:,} opening brackets"
_FEW_ARGUMENTS = 4
_ACTIONS = frozenset({"start", "call", "send", "ref", "ref-set!", "compare", "built-in", "input"})


class SavableTask(Task):
    _engine: Recorder

    def __init__(
        self,
        frozen: Engine,
        settings: Settings,
        name: str,
        arguments: Sequence[Any],
        seed: str | None = None,
    ) -> None:
        engine = Recorder.fork_of(frozen, settings)
        engine.book.forms.names, engine.book.forms.named = named_objects(frozen)
        procedure = engine.perform(names.cell_of, engine, name).value
        if not isinstance(procedure, Procedure):
            raise TypeError(f"{name} is not a procedure")
        self._seed = os.urandom(16).hex() if seed is None else seed
        engine.state.entropy.seeds = Random(self._seed.encode(errors="replace"))

        def begin() -> Value:
            given = engine.ask(
                "start", name, (), lambda: make_list(arguments_to_scheme(engine, arguments))
            )
            return call(procedure, 0, split_list(given)[0])

        super().__init__(engine, (begin, ()), engine.limits)

    def _answer(self, method: Callable[[Pending, Any], Any], answer: Any) -> None:
        journal = self._engine.book
        super()._answer(lambda *arguments: journal.record(method, arguments), answer)

    @contextmanager
    def _without_converters(self) -> Iterator[None]:
        """Values cross just as they are meanwhile, and a `Decimal` stays one."""
        engine, usual = self._engine, self._engine.policy
        exposures = {**usual.exposures, Decimal: Exposure({}, {}, {})}
        engine.policy = Policy(DEFAULT_POLICY.choices, exposures)
        try:
            yield
        finally:
            engine.policy = usual

    def save(self, *, refer: Callable[[Any], str] | None = None) -> str:
        engine, journal = self._engine, self._engine.book
        with engine.lock:
            if self.waiting is None:
                reason = "it has finished" if self.done else "it is not waiting"
                raise SchemeError(f"cannot save the task: {reason}")
            with journal.forms.for_now():
                value = None if journal.refusal else self._written(self.waiting.value)
                if journal.refusal:
                    raise SchemeError(f"cannot save the task: it has {journal.refusal}")
                keys = [_key(each.target, refer) for each in journal.forms.objects]
            header = {
                "format": FORMAT,
                "version": VERSION,
                "seed": self._seed,
                "jiffy-offset": engine.jiffy_offset,
                "seconds": self.usage.seconds,
                "allocation": self.usage.allocation,
                "objects": keys,
                "names": list(journal.forms.used_names.values()),
            }
            entries = [*journal.entries, (*journal.question, "waits", value)]
            return _text(header, entries)

    def _written(self, value: Any) -> Form:
        engine = self._engine
        with self._without_converters():
            try:
                engine.journal = None
                return engine.book.forms.write(engine.to_scheme(value), is_incoming=True)
            finally:
                engine.journal = None if engine.book.refusal else engine.book

    def _replay(self, entries: list[Entry]) -> None:
        journal = self._engine.book
        journal.unplayed = entries[::-1]
        try:
            with self._without_converters():
                self.run()
                if wait := self.waiting:
                    wait.value = self._engine.to_python(journal.forms.read(entries[-1].value))
        except LimitExceeded:
            raise
        except SchemeError as error:
            is_ours = type(error) is Abort or not journal.unplayed
            reason = error if is_ours else journal.divergence(f"ended with this: {error.message}")
            _cannot_restore(reason.message, error)
        if journal.unplayed:
            _cannot_restore(journal.divergence("ended").message)


def restore(
    frozen: Engine, settings: Settings, text: str, find: Callable[[str], Any] | None
) -> Task:
    try:
        return _restored(frozen, settings, *_parsed(text), find)
    except SchemeError as error:
        # A message may quote the journal. If a script is the cause of this, it must not read that.
        error._engine = error._engine or frozen
        raise


def _restored(
    frozen: Engine, settings: Settings, saved: Form, entries: list[Entry], find: Any
) -> Task:
    try:
        task = SavableTask(frozen, settings, entries[0].name, (), saved["seed"])
    except (KeyError, TypeError):
        _cannot_restore(f"the prelude has no procedure to {shown(*entries[0])}")
    task._engine.jiffy_offset = saved["jiffy-offset"]
    forms = task._engine.book.forms
    for name in filter(forms.named.__contains__, saved["names"]):
        forms.used_names[id(forms.named[name])] = name
    for key in saved["objects"]:
        forms.add_found(_found(key, find))
    task._replay(entries)
    # The task goes on with what it had used. The time of the replay is not added to that.
    task._seconds_used, task._budget.allocated = saved["seconds"], saved["allocation"]
    return task


def _cannot_restore(reason: str, place: SchemeError | None = None) -> NoReturn:
    error = SchemeError(f"cannot restore the task: {reason}")
    if place:
        error.location, error.trace = place.location, place.trace
    raise error from None


def _key(target: object, refer: Callable[[Any], str] | None) -> str:
    if not isinstance(key := refer(target) if refer else None, str):
        message = f"cannot save the task: it has met an object of class {type(target).__name__}"
        raise SchemeError(message, hint="pass refer=, a function that gives a string for it")
    return key


def _found(key: str, find: Callable[[str], Any] | None) -> Any:
    message = f"cannot restore the task: it needs the object {key[:100]!r}"
    if find is None:
        raise SchemeError(message, hint="pass find=, a function that gives it")
    try:
        return find(key)
    except Exception as failure:
        raise SchemeError(f"{message}, but find raised {type(failure).__name__}") from failure


def _text(header: dict[str, Form], entries: list[Any]) -> str:
    """Each entry has a line to itself."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    lines, size = [], len(opening := json.dumps(header)[:-1] + ', "journal": [\n')
    for action, name, given, outcome, value in entries:
        # A script can pass one long string a million times, for the price of one.
        if len(given) > _FEW_ARGUMENTS:
            totals = accumulate(len(encode(finished(each))) for each in given)
            if any(total >= MAX_CHARACTERS for total in totals):
                raise _too_large_to_save()
        line = encode({action: name, "with": [*map(finished, given)], outcome: finished(value)})
        # A database could not store a lone surrogate.
        lines.append(line if line.isascii() else line.encode(errors="backslashreplace").decode())
        if (size := size + len(lines[-1]) + 2) >= MAX_CHARACTERS:
            raise _too_large_to_save()
    if _is_too_large(text := opening + ",\n".join(lines) + "\n]}"):
        raise _too_large_to_save()
    return text


def _is_too_large(text: str) -> bool:
    return len(text) > MAX_CHARACTERS or text.count("[") + text.count("{") > MAX_BRACKETS


def _too_large_to_save() -> SchemeError:
    return SchemeError(f"cannot save the task: it needs {_TOO_LARGE}")


def _parsed(text: str) -> tuple[dict[str, Form], list[Entry]]:
    if _is_too_large(text):
        _cannot_restore(f"the text has {_TOO_LARGE}")
    try:
        saved = json.loads(text) if FORMAT in text else None
    except (ValueError, RecursionError):
        _cannot_restore(damaged("it is not JSON, or is too deep").message)
    if type(saved) is not dict or saved.get("format") != FORMAT:
        _cannot_restore("the text is not a saved task")
    match saved:
        case {"version": int(version)} if version > VERSION:
            _cannot_restore(
                f"it was saved by a newer scheme70, in version {version} of the format,"
                f" and this one reads up to version {VERSION}"
            )
        case {
            "version": 1,
            "seed": str(),
            "jiffy-offset": int(),
            "seconds": int(seconds) | float(seconds),
            "allocation": int(allocation),
            "objects": list(keys),
            "names": list(used),
            "journal": [{"start": _}, *_, {"waits": _}] as journal,
        } if 0 <= seconds < 1e18 and allocation >= 0 and {*map(type, keys + used)} <= {str}:
            entries = list(map(_entry, journal))
            waits = [entry.action for entry in entries if entry.outcome == "waits"]
            if waits in (["call"], ["send"]) and saved["version"] is not True:
                return saved, entries
    _cannot_restore(damaged("a part of it is missing or wrong").message)


def _entry(form: Form) -> Entry:
    if type(form) is dict and len(form) == 3 and "with" in form:
        for action in _ACTIONS.intersection(form):
            for outcome in OUTCOMES:
                if outcome in form and type(form[action]) is str:
                    return Entry(action, form[action], form["with"], outcome, form[outcome])
    _cannot_restore(damaged("an entry is wrong").message)
