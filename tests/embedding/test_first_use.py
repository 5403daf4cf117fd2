"""Much is loaded lazily, so each way in must work as the first thing that a process does."""

import subprocess
import sys

import pytest

import scheme70
from scheme70 import Interpreter, Snapshot
from tests.support import ENVIRONMENT, ROOT

#: For each public name, an expression that uses it first, and is true.
FIRST_USES = {
    "eval": "Interpreter().eval('(sort (list 2 1) <)') == [1, 2]",
    "load": f"Interpreter().load({str(ROOT / 'examples' / 'resistors.scm')!r}) is None",
    "eval_async": "asyncio.run(Interpreter().eval_async('(+ 1 2)')) == 3",
    "start": "(task := Interpreter().start('(+ 1 2)')).run() and task.usage.steps",
    "check": "len(Interpreter().check('(f)', limits=Limits(steps=9999))) == 1",
    "interrupt": "Interpreter().interrupt() is None",
    "define": "(s := Interpreter()).define(abs, library='a') and s.eval('(import (a)) (abs -1)')",
    "expose": "(s := Interpreter()).expose(range, attributes=['stop'])"
    " and s['ref'](range(3), 'stop') == 3",
    "names": "Interpreter().names() == [] and 'map' in Interpreter()",
    "snapshot": "copy.copy(Interpreter())['car']([1]) == 1",
    "fork": "Interpreter().snapshot().fork(seed=1).eval('(random 1)') == 0",
    "call": "Interpreter().snapshot().call('car', [1]) == 1",
    "call_async": "asyncio.run(Interpreter().snapshot().call_async('car', [1])) == 1",
    "restore": "(s := Interpreter()).define(lambda: Wait(1), name='f')"
    " and not (t := (s := s.snapshot()).start('f')).run() and s.restore(t.save()).waiting",
    "Char": "pickle.loads(pickle.dumps([Char('a'), Pair(Symbol('b'), Wait(1)), Usage(1, 2, 3)]))",
    "SchemeError": "pickle.loads(pickle.dumps(SchemeError('a', 1))).irritants == (1,)",
    "numerics": "scheme70.numerics.divide(1, 0) == float('inf')",
}


@pytest.mark.parametrize("name", FIRST_USES)
def test_first_use(name):
    use = FIRST_USES[name]
    modules = [each for each in ("asyncio", "copy", "pickle") if f"{each}." in use]
    names = [each for each in scheme70.__all__ if f"{each}(" in use] or ["__version__"]
    imports = f"import {', '.join([*modules, 'scheme70'])}; from scheme70 import {', '.join(names)}"
    done = subprocess.run(
        [sys.executable, "-c", f"{imports}; assert {use}"], env=ENVIRONMENT, capture_output=True
    )
    assert (done.returncode, done.stderr.decode()) == (0, "")


def test_every_public_method_is_among_them():
    methods = [name for kind in (Interpreter, Snapshot) for name in vars(kind) if name[0] != "_"]
    assert [name for name in methods if name not in FIRST_USES] == []
