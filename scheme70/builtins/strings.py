"""Strings."""

from collections.abc import Callable
from functools import partial

from scheme70.builtins.arguments import (
    SHORT,
    Char,
    Index,
    Vector,
    capped,
    check_index,
    copy_into,
    declare_comparisons,
    fill_section,
    items_between,
    items_of,
    list_from_last,
    new_list,
    new_string,
    section,
    text_bytes,
    text_of,
)
from scheme70.core.evaluator.primitives import builtin
from scheme70.errors import wrong_type
from scheme70.limits import Meter
from scheme70.values import String, Value


def _char_bytes(text: str | list[str]) -> int:
    """Return what each character of a text takes, once it is in a list."""
    # Python shares the objects for common characters, but makes one for each of the others.
    return 80 if isinstance(text, str) and not text.isascii() else 8


def _mutable(machine: Meter, string: String) -> list[str]:
    if isinstance(string.chars, str):
        machine.allocate(len(string.chars) * _char_bytes(string.chars))
    return string.mutable()


def _text_between(machine: Meter, string: String, start: int, end: int | None) -> str:
    chars = items_between(machine, string.chars, start, end)
    return chars if isinstance(chars, str) else text_of(machine, String(chars))


def _from_chars(machine: Meter, chars: list[Value]) -> String:
    if len(chars) > SHORT:
        machine.borrow(len(chars))
        machine.spend(len(chars) // 4)
    try:
        return new_string(machine, "".join(chars))
    except TypeError:
        raise wrong_type("a character", next(x for x in chars if type(x) is not str)) from None


def _joined(machine: Meter, separator: str, strings: list[Value] | tuple[String, ...]) -> String:
    length = sum(len(string.chars) + len(separator) for string in strings)
    machine.spend(len(strings))
    machine.borrow(length)
    texts = [text_of(machine, string) for string in strings]
    machine.allocate(text_bytes(length, separator, *texts))
    return String(separator.join(texts))


def _piece(machine: Meter, obj: Value) -> str:
    if type(obj) is not str and type(obj) is not String:
        raise wrong_type("a string or a character", obj)
    return obj if isinstance(obj, str) else text_of(machine, obj)


def _converted(machine: Meter, string: String, convert: Callable[[str], str]) -> str:
    """Return a text of about the string's length, such as its upper case."""
    text = text_of(machine, string)
    if len(text) > SHORT:
        machine.borrow(text_bytes(len(text), text))
        machine.spend(0 if text.isascii() else len(text) // 4)
    return convert(text)


@builtin("make-string", pure=True)
def make_string(machine: Meter, k: Index, char: Char = " ") -> String:
    """Return a new string of k characters."""
    machine.allocate(text_bytes(capped(k), char))
    return String(char * k)


@builtin("string", pure=True)
def string(machine: Meter, *char: Char) -> String:
    """Return a new string of the characters."""
    return new_string(machine, "".join(char))


@builtin("string-length", pure=True)
def string_length(string: String) -> int:
    """Return the number of characters in the string."""
    return len(string.chars)


@builtin("string-ref", pure=True)
def string_ref(string: String, k: Index) -> str:
    """Return the character at index k, counting from 0."""
    check_index(k, string.chars, "string")
    return string.chars[k]


@builtin("string-set!")
def string_set(machine: Meter, string: String, k: Index, char: Char) -> None:
    """Put the character at index k."""
    check_index(k, string.chars, "string")
    _mutable(machine, string)[k] = char


@builtin("substring", "string-copy", pure=True)
def substring(machine: Meter, string: String, start: Index = 0, end: Index | None = None) -> String:
    """Return a new string of the characters from start up to end."""
    chars = string.chars
    end = len(chars) if end is None else end
    if type(chars) is str and start <= end <= len(chars) and end - start < 1000:
        return new_string(machine, chars[start:end])
    return new_string(machine, _text_between(machine, string, start, end))


@builtin("string-append", pure=True)
def string_append(machine: Meter, *string: String) -> String:
    """Return a new string of the strings joined."""
    text = ""
    for each in string:
        chars = each.chars
        if len(text) + len(chars) > 1000:
            return _joined(machine, "", string)
        text += chars if isinstance(chars, str) else "".join(chars)
    return new_string(machine, text)


@builtin("string-copy!")
def string_copy_into(
    machine: Meter, to: String, at: Index, from_: String, start: Index = 0, end: Index | None = None
) -> None:
    """Copy characters from one string into another, starting at index at."""
    target, part = _mutable(machine, to), section(from_.chars, start, end)
    machine.allocate((part.stop - start) * (_char_bytes(from_.chars) - 8))
    copy_into(machine, target, at, from_.chars, part)


@builtin("string-fill!")
def string_fill(
    machine: Meter, string: String, char: Char, start: Index = 0, end: Index | None = None
) -> None:
    """Put the character at every index from start up to end."""
    part = section(string.chars, start, end)
    fill_section(machine, _mutable(machine, string), part, char)


@builtin("string->list", pure=True)
def string_to_list(
    machine: Meter, string: String, start: Index = 0, end: Index | None = None
) -> Value:
    """Return a list of the characters."""
    chars = items_between(machine, string.chars, start, end)
    machine.allocate(len(chars) * (_char_bytes(chars) - 8))
    return new_list(machine, chars)


@builtin("list->string", pure=True)
def list_to_string(machine: Meter, list_: Value) -> String:
    """Return a new string of the characters in the list."""
    return _from_chars(machine, items_of(machine, list_))


@builtin("string->vector", pure=True)
def string_to_vector(
    machine: Meter, string: String, start: Index = 0, end: Index | None = None
) -> Value:
    """Return a vector of the characters."""
    return _mutable(machine, substring(machine, string, start, end))


@builtin("vector->string", pure=True)
def vector_to_string(
    machine: Meter, vector: Vector, start: Index = 0, end: Index | None = None
) -> String:
    """Return a new string of the characters in the vector."""
    return _from_chars(machine, items_between(machine, vector, start, end))


def _declare_conversion(names: str, convert: Callable[[str], str], result: str) -> None:
    def conversion(machine: Meter, string: String) -> String:
        return new_string(machine, _converted(machine, string, convert))

    conversion.__doc__ = f"Return the string {result}."
    builtin(*names.split(), pure=True)(conversion)


_declare_conversion("string-upcase", str.upper, "in upper case")
_declare_conversion("string-downcase", str.lower, "in lower case")
_declare_conversion("string-foldcase", str.casefold, "as comparisons without case see it")
_declare_conversion("string-trim string-trim-both", str.strip, "without white space at either end")
_declare_conversion("string-trim-left", str.lstrip, "without white space at its start")
_declare_conversion("string-trim-right", str.rstrip, "without white space at its end")
declare_comparisons("string", "strings", String, text_of)
declare_comparisons("string-ci", "strings", String, partial(_converted, convert=str.casefold))


@builtin("string-contains", pure=True)
def string_contains(machine: Meter, string: String, part: Value, start: Index = 0) -> int | bool:
    """Return the first index at which a string or a character occurs in the string, or #f."""
    if type(part) is str is type(string.chars) and start <= len(string.chars) < 2 * SHORT:
        return (index := string.chars.find(part, start)) >= 0 and index
    length, wanted = section(string.chars, start, None).stop, _piece(machine, part)
    # Looking in a window at a time makes the cost follow the distance, not the whole length.
    reach = 256 + len(wanted)
    while start <= length:
        window = _text_between(machine, string, start, min(start + reach + len(wanted), length))
        machine.spend(len(window) // SHORT)
        if (index := window.find(wanted)) >= 0:
            return start + index
        start, reach = start + reach, min(2 * reach, 65536 + len(wanted))
    return False


@builtin("string-prefix?", pure=True)
def is_prefix(machine: Meter, prefix: String, string: String) -> bool:
    """Does the string start with the prefix?"""
    end = min(len(prefix.chars), len(string.chars))
    return _text_between(machine, string, 0, end) == text_of(machine, prefix)


@builtin("string-suffix?", pure=True)
def is_suffix(machine: Meter, suffix: String, string: String) -> bool:
    """Does the string end with the suffix?"""
    start = max(0, len(string.chars) - len(suffix.chars))
    return _text_between(machine, string, start, None) == text_of(machine, suffix)


@builtin("string-split", pure=True)
def string_split(machine: Meter, string: String, separator: Value = None) -> Value:
    """Return a list of the parts between separators: a string or character, or else white space."""
    text = text_of(machine, string)
    mark = None if separator is None else _piece(machine, separator)
    if mark == "":
        raise wrong_type("a separator that is not empty", separator)
    most = text.count(mark) + 1 if mark else len(text) // 2
    machine.allocate(text_bytes(len(text), text) + 100 * most)
    parts = text.split(mark)
    return list_from_last(machine, map(String, reversed(parts)), len(parts))


@builtin("string-join", pure=True)
def string_join(machine: Meter, list_: Value, separator: Value = " ") -> String:
    """Return the strings in the list joined, with a space or the separator between them."""
    strings = items_of(machine, list_)
    if not all(type(each) is String for each in strings):
        raise wrong_type("a list of strings", list_)
    return _joined(machine, _piece(machine, separator), strings)
