"""Parameter objects, whose values live in the dynamic environment."""

from collections.abc import Iterable

from scheme70.evaluator.machine import Extent, Machine
from scheme70.values import Procedure, Value


class ParameterObject(Procedure):
    __slots__ = ("converter", "default", "machine")

    def __init__(self, machine: Machine, default: Value, converter: Value = False) -> None:
        self.code, self.machine = _read, machine
        self.default, self.converter = default, converter

    @property
    def value(self) -> Value:
        return self.machine.run.extent.parameters.get(self, self.default)

    def arity(self) -> tuple[int, int]:
        return 0, 0

    def describe(self) -> str:
        return "parameter"


def _read(parameter: ParameterObject, depth: int) -> Value:
    return parameter.value


def extended(machine: Machine, bindings: Iterable[tuple[ParameterObject, Value]]) -> Extent:
    """Return the current extent, with new values for some parameters."""
    extent = machine.run.extent
    parameters = extent.parameters | dict(bindings)
    machine.allocate(64 * len(parameters))
    return Extent(extent.wind, extent.handlers, parameters)
