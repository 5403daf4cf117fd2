"""Procedural macros as a host sees them, and keywords that give way to a program's procedures."""

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits, SchemeError
from scheme70.errors import FileError
from tests.support import command, interpreter, written


def error_of(text, **settings):
    with pytest.raises(SchemeError) as caught:
        Interpreter(**settings).eval(text)
    return caught.value


@pytest.mark.parametrize(
    "text",
    [
        "(define-macro (m) (let loop () (loop))) (guard (e (#t 0)) (m))",
        "(define-macro m (let loop () (loop)))",
        "(define-macro (m) '(m)) (m)",
        "(define-macro (m) '(list (m) (m))) (m)",
        "(define-macro (m) (make-vector 10000000)) (m)",
        "(define-macro (m) (eval '(m))) (m)",
        "(define-syntax m (er-macro-transformer (lambda (f r c) (do () (#f) (r (gensym)))))) (m)",
        "(define-syntax m (er-macro-transformer"
        " (lambda (f r c) (fold (lambda (i x) (list (r '+) x x)) 1 (iota 99))))) (m)",
    ],
)
def test_a_transformer_runs_under_the_limits(text):
    assert type(error_of(text, limits=Limits(steps=20_000, allocation=2**21))) is LimitExceeded


def test_a_transformer_has_the_scripts_authority(tmp_path):
    (tmp_path / "sum").write_text("(+ 1 2)")
    text = '(define-macro (m) (call-with-input-file "sum" read)) (m)'
    assert Interpreter(files=tmp_path).eval(text) == 3
    assert type(error_of(text)) is FileError


def test_each_fork_has_its_own_copy_of_a_transformers_state():
    base = Interpreter()
    base.eval("(define-macro next (let ((n 0)) (lambda () (set! n (+ n 1)) n))) (next)")
    snapshot = base.snapshot()
    one, other = snapshot.fork(), snapshot.fork()
    assert [each.eval("(next)") for each in (one, one, other, base)] == [2, 3, 2, 2]


def test_an_error_in_a_transformer_names_its_line_and_the_use():
    error = error_of("(define-macro (m x)\n (car x))\n(m 1)")
    assert (error.location.line, error.hint) == (2, "this was while expanding m, at <eval>:3:1")


@pytest.mark.parametrize("operand", ["(car 1)", "unknown", "(if)"])
@pytest.mark.parametrize(
    "macro",
    [
        "(define-macro (m x) `(list ,x 1))",
        "(define-macro (m x) `(begin 1 ,x))",
        "(define-syntax m (er-macro-transformer (lambda (f r c) `(,(r 'list) ,(cadr f) 1))))",
    ],
)
def test_an_error_in_an_operand_names_the_operands_line(macro, operand):
    assert error_of(f"{macro}\n(m\n {operand})").location.line == 3


KEYWORDS = ["amb", "fluid-let", "named-lambda", "define-macro", "er-macro-transformer"]


@pytest.mark.parametrize("name", KEYWORDS)
@pytest.mark.parametrize("opening", ["", "(import (sicp))", "#lang sicp\n"])
def test_a_new_keyword_gives_way_to_a_later_definition(opening, name, mode):
    text = """(define (last x) (NAME x 2))
              (define (early x) (NAME (- x) 2) calls)
              (define (inner x) (if x (+ (NAME x (NAME 1 1))) 0))
              (define (passed x) (apply NAME x '(2)))
              (define calls 0)
              (define (NAME a b) (set! calls (+ calls 1)) (+ a b))
              (list (last 1) (early 1) (inner 1) (passed 1))"""
    assert written(interpreter(mode), opening + text.replace("NAME", name)) == "(3 2 3 3)"


@pytest.mark.parametrize("name", KEYWORDS)
def test_the_definition_may_come_from_another_text_or_from_the_host(name):
    scheme = Interpreter()
    scheme.eval(f"(import (sicp)) (define (f x) ({name} x 2))")
    scheme[name] = max
    assert scheme.eval("(f 1)") == 2


def test_with_the_flag_for_sicp():
    text = "(define (f) (amb 1 2)) (display (f)) (define (amb a b) (+ a b)) (display (f))"
    assert command("--sicp", "-", stdin=text) == (0, "13", "")


def test_nested_uses_do_not_multiply_the_work():
    text = "(define x 0) (define (f) " + "(fluid-let ((x 1)) " * 40 + "x" + ")" * 41 + "(f)"
    assert Interpreter(limits=Limits(steps=10**5)).eval(text) == 1


def test_mistakes_with_a_keyword_that_the_program_never_defines():
    assert "no rule of the macro fluid-let" in error_of("(define (f) (fluid-let 1 2)) (f)").message
    assert error_of("(define (f) fluid-let) (f)").hint == "fluid-let is syntax, not a variable"


def test_expand_shows_only_the_macros_meaning():
    status, output, _ = command("--sicp", stdin=",expand (lambda () (amb 1))\n")
    assert (status, output) == (0, "(lambda () (%choose (list (lambda () 1))))\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(module m eopl (define x 1))", "unbound variable: module"),
        ("(define (f) (for ((i ())) i))", "unbound variable: for"),
        ("(define (f) (g (if))) (define (g x) x)", "expected (if test"),
        ("(list (define x 1))", "define"),
    ],
)
def test_an_unbound_operator_is_blamed_before_its_operands(text, message):
    assert message in error_of(text).message
