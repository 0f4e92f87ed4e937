"""A comparison as JSON and as text."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.i18n import N_, _
from fieldkit.core.places import Spot
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.text import fixed
from fieldkit.heights.pairwise import PairDifference
from fieldkit.workflows.geoid.model_view import millimetres

Kind = Literal["ellipsoidal", "leveled", "model", "geoid"]

_MOST_PAIRS_SHOWN = 60
_KINDS: dict[Kind, str] = {
    "ellipsoidal": N_("ellipsoidal heights"),
    "leveled": N_("leveled or stated heights"),
    "model": N_("GNSS heights through the model"),
    "geoid": N_("h − N on EGM2008, with no model"),
}


@dataclass(frozen=True, slots=True)
class Difference:
    """Second minus first. East and north are there where both sets have a position."""

    name: str
    first_m: float
    second_m: float
    difference_m: float
    east_m: float | None
    north_m: float | None


@dataclass(frozen=True, slots=True)
class Statistics:
    count: int
    mean_m: float
    std_m: float | None
    """About the mean, with n − 1."""
    rms_m: float
    median_m: float
    min_m: float
    max_m: float

    @classmethod
    def of(cls, values: ArrayLike) -> "Statistics":
        values_m = np.asarray(values, float)
        return cls(
            values_m.size,
            float(values_m.mean()),
            float(values_m.std(ddof=1)) if values_m.size > 1 else None,
            float(np.sqrt(np.mean(values_m**2))),
            *np.quantile(values_m, (0.5, 0, 1)).tolist(),
        )

    def cells(self) -> list[str]:
        values_m = (self.mean_m, self.std_m, self.rms_m, self.median_m, self.min_m, self.max_m)
        return [str(self.count), *map(millimetres, values_m)]


@dataclass(frozen=True)
class Comparison:
    kinds: tuple[Kind, Kind]
    points: Sequence[Difference]
    only_first: Sequence[str]
    only_second: Sequence[str]
    in_model: Sequence[str]
    """Compared marks that the model was fitted to."""
    findings: Sequence[Finding]
    pairs: Sequence[PairDifference] = ()
    spots: Mapping[str, Spot] = field(default_factory=dict)

    @property
    def statistics(self) -> dict[str, Statistics]:
        """Of ``height`` and, where there are positions, of ``east`` and ``north``."""
        components = {
            "height": [point.difference_m for point in self.points],
            "east": [point.east_m for point in self.points if point.east_m is not None],
            "north": [point.north_m for point in self.points if point.north_m is not None],
            "pair": [pair.difference_m for pair in self.pairs],
        }
        return {name: Statistics.of(values) for name, values in components.items() if values}

    def as_json(self) -> dict[str, Any]:
        return {
            "first": self.kinds[0],
            "second": self.kinds[1],
            "points": [asdict(point) for point in self.points],
            "pairs": [
                {"from": p.start, "to": p.end, "first_m": p.first_m, "second_m": p.second_m}
                | {"difference_m": p.difference_m, "distance_m": p.distance_m}
                for p in self.pairs
            ],
            "statistics": {name: asdict(figures) for name, figures in self.statistics.items()},
            "only_first": list(self.only_first),
            "only_second": list(self.only_second),
        }

    def view(self) -> list[Block]:
        first, second = (_(_KINDS[kind]) for kind in self.kinds)
        heading = _("Second minus first. First: {first}. Second: {second}.")
        notes = (
            (self.only_first, _("Only in the first: {names}.")),
            (self.only_second, _("Only in the second: {names}.")),
            (self.in_model, _("The model was fitted to these, so they do not test it: {names}.")),
        )
        return [
            heading.format(first=first, second=second),
            self._pairs() if self.pairs else self._differences(),
            self._summary(),
            *(note.format(names=listed(names)) for names, note in notes if names),
        ]

    def _differences(self) -> Table:
        headers = [_("Mark"), _("First (m)"), _("Second (m)"), _("Height (mm)")]
        if "east" in self.statistics:
            headers += [_("East (mm)"), _("North (mm)")]
        rows = [
            [
                *(p.name, fixed(p.first_m, 4), fixed(p.second_m, 4)),
                *(millimetres(m, sign=True) for m in (p.difference_m, p.east_m, p.north_m)),
            ][: len(headers)]
            for p in self.points
        ]
        return Table("", headers, rows)

    def _pairs(self) -> Table:
        largest = sorted(self.pairs, key=lambda pair: -abs(pair.difference_m))[:_MOST_PAIRS_SHOWN]
        rows = [
            (
                *(p.start, p.end, fixed(p.first_m, 4, sign=True), fixed(p.second_m, 4, sign=True)),
                millimetres(p.difference_m, sign=True),
                fixed(p.distance_m and p.distance_m / 1000, 2),
                millimetres(
                    abs(p.difference_m) / (p.distance_m / 1000) ** 0.5 if p.distance_m else None
                ),
            )
            for p in largest
        ]
        title = _("Height differences, the {shown} of {count} that agree least")
        headers = _("From"), _("To"), _("First (m)"), _("Second (m)"), "mm", "km", "mm/√km"
        return Table(title.format(shown=len(rows), count=len(self.pairs)), headers, rows, "llrrrrr")

    def _summary(self) -> Table:
        labels = {"height": _("Height (mm)"), "east": _("East (mm)"), "north": _("North (mm)")}
        labels["pair"] = _("Pairs (mm)")
        headers = ("", "n", _("Mean"), _("Std. dev."), "RMS", _("Median"), _("Min."), _("Max."))
        rows = [(labels[name], *figures.cells()) for name, figures in self.statistics.items()]
        return Table("", headers, rows)
