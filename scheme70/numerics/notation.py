"""Numbers to text and back. The grammar decides what is a number; this gives it a value."""

import math
import re
from fractions import Fraction

from scheme70.errors import wrong_type
from scheme70.grammar_tables import terminal
from scheme70.numerics.arithmetic import divide
from scheme70.numerics.bignums import format_integer, integer_power, parse_digits
from scheme70.numerics.plane import make_polar, make_rectangular
from scheme70.numerics.tower import (
    COMPLEX_TYPES,
    INF,
    NAN,
    Number,
    Real,
    check_size,
    is_exact,
    is_finite,
    number,
    to_exact,
    to_float,
    whole_if_possible,
)

_RADIXES = {"b": 2, "o": 8, "d": 10, "x": 16}
_EXPONENT_MARKERS = str.maketrans("sfdl", "eeee")


def _check_radix(radix: object) -> None:
    if type(radix) is not int or radix not in _RADIXES.values():
        raise wrong_type("a radix of 2, 8, 10 or 16", radix)


def number_to_string(z: Number, radix: int = 10) -> str:
    """Return the shortest text that reads back as z."""
    _check_radix(radix)
    if type(z) is int and radix == 10 and -(10**18) < z < 10**18:
        return str(z)
    if type(number(z)) not in COMPLEX_TYPES:
        text = _format_real(z.real, radix)
    else:
        text = "" if is_exact(z) and not z.real else _format_real(z.real, radix)
        imaginary = _format_real(z.imag, radix)
        if not imaginary.startswith(("+", "-")):
            imaginary = "+" + imaginary
        text += (imaginary[0] if imaginary[1:] == "1" else imaginary) + "i"
    # Only decimal notation has a point, so elsewhere a double is a ratio marked as inexact.
    return "#i" + text if radix != 10 and not is_exact(z) and is_finite(z) else text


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


def string_to_number(text: str, radix: int = 10) -> Number | None:
    """Return the number that text denotes, or None. A prefix in the text overrides radix."""
    _check_radix(radix)
    if radix == 10 and len(text) < 19 and text.isascii() and text.removeprefix("-").isdigit():
        return int(text)
    exactness = ""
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
    value = _parse_complex(text.lower(), radix, exactness)
    if exactness == "e":
        return to_exact(value) if is_finite(value) else None
    return value


def _parse_complex(text: str, radix: int, exactness: str) -> Number:
    if radix == 10:
        text = text.replace("inf", "INF").translate(_EXPONENT_MARKERS)
    if "@" in text:
        return make_polar(*(_parse_real(part, radix, exactness) for part in text.split("@")))
    if not text.endswith("i"):
        return _parse_real(text, radix, exactness)
    # The imaginary part starts at the last sign that does not belong to an exponent.
    signs = re.finditer("(?<!e)[+-]" if radix == 10 else "[+-]", text)
    split = max(sign.start() for sign in signs)
    real, imaginary = text[:split] or "0", text[split:-1]
    return make_rectangular(
        _parse_real(real, radix, exactness),
        _parse_real(imaginary if imaginary[1:] else imaginary + "1", radix, exactness),
    )


def _parse_real(text: str, radix: int, exactness: str) -> Real:
    size = _parse_unsigned(text.lstrip("+-"), radix, exactness)
    return -size if text.startswith("-") else size


def _parse_unsigned(text: str, radix: int, exactness: str) -> Real:
    if text[0] in "iIn":
        return NAN if text[0] == "n" else INF
    inexact = exactness == "i" or (not exactness and "#" in text)
    text = text.replace("#", "0")
    if radix == 10 and ("." in text or "e" in text):
        return _parse_exact_decimal(text) if exactness == "e" else float(text)
    top, _, bottom = text.partition("/")
    value: Real = _parse_integer(top, radix)
    if bottom:
        value = divide(value, _parse_integer(bottom, radix))
    return to_float(value) if inexact else value


def _parse_integer(digits: str, radix: int) -> int:
    check_size((len(digits.lstrip("0")) - 1) * math.log2(radix))
    return parse_digits(digits, radix)


def _parse_exact_decimal(text: str) -> Real:
    digits, _, exponent = text.partition("e")
    whole, _, fraction = digits.partition(".")
    mantissa = _parse_integer(whole + fraction, 10)
    if not mantissa:
        return 0
    scale = int(_parse_real(exponent or "0", 10, "e")) - len(fraction)
    check_size(to_float(abs(scale)) * math.log2(10) + (mantissa.bit_length() if scale > 0 else 0))
    power = integer_power(10, abs(scale))
    return mantissa * power if scale >= 0 else whole_if_possible(Fraction(mantissa, power))
