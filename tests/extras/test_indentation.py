"""A parenthesis too few or too many is found from the indentation."""

import pytest

from scheme70 import Interpreter, ReadError
from scheme70.extras.hints.indentation import misplaced_parenthesis
from scheme70.source import Source
from tests.core.test_grammar import read_all
from tests.support import ROOT

PROGRAM = """\
(define (mean items) ; a comment with a )
  (let ((total (apply + items))
        (count (length items)))
    (if (= count 0)
        (error "no items (none")
        (/ total count))))

(define (other) #\\))
"""


def read_error(text):
    with pytest.raises(ReadError) as caught:
        Interpreter().eval(text, name="a")
    return caught.value


@pytest.mark.parametrize(
    "spelling", [str, lambda text: text.replace(" " * 8, "\t").replace("\n", "\r\n")]
)
@pytest.mark.parametrize(
    ("ending", "opener", "line"),
    [
        ("+ items)", (2, 9), 2),
        ("(length items)", (2, 8), 3),
        ("(= count 0", (4, 9), 4),
        ("(/ total count", (1, 1), 6),
    ],
)
def test_a_missing_parenthesis(ending, opener, line, spelling):
    error = read_error(spelling(PROGRAM.replace(ending + ")", ending)))
    assert error.message == "this parenthesis is never closed"
    assert error.location[1:3] == opener
    assert error.hint.endswith(f"is a ) missing on line {line}?")


@pytest.mark.parametrize(
    ("ending", "line"), [("+ items)", 2), ("(length items)", 3), ("count 0", 4)]
)
def test_an_extra_parenthesis(ending, line):
    text = PROGRAM.replace(ending, ending + ")")
    assert read_error(text).location.line == line
    # The form that ends too soon is run before the reader meets the stray parenthesis.
    assert misplaced_parenthesis(Source("a", text), 0, text.index("\n\n") - 1)[0].line == line


def test_a_parenthesis_that_is_simply_extra_is_itself_marked():
    error = read_error("(-\n  1))")
    assert (error.location[1:3], error.hint) == ((2, 5), None)


@pytest.mark.parametrize(
    ("text", "place", "why"),
    [
        ("(define (f x)\n  (define (g y)\n    (* y y)\n  (g x)))", (2, 3), "missing on line 3"),
        ("(let ((a 1)\n      (b 2)\n  (+ a b)))", (1, 6), "missing on line 2"),
        ("(define (f x)\n  (cond ((g x) 1))\n        (else 2))", (2, 18), "line 3 is indented"),
        ("(define (f x)\n  (if (g x))\n      1\n      2)", (2, 12), "a list from line 2"),
    ],
)
def test_a_balanced_form(text, place, why):
    location, reason = misplaced_parenthesis(Source("a", text), 0, len(text))
    assert location[1:3] == place
    assert why in reason


@pytest.mark.parametrize(
    "text",
    [
        "(define (f x)\n(if (g x)\n1\n2))",
        "(define f (lambda (x)\n  (let ((y x)\n  (z x))\n        (+ y\n  z))))",
        "(define (f x) (cond ((g x) 1)\n    (else\n  2)))",
        "(list (f 1)\n          (f 2)\n(f 3))",
        "'((if\n  ) (let\n  x))",
        "(define (f x)\n  (if))",
    ],
)
def test_loose_indentation_is_no_mistake(text):
    assert misplaced_parenthesis(Source("a", text), 0, len(text)) is None


def test_no_example_is_suspected():
    for path in (ROOT / "examples").glob("*.scm"):
        source = Source("a", path.read_text())
        for form in read_all(source.text):
            assert misplaced_parenthesis(source, *form.span[1:]) is None
