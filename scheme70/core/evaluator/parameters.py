"""Parameter objects, whose values live in the dynamic environment."""

from collections.abc import Iterable

from scheme70.core.evaluator.cells import Box
from scheme70.core.evaluator.continuations import call
from scheme70.core.evaluator.frames import Resumer
from scheme70.core.evaluator.machine import SUSPENDED, Extent, Machine
from scheme70.values import Constant, Procedure, Value

_ABSENT = Constant("#<absent>")


class ParameterObject(Procedure):
    __slots__ = ("converter", "default", "machine")

    def __init__(self, machine: Machine, default: Value, converter: Value = False) -> None:
        self.code, self.machine = _call, machine
        self.default, self.converter = default, converter

    @property
    def value(self) -> Value:
        box = self.machine.run.extent.parameters.get(self)
        return box.value if box else self.default

    def set(self, value: Value) -> None:
        """Change the innermost binding, as SRFI 39 allows."""
        if box := self.machine.run.extent.parameters.get(self):
            box.value = value
        else:
            self.machine.note_change(self)
            self.default = value

    def arity(self) -> tuple[int, int]:
        return 0, 1

    def describe(self) -> str:
        return "parameter"


def _call(parameter: ParameterObject, depth: int, value: Value = _ABSENT) -> Value:
    if value is _ABSENT:
        return parameter.value
    machine = parameter.machine
    if parameter.converter:
        # The converter may be another parameter, and so on without end.
        machine.spend(1)
        if depth > machine.stack_limit >= 0:
            return machine.suspend_call(parameter, value)
        if (value := call(parameter.converter, depth + 1, (value,))) is SUSPENDED:
            machine.unwound.append((_SET, parameter))
            return value
    parameter.set(value)
    return None


_SET = Resumer(lambda frame, value: frame[1].set(value))


def extended(machine: Machine, bindings: Iterable[tuple[ParameterObject, Value]]) -> Extent:
    """Return the current extent, with new values for some parameters."""
    extent = machine.run.extent
    parameters = extent.parameters.copy()
    for parameter, value in bindings:
        parameters[parameter] = box = Box()
        box.value = value
    machine.allocate(64 * len(parameters))
    return Extent(extent.wind, extent.handlers, parameters)
