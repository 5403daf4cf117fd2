"""Scheme values that Python holds by reference, and what they need of their interpreter."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from scheme70.core.printer import abbreviate
from scheme70.values import Value

if TYPE_CHECKING:
    from scheme70.embedding.engine import Engine


class SchemeObject:
    """A Scheme value with no Python form, such as a port. Given back, it is the same value."""

    __slots__ = ("__weakref__", "_engine", "_value")

    def __init__(self, engine: "Engine", value: Value) -> None:
        self._engine, self._value = engine, value
        engine.lend(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SchemeObject) and other._value is self._value

    def __hash__(self) -> int:
        return id(self._value)

    def __repr__(self) -> str:
        return abbreviate(self._value)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"cannot pickle {self!r}: it has a meaning only in its own interpreter")

    def __copy__(self) -> "SchemeObject":
        raise TypeError(f"cannot copy {self!r}: it stands for a value in its interpreter")

    def __deepcopy__(self, memo: object) -> "SchemeObject":
        return self.__copy__()


class SchemeProcedure(SchemeObject):
    """A Scheme procedure that Python can call. Each call is under the interpreter's limits."""

    __slots__ = ()

    def __call__(self, *arguments: Any) -> Any:
        return self._engine.apply(self._value, arguments)

    # As with a Python function, a copy of some data that holds one has the same procedure.
    def __copy__(self) -> "SchemeProcedure":
        return self


class SchemePicture(SchemeObject):
    """A picture, which shows itself in a notebook."""

    __slots__ = ()

    def _repr_svg_(self) -> str:
        return str(self._value.svg)


class SchemeRecord(SchemeObject):
    """A record, whose fields are read by name: `record["total"]`, or all by `dict(record)`."""

    __slots__ = ()

    def keys(self) -> list[str]:
        return list(self._value.field_names)

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __getitem__(self, name: str) -> Any:
        """Return the field's value as it is now. `_` may stand for `-` in its name."""
        if (index := self._index(name)) is None:
            raise KeyError(name)
        return self._engine.read(partial(getattr, self._value, f"f{index}"))

    def __contains__(self, name: object) -> bool:
        return self._index(name) is not None

    def _index(self, name: object) -> int | None:
        names: Sequence[str] = self._value.field_names
        if isinstance(name, str):
            for spelling in name, name.replace("_", "-"), name.replace("_", "-").casefold():
                if spelling in names:
                    return names.index(spelling)
        return None
