"""`check` finds real mistakes, and nothing else, and runs nothing."""

import io
import subprocess
import sys

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits, ReadError
from scheme70.extras.check.checker import check
from tests.random_programs import program
from tests.support import ENVIRONMENT, ROOT, command


def findings(text, scheme=None):
    return [
        f"{each.location.line}: {each.message}" for each in (scheme or Interpreter()).check(text)
    ]


def test_it_finds_every_kind_in_one_pass():
    text = """(define (area shape) (* (widht shape) (height shape 2)))
              (define (width shape) (if))
              (define (height shape) (let ((x)) x) (car shape shape))
              (let loop ((i 0)) (loop) (lenght i))
              (define)
              (set! total ((lambda (x) x)))
              (guard)
              (define-record-type point (make-point x y) point? (x point-x) (y point-y))
              (point-x (make-point 1) else)
              (1 + 2)"""
    assert findings(text) == [
        "1: unbound variable: widht",
        "1: height: expected 1 argument, got 2",
        "2: expected (if test consequent [alternative]), got (if)",
        "3: expected a binding, (name expression), got (x)",
        "3: car: expected 1 argument, got 2",
        "4: loop: expected 1 argument, got 0",
        "4: unbound variable: lenght",
        "5: expected (define name expression) or (define (name parameter ...) body ...), "
        "got (define)",
        "6: unbound variable: total",
        "6: procedure: expected 1 argument, got 0",
        "7: no rule of the macro guard matches (guard)",
        "9: point-x: expected 1 argument, got 2",
        "9: make-point: expected 2 arguments, got 1",
        "9: else is syntax, not a variable",
        "10: expected a procedure to call, got 1",
    ]
    first, _, third, *_ = Interpreter().check(text, name="rules.scm")
    assert (str(first.location), first.hint) == ("rules.scm:1:26", "did you mean width?")
    assert isinstance(third, ReadError)


@pytest.mark.parametrize(
    "text",
    [
        "(define (f) (g 1)) (define (g x) x)",
        "(define (f) 1) (f) (define (f x) x) (f 1)",
        "(define (g) (f 1)) (define (f) 1) (define (f x) x)",
        "(car '(1)) (define (car a b) a) (car 1 2)",
        "(define length (let ((old length)) (lambda (a b) (old a))))",
        "(define (f) 1) (define (g) (set! f car)) (f '(1))",
        "(let ((f (lambda () 1))) (set! f car) (f '(1)))",
        "(do ((f (lambda () 1) car) (i 0 (+ i 1))) ((= i 1) (f '(1))))",
        "(let loop ((f (lambda () 1)) (i 0)) (if (= i 1) (f '(1)) (loop car 1)))",
        "(eval '(define x 1)) x (y (define z 1))",
        "(define (f) x) (define (g) (eval '(define x 1)))",
        '(load (string-append "a" ".scm")) x',
        "(cond-expand (guile (use-modules (x))) (else 1))",
        "'(a b) `(c ,car) (case 1 ((d) 1))",
        "(define-syntax def (syntax-rules () ((_ n) (define (n) 1)))) (def f) (f)",
        "(define-macro (def n) `(define ,n 1)) (def x) x",
        "(define (f) (fluid-let 1 2)) (define (fluid-let a b) (+ a b))",
        "(define x 1) (define (f) (fluid-let ((x 2)) x))",
        "(define-library (a) (export (rename f g)) (import (scheme base)) (begin (define (f) 1)))"
        "(import (prefix (a) a-)) (a-g)",
        "((case-lambda ((a) 1) ((a b) 2)) 1 2) (current-output-port)",
        *map(program, range(5)),
    ],
    ids=lambda text: text[:40],
)
def test_it_does_not_cry_wolf(text):
    assert findings(text) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x (eval '(define x 1))", ["1: unbound variable: x"]),
        ("(define (eval x e) x) (eval y 1)", ["1: unbound variable: y"]),
        ("(define (length a b) (length a))", ["1: length: expected 2 arguments, got 1"]),
        ("(module m (define x 1))", ["1: unbound variable: module", "1: unbound variable: m"]),
        ("(import (nowhere)) (f)\n(if)", ["1: library (nowhere) not found", "2: expected (if"]),
        ("(f) (g)\n(define (f) (", ["1: unbound variable: g", "2: this parenthesis is never"]),
        ("(f) (g)\n) ; (define (g) 1)\n(define (f) 1)", ["1: unbound variable: g", "2: "]),
        ('(define (f) (g) (h))\n(define-syntax h ; g\n "g")', ["1: unbound variable: g", "3: "]),
        ("(define (f) (fluid-let 1 2))", ["1: no rule of the macro fluid-let"]),
        ("(define-macro (m) (lsit 1))", ["1: unbound variable: lsit"]),
        (
            "(define-syntax two (syntax-rules () ((_ x) (list x x)))) (two y)",
            ["1: unbound variable: y"],
        ),
        (
            "(define-library (a) (export f) (import (scheme base)) (begin (define (f) (g))))"
            "(import (a)) (f 1)",
            ["1: unbound variable: g", "1: f: expected 0 arguments"],
        ),
        ("(define-library (a) (export f)) (import (a)) (f)", ["1: the library exports a name"]),
        ("(define-library) (define-library 1)", ["1: ", "1: "]),
        ('(load "x.scm")', ['1: cannot use "x.scm": files are not permitted']),
    ],
)
def test_findings(text, expected):
    found = findings(text)
    assert [line[: len(start)] for line, start in zip(found, expected, strict=True)] == expected


def test_it_knows_the_interpreters_globals_and_changes_none():
    output, calls = io.StringIO(), []
    base = Interpreter(stdout=output)
    base["note"] = lambda x: calls.append(x)
    base.eval("(define (double x) (* 2 x)) (define-syntax m (syntax-rules () ((_ x) 'x)))")
    text = """(display 1) (note 1) (m y) (double) (note) (define double 1) (define-syntax if m)"""
    hostile = (
        "(define-macro (m) (note 1)) (m) (define-macro n (begin (note 1) car)) (import (srfi 8))"
    )
    for scheme in base.snapshot().fork(), base:
        assert findings(text, scheme)[:2] == [
            "1: double: expected 1 argument, got 0",
            "1: note: expected 1 argument, got 0",
        ]
        assert findings(hostile, scheme) == []
        assert scheme.names() == ["double", "m", "note"]
        assert scheme.eval("(if #f 0 (double 2))") == 4
    assert (output.getvalue(), calls) == ("", [])


def test_a_preludes_procedure_may_define_names_by_eval():
    base = Interpreter()
    base.eval("""(define (run form) (for-each (lambda (x) (eval x)) (list form)))
                 (define (constant name) (if name (run `(define ,name 1)) (constant 'x)))
                 (define evaluate eval)
                 (define (even n) (or (= n 0) (not (even (- n 1)))))""")
    for scheme in base.snapshot().fork(), base:
        for text in "(constant 'x) x", "(evaluate '(define x 1)) x":
            assert findings(text, scheme) == []
        for text in "(even 2) x", "x (constant 'x)", "(define (constant n) n) (constant 1) x":
            assert findings(text, scheme) == ["1: unbound variable: x"]


def test_it_is_bounded_by_the_limits():
    scheme = Interpreter(limits=Limits(steps=5000))
    [found] = scheme.check("(define-syntax m (syntax-rules () ((_ x) (list (m (x x)))))) (m 1)")
    assert isinstance(found, LimitExceeded)


@pytest.mark.parametrize(
    "text",
    [")" + "(define" * 100_000, ")" + "#|" * 200_000, "()" * 99_000, "(define x 1) x " * 1000],
    ids=lambda text: text[:12],
)
def test_all_its_work_is_charged(text):
    found = check(Interpreter()._engine, "a", text, limits=Limits(steps=100_000))
    assert found[-1].limit == "steps"


def test_its_own_limits_replace_the_interpreters_but_not_those_of_a_call_around_it():
    scheme, text = Interpreter(limits=Limits(steps=500)), "(car '(1))" * 200
    assert isinstance(scheme.check(text)[-1], LimitExceeded)
    assert check(scheme._engine, "a", text, limits=Limits()) == []
    scheme["mistakes"] = lambda: len(check(scheme._engine, "a", text, limits=Limits()))
    assert scheme.eval("(mistakes)", limits=Limits(steps=20_000)) == 0
    with pytest.raises(LimitExceeded):
        scheme.eval("(do ((i 0 (+ i 1))) ((= i 50)) (mistakes))", limits=Limits(steps=20_000))


def test_it_may_be_the_first_thing_that_a_process_does():
    code = "import scheme70; print(*scheme70.Interpreter().check('(f)'))"
    output = subprocess.check_output([sys.executable, "-c", code], env=ENVIRONMENT, text=True)
    assert output == "<eval>:1:2: unbound variable: f\n"


def test_it_follows_files(tmp_path):
    (tmp_path / "lib.sld").write_text(
        '(define-library (lib) (export f) (import (scheme base)) (include "f.scm"))'
    )
    (tmp_path / "f.scm").write_text("(define (f) (oops))")
    (tmp_path / "more.scm").write_text('(define (g) 1) (load "more.scm")')
    scheme = Interpreter(files=tmp_path, library_path=tmp_path)
    found = scheme.check('(import (lib)) (load "more") (f) (g 1)')
    assert [(each.location.file[-5:], each.message[:16]) for each in found] == [
        ("eval>", "g: expected 0 ar"),
        ("f.scm", "unbound variable"),
    ]


def test_the_examples_and_benchmarks_are_clean():
    paths = [*ROOT.glob("examples/**/*.scm"), *ROOT.glob("benchmarks/**/*.scm")]
    assert len(paths) > 15
    assert {path.name: found for path in paths if (found := findings(path.read_text()))} == {}


def test_the_command_checks_each_file_and_runs_none(tmp_path):
    good, bad, missing = (tmp_path / f"{name}.scm" for name in ("good", "bad", "missing"))
    good.write_text('(define (f) (display "ran") (inc 1)) (f)')
    bad.write_text("(f)\n(car)")
    assert command("--check", good, "--sicp") == (0, "", "")
    status, output, errors = command("--check", "--sicp", missing, good, bad)
    assert (status, output) == (1, "")
    assert "missing.scm" in errors
    assert f"{bad}:1:2: error: unbound variable: f" in errors
    assert f"{bad}:2:1: error: car: expected 1 argument, got 0" in errors
    assert command("--check")[0] == 2


def test_the_main_submodule_is_checked():
    text = "#lang sicp\n(define (f x) x)\n(module+ main\n (f 1) (nope))"
    assert findings(text) == ["4: unbound variable: nope"]
