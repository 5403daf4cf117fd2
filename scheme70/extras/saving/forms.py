"""Scheme values as JSON, and back.

What is shared, or is deeply nested, is written once in a list of parts, and referred to by number.
So the JSON is never deep, and it keeps cycles.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import chain, repeat
from math import isfinite
from operator import attrgetter
from typing import Any, TypeAlias

from scheme70 import numerics
from scheme70.core.data.tables import ComparedKey, HashTable
from scheme70.embedding.engine import Engine
from scheme70.embedding.host import HostProcedure
from scheme70.embedding.policy import UNCHANGED
from scheme70.errors import Abort, SchemeError
from scheme70.numerics.tower import bit_size
from scheme70.values import (
    NIL,
    Handle,
    Pair,
    Procedure,
    Record,
    String,
    Symbol,
    Value,
    Values,
    cons,
    make_list,
)

#: Anything that `json` can write.
Form: TypeAlias = Any

_MAX_DEPTH = 12
# Other programs that read JSON keep an integer exact only up to this.
_MAX_PLAIN_INTEGER = 2**53
# A long number is written in hexadecimal, which takes no longer than copying it.
_MAX_DECIMAL_BITS = 200
_NUMBER = re.compile(r"#x[-+/0-9a-fi]+|[-+/.0-9a-z]{1,400}")
_SHAREABLE = (String, Pair, list, HashTable, bytearray, Record, Values)


def damaged(what: str) -> Abort:
    return Abort(f"the text is damaged: {what}")


def finished(form: Form) -> Form:
    """Write the atom that `Forms.write` has left as it was, if it is one."""
    return _atom(form) if type(form) in UNCHANGED else form


class Forms:
    """Writes and reads the values of one task, and numbers those that are not copied."""

    def __init__(self, engine: Engine, refuse: Callable[[str], None]) -> None:
        self.engine, self.machine, self._refuse = engine, engine.machine, refuse
        #: The handles and procedures that came from the host, which `refer` and `find` are for.
        self.objects: list[Value] = []
        #: What the task had already, and showed to the host. A replay meets them in the same order.
        self._own: list[Value] = []
        self._references: dict[int, Form] = {}
        #: The host's objects that the prelude holds: their names by their ids, and the reverse.
        self.names: dict[int, str] = {}
        self.named: dict[str, object] = {}
        #: An object keeps the name that the journal has for it, whatever others it is given later.
        self.used_names: dict[int, str] = {}

    def write(self, value: Value, is_incoming: bool = False) -> Form:
        """An atom that cannot change is left as it is, for `finished` to write if it is saved."""
        if type(value) in UNCHANGED:
            return value
        if type(value) is String and type(value.chars) is str:
            return value.chars
        return _Writer(self, is_incoming).whole(value)

    def name_of(self, identity: int) -> str | None:
        if identity not in self.used_names and identity in self.names:
            self.used_names[identity] = self.names[identity]
        return self.used_names.get(identity)

    def reference(self, value: Value, is_incoming: bool) -> Form:
        is_hosts = type(value) is Handle or type(value) is HostProcedure
        identity = value.identity if type(value) is Handle else id(getattr(value, "target", value))
        if name := self.name_of(identity):
            return {"prelude": name}
        if identity not in self._references:
            if is_incoming and not is_hosts:
                self._refuse("been given a value of its own that it had not passed to the host")
            tag, table = ("object", self.objects) if is_incoming else ("own", self._own)
            self._references[identity] = {tag: len(table)}
            table.append(value)
        return self._references[identity]

    def add_found(self, target: object) -> None:
        """Add the next of the `objects`. They all differed, and must, whatever `find` gives."""
        handle = Handle(target, self.engine)
        if handle.identity in self._references or handle.identity in self.names:
            handle.identity = id(handle)
        self._references[handle.identity] = {"object": len(self.objects)}
        self.objects.append(handle)

    @contextmanager
    def for_now(self) -> Iterator[None]:
        """The objects in a wait's value belong to one text, and later ones do not need them."""
        count, references = len(self.objects), self._references.copy()
        try:
            yield
        finally:
            self.objects, self._references = self.objects[:count], references

    def read(self, form: Form) -> Value:
        try:
            return _Reader(self).whole(form)
        except (ValueError, TypeError, LookupError, ArithmeticError, SchemeError) as failure:
            raise failure if isinstance(failure, Abort) else damaged("a value is wrong") from None


class _Writer:
    def __init__(self, forms: Forms, is_incoming: bool) -> None:
        self.forms, self.machine, self.is_incoming = forms, forms.machine, is_incoming
        self.shared: set[int] = set()

    def whole(self, root: Value) -> Form:
        while True:
            self.seen: set[int] = set()
            self.parts: list[Value] = []
            self.numbers: dict[int, int] = {}
            known = len(self.shared)
            form = self._part(root, 1)
            parts = [self._container(part, 0) for part in self.parts] if self.parts else None
            # Most values share nothing, so it is quickest to find out by trying.
            if len(self.shared) == known:
                return {"value": form, "parts": parts} if parts else form

    def _part(self, value: Value, depth: int) -> Form:
        if type(value) is int and -_MAX_PLAIN_INTEGER < value < _MAX_PLAIN_INTEGER:
            return value
        if not isinstance(value, _SHAREABLE):
            return self._unshared(value)
        if (address := id(value)) not in self.seen:
            self.seen.add(address)
            if address not in self.shared and depth <= _MAX_DEPTH:
                if type(value) is String and type(value.chars) is str:
                    return value.chars
                return self._container(value, depth)
            self.numbers[address] = len(self.parts)
            self.parts.append(value)
        elif address not in self.numbers:
            self.shared.add(address)
            return None
        return {"part": self.numbers[address]}

    def _all(self, values: Iterable[Value], count: int, depth: int) -> list[Form]:
        self.machine.allocate(64 * count)
        return list(map(self._part, values, repeat(depth + 1)))

    def _container(self, value: Value, depth: int) -> Form:
        if type(value) is String:
            self.machine.allocate(len(value.chars))
            return str(value)
        if type(value) is Pair:
            items, rest = [value.car], value.cdr
            while type(rest) is Pair and id(rest) not in self.seen and id(rest) not in self.shared:
                self.machine.spend(1)
                self.seen.add(id(rest))
                items.append(rest.car)
                rest = rest.cdr
            forms = self._all(items, len(items), depth)
            return forms if rest is NIL else {"dotted": [*forms, self._part(rest, depth + 1)]}
        if type(value) is HashTable:
            both = chain.from_iterable(map(attrgetter("car", "cdr"), value.entries.values()))
            return {"table": self._all(both, 2 * len(value.entries), depth)}
        if type(value) is bytearray:
            self.machine.allocate(2 * len(value))
            return {"bytes": value.hex()}
        if isinstance(value, Record):
            reference = self.forms.reference(value, self.is_incoming)
            if self.is_incoming:
                return reference
            fields = self._all(value.fields(), len(value.field_names), depth)
            return {**reference, "record": value.type_name, "fields": fields}
        return {"vector": self._all(value, len(value), depth)}

    def _unshared(self, value: Value) -> Form:
        kind = type(value)
        if kind in UNCHANGED:
            self.machine.allocate(len(value.name) if kind is Symbol else bit_size(value) // 4)
            return _atom(value)
        if value is NIL:
            return []
        if kind is str:
            return {"char": value}
        if kind is Handle and type(value.target) is Decimal:
            return {"decimal": str(value.target)}
        reference = self.forms.reference(value, self.is_incoming)
        return {**reference, "procedure": True} if isinstance(value, Procedure) else reference


def _atom(value: Value) -> Form:
    kind = type(value)
    if kind is Symbol:
        return {"symbol": value.name}
    if value is None or kind is bool or (kind is float and isfinite(value)):
        return value
    if kind is int and -_MAX_PLAIN_INTEGER < value < _MAX_PLAIN_INTEGER:
        return value
    radix, prefix = (16, "#x") if bit_size(value) > _MAX_DECIMAL_BITS else (10, "")
    return {"number": prefix + numerics.number_to_string(value, radix)}


class _Reader:
    """A container is made empty and filled later, so nothing here recurses."""

    def __init__(self, forms: Forms) -> None:
        self.forms, self.engine = forms, forms.engine
        self.unfilled: list[tuple[Value, list[Form]]] = []

    def whole(self, form: Form) -> Value:
        self.parts: list[Value] = []
        if type(form) is dict and "parts" in form:
            self.parts, form = [self._start(part) for part in form["parts"]], form["value"]
        root, tables = self._start(form), []
        for container, contents in self.unfilled:
            values = list(map(self._start, contents))
            if type(container) is HashTable:
                tables.append((container, values))
            elif type(container) is list:
                container += values
            else:
                pair = container
                for value in values[:-2]:
                    pair.car, pair = value, pair.cdr
                pair.car, pair.cdr = values[-2:]
        for table, values in tables:  # A key can be hashed only when it is complete.
            for key, value in zip(values[::2], values[1::2], strict=True):
                if type(stand_in := table.make_key(key)) is ComparedKey:
                    stand_in.is_stored = True
                table.entries[stand_in] = cons(key, value)
        return root

    def _later(self, container: Value, contents: list[Form]) -> Value:
        """With no container, it is to be a list, whose last cdr is the last of the contents."""
        self.engine.machine.charge_no_steps(16 * len(contents))
        container = make_list(contents[1:]) if container is None else container
        self.unfilled.append((container, contents))
        return container

    def _hosts(self, handle: Value, form: Form) -> Value:
        return self.engine.host_procedure(handle.target) if "procedure" in form else handle

    def _start(self, form: Form) -> Value:
        match form:
            case None | bool() | int() | float():
                return form
            case str():
                return String(form)
            case []:
                return NIL
            case list():
                return self._later(None, [*form, []])
            case {"dotted": [_, _, *_] as items}:
                return self._later(None, items)
            case {"vector": list(items)}:
                return self._later([], items)
            case {"table": list(items)}:
                table = HashTable(self.engine.state.keys.equal)
                table.is_from_host = True
                return self._later(table, items)
            case {"symbol": str(name)}:
                return Symbol(name)
            case {"char": str(char)} if len(char) == 1:
                return char
            case {"bytes": str(digits)}:
                return bytearray.fromhex(digits)
            case {"number": str(text)} if _NUMBER.fullmatch(text):
                number = numerics.string_to_number(text, 10, meter=self.engine.machine)
                if number is not None:
                    return number
            case {"decimal": str(text)}:
                return Handle(Decimal(text), self.engine)
            case {"part": int(number)}:
                return self.parts[number]
            case {"own": int(number)}:
                return self.forms._own[number]
            case {"object": int(number)}:
                return self._hosts(self.forms.objects[number], form)
            case {"prelude": str(name)}:
                if name not in self.forms.named:
                    raise Abort(f"the journal has the prelude's object {name[:100]}, which is gone")
                return self._hosts(Handle(self.forms.named[name], self.engine), form)
        raise ValueError(form)
