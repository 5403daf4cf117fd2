"""Pairs and lists."""

from itertools import repeat

from scheme70.builtins.arguments import (
    QUICK,
    SHORT,
    Index,
    capped,
    items_of,
    list_from_last,
    new_list,
    next_stretch,
    split_items,
)
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.evaluator.shortcuts import PAIR_PATHS
from scheme70.errors import SchemeError, wrong_type
from scheme70.limits import Meter
from scheme70.values import NIL, Pair, Value, cons


@builtin("pair?", pure=True)
def is_pair(obj: Value) -> bool:
    """Is obj a pair?"""
    return type(obj) is Pair


@builtin("null?", pure=True)
def is_null(obj: Value) -> bool:
    """Is obj the empty list?"""
    return obj is NIL


def _measure(machine: Meter, rest: Value) -> tuple[int, Value]:
    """Return how many pairs a list has, and its end, which is a pair if it is circular."""
    mark, stretch = None, QUICK
    try:
        while True:
            for count in stretch:
                if rest is NIL:
                    return count, rest
                rest = rest.cdr
                if rest is mark:
                    return count + 1, rest
            mark, stretch = rest, next_stretch(machine, stretch)
    except AttributeError:
        return count, rest


@builtin("list?", pure=True)
def is_list(machine: Meter, obj: Value) -> bool:
    """Is obj a list that ends, and ends with the empty list?"""
    return _measure(machine, obj)[1] is NIL if type(obj) is Pair else obj is NIL


@builtin("%circular?", pure=True)
def is_circular(machine: Meter, obj: Value) -> bool:
    return type(_measure(machine, obj)[1]) is Pair


@builtin("%list", pure=True)
def checked_list(machine: Meter, obj: Value) -> Value:
    if not is_list(machine, obj):
        raise wrong_type("a list", obj)
    return obj


@builtin("%finite", pure=True)
def checked_lists(machine: Meter, lists: Value) -> Value:
    """Return the lists, of which one at least must end."""
    rests = items_of(machine, lists)
    # Beside a short list, a long one need not be walked to its end.
    for _ in QUICK:
        if not all(type(rest) is Pair for rest in rests):
            return lists
        rests = [rest.cdr for rest in rests]
        machine.spend(len(rests) // SHORT)
    if all(is_circular(machine, rest) for rest in rests):
        raise wrong_type("a list that ends", lists.car)
    return lists


@builtin("%cars", pure=True)
def cars(machine: Meter, lists: Value) -> Value:
    """Return the first item of each of the lists, or #f if one is empty."""
    firsts = []
    for each in items_of(machine, lists):
        if type(each) is Pair:
            firsts.append(each.car)
        elif each is NIL:
            return False
        else:
            raise wrong_type("a list", each)
    return new_list(machine, firsts)


@builtin("%cdrs", pure=True)
def cdrs(machine: Meter, lists: Value) -> Value:
    """Return the rest of each of the lists, whose first items `%cars` has found."""
    rests = [each.cdr if type(each) is Pair else NIL for each in items_of(machine, lists)]
    return new_list(machine, rests)


@builtin("cons", pure=True)
def cons_(machine: Meter, a: Value, b: Value) -> Pair:
    """Return a new pair."""
    machine.small_objects += 1
    return cons(a, b)


def _declare_accessor(path: str) -> None:
    def access(pair: Value) -> Value:
        value = pair
        for done, letter in enumerate(reversed(path)):
            if type(value) is not Pair:
                where = f" whose c{path[-done:]}r is a pair" if done else ""
                raise wrong_type("a pair" + where, pair)
            value = value.car if letter == "a" else value.cdr
        return value

    steps = " of the ".join(f"c{letter}r" for letter in path)
    whole = {"a": "first part", "d": "second part"}.get(path, steps)
    access.__doc__ = f"Return the {whole} of the pair."
    builtin(f"c{path}r", pure=True)(access)


for _path in PAIR_PATHS:
    _declare_accessor(_path)


@builtin("set-car!")
def set_car(pair: Pair, obj: Value) -> None:
    """Make obj the first part of the pair."""
    pair.car = obj


@builtin("set-cdr!")
def set_cdr(pair: Pair, obj: Value) -> None:
    """Make obj the second part of the pair."""
    pair.cdr = obj


@builtin("list", pure=True)
def list_(machine: Meter, *obj: Value) -> Value:
    """Return a new list of the arguments."""
    return new_list(machine, obj)


@builtin("make-list", pure=True)
def make_list(machine: Meter, k: Index, fill: Value = None) -> Value:
    """Return a new list of k items."""
    return list_from_last(machine, repeat(fill), capped(k))


@builtin("length", pure=True)
def length(machine: Meter, list_: Value) -> int:
    """Return the number of items in the list."""
    count, end = _measure(machine, list_)
    if end is not NIL:
        raise wrong_type("a list", list_)
    return count


@builtin("append", pure=True)
def append(machine: Meter, *list_: Value) -> Value:
    """Return the lists joined. The last is shared, and may be any object."""
    if len(list_) == 2:
        return list_[1] if list_[0] is NIL else _copy_onto(machine, list_[0], list_[1])
    result = list_[-1] if list_ else NIL
    for earlier in list_[-2::-1]:
        if earlier is not NIL:
            result = _copy_onto(machine, earlier, result)
    return result


def _copy_onto(machine: Meter, items: Value, tail: Value) -> Value:
    rest, mark, stretch = items, None, QUICK
    first = last = Pair()
    try:
        while True:
            for count in stretch:
                if rest is NIL:
                    machine.small_objects += count - stretch.start
                    last.cdr = tail
                    return first.cdr
                last.cdr = last = Pair()
                last.car = rest.car
                rest = rest.cdr
                if rest is mark:
                    raise wrong_type("a list", items)
            machine.small_objects += len(stretch)
            mark, stretch = rest, next_stretch(machine, stretch)
    except AttributeError:
        raise wrong_type("a list", items) from None


@builtin("reverse", pure=True)
def reverse(machine: Meter, list_: Value) -> Value:
    """Return a new list of the items in the opposite order."""
    rest, mark, stretch = list_, None, QUICK
    reversed_: Value = NIL
    try:
        while True:
            for count in stretch:
                if rest is NIL:
                    machine.small_objects += count - stretch.start
                    return reversed_
                pair = Pair()
                pair.car = rest.car
                pair.cdr = reversed_
                reversed_ = pair
                rest = rest.cdr
                if rest is mark:
                    raise wrong_type("a list", list_)
            machine.small_objects += len(stretch)
            mark, stretch = rest, next_stretch(machine, stretch)
    except AttributeError:
        raise wrong_type("a list", list_) from None


@builtin("list-copy", pure=True)
def list_copy(machine: Meter, obj: Value) -> Value:
    """Return a new list with the same items and the same end."""
    items, end = split_items(machine, obj)
    if type(end) is Pair:
        raise wrong_type("a list that ends", obj)
    return new_list(machine, items, end)


def _tail(machine: Meter, items: Value, k: int, *, needs_item: bool) -> Value:
    rest, stretch = items, QUICK
    try:
        while k > stretch.stop:
            for _ in stretch:
                rest = rest.cdr
            stretch = next_stretch(machine, stretch)
        for _ in range(stretch.start, k):
            rest = rest.cdr
        if type(rest) is Pair or not needs_item:
            return rest
    except AttributeError:
        pass
    if type(items) is not Pair and items is not NIL:
        raise wrong_type("a list", items)
    count, _ = _measure(machine, items)
    raise SchemeError(f"index out of range for a list of length {count}:", k)


@builtin("list-tail", pure=True)
def list_tail(machine: Meter, list_: Value, k: Index) -> Value:
    """Return the list without its first k items."""
    return _tail(machine, list_, k, needs_item=False)


@builtin("list-ref", pure=True)
def list_ref(machine: Meter, list_: Value, k: Index) -> Value:
    """Return the item at index k, counting from 0."""
    return _tail(machine, list_, k, needs_item=True).car


@builtin("list-set!")
def list_set(machine: Machine, list_: Value, k: Index, obj: Value) -> None:
    """Make obj the item at index k."""
    machine.note_change(pair := _tail(machine, list_, k, needs_item=True))
    pair.car = obj
