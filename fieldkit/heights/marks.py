"""What is known of each mark, and the one height that is handed in for it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

from fieldkit.core import places
from fieldkit.core.items import Control, Mark, Position
from fieldkit.core.text import natural_order
from fieldkit.heights.judgement import Judgement
from fieldkit.heights.verdict import PointHeight
from fieldkit.network.adjustment import Adjustment
from fieldkit.network.graph import Network

HeightSource = Literal["control", "leveled", "gnss"]


@dataclass(slots=True)
class MarkRecord:
    name: str
    description: str = ""
    place: tuple[float, float] | None = None
    """Latitude and longitude."""
    grid: tuple[float, float] | None = None
    """Easting and northing."""
    source: HeightSource | None = None
    height_m: float | None = None
    """Control, else leveled, else an official GNSS height. Never an unofficial one."""
    sigma_m: float | None = None
    relative_m: float | None = None
    """From a free network that no control places."""
    c_m2s2: float | None = None
    sigma_m2s2: float | None = None
    physical_m: dict[str, float] = field(default_factory=dict)
    """By the name of the kind of height."""
    position: Position | None = None
    """The mean of its sound occupations or, if it has none, one that is ``doubtful``."""
    doubtful: bool = False
    gnss: list[PointHeight] = field(default_factory=list)

    @property
    def is_leveled(self) -> bool:
        return self.source in ("control", "leveled")

    def state(self, value: float, sigma: float, *, geopotential: bool = False) -> None:
        known_sigma = sigma if math.isfinite(sigma) else None
        if geopotential:
            self.c_m2s2, self.sigma_m2s2 = value, known_sigma
        else:
            self.height_m, self.sigma_m = value, known_sigma


class MarkRecords(dict[str, MarkRecord]):
    """The marks by name. What is added later takes the place of what was added before."""

    def __missing__(self, name: str) -> MarkRecord:
        return self.setdefault(name, MarkRecord(name))

    @property
    def placed(self) -> list[tuple[MarkRecord, tuple[float, float]]]:
        return [(mark, mark.place) for mark in self.values() if mark.place]

    def sort(self) -> None:
        for name in sorted(self, key=natural_order):
            self[name] = self.pop(name)

    def add_descriptions(self, marks: Mapping[str, Mark]) -> None:
        for name, mark in marks.items():
            self[name].description = mark.description
            if mark.latitude is not None and mark.longitude is not None:
                self[name].place = (mark.latitude, mark.longitude)

    def add_control(self, control: Iterable[Control]) -> None:
        for item in control:
            if not item.datum_only:
                self[item.name].state(item.value, item.sigma or 0.0, geopotential=item.geopotential)
                self[item.name].source = "control"

    def add_adjusted(self, network: Network, result: Adjustment) -> None:
        benchmarks = {item.name for item in (() if result.free else network.benchmarks)}
        rows = zip(network.names, result.height.tolist(), result.sigma.tolist(), strict=False)
        for name, value, sigma in rows:
            if math.isnan(value) or (result.relative and network.geopotential):
                continue
            if result.relative:
                self[name].relative_m = value
            else:
                self[name].state(value, sigma, geopotential=network.geopotential)
                self[name].source = "control" if name in benchmarks else "leveled"

    def add_gnss(self, judgement: Judgement, *, gives_heights: bool) -> None:
        """Where a name is at several places, all but the main one are listed as marks apart."""
        positions = [one.position for one in judgement.placed]
        names = {id(position): position.name for position in positions}
        for name, stated in places.repeated(positions).items():
            found = places.sites(stated)
            for number, site in enumerate(found, 1):
                if site is not places.main_site(found):
                    names |= dict.fromkeys(map(id, site), places.site_name(name, number))
                    self[names[id(site[0])]].place = (site[0].latitude, site[0].longitude)
        unsound: dict[str, list[Position]] = defaultdict(list)
        for position in positions:
            name = names[id(position)]
            if position.is_survey_grade and name not in judgement.occupied:
                unsound[name].append(position)
        for name, stated in unsound.items():
            self[name].position, self[name].doubtful = stated[-1], True
        for name, combined in judgement.occupied.items():
            self[name].position = combined.mean() if combined.used else None
        for point in judgement.points if judgement.standard.model else ():
            self[names[id(point.position)]].gnss.append(point)
        for mark in self.values():
            if gives_heights and mark.source is None:
                _take_gnss(mark, [point for point in mark.gnss if point.official])


def _take_gnss(mark: MarkRecord, official: Sequence[PointHeight]) -> None:
    """The mean. Its sigma does not fall, since the model's error is common to all."""
    if heights_m := [point.height_m for point in official if point.height_m is not None]:
        mark.source = "gnss"
        mark.state(fmean(heights_m), fmean(point.sigma_m or 0.0 for point in official))
    elif mark.gnss and not mark.gnss[-1].outside:
        mark.doubtful = True
