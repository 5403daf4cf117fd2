"""What the compiler knows of a value while it translates."""

import ast
from collections.abc import Sequence
from typing import Any, NamedTuple

from scheme70.core.expander.tree import Variable
from scheme70.values import Constant, Value

_UNKNOWN = Constant("#<unknown>")


class Term(NamedTuple):
    """A Python expression with no effect, though it may fail, or read what an effect changes."""

    code: ast.expr
    #: Its type, if that is known.
    kind: type | None = None
    #: The Python variable that it is, if it is one.
    name: str | None = None
    #: Its value, if that is known.
    value: Value = _UNKNOWN

    @property
    def is_constant(self) -> bool:
        return self.value is not _UNKNOWN

    @property
    def is_atom(self) -> bool:
        """Can it be used any number of times, and at any time?"""
        return self.name is not None or self.value is not _UNKNOWN

    def read(self, variables: dict[str, Any]) -> Value:
        """Return an atom's value in a running function."""
        return self.value if self.name is None else variables[self.name]


#: Pairs of a Python variable, and a type that it has or a test that it has passed.
Facts = frozenset[tuple[str, object]]


class Inferences:
    """What one attempt at translating has found out, for the next to use."""

    def __init__(self) -> None:
        #: The loop parameters that do not keep the type that they start with.
        self.unsteady: set[Variable] = set()
        #: The types that loops need of the function's inputs, which can be checked just once.
        self.needs: dict[Variable, type] = {}

    def __len__(self) -> int:
        return len(self.unsteady) + len(self.needs)


class Destination:
    """Where a value goes: out of the function, into a variable, or nowhere."""

    def __init__(self, level: int, target: Term | None = None, *, returns: bool = False) -> None:
        #: How many Python loops are open at the place where the value is wanted.
        self.level = level
        self.target, self.returns = target, returns
        self.kinds: set[type | None] = set()


class OpenLoop(NamedTuple):
    """A loop that is being translated. `label` is None for the one that is a whole procedure."""

    label: Variable | None
    parameters: Sequence[Variable]
    #: The Python variables that hold the parameters.
    homes: Sequence[Term]
    #: The levels of nesting that its `break` statements are bound for.
    exits: set[int]
