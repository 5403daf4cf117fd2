"""The bundled files, wherever the package is installed."""

import subprocess
import sys
import zipfile

import pytest

from scheme70.resources import list_resources, read_resource
from tests.support import ENVIRONMENT, ROOT


def test_bundled_files_are_listed_and_read():
    files = [path for path in (ROOT / "stdlib").rglob("*") if path.is_file()]
    assert list_resources("stdlib") == sorted(path.relative_to(ROOT).as_posix() for path in files)
    assert "NUMBER" in read_resource("grammar/scheme.lark")
    assert list_resources("stdlib/absent") == []


@pytest.mark.parametrize("path", ["stdlib/absent", "stdlib", "stdlib/../README.md", "stdlib/\0"])
def test_nothing_else_is_read(path):
    assert read_resource(path) is None


@pytest.mark.parametrize("inside", ["scheme70/", ""], ids=["wheel", "checkout"])
def test_it_runs_from_a_zip(inside, tmp_path):
    with zipfile.ZipFile(tmp_path / "app.pyz", "w") as archive:
        for path in (ROOT / "scheme70").rglob("*.py"):
            archive.write(path, path.relative_to(ROOT))
        for path in list_resources("grammar") + list_resources("stdlib"):
            archive.write(ROOT / path, inside + path)
        archive.writestr(
            "__main__.py",
            "from scheme70.resources import *\n"
            "from scheme70.frontends.command_line import main\n"
            "print(list_resources('grammar'), read_resource('grammar/absent'))\n"
            "main(['-e', '(sort (list 2 1) <)'])\n",
        )
    environment = {**ENVIRONMENT, "PYTHONPATH": ""}
    output = subprocess.check_output([sys.executable, "app.pyz"], cwd=tmp_path, env=environment)
    assert output.decode().splitlines() == [f"{list_resources('grammar')} None", "(1 2)"]


@pytest.mark.parametrize(
    ("settings", "folder"),
    [
        ({"XDG_CACHE_HOME": "{}/public"}, "public"),
        ({"XDG_CACHE_HOME": "relative"}, "relative"),
        ({"XDG_CACHE_HOME": "", "HOME": "~"}, "~/.cache"),
    ],
)
def test_no_tables_are_taken_from_a_cache_or_put_in_one(settings, folder, tmp_path):
    cache = tmp_path / folder / "scheme70"
    cache.mkdir(parents=True)
    cache.chmod(0o777)
    # Opening this pickle would make a folder.
    planted = b"\ncos\nmkdir\n(Vopened\ntR."
    (cache / f"grammar.{sys.implementation.cache_tag}.tables").write_bytes(planted)
    before = sorted(tmp_path.rglob("*"))
    code = """if True:
        import sys
        sys.addaudithook(lambda event, args: event == "open" and print(args[0]))
        from scheme70.frontends.command_line import main
        main(["--sandbox", "-e", "(+ 1 2)"])
        assert "scheme70.grammar_analysis" not in sys.modules
        import scheme70.grammar_analysis  # It must exist, for that to mean anything."""
    environment = ENVIRONMENT | {name: value.format(tmp_path) for name, value in settings.items()}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    tables = [line for line in output.decode().splitlines() if line.endswith(".tables")]
    assert tables == [str(ROOT / "grammar/scheme.tables")]
    assert sorted(tmp_path.rglob("*")) == before
