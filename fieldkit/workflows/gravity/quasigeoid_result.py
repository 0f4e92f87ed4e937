"""A regional geoid: how it is asked for, and how it is told."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.i18n import _, ngettext
from fieldkit.core.results import Block, Finding, Table
from fieldkit.core.text import fixed
from fieldkit.geoid.coefficients import MAX_DEGREE
from fieldkit.geoid.grid import Grid
from fieldkit.gravity.other_model import OtherModel
from fieldkit.workflows.gravity.elevations import grid_json, grid_text, require_between

KERNEL_DEGREE = 180
WIDEST_CAP_DEG = 10.0


@dataclass(frozen=True, slots=True)
class Recipe:
    spacing_arcmin: float = 2.0
    degree: int = MAX_DEGREE
    kernel_degree: int = KERNEL_DEGREE
    cap_deg: float = 2.0
    gap_km: float = 15.0

    def __post_init__(self) -> None:
        # Nodes farther apart than 5′ cannot hold EGM2008's shortest waves.
        require_between("--spacing", self.spacing_arcmin, 0.25, 5)
        require_between("--degree", self.degree, 36, MAX_DEGREE)
        require_between("--kernel-degree", self.kernel_degree, 0, min(self.degree, 720))
        require_between("--cap", self.cap_deg, 0.25, WIDEST_CAP_DEG)
        require_between("--gap", self.gap_km, 2 * self.spacing_arcmin, 200)

    @classmethod
    def of(
        cls,
        spacing_arcmin: float,
        degree: int,
        kernel_degree: int | None,
        cap_deg: float | None,
        gap_km: float,
    ) -> "Recipe":
        """Without a cap, take one wavelength of the kernel's degree."""
        if kernel_degree is None:
            kernel_degree = min(KERNEL_DEGREE, degree)
        if cap_deg is None:
            cap_deg = min(360 / (kernel_degree or KERNEL_DEGREE), WIDEST_CAP_DEG)
        return cls(spacing_arcmin, degree, kernel_degree, cap_deg, gap_km)


@dataclass(frozen=True, slots=True)
class Spread:
    mean: float
    std: float | None
    """None for a single value."""
    rms: float
    min: float
    max: float

    @classmethod
    def of(cls, values: Floats | Sequence[float]) -> "Spread":
        array = np.asarray(values)
        std = float(array.std(ddof=1)) if array.size > 1 else None
        rms = float(np.sqrt(np.mean(array**2)))
        return cls(float(array.mean()), std, rms, float(array.min()), float(array.max()))

    def row(self, label: str, places: int) -> list[str]:
        return [label, *(fixed(value, places) for value in asdict(self).values())]


@dataclass(frozen=True, slots=True)
class CheckMark:
    """A mark with GNSS and a leveled height. Its misses are h − H minus each model."""

    name: str
    latitude: float
    longitude: float
    geoid_miss_m: float
    quasigeoid_miss_m: float
    egm2008_miss_m: float
    sigma_m: float


@dataclass(frozen=True)
class RegionalGeoid:
    recipe: Recipe
    geoid: Grid
    quasigeoid: Grid
    sigma: Grid
    """Of both, apart from their offset from the height datum."""
    change_m: Floats
    """The geoid minus EGM2008's."""
    residual_mgal: Floats
    """Observed minus EGM2008's anomalies; NaN where there are no stations."""
    stations: int
    loo_rms_mgal: float | None
    marks: Sequence[CheckMark]
    findings: tuple[Finding, ...]
    other: OtherModel | None = None
    sigma_factor: float | None = None
    """By which the marks widened the sigmas; None with too few marks."""
    within_two_sigmas: int | None = None

    @property
    def coverage(self) -> float:
        return float(np.isfinite(self.residual_mgal).mean())

    def misses(self) -> dict[str, Spread]:
        return {
            model: Spread.of([getattr(mark, f"{model}_miss_m") for mark in self.marks])
            for model in ("geoid", "quasigeoid", "egm2008")
            if self.marks
        }

    def spreads(self) -> dict[str, Spread]:
        residual_mgal = self.residual_mgal[np.isfinite(self.residual_mgal)]
        return {
            "geoid_m": Spread.of(np.asarray(self.geoid.values)),
            "change_m": Spread.of(self.change_m),
            "separation_m": Spread.of(self.geoid.values - self.quasigeoid.values),
            "residual_mgal": Spread.of(residual_mgal),
            "sigma_m": Spread.of(np.asarray(self.sigma.values)),
        }

    def as_json(self) -> dict[str, Any]:
        return {
            **asdict(self.recipe),
            "grid": grid_json(self.geoid),
            "stations": self.stations,
            "coverage": self.coverage,
            "model": self.other and self.other.as_json(),
            "sigma_factor": self.sigma_factor,
            "within_two_sigmas": self.within_two_sigmas,
            "loo_rms_mgal": self.loo_rms_mgal,
            **{name: asdict(spread) for name, spread in self.spreads().items()},
            "points": [asdict(mark) for mark in self.marks],
            "misses_m": {model: asdict(spread) for model, spread in self.misses().items()},
        }

    def view(self) -> list[Block]:
        headers = ("", _("Mean"), "σ", "RMS", _("Least"), _("Greatest"))
        labels = (
            (_("Geoid, m"), 3),
            (_("Geoid − EGM2008, m"), 3),
            (_("Geoid − quasigeoid, m"), 3),
            (_("Gravity − EGM2008, mGal"), 1),
            (_("Sigma of the geoid, m"), 3),
        )
        rows = [s.row(*label) for s, label in zip(self.spreads().values(), labels, strict=True)]
        blocks: list[Block] = [*self._summary(), Table("", headers, rows)]
        if self.marks:
            models = (_("Geoid"), _("Quasigeoid"), "EGM2008")
            title = ngettext(
                "h − H minus each model at {count} mark, in metres",
                "h − H minus each model at {count} marks, in metres",
                len(self.marks),
            ).format(count=len(self.marks))
            rows = [s.row(name, 3) for s, name in zip(self.misses().values(), models, strict=True)]
            note = _("Compare σ: the mean is mostly the datum's offset, which fit removes.")
            blocks += [Table(title, headers, rows), note]
        return blocks

    def _summary(self) -> list[str]:
        recipe = self.recipe
        method = _(
            "EGM2008 is removed to degree {degree}. Stokes's function is modified to degree "
            "{kernel}, in a cap of {cap}°."
        ).format(degree=recipe.degree, kernel=recipe.kernel_degree, cap=fixed(recipe.cap_deg, 2))
        coverage = _(
            "Stations used: {count}. They cover {share}% of the grid; the rest keeps EGM2008's "
            "gravity."
        ).format(count=self.stations, share=fixed(100 * self.coverage, 0))
        lines = [grid_text(self.geoid), method, coverage]
        if self.other:
            lines.insert(1, self.other.summary())
        if self.sigma_factor is None:
            lines.append(_("The geoid's sigma is assumed: too few marks test it."))
        else:
            text = _(
                "Marks within two sigmas of their mean: {inside} of {count}, with the sigmas "
                "widened {factor} times."
            )
            factor = fixed(self.sigma_factor, 2)
            lines.append(
                text.format(inside=self.within_two_sigmas, count=len(self.marks), factor=factor)
            )
        if self.loo_rms_mgal is not None:
            text = _(
                "Cross-validation: a station predicted from the rest misses by {rms} mGal RMS."
            )
            lines.append(text.format(rms=fixed(self.loo_rms_mgal, 2)))
        return lines
