"""Random numbers: `random`, and the sources of SRFI 27."""

from typing import Annotated, Any

from scheme70.builtins.arguments import Index, Vector
from scheme70.core.data.randomness import RandomSource
from scheme70.core.evaluator.primitives import Check, builtin, builtin_value, checked_as
from scheme70.core.loading.state import State
from scheme70.errors import wrong_type
from scheme70.values import Value

checked_as("a random source", RandomSource)
_Positive = Annotated[int, Check("a positive exact integer", int, "x > 0")]
_BYTES_PER_STATE = 20_000


@builtin_value("default-random-source")
def default_source(state: State) -> RandomSource:
    """The source of random-integer and random-real."""
    return state.random_source


@builtin("%random-integer")
def source_integer(state: State, source: RandomSource, n: _Positive) -> int:
    state.machine.allocate(n.bit_length() // 8)
    return int(source.generator.randrange(n))


@builtin("%random-real")
def source_real(source: RandomSource) -> float:
    while not (x := float(source.generator.random())):
        pass
    return x


@builtin("random-integer")
def random_integer(state: State, n: _Positive) -> int:
    """Return a random integer from 0 up to n, and below n."""
    return source_integer(state, state.random_source, n)


@builtin("random-real")
def random_real(state: State) -> float:
    """Return a random real number between 0 and 1, and equal to neither."""
    return source_real(state.random_source)


@builtin("random")
def random(state: State, limit: Value = 1.0) -> int | float:
    """Return a random number from 0 up to the limit: an integer if that is an exact integer."""
    if type(limit) not in (int, float) or not 0 < limit < float("inf"):
        raise wrong_type("a positive exact integer or inexact real", limit)
    return random_integer(state, limit) if type(limit) is int else random_real(state) * limit


@builtin("make-random-source")
def make_random_source(state: State) -> RandomSource:
    """Return a new source. Every new source gives the same numbers."""
    state.machine.allocate(_BYTES_PER_STATE)
    return RandomSource(0, state.entropy)


@builtin("random-source?")
def is_random_source(obj: Value) -> bool:
    """Is obj a random source?"""
    return type(obj) is RandomSource


@builtin("random-source-state-ref")
def state_ref(state: State, source: RandomSource) -> Value:
    """Return the source's state, as a vector."""
    state.machine.allocate(_BYTES_PER_STATE)
    source.is_repeatable = True
    return list(source.generator.getstate()[1])


@builtin("random-source-state-set!")
def state_set(state: State, source: RandomSource, saved: Vector) -> None:
    """Put the source in a state that random-source-state-ref gave."""
    state.machine.spend(len(saved))
    words: Any = tuple(saved)
    valid = all(type(word) is int and 0 <= word < 2**32 for word in words)
    # A generator whose state is all zeros gives only zeros.
    if not (valid and len(words) == 625 and words[-1] <= 624 and any(words[1:-1])):
        raise wrong_type("the state of a random source", saved)
    source.generator.setstate((3, words, None))
    source.is_repeatable = True


@builtin("random-source-randomize!")
def randomize(state: State, source: RandomSource) -> None:
    """Put the source in a state that cannot be foreseen."""
    state.machine.spend(200)
    source.randomize()


@builtin("random-source-pseudo-randomize!")
def pseudo_randomize(state: State, source: RandomSource, i: Index, j: Index) -> None:
    """Put the source in a state that depends only on i and j."""
    state.machine.spend(200)
    state.machine.allocate((i.bit_length() + j.bit_length()) // 2)
    source.generator.seed(f"{i:x} {j:x}")
    source.is_repeatable = True
