"""Turns an exception in the host's Python code into a condition that a script can catch."""

import re
import reprlib
import sys
from collections.abc import Sequence
from contextlib import suppress
from opcode import opmap
from typing import TYPE_CHECKING, Any

from scheme70.core.data.tables import HashTable
from scheme70.core.evaluator.continuations import stack_exhausted
from scheme70.core.evaluator.raising import Raised
from scheme70.embedding.data import Pair
from scheme70.errors import Abort, SchemeError
from scheme70.values import Handle, String, Value
from scheme70.values import Pair as SchemePair

if TYPE_CHECKING:
    from scheme70.embedding.engine import Engine

_MAX_TEXT = 1000
_MAX_SEARCHED = 1000
_CONTAINERS = (list, tuple, dict, Pair)
_PLAIN = (str, bytes, int, float, complex, type(None))
# What may be in a message of Python's own that shows no data: plain words, and opaque objects.
_WORDS_ALONE = re.compile(r"(?:#<python \w+>|\(\)|base \d+|(?<!\w)[(\[]|[A-Za-z ,)\]])*+")
# When Python raises these, it names types and functions, but never shows a value.
_ABOUT_TYPES = (TypeError, IndexError, ZeroDivisionError, OverflowError)


def condition(
    engine: "Engine", name: str | None, failure: Exception, given: Sequence[Value]
) -> Exception:
    """Return what to raise in Scheme. `given` is what the script passed to the code that failed."""
    engine.machine.settle()
    error: SchemeError
    if isinstance(failure, RecursionError):
        return stack_exhausted()
    if isinstance(failure, SchemeError) and failure._engine is engine:
        return Raised.of(failure)
    if isinstance(failure, SchemeError) and failure._engine is None:
        error = failure._copy()
        error.irritants = tuple(
            engine.to_scheme(each, hides_classes=True) for each in failure.irritants
        )
        error.__cause__ = failure.__cause__ if isinstance(failure, Abort) else failure
    else:
        text = (
            _discreet(failure, given)
            if engine.policy.exposures
            else _described(failure, _BriefRepr())
        )
        error = SchemeError(
            ": ".join(filter(None, [name, type(failure).__name__, text[:_MAX_TEXT]]))
        )
        error.__cause__ = failure
    return Raised.of(error)


class _BriefRepr(reprlib.Repr):
    def repr_Pair(self, pair: Pair, level: int) -> str:
        return "Pair" + self.repr1((pair.car, pair.cdr), level)


class _DiscreetRepr(_BriefRepr):
    def repr_instance(self, value: object, level: int) -> str:
        return (
            super().repr_instance(value, level) if type(value) in (*_PLAIN, bool) else _label(value)
        )


def _label(value: object) -> str:
    return f"#<python {type(value).__name__}>"


def _described(failure: Exception, brief: reprlib.Repr, is_listed: bool = False) -> str:
    """An exception may hold a script's value, whose text can be enormous or impossible to make."""
    try:
        if is_listed or any(type(each) in _CONTAINERS for each in failure.args):
            return ", ".join(map(brief.repr, failure.args[:10]))
        return str(failure)
    except Exception:
        return ""


def _discreet(failure: Any, given: Sequence[Value]) -> str:
    """Describe the failure without what Python adds unasked about the objects that were involved.

    A `KeyError`, for one, shows every field of its key. The host still has it all in `__cause__`.
    """
    if isinstance(failure, AttributeError) and failure.name:
        return ""  # It names an attribute that the host's code wanted, which may be private.
    if type(failure).__module__.startswith("pydantic") and hasattr(failure, "errors"):
        return "; ".join(str(each["msg"]) for each in failure.errors()[:10])
    if any(type(each).__module__ == "attr._make" for each in failure.args):
        return _attrs_complaint(str(failure.args[0]))
    holds_objects = not all(isinstance(each, _PLAIN) for each in failure.args)
    text = _described(failure, _DiscreetRepr(), holds_objects)
    atoms = _atoms_in(given)
    if atoms is None:
        return ""
    objects = [each.target for each in atoms if type(each) is Handle]
    for target in objects:
        for show in repr, str:
            with suppress(Exception):
                text = text.replace(show(target) or _label(target), _label(target))
    return "" if objects and _may_show_data(failure, text, atoms) else text


def _attrs_complaint(message: str) -> str:
    """Keep what a validator requires, without the field's name and value, which may be private."""
    wanted = re.match(r"'\w+' (must .*?)(?: \(got .*| \(b?['\"].* doesn't\))", message, re.DOTALL)
    return wanted[1] if wanted else ""


def _may_show_data(failure: Exception, text: str, atoms: Sequence[Value]) -> bool:
    """Did Python word the message, and perhaps put in it a value that the script did not give?

    `int(self._code)` and `table[self._key]` both quote a private field when they fail.
    """
    if not (last := failure.__traceback__):
        return False
    while last.tb_next:
        last = last.tb_next
    frame = last.tb_frame
    if frame.f_code.co_code[last.tb_lasti] == opmap["RAISE_VARARGS"]:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package not in sys.stdlib_module_names:
            return False
    elif type(failure) in _ABOUT_TYPES:
        return bool(re.search(r"\b_[^\W_]", text))
    text = text[:_MAX_TEXT]
    for atom in atoms:
        if type(atom) is String and len(atom.chars) < _MAX_TEXT:
            shown = repr(str(atom))
        elif type(atom) in (int, float) and abs(atom) < 2**64:
            shown = repr(atom)
        else:
            continue
        if shown in text:
            text = re.sub(rf"(: )?(?<!\w){re.escape(shown)}(?!\w)", "", text)
    return not _WORDS_ALONE.fullmatch(text)


def _atoms_in(values: Sequence[Value]) -> list[Value] | None:
    """Return all that is within some Scheme values but their containers, or None if it is much."""
    found, pending, seen = [], list(values), set()
    while pending:
        if id(value := pending.pop()) in seen:
            continue
        seen.add(id(value))
        if type(value) is SchemePair:
            pending += value.car, value.cdr
        elif isinstance(value, list | tuple):
            pending += value[:_MAX_SEARCHED]
        elif type(value) is HashTable:
            pending += value.entries.values()
        else:
            found.append(value)
        if len(seen) + len(pending) >= _MAX_SEARCHED:
            return None
    return found
