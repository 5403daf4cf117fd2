"""Box-and-pointer diagrams: what they show, and that they can be read."""

import re
from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scheme70 import Interpreter, LimitExceeded, Limits
from scheme70.extras.pictures.boxes import Box, columns
from scheme70.extras.pictures.diagrams import diagram, plan_of
from scheme70.extras.pictures.routing import moves_along
from scheme70.limits import Meter
from scheme70.values import NIL, RecordType, String, Symbol, cons
from tests.support import ROOT, command


def drawn(text, **options):
    return Interpreter(**options).eval(f"(import (scheme70 draw)) (box-and-pointer {text})")._value


def texts(picture):
    return [each.text for each in ElementTree.fromstring(picture.svg).findall(".//{*}text")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "(let ((x (list 'a 'b))) (cons x x))",
            """
    ┌───┬───┐
───▶│ ● │ ● │
    └─┼─┴─┼─┘
      ├───┘
      ▼
    ┌───┬───┐   ┌───┬───┐
    │ ● │ ●─┼──▶│ ● │ ╱ │
    └─┼─┴───┘   └─┼─┴───┘
      │           │
      ▼           ▼
      a           b""",
        ),
        (
            "'#0=(a b . #0#)",
            """
      ┌───────────────┐
      ▼               │
    ┌───┬───┐   ┌───┬─┼─┐
───▶│ ● │ ●─┼──▶│ ● │ ● │
    └─┼─┴───┘   └─┼─┴───┘
      │           │
      ▼           ▼
      a           b""",
        ),
        (
            '(vector 1 \'() "two")',
            """
    ┌────────┬───┬───┬───────┐
───▶│ vector │ ● │ ╱ │   ●   │
    └────────┴─┼─┴───┴───┼───┘
               │         │
               ▼         ▼
               1       "two\"""",
        ),
        ("5", "\n───▶ 5"),
    ],
    ids=["sharing", "cycle", "vector", "atom"],
)
def test_characters(text, expected):
    assert "\n" + drawn(text).characters == expected


def test_a_pair_that_is_both_its_own_parts_has_two_arrows():
    assert "#" not in drawn("'#0=(#0# . #0#)").characters


def test_a_wide_record_shows_all_its_fields():
    fields = [f"field-{n}" for n in range(9)]
    accessors = " ".join(f"({name} get-{name})" for name in fields)
    picture = drawn(
        f"(let () (define-record-type wide (make {' '.join(fields)}) wide? {accessors})"
        "(apply make (iota 9 100)))"
    )
    assert {"wide", *fields, *map(str, range(100, 109))} <= set(texts(picture))


@pytest.mark.parametrize(
    "text",
    [
        "(iota 100000)",
        "(make-vector 100000 0)",
        "(do ((i 0 (+ i 1)) (x '() (list x))) ((= i 100000) x))",
        "(do ((i 0 (+ i 1)) (x '() (cons x x))) ((= i 1000) x))",
        "(let tree ((n 12)) (if (= n 0) 'leaf (cons (tree (- n 1)) (tree (- n 1)))))",
        "(vector-map (lambda (n) (make-vector 100 n)) (make-vector 100 0))",
        r"(make-string 100000 #\a)",
    ],
)
def test_what_is_large_is_cut_short_with_a_mark(text):
    picture = drawn(text)
    assert "…" in picture.characters
    assert any("…" in each for each in texts(picture))
    assert picture.characters.count("\n") < 350


def test_text_stays_text():
    picture = drawn(r"""(list "</text><script>" '|&amp;]]>| "\x1b;[2J" '|a\x0;b| #\xffff)""")
    assert {'"</text><script>"', "|&amp;]]>|"} <= set(texts(picture))
    assert picture.characters.replace("\n", "").isprintable()


def test_drawing_is_charged():
    with pytest.raises(LimitExceeded):
        drawn("'(1 2 3 4 5 6 7 8 9)", limits=Limits(steps=500))


def test_draw_needs_no_import_and_takes_several_lines():
    status, output, errors = command(stdin=",draw (list 1\n2)\n,d car")
    assert (status, errors) == (0, "")
    assert output.startswith(drawn("'(1 2)").characters + "\n(car pair)")


ATOMS = [NIL, 1, Symbol("name"), String("日本語"), String("a rather long string of words")]
NODE = RecordType("node", ("key", "a-rather-long-field-name", "x"))


@st.composite
def graphs(draw):
    """Pairs, vectors and records that point to one another in any way."""
    kinds = draw(st.lists(st.sampled_from("ppppvr"), min_size=1, max_size=25))
    makers = {"p": lambda: cons(0, 0), "v": list, "r": NODE.instances}
    nodes = [makers[kind]() for kind in kinds]
    parts = st.integers(0, len(nodes) + len(ATOMS) - 1).map((nodes + ATOMS).__getitem__)
    for kind, node in zip(kinds, nodes, strict=True):
        if kind == "v":
            node += draw(st.lists(parts, max_size=8))
        for slot in {"p": ["car", "cdr"], "v": [], "r": ["f0", "f1", "f2"]}[kind]:
            setattr(node, slot, draw(parts))
    return nodes[0]


def area(x, y, width, height):
    return {(x + across, y + down) for across in range(width) for down in range(height)}


@settings(max_examples=60)
@given(graphs(), st.sampled_from([48, 60, 80, 120]))
def test_boxes_are_apart_and_arrows_can_be_followed(value, width):
    plan = plan_of(Meter(), value, width, False)
    areas = {id(box): area(box.x, box.y, box.width + 1, 3) for box in plan.boxes}
    areas |= {id(atom): area(atom.x, atom.y, columns(atom.text), 1) for atom in plan.atoms}
    assert not any(a & b for a, b in combinations(areas.values(), 2))
    taken = set().union(*areas.values())
    assert all(0 <= x < width for x, _ in taken)

    # Each pointer has an arrow to its target, or the same tag as its target.
    arrows = {arrow.points[0]: arrow for arrow in plan.arrows}
    for box in plan.boxes:
        for cell in (cell for cell in box.cells if cell.target):
            if cell.tag:
                assert cell.tag == cell.target.tag
                continue
            target = arrows[cell.dot, box.y + 1].target
            assert target is cell.target if isinstance(target, Box) else target.text == cell.target

    # An arrow leaves its own box and enters no other. It meets others only to cross or to join.
    paths = []
    for arrow in plan.arrows:
        own = next((each for each in areas.values() if arrow.points[0] in each), set())
        path = {point: step[0] == 0 for point, step in moves_along(arrow.points)}
        assert not path.keys() & taken - own
        paths.append((arrow, path))
        (x, y), (dx, dy) = list(moves_along(arrow.points))[-1]
        ahead = {(x + dx, y + dy), (x + 2 * dx, y + 2 * dy)}
        assert arrow.joins or ahead & areas[id(arrow.target)]
    for (first, one), (second, other) in combinations(paths, 2):
        for point in one.keys() & other.keys():
            assert one[point] != other[point]
            if point in first.points + second.points:
                assert second.joins and second.target is first.target

    picture = diagram(Interpreter()._engine.state, value, width)
    assert max(map(columns, picture.characters.split("\n"))) <= width
    assert {atom.text for atom in plan.atoms} <= set(texts(picture))


def test_the_readmes_picture_is_what_the_product_draws():
    [expression] = re.findall(r'echo ",draw (.*)"', (ROOT / "docs/pictures.md").read_text("utf-8"))
    assert (ROOT / "docs/shared-list.svg").read_text("utf-8") == drawn(expression).svg
