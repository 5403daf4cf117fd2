"""Stands between a task and all that is outside it, to record that or to replay it."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from scheme70.core.evaluator.machine import SUSPENDED
from scheme70.core.evaluator.raising import Raised
from scheme70.embedding.engine import Engine
from scheme70.embedding.host import HostProcedure, Pending, Wait, call_host, on_exception, on_return
from scheme70.errors import Abort, FileError, ReadError, SchemeError
from scheme70.extras.saving.forms import Form, Forms, damaged, finished
from scheme70.values import Pair, String, Value, make_list, split_list

#: A script can tell these errors apart, by `file-error?` and `read-error?`.
_ERRORS = {"file-error": FileError, "read-error": ReadError, "error": SchemeError}
OUTCOMES = ("gave", "waits", *_ERRORS)
_MAX_SHOWN = 300
_BYTES_PER_ENTRY = 64
# Python's `==` would take 1, 1.0 and true for the same.
_as_text = json.JSONEncoder(sort_keys=True, ensure_ascii=False).encode


class Entry(NamedTuple):
    #: Such as "call" and the name of a function, or "ref" and that of an attribute.
    action: str
    name: str
    arguments: Form
    #: One of the `OUTCOMES`, and the value that goes with it.
    outcome: str
    value: Form


def shown(action: str, name: str, arguments: Form, *outcome: Any) -> str:
    return f"{action} {name[:_MAX_SHOWN]} with {_as_text(arguments)[:_MAX_SHOWN]}"


class Journal:
    """It is the engine's `journal`, but not while `record` calls out, nor after a refusal."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.forms = engine, Forms(engine, self.refuse)
        #: Each has the fields of an `Entry`, but is a plain tuple, which is quicker to make.
        self.entries: list[Any] = []
        #: The start of the entry for the call that is waiting.
        self.question: tuple[str, str, Form] = "", "", []
        #: The entries that are still to be replayed, from the last.
        self.unplayed: list[Entry] = []
        #: What the task has done that cannot be replayed, if anything.
        self.refusal: str | None = None
        self._without_steps = replace(engine.limits, steps=None)
        #: The types of the atoms that no converter applies to.
        policy = engine.policy
        self._going_out = policy.unchanged | (set() if policy.choices.convert_back else {String})
        self._coming_in = policy.ready | ({str} if policy.keeps_strings else set())

    def refuse(self, what: str) -> None:
        """Note something that the task is about to do, and that cannot be replayed."""
        if self.unplayed:
            raise self.divergence(what)
        self.refusal, self.engine.journal = self.refusal or what, None
        self.entries.clear()
        # The host may be about to call back, from within `record`.
        if (budget := self.engine.machine.budget).limits is self._without_steps:
            budget.limits = self.engine.limits

    def divergence(self, what: str) -> Abort:
        return Abort(f"the journal has {shown(*self.unplayed[-1])}, but now the task has {what}")

    def call(self, procedure: HostProcedure, depth: int, arguments: Sequence[Value]) -> Value:
        """Most calls take and give only atoms. Then the Python values themselves make the entry."""
        engine, receiver = self.engine, procedure.receiver
        name, machine = self.forms.name_of(id(procedure.target)), engine.machine
        if receiver or not name:
            name = procedure.name() or ""
        if receiver or self.unplayed or not self._going_out.issuperset(map(type, arguments)):
            action, given = ("send", (receiver, *arguments)) if receiver else ("call", arguments)
            return self.ask(action, name, given, call_host, procedure, depth, *arguments)
        atoms, discards = engine.arguments_to_python(arguments), machine.discards
        try:
            result = procedure.target(*atoms)
        except (Exception, BaseExceptionGroup) as caught:
            self.question = "call", name, atoms
            return self.record(on_exception, (procedure, arguments, caught))
        if type(result) not in self._coming_in or self.refusal:
            self.question = "call", name, atoms
            return self.record(on_return, (procedure, arguments, result, discards))
        self.entries.append(("call", name, atoms, "gave", result))
        machine.budget.allocated += _BYTES_PER_ENTRY + (len(result) if type(result) is str else 0)
        machine.settle()
        return String(result) if type(result) is str else result

    def ask(
        self, action: str, name: str, given: Sequence[Value], function: Any, *arguments: Any
    ) -> Value:
        """Return what a function of the outside world gives. The script has `given` it values."""
        forms = list(map(self.forms.write, given))
        self.question = action, name, forms
        if not self.unplayed:
            return self.record(function, arguments)
        entry = self.unplayed[-1]
        forms = list(map(finished, forms))
        if (action, name) != entry[:2] or _as_text(forms) != _as_text(entry.arguments):
            raise self.divergence(shown(action, name, forms))
        return self.record(self._replay, (given, *arguments))

    def _replay(self, given: Sequence[Value], *arguments: Any) -> Value:
        entry = self.unplayed[-1]
        if entry.outcome == "waits":
            self.unplayed.pop()
            # The value of the wait was never the script's, so it is read when the replay is over.
            return self.engine.machine.suspend(Pending(arguments[0], given, Wait()).pause)
        value = self.forms.read(entry.value)
        if entry.outcome != "gave" and type(value) is not Pair:
            raise damaged("an error has no message")
        self.unplayed.pop()
        if entry.outcome != "gave":
            raise _ERRORS[entry.outcome](str(value.car), *split_list(value.cdr)[0])
        return value

    def record(self, function: Callable[..., Value], arguments: tuple[Any, ...]) -> Value:
        """Call a function that answers the `question`, and make an entry of what comes of it."""
        engine = self.engine
        machine, engine.journal, error = engine.machine, None, None
        # A replay converts nothing, yet must take the same steps. So those of converting do not
        # count, and those of writing the entry, which a replay does too, stand for them.
        machine.close_account()
        budget, steps = machine.budget, machine.budget.steps
        budget.limits = self._without_steps
        try:
            value = function(*arguments)
        except Raised as raised:
            if self.refusal or not (error := raised.error) or isinstance(error, Abort):
                raise
        except SchemeError as failure:
            if self.refusal or isinstance(error := failure, Abort):
                raise
        except Exception as failure:
            self.refusal = self.refusal or f"met {type(failure).__name__} in a stream"
            raise
        finally:
            machine.close_account()
            budget.limits = engine.limits
        if self.refusal:
            return value
        budget.steps, engine.journal = steps, self
        budget.allocated += _BYTES_PER_ENTRY
        if error:
            outcome = next(name for name, kind in _ERRORS.items() if isinstance(error, kind))
            parts = make_list([String(error.message), *error.irritants])
            self.entries.append((*self.question, outcome, self.forms.write(parts, True)))
            raise Raised.of(error)
        if value is not SUSPENDED:
            self.entries.append((*self.question, "gave", self.forms.write(value, True)))
        elif machine.run.next_action and machine.run.next_action[1]:
            self.refuse("been told to exit by a function of the host's")
        return value
