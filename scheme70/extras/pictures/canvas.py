"""What painters draw on. The picture language itself is in stdlib/sicp/.

A point is a pair of reals in the unit square, whose origin is at the bottom left. A frame is given
as three such pairs: its origin and its two edges.
"""

import math
from collections.abc import Callable

from scheme70.builtins.arguments import items_of
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.expander.tree import GlobalVariable
from scheme70.core.loading.state import State
from scheme70.errors import SchemeError, wrong_type
from scheme70.extras.pictures.images import Image, rgb
from scheme70.extras.pictures.picture import INK, on_paper
from scheme70.limits import Meter
from scheme70.values import Opaque, Pair, Picture, Procedure, Record, Symbol, Value, make_list

_MAX_SIDE, _SHEET_SIDE = 10_000, 200
# Without this, half of a line along the edge of the unit square would be cut off.
_MARGIN = 1
_STEPS_PER_POINT = 3
_LINES = f'<path fill="none" stroke="{INK}" stroke-width=".8" stroke-linecap="round" d="'

Point = tuple[float, float]


class Canvas(Opaque):
    """The pieces of an SVG text so far. Lines that follow one another share one path."""

    __slots__ = ("height", "images", "pen", "pieces", "width")

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.pieces: list[str] = []
        #: Where the last line ended, if its path is still open.
        self.pen: str | None = None
        #: The names of the images that the text has defined, as keys.
        self.images: dict[str, bool] = {}

    def describe(self) -> str:
        return "canvas"

    def pixel(self, x: float, y: float) -> Point:
        across, down = self.width - 2 * _MARGIN, self.height - 2 * _MARGIN
        return _finite(_MARGIN + x * across), _finite(_MARGIN + (1 - y) * down)

    def written(self, x: float, y: float) -> str:
        x, y = self.pixel(x, y)
        return f"{round(x, 2):g} {round(y, 2):g}"

    def add_line(self, meter: Meter, start: Point, end: Point) -> None:
        meter.spend(2 * _STEPS_PER_POINT)
        first, last = self.written(*start), self.written(*end)
        opening = "" if self.pen else _LINES
        self._add(meter, f"L{last}" if first == self.pen else f"{opening}M{first}L{last}")
        self.pen = last

    def add_element(self, meter: Meter, element: str) -> None:
        meter.spend(4 * _STEPS_PER_POINT)
        self._add(meter, f"{self._end_of_path()}{element}\n")
        self.pen = None

    def picture(self) -> Picture:
        return on_paper(self.width, self.height, "".join(self.pieces) + self._end_of_path())

    def _end_of_path(self) -> str:
        return '"/>\n' if self.pen else ""

    def _add(self, meter: Meter, piece: str) -> None:
        meter.allocate(64 + len(piece))
        self.pieces.append(piece)


class Figure(Opaque):
    """Lines in the unit square."""

    __slots__ = ("lines",)
    is_immutable = True

    def __init__(self, lines: list[tuple[Point, Point]]) -> None:
        self.lines = lines

    def describe(self) -> str:
        return "figure"


def _in_frame(frame: tuple[Pair, ...]) -> Callable[[float, float], Point]:
    """Return the function that maps the unit square into a frame."""
    (x, y), (x1, y1), (x2, y2) = map(_point, frame)
    return lambda u, v: (x + u * x1 + v * x2, y + u * y1 + v * y2)


def _point(pair: Pair) -> Point:
    return _finite(pair.car), _finite(pair.cdr)


def _finite(real: Value) -> float:
    try:
        if math.isfinite(real):
            return float(real)
    except (OverflowError, TypeError):
        pass
    raise SchemeError("cannot draw at the coordinate", real)


@builtin("%make-canvas")
def make_canvas(width: Value, height: Value) -> Canvas:
    for side in width, height:
        if type(side) not in (int, float) or not 1 <= side <= _MAX_SIDE or side % 1:
            raise wrong_type(f"a size from 1 to {_MAX_SIDE:,} pixels", side)
    return Canvas(int(width), int(height))


@builtin("%canvas->picture")
def canvas_to_picture(machine: Meter, canvas: Canvas) -> Picture:
    machine.allocate(512 + sum(map(len, canvas.pieces)))
    return canvas.picture()


@builtin("%loose-sheet")
def loose_sheet(state: State) -> Canvas:
    """The book has no `paint`: it calls a painter with a frame, and the lines just appear."""
    if not state.session:
        hint = "give the painter to paint, as in (paint wave)"
        raise SchemeError("there is nothing to draw on", hint=hint)
    sheet: Canvas = state.session.sheet or Canvas(_SHEET_SIDE, _SHEET_SIDE)
    state.session.sheet = sheet
    return sheet


@builtin("%make-figure")
def make_figure(machine: Meter, segments: Value) -> Figure:
    """Each segment is a list of two points."""
    ends = items_of(machine, segments)
    machine.allocate(256 * len(ends))
    return Figure([(_point(each.car), _point(each.cdr.car)) for each in ends])


@builtin("%draw-line")
def draw_line(machine: Meter, canvas: Canvas, start: Pair, end: Pair) -> None:
    canvas.add_line(machine, _point(start), _point(end))


@builtin("%draw-figure")
def draw_figure(machine: Meter, canvas: Canvas, figure: Figure, *frame: Pair) -> None:
    at = _in_frame(frame)
    for start, end in figure.lines:
        canvas.add_line(machine, at(*start), at(*end))


@builtin("%draw-colour")
def draw_colour(machine: Meter, canvas: Canvas, colour: Value, *frame: Pair) -> None:
    at = _in_frame(frame)
    corners = " ".join(canvas.written(*at(u, v)) for u, v in [(0, 0), (1, 0), (1, 1), (0, 1)])
    # Smoothed edges would leave a pale seam between two frames that touch.
    style = f'fill="#{rgb(colour).hex()}" shape-rendering="crispEdges"'
    canvas.add_element(machine, f'<polygon points="{corners}" {style}/>')


@builtin("%draw-image")
def draw_image(machine: Meter, canvas: Canvas, image: Image, *frame: Pair) -> None:
    if image.name not in canvas.images:
        canvas.add_element(machine, image.definition)
        canvas.images[image.name] = True
    at = _in_frame(frame)
    # An image's own origin is at its top left.
    (x, y), right, below = (canvas.pixel(*at(u, v)) for u, v in [(0, 1), (1, 1), (0, 0)])
    matrix = right[0] - x, right[1] - y, below[0] - x, below[1] - y, x, y
    numbers = " ".join(f"{_finite(number):g}" for number in matrix)
    canvas.add_element(machine, f'<use xlink:href="#{image.name}" transform="matrix({numbers})"/>')


@builtin("%record-fields")
def record_fields(obj: Value) -> Value:
    """Return a list of the fields of a record, and #f for anything else."""
    return isinstance(obj, Record) and len(obj.field_names) <= 3 and make_list(obj.fields())


@builtin("%programs-own")
def programs_own(state: State, name: Symbol, count: Value) -> Value:
    """Return the program's own procedure of that name, if it takes so many arguments, or #f."""
    main = state.store.main
    is_own = name.name in main.definitions or type(main.imports.get(name.name)) is GlobalVariable
    if is_own and isinstance(value := main.cell(name.name).value, Procedure):
        least, most = value.arity()
        return least <= count and (most is None or count <= most) and value
    return False
