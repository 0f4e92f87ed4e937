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
from fieldkit.gravity.anomalies import AIRBORNE, MARINE, atmosphere_mgal, free_air_zero_mgal
from fieldkit.gravity.elevation import METRES_PER_DEGREE, Elevations
from fieldkit.gravity.geoid_sigma import a_priori_sigma_m
from fieldkit.gravity.gridding import Area, Coverage, refinement_mgal
from fieldkit.gravity.other_model import OtherModel
from fieldkit.gravity.prediction import AnomalyField
from fieldkit.gravity.quasigeoid import (
    Flown,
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
from fieldkit.workflows.gravity.quasigeoid_checks import check_marks, judge, with_covering_sigma
from fieldkit.workflows.gravity.quasigeoid_result import Recipe, RegionalGeoid
from fieldkit.workflows.gravity.stations import required_stations, station_arrays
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
    """In the air, the free-air anomaly."""
    sigma_mgal: Floats
    terrain_mgal: Floats
    """NaN where the table states none."""
    marine: Flags
    airborne: Flags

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
    other: OtherModel | None = None,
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
    egm2008 = egm2008_on(cells, recipe.degree, progress)
    model = egm2008.under(other, recipe.degree, progress) if other else egm2008
    stations = _possible(stations, model, findings)

    nothing = np.zeros(cells.values.shape)
    observed, flown = Observed(nothing, nothing, nothing, nothing), None
    parts: list[tuple[Coverage, AnomalyField]] = []
    if not stations.airborne.all():
        surface = stations.where(~stations.airborne)
        observed, coverage, field = _observed(surface, model, relief, gap_m, findings, progress)
        parts.append((coverage, field))
    if stations.airborne.any():
        aloft = stations.where(stations.airborne)
        flown, coverage, field = _flown(aloft, model, gap_m, findings, progress)
        parts.append((coverage, field))
    kernel = Kernel(recipe.kernel_degree, recipe.cap_deg)
    solution = solve(model, observed, kernel, progress, flown)
    covered = np.any([coverage.covered for coverage, _field in parts], axis=0)
    sigmas_m = [a_priori_sigma_m(c.weight, c.spacing_m(), _loo_rms_mgal(f)) for c, f in parts]

    def cropped(values: Floats) -> Grid:
        slack = cells.latitude_step * 1e-6
        limits = (area.south + slack, area.north - slack, area.west + slack, area.east - slack)
        return replace(cells, values=values).cropped(*limits)

    residual_mgal = cropped(np.where(covered, solution.residual_mgal, np.nan)).values
    if np.isnan(residual_mgal).all():
        raise _no_station_inside()
    geoid, quasigeoid = cropped(solution.geoid_m), cropped(solution.quasigeoid_m)
    sigma = cropped(np.min(sigmas_m, axis=0))
    result = RegionalGeoid(
        recipe=recipe,
        geoid=geoid,
        quasigeoid=quasigeoid,
        sigma=sigma,
        change_m=np.asarray(cropped(solution.geoid_m - egm2008.geoid_m).values, float),
        residual_mgal=np.asarray(residual_mgal, float),
        stations=sum(field.size for _coverage, field in parts),
        loo_rms_mgal=_loo_rms_mgal(parts[0][1]),
        marks=check_marks(paired.pairs, geoid, quasigeoid, sigma),
        findings=(),
        other=other,
    )
    result = with_covering_sigma(result, survey.settings.height_kind)
    findings += judge(result, paired.pairs, survey.settings.height_kind)
    return replace(result, findings=tuple(findings))


def _observed(
    stations: _Stations,
    model: GlobalModel,
    relief: Relief | None,
    gap_m: float,
    findings: list[Finding],
    progress: Progress,
) -> tuple[Observed, Coverage, AnomalyField]:
    """The stations on land and at sea."""
    cells = model.cells
    coverage = Coverage(cells, stations.latitude, stations.longitude, gap_m)
    rough = coverage.rough_ground(stations.height_m, model.height_m)
    ground = relief.elevations.backed_by(rough) if relief else Elevations([rough])
    stations = _with_terrain(stations, ground, findings, progress)
    stations, field = _agreeing(stations, findings, progress)
    coverage = Coverage(cells, stations.latitude, stations.longitude, gap_m)
    height_m, squared_m2 = _cell_heights(relief, rough)
    if stations.marine.any():  # Whatever depths the elevation grid holds, the sea's surface counts.
        sea = height_m < 0
        height_m[sea] = squared_m2[sea] = 0
    bouguer_mgal = coverage.anomalies_mgal(field, progress)
    bouguer_mgal += distant_terrain_mgal(cells, height_m, squared_m2)
    findings += _elevation_findings(stations.where(~stations.marine), relief)
    return Observed(coverage.weight, bouguer_mgal, height_m, squared_m2), coverage, field


def _flown(
    stations: _Stations,
    model: GlobalModel,
    gap_m: float,
    findings: list[Finding],
    progress: Progress,
) -> tuple[Flown, Coverage, AnomalyField]:
    """The global model is removed at each point's own height, and no terrain is."""
    places = stations.latitude, stations.longitude
    ground_m = replace(model.cells, values=model.height_m).sample(*places)
    clearance_m = max(float(np.median(stations.height_m - ground_m)), 0)
    residual_mgal = stations.bouguer_mgal - model.anomaly_aloft_mgal(*places, stations.height_m)
    stations, field = _agreeing(replace(stations, bouguer_mgal=residual_mgal), findings, progress)
    coverage = Coverage(model.cells, stations.latitude, stations.longitude, gap_m)
    gridded_mgal = coverage.anomalies_mgal(field, progress)
    return Flown(coverage.weight, gridded_mgal, clearance_m), coverage, field


def _loo_rms_mgal(field: AnomalyField) -> float | None:
    misses_mgal = field.cross_validation_mgal[np.isfinite(field.cross_validation_mgal)]
    return float(np.sqrt(np.mean(misses_mgal**2))) if misses_mgal.size else None


def _stations(survey: Survey, findings: list[Finding]) -> _Stations:
    placed, unplaced = required_stations(survey)
    findings += unplaced
    latitude, longitude, height_m, bouguer_mgal, sigma_mgal = station_arrays(placed)
    platform = np.array([station.platform for station in placed])
    airborne = platform == AIRBORNE
    g_mgal = np.array([station.g_mgal for station in placed])
    aloft_mgal = g_mgal - free_air_zero_mgal(latitude, height_m, airborne)
    return _Stations(
        names=[station.name for station in placed],
        latitude=latitude,
        longitude=longitude,
        height_m=height_m,
        bouguer_mgal=np.where(
            airborne,
            aloft_mgal + atmosphere_mgal(height_m),
            bouguer_mgal + refinement_mgal(latitude, height_m),
        ),
        sigma_mgal=sigma_mgal,
        terrain_mgal=np.array([0 if s.platform else s.terrain_mgal for s in placed], float),
        marine=platform == MARINE,
        airborne=airborne,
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
    places = stations.latitude, stations.longitude
    expected_mgal = expected.sample(*places)
    if stations.airborne.any():
        aloft_mgal = model.anomaly_aloft_mgal(*places, stations.height_m)
        expected_mgal = np.where(stations.airborne, aloft_mgal, expected_mgal)
    apart_mgal = stations.bouguer_mgal - expected_mgal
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


def _cell_heights(relief: Relief | None, rough: Grid) -> tuple[Floats, Floats]:
    """Mean heights and mean squared heights, from the elevation grids where there are any."""
    rough_m = np.array(rough.values, float)
    if relief is None:
        return rough_m, rough_m**2
    height_m, squared_m2 = relief.elevations.cell_means(rough)
    measured = np.isfinite(height_m)
    return np.where(measured, height_m, rough_m), np.where(measured, squared_m2, rough_m**2)


def _elevation_findings(on_land: _Stations, relief: Relief | None) -> Iterator[Finding]:
    if not on_land.names:
        return
    if relief is None:
        message = Phrase(
            "There is no elevation grid. Rough heights from EGM2008 and the stations stand in, "
            "which can cost decimetres in the mountains. Give --dem."
        )
        yield Finding("grid_short", message)
        return
    ground_m = relief.elevations.sample(on_land.latitude, on_land.longitude).height_m
    if names := on_land.named(np.isnan(ground_m)):
        message = Phrase(
            "The elevation grids have no value under {names}. Rough heights stand in there, which "
            "can cost decimetres in the mountains. Add the tiles around, or a coarser grid."
        )
        yield Finding("grid_short", message.format(names=listed(names)), names)
