"""Whatever a script does, nothing but SchemeError comes out."""

import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scheme70 import Limits, SchemeError
from scheme70.core.expander.expander import SPECIALS
from scheme70.core.loading.bundled import public_libraries, public_library
from tests.support import interpreter, written

LIMITS = Limits(steps=20_000, allocation=5_000_000)
LIBRARIES = [each.name for each in public_libraries() if "python" not in each.name]
NAMES = sorted({name for library in LIBRARIES for name in public_library(library).exports})
IMPORTS = "(import (srfi 1) (srfi 2) (srfi 8) (srfi 26) (srfi 27) (srfi 28) (srfi 95) (sicp))"
ARGUMENTS = r"""0 1 2 5 -1 255 1/2 2.0 -0.0 +inf.0 +nan.0 1+2i 1e30 (expt_10_30) #t #f #\a #\x0 'a
    "" "abc" "\x0;" "~a~" (make-string_2_#\λ) '() '(1) '(1_2_3) '(1_._2) '((a_._1)) '(#\a) '("a")
    '#0=(1_._#0#) '(scheme_base) #() (vector_1_2) '#0=#(#0#) (bytevector_1_2) car list +
    (lambda_()_1) (lambda_(x)_x) (lambda_(a_b)_#t) (values) (values_1_2) (if_#f_#f) (eof-object)
    (open-input-string_"a_(") (open-output-string) (open-input-bytevector_#u8(1))
    (open-output-bytevector) (make-hash-table) (alist->hash-table_'((1_._2))_=) (delay_1)
    (make-parameter_1) (interaction-environment) default-random-source (guard_(e_(#t_e))_(car_1))
    handle"""
KEYWORDS = [*SPECIALS, "guard", "let-values", "define-record-type", "case-lambda", "export", "cut"]


def survives(scheme, text):
    """Return whether the text ran. A Python exception fails the test."""
    try:
        written(scheme, text)
    except SchemeError:
        return False
    except Exception as error:
        raise AssertionError(text) from error
    return True


@pytest.mark.parametrize("mode", ["walker", "eager"])
@pytest.mark.parametrize("part", range(4))
def test_every_built_in_with_generated_arguments(part, mode, tmp_path):
    chance, ran = random.Random(f"{part} {mode}"), 0
    for name in NAMES[part::4]:
        scheme = interpreter(mode, limits=LIMITS, stdout=io.StringIO(), files=tmp_path)
        scheme["handle"] = object()
        scheme.eval(IMPORTS)
        for count in 0, 1, 1, 2, 2, 2, 3, 3, chance.choice([4, 5]):
            arguments = " ".join(chance.choices(ARGUMENTS.split(), k=count)).replace("_", " ")
            ran += survives(scheme, f"({name} {arguments})")
    assert ran > 50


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
