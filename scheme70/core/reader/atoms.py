"""The values of single tokens. A bad one raises a `ReadError`, which the scanner then places."""

import re
from functools import cache

from scheme70.errors import ReadError
from scheme70.grammar_tables import pattern, tables, terminal
from scheme70.limits import Meter
from scheme70.numerics import string_to_number
from scheme70.values import String, Symbol, Value, is_scalar_value

CHARACTER_NAMES = {
    "alarm": "\a",
    "backspace": "\b",
    "delete": "\x7f",
    "escape": "\x1b",
    "newline": "\n",
    "null": "\0",
    "return": "\r",
    "space": " ",
    "tab": "\t",
}

#: Names that older programs use. They are read, but never written.
OLD_CHARACTER_NAMES = {
    "altmode": "\x1b",
    "esc": "\x1b",
    "linefeed": "\n",
    "nul": "\0",
    "page": "\f",
    "rubout": "\x7f",
}

ESCAPES = {"a": "\a", "b": "\b", "n": "\n", "r": "\r", "t": "\t"}


_NUMBER_STARTS = frozenset("0123456789+-.#")
_DIGITS = frozenset("0123456789")
_DECIMAL = frozenset("0123456789+-.")


def _shown(text: str) -> str:
    text = text if len(text) <= 40 else text[:37] + "..."
    return text if text.isprintable() else repr(text)


def word(text: str, meter: Meter) -> tuple[str, Value]:
    """Return the terminal that a word matches, and its value: for an identifier, its text."""
    if text[0] == "#":
        if text.startswith("#\\"):
            return "CHARACTER", character(text)
        if terminal("BOOLEAN").fullmatch(text):
            return "BOOLEAN", text[1] in "tT"
    if may_be_number(text):
        if _is_short_integer(text):
            return "NUMBER", int(text)
        if terminal("NUMBER").fullmatch(text):
            if "." in text and _DECIMAL.issuperset(text):
                return "NUMBER", float(text)
            if (number := string_to_number(text, meter=meter)) is not None:
                return "NUMBER", number
    if terminal("IDENTIFIER").fullmatch(text):
        return "IDENTIFIER", text
    if terminal("DOT").fullmatch(text):
        return "DOT", text
    raise _bad_word(text)


# NUMBER takes milliseconds to compile. The next two functions spare most short scripts that time.


def may_be_number(text: str) -> bool:
    """Every number has a radix prefix or a digit, or else it is +i or -i."""
    if text[0] not in _NUMBER_STARTS:
        return False
    return text[0] == "#" or text[-1] in "iI" or not _DIGITS.isdisjoint(text[:8])


def _is_short_integer(text: str) -> bool:
    digits = tables()["digits"]["NUMBER"]
    sign = text.rstrip(digits)
    return len(text) < 19 and (not sign or bool(terminal("SIGN").fullmatch(sign)))


def _bad_word(text: str) -> ReadError:
    if re.search("[\u2018-\u201f]", text):
        message = f"curly quotation marks are not Scheme syntax: {_shown(text)}"
        return ReadError(message)._of_kind("curly-quotes")
    if terminal("PREFIX").match(text):
        return ReadError(f"not a valid number: {_shown(text)}")
    if text.startswith("#"):
        return ReadError(f"unknown # syntax: {_shown(text)}")._of_kind("unknown-syntax", text=text)
    good = terminal("CONSTITUENTS").match(text)
    culprit = text[good.end() if good else 0 :][:1]
    message = f"unexpected character {_shown(culprit)} in {_shown(text)}"
    return ReadError(message)._of_kind("unexpected-character", character=culprit)


def character(text: str) -> str:
    """Return the character that text, which starts with #\\, denotes."""
    if not terminal("CHARACTER").fullmatch(text):
        raise ReadError(f"unknown character name: {_shown(text)}")
    name = text[2:]
    if len(name) == 1:
        return name
    found = CHARACTER_NAMES.get(name.lower()) or OLD_CHARACTER_NAMES.get(name.lower())
    return found or _from_code(name[1:])


def quoted(text: str, meter: Meter) -> Value:
    """Return the string or the barred symbol that text denotes."""
    inside = text[1:-1]
    if "\\" in inside or "\r" in inside:

        def replacement(match: re.Match[str]) -> str:
            meter.small_objects += 1
            meter.spend(1)
            escape = match[1]
            if escape is None:
                # However a file's lines end, those in its strings end alike.
                return "\n" if text[0] == '"' else match[0]
            if escape[0] in "xX":
                return _from_code(escape[1:-1])
            return "" if escape.isspace() else ESCAPES.get(escape, escape)

        inside = _escape_or_line_end().sub(replacement, inside)
    return String(inside) if text[0] == '"' else Symbol(inside)


@cache
def _escape_or_line_end() -> re.Pattern[str]:
    return re.compile(rf"\\({pattern('ESCAPE')})|\r\n?")


def bad_escape(text: str) -> ReadError:
    """Return the error for text that is between quotation marks or bars, but is not a token."""
    good = re.match(rf"(?:\\{pattern('ESCAPE')}|[^\\]++)*+", text)
    culprit = text[good.end() if good else 0 :][:2]
    return ReadError(f"unknown escape: {_shown(culprit)}")._of_kind("unknown-escape")


def _from_code(digits: str) -> str:
    if not is_scalar_value(code := int(digits, 16)):
        raise ReadError(f"no Unicode character has the code x{_shown(digits)}")
    return chr(code)


def language(line: str) -> str:
    """Return the name of the language that a `#lang` line asks for."""
    if terminal("LANGUAGE").fullmatch(line) and (name := terminal("LANGUAGE_NAME").search(line)):
        return name[0].lower()
    name_given = _shown(line.removeprefix("#lang").strip())
    message = f"#lang {name_given} is a different language from Scheme"
    raise ReadError(message)._of_kind("unknown-language")
