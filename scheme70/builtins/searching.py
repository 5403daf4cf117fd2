"""Searching lists. `member` and `assoc` are in stdlib/, since they may be given a procedure.

Programs spend much of their time here, so each search has a loop of its own, with nothing in it
that it can do without. Only a pair has a `car` or a `cdr`, so no loop needs to ask for one.
The limits are charged, and cycles looked for, only between laps of a fixed number of pairs.
"""

from collections.abc import Callable

from scheme70.builtins.arguments import QUICK
from scheme70.core.data.equality import BY_CONTENT, BY_VALUE, charged_eqv, equal
from scheme70.core.data.lazy_vectors import VECTORS
from scheme70.core.evaluator.primitives import builtin
from scheme70.errors import wrong_type
from scheme70.limits import Meter
from scheme70.values import NIL, String, Value

_Test = Callable[[Meter, Value, Value], bool]
_FOURS = QUICK[::4]
_SHORT_TEXT = 64


def _end_lap(meter: Meter, laps: int, rest: Value, mark: Value, whole: Value) -> Value:
    """Return the next mark. By Brent's method, a lap of a circular list will end at a mark."""
    meter.spend(len(QUICK))
    if rest is mark:
        raise wrong_type("a list", whole)
    return mark if laps & (laps - 1) else rest


@builtin("memq", "memv", pure=True)
def memv(machine: Meter, obj: Value, list_: Value) -> Value:
    """Return the first tail of the list that starts with obj, by eqv?, or #f."""
    if type(obj) in BY_VALUE:
        return member(machine, obj, list_, same=charged_eqv)
    rest, mark, laps = list_, None, 0
    try:
        while True:
            for _ in QUICK:
                if rest is NIL:
                    return False
                if rest.car is obj:
                    return rest
                rest = rest.cdr
            mark = _end_lap(machine, laps := laps + 1, rest, mark, list_)
    except AttributeError:
        raise wrong_type("a list", list_) from None


@builtin("assq", "assv", pure=True)
def assv(machine: Meter, obj: Value, alist: Value) -> Value:
    """Return the first pair in the list whose car is obj, by eqv?, or #f."""
    if type(obj) in BY_VALUE:
        return assoc(machine, obj, alist, same=charged_eqv)
    rest, mark, laps, end = alist, None, 0, NIL
    try:
        while True:
            # Logic programs spend most of their time here, and a quarter of that would go on the
            # turns of the loop. So each turn looks at four pairs.
            for _ in _FOURS:
                # fmt: off
                if (
                    rest is end or rest.car.car is obj
                    or (rest := rest.cdr) is end or rest.car.car is obj
                    or (rest := rest.cdr) is end or rest.car.car is obj
                    or (rest := rest.cdr) is end or rest.car.car is obj
                ):
                    return rest is not end and rest.car
                # fmt: on
                rest = rest.cdr
            mark = _end_lap(machine, laps := laps + 1, rest, mark, alist)
    except AttributeError:
        raise wrong_type("a list of pairs", alist) from None


def _find_text(machine: Meter, string: String, whole: Value, is_alist: bool) -> Value:
    text = string.chars if type(string.chars) is str else str(string)
    rest, mark, laps = whole, None, 0
    try:
        while True:
            for _ in QUICK:
                if rest is NIL:
                    return False
                key = rest.car.car if is_alist else rest.car
                # A string that has been changed is a list of characters.
                if type(key) is String and (
                    key.chars == text if type(key.chars) is str else key.chars == list(text)
                ):
                    return rest.car if is_alist else rest
                rest = rest.cdr
            mark = _end_lap(machine, laps := laps + 1, rest, mark, whole)
    except AttributeError:
        raise wrong_type("a list of pairs" if is_alist else "a list", whole) from None


@builtin("%member", pure=True)
def member(machine: Meter, obj: Value, list_: Value, *, same: _Test = equal) -> Value:
    kind = type(obj)
    if kind is String and len(obj.chars) < _SHORT_TEXT:
        return _find_text(machine, obj, list_, is_alist=False)
    # For a character or a short integer, Python's `==` is equal?, and is sure to be quick.
    is_plain = kind is str or (kind is int and obj.bit_length() < 64)
    if not is_plain and kind not in BY_CONTENT:
        return memv(machine, obj, list_)
    is_vector = kind in VECTORS  # They have several types, so each item is compared.
    rest, mark, laps = list_, None, 0
    try:
        while True:
            for _ in QUICK:
                if rest is NIL:
                    return False
                item = rest.car
                if (type(item) is kind or is_vector) and (
                    item == obj if is_plain else same(machine, item, obj)
                ):
                    return rest
                rest = rest.cdr
            mark = _end_lap(machine, laps := laps + 1, rest, mark, list_)
    except AttributeError:
        raise wrong_type("a list", list_) from None


@builtin("%assoc", pure=True)
def assoc(machine: Meter, obj: Value, alist: Value, *, same: _Test = equal) -> Value:
    kind = type(obj)
    if kind is String and len(obj.chars) < _SHORT_TEXT:
        return _find_text(machine, obj, alist, is_alist=True)
    is_plain = kind is str or (kind is int and obj.bit_length() < 64)
    if not is_plain and kind not in BY_CONTENT:
        return assv(machine, obj, alist)
    is_vector = kind in VECTORS  # They have several types, so each item is compared.
    rest, mark, laps = alist, None, 0
    try:
        while True:
            for _ in QUICK:
                if rest is NIL:
                    return False
                key = rest.car.car
                if (type(key) is kind or is_vector) and (
                    key == obj if is_plain else same(machine, key, obj)
                ):
                    return rest.car
                rest = rest.cdr
            mark = _end_lap(machine, laps := laps + 1, rest, mark, alist)
    except AttributeError:
        raise wrong_type("a list of pairs", alist) from None
