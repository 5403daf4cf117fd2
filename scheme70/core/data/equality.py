"""eqv? and equal?."""

from fractions import Fraction
from itertools import compress
from math import copysign
from operator import eq, is_not
from typing import Any

from scheme70.core.data.lazy_vectors import VECTORS
from scheme70.limits import Meter
from scheme70.numerics.tower import ExactComplex, bit_size
from scheme70.values import Handle, Pair, String, Value

#: The types whose values can be eqv? without being one Python object.
BY_VALUE = frozenset({int, str, float, Fraction, complex, ExactComplex, Handle})
#: The types whose values can be equal? without being one Python object.
BY_CONTENT = BY_VALUE | VECTORS | {Pair, String, bytearray}

# equal? compares this many containers blindly, then watches this many for cycles, and so on.
_BLIND_RUN = 400
_WATCHED_RUN = 40
# About what it takes to remember one container in the forest, or one comparison for later.
_BYTES_PER_NOTE = 64


def eqv(a: Value, b: Value) -> bool:
    kind = type(a)
    if kind is not type(b) or kind not in BY_VALUE:
        return a is b
    if kind is float:
        return copysign(1, a) == copysign(1, b) if a == b else bool(a != a and b != b)
    if kind is complex:
        return eqv(a.real, b.real) and eqv(a.imag, b.imag)
    return bool(a == b)


def charged_eqv(meter: Meter, a: Value, b: Value) -> bool:
    if type(a) is type(b) and (size := bit_size(a) >> 11):
        meter.spend(size)
    return eqv(a, b)


def equal(meter: Meter, a: Value, b: Value) -> bool:
    """Do two values unfold into the same tree? It ends on cycles, in nearly linear time.

    The method is Adams and Dybvig's: in its watched runs it takes the containers that it has
    begun to compare to be equal, and keeps those classes in a union-find forest.
    """
    kind = type(a)
    if kind is not Pair and kind not in VECTORS:
        return a is b or (kind is type(b) and _equal_atoms(meter, a, b))
    # What is left to compare: two cdrs, or an iterator over the rest of two vectors.
    pending: list[Any] = []
    forest: dict[int, int] = {}
    credit = _BLIND_RUN
    while True:
        kind = type(a)
        if a is b:
            pass
        elif kind is not type(b) and not (kind in VECTORS and type(b) in VECTORS):
            return False
        elif kind is Pair or kind in VECTORS:
            credit -= 1
            if not credit & 15:
                meter.spend(16)
            if credit < 0 and not _join(forest, id(a), id(b)):
                credit = 0
            else:
                if credit < -_WATCHED_RUN:
                    credit = _BLIND_RUN
                    meter.borrow(_BYTES_PER_NOTE * (len(forest) + len(pending)))
                if kind is Pair:
                    if a.car is b.car:
                        a, b = a.cdr, b.cdr
                    else:
                        if a.cdr is not b.cdr:
                            pending.append((a.cdr, b.cdr))
                        a, b = a.car, b.car
                    continue
                if len(a) != len(b):
                    return False
                credit = max(credit - len(a), min(credit, 0))
                meter.spend(len(a))
                # Items that are one object need no comparing, and Python skips them quickly.
                pending.append(compress(zip(a, b, strict=True), map(is_not, a, b)))
        elif not _equal_atoms(meter, a, b):
            return False
        while pending:
            if type(pending[-1]) is tuple:
                a, b = pending.pop()
                break
            if both := next(pending[-1], None):
                a, b = both
                break
            pending.pop()
        else:
            return True


def _equal_atoms(meter: Meter, a: Value, b: Value) -> bool:
    """Compare two objects of one type, which holds no other values."""
    kind = type(a)
    if kind not in BY_CONTENT:
        return False
    if kind is String:
        x, y = a.chars, b.chars
        if len(x) != len(y):
            return False
        if len(x) > 16:
            meter.spend(len(x) >> 4)
        # One may have been changed, and so be a list of characters.
        return x == y if type(x) is type(y) else all(map(eq, x, y))
    if kind is str or (kind is int and a.bit_length() < 2048):
        return a == b  # type: ignore[no-any-return]
    if kind is bytearray:
        meter.spend(len(a) >> 8)
        return bool(a == b)
    if kind is Handle:
        return bool(a == b or a.owner.objects_equal(a, b))
    return charged_eqv(meter, a, b)


def _join(forest: dict[int, int], a: int, b: int) -> bool:
    """Merge the classes of a and b, and say whether they were apart."""
    a, b = _root(forest, a), _root(forest, b)
    if a != b:
        forest[a] = b
    return a != b


def _root(forest: dict[int, int], node: int) -> int:
    while node in forest:
        parent = forest[node]
        forest[node] = node = forest.get(parent, parent)
    return node
