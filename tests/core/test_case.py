"""Where programs that fold case meet programs that do not."""

import io
from types import SimpleNamespace

import pytest

from scheme70 import Interpreter, SchemeError
from scheme70.frontends.workbench.session import Session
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


@pytest.mark.parametrize(
    ("opening", "difference"),
    [
        ("(cond-expand (else (import (scheme base) (scheme write))))", 7),
        ("(cond-expand (chibi (import (chibi))) (r7rs (cond-expand (else (import (srfi 1))))))", 7),
        ("(cond-expand (else (define import 1) '(import x)))", 0),
        ("(cond-expand (else 1)) (import (scheme base))", 0),
    ],
)
def test_a_cond_expand_that_imports_opens_an_r7rs_file(opening, difference):
    assert Interpreter().eval(f"{opening} (define N 10) (define n 3) (- N n)") == difference


@pytest.mark.parametrize(
    "decoy",
    [
        "(define (define-macro x) x)",
        "#lang sicp",
        "(#%require x)",
        "(import (a))",
        "#!no-fold-case",
    ],
)
@pytest.mark.parametrize("wrapper", ["; {}\n", "#|\n{}\n|#", '"\n{}\n"', '#;"{}"'])
def test_a_comment_or_a_string_changes_nothing(wrapper, decoy):
    text = "(define (f) (define-macro (m) 1) (m)) (list (f) (eq? 'A 'a) (length '(a'b)))"
    assert Interpreter().eval(wrapper.format(decoy) + text) == [1, True, 1]


@pytest.mark.parametrize(
    "opening",
    [
        "; #!fold-case\n(import (scheme base))",
        "#| (define x 1) |# (import (scheme base))",
        '#;"#!fold-case" #;(a) (import (scheme base))',
        "(#;a import (scheme base))",
        "#;a\n#lang sicp\n",
    ],
)
def test_a_comment_does_not_hide_the_opening(opening):
    assert Interpreter().eval(f"{opening} (eq? 'A 'a)") is False


def notes_on(*entries):
    """Return what a session is told, entry by entry."""
    notes = []
    session = Session(Interpreter(stdout=io.StringIO()), SimpleNamespace(note=notes.append))
    for number, entry in enumerate(entries, 1):
        session.run_text(entry, f"<{number}>")
    return [note for note in notes if "warning" in note]


@pytest.mark.parametrize(
    "text",
    [
        "(define N 10) (define n 3) (- N n) (- N n)",
        "(define (f) (define N 10) (define n 3) 1)",
        "(define N 10) (define (f n) (- N n))",
        "(define (f n) (- N n)) (define N 10)",
        "(define N 0) (define (f n) (set! N n))",
        "(define (f N) (lambda (n) `(,N ,n)))",
        "(let* ((N 10) (n 3)) (- N n))",
        "(define (f N) (do ((n 0 (+ n 1))) ((= n N))))",
        "(define-values (N n) (values 1 2))",
        "(define (f N) (guard (n (#t N)) 1))",
        "(define (f List) (list List))",
        "(define A 1) (define a 2) (define B 1) (define b 2)",
    ],
)
def test_a_session_is_warned_once_where_folding_merges_names(text):
    [warning] = notes_on(text)
    assert warning.endswith("are one name, because case is folded")


@pytest.mark.parametrize(
    "text",
    [
        "(DEFINE (Square X) (* x x)) (square 2) (SQUARE 3)",
        "(define (f) (DEFINE (Square X) (* x x)) (square 2))",
        "(define N 10) (define (f n) (* n n)) (f N)",
        "(define (f N) N) (define (g n) n)",
        "(let* ((N 10) (n (+ N 1))) n)",
        "(define N 10) (define (f n) (list 'N n))",
        "(define (f List) (car list))",
        "(define |N| 10) (define n 3) (define (f n) |N|)",
        "#!no-fold-case (define N 10) (define n 3)",
        "(define-syntax m (syntax-rules () ((_ X) (let ((n 1)) (+ n x))))) (define N 1) (m N)",
    ],
)
def test_it_is_not_warned_where_folding_does_no_harm(text):
    assert notes_on(text) == []


def test_the_warning_spans_entries():
    entries = (
        "(define N 10)",
        "(define (f x) (* x X))",
        "(define n 3)",
        "(define N 4)",
        "(define X 1)",
    )
    assert notes_on(*entries) == [
        "<3>:1:9: warning: N and n are one name, because case is folded",
        "<2>:1:20: warning: x and X are one name, because case is folded",
    ]


def test_the_command_warns_and_check_reports_but_a_host_hears_nothing(capfd):
    text = "(define N 10) (define n 3) (display (- N n))"
    for arguments in ["-"], []:
        status, output, errors = command(*arguments, stdin=text)
        assert (status, output, errors.count("warning")) == (0, "0", 1)
        assert "#!no-fold-case" in errors
    status, output, errors = command("--check", "-", stdin=text)
    assert (status, output) == (1, "")
    assert "<stdin>:1:23: error: N and n are one name" in errors
    assert Interpreter().check(text) == []
    Interpreter().eval(text)
    assert capfd.readouterr() == ("0", "")


@pytest.mark.parametrize(("text", "is_loaded"), [("(define N 1) 'N ; n", False), ("'(N n)", True)])
def test_only_two_spellings_load_the_analysis(text, is_loaded):
    _, _, imports = command("-e", text, env={"PYTHONVERBOSE": "1"})
    assert ("scheme70.extras.check.folding" in imports) == is_loaded
