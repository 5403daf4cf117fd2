"""The REPL, driven through a pseudo-terminal."""

from contextlib import ExitStack

import pytest

from tests.terminal import Terminal

UP, LEFT, CTRL_C, CTRL_R = "\x1b[A", "\x1b[D", "\x03", "\x12"


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:
        yield lambda **variables: stack.enter_context(Terminal(tmp_path, **variables))


def test_entries_results_and_errors(start):
    repl = start()
    repl.enter("(define (f x)\r(if x\r1\r2))", "> (define (f x)\n    (if x\n        1\n        2))")
    repl.enter('(list "(" #\\( ; (\r(f 1))', '$1 = ("(" #\\( 1)')
    repl.enter('(display "no newline")', "\nno newline")
    repl.enter("(car 4)", "; ,debug EXPR would stop there, and show the variables")
    repl.enter("(car 5)", "car: expected a pair, got 5\n   1 | (car 5)\n     | ^^^^^^^")
    repl.enter("(values (length $1) 'b)", "$2 = 3\n$3 = b")
    repl.enter("\x1b[200~(define a 1)\n(+ a\n 1)\n(* a 5)\x1b[201~", "$4 = 2\n$5 = 5")
    assert repl.leave() == 0


def test_results_fit_the_terminal(start):
    repl = start()
    repl.enter("'#0=(a . #0#)", "$1 = #0=(a . #0#)")
    row = "(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14)"
    repl.enter("(list (iota 15) (iota 15))", f"$2 = ({row}\n      {row})")
    repl.enter("(iota 100000)", "...)\n; cut short: (write $3) shows it all")


def test_ctrl_c(start):
    repl = start()
    repl.enter("(define kept 1) 0", "$1 = 0")
    spin = '(display "go") (flush-output) (with-output-to-string (lambda () (do () (#f))))'
    repl.type(spin + "\r", "\ngo")
    repl.type(CTRL_C, "; interrupted\n>")
    repl.type('(display "name? ") (read)\r', "\nname?")
    repl.type(CTRL_C, "name? ^C\n; interrupted\n>")
    repl.type('(display "age? ") (read)\r', "\nage?")
    repl.enter("42", "$2 = 42")
    repl.type("(unfinished", "(unfinished")
    repl.type(CTRL_C, "(unfinished\n>")
    repl.enter("(display kept)", "\n1")
    assert repl.leave("(exit 3)\r") == 3


def test_a_line_typed_ahead_goes_to_the_program_that_asks_for_one(start):
    repl = start()
    repl.enter("(read-line)\rhellp\x7fo there\r(+ 1 2)", "$2 = 3")
    assert '\nhello there\n$1 = "hello there"' in repl.text
    repl.type("(read-line)\r\x04", "$3 = #<eof>")


def test_typed_text_is_utf_8_in_any_locale(start):
    repl = start(LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    repl.enter('(string->list "é")', "$1 = (#\\é)")


def test_completion_and_the_bottom_line(start, tmp_path):
    (tmp_path / "library.scm").write_text(
        ";; Make it twice as big.\n(define (double-up n) (* 2 n))"
    )
    repl = start()
    repl.type('(load "lib\t', '(load "library.scm')
    repl.enter('") 0', "$1 = 0")
    repl.type("(doub\t", "(double-up")
    repl.type(" ", "(double-up n)  Make it twice as big.")
    repl.type("(vector-ref ", "(vector-ref vector k)  Return the item")
    repl.enter("#(4) 0))", "$2 = 8")


def test_history_is_kept_recalled_edited_and_searched(start):
    repl = start()
    repl.enter("(+ 1\r20)", "$1 = 21")
    repl.enter("'other", "$2 = other")
    repl.leave()
    repl = start()
    repl.type(CTRL_R + "20", "(+ 1\n")
    repl.enter("\r", "$1 = 21")
    repl.type(UP, "21\n> (+ 1\n     20)")
    repl.enter(LEFT + "0", "$2 = 201")


def test_a_stored_history_opens(start, tmp_path):
    (tmp_path / "scheme70").mkdir()
    stored = "\n# 2026-12-20 09:00:00.000000\n+(* 6\n+   7)\n"
    (tmp_path / "scheme70" / "history").write_text(stored)
    repl = start()
    repl.type(UP, "(* 6\n     7)")
    repl.enter("", "$1 = 42")


def test_an_unwritable_state_folder_is_no_error(start, tmp_path):
    (tmp_path / "file").touch()
    start(XDG_STATE_HOME=str(tmp_path / "file")).enter("1", "> 1\n$1 = 1")


@pytest.mark.parametrize(("no_colour", "colours"), [("", 4), ("1", 1)])
def test_colours_and_matching_parentheses(start, no_colour, colours):
    repl = start(NO_COLOR=no_colour)
    repl.type('(if (f ")")', '(if (f ")")')
    repl.wait_until(lambda: [n for n, c in enumerate(repl.styles(1)) if c.underscore] == [6, 12])
    assert len({char.fg for char in repl.styles(1)}) == colours


def test_commands(start, tmp_path):
    (tmp_path / "a.scm").write_text('(define (f n) "Count down." (if (= n 0) 0 (+ 1 (f (- n 1)))))')
    repl = start()
    repl.enter(",help", "are the earlier results.")
    assert ",trace NAME" in repl.text
    repl.enter(",load a.scm", ",load a.scm")
    repl.enter(",doc F", "(f n)\n  Count down.")
    repl.enter(",apropos xor", "(lset-xor! same? lists ...)  ; needs (import (srfi 1))")
    repl.enter(",expand (unless a\rb)", "(if a (if #f #f) b)")
    repl.enter(",time (f 3)", "seconds")
    repl.enter(",trace f", "; tracing f")
    repl.enter("(f 2)", "(f 2)\n| (f 1)\n| | (f 0)\n| | 0\n| 1\n2\n$2 = 2")
    repl.enter(",trace f", "; no longer tracing f")
    repl.enter(",hepl", "unknown command ,hepl\n  hint: did you mean ,help?")
    assert repl.leave(",quit\r") == 0


def test_errors_say_which_entry(start):
    repl = start()
    repl.enter("(define (f x) (+ 1 (car x))) 0", "$1 = 0")
    repl.type(",time (list (f 5))\r", "at the top level, <repl 2>:1:13")
    assert "<repl 1>:1:20: error: car" in repl.text


def test_pictures(start, tmp_path):
    repl = start()
    repl.enter(",draw (cons 1\r2)", "      ▼\n      1")
    assert "───▶│ ● │ ●─┼──▶ 2" in repl.text
    repl.enter("(import (sicp pict)) (paint wave)", "picture-1.svg\n$1 = #<picture 200x200>")
    assert [path.name for path in tmp_path.glob("*.svg")] == ["picture-1.svg"]


def test_ctrl_c_runs_the_after_thunks_and_a_second_abandons_them(start):
    repl = start()
    repl.enter("(define (spin text) (display text) (flush-output) (do () (#f))) 0", "$1 = 0")
    repl.enter("(import (scheme70 python)) (define x (do ((i 9999 (- i 1))) ((= i 0) i)))", ")))")
    repl.enter("x", "$2 = 0")
    repl.enter('(define call (python-attribute (python-import "operator") "call")) 0', "$3 = 0")
    repl.type("(fluid-let ((x 1)) (call (lambda () (dynamic-wind list\r", "(fluid-let")
    repl.type("(lambda () (spin 'one)) (lambda () (display 'out) (car x))))))\r", "\none")
    repl.type(CTRL_C, "; interrupted\n>")
    assert "out" in repl.text.partition("\none")[2] and "expected a pair, got 1" in repl.text
    repl.enter("x", "$4 = 0")
    repl.type("(fluid-let ((x 2)) (dynamic-wind list\r", "((x 2))")
    repl.type("(lambda () (spin 'two)) (lambda () (newline) (spin 'three))))\r", "\ntwo")
    repl.type(CTRL_C, "\nthree")
    repl.type(CTRL_C, "three^C\n; interrupted\n>")
    repl.enter("x", "$5 = 2")
