"""The stations' free-air and Bouguer anomalies, as a table and as maps."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.files import write_text
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityStation
from fieldkit.core.results import Block, Finding, Progress, Table, silent
from fieldkit.core.survey import Survey
from fieldkit.formats.csv_out import write_csv
from fieldkit.gravity.anomalies import AIRBORNE, free_air_zero_mgal
from fieldkit.gravity.elevation import METRES_PER_DEGREE
from fieldkit.gravity.gridding import Area, Coverage
from fieldkit.gravity.normal import PLATE_GRADIENT
from fieldkit.gravity.prediction import AnomalyField
from fieldkit.report.blocks import Chapter
from fieldkit.report.contours import Field
from fieldkit.report.maps import contour_map
from fieldkit.report.page import Page, render_page
from fieldkit.report.symbols import MapPoint
from fieldkit.workflows.gravity.quasigeoid_result import Spread
from fieldkit.workflows.gravity.stations import (
    STATION_COLUMNS,
    required_stations,
    station_arrays,
    wild_findings,
)

_MAP_NODES = 100
_MOST_DRAWN = 300
_LEAST_SPAN_DEG = 0.001


@dataclass(frozen=True)
class AnomaliesResult:
    stations: Sequence[GravityStation]
    anomalies: dict[str, Floats]
    """By the name of their column; NaN where a station has none."""
    findings: tuple[Finding, ...]

    def points(self) -> list[dict[str, Any]]:
        columns = {key: values.round(4).tolist() for key, values in self.anomalies.items()}
        return [
            {key: getattr(station, key) for key in STATION_COLUMNS}
            | {key: None if math.isnan(row[at]) else row[at] for key, row in columns.items()}
            for at, station in enumerate(self.stations)
        ]

    def as_json(self) -> dict[str, Any]:
        spreads = {key: asdict(spread) for key, spread in self._spreads().items()}
        return {"points": self.points(), **spreads}

    def view(self) -> list[Block]:
        headers = ("mGal", _("Mean"), "σ", "RMS", _("Least"), _("Greatest"))
        rows = [spread.row(_label(key), 2) for key, spread in self._spreads().items()]
        title = _("Gravity anomalies. Stations: {count}").format(count=len(self.stations))
        return [Table(title, headers, rows)]

    def write(self, table: Path | None, report: Path | None, progress: Progress = silent) -> None:
        """The maps are drawn before the first file, so an interruption leaves none."""
        page = render_page(self._page(report.stem, progress)) if report else ""
        if table:
            points = self.points()
            keys = [key for key in points[0] if any(p[key] not in (None, "") for p in points)]
            write_csv(table, keys, ([point[key] for key in keys] for point in points))
        if report:
            write_text(report, page)

    def _spreads(self) -> dict[str, Spread]:
        known = {key: values[np.isfinite(values)] for key, values in self.anomalies.items()}
        return {key: Spread.of(values) for key, values in known.items() if values.size}

    def _page(self, title: str, progress: Progress) -> Page:
        latitude, longitude, _height, _bouguer, sigma = station_arrays(self.stations)
        area = Area.around(latitude, longitude)
        span_deg = max(area.north - area.south, area.east - area.west, _LEAST_SPAN_DEG)
        cells = area.widened(span_deg / 20).cells(span_deg / _MAP_NODES)
        gap_m = span_deg * METRES_PER_DEGREE * max(1.5 / math.sqrt(len(latitude)), 0.03)
        drawn = len(latitude) <= _MOST_DRAWN
        places = zip(self.stations, latitude.tolist(), longitude.tolist(), strict=True)
        points = [MapPoint(s.name, north, east, "mark") for s, north, east in places if drawn]
        maps = []
        for key in self._spreads():
            has = np.isfinite(self.anomalies[key])
            where = latitude[has], longitude[has]
            field = AnomalyField(*where, self.anomalies[key][has], sigma[has], progress)
            coverage = Coverage(cells, *where, gap_m)
            values = np.where(coverage.covered, coverage.anomalies_mgal(field, progress), np.nan)
            contours = Field(_label(key), "mGal", cells.latitudes, cells.longitudes, values)
            maps.append(contour_map(contours, points, _("Blank where there are no stations.")))
        chapters = [Chapter(_("Summary"), self.view()), Chapter(_("Maps"), maps)]
        return Page(_("Gravity anomalies"), title, self.findings, chapters)


def gravity_anomalies(survey: Survey) -> AnomaliesResult:
    """The complete Bouguer anomaly needs a station's ``terrain_mgal``."""
    stations, unplaced = required_stations(survey)
    latitude, _longitude, height_m, simple_mgal, _sigma = station_arrays(stations)
    airborne = np.array([station.platform == AIRBORNE for station in stations])
    g_mgal, terrain_mgal = np.array([(s.g_mgal, s.terrain_mgal) for s in stations], float).T
    free_air_mgal = g_mgal - free_air_zero_mgal(latitude, height_m, airborne)
    bouguer_mgal = np.where(airborne, np.nan, free_air_mgal - PLATE_GRADIENT * height_m)
    anomalies = {
        "free_air_mgal": free_air_mgal,
        "bouguer_mgal": bouguer_mgal,
        "complete_bouguer_mgal": bouguer_mgal + terrain_mgal,
    }
    names = [station.name for station in stations]
    wild = wild_findings(names, np.where(airborne, free_air_mgal, simple_mgal))
    return AnomaliesResult(stations, anomalies, (*survey.findings, *unplaced, *wild))


def _label(key: str) -> str:
    return {
        "free_air_mgal": _("Free-air anomaly"),
        "bouguer_mgal": _("Bouguer anomaly"),
        "complete_bouguer_mgal": _("Complete Bouguer anomaly"),
    }[key]
