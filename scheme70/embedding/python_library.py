"""(scheme70 python), which gives a script all the power of its host."""

import operator
from collections.abc import Callable
from importlib import import_module
from typing import Any

from scheme70.core.evaluator.continuations import call
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.loading.state import State
from scheme70.embedding.host import HostProcedure, KeywordArgument
from scheme70.errors import wrong_type
from scheme70.values import String, Symbol, Value


def _text(name: Value) -> String:
    if type(name) is not String and type(name) is not Symbol:
        raise wrong_type("a string or a symbol as the name", name)
    return String(str(name))


def _perform(
    state: State, depth: int, name: str, function: Callable[..., Any], *arguments: Value
) -> Value:
    return call(HostProcedure(state.host, function, name), depth, arguments)


@builtin("python-import", needs="python")
def python_import(state: State, depth: int, name: Value) -> Value:
    """Return the Python module with that name."""
    return _perform(state, depth, "python-import", import_module, _text(name))


@builtin("python-attribute", needs="python")
def python_attribute(state: State, depth: int, obj: Value, name: Value) -> Value:
    """Return the object's attribute. One that is callable is a procedure."""
    return _perform(state, depth, "python-attribute", getattr, obj, _text(name))


@builtin("python-set-attribute!", needs="python")
def set_attribute(state: State, depth: int, obj: Value, name: Value, value: Value) -> Value:
    """Set the object's attribute."""
    return _perform(state, depth, "python-set-attribute!", setattr, obj, _text(name), value)


@builtin("python-item", needs="python")
def python_item(state: State, depth: int, obj: Value, key: Value) -> Value:
    """Return obj[key]."""
    return _perform(state, depth, "python-item", operator.getitem, obj, key)


@builtin("python-set-item!", needs="python")
def set_item(state: State, depth: int, obj: Value, key: Value, value: Value) -> Value:
    """Set obj[key]."""
    return _perform(state, depth, "python-set-item!", operator.setitem, obj, key, value)


@builtin("python-method", needs="python")
def python_method(state: State, depth: int, obj: Value, name: Value, *argument: Value) -> Value:
    """Call the object's method, or a module's function, with the arguments."""

    def call_method(target: object, /, *positional: Any, **keywords: Any) -> Any:
        return getattr(target, str(name))(*positional, **keywords)

    return _perform(state, depth, str(_text(name)), call_method, obj, *argument)


@builtin("python-keyword", needs="python")
def python_keyword(name: Value, value: Value) -> KeywordArgument:
    """Return an argument that a Python callable gets by name."""
    return KeywordArgument(str(_text(name)), value)
