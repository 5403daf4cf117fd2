"""Guesses what was meant by a name that is unbound."""

import os
import re
from difflib import get_close_matches
from itertools import islice

from scheme70 import optional
from scheme70.core.evaluator.layout import Layout
from scheme70.core.expander.scopes import Keyword, Provisional
from scheme70.core.expander.tree import GlobalVariable
from scheme70.core.loading.bundled import Unloaded, library, public_libraries
from scheme70.core.loading.imports import written
from scheme70.core.loading.state import State
from scheme70.core.loading.top_levels import Environment
from scheme70.extras.hints.effort import watched
from scheme70.extras.hints.foreign import foreign_name, textbook_name

# Even with no limits, the work on a hint must be small whatever the program does.
_MAX_LENGTH = 60
_MAX_CANDIDATES = 3000
_MAX_COMPARISONS = 100
_STEPS_PER_COMPARISON, _STEPS_PER_LIBRARY = 200, 20
# Many short names are one letter apart, as `let` and `get` are, with no slip behind it.
_SHORT, _LONG = 4, 9
_SEPARATORS = re.compile(r"^is[-_]|[-_?!]")


def guess(
    state: State, variable: GlobalVariable, layout: Layout | None, folds_case: bool
) -> str | None:
    """`layout` is that of the procedure which used the name, and `folds_case` is of its file."""
    name, environment = variable.name, state.store.bindings(variable.top_level)
    if len(name) > _MAX_LENGTH or not isinstance(environment, Environment):
        return None
    if isinstance(environment.meaning(name), Provisional):
        return f"{name} is syntax, not a variable"
    if environment.has(name):
        return f"{name} was defined or imported as a macro only after this use of it"
    if re.search("[\u2010-\u2015\u2212]", name):
        return "it has a dash that only looks like -, so retype that"
    if name in ("#%require", "#%provide"):
        return f"{name} belongs only at the top level of a file"
    known = _known_names(environment, layout)
    for other in known:
        if other != name and other.casefold() == name.casefold():
            if folds_case:
                return f"did you mean |{other}|? This program folds case, except between bars."
            return f"did you mean {other}? Case matters in this program."
    modules = state.libraries and optional.find("modules")
    if modules and (file := modules.keeper_of(state, name)):
        return f"{file} defines {name}, but lacks (#%provide {name})"
    from_book = textbook_name(name, uses_sicp="cons-stream" in environment.imports)
    certain = from_book or _elsewhere(state, name) or _missing_space(name, known)
    return certain or _near_miss(name, known, environment)


def _known_names(environment: Environment, layout: Layout | None) -> list[str]:
    """Return the names that could have been meant, with the program's own first."""
    names: list[object] = []
    for _ in watched(range(_MAX_CANDIDATES)):
        if not layout or len(names) >= _MAX_CANDIDATES:
            break
        names += [each.name for each in islice(layout.slots, _MAX_CANDIDATES)]
        layout = layout.parent
    names += islice(environment.definitions, _MAX_CANDIDATES)
    imported = watched(islice(environment.imports, _MAX_CANDIDATES))
    # A host's spelling of a name stays among the imports when the name has been deleted.
    names += (key for key in imported if environment.has(key))
    names += islice(environment.defaults, _MAX_CANDIDATES)
    return [each for each in watched(names) if isinstance(each, str) and len(each) <= _MAX_LENGTH]


def _elsewhere(state: State, name: str) -> str | None:
    """Say which library or which other dialect has the name."""
    if name in library(("sicp",)).exports:
        how = "run with --sicp, or write" if state.session else "write"
        return f"{name} comes from SICP's Scheme: {how} (import (sicp))"
    for each in watched(public_libraries(), _STEPS_PER_LIBRARY):
        if name in each.exports:
            return f"{name} comes from a library: (import {written(each.name)})"
    return foreign_name(name)


def _missing_space(name: str, known: list[str]) -> str | None:
    """Notice `(-n 1)`, `(<x 0)` and `n-1`."""
    if (prefix := re.fullmatch(r"([-+*/=]|[<>]=?)(.+)", name)) and _is_operand(prefix[2], known):
        return f"a space may be missing: {prefix[1]} {prefix[2]}"
    infix = re.fullmatch(r"(\w+)([+*/]|-(?=[0-9]))(\w+)", name)
    if infix and infix[1] in known and _is_operand(infix[3], known):
        return f"{name} is one name; for arithmetic, write ({infix[2]} {infix[1]} {infix[3]})"
    return None


def _is_operand(text: str, known: list[str]) -> bool:
    return text.isdecimal() or text in known


def _near_miss(name: str, known: list[str], environment: Environment) -> str | None:
    others = [each for each in known if each != name and abs(len(each) - len(name)) < 4]
    others = [each for each in watched(others) if not _is_derived(name, each, environment)]
    words = _words(name)
    near = [each for each in watched(others) if _is_slip(name, each)]
    if not near and len(name) > _SHORT:
        near = [each for each in watched(others) if sorted(_words(each)) == sorted(words)]
        near.sort(key=lambda each: _words(each) != words)
    if not near and len(name) >= _LONG:
        # A long name may have two slips in it, but only the program's own are worth such a guess.
        own = [each for each in others if _is_own(each, environment)]
        alike = [each for each in watched(own) if len(_words(each)) == len(words)]
        compared = watched(alike[:_MAX_COMPARISONS], _STEPS_PER_COMPARISON)
        near = get_close_matches(name, compared, 1, 0.88)
    return f"did you mean {near[0]}?" if near else None


def _is_derived(name: str, other: str, environment: Environment) -> bool:
    """A name such as `meval` or `cond?` is made from a standard one on purpose."""
    if name == other + "?":
        return isinstance(environment.meaning(other), Keyword)
    return name[1:] == other and not _is_own(other, environment)


def _is_own(name: str, environment: Environment) -> bool:
    export = environment.imports.get(name) or environment.defaults.get(name)
    return name in environment.definitions or not isinstance(export, Unloaded)


def _words(name: str) -> list[str]:
    """Return what `list_to_vector` shares with `list->vector`, and `is_null` with `null?`."""
    return list(filter(None, _SEPARATORS.split(name.replace("->", "-to-"))))


def _is_slip(typed: str, meant: str) -> bool:
    """Could one be a mistyping of the other? A name such as `x-rat` beside `y-rat` is none."""
    start = _shared_length(typed, meant)
    end = _shared_length(typed[start:][::-1], meant[start:][::-1])
    wrong, right = typed[start : len(typed) - end], meant[start : len(meant) - end]
    longest = max(len(wrong), len(right))
    if len(typed) < 3 or len(meant) < 3 or re.search("[0-9]", wrong + right):
        return False
    if longest != 1:
        return longest == 2 and wrong == right[::-1]
    if wrong and right:
        is_plural = wrong == "s" and right == "?"
        return len(typed) > _SHORT and bool(start or typed[1].isalpha()) and not is_plural
    return len(typed) > _SHORT or bool(start)


def _shared_length(a: str, b: str) -> int:
    return len(os.path.commonprefix([a, b]))  # noqa: RUF071  These are not paths.
