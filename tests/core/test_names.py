"""The names that a host defines, lists and deletes."""

import gc

import pytest

from scheme70 import Interpreter, SchemeError
from scheme70.core.evaluator.cells import Cell
from tests.support import interpreter


def test_names_are_those_that_were_defined():
    scheme = Interpreter()
    scheme["rate"] = 1
    scheme.eval("(import (srfi 8)) (define (f) (g (map - '()))) (define-values (a) 1)")
    scheme.eval("(define-syntax m (syntax-rules () ((_) 1)))")
    assert scheme.names() == scheme.snapshot().fork().names() == ["a", "f", "m", "rate"]


def test_a_deleted_name_means_what_it_did_before(mode):
    base = interpreter(mode)
    base.eval("""(define rate 1) (set! rate 2) (define (abs x) 0)
                 (define (f) (do ((i 0 (+ i 1)) (x 0 (list rate (abs -1)))) ((= i 400) x))) (f)""")
    for scheme in base.snapshot().fork(), base:
        del scheme["ABS"]
        assert scheme.eval("(f)") == [2, 1]
        del scheme["rate"]
        assert ("rate" in scheme, scheme.names()) == (False, ["f"])
        with pytest.raises(SchemeError, match="unbound variable: rate"):
            scheme.eval("(f)")
        for name in "rate", "car":
            with pytest.raises(KeyError):
                del scheme[name]
        scheme["rate"] = 3
        assert scheme.eval("(f)") == [3, 1]


def test_a_hosts_spelling_works_in_a_case_sensitive_program(mode):
    scheme, text = interpreter(mode), "(import (scheme base)) (define (f) (getHP)) (f)"
    scheme["getHP"] = lambda: 1
    assert (scheme.eval(text), scheme.eval("(getHP)"), scheme.check(text)) == (1, 1, [])
    scheme["getHP"] = lambda: 2
    assert scheme.eval("(f)") == scheme.snapshot().fork().eval(text) == 2
    del scheme["getHP"]
    assert "getHP" not in scheme
    with pytest.raises(SchemeError, match="unbound variable: getHP"):
        scheme.eval("(f)")
    assert scheme.check("(gethp)")[0].hint is None


def test_a_hosts_library(tmp_path):
    (tmp_path / "shop.sld").write_text("""
        (define-library (shop) (export total) (import (scheme base) (app prices))
          (begin (define (total) (* (unit-price) (getVAT)))))""")
    scheme = Interpreter(library_path=tmp_path)

    @scheme.define(library="app prices")
    def unit_price():
        return 5

    before = scheme.snapshot()
    scheme.define(lambda: 2, name="getVAT", library="app prices")
    assert scheme.names() == []
    assert (
        scheme.check("(import (shop) (app prices)) (total) (unit-price 1)")[0].location.column == 38
    )
    assert scheme.eval("(import (shop)) (total)") == 10
    fork = scheme.snapshot().fork()
    fork.define(lambda: 3, name="getVAT", library="app prices")
    assert (fork.eval("(total)"), scheme.eval("1 (import (app prices)) (* (getVAT) (total))")) == (
        15,
        20,
    )
    with pytest.raises(SchemeError, match="getVAT"):
        before.fork().eval("(import (shop)) (total)")
    for name in "scheme base", "Scheme Base", "app (prices)", "":
        with pytest.raises(ValueError, match="of your own"):
            scheme.define(unit_price, library=name)


def test_a_hosts_library_is_one_under_all_its_spellings():
    scheme, spellings = Interpreter(), ["App", "app", "APP"]
    for count, library in enumerate(spellings):
        scheme.define(lambda: 1, name=f"f{count}", library=library)
    for library in spellings:
        assert scheme.snapshot().fork().eval(f"(import ({library})) (+ (f0) (f1) (f2))") == 3


@pytest.mark.parametrize(
    "form", ["name-{0}", "(name-{0})", "(set! name-{0} 1)", "(define name-{0} (car 1))"]
)
def test_names_that_are_never_bound_do_not_pile_up(form):
    def cells():
        gc.collect()
        return sum(type(each) is Cell for each in gc.get_objects())

    scheme, before = Interpreter(), cells()
    scheme.eval("".join(f"(guard (e (#t 0)) (eval '{form.format(n)}))" for n in range(300)))
    assert cells() - before < 50
