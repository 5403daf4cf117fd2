"""Every public procedure, given large arguments under small limits, is stopped or does little.

The procedures come from the reference page, so a new one is covered as soon as it is exported.
Nothing here is timed. Unpaid work shows in one of three ways:

- Work in Python shows in the number of lines executed.
- Work in C that makes something shows in the peak of memory.
- Work in C that only reads shows when the answer depends on the middle of a large argument.
"""

import gc
import io
import re
import sys
import tracemalloc
from contextlib import contextmanager, nullcontext
from itertools import product

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits, SchemeError
from scheme70.core.evaluator import continuations, machine
from scheme70.core.evaluator.primitives import DECLARATIONS
from scheme70.limits import Meter
from tests.builtins.exports import declare_every_built_in
from tests.support import ROOT

declare_every_built_in()

STEPS, ALLOCATION = 60, 20_000
MOST_LINES, MOST_BYTES = 20_000, 5 * ALLOCATION

#: Any copy of one of these is past MOST_BYTES, and any loop over one is past MOST_LINES. The two
#: versions of each, where `n` is 0 or 1, differ only in the middle.
LARGE = {
    "list": "(let ((items (make-list 15000 0))) (list-set! items 7500 n) items)",
    "chars": r"(make-list 15000 #\a)",
    "alist": "(make-list 15000 (list 0 0 0 0 0))",
    "strings": r"(make-list 30 (changed (make-string 5000 #\a)))",
    "nest": "(do ((i 0 (+ i 1)) (x n (list x))) ((= i 7500) x))",
    "vector": "(vector-append (make-vector 7500 0) (vector n) (make-vector 7500 0))",
    "char vector": r"(make-vector 150000 #\a)",
    "shared vector": "(make-vector 30 (make-bytevector 5000 n))",
    "string": r"(text #\a n)",
    "wide string": r"(text #\λ n)",
    "changed string": r"(changed (text #\a n))",
    "digits": r"(text #\7 n)",
    "words": r'(string-join (make-list 750 (string-join (make-list 100 "a"))))',
    "symbol": r"(string->symbol (text #\a 0))",
    "bytevector": r"(string->utf8 (text #\a n))",
    "count": "150000",
    "integer": "(- (expt 2 1200000) (* n (expt 2 600000)) 1)",
    "ratio": "(/ (- (expt 2 1200000) (* 2 n (expt 2 600000)) 1) 2)",
    "complex": "(make-rectangular 1 (- (expt 2 1200000) (* n (expt 2 600000)) 1))",
    "table": "(alist->hash-table (map list (iota 15000)))",
    "input": r"(open-input-string (text #\a n))",
    "binary input": "(open-input-bytevector (make-bytevector 150000))",
    "output": r"(let ((port (open-output-string))) (write-string (text #\a n) port) port)",
    "binary output": "(let ((port (open-output-bytevector)))"
    "  (write-bytevector (make-bytevector 150000) port) port)",
}
VARIES = re.compile(r"\bn\b")
SMALL = {
    "0": "0",
    "1": "1",
    "10": "10",
    "char": r"#\1",
    "short list": "(list 1)",
    "short alist": "(list (list 1))",
    "short string": '(string-copy "1")',
    "short vector": "(vector 1)",
    "short bytevector": "(bytevector 1)",
    "small table": "(make-hash-table)",
    "true": "(lambda any #t)",
    "false": "(lambda any #f)",
    "equal": "equal?",
    "source": "(make-random-source)",
    "environment": "(interaction-environment)",
}
PRELUDE = r"""
(import (srfi 1) (srfi 27))
(define (text char n)
  (let ((half (make-string 75000 char))) (string-append half (number->string n) half)))
(define (changed string) (string-set! string 0 #\a) string)
(define made (make-vector 200))
(define (attempt procedure . places)
  (define (summary . answers)
    (let ((answer (and (pair? answers) (car answers))))
      (if (exact-integer? answer) (and (< -1e30 answer 1e30) answer) (not answer))))
  (define (call) (apply procedure (map (lambda (k) (vector-ref made k)) places)))
  (call/cc (lambda (return)
             (with-exception-handler (lambda (error) (return "refused"))
                                     (lambda () (call-with-values call summary))))))
"""

LISTS = ("list", "chars", "alist", "strings")
STRINGS = ("string", "wide string", "changed string", "digits", "words")
VECTORS = ("vector", "char vector", "shared vector")
NUMBERS = ("count", "integer", "ratio", "complex")
SEQUENCES = ("list", "vector", "string", "changed string", "bytevector")
ANYTHING = ("list", "nest", "shared vector", "string", "symbol", "bytevector", "integer")
PORTS = ("input", "binary input", "output", "binary output")
#: These need not be made afresh when a procedure may have changed its arguments.
STAY_LARGE = {*NUMBERS, "symbol", "table"}
#: What is written in Scheme treats these as it does their plainer kin, so it is spared them.
VARIANTS = {"wide string", "digits", "words", "ratio", "complex"}
#: By a parameter's name: the ordinary arguments for it, and the large.
ARGUMENTS = {
    "list|lists|rows|others": (["short list"], LISTS),
    "pair": (["short list"], ["nest"]),
    "char": (["char"], ["string"]),
    "alist": (["short alist"], ["alist"]),
    "string|strings|prefix|suffix|pattern|template|filename": (["short string"], STRINGS),
    "vector|vectors": (["short vector"], VECTORS),
    "bytevector": (["short bytevector"], ["bytevector"]),
    "to|from|sequence": (["short vector", "short string", "short bytevector"], SEQUENCES),
    "[xyzqr][12s]?": (["1"], NUMBERS),
    "k|n|count|end|bound|limit|i|j|unit": (["1"], ["count", "integer"]),
    "start|at": (["0"], ["count"]),
    "radix": (["10"], ["integer"]),
    "separator|part|wanted": (["char"], ["string"]),
    "port": (PORTS, []),
    "table|other": (["small table", "table"], []),
    "source": (["source"], []),
    "environment": (["environment"], []),
    r"same\??": (["equal"], []),
    r"predicate|less\?|stop\?": (["true", "false"], []),
    "procedure|thunk|combine|producer|consumer|before|after|handler|converter|hash": (["true"], []),
}


def documented_procedures():
    """Yield each name on the reference page, with its library and the words of its usage."""
    library = None
    for line in (ROOT / "docs" / "reference.md").read_text("utf-8").splitlines():
        if line.startswith("## "):
            library = line[3:]
        elif (usage := re.match(r"- `\((.*?)\)`", line)) and "python" not in library:
            name, *words = usage.group(1).split()
            yield name, (library, words)


PROCEDURES = dict(documented_procedures())


def arguments_for(word):
    known = (kinds for names, kinds in ARGUMENTS.items() if re.fullmatch(names, word.strip("[]")))
    return next(known, (["1"], ANYTHING))


def calls_of(words):
    """Return lists of arguments in which each parameter, and then all that can, has each kind."""
    # Where any number of arguments may follow, the parameter counts as one more, optional one.
    words = re.sub(r"(\S+) \.\.\.", r"[\1] [\1]" if len(words) == 2 else r"[\1]", " ".join(words))
    words, calls = words.split(), {}
    least = sum(not word.startswith("[") for word in words)
    for count in sorted({least, min(least + 1, len(words)), len(words)}):
        choices = [arguments_for(word) for word in words[:count]]
        for choice in range(max((len(small) for small, _ in choices), default=1)):
            ordinary = [small[choice % len(small)] for small, _ in choices]
            calls[*ordinary] = None
            for position, (_, large) in enumerate(choices):
                for kind in large:
                    calls[*ordinary[:position], kind, *ordinary[position + 1 :]] = None
                    pairs = zip(ordinary, choices, strict=True)
                    calls[*(kind if kind in each else small for small, (_, each) in pairs)] = None
    return [call for call in calls if LARGE.keys() & call]


@contextmanager
def lines_executed():
    lines, tracer = [0], sys.gettrace()

    def count_line(frame, event, argument):
        lines[0] += 1
        return count_line

    sys.settrace(count_line)
    try:
        yield lines
    finally:
        sys.settrace(tracer)


@contextmanager
def peak_of_memory():
    peak = []
    tracemalloc.start()
    try:
        yield peak
        peak.append(tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()


class Bench:
    """An interpreter that holds the arguments, and whose limits change from call to call."""

    def __init__(self, folder):
        self.limits, self.places = Limits(steps=1), {}
        self.set_limits(None, None)
        self.scheme = Interpreter(
            limits=self.limits, compile=False, files=folder, stdout=io.StringIO()
        )
        self.scheme.eval(PRELUDE)
        self.attempt, self.stale = self.scheme["attempt"], set()

    def set_limits(self, steps, allocation):
        # The arguments must be made outside the small limits, and yet in the same interpreter.
        object.__setattr__(self.limits, "steps", steps or 10**15)
        object.__setattr__(self.limits, "allocation", allocation)

    def procedure(self, name):
        """Return the procedure with that name, or None if it is syntax."""
        self.set_limits(None, None)
        try:
            return self.scheme.eval(f"(eval '|{name}| (environment '{PROCEDURES[name][0]}))")
        except SchemeError:
            return None

    def place_of(self, kind, version):
        """Return where an argument is kept. Version 2 is a separate copy of version 0."""
        key = kind, version
        if key not in self.places or key in self.stale:
            place = self.places.setdefault(key, len(self.places))
            text = LARGE.get(kind) or SMALL[kind]
            self.set_limits(None, None)
            self.scheme.eval(f"(vector-set! made {place} (let ((n {version % 2})) {text}))")
            self.stale.discard(key)
        return self.places[key]

    def renew(self, kinds):
        self.stale.update(product(set(kinds) - STAY_LARGE, range(3)))

    def run(self, procedure, call, watch=nullcontext, steps=STEPS, allocation=None, version=0):
        """Return the call's answer or error, and what was seen by watching it."""
        first = next(position for position, kind in enumerate(call) if kind in LARGE)
        keys = [(kind, version if at == first else 2) for at, kind in enumerate(call)]
        places = [self.place_of(*key) for key in keys]
        self.set_limits(steps, allocation)
        with watch() as seen:
            try:
                outcome = self.attempt(procedure, *places)
            except SchemeError as error:
                outcome = error.with_traceback(None)
        self.renew([kind for kind in call if kind in PORTS])
        return outcome, seen

    def fault_in(self, name, procedure, call):
        outcome, [lines] = self.run(procedure, call, lines_executed)
        _, [peak] = self.run(procedure, call, peak_of_memory)
        if lines > MOST_LINES or peak > MOST_BYTES:
            return f"{lines} lines and {peak} bytes in {STEPS} steps"
        if isinstance(outcome, int) and any(VARIES.search(LARGE.get(kind, "")) for kind in call):
            other, _ = self.run(procedure, call, version=1)
            # An answer that differs even for a copy depends on identity, or on chance.
            if (
                isinstance(other, int)
                and other != outcome == self.run(procedure, call, version=2)[0]
            ):
                return f"read half of an argument in {STEPS} steps"
        # What is written in Scheme allocates only through what is written in Python.
        if isinstance(outcome, LimitExceeded) and name in DECLARATIONS:
            _, [peak] = self.run(procedure, call, peak_of_memory, 20_000, ALLOCATION)
            if peak > MOST_BYTES:
                return f"{peak} bytes under a limit of {ALLOCATION}"
        return None

    def faults(self, name):
        procedure, found = self.procedure(name), []
        calls = calls_of(PROCEDURES[name][1]) if procedure else []
        calls = [call for call in calls if name in DECLARATIONS or VARIANTS.isdisjoint(call)]
        for call in calls:
            # The first use of anything may load code, so a fault counts only if it comes again.
            if self.fault_in(name, procedure, call):
                self.renew(call)
                if fault := self.fault_in(name, procedure, call):
                    found.append(f"({name} {', '.join(call)}): {fault}")
        if name.endswith("!"):
            self.renew({kind for call in calls for kind in call})
        return found


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        # Tracing this function's outsized frame takes half a megabyte, which would hide the rest.
        patch.setattr(continuations, "_drive_with_room", continuations.drive_with_handlers)
        # So do the frames with which the stack is measured.
        patch.setattr(machine, "_probe", lambda wanted: 0)
        # The collector would spend a quarter of the time walking the large arguments.
        thresholds = gc.get_threshold()
        gc.set_threshold(200_000)
        yield Bench(tmp_path_factory.mktemp("files"))
        gc.set_threshold(*thresholds)


@pytest.mark.parametrize("library", dict.fromkeys(library for library, _ in PROCEDURES.values()))
def test_large_arguments_are_paid_for(library, bench):
    names = [name for name, (home, _) in PROCEDURES.items() if home == library]
    faults = [fault for name in names for fault in bench.faults(name)]
    assert not faults, "\n".join(faults)


def test_every_built_in_is_tried(bench):
    procedures = [name for name, declaration in DECLARATIONS.items() if not declaration.is_value]
    public = {name for name in procedures if not name.startswith(("%", "python-"))}
    assert not {name for name in public if name not in PROCEDURES or not bench.procedure(name)}


@pytest.mark.parametrize(
    ("charge", "name", "fault"),
    [
        ("spend", "length", "lines"),
        ("spend", "string=?", "read half"),
        ("spend", "=", "read half"),
        ("allocate", "bytevector-append", "bytes"),
        ("allocate", "vector->list", "under a limit"),
        ("borrow", "list->vector", "under a limit"),
    ],
)
def test_a_missing_charge_is_noticed(charge, name, fault, bench, monkeypatch):
    monkeypatch.setattr(Meter, charge, lambda meter, amount: None)
    assert any(fault in found for found in bench.faults(name))
