"""From values to text."""

from collections.abc import Callable, Iterator
from enum import Enum
from itertools import chain, repeat

from scheme70.core.reader.atoms import CHARACTER_NAMES, ESCAPES, may_be_number
from scheme70.grammar_tables import terminal
from scheme70.limits import Meter
from scheme70.numerics import number_to_string
from scheme70.numerics.cost import writing_cost
from scheme70.numerics.tower import NUMBER_TYPES, bit_size
from scheme70.values import NIL, Opaque, Pair, Record, String, Symbol, Value, Values, split_list

_NAMES_OF_CHARACTERS = {char: name for name, char in CHARACTER_NAMES.items()}
_ESCAPED = {char: "\\" + letter for letter, char in ESCAPES.items()} | {"\\": "\\\\"}
_LOOKS_NUMERIC = ("+inf.0", "-inf.0", "+nan.0", "-nan.0")
CONTAINERS = (Pair, list, Record, Values)
# A long string or bytevector is converted in slices, so that a limit can stop it part-way.
_SLICE = 512
# What it takes to remember the place in a container while one of its parts is dealt with.
_BYTES_PER_LEVEL = 256
# What it takes to remember that a container has been seen.
_BYTES_PER_VISIT = 64


class Labels(Enum):
    """Which containers are written with a datum label."""

    CYCLES = "those that contain themselves"
    SHARED = "all that appear twice"
    NONE = "none, so that a cycle is written until a limit stops it"


class Printer:
    """Writes values, with no recursion however deep they are."""

    def __init__(self, meter: Meter, *, fold_case: bool, display: bool = False) -> None:
        self.meter = meter
        self.fold_case = fold_case
        self.display = display
        #: False within the details of another value, or errors about errors would never end.
        self.shows_details = True

    def pieces(self, value: Value, labels: Labels = Labels.CYCLES) -> Iterator[str]:
        """Yield the text bit by bit, since a small value can unfold into an enormous text."""
        if labels is Labels.NONE or (labels is Labels.CYCLES and _is_tree(value, self.meter)):
            return self.labelled_pieces(value, set())
        return self.labelled_pieces(value, find_labelled(value, labels, self.meter))

    def labelled_pieces(self, value: Value, labelled: set[int]) -> Iterator[str]:
        numbers: dict[int, int] = {}
        # Each entry yields the rest of one container: the text before each part, then the part.
        stack: list[tuple[Iterator[tuple[str, Value]], str]] = [(iter([("", value)]), "")]
        depth_paid_for = 32
        while stack:
            for before, item in stack[-1][0]:
                if not isinstance(item, CONTAINERS):
                    yield before + self.atom(item)
                elif id(item) in numbers:
                    yield f"{before}#{numbers[id(item)]}#"
                else:
                    if id(item) in labelled:
                        before += f"#{numbers.setdefault(id(item), len(numbers))}="
                    opener, parts, closer = open_container(item, labelled)
                    yield before + opener
                    stack.append((parts, closer))
                    if len(stack) > depth_paid_for:
                        depth_paid_for += 1
                        self.meter.allocate(_BYTES_PER_LEVEL)
                    break
            else:
                yield stack.pop()[1]

    def atom(self, value: Value) -> str:
        """Return the text of anything that holds no other values."""
        kind = type(value)
        if kind is String:
            text = self._paid_for(value.chars)
            return text if self.display else self._delimited(text, '"')
        if kind is Symbol:
            name = self._paid_for(value.name)
            return name if self.display or self._is_plain(name) else self._delimited(name, "|")
        if kind is int and value.bit_length() < 64:
            return str(value)
        if kind in NUMBER_TYPES:
            self.meter.spend(writing_cost(value))
            return number_to_string(value)
        if kind is str:
            return str(value) if self.display else "#\\" + _character_name(value)
        if kind is bool:
            return "#t" if value else "#f"
        if kind is bytearray:
            slices = self._in_slices(value, lambda part: " ".join(map(str, part)))
            return f"#u8({' '.join(slices)})"
        if isinstance(value, Opaque):
            details = value.details()[:5] if self.shows_details else ()
            self.meter.spend(100 * len(details))
            shown = [abbreviate(each, fold_case=self.fold_case, details=False) for each in details]
            return f"#<{' '.join([value.describe(), *shown])}>"
        return "#<unspecified>" if value is None else repr(value)

    def _paid_for(self, chars: str | list[str]) -> str:
        """Return the characters as one text, charging first for a pass over them."""
        if len(chars) > 64:
            self.meter.borrow(len(chars))
            self.meter.spend(len(chars) >> 4)
        return chars if isinstance(chars, str) else "".join(chars)

    def _delimited(self, text: str, mark: str) -> str:
        if mark in text or "\\" in text or not text.isprintable():
            text = "".join(self._in_slices(text, lambda part: _escaped(part, mark)))
        return f"{mark}{text}{mark}"

    def _in_slices(self, whole: Value, convert: Callable[[Value], str]) -> Iterator[str]:
        for start in range(0, len(whole), _SLICE):
            part = whole[start : start + _SLICE]
            self.meter.spend(len(part) // 4)
            text = convert(part)
            self.meter.allocate(len(text) - len(part))
            yield text

    def _is_plain(self, name: str) -> bool:
        """Would the name, written without bars, read back as the same symbol?"""
        if not (terminal("IDENTIFIER").fullmatch(name) and name.isprintable()):
            return False
        if self.fold_case and name != name.casefold():
            return False
        if not may_be_number(name):
            return True
        return not (terminal("NUMBER").fullmatch(name) or name[:6].lower() in _LOOKS_NUMERIC)


def abbreviate(
    value: Value, width: int = 120, *, fold_case: bool = True, details: bool = True
) -> str:
    """Return what `write` would, cut to about `width` characters, quickly whatever the value."""
    printer = Abbreviator(width, fold_case)
    printer.shows_details = details
    text = ""
    labelled = find_labelled(value, Labels.CYCLES, printer.meter, give_up_after=4 * width)
    for piece in printer.labelled_pieces(value, labelled):
        text += piece
        if len(text) > width:
            return text[:width].rstrip() + " ..."
    return text


class Abbreviator(Printer):
    """Shortens any atom that is longer than `width`."""

    def __init__(self, width: int, fold_case: bool) -> None:
        super().__init__(Meter(), fold_case=fold_case)
        self.width = width
        #: Whether any atom has been shortened.
        self.cut = False

    def atom(self, value: Value) -> str:
        if (bits := bit_size(value)) > 4 * self.width:
            self.cut = True
            return f"#<number of about {round(bits * 0.30103):,} digits>"
        if type(value) is String and len(value.chars) > self.width:
            value = String(value.chars[: self.width])
        elif type(value) is Symbol and len(value.name) > self.width:
            value = Symbol(value.name[: self.width])
        elif type(value) is bytearray and len(value) > self.width:
            value = value[: self.width]
        else:
            return super().atom(value)
        self.cut = True
        return super().atom(value) + "..."


def _is_tree(root: Value, meter: Meter) -> bool:
    """Does every list end, and no container appear twice? If so, there is no cycle to look for.

    This remembers only the first pair of each list, so it is cheaper than `find_labelled`.
    """
    seen: set[int] = set()
    pending = [root] if isinstance(root, CONTAINERS) else []
    while pending:
        container = pending.pop()
        parts, end = (
            split_list(container, meter.allocate)
            if type(container) is Pair
            else (_contents(container), NIL)
        )
        if type(end) is Pair or id(container) in seen:
            return False
        seen.add(id(container))
        meter.spend(len(parts))
        meter.borrow(_BYTES_PER_VISIT * len(seen) + 8 * (len(pending) + len(parts)))
        for part in chain(parts, [end]):
            if isinstance(part, CONTAINERS):
                pending.append(part)
    return True


def find_labelled(
    root: Value, labels: Labels, meter: Meter, give_up_after: int | None = None
) -> set[int]:
    """Return the ids of the containers within root that need a datum label."""
    labelled: set[int] = set()
    is_open: dict[int, bool] = {}
    # The containers to visit. Beneath the parts of each lies its id, which marks where it ends.
    pending: list[Value] = [root] if isinstance(root, CONTAINERS) else []
    while pending and len(is_open) - 1 != give_up_after:
        item = pending.pop()
        if type(item) is int:
            is_open[item] = False
        elif (key := id(item)) not in is_open:
            is_open[key] = True
            parts = _contents(item)
            meter.spend(len(parts))
            meter.borrow(_BYTES_PER_VISIT * len(is_open) + 8 * (len(pending) + len(parts)))
            pending.append(key)
            pending += [x for x in reversed(parts[:give_up_after]) if isinstance(x, CONTAINERS)]
        elif is_open[key] or labels is Labels.SHARED:
            labelled.add(key)
    return labelled


def _contents(container: Value) -> list[Value] | tuple[Value, ...]:
    if type(container) is Pair:
        return container.car, container.cdr
    return container.fields() if isinstance(container, Record) else container


def open_container(
    container: Value, labelled: set[int]
) -> tuple[str, Iterator[tuple[str, Value]], str]:
    """Return what opens it, each part with the text before that part, and what closes it."""
    if type(container) is Pair:
        return "(", _list_parts(container, labelled), ")"
    if isinstance(container, Record):
        names = (f" {name}: " for name in container.field_names)
        return f"#<{container.type_name}", zip(names, container.fields(), strict=True), ">"
    parts = zip(chain([""], repeat(" ")), container, strict=False)
    if isinstance(container, list):
        return "#(", parts, ")"
    return "#<values " if container else "#<values", parts, ">"


def _list_parts(pair: Pair, labelled: set[int]) -> Iterator[tuple[str, Value]]:
    """Yield each part of a list with the text before it. A labelled tail goes after a dot."""
    yield "", pair.car
    rest = pair.cdr
    while type(rest) is Pair and id(rest) not in labelled:
        yield " ", rest.car
        rest = rest.cdr
    if rest is not NIL:
        yield " . ", rest


def _character_name(char: str) -> str:
    return _NAMES_OF_CHARACTERS.get(char) or (char if char.isprintable() else f"x{ord(char):x}")


def _escaped(text: str, mark: str) -> str:
    escapes = _ESCAPED | {mark: "\\" + mark}
    table = {
        ord(char): escapes.get(char) or f"\\x{ord(char):x};"
        for char in set(text)
        if char in escapes or not char.isprintable()
    }
    return text.translate(table)
