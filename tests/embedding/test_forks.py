"""A fork behaves as a new interpreter that loaded the same prelude, whatever others do."""

import gc
import io
import random
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits, SchemeError, Snapshot
from tests.random_programs import program
from tests.support import ENVIRONMENT, MODES, interpreter, written

#: Each kind of state: how a prelude makes it, how a script changes it, and how to look at it.
STATE = {
    "global": ("(define n 0)", "(set! n (+ n 1))", "n"),
    "closure": (
        "(define-values (tick peek)"
        " (let ((n 0)) (values (lambda () (set! n (+ n 1))) (lambda () n))))",
        "(tick)",
        "(peek)",
    ),
    "literal": (
        "(define (constant) '(0 1)) (define same (constant))",
        "(set-car! (constant) (+ 1 (car same)))",
        "(list (constant) (eq? same (constant)))",
    ),
    "literal that has not run": (
        "(define (unrun) (if #t (lambda () '#(0))))",
        "(let ((v ((unrun)))) (vector-set! v 0 (+ 1 (vector-ref v 0))))",
        "((unrun))",
    ),
    "literal in a macro": (
        '(define-syntax word (syntax-rules () ((_) "a")))',
        "(string-set! (word) 0 (integer->char (+ 1 (char->integer (string-ref (word) 0)))))",
        "(word)",
    ),
    "value given to eval": (
        "(define given (list 0)) (define get-given (eval `(lambda () ',given)))",
        "(set-car! given (+ 1 (car given)))",
        "(get-given)",
    ),
    "record": (
        "(define-record-type counter (make-counter n) counter? (n counter-n set-n!))"
        "(define r (make-counter 0))",
        "(set-n! r (+ 1 (counter-n r)))",
        "(list r (counter? r))",
    ),
    "promise": (
        "(define forced 0)"
        "(define (from n) (cons n (delay (begin (set! forced n) (from (+ n 1))))))"
        "(define head (from 1)) (define rest head)",
        "(set! rest (force (cdr rest)))",
        "(list forced (car rest))",
    ),
    "parameter": ("(define knob (make-parameter 0 abs))", "(knob (- -1 (knob)))", "(knob)"),
    "tables": (
        """(define keys (list (list 1) (vector 2) (string #\\a) car (lambda () 1) map (delay 1)))
           (define tables
             (list (make-hash-table eq?) (make-hash-table)
                   (make-hash-table (lambda (a b) (eq? a b)))
                   (make-hash-table (lambda (a b) (eq? a b)) hash-by-identity)))
           (define (each-entry f) (map (lambda (t) (map (lambda (k) (f t k)) keys)) tables))
           (each-entry (lambda (t k) (hash-table-set! t k 0)))
           (hash-table-set! (cadr tables) (cdddr keys) 'found)
           (define hashes (map hash keys))""",
        "(each-entry (lambda (t k) (hash-table-update! t k 1+)))",
        "(list (each-entry hash-table-ref) (equal? hashes (map hash keys))"
        " (hash-table-ref (cadr tables) (list-copy (cdddr keys))))",
    ),
    "library": (
        """(define-library (stock) (export level add!) (import (scheme base))
             (begin (define level 0) (define (add!) (set! level (+ level 1)))))
           (import (stock))""",
        "(add!)",
        "(list level (eval 'level (environment '(stock))))",
    ),
    "environment": (
        "(define room (scheme-report-environment 5)) (eval '(define x 0) room)",
        "(eval '(set! x (+ x 1)) room)",
        "(eval 'x room)",
    ),
    "random sources": (
        "(import (srfi 27)) (define roll (random-source-make-integers (make-random-source)))"
        "(random-source-pseudo-randomize! default-random-source 1 2) (define rolled (roll 99))",
        "(set! rolled (list (roll 10000) (random 10000)))",
        "rolled",
    ),
    "assumption": (
        "(define (rate) 1)"
        "(define (sum) (do ((i 0 (+ i 1)) (s 0 (+ s (rate)))) ((= i 400) s))) (sum)",
        "(define rate (let ((next (+ 1 (rate)))) (lambda () next)))",
        "(sum)",
    ),
    "built-in": (
        "(define (size) (abs -1))",
        "(set! abs (let ((n (size))) (lambda (x) (+ n 1))))",
        "(size)",
    ),
    "macro": (
        "(define-syntax version (syntax-rules () ((_) 0)))",
        "(eval `(define-syntax version (syntax-rules () ((_) ,(+ 1 (version))))))",
        "(version)",
    ),
    "ports": (
        '(define out (open-output-string)) (define in (open-input-string "abcdefghijklmnop"))'
        '(define bytes (open-input-bytevector (string->utf8 "0123456789abcdef"))) (read-u8 bytes)',
        "(write-char (read-char in) out) (write (read-u8 bytes) out)",
        "(get-output-string out)",
    ),
    "cycle": (
        "(define ring (list 0 (bytevector 0))) (set-cdr! (cdr ring) ring) (define half (cdr ring))",
        "(set-car! (cdr half) (+ 1 (car ring))) (bytevector-u8-set! (car half) 0 (car ring))",
        "ring",
    ),
    "continuation": (
        """(define again #f) (define laps '())
           (let ((n 0))
             (dynamic-wind list
                           (lambda () (map (lambda (x) (call/cc (lambda (k) (set! again k)))) '(1)))
                           (lambda () (set! n (+ n 1)) (set! laps (cons n laps)))))""",
        "(again 1)",
        "laps",
    ),
    "error": (
        '(define caught (guard (e (#t e)) (error "bad" (list 0))))',
        "(let ((box (car (error-object-irritants caught)))) (set-car! box (+ 1 (car box))))",
        "(error-object-irritants caught)",
    ),
}
PRELUDE = "\n".join(prelude for prelude, _, _ in STATE.values())


def loaded(text, mode="default", **settings):
    scheme = interpreter(mode, **settings)
    scheme.eval(text)
    return scheme


@pytest.mark.parametrize("kind", STATE)
def test_no_change_is_seen_by_another(kind, mode):
    prelude, change, look = STATE[kind]
    fresh, base = loaded(prelude, mode), loaded(prelude, mode)
    history = [written(fresh, text) for text in (look, change + look, change + look)]
    assert len(set(history)) == 3
    snapshot = base.snapshot()
    first, second = snapshot.fork(), snapshot.fork()
    assert written(base, change + change + look) == history[2]
    assert written(first, change + look) == history[1]
    grandchild, unused = first.snapshot().fork(), snapshot.fork().snapshot().fork()
    assert written(first, change + look) == history[2]
    assert [written(each, look) for each in (second, unused, grandchild)] == [
        history[0],
        *history[:2],
    ]
    assert written(grandchild, change + look) == history[2]


def outcome(scheme, texts):
    results = []
    for text in texts:
        try:
            results.append(written(scheme, text))
        except SchemeError as error:
            results.append((error.message, error.location))
    return results


def test_random_scripts_on_many_threads():
    def script(seed):
        chance = random.Random(seed)
        return [chance.choice(chance.choice(list(STATE.values()))[1:]) for _ in range(40)]

    base = loaded(PRELUDE)
    snapshot = base.snapshot()
    with ThreadPoolExecutor(6) as pool:
        meddling = pool.submit(outcome, base, script(-1))
        got = list(pool.map(lambda seed: outcome(snapshot.fork(), script(seed)), range(24)))
    assert meddling.result()
    assert got == [outcome(loaded(PRELUDE), script(seed)) for seed in range(24)]


@pytest.mark.parametrize("seed", range(24))
def test_a_random_program_may_be_forked_at_any_form(seed):
    lines, mode = program(seed).split("\n(do ((i 0 (1+ i)))"), MODES[seed % 4]
    cut = random.Random(seed).randrange(1, len(lines))
    prelude = "\n(do ((i 0 (1+ i)))".join(lines[:cut])
    rest = "\n(do ((i 0 (1+ i)))".join(["", *lines[cut:]])
    expected, *outputs = (io.StringIO() for _ in range(3))
    base = interpreter(mode, stdout=expected)
    outcome(base, [prelude])
    snapshot = base.snapshot()
    expected.truncate(expected.seek(0))
    result = outcome(base, [rest])
    for output in outputs:
        assert outcome(snapshot.fork(stdout=output), [rest]) == result
        assert output.getvalue() == expected.getvalue()


def test_a_fork_stops_at_the_same_step_as_its_original():
    base = loaded(PRELUDE, limits=Limits(steps=30_000))
    counts = []
    for scheme in base.snapshot().fork(), base:
        with pytest.raises(LimitExceeded):
            scheme.eval("(let loop () (set! n (+ n 1)) (sum) (each-entry hash-table-ref) (loop))")
        counts.append(scheme["n"])
    assert counts[0] == counts[1] > 5


def test_a_fork_has_its_own_settings(tmp_path):
    (tmp_path / "secret").write_text("7")
    prelude = """(import (scheme70 python))
                 (define opener open-input-file) (define saved (current-output-port))
                 (define (peek) (read (opener "secret"))) (peek)
                 (define (spin n) (if (> n 0) (spin (- n 1)) (/ 0.0 n))) (spin 999)
                 (define (reach) (python-import "os"))"""
    snapshot, output = loaded(prelude, files=tmp_path, python=True).snapshot(), io.StringIO()
    assert isinstance(snapshot, Snapshot)
    assert snapshot.fork().eval("(peek)") == 7
    for settings, text, complaint in [
        ({"files": False}, "(peek)", "not permitted"),
        ({"python": False}, "(reach)", "not permitted"),
        ({"limits": Limits(steps=500)}, "(spin 999)", "500 steps"),
        ({"trap": "nan"}, "(spin 999)", "trapped"),
    ]:
        with pytest.raises(SchemeError, match=complaint):
            snapshot.fork(**settings).eval(text)
    snapshot.fork(stdout=output).eval("(display 1) (display 2 saved)")
    assert output.getvalue() == "12"
    with pytest.raises(TypeError, match="colour"):
        snapshot.fork(colour=True)


def test_a_fork_may_have_more_authority(tmp_path):
    base = loaded('(define there? file-exists?) (define (look) (there? "x"))')
    assert base.snapshot().fork(files=tmp_path).eval("(look)") is False


def test_host_functions_and_handles_are_shared():
    base, log, handle = Interpreter(), [], object()
    note = log.append
    base["note"], base["handle"], base["get"] = note, handle, lambda: note
    fork = base.snapshot().fork()
    assert fork.eval("(let ((first (get))) (note handle) (eq? first note))") is True
    assert log == [handle]


def test_forks_draw_different_numbers_unless_they_are_seeded():
    draw = "(random (expt 2 80))"
    unseeded, seeded = loaded(draw).snapshot(), loaded(draw, seed=1).snapshot()
    assert unseeded.fork().eval(draw) != unseeded.fork().eval(draw)
    assert seeded.fork().eval(draw) == Interpreter(seed=1).eval(draw + draw)
    assert unseeded.fork(seed=2).eval(draw) == Interpreter(seed=2).eval(draw)


def test_what_cannot_be_copied_is_named(tmp_path):
    base = loaded('(define log (let ((p (open-output-file "log"))) (lambda () p)))', files=tmp_path)
    with pytest.raises(SchemeError, match='log holds the open file "log"'):
        base.snapshot()
    base.eval("(close-port (log))")
    assert base.snapshot().fork().eval("(output-port-open? (log))") is False


def test_deep_data_are_copied():
    text = """(define long (iota 50000)) (define k #f)
              (define deep (do ((i 0 (+ i 1)) (x '() (vector (lambda () x)))) ((= i 9000) x)))
              (define (down n)
                (if (= n 0) (call/cc (lambda (c) (set! k c) 0)) (+ 1 (down (- n 1)))))
              (define total (down 9000))"""
    fork = loaded(text).snapshot().fork()
    assert fork.eval("(k 1) (list (length long) total (vector? deep))") == [50000, 9001, True]


def test_a_snapshot_keeps_neither_its_original_nor_its_forks():
    base = loaded("(define (f) (map - '(1 2))) (f)")
    snapshot = base.snapshot()
    fork = snapshot.fork()
    assert fork.eval("(f)") == [-1, -2]
    engines = [weakref.ref(each._engine) for each in (base, fork)]
    del base, fork
    gc.collect()
    assert [each() for each in engines] == [None, None]


def test_the_standard_librarys_state_is_not_shared():
    first, second = Interpreter(), Interpreter()
    first.eval("(set! map 1) (current-output-port (open-output-string))")
    assert second.eval("(list (map - '(1)) (port? (current-output-port)))") == [[-1], True]
    assert first.snapshot().fork().eval("(get-output-string (current-output-port))") == ""


@pytest.mark.parametrize(("seed", "different"), [(None, 3), (1, 1)])
def test_child_processes_draw_different_numbers_unless_seeded(seed, different):
    program = f"""if True:
        import os, scheme70
        draw = scheme70.Interpreter(seed={seed}).eval("(lambda () (random (expt 2 80)))")
        draw()
        for _ in range(3):
            if not os.fork():
                print(draw(), flush=True)
                os._exit(0)
            os.wait()"""
    output = subprocess.check_output([sys.executable, "-c", program], env=ENVIRONMENT)
    assert len(set(output.split())) == different
