"""Colours, and images made of pixels, as SVG embeds them."""

import base64
import hashlib
import re
import struct
import zlib
from fractions import Fraction

from scheme70.builtins.arguments import Index, Vector
from scheme70.core.evaluator.primitives import builtin
from scheme70.errors import SchemeError, wrong_type
from scheme70.limits import Meter
from scheme70.values import NIL, Opaque, Pair, String, Symbol, Value

_COLOURS = {
    **{"black": "000000", "gray": "808080", "grey": "808080", "white": "ffffff"},
    **{"red": "ff0000", "orange": "ffa500", "yellow": "ffff00", "green": "008000"},
    **{"cyan": "00ffff", "blue": "0000ff", "purple": "800080", "magenta": "ff00ff"},
    **{"pink": "ffc0cb", "brown": "a52a2a"},
}
_PNG = b"\x89PNG\r\n\x1a\n"
_FORMATS = {_PNG: "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}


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
