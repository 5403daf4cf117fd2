"""Sources of random numbers."""

from functools import cached_property
from typing import TYPE_CHECKING

from scheme70.values import Opaque

if TYPE_CHECKING:
    from random import Random


class RandomSource(Opaque):
    """Python's Mersenne Twister, which is not set up until it is needed."""

    def __init__(self, seed: int | None = None) -> None:
        self.seed = seed
        #: True if a program can know which numbers will come, having chosen or seen the state.
        self.is_repeatable = seed is not None
        self._saved: tuple[int, ...] | None = None

    @cached_property
    def generator(self) -> "Random":
        from random import Random

        generator = Random(self.seed)
        if self._saved:
            generator.setstate((3, self._saved, None))
        return generator

    def copied(self, copy: object) -> "RandomSource":
        """Return a source for a fork. Forks must not all draw the same "unforeseeable" numbers."""
        twin = RandomSource(self.seed if self.is_repeatable else None)
        if self.is_repeatable:
            is_in_use = "generator" in vars(self)
            twin.is_repeatable = True
            twin._saved = self.generator.getstate()[1] if is_in_use else self._saved
        return twin

    def describe(self) -> str:
        return "random-source"
