"""Lays a value out to fit a terminal, for the REPL and for `pp`. A huge one is cut short."""

import re
from typing import NamedTuple

from scheme70.builtins.arguments import new_string
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.evaluator.routines import Closure
from scheme70.core.loading.state import State
from scheme70.core.printer import CONTAINERS, Abbreviator, Labels, find_labelled, open_container
from scheme70.limits import Meter
from scheme70.values import Pair, Symbol, Value

_MAX_PARTS = 500
_MAX_CHARACTERS = 4000
_MAX_DEPTH = 25


_TAKES_A_BODY = re.compile(
    r"(define|let|with-|call-with-).*|lambda|case-lambda|named-lambda|do|when|unless|case|begin"
    r"|guard|parameterize|receive|syntax-rules|dynamic-wind|delay|and-let\*",
    re.IGNORECASE,
)


def takes_a_body(operator: str) -> bool:
    return bool(_TAKES_A_BODY.fullmatch(operator))


class _Box(NamedTuple):
    """Text, and for a container what follows it: its parts and its closer."""

    text: str
    parts: list["_Box"]
    closer: str = ""
    #: For a list that starts with a symbol, that symbol's name.
    head: str | None = None

    def flat(self) -> str:
        return self.text + " ".join(part.flat() for part in self.parts) + self.closer


def pretty(value: Value, width: int, prefix: str = "", *, fold_case: bool) -> tuple[str, bool]:
    """Return the value's text after the prefix, and whether that is all of it."""
    boxer = _Boxer(value, fold_case)
    box = boxer.box("", value, 0)
    return prefix + _lay_out(box, len(prefix), width - 1), not (boxer.cut or boxer.printer.cut)


class _Boxer:
    def __init__(self, root: Value, fold_case: bool) -> None:
        self.printer = Abbreviator(_MAX_CHARACTERS, fold_case)
        self.labelled = find_labelled(root, Labels.CYCLES, Meter(), give_up_after=200 * _MAX_PARTS)
        self.numbers: dict[int, int] = {}
        self.parts_left, self.characters_left = _MAX_PARTS, _MAX_CHARACTERS
        self.cut = False

    def box(self, before: str, value: Value, depth: int) -> _Box:
        self.parts_left -= 1
        if not isinstance(value, CONTAINERS):
            text = self.printer.atom(value)
            self.characters_left -= len(text)
            return _Box(before + text, [])
        if id(value) in self.numbers:
            return _Box(f"{before}#{self.numbers[id(value)]}#", [])
        if id(value) in self.labelled:
            before += f"#{self.numbers.setdefault(id(value), len(self.numbers))}="
        opener, contents, closer = open_container(value, self.labelled)
        parts: list[_Box] = []
        for gap, part in contents:
            if not parts and gap:
                opener += " "
            if min(self.parts_left, self.characters_left) <= 0 or depth == _MAX_DEPTH:
                self.cut = True
                parts.append(_Box("...", []))
                break
            parts.append(self.box(gap.lstrip(), part, depth + 1))
        head = value.car.name if type(value) is Pair and type(value.car) is Symbol else None
        return _Box(before + opener, parts, closer, head)


def _lay_out(box: _Box, column: int, width: int) -> str:
    flat = box.flat()
    if column + len(flat) <= width or not box.parts:
        return flat
    text, parts = box.text, box.parts
    indent = start = column + len(text)
    is_filled = not any(part.parts for part in parts)
    if box.head and parts[1:] and not is_filled:
        start += len(parts[0].text) + 1
        indent = indent + 1 if takes_a_body(box.head) or start > width // 2 else start
        text, parts = f"{text}{parts[0].text} ", parts[1:]
        if box.head == "let" and parts[1:] and not parts[0].closer:
            start += len(parts[0].text) + 1
            text, parts = f"{text}{parts[0].text} ", parts[1:]
    for index, part in enumerate(parts):
        room = width - len(box.closer) if index == len(parts) - 1 else width
        if index and is_filled and start + 1 + len(part.text) <= room:
            text, start = text + " ", start + 1
        elif index:
            text, start = text + "\n" + " " * indent, indent
        text += _lay_out(part, start, room)
        start += len(part.text)
    return text + box.closer


_WIDTH = 80
# Laying out stops after some hundreds of parts, so this is about the most that it can take.
_STEPS_PER_LAYOUT = 2000


@builtin("%pretty-text")
def pretty_text(state: State, obj: Value) -> Value:
    """Return the text, or #f if obj has no parts to lay out, or too many."""
    if isinstance(obj, Closure):
        layout = obj.routine.layout
        if layout.node.span and not layout.is_bundled:
            source, start, end = layout.node.span
            return new_string(state.machine, source.text[start:end])
    if not isinstance(obj, CONTAINERS):
        return False
    state.machine.spend(_STEPS_PER_LAYOUT)
    text, is_whole = pretty(obj, _WIDTH, fold_case=state.fold_case)
    return is_whole and new_string(state.machine, text)
