"""Numbers to text and back. The grammar decides what is a number; this gives it a value."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from scheme70.errors import wrong_type
from scheme70.grammar_tables import terminal
from scheme70.limits import Meter
from scheme70.numerics import tower
from scheme70.numerics.arithmetic import divide, multiply
from scheme70.numerics.bignums import format_integer, integer_power, parse_digits
from scheme70.numerics.cost import charge, charge_for, multiplication_cost
from scheme70.numerics.elementary import make_polar
from scheme70.numerics.tower import INF, NAN, Number, Real, number, procedure, to_float

_RADIXES = {"b": 2, "o": 8, "d": 10, "x": 16}
# The rest of the text is in lower case, so E marks an exponent and e is a hexadecimal digit.
_EXPONENT_MARKERS = str.maketrans("esfdl", "EEEEE")
_LONG_WORD = 300


def _check_radix(radix: object) -> None:
    if type(radix) is not int or radix not in _RADIXES.values():
        raise wrong_type("a radix of 2, 8, 10 or 16", radix)


@procedure("number->string")
def number_to_string(z: Number, radix: int = 10) -> str:
    """Return the shortest text that reads back as z."""
    _check_radix(radix)
    if type(z) is int and radix == 10 and -(10**18) < z < 10**18:
        return str(z)
    if type(number(z)) not in tower.COMPLEX_TYPES:
        text = _format_real(z.real, radix)
    else:
        text = "" if tower.is_exact(z) and not z.real else _format_real(z.real, radix)
        imaginary = _format_real(z.imag, radix)
        if not imaginary.startswith(("+", "-")):
            imaginary = "+" + imaginary
        text += (imaginary[0] if imaginary[1:] == "1" else imaginary) + "i"
    # Only decimal notation has a point, so elsewhere a double is a ratio marked as inexact.
    return "#i" + text if radix != 10 and not tower.is_exact(z) and tower.is_finite(z) else text


def _format_real(x: Real, radix: int) -> str:
    if isinstance(x, float):
        if not math.isfinite(x):
            return "+nan.0" if x != x else "+inf.0" if x > 0 else "-inf.0"
        if radix == 10:
            return _format_decimal(x)
        return ("-" if math.copysign(1, x) < 0 else "") + _format_real(Fraction(abs(x)), radix)
    text = format_integer(x.numerator, radix)
    return text if x.denominator == 1 else f"{text}/{format_integer(x.denominator, radix)}"


def _format_decimal(x: float) -> str:
    digits, _, exponent = repr(x).partition("e")
    if not exponent:
        return digits
    return f"{digits if '.' in digits else digits + '.0'}e{int(exponent):+}"


@procedure("string->number")
def string_to_number(text: str, radix: int = 10, *, meter: Meter | None = None) -> Number | None:
    """Return the number that text denotes, or None. A prefix in the text overrides radix."""
    _check_radix(radix)
    if radix == 10 and len(text) < 19 and text.isascii() and text.removeprefix("-").isdigit():
        return int(text)
    exactness, meter = "", meter or Meter()
    if len(text) > _LONG_WORD and (text[0] in "#+-.0123456789" or radix == 16):
        # Matching a long word against the grammar, and failing, takes about this long.
        charge(meter, len(text))
    if text.startswith("#"):
        prefix = text[: 4 if text[2:3] == "#" else 2]
        if not terminal("PREFIX").fullmatch(prefix):
            return None
        for letter in prefix[1::2].lower():
            radix = _RADIXES.get(letter, radix)
            exactness = letter if letter in "ei" else exactness
        text = text[len(prefix) :]
    if not terminal(f"COMPLEX_{radix}").fullmatch(text):
        return None
    value = _Parser(meter, radix, exactness).complex(text.lower())
    if exactness == "e":
        return tower.to_exact(value) if tower.is_finite(value) else None
    return value


class _Parser(NamedTuple):
    """A few characters can stand for a long number, so each operation is charged for first."""

    meter: Meter
    radix: int
    exactness: str

    def complex(self, text: str) -> Number:
        if self.radix == 10:
            text = text.replace("inf", "INF").translate(_EXPONENT_MARKERS)
        if "@" in text:
            parts = tuple(map(self.real, text.split("@")))
            charge_for(self.meter, "make-polar", parts)
            return make_polar(*parts)
        if not text.endswith("i"):
            return self.real(text)
        # The imaginary part starts at the last sign that does not belong to an exponent.
        split = max(sign.start() for sign in re.finditer("(?<!E)[+-]", text))
        real, imaginary = text[:split] or "0", text[split:-1]
        return tower.make_rectangular(
            self.real(real), self.real(imaginary if imaginary[1:] else imaginary + "1")
        )

    def real(self, text: str) -> Real:
        size = self.unsigned(text.lstrip("+-"))
        return -size if text.startswith("-") else size

    def unsigned(self, text: str) -> Real:
        if text[0] in "iIn":
            return NAN if text[0] == "n" else INF
        inexact = self.exactness == "i" or (not self.exactness and "#" in text)
        text = text.replace("#", "0")
        if "." in text or "E" in text:
            return self.exact_decimal(text) if self.exactness == "e" else float(text)
        top, _, bottom = text.partition("/")
        value: Real = self.integer(top)
        if bottom:
            charge_for(self.meter, "/", terms := (value, self.integer(bottom)))
            value = divide(*terms)
        return to_float(value) if inexact else value

    def integer(self, digits: str) -> int:
        digits = digits.lstrip("0") or "0"
        bits = (len(digits) - 1) * math.log2(self.radix)
        self.meter.allocate(int(bits) >> 3)
        charge(self.meter, multiplication_cost(bits, bits) if self.radix == 10 else 0)
        tower.check_size(bits)
        return parse_digits(digits, self.radix)

    def exact_decimal(self, text: str) -> Real:
        digits, _, exponent = text.partition("E")
        whole, _, fraction = digits.partition(".")
        if not (mantissa := self.integer(whole + fraction)):
            return 0
        scale = int(self.real(exponent or "0")) - len(fraction)
        bits = to_float(abs(scale)) * math.log2(10)
        tower.check_size(bits + (mantissa.bit_length() if scale > 0 else 0))
        self.meter.allocate(int(bits) >> 3)
        charge_for(self.meter, "expt", (10, abs(scale)))
        terms = mantissa, integer_power(10, abs(scale))
        charge_for(self.meter, "/" if scale < 0 else "*", terms)
        value: Real = divide(*terms) if scale < 0 else multiply(*terms)
        return value
