"""What embedding costs, beside simpleeval, lupa and Monty (`pip install ".[bench]"`).

python -m benchmarks.embedding [--against CHECKOUT]
"""

import argparse
import gc
import os
import subprocess
import sys
import timeit
import tracemalloc
from dataclasses import dataclass
from functools import partial
from itertools import cycle

import lupa
import pydantic_monty
import simpleeval

from benchmarks.requests import Line, association_list, json_order, records
from scheme70 import Interpreter, Limits, Wait

LIMITS = Limits(steps=100_000, seconds=1, allocation=10**6)
#: Each rule in Scheme, in Python and in Lua.
RULES = {
    "a comparison": ("(> (* price count) 100)", "price * count > 100", "price * count > 100"),
    "a discount": (
        '(if (and (> count 10) (string=? country "DE")) (* price count 0.9) (* price count))',
        'price * count * 0.9 if count > 10 and country == "DE" else price * count',
        'count > 10 and country == "DE" and price * count * 0.9 or price * count',
    ),
}

#: A rule about an object, in the same three languages.
ABOUT_AN_ORDER = (
    """(and (> (* (ref order 'price) (ref order 'count)) 100)
            (equal? (ref order 'country) "DE"))""",
    'order.price * order.count > 100 and order.country == "DE"',
    'order.price * order.count > 100 and order.country == "DE"',
)

#: Prints the microseconds that a new interpreter takes to sort a list, in any version.
SORTING = """
import timeit, scheme70
sort = lambda: scheme70.Interpreter().eval("(sort '(3 1 4 1 5 9 2 6) <)")
sort()
print(min(timeit.repeat(sort, number=10, repeat=25)) * 1e5)
"""


def microseconds(calls, number):
    """Time the calls in turn, many times over, and return the best for each."""
    rounds = [[timeit.timeit(call, number=number) for call in calls] for _ in range(25)]
    return [min(times) / number * 1e6 for times in zip(*rounds, strict=True)]


@dataclass
class Order:
    price: int
    count: int
    country: str


def rule_calls(texts, **arguments):
    """Return the ways of calling one rule, each of which has read it already."""
    scheme, python, lua = texts
    rules = []
    for interpreter in Interpreter(), Interpreter(limits=LIMITS):
        interpreter.expose(Order)
        rules.append(interpreter.eval(f"(lambda ({' '.join(arguments)}) {scheme})"))
    in_lua = lupa.LuaRuntime().eval(f"function({', '.join(arguments)}) return {lua} end")
    evaluator = simpleeval.SimpleEval()
    parsed = evaluator.parse(python)

    def in_simpleeval():
        evaluator.names = arguments
        return evaluator.eval(python, previously_parsed=parsed)

    free, limited, in_lua = (partial(rule, *arguments.values()) for rule in (*rules, in_lua))
    calls = [free, limited, in_simpleeval, in_lua]
    assert len({call() for call in calls}) == 1
    return calls


def snapshot_of(shape):
    base = Interpreter()
    base.expose(Line)
    base["catalogue"] = shape.catalogue
    base.eval(shape.scheme)
    return base, base.snapshot()


def in_turn(shape, servers, agreeing=True):
    """Return functions that give each server the next of many requests, once they all agree."""
    requests = [shape.request(turn) for turn in range(5000)]
    assert not agreeing or len({str(serve(requests[0])) for serve in servers}) == 1
    return [lambda f=serve, r=cycle(requests): f(next(r)) for serve in servers]  # noqa: B008


def our_ways(shape):
    """Plain Python, a warm interpreter with no isolation, `call`, and a new fork."""
    python, (base, snapshot) = {"catalogue": shape.catalogue}, snapshot_of(shape)
    exec(shape.python, python)
    base._engine.set_limits(LIMITS)
    return [
        python["quote_for"],
        base["quote-for"],
        partial(snapshot.call, "quote-for", limits=LIMITS),
        lambda request: snapshot.fork(limits=LIMITS)["quote-for"](request),
    ]


def other_ways(shape, pool):
    """A new Monty session and a new lupa runtime, each of which must load the rules."""

    def in_monty(request):
        with pool.checkout() as session:
            inputs = {"catalogue": shape.catalogue, "order": request}
            return session.feed_run(shape.python + "quote_for(order)", inputs=inputs)

    def in_lua(request):
        lua = lupa.LuaRuntime()
        lua.globals().catalogue = lua.table_from(shape.catalogue, recursive=True)
        lua.execute(shape.lua)
        return lua.globals().quote_for(lua.table_from(request, recursive=True))

    return [in_monty, in_lua]


def show_requests():
    shapes = {
        "JSON, 4 rows": json_order(4),
        "JSON, 10,000 rows": json_order(10_000),
        "Dataclasses and records": records(10_000),
        "An association list": association_list(40),
    }
    print("\n| Microseconds a request | Python | warm | call | fork | Monty | lupa |")
    print("| --- " * 7 + "|")
    with pydantic_monty.Monty() as pool:
        rows = [our_ways(shape) for shape in shapes.values()]
        rows[0] += other_ways(shapes["JSON, 4 rows"], pool)
        rows = list(map(in_turn, shapes.values(), rows))
        for serve in [serve for row in rows for serve in row[:3]] * 500:
            serve()
        times = iter(microseconds([serve for row in rows for serve in row], 20))
    for name, row in zip(shapes, rows, strict=True):
        print(f"| {name} |", *(f"{next(times):.1f} |" for _ in row))
    print("\n| Kilobytes at most | 500 calls | a fork |\n" + "| --- " * 3 + "|")
    for name, shape in list(shapes.items())[:2]:
        call, fork = in_turn(shape, our_ways(shape)[2:], agreeing=False)
        print(f"| {name} | {peak_bytes(call, 500) / 1000:.0f} | {peak_bytes(fork, 1) / 1000:.0f} |")
    large = shapes["JSON, 10,000 rows"]
    call, _ = in_turn(large, our_ways(large)[2:], agreeing=False)
    few, many = (f"{size / 1000:.0f} kB" for size in memory_in_use(call, 1000, 100_000))
    print(f"\nA snapshot keeps at most {few} by its 1,000th call, and {many} by its 100,000th.")


def show_saving():
    scheme = Interpreter(limits=Limits(steps=10**8, seconds=100, allocation=10**9))
    scheme["price"], scheme["ask"] = lambda sku: len(sku) + 0.5, lambda total: Wait(total)
    scheme["row"] = lambda n: {"sku": f"sku-{n}", "price": n, "tags": ["a", "b"]}
    scheme.eval("""
        (define (repeat count step)
          (do ((i 0 (+ i 1)) (sum 0 (+ sum (step i)))) ((= i count) (ask sum))))
        (define (numbers count) (repeat count (lambda (i) (price (number->string i)))))
        (define (tables count) (repeat count (lambda (i) (ref (row i) "price"))))""")
    snapshot = scheme.snapshot()

    def plain(name):
        fork = snapshot.fork()
        fork.start(fork[name], 1000).run()

    def recorded(name, count=1000):
        (task := snapshot.start(name, count)).run()
        return task

    print("\n| 1,000 host calls | Recording | Saving ten times as many | Restoring them |", end="")
    print(" Milliseconds to save and to restore |\n" + "| --- " * 5 + "|")
    for name in "numbers", "tables":
        tasks = [recorded(name, count) for count in (1000, 10_000)]
        calls = [partial(plain, name), partial(recorded, name), *(task.save for task in tasks)]
        calls += [partial(snapshot.restore, task.save()) for task in tasks]
        times = microseconds(calls, 1)
        ratios = (f"{b / a:.2f} |" for a, b in zip(times[::2], times[1::2], strict=True))
        print(f"| {name} |", *ratios, f"{times[2] / 1000:.1f} and {times[4] / 1000:.1f} |")


def peak_bytes(action, count):
    """Return the most memory that is needed at once, to do the action so many times."""
    gc.collect()
    tracemalloc.start()
    for _ in range(count):
        action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def memory_in_use(action, *counts):
    """Return the most memory that is held in the last 200 calls before each count of calls."""
    results, done = [], 0
    tracemalloc.start()
    for count in counts:
        sizes = []
        for call in range(done, count):
            action()
            if call >= count - 200:
                gc.collect(1)
                sizes.append(tracemalloc.get_traced_memory()[0])
        results.append(max(sizes))
        done = count
    tracemalloc.stop()
    return results


def sorting_microseconds(checkouts):
    """Return the best time for each checkout, from processes that take turns."""

    def once(checkout):
        command, environment = [sys.executable, "-P", "-c", SORTING], {"PYTHONPATH": checkout}
        return float(subprocess.check_output(command, env=os.environ | environment))

    rounds = [list(map(once, checkouts)) for _ in range(5)]
    return [min(times) for times in zip(*rounds, strict=True)]


def bytes_held(action):
    """Return how much more memory is in use after the action, while its result is held."""
    gc.collect()
    tracemalloc.start()
    result = action()
    gc.collect()
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    del result
    return size


def use_and_drop(numbers):
    for n in numbers:
        Interpreter().eval(f"(define (name-{n} x) (cons 'symbol-{n} x)) (name-{n} 1)")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--against", metavar="CHECKOUT", help="another version, to compare with")
    options = parser.parse_args()
    print(
        "| Microseconds a call | scheme70 | with limits | simpleeval | lupa |\n"
        + "| --- " * 5
        + "|"
    )
    rules = {
        name: rule_calls(texts, price=10, count=20, country="DE") for name, texts in RULES.items()
    }
    rules["three fields of a dataclass"] = rule_calls(ABOUT_AN_ORDER, order=Order(10, 20, "DE"))
    for name, calls in rules.items():
        print(f"| {name} |", *(f"{each:.2f} |" for each in microseconds(calls, 5000)))
    show_requests()
    show_saving()
    sorting, *other = sorting_microseconds(list(filter(None, [os.getcwd(), options.against])))
    size = bytes_held(lambda: [Interpreter() for _ in range(100)]) / 100
    print(
        f"\nA new interpreter takes {size / 1000:.0f} kB, and sorts in {sorting:.0f} microseconds."
    )
    if other:
        print(f"That is {sorting / other[0]:.3f} of the other's time.")
    use_and_drop(range(1000))
    few, many = (bytes_held(lambda n=n: use_and_drop(range(n, 2 * n))) for n in (1000, 10_000))
    print(f"Using and dropping 1,000 leaves {few / 1000:.0f} kB, and 10,000 {many / 1000:.0f} kB.")


if __name__ == "__main__":
    main()
