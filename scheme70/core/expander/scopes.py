"""Names, and the scopes that give them their meanings."""

from typing import TypeAlias

from scheme70.core.expander.steps import TOO_DEEP
from scheme70.core.expander.tree import GlobalVariable, TopLevel, Variable
from scheme70.core.reader.syntax import Alias, Name
from scheme70.errors import ReadError

# A name is looked for in each scope in turn, so deep ones are slow. A level of nesting makes up to
# three, so this lets any code nest 10,000 deep.
_MAX_DEPTH = 32_000

#: A name as a top level files it. A symbol goes by its text, so that a library's exports can be
#: imported without making a symbol of each.
Key: TypeAlias = str | Alias


def key_of(name: Name) -> Key:
    return name if isinstance(name, Alias) else name.name


def key_to_define(name: Name) -> Key:
    """Return the key of a name that is about to be bound at a top level."""
    if isinstance(name, Alias):
        name.is_bound = True
    return key_of(name)


class Keyword:
    """The meaning of a name that is syntax: a special form or a macro."""


class Provisional(Keyword):
    """A keyword that a program may yet define as its own `variable`.

    A program that was written before `amb` became a keyword may call its own `amb` in a procedure,
    and define it further on. When that call is expanded, nobody can tell which is meant. So it is
    expanded both ways, and the choice is made as it runs, by whether `variable` has a value.
    """

    def __init__(self, keyword: Keyword, variable: GlobalVariable) -> None:
        self.keyword, self.variable = keyword, variable


Meaning: TypeAlias = Variable | GlobalVariable | Keyword


class Scope:
    """The local bindings at some place in the code.

    The outermost scope has no bindings, and `not scope.parent` is the test for it. It stands for a
    top level, where what a name means depends on the interpreter: see `Expander.resolve`.
    """

    __slots__ = ("bindings", "depth", "parent", "top_level")

    def __init__(self, around: "Scope | TopLevel") -> None:
        self.bindings: dict[Name, Meaning] = {}
        self.parent: Scope | None
        self.top_level: TopLevel
        self.depth: int
        if isinstance(around, Scope):
            self.parent, self.top_level, self.depth = around, around.top_level, around.depth + 1
            if self.depth > _MAX_DEPTH:
                raise ReadError(TOO_DEEP)
        else:
            self.parent, self.top_level, self.depth = None, around, 0

    def bind(self, name: Name, meaning: Meaning) -> None:
        if isinstance(name, Alias):
            name.is_bound = True
        self.bindings[name] = meaning


def same_meaning(a: Meaning, b: Meaning) -> bool:
    if a is b:
        return True
    a, b = (each.variable if isinstance(each, Provisional) else each for each in (a, b))
    # Each top level has a variable of its own for an imported or unbound name, so these go by name.
    return isinstance(a, GlobalVariable) and isinstance(b, GlobalVariable) and a.name == b.name
