"""So much is loaded lazily that each command and flag is tried as a process's first act."""

import re

import pytest

from scheme70.frontends.flags import _parser
from scheme70.frontends.workbench.commands import COMMANDS
from tests.support import command

STOPPED = ",step (let ((x 6)) (- x 1))\n"
#: What is typed, and some of what is then shown.
ENTRIES = {
    ",help car": "(car pair)",
    ",doc cons-stream": "(cons-stream ",
    ",apropos xor": "needs (import (srfi 14))",
    ",load a.scm": "loaded",
    ",time 1": "seconds",
    ",expand (when a b)": "(if a b)",
    ",draw '(1)": "●",
    ",trace car": "; tracing car",
    ",debug (car 1)": "; stopped at the top level, at the error",
    ",break a.scm:1": "; breakpoint set at a.scm:1",
    STOPPED + ",step": "; (- x 1) => 5",
    STOPPED + ",next": "; (- x 1) => 5",
    STOPPED + ",finish": "\n5\n",
    STOPPED + ",continue": "\n5\n",
    STOPPED + ",locals": "x = 6",
    STOPPED + ",backtrace": "> 0 at the top level",
    STOPPED + ",up": "; this is the outermost call",
    STOPPED + ",down": "; this is the innermost call",
    STOPPED + ",quit\n'next": "abandoned\nnext",
}
FLAGS = {
    "--help": "usage: scheme70",
    "--version": "scheme70 ",
    "-l a.scm": "loaded",
    "-i a.scm": "loaded",
    "-L lib -e (import(b))": "imported",
    "--check wrong.scm": "unbound variable: f",
    "--debug wrong.scm": "; stopped at the top level",
    "--no-fold-case -e 'Ab": "Ab",
    "--encoding latin-1 latin.scm": "é",
    "--sicp -e (inc(inc(*)))": "3",
    "--trap infinity -e (/(+))": "trapped",
    "--no-compile a.scm": "loaded",
    "--sandbox -e (command-line)": "not permitted",
    "--max-steps 1k -e (do()(#f))": "1,000 steps",
    "--timeout 0 -e (do()(#f))": "0 seconds",
    "--max-allocation 1 a.scm": "1 bytes",
    "--max-depth 9 deep.scm": "more than 9 calls",
}
FILES = {
    "a.scm": '(display "loaded")',
    "lib/b.sld": '(define-library (b) (import (scheme write)) (begin (display "imported")))',
    "wrong.scm": "(f)",
    "latin.scm": '(display "é")',
    "deep.scm": "(let f () (- (f)))",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("first")).joinpath("lib").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text, "latin-1")
    return folder


def test_every_command_and_flag_is_tried():
    assert set(re.findall(r",(\w+)", " ".join(ENTRIES))) == set(COMMANDS)
    flags = {action.option_strings[-1] for action in _parser()._actions if action.option_strings}
    assert flags <= set(" ".join(FLAGS).split())


@pytest.mark.parametrize("entry", ENTRIES)
def test_a_command(entry, folder):
    _, output, errors = command(stdin=entry, cwd=folder)
    assert ENTRIES[entry] in output
    assert "Traceback" not in errors


@pytest.mark.parametrize("flags", FLAGS)
def test_a_flag(flags, folder):
    _, output, errors = command(*flags.split(), cwd=folder)
    assert FLAGS[flags] in output + errors
    assert "Traceback" not in errors
