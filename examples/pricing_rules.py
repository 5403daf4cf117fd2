"""A rules service. Its users write the rules, and need not be trusted.

It prints:
  refused: typo:2:2: unbound variable: subtotl (did you mean subtotal?)
  bulk: 97.20 97.20
  coupon: 108.00 108.00
  creeping: 117.00 117.00
  gold: 102.00 102.00
  refused: runaway:2:1: the limit of 10,000 steps was exceeded
  refused: nosy:2:1: ref: Customer permits these attributes: tier; but not card
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from scheme70 import Interpreter, Limits, SchemeError, Snapshot


@dataclass
class Customer:
    tier: str
    card: str


@dataclass
class Line:
    unit_price: Decimal
    count: int


@dataclass
class Order:
    customer: Customer
    lines: list[Line]
    placed: date
    coupon: str | None = None


PRELUDE = """
(define vat 1/5)
(define (line-total line) (* (ref line 'unit-price) (ref line 'count)))
(define (subtotal order) (apply + (map line-total (ref order 'lines))))
(define (gross net) (* net (+ 1 vat)))
"""
#: Each is the body of a procedure of `order`.
RULES = {
    "typo": "(subtotl order)",
    "bulk": "(gross (* (subtotal order) (if (> (subtotal order) 50) 9/10 1)))",
    "coupon": "(gross (- (subtotal order) (if (ref order 'coupon) 10 0)))",
    "creeping": "(set! vat (+ vat 1/10)) (gross (subtotal order))",
    "gold": """(define applies (and (equal? (ref order 'customer 'tier) "gold")
                                    (string>=? (ref order 'placed) "2026-12-01")))
               (gross (- (subtotal order) (if applies 5 0)))""",
    "runaway": "(let again () (again))",
    "nosy": "(ref order 'customer 'card)",
}

base = Interpreter(
    limits=Limits(steps=10_000, seconds=1, allocation=1_000_000),
    # Decimals go in as exact ratios, so no cent is lost on the way.
    convert={date: date.isoformat},
    convert_back={Fraction: lambda ratio: Decimal(ratio.numerator) / ratio.denominator},
    none=False,  # Otherwise a missing coupon would count as true.
    describe=lambda error: type(error).__name__,
)
base.expose(Order)
base.expose(Line)
base.expose(Customer, attributes=["tier"])
base.eval(PRELUDE)
prelude = base.snapshot()


def install(name: str, rule: str) -> Snapshot:
    """Each rule is loaded once, into a fork of its own, so that no other sees what it defines."""
    scheme, text = prelude.fork(), f"(define (price order)\n{rule})"
    for mistake in scheme.check(text, name=name):
        raise mistake
    scheme.eval(text, name=name)
    return scheme.snapshot()


order = Order(Customer("gold", "4000 1234"), [Line(Decimal("4.50"), 20)], date(2026, 12, 20))
for name, rule in RULES.items():
    try:
        snapshot = install(name, rule)
        # Each call starts afresh, so "creeping" finds the same `vat` both times.
        print(f"{name}:", *(f"{snapshot.call('price', order):.2f}" for _ in range(2)))
    except SchemeError as error:
        print(f"refused: {error}" + (f" ({error.hint})" if error.hint else ""))
