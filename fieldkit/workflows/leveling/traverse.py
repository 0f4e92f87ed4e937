"""Close and adjust traverses, in the datum of their own coordinates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from pyproj import CRS, Transformer

from fieldkit.core.earth import SEMIMAJOR_M
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Sight
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Survey
from fieldkit.formats.crs import parse_crs
from fieldkit.formats.detect import detect
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.traverse import Place, Plan, measured_legs
from fieldkit.leveling.traverse_angles import (
    SPREAD_LIMIT_ARCSEC,
    spread_arcsec,
    station_directions,
)
from fieldkit.leveling.traverse_heights import Heights, carry_heights
from fieldkit.leveling.traverse_routes import Closure, Tolerances
from fieldkit.leveling.trigonometric import gather, trigonometric_lines
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.leveling.traverse_result import TraversePoint, TraverseResult
from fieldkit.workflows.sources import load

_WGS84 = "EPSG:4326"
_THIRD_ORDER = Tolerances()


def load_in_own_datum(paths: Sequence[Path], options: ReadOptions) -> Survey:
    """Read tables without moving their coordinates to WGS84."""
    survey = load(paths, replace(options, native_datum=True))
    crs = parse_crs(options.crs or _WGS84)
    if crs.ellipsoid and crs.ellipsoid.semi_major_metre != SEMIMAJOR_M:
        for source in survey.sources:
            marks = Survey([source]).marks().values()
            if detect(source.path) != "table" and any(m.latitude is not None for m in marks):
                raise FieldkitError(
                    _("This file holds WGS84 coordinates, not those of {crs}").format(crs=crs.name),
                    file=source.path,
                    remedy=_("Leave out --crs, or give the known marks in a table."),
                )
    return survey


def traverse(
    survey: Survey, crs: str | None = None, tolerances: Tolerances = _THIRD_ORDER
) -> TraverseResult:
    """Compute every route that the sights allow. The marks' coordinates are on ``crs``'s datum."""
    sights = survey.of(Sight)
    if not sights:
        raise FieldkitError(
            _("There are no sights in these sources"),
            remedy=_("Give a table with the columns station, target, direction and zenith."),
        )
    if min(tolerances.angle_arcsec, tolerances.height_m, tolerances.position_ratio) <= 0:
        raise FieldkitError(_("A tolerance must be greater than zero"))
    system, marks = parse_crs(crs or _WGS84), survey.marks()
    names = list(dict.fromkeys(name for s in sights for name in (s.station, s.target)))
    leveled = Leveling(survey.without(Sight)).known  # What the traverse closes on.
    control = [Control(name, height.height_m) for name, height in leveled.items()]
    lines, line_findings = trigonometric_lines(sights, marks, control)
    heights = carry_heights(lines, {item.name: item.value for item in control}, tolerances)
    directions, angle_findings = station_directions(sights)
    known = {
        name: Place(mark.longitude, mark.latitude)
        for name in names
        if (mark := marks.get(name)) and mark.latitude is not None and mark.longitude is not None
    }
    pairs = gather(sights)[0]
    near_m = {name: heights.heights_m[name] for name in names if name in heights.heights_m}
    legs = measured_legs(pairs, lines, near_m)
    geod = system.get_geod()
    assert geod is not None  # Geographic and projected systems have an ellipsoid.
    plan = Plan(geod, directions, legs, tolerances, dict(known))
    angle_findings += _control_conflicts(plan)
    plan.solve([(p.start, p.end) for p in pairs if frozenset((p.start, p.end)) in legs])

    closures = [*plan.closures, *heights.closures]
    unchecked = plan.unchecked | heights.unchecked
    given = {*known, *(item.name for item in control)}
    grid = _grid_coordinates(system, plan.places)
    points = [
        TraversePoint(
            name,
            plan.places.get(name),
            heights.heights_m.get(name),
            grid.get(name),
            known=name in given,
            checked=name not in unchecked and (name in plan.places or name in near_m),
            in_tolerance=all(c.ok for c in closures if name in c.stations[1:-1]),
        )
        for name in names
    ]
    findings = [
        *survey.findings,
        *(_failed(closure) for closure in closures if not closure.ok),
        *line_findings,
        *angle_findings,
        *_gaps(names, {sight.station for sight in sights}, plan, heights, bool(lines)),
    ]
    return TraverseResult(system.name, points, closures, lines, plan, tuple(findings))


def _grid_coordinates(system: CRS, places: Mapping[str, Place]) -> dict[str, tuple[float, float]]:
    if not system.is_projected:
        return {}
    project = Transformer.from_crs(system.geodetic_crs, system, always_xy=True).transform
    return {name: project(place.longitude, place.latitude) for name, place in places.items()}


def _control_conflicts(plan: Plan) -> Iterator[Finding]:
    for station in plan.places:
        zeros = plan.orientations(station)
        if zeros and (spread := spread_arcsec(list(zeros.values()))) > SPREAD_LIMIT_ARCSEC:
            message = Phrase(
                "At {station}, the directions to {targets} miss those from their coordinates "
                "by {size}″. Check the names and the coordinates."
            ).format(station=station, targets=listed(zeros), size=Figure(spread, 0))
            yield Finding("control_conflict", message, (station, *zeros))


def _failed(closure: Closure) -> Finding:
    message = {
        "angle": Phrase("The angles along {route} miss by {size}″; the tolerance is {tolerance}″."),
        "height": Phrase(
            "The heights along {route} miss by {size} m; the tolerance is {tolerance} m."
        ),
        "position": Phrase(
            "The position along {route} misses by {size} m; the tolerance is {tolerance} m."
        ),
    }[closure.kind]
    places = 1 if closure.kind == "angle" else 3
    text = message.format(
        route=listed(closure.stations),
        size=Figure(abs(closure.misclosure), places),
        tolerance=Figure(closure.tolerance, places),
    )
    size_m = None if closure.kind == "angle" else closure.misclosure
    return Finding("traverse_failed", text, closure.stations, size_m)


def _gaps(
    names: Sequence[str], occupied: set[str], plan: Plan, heights: Heights, has_lines: bool
) -> Iterator[Finding]:
    """What could not be computed, or could not be checked."""
    if plan.directions and (lost := [name for name in names if name not in plan.places]):
        message = Phrase(
            "No position could be computed for {names}. A traverse needs two marks with "
            "coordinates, a direction back and forward at each station, and each leg's distance."
        )
        yield Finding("no_position", message.format(names=listed(lost)), tuple(lost))
    if heights.heights_m.keys().isdisjoint(names):
        message = Phrase("No mark of the traverse has a height. Give one in the control table.")
        if plan.directions and any(leg.height_m is not None for leg in plan.legs.values()):
            message = Phrase(
                "No mark of the traverse has a height, so its distances were taken at sea level: "
                "157 mm per km too long for each 1000 m. Give a height in the control table."
            )
        yield Finding("no_control", message)
    elif has_lines and (
        lost := [
            name for name in names if name not in heights.heights_m and name not in plan.places
        ]
    ):
        message = Phrase("No zenith angles tie {names} to a known height.")
        yield Finding("no_control", message.format(names=listed(lost)), tuple(lost))
    for route in plan.unoriented:
        message = Phrase(
            "The angles along {route} have no closure. Sight a known mark from both ends."
        ).format(route=listed(route))
        yield Finding("unchecked", message, route)
    unchecked = (plan.unchecked | heights.unchecked) & occupied
    if loose := [name for name in names if name in unchecked]:
        message = Phrase("Nothing checks the position or height of {names}. Close on a known mark.")
        yield Finding("unchecked", message.format(names=listed(loose)), tuple(loose))
