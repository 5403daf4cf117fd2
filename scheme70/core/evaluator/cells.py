"""The places where the values of variables that can change are kept."""

from scheme70.core.expander.tree import UNBOUND
from scheme70.values import Value


class Box:
    """Holds a local variable that is assigned."""

    __slots__ = ("value",)
    value: Value


class Cell:
    """Holds one interpreter's value of a global variable. Linked code refers to it directly."""

    __slots__ = ("__weakref__", "assumed", "target", "value", "volatile")

    def __init__(self, value: Value = UNBOUND) -> None:
        self.value = value
        #: For an imported variable, the library's own cell.
        self.target: Cell | None = None
        #: True once compiled code takes the value to be constant.
        self.assumed = False
        #: True once it is known to change, after which nothing assumes otherwise.
        self.volatile = False

    def forward_to(self, target: "Cell | None") -> None:
        """Make this cell stand for another, or with None for itself again.

        Code that was linked before an import or a redefinition already holds this cell, so the
        cell itself must change. Changing its class keeps an ordinary cell as fast as an attribute.
        """
        self.target = target
        self.__class__ = _ImportedCell if target else Cell


class _ImportedCell(Cell):
    __slots__ = ()
    target: Cell

    @property
    def value(self) -> Value:
        return self.target.value

    @value.setter
    def value(self, value: Value) -> None:
        self.target.value = value
