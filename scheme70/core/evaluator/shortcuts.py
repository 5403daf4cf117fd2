"""The common cases of the commonest built-ins, as Python expressions.

The walker and the compiler both put these in place of a call. A shortcut may only ever save
time: it gives what the built-in would give. It may raise a Python exception if it has had no
effect, but only where the built-in would signal an error, which is then called to word it.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from scheme70.core.data.equality import BY_CONTENT, BY_VALUE, eqv
from scheme70.core.data.tables import HashTable
from scheme70.numerics.tower import EXACT_TYPES, NUMBER_TYPES
from scheme70.values import EOF, NIL, Pair, Procedure, Promise, String, Symbol


def _deciding_part(string: String, other: String) -> str:
    """Return as much of a string as can matter when it is compared with the other."""
    return "".join(string.chars[: len(other.chars) + 1])


OPERAND_NAMES = "abcdefgh"
#: The other names that shortcuts may use.
NAMESPACE: dict[str, object] = {
    **{kind.__name__: kind for kind in (HashTable, Pair, Procedure, Promise, String, Symbol)},
    **{
        name: getattr(math, name)
        for name in ("sqrt", "sin", "cos", "atan", "exp", "log", "floor", "ceil", "hypot")
    },
    **{"NIL": NIL, "EOF": EOF, "NUMBER_TYPES": NUMBER_TYPES, "EXACT_TYPES": EXACT_TYPES},
    **{"BY_VALUE": BY_VALUE, "BY_CONTENT": BY_CONTENT, "eqv": eqv, "deciding_part": _deciding_part},
}


class Operand(NamedTuple):
    """What an operand must be. The tests call it `x`, and once true must stay true."""

    kind: type | None = None
    test: str | None = None
    #: A further test for when there are limits, which leaves long numbers to the built-in.
    limited_test: str | None = None


class Shortcut(NamedTuple):
    operands: tuple[Operand, ...]
    value: str
    #: The type of the value.
    result: type | None = None
    #: Statements to run first. `new` names the object that they make, if they make one.
    effect: str | None = None
    small_objects: int = 0

    def watched(self) -> "Shortcut":
        """An effect that makes nothing changes the first operand. Have the machine note that."""
        if not self.effect or self.value == "new":
            return self
        note = "machine.is_changed |= id(a) in machine.inherited"
        return self._replace(effect=f"{note}; {self.effect}")


class Mode(NamedTuple):
    """The settings of a machine that decide which shortcuts it may take."""

    is_trapping: bool
    is_limited: bool
    is_watching: bool


# Python compares integers below 2**30 fastest.
_IS_SMALL = "x < 1073741823 and x > -1073741823"
_ANY = Operand()
_EXACT = Operand(int)
_INTEGER = Operand(int, None, f"{_IS_SMALL} or x.bit_length() < 1024")
_SMALL = Operand(int, _IS_SMALL)
# Beside work on a longer integer, the cost of calling the built-in does not matter.
_MEDIUM = Operand(int, "x.bit_length() < 16384", "x.bit_length() < 500")
_INDEX = Operand(int, "x >= 0")
_DIVISOR = Operand(int, "x > 0 and (x < 1073741823 or x.bit_length() < 64)")
_MEDIUM_DIVISOR = _MEDIUM._replace(test=f"x > 0 and {_MEDIUM.test}")
_SMALL_DIVISOR = Operand(int, "x > 0 and x < 1073741823")
_FEW = Operand(int, "x > 0 and x < 32")
_FLOAT = Operand(float)
_ORDERED = Operand(float, "x == x")
# No sum or product of these overflows or underflows, so there is nothing for a trap to see.
_COMPLEX = Operand(complex, "1e-140 < abs(x.real) + abs(x.imag) < 1e140 or not x")
_CHAR = Operand(str)
_ASCII = Operand(str, "x.isascii()")
# The second is for a long vector that a fork has inherited.
_VECTORS = Operand(list), Operand(None, "isinstance(x, list)")
_BYTES = Operand(bytearray)
_MUTABLE = Operand(String, "type(x.chars) is list")
_TEXT = Operand(String, None, "len(x.chars) < 256")
_WORD = Operand(String, "len(x.chars) <= 16")
_ATOM = Operand(None, "type(x) not in BY_VALUE")
_NEVER_LONG = Operand(None, None, "type(x) not in EXACT_TYPES")

SHORTCUTS: dict[tuple[str, int], list[Shortcut]] = {}


def _add(
    names: str,
    value: str,
    result: type | None,
    *operands: Operand,
    effect: str | None = None,
    small_objects: int = 0,
) -> None:
    for name in names.split():
        cases = SHORTCUTS.setdefault((name, len(operands)), [])
        cases.append(Shortcut(operands, value, result, effect, small_objects))


for _sign in "+-":
    for _count in 2, 3, 4:
        _add(_sign, _sign.join("abcd"[:_count]), int, *[_INTEGER] * _count)
_add("*", "a * b", int, _SMALL, _INTEGER)
_add("*", "a * b", int, _MEDIUM, _MEDIUM)
_add("*", "a * b", int, _INTEGER, _SMALL)
_add("*", "a * b * c", int, _SMALL, _SMALL, _SMALL)
_add("*", "a * b * c", int, _MEDIUM, _MEDIUM, _MEDIUM)
for _sign in "+-*":
    for _count in 2, 3, 4:
        _add(_sign, _sign.join("abcd"[:_count]), float, *[_FLOAT] * _count)
    for _mix in *product((_SMALL, _FLOAT), repeat=2), *product((_SMALL, _FLOAT), repeat=3):
        if _SMALL in _mix and _FLOAT in _mix:
            _add(_sign, _sign.join("abc"[: len(_mix)]), float, *_mix)
    _add(_sign, f"a {_sign} b", complex, _COMPLEX, _COMPLEX)
_add("/", "a / b", float, _FLOAT, Operand(float, "x != 0.0"))
_add("/", "a / b", float, _FLOAT, _SMALL_DIVISOR)
_add("/", "a / b", float, _SMALL, Operand(float, "x != 0.0"))
for _name, _sign in {"=": "==", "<": "<", ">": ">", "<=": "<=", ">=": ">="}.items():
    # A comparison is quick if either integer is short.
    for _pair in (_EXACT, _INTEGER), (_ORDERED, _ORDERED), (_ORDERED, _EXACT), (_EXACT, _ORDERED):
        _add(_name, f"a {_sign} b", bool, *_pair)
    _add(_name, f"a {_sign} b {_sign} c", bool, _EXACT, _INTEGER, _EXACT)
    _alike = f"a.chars {_sign} b.chars if type(a.chars) is type(b.chars)"
    _texts = f"{_alike} else deciding_part(a, b) {_sign} deciding_part(b, a)"
    _add(f"string{_name}?", _texts, bool, _TEXT, _TEXT)
    _add(f"char{_name}?", f"a {_sign} b", bool, _CHAR, _CHAR)
for _kind, _number, _real, _short in [
    (int, _INTEGER, _EXACT, _INTEGER),
    (float, _FLOAT, _ORDERED, _ORDERED),
]:
    _add("-", "-a", _kind, _number)
    _add("abs magnitude", "abs(a)", _kind, _number)
    _add("1+", "a + 1", _kind, _number)
    _add("1-", "a - 1", _kind, _number)
    _add("max", "b if b > a else a", _kind, _real, _short)
    _add("min", "b if b < a else a", _kind, _real, _short)
    _add("zero?", "a == 0", bool, _real)
    _add("positive?", "a > 0", bool, _real)
    _add("negative?", "a < 0", bool, _real)
for _pair in (_SMALL, _ORDERED), (_ORDERED, _SMALL):
    _add("max", "float(b if b > a else a)", float, *_pair)
    _add("min", "float(b if b < a else a)", float, *_pair)
_add("square", "a * a", int, _SMALL)
_add("square", "a * a", float, _FLOAT)
_add("square", "a * a", int, _MEDIUM)
for _pair in (_INTEGER, _DIVISOR), (_MEDIUM, _MEDIUM_DIVISOR):
    _add("quotient truncate-quotient", "a // b if a >= 0 else -(-a // b)", int, *_pair)
    _add("remainder truncate-remainder", "a % b if a >= 0 else -(-a % b)", int, *_pair)
    _add("floor-quotient", "a // b", int, *_pair)
    _add("modulo floor-remainder", "a % b", int, *_pair)
_add("even?", "a % 2 == 0", bool, _INTEGER)
_add("odd?", "a % 2 == 1", bool, _INTEGER)
_add("exact->inexact inexact", "float(a)", float, _SMALL)
_add("exact->inexact inexact", "a", float, _FLOAT)
_add("sqrt", "sqrt(a)", float, Operand(float, "x >= 0.0"))
_add("log", "log(a)", float, Operand(float, "x > 0.0"))
_add("exp", "exp(a)", float, Operand(float, "x < 700.0"))
for _name in "sin", "cos", "atan":
    _add(_name, f"{_name}(a)", float, Operand(float, "x - x == 0.0"))
_add("expt", "a ** b", int, _SMALL, _FEW)
_add("expt", "a ** b", float, Operand(float, "-1e9 < x < 1e9"), _FEW)
_add("expt", "a ** b", float, Operand(float, "1e-30 < x < 1e30"), Operand(float, "-9.0 < x < 9.0"))
_add("exact inexact->exact", "a", int, _INTEGER)
_add("exact inexact->exact", "int(a)", int, Operand(float, "x.is_integer()"))
for _name, _function in {
    "floor": "floor",
    "ceiling": "ceil",
    "truncate": "int",
    "round": "round",
}.items():
    _add(_name, f"float({_function}(a))", float, Operand(float, "0.0 < x < 1e15"))
    _add(f"exact-{_name}", f"{_function}(a)", int, Operand(float, "-1e15 < x < 1e15"))
    _add(f"{_name} exact-{_name}", "a", int, _INTEGER)
_add("real-part", "a.real", float, Operand(complex))
_add("imag-part", "a.imag", float, Operand(complex))
_add("magnitude", "hypot(a.real, a.imag)", float, _COMPLEX)
_add("make-rectangular", "complex(a, b)", complex, _FLOAT, _FLOAT)
_add("number?", "type(a) in NUMBER_TYPES", bool, _ANY)
_add("integer? rational? real? complex? exact? finite?", "True", bool, _EXACT)

_add("not", "a is False", bool, _ANY)
_add("null?", "a is NIL", bool, _ANY)
_add("eof-object?", "a is EOF", bool, _ANY)
_add("procedure?", "isinstance(a, Procedure)", bool, _ANY)
for _name, _class in {
    **{"pair?": "Pair", "symbol?": "Symbol", "string?": "String"},
    **{"char?": "str", "boolean?": "bool", "bytevector?": "bytearray", "exact-integer?": "int"},
}.items():
    _add(_name, f"type(a) is {_class}", bool, _ANY)
_add("vector?", "isinstance(a, list)", bool, _ANY)
_add("eq? eqv?", "a is b", bool, _ANY, _ATOM)
_add("eq? eqv?", "a is b", bool, _ATOM, _ANY)
_add("equal?", "a is b", bool, _ANY, Operand(None, "type(x) not in BY_CONTENT"))
_add("equal?", "a is b", bool, Operand(None, "type(x) not in BY_CONTENT"), _ANY)
_add("equal?", SHORTCUTS["string=?", 2][0].value, bool, _WORD, _WORD)
_add("eq? eqv? equal?", "type(a) is int and a == b", bool, _ANY, _INTEGER)
_add("eq? eqv? equal?", "a == b", bool, _ANY, _CHAR)
_add("eq? eqv?", "a is b or (type(a) in BY_VALUE and eqv(a, b))", bool, _ANY, _NEVER_LONG)
_add("%among?", "a in b", bool, _ANY, _ANY)

_add(
    "cons",
    "new",
    Pair,
    _ANY,
    _ANY,
    effect="new = Pair(); new.car = a; new.cdr = b",
    small_objects=1,
)
_add("set-car!", "None", None, _ANY, _ANY, effect="a.car = b")
_add("set-cdr!", "None", None, _ANY, _ANY, effect="a.cdr = b")
#: The letters between c and r in the names of car, cdr and their compositions.
PAIR_PATHS = [
    format(bits, f"0{length}b").replace("0", "a").replace("1", "d")
    for length in (1, 2, 3, 4)
    for bits in range(2**length)
]
for _path in PAIR_PATHS:
    _add(f"c{_path}r", "a" + "".join(f".c{letter}r" for letter in reversed(_path)), None, _ANY)
for _count in 1, 2, 3, 4, 5:
    _links = [f"new = Pair(); new.car = {name}; new.cdr = rest" for name in "abcde"[:_count]]
    _effect = "; rest = new; ".join(reversed(_links)).replace("cdr = rest", "cdr = NIL", 1)
    _add("list", "new", Pair, *[_ANY] * _count, effect=_effect, small_objects=_count)
for _count in range(1, 9):
    _items = f"[{', '.join('abcdefgh'[:_count])}]"
    _add("vector", _items, list, *[_ANY] * _count, small_objects=2)

for _vector in _VECTORS:
    _add("vector-ref", "a[b]", None, _vector, _INDEX)
    _add("vector-set!", "None", None, _vector, _INDEX, _ANY, effect="a[b] = c")
    _add("vector-length", "len(a)", int, _vector)
_add("bytevector-u8-ref", "a[b]", int, _BYTES, _INDEX)
_add("bytevector-u8-set!", "None", None, _BYTES, _INDEX, _EXACT, effect="a[b] = c")
_add("bytevector-length", "len(a)", int, _BYTES)
_add("string-ref", "a.chars[b]", str, _ANY, _INDEX)
_add("string-set!", "None", None, _MUTABLE, _INDEX, _CHAR, effect="a.chars[b] = c")
_add("string-length", "len(a.chars)", int, _ANY)
_add("char->integer", "ord(a)", int, _CHAR)
_add("char-alphabetic?", "a.isalpha()", bool, Operand(str, "x.isascii() or x.isalpha()"))
_add("char-upcase", "a.upper()", str, _ASCII)
_add("char-downcase char-foldcase", "a.lower()", str, _ASCII)
_add("char-upper-case?", "a.isupper()", bool, _CHAR)
_add("char-lower-case?", "a.islower()", bool, _CHAR)
_add("integer->char", "chr(a)", str, Operand(int, "x >= 0 and x < 0xD800"))
_add("char-numeric?", "a.isdecimal()", bool, _CHAR)
_add("char-whitespace?", "a.isspace() and not '\\x1c' <= a <= '\\x1f'", bool, _CHAR)
SHORT_KEY = 64
_JSON = Operand(HashTable, "x.is_from_host")
_TEXT_KEY = Operand(String, f"len(x.chars) < {SHORT_KEY}")
_NAME_KEY = Operand(Symbol, f"len(x._name) < {SHORT_KEY}")
_BY_TEXT = "a.entries.get(b.chars if type(b.chars) is str else str(b))"
_add("ref", f"{_BY_TEXT}.cdr", None, _JSON, _TEXT_KEY)
_BY_NAME = "a.entries.get(b) or a.entries.get(b._name) or a.entries.get(b._name.replace('-', '_'))"
_add("ref", f"({_BY_NAME}).cdr", None, _JSON, _NAME_KEY)
_add("values", "a", None, _ANY)
_add("promise?", "type(a) is Promise", bool, _ANY)
_add("%promise-state", "a.state", Pair, Operand(Promise))


@lru_cache(maxsize=4096)
def shortcuts_for(name: str, count: int, mode: Mode) -> tuple[Shortcut, ...]:
    """Return the shortcuts for a call, as an interpreter with such settings may take them."""
    # A trap must see every inexact result.
    cases = [
        case.watched() if mode.is_watching else case
        for case in SHORTCUTS.get((name, count), [])
        if not (mode.is_trapping and case.result is float)
    ]
    if mode.is_limited:
        return tuple(cases)
    return tuple(
        case._replace(operands=tuple(Operand(*need[:2]) for need in case.operands), small_objects=0)
        for case in cases
    )


def operand_name(index: int) -> str:
    return OPERAND_NAMES[index] if index < len(OPERAND_NAMES) else f"operand{index}"


def holds_for(operand: Operand, value: object) -> bool:
    """Does a constant pass an operand's tests?"""
    if operand.kind and type(value) is not operand.kind:
        return False
    if operand.test and not _predicate(operand.test)(value):
        return False
    return not operand.limited_test or _predicate(operand.limited_test)(value)


@cache
def _predicate(test: str) -> Callable[[object], bool]:
    return eval(f"lambda x: {test}", dict(NAMESPACE))  # type: ignore[no-any-return]
