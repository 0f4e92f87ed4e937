"""A regional geoid and quasigeoid from gravity stations, over EGM2008."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from fieldkit.core.arrays import Flags, Floats, wrapped
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Figure, Phrase, joined
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.geoid.grid import Grid
from fieldkit.gravity.elevation import METRES_PER_DEGREE, Elevations
from fieldkit.gravity.gridding import Area, Coverage, refinement_mgal
from fieldkit.gravity.prediction import AnomalyField
from fieldkit.gravity.quasigeoid import (
    GlobalModel,
    Observed,
    distant_terrain_mgal,
    egm2008_on,
    solve,
)
from fieldkit.gravity.stokes import Kernel
from fieldkit.gravity.terrain import COARSE, terrain_corrections
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.gravity.elevations import Relief, checked_cells
from fieldkit.workflows.gravity.quasigeoid_checks import check_marks, judge
from fieldkit.workflows.gravity.quasigeoid_result import Recipe, RegionalGeoid
from fieldkit.workflows.gravity.stations import placed_stations, station_arrays
from fieldkit.workflows.gravity.terrain import mismatch_findings

_DEFAULT = Recipe()
_WILD_MGAL = 250.0
"""No station differs this much from EGM2008's Bouguer anomaly, even where that is weakest."""
_BLUNDER_MGAL = 20.0
"""A smaller miss may be a real body under one station, and does little harm if it is not."""


@dataclass(frozen=True)
class _Stations:
    names: Sequence[str]
    latitude: Floats
    longitude: Floats
    height_m: Floats
    bouguer_mgal: Floats
    sigma_mgal: Floats
    terrain_mgal: Floats
    """NaN where the table states none."""

    def named(self, chosen: Flags) -> tuple[str, ...]:
        return tuple(compress(self.names, chosen))

    def where(self, chosen: Flags) -> "_Stations":
        _names, *arrays = vars(self).values()
        return _Stations(self.named(chosen), *(array[chosen] for array in arrays))

    def field(self, progress: Progress) -> AnomalyField:
        anomaly_mgal = self.bouguer_mgal + self.terrain_mgal
        return AnomalyField(self.latitude, self.longitude, anomaly_mgal, self.sigma_mgal, progress)


def regional_geoid(
    survey: Survey,
    relief: Relief | None = None,
    area: Area | None = None,
    recipe: Recipe = _DEFAULT,
    progress: Progress = silent,
) -> RegionalGeoid:
    """Compute over ``area``, or around the stations. Stations a cap beyond it count too."""
    analysis = Analysis(Leveling(survey), progress=progress)
    paired = analysis.pairs
    findings = [*analysis.leveling_findings, *paired.findings, *(relief.findings if relief else ())]
    stations = _stations(survey, findings)
    gap_m = recipe.gap_km * 1000
    area = area or Area.around(stations.latitude, stations.longitude).widened(
        gap_m / METRES_PER_DEGREE
    )
    cells = checked_cells(area.widened(recipe.cap_deg), recipe.spacing_arcmin)
    stations = _inside(stations, cells)
    model = egm2008_on(cells, recipe.degree, progress)
    stations = _possible(stations, model, findings)

    coverage = Coverage(cells, stations.latitude, stations.longitude, gap_m)
    rough = coverage.rough_ground(stations.height_m, model.height_m)
    ground = relief.elevations.backed_by(rough) if relief else Elevations([rough])
    stations = _with_terrain(stations, ground, findings, progress)
    stations, field = _agreeing(stations, findings, progress)
    coverage = Coverage(cells, stations.latitude, stations.longitude, gap_m)
    height_m, squared_m2, measured = _cell_heights(relief, rough)
    bouguer_mgal = coverage.anomalies_mgal(field, progress)
    bouguer_mgal += distant_terrain_mgal(cells, height_m, squared_m2)
    observed = Observed(coverage.weight, bouguer_mgal, height_m, squared_m2)
    solution = solve(model, observed, Kernel(recipe.kernel_degree, recipe.cap_deg), progress)

    def cropped(values: Floats) -> Grid:
        slack = cells.latitude_step * 1e-6
        limits = (area.south + slack, area.north - slack, area.west + slack, area.east - slack)
        return replace(cells, values=values).cropped(*limits)

    residual_mgal = cropped(np.where(coverage.covered, solution.residual_mgal, np.nan)).values
    if np.isnan(residual_mgal).all():
        raise _no_station_inside()
    geoid, quasigeoid = cropped(solution.geoid_m), cropped(solution.quasigeoid_m)
    misses_mgal = field.cross_validation_mgal[np.isfinite(field.cross_validation_mgal)]
    result = RegionalGeoid(
        recipe,
        geoid,
        quasigeoid,
        np.asarray(cropped(solution.geoid_m - model.geoid_m).values, float),
        np.asarray(residual_mgal, float),
        len(stations.names),
        float(np.sqrt(np.mean(misses_mgal**2))) if misses_mgal.size else None,
        check_marks(paired.pairs, geoid, quasigeoid),
        (),
    )
    findings += _elevation_findings(measured[coverage.covered])
    findings += judge(result, paired.pairs, survey.settings.height_kind)
    return replace(result, findings=tuple(findings))


def _stations(survey: Survey, findings: list[Finding]) -> _Stations:
    placed, unplaced = placed_stations(survey)
    if not placed:
        raise FieldkitError(
            _("No gravity station has a position and a height"),
            remedy=_("Give a table with name, latitude, longitude, height_m and g_mgal."),
        )
    if unplaced:
        message = Phrase("These stations lack a position or a height and were left out: {names}.")
        text = message.format(names=listed(unplaced))
        findings.append(Finding("station_unplaced", text, tuple(unplaced)))
    latitude, longitude, height_m, bouguer_mgal, sigma_mgal = station_arrays(placed)
    return _Stations(
        [station.name for station in placed],
        latitude,
        longitude,
        height_m,
        bouguer_mgal + refinement_mgal(latitude, height_m),
        sigma_mgal,
        np.array([station.terrain_mgal for station in placed], float),
    )


def _inside(stations: _Stations, cells: Grid) -> _Stations:
    south, north = cells.latitudes[[0, -1]]
    west, east = cells.longitudes[[0, -1]]
    inside = (south <= stations.latitude) & (stations.latitude <= north)
    inside &= abs(wrapped(stations.longitude - (west + east) / 2)) <= (east - west) / 2
    if not inside.any():
        raise _no_station_inside()
    return stations.where(inside)


def _no_station_inside() -> FieldkitError:
    return FieldkitError(
        _("No gravity station lies in the area"),
        remedy=_("Check the signs in --area, or leave it out."),
    )


def _possible(stations: _Stations, model: GlobalModel, findings: list[Finding]) -> _Stations:
    """A fault that many stations share, such as swapped axes, shows only against the model."""
    expected = replace(model.cells, values=model.bouguer_mgal)
    apart_mgal = stations.bouguer_mgal - expected.sample(stations.latitude, stations.longitude)
    wild = abs(apart_mgal) > _WILD_MGAL
    remedy = Phrase(
        "Check whether latitude and longitude are swapped, and the unit of the heights."
    )
    if wild.mean() > 0.5:
        raise FieldkitError(
            _("Most stations' gravity is not possible where they are"), remedy=str(remedy)
        )
    if names := stations.named(wild):
        message = Phrase("Gravity at {names} is not possible there and was left out.")
        text = joined([message.format(names=listed(names)), remedy])
        findings.append(Finding("implausible_anomaly", text, names))
    return stations.where(~wild)


def _with_terrain(
    stations: _Stations, ground: Elevations, findings: list[Finding], progress: Progress
) -> _Stations:
    lacking = np.isnan(stations.terrain_mgal)
    if not lacking.any():
        return stations
    some = stations.where(lacking)
    corrections = terrain_corrections(
        ground, some.latitude, some.longitude, some.height_m, sectors=COARSE, progress=progress
    )
    findings += mismatch_findings(some.names, corrections)
    terrain_mgal = stations.terrain_mgal.copy()
    terrain_mgal[lacking] = corrections.terrain_mgal
    return replace(stations, terrain_mgal=terrain_mgal)


def _agreeing(
    stations: _Stations, findings: list[Finding], progress: Progress
) -> tuple[_Stations, AnomalyField]:
    """Leave out the worst suspects: one wrong by 100 mGal would raise a hill of decimetres."""
    field = stations.field(progress)
    suspects = field.suspects()
    blunders = [at for at, miss in suspects.items() if abs(miss) > _BLUNDER_MGAL]
    doubtful = [at for at, miss in suspects.items() if abs(miss) <= _BLUNDER_MGAL]
    left_out = Phrase(
        "These stations differ from their neighbours by up to {size} mGal and were left out: "
        "{names}. Check their gravity, height and position."
    )
    kept = Phrase(
        "These stations differ from their neighbours by up to {size} mGal, which may be real, "
        "and were kept: {names}."
    )
    for group, message in ((blunders, left_out), (doubtful, kept)):
        if names := tuple(stations.names[at] for at in group):
            text = message.format(size=Figure(abs(suspects[group[0]]), 1), names=listed(names))
            findings.append(Finding("suspect_station", text, names))
    if not blunders:
        return stations, field
    stations = stations.where(~np.isin(np.arange(field.size), blunders))
    return stations, stations.field(progress)


def _cell_heights(relief: Relief | None, rough: Grid) -> tuple[Floats, Floats, Flags]:
    """Mean heights, mean squared heights, and where they come from an elevation grid."""
    rough_m = np.asarray(rough.values, float)
    if relief is None:
        return rough_m, rough_m**2, np.zeros(rough_m.shape, bool)
    height_m, squared_m2 = relief.elevations.cell_means(rough)
    measured = np.isfinite(height_m)
    return (
        np.where(measured, height_m, rough_m),
        np.where(measured, squared_m2, rough_m**2),
        measured,
    )


def _elevation_findings(measured: Flags) -> Iterator[Finding]:
    if not measured.all():
        message = Phrase(
            "There is no elevation grid for {share}% of the area with stations. Rough heights "
            "from EGM2008 and the stations stand in, which can cost decimetres in the "
            "mountains. Give --dem."
        )
        share = int(np.ceil(100 * (1 - measured.mean())))
        yield Finding("grid_short", message.format(share=share))
