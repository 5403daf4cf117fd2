"""The procedures that `--sicp` and `#lang sicp` give other meanings."""

import io

import pytest

from scheme70 import Exit, Interpreter, Limits, SchemeError
from tests.support import check_annotated, command

LANG = "#lang sicp\n"
DRIVER = '(define (loop) (display "? ") (display ({read})) (loop)) (loop)'


def test_error_and_random_are_rackets_under_lang_sicp():
    check_annotated("""#lang sicp
        (error 'foo "bad ~a" 1)                      ; error: foo: bad 1
        (error 'foo "bad ~e or ~v" "a" "b")          ; error: foo: bad "a" or "b"
        (error 'foo "bad:" 1)                        ; error: foo: bad: 1
        (error 'foo "~/notes is missing" 1)          ; error: foo: ~/notes is missing 1
        (error "bad ~a" 1)                           ; error: bad ~a 1
        (let ((x (random 1/2))) (and (inexact? x) (< 0 x 1/2))) ; => #t
        (list (random 1) (inexact? (random 1.)) (inexact? (random))) ; => (0 #t #t)
        (random 'a)                                  ; error: random: expected a positive
    """)


def test_elsewhere_the_message_is_no_template():
    with pytest.raises(SchemeError, match="foo: bad ~a 1"):
        Interpreter().eval('(import (sicp)) (error \'foo "bad ~a" 1)')


def test_a_driver_loop_ends_with_its_input():
    status, output, errors = command("--sicp", "-e", DRIVER.format(read="read"), stdin="1 (a)")
    assert (status, errors) == (0, "")
    assert output.rstrip() == "? 1? (a)" + "? #<eof>" * 10 + "?"


@pytest.mark.parametrize("read", ["read", "read-line", "read-char", "read (current-input-port)"])
def test_each_way_of_reading_ends_it(read):
    scheme = Interpreter(stdout=io.StringIO(), limits=Limits(steps=100_000))
    with pytest.raises(Exit) as ending:
        scheme.eval(LANG + DRIVER.format(read=read))
    assert ending.value.status == 0


@pytest.mark.parametrize(
    "text",
    [
        "(import (sicp)) (do ((i 0 (+ i 1))) ((= i 30) i) (read))",
        LANG + '(define p (open-input-string "")) (do ((i 0 (+ i 1))) ((= i 30) i) (read p))',
        LANG
        + """(do ((i 0 (+ i 1))) ((= i 30) i)
                    (parameterize ((current-input-port (open-input-string ""))) (read)))""",
    ],
)
def test_other_programs_may_read_at_the_end_as_often_as_they_like(text):
    assert Interpreter().eval(text) == 30
