"""Each limit stops a runaway script and lets a modest one pass."""

import io
import resource
import sys
import traceback
import tracemalloc
from contextlib import suppress
from pathlib import Path

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits, SchemeError
from scheme70.core.evaluator.primitives import DECLARATIONS
from scheme70.core.loading.bundled import public_libraries
from tests.support import interpreter

GRAPH = "(fold (lambda (i x) (cons x x)) '() (iota 100))"
SPIN = "(let spin () (spin))"
#: These use more and more time.
ENDLESS = {
    "tight loop": SPIN,
    "mutual recursion": "(define (a) (b)) (define (b) (a)) (a)",
    "in a handler": f"(with-exception-handler (lambda (e) {SPIN}) (lambda () (car 1)))",
    "caught and retried": f"(let retry () (guard (e (#t (retry))) {SPIN}))",
    "in a before thunk": f"(dynamic-wind (lambda () {SPIN}) list list)",
    "in an after thunk": f"(dynamic-wind list (lambda () (raise 1)) (lambda () {SPIN}))",
    "after the limit": f"(dynamic-wind list (lambda () {SPIN}) (lambda () {SPIN}))",
    "after exit": f"(dynamic-wind list exit (lambda () {SPIN}))",
    "continuations": "((call/cc call/cc) (call/cc call/cc))",
    "apply": "(let ((x (list apply #f))) (set-car! (cdr x) x) (apply apply x))",
    "rationalize": "(rationalize (/ (expt 3 100000) (expt 2 158000)) 0)",
    "promises": "(define (more) (delay-force (more))) (force (more))",
    "hash function": f"(hash-table-set! (make-hash-table = (lambda (k) {SPIN})) 1 1)",
    "swallowed by the host": f"(let retry () (swallow (lambda () {SPIN})) (retry))",
}
#: These use more and more memory too.
GROWING = {
    "eval": "(define code '(eval code)) (eval code)",
    "macro": "(define-syntax m (syntax-rules () ((_ x ...) (m x ... x ...)))) (m 1)",
    "macro tree": "(define-syntax m (syntax-rules () ((_ ()) 1) ((_ (x . y)) (+ (m y) (m y)))))"
    f"(m ({'1 ' * 60}))",
    "code graph": "(eval (fold (lambda (i x) (list '+ x x)) 1 (iota 100)))",
    "squaring": "(let loop ((n 3)) (loop (* n n)))",
    "squaring ratios": "(let loop ((n 3/7)) (loop (+ 1 (* n n))))",
    "doubling numbers": "(let loop ((n 1) (all '())) (loop (+ n n) (cons n all)))",
    "one literal": "#e1e9999999",
    "one literal beside a huge zero": "#e1e9999999+0e99999999i",
    "one expt": "(expt 7 20000000)",
    "strings": '(let loop ((s "ab")) (loop (string-append s s)))',
    "lists": "(let loop ((x '(1))) (loop (append x x)))",
    "vectors": "(let loop ((x #(1))) (loop (vector-append x x)))",
    "one vector": "(make-vector 200000000)",
    "pairs": "(let loop ((x '())) (loop (cons 1 x)))",
    "closures": "(let loop ((f list)) (loop (lambda () (f))))",
    "table": "(define t (make-hash-table)) (do ((i 0 (+ i 1))) (#f) (hash-table-set! t i i))",
    "symbols": "(do ((i 0 (+ i 1))) (#f) (string->symbol (number->string i)))",
    "error messages": "(define s (string->symbol (make-string 50000)))"
    "(let loop ((all '())) (loop (cons (guard (e (#t e)) (eval s)) all)))",
    "recursion": "(let deeper () (+ 1 (deeper)))",
    "output": '(let loop () (display "0123456789") (loop))',
    "printing a graph": f"(write {GRAPH})",
    "printing to a string": f"(display {GRAPH} (open-output-string))",
    "returning every tail": "(let loop ((x (iota 3000)) (all '())) "
    "(if (null? x) all (loop (cdr x) (cons x all))))",
}
LIMITS = {"steps": 50_000, "seconds": 0.1, "allocation": 300_000}


@pytest.fixture(autouse=True)
def memory_cap():
    """Make a test that runs away fail, and not take the machine with it."""
    if sys.platform != "linux":
        yield
        return
    before = resource.getrlimit(resource.RLIMIT_AS)
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + 2**30, before[1]))
    yield
    resource.setrlimit(resource.RLIMIT_AS, before)


def swallow(thunk):
    try:
        return thunk()
    except SchemeError:
        return None


def check_stops(text, limit, mode):
    scheme = interpreter(
        mode, limits=Limits(**{limit: LIMITS[limit]}, depth=None), stdout=io.StringIO()
    )
    scheme["swallow"], scheme["kept"] = swallow, 1
    with pytest.raises(LimitExceeded) as caught:
        scheme.eval(text)
    assert caught.value.limit == limit
    assert scheme.eval("(+ kept 1)") == 2


@pytest.mark.parametrize("mode", ["walker", "default"])
@pytest.mark.parametrize("limit", ["steps", "seconds"])
@pytest.mark.parametrize("name", ENDLESS)
def test_endless_scripts_stop(name, limit, mode):
    check_stops(ENDLESS[name], limit, mode)


@pytest.mark.parametrize("mode", ["walker", "default"])
@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize("name", GROWING)
def test_growing_scripts_stop(name, limit, mode):
    check_stops(GROWING[name], limit, mode)


@pytest.mark.parametrize(
    ("limits", "template", "fits", "exceeds"),
    [
        (Limits(steps=10_000), "(do ((i 0 (+ i 1))) ((= i n)))", 9_900, 10_100),
        (Limits(allocation=10**6), "(make-bytevector n)", 990_000, 1_010_000),
        (Limits(allocation=10**6), "(make-list n)", 19_000, 22_000),
        (Limits(depth=1000), "(let f ((n n)) (if (= n 0) 0 (+ 1 (f (- n 1)))))", 990, 1010),
        (Limits(depth=10), "(let f ((n n)) (if (= n 0) 0 (+ 1 (f (- n 1)))))", 9, 13),
    ],
)
def test_both_sides_of_a_limit_afresh_for_each_call(limits, template, fits, exceeds, mode):
    procedure = interpreter(mode, limits=limits).eval(f"(lambda (n) {template} 1)")
    for _ in range(3):
        assert procedure(fits) == 1
        with pytest.raises(LimitExceeded):
            procedure(exceeds)


@pytest.mark.parametrize(
    "text",
    [
        "(expt 2 20000000)",
        "(expt -8 6000001)",
        "(expt 1/2 20000000)",
        "(* (expt 2 9000000) (- (expt 2 9000000) 1))",
        "(square (expt 2 9000000))",
        "(quotient (- (expt 2 20000000) 1) (expt 2 9000000))",
        "(/ (expt 2 20000000) (expt 2 9000000))",
        "(/ (expt 2 9000000) (expt 2 20000000))",
        "(gcd (expt 2 9000000) (+ (expt 2 9000000) 1))",
        "(sqrt (expt 2 9000000))",
        "(log (expt 2 9000000))",
        "(atan (/ (expt 2 2000000) 3))",
        "(floor (+ (expt 2 9000000) 1/3))",
        "(numerator (- (/ (expt 2 9000000) 3)))",
        "(apply + (make-list 20000 1234567/7654321))",
        "(apply gcd (make-list 20000 (expt 6 100)))",
        "(number->string (expt 2 9000000) 16)",
        r"(string->number (make-string 1000000 #\f) 16)",
        r'(string->number (string-append "0." (make-string 1000000 #\7)))',
        '(let ((s (make-string 1000000))) (do ((i 0 (+ i 1))) ((= i 999)) (string-prefix? "a" s)))',
        "(let ((s (make-string 1000000)))"
        ' (do ((i 0 (+ i 1))) ((= i 999)) (string-contains s " " i)))',
    ],
)
def test_cheap_work_on_large_data_is_allowed(text):
    assert Interpreter(limits=Limits(steps=3_000_000)).eval(f"(begin {text} #t)") is True


@pytest.mark.parametrize(
    "text",
    [
        r"(string->number (make-string 3000000 #\7))",
        '(string->number "#e1e0000000000000000000009999999")',
        "(number->string (- (expt 2 20000000) 1))",
        "(expt 3 12000000)",
        "(square (- (expt 2 10000000) 1))",
        "(gcd (- (expt 2 2000000) 1) (+ (expt 3 400000) (expt 2 1999000)))",
    ],
)
def test_long_work_that_would_end_late_is_refused_before_it_begins(text, monkeypatch):
    # The clock stands still, so only foresight can stop these.
    monkeypatch.setattr("scheme70.limits.monotonic", lambda: 0.0)
    monkeypatch.setattr("scheme70.numerics.cost.seconds_per_step", lambda: 1e-7)
    with pytest.raises(LimitExceeded, match="seconds"):
        Interpreter(limits=Limits(seconds=1)).eval(text)


def test_long_work_that_ends_in_time_is_not_refused(monkeypatch):
    monkeypatch.setattr("scheme70.limits.monotonic", lambda: 0.0)
    assert Interpreter(limits=Limits(seconds=1)).eval("(even? (expt 2 20000000))") is True


@pytest.mark.parametrize(
    "text",
    [
        "(read (open-input-string (make-string n #\\a)))",
        "(read (open-input-string (make-string n #\\()))",
        '(read (open-input-string (string-append "|" (make-string n #\\\\) "|")))',
        "(write (string->symbol (make-string n #\\a)))",
        "(write (make-string (* 3 n) #\\x10FFFF))",
        "(write (make-bytevector (* 3 n) 200))",
        "(write (make-list (quotient n 16) 1))",
        "(write-simple '#0=(#0#))",
        "(write-simple '#0=(1 . #0#))",
        "(environment `(prefix (scheme base) ,(string->symbol (make-string n #\\a))))",
        "(eval (string->symbol (make-string n #\\a)))",
        "(hash (make-vector 1000 (make-bytevector n)))",
        "(raise (make-vector 1000 (make-string n)))",
        "(define-macro (m) '(list (m) (m))) (m)",
        "(let ((s (make-string 40 #\\x1F600)) (port (open-output-string)))"
        "  (do () (#f) (write-string s port)))",
        pytest.param("'" + "a" * 250_000, id="a long word"),
        pytest.param(";\n" * 250_000, id="many comments"),
    ],
)
def test_memory_stays_near_the_limit(text):
    limit = 1_000_000
    scheme = Interpreter(stdout=io.StringIO(), limits=Limits(allocation=limit, steps=50_000))
    scheme["n"] = limit // 4
    tracemalloc.start()
    try:
        with suppress(SchemeError):
            scheme.eval(text)
        assert tracemalloc.get_traced_memory()[1] < 5 * limit
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("limits", [Limits(), Limits(steps=10**40)], ids=["unlimited", "limited"])
@pytest.mark.parametrize(
    "call",
    [
        *("(make-vector n)", "(make-string n)", "(make-bytevector n)", "(make-list n)", "(iota n)"),
        *('(string-pad "a" n)', "(list-tabulate n -)", "(arithmetic-shift 1 n)", "(expt 2 n)"),
    ],
)
def test_what_no_machine_could_hold_is_refused(call, limits):
    for size in 10**12, 10**30:
        with pytest.raises(SchemeError, match="too large"):
            Interpreter(limits=limits).eval(f"(let ((n {size})) {call})")


@pytest.mark.parametrize(
    ("same", "key"),
    [("=", "(/ i 2.0)"), ("char=?", "(integer->char i)"), ("symbol=?", "(gensym)")],
)
def test_a_table_with_a_built_in_equivalence_takes_a_few_steps_a_key(same, key):
    text = f"""(do ((table (make-hash-table {same})) (i 0 (+ i 1)))
                   ((= i 2000) (hash-table-size table))
                 (hash-table-set! table {key} i))"""
    assert Interpreter(limits=Limits(steps=40_000)).eval(text) == 2000


def test_a_lent_procedure_runs_under_its_owners_limits():
    owner, borrower = Interpreter(limits=Limits(steps=5000)), Interpreter()
    borrower["spin"] = owner.eval(f"(lambda () {SPIN})")
    with pytest.raises(SchemeError, match="limit of 5,000 steps"):
        borrower.eval("(spin)")


def test_a_callback_gets_no_outsized_frame_of_its_own():
    def outsized_frames():
        return sum(frame.f_code.co_stacksize > 10_000 for frame, _ in traceback.walk_stack(None))

    scheme = Interpreter()
    scheme["via"], scheme["frames"] = lambda thunk: thunk(), outsized_frames
    assert scheme.eval("(list (frames) (via (lambda () (via frames))))") == [1, 1]


def test_a_graph_is_compared_hashed_and_returned_without_unfolding():
    scheme = Interpreter(limits=Limits(steps=100_000))
    assert scheme.eval(f"(and (equal? {GRAPH} {GRAPH}) (= (hash {GRAPH}) (hash {GRAPH})))") is True
    graph = scheme.eval("(fold (lambda (i x) (list x x)) '() (iota 100))")
    assert graph[0] is graph[1]
    with pytest.raises(SchemeError) as caught:
        scheme.eval(f"(vector-ref {GRAPH} 0)")
    assert len(caught.value.message) < 200


def test_endless_nesting_through_the_host(mode):
    scheme = interpreter(mode)
    scheme["via"] = lambda thunk: thunk()
    with pytest.raises(LimitExceeded) as caught:
        scheme.eval("(define (f) (guard (e (#t (f))) (via f))) (f)")
    assert caught.value.limit == "depth"
    assert scheme.eval("(via (lambda () 1))") == 1


def test_circular_lists_given_to_every_list_procedure():
    scheme = Interpreter(limits=Limits(steps=5000))
    scheme.eval("(import (srfi 1) (srfi 95)) (define (no . any) #f)")
    libraries = {each.name: each.exports for each in public_libraries()}
    names = {*libraries["srfi", "1"], *libraries["srfi", "95"], *libraries["scheme70", "everyday"]}
    names |= {name for name in DECLARATIONS if "list" in name and name[0] != "%"} | {"apply"}
    ring, ended = "(circular-list '(1) '(2))", 0
    for name in sorted(names):
        for arguments in "{0}", "no {0}", "{0} {0}", "{0} no", "no 0 {0}", "no {0} {0}":
            try:
                scheme.eval(f"({name} {arguments.format(ring)}) 0")
            except SchemeError:
                ended += 1
    assert ended > len(names)


TAIL_POSITIONS = [
    "(if #t {} 0)",
    "(cond (#f 0) (else {}))",
    "(cond (n => (lambda (n) {})))",
    "(case 1 ((1) {}))",
    "(and 1 (or #f {}))",
    "(when #t (unless #f {}))",
    "(let () (let* () (letrec () (begin 0 {}))))",
    "(let-syntax () (letrec-syntax () {}))",
    "(do () (#t {}))",
    "(let-values (((a) 1)) {})",
    "((case-lambda ((a) {})) 1)",
    "(apply (lambda () {}) '())",
    "(call/cc (lambda (k) {}))",
    "(call-with-values values (lambda () {}))",
    "(eval `(let ((n ,n)) {}) (interaction-environment))",
    "(guard (e (#t {})) (raise 1))",
]


@pytest.mark.parametrize("position", TAIL_POSITIONS)
def test_a_tail_call_needs_no_depth(position, mode):
    scheme = interpreter(mode, limits=Limits(depth=30))
    turn = position.format("(again (- n 1))")
    scheme.eval(f"(define (loop n) (if (= n 0) 0 {turn})) (define (again n) (loop n))")
    assert scheme.eval("(loop 300)") == 0


@pytest.mark.parametrize("call", ["(any loop (list (- n 1)))", "(every loop (list (- n 1)))"])
def test_tail_calls_through_the_library_leave_no_frames_behind(call, mode):
    # Frames that were left would not stop the loop, but the recursion after it would have no room.
    scheme = interpreter(mode, limits=Limits(depth=1000))
    scheme.eval("(define (count n) (if (= n 0) 0 (+ 1 (count (- n 1)))))")
    scheme.eval(f"(define (loop n) (if (= n 0) (count 500) {call}))")
    assert scheme.eval("(loop 5000)") == 500


@pytest.mark.parametrize("mode", ["walker", "default"])
@pytest.mark.parametrize(
    "text",
    [
        "(define (f n) (if (= n 0) (delay (blocks)) (delay-force (f (- n 1))))) (force (f {}))",
        "(define (from n) (cons n (delay (from (+ n 1)))))"
        "(define (ref s n) (if (= n 0) (blocks) (ref (force (cdr s)) (- n 1))))"
        "(values (ref (from 0) {}))",
    ],
    ids=["delay-force", "stream"],
)
def test_a_lazy_loop_keeps_nothing(text, mode):
    scheme = interpreter(mode)
    scheme["blocks"] = sys.getallocatedblocks
    before = scheme.eval(text.format(1000))
    assert scheme.eval(text.format(120_000)) - before < 20_000


def test_recursion_a_million_deep_and_without_end():
    scheme = Interpreter()
    assert scheme.eval("(define (f n) (if (= n 0) 0 (+ 1 (f (- n 1))))) (f 1000000)") == 10**6
    with pytest.raises(LimitExceeded, match="recursion is too deep") as caught:
        scheme.eval("(f -1)")
    assert caught.value.trace[0].repeats > 2_000_000


def test_data_nested_a_hundred_thousand_deep():
    text, output = "(" * 100_000 + ")" * 100_000, io.StringIO()
    scheme = Interpreter(stdout=output)
    scheme.eval(f"(define a '{text}) (write a)")
    assert output.getvalue() == text
    assert scheme.eval("(equal? a (fold (lambda (i x) (list x)) '() (iota 99999)))") is True


def test_code_nests_deeply_but_not_without_end():
    assert Interpreter().eval("(+ 1 " * 10_000 + "0" + ")" * 10_000) == 10_000
    with pytest.raises(SchemeError, match="nested too deeply"):
        Interpreter().eval("(- " * 61_000 + "0" + ")" * 61_000)


def test_scopes_nest_only_so_deeply(monkeypatch):
    monkeypatch.setattr("scheme70.core.expander.scopes._MAX_DEPTH", 100)
    assert Interpreter().eval("(let () " * 100 + "1" + ")" * 100) == 1
    with pytest.raises(SchemeError, match="nested too deeply"):
        Interpreter().eval("(let () " * 101 + "1" + ")" * 101)


def test_a_list_written_as_nested_pairs_costs_in_proportion_to_its_length():
    text = "(+ . " + "(1 . " * 5000 + "()" + ")" * 5001
    assert Interpreter(limits=Limits(allocation=5_000_000)).eval(text) == 5000


def test_a_chain_of_local_macros_is_expanded_once():
    text = f"""(define-syntax chain
                 (syntax-rules () ((_ ()) 'end) ((_ (x)) (let-syntax () (chain x)))))
               ((lambda () (chain {"(" * 300}{")" * 300})))"""
    assert str(Interpreter(limits=Limits(steps=100_000)).eval(text)) == "end"


def test_dead_cycles_do_not_keep_long_vectors():
    scheme, peaks = Interpreter(), []
    scheme["measure"] = lambda: peaks.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.start()
    try:
        scheme.eval("""(do ((i 0 (+ i 1))) ((= i 40))
                         (let ((v (make-vector 1000000))) (vector-set! v 0 v) (measure)))""")
    finally:
        tracemalloc.stop()
    assert max(peaks) < 100_000_000
