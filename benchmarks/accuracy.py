"""Measures the transcendental functions against mpmath, in units in the last place.

python -m benchmarks.accuracy [SAMPLES]
"""

import math
import random
import sys
from fractions import Fraction

import mpmath

from scheme70.numerics import PROCEDURES

# Enough for the reference to be right after cancellation at either end of the double range.
PRECISION = 4500
I = mpmath.mpc(0, 1)  # noqa: E741


def asin(z):
    return -I * mpmath.log(I * z + mpmath.sqrt(1 - z * z))


#: The inverse functions are SRFI 70's formulas, which decide the side of each branch cut.
REFERENCES = {
    "exp": mpmath.exp,
    "log": mpmath.log,
    "sin": mpmath.sin,
    "cos": mpmath.cos,
    "tan": mpmath.tan,
    "asin": asin,
    "acos": lambda z: mpmath.pi / 2 - asin(z),
    "atan": lambda z: (mpmath.log(1 + I * z) - mpmath.log(1 - I * z)) / (2 * I),
    "sqrt": mpmath.sqrt,
    "expt": mpmath.power,
}


def draw(chance, domain, most):
    """Return a point whose parts are below 10**most, and of any size above 10**-300."""

    def real():
        exponent = chance.uniform(-2, 1.5) if chance.random() < 0.6 else chance.uniform(-300, most)
        return chance.choice((-1, 1)) * 10**exponent

    if domain == "real":
        return real()
    if domain == "exact":
        scale = Fraction(10) ** chance.choice([0, 0, -400, 400 if most > 9 else 0])
        return Fraction(chance.randint(1, 10**20) * chance.choice((-1, 1)), 10**19 + 7) * scale
    if domain == "complex":
        return complex(real(), real())
    along = chance.choice([real(), chance.choice((-1, 1)) * (1 + 2.0 ** -chance.randint(1, 52))])
    beside = chance.choice((-1, 0, 1)) * chance.choice((1e-300, 1e-17))
    return complex(along, beside) if chance.random() < 0.5 else complex(beside, along)


def precisely(z):
    parts = (mpmath.mpf(q.numerator) / q.denominator for q in map(Fraction, (z.real, z.imag)))
    return mpmath.mpc(*parts)


def worst_errors(samples):
    """Return the worst error for each function and domain, in ulps of the result's magnitude."""
    chance, worst = random.Random(70), {}
    with mpmath.workprec(PRECISION):
        for name, reference in REFERENCES.items():
            most = 2.5 if name in ("exp", "sin", "cos", "tan") else 300
            for domain in "real", "exact", "complex", "cuts":
                errors = [0.0]
                for _ in range(samples):
                    is_periodic = domain == "real" and name != "exp"
                    arguments = [draw(chance, domain, 300 if is_periodic else most)]
                    arguments += [draw(chance, domain, 1)] * (name == "expt")
                    true = reference(*map(precisely, arguments))
                    if abs(true) < sys.float_info.max:
                        got = precisely(PROCEDURES[name](*arguments))
                        errors.append(float(abs(got - true) / math.ulp(float(abs(true)))))
                worst[name, domain] = max(errors)
    return worst


if __name__ == "__main__":
    table = worst_errors(int(sys.argv[1]) if sys.argv[1:] else 2000)
    print("| | Doubles | Exact ratios | Complex | On and beside cuts |\n" + "| --- " * 5 + "|")
    for function in REFERENCES:
        row = [f"{error:.2f}" for (name, _), error in table.items() if name == function]
        print(f"| `{function}` | {' | '.join(row)} |")
