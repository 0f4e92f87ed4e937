"""The marks that a model is fitted to: each has a leveled and an ellipsoidal height."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fieldkit.core.arrays import Flags, Floats
from fieldkit.core.items import Role
from fieldkit.geoid.frame import LocalFrame
from fieldkit.geoid.surfaces import Surface, basis


@dataclass(frozen=True, slots=True)
class FitMark:
    name: str
    latitude: float
    longitude: float
    ellipsoidal_height_m: float
    dn_m: float
    """ΔN = H − (h − N)."""
    role: Role = "fit"
    sigma_m: float | None = None
    """Of ΔN, in a weighted fit. Only the ratios between marks count."""
    stated_m: float | None = field(default=None, compare=False)
    """The sigma that the receiver stated for the position."""


@dataclass(frozen=True, eq=False)
class MarkSet:
    """Marks as arrays in one frame."""

    marks: tuple[FitMark, ...]
    frame: LocalFrame

    @classmethod
    def of(cls, marks: Sequence[FitMark]) -> "MarkSet":
        latitude, longitude = np.array([(mark.latitude, mark.longitude) for mark in marks]).T
        return cls(tuple(marks), LocalFrame.around(latitude, longitude))

    def __len__(self) -> int:
        return len(self.marks)

    def where(self, chosen: Flags) -> "MarkSet":
        return MarkSet(tuple(self.marks[at] for at in np.flatnonzero(chosen)), self.frame)

    def with_role(self, *roles: Role) -> "MarkSet":
        return MarkSet(tuple(mark for mark in self.marks if mark.role in roles), self.frame)

    @cached_property
    def coordinates(self) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and ellipsoidal height."""
        rows = [(m.latitude, m.longitude, m.ellipsoidal_height_m) for m in self.marks]
        latitude, longitude, height_m = np.array(rows, float).reshape(-1, 3).T
        return latitude, longitude, height_m

    @cached_property
    def plane_m(self) -> Floats:
        return self.frame.to_plane(*self.coordinates[:2])

    @cached_property
    def dn_m(self) -> Floats:
        return np.array([mark.dn_m for mark in self.marks], float)

    @cached_property
    def sigmas(self) -> Floats:
        """As stated, or all equal."""
        return np.array([mark.sigma_m or 1.0 for mark in self.marks])

    @cached_property
    def stated_m(self) -> Floats:
        """Zero where nothing was stated."""
        return np.array([mark.stated_m or 0.0 for mark in self.marks])

    @cached_property
    def weights(self) -> Floats:
        """1/sigma, scaled so that the median mark has 1."""
        weights: Floats = np.median(self.sigmas) / self.sigmas
        return weights

    def design(self, surface: Surface) -> Floats:
        """[mark, term], weighted."""
        return basis(surface, self.frame, *self.coordinates) * self.weights[:, None]
