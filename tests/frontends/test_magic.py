"""`%%scheme`, in a real IPython shell. This needs the notebook extra."""

import subprocess
import sys
from fractions import Fraction

import pytest

from tests.support import ENVIRONMENT

pytest.importorskip("IPython")

from IPython.core.interactiveshell import InteractiveShell

PICTURE = {"image/svg+xml", "text/html"}


@pytest.fixture
def shell(tmp_path):
    shell = InteractiveShell.instance(ipython_dir=str(tmp_path), colors="nocolor")
    shell.display_formatter.active_types = shell.display_formatter.format_types
    shell.run_cell("%load_ext scheme70")
    yield shell
    shell.cleanup()
    InteractiveShell.clear_instance()


def shown(shell, cell):
    data = []
    shell.displayhook.write_format_data = lambda bundle, metadata: data.append(bundle)
    shell.display_pub.publish = lambda **output: data.append(output["data"])
    shell.run_cell(cell)
    return ["picture" if each.keys() >= PICTURE else each["text/plain"] for each in data]


def test_values_pass_in_and_out_of_one_interpreter(shell):
    shell.run_cell("Xs, unit_price = [1, 2], 10")
    shell.run_cell("%%scheme -i Xs,unit-price\n(define (cost n) (* n unit-price))")
    shell.run_cell("%%scheme -o all-costs -o cost\n(define all-costs (map cost Xs))")
    assert shell.run_cell("all_costs, cost(5)").result == ([10, 20], 50)


@pytest.mark.parametrize("options", ["-i Y,y -o Y,y", "-i Y -i y", "-o Y,y", "-o A_b,a-b"])
def test_names_that_fold_into_one_are_refused(shell, capsys, options):
    shell.run_cell("Y, y, A_b, a_b = 1, 2, 3, 4")
    assert not shell.run_cell(f"%%scheme {options}\n(define y 5) (define a-b 6)").success
    assert "are one name in Scheme" in capsys.readouterr().err
    assert shell.run_cell("Y, y, A_b, a_b").result == (1, 2, 3, 4)


@pytest.mark.parametrize(
    "cell", ["#!no-fold-case (define Y 1)", "#lang sicp\n(define Y 1)", "(define |Y| 1)"]
)
def test_names_that_scheme_tells_apart_pass(shell, cell):
    shell.run_cell(f"%%scheme -o Y,y\n{cell} (define y 2)")
    assert shell.run_cell("%%scheme -i Y,y -o Y,y\n(set! y (* 10 y))").success
    assert shell.run_cell("Y, y").result == (1, 20)


def test_it_loads_first_in_a_new_process_and_needs_no_extra_that_it_does_not_use(tmp_path):
    program = """
import sys
for extra in "check", "compiler", "hints", "pictures", "sicp", "debugger", "saving":
    sys.modules["scheme70.extras." + extra] = None
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance(colors="nocolor")
for cell in "%load_ext scheme70", "%%scheme\\n(list 1/2)", "%%scheme\\n(car 5)":
    shell.run_cell(cell)
import scheme70.frontends.notebook.kernel
"""
    environment = {**ENVIRONMENT, "IPYTHONDIR": str(tmp_path)}
    text = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert "(1/2)" in text and "car: expected a pair" in text and "Traceback" not in text


def test_a_session_asks_for_a_line_with_a_prompt(shell, monkeypatch):
    def answer(prompt):
        if not prompt:
            raise EOFError
        return prompt + "typed"

    monkeypatch.setattr("builtins.input", answer)
    cells = shell.magics_manager.registry["SchemeMagics"].cells
    assert (cells.ask("> "), cells.ask()) == ("> typed", None)


def test_a_result_is_shown_as_scheme_and_kept_as_python(shell):
    assert shell.run_cell("%%scheme\n(list 1/3)").result == [Fraction(1, 3)]
    assert shown(shell, "%%scheme\n'(a 1/3) #t") == ["(a 1/3)", "#t"]
    assert shown(shell, "True") == ["True"]
    assert shown(shell, "%%scheme\n'#0=#(#0#)") == ["#0=#(#0#)"]
    assert len(*shown(shell, "%%scheme\n(expt 7 100000)")) < 5000


def test_each_picture_shows_itself_once(shell):
    shell.run_cell("%%scheme -o paint,wave\n(import (sicp pict) (scheme70 draw))")
    for cell in (
        "%%scheme\n(paint wave)",
        "%%scheme\n(box-and-pointer '(1))",
        "%%scheme -o p\n(define p (paint wave))",
        "p",
        "paint(wave)",
    ):
        assert shown(shell, cell) == ["picture"], cell


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("%%scheme\n(car 5)", ":2:1:\x1b[0m \x1b[31merror:\x1b[0m car: expected a pair, got 5"),
        ("%%scheme -i missing\n1", "Python has no variable called missing"),
        ("%%scheme -o missing\n1", "Scheme has no variable called missing"),
        ("%%scheme -o even?\n1", "even? cannot be the name of a Python variable"),
        ("%%scheme -x\n1", "unrecognized arguments: -x"),
    ],
)
def test_a_mistake_fails_the_cell_with_no_python_traceback(shell, capsys, cell, message):
    assert not shell.run_cell(cell).success
    text = "".join(capsys.readouterr())
    assert message in text and ".py" not in text
