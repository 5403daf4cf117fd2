"""SRFI 69 hash tables. The procedures that call procedures are in stdlib/srfi/69.sld."""

from collections.abc import Callable, Hashable

from scheme70.builtins.arguments import Index, list_from_last
from scheme70.builtins.characters import foldcase
from scheme70.core.data.tables import (
    BYTES_PER_ENTRY,
    ComparedKey,
    HashTable,
    KeyMaker,
)
from scheme70.core.evaluator.continuations import call_nested
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.primitives import Primitive, builtin, checked_as
from scheme70.core.loading.state import State
from scheme70.errors import SchemeError, wrong_type
from scheme70.limits import Meter
from scheme70.values import Opaque, Pair, Procedure, String, Value, cons

checked_as("a hash table", HashTable)

#: For the equivalences that need no hash function: the method of `Keys`, and the hash to report.
_STANDARD = {
    **dict.fromkeys(("eq?", "eqv?"), ("eqv", "hash-by-identity")),
    **dict.fromkeys(("equal?", "char=?", "symbol=?", "boolean=?"), ("equal", "hash")),
    "string=?": ("equal", "string-hash"),
    "string-ci=?": ("caseless", "string-ci-hash"),
    "=": ("numeric", "hash"),
}
_DEFAULT_BOUND = 2**32
_STEPS_PER_CALLBACK = 20


class CustomKeys(Opaque):
    """Makes the keys of a table whose equivalence is a procedure that we know nothing about."""

    __slots__ = ("hash_function", "machine", "same")

    def __init__(self, machine: Machine, same: Procedure, hash_function: Procedure | None) -> None:
        self.machine, self.same, self.hash_function = machine, same, hash_function

    def _call(self, procedure: Procedure, *arguments: Value) -> Value:
        self.machine.spend(_STEPS_PER_CALLBACK)
        return call_nested(self.machine, procedure, *arguments)

    def are_same(self, a: Value, b: Value) -> bool:
        return self._call(self.same, a, b) is not False

    def make_key(self, key: Value) -> Hashable:
        # With no hash function, nothing is known of which keys are the same, so all must collide.
        code = 0
        if hash_ := self.hash_function:
            needs_bound = hash_.arity()[0] > 1
            code = self._call(hash_, key, _DEFAULT_BOUND) if needs_bound else self._call(hash_, key)
        if type(code) is not int:
            raise wrong_type("an exact integer from the hash function", code)
        return ComparedKey(key, code & (2**60 - 1), self.are_same)


def _folded_character(key: Value) -> Hashable:
    if type(key) is not str:
        raise wrong_type("a character", key)
    return str, foldcase(key)


@builtin("make-hash-table")
def make_hash_table(
    state: State, same: Procedure | None = None, hash_: Procedure | None = None, *option: Value
) -> HashTable:
    """Return an empty table whose keys are compared by equal?, or by the given procedure."""
    state.machine.allocate(256)
    name = same.name() if isinstance(same, Primitive) else None if same else "equal?"
    make_key: KeyMaker
    if hash_ and name in ("=", "char=?", "char-ci=?", "symbol=?", "boolean=?"):
        name = None  # The program has said how it wants these hashed.
    if name in _STANDARD:
        make_key = getattr(state.keys, _STANDARD[name][0])
    elif name == "char-ci=?":
        make_key = _folded_character
    else:
        assert same
        make_key = CustomKeys(state.machine, same, hash_).make_key
    return HashTable(make_key, same, hash_)


@builtin("hash-table?")
def is_hash_table(obj: Value) -> bool:
    """Is obj a hash table?"""
    return type(obj) is HashTable


@builtin("hash-table-equivalence-function")
def equivalence_function(state: State, table: HashTable) -> Value:
    """Return the procedure that compares the table's keys."""
    return table.equivalence or state.store.builtin_value("equal?")


@builtin("hash-table-hash-function")
def hash_function(state: State, table: HashTable) -> Value:
    """Return the procedure that hashes the table's keys."""
    name = equivalence_function(state, table).name()
    return table.hash_function or state.store.builtin_value(_STANDARD.get(name, ("", "hash"))[1])


@builtin("%hash-table-entry")
def entry(table: HashTable, key: Value) -> Value:
    """Return the table's own pair of key and value, or #f."""
    return table.entries.get(table.make_key(key), False)


@builtin("%missing-key")
def missing_key(key: Value) -> None:
    raise SchemeError("the table has no key", key)


@builtin("hash-table-ref/default")
def ref_default(table: HashTable, key: Value, default: Value) -> Value:
    """Return the value for the key, or the default."""
    found = table.entries.get(table.make_key(key))
    return default if found is None else found.cdr


@builtin("hash-table-set!")
def set_(machine: Meter, table: HashTable, key: Value, value: Value) -> None:
    """Give the key a value."""
    table.set(machine, key, value)


@builtin("hash-table-delete!")
def delete(table: HashTable, key: Value) -> None:
    """Remove the key, if it is there."""
    table.entries.pop(table.make_key(key), None)


@builtin("hash-table-exists?", "hash-table-contains?")
def exists(table: HashTable, key: Value) -> bool:
    """Is the key in the table?"""
    return table.make_key(key) in table.entries


@builtin("hash-table-size")
def size(table: HashTable) -> int:
    """Return the number of keys."""
    return len(table.entries)


def _listed(machine: Meter, table: HashTable, item_of: Callable[[Pair], Value]) -> Value:
    entries = table.entries.values()
    return list_from_last(machine, map(item_of, reversed(entries)), len(entries))


@builtin("hash-table-keys")
def keys(machine: Meter, table: HashTable) -> Value:
    """Return a list of the keys, in the order in which they were added."""
    return _listed(machine, table, lambda pair: pair.car)


@builtin("hash-table-values")
def values(machine: Meter, table: HashTable) -> Value:
    """Return a list of the values."""
    return _listed(machine, table, lambda pair: pair.cdr)


@builtin("hash-table->alist")
def to_alist(machine: Meter, table: HashTable) -> Value:
    """Return a list of pairs of key and value."""
    machine.allocate(48 * len(table.entries))
    return _listed(machine, table, lambda pair: cons(pair.car, pair.cdr))


@builtin("hash-table-copy")
def copy(machine: Meter, table: HashTable, *option: Value) -> HashTable:
    """Return a new table with the same keys and values."""
    machine.allocate(256 + BYTES_PER_ENTRY * len(table.entries))
    made = HashTable(table.make_key, table.equivalence, table.hash_function)
    made.is_from_host = table.is_from_host
    made.entries = {key: cons(pair.car, pair.cdr) for key, pair in list(table.entries.items())}
    return made


def _bounded(state: State, make_key: KeyMaker, obj: Value, bound: int) -> int:
    if not bound:
        raise wrong_type("a positive bound", bound)
    return state.keys.stable_hash(obj, make_key(obj)) % 2**60 % bound


@builtin("hash")
def hash_(state: State, obj: Value, bound: Index = _DEFAULT_BOUND) -> int:
    """Return a number below the bound that is the same for objects that are equal?."""
    return _bounded(state, state.keys.equal, obj, bound)


@builtin("hash-by-identity")
def hash_by_identity(state: State, obj: Value, bound: Index = _DEFAULT_BOUND) -> int:
    """Return a number below the bound that is the same for objects that are eq?."""
    return _bounded(state, state.keys.eqv, obj, bound)


@builtin("string-hash")
def string_hash(state: State, string: String, bound: Index = _DEFAULT_BOUND) -> int:
    """Return a number below the bound that is the same for strings that are string=?."""
    return _bounded(state, state.keys.equal, string, bound)


@builtin("string-ci-hash")
def string_ci_hash(state: State, string: String, bound: Index = _DEFAULT_BOUND) -> int:
    """Return a number below the bound that is the same for strings that are string-ci=?."""
    return _bounded(state, state.keys.caseless, string, bound)
