"""Compares the foreseen time of work on long numbers with the real: python -m benchmarks.costs

Each figure is real time over foreseen time. Above 1.5, a script can overrun its clock by more than
half; far below 1, work is refused that would have ended in time. Calls that take under 5 ms on
both counts are left out, since those are small beside any deadline.
"""

import random
import sys
from fractions import Fraction
from itertools import product
from time import process_time

import scheme70.builtins.numbers  # noqa: F401
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.primitives import DECLARATIONS
from scheme70.errors import SchemeError
from scheme70.limits import Budget, Limits
from scheme70.numerics import PROCEDURES, ExactComplex, number_to_string
from scheme70.numerics.cost import seconds_per_step
from scheme70.values import String

#: Anything that is foreseen to take longer than this is not run.
LONGEST_SECONDS = 2.0
UNARY = "sqrt exact-integer-sqrt square round magnitude angle exp log sin tan asin atan inexact"
BINARY = "+ * / < quotient gcd lcm rationalize expt atan log make-polar"


def samples(bits):
    chance = random.Random(bits)

    def integer(bits=bits):
        return chance.getrandbits(bits) | 1 | 1 << bits - 1

    def ratio(bits=bits):
        return Fraction(integer(bits), integer(bits))

    return {
        "integer": integer(),
        "longer": integer(2 * bits),
        "2^n": 1 << bits,
        "ratio": ratio(),
        "complex": ExactComplex(integer(bits // 2), integer(bits // 2)),
        "complex ratio": ExactComplex(ratio(bits // 4), ratio(bits // 4)),
        "near 1": 1 + Fraction(1, integer()),
        "tiny": Fraction(1, integer()),
        "0": 0,
        "7": 7,
        "1/3": Fraction(1, 3),
        "2.0": 2.0,
    }


def calls(bits):
    """Yield a procedure's name, a description of its arguments, and the arguments."""
    first, second = samples(bits), samples(bits + 1)
    for name, kind in product([*UNARY.split(), "number->string"], first):
        yield name, kind, [first[kind]]
    for name, a, b in product(BINARY.split(), first, second):
        yield name, f"{a}, {b}", [first[a], second[b]]
    for kind, z in first.items():
        yield "string->number", kind, [String(number_to_string(z))]
    for base in 2, 3, 10, Fraction(2, 3), ExactComplex(2, 1), ExactComplex(Fraction(1, 2), 1):
        for exponent in bits, -bits:
            yield "expt", f"{number_to_string(base)}, {exponent}", [base, exponent]


def measure(name, arguments):
    """Return the real and the foreseen seconds of a call, or None if it fails or is too long."""
    pace = seconds_per_step()
    limits = Limits(steps=int(LONGEST_SECONDS / pace))
    machine = Machine(limits, None)
    machine.open_account(Budget(limits, 0))
    start = process_time()
    try:
        DECLARATIONS[name].function(machine, *arguments)
    except SchemeError:
        return None
    seconds = process_time() - start
    machine.close_account()
    return seconds, machine.budget.steps * pace


def main(bits=150_000, *names):
    every_call = list(calls(int(bits)))
    for name in names or PROCEDURES:
        ratios = {}
        for _, kinds, arguments in (call for call in every_call if call[0] == name):
            if (times := measure(name, arguments)) and max(times) > 0.005:
                ratios[kinds] = times[0] / max(times[1], 1e-9)
        if ratios:
            ranked = sorted(ratios, key=ratios.get)
            shown = ranked if len(ranked) < 15 else ranked[:7] + ranked[-7:]
            print(f"{name:19}", "; ".join(f"{kinds}: {ratios[kinds]:.2f}" for kinds in shown))


if __name__ == "__main__":
    main(*sys.argv[1:])
