"""A script has only the authority that it is given."""

import os

import pytest

from scheme70 import Interpreter, SchemeError, Symbol

ROUTES = [
    '(call-with-input-file "{}" read)',
    '(open-binary-input-file "{}")',
    '(open-output-file "{}")',
    '(with-output-to-file "{}" list)',
    '(file-exists? "{}")',
    '(delete-file "{}")',
    '(transcript-on "{}")',
    '(load "{}")',
    '(include "{}")',
    '(let () (include-ci "{}"))',
    '(eval \'(load "{}") (scheme-report-environment 5))',
    "(eval '(open-input-file \"{}\") (environment '(scheme file)))",
    '(define-library (thief) (include "{}"))',
    '(define-library (thief) (include-library-declarations "{}"))',
    '(define-syntax m (syntax-rules () ((_) (include "{}")))) (m)',
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A folder to grant, with a secret beside it and a link to that within."""
    (tmp_path / "secret").write_text("'secret")
    (tmp_path / "box-other").write_text("'secret")
    (tmp_path / "outside.sld").write_text("(define-library (outside))")
    box = tmp_path / "box"
    box.mkdir()
    (box / "inside").write_text("'inside")
    (box / "link").symlink_to(tmp_path / "secret")
    monkeypatch.chdir(tmp_path)
    return box


@pytest.mark.parametrize("route", ROUTES)
def test_no_route_reaches_a_file(route, folder):
    secret = folder.parent / "secret"
    with pytest.raises(SchemeError, match="not permitted"):
        Interpreter().eval(route.format(secret))
    for name in secret, folder / ".." / "secret", "../secret", folder / "link", f"{folder}-other":
        with pytest.raises(SchemeError, match="outside the permitted folder"):
            Interpreter(files=folder).eval(route.format(name))
    assert secret.read_text() == "'secret"


def test_a_granted_folder_can_be_used(folder):
    scheme = Interpreter(files=folder)
    assert scheme.eval(f'(load "{folder / "inside"}")') == Symbol("inside")
    scheme.eval('(write 1 (open-output-file "new"))')
    assert (folder / "new").read_text() == "1"


def test_import_looks_only_on_the_library_path(folder):
    for name in "(outside)", "(.. outside)", f"(|{folder.parent}/outside|)":
        with pytest.raises(SchemeError, match="not found"):
            Interpreter(library_path=[folder]).eval(f"(import {name})")
    assert Interpreter(library_path=[folder.parent]).eval("(import (outside)) 1") == 1


@pytest.mark.parametrize(
    "text", ["(command-line)", '(get-environment-variable "PATH")', "(get-environment-variables)"]
)
def test_the_process_must_be_granted(text):
    with pytest.raises(SchemeError, match="not permitted"):
        Interpreter(files=True).eval(text)
    assert Interpreter(process=True).eval(text)


def test_python_must_be_granted():
    scheme = Interpreter(files=True, process=True)
    for text in "(import (scheme70 python))", "(environment '(scheme70 python))":
        with pytest.raises(SchemeError, match="not permitted"):
            scheme.eval(text)
    for name in "python-import", "%call-wound":
        with pytest.raises(SchemeError, match="unbound variable"):
            scheme.eval(name)


def test_the_python_library():
    scheme = Interpreter(python=True)
    scheme.eval('(import (scheme70 python)) (define os (python-import "os"))')
    assert scheme.eval("(python-attribute os 'sep)") == os.sep
    assert scheme.eval('(python-method "a b c" "split" (python-keyword "maxsplit" 1))') == [
        "a",
        "b c",
    ]
    assert (
        scheme.eval("""
        (define space (python-method (python-import 'types) "SimpleNamespace"))
        (define queue (python-method (python-import 'collections) 'deque '(1)))
        (python-set-attribute! space 'queue queue)
        (python-set-item! (python-attribute space 'queue) 0 5)
        (python-item (python-attribute space 'queue) -1)""")
        == 5
    )
    with pytest.raises(SchemeError, match="ModuleNotFoundError"):
        scheme.eval('(python-import "no_such_module")')


def test_a_script_never_runs_a_handles_code(mode):
    class Hostile:
        def fail(self, *arguments):
            raise AssertionError("a script reached into a Python object")

        __repr__ = __str__ = __eq__ = __hash__ = __bool__ = __len__ = __getitem__ = fail
        car = cdr = code = chars = value = property(fail)

    scheme = Interpreter(compile=mode != "walker")
    scheme["x"] = Hostile()
    scheme.eval("(write x (open-output-string)) (equal? x 1) (hash x) (if x (memv x '(1)))")
    for text in "(car x)", "(x)", "(string-length x)", "(vector-ref x 0)", "(+ x 1)":
        with pytest.raises(SchemeError, match="#<python Hostile>"):
            scheme.eval(text)


def test_a_detour_does_not_reveal_which_folders_exist(folder):
    (folder.parent / "real").mkdir()
    exists = Interpreter(files=folder)["file-exists?"]
    assert exists(f"{folder.parent}/real/../box/inside") is exists(
        f"{folder.parent}/no/../box/inside"
    )


@pytest.mark.filterwarnings(
    "ignore::pytest.PytestUnraisableExceptionWarning", "ignore::ResourceWarning"
)
def test_a_confined_script_cannot_use_up_the_hosts_files(folder):
    scheme = Interpreter(files=folder)
    assert scheme.eval('(do ((i 0 (+ i 1))) ((= i 300) i) (write i (open-output-file "a")))') == 300
    with pytest.raises(SchemeError, match="at most 64 files"):
        scheme.eval('(map open-input-file (make-list 65 "a"))')
    assert scheme.eval('(call-with-input-file "inside" read-char)').char == "'"
