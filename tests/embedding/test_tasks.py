"""Scripts that run a little at a time, and under asyncio."""

import asyncio

import pytest

from scheme70 import Interpreter, Interrupted, LimitExceeded, Limits, SchemeError, Usage
from tests.support import interpreter

COUNT = "(define n 0) (let loop () (set! n (+ n 1)) (if (< n 5000) (loop) (list n)))"


def test_a_task_runs_about_as_many_steps_as_it_is_given(mode):
    scheme = interpreter(mode)
    task = scheme.start(COUNT)
    assert "n" not in scheme
    seen = []
    while not task.run(steps=1000):
        seen.append(scheme["n"])
    assert 900 < seen[1] - seen[0] <= 1000
    assert (task.result, task.done, task.run(steps=1)) == ([5000], True, True)


def test_a_task_pauses_in_code_that_was_compiled_before_it(mode):
    scheme = interpreter(mode)
    scheme.eval("(define (spin n) (if (= n 0) 'done (spin (- n 1)))) (spin 2000)")
    assert scheme.start("(spin -1)").run(steps=500) is False


def test_one_step_at_a_time_gets_there(mode):
    task = interpreter(mode).start("(guard (e (#t e)) (raise (apply + (map - (iota 300)))))")
    assert any(task.run(steps=1) for _ in range(5000))
    assert task.result == -44850


def test_tasks_keep_their_own_dynamic_state(mode):
    scheme = interpreter(mode)
    scheme.eval("(define p (make-parameter 0))")
    text = "(parameterize ((p {})) (do ((i 0 (+ i 1)) (sum 0 (+ sum (p)))) ((= i 500) sum)))"
    tasks = [scheme.start(text.format(n)) for n in (1, 2)]
    while not all([task.run(steps=50) for task in tasks]):  # noqa: C419  Each must get its turn.
        assert scheme.eval("(p)") == 0
    assert [task.result for task in tasks] == [500, 1000]


def test_limits_apply_to_the_whole_task():
    task = Interpreter(limits=Limits(steps=3000)).start(COUNT)
    with pytest.raises(SchemeError, match="not finished"):
        _ = task.result
    with pytest.raises(LimitExceeded):
        while not task.run(steps=100):
            pass
    with pytest.raises(LimitExceeded):
        _ = task.result


def test_async_functions_and_their_errors(mode):
    scheme = interpreter(mode)

    @scheme.define
    async def fetch(n):
        await asyncio.sleep(0)
        return [10 // n]

    total = "(apply + (map (lambda (n) (car (fetch n))) '(1 2 5)))"
    assert asyncio.run(scheme.eval_async(total)) == 17
    assert asyncio.run(scheme.eval_async("(guard (e (#t -1)) (fetch 0))")) == -1
    with pytest.raises(SchemeError) as caught:
        asyncio.run(scheme.eval_async("(list (fetch 0))"))
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert caught.value.location.column == 7
    with pytest.raises(SchemeError, match="fetch is async"):
        scheme.eval("(fetch 1)")


def test_the_event_loop_runs_beside_a_busy_script(mode):
    scheme = interpreter(mode)

    async def main():
        scheme["stop"] = False
        busy = asyncio.create_task(scheme.eval_async("(let loop () (or stop (loop)))"))
        for _ in range(5):
            await asyncio.sleep(0)
        await scheme.eval_async("(set! stop 7)")
        return await busy

    assert asyncio.run(main()) == 7


@pytest.mark.parametrize("text", ["(let loop () (loop))", "(guard (e (#t 0)) (wait))"])
def test_an_async_script_can_be_stopped_three_ways(text):
    async def run(stop, limits):
        scheme = Interpreter(limits=limits)
        scheme["wait"] = asyncio.Event().wait
        script = asyncio.create_task(scheme.eval_async(text))
        await asyncio.sleep(0.01)
        stop(scheme, script)
        try:
            await script
        finally:
            assert scheme.eval("1") == 1

    with pytest.raises(asyncio.CancelledError):
        asyncio.run(run(lambda scheme, script: script.cancel(), Limits()))
    with pytest.raises(Interrupted):
        asyncio.run(run(lambda scheme, script: scheme.interrupt(), Limits()))
    with pytest.raises(LimitExceeded):
        asyncio.run(run(lambda scheme, script: None, Limits(seconds=0.3)))


def test_an_interrupt_stops_a_task_only_once_it_has_begun():
    scheme = Interpreter()
    task = scheme.start(COUNT)
    scheme.interrupt()
    assert task.run(steps=500) is False
    scheme.interrupt()
    with pytest.raises(Interrupted):
        task.run(steps=500)


def test_an_async_functions_calls_are_nested():
    scheme, log = Interpreter(limits=Limits(steps=5000)), []
    scheme["log"] = log.append

    @scheme.define
    async def via(thunk):
        await asyncio.sleep(0)
        return thunk()

    @scheme.define
    async def run(text):
        return await scheme.eval_async(text)

    text = """(define p (make-parameter 1))
              (log (call/cc (lambda (k) (via (lambda () (k 10))))))
              (log (parameterize ((p 2)) (via p)))"""
    asyncio.run(scheme.eval_async(text))
    assert log == [10, 2]
    for text in (
        "(for-each via (make-list 9 (lambda () (iota 900))))",
        '(define (f) (run "(f)")) (f)',
    ):
        with pytest.raises(LimitExceeded):
            asyncio.run(scheme.eval_async(text))


@pytest.mark.parametrize("field", ["steps", "allocation"])
def test_usage_is_in_the_units_of_the_limits(field):
    text = "(do ((i 0 (+ i 1)) (x '() (cons (make-vector 9) x))) ((= i 5000) (length x)))"
    task = Interpreter().start(text)
    assert task.usage == Usage(0, 0, 0)
    task.run(steps=1000)
    early = task.usage
    task.run()
    assert all(0 < before < after for before, after in zip(early, task.usage, strict=True))
    used = getattr(task.usage, field)
    assert Interpreter(limits=Limits(**{field: used})).eval(text) == 5000
    with pytest.raises(LimitExceeded):
        Interpreter(limits=Limits(**{field: 0.9 * used})).eval(text)
