"""Chooses what a diagram shows of a value: its boxes, their cells, and what those point to.

Sizes are in the columns and lines of a terminal. A box is three lines high, and its `x` and `y`
are those of its top left corner.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from unicodedata import category, east_asian_width

from scheme70.core.printer import abbreviate
from scheme70.limits import Meter
from scheme70.values import NIL, Pair, Record, Value

CUT = "…"
#: From one wall of a plain cell to the next.
CELL_WIDTH = 4
_MORE = "more"
_MAX_BOXES = 64
_MAX_ITEMS = 30
_MAX_DEPTH = 16
_MAX_TEXT = 24
_STEPS_PER_CELL, _BYTES_PER_CELL = 50, 512
_CONTAINERS = (Pair, list, Record)


@dataclass(eq=False)
class Cell:
    """A part of a box. It has a caption, or a pointer, or both if it is the field of a record."""

    caption: str = ""
    #: A box, or the text of an atom, or None if the cell is a caption or holds the empty list.
    target: "Box | str | None" = None
    is_empty_list: bool = False
    #: Whether the target belongs straight below this cell, or straight after it if it is a cdr.
    owns_target: bool = False
    width: int = CELL_WIDTH
    #: The column of its left wall.
    x: int = 0
    #: The target's tag, if that stands in for an arrow.
    tag: str = ""

    @property
    def dot(self) -> int:
        """The column in which its pointer starts."""
        return self.x + (columns(self.caption) + 3 if self.caption else self.width // 2)


@dataclass(eq=False)
class Box:
    is_pair: bool
    #: How many lists, vectors and records it is within.
    depth: int
    cells: list[Cell] = field(default_factory=list)
    x: int = 0
    y: int = 0
    tag: str = ""

    @property
    def width(self) -> int:
        return sum(cell.width for cell in self.cells)

    @property
    def next(self) -> "Box | None":
        """The box that follows it in its row."""
        last = self.cells[-1]
        is_chained = self.is_pair and last.owns_target
        return last.target if is_chained and isinstance(last.target, Box) else None


def columns(text: str) -> int:
    marks = ("Mn", "Me")
    return sum(1 + (east_asian_width(char) in "WF") for char in text if category(char) not in marks)


class Chooser:
    """Goes breadth first, a list at a time, so that what is left out is what is deepest."""

    def __init__(self, meter: Meter, max_box_width: int, fold_case: bool) -> None:
        self.meter, self.max_box_width, self.fold_case = meter, max_box_width, fold_case
        self.boxes: dict[int, Box] = {}
        self._unfilled: deque[tuple[Box, Value]] = deque()
        self._last_of_long_lists: set[Box | None] = set()
        #: How many more items of vectors and records may be shown.
        self._items_left = 2 * _MAX_BOXES

    def choose(self, root: Value) -> Box | str:
        target = self._target(root, 0)
        while self._unfilled:
            box, value = self._unfilled.popleft()
            if not box.is_pair:
                self._fill(box, value)
                continue
            box.cells[0] = self._cell(value.car, box.depth + 1)
            if not box.next:
                is_cut = box in self._last_of_long_lists
                box.cells[1] = self._cell(value.cdr, _MAX_DEPTH if is_cut else box.depth + 1)
        return target

    def _target(self, value: Value, depth: int) -> Box | str:
        if not isinstance(value, _CONTAINERS):
            return self._text(abbreviate(value, 2 * _MAX_TEXT, fold_case=self.fold_case))
        if id(value) not in self.boxes and depth < _MAX_DEPTH:
            self._add_row(value, depth)
        return self.boxes.get(id(value), CUT)

    def _add_row(self, value: Value, depth: int) -> None:
        """Add a box for the value, and for each pair that follows from it by cdrs.

        The row stops at a pair that is also in one of its items. That is how the book draws
        (cons x x), and a queue: the shared list is whole, and below the pointers into it.
        """
        previous = None
        in_items: set[int] = set()
        for _ in range(min(_MAX_ITEMS, _MAX_BOXES - len(self.boxes))):
            box = self.boxes[id(value)] = Box(type(value) is Pair, depth)
            self._unfilled.append((box, value))
            if previous:
                previous.cells[1] = Cell(target=box, owns_target=True)
            if not box.is_pair:
                return
            box.cells = [Cell(), Cell()]
            in_items.update(islice(self._new_pairs(value.car), _MAX_ITEMS))
            previous, value = box, value.cdr
            if type(value) is not Pair or id(value) in self.boxes or id(value) in in_items:
                return
        self._last_of_long_lists.add(previous)

    def _new_pairs(self, value: Value) -> Iterator[int]:
        while type(value) is Pair and id(value) not in self.boxes:
            self.meter.spend(1)
            yield id(value)
            value = value.cdr

    def _cell(self, value: Value, depth: int) -> Cell:
        self.meter.spend(_STEPS_PER_CELL)
        self.meter.allocate(_BYTES_PER_CELL)
        if value is NIL:
            return Cell(is_empty_list=True)
        is_new = id(value) not in self.boxes
        return Cell(target=self._target(value, depth), owns_target=is_new)

    def _fill(self, box: Box, value: Value) -> None:
        """Give a vector or a record its cells. Those that do not fit go on in another box."""
        title = self._text(value.type_name) if isinstance(value, Record) else "vector"
        box.cells.append(_label(title))
        for count, (name, item) in enumerate(_named_items(value)):
            if count == _MAX_ITEMS or self._items_left == 0:
                box.cells.append(_label(CUT))
                return
            self._items_left -= 1
            cell = _captioned(self._cell(item, box.depth + 1), self._text(name))
            more = _captioned(Cell(owns_target=True), _MORE)
            if count and box.width + cell.width + more.width > self.max_box_width:
                box.cells.append(more)
                more.target = box = Box(False, box.depth, [_label(_MORE)])
            box.cells.append(cell)

    def _text(self, text: str) -> str:
        """Return the text with no control characters, and short enough to fit."""
        most = min(_MAX_TEXT, self.max_box_width // 3)
        text = "".join(c if c.isprintable() else f"\\x{ord(c):x};" for c in text[: 4 * most])
        if columns(text) <= most:
            return text if columns(text) or not text else " " + text
        while columns(text) >= most:
            text = text[:-1]
        return text + CUT


def _label(text: str) -> Cell:
    return Cell(text, width=columns(text) + 3)


def _captioned(cell: Cell, caption: str) -> Cell:
    """Give the cell a caption, and room for that and for any atom below it."""
    cell.caption = caption
    cell.width += columns(caption) + bool(caption)
    if isinstance(cell.target, str):
        cell.width = max(cell.width, columns(cell.target) + 3)
    return cell


def _named_items(value: Value) -> Iterator[tuple[str, Value]]:
    if isinstance(value, Record):
        return zip(value.field_names, value.fields(), strict=True)
    return (("", item) for item in value)
