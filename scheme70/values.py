"""Scheme's data types.

Python's own types serve where they fit: `bool`, the numbers, a one-character `str` for a
character, `list` for a vector, `bytearray` for a bytevector and `None` for the unspecified value.
The classes here are the rest.

The fast paths of the evaluator rely on some attribute names being unique among Scheme values: only
a pair has `car` and `cdr`, only a string `chars` and only a procedure `code`. That is one reason
why an object of the *host*, the Python program that embeds Scheme, enters inside a `Handle`.
"""

from collections.abc import Callable, Reversible
from threading import Lock
from typing import Any, ClassVar, Protocol, TypeAlias
from weakref import WeakValueDictionary

#: Any Scheme value.
Value: TypeAlias = Any


class Constant:
    """A value with no parts, such as the empty list. It is recognised with `is`."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


NIL = Constant("()")
EOF = Constant("#<eof>")


class Pair:
    """A pair. It has no `__init__`, which would double the cost of making one: use `cons`."""

    __slots__ = ("car", "cdr")
    car: Value
    cdr: Value


def cons(car: Value, cdr: Value) -> Pair:
    pair = Pair()
    pair.car = car
    pair.cdr = cdr
    return pair


def make_list(items: Reversible[Value], tail: Value = NIL) -> Value:
    """Return a Scheme list of the items, followed by tail."""
    for item in reversed(items):
        pair = Pair()
        pair.car = item
        pair.cdr = tail
        tail = pair
    return tail


def split_list(
    rest: Value, charge: Callable[[int], None] | None = None
) -> tuple[list[Value], Value]:
    """Return the items of a list and its end: NIL if it is proper, a pair if it is circular.

    On a long list, `charge` is told now and then how many more bytes the items may take.
    """
    items = []
    # Brent's method: a cycle must come back to a mark that is moved ever more rarely.
    mark, next_move, count = None, 16, 0
    while type(rest) is Pair and rest is not mark:
        items.append(rest.car)
        count += 1
        if count == next_move:
            mark, next_move = rest, 2 * count
            if charge:
                charge(8 * count)
        rest = rest.cdr
    return items, rest


class Symbol:
    """A Scheme symbol. Two with the same name are the same object."""

    __slots__ = ("__weakref__", "_name")
    _name: str
    # The table is weak, so that a script's symbols go when the script does.
    _table: ClassVar[WeakValueDictionary[str, "Symbol"]] = WeakValueDictionary()
    _lock: ClassVar[Lock] = Lock()

    def __new__(cls, name: str) -> "Symbol":
        symbol = cls._table.get(name)
        if symbol is None:
            if not isinstance(name, str):
                raise TypeError(f"a symbol's name must be a str, not {type(name).__name__}")
            symbol = super().__new__(cls)
            symbol._name = name
            with cls._lock:
                symbol = cls._table.setdefault(name, symbol)
        return symbol

    @property
    def name(self) -> str:
        return self._name

    def __reduce__(self) -> tuple[Any, ...]:
        return Symbol, (self._name,)

    def __repr__(self) -> str:
        return f"Symbol({self._name!r})"

    def __str__(self) -> str:
        return self._name


def uninterned_symbol(name: str) -> Symbol:
    """Return a symbol that is not the same as any other, however it is spelled."""
    symbol = object.__new__(Symbol)
    symbol._name = name
    return symbol


#: The commonest types whose values cannot be changed, and so never need to be copied.
IMMUTABLE = frozenset({int, float, complex, bool, str, Symbol, Constant, type(None)})


class String:
    """A mutable string. `chars` is a `str` until the first change makes it a list."""

    __slots__ = ("chars",)

    def __init__(self, chars: str | list[str]) -> None:
        self.chars = chars

    def __str__(self) -> str:
        chars = self.chars
        return chars if isinstance(chars, str) else "".join(chars)

    def mutable(self) -> list[str]:
        if isinstance(self.chars, str):
            self.chars = list(self.chars)
        return self.chars


class Values(tuple[Value, ...]):
    """The result of `values` with any number of arguments but one."""

    __slots__ = ()
    # Like every Scheme container, these are the same only if they are one object.
    __eq__ = object.__eq__
    __hash__ = object.__hash__


def values_of(result: Value) -> tuple[Value, ...]:
    """Return each of the values that a result stands for."""
    return result if type(result) is Values else (result,)


class Opaque:
    """A value with no written form, which prints as `#<description>`."""

    __slots__ = ()
    #: True if nothing in it can change, so that a copy of the interpreter, a *fork*, may share it.
    is_immutable: ClassVar[bool] = False

    def describe(self) -> str:
        raise NotImplementedError

    def details(self) -> tuple[Value, ...]:
        """Return any values to show, briefly, after the description."""
        return ()


class Procedure(Opaque):
    """Anything that Scheme can call. `evaluator.machine` says how its `code` is called."""

    __slots__ = ("code",)
    code: Callable[..., Value]
    #: True if each interpreter makes just one for some Python function, so that none is copied.
    is_unique: ClassVar[bool] = False

    @property
    def may_fail_later(self) -> bool:
        """Might it fail in code that is not the user's, after its caller has left Python's stack?

        A tail call of it must then leave a record, or the error could not name the user's line.
        """
        return False

    def name(self) -> str | None:
        return None

    def arity(self) -> tuple[int, int | None]:
        """Return the fewest and the most arguments that it takes, with None for no most."""
        return 0, None

    def describe(self) -> str:
        return f"procedure {self.name() or ''}".rstrip()


class Record:
    """The base of the classes that `define-record-type` makes. Field i is in slot `f{i}`."""

    __slots__ = ()
    type_name: ClassVar[str]
    field_names: ClassVar[tuple[str, ...]]

    def fields(self) -> list[Value]:
        return [getattr(self, f"f{index}") for index in range(len(self.field_names))]


class RecordType(Opaque):
    """What the name in a `define-record-type` is bound to."""

    __slots__ = ("instances",)
    is_immutable = True

    def __init__(self, name: str, field_names: tuple[str, ...]) -> None:
        slots = tuple(f"f{index}" for index in range(len(field_names)))
        members = {"__slots__": slots, "type_name": name, "field_names": field_names}
        self.instances: type[Record] = type("Record", (Record,), members)

    def describe(self) -> str:
        return f"record-type {self.instances.type_name}"


class Promise(Opaque):
    """A promise. Other promises may share its `state`: see `force` in stdlib/."""

    __slots__ = ("state",)

    def __init__(self, state: Pair) -> None:
        self.state = state

    def describe(self) -> str:
        return "promise"


class Picture(Opaque):
    """A finished painting or diagram. They are made in `extras.pictures`."""

    __slots__ = ("characters", "height", "svg", "width")
    is_immutable = True

    def __init__(self, width: int, height: int, svg: str, characters: str) -> None:
        self.width, self.height, self.svg = width, height, svg
        #: The same picture in line-drawing characters if it is a diagram, and otherwise "".
        self.characters = characters

    def describe(self) -> str:
        return f"picture {self.width}x{self.height}"


class HandleOwner(Protocol):
    """The interpreter that a handle is in, which knows what the host lets Scheme see of it."""

    def objects_equal(self, a: "Handle", b: "Handle") -> bool:
        """Are they `equal?`, though they are not the same object?"""

    def object_hash(self, handle: "Handle") -> int | None:
        """Return a hash that agrees with that, or None if only identity counts."""


class Handle(Opaque):
    """A Python object. Scheme can pass it around, but sees only what the host has exposed."""

    __slots__ = ("identity", "owner", "target")

    def __init__(self, target: object, owner: HandleOwner) -> None:
        self.target, self.owner = target, owner
        #: What `eq?` goes by. It is not the target if a restored task has one object for two.
        self.identity = id(target)

    def copied(self, copy: Callable[[Any], Any]) -> "Handle":
        """Return its like for a fork, which has another owner but the very same Python object."""
        return Handle(self.target, copy(self.owner))

    def __eq__(self, other: object) -> bool:
        return type(other) is Handle and other.identity == self.identity

    def __hash__(self) -> int:
        return self.identity

    def describe(self) -> str:
        return f"python {type(self.target).__name__}"


def is_scalar_value(code: int) -> bool:
    """Is code the number of a Unicode character?"""
    return 0 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF
