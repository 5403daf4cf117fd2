"""A finished picture, and the ways in which it leaves the interpreter."""

from contextlib import suppress

from scheme70.builtins.files import open_binary_output_file
from scheme70.builtins.ports import close_port
from scheme70.builtins.predicates import declare_predicate
from scheme70.core.evaluator.primitives import builtin, checked_as
from scheme70.core.loading.state import State
from scheme70.core.ports.access import attempting
from scheme70.errors import SchemeError
from scheme70.values import Picture, String

INK, PAPER = "#111", "#fff"
_STEPS_PER_FILE = 200
#: A viewer goes by the name, and would call an SVG file with one of these endings corrupt.
_OTHER_FORMATS = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".pdf")


def on_paper(width: int, height: int, elements: str, characters: str = "") -> Picture:
    """A picture brings its own paper, since it cannot know the colours of the page around it."""
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        f' width="{width}" height="{height}" viewBox="0 0 {width} {height}">\n'
        f'<rect width="{width}" height="{height}" fill="{PAPER}"/>\n{elements}\n</svg>\n'
    )
    return Picture(width, height, svg, characters)


checked_as("a picture", Picture)
declare_predicate("picture?", "a picture, such as paint and box-and-pointer return", Picture)


@builtin("show-picture")
def show_picture(state: State, picture: Picture) -> None:
    """Show the picture now, as paint does. An embedded interpreter has nowhere to show it."""
    if state.session:
        state.machine.allocate(len(picture.svg))
        state.session.show_picture(picture)


@builtin("picture->svg")
def picture_to_svg(state: State, picture: Picture) -> String:
    """Return the picture as the text of an SVG file."""
    state.machine.allocate(len(picture.svg))
    return String(picture.svg)


@builtin("%save-picture", needs="files")
def save_picture(state: State, picture: Picture, filename: String) -> None:
    if "".join(filename.chars[-5:]).lower().endswith(_OTHER_FORMATS):
        hint = "end the name with .svg; a web browser can show that"
        raise SchemeError("a picture can be saved only as SVG, not as", filename, hint=hint)
    state.machine.allocate(len(picture.svg))
    port = open_binary_output_file(state, filename)
    try:
        port.write(picture.svg.encode())
    finally:
        close_port(state, port)


def save_as_new_file(state: State, picture: Picture, first_number: int) -> tuple[str, int]:
    """Write the picture to a numbered file that did not exist. Return its path and its number."""
    number = first_number
    while True:
        state.machine.spend(_STEPS_PER_FILE)
        path = state.files.resolve(f"picture-{number}.svg")
        with attempting("write to", path), suppress(FileExistsError), open(path, "xb") as file:
            file.write(picture.svg.encode())
            return path, number
        number += 1
