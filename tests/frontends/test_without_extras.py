"""The front ends work when any one extra has been deleted, and say so if it is asked for."""

import subprocess
import sys

import pytest

from tests.support import ENVIRONMENT
from tests.test_deletion import EXTRAS, is_missing

#: A REPL entry that needs each extra, if any does.
ENTRIES = {
    "extras/debugger": ",debug 1",
    "extras/pictures": ",draw '(1)",
    "extras/sicp": "(#%require sicp)",
}
FLAGS = {"extras/debugger": "--debug", "extras/check": "--check", "extras/sicp": "--sicp"}
ALWAYS = ",help\n,doc car\n,apropos paint\n,expand (when a b)\n(car 1)\n(zork)\n(list 1 2)\n"

# An import of the extra fails just as if its files had gone. That spares copying the package.
TRIAL = """
import sys

sys.modules[sys.argv[1]] = None
from scheme70.cli import main
from scheme70.frontends.notebook.evaluation import CellSession
from scheme70.frontends.repl import terminal

main([])
print(terminal.indentation("(define (f)"), CellSession(print, input).run_cell("(iota 2)", 1))
sys.exit(main([*sys.argv[2:], "-"]))
"""


@pytest.mark.parametrize("part", EXTRAS)
def test_one_extra_can_be_deleted(part):
    module = "scheme70." + part.removesuffix(".py").replace("/", ".")
    done = subprocess.run(
        [sys.executable, "-c", TRIAL, module, *FLAGS.get(part, "").split()],
        input=ALWAYS + ENTRIES.get(part, ""),
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (part in FLAGS, False), done.stderr
    for shown in "(car pair)", "(paint ", "(if a b)", "(1 2)", "'(0 1)'":
        assert shown in done.stdout
    assert ("would stop there" in done.stderr) == (part != "extras/debugger")
    complaints = [line for line in done.stderr.splitlines() if is_missing(part, line)]
    assert len(complaints) == (part in ENTRIES) + (part in FLAGS)
