"""The manual's examples and examples/ do what they say."""

import doctest
import re
import shlex
import subprocess
import sys

import pytest

from benchmarks import plain
from benchmarks.run import expected_output
from docs.make_reference import PAGE, reference
from scheme70.core.loading.bundled import public_libraries
from scheme70.frontends.workbench.help import bundled_help
from tests.support import COMMAND, ENVIRONMENT, ROOT, check_annotated, command
from tests.terminal import Terminal

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    assert pages
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


def each_file(*patterns):
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


@pages_with("scheme")
def test_scheme_examples(page):
    for block in blocks(page, "scheme"):
        check_annotated(block)


@pages_with("pycon")
def test_python_examples(page):
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pages_with("console")
def test_shell_examples(page):
    for block in blocks(page, "console"):
        for line, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            script = f'scheme70() {{ {shlex.join(COMMAND)} "$@" 2>&1; }}; {line}; true'
            assert (
                subprocess.check_output(script, shell=True, env=ENVIRONMENT, text=True) == expected
            )


def test_the_readmes_exchange(tmp_path):
    [exchange] = blocks(ROOT / "README.md", "text")
    with Terminal(tmp_path) as repl:
        shown = ""
        for entry in re.split(r"^(?=> )", exchange, flags=re.MULTILINE)[1:]:
            shown += entry
            typed = re.match(r"> (.*(?:\n +\(.*)*)", entry).group(1)
            repl.enter(re.sub(r"\n +", "\r", typed), shown.rstrip())
        assert exchange in repl.text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", page.read_text("utf-8"))
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w-]", "", each.lower().replace(" ", "-")) for each in headings
            ]


def test_the_reference_is_current_and_complete():
    assert PAGE.read_text("utf-8") == reference(), "run python docs/make_reference.py"
    exports = [item for library in public_libraries() for item in library.exports.items()]
    assert [name for name, export in exports if not all(bundled_help(name, export))] == []


@each_file("examples/*.scm", "examples/*.py")
def test_examples_print_what_they_say(path):
    promised = re.search(r"It prints:\n((?:(?:;; )?  .*\n)+)", path.read_text()).group(1)
    printed = subprocess.check_output(
        [*(COMMAND if path.suffix == ".scm" else [sys.executable]), path],
        input="to be or not to be",
        env=ENVIRONMENT,
        text=True,
    )
    assert printed == re.sub(r"^(;; )?  ", "", promised, flags=re.MULTILINE)


@each_file("benchmarks/*/*.scm")
def test_benchmarks_print_what_they_say(path):
    text = path.read_text()
    assert command("-", stdin=text) == (0, expected_output(text) + "\n", "")
    if path.stem in plain.PROGRAMS:
        assert str(plain.PROGRAMS[path.stem]()) == expected_output(text)
