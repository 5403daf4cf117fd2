"""A task that is saved and restored does just what one that ran straight through does."""

import io
import json
import random
import subprocess
import sys
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scheme70 import Char, Interpreter, LimitExceeded, Limits, Pair, SchemeError, Symbol, Wait
from tests.support import ENVIRONMENT, ROOT
from tests.workflows import Host, take_turn

UNCALLED = {name: lambda *arguments: pytest.fail("it was called") for name in ("give", "fail")}


def snapshot_of(text, functions=(), **settings):
    scheme = Interpreter(**settings)
    scheme["ask"] = lambda *arguments: Wait(arguments[0] if arguments else None)
    for name, function in dict(functions).items():
        scheme[name] = function
    scheme.expose(Claim, writable=["amount"], methods=["approval"])
    scheme.eval(text)
    return scheme.snapshot()


@dataclass
class Claim:
    amount: int

    def approval(self, person):
        return Wait(person)


def waiting(snapshot, *arguments, **keywords):
    task = snapshot.start("f", *arguments, **keywords)
    assert not task.run()
    return task


def finished(task, answer=None):
    task.resume(answer)
    assert task.run()
    return task.result


def straight_through(seed):
    """Return how a workflow stood at its first wait, and how it stood at its end."""
    host = Host(seed)
    task, first = host.begin()
    while not task.done:
        host.answer(task)
    return first, host.state(task)


@pytest.mark.parametrize("seed", range(16))
def test_a_random_workflow_may_be_saved_at_every_wait(seed):
    state, expected = straight_through(seed)
    while isinstance(state[0], str):
        state = take_turn(seed, state)
    assert state == expected


@pytest.mark.parametrize("seed", [1, 2])
def test_a_random_workflow_may_cross_processes(seed):
    (state, expected), turns = straight_through(seed), 0
    while isinstance(state[0], str):
        if (turns := turns + 1) % 3:
            state = take_turn(seed, state)
            continue
        output = subprocess.check_output(
            [sys.executable, "-m", "tests.workflows", str(seed)],
            input=json.dumps(state).encode(),
            env={**ENVIRONMENT, "PYTHONHASHSEED": str(turns)},
        )
        state = json.loads(output)
    assert (state, turns > 3) == (expected, True)


def test_the_text_of_version_1_is_restored():
    text = (ROOT / "tests" / "stored" / "task-1.json").read_text(encoding="utf-8")
    prelude = (ROOT / "tests" / "stored" / "task-1.scm").read_text(encoding="utf-8")
    task = snapshot_of(prelude, UNCALLED).restore(text, find=lambda key: Claim(int(key)))
    assert task.waiting.value == {"who": "Zoë", "sum": Fraction(1, 3)}
    expected = (ROOT / "tests" / "stored" / "task-1.txt").read_text(encoding="utf-8")
    assert finished(task, 5) == expected.rstrip()


ATOMS = st.one_of(
    *(st.none(), st.booleans(), st.integers(), st.floats(), st.fractions(), st.complex_numbers()),
    *(st.text(), st.text().map(Symbol), st.characters().map(Char), st.binary()),
    st.sampled_from([7**600, Fraction(-(3**300), 2**500), "\ud800", -0.0]),
)
DATA = st.recursive(
    ATOMS,
    lambda parts: st.one_of(
        st.lists(parts, max_size=3),
        st.lists(parts, max_size=3).map(tuple),
        st.builds(Pair, parts, ATOMS),
        st.dictionaries(st.text(max_size=3) | st.tuples(st.integers()), parts, max_size=3),
    ),
    max_leaves=8,
)
ECHO = snapshot_of(
    """(define (f x) (let ((y (ask x))) (ask y)
                       (list (eq? x y) (written x) (written y))))
       (define (written x) (format #f "~w" x))"""
)


def echoed(value):
    """Return what a task makes of a value as an argument and an answer, with no saving and with."""
    results = []
    for trip in (lambda task: task), (lambda task: ECHO.restore(task.save().encode().decode())):
        task = trip(waiting(ECHO, value))
        task.resume(task.waiting.value)
        task.run()
        results.append(finished(trip(task)))
    return results


@given(DATA)
def test_plain_data_survive(value):
    straight, saved = echoed(value)
    assert straight == saved


def test_shared_circular_and_deep_data_survive():
    shared, ring, deep, chain = [1], [1], [], None
    ring += ring, {"ring": ring}
    for _ in range(3000):
        deep, chain = [deep], Pair(0, chain)
    for value in [shared, (shared, shared), Pair(0, shared)], ring, deep, chain, 7**6000:
        straight, saved = echoed(value)
        assert straight == saved


def test_a_waits_value_is_as_the_host_made_it():
    value = {"sum": Decimal("1.50"), "for": (Claim(3), None)}
    snapshot = snapshot_of("(define (f) (g))", {"g": lambda: Wait(value)}, none=False)
    text = waiting(snapshot).save(refer=lambda claim: str(claim.amount))
    assert repr(snapshot.restore(text, find=lambda key: Claim(int(key))).waiting.value) == repr(
        value
    )


def test_no_converter_runs_again():
    log = []
    snapshot = snapshot_of(
        """(define (f day)
             (list day (today 'x) (guard (e (#t (error-object-message e))) (bad)) (ask)))""",
        {"today": lambda _: date(2026, 1, 2), "bad": lambda: 1 / 0},
        convert={date: lambda day: log.append(day) or day.isoformat()},
        convert_back={Symbol: lambda symbol: log.append(symbol)},
        describe=lambda error: log.append(error) or "no",
    )
    task = snapshot.restore(waiting(snapshot, date(2026, 1, 1)).save())
    assert finished(task, 1) == ["2026-01-01", "2026-01-02", "bad: no", 1]
    assert len(log) == 4


def test_the_hosts_objects_need_refer_and_find():
    snapshot = snapshot_of("(define (f claim) (send claim 'approval \"ann\") (ref claim 'amount))")
    task = waiting(snapshot, Claim(5))
    with pytest.raises(SchemeError, match="object of class Claim"):
        task.save()
    text = task.save(refer=lambda claim: "claim 5")
    for find, complaint in (None, "needs the object 'claim 5'"), ({}.__getitem__, "KeyError"):
        with pytest.raises(SchemeError, match=complaint):
            snapshot.restore(text, find=find)
    assert finished(snapshot.restore(text, find=lambda key: Claim(6))) == 6


@pytest.mark.parametrize("test", ["eq?", "equal?", "(lambda (a b) (= (hash a) (hash b)))"])
@pytest.mark.parametrize("gives", ["boss", "new ones"])
def test_the_past_is_the_same_whatever_find_gives(test, gives):
    boss = Claim(1)
    text = f"""(define (f) (let* ((all (list boss (get-boss) (get) (get)))
                                  (same (map {test} all (cdr all))))
                             (for-each (lambda (each) (ref each 'amount)) all) (ask) same))"""
    snapshot = snapshot_of(text, {"get": lambda: Claim(1), "boss": boss, "get-boss": lambda: boss})
    task = waiting(snapshot)
    saved = task.save(refer=repr)
    restored = snapshot.restore(saved, find=lambda _: boss if gives == "boss" else Claim(1))
    assert finished(restored) == finished(task)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("(ref alice 'amount)", "(ref bob 'amount)"),
        ("(ask (ref claims 1))", "(ask (ref claims 2))"),
        ("((ref tools 'charge) 5)", "((ref tools 'refund) 5)"),
        ("(eval '(post) (environment '(app ledger)))", "(eval '(post) (environment '(app mail)))"),
    ],
)
def test_another_object_of_the_preludes_is_noticed(before, after):
    def snapshot(body, order):
        scheme = Interpreter()
        scheme.expose(Claim)
        scheme["ask"], scheme["alice"], scheme["bob"] = Wait, Claim(1), Claim(1)
        scheme["claims"] = {number: Claim(1) for number in [1, 2][::order]}
        scheme["tools"] = {name: lambda n: n for name in ["charge", "refund"][::order]}
        for library in ["app ledger", "app mail"][::order]:
            scheme.define(lambda: 1, name="post", library=library)
        if order < 0:
            scheme.eval("(define first (ref claims 1)) (define charge (ref tools 'charge))")
        scheme.eval(f"(define (f) {body} (ask))")
        return scheme.snapshot()

    text = waiting(snapshot(before, 1)).save()
    assert snapshot(before, -1).restore(text).waiting
    with pytest.raises(SchemeError, match="but now the task has"):
        snapshot(after, 1).restore(text)


def test_a_large_wait_is_not_charged_to_the_replay():
    rows = [{"n": n} for n in range(3000)]
    limits = Limits(steps=100, allocation=10_000)
    snapshot = snapshot_of("", {"f": lambda: Wait(rows)})
    assert snapshot.restore(waiting(snapshot).save(), limits=limits).waiting.value == rows


def test_its_usage_is_enough_for_a_task_and_a_callback_is_limited():
    text = """(define (f) (take (iota 900)) (rows) (ask))
              (define (g) (call-back (list (lambda () (let loop () (loop))))))"""
    functions = {"take": len, "rows": lambda: [{"n": n} for n in range(300)]}
    snapshot = snapshot_of(text, {**functions, "call-back": lambda procedures: procedures[0]()})
    steps = waiting(snapshot).usage.steps
    assert waiting(snapshot, limits=Limits(steps=steps + 11)).waiting
    for name in "f", "g":
        with pytest.raises(LimitExceeded):
            snapshot.start(name, limits=Limits(steps=steps - 1)).run()


def test_a_script_reads_nothing_of_another_tasks_journal():
    text = waiting(snapshot_of("(define (f x) (ask x))"), "secret").save()
    scheme = Interpreter(describe=lambda error: "no")
    scheme["restore"] = lambda: snapshot_of("(define (f x) (ask))").restore(text)
    assert scheme.eval("(guard (e (#t (error-object-message e))) (restore))") == "restore: no"


def test_what_the_prelude_has_needs_no_help():
    text = """(define-record-type job (job name) job? (name name))
              (define (f) (let ((j (job "a"))) (and (eq? j (same j)) (eq? car (same car))
                                                    (ref config 'amount) (eq? j (ask j)))))"""
    snapshot = snapshot_of(text, {"same": lambda x: x, "config": Claim(1)})
    task = snapshot.restore(waiting(snapshot).save())
    assert dict(task.waiting.value) == {"name": "a"}
    assert finished(task, task.waiting.value) is True


def test_clocks_input_and_the_environment_are_not_read_again(monkeypatch):
    text = """(import (rename (scheme time) (current-second now)) (sicp))
              (define (f) (let ((seen (list (now) (runtime) (real-time) (read-line) (read-char)
                                            (get-environment-variable "COLOUR"))))
                            (ask seen)
                            (list (>= (runtime) (cadr seen)) (read-line) (read-line))))"""
    monkeypatch.setenv("COLOUR", "red")
    task = waiting(snapshot_of(text, stdin=io.StringIO("one\ntwo\n"), process=True))
    monkeypatch.setenv("COLOUR", "blue")
    monkeypatch.setattr("time.perf_counter_ns", lambda: 0)
    again = snapshot_of(text, stdin=io.StringIO("three\n"), process=True).restore(task.save())
    assert again.waiting.value == task.waiting.value
    assert finished(again) == [True, "wo", "three"]


@pytest.mark.parametrize(
    ("deed", "complaint"),
    [
        ('(file-exists? "x")', "used files, by file-exists?"),
        ("(environment '(mine))", "used files"),
        ('(eval \'(include "part.scm"))', "used files"),
        ('(python-import "os")', r"\(scheme70 python\), by python-import"),
        ("(call-back square)", "procedure square called back"),
        ("(guard (e (#t 0)) (display 1 (current-error-port)))", "ValueError in a stream"),
        ("(hash claim)", "hashed an exposed object"),
    ],
)
def test_what_cannot_be_replayed_is_refused_and_the_task_goes_on(deed, complaint, tmp_path):
    (tmp_path / "mine.sld").write_text("(define-library (mine))")
    (tmp_path / "part.scm").write_text("1")
    (closed := io.StringIO()).close()
    snapshot = snapshot_of(
        f"(import (scheme70 python)) (hash claim) (define (f) {deed} (+ (ask) (ask)))",
        {"call-back": lambda procedure: procedure(2), "claim": Claim(1)},
        **{"files": tmp_path, "python": True, "library_path": tmp_path, "stderr": closed},
    )
    task = waiting(snapshot)
    with pytest.raises(SchemeError, match=complaint):
        task.save()
    task.resume(1)
    task.run()
    assert finished(task, 2) == 3


def test_only_a_waiting_task_of_a_snapshot_is_saved():
    snapshot = snapshot_of("(define (f) (ask)) (define n 1)")
    task = snapshot.start("f")
    steps = task.run, task.resume, task.run
    for step, complaint in zip(steps, ["not waiting", None, "not waiting"], strict=True):
        if complaint:
            with pytest.raises(SchemeError, match=complaint):
                task.save()
        step()
    with pytest.raises(SchemeError, match="has finished"):
        task.save()
    with pytest.raises(SchemeError, match=r"not from Snapshot\.start"):
        snapshot.fork().start("(ask)").save()
    for name, kind in ("g", KeyError), ("n", TypeError):
        with pytest.raises(kind):
            snapshot.start(name)


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("(pay 2) (ask)", r"call pay with \[1\], but now the task has call pay with \[2\]"),
        ("(pay 1.0) (ask)", r"now the task has call pay with \[1.0\]"),
        ("(guard (e (#t (ask))) (ask))", r"call pay with \[1\], but now the task has call ask"),
        ("(pay 1) (display 'a) (pay 1)", r"call ask with \[\], but now the task has call pay"),
        ("(pay 1) 'done", "call ask .* now the task has ended"),
        ("(car 1)", "ended with this: car: expected a pair"),
        ('(delete-file "kept")', "now the task has used files, by delete-file"),
    ],
)
def test_a_changed_prelude_is_noticed_and_nothing_is_done(body, complaint, tmp_path):
    paid, output = [], io.StringIO()
    (tmp_path / "kept").touch()
    text = waiting(snapshot_of("(define (f) (pay 1) (ask))", {"pay": paid.append})).save()
    changed = snapshot_of(f"(define (f) {body})", {"pay": paid.append}, files=tmp_path)
    with pytest.raises(SchemeError, match=complaint):
        changed.restore(text, stdout=output)
    assert (paid, output.getvalue(), (tmp_path / "kept").exists()) == ([1], "", True)


def test_a_later_step_may_be_mended():
    text = waiting(snapshot_of("(define (f) (ask 1) 'wrong)")).save()
    mended = snapshot_of("(define (g) (ask (- 2 1))) (define (f) (length (iota 9)) (g) 'right)")
    assert finished(mended.restore(text)) == Symbol("right")
    with pytest.raises(SchemeError, match="no procedure to start f"):
        snapshot_of("").restore(text)


def test_restoring_wins_no_steps_time_or_allocation():
    text = "(define (f) (do ((i 0 (+ i 1))) (#f) (ask (list i (make-string 99 #\\a) (rows)))))"
    snapshot = snapshot_of(text, {"rows": lambda: [{"a": 1}] * 9}, limits=Limits(steps=1500))
    histories = []
    for trip in (lambda task: task), (lambda task: snapshot.restore(task.save())):
        task, history = waiting(snapshot), []
        with pytest.raises(LimitExceeded):
            while True:
                before, task = task.usage, trip(task)
                assert task.usage == before
                history.append(before.steps)
                task.resume([1, 2, 3])
                task.run()
        histories.append(history)
    assert histories[0] == histories[1] != []
    with pytest.raises(LimitExceeded):
        snapshot.restore(waiting(snapshot).save(), limits=Limits(steps=20))


def test_a_text_that_is_not_a_saved_task_is_refused():
    text = waiting(ECHO, 1).save()
    for wrong, complaint in [
        ("", "not a saved task"),
        ('["scheme70 task"]', "not a saved task"),
        (text[:-5], "not JSON"),
        ("[" * 100_000 + text, "too deep"),
        (" " * 20_000_000 + text, "over 20,000,000 characters"),
        (text.replace('"version": 1', '"version": 2'), "newer scheme70, in version 2"),
        (text + "[]" * 1_000_000, "1,000,000 opening brackets"),
        (text.replace('"version": 1', '"version": true'), "damaged"),
        (text.replace('"waits"', '"gave"'), "damaged"),
        (text.replace('"gave": [1]', '"gave": [{"number": "#e1e999999999"}]'), "damaged"),
        (text.replace('"gave": [1]', '"gave": [' + "9" * 5000 + "]"), "damaged"),
    ]:
        with pytest.raises(SchemeError, match=complaint):
            ECHO.restore(wrong)


def test_a_journal_that_is_too_long_is_refused_before_it_is_written():
    text = "(define (f) (apply ask (make-list 100000 (make-string 1000000))))"
    with pytest.raises(SchemeError, match="needs over 20,000,000 characters"):
        waiting(snapshot_of(text)).save()


def test_no_damage_raises_anything_but_a_scheme_error():
    stored, chance = ROOT / "tests" / "stored", random.Random(0)
    snapshot = snapshot_of((stored / "task-1.scm").read_text(encoding="utf-8"), UNCALLED)
    others = [
        "\ud800",
        None,
        -1,
        1.5,
        "x",
        [],
        {},
        [[]],
        {"part": 9},
        {"own": 0},
        {"dotted": []},
        True,
    ]
    refused = 0
    for _ in range(300):
        saved = json.loads((stored / "task-1.json").read_text(encoding="utf-8"))
        places = [(saved, key) for key in saved]
        for holder, key in places:
            if isinstance(part := holder[key], dict | list):
                places += [
                    (part, k) for k in (part if isinstance(part, dict) else range(len(part)))
                ]
        holder, key = chance.choice(places)
        holder[key] = chance.choice(others)
        try:
            snapshot.restore(json.dumps(saved), find=lambda key: Claim(0))
        except SchemeError:
            refused += 1
    assert refused > 100


def test_the_example_finishes_its_claims_after_it_is_killed(tmp_path):
    command = [sys.executable, "-u", ROOT / "examples" / "workflow.py", tmp_path / "claims.db"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=ENVIRONMENT, text=True, **pipes) as first:
        print("claim laptop 900", "claim yacht 9000", "yes laptop", sep="\n", file=first.stdin)
        first.stdin.flush()
        assert [first.stdout.readline() for _ in range(3)][-1] == "laptop: waits for finance\n"
        first.kill()
    rest = subprocess.check_output(command, input=b"no yacht\nyes laptop\n", env=ENVIRONMENT)
    assert rest.decode().splitlines() == ["yacht: refused", "paying 900", "laptop: paid"]
