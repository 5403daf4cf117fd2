"""grammar/scheme.lark is the definition: Lark alone and the reader accept the same language."""

import re
import shutil
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lark import Lark, Token, UnexpectedInput

from scheme70 import Interpreter, ReadError
from scheme70.core.ports.kinds import TextInput
from scheme70.core.printer import Printer
from scheme70.core.reader.reader import parse, read
from scheme70.core.reader.scanner import Scanner
from scheme70.core.reader.syntax import to_datum
from scheme70.grammar_tables import new_tables
from scheme70.limits import Meter
from scheme70.source import Source
from scheme70.values import EOF, NIL, Pair, String, Symbol, split_list
from tests.support import ENVIRONMENT, ROOT, written

GRAMMAR = (ROOT / "grammar/scheme.lark").read_text()
LARK = Lark.open(str(ROOT / "grammar/scheme.lark"), parser="lalr", start="program")
#: The reader's complaints about values, which the grammar leaves to it.
ABOUT_A_VALUE = re.compile("expected a byte|no label|must label|no Unicode|number: (#.)?#e", re.I)
KINDS = {bool: "BOOLEAN", str: "CHARACTER", String: "STRING", Symbol: "IDENTIFIER"}


def data_in(tree):
    """Return the children of one of Lark's trees that are not comments or punctuation."""
    atoms = {*KINDS.values(), "NUMBER", "BARRED_SYMBOL", "REFERENCE"}
    return [
        child
        for child in tree.children
        if (child.type in atoms if isinstance(child, Token) else child.data != "comment")
    ]


def shape_of_tree(tree):
    """Return the kind of each atom, in lists that end with their tails, and in tuples."""
    if isinstance(tree, Token):
        return tree.type.replace("BARRED_SYMBOL", "IDENTIFIER")
    items = list(map(shape_of_tree, data_in(tree)))
    if tree.data in ("vector", "bytevector"):
        return tuple(items)
    if tree.data == "labelled":
        return items[0]
    if tree.data == "dotted_list":
        return items[:-1] + items[-1] if isinstance(items[-1], list) else items
    return ["IDENTIFIER"] * (tree.data == "abbreviation") + items + [None]


def shape_of_datum(datum):
    if datum is NIL or type(datum) is Pair:
        items, tail = split_list(datum)
        return [*map(shape_of_datum, items), None if tail is NIL else shape_of_datum(tail)]
    if type(datum) in (list, bytearray):
        return tuple(map(shape_of_datum, datum))
    return KINDS.get(type(datum), "NUMBER")


def read_all(text):
    scanner = Scanner(TextInput.of_text(text, "a"), Meter(), False, Source("a", text))
    return list(iter(lambda: parse(scanner), None))


def agree(text):
    """Check that Lark and the reader make the same of the text, and return whether it is good."""
    try:
        tree = LARK.parse(text)
    except UnexpectedInput:
        with pytest.raises(ReadError):
            read_all(text)
        return False
    try:
        data = read_all(text)
    except ReadError as error:
        assert ABOUT_A_VALUE.search(error.message)
        return True
    assert len(data) == len(data_in(tree))
    if not any(tree.scan_values(lambda token: token.type == "REFERENCE")):
        shapes = [shape_of_datum(to_datum(datum)) for datum in data]
        assert shapes == list(map(shape_of_tree, data_in(tree)))
    return True


GOOD = r"""(+ 1 2)
#| a #| "b ; |# |# c #||# d
(a #;b #;#;(c) #|d|# e . #;f g #;h)
(#;a) (a #;b c d e f g #;h #;i j k l m n o p) #(#;a) #u8(#;a 1 #|b|# #xFF)
#!/usr/bin/env scheme70
(=>'(1) x' x''[a] 1'(2) #t'(3) #\a'(4) a .'(b))
#!fold-case A #!NO-FOLD-CASE
#lang sicp ; a comment
#lang planet neil/sicp
#lang planet neil/sicp:1:=17
#0=(a . #0#) '#1=#(#1#) `[,a ,@b . c]
1 -1 +.5 1. 1#.# 1e-2 1/2 #x-F/a #e#b1 #o#i7 +i 1-2.5i 1@2 -inf.0 +NaN.0 +inf.0i #d1s2
1x 1+ + - ... .a -> a.b a#b a'b @ λ |a b|c|| #%require 1/2/3 +ia
#t #F #true #false
#\a #\( #\SPACE #\x41 #\x #\λ #\;#\  #\nul
"" "a\n\\\"\x41;" "|" "#|" ";" |\|\t|"""
BAD = r"""(
)
(a]
[a)
#(a]
#tx
#t1
#\ab
#\
#xZ
#b2
#
#%
#!foo
#!fold-cases
#lang racket
#lang sicpx
.
(. a)
(#;a . b)
(a .)
(a . b c)
(a . b . c)
#(a . b)
#u8(a)
#u8((1))
'
(')
#;
(a #;)
#0=
#| #| |#
"a
"\q"
"\x41"
|a
|\q|
a,b
{a}
“a”"""


@pytest.mark.parametrize("text", GOOD.splitlines())
def test_what_is_scheme(text):
    read_all(text)
    assert agree(text)


@pytest.mark.parametrize("text", BAD.splitlines())
def test_what_is_not(text):
    assert not agree(text)


def test_real_programs():
    for path in *(ROOT / "examples").glob("*.scm"), ROOT / "tests/language/data.scm":
        assert agree(path.read_text())


PIECES = [
    *"()()[]'`,@..##\\\"|;   \n\r01789aeixt/+-=!%λ\0\xa0\u200b“{",
    *("#(", "#u8(", "#;", "#|", "|#", "#0=", "#0#", "#\\", "#e", "#x", "inf.0", "space", " . "),
    *("#!fold-case", "#! ", "#lang ", "sicp", "\\x41;", "#t", "alse"),
]
ATOMS = st.sampled_from(" ".join(GOOD.splitlines()[-5:-2]).replace("|a b|", "").split())
GAPS = st.sampled_from([" ", " ", " ", "", "\n", ";)\n", " #;x ", " #|(#||#|#", " . ", " '"])
DATA = st.recursive(
    ATOMS | st.sampled_from(PIECES),
    lambda inner: st.builds(
        lambda marks, items: marks[:-1] + "".join(map("".join, items)) + marks[-1],
        st.sampled_from(["()", "()", "[]", "#()", "#;()", "#1=()", "#u8()"]),
        st.lists(st.tuples(inner, GAPS), max_size=7),
    ),
    max_leaves=15,
)


@settings(max_examples=800)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join) | DATA)
def test_lark_alone_and_the_reader_agree(text):
    agree(text)


class Trickle:
    """A stream that gives one character at a time."""

    def __init__(self, text):
        self.characters = iter(text)

    def readline(self, size):
        return next(self.characters, "")


@given(st.lists(st.sampled_from(GOOD.splitlines() + BAD.splitlines()), max_size=3).map("\n".join))
def test_it_does_not_matter_how_the_text_arrives(text):
    def outcome(port):
        try:
            data = list(iter(lambda: read(port, Meter(), False), EOF))
        except ReadError as error:
            return error.message
        return ["".join(Printer(Meter(), fold_case=False).pieces(datum)) for datum in data]

    assert outcome(TextInput(Trickle(text), "a")) == outcome(TextInput.of_text(text, "a"))


def test_rackets_identifiers_are_symbols():
    assert written(Interpreter(), "'(#%require |#%| |#a|)") == "(#%require |#%| |#a|)"


@pytest.mark.parametrize(
    ("text", "plain", "in_sicp"),
    [
        ("=>'(1 2)", 2, 2),
        ("1'[2]", 2, 2),
        ("a'b", 1, 2),
        ("a''b c'1", 2, 4),
        ('a\'"b"', 2, 2),
        ("x' x'' x';\n x'", 4, 4),
    ],
)
def test_a_quotation_mark_may_end_a_name(text, plain, in_sicp):
    assert Interpreter().eval(f"(length '({text}))") == plain
    assert Interpreter().eval(f"#lang sicp\n(length '({text}))") == in_sicp


def test_a_barred_symbol_keeps_its_line_ends():
    assert Interpreter().eval('\'(|\r\n| "\r\n")') == [Symbol("\r\n"), "\n"]


def test_the_tables_are_up_to_date():
    tables = (ROOT / "grammar/scheme.tables").read_text()
    assert tables == new_tables(), "run python -m scheme70.grammar_tables"


def test_an_edited_grammar_changes_what_is_read(tmp_path):
    for folder in "scheme70", "grammar", "stdlib":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    edited = re.sub(
        r"^(NUMBER|STRING|BARRED_SYMBOL|BOOLEAN|CHARACTER|LANGUAGE|DIRECTIVE)\b(.*\\\n)?.*",
        r'\1: "nonsense-\1"',
        GRAMMAR,
        flags=re.MULTILINE,
    )
    (tmp_path / "grammar/scheme.lark").write_text(edited)
    texts = ["(1)", "1.5", '"a"', "|a|", "#t", "#\\a", "#lang sicp\na", "#!fold-case a"]
    code = """if True:
        import sys, scheme70
        for text in sys.argv[1:]:
            try:
                print(repr(scheme70.Interpreter().eval("'" + text)))
            except scheme70.ReadError:
                print("refused")"""
    environment = {**ENVIRONMENT, "PYTHONPATH": ""}
    output = subprocess.check_output(
        [sys.executable, "-c", code, *texts], cwd=tmp_path, env=environment, text=True
    )
    assert output.split() == ["[Symbol('1')]", "Symbol('1.5')", *["refused"] * 6]
