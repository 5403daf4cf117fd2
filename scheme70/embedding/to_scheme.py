"""Copies Python values into Scheme, with no recursion, keeping sharing and cycles."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Integral, Rational, Real
from typing import TYPE_CHECKING, Any

from scheme70.core.data.tables import BYTES_PER_ENTRY, HashTable
from scheme70.embedding import data
from scheme70.embedding.policy import READY
from scheme70.embedding.proxies import SchemeObject
from scheme70.errors import SchemeError
from scheme70.numerics import ExactComplex, Number
from scheme70.numerics.cost import quadratic_cost
from scheme70.numerics.tower import NAN, check_size, exact_rectangular, whole_if_possible
from scheme70.values import NIL, Handle, Pair, String, Value, cons, make_list

if TYPE_CHECKING:
    from scheme70.embedding.engine import Engine

_STR = frozenset({str})


def to_scheme(engine: "Engine", value: Any, hides_classes: bool = False) -> Value:
    """A class is callable, and so becomes a procedure, unless `hides_classes` keeps it opaque."""
    kind, policy = type(value), engine.policy
    if kind in policy.ready:
        return value
    if kind is str and policy.keeps_strings:
        engine.machine.allocate(len(value))
        return String(value)
    if kind in policy.exposed:
        engine.machine.small_objects += 1
        return Handle(value, engine)
    return _Copy(engine, hides_classes).of(value)


def arguments_to_scheme(engine: "Engine", arguments: Sequence[Any]) -> list[Value]:
    converted, policy = [], engine.policy
    for value in arguments:
        kind = type(value)
        if kind in policy.ready:
            pass
        elif kind is str and policy.keeps_strings:
            engine.machine.budget.allocated += len(value)
            value = String(value)
        elif kind in policy.exposed:
            value = Handle(value, engine)
        elif kind is Fraction and not policy.choices.convert:
            value = whole_if_possible(value)
        else:
            # They are converted together, so that what they share is still shared.
            copy = _Copy(engine, hides_classes=False)
            return [copy.of(each) for each in arguments]
        converted.append(value)
    return converted


def _tells_its_class(value: object) -> bool:
    """A lazy proxy passes for what it stands for, but asking it runs code that may fail."""
    try:
        return isinstance(value.__class__, type)
    except Exception:
        return False


class _Copy:
    def __init__(self, engine: "Engine", hides_classes: bool) -> None:
        self.engine, self.policy, self.hides_classes = engine, engine.policy, hides_classes
        #: All the tables share this, so that a fork copies it only once.
        self.make_key = engine.state.keys.equal
        #: By id, each container and its copy. Holding the container stops its id being reused.
        self.copies: dict[int, tuple[Any, Value]] = {}
        self.unfilled: list[tuple[Any, Value, list[Any] | dict[str, Any]]] = []

    def of(self, root: Any) -> Value:
        result = self._start(root)
        tables = []
        while self.unfilled:
            original, copy, contents = self.unfilled.pop()
            if type(contents) is dict:
                self._fill_json_object(copy, contents)
                continue
            parts = list(map(self._start, contents))
            if isinstance(original, list):
                for part in parts:
                    copy.car, copy = part, copy.cdr
            elif isinstance(original, tuple):
                copy += parts
            elif isinstance(original, data.Pair):
                copy.car, copy.cdr = parts
            else:
                tables.append((copy, parts))
        # A key can be hashed only when it is complete.
        for table, parts in tables:
            for count, (key, value) in enumerate(zip(parts[::2], parts[1::2], strict=True), 1):
                table.set(self.engine.machine, key, value)
                if len(table.entries) < count:
                    raise SchemeError("two keys of a mapping would be the same in Scheme:", key)
        return result

    def _fill_json_object(self, table: HashTable, contents: dict[str, Any]) -> None:
        """This is the commonest mapping. Each of its keys is its own stand-in, and all differ."""
        entries, ready, size = table.entries, self.policy.ready, sum(map(len, contents))
        for key, value in contents.items():
            entries[key] = entry = Pair()
            entry.car = String(key)
            if type(value) is str:
                entry.cdr, size = String(value), size + len(value)
            else:
                entry.cdr = value if type(value) in ready else self._start(value)
        self.engine.machine.allocate(size)

    def _start(self, value: Any) -> Value:
        """Return the value's copy, which may not be filled yet."""
        if type(value) in self.policy.ready:
            return value
        if type(value) is str and self.policy.keeps_strings:
            self.engine.machine.allocate(len(value))
            return String(value)
        if id(value) in self.copies:
            return self.copies[id(value)][1]
        converter, exposure, _ = self.policy.treatment(type(value))
        if converter:
            return self._converted(value, converter)
        return Handle(value, self.engine) if exposure else self._as_usual(value)

    def _converted(self, original: Any, converter: Callable[[Any], Any] | None) -> Value:
        """What a converter returns may have a converter too, but none is applied twice."""
        value, applied = original, []
        while converter and converter not in applied:
            self.engine.machine.charge_no_steps(0)
            applied.append(converter)
            value = converter(value)
            converter, exposure, _ = self.policy.treatment(type(value))
        copy = Handle(value, self.engine) if exposure else self._as_usual(value)
        if type(original) is not str:
            self.copies[id(original)] = original, copy
        return copy

    def _as_usual(self, value: Any) -> Value:
        if type(value) in READY:
            return value
        contents: list[Any] | dict[str, Any]
        copy: Value
        if type(value) is dict and self.policy.keeps_strings and _STR.issuperset(map(type, value)):
            copy = self._new_table(len(value), 64 + BYTES_PER_ENTRY)
            contents = value.copy()
        elif not _tells_its_class(value):
            return Handle(value, self.engine)
        elif isinstance(value, (list, tuple)):
            self.engine.machine.allocate(64 + 64 * len(value))
            contents = list(value)
            copy = make_list([None] * len(contents)) if isinstance(value, list) else []
        elif isinstance(value, data.Pair):
            self.engine.machine.allocate(64)
            contents, copy = [value.car, value.cdr], cons(None, NIL)
        elif isinstance(value, Mapping):
            copy = self._new_table(len(value), 64)
            contents = [part for item in value.items() for part in item]
        else:
            return self._atom(value)
        self.copies[id(value)] = value, copy
        self.unfilled.append((value, copy, contents))
        return copy

    def _new_table(self, size: int, bytes_each: int) -> HashTable:
        self.engine.machine.allocate(256 + bytes_each * size)
        table = HashTable(self.make_key)
        table.is_from_host = True
        return table

    def _atom(self, value: Any) -> Value:
        engine = self.engine
        if isinstance(value, str):
            engine.machine.allocate(len(value))
            return String(str.__str__(value))
        if isinstance(value, bytes | bytearray):
            engine.machine.allocate(len(value))
            return bytearray(value)
        if isinstance(value, data.Char):
            return str.__str__(value.char)
        if isinstance(value, SchemeObject) and value._engine is engine:
            return value._value
        numpy_type = type(value).__name__ if type(value).__module__ == "numpy" else None
        if numpy_type in ("bool", "bool_"):
            return bool(value)
        # NumPy registers its spans of time as integers, but they have a unit.
        if isinstance(value, Complex | Decimal | ExactComplex) and numpy_type != "timedelta64":
            return self._number(value)
        if not callable(value) or (self.hides_classes and isinstance(value, type)):
            engine.machine.small_objects += 1
            return Handle(value, engine)
        return engine.host_procedure(value)

    def _number(self, value: Any) -> Number:
        if isinstance(value, Integral):
            return int(value)
        if type(value) is Fraction:
            return whole_if_possible(value)
        if isinstance(value, Rational):
            return whole_if_possible(Fraction(int(value.numerator), int(value.denominator)))
        if isinstance(value, ExactComplex):
            return exact_rectangular(Fraction(value.real), Fraction(value.imag))
        if isinstance(value, Decimal):
            if not value.is_finite():
                return NAN if value.is_nan() else float(value)
            _, digits, exponent = value.as_tuple()
            bits = 3.4 * (len(digits) + abs(int(exponent)))
            check_size(bits)
            self.engine.machine.spend(quadratic_cost(bits, bits))
            return whole_if_possible(Fraction(value))
        return float(value) if isinstance(value, Real) else complex(value)
