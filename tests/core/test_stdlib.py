"""stdlib/ is whole, and means what it would as ordinary libraries."""

import pytest

from scheme70 import Interpreter, SchemeError
from scheme70.core.evaluator.primitives import DECLARATIONS
from scheme70.core.expander import tree
from scheme70.core.loading import bundled
from scheme70.core.loading.outline import outline
from scheme70.core.loading.sources import ProgramSource, read_forms
from scheme70.limits import Meter
from scheme70.resources import list_resources, read_resource
from tests.builtins.exports import declare_every_built_in

PATHS = list_resources("stdlib")
NAMES = [tuple(path[:-4].split("/")[1:]) for path in PATHS if path.endswith(".sld")]


def variables_of(library):
    names = [*filter(None, library.body), *(export.name for export in library.exports.values())]
    meanings = map(library.meaning_of, names)
    return [each for each in meanings if isinstance(each, tree.GlobalVariable)]


def mentioned(node):
    for each in tree.descendants(node):
        if isinstance(each, tree.Lambda):
            yield from mentioned(each.body)
        elif isinstance(each, tree.Global):
            yield each.variable


@pytest.mark.parametrize("name", NAMES, ids="-".join)
def test_all_that_a_library_exports_or_mentions_has_a_value(name):
    engine = Interpreter()._engine
    variables = variables_of(bundled.library(name))
    variables += [v for each in variables if each.entry for v in mentioned(each.layout().node)]
    cells = engine.perform(lambda: {each.name: engine.state.store.cell(each) for each in variables})
    assert [name for name, cell in cells.items() if cell.value is tree.UNBOUND] == []


def test_every_public_built_in_is_exported():
    declare_every_built_in()
    exported = {
        export.meaning() for each in bundled.public_libraries() for export in each.exports.values()
    }
    public = [name for name in DECLARATIONS if name[0] != "%"]
    assert [name for name in public if bundled.builtin_variable(name) not in exported] == []


def test_the_default_libraries_agree_about_each_name():
    for name in bundled.DEFAULT_LIBRARIES:
        for spelling, export in bundled.library(name).exports.items():
            assert export.meaning() is bundled.default_imports()[spelling].meaning(), spelling


AWKWARD = """a  (b #\\( ")" |(| ; )
(c)) '(g) #(h) #u8(1) "i\\"" #\\) `(,j)(k)"""


@pytest.mark.parametrize("text", [AWKWARD, *map(read_resource, PATHS)], ids=["awkward", *PATHS])
def test_an_outline_finds_the_forms_that_the_reader_does(text):
    forms = read_forms(ProgramSource("", text, False).scanner(Meter()))
    assert [(each.start, each.end) for each in outline(text)] == [form.span[1:] for form in forms]


@pytest.mark.parametrize("name", ["scheme70 primitives", "scheme70 private lists", "|scheme/base|"])
def test_a_program_cannot_import_what_is_private(name):
    with pytest.raises(SchemeError, match="not found"):
        Interpreter().eval(f"(import ({name}))")


def test_a_second_interpreter_reads_none_of_it_again(monkeypatch):
    text = "(guard (e (#t (sort (map - e) <))) (raise '(1 2)))"
    Interpreter().eval(text)
    monkeypatch.delattr(bundled, "_read")
    monkeypatch.delattr(bundled, "_expander")
    assert Interpreter().eval(text) == [-2, -1]
