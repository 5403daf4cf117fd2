"""What a script may read of a Python exception, if its host has not said so with `describe`.

Python and its libraries quote the values that they fail on, and those may be private. So a message
passes if the host's own code worded it, or if it quotes only what the script passed. In any doubt
the script gets the name of the class alone. This is a best effort, and not a guarantee.
"""

import re
import reprlib
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from opcode import opmap
from types import FunctionType, MethodType
from typing import Any

from scheme70.core.data.tables import HashTable
from scheme70.errors import SchemeError
from scheme70.values import Pair, String, Symbol, Value

MAX_TEXT = 1000
_MAX_SEARCHED = 100
_PLAIN = (str, bytes, int, float, bool, type(None), Symbol)
_WORDS_ALONE = re.compile(r"(?:\(\)|base \d+|(?<!\w)[(\[]|[A-Za-z :,)\]])*+")
# When Python itself raises these, it names types and functions, but never shows a value.
_ABOUT_TYPES = (TypeError, IndexError, ZeroDivisionError, OverflowError)


def safe_message(failure: Exception, called: object, given: Sequence[Value]) -> str:
    """Return the message, or "" in doubt. The script passed `given` to what it `called`."""
    text, atoms = whole_message(failure), list(_atoms_in(given))
    objects = [*_bound_into(called), *(each.target for each in atoms if hasattr(each, "target"))]
    if len(objects) > _MAX_SEARCHED:
        return ""
    # Even the host's own words may hold an object's `repr`, which shows every field. So does the
    # `str` of some classes.
    for each in objects:
        for shown in repr(each), str(each) if "=" in str(each) else "":
            text = text.replace(shown, _label(each)) if shown else text
    text = text[:MAX_TEXT]
    return text if _is_hosts_own(failure, called) or _quotes_only(text, atoms) else ""


def whole_message(failure: Exception) -> str:
    """An exception may hold a script's data, whose text can be enormous or impossible to make."""
    words_itself = type(type(failure).__str__) is FunctionType
    if words_itself or all(type(each) in _PLAIN for each in failure.args):
        return str(failure)
    return ", ".join(map(_Brief().repr, failure.args[:10]))


class _Brief(reprlib.Repr):
    def repr_instance(self, value: object, level: int) -> str:
        return super().repr_instance(value, level) if type(value) in _PLAIN else _label(value)


def _label(value: object) -> str:
    return f"#<python {type(value).__name__}>"


def _is_hosts_own(failure: Exception, called: object) -> bool:
    """Did a `raise` statement of the host's make it, and not Python or a library?"""
    last = failure.__traceback__
    if isinstance(failure, SchemeError):
        return not failure.irritants  # They are another interpreter's data.
    if last is None:
        return True  # The host made it for `Task.fail`.
    while last.tb_next:
        last = last.tb_next
    code, package = last.tb_frame.f_code, _package(last.tb_frame.f_globals.get("__name__"))
    if code.co_code[last.tb_lasti] != opmap["RAISE_VARARGS"]:
        return type(failure) in _ABOUT_TYPES and not re.search(r"\b_[^\W_]", str(failure))
    # The host may be installed as its libraries are, and then only its name tells it from them.
    is_installed = "site-packages" in code.co_filename or "dist-packages" in code.co_filename
    is_library = is_installed and package != _package(getattr(called, "__module__", None))
    return not (is_library or package in sys.stdlib_module_names)


def _package(module: object) -> str:
    return str(module).partition(".")[0]


def _quotes_only(text: str, atoms: Sequence[Value]) -> bool:
    """Does it quote some of the script's values, and is all the rest of it plain words?"""
    rest = re.sub(r"#<python \w+>", "", text)
    for shown in filter(None, map(_as_python_shows, atoms[:_MAX_SEARCHED])):
        if shown in rest:
            rest = re.sub(rf"(?<!\w)(?<!base ){re.escape(shown)}(?!\w)", "", rest)
    return rest != text and bool(_WORDS_ALONE.fullmatch(rest))


def _as_python_shows(atom: Any) -> str | None:
    if type(atom) is String:
        return repr(str(atom)) if len(atom.chars) < MAX_TEXT else None
    is_short = type(atom) in (int, float) and abs(atom) < 2**64
    return repr(atom) if is_short or type(atom) is Symbol else None


def _atoms_in(values: Sequence[Value]) -> Iterator[Value]:
    pending, seen = list(values), set()
    while pending:
        if id(value := pending.pop()) in seen:
            continue
        seen.add(id(value))
        if type(value) is Pair:
            pending += value.car, value.cdr
        elif isinstance(value, list | tuple):
            pending += value
        elif type(value) is HashTable:
            pending += value.entries.values()
        else:
            yield value


def _bound_into(called: object) -> Iterator[object]:
    """Yield the objects that a callable holds, as a method holds its `self`."""
    while type(called) is partial:
        bound = *called.args, *called.keywords.values()
        yield from (each for each in bound if type(each) not in _PLAIN)
        called = called.func
    if type(called) is MethodType:
        yield called.__self__
