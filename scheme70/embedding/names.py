"""The globals and the libraries that a host reads and defines by name.

A host's name folds case as an identifier would. So that a case-sensitive program can use it as the
host wrote it, that spelling is bound too, as if it had been imported from the folded one.
"""

from typing import Any

from scheme70.core.evaluator.cells import Cell
from scheme70.core.expander.tree import GlobalVariable
from scheme70.core.loading.bundled import public_library
from scheme70.core.loading.store import MAIN
from scheme70.embedding.engine import Engine
from scheme70.embedding.host import HostProcedure
from scheme70.values import Value


def _folded(engine: Engine, name: str) -> str:
    return name.casefold() if engine.state.origin.default.fold_case else name


def _key(engine: Engine, name: str) -> str:
    """Return the name folded, unless a case-sensitive program has bound it as it is written."""
    main = engine.state.store.main
    if name in main.definitions:
        return name
    imported = main.imports.get(name)
    if isinstance(imported, GlobalVariable) and imported.top_level is MAIN:
        return imported.name
    return name if imported else _folded(engine, name)


def _variable_key(engine: Engine, name: str) -> str | None:
    """As in a program, a folded name that is unbound means the one definition that folds to it."""
    main, key = engine.state.store.main, _key(engine, name)
    others = main.spellings.get(key, ()) if engine.state.origin.default.fold_case else ()
    if len(others) == 1 and not main.has(key):
        [key] = others
    return key if main.has(key) and isinstance(main.meaning(key), GlobalVariable) else None


def is_variable(engine: Engine, name: str) -> bool:
    return _variable_key(engine, name) is not None


def cell_of(engine: Engine, name: str) -> Cell:
    if (key := _variable_key(engine, name)) is None:
        raise KeyError(name)
    return engine.state.store.main.cell(key)


def _converted(engine: Engine, name: str, value: Any) -> Value:
    converted = engine.to_scheme(value)
    if isinstance(converted, HostProcedure) and not converted.given_name:
        converted.given_name = name
    return converted


def bind(engine: Engine, name: str, value: Any) -> None:
    main, key = engine.state.store.main, _key(engine, name)
    main.define(key, _converted(engine, key, value))
    if name != key and name not in main.imports:
        main.bind({name: GlobalVariable(MAIN, key)})


def unbind(engine: Engine, name: str) -> None:
    store, key = engine.state.store, _key(engine, name)
    if key not in store.main.definitions:
        raise KeyError(name)
    store.main.undefine(key)


def export(engine: Engine, library: str, name: str, value: Any) -> None:
    state, written = engine.state, library.strip().strip("()")
    spelled, parts = tuple(written.split()), tuple(_folded(engine, written).split())
    if not parts or public_library(parts) or "(" in written or ")" in written:
        raise ValueError(
            f'library must be a name of your own, such as "app prices", not {library!r}'
        )
    if parts not in engine.host_libraries:
        top_level = state.store.new_environment({}).top_level
        engine.host_libraries = {**engine.host_libraries, parts: top_level}
    variable = GlobalVariable(engine.host_libraries[parts], name)
    state.store.define(variable, _converted(engine, name, value))
    # A snapshot may share the old exports, so they are replaced and not changed.
    old = state.libraries.get(parts, {})
    exports = {_folded(engine, name): variable, **old, name: variable}
    earlier_spellings = [each for each, had in state.libraries.items() if had is old]
    state.libraries.update(dict.fromkeys([*earlier_spellings, spelled, parts], exports))
