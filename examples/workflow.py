"""Expense claims, each a script that stops until a person has answered, and outlives its process.

`python workflow.py claims.db` reads requests like those in `DEMONSTRATION`, one to a line. Stop it
at any time, and start it again.

It prints:
  paying 12
  lunch: paid
  laptop: waits for manager
  yacht: waits for manager
  laptop: waits for finance
  yacht: refused
  laptop: put off: ask: TimeoutError
"""

import sqlite3
import sys
from dataclasses import dataclass

from scheme70 import Interpreter, Limits, Task, Wait

WORKFLOW = """
(define (settle claim)
  (guard (failure (else (string-append "put off: " (error-object-message failure))))
    (cond ((or (< (ref claim 'amount) 50) (and (ask "manager") (ask "finance")))
           (pay claim)
           "paid")
          (else "refused"))))
"""
DEMONSTRATION = [
    *("claim lunch 12", "claim laptop 900", "claim yacht 90000"),
    *("yes laptop", "no yacht", "late laptop"),
]


@dataclass
class Claim:
    title: str
    amount: int


scheme = Interpreter(
    limits=Limits(steps=100_000, seconds=1, allocation=1_000_000),
    describe=lambda error: type(error).__name__,
)
scheme.expose(Claim)


@scheme.define
def ask(person: str) -> Wait:
    """A real host would also send the person a message."""
    return Wait(person)


@scheme.define
def pay(claim: Claim) -> None:
    """After a crash this may be called again, so a real one would give the bank the title too."""
    print("paying", claim.amount)


scheme.eval(WORKFLOW, name="workflow.scm")
snapshot = scheme.snapshot()
database = sqlite3.connect(sys.argv[1] if sys.argv[1:] else ":memory:")
database.execute("CREATE TABLE IF NOT EXISTS claims (title TEXT PRIMARY KEY, amount, task TEXT)")


def find(title: str) -> Claim:
    query = "SELECT title, amount FROM claims WHERE title = ?"
    return Claim(*database.execute(query, [title]).fetchone())


def restored(title: str) -> Task:
    [text] = database.execute("SELECT task FROM claims WHERE title = ?", [title]).fetchone()
    return snapshot.restore(text, find=find)


def serve(verb: str, title: str, amount: str = "") -> str:
    with database:
        if verb == "claim":
            database.execute("INSERT INTO claims VALUES (?, ?, NULL)", [title, int(amount)])
            task = snapshot.start("settle", find(title))
        elif verb == "late":
            (task := restored(title)).fail(TimeoutError("nobody has answered"))
        else:
            (task := restored(title)).resume(verb == "yes")
        task.run()
        text = task.save(refer=lambda claim: claim.title) if task.waiting else None
        database.execute("UPDATE claims SET task = ? WHERE title = ?", [text, title])
    return f"{title}: waits for {task.waiting.value}" if task.waiting else f"{title}: {task.result}"


for request in sys.stdin if sys.argv[1:] else DEMONSTRATION:
    print(serve(*request.split()))
