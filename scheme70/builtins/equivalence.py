"""Equivalence, booleans and symbols."""

from scheme70.builtins.arguments import new_string, text_of
from scheme70.core.data import equality
from scheme70.core.evaluator.primitives import builtin
from scheme70.limits import Meter
from scheme70.values import String, Symbol, Value


@builtin("eq?", "eqv?", pure=True)
def is_eqv(machine: Meter, a: Value, b: Value) -> bool:
    """Are a and b one object, or the same number or character?"""
    return a is b or equality.charged_eqv(machine, a, b)


@builtin("equal?", pure=True)
def is_equal(machine: Meter, a: Value, b: Value) -> bool:
    """Do a and b have the same contents? It ends even if they are circular."""
    return equality.equal(machine, a, b)


@builtin("%among?", pure=True)
def is_among(key: Value, atoms: tuple[Value, ...]) -> bool:
    """Is the key one of the symbols and characters that a clause of `case` lists?"""
    return key in atoms


@builtin("not", pure=True)
def not_(obj: Value) -> bool:
    """Is obj #f?"""
    return obj is False


@builtin("boolean?", pure=True)
def is_boolean(obj: Value) -> bool:
    """Is obj #t or #f?"""
    return type(obj) is bool


@builtin("boolean=?", pure=True)
def booleans_equal(a: bool, b: bool, *more: bool) -> bool:
    """Are the booleans all the same?"""
    return all(a is other for other in (b, *more))


@builtin("symbol?", pure=True)
def is_symbol(obj: Value) -> bool:
    """Is obj a symbol?"""
    return type(obj) is Symbol


@builtin("symbol=?", pure=True)
def symbols_equal(a: Symbol, b: Symbol, *more: Symbol) -> bool:
    """Are the symbols all the same?"""
    return all(a is other for other in (b, *more))


@builtin("symbol->string", pure=True)
def symbol_to_string(machine: Meter, symbol: Symbol) -> String:
    """Return the symbol's name."""
    return new_string(machine, symbol.name)


@builtin("string->symbol", pure=True)
def string_to_symbol(machine: Meter, string: String) -> Symbol:
    """Return the symbol with that name, whose case is kept."""
    machine.allocate(200 + len(string.chars))
    return Symbol(text_of(machine, string))
