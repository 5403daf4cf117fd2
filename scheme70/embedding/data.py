"""The Python forms of the Scheme values that Python has no type for."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

from scheme70.printer import abbreviate
from scheme70.values import Value

if TYPE_CHECKING:
    from scheme70.embedding.engine import Engine


@dataclass(frozen=True, slots=True)
class Char:
    """A Scheme character. `str()` gives it as a string of one character."""

    char: str

    def __post_init__(self) -> None:
        if not (isinstance(self.char, str) and len(self.char) == 1):
            raise ValueError(f"a Char is made from a string of one character, not {self.char!r}")

    def __repr__(self) -> str:
        return f"Char({self.char!r})"

    def __str__(self) -> str:
        return self.char


@dataclass(slots=True, unsafe_hash=True)
class Pair:
    """A pair that does not start a proper list: `(1 2 . 3)` is `Pair(1, Pair(2, 3))`."""

    car: Any
    cdr: Any


class SchemeObject:
    """A Scheme value with no Python form, such as a record. Given back, it is the same value."""

    __slots__ = ("__weakref__", "_engine", "_value")

    def __init__(self, engine: "Engine", value: Value) -> None:
        self._engine, self._value = engine, value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SchemeObject) and other._value is self._value

    def __hash__(self) -> int:
        return id(self._value)

    def __repr__(self) -> str:
        return abbreviate(self._value)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"cannot pickle {self!r}: it has a meaning only in its own interpreter")


class SchemeProcedure(SchemeObject):
    """A Scheme procedure that Python can call. Each call is under the interpreter's limits."""

    __slots__ = ()

    def __call__(self, *arguments: Any) -> Any:
        return self._engine.apply(self._value, arguments)
