"""A fault of the network, with the rival explanations of it and their chances."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fieldkit.core.arrays import Floats

Cause = Literal["benchmark", "section", "name"]
Slip = Literal["reversed", "wrong_end", "shared", "twins", "all_reversed", "swapped"]
Errors = tuple[tuple[int, float], ...]
"""Observations, each with observed minus true. The benchmarks are numbered after the sections."""

ALL_REVERSED_ODDS = 0.02
"""Beforehand, that every difference was taken the wrong way round."""
_LEADING = 0.9
_TIED = 0.7
_SMALL_M, _LARGE_M = 0.02, 3.0


def blunder_odds(observations: int) -> float:
    """Beforehand, of a blunder in one section or benchmark: about one in a survey."""
    return 1 / max(observations, 30)


def blunder_density(size_m: Floats) -> Floats:
    """Per metre, of either sign: each decade from 2 cm to 3 m is about as likely as the next."""
    size_m = np.abs(size_m)
    total = 2 * _LARGE_M / (_LARGE_M - _SMALL_M) * np.log(_LARGE_M / _SMALL_M)
    density: Floats = 1 / (total * (size_m + _SMALL_M) * (1 + size_m / _LARGE_M))
    return density


@dataclass(frozen=True, slots=True)
class Explanation:
    cause: Cause
    items: tuple[str, ...]
    """The sections and benchmarks that are all wrong, or the names concerned."""
    size: float
    """Unsigned: the largest of the errors."""
    chance: float
    leveling_chance: float | None
    """Before GNSS was heard; None where the leveling could not see the fault."""
    errors: Errors = ()
    slip: Slip | None = None
    mark: tuple[int, float] | None = None
    """For a shared name: its node, and how much higher the sections of ``errors`` find it."""

    @property
    def edges(self) -> list[int]:
        return [edge for edge, _size in self.errors]


@dataclass(frozen=True)
class Fault:
    explanations: tuple[Explanation, ...]
    """Likeliest first. At most one of them is true."""
    noise: float = 0.0
    """The chance that nothing is wrong with the leveling and the control."""
    witnessed: bool = False

    @classmethod
    def of(
        cls, explanations: Iterable[Explanation], noise: float = 0.0, *, witnessed: bool = False
    ) -> "Fault":
        """Explanations that tie keep their order, whatever the rounding."""
        ranked = sorted(explanations, key=lambda one: -float(f"{one.chance:.3g}"))
        return cls(tuple(ranked), noise, witnessed)

    @property
    def best(self) -> Explanation:
        return self.explanations[0]

    @cached_property
    def leading(self) -> Sequence[Explanation]:
        """The fewest that hold nine tenths of the chances, and all that tie with the last."""
        chances = np.array([one.chance for one in self.explanations])
        last = int(np.searchsorted(chances.cumsum(), _LEADING * chances.sum()))
        least = _TIED * float(chances[last])
        return [one for one in self.explanations if one.chance >= least]

    @property
    def has_favourite(self) -> bool:
        """Whether one explanation is twice as likely as all the others together."""
        return self.best.chance > 2 * sum(one.chance for one in self.explanations[1:])

    @property
    def is_simple(self) -> bool:
        """Whether it is one error in one observation."""
        return all(len(one.errors) == 1 for one in self.leading)

    @property
    def unwitnessed(self) -> "Fault":
        """As the leveling alone has it."""
        return Fault.of(replace(e, chance=e.leveling_chance or 0.0) for e in self.explanations)

    @cached_property
    def edges(self) -> set[int]:
        """The observations that the leveling alone doubts."""
        least = 0.01 * max(one.leveling_chance or 0.0 for one in self.explanations)
        likely = (one for one in self.explanations if (one.leveling_chance or 0.0) >= least)
        return {edge for one in likely for edge in one.edges}
