"""Runs tests/language/, where each expected value is in a comment, in every mode."""

import pytest

from scheme70 import Interpreter
from tests.support import ROOT, check_annotated

FILES = sorted((ROOT / "tests" / "language").glob("*.scm"))
R5RS_NAMES = (ROOT / "tests" / "r5rs-names.txt").read_text().split()


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_language(path, mode, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_annotated(path.read_text("utf-8"), mode, files=tmp_path)


def test_every_name_in_r5rs_is_bound():
    scheme = Interpreter()
    store = scheme._engine.state.store
    report = store.environment(scheme.eval("(scheme-report-environment 5)")._value.top_level)
    assert len(R5RS_NAMES) > 220
    assert [name for name in R5RS_NAMES if not (store.main.has(name) and report.has(name))] == []
