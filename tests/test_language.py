"""Runs tests/language/, where each expected value is in a comment, in every mode."""

import pytest

from scheme70 import Interpreter
from scheme70.evaluator.primitives import DECLARATIONS
from scheme70.loading.index import bundled_libraries, definitions
from tests.support import ROOT, check_annotated

FILES = sorted((ROOT / "tests" / "language").glob("*.scm"))
R5RS_NAMES = (ROOT / "tests" / "r5rs-names.txt").read_text().split()


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_language(path, mode, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_annotated(path.read_text("utf-8"), mode, files=tmp_path)


def test_every_name_in_r5rs_is_bound():
    scheme = Interpreter()
    report = scheme.eval("(scheme-report-environment 5)")._value.environment
    assert len(R5RS_NAMES) > 220
    assert [name for name in R5RS_NAMES if not scheme._engine.environment.has(name)] == []
    assert [name for name in R5RS_NAMES if not report.has(name)] == []


@pytest.mark.parametrize("library", bundled_libraries(), ids="-".join)
def test_every_export_has_a_value(library):
    scheme = Interpreter(python=True)
    environment = scheme.eval(f"(environment '({' '.join(library)}))")._value.environment
    for name in bundled_libraries()[library]:
        environment.builtin(name)
        assert scheme._engine.system.has(name), name


def test_every_public_definition_is_exported():
    exported = {name for names in bundled_libraries().values() for name in names}
    assert {name for name in [*DECLARATIONS, *definitions()] if name[0] != "%"} <= exported


def test_the_standard_library_mentions_only_what_exists():
    system = Interpreter()._engine.system
    for name in definitions():
        system.lookup(name)
    mentioned = [getattr(name, "name", name) for name in system.bindings]
    macro_words = {"<>", "<...>"}
    assert {name for name in mentioned if not system.has(name)} <= macro_words
