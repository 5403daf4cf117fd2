"""The procedures that `define-record-type` expands into."""

from scheme70.builtins.arguments import items_of
from scheme70.errors import SchemeError, wrong_type
from scheme70.evaluator.machine import Machine
from scheme70.evaluator.primitives import builtin
from scheme70.evaluator.records import RecordProcedure
from scheme70.values import Procedure, RecordType, Symbol, Value

_MAX_FIELDS = 1000


def _index(kind: RecordType, field: Symbol) -> int:
    names = kind.instances.field_names
    if field.name not in names:
        raise SchemeError(f"the record type {kind.instances.type_name} has no field", field)
    return names.index(field.name)


@builtin("%record-type")
def record_type(machine: Machine, name: Symbol, fields: Value) -> RecordType:
    names = items_of(machine, fields)
    if not all(type(field) is Symbol for field in names) or len(set(names)) < len(names):
        raise wrong_type("different names for the fields", fields)
    if len(names) > _MAX_FIELDS:
        raise SchemeError(f"a record may have at most {_MAX_FIELDS} fields")
    machine.allocate(8192 + 1024 * len(names))
    return RecordType(name.name.removeprefix("<").removesuffix(">"), tuple(map(str, names)))


@builtin("%record-constructor")
def record_constructor(
    machine: Machine, kind: RecordType, name: Symbol, fields: Value
) -> Procedure:
    given = items_of(machine, fields)
    if not all(type(field) is Symbol for field in given) or len(set(given)) < len(given):
        raise wrong_type("different names for the constructor's fields", fields)
    machine.spend(100 * len(kind.instances.field_names))
    return RecordProcedure.constructor(machine, kind, name.name, [_index(kind, f) for f in given])


@builtin("%record-predicate")
def record_predicate(machine: Machine, kind: RecordType, name: Symbol) -> Procedure:
    return RecordProcedure.predicate(machine, kind, name.name)


@builtin("%record-accessor")
def record_accessor(machine: Machine, kind: RecordType, name: Symbol, field: Symbol) -> Procedure:
    return RecordProcedure.accessor(machine, kind, name.name, _index(kind, field))


@builtin("%record-modifier")
def record_modifier(machine: Machine, kind: RecordType, name: Symbol, field: Symbol) -> Procedure:
    return RecordProcedure.modifier(machine, kind, name.name, _index(kind, field))
