"""The numbers of SRFI 70, usable from Python with no interpreter.

`PROCEDURES` maps the name of each Scheme procedure to the function that implements it, and the
evaluator binds them from there. Every function checks its arguments, and raises `SchemeError`
for a bad one.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

from scheme70.numerics import division  # noqa: F401  It declares procedures.
from scheme70.numerics.arithmetic import add, divide, multiply, subtract
from scheme70.numerics.elementary import expt, sqrt
from scheme70.numerics.notation import number_to_string, string_to_number
from scheme70.numerics.tower import DECLARED, ExactComplex, Number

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

PROCEDURES: Mapping[str, Callable[..., Any]] = MappingProxyType(DECLARED)
