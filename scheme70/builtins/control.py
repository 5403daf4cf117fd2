"""Procedures, continuations, multiple values, parameters and promises."""

from scheme70.builtins.arguments import SHORT, items_of, new_list
from scheme70.core.evaluator.continuations import Continuation, call, call_within
from scheme70.core.evaluator.frames import Resumer
from scheme70.core.evaluator.machine import SUSPENDED, Extent, Machine, Wind
from scheme70.core.evaluator.parameters import ParameterObject, extended
from scheme70.core.evaluator.primitives import DECLARATIONS, Primitive, builtin, checked_as
from scheme70.core.evaluator.raising import Raised, check_call, counted
from scheme70.core.expander.tree import UNBOUND
from scheme70.core.loading.state import State
from scheme70.errors import SchemeError
from scheme70.values import NIL, Pair, Procedure, Promise, Value, Values, split_list, values_of

checked_as("a parameter", ParameterObject)
checked_as("a promise", Promise)


@builtin("%procedures")
def check_procedures(*procedure: Procedure) -> None:
    """The declaration does the checking."""


@builtin("apply")
def apply(machine: Machine, depth: int, procedure: Procedure, first: Value, *rest: Value) -> Value:
    """Call the procedure with the arguments, of which the last is a list of more."""
    try:
        arguments = items_of(machine, rest[-1] if rest else first)
    except SchemeError as error:
        if error.irritants:
            error.message = "apply: expected a list as the last argument, got"
        raise
    if rest:
        arguments[:0] = first, *rest[:-1]
    if len(arguments) > SHORT:
        machine.allocate(64 * len(arguments))
    return call(procedure, depth, arguments)


def _apply_to_few(primitive: Primitive, depth: int, *arguments: Value) -> Value:
    """Python makes a call much faster if it can see how many arguments there are."""
    machine = primitive.machine
    if len(arguments) == 2 and machine.fuel > 0 and depth <= machine.stack_limit:
        procedure, items = arguments
        if type(items) is Pair and isinstance(procedure, Procedure):
            code, rest, count = procedure.code, items.cdr, 1
            machine.fuel -= 1
            try:
                if rest is NIL:
                    return code(procedure, depth + 1, items.car)
                if type(rest) is Pair:
                    more, count = rest.cdr, 2
                    if more is NIL:
                        return code(procedure, depth + 1, items.car, rest.car)
                    if type(more) is Pair and more.cdr is NIL:
                        count = 3
                        return code(procedure, depth + 1, items.car, rest.car, more.car)
            except TypeError:
                check_call(procedure, count)
                raise
            machine.fuel += 1
    return primitive.declaration.general_code(primitive, depth + 1, *arguments)


DECLARATIONS["apply"].entry = _apply_to_few


@builtin("call-with-current-continuation", "call/cc")
def call_with_current_continuation(machine: Machine, depth: int, procedure: Procedure) -> Value:
    """Call the procedure with the rest of the computation, as a procedure."""
    check_call(procedure, 1)
    return machine.suspend(_capture, machine, procedure)


def _capture(machine: Machine, procedure: Procedure) -> Value:
    machine.small_objects += 2
    return procedure.code(procedure, 0, Continuation(machine))


@builtin("values")
def values(machine: Machine, *obj: Value) -> Value:
    """Return all the arguments at once."""
    if len(obj) == 1:
        return obj[0]
    machine.small_objects += 1 + len(obj) // 6
    return Values(obj)


@builtin("call-with-values")
def call_with_values(
    machine: Machine, depth: int, producer: Procedure, consumer: Procedure
) -> Value:
    """Call the consumer with the values that the producer returns."""
    result = call(producer, depth)
    if result is SUSPENDED:
        machine.unwound.append((_CONSUME, machine, consumer))
        return result
    return _consume(machine, consumer, depth + 1, result)


def _consume(machine: Machine, consumer: Procedure, depth: int, result: Value) -> Value:
    if type(result) is not Values:
        return call(consumer, depth, (result,))
    if len(result) > SHORT:
        machine.spend(len(result))
    return call(consumer, depth, result)


_CONSUME = Resumer(lambda frame, result: _consume(frame[1], frame[2], 0, result))


@builtin("%values->list")
def values_to_list(machine: Machine, result: Value, formals: Value) -> Value:
    """Return a list of the values, if there are as many as the formals need."""
    given = values_of(result)
    names, rest = split_list(formals)
    if len(given) < len(names) or (rest is NIL and len(given) > len(names)):
        wanted = counted(len(names), len(names) if rest is NIL else None, "value")
        raise SchemeError(f"expected {wanted}, got {len(given)}, for", formals)
    return new_list(machine, given)


@builtin("%call-wound")
def call_wound(
    machine: Machine, depth: int, before: Procedure, thunk: Procedure, after: Procedure
) -> Value:
    """Call the thunk, so that a jump out of it calls `after` and a jump into it calls `before`."""
    check_call(after, 0)
    outside = machine.run.extent
    inside = Extent(Wind(before, after, outside), outside.handlers, outside.parameters)
    return call_within(machine, inside, thunk, depth)


class _CaseLambda(Procedure):
    __slots__ = ("clauses",)

    def __init__(self, procedures: tuple[Procedure, ...]) -> None:
        self.code = _dispatch
        self.clauses = [(*procedure.arity(), procedure) for procedure in procedures]


def _dispatch(cases: _CaseLambda, depth: int, *arguments: Value) -> Value:
    count = len(arguments)
    for least, most, procedure in cases.clauses:
        if count == least or (most is None and count > least):
            return procedure.code(procedure, depth + 1, *arguments)
    counts = " or ".join(
        f"at least {least}" if most is None else str(least) for least, most, _ in cases.clauses
    )
    raise SchemeError(f"case-lambda: expected {counts or 'no number of'} arguments, got {count}")


@builtin("%case-lambda")
def case_lambda(machine: Machine, *procedure: Procedure) -> Procedure:
    machine.small_objects += 2 + 2 * len(procedure)
    return _CaseLambda(procedure)


@builtin("%make-parameter")
def make_parameter(machine: Machine, value: Value, converter: Value) -> Procedure:
    machine.small_objects += 2
    return ParameterObject(machine, value, converter)


@builtin("%parameter-converter")
def parameter_converter(parameter: ParameterObject) -> Value:
    return parameter.converter


@builtin("%call-parameterized")
def call_parameterized(
    machine: Machine, depth: int, parameters: Value, values: Value, thunk: Procedure
) -> Value:
    bindings = zip(items_of(machine, parameters), items_of(machine, values), strict=True)
    return call_within(machine, extended(machine, bindings), thunk, depth)


@builtin("%make-promise")
def make_promise(machine: Machine, shared: Pair) -> Promise:
    machine.small_objects += 1
    return Promise(shared)


@builtin("%promise-state")
def promise_state(promise: Promise) -> Pair:
    return promise.state


@builtin("%set-promise-state!")
def set_promise_state(promise: Promise, shared: Pair) -> None:
    promise.state = shared


@builtin("%has-value?")
def has_value(state: State, variable: Value) -> bool:
    return state.store.cell(variable).value is not UNBOUND


@builtin("%raise-later")
def raise_later(error: Value) -> None:
    """Raise a syntax error that was put off until it was known to be one."""
    raise Raised.of(error._copy())
