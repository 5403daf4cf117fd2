"""A fork's long vectors, whose items are copied only as they are looked up.

Each stands for an original in a snapshot. Most other uses copy the rest, once and for all.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Protocol, TypeVar

from scheme70.values import IMMUTABLE, Value

_Result = TypeVar("_Result")
_ITEMS_AT_ONCE = 256


class Lender(Protocol):
    """What a lazy copy needs of the fork's `evaluator.copying.Copier`, which explains these."""

    originals: dict[int, Any]

    def start(self, value: Value) -> Value: ...

    def start_items(self, vector: list[Value]) -> list[Value]: ...

    def finish(self, begin: Callable[[], _Result], rows: Any = None) -> _Result: ...


class InheritedVector(list[Value]):
    """What a `LazyVector` becomes, since no object can become a plain list."""

    __slots__ = ("lender", "original", "rows")


class LazyVector(InheritedVector):
    """As a list it is empty, so each of a list's methods is replaced."""

    __slots__ = ()

    def __init__(self, original: list[Value], lender: Lender) -> None:
        self.original, self.lender = original, lender
        #: By index, the items that have been copied or set.
        self.rows: dict[int, Value] = {}

    def __len__(self) -> int:
        return len(self.original)

    def __getitem__(self, index: Any) -> Value:
        if type(index) is slice:
            return self.lender.finish(partial(self._start_part, index), self.rows)
        if index in self.rows:
            return self.rows[index]
        item = self.original[index]
        if type(item) not in IMMUTABLE:
            item = self.rows[index] = self.lender.finish(lambda: self.lender.start(item), self.rows)
        return item

    def __setitem__(self, index: Any, value: Value) -> None:
        # Once much of it has changed, it is worth a list's speed.
        if type(index) is int and index < len(self) and 4 * len(self.rows) < len(self):
            self.rows[index] = value
        else:
            self.filled()[index] = value

    def __iter__(self) -> Iterator[Value]:
        """Its reader may want only the start, as an error's message does."""
        for start in range(0, len(self), _ITEMS_AT_ONCE):
            yield from self[start : start + _ITEMS_AT_ONCE]

    def __radd__(self, other: object) -> Any:
        self.filled()  # Python is about to read it as a plain list.
        return NotImplemented

    def _start_part(self, part: slice) -> list[Value]:
        items = self.lender.start_items(self.original[part])
        if self.rows:
            return list(map(self.rows.get, range(len(self))[part], items))
        return items

    def filled(self) -> list[Value]:
        items = self.lender.finish(partial(self._start_part, slice(None)))
        list.__setitem__(self, slice(None), items)
        self.__class__ = InheritedVector  # type: ignore[assignment]
        return self


def _filling_first(name: str) -> Callable[..., Any]:
    return lambda self, *arguments: getattr(self.filled(), name)(*arguments)


for _name in vars(list).keys() - vars(LazyVector).keys() - {"__getattribute__", "__new__"}:
    if callable(getattr(list, _name)) and _name != "__class_getitem__":
        setattr(LazyVector, _name, _filling_first(_name))

#: The types of vectors. Where it need not be quick, `isinstance(x, list)` says the same.
VECTORS = frozenset({list, InheritedVector, LazyVector})
