"""What `#%require` and `#%provide` may say, and the parts of Racket that can be required."""

import re
from typing import NamedTuple

from scheme70.core.expander.shapes import (
    as_list,
    bad_syntax,
    expect_identifier,
    expect_list,
    head_name,
)
from scheme70.core.loading.bundled import library, public_library
from scheme70.core.loading.libraries import failure
from scheme70.core.loading.top_levels import Environment, Export, Exports
from scheme70.core.printer import abbreviate
from scheme70.core.reader.syntax import Identifier, Literal, Syntax, to_datum
from scheme70.limits import Meter
from scheme70.values import String

#: The names of Racket's that mean the same here, beyond those of R5RS.
RACKET = ("scheme70", "private", "racket")
_PARTS_OF_RACKET = re.compile(r"mzscheme|(racket|scheme)(/(base|bool|function|list|math|string))?")
_SRFI = re.compile(r"srfi/([0-9]{1,4})")
_OTHER_COLLECTIONS = {"sicp": ("sicp",), "sicp-pict": ("sicp", "pict"), "r5rs": ("scheme", "r5rs")}
# `#lang sicp` has these without asking here, but Racket makes a program require them.
_ALWAYS_THERE = ("module", "module*", "module+")

_USAGES = {
    "only": "(only module name ...)",
    "rename": "(rename module new old)",
    "all-except": "(all-except module name ...)",
    "prefix": "(prefix prefix module)",
    "prefix-all-except": "(prefix-all-except prefix module name ...)",
}
_ALL_DEFINED = re.compile(r"(prefix-)?all-defined(-except)?")


def books_names(*, as_in_racket: bool) -> Exports:
    """Return what `--sicp` gives a program unasked, or else what `#lang sicp` does."""
    names = {**library(("sicp",)).exports, **library(("scheme70", "private", "drivers")).exports}
    if as_in_racket:
        names |= {name: library(RACKET).exports[name] for name in ("error", "random")}
    return names


class Requirement(NamedTuple):
    """One of the things that a `#%require` asks for."""

    path: Syntax
    #: The exports to take, by the names that they get. None means all of them.
    wanted: dict[str, Identifier] | None = None
    unwanted: tuple[Identifier, ...] = ()
    prefix: str = ""

    @classmethod
    def of(cls, syntax: Syntax) -> "Requirement":
        keyword = head_name(syntax)
        if keyword not in _USAGES:
            return cls(syntax)
        has_prefix = keyword.startswith("prefix")
        length = {"rename": 4, "prefix": 3}.get(keyword)
        parts = expect_list(syntax, _USAGES[keyword], length or 2 + has_prefix, length or -1)[1:]
        prefix = _spelling(parts.pop(0)) if has_prefix else ""
        path, names = parts[0], tuple(map(expect_identifier, parts[1:]))
        if keyword == "only":
            return cls(path, {_spelling(name): name for name in names})
        if keyword == "rename":
            return cls(path, {_spelling(names[0]): names[1]})
        return cls(path, None, names, prefix)

    def choose(self, exports: Exports, meter: Meter) -> Exports:
        for name in *self.unwanted, *(self.wanted or {}).values():
            if _spelling(name) not in exports:
                raise bad_syntax("the module does not provide", name, name)
        if self.wanted is not None:
            return {new: exports[_spelling(old)] for new, old in self.wanted.items()}
        return _all_except(exports, self.unwanted, self.prefix, meter)


def _spelling(syntax: Syntax) -> str:
    return expect_identifier(syntax).symbol.name


def _all_except(exports: Exports, names: tuple[Syntax, ...], prefix: str, meter: Meter) -> Exports:
    meter.allocate(sum(64 + len(prefix) + len(name) for name in exports))
    unwanted = set(map(_spelling, names))
    return {prefix + name: export for name, export in exports.items() if name not in unwanted}


def file_name(path: Syntax) -> str | None:
    """Return the name in `"name"` or in `(file "name")`."""
    if head_name(path) == "file":
        path = expect_list(path, '(file "name")', 2, 2)[1]
    return str(path.value) if isinstance(path, Literal) and type(path.value) is String else None


def path_text(path: Syntax) -> str:
    return abbreviate(to_datum(path), 1000, fold_case=False)


def _collection(path: Syntax) -> str:
    """Return the usual name of what a path names, if it is written in one of the older ways."""
    text = path_text(path)
    if head_name(path) == "planet" and "sicp" in text:
        return "sicp-pict" if "soegaard" in text else "sicp"
    if head_name(path) == "lib" and (names := re.findall(r'"([^"]*)"', text)):
        return re.sub(r"(/main)?\.(ss|rkt)$", "", "/".join([*names[1:], names[0]]))
    return text


def bundled_exports(requirement: Requirement, meter: Meter) -> Exports:
    """Return what is required from one of Racket's own collections, or else refuse it by name."""
    collection = _collection(requirement.path)
    meter.spend(100)
    if _PARTS_OF_RACKET.fullmatch(collection):
        exports = {**library(("scheme", "r5rs")).exports, **library(RACKET).exports}
        wanted = requirement.wanted or {}
        for new, old in list(wanted.items()):
            if _spelling(old) in _ALWAYS_THERE:
                del wanted[new]
            elif _spelling(old) not in exports:
                name = _spelling(old)[:100]
                error = failure(f"Racket's {name} is not available here", old)
                raise error._of_kind("foreign-name", name=name)
        unwanted = tuple(name for name in requirement.unwanted if _spelling(name) in exports)
        return requirement._replace(unwanted=unwanted).choose(exports, meter)
    srfi = _SRFI.fullmatch(collection)
    bundled = ("srfi", srfi[1]) if srfi else _OTHER_COLLECTIONS.get(collection)
    if found := bundled and public_library(bundled):
        return requirement.choose(found.exports, meter)
    message = f"Racket's {collection[:100]} is not available here"
    raise failure(message, requirement.path)._of_kind("foreign-collection", name=collection)


def provided(
    specifications: list[Syntax],
    required: dict[str, Exports],
    environment: Environment,
    meter: Meter,
) -> Exports:
    """Return a module's exports, once it has been run."""
    exports: dict[str, Export] = {}
    pending = specifications[::-1]
    while pending:
        syntax = pending.pop()
        keyword, parts = head_name(syntax), (as_list(syntax) or [])[1:]
        if isinstance(syntax, Identifier):
            exports[_spelling(syntax)] = _export(syntax, environment)
        elif keyword == "rename" and len(parts) == 2:
            exports[_spelling(parts[1])] = _export(parts[0], environment)
        elif keyword == "protect":
            pending += parts
        elif keyword in ("all-from", "all-from-except") and parts:
            if (taken := required.get(path_text(parts[0]))) is None:
                raise bad_syntax("the module does not require", parts[0], parts[0])
            exports.update(_all_except(taken, tuple(parts[1:]), "", meter))
        elif match := _ALL_DEFINED.fullmatch(keyword or ""):
            prefix = _spelling(parts.pop(0)) if match[1] and parts else ""
            names = [name for name in environment.definitions if isinstance(name, str)]
            defined = {name: environment.export(name) for name in names}
            exports.update(_all_except(defined, tuple(parts), prefix, meter))
        else:
            error = bad_syntax("expected something to provide, got", syntax, syntax)
            error.hint = "write names, (rename inner outer), (all-defined) or (all-from module)"
            raise error
    return exports


def _export(syntax: Syntax, environment: Environment) -> Export:
    name = _spelling(syntax)
    if name in environment.definitions or name in environment.imports:
        return environment.export(name)
    if name not in environment.defaults:
        raise bad_syntax("the module provides a name that it does not define:", syntax, syntax)
    return environment.defaults[name]
