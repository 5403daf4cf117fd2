"""The exact text of errors."""

import textwrap

import pytest

from scheme70 import SchemeError
from scheme70.frontends.workbench.diagnostics import render
from tests.support import interpreter

PINNED = {
    "wrong type, with a trace that hides the standard library": (
        """\
        (define (total prices)
          (+ 1 (apply + (map net prices))))
        (define (net price)
          (* 1/2 (car price)))
        (display (total '((1) 2)))""",
        """\
        a.scm:4:10: error: car: expected a pair, got 2
           4 |   (* 1/2 (car price)))
             |          ^^^^^^^^^^^
          in net, a.scm:4:10
          in total, a.scm:2:17
          at the top level, a.scm:5:10""",
    ),
    "repeats are folded": (
        """\
        (define (down n) (if (= n 0) (vector-ref #(1) 1) (- (down (- n 1)))))
        (down 5000)""",
        """\
        a.scm:1:30: error: vector-ref: index out of range for a vector of length 1: 1
           1 | (define (down n) (if (= n 0) (vector-ref #(1) 1) (- (down (- n 1)))))
             |                              ^^^^^^^^^^^^^^^^^^^
          in down, a.scm:1:30
          in down, a.scm:1:53 (5,000 times)""",
    ),
    "a near name": (
        "(lenght '(1))",
        """\
        a.scm:1:2: error: unbound variable: lenght
           1 | (lenght '(1))
             |  ^^^^^^
          hint: did you mean length?""",
    ),
    "a near local name, outside the procedure": (
        "(define (f amount) (lambda () amuont))\n((f 1))",
        """\
        a.scm:1:31: error: unbound variable: amuont
           1 | (define (f amount) (lambda () amuont))
             |                               ^^^^^^
          hint: did you mean amount?
          in lambda, a.scm:1:31""",
    ),
    "a misspelt keyword": (
        "(defien (f x) x)",
        """\
        a.scm:1:2: error: unbound variable: defien
           1 | (defien (f x) x)
             |  ^^^^^^
          hint: did you mean define?""",
    ),
    "a name from a library": (
        "(pair-fold odd? '())",
        """\
        a.scm:1:2: error: unbound variable: pair-fold
           1 | (pair-fold odd? '())
             |  ^^^^^^^^^
          hint: pair-fold comes from a library: (import (srfi 1))""",
    ),
    "an argument count": (
        "(define (f a b) a)\n(f 1)",
        """\
        a.scm:2:1: error: f: expected 2 arguments, got 1
           2 | (f 1)
             | ^^^^^""",
    ),
    "inside a macro's expansion": (
        "(define-syntax head (syntax-rules () ((_ x) (car x))))\n(list (head 1))",
        """\
        a.scm:2:7: error: car: expected a pair, got 1
           2 | (list (head 1))
             |       ^^^^^^^^""",
    ),
    "passed on by guard": (
        "(guard (e (#f 0))\n  (raise 'lost))",
        """\
        a.scm:2:3: error: uncaught exception: lost
           2 |   (raise 'lost))
             |   ^^^^^^^^^^^^^""",
    ),
    "inside eval": (
        "(eval '(car 1) (interaction-environment))",
        """\
        a.scm:1:1: error: car: expected a pair, got 1
           1 | (eval '(car 1) (interaction-environment))
             | ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^""",
    ),
    "an unclosed parenthesis": (
        "(define (f)\n  (list 1 2)\n\n(f)",
        """\
        a.scm:1:1: error: this parenthesis is never closed
           1 | (define (f)
             | ^
          hint: line 4 is indented as if this list had ended: is a ) missing on line 2?""",
    ),
    "an unclosed string, after a tab and wide characters": (
        "\t(list '日本 \"abc)\n",
        """\
        a.scm:1:12: error: this string is never closed
           1 |     (list '日本 "abc)
             |                 ^""",
    ),
    "a string that is closed too late": (
        '(display "a)\n(display "b")',
        """\
        a.scm:2:12: error: this string is never closed
           2 | (display "b")
             |            ^
          hint: the one on line 1 spans lines: is its closing mark missing?""",
    ),
    "a macro that is defined too late": (
        "(define (f) (m))\n(define-syntax m (syntax-rules () ((_) 1)))\n(f)",
        """\
        a.scm:1:14: error: unbound variable: m
           1 | (define (f) (m))
             |              ^
          hint: m was defined or imported as a macro only after this use of it
          in f, a.scm:1:14""",
    ),
    "a circular irritant": (
        "(length '#0=(1 . #0#))",
        """\
        a.scm:1:1: error: length: expected a list, got #0=(1 . #0#)
           1 | (length '#0=(1 . #0#))
             | ^^^^^^^^^^^^^^^^^^^^^^""",
    ),
    "a huge irritant": (
        "(car (expt 10 5000))",
        """\
        a.scm:1:1: error: car: expected a pair, got #<number of about 5,000 digits>
           1 | (car (expt 10 5000))
             | ^^^^^^^^^^^^^^^^^^^^""",
    ),
    "a control character": (
        '(error "\\x1b;[2J")',
        """\
        a.scm:1:1: error: ?[2J
           1 | (error "\\x1b;[2J")
             | ^^^^^^^^^^^^^^^^^^""",
    ),
}


@pytest.mark.parametrize("name", PINNED)
def test_error_text(name, mode):
    source, expected = PINNED[name]
    with pytest.raises(SchemeError) as caught:
        interpreter(mode).eval(source.replace("\n" + " " * 8, "\n").lstrip(" "), name="a.scm")
    assert render(caught.value) == textwrap.dedent(expected) + "\n"


def test_a_long_line_and_a_long_trace_are_cut():
    chain = " ".join(f"(define (f{n}) (- (f{n + 1})))" for n in range(50))
    with pytest.raises(SchemeError) as caught:
        interpreter().eval(f"{chain} (define (f50) (car (make-vector 100000))) {chain} (f0)")
    lines = render(caught.value).splitlines()
    assert len(lines) == 11
    assert max(map(len, lines)) < 200
    assert lines[8] == "  ... 44 more"
