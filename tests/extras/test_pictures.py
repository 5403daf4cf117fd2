"""The picture language, and the ways in which a picture is shown and saved."""

import base64
import io
import re
import zlib
from xml.etree import ElementTree

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits, SchemeError
from tests.support import command, interpreter

IMPORTS = "(import (sicp pict) (scheme70 draw))"
#: A line that every flip and turn changes.
SLASH = "(define slash (vects->painter (list (make-vect 0 0) (make-vect .5 .25))))"


def lines(svg):
    """Return the lines of a painting that is 102 pixels square, in hundredths of its frame."""
    found = []
    for path in ElementTree.fromstring(svg).findall("{*}path"):
        pen = None
        for verb, x, y in re.findall(r"([ML])([-\d.]+) ([-\d.]+)", path.get("d")):
            point = round(float(x) - 1), round(101 - float(y))
            found += [(*pen, *point)] if verb == "L" else []
            pen = point
    return sorted(found)


def painted(painter, definitions="", mode="default"):
    text = f"{IMPORTS} {definitions} {SLASH} (paint {painter} 102)"
    return lines(interpreter(mode).eval(text)._repr_svg_())


@pytest.mark.parametrize(
    ("painter", "expected"),
    [
        ("slash", [(0, 0, 50, 25)]),
        ("(flip-horiz slash)", [(100, 0, 50, 25)]),
        ("(flip-vert slash)", [(0, 100, 50, 75)]),
        ("(rotate90 slash)", [(100, 0, 75, 50)]),
        ("(rotate180 slash)", [(100, 100, 50, 75)]),
        ("(rotate270 slash)", [(0, 100, 25, 50)]),
        ("(beside slash (flip-vert slash))", [(0, 0, 25, 25), (50, 100, 75, 75)]),
        ("(below slash (flip-horiz slash))", [(0, 0, 50, 12), (100, 50, 50, 62)]),
        ("(above3 slash black black)", [(0, 67, 50, 75)]),
        ("(beside3 black black slash)", [(67, 0, 83, 25)]),
        ("(superpose slash (flip-vert slash))", [(0, 0, 50, 25), (0, 100, 50, 75)]),
        ("(transform-painter slash '(.2 . 0) '(.4 . 0) '(.2 . .4))", [(20, 0, 30, 10)]),
        ("((transform-painter '(.2 . 0) '(.4 . 0) '(.2 . .4)) slash)", [(20, 0, 30, 10)]),
        (
            "(lambda (frame) (draw-line (frame-edge1 frame) (frame-edge2 frame)))",
            [(100, 0, 0, 100)],
        ),
    ],
)
def test_geometry(painter, expected):
    assert painted(painter) == expected


OWN_PAINTERS = """
(define (place frame v)
  (define (along coordinate)
    (+ (coordinate (origin-frame frame))
       (* (xcor-vect v) (coordinate (edge1-frame frame)))
       (* (ycor-vect v) (coordinate (edge2-frame frame)))))
  (make-vect (along xcor-vect) (along ycor-vect)))
(define (stroke frame) (draw-line (place frame zero) (place frame (make-vect .5 .25))))
(define (half v) (make-vect (/ (xcor-vect v) 2) (/ (ycor-vect v) 2)))
(define (beside a b)
  (lambda (f)
    (a (make-frame (origin-frame f) (half (edge1-frame f)) (edge2-frame f)))
    (b (make-frame (place f (make-vect .5 0)) (half (edge1-frame f)) (edge2-frame f)))))
(define zero (make-vect 0 0))
"""
VECTS = {
    "ours": "",
    "list": "(define make-vect list) (define xcor-vect car) (define ycor-vect cadr)",
    "backwards": "(define (make-vect x y) (cons y x)) (define xcor-vect cdr)(define ycor-vect car)",
    "closure": "(define (make-vect x y) (lambda (pick) (pick x y)))"
    "(define (xcor-vect v) (v (lambda (x y) x))) (define (ycor-vect v) (v (lambda (x y) y)))",
    "record": "(define-record-type vect (make-vect x y) vect? (x xcor-vect) (y ycor-vect))",
    "no selectors": "(define (make-vect x y) (vector x y))",
    "made of ours": "(import (prefix (sicp pict) p:)) (define (make-vect x y) (p:make-vect x y))"
    "(define (xcor-vect v) (p:vector-xcor v)) (define (ycor-vect v) (p:vector-ycor v))",
}
FRAMES = {
    "ours": "",
    "pairs": "(define (make-frame o a b) (cons o (cons a b)))"
    "(define origin-frame car) (define edge1-frame cadr) (define edge2-frame cddr)",
    "backwards": "(define (make-frame o a b) (list b a o))"
    "(define origin-frame caddr) (define edge1-frame cadr) (define edge2-frame car)",
    "tagged": "(define (make-frame o a b) (list 'frame o a b))"
    "(define origin-frame cadr) (define edge1-frame caddr) (define edge2-frame cadddr)",
}


@pytest.mark.parametrize("frames", FRAMES)
@pytest.mark.parametrize("vects", VECTS)
def test_a_students_own_procedures_mix_with_ours(vects, frames):
    painter = "(flip-vert (beside (flip-horiz stroke) slash))"
    own = VECTS[vects] + FRAMES[frames] + OWN_PAINTERS
    assert painted(painter, own) == [(50, 100, 25, 75), (50, 100, 75, 75)]


def test_definitions_that_have_nothing_to_do_with_pictures_are_ignored(mode):
    own = "(define (make-frame names values) 0) (define (make-segment a b) (error 'no))"
    assert painted("(beside wave wave)", own + "(define (frame-coord-map f) 0)", mode) == painted(
        "(beside wave wave)"
    )


def test_a_programs_own_names_outlast_an_import():
    own = "(define (paint x) 'mine) (define (draw-line a b) 'mine)"
    for how in IMPORTS, "(#%require sicp-pict)":
        assert len(set(Interpreter().eval(f"{own} {how} (list (paint wave) (draw-line 1 2))"))) == 1


def test_colours_and_images(tmp_path):
    scheme = Interpreter(files=tmp_path)

    def element(painter, tag):
        svg = scheme.eval(f"{IMPORTS} (picture->svg (paint {painter}))")
        return ElementTree.fromstring(svg).find(f".//{{*}}{tag}")

    assert element("gray", "polygon").get("fill") == "#969696"
    assert element("(color->painter '(255 0 16))", "polygon").get("fill") == "#ff0010"
    link = "{http://www.w3.org/1999/xlink}href"
    address = element("(procedure->painter (lambda (x y) (list (* 8 x) (* 4 y) 0)) 2)", "image")
    png = base64.b64decode(address.get(link).split(",")[1])
    top, bottom = b"\0" + bytes([0, 2, 0, 4, 2, 0]), b"\0" + bytes([0, 0, 0, 4, 0, 0])
    assert zlib.decompressobj().decompress(png.partition(b"IDAT")[2]) == top + bottom
    (tmp_path / "a.png").write_bytes(png)
    assert element('(bitmap->painter "a.png")', "image").get(link) == address.get(link)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(paint 5)", "paint: expected a painter, got 5"),
        ("(paint wave 0)", "paint: expected a size from 1 to 10,000 pixels, got 0"),
        ("(beside wave 'a)", "beside: expected a painter, got a"),
        ("(paint (lambda (f) (draw-line 1 2)))", "expected a vect, got 1"),
        ("(paint (lambda (f) (wave 1)))", "expected a frame, got 1"),
        ("(segments->painter '(1))", "expected a segment, got 1"),
        ("(vects->painter '((0 . 0) (+inf.0 . 0)))", "cannot draw at the coordinate +inf.0"),
        ('(color->painter "\\"/><script>")', "expected a color"),
        ("(draw-line zero-vector zero-vector)", "there is nothing to draw on"),
        ('(save-picture wave "a.svg")', "files are not permitted here"),
        ('(bitmap->painter "a.png")', "files are not permitted here"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(SchemeError, match=re.escape(message)) as caught:
        Interpreter().eval(f"{IMPORTS}\n{text}")
    assert caught.value.location.line == 2


def test_saving_stays_in_the_permitted_folder(tmp_path):
    (tmp_path / "inner").mkdir()
    scheme = Interpreter(files=tmp_path / "inner")
    scheme.eval(f'{IMPORTS} (define p (paint wave)) (save-picture p "a.svg")')
    assert [path.read_text() for path in tmp_path.glob("*/*")] == [scheme["p"]._repr_svg_()]
    with pytest.raises(SchemeError, match="outside the permitted folder"):
        scheme.eval('(save-picture p "../a.svg")')


def test_svg_is_not_saved_under_the_name_of_another_format(tmp_path):
    with pytest.raises(SchemeError, match="save-picture: a picture can be saved only as SVG"):
        Interpreter(files=tmp_path).eval(f'{IMPORTS} (save-picture wave "a.PNG")')
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("limit", [{"steps": 50_000}, {"allocation": 500_000}, {"seconds": 0.2}])
def test_painting_is_charged(limit):
    scheme = Interpreter(limits=Limits(**limit))
    with pytest.raises(LimitExceeded):
        scheme.eval(f"{IMPORTS} (paint (do ((n 0 (+ n 1)) (p wave (beside p p))) ((= n 40) p)))")
    assert lines(scheme.eval("(paint mark-of-zorro)")._repr_svg_())


def test_a_ready_made_painter_runs_none_of_the_programs_code():
    scheme = Interpreter(stdout=(output := io.StringIO()))
    names = ["make-vect", "xcor-vect", "ycor-vect", "make-segment", "start-segment", "end-segment"]
    scheme.eval(IMPORTS + "".join(f"(define ({name} . any) (display 1))" for name in names))
    scheme.eval("(list wave einstein rogers mark-of-zorro diagonal-shading gray)")
    assert output.getvalue() == ""


def test_forks():
    scheme = Interpreter()
    scheme.eval(f"""{IMPORTS} {VECTS["closure"]}
        (define again #f)
        (define painter (beside wave diagonal-shading))
        (define picture (paint (lambda (frame) (call/cc (lambda (k) (set! again k))) (wave frame))))
    """)
    snapshot, text = scheme.snapshot(), "(picture->svg (paint (below painter einstein)))"
    fork = snapshot.fork(limits=Limits(steps=10**6))
    assert fork.eval(text) == snapshot.fork().eval(text) == scheme.eval(text)
    assert fork["picture"]._repr_svg_() == scheme["picture"]._repr_svg_()
    # A painting that was under way goes on in each fork by itself.
    resumed = [each.eval("(again 0) (picture->svg picture)") for each in (fork, snapshot.fork())]
    assert resumed[0] == resumed[1] != scheme["picture"]._repr_svg_()


@pytest.mark.parametrize("opening", [IMPORTS, "#lang sicp\n(#%require sicp-pict)"])
def test_the_checker_knows_the_names(opening):
    text = f'{opening} (define (below a b) a) (save-picture (paint (below wave (escher))) "a")'
    assert [error.message for error in Interpreter().check(text + "(pant wave)")] == [
        "unbound variable: pant"
    ]


def test_a_script_that_paints_writes_new_files_and_says_where(tmp_path):
    (tmp_path / "picture-2.svg").write_text("precious")
    script = "#lang sicp\n(#%require sicp-pict) (paint wave) (for-each paint (list gray)) 5"
    assert command("-", stdin=script, cwd=tmp_path) == (
        0,
        "5\n",
        "; the picture is in picture-1.svg\n; the picture is in picture-3.svg\n",
    )
    assert (tmp_path / "picture-2.svg").read_text() == "precious"
    assert lines((tmp_path / "picture-1.svg").read_text())


def test_a_sandbox_writes_no_picture(tmp_path):
    status, _, errors = command("--sandbox", "-e", IMPORTS + "(paint wave)", cwd=tmp_path)
    assert (status, list(tmp_path.iterdir())) == (0, [])
    assert "not saved" in errors


def test_lines_drawn_without_paint_make_one_picture(tmp_path):
    script = f"{IMPORTS} (draw-line '(0 . 0) '(1 . 1)) (mark-of-zorro '((0 . 0) (1 . 0) (0 . 1)))"
    assert command("-", stdin=script, cwd=tmp_path)[2] == "; the picture is in picture-1.svg\n"
    assert len(lines((tmp_path / "picture-1.svg").read_text())) == 4
