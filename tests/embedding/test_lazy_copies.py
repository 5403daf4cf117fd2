"""A fork copies a large table or vector a row at a time, and no program can tell."""

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits
from tests.embedding.test_forks import loaded, outcome

PRELUDE = """(import (srfi 69) (scheme70 host))
    (define rows (list->vector (map list (iota 60))))
    (define numbers (make-vector 2000 7))
    (define seventh (vector-ref rows 7))
    (vector-set! rows 8 seventh) (vector-set! rows 9 rows)
    (define (table key . how)
      (let ((t (apply make-hash-table how)))
        (do ((i 10 (+ i 1))) ((= i 60) t) (hash-table-set! t (key i) (vector-ref rows i)))))
    (define (row i) (vector-ref rows i))
    (define vectors (vector-map vector rows))
    (define tables
      (list (cons number->string (table number->string))
            (cons list (table list))
            (cons row (table row eq?))
            (let ((key (lambda (i) (vector-ref vectors i)))) (cons key (table key eqv?)))
            (let ((key (lambda (i) (list (delay 1) i)))) (cons key (table key)))
            (let ((key (lambda (i) (if (= i 20) car i)))) (cons key (table key eq?)))
            (cons - (table - (lambda (a b) (= a b))))
            (cons - (table - (lambda (a b) (= a b)) (lambda (a) (modulo a 3))))))
    (define (each f) (map (lambda (entry) (f (cdr entry) (car entry))) tables))"""
BRIEF = "car: expected a pair, got ..."
USES = [
    "(list (eq? seventh (row 7)) (eq? seventh (row 8)) (eq? rows (row 9)) (vector-length rows))",
    "(begin (set-car! seventh 'x) (vector-set! rows 0 'y) (list (row 8) (row 0) (row 1)))",
    "(list (vector? rows) (equal? numbers (make-vector 2000 7)) (equal? (vector-copy rows) rows))",
    "(list (vector->list rows 5 9) (eq? seventh (vector-ref (vector-copy rows 7 8) 0)))",
    "(list (length (member (make-vector 2000 7) (list 1 numbers))) (hash numbers))",
    "(assoc numbers (list (cons (make-vector 2000 7) 1)))",
    "(vector-length (vector-append numbers rows))",
    "(begin (vector-copy! rows 1 rows 0 5) (vector-fill! numbers 1 5) (list rows (ref numbers 6)))",
    "(begin (do ((i 0 (+ i 1))) ((= i 999)) (vector-set! numbers i i)) (ref numbers 998))",
    "(do ((i 0 (+ i 1)) (sum 0 (+ sum (vector-ref numbers i)))) ((= i 2000) sum))",
    "(list (vector-length (eval numbers)) (apply + (vector->list numbers)))",
    "(vector-ref rows 60)",
    "(vector-set! rows 60 0)",
    "(begin (ref-set! rows 3 'z) (list (ref rows 3) (ref rows 4 0)))",
    "(each (lambda (t key) (eq? (row 20) (hash-table-ref/default t (key 20) #f))))",
    "(each (lambda (t key) (list (hash-table-exists? t (key 3)) (hash-table-size t))))",
    "(each (lambda (t key) (hash-table-set! t (key 3) 0) (hash-table-set! t (key 20) 1)"
    " (list (hash-table-size t) (hash-table-ref/default t (key 3) #f))))",
    "(each (lambda (t key) (hash-table-delete! t (key 30)) (hash-table-size t)))",
    "(each (lambda (t key) (hash-table-values (hash-table-copy t))))",
]


@pytest.fixture(scope="module")
def snapshot():
    return loaded(PRELUDE).snapshot()


@pytest.mark.parametrize("first", range(len(USES)))
def test_any_use_gives_what_the_original_would(snapshot, first):
    texts = USES[first:] + USES[:first] + USES[-5:]
    fork, expected = snapshot.fork(), outcome(loaded(PRELUDE), texts)
    assert outcome(fork, texts[:1]) == expected[:1]
    assert fork.check("(define-macro (m) (vector-length rows)) (m) (car (row 1))") == []
    assert outcome(fork.snapshot().fork(), texts[1:]) == expected[1:]
    assert outcome(snapshot.fork(), texts) == expected


def test_compiled_code_takes_an_inherited_vector(mode):
    text = "(define (f v) (vector-set! v 1 (vector-length v)) (vector->list v 0 2))"
    fork = loaded(PRELUDE + text, mode).snapshot().fork()
    assert fork.eval("(map f (list (vector 1 2) (vector 1 2) numbers numbers))")[1:3] == [
        [1, 2],
        [7, 2000],
    ]
    assert fork["numbers"][:3] == (7, 2000, 7)


def test_a_row_costs_only_that_row():
    scheme = Interpreter()
    scheme["table"] = {f"k{n}": {"price": n} for n in range(5000)}
    scheme["vector"] = tuple([n] for n in range(5000))
    fork = scheme.snapshot().fork(limits=Limits(allocation=20_000))
    assert fork.eval('(list (ref table "k77" "price") (vector-ref vector 78))') == [77, [78]]
    assert len(fork._engine.state.store.copier.copies) < 50


def test_copying_is_charged_and_can_be_tried_again():
    snapshot = loaded("(define long (iota 30000)) (define tail (cdr long))").snapshot()
    fork = snapshot.fork(limits=Limits(steps=1000))
    for limits in Limits(allocation=100_000), Limits(seconds=0):
        with pytest.raises(LimitExceeded):
            fork.eval("(car long)", limits=limits)
        assert len(fork._engine.state.store.copier.copies) < 50
    assert fork.eval("(list (car long) (eq? tail (cdr long)))") == [0, True]


def test_compiling_does_not_charge_for_a_branch_that_never_runs():
    text = "(define long (iota 30000)) (define (g) long) (define (f x) (if x (car (g)) 1))"
    snapshot = loaded(text, limits=Limits()).snapshot()
    small = Limits(allocation=100_000)
    assert {snapshot.call("f", False, limits=small) for _ in range(400)} == {1}


def test_many_names_are_not_copied():
    scheme = Interpreter()
    for number in range(600):
        scheme[f"n{number}"] = number
    snapshot = scheme.snapshot()
    fork = snapshot.fork()
    fork["extra"] = 1
    assert len(fork._engine.state.store.main.definitions.maps[0]) == 1
    del fork["n1"]
    fork.eval("(define-syntax n2 (syntax-rules () ((_) 'macro)))")
    for each in fork, fork.snapshot().fork():
        assert (len(each.names()), "n1" in each, each.eval("(n2)").name) == (600, False, "macro")
    assert snapshot.fork().eval("(+ n1 n2)") == 3


@pytest.mark.parametrize("name", ["table", "vector", "holder"])
def test_an_errors_report_copies_little(name):
    scheme = Interpreter()
    scheme["table"] = {n: [n] for n in range(20_000)}
    scheme["vector"] = tuple([n] for n in range(20_000))
    scheme["holder"] = (0,) * 2000 + (list(range(20_000)),)
    scheme.eval("(vector-set! holder 0 (vector-ref holder 2000))")
    fork = scheme.snapshot().fork()
    [(message, _)] = outcome(fork, [f"(car {name})"])
    assert message == (outcome(scheme, [f"(car {name})"])[0][0] if name != "holder" else BRIEF)
    assert len(fork._engine.state.store.copier.copies) < 2000
