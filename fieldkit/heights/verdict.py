"""The chain H = h − N + ΔN, and the one verdict on whether a height is official."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldkit.core.arrays import Flags
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.kinds import KINDS
from fieldkit.core.phrases import Fact, Figure, Phrase, joined
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.settings import Settings
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.gridded import gridded
from fieldkit.geoid.model import HeightModel, Outside, Prediction
from fieldkit.geoid.reference import EGM2008, Geoid

OFFSET_DOUBTS = frozenset(
    ("zero_separation", "antenna_height", "antenna_unclear", "base_height", "base_position")
)
"""Doubts about a constant in every height of a base, which a passed check therefore settles."""

_VAGUE = 128
_GRADE_FLAWS = {
    "float": Phrase("ambiguities not fixed"),
    "differential": Phrase("{grade}, good to metres").format(grade=Phrase("DGPS")),
    "single": Phrase("{grade}, good to metres").format(grade=Phrase("single-point")),
}
_OUTSIDE_FLAWS = {
    Outside.AREA: Phrase("outside the model's area"),
    Outside.HEIGHT: Phrase("outside the model's height range"),
    Outside.GEOID: Phrase("the model's geoid has no value here"),
}


class Flaw(NamedTuple):
    """One reason why a height is not official."""

    kind: str
    """The kind of the finding that tells of it."""
    reason: Fact

    @classmethod
    def of(cls, kind: str) -> "Flaw":
        return cls(kind, Phrase(KINDS[kind].meaning) if kind in KINDS else kind)


@dataclass(frozen=True)
class Standard:
    """What heights are computed with, and held to."""

    model: HeightModel | None = None
    findings: tuple[Finding, ...] = ()
    """Of the model itself. A blocker among them leaves no height official."""
    max_sigma_m: float = Settings().max_sigma_m
    bare_geoid: Geoid = EGM2008
    """Gives N where there is no model."""

    @property
    def geoid(self) -> Geoid:
        return self.model.geoid if self.model else self.bare_geoid

    @property
    def flaws(self) -> tuple[Flaw, ...]:
        if self.model is None:
            return (Flaw("not_official", Phrase("no height model")),)
        return tuple(Flaw.of(f.kind) for f in self.findings if f.severity == "blocker")

    def official(self, found: Prediction) -> Flags:
        """The verdict on positions of which nothing else is known."""
        sound: Flags = self.codes(found) == 0
        return sound & (not self.flaws)

    def grid(self, progress: Progress = silent) -> tuple[Grid, float]:
        """N − ΔN wherever a height would be official, and the error of interpolating in it."""
        why = [finding.message for finding in self.findings if finding.severity == "blocker"]
        if self.model and not why:
            grid, error_m = gridded(self.model, self.max_sigma_m, progress)
            if np.isfinite(grid.values).any():
                return grid, error_m
        raise FieldkitError(
            _("This model gives no official height anywhere, so its grid would be empty"),
            remedy=next(iter(why), _("Add marks, or allow a larger sigma with --max-sigma.")),
        )

    def codes(self, found: Prediction) -> np.ndarray:
        vague = ~(found.sigma_m <= self.max_sigma_m) & ~found.extrapolated
        codes: np.ndarray = found.outside | vague * np.uint8(_VAGUE)
        return codes

    def flaws_of(self, code: int) -> tuple[Flaw, ...]:
        flaws = [Flaw("extrapolated", why) for flag, why in _OUTSIDE_FLAWS.items() if flag & code]
        if code & _VAGUE:
            why = Phrase("the height's sigma is over {limit} m")
            flaws.append(Flaw("not_official", why.format(limit=Figure(self.max_sigma_m, 3))))
        return tuple(flaws)


class Evidence(NamedTuple):
    """What the rest of a survey says of one position."""

    flaws: tuple[Flaw, ...] = ()
    checked: bool = False
    """A check on a known mark passed under the same base."""
    shift_sigma_m: float = 0.0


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
    flaws: tuple[Flaw, ...]
    checked: bool = False
    outside: int = 0
    """The model's :class:`Outside` flags."""

    @property
    def official(self) -> bool:
        return not self.flaws

    @property
    def reasons(self) -> tuple[str, ...]:
        return tuple(str(flaw.reason) for flaw in self.flaws)


def position_flaws(position: Position, max_sigma_m: float, *, checked: bool) -> tuple[Flaw, ...]:
    """Why a position is good neither for an official height nor for fitting a model."""
    reasons: list[Fact] = []
    if position.grade in _GRADE_FLAWS:
        reasons.append(_GRADE_FLAWS[position.grade])
    elif (position.sigma_m or 0) > max_sigma_m:
        why = Phrase("the position's sigma is over {limit} m")
        reasons.append(why.format(limit=Figure(max_sigma_m, 3)))
    if position.grade != "table" and position.antenna_m is None:
        reasons.append(Phrase("antenna height not stated"))
    doubts = (kind for kind in position.doubts if not (checked and kind in OFFSET_DOUBTS))
    return (*(Flaw("not_official", why) for why in reasons), *map(Flaw.of, dict.fromkeys(doubts)))


def point_heights(
    positions: Sequence[Position],
    standard: Standard,
    evidence: Sequence[Evidence] | None = None,
    progress: Progress = silent,
) -> list[PointHeight]:
    """A height is official when neither its position, its evidence nor the model has a flaw."""
    evidence = evidence or [Evidence()] * len(positions)
    rows = [(p.latitude, p.longitude, p.ellipsoidal_height_m, p.sigma_m or 0) for p in positions]
    latitude, longitude, height_m, sigma_m = np.array(rows, float).reshape(-1, 4).T
    if model := standard.model:
        found = model.predict(latitude, longitude, height_m, sigma_m, progress)
        np.hypot(found.sigma_m, [one.shift_sigma_m for one in evidence], out=found.sigma_m)
        codes = standard.codes(found).tolist()
        columns = [c.tolist() for c in (found.geoid_m, found.dn_m, found.height_m, found.sigma_m)]
    else:
        geoid_m = standard.geoid.heights_m(latitude, longitude, progress)
        codes, no_dn = [0] * len(positions), [None] * len(positions)
        above_m = (height_m - geoid_m).tolist()
        columns = [geoid_m.tolist(), no_dn, above_m, [p.sigma_m for p in positions]]
    of_model, of_code = standard.flaws, {code: standard.flaws_of(code) for code in set(codes)}
    points = []
    for position, known, code, n, dn, h, sigma in zip(
        positions, evidence, codes, *columns, strict=True
    ):
        own = position_flaws(position, standard.max_sigma_m, checked=known.checked)
        explained = code == _VAGUE and (of_model or _is_coarse(position, standard))
        points.append(
            PointHeight(
                position=position,
                geoid_m=None if math.isnan(n) else n,
                dn_m=dn,
                height_m=None if math.isnan(h) else h,
                sigma_m=sigma,
                flaws=(*own, *known.flaws, *of_model, *(() if explained else of_code[code])),
                checked=known.checked,
                outside=code & ~_VAGUE,
            )
        )
    return points


def _is_coarse(position: Position, standard: Standard) -> bool:
    return position.grade in _GRADE_FLAWS or (position.sigma_m or 0) > standard.max_sigma_m


def unofficial_findings(points: Sequence[PointHeight], told: set[str]) -> Iterator[Finding]:
    """One for each set of reasons, unless findings of the kinds in ``told`` name the points."""
    names: dict[tuple[Flaw, ...], list[str]] = defaultdict(list)
    for point in points:
        if point.flaws:
            names[point.flaws].append(point.position.name)
    for flaws, concerned in names.items():
        kinds = {flaw.kind for flaw in flaws}
        if not kinds <= told:
            message = Phrase("Not official ({reasons}): {names}.").format(
                reasons=joined((flaw.reason for flaw in flaws), "; "), names=listed(concerned, 5)
            )
            kind = "extrapolated" if "extrapolated" in kinds else "not_official"
            yield Finding(kind, message, tuple(concerned))
