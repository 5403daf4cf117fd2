"""Where programs that fold case meet programs that do not."""

import io

import pytest

from scheme70 import Interpreter, SchemeError
from tests.support import command, interpreter

SQ = "#lang sicp\n(define (Sq x) (* x x))"


def unbound(scheme, text):
    with pytest.raises(SchemeError) as failure:
        scheme.eval(text)
    return failure.value.kind == "unbound-variable"


def test_a_plain_file_reaches_a_name_with_capitals(tmp_path):
    (tmp_path / "lib.rkt").write_text(SQ)
    (tmp_path / "main.scm").write_text('(load "lib.rkt") (display (Sq 3))')
    assert command(tmp_path / "main.scm") == (0, "9", "")
    assert Interpreter(files=tmp_path).check('(load "lib.rkt") (Sq 3)') == []


def test_so_do_a_host_and_eval_and_forks(mode):
    base = interpreter(mode)
    base.eval(SQ)
    for scheme in base.snapshot().fork(), base:
        assert [scheme[name](3) for name in ("Sq", "sq", "SQ")] == [9, 9, 9]
        assert ("sq" in scheme, scheme.names()) == (True, ["Sq"])
        assert scheme.eval("(list (eval '(sq 2)) (Sq 3))") == [4, 9]
        assert [each.message for each in scheme.check("(Sq)")] == ["sq: expected 1 argument, got 0"]


@pytest.mark.parametrize("has_run", [False, True])
def test_so_does_a_procedure_that_was_defined_first(mode, has_run):
    base = interpreter(mode)
    base.eval("(define (f) (Sq 3))")
    assert not has_run or unbound(base, "(f)")
    for scheme in base.snapshot().fork(), base:
        scheme.eval(SQ)
        assert scheme["f"]() == scheme.snapshot().fork()["f"]() == 9


HOT = "(define (f) (do ((i 0 (+ i 1)) (x 0 (Sq 3))) ((= i 400) x))) (f)"


def test_a_later_definition_or_import_is_not_captured(mode):
    base = interpreter(mode)
    base.eval(SQ + "(define First-Of 1)")
    assert base.eval(HOT) == 9
    for scheme in base.snapshot().fork(), base:
        scheme.eval("#lang sicp\n(define (Sq x) 10)")
        assert scheme.eval("(f)") == 10
        assert scheme.eval("(define (sq x) 11) (list (f) (|Sq| 3))") == [11, 10]
        assert (
            scheme.eval("first-of (import (rename (srfi 1) (first first-of))) (first-of '(5))") == 5
        )


def test_it_must_be_the_only_such_name(mode):
    base = interpreter(mode)
    base.eval(SQ)
    assert base.eval(HOT) == 9
    for scheme in base.snapshot().fork(), base:
        scheme.eval("#lang sicp\n(define (SQ x) 0)")
        assert unbound(scheme, "(f)")
        assert "sq" not in scheme
        del scheme["Sq"]
        assert scheme.eval("(f)") == 0
        del scheme["SQ"]
        assert unbound(scheme, "(f)")


def test_assignment_and_macros_reach_it_too(mode):
    base = interpreter(mode)
    base.eval("(define (bump) (set! Total (+ Total 1)))")
    base.eval("""#lang sicp
        (define Total 0) (define (total-now) Total)
        (define-syntax Twice (syntax-rules () ((_ x) (begin x x))))
        (do ((i 0 (+ i 1))) ((= i 400)) (total-now))""")
    for scheme in base.snapshot().fork(), base:
        assert scheme.eval("(Twice (bump)) (define (g) (Twice (bump))) (g) (total-now)") == 4
        assert scheme.eval("(define (twice x) 11) (g)") == 11


@pytest.mark.parametrize("opening", ["#lang sicp\n", "(import (scheme base))", "#!no-fold-case "])
def test_a_case_sensitive_program_gets_no_such_help(opening):
    scheme = Interpreter(stdout=io.StringIO())
    scheme.eval("(define (f) (g))")
    assert unbound(scheme, opening + "(define Size 1) size")
    assert unbound(scheme, opening + "(define (h) width) (define Width 1) (h)")
