"""Top-level forms, among which are define-library and import.

Nothing here runs any code. A function that may load a library yields the library's code, and its
caller must run each piece before asking for the next.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from scheme70 import optional
from scheme70.compatibility import FIRST_LIBRARIES, GROWING_LIBRARIES
from scheme70.core.expander.bodies import expand_top_level, parts_of
from scheme70.core.expander.features import chosen_clause, included_forms
from scheme70.core.expander.scopes import Scope, key_of
from scheme70.core.expander.shapes import as_list, bad_syntax, expect_list, head_name
from scheme70.core.expander.tree import Node, Quote, TopLevel
from scheme70.core.loading import imports
from scheme70.core.loading.bundled import DEFAULT_LIBRARIES, public_library
from scheme70.core.loading.imports import MAX_NESTING, LibraryName, library_name, written
from scheme70.core.loading.state import State
from scheme70.core.loading.top_levels import Environment, Export, Exports
from scheme70.core.reader.syntax import Syntax
from scheme70.errors import ReadError, SchemeError
from scheme70.source import locate

#: A piece of code to run, and whether it is known to be the last.
Piece: TypeAlias = tuple[Node, bool]
#: The libraries whose imports led to this one.
Importers: TypeAlias = tuple[LibraryName, ...]


def code_of_form(state: State, form: Syntax, top_level: TopLevel) -> Iterator[Piece]:
    """Yield the code of one of a program's forms, and place there any error that has no place."""
    vocabulary = state.origin.value.vocabulary
    if vocabulary and vocabulary.is_ambiguous and (folding := optional.find("folding")):
        folding.warn(state, vocabulary)
    try:
        yield from code_of_forms(state, [form], top_level)
    except SchemeError as error:
        error.location = error.location or locate(form.span)
        yield Quote(state.expander.recover(error, form, may_define=True).value), True


def code_of_forms(
    state: State, forms: Sequence[Syntax], top_level: TopLevel, importers: Importers = ()
) -> Iterator[Piece]:
    state.store.main.is_folding = state.origin.value.is_folding
    try:
        for piece, is_last in expand_top_level(state.expander, forms, top_level):
            if isinstance(piece, Node):
                yield piece, is_last
                continue
            keyword = expect_list(piece, "a declaration")[0]
            if state.expander.keyword(keyword, Scope(top_level)) == "import":
                environment = state.store.environment(top_level)
                yield from import_(state, parts_of(piece, "import", 0), environment, importers)
            else:
                yield from _define(state, piece, importers)
    except ReadError as error:
        # The forms had been read already, so to `read-error?` this is not the reader's error.
        error.facts = {"code": None, **error.facts}
        raise


def import_(
    state: State, sets: Sequence[Syntax], environment: Environment, importers: Importers = ()
) -> Iterator[Piece]:
    for import_set in sets:
        name, modifiers = imports.split_import_set(import_set)
        exports = yield from _exports(state, name, importers)
        with _noticing_ignored_files(state, [import_set]):
            for modifier in modifiers:
                exports = imports.modified(exports, modifier, state.machine)
        state.machine.allocate(32 * len(exports))
        if library_name(name) in GROWING_LIBRARIES and "only" not in map(head_name, modifiers):
            exports = unclaimed(exports, environment)
        state.expander.note_import(name, exports, environment.top_level)
        environment.bind(exports)


def _is_always_bundled(name: LibraryName) -> bool:
    return name in DEFAULT_LIBRARIES or name in FIRST_LIBRARIES


@contextmanager
def _noticing_ignored_files(state: State, sets: Sequence[Syntax]) -> Iterator[None]:
    """A name may be missing because a bundled library was imported in place of the program's."""
    try:
        yield
    except ReadError as error:
        for name in (library_name(imports.split_import_set(each)[0]) for each in sets):
            is_ignored = _is_always_bundled(name) and name not in state.libraries
            if is_ignored and (path := state.library_file(name)):
                error.message = f"{passed_over(path, name)}: {error.message}"
        raise


def passed_over(path: str, name: LibraryName) -> str:
    return f"{path} was passed over, since the bundled {written(name)} always wins"


def unclaimed(exports: Exports, environment: Environment) -> Exports:
    """Return the exports whose names the program has not defined, assigned or imported."""
    assigned = environment.assigned or ()
    return {
        name: export
        for name, export in exports.items()
        if not (name in environment.definitions or name in environment.imports)
        and not (name in assigned and name in environment.defaults)
    }


def _exports(state: State, syntax: Syntax, importers: Importers) -> Generator[Piece, None, Exports]:
    name = library_name(syntax)
    if name in state.libraries:
        return state.libraries[name]
    bundled = state.bundled(name)
    if bundled and (_is_always_bundled(name) or not state.library_file(name)):
        return bundled.exports
    if name in importers:
        chain = " imports ".join(map(written, (*importers[importers.index(name) :], name)))
        raise failure(f"circular import: {chain}", syntax)
    if len(importers) == MAX_NESTING:
        raise failure(f"libraries may import one another at most {MAX_NESTING} deep", syntax)
    path = state.library_file(name)
    if path is None:
        raise _not_found(state, name, syntax)
    for form in state.read_file(path, fold_case=False, is_library=True):
        if head_name(form) != "define-library":
            raise bad_syntax("expected (define-library ...) in a library's file", form)
        yield from _define(state, form, importers)
    if name not in state.libraries:
        raise failure(f"{path} does not define the library {written(name)}", syntax)
    return state.libraries[name]


def _not_found(state: State, name: LibraryName, syntax: Syntax) -> SchemeError:
    if public_library(name):
        return failure(f"the library {written(name)} is not permitted here", syntax)
    paths = state.library_paths(name)
    looked = f"looked for {', '.join(paths)}" if paths else "there is no folder to look in"
    error = failure(f"library {written(name)} not found: {looked}", syntax)
    return error._of_kind("library-not-found", name=name)


def _define(state: State, form: Syntax, importers: Importers) -> Iterator[Piece]:
    written_name, *declarations = parts_of(form, "define-library", 1)
    name, expander = library_name(written_name), state.expander
    environment = state.store.new_environment({})
    specifications: list[Syntax] = []
    import_sets: list[Syntax] = []
    body: list[Syntax] = []
    pending = [(declaration, 0) for declaration in reversed(declarations)]
    while pending:
        declaration, depth = pending.pop()
        state.machine.spend(1)
        keyword, parts = head_name(declaration), (as_list(declaration) or [])[1:]
        inner: list[Syntax] = []
        if keyword == "export":
            specifications += parts
        elif keyword == "import":
            import_sets += parts
            yield from import_(state, parts, environment, (*importers, name))
        elif keyword == "begin":
            body += parts
        elif keyword in ("include", "include-ci"):
            body += included_forms(expander, declaration, fold_case=keyword == "include-ci")
        elif keyword == "include-library-declarations" and depth < MAX_NESTING:
            inner = included_forms(expander, declaration, fold_case=False)
        elif keyword == "cond-expand" and depth < MAX_NESTING:
            inner = chosen_clause(expander, declaration)
        else:
            raise bad_syntax("expected a library declaration, got", declaration, declaration)
        state.machine.allocate(16 * (len(parts) + len(inner)))
        pending += [(each, depth + 1) for each in reversed(inner)]
    for node, _ in code_of_forms(state, body, environment.top_level, (*importers, name)):
        yield node, False
    with _noticing_ignored_files(state, import_sets):
        state.libraries[name] = dict(_export(each, environment) for each in specifications)


def _export(specification: Syntax, environment: Environment) -> tuple[str, Export]:
    inner, outer = imports.export_names(specification)
    # A macro may have written the whole library, and so have renamed what it imports.
    for key in key_of(inner.name), inner.symbol.name:
        if environment.has(key):
            return outer, environment.export(key)
    raise bad_syntax("the library exports a name that it does not define:", inner, inner)


def failure(message: str, where: Syntax) -> SchemeError:
    return SchemeError(message, location=locate(where.span))
