"""Binds the procedures of `numerics`, adding what only an interpreter has: limits and traps."""

from collections.abc import Callable
from functools import wraps
from itertools import islice
from typing import Any

from scheme70 import numerics
from scheme70.builtins.arguments import SHORT, new_string, text_of
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.printer import abbreviate
from scheme70.errors import SchemeError
from scheme70.numerics import cost
from scheme70.numerics.tower import bit_size, integers_within, is_finite, is_infinite, is_nan
from scheme70.values import String, Value, Values

# These combine their arguments from left to right, so each step can be charged for as it comes.
_FOLDING = {"+": numerics.add, "-": numerics.subtract, "*": numerics.multiply, "/": numerics.divide}
_COMMON_FACTORS = ("gcd", "lcm")


def _bind(name: str, function: Callable[..., Any]) -> None:
    # Most calls have only arguments that are sure to be quick, and need no estimate.
    is_slow = name in cost.ALWAYS_ESTIMATED
    plain = (float,) if is_slow else (float, complex)
    short = 7 if name == "expt" else 53 if is_slow else cost.SHORT_BITS // 2
    on_two = _FOLDING.get(name, function)

    @wraps(function)
    def metered(machine: Machine, *arguments: Value) -> Value:
        count, paid = len(arguments), 0
        is_quick = count <= SHORT
        # With no limits, nobody needs to know the cost.
        for z in arguments if machine.counts_steps else ():
            if type(z) is int:
                if z.bit_length() > short:
                    is_quick = False
            elif type(z) not in plain and (is_slow or bit_size(z) > 64):
                is_quick = False
        if is_quick:
            result = on_two(*arguments) if count == 2 else function(*arguments)
        elif count > 2 and _can_fold(name, arguments):
            result, paid = _fold(machine, name, on_two, arguments)
        else:
            # Even an estimate may copy an argument.
            longest = max(map(bit_size, arguments))
            machine.spend(count // 2 + (longest >> 12))
            machine.borrow(longest >> 3)
            if paid := cost.result_bits(name, arguments):
                machine.allocate(paid >> 3)
            cost.charge_for(machine, name, arguments)
            result = on_two(*arguments) if count == 2 else function(*arguments)
        kind = type(result)
        if kind is float or kind is complex:
            if machine.trap and not is_finite(result):
                _spring_trap(machine.trap, name, arguments, result)
        elif machine.counts_steps and kind is not bool:
            if kind is tuple:
                machine.allocate((bit_size(result[0]) + bit_size(result[1])) >> 3)
            elif (bits := bit_size(result)) > paid + cost.SHORT_BITS:
                machine.allocate((bits - paid) >> 3)
        return Values(result) if kind is tuple else result

    builtin(name, pure=True)(metered)


def _can_fold(name: str, zs: tuple[Value, ...]) -> bool:
    # With an inexact argument, `gcd` and `lcm` work exactly and round only at the end.
    return name in _FOLDING or (name in _COMMON_FACTORS and not {float, complex} & {*map(type, zs)})


def _fold(
    machine: Machine, name: str, combine: Callable[..., Value], zs: tuple[Value, ...]
) -> tuple[Value, int]:
    """Return the result, and the bits paid for. Each partial result replaces the last."""
    machine.spend(len(zs))
    result, paid = zs[0], 0
    for z in islice(zs, 1, None):
        bits = bit_size(result) + bit_size(z)
        if bits > paid + cost.SHORT_BITS:
            machine.allocate((bits - paid) >> 3)
            paid = bits
        if bits > cost.SHORT_BITS:
            cost.charge_for(machine, name, (result, z))
        else:
            machine.spend(1)
        result = combine(result, z)
    return result, paid


def _spring_trap(trap: str, name: str, arguments: tuple[Value, ...], result: Value) -> None:
    """Signal an error, if this is where the value first arises."""
    if is_nan(result):
        if any(map(is_nan, arguments)):
            return
        what = "0/0"
    elif trap == "infinity" and is_infinite(result) and all(map(is_finite, arguments)):
        what = "an infinity"
    else:
        return
    shown = [abbreviate(z, 40) for z in arguments[:8]] + (["..."] if arguments[8:] else [])
    raise SchemeError(f"trapped {what}: ({' '.join([name, *shown])}) gives", result)


def _increment(z: numerics.Number) -> Value:
    """Return z plus one."""
    return numerics.add(z, 1)


def _decrement(z: numerics.Number) -> Value:
    """Return z minus one."""
    return numerics.subtract(z, 1)


_TEXTUAL = ("number->string", "string->number")
for _name, _function in {**numerics.PROCEDURES, "1+": _increment, "1-": _decrement}.items():
    if _name.endswith("?") and _name not in ("odd?", "even?"):
        builtin(_name, pure=True)(_function)
    elif _name not in _TEXTUAL:
        _bind(_name, _function)


@builtin("number->string", pure=True)
def number_to_string(machine: Machine, z: Value, radix: Value = 10) -> String:
    """Return the shortest text that reads back as z, in radix 2, 8, 10 or 16."""
    if type(z) is int is type(radix) and radix == 10 and z.bit_length() < 64:
        return new_string(machine, str(z))
    if bit_size(z) <= cost.SHORT_BITS:
        return new_string(machine, numerics.number_to_string(z, radix))
    bits = sum(map(int.bit_length, integers_within(z)))
    machine.allocate(bits if radix == 2 else bits // 4 if radix == 16 else bits // 3)
    cost.charge(machine, cost.writing_cost(z, radix))
    return String(numerics.number_to_string(z, radix))


@builtin("string->number", pure=True)
def string_to_number(machine: Machine, string: String, radix: Value = 10) -> Value:
    """Return the number that the string denotes, or #f."""
    number = numerics.string_to_number(text_of(machine, string), radix, meter=machine)
    return False if number is None else number
