"""The extras and the front ends can be deleted, and what is not used is not loaded."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support import ENVIRONMENT, ROOT

#: Each part that may be deleted, and Python that needs it.
USES = {
    "extras/check": "scheme.check('1')",
    "extras/sicp": "scheme.eval('#lang sicp\\n1')",
    "extras/pretty.py": "scheme.eval('(import (sicp)) (pp 1)')",
    "extras/pictures": "scheme.eval('(import (scheme70 draw)) (box-and-pointer 1)')",
}
# `tolerant` is no extra, but what several of them share.
EXTRAS = sorted(
    f"extras/{path.name}"
    for path in (ROOT / "scheme70/extras").iterdir()
    if not path.name.startswith(("_", "tolerant"))
)

# This runs in the copy. It prints what came of each piece of Python, as JSON.
TRIAL = """
import io, json, os, sys
import scheme70
from scheme70 import *
from tests.support import check_annotated
assert scheme70.__file__.startswith(os.getcwd())
outcomes = {}
for code in sys.argv[1:]:
    scheme = Interpreter(stdout=io.StringIO())
    try:
        eval(code)
        outcomes[code] = None
    except (SchemeError, AssertionError) as error:
        outcomes[code] = f"{type(error).__name__}: {error}"
print(json.dumps({**outcomes, "loaded": list(sys.modules)}))
"""
HOT = "(define (f n) (if (< n 2) n (+ (f (- n 1)) (f (- n 2))))) (do ((i 0 (+ i 1))) ((= i 9999)))"
SMOKE = {
    f"check_annotated('{HOT} (f 17) ; => 1597')": None,
    "scheme.eval('1\\n(car 1)')": "SchemeError: <eval>:2:1: car: expected a pair, got 1",
    "scheme.eval('(zork)')": "SchemeError: <eval>:1:2: unbound variable: zork",
    "scheme.eval('(list')": "IncompleteInput: <eval>:1:1: this parenthesis is never closed",
    "scheme.eval('(let loop () (loop))', limits=Limits(steps=9999))": (
        "LimitExceeded: <eval>:1:1: the limit of 9,999 steps was exceeded"
    ),
}


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """The copy is shared, so that Python compiles it only once."""
    folder = tmp_path_factory.mktemp("copy").resolve()
    for name in "scheme70", "stdlib", "grammar":
        shutil.copytree(ROOT / name, folder / name)
    (folder / "tests").mkdir()
    for name in "__init__.py", "support.py":
        shutil.copy(ROOT / "tests" / name, folder / "tests")
    return folder


@pytest.fixture
def without(copy):
    """Return a function that takes parts out of the copy, until the test ends."""
    removed = {}

    def remove(*parts):
        for part in parts:
            path = copy / "scheme70" / part
            removed[path] = path.rename(copy / f"{path.name}.removed")

    yield remove
    for path, aside in removed.items():
        aside.rename(path)


def run(copy, *arguments):
    # An editable installation would supply what the copy lacks, so no `.pth` file may be read.
    libraries = [each for each in sys.path if each.endswith("-packages")]
    environment = {**ENVIRONMENT, "PYTHONPATH": os.pathsep.join([str(copy), *libraries])}
    command = [sys.executable, "-S", *arguments]
    return subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)


def outcomes_of(copy, *trials):
    done = run(copy, "-c", TRIAL, *trials)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def is_missing(part, outcome):
    name = part.removesuffix(".py")
    return f"that needs scheme70/{name}, which this installation does not have" in (outcome or "")


def test_the_language_needs_no_extra_and_no_front_end(copy, without):
    without("extras", "frontends")
    files = {
        path.stem: f"check_annotated(open({str(path)!r}, encoding='utf-8').read(), files='.')"
        for path in sorted((ROOT / "tests/language").glob("*.scm"))
    }
    outcomes = outcomes_of(copy, *files.values(), *SMOKE, *USES.values())
    faults = {name: outcomes[code] for name, code in files.items() if outcomes[code]}
    # A few files use such things as `pp`, and may fail for that reason alone.
    assert len(faults) <= len(files) - 14
    assert [each for each in faults.values() if "that needs scheme70/extras/" not in each] == []
    assert {code: outcomes[code] for code in SMOKE} == SMOKE
    assert [part for part, code in USES.items() if not is_missing(part, outcomes[code])] == []

    for module, part in ("scheme70", "command_line"), ("scheme70.notebook", "notebook"):
        done = run(copy, "-m", module)
        assert done.returncode == 1
        assert is_missing(f"frontends/{part}", done.stderr)
        assert "Traceback" not in done.stderr


@pytest.mark.parametrize("part", EXTRAS)
def test_one_extra_can_be_deleted(part, copy, without):
    without(part)
    outcomes = outcomes_of(copy, *SMOKE, *USES.values())
    assert {code: outcomes[code] for code in SMOKE} == SMOKE
    has_compiled = "scheme70.extras.compiler.functions" in outcomes["loaded"]
    assert has_compiled == (part != "extras/compiler")
    for needed, code in USES.items():
        assert is_missing(part, outcomes[code]) if needed == part else outcomes[code] is None
    done = run(copy, "-m", "scheme70", "-e", "(display 1) (car 1)")
    assert (done.returncode, done.stdout.strip()) == (1, "1")
    assert "car: expected a pair" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("scheme70.Interpreter().eval('(+ 1 2)')", ["scheme70.frontends"]),
        (
            "import scheme70.cli; scheme70.cli.main(['-e', '1'])",
            ["scheme70.frontends.notebook", "prompt_toolkit", "argparse", "importlib.resources"],
        ),
    ],
    ids=["eval", "command"],
)
def test_a_simple_program_loads_no_extra(code, unwanted):
    program = f"import sys, scheme70; {code}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], env=ENVIRONMENT, text=True)
    assert "scheme70.core.evaluator.walker" in loaded.split()
    # Importing a module imports its package too.
    for name in "scheme70.extras", "scheme70.grammar_analysis", "asyncio", *unwanted:
        assert importlib.util.find_spec(name), f"{name} has moved, so this proves nothing"
        assert name not in loaded.split()


def test_the_core_and_the_built_ins_load_without_the_api():
    program = "import sys, scheme70.builtins; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], env=ENVIRONMENT, text=True)
    assert importlib.util.find_spec("scheme70.embedding")
    assert "scheme70.embedding" not in loaded.split()


def test_the_core_knows_of_no_extra():
    texts = {path: path.read_text("utf-8") for path in (ROOT / "scheme70/core").rglob("*.py")}
    word = re.compile(r"\b(sicp|racket|hint|picture)", re.IGNORECASE)
    assert len(texts) > 40
    assert [path.name for path, text in texts.items() if word.search(text)] == []
