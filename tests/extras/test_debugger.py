"""A debugged program means what it did, however it is stepped through."""

import gc
import io
import random
from contextlib import ExitStack, suppress
from itertools import islice

import pytest

from scheme70 import Limits, SchemeError
from scheme70.extras.debugger.debugger import Debugger
from scheme70.frontends.workbench.origins import OriginExpander
from tests import support
from tests.random_programs import program
from tests.support import ROOT, interpreter


class Stepper:
    """Stands in for a person. It looks at the variables, and goes on in some way."""

    def __init__(self, commands, patience):
        self.commands, self.patience = commands, patience
        self.random, self.stops = random.Random(0), 0

    def converse(self, stop):
        self.stops += 1
        calls = list(islice(stop.calls, 2))
        if self.stops % 7 == 0:
            for call in calls:
                assert call.place
                for local in call.variables.values():
                    local.excuse or local.value  # noqa: B018
        if self.stops > self.patience:
            return "continue", calls[0]
        command = self.random.choice(self.commands)
        return command, self.random.choice(calls) if command == "finish" else calls[0]

    def show_value(self, subject, value):
        pass


@pytest.fixture
def stepped():
    """Return a function that makes an interpreter which is stepped through all that it runs."""

    def make(stepper, mode="default", **settings):
        scheme = interpreter(mode, **settings)
        state = scheme._engine.state
        state.expander = OriginExpander(state.store, state, state.machine)
        scheme.debugger = Debugger(state, stepper)
        stack.enter_context(scheme.debugger.attached(True))
        return scheme

    with ExitStack() as stack:
        yield make


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/language").glob("*.scm")), ids=lambda path: path.stem
)
def test_the_language_while_stepping(path, stepped, monkeypatch, tmp_path):
    stepper, schemes, written = Stepper(["step"], patience=300), [], support.written

    def start(mode, **settings):
        schemes.append(stepped(stepper, mode, **settings))
        return schemes[0]

    def step_again(scheme, text):
        """A few cases take a million steps, so each is followed only so far."""
        stepper.patience = stepper.stops + 300
        scheme.debugger.stop_soon()
        return written(scheme, text)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(support, "interpreter", start)
    monkeypatch.setattr(support, "written", step_again)
    support.check_annotated(path.read_text("utf-8"), files=".")
    assert stepper.stops > 30


@pytest.mark.parametrize("seed", range(6))
def test_random_programs_while_stepping(seed, stepped):
    def outcome(scheme):
        with suppress(SchemeError):
            scheme.eval(program(seed))

    commands = ["step"] * 8 + ["next", "next", "finish"] if seed % 2 else ["step"]
    stepper, expected, got = Stepper(commands, patience=1500), io.StringIO(), io.StringIO()
    outcome(interpreter("walker", stdout=expected))
    outcome(stepped(stepper, "eager", stdout=got))
    assert got.getvalue() == expected.getvalue()
    assert stepper.stops > 100


LOOPS = """
(define (ping n) (if (= n 0) (count-objects) (pong (- n 1))))
(define (pong n) (cond ((odd? n) (apply ping (list n))) (else (ping n))))
"""


@pytest.mark.parametrize("command", ["step", "next", "finish", "continue"])
def test_tail_calls_take_no_space(command, stepped):
    stepper = Stepper([command], patience=10**9)
    scheme = stepped(stepper, limits=Limits(depth=50))
    scheme["count-objects"] = lambda: (gc.collect(), len(gc.get_objects()))[1]
    scheme.debugger.names.add("ping")
    early = scheme.eval(LOOPS + "(ping 50) (ping 50)")
    assert scheme.eval("(ping 450)") - early < 200
    assert stepper.stops > 400


def test_a_deep_recursion(stepped):
    scheme = stepped(Stepper(["step"], patience=5000))
    assert scheme.eval("(define (f n) (if (= n 0) 0 (+ 1 (f (- n 1))))) (f 20000)") == 20000
