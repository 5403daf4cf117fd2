"""The debugger's commands, as a person uses them. The kernel's tests have those of a notebook."""

import io
import re
import time
from types import SimpleNamespace

import pytest

from scheme70 import Limits
from scheme70.frontends.workbench.commands import attempt_entry
from scheme70.frontends.workbench.completion import completions
from scheme70.frontends.workbench.diagnostics import render
from scheme70.frontends.workbench.session import Session
from scheme70.source import Source
from tests.support import ROOT, command, interpreter
from tests.terminal import Terminal

PROGRAM = """\
(define-syntax swap!
  (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp)))))
(define (square x) (* x x))
(define (mix Left right)
  (define Unused (square 3))
  (swap! Left right)
  (let ((sum (+ (square Left) right)))
    (map (lambda (item)
           (+ item sum))
         (list Left right))))
(define (fall n)
  (if (= n 0)
      (car n)
      (+ 1 (fall (- n 1)))))
(define (count-up limit)
  (let loop ((i 0))
    (if (< i limit)
        (loop (+ i 1))
        i)))
"""


class Repl:
    """A session whose user follows a script. A function in it is called at its turn."""

    def __init__(self, **settings):
        self.output = output = io.StringIO()
        screen = SimpleNamespace(
            width=80,
            write=output.write,
            fresh_line=lambda: None,
            say=lambda text: print(text, file=output),
            note=lambda text: None,
            complain=lambda error: output.write(render(error)),
        )
        self.scheme = interpreter(stdout=output, **settings)
        self.session = Session(self.scheme, screen)
        self.session.ask = self._next
        self.session.run_text(PROGRAM, "lib/p.scm")

    def _next(self, prompt):
        while self.script and callable(self.script[0]):
            self.script.pop(0)()
        return self.script.pop(0) if self.script else None

    def __call__(self, *script):
        """Return the lines that are shown, but for the source, and with stops cut short."""
        self.script = list(script)
        self.output.truncate(self.output.seek(0))
        while (text := self._next(">")) is not None:
            attempt_entry(self.session, Source("<repl>", text))
        shown = re.sub(r"(?m)^ +\d* \|.*\n|^; breakpoint set.*\n", "", self.output.getvalue())
        return re.sub(r"lib/p.scm:|: stopped", "", shown).splitlines()


@pytest.fixture
def repl():
    return Repl()


def test_step_follows_the_text_through_macros_and_past_the_library(repl):
    assert repl(",step (mix 1 2)", ",step", *[""] * 11) == [
        "<repl>:1:7 at the top level",
        "5:18 in mix",
        "3:20 in square",
        "; (* x x) => 9",
        "5:18: back in mix",
        "6:3 in mix",
        "7:14 in mix",
        "7:17 in mix",
        "3:20 in square",
        "; (* x x) => 4",
        "7:17: back in mix",
        "; (+ (square Left) right) => 5",
        "8:5 in mix",
        "10:10 in mix",
        "; (list Left right) => (2 1)",
        "9:12 in lambda",
        "; (+ item sum) => 7",
        "9:12 in lambda",
        "; the program was abandoned",
    ]


def test_next_finish_and_continue(repl):
    assert repl(",break mix", ",debug (list (mix 1 2))", ",next", "", "", ",finish", ",c") == [
        "5:18 in mix",
        "; (square 3) => 9",
        "6:3 in mix",
        "7:14 in mix",
        "; (+ (square Left) right) => 5",
        "8:5 in mix",
        "; mix returned (7 6)",
        "<repl>:1:14: back at the top level",
        "((7 6))",
    ]


def test_breakpoints_are_set_listed_and_cleared(repl):
    assert repl(",break", ",break SQUARE", ",break p.scm:18", ",break", ",break square") == [
        "; no breakpoints",
        "; breakpoint at square",
        "; breakpoint at p.scm:18",
        "; breakpoint cleared at square",
    ]
    assert repl("(count-up 2)", ",debug (square (count-up 2))", "i", ",c", "i", ",c") == (
        ["2", "18:9 in count-up", "0", "18:9 in count-up", "1", "4"]
    )
    assert repl(",break p.scm:18", ",break loop", ",debug (count-up 1)", ",c", "i", ",q")[1:-1] == (
        ["17:9 in count-up", "; (< i limit) => #t", "17:9 in count-up", "1"]
    )


@pytest.mark.parametrize("place", ["12", "swap!", "(square 2)", "map"])
def test_a_breakpoint_that_could_never_stop_is_refused(place, repl):
    complaint, listed = repl(f",break {place}", ",break")
    assert (" error: " in complaint, listed) == (True, "; no breakpoints")


def test_a_shortened_command_and_one_with_no_comma(repl):
    shown = repl(",b square", ",deb (- (square 2))", ",u", ",d", ",l", "n", "where", "next")
    assert shown[3:7] == [
        "x = 2",
        "scheme70: error: unbound variable: n",
        "  hint: the command is ,n",
        "> 0 in square, 3:20: (* x x)",
    ]
    assert shown[8] == "; (* x x) => 4"


def test_locals_are_spelled_as_written_and_include_the_dead(repl):
    shown = repl(",break p.scm:9", ",debug (mix 1 2)", ",locals", ",up", ",locals", ",quit")
    outer = ["Left = 2", "right = 1", "Unused = 9", "sum = 5"]
    assert shown[:-1] == ["9:12 in lambda", *outer, "item = 2", "8:5: waiting in mix", *outer]


def test_setting_a_variable_works_or_is_refused(repl):
    assert repl(",break square", ",debug (square 2)", "(set! x 5)", ",c")[-1] == "25"
    repl(",break square", ",break p.scm:8")
    shown = repl(",debug (mix 1 2)", "(set! left 10)", "(set! sum 0)", "(define kept sum)", ",c")
    assert "sum cannot be set here" in shown[1]
    assert (shown[3:], repl("kept")) == (["(15 6)"], ["5"])
    repl(",break p.scm:8", ",break p.scm:9")
    shown = repl(",debug (mix 1 2)", "(set! unused 0)", "(set! right 7)", ",up", "right")
    assert ("unused cannot be set here" in shown[1], shown[3]) == (True, "7")


def test_an_error_stops_before_anything_unwinds(repl):
    repl("(define level 0) (define p (make-parameter 0))")
    entry = ",debug (fluid-let ((level 1)) (parameterize ((p 2)) (fall 5000)))"
    shown = repl(entry, "(list n level (p))", ",backtrace", ",up 3", "n", ",down", ",quit", "level")
    assert shown[0] == "13:7: error: car: expected a pair, got 0"
    assert shown[shown.index("(0 1 2)") :][1:3] == [
        "> 0 in fall, 13:7: (car n)",
        "  1 in fall, 14:12: (fall (- n 1)) (5,000 times)",
    ]
    assert shown[-4:] == ["3", "14:12: waiting in fall", "; the program was abandoned", "0"]


def test_only_an_error_that_nothing_catches_stops(repl):
    assert repl(",debug (guard (e (#t 'caught)) (fall 1))") == ["caught"]
    shown = repl(",debug (guard (e (#f 'caught)) (fall 1))", "n", ",continue", "'after")
    assert shown[-3:] == ["0", "; the program was abandoned", "after"]
    assert sum("error: car" in line for line in shown) == 1


def test_a_long_mutual_recursion_is_shortened(repl):
    repl("(define (a n) (if (= n 0) (raise 'x) (- (b n)))) (define (b n) (- (a (- n 1))))")
    shown = repl(",debug (a 3000)", lambda: repl.output.truncate(repl.output.seek(0)), ",bt")
    assert (len(shown), shown[5]) == (12, "  ...")
    assert shown[10].startswith("  6000 in a")


def test_a_fault_at_a_stop_leaves_the_stop_as_it_was(repl):
    def interrupt():
        raise KeyboardInterrupt

    repl.scheme["interrupt"] = interrupt
    faults = ["(car x)", "(interrupt)", "(if)", ")", ",nonsense", ",up many", ",debug 1"]
    shown = repl(",break square", ",debug (square 4)", *faults, "(square\n(+ x 1))", ",c")
    assert (sum(" error: " in line for line in shown), "; interrupted" in shown) == (6, True)
    assert shown[-3:] == ["25", "; (* x x) => 16", "16"]


def test_completion_doc_and_draw_know_the_variables(repl):
    found = []
    look = lambda: found.append(completions(repl.session, "(+ unu"))  # noqa: E731
    shown = repl(",break p.scm:8", ",debug (mix 1 2)", look, ",doc sum", ",draw (list sum)", ",q")
    assert found == [("unu", ["unused"])]
    assert shown[1:3] == ["sum", "  A variable, which is 5"]
    assert "5" in "".join(shown[3:]) and "●" in "".join(shown[3:])


def test_compiled_code_is_debugged_and_then_gets_hot_again(repl):
    def is_compiled():
        return repl.scheme["square"]._value.code.__code__.co_filename == "<compiled Scheme>"

    warm, seen = "(for-each square (iota 2000))", []
    look = lambda: seen.append(is_compiled())  # noqa: E731
    repl(warm, look, f",debug {warm}", look, ",break square")
    assert repl(",debug (square 7)", "x", ",c") == ["3:20 in square", "7", "; (* x x) => 49", "49"]
    assert repl(warm, look) == []
    assert seen == [True, False, True]


def test_a_stop_costs_no_time_and_grants_nothing(monkeypatch):
    late = [0]
    for module in "limits", "extras.debugger.debugger":
        monkeypatch.setattr(f"scheme70.{module}.monotonic", lambda: time.monotonic() + late[0])
    repl = Repl(limits=Limits(seconds=100, steps=100_000))
    wait = lambda: late.__setitem__(0, 1000)  # noqa: E731
    shown = repl(",step (count-up 3000)", wait, '(file-exists? ".")', "(do () (#f))", ",c")
    assert ("not permitted" in shown[1], shown[-1]) == (True, "3000")
    assert any("100,000 steps" in line for line in shown)


def test_a_hosts_interrupt_runs_no_after_thunk(repl):
    repl.scheme["interrupt"] = repl.scheme.interrupt
    shown = repl("(define x 0) (fluid-let ((x 1)) (interrupt) (do () (#f)))", "x")
    assert ("interrupted" in shown[0], shown[-1]) == (True, "1")


def test_through_a_pipe(tmp_path):
    (tmp_path / "p.scm").write_text(PROGRAM + "(display (fall 2))")
    status, output, errors = command("--debug", "p.scm", stdin="(list n)\n,up\nn\n", cwd=tmp_path)
    assert (status, errors.count("error: car")) == (1, 1)
    assert re.findall(r"(?m)^(?:\(0\)|1|p.scm.*)$", output) == [
        "(0)",
        "p.scm:14:12: waiting in fall",
        "1",
    ]
    entries = "(define (f x) (+ 1 (car x))) (f 1) (f 2)\n,step (list (read))\n,c\nread-me\n"
    _, output, errors = command(stdin=entries)
    assert (errors.count(",debug EXPR"), output.splitlines()[-1]) == (1, "(read-me)")


def test_at_a_terminal(tmp_path):
    (tmp_path / "p.scm").write_text(PROGRAM)
    with Terminal(tmp_path) as repl:
        repl.enter(",load p.scm\r,break p.scm:8", "p.scm:8")
        repl.type(",debug (mix 1 2)\r", "\ndebug>")
        repl.type("unu\t", "debug> unused")
        repl.type("\r", "$1 = 9\ndebug>")
        repl.type('(display "go") (flush-output) (do () (#f))\r', "\ngo")
        repl.type("\x03", "; interrupted\ndebug>")
        repl.type("(list sum\rleft)\r", "$2 = (5 2)\ndebug>")
        repl.type("\x04", "; the program was abandoned\n>")
        repl.enter("(square 5)", "$3 = 25")


def test_the_manuals_session(tmp_path):
    page = (ROOT / "docs/command-line.md").read_text("utf-8")
    [session] = re.findall(r"(?ms)^```repl\n(.*?)^```", page)
    with Terminal(tmp_path) as repl:
        for entry in re.split(r"(?m)^(?=> |debug> )", session)[1:]:
            typed = re.match(r"\w*> (.*(?:\n +[(a-z].*)*)", entry).group(1)
            repl.type(re.sub(r"\n +", "\r", typed) + "\r", entry)
            repl.wait_for_prompt()
        assert session in repl.text
