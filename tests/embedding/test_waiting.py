"""Tasks that wait for their host, limits for one call, and async functions' own context."""

import asyncio
import copy
import pickle
from contextvars import ContextVar

import pytest

from scheme70 import (
    Exit,
    Interpreter,
    Interrupted,
    LimitExceeded,
    Limits,
    SchemeError,
    Symbol,
    Wait,
)
from tests.support import interpreter

SPIN = "(define (spin n) (do ((i 0 (+ i 1))) ((= i n) n)))"


def approver(mode="default", **settings):
    scheme = interpreter(mode, **settings)
    scheme.define(lambda amount: Wait({"amount": amount}), name="approve")
    return scheme


def test_a_task_waits_until_it_is_answered(mode):
    task = approver(mode).start("(map (lambda (n) (if (approve n) 'paid 'refused)) '(5 6))")
    assert task.waiting is None
    for amount in 5, 6:
        assert (task.run(), task.run(steps=10), task.done) == (False, False, False)
        assert task.waiting.value == {"amount": amount}
        task.resume(amount == 5)
        assert task.waiting is None
    assert task.run() is True
    assert task.result == [Symbol("paid"), Symbol("refused")]
    with pytest.raises(SchemeError, match="not waiting"):
        task.resume()


def test_a_failure_is_a_condition_at_the_call(mode):
    snapshot = approver(mode, limits=Limits(steps=5000)).snapshot()
    caught = snapshot.fork().start("(guard (e (#t (error-object-message e))) (approve 1))")
    uncaught = snapshot.fork().start("(list (approve 1))")
    for task in caught, uncaught:
        task.run()
        task.fail(TimeoutError("late"))
    assert caught.run()
    assert caught.result == "approve: TimeoutError: late"
    with pytest.raises(SchemeError) as failure:
        uncaught.run()
    assert (failure.value.location.column, type(failure.value.__cause__)) == (7, TimeoutError)


@pytest.mark.parametrize("text", [" (approve 1)", "(define (f)\n (approve 1)) (list (f))"])
def test_a_failure_is_located_at_a_tail_call_too(text, mode):
    task = approver(mode).start(text)
    task.run()
    task.fail(TimeoutError("late"))
    with pytest.raises(SchemeError) as failure:
        task.run()
    assert failure.value.location[1:3] == (text.count("\n") + 1, 2)


def test_tasks_wait_side_by_side():
    scheme = approver()
    scheme.eval(
        "(define p (make-parameter 0)) (define (f n) (parameterize ((p n)) (+ (approve n) (p))))"
    )
    tasks = [scheme.start(scheme["f"], n) for n in range(3)]
    assert [task.run() for task in tasks] == [False] * 3
    assert scheme.eval("(p)") == 0
    for task in reversed(tasks):
        task.resume(10)
        task.run()
    assert [task.result for task in tasks] == [10, 11, 12]


@pytest.mark.parametrize(
    "run",
    [
        lambda scheme: scheme.eval("(approve 1)"),
        lambda scheme: scheme.eval("(lambda () (approve 1))")(),
        lambda scheme: asyncio.run(scheme.eval_async("(approve 1)")),
        lambda scheme: scheme.start("(via (lambda () (approve 1)))").run(),
    ],
)
def test_only_a_task_can_wait(run):
    scheme = approver()
    scheme["via"] = lambda thunk: thunk()
    with pytest.raises(SchemeError, match="approve returned a Wait outside a task"):
        run(scheme)


def test_a_waiting_task_can_be_interrupted():
    scheme = approver()
    task = scheme.start("(approve 1)")
    task.run()
    scheme.interrupt()
    task.resume()
    with pytest.raises(Interrupted):
        task.run()


def test_a_procedure_can_be_started():
    scheme = Interpreter()
    spin = scheme.eval(SPIN + " spin")
    task = scheme.start(spin, 5000)
    assert (task.run(steps=100), task.run(), task.result) == (False, True, 5000)
    assert asyncio.run(scheme.eval_async(spin, 20_000)) == 20_000
    with pytest.raises(SchemeError, match="expected 1 argument"):
        scheme.start(spin).run()
    with pytest.raises(ValueError, match="another interpreter"):
        Interpreter().start(spin, 1)
    with pytest.raises(TypeError):
        scheme.start("(spin 1)", 1)


@pytest.mark.parametrize("way", ["eval", "load", "start", "eval_async"])
@pytest.mark.parametrize(
    "limits", [Limits(steps=3000), Limits(allocation=100_000), Limits(depth=50)]
)
def test_limits_for_one_call_apply_to_code_that_ran_without(way, limits, mode, tmp_path):
    scheme, text = interpreter(mode), "(length (grow 9000))"
    scheme.eval("(define (grow n) (if (= n 0) '() (cons n (grow (- n 1)))))" + text)
    (tmp_path / "a.scm").write_text(text)
    with pytest.raises(LimitExceeded):
        result = getattr(scheme, way)(tmp_path / "a.scm" if way == "load" else text, limits=limits)
        result.run() if way == "start" else asyncio.run(result)
    assert scheme.eval(text) == 9000


def test_a_call_may_have_wider_limits_unless_it_is_nested():
    scheme = Interpreter(limits=Limits(steps=2000))
    assert scheme.eval(SPIN + "(spin 9000)", limits=Limits()) == 9000

    @scheme.define
    def attempt(text, steps):
        try:
            return scheme.eval(text, limits=Limits(steps=steps))
        except LimitExceeded:
            return False

    assert scheme.eval('(list (attempt "(spin 500)" 100) (attempt "(spin 500)" 900))') == [
        False,
        500,
    ]
    for text in '(attempt "(spin 9000)" 99999)', '(do () (#f) (attempt "(spin 500)" 100))':
        with pytest.raises(LimitExceeded, match="2,000"):
            scheme.eval(text)


def test_an_async_function_runs_in_its_callers_context():
    scheme, user, log = Interpreter(), ContextVar("user", default=None), []
    scheme["who"] = user.get

    @scheme.define
    async def log_in(name):
        await asyncio.sleep(0)
        user.set(name)

    @scheme.define
    async def hang():
        try:
            await asyncio.Event().wait()
        finally:
            await asyncio.sleep(0)
            log.append("cleaned")

    async def main():
        assert (await scheme.eval_async('(log-in "ada") (who)'), user.get()) == ("ada", "ada")
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(scheme.eval_async("(hang)"), 0.05)
        log.append("cancelled")
        with pytest.raises(LimitExceeded):
            await scheme.eval_async("(hang)", limits=Limits(seconds=0.1))
        log.append("stopped")

    asyncio.run(main())
    assert log == ["cleaned", "cancelled", "cleaned", "stopped"]


def test_copying_forks_and_pickling_is_refused():
    scheme = Interpreter()
    scheme["n"] = 1
    for twin in copy.copy(scheme), copy.deepcopy(scheme):
        assert (twin.eval("(set! n (+ n 1)) n"), scheme["n"]) == (2, 1)
    for each in scheme, scheme.start("1"), scheme.snapshot():
        with pytest.raises(TypeError, match="cannot pickle"):
            pickle.dumps(each)


def test_a_run_may_schedule_the_next_without_end():
    async def main():
        scheme, done, tasks = Interpreter(limits=Limits(steps=1000)), asyncio.Event(), []

        @scheme.define
        async def schedule(n):
            if n == 300:
                return done.set()
            tasks.append(asyncio.create_task(scheme.eval_async(f"(schedule {n + 1})")))
            tasks[-1].add_done_callback(lambda task: task.exception() and done.set())

        await scheme.eval_async("(schedule 0)")
        await done.wait()
        return len(await asyncio.gather(*tasks))

    assert asyncio.run(main()) == 300


@pytest.mark.parametrize("is_async", [True, False])
@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("(k 5)", 5),
        ("(raise 'oops)", Symbol("oops")),
        ("(exit 3)", Exit),
        ("(let loop () (loop))", LimitExceeded),
        ("(let down () (+ 1 (down)))", LimitExceeded),
        ("(stop) (let loop () (loop))", Interrupted),
    ],
)
def test_a_callback_may_run_in_a_task_group(body, expected, is_async):
    async def together(*thunks):
        async def child(thunk):
            thunk()

        async with asyncio.TaskGroup() as group:
            for thunk in thunks:
                group.create_task(child(thunk))

    scheme = Interpreter(limits=Limits(steps=50_000, depth=2000))
    scheme["stop"] = scheme.interrupt
    scheme["together"] = together if is_async else lambda *each: asyncio.run(together(*each))
    text = f"(call/cc (lambda (k) (guard (e (#t e)) (together list (lambda () {body})))))"

    def run():
        return asyncio.run(scheme.eval_async(text)) if is_async else scheme.eval(text)

    if isinstance(expected, type):
        with pytest.raises(expected):
            run()
    else:
        assert run() == expected


def test_another_event_loop_is_refused_at_once():
    with pytest.raises(SchemeError, match="needs a running asyncio event loop"):
        Interpreter().eval_async("1").send(None)


@pytest.mark.parametrize("way", ["await", "gather", "task"])
def test_a_continuation_escapes_from_a_nested_call_that_can_pause(way):
    scheme, log = Interpreter(), []

    async def awaited(procedure):
        call = scheme.eval_async(procedure)
        return await (call if way == "await" else asyncio.gather(call))

    scheme["note"] = log.append
    scheme["run"] = (lambda f: scheme.start(f).run()) if way == "task" else awaited
    text = """(note (call/cc (lambda (k)
                (dynamic-wind (lambda () (note "in"))
                              (lambda ()
                                (run (lambda () (note (call/cc (lambda (j) (j 4)))) (k 5))))
                              (lambda () (note "out"))))))"""
    asyncio.run(scheme.eval_async(text))
    assert log == ["in", 4, "out", 5]


def test_a_nested_async_call_sees_the_parameters_around_it():
    scheme = Interpreter()
    scheme["run"] = scheme.eval_async
    text = "(define p (make-parameter 0)) (parameterize ((p 1)) (run (lambda () (p))))"
    assert asyncio.run(scheme.eval_async(text)) == 1
