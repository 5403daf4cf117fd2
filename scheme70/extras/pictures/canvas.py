"""What painters draw on and with. The picture language itself is in stdlib/sicp/.

A point is a pair of reals in the unit square, whose origin is at the bottom left. A frame is given
as three such pairs: its origin and its two edges.
"""

import base64
import hashlib
import math
import re
import struct
import zlib
from collections.abc import Callable
from fractions import Fraction

from scheme70.builtins.arguments import Index, Vector, items_of
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.expander.tree import GlobalVariable
from scheme70.core.loading.state import State
from scheme70.errors import SchemeError, wrong_type
from scheme70.extras.pictures.picture import INK, on_paper
from scheme70.limits import Meter
from scheme70.values import (
    NIL,
    Opaque,
    Pair,
    Picture,
    Procedure,
    Record,
    String,
    Symbol,
    Value,
    make_list,
)

_COLOURS = {
    **{"black": "000000", "gray": "808080", "grey": "808080", "white": "ffffff"},
    **{"red": "ff0000", "orange": "ffa500", "yellow": "ffff00", "green": "008000"},
    **{"cyan": "00ffff", "blue": "0000ff", "purple": "800080", "magenta": "ff00ff"},
    **{"pink": "ffc0cb", "brown": "a52a2a"},
}
_PNG = b"\x89PNG\r\n\x1a\n"
_FORMATS = {_PNG: "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}
_MAX_SIDE, _SHEET_SIDE = 10_000, 200
# Without this, half of a line along the edge of the unit square would be cut off.
_MARGIN = 1
_STEPS_PER_POINT = 3
_LINES = f'<path fill="none" stroke="{INK}" stroke-width=".8" stroke-linecap="round" d="'

Point = tuple[float, float]


def rgb(colour: Value) -> bytes:
    """Return the red, green and blue of a gray level, a list of three levels, or a name."""
    if type(colour) in (Symbol, String):
        name = "".join((colour.name if type(colour) is Symbol else colour.chars)[:20]).lower()
        if name in _COLOURS or re.fullmatch(r"#[0-9a-f]{6}", name):
            return bytes.fromhex(_COLOURS.get(name, name[1:]))
    levels: list[Value] = []
    rest = colour
    while type(rest) is Pair and len(levels) < 3:
        levels.append(rest.car)
        rest = rest.cdr
    if len(levels) < 3 or rest is not NIL:
        levels = [colour] * 3
    if all(type(level) in (int, float, Fraction) and level == level for level in levels):
        return bytes(int(min(max(level, 0), 255)) for level in levels)
    hint = f'give a gray level, a list of red, green and blue, "#rrggbb" or: {" ".join(_COLOURS)}'
    raise SchemeError("expected a color, got", colour, hint=hint)


class Image(Opaque):
    """A picture defines it once, as a unit square, however many frames it fills."""

    __slots__ = ("definition", "name")
    is_immutable = True

    def __init__(self, meter: Meter, data: bytes, kind: str) -> None:
        meter.allocate(512 + 3 * len(data))
        # Several pictures may be put in one web page, where a name must have one meaning.
        self.name = "image-" + hashlib.sha256(data).hexdigest()[:16]
        self.definition = (
            f'<defs><image id="{self.name}" width="1" height="1" preserveAspectRatio="none"'
            f' xlink:href="data:image/{kind};base64,{base64.b64encode(data).decode()}"/></defs>'
        )

    def describe(self) -> str:
        return "image"


@builtin("%checked-colour")
def checked_colour(colour: Value) -> String:
    return String("#" + rgb(colour).hex())


@builtin("%bytes->image")
def bytes_to_image(machine: Meter, data: Value, filename: Value) -> Image:
    for start, kind in _FORMATS.items():
        if type(data) is bytearray and data.startswith(start):
            return Image(machine, bytes(data), kind)
    raise wrong_type("a PNG, JPEG or GIF file", filename)


@builtin("%pixels->image")
def pixels_to_image(machine: Meter, colours: Vector, side: Index) -> Image:
    """Make a square PNG image of the colours, which run row by row from the top."""
    rows = []
    for start in range(0, len(colours), side):
        machine.spend(4 * side)
        rows.append(b"\0" + b"".join(map(rgb, colours[start : start + side])))
    eight_bit_rgb = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    chunks = b"IHDR" + eight_bit_rgb, b"IDAT" + zlib.compress(b"".join(rows)), b"IEND"
    return Image(machine, _PNG + b"".join(map(_framed, chunks)), "png")


def _framed(chunk: bytes) -> bytes:
    """Put its length, less that of its name, before a PNG chunk, and its checksum after."""
    return struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))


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
