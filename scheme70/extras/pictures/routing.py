"""Finds ways for the arrows that cannot run straight, by A* search on the grid.

An arrow can be followed because it never runs along another, and never turns where it meets one:
it crosses at a right angle, or ends by joining an arrow that has the same target. When arrows are
too many or no way is found, the pointer and its target get the same tag, such as #1.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import pairwise

from scheme70.extras.pictures.boxes import Box, Cell, columns
from scheme70.extras.pictures.placing import Arrow, Plan, Point
from scheme70.limits import Meter

UP, DOWN, LEFT, RIGHT = (0, -1), (0, 1), (-1, 0), (1, 0)
_MAX_ROUTED = 40
_MAX_TRIES = 8_000
_MAX_TRIES_IN_ALL = 40_000
_STEPS_PER_TRY = 5
_BYTES_PER_POINT = 128
# What each of these costs, as a number of steps along the grid.
_TURN, _CROSSING, _JOINING = 4, 6, 8

#: A point, and the direction in which an arrow enters it.
Move = tuple[Point, Point]


def moves_along(points: list[Point]) -> Iterator[Move]:
    """Yield each move of an arrow that has these corners."""
    for (x, y), end in pairwise(points):
        dx, dy = (end[0] > x) - (end[0] < x), (end[1] > y) - (end[1] < y)
        while (x, y) != end:
            x, y = x + dx, y + dy
            yield (x, y), (dx, dy)


def route(plan: Plan, meter: Meter) -> None:
    """Give each pointer that has no arrow one, or else a tag."""
    router, tags = _Router(plan, meter), 0
    for count, (box, cell, target) in enumerate(plan.unrouted):
        if count < _MAX_ROUTED and (arrow := router.find(box, cell, target)):
            plan.arrows.append(arrow)
            router.occupy(arrow)
            continue
        if not target.tag:
            tags += 1
            target.tag = f"#{tags}"
        cell.tag = target.tag


class _Router:
    def __init__(self, plan: Plan, meter: Meter) -> None:
        self.meter, self.width, self.height = meter, plan.width, plan.height + 5
        self.tries_left = _MAX_TRIES_IN_ALL
        self.blocked: set[Point] = set()
        #: The straight stretches of arrows: whether each point's is upright, and its target.
        self.stretches: dict[Point, tuple[bool, object]] = {}
        if not plan.unrouted:
            return
        for box in plan.boxes:
            self._block(box.x, box.y, box.width + 1, 3)
        for atom in plan.atoms:
            self._block(atom.x - 1, atom.y, columns(atom.text) + 2, 2)
        for arrow in plan.arrows:
            self.occupy(arrow)
        #: Each pointer that is waiting keeps one way out of its box.
        self.reserved = {(cell.dot, box.y + 3) for box, cell, _ in plan.unrouted}

    def _block(self, left: int, top: int, width: int, height: int) -> None:
        self.meter.allocate(_BYTES_PER_POINT * width * height)
        self.blocked.update((left + x, top + y) for x in range(width) for y in range(height))

    def occupy(self, arrow: Arrow) -> None:
        self.blocked.update(arrow.points)
        for point, direction in moves_along(arrow.points):
            self.meter.allocate(_BYTES_PER_POINT)
            if point in self.stretches:
                self.blocked.add(point)
            self.stretches[point] = direction in (UP, DOWN), arrow.target

    def find(self, box: Box, cell: Cell, target: Box) -> Arrow | None:
        self.reserved.discard((cell.dot, box.y + 3))
        exits = [((cell.dot, box.y + 2), DOWN)]
        # Going up from the first cell of its own target, it would have to come back along itself.
        if not (box is target and cell is box.cells[0]):
            exits.append(((cell.dot, box.y), UP))
        if cell is box.cells[-1]:
            exits.append(((box.x + box.width, box.y + 1), RIGHT))
        heads = {((target.x - 1, target.y + 1), RIGHT), ((target.x + 2, target.y - 1), DOWN)}
        # Each entry has its estimated cost, its cost so far, its move and the move before that.
        queue: list[tuple[int, int, Move, Move | None]] = [(0, 0, move, None) for move in exits]
        queue.sort()
        before: dict[Move, Move | None] = {}
        last_try = max(0, self.tries_left - _MAX_TRIES)
        while queue and self.tries_left > last_try:
            _, cost, move, previous = heappop(queue)
            if move in before:
                continue
            self.tries_left -= 1
            self.meter.spend(_STEPS_PER_TRY)
            self.meter.borrow(_BYTES_PER_POINT * (len(before) + len(queue)))
            before[move] = previous
            joins = bool(previous) and self._joins(move[0], target)
            if joins or move in heads:
                corners = _corners((cell.dot, box.y + 1), move, before)
                return Arrow(corners, target, joins) if corners else None
            for following, price in self._moves_after(move, target):
                (x, y), total = following[0], cost + price
                # Overstating the distance finds a way that is nearly as good, and far sooner.
                estimate = total + (abs(x - target.x) + abs(y - target.y)) * 5 // 4
                heappush(queue, (estimate, total, following, move))
        return None

    def _joins(self, point: Point, target: Box) -> bool:
        return point in self.stretches and self.stretches[point][1] is target

    def _moves_after(self, move: Move, target: Box) -> Iterator[tuple[Move, int]]:
        (x, y), (dx, dy) = move
        may_turn = move[0] not in self.stretches and move[0] not in self.blocked
        for direction in [(dx, dy), (dy, dx), (-dy, -dx)] if may_turn else [(dx, dy)]:
            point = x + direction[0], y + direction[1]
            is_inside = 0 <= point[0] < self.width and 0 <= point[1] <= self.height
            if not is_inside or point in self.blocked or point in self.reserved:
                continue
            price = 1 + (0 if direction == (dx, dy) else _TURN)
            if point in self.stretches:
                if self.stretches[point][0] == (direction in (UP, DOWN)):
                    continue
                price += _JOINING if self._joins(point, target) else _CROSSING
            yield (point, direction), price


def _corners(start: Point, last: Move, before: dict[Move, Move | None]) -> list[Point] | None:
    """Return those of the way that ends with the move, or None if it runs into itself."""
    moves = [last]
    while previous := before[moves[0]]:
        moves.insert(0, previous)
    if len({point for point, _ in moves}) < len(moves):
        return None
    turns = [point for (point, inward), (_, onward) in pairwise(moves) if inward != onward]
    return [start, *turns, last[0]]
