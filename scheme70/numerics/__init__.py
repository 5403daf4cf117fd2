"""The numbers of SRFI 70, usable from Python with no interpreter.

`PROCEDURES` maps the name of each Scheme procedure to the function that implements it, and the
evaluator binds them from there. Every function checks its arguments, and raises `SchemeError`
for a bad one.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

from scheme70.numerics import arithmetic, division, elementary, order, tower
from scheme70.numerics.arithmetic import add, divide, multiply, subtract
from scheme70.numerics.elementary import expt, sqrt
from scheme70.numerics.notation import number_to_string, string_to_number
from scheme70.numerics.tower import ExactComplex, Number

__all__ = [
    "PROCEDURES",
    "ExactComplex",
    "Number",
    "add",
    "divide",
    "expt",
    "multiply",
    "number_to_string",
    "sqrt",
    "string_to_number",
    "subtract",
]

PROCEDURES: Mapping[str, Callable[..., Any]] = MappingProxyType(
    {
        "number?": tower.is_number,
        "complex?": tower.is_complex,
        "real?": tower.is_real,
        "rational?": tower.is_rational,
        "integer?": tower.is_integer,
        "exact?": tower.is_exact,
        "inexact?": tower.is_inexact,
        "exact-integer?": tower.is_exact_integer,
        "finite?": tower.is_finite,
        "infinite?": tower.is_infinite,
        "nan?": tower.is_nan,
        "=": order.equal,
        "<": order.less,
        ">": order.greater,
        "<=": order.less_or_equal,
        ">=": order.greater_or_equal,
        "zero?": order.is_zero,
        "positive?": order.is_positive,
        "negative?": order.is_negative,
        "odd?": division.is_odd,
        "even?": division.is_even,
        "max": order.maximum,
        "min": order.minimum,
        "+": arithmetic.sum_of,
        "*": arithmetic.product_of,
        "-": arithmetic.difference,
        "/": arithmetic.ratio,
        "abs": arithmetic.absolute,
        "square": arithmetic.square,
        "quotient": division.quotient,
        "remainder": division.remainder,
        "modulo": division.modulo,
        "truncate/": division.truncate_divide,
        "truncate-quotient": division.quotient,
        "truncate-remainder": division.remainder,
        "floor/": division.floor_divide_reals,
        "floor-quotient": division.floor_quotient,
        "floor-remainder": division.modulo,
        "gcd": division.gcd,
        "lcm": division.lcm,
        "numerator": division.numerator,
        "denominator": division.denominator,
        "floor": division.floor,
        "ceiling": division.ceiling,
        "truncate": division.truncate,
        "round": division.round_to_even,
        "exact-floor": division.exact_floor,
        "exact-ceiling": division.exact_ceiling,
        "exact-truncate": division.exact_truncate,
        "exact-round": division.exact_round,
        "rationalize": division.rationalize,
        "exp": elementary.exp,
        "log": elementary.log,
        "sin": elementary.sin,
        "cos": elementary.cos,
        "tan": elementary.tan,
        "asin": elementary.asin,
        "acos": elementary.acos,
        "atan": elementary.atan,
        "sqrt": sqrt,
        "exact-integer-sqrt": division.exact_integer_sqrt,
        "expt": expt,
        "make-rectangular": tower.make_rectangular,
        "make-polar": elementary.make_polar,
        "real-part": tower.real_part,
        "imag-part": tower.imag_part,
        "magnitude": elementary.magnitude,
        "angle": elementary.angle,
        "exact->inexact": tower.to_inexact,
        "inexact->exact": tower.to_exact,
        "inexact": tower.to_inexact,
        "exact": tower.to_exact,
        "number->string": number_to_string,
        "string->number": string_to_number,
    }
)
