"""Whatever a script does, nothing but SchemeError comes out."""

import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scheme70 import Limits, SchemeError
from scheme70.core.expander.expander import SPECIALS
from tests.builtins.exports import EXPORTS
from tests.support import interpreter, written

LIMITS = Limits(steps=20_000, allocation=5_000_000)
ARGUMENTS = r"""0 1 2 5 -1 255 1/2 2.0 -0.0 +inf.0 +nan.0 1+2i 1e30 (expt_10_30) #t #f #\a #\x0 'a
    "" "abc" "\x0;" "~a~" (make-string_2_#\λ) '() '(1) '(1_2_3) '(1_._2) '((a_._1)) '(#\a) '("a")
    '#0=(1_._#0#) '(scheme_base) #() (vector_1_2) '#0=#(#0#) (bytevector_1_2) car list +
    (lambda_()_1) (lambda_(x)_x) (lambda_(a_b)_#t) (values) (values_1_2) (if_#f_#f) (eof-object)
    (open-input-string_"a_(") (open-output-string) (open-input-bytevector_#u8(1))
    (open-output-bytevector) (make-hash-table) (alist->hash-table_'((1_._2))_=) (delay_1)
    (make-parameter_1) (interaction-environment) default-random-source (guard_(e_(#t_e))_(car_1))
    handle"""
KEYWORDS = [*SPECIALS, "guard", "let-values", "define-record-type", "case-lambda", "export", "cut"]


def survives(scheme, text, name=None):
    """Return whether the text ran. A Python exception fails the test, as does an unbound name."""
    try:
        written(scheme, text)
    except SchemeError as error:
        # A call that stops for want of its own name has tried nothing.
        assert not (error.kind == "unbound-variable" and error.facts["variable"].key == name), text
        return False
    except Exception as error:
        raise AssertionError(text) from error
    return True


def prepared(mode, **settings):
    scheme = interpreter(mode, limits=LIMITS, stdout=io.StringIO(), **settings)
    scheme["handle"] = object()
    scheme.eval("(import (only (srfi 27) default-random-source))")
    return scheme


@pytest.mark.parametrize("mode", ["walker", "eager"])
@pytest.mark.parametrize("part", range(4))
def test_every_built_in_with_generated_arguments(part, mode, tmp_path):
    chance, ran = random.Random(f"{part} {mode}"), 0
    for export in EXPORTS[part::4]:
        scheme = prepared(mode, files=tmp_path, python="python" in export.library.name)
        export.import_into(scheme)
        for count in 0, 1, 1, 2, 2, 2, 3, 3, chance.choice([4, 5]):
            arguments = " ".join(chance.choices(ARGUMENTS.split(), k=count)).replace("_", " ")
            ran += survives(scheme, f"({export.name} {arguments})", export.name)
    assert ran > 50


def test_every_generated_argument_has_a_value():
    scheme = prepared("walker")
    assert all(survives(scheme, each.replace("_", " ")) for each in ARGUMENTS.split())


def test_a_name_that_was_not_imported_is_noticed():
    with pytest.raises(AssertionError, match="char-set-size"):
        survives(prepared("walker"), "(char-set-size 1)", "char-set-size")


@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from(
            [*"()[]'`,@.#\\\"|; \n\r0189aeix/+-=!λ\0“", "#u8(", "#;", "#|", "|#", "#0=", "#0#"]
        )
    )
)
def test_generated_text(pieces):
    scheme = interpreter(limits=LIMITS)
    survives(scheme, "".join(pieces))
    assert survives(scheme, "1")


def lists_of(inner):
    return st.builds(
        lambda opener, head, items, dot: f"{opener}{head} {' '.join(items)}{dot})",
        st.sampled_from(["(", "(", "(", "(", "#(", "`(", ",("]),
        st.sampled_from(KEYWORDS) | inner,
        st.lists(inner, max_size=4),
        st.sampled_from(["", "", "", "", " . x"]),
    )


@settings(max_examples=600)
@given(
    lists_of(
        st.recursive(
            st.sampled_from(["x", "y", "1", '"s"', "()", "...", "else", "_"]),
            lists_of,
            max_leaves=10,
        )
    )
)
def test_generated_syntax(text):
    scheme = interpreter("eager", limits=LIMITS)
    survives(scheme, text)
    assert survives(scheme, "1")
