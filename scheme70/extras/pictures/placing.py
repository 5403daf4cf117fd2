"""Puts a diagram's boxes and atoms on a grid, with the arrows that can run straight.

A list is a row of boxes, and what a car points to hangs below it. The cars of a row are placed
from right to left, each below all that is already in its columns. Nothing reaches further left
than the cell that it hangs from, so the way down from the next cell is still clear.

What would pass the right edge starts again at the left, below everything else. The pointers to
such boxes, and all further pointers to a box that is shared, are left for `routing`.
"""

from collections import deque
from typing import NamedTuple

from scheme70.extras.pictures.boxes import Box, Cell, columns

Point = tuple[int, int]
#: The column of a row that starts at the left, with room for an arrow before it.
LEFT = 4
#: The columns that are kept free at the right edge, for arrows to turn in.
RIGHT = 3
_ARROW_LENGTH = 4
# The lines above a row and between a box and its atoms. Those that no arrow uses are dropped later.
_SPARE_LINES = 5


class Atom(NamedTuple):
    text: str
    x: int
    y: int


class Arrow(NamedTuple):
    """Its `points` are its start, its corners, and its head or the place where it joins another."""

    points: list[Point]
    target: Box | Atom
    joins: bool = False


class Plan:
    def __init__(self, root: Box | str, width: int) -> None:
        self.width = width
        self.boxes: list[Box] = []
        self.atoms: list[Atom] = []
        self.arrows: list[Arrow] = []
        #: Each pointer that has no arrow yet: its box, its cell and its target.
        self.unrouted: list[tuple[Box, Cell, Box]] = []
        #: For each column, the lowest line that is taken.
        self._floor = [0] * width
        self._displaced: deque[Box] = deque()
        if isinstance(root, str):
            self._point_right((0, 1), self._atom(root, LEFT + 1, 1), LEFT - 1)
            return
        self._displaced.append(root)
        while self._displaced:
            self._floor = [self.height] * width
            self._place_tree(self._displaced.popleft())
        self._point_right((0, root.y + 1), root, LEFT - 1)

    @property
    def height(self) -> int:
        return max(self._floor)

    def _place_tree(self, top: Box) -> None:
        hanging = self._place_row(top, LEFT)
        while hanging:
            box, cell, below = hanging.pop()
            if self._fits(below, cell.dot - 2):
                hanging += self._place_row(below, cell.dot - 2)
                self.arrows.append(Arrow([(cell.dot, box.y + 1), (cell.dot, below.y - 1)], below))
            else:
                self._displace(box, cell, below)

    def _displace(self, box: Box, cell: Cell, target: Box) -> None:
        self._displaced.append(target)
        # These go first, since nothing else shows how the target is reached.
        self.unrouted.insert(0, (box, cell, target))

    def _fits(self, box: Box, x: int) -> bool:
        return x + _reach(box) < self.width - RIGHT

    def _place_row(self, first: Box, x: int) -> list[tuple[Box, Cell, Box]]:
        """Place a box and those that follow it. Return the pointers to what hangs below them."""
        row = [first]
        first.x = x
        while following := row[-1].next:
            following.x = row[-1].x + _reach(row[-1]) + _ARROW_LENGTH
            if not self._fits(following, following.x):
                break
            row.append(following)
        span = slice(x - 1, row[-1].x + _reach(row[-1]) + 2)
        y = max(self._floor[span]) + _SPARE_LINES
        self._floor[span] = [y + 2] * len(self._floor[span])
        hanging = []
        for box in row:
            box.y, x = y, box.x
            self.boxes.append(box)
            for cell in box.cells:
                cell.x, x = x, x + cell.width
                target, is_cdr = cell.target, box.is_pair and cell is box.cells[1]
                if isinstance(target, str):
                    self._place_atom(box, cell, target, is_cdr)
                elif target and not cell.owns_target:
                    self.unrouted.append((box, cell, target))
                elif target and not is_cdr:
                    hanging.append((box, cell, target))
                elif target and box is row[-1]:
                    self._displace(box, cell, target)
                elif target:
                    self._point_right((cell.dot, y + 1), target, target.x - 1)
        return hanging

    def _place_atom(self, box: Box, cell: Cell, text: str, is_cdr: bool) -> None:
        start = cell.dot, box.y + 1
        if is_cdr:
            x = box.x + box.width + _ARROW_LENGTH + 1
            self._point_right(start, self._atom(text, x, box.y + 1), x - 2)
        else:
            x = max(cell.x + 1, cell.dot - (columns(text) - 1) // 2)
            if not box.is_pair:
                x = min(max(x, cell.x + 2), cell.x + cell.width - 1 - columns(text))
            atom = self._atom(text, x, box.y + _SPARE_LINES + 1)
            self.arrows.append(Arrow([start, (cell.dot, atom.y - 1)], atom))

    def _atom(self, text: str, x: int, y: int) -> Atom:
        self.atoms.append(atom := Atom(text, x, y))
        for column in range(x - 1, x + columns(text) + 1):
            self._floor[column] = max(self._floor[column], y + 1)
        return atom

    def _point_right(self, start: Point, target: Box | Atom, head: int) -> None:
        self.arrows.append(Arrow([start, (head, start[1])], target))


def _reach(box: Box) -> int:
    """Return how far to the right of its left wall the box and its atoms go."""
    reach = box.width
    if box.is_pair:
        car, cdr = (cell.target for cell in box.cells)
        if isinstance(cdr, str):
            reach += _ARROW_LENGTH + columns(cdr) + 1
        if isinstance(car, str):
            reach = max(reach, columns(car) + 1)
    return reach
