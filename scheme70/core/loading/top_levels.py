"""What the names at one top level mean in one interpreter."""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from typing import TypeAlias
from weakref import WeakValueDictionary

from scheme70.core.evaluator.cells import Cell
from scheme70.core.evaluator.routines import Linker
from scheme70.core.expander.scopes import Key, Keyword, Meaning, Provisional
from scheme70.core.expander.tree import UNBOUND, GlobalVariable, TopLevel
from scheme70.core.loading.bundled import BundledVariable, Unloaded
from scheme70.core.reader.syntax import Alias
from scheme70.values import Opaque, Value

Export: TypeAlias = Meaning | Unloaded
Exports: TypeAlias = Mapping[str, Export]

# Code may mention any number of names that are never defined, and they must not fill the memory.
_MAX_UNDEFINED = 5000
_FEW_DEFINITIONS = 500


class _Overlay(ChainMap[Key, Keyword | None]):
    """A fork's definitions, over those of a snapshot that has too many to copy for each fork."""

    def __delitem__(self, key: Key) -> None:
        self.maps = [dict(self)] if len(self.maps) > 1 else self.maps
        del self.maps[0][key]


class Environment:
    """A name means its latest definition or import, and failing those one of the `defaults`.

    Code refers to a variable by its name here, and not by what that meant when the code was read.
    So it sees every later definition and import of the name. The library that a variable was
    imported from has an environment of its own, and sees neither.

    Code that folds case cannot write a capital. So a name that it uses, and that would otherwise be
    unbound, stands for the defined name that folds to it, for as long as there is exactly one.
    """

    __slots__ = (
        *("_unbound", "assigned", "cells", "defaults", "definitions", "displaced", "imports"),
        *("_imported", "inherited", "store", "take", "top_level"),
        *("folded_uses", "is_folding", "spellings"),
    )
    #: Copies one of the inherited values.
    take: Callable[[Value], Value]

    def __init__(self, top_level: TopLevel, store: Linker, defaults: Exports) -> None:
        self.top_level, self.store, self.defaults = top_level, store, defaults
        self.imports: dict[str, Export] = {}
        #: What `meaning` has found for imported names, since code mentions them again and again.
        self._imported: dict[str, Meaning] = {}
        #: The names that are defined here: each has its macro, or None if it is a variable.
        self.definitions: MutableMapping[Key, Keyword | None] = {}
        #: What `declare` has replaced in those, in case the definition never runs.
        self.displaced: dict[Key, Keyword | None] = {}
        #: The variables that some code assigns, or None once there are too many to list.
        self.assigned: set[Key] | None = set()
        #: Whether the code that is being expanded here was read with its case folded.
        self.is_folding = False
        #: The unbound names that such code uses, or None once there are too many to list.
        self.folded_uses: set[Key] | None = set()
        #: The defined names that have capitals, by what each folds to.
        self.spellings: dict[Key, tuple[str, ...]] = {}
        #: A variable gets its cell when code that uses it is first linked.
        self.cells: dict[Key, Cell] = {}
        #: The cell of a name that has no value lasts only as long as the code that mentions it.
        self._unbound: WeakValueDictionary[Key, Cell] | None = None
        #: In a fork, the snapshot's cells. Each is copied when it is first wanted.
        self.inherited: Mapping[Key, Cell] = {}

    def inherit(self, other: "Environment", take: Callable[[Value], Value]) -> None:
        """Start as a copy of an environment of another interpreter."""
        self.defaults, self.inherited, self.take = other.defaults, other.cells, take
        self.imports, theirs = other.imports.copy(), other.definitions
        is_small = type(theirs) is dict and len(theirs) < _FEW_DEFINITIONS
        self.definitions = dict(theirs) if is_small else _Overlay({}, theirs)
        self.displaced, self._imported = other.displaced.copy(), {}
        self.restore_keywords()
        self.assigned = None if other.assigned is None else other.assigned.copy()
        self.folded_uses = None if other.folded_uses is None else other.folded_uses.copy()
        self.spellings = other.spellings.copy()

    # ---- What the expander asks ----

    def meaning(self, key: Key) -> Meaning | None:
        if key in self.definitions:
            return self.definitions[key] or GlobalVariable(self.top_level, key)
        if isinstance(key, Alias):
            return None
        if key in self._imported:
            return self._imported[key]
        meaning: Meaning = (variable := GlobalVariable(self.top_level, key))
        if export := self.imports.get(key) or self.defaults.get(key):
            if isinstance(imported := _loaded(export), Keyword):
                is_provisional = isinstance(export, Unloaded) and export.is_provisional
                meaning = Provisional(imported, variable) if is_provisional else imported
            self._imported[key] = meaning
        elif self.is_folding:
            if self.folded_uses is not None and key not in self.folded_uses:
                self.folded_uses = self._noting(key, self.folded_uses)
                if key in self.spellings:
                    self._reconnect(key)
            if (other := self._other_spelling(key)) and (macro := self.definitions.get(other.key)):
                meaning = Provisional(macro, variable)
        return meaning

    def declare(self, key: Key) -> GlobalVariable:
        # The name must be a variable within its own definition, even if it was syntax until now.
        if not isinstance(self.meaning(key), GlobalVariable):
            self.displaced[key] = self.definitions.get(key)
            self.definitions[key] = None
        return GlobalVariable(self.top_level, key)

    def restore_keywords(self) -> None:
        """Give back each keyword whose definition as a variable was begun, but failed."""
        while self.displaced:
            key, macro = self.displaced.popitem()
            if macro:
                self.definitions[key] = macro
            elif key in self.definitions:
                del self.definitions[key]

    def define_keyword(self, key: Key, keyword: Keyword) -> None:
        self.displaced.pop(key, None)
        self.definitions[key] = keyword
        self._note_spelling(key)

    def expect_change(self, key: Key) -> None:
        self.assigned = self._noting(key, self.assigned)
        if cell := self._linked_cell(key):
            self.store.distrust(cell)
        if key not in self.definitions:
            self._expect_change_of_import(key)

    def _expect_change_of_import(self, key: Key) -> None:
        imported = self.imports.get(key) if isinstance(key, str) else None
        if type(variable := imported or self._other_spelling(key)) is GlobalVariable:
            self.store.expect_change(variable)

    def is_assigned(self, key: Key) -> bool:
        return self.assigned is None or key in self.assigned

    def _noting(self, key: Key, keys: set[Key] | None) -> set[Key] | None:
        if keys is None:
            return None
        # The first test saves counting the definitions, which is slow for an `_Overlay`.
        if len(keys) >= _MAX_UNDEFINED and len(keys) >= _MAX_UNDEFINED + len(self.definitions):
            return None
        keys.add(key)
        return keys

    # ---- Names with capitals ----

    def _other_spelling(self, key: Key) -> GlobalVariable | None:
        """Return the variable that a folded name stands for, if it has no meaning of its own."""
        names = self.spellings.get(key, ())
        if len(names) != 1 or self.has(key):
            return None
        is_used = self.folded_uses is None or key in self.folded_uses
        return GlobalVariable(self.top_level, names[0]) if is_used else None

    def _note_spelling(self, key: Key) -> None:
        """Take account of a name that has just been defined, or has just ceased to be."""
        if self.folded_uses:
            self.folded_uses.discard(key)
        if isinstance(key, str) and (folded := key.casefold()) != key:
            earlier = self.spellings.get(folded, ())
            # A program that folds case and writes a name between bars means just that spelling.
            known = earlier if self.is_folding else {*earlier, key}
            names = tuple(name for name in known if name in self.definitions)
            if set(names) != set(earlier):
                self.spellings[folded] = names
                if not self.has(folded):
                    self._reconnect(folded)

    # ---- Cells ----

    def cell(self, key: Key) -> Cell:
        if cell := self.cells.get(key) or self._linked_cell(key):
            return cell
        cell = self._new_cell(key)
        if (original := self.inherited.get(key)) and not original.target:
            cell.value = self.take(original.value)
        else:
            self._connect(cell, key)
        self._keep(key, cell)
        return cell

    def _new_cell(self, key: Key) -> Cell:
        cell = Cell()
        cell.volatile = self.is_assigned(key)
        return cell

    def _keep(self, key: Key, cell: Cell) -> None:
        if cell.value is not UNBOUND:
            self.cells[key] = cell
        elif self._unbound is None:
            self._unbound = WeakValueDictionary({key: cell})
        else:
            self._unbound[key] = cell

    def _linked_cell(self, key: Key) -> Cell | None:
        return self.cells.get(key) or (self._unbound.get(key) if self._unbound else None)

    def imported_variable(self, key: Key) -> GlobalVariable | None:
        for exports in (self.imports, self.defaults) if isinstance(key, str) else ():
            if isinstance(variable := _loaded(exports.get(str(key))), GlobalVariable):
                return variable
        return self._other_spelling(key)

    def _connect(self, cell: Cell, key: Key) -> None:
        """Make the cell that of the variable which is imported under the name, if there is one."""
        if not (variable := self.imported_variable(key)):
            return
        source = self.store.cell(variable)
        # A bundled variable never changes, so its value is as good as the variable itself. Then a
        # program that assigns `car` does not change what `map` calls.
        target = None if isinstance(variable, BundledVariable) else source
        if cell.assumed and (cell.target is not target or cell.value is not source.value):
            self.store.distrust(cell)
        cell.forward_to(target)
        cell.value = source.value

    def define(self, key: Key, value: Value) -> None:
        cell = self._linked_cell(key) or self._new_cell(key)
        if cell.assumed:
            self.store.distrust(cell)
        if cell.target:
            cell.forward_to(None)
        cell.value = value
        self.cells[key] = cell
        self.definitions[key] = None
        self.displaced.pop(key, None)
        self._note_spelling(key)

    def undefine(self, key: Key) -> None:
        """Forget a definition, so that the name means what it did before."""
        del self.definitions[key]
        self.inherited = {each: cell for each, cell in self.inherited.items() if each != key}
        self._reconnect(key)
        self._note_spelling(key)

    def _reconnect(self, key: Key) -> None:
        """Have the code that is already linked see what a name that is not defined now means."""
        if cell := self.cells.pop(key, None) or self._linked_cell(key):
            if cell.value is not UNBOUND and self.store.optimizer:
                # Compiled code does not check that a variable which had a value still has one.
                self.store.optimizer.discard(None)
            cell.forward_to(None)
            cell.value = UNBOUND
            self._connect(cell, key)
            self._keep(key, cell)
        if self.is_assigned(key):
            self._expect_change_of_import(key)

    def bind(self, exports: Exports) -> None:
        """Import some names."""
        self.imports.update(exports)
        self._imported.clear()
        keys = exports.keys()
        for key in (
            keys & self.cells.keys()
            | keys & self.inherited.keys()
            | keys & set(self._unbound or ())
        ):
            cell = self._linked_cell(key) or self._new_cell(key)
            self._connect(cell, key)
            if cell.value is not UNBOUND:
                self.cells[key] = cell
        for key in [key for key in keys if key in self.definitions]:
            del self.definitions[key]
            self.displaced.pop(key, None)
        for key in keys if self.assigned is None else keys & self.assigned:
            self._expect_change_of_import(key)

    def export(self, key: Key) -> Export:
        """Return what importing one of this environment's names gives."""
        if isinstance(key, str) and key not in self.definitions:
            imported = self.imports[key]
            if not (self.is_assigned(key) and isinstance(_loaded(imported), BundledVariable)):
                return imported
        return self.definitions.get(key) or GlobalVariable(self.top_level, key)

    def own_keys(self) -> list[Key]:
        """Return the variables whose values do not follow from the imports."""
        keys = dict.fromkeys([*self.inherited, *self.cells])
        return [key for key in keys if key in self.definitions or self.is_assigned(key)]

    # ---- Names ----

    def has(self, key: Key) -> bool:
        """Is the name bound, as a variable with a value or as a keyword?"""
        if key in self.definitions:
            return key not in self.displaced
        imported = self.imports.get(key) if isinstance(key, str) else None
        if isinstance(imported, GlobalVariable) and imported.top_level is self.top_level:
            return self.has(imported.key)  # It is another spelling of a name here.
        return imported is not None or key in self.defaults

    def names(self) -> Iterator[str]:
        names = dict.fromkeys([*self.definitions, *self.imports, *self.defaults])
        return (name for name in names if isinstance(name, str) and self.has(name))


def _loaded(export: Export | None) -> Meaning | None:
    return export.meaning() if isinstance(export, Unloaded) else export


class EnvironmentSpecifier(Opaque):
    """A top level as a Scheme value, for `eval`."""

    __slots__ = ("top_level",)
    is_immutable = True

    def __init__(self, top_level: TopLevel) -> None:
        self.top_level = top_level

    def describe(self) -> str:
        return "environment"
