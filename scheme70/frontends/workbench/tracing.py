"""Procedures that show their calls and returns."""

from collections.abc import Callable

from scheme70.core.evaluator.continuations import call_within
from scheme70.core.evaluator.frames import Resumer
from scheme70.core.evaluator.machine import SUSPENDED
from scheme70.core.evaluator.parameters import ParameterObject, extended
from scheme70.core.printer import abbreviate
from scheme70.values import Procedure, Symbol, Value, make_list

_MAX_INDENT = 20


class Traced(Procedure):
    """`level` is a parameter, so that it is right again after any jump or error."""

    __slots__ = ("level", "original", "say", "title")

    def __init__(
        self, title: str, original: Procedure, level: ParameterObject, say: Callable[[str], None]
    ) -> None:
        self.code, self.title, self.original = _call, title, original
        self.level, self.say = level, say

    def name(self) -> str:
        return self.title

    def arity(self) -> tuple[int, int | None]:
        return self.original.arity()

    def show(self, value: Value) -> Value:
        level: int = self.level.value
        margin = "| " * min(level, _MAX_INDENT) + (f"[{level}] " if level > _MAX_INDENT else "")
        self.say(margin + abbreviate(value, 70))
        return value


def _call(traced: Traced, depth: int, *arguments: Value) -> Value:
    machine = traced.level.machine
    traced.show(make_list([Symbol(traced.title), *arguments]))
    inside = extended(machine, [(traced.level, traced.level.value + 1)])
    value = call_within(machine, inside, traced.original, depth + 1, *arguments)
    if value is SUSPENDED:
        machine.unwound.append((_RETURN, traced))
        return value
    return traced.show(value)


_RETURN = Resumer(lambda frame, value: frame[1].show(value))
