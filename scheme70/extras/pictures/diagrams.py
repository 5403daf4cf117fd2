"""Box-and-pointer diagrams, drawn from one plan both in characters and as SVG."""

from collections import defaultdict
from collections.abc import Iterator
from html import escape

from scheme70.core.evaluator.primitives import builtin
from scheme70.core.loading.state import State
from scheme70.extras.pictures import placing
from scheme70.extras.pictures.boxes import CUT, Box, Chooser, columns
from scheme70.extras.pictures.picture import INK, PAPER, on_paper
from scheme70.extras.pictures.placing import Arrow, Atom, Plan, Point
from scheme70.extras.pictures.routing import DOWN, LEFT, RIGHT, UP, moves_along, route
from scheme70.limits import Meter
from scheme70.values import Picture, Value

_USUAL_WIDTH, _LEAST_WIDTH, _MOST_WIDTH = 80, 48, 200
#: By the directions in which lines leave a point: 1 is up, 2 down, 4 left and 8 right.
_LINE_CHARACTERS = " │││─┘┐┤─└┌├─┴┬┼"
_BITS = {UP: 1, DOWN: 2, LEFT: 4, RIGHT: 8}
#: The pixels in a column and in a line of the grid.
_COLUMN, _LINE = 8, 16


@builtin("box-and-pointer")
def box_and_pointer(state: State, obj: Value) -> Picture:
    """Return a picture of the pairs, vectors and records in obj, with their sharing and cycles."""
    return diagram(state, obj, _USUAL_WIDTH)


def diagram(state: State, value: Value, width: int) -> Picture:
    """Return a diagram that fits in that many columns, unless they are very few."""
    meter, width = state.machine, min(max(width, _LEAST_WIDTH), _MOST_WIDTH)
    plan = plan_of(meter, value, width, state.fold_case)
    lines = _lines_in_use(plan)
    meter.allocate(4096 * len(plan.boxes) + 16 * width * len(lines))
    meter.spend(width * len(lines) // 4)
    characters = _as_characters(plan, lines)
    across = max(map(columns, characters.split("\n")))
    body = "\n".join(_Svg(lines).elements(plan))
    return on_paper((across + 4) * _COLUMN, (len(lines) + 1) * _LINE, body, characters)


def plan_of(meter: Meter, value: Value, width: int, fold_case: bool) -> Plan:
    chooser = Chooser(meter, width - placing.LEFT - placing.RIGHT - 1, fold_case)
    plan = Plan(chooser.choose(value), width)
    route(plan, meter)
    return plan


def _lines_in_use(plan: Plan) -> dict[int, int]:
    """Renumber the plan's lines, without those that hold only the middles of upright arrows."""
    used = {box.y + n for box in plan.boxes for n in range(3)}
    used.update(y for arrow in plan.arrows for _, y in arrow.points)
    used.update(atom.y for atom in plan.atoms)
    # An arrow gets a shaft before its head, and an atom some space before whatever is below it.
    used.update(box.y + 3 for box in plan.boxes if box.y + 3 < max(used))
    used.update(atom.y + 1 for atom in plan.atoms if atom.y < max(used))
    return {y: index for index, y in enumerate(sorted(used))}


def _texts(plan: Plan) -> list[Atom]:
    """Return all the writing in a diagram: its atoms, its captions and its tags."""
    texts = plan.atoms.copy()
    for box in plan.boxes:
        texts.append(Atom(box.tag, box.x + 3, box.y))
        for cell in box.cells:
            texts.append(Atom(cell.caption, cell.x + 2, box.y + 1))
            texts.append(Atom(cell.tag, cell.dot - len(cell.tag) // 2, box.y + 1))
    return [each for each in texts if each.text]


def _as_characters(plan: Plan, lines: dict[int, int]) -> str:
    bits: dict[Point, int] = defaultdict(int)
    characters: dict[Point, str] = {}

    def draw(*points: Point) -> None:
        for (x, y), (dx, dy) in moves_along(list(points)):
            bits[x - dx, y - dy] |= _BITS[dx, dy]
            bits[x, y] |= _BITS[-dx, -dy]

    for box in plan.boxes:
        right, bottom = box.x + box.width, box.y + 2
        draw((box.x, box.y), (right, box.y), (right, bottom), (box.x, bottom))
        for cell in box.cells:
            draw((cell.x, box.y), (cell.x, bottom))
            if cell.is_empty_list or cell.target:
                characters[cell.dot, box.y + 1] = "●" if cell.target else "╱"
    for text, x, y in _texts(plan):
        characters.update({(x + n, y): "" if n else text for n in range(columns(text))})
    for arrow in plan.arrows:
        draw(*arrow.points)
        if not arrow.joins:
            characters[arrow.points[-1]] = "▼" if _points_down(arrow) else "▶"
    return "\n".join(
        "".join(
            characters.get((x, y), _LINE_CHARACTERS[bits.get((x, y), 0)]) for x in range(plan.width)
        ).rstrip()
        for y in lines
    )


def _points_down(arrow: Arrow) -> bool:
    return arrow.points[-1][0] == arrow.points[-2][0]


class _Svg:
    def __init__(self, lines: dict[int, int]) -> None:
        self.lines = lines

    def pixel(self, x: int, y: int) -> Point:
        """Return the middle of a place on the grid."""
        return (x + 2) * _COLUMN, (self.lines[y] + 1) * _LINE

    def elements(self, plan: Plan) -> Iterator[str]:
        yield f'<g fill="none" stroke="{INK}" stroke-width="1.25">'
        for box in plan.boxes:
            yield from self._box(box)
        for atom in plan.atoms:
            if atom.text != CUT:
                x, y = self.pixel(atom.x - 1, atom.y)
                size = f'width="{(columns(atom.text) + 1) * _COLUMN}" height="22"'
                yield f'<rect x="{x}" y="{y - 11}" {size} rx="4"/>'
        for arrow in plan.arrows:
            yield from self._arrow(arrow)
        yield f'</g>\n<g fill="{INK}" font-family="monospace" font-size="13" text-anchor="middle">'
        for box in plan.boxes:
            if box.tag:  # The wall behind it is rubbed out.
                x, y = self.pixel(box.x + 3, box.y)
                size = f'width="{len(box.tag) * _COLUMN}" height="14"'
                yield f'<rect x="{x - _COLUMN // 2}" y="{y - 7}" {size} fill="{PAPER}"/>'
        yield from (self._text(*each) for each in _texts(plan))
        yield "</g>"

    def _box(self, box: Box) -> Iterator[str]:
        left, top = self.pixel(box.x, box.y)
        height = 2 * _LINE
        size = f'width="{box.width * _COLUMN}" height="{height}"'
        yield f'<rect x="{left}" y="{top}" {size} rx="4" fill="#eef3fb"/>'
        for cell in box.cells:
            x, y = self.pixel(cell.dot, box.y + 1)
            if cell.x != box.x:
                yield f'<path d="M{self.pixel(cell.x, box.y)[0]} {top}v{height}"/>'
            if cell.is_empty_list:
                yield f'<path d="M{x - 15} {y + 15}l30 -30"/>'
            elif cell.target and not cell.tag:
                yield f'<circle cx="{x}" cy="{y}" r="3" fill="{INK}"/>'

    def _arrow(self, arrow: Arrow) -> Iterator[str]:
        *points, (x, y) = (self.pixel(*point) for point in arrow.points)
        if arrow.joins:
            end = f'<circle cx="{x}" cy="{y}" r="1.75" fill="{INK}"/>'
        elif _points_down(arrow):
            # The tip touches the wall of a box, or the smaller outline of an atom.
            y += _LINE - (2 if isinstance(arrow.target, Box) else 13)
            end = f'<path d="M{x} {y}l-3 -7h6z" fill="{INK}"/>'
        else:
            x += _COLUMN - 2
            end = f'<path d="M{x} {y}l-7 -3v6z" fill="{INK}"/>'
        yield f'<polyline points="{" ".join(f"{x},{y}" for x, y in [*points, (x, y)])}"/>{end}'

    def _text(self, text: str, column: int, line: int) -> str:
        (x, y), width = self.pixel(column, line), columns(text) * _COLUMN
        # The widths of other characters depend on the fonts that the reader has.
        fit = "" if text.isascii() else f' textLength="{width}" lengthAdjust="spacingAndGlyphs"'
        place = f'x="{x + (width - _COLUMN) // 2}" y="{y + 4}"'
        return f'<text {place}{fit} xml:space="preserve">{escape(text, quote=False)}</text>'
