"""Sources of random numbers."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from scheme70.values import Opaque

if TYPE_CHECKING:
    from random import Random

# A child process inherits every generator, and would draw the same numbers as its siblings.
_forks: list[None] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _forks.append(None))


class Entropy:
    """Where one interpreter gets the seeds that its programs cannot foresee."""

    #: If this is set they come from it and not from the system, so that a run can be repeated.
    seeds: "Random | None" = None


class RandomSource(Opaque):
    """Python's Mersenne Twister, which is not set up until it is needed."""

    def __init__(self, seed: int | None = None, entropy: Entropy | None = None) -> None:
        self.seed, self.entropy = seed, entropy
        #: True if a program can know which numbers will come, having chosen or seen the state.
        self.is_repeatable = seed is not None
        self._generator: Random | None = None
        self._saved: tuple[int, ...] | None = None
        self._forks = 0

    @property
    def generator(self) -> "Random":
        seeds = self.entropy and self.entropy.seeds
        is_stale = self._forks != len(_forks) and not (self.is_repeatable or seeds)
        if self._generator is None or is_stale:
            from random import Random

            seed = self.seed if self.is_repeatable else None
            self._generator = Random(seeds.getrandbits(256) if seeds and seed is None else seed)
            self._forks = len(_forks)
            if self._saved and self.is_repeatable:
                self._generator.setstate((3, self._saved, None))
        return self._generator

    def randomize(self) -> None:
        self.is_repeatable = False
        self.seed = self._generator = self._saved = None

    def start_as(self, other: "RandomSource") -> None:
        """Become a fork's copy. Forks must not all draw the same "unforeseeable" numbers."""
        self.randomize()
        if other.is_repeatable:
            self.is_repeatable, self.seed = True, other.seed
            self._saved = other._generator.getstate()[1] if other._generator else other._saved

    def copied(self, copy: Callable[[Any], Any]) -> "RandomSource":
        twin = RandomSource(None, copy(self.entropy))
        twin.start_as(self)
        return twin

    def describe(self) -> str:
        return "random-source"
