"""(scheme70 host): `ref`, `ref-set!` and `send`, which reach only what the host has exposed.

A script's name is looked up in an `Exposure`, and only the name that is found there is given to
Python. So no text of a script's choosing ever reaches `getattr`.
"""

from collections.abc import Mapping
from time import monotonic
from types import CoroutineType
from typing import Any

from scheme70.builtins.lists import list_ref, list_set
from scheme70.builtins.vectors import vector_ref, vector_set
from scheme70.core.data.tables import HashTable
from scheme70.core.evaluator.continuations import call
from scheme70.core.evaluator.primitives import DECLARATIONS, builtin
from scheme70.core.evaluator.shortcuts import SHORT_KEY
from scheme70.core.loading.state import State
from scheme70.embedding.engine import Engine
from scheme70.embedding.exposure import Exposure
from scheme70.embedding.failures import condition
from scheme70.embedding.host import HostProcedure, Wait
from scheme70.errors import SchemeError, wrong_type
from scheme70.values import NIL, Handle, Pair, Record, String, Symbol, Value

# Unlike `getattr`, this never falls back on a `__getattr__`.
_field = object.__getattribute__
_SHORT_PATH = 4


@builtin("none?", pure=True)
def is_none(obj: Value) -> bool:
    """Is obj the unspecified value, which is what Python's None becomes?"""
    return obj is None


@builtin("ref")
def ref(state: State, depth: int, obj: Value, key: Value, *more: Value) -> Value:
    """Follow the keys through exposed Python objects, tables, lists, vectors and records."""
    machine = state.machine
    discards = machine.discards
    try:
        for step in key, *more:
            obj = _step(state, obj, step)
    except SchemeError as error:
        DECLARATIONS["ref"].claim(error)
        raise
    # If a property redefined something, the compiled code that called this may be out of date.
    return obj if machine.discards == discards else machine.suspend_return(obj)


def _quick_ref(primitive: Any, depth: int, obj: Value, key: Value, *more: Value) -> Value:
    """Rules mostly read an attribute, or follow short names through tables, so those come first."""
    machine = primitive.machine
    if type(obj) is HashTable:
        # Like its shortcuts, this takes no step.
        entry, find = None, obj.entries.get
        if type(key) is String and len(key.chars) < SHORT_KEY:
            entry = find(key.chars if type(key.chars) is str else str(key))
        elif type(key) is Symbol and len(key._name) < SHORT_KEY:
            entry = find(key) or find(key._name) or find(key._name.replace("-", "_"))
        if entry and len(more) < _SHORT_PATH:
            return _quick_ref(primitive, depth + 1, entry.cdr, *more) if more else entry.cdr
    elif type(obj) is Handle and not more and machine.fuel > 1:
        engine = primitive.state.host
        fields = engine.policy.exposed.get(type(obj.target))
        # Reading a plain field runs none of the host's code, so it does no harm to read it twice.
        if type(key) is Symbol and fields and key._name in fields and not engine.journal:
            try:
                if type(value := _field(obj.target, fields[key._name])) in engine.policy.ready:
                    machine.fuel -= 2
                    return value
            except AttributeError:
                pass
        machine.fuel -= 1
        discards = machine.discards
        try:
            value = _attribute(primitive.state, obj, key)
        except SchemeError as error:
            primitive.declaration.claim(error)
            raise
        return value if machine.discards == discards else machine.suspend_return(value)
    return primitive.declaration.general_code(primitive, depth + 1, obj, key, *more)


DECLARATIONS["ref"].entry = _quick_ref


@builtin("ref-set!")
def ref_set(state: State, depth: int, obj: Value, key: Value, value: Value, *more: Value) -> Value:
    """Set the place that ref would read. With a longer path, the last argument is the value."""
    machine = state.machine
    discards = machine.discards
    *path, key, value = key, value, *more
    try:
        _set_place(state, obj, path, key, value)
    except SchemeError as error:
        DECLARATIONS["ref-set!"].claim(error)
        raise
    return None if machine.discards == discards else machine.suspend_return(None)


def _step(state: State, obj: Value, key: Value) -> Value:
    return _attribute(state, obj, key) if type(obj) is Handle else _item(state, obj, key)


def _set_place(state: State, obj: Value, path: list[Value], key: Value, value: Value) -> None:
    is_copy = False
    for step in path:
        is_copy |= type(obj) is Handle
        obj = _step(state, obj, step)
    state.machine.note_change(obj)
    if type(obj) is Handle:
        _set_attribute(state.host, obj, key, value)
    elif is_copy:
        hint = "set the whole attribute, or use a method"
        raise SchemeError("Python would not see the change, since this is a copy:", obj, hint=hint)
    elif type(obj) is HashTable:
        entry = _entry(state, obj, key)
        obj.set(state.machine, entry.car if entry else _new_key(state, obj, key), value)
    elif isinstance(obj, list):
        vector_set(obj, _index(key), value)
    elif type(obj) is Pair or obj is NIL:
        list_set(state.machine, obj, _index(key), value)
    else:
        raise wrong_type("an exposed object, a table, a list or a vector", obj)


@builtin("send", may_fail_later=True)
def send(state: State, depth: int, obj: Value, method: Value, *argument: Value) -> Value:
    """Call a method of an exposed Python object."""
    engine = state.host
    try:
        name = _permitted(_exposure(engine, obj).methods, "method", obj, method)
    except SchemeError as error:
        error.message = f"send: {error.message}"
        raise
    try:
        bound = engine.method(obj.target, name)
    except Exception as failure:
        raise condition(engine, "send", failure, obj.target, (obj,)) from None
    procedure = HostProcedure(engine, bound, name.replace("_", "-"))
    procedure.receiver = obj
    return call(procedure, depth, argument)


def _exposure(engine: Engine, obj: Value) -> Exposure:
    exposure = engine.policy.treatment(type(obj.target)).exposure if type(obj) is Handle else None
    if exposure is None:
        raise wrong_type("an object that the host has exposed", obj)
    return exposure


def _permitted(names: Mapping[str, str], noun: str, obj: Handle, key: Value) -> str:
    if type(key) is not Symbol and type(key) is not String:
        raise wrong_type("a symbol or a string as the name", key)
    if name := names.get(_text(key)):
        return name
    # The message is the same whether or not the object has something of that name.
    listed = ", ".join(sorted({each.replace("_", "-") for each in names.values()})) or "none"
    raise SchemeError(f"{type(obj.target).__name__} permits these {noun}s: {listed}; but not", key)


def _text(key: Symbol | String) -> str:
    return key.name if isinstance(key, Symbol) else "".join(key.chars[:1000])


def _attribute(state: State, obj: Handle, key: Value) -> Value:
    engine: Engine = state.host
    policy, machine = engine.policy, state.machine
    exposure = policy.treatment(type(obj.target)).exposure
    name = exposure.readable.get(key._name) if exposure and type(key) is Symbol else None
    if name is None:
        name = _permitted(_exposure(engine, obj).readable, "attribute", obj, key)
    if engine.journal:
        return engine.journal.ask("ref", name, (obj,), _attribute, state, obj, key)
    try:
        value = getattr(obj.target, name)
        if type(value) not in policy.ready:
            if type(value) is CoroutineType or type(value) is Wait:
                raise _cannot_wait(obj, name, value)
            value = engine.to_scheme(value, hides_classes=True)
    except Exception as failure:
        raise condition(engine, name.replace("_", "-"), failure, obj.target, (obj,)) from None
    # A property may have taken any length of time.
    machine.fuel -= 1
    deadline = machine.budget.deadline
    if machine.fuel < 0 or (deadline is not None and monotonic() > deadline):
        machine.settle()
    return value


def _cannot_wait(obj: Handle, name: str, promise: object) -> SchemeError:
    """As a handle, the promise of an answer would be true, whatever the answer turned out to be."""
    # A coroutine that the object has stored may yet be awaited by the host.
    is_new = isinstance(getattr(type(obj.target), name, None), property)
    if is_new and isinstance(promise, CoroutineType):
        promise.close()
    return SchemeError(
        f"ref: cannot wait for the attribute {name.replace('_', '-')}",
        hint="the host must expose it as a method, for send",
    )


def _set_attribute(engine: Engine, obj: Handle, key: Value, value: Value) -> None:
    name = _permitted(_exposure(engine, obj).writable, "writable attribute", obj, key)
    engine.machine.spend(10)
    if engine.journal:
        engine.journal.ask("ref-set!", name, (obj, value), _set_attribute, engine, obj, key, value)
        return
    converted = engine.to_python(value)
    try:
        setattr(obj.target, name, converted)
    except Exception as failure:
        raise condition(engine, name.replace("_", "-"), failure, obj.target, (obj, value)) from None
    engine.machine.settle()


def _item(state: State, obj: Value, key: Value) -> Value:
    state.machine.spend(1)
    if type(obj) is HashTable:
        if entry := _entry(state, obj, key):
            return entry.cdr
        hint = "a symbol folds case, so write a key that has capitals as a string"
        raise SchemeError(
            "the table has no key", key, hint=hint if _differs_in_case(state, obj, key) else None
        )
    if isinstance(obj, list):
        return vector_ref(obj, _index(key))
    if type(obj) is Pair or obj is NIL:
        return list_ref(state.machine, obj, _index(key))
    if not isinstance(obj, Record):
        raise wrong_type("an exposed object, a table, a list, a vector or a record", obj)
    state.machine.spend(len(obj.field_names) // 16)
    if type(key) in (Symbol, String) and _text(key) in obj.field_names:
        return getattr(obj, f"f{obj.field_names.index(_text(key))}")
    fields = ", ".join(name[:50] for name in obj.field_names[:50]) or "none"
    raise SchemeError(f"{obj.type_name[:50]} has these fields: {fields}; but not", key)


def _entry(state: State, table: HashTable, key: Value) -> Pair | None:
    """A symbol also finds a string key, in which - may stand for _."""
    if (entry := table.entries.get(table.make_key(key))) or type(key) is not Symbol:
        return entry
    state.machine.allocate(len(key.name))
    for text in key.name, key.name.replace("-", "_"):
        if entry := table.entries.get(table.make_key(String(text))):
            break
    return entry


def _new_key(state: State, table: HashTable, key: Value) -> Value:
    """A table that came from Python, or whose keys are strings, goes on being fit for JSON."""
    first = next(iter(table.entries.values()), None)
    kind = type(first.car) if first else None
    if type(key) is Symbol and (kind is String or (table.is_from_host and kind is not Symbol)):
        state.machine.allocate(len(key.name))
        return String(key.name)
    return key


def _differs_in_case(state: State, table: HashTable, key: Value) -> bool:
    if type(key) is not Symbol or len(table.entries) > 100:
        return False
    state.machine.spend(len(table.entries))
    keys = (entry.car for entry in table.entries.values())
    return any(type(each) is String and _text(each).casefold() == key.name for each in keys)


def _index(key: Value) -> int:
    if type(key) is not int or key < 0:
        raise wrong_type("an index, from 0", key)
    return key
