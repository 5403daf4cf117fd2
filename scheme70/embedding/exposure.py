"""The allow-list of what scripts may do with the objects of a Python class."""

from collections.abc import Iterable, Mapping
from inspect import getattr_static
from types import MemberDescriptorType
from typing import Any, NamedTuple


class Exposure(NamedTuple):
    """Each table leads from a spelling that a script may use to the attribute's own name."""

    readable: Mapping[str, str]
    writable: Mapping[str, str]
    methods: Mapping[str, str]

    @classmethod
    def of(
        cls,
        kind: type,
        attributes: Iterable[str] | None,
        writable: Iterable[str],
        methods: Iterable[str],
    ) -> "Exposure":
        if not isinstance(kind, type):
            raise TypeError(f"expose needs a class, not {kind!r}")
        if kind in (object, int, float, complex, bool, str, type(None)) or issubclass(kind, type):
            raise ValueError(f"{kind.__name__} cannot be exposed")
        changeable, callable_ = _spellings(writable), _spellings(methods)
        listed = _fields(kind) if attributes is None else attributes
        if listed is None and not (changeable or callable_):
            raise TypeError(
                f"{kind.__name__} declares no fields, so list its attributes or methods"
            )
        for name in callable_.values():
            if not hasattr(kind, name):
                raise ValueError(f"{kind.__name__} has no method {name}")
        return cls(changeable | _spellings(listed or ()), changeable, callable_)

    def plain_fields(self, kind: type) -> dict[str, str]:
        """Return the part of `readable` that can be read without running any of the host's code."""
        if getattr_static(kind, "__getattribute__") is not object.__getattribute__:
            return {}
        kinds = {name: type(getattr_static(kind, name, None)) for name in self.readable.values()}
        return {
            spelling: name
            for spelling, name in self.readable.items()
            if kinds[name] is MemberDescriptorType or not hasattr(kinds[name], "__get__")
        }

    def joined(self, other: "Exposure") -> "Exposure":
        return Exposure(*({**theirs, **ours} for ours, theirs in zip(self, other, strict=True)))


def _fields(kind: Any) -> list[str] | None:
    """Return the public fields of a dataclass, a named tuple, or a pydantic or attrs class."""
    if hasattr(kind, "__dataclass_fields__"):
        from dataclasses import fields

        names = [field.name for field in fields(kind)]
    elif hasattr(kind, "__attrs_attrs__"):
        names = [field.name for field in kind.__attrs_attrs__]
    else:
        # These are pydantic's second and first versions, and a named tuple.
        found = (
            getattr(kind, each)
            for each in ("model_fields", "__fields__", "_fields")
            if hasattr(kind, each)
        )
        if (declared := next(found, None)) is None:
            return None
        names = list(declared)
    return [name for name in names if not name.startswith("_")]


def _spellings(names: Iterable[str]) -> dict[str, str]:
    if isinstance(names, str):
        raise TypeError(f"expected a list of names, not the string {names!r}")
    names = list(names)
    for name in names:
        if not (isinstance(name, str) and name.isidentifier()):
            raise ValueError(f"{name!r} is not the name of an attribute")
        if name.startswith("_"):
            raise ValueError(f"{name} starts with _, so it is private and cannot be exposed")
    # A name as it is written wins over another that folds to it.
    cased = {name.casefold(): name for name in names} | {name: name for name in names}
    return {spelling.replace("_", "-"): name for spelling, name in cased.items()} | cased
