"""What embedding costs, beside simpleeval and lupa (`pip install ".[bench]"`).

python -m benchmarks.embedding
"""

import gc
import timeit
import tracemalloc

import lupa
import simpleeval

from scheme70 import Interpreter, Limits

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


def microseconds(calls, number):
    """Time the calls in turn, many times over, and return the best for each."""
    rounds = [[timeit.timeit(call, number=number) for call in calls] for _ in range(25)]
    return [min(times) / number * 1e6 for times in zip(*rounds, strict=True)]


def rule_calls(scheme, python, lua):
    text = f"(lambda (price count country) {scheme})"
    free, limited = Interpreter().eval(text), Interpreter(limits=LIMITS).eval(text)
    in_lua = lupa.LuaRuntime().eval(f"function(price, count, country) return {lua} end")
    evaluator = simpleeval.SimpleEval()
    parsed = evaluator.parse(python)

    def in_simpleeval(price, count, country):
        evaluator.names = {"price": price, "count": count, "country": country}
        return evaluator.eval(python, previously_parsed=parsed)

    calls = [
        lambda rule=rule: rule(10, 20, "DE") for rule in (free, limited, in_simpleeval, in_lua)
    ]
    assert len({call() for call in calls}) == 1
    return calls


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
    print(
        "| Microseconds a call | scheme70 | with limits | simpleeval | lupa |\n"
        + "| --- " * 5
        + "|"
    )
    for name, texts in RULES.items():
        print(f"| {name} |", *(f"{each:.2f} |" for each in microseconds(rule_calls(*texts), 5000)))
    [creation] = microseconds([Interpreter], 100)
    size = bytes_held(lambda: [Interpreter() for _ in range(100)]) / 100
    print(f"\nA new interpreter takes {creation:.0f} microseconds and {size / 1000:.0f} kB.")
    use_and_drop(range(1000))
    few, many = (bytes_held(lambda n=n: use_and_drop(range(n, 2 * n))) for n in (1000, 10_000))
    print(f"Using and dropping 1,000 leaves {few / 1000:.0f} kB, and 10,000 {many / 1000:.0f} kB.")


if __name__ == "__main__":
    main()
