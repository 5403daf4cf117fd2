"""What an error says to someone who is learning, or who knows another dialect."""

import pickle

import pytest

from scheme70 import Interpreter, Limits, ReadError, SchemeError
from scheme70.extras.hints import spelling
from scheme70.frontends.workbench.diagnostics import render
from tests.support import command, interpreter


def error_of(text, mode="default", **settings):
    with pytest.raises(SchemeError) as caught:
        interpreter(mode, **settings).eval(text)
    return caught.value


CALLS = [
    ("(1 + 2)", "got 1", "the operator comes first: (+ 1 2)"),
    ("(define x 1) (x * (- x) * 3)", "got 1", "the operator comes first: (* x (- x) 3)"),
    ("('+ 1 2)", "got the symbol +", "write + to call the procedure"),
    ("((car '(+)) 1 2)", "got the symbol +", "use list, and not a quote"),
    ("(define (f n) (if n (n) 0)) (f 1)", "got 1", "write n without them"),
    ("(define x 1) (+ abs(x))", "got 1", "inside the parentheses: (abs x)"),
    ("((if #f #f) (+))", "got #<unspecified>", "(begin ...)"),
    ("(car (1 2 3))", "got 1", "write (list 1 2 3)"),
    ("(define (f list) (list 1)) (f '(2))", "got (2)", "list is a local variable here"),
    ("(define (A x) x) (define a 5) (A 1)", "got 5", "A and a are one name"),
    (
        "(define f (let () (lambda (x) x))) (define g f) (g)",
        "g: expected 1 argument",
        "procedure f",
    ),
    ("(define (twice step) (step 1 2)) (twice (lambda (x) x))", "step: expected 1 argument", None),
    ("(define (f x) x) (define g f) (apply g '())", "f: expected 1 argument", None),
    ("(define (f x) x) (map f '(1) '(2))", "f: expected 1 argument", None),
    ("(define (map f l) l) (map + '() '())", "map: expected 2", "has a map of its own"),
    ("(import (sicp)) ((get 'a 'b) 1)", "got #f", "(get 'a 'b) found nothing"),
    ("(cond (1 => cons))", "cons: expected 2 arguments", None),
    (
        f"(define (f {' '.join(f'x{n}' for n in range(30))}) 0) (define g f) (g)",
        "g: exp",
        "procedure f",
    ),
]


@pytest.mark.parametrize(("text", "message", "hint"), CALLS)
def test_a_bad_call(text, message, hint, mode):
    error = error_of(text, mode)
    assert type(error) is SchemeError
    assert message in error.message
    assert hint in error.hint if hint else error.hint is None


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("(lambda (R r) 0)", "R and r are one name, because case is folded"),
        ("(define (f L) (let ((l 1)) (car L))) (f '(1))", "L and l are one name"),
        ("#!no-fold-case (define (f L) (let ((l 1)) (car l))) (f '(1))", None),
        ("(define (f l) ; L is a list\n (car l)) (f 1)", None),
        ("(define |Size| 1) Size", "did you mean |Size|?"),
        ("#lang sicp\n(define Size 1) size", "did you mean Size? Case matters"),
        ("(define (f lst) (g lsst)) (define g car) (f 1)", "did you mean lst?"),
        ("(list_to_vector 1)", "did you mean list->vector?"),
        ("(ref-vector 1)", "did you mean vector-ref?"),
        ("(even 1)", "did you mean even??"),
        ("(define (accumulate-tree) 0) (acumulate-tre)", "did you mean accumulate-tree?"),
        ("(define n 1) (-n 1)", "a space may be missing: - n"),
        ("(define n 1) (abs n-1)", "write (- n 1)"),
        ("(define x-rat 1) y-rat", None),
        ("(define list1 1) list2", None),
        *[(name, None) for name in ("add2", "make-rat", "sum", "tree", "prime?", "make-sum")],
        ("(use-modules (srfi srfi-1))", "use-modules is from Guile; here, write import"),
        ("(require-extension srfi-1)", "is from Chicken"),
        ("(defun f (x) x)", "is from Common Lisp; here, write (define (name"),
        ("(import (rnrs))", "that library is from R6RS; here, write (import (scheme base)"),
        ("(import (srfi :1))", "write (srfi 1)"),
        ("(import (rnrs (6)))", "version is from R6RS"),
        ("(import scheme)", "a bare name is from Chicken"),
        ("(import (srfi 133))", "the bundled SRFIs are 1, 2, 6, 8, 9, 11, 13,"),
        ("(define (f #!optional x) x)", "from MIT Scheme"),
        ("(f #:key 1)", "from Racket and Guile"),
        ("(== 1 1)", "write = for numbers"),
        ("(max 1, 2)", "only spaces separate"),
        *[(name, None) for name in ("meval", "cond?", "integers", "copy-to-list", "flatmap")],
        ("(define (accumulate-n) 0) accumulate", None),
        ("(import (sicp)) flatmap", "SICP defines flatmap in section 2.2.3"),
        ("(import (sicp)) (rule (same ?x ?x))", "rule is a word of SICP's query language"),
        ("(atom? 1)", "The Little Schemer defines it"),
        ("(let ((x 1) (y (- x))) y)", "write let*"),
        ("(let ((f (lambda () (f)))) (f))", "write letrec"),
        ("(let ((x 1) (y z)) y)", None),
        ("(define (f) (g))\n(f)\n(define (g) 1)", "its definition, on line 3, has not run yet"),
        ("(define (f)\n (define (step) 1)\n 2)\n(step)", "on line 2, is local to another form"),
        ("(step)\n#| (define (step) 1) |#", "on line 2, is in a comment"),
        ('(step) "(define (step) 1)"', None),
        ("Some words about this", "a comment needs a ;"),
        ("(list <??>)", "fill that in"),
        ("(define f (x y) (* x y))", "(define (f x y) ...)"),
        ("(define (f x))", "nothing follows (f x)"),
        ("(if 1 2 3 4)", "write (begin ...)"),
        ("(if 1 2 else 3)", "if has no word else"),
        ("(if 1 2 (else 3))", "if has no word else"),
        ("(let ((x)) x)", "a name and just one expression"),
        ("(let (x 1) x)", "each binding has its own parentheses"),
        ("(cond (= 1 2) 3)", "each clause has its own parentheses"),
        ("(car (cdr (cons 1 (delay 2))))", "use stream-cdr"),
        ("(car (read (open-input-string (string))))", "once the input has ended"),
        ("(let () (#%require racket))", "belongs only at the top level"),
        ("(cons-stream 1 2)", "comes from SICP's Scheme: write (import (sicp))"),
    ],
)
def test_a_hint_is_given_only_where_it_fits(text, hint):
    error = error_of(text)
    assert hint in error.hint if hint else error.hint is None


def test_the_command_names_its_flag():
    assert "run with --sicp" in command("-e", "nil")[2]


def test_a_balanced_form_is_blamed_where_its_indentation_goes_wrong():
    error = error_of("(define (f x)\n  (define (g y)\n    (* y y)\n  (g x)))\n")
    assert (error.message, error.location.line) == ("a body must end with an expression", 2)
    assert "is a ) missing on line 3?" in error.hint


def test_a_parenthesis_that_ends_a_procedure_early_explains_an_unbound_parameter():
    error = error_of("(define (f amount)\n  (abs amount))\n  (abs amount))\n")
    assert "see line 2, column 15" in error.hint


def test_a_hint_cannot_command_the_terminal():
    text = '(define (|\\x1b;|) ("\x1b[2J" + 1)) (list (|\\x1b;|))'
    assert "\x1b" not in render(error_of(text))


def test_a_script_under_limits_cannot_have_hints_made_by_the_thousand(monkeypatch):
    calls = []
    monkeypatch.setattr(spelling, "guess", lambda *_, **__: calls.append(1) or "hint")
    scheme = Interpreter(limits=Limits(steps=10**6))
    scheme["call"] = lambda procedure: procedure()
    with pytest.raises(SchemeError) as caught:
        scheme.eval("(define (f) (call (lambda () x))) (guard (e (#t 0)) (f)) (f)")
    assert (caught.value.hint, len(calls)) == ("hint", 1)


def test_only_the_readers_errors_are_read_errors(tmp_path):
    (tmp_path / "text.scm").write_text("(")
    (tmp_path / "code.scm").write_text('(syntax-error "no")')
    scheme = Interpreter(files=tmp_path)
    for text, expected in {
        '(read (open-input-string "("))': True,
        '(load "text.scm")': True,
        '(load "code.scm")': False,
        "(eval '(if))": False,
        "(environment 1)": False,
    }.items():
        assert scheme.eval(f"(guard (e (#t (read-error? e))) {text})") is expected, text
        with pytest.raises(ReadError) as caught:
            scheme.eval(text)
        assert b"faulty" not in pickle.dumps(caught.value)
    assert type(caught.value) is ReadError


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("(fluid-let (x 1) x)", "write (fluid-let ((name value) ...) first rest ...)"),
        ("(define-syntax m (syntax-rules () ((m a) 1) ((_ a b) 2))) (m)", "write (m a) or (m a b)"),
        ("(define-syntax m (syntax-rules () ((_ 1) 1) ((_ 2) 2) ((_ 3) 3) ((_ 4) 4))) (m)", None),
    ],
)
def test_a_macro_with_few_rules_shows_how_to_use_it(text, hint):
    error = error_of(text)
    assert error.hint == pickle.loads(pickle.dumps(error)).hint == hint
