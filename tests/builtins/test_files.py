"""Programs in files: however they were saved, and wherever their parts are."""

import codecs

import pytest

from scheme70 import Interpreter, SchemeError, Symbol

CLEAN = '; A comment.\n(define (f x)\n  (list x "é\n"))\n(define result (f \'a))\n(car 5)\n'
SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 with CRLF": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "coding comment": CLEAN.replace("A comment.", "-*- coding: latin-1 -*-").encode("latin-1"),
    "no coding comment": CLEAN.replace("A comment.", "Huffman coding: a tree").encode(),
    "a wrong coding comment": CLEAN.replace("A comment.", "encoding: utf-16").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "tabs and form feeds": CLEAN.replace("  ", "\t\f").encode(),
    "no-break spaces": CLEAN.replace(" ", "\xa0").encode(),
    "no final newline": CLEAN.rstrip().encode(),
    "upper case": CLEAN.upper().replace("É", "é").encode(),
    "square brackets": CLEAN.replace("(f x)", "[f x]").encode(),
    "#!": CLEAN.replace("; A comment.", "#!/usr/bin/env scheme70").encode(),
    "#lang r5rs": CLEAN.replace("; A comment.", "#lang r5rs").encode(),
    "#lang sicp": CLEAN.replace("; A comment.", "#lang sicp").replace("5", "(inc 4)").encode(),
}


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        path = tmp_path / "my café" / name
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def test_a_string_names_no_encoding(save):
    rest = "\n; coding: latin-1\né"
    assert Interpreter().load(save("a.scm", f'"{rest}"')) == rest
    for first in '#\\" "a" ; "', "#lang sicp":
        assert Interpreter().load(save("b.scm", f'{first}\n; coding: latin-1\n"é"')) == "Ã©"


@pytest.mark.parametrize("how", SAVED)
def test_a_file_means_the_same_however_it_was_saved(how, save):
    scheme = Interpreter()
    with pytest.raises(SchemeError, match="expected a pair, got 5") as caught:
        scheme.load(save("a.scm", SAVED[how]))
    assert caught.value.location[1:3] == (6, 1)
    assert scheme["result"] == [Symbol("a"), "é\n"]


@pytest.mark.parametrize(
    ("content", "cause", "cure"),
    [
        (b'"caf\xe9"', "the file is not UTF-8: byte 0xE9", "--encoding"),
        ("1".encode("utf-16-le"), "UTF-16 with no byte-order mark", "--encoding utf-16-le"),
        ("(display “a”)", "curly quotation marks", "straight"),
        ("#lang racket\n1", "#lang racket is a different language", "delete this line"),
    ],
)
def test_a_file_that_cannot_be_read_gets_a_cause_and_a_cure(content, cause, cure, save):
    with pytest.raises(SchemeError, match=cause) as caught:
        Interpreter().load(save("a.scm", content))
    assert cure in caught.value.hint
    assert caught.value.location.line == 1


def test_an_encoding_can_be_named(save):
    assert Interpreter(encoding="cp1252").load(save("a.scm", b'"\x80"')) == "€"


def test_load_looks_beside_the_file_and_then_in_the_current_folder(save, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "both.scm").write_text("(define a 'current)")
    (tmp_path / "here.scm").write_text("(define b 'current)")
    save("both.scm", "(define a 'beside)")
    save("part/one.scm", '(load "two.scm")')
    save("part/two.scm", "(define c 'nested)")
    main = save(
        "main.scm", '(load "both.scm") (load "here.scm") (load "part/one.scm") (list a b c)'
    )
    assert list(map(str, Interpreter(files=True).load(main))) == ["beside", "current", "nested"]


def test_a_file_that_loads_itself(save):
    with pytest.raises(SchemeError, match="at most 200 deep"):
        Interpreter(files=True).load(save("a.scm", '(load "a.scm")'))


def test_an_r7rs_file_is_case_sensitive_and_so_are_its_read_and_write(save):
    text = """(import (scheme base) (scheme read) (scheme write))
      (define port (open-output-string))
      (write (list 'Ab (read (open-input-string "Cd")) (eq? 'a 'A)) port)
      (get-output-string port)"""
    assert Interpreter().load(save("a.scm", text)) == "(Ab Cd #f)"


def test_libraries_are_found_beside_the_script_and_run_once(save):
    save(
        "my/count.sld",
        '(define-library (my count) (export Next) (import (scheme base)) (include "count.scm"))',
    )
    save("my/count.scm", "(define n 0) (define (Next) (set! n (+ n 1)) n)")
    save("user.sld", "(define-library (user) (import (my count)) (begin (Next)))")
    main = save("main.scm", "(import (user) (my count)) (Next)")
    assert Interpreter(files=True).load(main) == 2
    assert Interpreter(library_path=[main.parent]).load(main) == 2


def test_a_missing_or_circular_library_says_where_it_looked(save):
    folder = save("a.sld", "(define-library (a) (import (b)))").parent
    save("b.sld", "(define-library (b) (import (a)))")
    scheme = Interpreter(library_path=[folder])
    with pytest.raises(SchemeError, match=r"circular import: \(a\) imports \(b\) imports \(a\)"):
        scheme.eval("(import (a))")
    with pytest.raises(SchemeError, match=r"library \(c d\) not found: looked for .*café/c/d.sld"):
        scheme.eval("(import (c d))")
