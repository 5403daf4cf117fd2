"""Scripts that wait for async functions as if they were ordinary ones, several at once.

It prints:
  EUR: 92
  GBP: 79
  XYZ: no rate for XYZ
"""

import asyncio
from fractions import Fraction

from scheme70 import Interpreter, Limits

RATES = {"EUR": Fraction(92, 100), "GBP": Fraction(79, 100)}
SCRIPT = """
(guard (failure (else (string-append "no rate for " currency)))
  (* 100 (fetch-rate currency)))
"""


async def fetch_rate(currency):
    await asyncio.sleep(0.01)  # A real host would ask a server here.
    return RATES[currency]


async def quote(currency):
    scheme = Interpreter(limits=Limits(seconds=30))
    scheme.define(fetch_rate)
    scheme["currency"] = currency
    return f"{currency}: {await scheme.eval_async(SCRIPT)}"


async def main():
    print(*await asyncio.gather(*map(quote, ["EUR", "GBP", "XYZ"])), sep="\n")


asyncio.run(main())
