"""`Snapshot.call` means exactly a call in a new fork, however often it reuses one."""

import asyncio
import gc
import io
import random
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from scheme70 import Exit, Interpreter, LimitExceeded, Limits, SchemeError
from scheme70.core.evaluator.primitives import DECLARATIONS
from scheme70.embedding.reuse import ReusableFork
from tests.builtins.exports import declare_every_built_in
from tests.embedding.test_forks import STATE, loaded
from tests.random_programs import program
from tests.support import MODES

SHOW = (
    "(define (show x) (let ((port (open-output-string))) (write x port) (get-output-string port)))"
)


@pytest.fixture
def forks_made(monkeypatch):
    made, fork_of = [], ReusableFork.fork_of
    monkeypatch.setattr(ReusableFork, "fork_of", lambda frozen: made.append(1) or fork_of(frozen))
    return made


def outcome(function, *arguments, **keywords):
    try:
        return function(*arguments, **keywords)
    except SchemeError as error:
        return type(error), error.message, error.location


def agree(snapshot, name, *arguments, **keywords):
    """Return the outcome of a call, having checked that a new fork gives the same."""
    outputs = io.StringIO(), io.StringIO()
    got = outcome(snapshot.call, name, *arguments, stdout=outputs[0], **keywords)
    assert got == outcome(snapshot.fork(stdout=outputs[1], **keywords)[name], *arguments)
    assert outputs[0].getvalue() == outputs[1].getvalue()
    return got


def at_top_level(form):
    return f"(eval '{form})" if form.startswith(("(define", "(version")) else form


def requests(kinds):
    """For each kind of state, a procedure that changes it so many times, and then looks."""
    return SHOW + "".join(
        f"""{prelude}
            (define (request-{number} count ending)
              (do ((i 0 (+ i 1))) ((= i count)) {at_top_level(change)})
              (case ending ((1) (error "failed")) ((2) (let loop () (loop))) ((3) (exit)))
              (show {at_top_level(look)}))"""
        for number, (prelude, change, look) in enumerate(map(STATE.get, kinds))
    )


@pytest.mark.parametrize("kind", STATE)
def test_no_call_sees_anothers_change(kind, mode):
    snapshot = loaded(requests([kind]), mode).snapshot()
    first = agree(snapshot, "request-0", 0, 0)
    for count, ending in (1, 0), (1, 1), (1, 2), (1, 3):
        assert agree(snapshot, "request-0", count, ending, limits=Limits(steps=9000)) != first
        assert snapshot.call("request-0", 0, 0) == first


def test_random_requests_on_many_threads():
    snapshot = loaded(requests(STATE), limits=Limits(steps=50_000)).snapshot()
    chance = random.Random(0)
    calls = [
        (f"request-{chance.randrange(len(STATE))}", chance.choice([0, 0, 1]), chance.randrange(2))
        for _ in range(300)
    ]
    expected = {call: outcome(snapshot.fork()[call[0]], *call[1:]) for call in set(calls)}
    with ThreadPoolExecutor(6) as pool:
        got = list(pool.map(lambda call: outcome(snapshot.call, *call), calls))
    assert got == [expected[call] for call in calls]


@pytest.mark.parametrize("seed", range(4))
def test_the_forms_of_a_random_program_may_be_called_in_any_order(seed, mode):
    prelude, start, rest = program(4 * seed + MODES.index(mode)).partition("\n(do ((i 0 (1+ i)))")
    forms = (start + rest).strip().splitlines()
    parts = "".join(f"(define (part-{n}) {at_top_level(form)} 0)" for n, form in enumerate(forms))
    snapshot = loaded(prelude + parts, mode).snapshot()
    for number in random.Random(seed).choices(range(len(forms)), k=8):
        agree(snapshot, f"part-{number}")


#: For each mutator: an object `x`, and a call that changes it.
MUTATIONS = {
    "set-car!": ("(list 1 2)", "(set-car! x 0)"),
    "set-cdr!": ("(list 1 2)", "(set-cdr! x 0)"),
    "list-set!": ("(list 1 2)", "(list-set! (cons 0 x) 2 0)"),
    "vector-set!": ("(vector 1 2)", "(vector-set! x 0 0)"),
    "vector-fill!": ("(make-vector 2000 1)", "(vector-fill! x 0)"),
    "vector-copy!": ("(vector 1 2)", "(vector-copy! x 0 #(0))"),
    "string-set!": ("(let ((s (string #\\a))) (string-set! s 0 #\\b) s)", "(string-set! x 0 #\\c)"),
    "string-fill!": ("(string #\\a)", "(string-fill! x #\\c)"),
    "string-copy!": ("(string #\\a)", '(string-copy! x 0 "c")'),
    "bytevector-u8-set!": ("(bytevector 1)", "(bytevector-u8-set! x 0 0)"),
    "bytevector-copy!": ("(bytevector 1)", "(bytevector-copy! x 0 #u8(0))"),
    "read-bytevector!": ("(bytevector 1)", "(read-bytevector! x (open-input-bytevector #u8(0)))"),
    "hash-table-set!": ("(table 40)", "(hash-table-set! x 'new 0)"),
    "hash-table-delete!": ("(table 40)", "(hash-table-delete! x 1)"),
    "hash-table-update!": ("(table 40)", "(hash-table-update! x 1 list)"),
    "ref-set!": ("(list (vector 1))", "(ref-set! (list x) 0 0 0 0)"),
    "a record's modifier": ("(box 1)", "(set-item! x 0)"),
    "%set-promise-state!": ("(delay-force (delay (random 1000000)))", "(force x)"),
    "random-source-state-set!": (
        "(make-random-source)",
        "(random-source-state-set! x (make-vector 625 1))",
    ),
    "random-source-randomize!": ("(make-random-source)", "(random-source-randomize! x)"),
    "random-source-pseudo-randomize!": (
        "(make-random-source)",
        "(random-source-pseudo-randomize! x 1 2)",
    ),
}


def test_every_mutator_is_tried():
    declare_every_built_in()
    # What (scheme70 python) changes is the host's, which forks share.
    mutators = {name for name, each in DECLARATIONS.items() if each.is_mutator and not each.needs}
    assert len(mutators) > 15
    assert mutators - MUTATIONS.keys() == set()


@pytest.mark.parametrize("name", MUTATIONS)
@pytest.mark.parametrize("how", ["(change! x)", "(apply change! (list x))"])
def test_every_mutator_is_noticed_also_in_compiled_code(name, how, mode):
    make, change = MUTATIONS[name]
    text = f"""(import (srfi 27) (srfi 69) (scheme70 host)) {SHOW}
        (define-record-type item (box item) box? (item item set-item!))
        (define (table n) (alist->hash-table (map (lambda (i) (cons i i)) (iota n))))
        (define (make) {make})
        (define (change! x) {change})
        (define x (make))
        (define (look) (show (cond ((hash-table? x) (hash-table->alist x))
                                   ((promise? x) (random 9) (force x))
                                   ((random-source? x) (random-source-state-ref x))
                                   (else x))))
        (define (change-own) (change! (make)) 0)
        (define (change-inherited) {how} (look))"""
    snapshot = loaded(text, mode, seed=1).snapshot()
    first = snapshot.fork()["look"]()
    for _ in range(3):
        snapshot.call("change-own")
    assert snapshot.call("change-inherited") != first
    assert snapshot.call("look") == first


def test_the_standard_librarys_own_state_is_not_kept():
    text = """(import (srfi 64))
              (define (begun?) (let ((was (test-runner? (test-runner-current))))
                                 (test-runner-current (test-runner-null))
                                 was))"""
    snapshot = loaded(text).snapshot()
    assert [snapshot.call("begun?") for _ in range(3)] == [False] * 3


@pytest.mark.parametrize(
    "body",
    [
        '(fresh-line) (display "a")',
        '(display "a") (close-port (current-output-port))',
        '(display "a") (current-output-port (open-output-string))',
        "(begin0 (input-port-open? (current-input-port)) (close-port (current-input-port)))",
        "(list (hash-by-identity (list 1)) (hash-by-identity kept) (hash-by-identity car))",
        "(list (random 1000000) (random 1000000))",
        "(begin0 (guard (e (#t 0)) (eval 'late)) (eval '(define late 1)))",
    ],
)
def test_nothing_else_is_left_behind(body):
    text = f"""(define-syntax begin0 (syntax-rules () ((_ a b) (let ((x a)) b x))))
               (define kept (list 1)) (define (f) {body} )"""
    snapshot = loaded(text, seed=7).snapshot()
    assert len({str(agree(snapshot, "f")) for _ in range(3)}) == 1


def test_unseeded_calls_draw_different_numbers():
    snapshot = loaded("(define (f) (random (expt 2 80)))").snapshot()
    assert len({snapshot.call("f") for _ in range(5)}) == 5


def test_input_that_one_call_took_is_not_given_to_the_next():
    snapshot = loaded("(define (f) (read))", stdin=io.StringIO("1 2\n3 4\n")).snapshot()
    assert [snapshot.call("f"), snapshot.call("f")] == [1, 3]


COUNTER = """(define n 0) (define (tick) (set! n (+ n 1)) n)
             (define-record-type point (point x) point? (x x))
             (define (leak how) (tick)
               (case how ((0) tick) ((1) (point tick)) ((2) (keep tick)) ((3) (error "" tick))))"""


@pytest.mark.parametrize("how", range(4))
def test_what_escapes_goes_on_working_and_stays_isolated(how):
    scheme, kept = Interpreter(), []
    scheme["keep"] = kept.append
    scheme.eval(COUNTER)
    snapshot = scheme.snapshot()

    def escape():
        try:
            result = snapshot.call("leak", how)
        except SchemeError as error:
            return error.irritants[0]
        return kept.pop() if how == 2 else result["x"] if how == 1 else result

    first, second = escape(), escape()
    assert [first(), snapshot.call("tick"), first(), second()] == [2, 1, 3, 2]
    del first, second
    gc.collect()
    assert [snapshot.call("tick") for _ in range(3)] == [1, 1, 1]


def test_an_error_that_the_host_raises_again_carries_nothing_over():
    scheme, errors = Interpreter(), []

    @scheme.define
    def again():
        raise errors[0]

    scheme.eval("(define (f) (raise '(secret))) (define (g) (guard (e (#t (pair? e))) (again)))")
    snapshot = scheme.snapshot()
    with pytest.raises(SchemeError) as caught:
        snapshot.call("f")
    errors.append(caught.value)
    assert snapshot.call("g") is False


def test_ordinary_calls_share_one_fork(forks_made):
    text = f"""{COUNTER} (define rows (list->vector (map list (iota 5000))))
               (define (own i) (let ((x (list 0))) (set-car! x (vector-ref rows i)) (display "") x))
               (define (make) (point 1))"""
    snapshot = loaded(text).snapshot()
    for index in range(0, 5000):
        assert snapshot.call("own", index) == [[index]]
    assert snapshot.call("tick", limits=Limits(steps=5)) == 1
    assert outcome(snapshot.call, "own", -1)[0] is SchemeError
    assert dict(snapshot.call("make")) == {"x": 1}
    assert snapshot.call("tick") == 1
    assert len(forks_made) == 1
    assert len(snapshot._pool._forks[0].state.store.copier.copies) < 1000


def test_a_change_to_a_row_is_noticed_after_rows_were_forgotten():
    text = """(define rows (list->vector (map list (iota 1000))))
              (define (get i) (car (vector-ref rows i)))
              (define (put) (set-car! (vector-ref rows 0) 9))"""
    snapshot = loaded(text).snapshot()
    assert [snapshot.call("get", index) for index in range(1000)] == list(range(1000))
    snapshot.call("put")
    assert snapshot.call("get", 0) == 0


def test_a_call_stops_at_the_same_step_new_or_reused():
    text = """(define table (alist->hash-table (map (lambda (i) (cons (list i) i)) (iota 99))))
              (define (f)
                (do ((i 0 (+ i 1))) (#f) (display (hash-table-ref/default table (list i) 0))))"""
    snapshot = loaded(text).snapshot()
    for steps in 500, 5000, 20_000, 500, 5000:
        assert agree(snapshot, "f", limits=Limits(steps=steps))[0] is LimitExceeded


def test_limits_are_for_the_one_call_and_for_what_it_returns():
    text = "(define (spin n) (if (> n 0) (spin (- n 1)) spin))"
    snapshot = loaded(text, limits=Limits(steps=10_000)).snapshot()
    with pytest.raises(LimitExceeded, match="100 steps"):
        snapshot.call("spin", 0, limits=Limits(steps=100))(5000)
    assert snapshot.call("spin", 50_000, limits=Limits())
    with pytest.raises(LimitExceeded, match="10,000 steps"):
        snapshot.call("spin", 50_000)


def test_an_interrupt_or_a_cancellation_leaves_nothing():
    scheme = Interpreter()

    @scheme.define
    def stop():
        raise KeyboardInterrupt

    scheme["sleep"] = asyncio.sleep
    scheme.eval(f"{COUNTER} (define (f) (tick) (stop)) (define (g s) (tick) (sleep s) (tick))")
    snapshot = scheme.snapshot()

    async def main():
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(snapshot.call_async("g", 9), 0.01)
        return await asyncio.gather(*(snapshot.call_async("g", 0) for _ in range(40)))

    with pytest.raises(KeyboardInterrupt):
        snapshot.call("f")
    assert asyncio.run(main()) == [2] * 40
    assert snapshot.call("tick") == 1
    assert len(snapshot._pool._forks) <= 16


def test_mistakes_are_those_of_a_fork():
    scheme = loaded("(define n 1) (define (Square x) (* x x)) (define (leave) (exit 3))")
    scheme["length-of"] = len
    snapshot = scheme.snapshot()
    assert (snapshot.call("SQUARE", 3), snapshot.call("length-of", "ab")) == (9, 2)
    assert "expected 1 argument" in agree(snapshot, "square")[1]
    assert agree(snapshot, "leave")[0] is Exit
    for kind, name, keywords in [
        (KeyError, "absent", {}),
        (TypeError, "n", {}),
        (TypeError, 1, {}),
        (TypeError, "leave", {"limits": 5}),
        (TypeError, "leave", {"stdout": "file"}),
    ]:
        with pytest.raises(kind):
            snapshot.call(name, **keywords)
        with pytest.raises(kind):
            asyncio.run(snapshot.call_async(name, **keywords))


def test_what_is_kept_is_freed():
    snapshot = loaded("(define last #f) (define (f x) (set! last x) (display 1))").snapshot()
    given, output = type("Order", (), {})(), io.StringIO()
    snapshot.call("f", given, stdout=output)
    references = list(map(weakref.ref, (given, output, snapshot._pool._forks[0])))
    del given, output
    assert [each() for each in references[:2]] == [None, None]
    del snapshot
    gc.collect()
    assert references[2]() is None


def test_a_host_function_has_its_name_whatever_has_been_linked():
    scheme = Interpreter()
    scheme["size"], scheme["get"] = len, lambda: len
    scheme.eval(f"{SHOW} (define (use) size) (define (probe) (show (get)))")
    snapshot = scheme.snapshot()
    assert [snapshot.call(name) for name in ("probe", "use", "probe")][::2] == [
        scheme["probe"]()
    ] * 2
