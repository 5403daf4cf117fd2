"""The types of the tower, their predicates, and the conversions between them.

An exact number is an `int`, a `Fraction` that is not whole, or an `ExactComplex` that is not
real. An inexact one is a `float` or a `complex`. Types are compared with `is`, never with
`isinstance`, so that a `bool` is not taken for a number.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, TypeGuard, TypeVar

from scheme70.errors import SchemeError, wrong_type

INF = math.inf
NAN = math.nan

#: The most bits in an exact integer, numerator or denominator: about 20 million digits.
MAX_BITS = 2**26

Rational: TypeAlias = int | Fraction


@dataclass(frozen=True)
class ExactComplex:
    """An exact number whose imaginary part is not zero. `complex()` accepts it."""

    real: Rational
    imag: Rational

    def __complex__(self) -> complex:
        return complex(to_float(self.real), to_float(self.imag))


Real: TypeAlias = int | Fraction | float
Exact: TypeAlias = int | Fraction | ExactComplex
Number: TypeAlias = int | Fraction | float | complex | ExactComplex

NUMBER_TYPES = frozenset({int, Fraction, float, complex, ExactComplex})
EXACT_TYPES = frozenset({int, Fraction, ExactComplex})
COMPLEX_TYPES = frozenset({complex, ExactComplex})

DECLARED: dict[str, Callable[..., Any]] = {}
_Function = TypeVar("_Function", bound=Callable[..., Any])


def procedure(*names: str, doc: str | None = None) -> Callable[[_Function], _Function]:
    """Give a function its names in Scheme. Its help is `doc`, or else its docstring."""

    def declare(function: _Function) -> _Function:
        function.__doc__ = doc or function.__doc__
        DECLARED.update(dict.fromkeys(names, function))
        return function

    return declare


@procedure("number?")
def is_number(obj: object) -> TypeGuard[Number]:
    """Is obj a number? 0/0 is one."""
    return type(obj) in NUMBER_TYPES


@procedure("complex?")
def is_complex(obj: object) -> bool:
    """Is obj a number other than 0/0?"""
    return is_number(obj) and obj == obj


@procedure("real?")
def is_real(obj: object) -> bool:
    """Is obj a real number? The infinities are, and 0/0 is not."""
    return is_number(obj) and obj == obj and not obj.imag


@procedure("rational?")
def is_rational(obj: Any) -> bool:
    """Is obj a finite real number?"""
    return is_real(obj) and is_finite(obj)


@procedure("integer?")
def is_integer(obj: Any) -> bool:
    """Is obj an integer, exact or not?"""
    if type(obj) is int:
        return True
    return type(obj) in (float, complex) and not obj.imag and obj.real.is_integer()


@procedure("exact-integer?")
def is_exact_integer(obj: object) -> bool:
    """Is obj an exact integer?"""
    return type(obj) is int


@procedure("exact?")
def is_exact(z: Number) -> bool:
    """Is z exact?"""
    return type(number(z)) not in (float, complex)


@procedure("inexact?")
def is_inexact(z: Number) -> bool:
    """Is z inexact?"""
    return not is_exact(z)


@procedure("nan?")
def is_nan(z: Number) -> bool:
    """Is z 0/0, or is either of its parts?"""
    return number(z) != z


@procedure("finite?")
def is_finite(z: Number) -> bool:
    """Is z neither an infinity nor 0/0?"""
    return is_exact(z) or (math.isfinite(z.real) and math.isfinite(z.imag))


@procedure("infinite?")
def is_infinite(z: Number) -> bool:
    """Is z an infinity, or is either of its parts?"""
    return not is_finite(z) and z == z


def number(obj: Any) -> Number:
    """Return obj, which must be a number."""
    if type(obj) not in NUMBER_TYPES:
        raise wrong_type("a number", obj)
    return obj  # type: ignore[no-any-return]


def real_or_nan(obj: Any) -> Real:
    """Return obj as a real number or 0/0, dropping an imaginary part that is zero."""
    if type(obj) is int or type(obj) is float or type(obj) is Fraction:
        return obj
    if type(obj) is complex and not obj.imag:
        return obj.real
    raise wrong_type("a real number", obj)


def real(obj: Any) -> Real:
    """Return obj as a real number, which has a place in the order of the reals."""
    x = real_or_nan(obj)
    if type(x) is float and x != x:
        raise wrong_type("a real number", obj)
    return x


def whole_if_possible(q: Rational) -> Rational:
    """Return q in the tower's form, where a whole number is always an `int`."""
    return q.numerator if q.denominator == 1 else q


def exact_rectangular(x: Rational, y: Rational) -> Exact:
    """Return x + yi in the tower's form."""
    x = whole_if_possible(x)
    return ExactComplex(x, whole_if_possible(y)) if y else x


def inexact_rectangular(x: Real, y: Real) -> float | complex:
    """Return the result x + yi, rounded. If either part is 0/0 then so is the whole."""
    z = complex(to_float(x), to_float(y))
    return z if z == z else NAN


@procedure("make-rectangular")
def make_rectangular(x1: Number, x2: Number) -> Number:
    """Return the number with real part x1 and imaginary part x2."""
    x, y = real_or_nan(x1), real_or_nan(x2)
    if not isinstance(y, float):
        if not y:
            return x
        if not isinstance(x, float):
            return exact_rectangular(x, y)
    return complex(to_float(x), to_float(y))


@procedure("real-part")
def real_part(z: Number) -> Real:
    """Return the real part of z."""
    return number(z).real


@procedure("imag-part")
def imag_part(z: Number) -> Real:
    """Return the imaginary part of z."""
    return number(z).imag


def exact_parts(z: Number) -> tuple[Fraction, Fraction]:
    """Return the exact values of the parts of a finite number."""
    return Fraction(z.real), Fraction(z.imag)


def to_float(x: Real) -> float:
    """Return the double nearest to x, or an infinity if x is out of range."""
    try:
        return float(x)
    except OverflowError:
        return INF if x > 0 else -INF


def fits_double(x: Real) -> bool:
    """Does x keep all 53 bits of its precision when it is rounded to a double?"""
    return type(x) is float or not x or 2.3e-308 < abs(to_float(x)) < INF


@procedure("exact->inexact", "inexact")
def to_inexact(z: Number) -> float | complex:
    """Return the inexact number nearest to z."""
    return complex(z) if type(number(z)) in COMPLEX_TYPES else to_float(z.real)


@procedure("inexact->exact", "exact")
def to_exact(z: Number) -> Exact:
    """Return the exact number that equals z."""
    if isinstance(number(z), float | complex):
        if not is_finite(z):
            raise SchemeError("no exact number equals", z)
        return exact_rectangular(*exact_parts(z))
    return z  # type: ignore[return-value]


def bit_size(z: object) -> int:
    """Return the bits in the longest integer within z, or 0 if z is not an exact number."""
    if type(z) is int:
        return z.bit_length()
    if type(z) is Fraction:
        top, bottom = z.as_integer_ratio()
        return max(top.bit_length(), bottom.bit_length())
    if type(z) is ExactComplex:
        return max(bit_size(z.real), bit_size(z.imag))
    return 0


def integers_within(z: Any) -> list[int]:
    """Return the numerator and the denominator of each part of an exact number."""
    return [*z.real.as_integer_ratio(), *z.imag.as_integer_ratio()]


def check_size(bits: float) -> None:
    """Refuse to make an exact number of that many bits, if it is past the limit."""
    if bits > MAX_BITS:
        raise SchemeError(
            f"the number is too large: exact numbers are limited to {MAX_BITS:,} bits "
            "(about 20 million digits)"
        )
