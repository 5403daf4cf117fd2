"""Seeded random workflows, and a host that notes all that they ask of it.

As a program, it reads a saved task and what the host has noted, and takes the next turn.
"""

import io
import json
import random
import sys
from dataclasses import dataclass
from fractions import Fraction

from scheme70 import Interpreter, Limits, Wait

_PRELUDE = """
(import (srfi 27))
(define-record-type item (item name) item? (name item-name))
(define table (make-hash-table)) (define seen '()) (define kept (list 1))
(define (note x) (set! seen (cons x seen)) (write x) (newline) x)
(define (attempt thunk) (guard (e ((error-object? e) (note (error-object-message e)))) (thunk)))
(define (race)
  (let ((order '()))
    (parallel-execute (lambda () (set! order (cons 'a order)) (set! order (cons (ask 'p) order)))
                      (lambda () (set! order (cons 'b order)) (set! order (cons 'c order))))
    order))
"""
_STEPS = [
    "(note (ask (length seen)))",
    '(note (ask (list \'list 1/3 (vector kept kept) (item "a"))))',
    "(note (look-up (random 1000)))",
    "(note (map look-up (iota 200)))",
    "(note (broken (random 2)))",
    "(note (ref account 'balance))",
    "(ref-set! account 'level (random 100))",
    "(note (send account 'approval (random 9)))",
    "(note (equal? account (open-account)))",
    "(note (hash-table-update!/default table (open-account) 1+ 0))",
    "(note (hash-table-values table))",
    '(note (list (hash "a") (string-hash "b") (hash \'(c #(1.5 #\\d))) (hash kept)))',
    "(note (list (hash-by-identity account) (hash account) (hash-by-identity (list 1))))",
    "(let ((s (make-random-source))) (random-source-randomize! s)"
    " (note ((random-source-make-integers s) 1000000)))",
    "(note (race))",
    "(note (call/cc (lambda (k) (dynamic-wind (lambda () (ask 'in)) (lambda () (k 1))"
    " (lambda () (note (ask 'out)))))))",
    "(note (let deep ((n 300)) (if (= n 0) (ask 'deep) (car (list (deep (- n 1)))))))",
    "(note (eval '(look-up 2)))",
]


def workflow(seed):
    steps = random.Random(seed).choices(_STEPS, k=12)
    body = " ".join(f"(attempt (lambda () {step}))" for step in [_STEPS[0], *steps, *_STEPS[:2]])
    return f"{_PRELUDE} (define (main account) (random 9) {body} (length seen))"


@dataclass(eq=False)
class Account:
    host: "Host"
    level: int = 0

    @property
    def balance(self):
        return self.host.note("balance")

    def approval(self, amount):
        return Wait(self.host.note("approval", amount))

    def __setattr__(self, name, value):
        if name == "level" and value:
            self.host.note("level", value)
        super().__setattr__(name, value)

    def __eq__(self, other):
        return self.host.note("==") % 2 == 0

    def __hash__(self):
        return hash("salted")


class Host:
    """Each of its answers depends on all that has been asked before."""

    def __init__(self, seed, log=(), output=""):
        self.log, self.output = list(log), io.StringIO()
        self.output.write(output)
        scheme = Interpreter(stdout=self.output, limits=Limits(steps=10**6), compile=seed % 2 == 0)
        scheme.expose(Account, attributes=["balance"], writable=["level"], methods=["approval"])
        scheme["ask"] = lambda question: Wait(self.note("ask", question))
        scheme["look-up"] = lambda key: [key, Fraction(self.note("look-up", key), 7)]
        scheme["broken"] = lambda n: [self.note("broken")][n]
        scheme["open-account"] = lambda: Account(self, 0 * self.note("open"))
        scheme.eval(workflow(seed))
        self.snapshot = scheme.snapshot()

    def note(self, *what):
        self.log.append(repr(what))
        return len(self.log)

    def begin(self):
        """Return the task at its first wait, and all that another host needs to go on with it."""
        task = self.snapshot.start("main", Account(self))
        task.run()
        return task, self.state(task)

    def state(self, task):
        progress = [task.result, task.usage.steps] if task.done else task.save(refer=lambda _: "")
        return [progress, self.log.copy(), self.output.getvalue()]

    def answer(self, task):
        if (number := task.waiting.value) % 5:
            task.resume([number, {"b": 2.5}] if number % 2 else number)
        else:
            task.fail(TimeoutError("no answer"))
        task.run()


def take_turn(seed, state):
    """Have a new host restore the task, and answer it once."""
    text, log, output = state
    host = Host(seed, log, output)
    task = host.snapshot.restore(text, find=lambda key: Account(host))
    host.answer(task)
    return host.state(task)


if __name__ == "__main__":
    print(json.dumps(take_turn(int(sys.argv[1]), json.load(sys.stdin))))
