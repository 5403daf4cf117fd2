"""The predicates that only ask what class an object has."""

from scheme70.core.evaluator.primitives import builtin
from scheme70.core.evaluator.raising import ErrorObject
from scheme70.core.ports import kinds as ports
from scheme70.values import Procedure, Promise, String, Value


def declare_predicate(name: str, noun: str, *kinds: type) -> None:
    def predicate(obj: Value) -> bool:
        return isinstance(obj, kinds)

    predicate.__doc__ = f"Is obj {noun}?"
    builtin(name, pure=True)(predicate)


declare_predicate("vector?", "a vector", list)
declare_predicate("bytevector?", "a bytevector", bytearray)
declare_predicate("char?", "a character", str)
declare_predicate("string?", "a string", String)
declare_predicate("procedure?", "a procedure", Procedure)
declare_predicate("promise?", "a promise", Promise)
declare_predicate("error-object?", "an error, raised by `error` or by a built-in", ErrorObject)
declare_predicate("port?", "a port", ports.Port)
declare_predicate("input-port?", "an input port", ports.InputPort)
declare_predicate("output-port?", "an output port", ports.OutputPort)
declare_predicate("textual-port?", "a port for characters", ports.TextInput, ports.TextOutput)
declare_predicate("binary-port?", "a port for bytes", ports.BinaryInput, ports.BinaryOutput)
