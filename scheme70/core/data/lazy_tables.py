"""A fork's large tables, whose entries are copied only as they are looked up."""

from collections.abc import Hashable, Iterable
from typing import Any

from scheme70.core.data.lazy_vectors import Lender
from scheme70.core.data.tables import ComparedKey, HashTable, by_identity, is_by_identity
from scheme70.values import Pair, Procedure, Value


def start_entries(entries: Iterable[tuple[Hashable, Pair]], lender: Lender) -> dict[Hashable, Pair]:
    """Return another interpreter's copy of some entries. No key is hashed or compared afresh."""
    copies = {}
    for stand_in, entry in entries:
        if type(stand_in) is ComparedKey:
            key, same = lender.start(entry.car), lender.start(stand_in.same)
            stand_in = ComparedKey(key, stand_in.hash, same)
            stand_in.is_stored = True
        elif type(stand_in) is not str and is_by_identity(stand_in, entry.car):
            stand_in = by_identity(lender.start(entry.car))
        copies[stand_in] = lender.start(entry)
    return copies


class _Collisions:
    """Looking this up in a dictionary finds nothing, but notes the keys that have its hash."""

    def __init__(self, hash: int) -> None:
        self.hash, self.keys = hash, list[Hashable]()

    def __hash__(self) -> int:
        return self.hash

    def __eq__(self, other: Any) -> bool:
        self.keys.append(other)
        return False


class LazyEntries:
    """Stands for a table's `entries`, until a use that is not a look-up copies them all."""

    __slots__ = ("added", "lender", "original", "rows", "table")

    def __init__(self, table: HashTable, original: dict[Hashable, Pair], lender: Lender) -> None:
        self.table, self.original, self.lender = table, original, lender
        #: The entries that have been copied. Compared keys that have one hash make one row.
        self.rows: dict[Hashable, dict[Hashable, Pair]] = {}
        #: The entries that the original does not have.
        self.added: dict[Hashable, Pair] = {}

    def __len__(self) -> int:
        return len(self.original) + len(self.added)

    def get(self, stand_in: Any, default: Value = None) -> Value:
        name = (ComparedKey, stand_in.hash) if type(stand_in) is ComparedKey else stand_in
        if (row := self.rows.get(name)) is None:
            if isinstance(stand_in, Procedure) and stand_in.is_unique:
                return self.filled().get(stand_in, default)
            if not (found := [(key, self.original[key]) for key in self._candidates(stand_in)]):
                return self.added.get(stand_in, default)
            row = self.lender.finish(lambda: start_entries(found, self.lender), self.rows)
            self.rows[name] = row
        return row.get(stand_in) or self.added.get(stand_in, default)

    def _candidates(self, stand_in: Any) -> Iterable[Hashable]:
        """Return the stand-ins in the original that may be for the same key."""
        if type(stand_in) is ComparedKey:
            self.original.get(collisions := _Collisions(stand_in.hash))
            return dict.fromkeys(collisions.keys)
        address = stand_in[1] if type(stand_in) is tuple and stand_in[0] is id else id(stand_in)
        if address in self.lender.originals:
            stand_in = by_identity(self.lender.originals[address])
        return [stand_in] if stand_in in self.original else []

    def __contains__(self, stand_in: Hashable) -> bool:
        return self.get(stand_in) is not None

    def __setitem__(self, stand_in: Hashable, entry: Pair) -> None:
        """Add a key that `get` has not found."""
        self.added[stand_in] = entry

    def __getattr__(self, name: str) -> Any:
        return getattr(self.filled(), name)

    def filled(self) -> dict[Hashable, Pair]:
        entries = self.lender.finish(lambda: start_entries(self.original.items(), self.lender))
        entries.update(self.added)
        self.table.entries = entries
        return entries
