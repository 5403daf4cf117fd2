"""No bundled procedure silently drops an argument.

A procedure with a rest parameter gets no help from the check of its argument count. So each is
called with one more argument after another, and at each place something must depend on which
argument it is: the result, the output, or whether there is an error.
"""

import io
import re
from contextlib import suppress
from functools import cache

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits
from scheme70.core.evaluator.primitives import DECLARATIONS, Primitive
from scheme70.core.evaluator.routines import Closure
from scheme70.core.loading.bundled import BundledVariable
from scheme70.frontends.workbench.help import bundled_help
from tests.builtins.exports import EXPORTS

#: These take any arguments without looking at them, as their peers do.
IGNORED_ON_PURPOSE = {
    "void of (scheme70 private racket)": "that is what it is for",
    "make-hash-table of (srfi 69)": "SRFI 69 leaves room for other Schemes' hints",
    "alist->hash-table of (srfi 69)": "it passes those on",
    "hash-table-copy of (srfi 69)": "other Schemes take a flag here to make the copy mutable",
    "format of (srfi 28)": "it always has, as SRFI 28's own code does",
    **{
        f"make-{kind}-hash-table of (sicp)": "MIT Scheme takes a size, which is only a hint"
        for kind in ("eq", "eqv", "equal", "string", "strong-eq", "strong-eqv", "key-weak-eqv")
    },
}
#: One list alone is always the same as the others, and the last two need an object of Python's.
OUT_OF_REACH = {
    *("list= of (srfi 1)", "lset<= of (scheme70 everyday)", "lset= of (scheme70 everyday)"),
    *("send of (scheme70 host)", "python-method of (scheme70 python)"),
}
#: This is one more than any procedure gives a meaning of its own.
MOST_OPTIONAL = 7

SAMPLES = {
    "0": "0",
    "1": "1",
    "string": '(string-copy "aa")',
    "char": r"#\a",
    "list": "(list (list 0))",
    "true": '(lambda any (display "called") 1)',
    "vector": "(vector 0)",
    "port": "(current-output-port)",
    "char-set": r"(char-set #\a)",
    "symbol": "'infix",
    "#f": "#f",
    "painter": "(superpose)",
    "1/2": "1/2",
    "empty": "'()",
    "bytevector": "(bytevector)",
    "library": "'(srfi 8)",
    "corner": "(cons 0 1)",
    "table": "(alist->hash-table '((0 . 1)))",
    "runner": "(test-runner-null)",
    "source": "(make-random-source)",
    "long vector": "(vector 0 0)",
    "strings": """'("a" "b")""",
    "chars": r"'(#\a)",
    "template": '"~a"',
    "list of": "(lambda any any)",
    "false": "(lambda any #f)",
    "first": "(lambda any (car any))",
    "nest": "(let ((v (vector 0))) (vector-set! v 0 v) v)",
    "past Unicode": "#x110001",
}
PROCEDURES = ["true", "false", "list of", "first"]
#: By a required parameter's name: the samples to try for it. Any other gets 0, and then 1.
REQUIRED = {
    "a|b": ["string", "char", "list", "symbol", "#f"],
    "string|pattern|prefix|suffix|target|other": ["string"],
    "template": ["template"],
    "obj": ["0", "#f", "nest"],
    "end": ["1", "past Unicode"],
    "list|alist|stream|sequence|first": ["list", "strings", "chars"],
    r"procedure|combine|test|predicate|next|item|less|equal|greater|f|.*\?": PROCEDURES,
    "char": ["char", "true"],
    "wanted": ["char"],
    "vector|other-vector|restarts": ["vector"],
    "to": ["long vector"],
    "set": ["char-set"],
    "table": ["table"],
    "runner": ["runner"],
    "source": ["source"],
    "painter": ["painter"],
    "origin": ["painter"],
    "corner.": ["corner"],
}
SETUP = f"""
(import (only (srfi 14) char-set) (only (srfi 27) make-random-source)
        (only (sicp) stream-pair? stream->list) (only (sicp pict) superpose)
        (only (srfi 64) test-runner-null))
(define makers (vector {" ".join(f"(lambda () {text})" for text in SAMPLES.values())}))
(define (shown . results)
  (write (map (lambda (x) (if (stream-pair? x) (stream->list x) x)) results)))
(define (irritants-of raiser)
  (lambda arguments (guard (error (#t (error-object-irritants error))) (apply raiser arguments))))
(define (changes-of setter)
  (lambda arguments (apply setter arguments) (car arguments)))
(define (outcome procedure . places)
  (define (call) (apply procedure (map (lambda (k) ((vector-ref makers k))) places)))
  (call/cc (lambda (return)
             (with-exception-handler
              (lambda (error) (return #f))
              (lambda () (with-output-to-string (lambda () (call-with-values call shown))))))))
"""
PLACES = {name: place for place, name in enumerate(SAMPLES)}


def required_arguments(words):
    choices = [
        next((kinds for names, kinds in REQUIRED.items() if re.fullmatch(names, word)), ["0", "1"])
        for word in words
    ]
    most = max(map(len, choices), default=1)
    return [tuple(kinds[choice % len(kinds)] for kinds in choices) for choice in range(most)]


def fault_in(scheme, procedure, words):
    """Say which argument is dropped, or that no call worked. Return None if all is well."""
    attempt = scheme["outcome"]

    @cache
    def outcome(call):
        with suppress(LimitExceeded):  # `unfold` may never be told to stop.
            return attempt(procedure, *map(PLACES.get, call))

    def longer(call):
        return ((*call, sample) for sample in SAMPLES)

    def working_calls(optional):
        shorter = working_calls(optional - 1) if optional > 1 else required_arguments(words)
        return filter(None, (next(filter(outcome, longer(call)), None) for call in shorter))

    def last_matters(call):
        return any(outcome(other) != outcome(call) for other in longer(call[:-1]))

    for optional in range(1, MOST_OPTIONAL + 1):
        if not any(working_calls(optional)):
            return "no call works" if optional == 1 else None
        if not any(map(last_matters, working_calls(optional))):
            return f"drops argument {len(words) + optional}"
    return None


@pytest.fixture(scope="module")
def scheme():
    scheme = Interpreter(stdout=io.StringIO(), limits=Limits(steps=3000))
    scheme.eval(SETUP)
    return scheme


def procedures_with_a_rest_parameter(scheme):
    """Yield each one's name, its value, and the names of its required parameters."""
    engine = scheme._engine
    for export in EXPORTS:
        unloaded = export.library.exports[export.name]
        if not isinstance(variable := unloaded.meaning(), BundledVariable):
            continue
        value = engine.perform(engine.state.store.cell, variable).value
        if isinstance(value, Primitive):
            # Without its authority, a built-in takes any arguments, only to refuse them.
            least, most = DECLARATIONS[value.name()].arity
        elif isinstance(value, Closure):
            least, most = value.arity()
        else:
            continue
        if most is None:
            procedure = engine.to_python(value)
            if export.name in ("error", "assert"):
                procedure = scheme["irritants-of"](procedure)
            elif export.name == "ref-set!":
                procedure = scheme["changes-of"](procedure)
            words = bundled_help(export.name, unloaded).usage[1:-1].split()[1:]
            yield str(export), procedure, [word for word in words if word[0] != "["][:least]


def test_no_procedure_drops_an_argument(scheme):
    found = procedures_with_a_rest_parameter(scheme)
    faults = {name: fault_in(scheme, procedure, words) for name, procedure, words in found}
    excused = {*IGNORED_ON_PURPOSE, *OUT_OF_REACH}
    assert {name: fault for name, fault in faults.items() if fault and name not in excused} == {}
    assert [name for name in excused if not faults[name]] == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("(lambda (string . rest) string)", "drops argument 2"),
        ("(lambda (string . rest) (if (pair? rest) (car rest) string))", "drops argument 3"),
        ("(lambda (string . rest) (cons string rest))", None),
        ("(lambda (string . rest) (car string))", "no call works"),
    ],
)
def test_a_dropped_argument_is_noticed(text, fault, scheme):
    assert fault_in(scheme, scheme.eval(text), ["string"]) == fault
