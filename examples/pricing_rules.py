"""A pricing engine whose rules are written by its users, who need not be trusted.

It prints:
  bulk: 97.20
  members: 102.00
  runaway: refused: runaway:1:17: the limit of 10,000 steps was exceeded
  nosy: refused: nosy:1:17: open-input-file: files are not permitted here
"""

from decimal import Decimal

from scheme70 import Interpreter, Limits, SchemeError

PRICES = {"A-7": Decimal("4.50"), "B-2": Decimal("12.00")}
ORDER = {"member": True, "lines": [["A-7", 20]]}

HELPERS = """
(define (line-total line) (* (unit-price (car line)) (cadr line)))
(define (subtotal order) (apply + (map line-total (hash-table-ref order "lines"))))
"""
RULES = {
    "bulk": "(lambda (order) (* (subtotal order) (if (> (subtotal order) 50) 9/10 1) (+ 1 vat)))",
    "members": """(lambda (order)
                    (* (- (subtotal order) (if (hash-table-ref order "member") 5 0)) (+ 1 vat)))""",
    "runaway": "(lambda (order) (let again () (again)))",
    "nosy": '(lambda (order) (open-input-file "customers.csv"))',
}


def read_rule(name, text):
    """Each rule has an interpreter to itself, so that none can change another."""
    scheme = Interpreter(limits=Limits(steps=10_000, seconds=1, allocation=1_000_000))
    scheme["vat"] = Decimal("0.20")
    scheme.define(PRICES.__getitem__, name="unit-price")
    scheme.eval(HELPERS)
    return scheme.eval(text, name=name)


for name, text in RULES.items():
    try:
        # Decimals go in as exact ratios, so no cent is lost to rounding.
        print(f"{name}: {float(read_rule(name, text)(ORDER)):.2f}")
    except SchemeError as error:
        print(f"{name}: refused: {error}")
