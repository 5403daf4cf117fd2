"""What a host has chosen about all that crosses: the keywords in `Choices`, and `expose`."""

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from scheme70.embedding.exposure import Exposure
from scheme70.numerics import ExactComplex
from scheme70.values import Symbol

#: The types whose every value is a Scheme value already.
READY: frozenset[type] = frozenset({int, float, bool, complex, Symbol, type(None)})
#: The types of Scheme's values that are the same in Python.
UNCHANGED = READY | {Fraction, ExactComplex}
_MAX_REMEMBERED = 1000

Converter = Callable[[Any], Any]


class Choices(NamedTuple):
    """These arguments of `Interpreter`, which explains them."""

    convert: Mapping[type, Converter]
    convert_back: Mapping[type, Converter]
    none: bool | None
    describe: Callable[[Exception], str] | None


class Treatment(NamedTuple):
    """What is done with the objects of one class."""

    converter: Converter | None
    exposure: Exposure | None
    back_converter: Converter | None


class Policy:
    """It never changes, so forks share it. Exposing a class makes a new one."""

    def __init__(self, choices: Choices, exposures: Mapping[type, Exposure]) -> None:
        self.choices, self.exposures, self._converters = choices, exposures, choices.convert
        if choices.none is False:
            self._converters = {**choices.convert, type(None): lambda _: False}
        self._treatments: dict[type, Treatment] = {}
        #: The exposed classes that have been met so far, whose objects only need a handle.
        #: Each has the spellings of its plain fields.
        self.exposed: dict[type, dict[str, str]] = {}
        #: The types that cross as they are, on the way in and on the way out.
        self.ready = frozenset(kind for kind in READY if not self.treatment(kind).converter)
        self.unchanged = frozenset(
            kind for kind in UNCHANGED if not self.treatment(kind).back_converter
        )
        self.keeps_strings = not self.treatment(str).converter

    def treatment(self, kind: type) -> Treatment:
        if (found := self._treatments.get(kind)) is None:
            exposed = [base for base in kind.__mro__ if base in self.exposures]
            exposures = [self.exposures[base] for base in exposed]
            # The more specific class wins, or converting a base would show what was not exposed.
            converted = _nearest(kind, [*self._converters, *exposed])
            back = self.choices.convert_back
            found = Treatment(
                self._converters.get(converted),
                reduce(Exposure.joined, exposures) if exposures else None,
                back.get(_nearest(kind, back)),
            )
            # A program that makes classes as it runs must be able to free them.
            if len(self._treatments) < _MAX_REMEMBERED:
                self._treatments[kind] = found
                if found.exposure and not found.converter:
                    self.exposed[kind] = found.exposure.plain_fields(kind)
        return found


def _nearest(kind: type, classes: Collection[type]) -> type:
    """Return its nearest base among them, or else an abstract class that it belongs to."""
    if kind is bool:
        return bool  # Python's booleans are integers, but not as data.
    # A string is a sequence of strings, so converting it as a sequence would never end.
    abstract = (
        each
        for each in classes
        if issubclass(kind, each) and not (issubclass(kind, str) and issubclass(list, each))
    )
    return next((base for base in kind.__mro__ if base in classes), None) or next(abstract, kind)


DEFAULT_POLICY = Policy(Choices({}, {}, None, None), {})
