"""The Python API: names, host functions, errors and threads."""

import gc
import io
import pickle
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

from scheme70 import (
    Exit,
    Interpreter,
    Interrupted,
    LimitExceeded,
    Limits,
    ReadError,
    SchemeError,
    Symbol,
)
from tests.support import interpreter


@pytest.fixture
def scheme(mode):
    return interpreter(mode)


def test_globals_by_name(scheme):
    scheme["VAT"] = Fraction(1, 5)
    assert scheme.eval("(define total (* 10 vat)) Vat") == Fraction(1, 5)
    assert (scheme["Total"], scheme["map"](abs, [-1])) == (2, [1])
    assert ("total" in scheme, "absent" in scheme, "if" in scheme) == (True, False, False)
    with pytest.raises(KeyError):
        scheme["absent"]


def test_names_keep_their_case_when_asked():
    scheme = Interpreter(fold_case=False)
    scheme["Big"], scheme["big"] = 1, 2
    assert scheme.eval("(list Big big 'A)") == [1, 2, Symbol("A")]


def test_an_r7rs_programs_names_can_be_reached(scheme):
    scheme.eval("(import (scheme base)) (define MaxSize 3)")
    assert scheme["MaxSize"] == 3


def test_define(scheme):
    @scheme.define
    def unit_price(sku):
        return len(sku)

    @scheme.define(name="half")
    def _(n):
        return n / 2

    scheme.define(lambda *all: all, name="all")
    assert scheme.eval('(list (unit-price "A-7") (half 3) (all 1 2))') == [3, 1.5, (1, 2)]
    assert unit_price("A") == 1
    with pytest.raises(SchemeError, match="unit-price: expected 1 argument, got 0"):
        scheme.eval("(unit-price)")


def test_streams(capsys):
    out, err = io.StringIO(), io.StringIO()
    scheme = Interpreter(stdin=io.StringIO("(a) b"), stdout=out, stderr=err)
    scheme.eval(
        "(write (read)) (write (read) (current-error-port)) (close-port (current-output-port))"
    )
    assert (out.getvalue(), err.getvalue()) == ("(a)", "b")
    Interpreter().eval("(display (eof-object? (read)))")
    assert capsys.readouterr().out == "#t"


def test_load_needs_no_authority(tmp_path):
    (tmp_path / "rules.scm").write_text("(define a 1) (+ a 1)")
    assert Interpreter().load(tmp_path / "rules.scm") == 2
    with pytest.raises(SchemeError, match="no such file"):
        Interpreter().load(tmp_path / "absent.scm")


@pytest.mark.parametrize(
    "settings",
    [{"trap": "zero"}, {"limits": 5}, {"python": "no"}, {"files": "/no/such"}, {"encoding": "x"}],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises((TypeError, ValueError)):
        Interpreter(**settings)


def test_an_error_has_a_message_a_location_and_a_trace(scheme):
    text = "(define (inner x)\n  (+ 1 (car x)))\n(define (outer) (list (inner 5)))\n(outer)"
    with pytest.raises(SchemeError) as caught:
        scheme.eval(text, name="rules.scm")
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert error.message == "car: expected a pair, got 5"
        assert (error.location.file, error.location.line, error.location.column) == (
            "rules.scm",
            2,
            8,
        )
        assert [(each.procedure, each.location.line) for each in error.trace] == [
            ("inner", 2),
            ("outer", 3),
        ]
        assert str(error) == "rules.scm:2:8: car: expected a pair, got 5"
    assert scheme["inner"]([1]) == 2


@pytest.mark.parametrize(
    ("text", "kind", "details"),
    [
        ("(1", ReadError, {}),
        ("(if)", ReadError, {}),
        ('(error "bad" car \'(1))', SchemeError, {"message": "bad #<procedure car> (1)"}),
        ("(raise '(1 2))", SchemeError, {"irritants": ([1, 2],)}),
        ("(let loop () (loop))", LimitExceeded, {"limit": "steps"}),
        ("(guard (e (#t 0)) (exit 3))", Exit, {"status": 3}),
        ("(exit #f)", Exit, {"status": 1}),
        ("(emergency-exit)", Exit, {"status": 0}),
    ],
)
def test_kinds_of_error_and_that_they_pickle(text, kind, details):
    with pytest.raises(kind) as caught:
        Interpreter(limits=Limits(steps=10_000)).eval(text)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert type(copy) is type(caught.value)
    assert {name: getattr(copy, name) for name in details} == details


def test_exit_runs_after_thunks_which_cannot_stop_it(scheme):
    with pytest.raises(Exit):
        scheme.eval("""(define ran #f)
          (call/cc (lambda (k) (dynamic-wind list exit (lambda () (set! ran #t) (k 1)))))""")
    assert scheme["ran"] is True


def test_a_host_exception_is_a_condition(scheme):
    failure = KeyError("A-7")

    @scheme.define
    def look_up():
        raise failure

    assert (
        scheme.eval("(guard (e (#t (error-object-message e))) (look-up))")
        == "look-up: KeyError: 'A-7'"
    )
    with pytest.raises(SchemeError) as caught:
        scheme.eval("(guard (e ((string? e) e))\n (look-up))")
    assert caught.value.__cause__ is failure
    assert caught.value.location.line == 2


def test_a_host_may_raise_a_scheme_error(scheme):
    @scheme.define
    def refuse():
        raise SchemeError("no stock of", "A-7", [1])

    assert scheme.eval("(guard (e (#t (error-object-irritants e))) (refuse))") == ["A-7", [1]]


def test_calls_nest_both_ways(scheme):
    scheme["via"] = lambda f, *arguments: f(*arguments)
    assert scheme.eval("(define (f n) (if (= n 0) 0 (+ 1 (via f (- n 1))))) (f 30)") == 30
    assert scheme.eval("(guard (e (#t e)) (via raise 'mine))") == Symbol("mine")
    assert scheme.eval("(define p (make-parameter 1)) (parameterize ((p 2)) (via p))") == 2


def test_a_host_can_catch_a_callbacks_error(scheme):
    @scheme.define
    def attempt(thunk):
        try:
            return thunk()
        except SchemeError as error:
            return error.message

    assert scheme.eval("(guard (e (#t 0)) (attempt (lambda () (car 1))))").startswith("car:")


def test_a_host_function_has_room_however_deep_scheme_is(scheme):
    def descend(levels):
        return levels and descend(levels - 1)

    scheme["descend"] = descend
    assert scheme.eval("(define (f n) (if (= n 0) 0 (+ (descend 600) (f (- n 1))))) (f 900)") == 0


def test_a_continuation_escapes_through_a_host_function(scheme):
    events = []

    @scheme.define
    def protect(thunk):
        try:
            return thunk()
        except Exception:
            events.append("except")
        finally:
            events.append("finally")

    scheme["note"] = events.append
    jump = '(lambda () (dynamic-wind list (lambda () (k 5)) (lambda () (note "after"))))'
    assert scheme.eval(f"(+ 1 (call/cc (lambda (k) (protect (lambda () (protect {jump}))))))") == 6
    assert events == ["after", "finally", "finally"]
    scheme.eval("(define k #f) (protect (lambda () (call/cc (lambda (c) (set! k c)))))")
    with pytest.raises(SchemeError, match="cannot re-enter"):
        scheme.eval("(k 1)")


def test_a_continuation_escapes_through_another_interpreter(scheme):
    scheme["other"] = Interpreter().eval("(lambda (thunk) (dynamic-wind list thunk list) 'wrong)")
    assert scheme.eval("(+ 1 (call/cc (lambda (k) (other (lambda () (k 1))))))") == 2


def test_a_callback_may_enter_an_earlier_continuation(scheme):
    scheme["via"] = lambda thunk: thunk()
    scheme.eval("(define k #f) (+ 1 (call/cc (lambda (c) (set! k c) 0)))")
    assert scheme.eval("(lambda () (via (lambda () (k 5))))")() == 6


def test_a_keyboard_interrupt_leaves_no_dynamic_state(scheme):
    @scheme.define
    def press():
        raise KeyboardInterrupt

    scheme.eval("(define p (make-parameter 1)) (define (f) (parameterize ((p 2)) (press)))")
    with pytest.raises(KeyboardInterrupt):
        scheme["f"]()
    assert scheme["p"]() == 1


def test_interpreters_share_nothing():
    one, other = Interpreter(), Interpreter()
    one.eval("(define (car x) 0) (set! map 1) (define-syntax if (syntax-rules () ((_ . x) 2)))")
    assert other.eval("(if #t (map car '((1))))") == [1]


def test_a_dropped_interpreter_is_freed_with_its_symbols():
    scheme = interpreter("eager")
    scheme["f"] = len
    symbol = weakref.ref(scheme.eval("(define (g) 'only-here) (map f '(\"a\")) (g)"))
    engine = weakref.ref(scheme._engine)
    del scheme
    gc.collect()
    gc.collect()
    assert (engine(), symbol()) == (None, None)


def test_threads_take_turns_on_one_interpreter(scheme):
    scheme["via"] = lambda thunk: thunk()
    bump = scheme.eval("""(define n 0)
      (lambda (_) (let ((old n)) (via (lambda () (iota 300))) (set! n (+ old 1))))""")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(bump, range(200)))
    assert scheme["n"] == 200


def test_interpreters_run_in_separate_threads():
    def total(n):
        return Interpreter().eval(f"(fold + 0 (map square (iota {n})))")

    with ThreadPoolExecutor(4) as pool:
        sizes = range(2000, 2016)
        assert list(pool.map(total, sizes)) == [sum(i * i for i in range(n)) for n in sizes]


@pytest.mark.parametrize(
    "work",
    [
        "(let loop () (loop))",
        "(let loop () (guard (e (#t (loop))) (let spin () (spin))))",
        "(let tree ((n 99)) (if (> n 0) (+ (tree (- n 1)) (tree (- n 1))) 1))",
        "(letrec ((a (lambda () (b))) (b (lambda () (a)))) (a))",
        "(list-ref '#0=(1 . #0#) (expt 10 15))",
    ],
)
def test_interrupt(scheme, work):
    scheme["soon"] = threading.Timer(0.05, scheme.interrupt).start
    with pytest.raises(Interrupted):
        scheme.eval(f"(soon) {work}")
    assert scheme.eval("(length (iota 1000))") == 1000


def test_an_interrupt_with_nothing_running_is_forgotten(scheme):
    count = scheme.eval("(lambda (n) (length (iota n)))")
    scheme.interrupt()
    assert count(1000) == 1000


def test_a_failed_definition_loses_no_keyword(scheme):
    with pytest.raises(SchemeError):
        scheme.eval("(define when (car 1))")
    assert scheme.eval("(when 1 2)") == 2


def test_setting_a_name_leaves_its_other_case_alone(scheme):
    scheme.eval("(import (scheme base)) (define N 1) (define n 2)")
    scheme["N"] = 10
    assert (scheme["N"], scheme["n"]) == (10, 2)


def test_exit_passes_through_a_host_function(scheme):
    scheme["via"], scheme["ran"] = lambda thunk: thunk(), False
    with pytest.raises(Exit):
        scheme.eval(
            "(guard (e (#t 0)) (via (lambda () (dynamic-wind list exit (lambda () (car 1))))))"
        )
    with pytest.raises(Exit):
        scheme.eval(
            "(dynamic-wind list (lambda () (via emergency-exit)) (lambda () (set! ran #t)))"
        )
    assert scheme["ran"] is False


@pytest.mark.parametrize(
    "argument",
    [
        "(expt 10 5000)",
        "(fold (lambda (i x) (list x x)) 1 (iota 99))",
        "(fold (lambda (i x) (cons x x)) 1 (iota 99))",
    ],
)
def test_a_host_exception_may_hold_a_value_that_cannot_be_shown(argument):
    def refuse(value):
        raise ValueError(value)

    scheme = Interpreter()
    scheme.define(refuse)
    with pytest.raises(SchemeError, match="refuse: ValueError"):
        scheme.eval(f"(refuse {argument})")
