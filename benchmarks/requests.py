"""Ordinary requests of three shapes, each in Scheme and in Python, and the first in Lua too."""

from dataclasses import dataclass
from typing import Any, NamedTuple

RULE_COUNT = 20
CATEGORIES = ["books", "tools", "toys", "food", "garden"]


class Shape(NamedTuple):
    """Each prelude defines `quote-for`, of a request, and uses the global `catalogue`."""

    scheme: str
    python: str
    catalogue: Any
    request: Any
    lua: str = ""


def rules(template):
    return "".join(
        template.format(n=n, least=n % 7, a=CATEGORIES[n % 5], b=CATEGORIES[(n + 2) % 5])
        for n in range(RULE_COUNT)
    )


def names(prefix, separator):
    return separator.join(f"{prefix}{n}" for n in range(RULE_COUNT))


def row(n):
    return {"price": 100 + n % 900, "category": CATEGORIES[n % 5], "stock": n % 50}


def lines(size, turn):
    """Return three lines of an order. Each turn asks for other rows of the catalogue."""
    return [{"sku": f"sku-{(3 * turn + n) * 7919 % size}", "count": 2 + 3 * n} for n in range(3)]


def json_order(size):
    """An order as JSON, against a catalogue that is a dict of dicts."""
    scheme = rules("""
        (define (rule-{n} total item line)
          (if (and (> (ref line "count") {least}) (member (ref item "category") '("{a}" "{b}")))
              (max 0 (- total {n}))
              total))""")
    scheme += f"""
        (define rules (list {names("rule-", " ")}))
        (define (line-total line)
          (let ((item (ref catalogue (ref line "sku"))))
            (fold (lambda (rule total) (rule total item line))
                  (* (ref item "price") (ref line "count"))
                  rules)))
        (define (quote-for order)
          (let ((totals (sort (map line-total (ref order "lines")) <)))
            (format #f "~a owes ~a, at most ~a a line"
                    (ref order "customer") (apply + totals) (last totals))))"""
    python = rules("""
def rule_{n}(total, item, line):
    if line["count"] > {least} and item["category"] in ("{a}", "{b}"):
        return max(0, total - {n})
    return total
""")
    python += f"""
rules = [{names("rule_", ", ")}]
def line_total(line):
    item = catalogue[line["sku"]]
    total = item["price"] * line["count"]
    for rule in rules:
        total = rule(total, item, line)
    return total
def quote_for(order):
    totals = sorted([line_total(line) for line in order["lines"]])
    return f"{{order['customer']}} owes {{sum(totals)}}, at most {{totals[-1]}} a line"
"""
    lua = rules("""
        function rule_{n}(total, item, line)
          if line.count > {least} and (item.category == "{a}" or item.category == "{b}") then
            return math.max(0, total - {n})
          end
          return total
        end""")
    lua += f"""
        rules = {{{names("rule_", ", ")}}}
        function quote_for(order)
          local totals, sum = {{}}, 0
          for i, line in ipairs(order.lines) do
            local item = catalogue[line.sku]
            local total = item.price * line.count
            for _, rule in ipairs(rules) do total = rule(total, item, line) end
            totals[i], sum = total, sum + total
          end
          table.sort(totals)
          local text = "%s owes %d, at most %d a line"
          return text:format(order.customer, sum, totals[#totals])
        end"""
    catalogue = {f"sku-{n}": row(n) for n in range(size)}

    def request(turn):
        return {"customer": "Acme", "lines": lines(size, turn)}

    return Shape(scheme, python, catalogue, request, lua)


@dataclass
class Line:
    index: int
    count: int


def records(size):
    """Exposed dataclasses, against a vector of records. The answer is a list."""
    scheme = """
        (define-record-type item (make-item price category) item? (price price) (category category))
        (define items (vector-map (lambda (row) (apply make-item row)) catalogue))"""
    scheme += rules("""
        (define (rule-{n} total item line)
          (if (and (> (ref line 'count) {least}) (string=? (category item) "{a}"))
              (quotient (* total (- 100 {n})) 100)
              total))""")
    scheme += f"""
        (define rules (list {names("rule-", " ")}))
        (define (quote-for lines)
          (map (lambda (line)
                 (let ((item (vector-ref items (ref line 'index))))
                   (fold (lambda (rule total) (rule total item line))
                         (* (price item) (ref line 'count))
                         rules)))
               lines))"""
    python = rules("""
def rule_{n}(total, item, line):
    if line.count > {least} and item[1] == "{a}":
        return total * (100 - {n}) // 100
    return total
""")
    python += f"""
rules = [{names("rule_", ", ")}]
def quote_for(lines):
    totals = []
    for line in lines:
        item = catalogue[line.index]
        total = item[0] * line.count
        for rule in rules:
            total = rule(total, item, line)
        totals.append(total)
    return totals
"""
    catalogue = tuple([row(n)["price"], row(n)["category"]] for n in range(size))

    def request(turn):
        return [Line(int(line["sku"][4:]), line["count"]) for line in lines(size, turn)]

    return Shape(scheme, python, catalogue, request)


def association_list(size):
    """Rates found by `assoc` on strings, with inexact arithmetic. The answer is a table."""
    scheme = """
        (define (rate code) (cadr (assoc code catalogue)))
        (define (quote-for payments)
          (let ((sums (make-hash-table)))
            (for-each (lambda (payment)
                        (hash-table-update!/default
                         sums
                         (ref payment 'payee)
                         (lambda (sum) (+ sum (* (ref payment 'amount) (rate (ref payment 'code)))))
                         0))
                      payments)
            sums))"""
    python = """
def rate(code):
    for entry in catalogue:
        if entry[0] == code:
            return entry[1]
def quote_for(payments):
    sums = {}
    for payment in payments:
        payee = payment["payee"]
        sums[payee] = sums.get(payee, 0) + payment["amount"] * rate(payment["code"])
    return sums
"""
    catalogue = [[f"c{n}", 1 + n / 8] for n in range(size)]

    def request(turn):
        return [
            {"payee": f"p{n % 3}", "amount": 10.5 * n, "code": f"c{(turn + 7 * n) % size}"}
            for n in range(10)
        ]

    return Shape(scheme, python, catalogue, request)
