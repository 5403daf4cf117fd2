"""`#lang sicp` and its modules, and what the growth of the standard library must leave alone."""

import io

import pytest

from scheme70 import Interpreter, Limits, SchemeError
from scheme70.core.expander.tree import SetGlobal
from scheme70.core.loading import programs
from scheme70.core.loading.store import MAIN
from scheme70.errors import FileError
from tests.support import command

LANG = "#lang sicp\n"
SHAPES = """(#%provide area (rename Unit unit) twice)
(define Unit 1)
(define (helper x) (* x x))
(define (area side) (helper side))
(define-syntax twice (syntax-rules () ((_ x) (helper x))))
(display "shapes ")
"""


@pytest.fixture
def files(tmp_path):
    def write(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.rkt").write_text(LANG + text, "utf-8")
        return tmp_path

    return write


def run(folder, **settings):
    """Load main.rkt from Python, and return its value and what it printed."""
    output = io.StringIO()
    scheme = Interpreter(stdout=output, **{"files": folder, **settings})
    return scheme.load(folder / "main.rkt"), output.getvalue()


def test_it_is_case_sensitive_unless_it_asks_to_fold():
    text = """(define R 10) (define r 2)
        (list (- R r) (symbol->string (read (open-input-string "Ab")))
              (with-output-to-string (lambda () (write '|Ab|))))"""
    assert Interpreter().eval(LANG + text) == [8, "Ab", "Ab"]
    assert Interpreter(fold_case=False).eval(f"{LANG}#!fold-case {text}") == [0, "ab", "|Ab|"]


def test_a_script_prints_each_value(files):
    folder = files(
        lib="'required",
        main="""(define x 1) x (set! x 2) "a" '(B #\\c) (if #f #f) (values 1 2)
        (begin 3 (define y 4) y) (let () 5 6) (display "z") 7 (amb 8 9) (amb)
        (module+ main 10) (module+ test 11) (#%require "lib.rkt") (module+ main x)""",
    )
    printed = 'required\n1\n"a"\n(B #\\c)\n1\n2\n3\n4\n6\nz7\n8\n9\n10\n2\n'
    assert command(folder / "main.rkt") == (0, printed, "")
    assert run(folder) == (9, "z")


def test_a_loaded_file_defines_its_names_at_the_top_level_and_prints_nothing(files):
    folder = files(main="(#%provide) (define Size (inc 1)) (define other 3) 4")
    assert command("-e", '(load "main.rkt") (display OTHER)', cwd=folder) == (0, "3", "")
    scheme = Interpreter()
    scheme.load(folder / "main.rkt")
    assert (scheme["Size"], scheme.eval("'ABC").name) == (2, "abc")


def test_a_session_stays_case_sensitive_and_shows_each_value_once(files):
    assert command(stdin=f"{LANG}1\n(define A 2) (define a 3)\nA\n'B") == (0, "1\n2\nB\n", "")
    folder = files(main="(define A 2)")
    (folder / "old.scm").write_text("(DISPLAY 1)")
    assert command("-i", "-l", "main.rkt", "old.scm", stdin="A", cwd=folder) == (0, "1\n2\n", "")


@pytest.mark.parametrize(
    ("main", "expected"),
    [
        ('(#%require "shapes.rkt") (list (area 2) unit (twice 3))', [4, 1, 9]),
        ('(define a (area 2)) (#%require (file "shapes.rkt")) a', 4),
        ('(#%require (only "shapes.rkt" area)) (define unit 5) (area unit)', 25),
        ('(#%require (rename "shapes.rkt" A area)) (A 3)', 9),
        ('(#%require (prefix s: "shapes.rkt")) (s:area s:unit)', 1),
        ('(#%require (prefix-all-except s: "shapes.rkt" unit)) (s:area 2)', 4),
        ('(#%require "shapes.rkt") (define (helper x) 0) (define unit 7) (area unit)', 49),
        ('(#%require "shapes.rkt" "more.rkt") (list (cube 2) (area 2))', [8, 4]),
        ('(#%require (submod "more.rkt" inner)) seen', 27),
    ],
)
def test_requiring_a_file(files, main, expected):
    more = """(#%require "./shapes.rkt") (#%provide (all-defined))
        (define (cube x) (* x (area x)))
        (module* inner #f (#%provide seen) (define seen (cube 3)))"""
    assert run(files(main=main, shapes=SHAPES, more=more)) == (expected, "shapes ")


@pytest.mark.parametrize(
    ("provided", "names"),
    [
        ("a car inc", "a car inc"),
        ("(all-defined-except a)", "b"),
        ("(prefix-all-defined m:) (protect a)", "m:a m:b a"),
        ("(prefix-all-defined-except m: b)", "m:a"),
        ("(all-from sicp)", "inc"),
        ("b (all-from-except sicp inc)", "b"),
    ],
)
def test_what_is_provided(files, provided, names):
    folder = files(lib=f"(#%provide {provided}) (#%require sicp) (define a 1) (define b 2)")
    scheme = Interpreter(files=folder)
    scheme.eval('(#%require (prefix / "lib.rkt"))')
    candidates = ["a", "b", "car", "inc", "m:a", "m:b"]
    assert {name for name in candidates if f"/{name}" in scheme} == set(names.split())


def test_submodules(files):
    folder = files(
        main="""(#%require 'tools (only racket/base module+)) (#%provide shown)
        (define (module a b) (remainder a b))
        (module 7 2)
        (define shown 2)
        (module tools sicp (#%provide tool) (define tool 3))
        (module* main sicp (#%require (submod "..") (submod ".." tools)) (* shown tool))"""
    )
    assert command(folder / "main.rkt") == (0, "1\n6\n", "")


@pytest.mark.parametrize(
    ("main", "message", "line"),
    [
        ('(#%require "shapes.rkt")\n(helper 1)', "unbound variable: helper", 3),
        ('(#%require (all-except "shapes.rkt" area))\narea', "unbound variable: area", 3),
        ('(#%require (only "shapes.rkt"\nhelper))', "the module does not provide helper", 3),
        ('(#%require "absent.rkt")', "no such file", 2),
        ('(#%require "a\\x0;")', "cannot use", 2),
        ('(#%require "plain.scm")', '"plain.scm" is not a module', 2),
        ('(#%require "loop.rkt")', r"circular require: \S+main.rkt requires \S+loop.rkt req", 2),
        ('(#%require "empty.rkt")', "provides a name that it does not define: x", 2),
        ("(#%require 'inner)", "there is no such module", 2),
        ('(module a sicp (#%require (submod "..")))\n(#%require \'a)', "circular require", 2),
        ('(#%require (rename "shapes.rkt" a))', r"expected \(rename module new old\)", 2),
        ('(#%require "racket.rkt")', "#lang racket is a different language", 1),
        ('(#%require racket)\n(error \'f "bad ~a" 1)', "f: bad 1$", 3),
        ('(#%require racket)\n(error "bad ~a" 1)', "bad ~a 1$", 3),
        ("(#%require rackunit)", "Racket's rackunit is not available here", 2),
        ("(#%require (only racket\nthread))", "Racket's thread is not available here", 3),
    ],
)
def test_mistakes(files, main, message, line):
    folder = files(main=main, shapes=SHAPES, loop='(#%require "main.rkt")', empty="(#%provide x)")
    (folder / "plain.scm").write_text("1")
    (folder / "racket.rkt").write_text("#lang racket")
    with pytest.raises(SchemeError, match=message) as caught:
        run(folder)
    assert caught.value.location.line == line


def test_requiring_a_name_without_its_ending_is_explained(files):
    with pytest.raises(FileError) as caught:
        run(files(main='(#%require "shapes")', shapes=SHAPES))
    assert "needs the name's ending" in caught.value.hint


def test_requiring_needs_authority(files):
    folder = files(main='(#%require "shapes.rkt")', shapes=SHAPES)
    (folder / "inner").mkdir()
    for grant, reason in (False, "not permitted"), (folder / "inner", "inner.*no such file"):
        with pytest.raises(FileError, match=reason):
            run(folder, files=grant)


def test_a_long_chain_of_modules_is_an_error_and_no_crash(files):
    chain = {f"m{n}": f'(#%require "m{n + 1}.rkt")' for n in range(60)}
    with pytest.raises(SchemeError, match="at most 50 deep"):
        run(files(main='(#%require "m0.rkt")', **chain), limits=Limits(steps=10**6))


def test_each_fork_has_its_own_copy_of_a_module(files):
    folder = files(lib="(#%provide next) (define n 10) (define (next) (set! n (inc n)) n) (next)")
    scheme = Interpreter(files=folder)
    scheme.eval('(#%require (only "lib.rkt"))')
    snapshot, text = scheme.snapshot(), '(#%require "lib.rkt") (next)'
    assert [each.eval(text) for each in (snapshot.fork(), snapshot.fork(), scheme)] == [12] * 3


def test_the_code_of_modules_can_be_had_without_running_it(files):
    output = io.StringIO()
    engine = Interpreter(files=files(shapes=SHAPES), stdout=output)._engine
    text = f'{LANG}(#%require (only "shapes.rkt" twice)) (twice 2)'
    source = programs.program_source(engine.state, "main", text, is_file=False)
    defined = []

    def walk():
        for node, _ in programs.code_of(engine.state, source, MAIN):
            if isinstance(node, SetGlobal):
                engine.state.store.define(node.variable, None)
                defined.append(node.variable.name)

    engine.perform(walk)
    assert (defined, output.getvalue()) == (["Unit", "helper", "area"], "")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(#%require (only racket remove foldl)) (foldl cons '() (remove 2 '(1 2 2)))", [2, 1]),
        (
            "(#%require racket/base) (list (range 3) (range 3 0 -2) ((λ () null)))",
            [[0, 1, 2], [3, 1], []],
        ),
        (
            "(#%require racket) (hash-ref (make-hash '((1 . 2))) 1 (hash-ref (make-hash) 0 5))",
            2,
        ),
        ("(#%require (rename racket/base r random)) (r 4 5)", 4),
        ("(#%require racket/base) (random 4 5)", 4),
        ("(#%require racket) (define-syntax-rule (add . xs) (+ . xs)) (add 1 2)", 3),
        ('(#%require (lib "1.ss" "srfi") srfi/26) ((cut xcons (list) <>) 1)', [1]),
        ('(#%require racket) (string-split ",a,,b," ",")', ["a", "", "b"]),
        ('(#%require racket) (list (string-prefix? "ab" "a") (string-split ""))', [True, []]),
        ('(#%require racket) (string-replace (string-trim "xaxax" "x") "a" "b")', "bxb"),
        ("(#%require (only racket time)) (time 1 2)", 2),
    ],
)
def test_requiring_from_racket(text, expected):
    assert Interpreter(stdout=io.StringIO()).eval(LANG + text) == expected


@pytest.mark.parametrize("opening", ["(import (sicp) (scheme70 everyday))", LANG])
def test_a_growing_library_leaves_a_programs_own_names_alone(opening):
    scheme = Interpreter()
    scheme["get"] = 1
    scheme.eval("""(define-library (mine) (export put) (import (scheme base))
        (begin (define put 2)))
        (import (mine)) (define first 3) (define-syntax amb (syntax-rules () ((_) 4)))""")
    assert scheme.eval(f"{opening} (list get put first (amb) (inc 4))") == [1, 2, 3, 4, 5]
    assert scheme.eval("(import (only (scheme70 everyday) first)) (first '(6))") == 6


def test_a_users_file_wins_over_a_library_that_was_bundled_later(tmp_path):
    (tmp_path / "srfi").mkdir()
    for number in 1, 13:
        (tmp_path / "srfi" / f"{number}.sld").write_text(
            f"(define-library (srfi {number}) (export (rename car own{number})) (import (srfi 1)))"
        )
    scheme = Interpreter(library_path=[tmp_path])
    scheme.eval("(import (srfi 1) (srfi 13))")
    assert ("own1" in scheme, "own13" in scheme) == (False, True)


def test_load_supplies_an_ending_within_the_same_authority(tmp_path):
    inner = tmp_path / "inner"
    (inner / "util").mkdir(parents=True)
    for name, text in {"util.scm": "1", "1.2.ss": "2", "both": "3", "both.scm": "4"}.items():
        (inner / name).write_text(text)
    (tmp_path / "secret.scm").write_text("5")
    (inner / "link.scm").symlink_to(tmp_path / "secret.scm")
    scheme = Interpreter(files=inner)
    assert scheme.eval('(map load \'("util" "1.2" "both"))') == [1, 2, 3]
    for name, reason in {"../secret": "outside", "link": "no such file"}.items():
        with pytest.raises(FileError, match=reason):
            scheme.eval(f'(load "{name}")')


def test_a_name_that_was_not_provided_is_pointed_out(files):
    with pytest.raises(SchemeError, match="unbound variable: helper") as caught:
        run(files(shapes=SHAPES, main='(#%require "shapes.rkt") (helper 2)'))
    assert caught.value.hint == "shapes.rkt defines helper, but lacks (#%provide helper)"


def test_the_books_dialect_is_lenient():
    text = "(define (f x') (cons'a (cons x' ()))) (display (f (eval '())))"
    assert command("--sicp", "-", stdin=text) == (0, "(a ())", "")
    assert command("--sicp", "--check", "-", stdin=text) == (0, "", "")
    with pytest.raises(SchemeError, match="is not an expression"):
        Interpreter().eval(LANG + "()")


def own_library(folder, name, exports="mine", rest="(begin (define mine 1))"):
    path = folder.joinpath(*name.split()).with_suffix(".sld")
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"(define-library ({name}) (export {exports}) (import (scheme base)) {rest})")


@pytest.mark.parametrize("name", ["srfi 13", "srfi 132", "scheme sort"])
def test_a_projects_own_library_wins_over_one_that_was_bundled_later(tmp_path, name):
    own_library(tmp_path, name)
    assert Interpreter(library_path=tmp_path).eval(f"(import ({name})) mine") == 1


@pytest.mark.parametrize("import_set", ["(only (srfi 26) mine)", "(passing on)"])
def test_a_failed_import_names_the_file_that_was_passed_over(tmp_path, import_set):
    def message():
        with pytest.raises(SchemeError) as failure:
            Interpreter(library_path=tmp_path).eval(f"(import {import_set})")
        return failure.value.message

    own_library(tmp_path, "passing on", rest="(import (srfi 26))")
    assert "passed over" not in message()
    own_library(tmp_path, "srfi 26")
    assert "26.sld was passed over" in message()


def test_so_does_a_name_that_is_then_unbound(tmp_path):
    def hint(text, **settings):
        (tmp_path / "main.scm").write_text(text)
        with pytest.raises(SchemeError, match="unbound variable: zork") as failure:
            Interpreter(**settings).load(tmp_path / "main.scm")
        return failure.value.hint or ""

    own_library(tmp_path, "srfi 26")
    for settings in {"files": tmp_path}, {"library_path": tmp_path}:
        assert "26.sld was passed over" in hint("(import (srfi 26)) zork", **settings)
        assert hint("(import (srfi 8)) zork", **settings) == ""
    assert hint("(import (srfi 26)) zork") == ""


def test_the_later_of_two_imports_wins_and_check_reports_the_clash(tmp_path):
    own_library(tmp_path, "a")
    own_library(tmp_path, "b", "mine (rename mine first)", "(begin (define mine 2))")
    own_library(tmp_path, "c", rest="(import (a))")
    scheme = Interpreter(library_path=tmp_path)
    [clash] = scheme.check("(import (a) (b))")
    assert (clash.message, clash.location.column) == ("mine is imported from both (a) and (b)", 13)
    for sets in "(a) (c) (a)", "(a) (except (b) mine)", "(srfi 1) (b) (srfi 1)":
        assert scheme.check(f"(import {sets})") == []
    assert scheme.eval("(import (a) (b)) mine") == 2
