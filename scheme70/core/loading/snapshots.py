"""Makes one interpreter's state a copy of another's.

A snapshot is a whole `State` that is copied at once and then never runs, so nothing changes it and
any thread may read it. A fork copies next to nothing at once. It copies a global's value when code
that mentions the global is first linked, and a row of a large table or vector when it is wanted.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from scheme70.core.evaluator.copying import Uncopyable
from scheme70.core.expander.tree import MutableQuote, TopLevel
from scheme70.core.loading.state import State
from scheme70.errors import SchemeError


def copy_lazily(state: State, parent: State) -> None:
    """Make a new state a lazy copy of the parent, which must not change while that is in use."""
    store, copier = state.store, state.store.copier
    store.parent = parent.store
    state.keys.start_as(parent.keys)
    if state.settings.seed == parent.settings.seed:
        state.random_source.start_as(parent.random_source)
    for part in _OWN_PARTS:
        copier.pair_up(getattr(parent, part), getattr(state, part))
    store.main.inherit(parent.store.main, copier.copy)
    state.libraries = parent.libraries.copy()


#: What every interpreter has one of. A copy of a value that mentions one mentions its own.
_OWN_PARTS = (
    *("machine", "host", "keys", "entropy", "random_source", "origin"),
    *("stdin", "stdout", "stderr", "input", "output", "errors"),
)


def inherit_ports(state: State, parent: State) -> None:
    """Copy any port that a program has made a current port for good, as SRFI 39 lets it."""
    for name in "input", "output", "errors":
        getattr(state, name).default = state.store.copier.copy(getattr(parent, name).default)


def copy_completely(state: State, parent: State) -> None:
    """Make a new state a complete copy of the parent, which is then free to change."""
    copy_lazily(state, parent)
    store, source = state.store, parent.store
    store.copier.is_lazy = False
    made = list(source.made)
    inherited = [*source.parent.environments, *source.parent.literals] if source.parent else []
    everything = dict.fromkeys([*source.environments, *inherited, *made, *source.literals])
    for top_level in [each for each in everything if isinstance(each, TopLevel)]:
        original, copy = source.environment(top_level), store.environment(top_level)
        for key in original.own_keys():
            original.cell(key)  # If the parent is a fork, it may not have its own copy yet.
            with _naming(str(key)):
                copy.cell(key)
    for variable in [
        *(source.parent.bundled_cells if source.parent else ()),
        *source.bundled_cells,
    ]:
        source.cell(variable)
        with _naming(variable.name):
            store.cell(variable)
    with _naming("a current port, or a constant that was given to eval"):
        inherit_ports(state, parent)
        for node in [each for each in everything if isinstance(each, MutableQuote)]:
            store.literals[node] = store.copier.copy(source.literal(node))
    for environment in store.environments.values():
        environment.inherited, environment.definitions = {}, dict(environment.definitions)
    state.keys.stand_alone(store.copier.copies.values())
    store.parent = None
    store.copier.forget_all_but(0)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except Uncopyable as what:
        message = f"cannot make a snapshot: {name[:100]} holds {what}"
        raise SchemeError(message)._of_kind("uncopyable") from None
