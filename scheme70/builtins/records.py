"""The procedures and the forms that `define-record-type` expands into.

Fields are matched while they are still identifiers, so one that a macro wrote differs from one of
the user's that is spelled alike. By the time that the code runs, a field is just its index.
"""

from typing import Self

from scheme70.core.evaluator.fragments import indented, maker
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.evaluator.shortcuts import Operand, Shortcut, operand_name
from scheme70.core.expander.expander import Expander, special
from scheme70.core.expander.scopes import Scope
from scheme70.core.expander.shapes import bad_syntax, expect_list
from scheme70.core.expander.tree import Quote
from scheme70.core.reader.syntax import Form, Identifier, Syntax
from scheme70.errors import SchemeError, wrong_type
from scheme70.values import Procedure, RecordType, Symbol, Value

_ANY = Operand()
_INSTANCE = Operand(None, "type(x) is Instance")


class RecordProcedure(Procedure):
    """Each is just one shortcut, so the compiler can inline it.

    In its shortcut, `Instance` is the class of the records.
    """

    __slots__ = ("_name", "instances", "machine", "shortcut")

    def __init__(self, machine: Machine, kind: RecordType, name: str, shortcut: Shortcut) -> None:
        self.machine, self._name, self.shortcut = machine, name, shortcut
        self.instances = kind.instances
        machine.allocate(1024)
        names = ", ".join(map(operand_name, range(len(shortcut.operands))))
        body = [shortcut.watched().effect or "", f"return {shortcut.value}"]
        if shortcut.small_objects:
            body.insert(0, f"machine.small_objects += {shortcut.small_objects}")
        if shortcut.effect:
            body.insert(0, "machine = procedure.machine")
        if _INSTANCE in shortcut.operands:
            body.insert(0, "if type(a) is not Instance: raise procedure.refusal(a)")
        lines = [f"def code(procedure, depth, {names}):", *indented(body), "return code"]
        self.code = maker("Instance", lines)(kind.instances)

    @classmethod
    def constructor(cls, machine: Machine, kind: RecordType, name: str, fields: list[int]) -> Self:
        values = dict.fromkeys(range(len(kind.instances.field_names)), "False")
        values |= {field: operand_name(place) for place, field in enumerate(fields)}
        effect = "; ".join(["new = Instance()", *(f"new.f{n} = {x}" for n, x in values.items())])
        shortcut = Shortcut((_ANY,) * len(fields), "new", None, effect, 1 + len(values) // 5)
        return cls(machine, kind, name, shortcut)

    @classmethod
    def predicate(cls, machine: Machine, kind: RecordType, name: str) -> Self:
        return cls(machine, kind, name, Shortcut((_ANY,), "type(a) is Instance", bool))

    @classmethod
    def accessor(cls, machine: Machine, kind: RecordType, name: str, field: int) -> Self:
        return cls(machine, kind, name, Shortcut((_INSTANCE,), f"a.f{field}"))

    @classmethod
    def modifier(cls, machine: Machine, kind: RecordType, name: str, field: int) -> Self:
        return cls(
            machine, kind, name, Shortcut((_INSTANCE, _ANY), "None", None, f"a.f{field} = b")
        )

    def name(self) -> str:
        return self._name

    def arity(self) -> tuple[int, int]:
        return len(self.shortcut.operands), len(self.shortcut.operands)

    def refusal(self, value: Value) -> SchemeError:
        error = wrong_type(f"a record of type {self.instances.type_name}", value)
        error.message = f"{self._name}: {error.message}"
        return error


_MAX_FIELDS = 1000


def _identifiers(expander: Expander, syntax: Syntax, noun: str) -> list[Identifier]:
    items = expect_list(syntax, f"a list of {noun}")
    expander.meter.spend(len(items) // 4)
    if len(items) > _MAX_FIELDS:
        raise bad_syntax(f"a record may have at most {_MAX_FIELDS} fields", syntax)
    identifiers = [item for item in items if isinstance(item, Identifier)]
    if len({each.name for each in identifiers}) < len(items):
        raise bad_syntax(f"expected different names for {noun}, got", syntax, syntax)
    return identifiers


@special("(%field-names fields)")
def field_names(expander: Expander, form: Form, scope: Scope) -> Quote:
    return Quote(tuple(each.symbol for each in _identifiers(expander, form.items[1], "the fields")))


@special("(%field-indexes type fields wanted)")
def field_indexes(expander: Expander, form: Form, scope: Scope) -> Quote:
    _, type_name, listed, wanted = form.items
    fields = _identifiers(expander, listed, "the fields")
    indexes = {field.name: index for index, field in enumerate(fields)}
    found = []
    for each in _identifiers(expander, wanted, "the constructor's fields"):
        if each.name not in indexes:
            # A macro may write the constructor for the user's fields, if the spelling is enough.
            expander.meter.spend(len(fields) // 16)
            alike = [index for index, field in enumerate(fields) if field.symbol is each.symbol]
            if len(alike) != 1 or alike[0] in found:
                name = _bare(type_name.symbol) if isinstance(type_name, Identifier) else ""
                raise bad_syntax(f"the record type {name} has no field", each, each)
            indexes[each.name] = alike[0]
        found.append(indexes[each.name])
    return Quote(tuple(found))


def _bare(name: Symbol) -> str:
    return name.name.removeprefix("<").removesuffix(">")


@builtin("%record-type")
def record_type(machine: Machine, name: Symbol, fields: tuple[Symbol, ...]) -> RecordType:
    machine.allocate(8192 + 1024 * len(fields))
    return RecordType(_bare(name), tuple(map(str, fields)))


@builtin("%record-constructor")
def record_constructor(
    machine: Machine, kind: RecordType, name: Symbol, indexes: tuple[int, ...]
) -> Procedure:
    machine.spend(100 * len(kind.instances.field_names))
    return RecordProcedure.constructor(machine, kind, name.name, list(indexes))


@builtin("%record-predicate")
def record_predicate(machine: Machine, kind: RecordType, name: Symbol) -> Procedure:
    return RecordProcedure.predicate(machine, kind, name.name)


@builtin("%record-accessor")
def record_accessor(machine: Machine, kind: RecordType, name: Symbol, at: tuple[int]) -> Procedure:
    return RecordProcedure.accessor(machine, kind, name.name, *at)


@builtin("%record-modifier")
def record_modifier(machine: Machine, kind: RecordType, name: Symbol, at: tuple[int]) -> Procedure:
    return RecordProcedure.modifier(machine, kind, name.name, *at)
