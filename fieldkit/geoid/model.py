"""The height model: H = h − N + ΔN, with a sigma, and where it holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntFlag
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.arrays import Flags, Floats, broadcast, check_on_earth
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Progress, silent
from fieldkit.geoid.area import Area
from fieldkit.geoid.average import Average
from fieldkit.geoid.collocation import Predictor, Signal
from fieldkit.geoid.family import Family
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.lookup import Fields, interpolated
from fieldkit.geoid.marks import FitMark, MarkSet
from fieldkit.geoid.posterior import Posterior
from fieldkit.geoid.reference import Geoid
from fieldkit.geoid.surfaces import HEIGHT_DEPENDENT, TERMS, Surface, surface_name

_SAME_DN_M = 1e-4


class Outside(IntFlag):
    """Why a model does not hold at a point. Zero means that it holds."""

    AREA = 1
    HEIGHT = 2
    GEOID = 4
    """The model's geoid has no value there, so neither N nor H is known."""


@dataclass(frozen=True, eq=False)
class Prediction:
    geoid_m: Floats
    dn_m: Floats
    height_m: Floats
    """NaN, like ``geoid_m``, only where ``outside`` has ``Outside.GEOID``."""
    sigma_m: Floats
    """Of ``height_m``, the error of the ellipsoidal height included. ±1.96 sigma covers 95%."""
    outside: NDArray[np.uint8]
    """:class:`Outside` flags."""

    @property
    def extrapolated(self) -> Flags:
        return self.outside.astype(bool)


@dataclass(frozen=True, eq=False)
class HeightModel:
    name: str
    surface: Surface
    signal: Signal | None
    """The covariance for collocation; None for a pure surface, and for an average."""
    noise_m: float
    """The scatter of one mark's ΔN that nothing explains."""
    sigma_factor: float
    """Widens the sigmas, because the noise and the covariance are themselves estimates."""
    loo_rms_m: float | None
    marks: tuple[FitMark, ...]
    area: Area
    geoid: Geoid
    patch: Grid
    """The geoid over and around the area."""
    height_kind: str = "leveled"
    datum: str = ""
    frame: str = ""
    """The name of the reference frame and base that the ellipsoidal heights were measured in."""
    offsets_m: Mapping[str, float] = field(default_factory=dict)
    """What to add to H for a height above each named zero."""
    family: Family | None = None
    """The surfaces that are averaged; None for a single one."""

    @property
    def collocated(self) -> bool:
        return bool(self.signal or self.family)

    @property
    def surface_name(self) -> Phrase:
        return surface_name(self.surface, self.collocated, averaged=self.family is not None)

    @property
    def terms(self) -> tuple[str, ...]:
        return self.family.terms if self.family else TERMS[self.surface]

    @property
    def depends_on_height(self) -> bool:
        return self.surface in HEIGHT_DEPENDENT

    @cached_property
    def predictor(self) -> Predictor | Average:
        return self.fitted_to(MarkSet(self.marks, self.area.frame).with_role("fit"))

    def fitted_to(self, control: MarkSet) -> Predictor | Average:
        """The same surface and covariance, or the same family, on any marks."""
        if self.family:
            return Average(Posterior(control, self.family))
        return Predictor(control, self.surface, self.signal, self.noise_m * self.sigma_factor)

    @cached_property
    def geoid_at_marks_m(self) -> Floats:
        return self.geoid_m(*MarkSet(self.marks, self.area.frame).coordinates[:2])

    def is_same_fit(self, other: "HeightModel") -> bool:
        """Whether both fit the same marks in the same way, whatever they are called."""
        kinds = [
            (m.surface, not m.signal, not m.family, m.geoid.sha256, len(m.marks))
            for m in (self, other)
        ]
        theirs = {mark.name: mark for mark in other.marks}
        return kinds[0] == kinds[1] and all(
            (twin := theirs.get(mark.name)) is not None
            and (twin.role, twin.sigma_m is None) == (mark.role, mark.sigma_m is None)
            and abs(twin.dn_m - mark.dn_m) < _SAME_DN_M
            for mark in self.marks
        )

    def with_geoid(self, geoid: Geoid) -> "HeightModel":
        """The same model with its whole geoid at hand. Any other geoid is refused."""
        if geoid.sha256 != self.geoid.sha256:
            raise FieldkitError(
                _("The model was fitted on {geoid}, and this geoid's values are not those").format(
                    geoid=self.geoid.name
                ),
                value=geoid.name,
                remedy=_("Leave out --geoid, or fit the model again on this geoid."),
            )
        return replace(self, geoid=replace(self.geoid, grid=geoid.grid))

    def geoid_m(self, latitude: Floats, longitude: Floats, progress: Progress = silent) -> Floats:
        """N from the patch and, beyond it, from the same geoid or not at all (NaN)."""
        heights_m = self.patch.sample(latitude, longitude)
        if (beyond := np.isnan(heights_m)).any():
            heights_m[beyond] = self.geoid.heights_m(latitude[beyond], longitude[beyond], progress)
        return heights_m

    def predict(
        self,
        latitude: ArrayLike,
        longitude: ArrayLike,
        ellipsoidal_height_m: ArrayLike,
        gnss_sigma_m: ArrayLike = 0.0,
        progress: Progress = silent,
    ) -> Prediction:
        """Heights of marks from their GNSS positions. Numbers in give arrays of one out.

        A position is taken to be as noisy as the model's own marks, or as ``gnss_sigma_m``
        where that is larger; NaN there means not stated.
        """
        arrays = broadcast(latitude, longitude, ellipsoidal_height_m, gnss_sigma_m)
        latitudes, longitudes, heights_m, gnss_m = (array.reshape(-1) for array in arrays)
        check_on_earth(latitudes, longitudes)
        geoid_m, dn_m, sigma_m, beyond_m = interpolated(
            partial(self._fields, progress=progress),
            (latitudes, longitudes, heights_m),
            self.area,
            self.depends_on_height,
        )
        sigma_m += np.fmax(gnss_m, self.noise_m * self.sigma_factor) ** 2
        np.sqrt(sigma_m, out=sigma_m)
        in_range = (self.area.lowest_m <= heights_m) & (heights_m <= self.area.highest_m)
        outside = np.zeros(heights_m.shape, np.uint8)
        for flag, where in zip(Outside, (beyond_m > 0, ~in_range, np.isnan(geoid_m)), strict=True):
            outside |= where * np.uint8(flag)
        results = (geoid_m, dn_m, heights_m - geoid_m + dn_m, sigma_m)
        geoid_m, dn_m, height_m, sigma_m = (values.reshape(arrays[0].shape) for values in results)
        return Prediction(geoid_m, dn_m, height_m, sigma_m, outside.reshape(arrays[0].shape))

    def _fields(
        self, latitude: Floats, longitude: Floats, height_m: Floats, progress: Progress
    ) -> Fields:
        return np.stack(
            [
                self.geoid_m(latitude, longitude, progress),
                *self.predictor.predict(latitude, longitude, height_m),
                self.area.beyond_m(latitude, longitude),
            ]
        )
