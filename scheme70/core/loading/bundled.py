"""The standard library, as code that every interpreter in the process shares.

Each library is an ordinary `define-library` in stdlib/, at the path that mirrors its name. It is
loaded lazily, one definition at a time: a definition is read and expanded when the process first
needs it, and evaluated when an interpreter first needs it. So a library's body may hold only
definitions, their order does not matter, and none may be assigned: state goes in a pair or a
parameter.

The procedures that are written in Python come from `(scheme70 primitives)`, and those of a module
that is loaded only on demand from `(scheme70 primitives NAME)`: see `optional`. Neither these nor
the libraries under `(scheme70 private)` can be imported by a program.
"""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from threading import RLock
from typing import Any, NamedTuple

from scheme70 import optional
from scheme70.compatibility import FIRST_KEYWORDS, GROWING_LIBRARIES
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.primitives import DECLARATIONS, Declaration
from scheme70.core.expander import derived, forms  # noqa: F401  The keywords.
from scheme70.core.expander.bodies import Entry, defined_value, scan
from scheme70.core.expander.expander import SPECIALS, Expander, Sources
from scheme70.core.expander.scopes import Key, Keyword, Meaning, Scope
from scheme70.core.expander.steps import finish
from scheme70.core.expander.tree import GlobalVariable, Lambda, MutableQuote, Quote, TopLevel, thunk
from scheme70.core.loading import imports
from scheme70.core.loading.imports import LibraryName, library_name
from scheme70.core.loading.outline import Outline, outline, within_first
from scheme70.core.loading.sources import ProgramSource, read_forms
from scheme70.core.reader.syntax import Alias, Syntax
from scheme70.errors import SchemeError
from scheme70.limits import Meter
from scheme70.resources import list_resources, read_resource
from scheme70.values import Value

_REPORTS = "base case-lambda char complex cxr eval file inexact lazy load process-context read repl"
#: The libraries whose names a program sees with no import.
DEFAULT_LIBRARIES: tuple[LibraryName, ...] = (
    *[("scheme", name) for name in f"{_REPORTS} time write r5rs".split()],
    *[("srfi", "69"), ("srfi", "70"), ("scheme70", "everyday"), ("scheme70", "host")],
)
_PRIMITIVES, _PRIVATE = ("scheme70", "primitives"), ("scheme70", "private")

# Interpreters on several threads may be the first to need the same definition.
_LOCK = RLock()


class BundledVariable(GlobalVariable):
    """There is just one of these for each variable. A built-in's has its `declaration`."""

    __slots__ = ("_layout", "declaration", "entry")

    def __init__(self, library: "Library", key: Key, declaration: Declaration | None = None):
        super().__init__(library, key)
        self.declaration = declaration
        self.entry: Entry | None = None
        self._layout: Layout | None = None

    def layout(self) -> Layout:
        """Return the procedure that it is defined as, or else a thunk that gives its value."""
        with _LOCK:
            if self._layout is None:
                assert self.entry
                node = finish(defined_value(_expander(), self.entry.form, self.entry.scope))
                self._layout = Layout(node if type(node) is Lambda else thunk(node, runs_once=True))
            return self._layout


class Unloaded(NamedTuple):
    """An export of a bundled library, which is not looked into until a program mentions it."""

    library: "Library"
    name: str

    def meaning(self) -> Meaning:
        return self.library.meaning_of(self.name)

    @property
    def is_provisional(self) -> bool:
        """If it is a keyword, is it one that a program may have had for a procedure of its own?"""
        return self.library.name in GROWING_LIBRARIES and self.name not in FIRST_KEYWORDS


class Library(TopLevel):
    def __init__(self, name: LibraryName, declarations: list[Outline]) -> None:
        super().__init__()
        self.name = name
        self._declarations = [(str(each.parts(1)[0]), each) for each in declarations]
        self._meanings: dict[Key, Meaning] = {}

    def _declared(self, keyword: str) -> Iterator[Outline]:
        for own_keyword, declaration in self._declarations:
            if own_keyword == keyword:
                yield from declaration.parts()[1:]

    @cached_property
    def exports(self) -> Mapping[str, Unloaded]:
        exports = {}
        for declaration in (each for keyword, each in self._declarations if keyword == "export"):
            if words := declaration.words():
                exports.update({name: Unloaded(self, name) for name in words[1:]})
                continue
            for form in declaration.parts()[1:]:
                identifier, outer = (
                    imports.export_names(_read(form)) if form.is_list else (None, str(form))
                )
                exports[outer] = Unloaded(self, identifier.symbol.name if identifier else outer)
        return exports

    @cached_property
    def body(self) -> dict[str | None, list[Outline]]:
        """The forms of its body, by the name that each defines; under None if that is not plain."""
        body = list(self._declared("begin"))
        for file in self._declared("include"):
            path = "/".join(["stdlib", *self.name[:-1], str(file).strip('"')])
            body += outline(read_resource(path) or "")
        found: dict[str | None, list[Outline]] = {}
        for form in body:
            keyword, target = form.parts(2)
            name = str(target).lstrip("( \n").split()[0].rstrip(")")
            is_plain = str(keyword) in ("define", "define-syntax")
            found.setdefault(name if is_plain else None, []).append(form)
        return found

    @cached_property
    def _import_sets(self) -> list[tuple[LibraryName, list[Syntax]]]:
        sets = [imports.split_import_set(_read(form)) for form in self._declared("import")]
        return [(library_name(name), modifiers) for name, modifiers in sets]

    def imported(self, name: str) -> Unloaded | None:
        """Return what the library imports under a name, opening no more libraries than it must."""
        for source, modifiers in self._import_sets:
            if source[:2] == _PRIMITIVES:
                optional.require(source[2] if source[2:] else "builtins")
                if name in SPECIALS or name in DECLARATIONS:
                    return Unloaded(_BUILTINS, name)
                continue
            exports = library(source).exports
            for modifier in modifiers:
                exports = imports.modified(exports, modifier, Meter())
            if name in exports:
                return exports[name]
        return None

    def has(self, key: Key) -> bool:
        return True  # The tests see to it that bundled code uses no unbound name.

    def meaning(self, key: Key) -> Meaning | None:
        return self._meanings.get(key) if isinstance(key, Alias) else self.meaning_of(key)

    def meaning_of(self, name: str) -> Meaning:
        if name not in self._meanings:
            with _LOCK:
                if name not in self._meanings:
                    self._load(name)
        return self._meanings[name]

    def _load(self, name: str) -> None:
        if name in self.body:
            self._scan(self.body[name])
        elif imported := self.imported(name):
            self._meanings[name] = imported.meaning()
        else:
            # A form such as `define-record-type` must be expanded to see what it defines.
            others = self.body.pop(None, [])
            try:
                self._scan(others)
            except BaseException:
                self.body[None] = others
                raise
            self._meanings.setdefault(name, BundledVariable(self, name))

    def _scan(self, body: list[Outline]) -> None:
        for entry, _ in scan(_expander(), list(map(_read, body)), Scope(self)):
            assert isinstance(entry.target, BundledVariable), "a bundled body has only definitions"
            entry.target.entry = entry
            self._meanings[entry.target.key] = entry.target

    def declare(self, key: Key) -> GlobalVariable:
        return BundledVariable(self, key)

    def define_keyword(self, key: Key, keyword: Keyword) -> None:
        self._meanings[key] = keyword

    def expect_change(self, key: Any) -> None:
        raise SchemeError(f"cannot assign {key}: it belongs to the standard library")


class _Builtins(Library):
    def _load(self, name: str) -> None:
        # Python code may ask for a built-in before any library has had occasion to load them.
        optional.require("builtins")
        self._meanings[name] = SPECIALS.get(name) or BundledVariable(self, name, DECLARATIONS[name])


_BUILTINS = _Builtins(_PRIMITIVES, [])
_LIBRARIES: dict[LibraryName, Library] = {}


@cache
def builtin_variable(name: str) -> GlobalVariable:
    """Return the variable of a procedure that is written in Python."""
    variable = _BUILTINS.meaning_of(name)
    assert isinstance(variable, GlobalVariable)
    return variable


def _find(name: LibraryName) -> Library | None:
    if name not in _LIBRARIES and (text := read_resource(f"stdlib/{'/'.join(name)}.sld")):
        _, own_name, *declarations = within_first(text)
        # A file system may ignore case, and a part of a name may hold a slash.
        if tuple(map(str, own_name.parts())) == name:
            _LIBRARIES.setdefault(name, Library(name, declarations))
    return _LIBRARIES.get(name)


def library(name: LibraryName) -> Library:
    found = _find(name)
    assert found, name
    return found


def public_library(name: LibraryName) -> Library | None:
    return None if name[:2] == _PRIVATE else _find(name)


@cache
def public_libraries() -> list[Library]:
    """Return all that a program may import, starting with those that it sees unasked."""
    paths = [path for path in list_resources("stdlib") if path.endswith(".sld")]
    names = [tuple(path.removesuffix(".sld").split("/")[1:]) for path in paths]
    names.sort(key=_place_in_reference)
    return list(filter(None, map(public_library, dict.fromkeys([*DEFAULT_LIBRARIES, *names]))))


def _place_in_reference(name: LibraryName) -> tuple[bool, list[str]]:
    """The SRFIs come first, in the order of their numbers."""
    return name[0] != "srfi", [part.zfill(4) if part.isdigit() else part for part in name]


@cache
def default_imports() -> Mapping[str, Unloaded]:
    found: dict[str, Unloaded] = {}
    for name in reversed(DEFAULT_LIBRARIES):
        found.update(library(name).exports)
    return found


def library_exporting(name: str) -> Library | None:
    return next((each for each in public_libraries() if name in each.exports), None)


def _read(form: Outline) -> Syntax:
    source = ProgramSource("<standard library>", str(form), fold_case=False)
    source.bundled = True
    return next(read_forms(source.scanner(Meter())))


class _Nobody(Sources):
    """Stands in for an interpreter while bundled code is expanded, since that is for them all."""

    builtin = staticmethod(builtin_variable)

    def bindings(self, top_level: TopLevel) -> Library:
        assert isinstance(top_level, Library)
        return top_level

    def new_literal(self, value: Value) -> MutableQuote:
        return MutableQuote(value, is_bundled=True)

    def literal(self, node: Quote) -> Value:
        return node.value


def _expander() -> Expander:
    # The work is charged to nobody, or a program's steps would depend on what had run before it.
    return Expander(_Nobody(), _Nobody(), Meter())
