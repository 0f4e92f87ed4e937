"""The chain from a position to a height, H = h − N + ΔN, and whether that is official."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.text import fixed
from fieldkit.geoid.model import HeightModel, Outside
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.gnss.fix import grade_name

_COARSEST_POSITION_M = 0.15
_VAGUEST_HEIGHT_M = 0.5


@dataclass(frozen=True, slots=True)
class PointHeight:
    position: Position
    geoid_m: float | None
    """None, like ``height_m``, where the geoid has no value."""
    dn_m: float | None
    """None without a model; ``height_m`` is then h − N."""
    height_m: float | None
    sigma_m: float | None
    """Without a model, of the ellipsoidal height alone."""
    reasons: tuple[str, ...]
    """Why it is not official."""
    extrapolated: bool = False

    @property
    def official(self) -> bool:
        return not self.reasons

    def as_json(self) -> dict[str, Any]:
        position = self.position
        return {
            "name": position.name,
            "latitude": position.latitude,
            "longitude": position.longitude,
            "ellipsoidal_height_m": position.ellipsoidal_height_m,
            "antenna_m": position.antenna_m,
            "shift_m": position.shift_m,
            "geoid_m": self.geoid_m,
            "dn_m": self.dn_m,
            "height_m": self.height_m,
            "sigma_m": self.sigma_m,
            "official": self.official,
            "reason": "; ".join(self.reasons) or None,
            "grade": position.grade,
            "time": position.time or None,
        }


def point_heights(
    positions: Sequence[Position],
    reference: HeightModel | Geoid | None,
    progress: Progress = silent,
) -> list[PointHeight]:
    """Through a model or, never officially, above a bare geoid; None is EGM2008."""
    rows = [(p.latitude, p.longitude, p.ellipsoidal_height_m, p.sigma_m or 0) for p in positions]
    latitude, longitude, height_m, sigma_m = np.array(rows, float).reshape(-1, 4).T
    if not isinstance(reference, HeightModel):
        geoid_m = (reference or EGM2008).heights_m(latitude, longitude, progress)
        no_model = _("no height model")
        return [
            PointHeight(p, _known(n), None, _known(above), p.sigma_m, (*_flaws(p), no_model))
            for p, n, above in zip(
                positions, geoid_m.tolist(), (height_m - geoid_m).tolist(), strict=True
            )
        ]
    found = reference.predict(latitude, longitude, height_m, sigma_m, progress)
    why = {flags: Outside(flags).reasons() for flags in np.unique(found.outside).tolist()}
    columns = (found.geoid_m, found.dn_m, found.height_m, found.sigma_m, found.outside)
    return [
        PointHeight(
            *(p, _known(n), dn, _known(h), sigma),
            (*_flaws(p), *why[flags]) or _vague(sigma),
            bool(flags),
        )
        for p, n, dn, h, sigma, flags in zip(positions, *(c.tolist() for c in columns), strict=True)
    ]


def unofficial_findings(points: Sequence[PointHeight]) -> Iterator[Finding]:
    """One finding for each set of reasons."""
    names: dict[tuple[bool, tuple[str, ...]], list[str]] = defaultdict(list)
    for point in points:
        if point.reasons:
            names[point.extrapolated, point.reasons].append(point.position.name)
    for (extrapolated, reasons), concerned in names.items():
        message = _("Not official ({reasons}): {names}.").format(
            reasons="; ".join(reasons), names=listed(concerned, 5)
        )
        yield Finding("extrapolated" if extrapolated else "not_official", message, tuple(concerned))


def _flaws(position: Position) -> Iterator[str]:
    if position.is_survey_grade:
        if (position.sigma_m or 0) > _COARSEST_POSITION_M:
            yield _("the position's sigma is over {limit} m").format(
                limit=fixed(_COARSEST_POSITION_M, 2)
            )
        return
    if position.grade in ("differential", "single"):
        yield _("{grade}, good to metres").format(grade=grade_name(position.grade))
    elif position.grade == "float":
        yield _("ambiguities not fixed")
    if position.antenna_m is None:
        yield _("antenna height not stated")


def _vague(sigma_m: float) -> tuple[str, ...]:
    if sigma_m <= _VAGUEST_HEIGHT_M:
        return ()
    return (
        _("the model's sigma here is over {limit} m").format(limit=fixed(_VAGUEST_HEIGHT_M, 1)),
    )


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value
