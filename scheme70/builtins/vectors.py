"""Vectors."""

from itertools import chain

from scheme70.builtins.arguments import (
    Index,
    Vector,
    capped,
    check_index,
    copy_into,
    fill_section,
    items_between,
    items_of,
    new_list,
    section,
)
from scheme70.core.evaluator.primitives import builtin
from scheme70.limits import Meter
from scheme70.values import Value


def _allocate(machine: Meter, length: int) -> None:
    machine.allocate(56 + 8 * length)


@builtin("make-vector", pure=True)
def make_vector(machine: Meter, k: Index, fill: Value = 0) -> Vector:
    """Return a new vector of k items."""
    _allocate(machine, capped(k))
    return [fill] * k


@builtin("vector", pure=True)
def vector(machine: Meter, *obj: Value) -> Vector:
    """Return a new vector of the arguments."""
    _allocate(machine, len(obj))
    return list(obj)


@builtin("vector-length", pure=True)
def vector_length(vector: Vector) -> int:
    """Return the number of items in the vector."""
    return len(vector)


@builtin("vector-ref", pure=True)
def vector_ref(vector: Vector, k: Index) -> Value:
    """Return the item at index k, counting from 0."""
    check_index(k, vector, "vector")
    return vector[k]


@builtin("vector-set!")
def vector_set(vector: Vector, k: Index, obj: Value) -> None:
    """Make obj the item at index k."""
    check_index(k, vector, "vector")
    vector[k] = obj


@builtin("vector->list", pure=True)
def vector_to_list(
    machine: Meter, vector: Vector, start: Index = 0, end: Index | None = None
) -> Value:
    """Return a list of the items."""
    return new_list(machine, items_between(machine, vector, start, end))


@builtin("list->vector", pure=True)
def list_to_vector(machine: Meter, list_: Value) -> Vector:
    """Return a new vector of the items in the list."""
    items = items_of(machine, list_)
    _allocate(machine, len(items))
    return items


@builtin("vector-copy", pure=True)
def vector_copy(
    machine: Meter, vector: Vector, start: Index = 0, end: Index | None = None
) -> Vector:
    """Return a new vector of the items from start up to end."""
    part = section(vector, start, end)
    _allocate(machine, part.stop - start)
    return vector[part]


@builtin("vector-copy!")
def vector_copy_into(
    machine: Meter, to: Vector, at: Index, from_: Vector, start: Index = 0, end: Index | None = None
) -> None:
    """Copy items from one vector into another, starting at index at."""
    copy_into(machine, to, at, from_, section(from_, start, end))


@builtin("vector-append", pure=True)
def vector_append(machine: Meter, *vector: Vector) -> Vector:
    """Return a new vector of the items of all the vectors."""
    _allocate(machine, sum(map(len, vector)))
    return list(chain.from_iterable(vector))


@builtin("vector-fill!")
def vector_fill(
    machine: Meter, vector: Vector, fill: Value, start: Index = 0, end: Index | None = None
) -> None:
    """Make fill the item at every index from start up to end."""
    fill_section(machine, vector, section(vector, start, end), fill)
