"""An adjusted traverse, as JSON and for people."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Table
from fieldkit.core.text import fixed
from fieldkit.leveling.traverse import Figure, Place, Plan
from fieldkit.leveling.traverse_routes import Closure, Route
from fieldkit.leveling.trigonometric import TrigonometricLine
from fieldkit.report.frame import sexagesimal


@dataclass(frozen=True, slots=True)
class TraversePoint:
    name: str
    place: Place | None
    height_m: float | None
    grid: tuple[float, float] | None
    """Easting and northing, where the system is projected."""
    known: bool
    """Its coordinates or its height were given."""
    checked: bool
    in_tolerance: bool

    def as_json(self) -> dict[str, Any]:
        longitude, latitude = self.place or (None, None)
        return {
            "name": self.name,
            "latitude": latitude,
            "longitude": longitude,
            **dict(zip(("easting", "northing"), self.grid or (), strict=False)),
            "height_m": self.height_m,
            "known": self.known,
            "checked": self.checked,
        }

    def row(self, projected: bool) -> list[str]:
        coordinates = ["–", "–"]
        if projected and self.grid:
            coordinates = [fixed(value, 3) for value in self.grid]
        elif self.place:
            latitude, longitude = self.place.latitude, self.place.longitude
            coordinates = [sexagesimal(latitude, "NS", 4), sexagesimal(longitude, "EW", 4)]
        if not self.in_tolerance:
            note = _("misses")
        elif not self.checked:
            note = _("unchecked")
        else:
            note = _("known") if self.known else ""
        return [self.name, *coordinates, fixed(self.height_m, 3), note]


@dataclass(frozen=True)
class TraverseResult:
    crs: str
    points: Sequence[TraversePoint]
    closures: Sequence[Closure]
    lines: Sequence[TrigonometricLine]
    plan: Plan
    findings: tuple[Finding, ...]

    def as_json(self) -> dict[str, Any]:
        return {
            "crs": self.crs,
            "points": [point.as_json() for point in self.points],
            "closures": [_closure_json(closure) for closure in self.closures],
            "lines": [self._line_json(line) for line in self.lines],
            "figures": [asdict(figure) for figure in self.plan.figures],
        }

    def view(self) -> list[Block]:
        projected = any(point.grid for point in self.points)
        axes = (_("Easting"), _("Northing")) if projected else (_("Latitude"), _("Longitude"))
        blocks: list[Block] = [_lines_table(self.lines)] if self.lines else []
        by_route: dict[Route, list[Closure]] = {}
        for closure in self.closures:
            by_route.setdefault(closure.stations, []).append(closure)
        blocks += [_closures_table(route, closures) for route, closures in by_route.items()]
        blocks += map(_figure_text, self.plan.figures)
        title = _("Adjusted marks, in {crs}").format(crs=self.crs)
        rows = [point.row(projected) for point in self.points]
        return [*blocks, Table(title, (_("Mark"), *axes, _("Height m"), ""), rows, "lrrrl")]

    def _line_json(self, line: TrigonometricLine) -> dict[str, Any]:
        return {
            "from": line.start,
            "to": line.end,
            "dh_m": line.dh_m,
            "sigma_m": line.sigma_m,
            "length_m": line.horizontal_m,
            "geodesic_m": self.plan.geodesics_m.get(frozenset((line.start, line.end))),
            "reciprocal": line.refraction is not None,
            "refraction": line.refraction,
        }


def _lines_table(lines: Sequence[TrigonometricLine]) -> Table:
    headers = (_("From"), _("To"), _("Length m"), _("ΔH m"), _("σ m"), "k")
    rows = [
        (
            line.start,
            line.end,
            fixed(line.horizontal_m, 1),
            fixed(line.dh_m, 3, sign=True),
            fixed(line.sigma_m, 3),
            _("one way") if line.refraction is None else fixed(line.refraction, 2),
        )
        for line in lines
    ]
    return Table(_("Trigonometric lines"), headers, rows, "llrrrr")


def _closure_json(closure: Closure) -> dict[str, Any]:
    unit = "arcsec" if closure.kind == "angle" else "m"
    return {
        "kind": closure.kind,
        "stations": list(closure.stations),
        "length_m": closure.length_m,
        f"misclosure_{unit}": closure.misclosure,
        f"tolerance_{unit}": closure.tolerance,
        "ok": closure.ok,
    }


def _closures_table(route: Route, closures: Sequence[Closure]) -> Table:
    labels = {"angle": _("Angles"), "height": _("Height"), "position": _("Position")}
    rows = []
    for closure in closures:
        places, unit = (1, "″") if closure.kind == "angle" else (3, " m")
        is_position = closure.kind == "position"
        has_ratio = is_position and closure.misclosure >= 0.001
        rows.append(
            (
                labels[closure.kind],
                fixed(closure.misclosure, places, sign=not is_position) + unit,
                fixed(closure.tolerance, places) + unit,
                f"1:{closure.length_m / closure.misclosure:.0f}" if has_ratio else "",
                _("within tolerance") if closure.ok else _("OUT OF TOLERANCE"),
            )
        )
    title = f"{' → '.join(route)} ({fixed(closures[0].length_m / 1000, 3)} km)"
    return Table(title, ("", _("Misclosure"), _("Tolerance"), "", ""), rows, "lrrrl")


def _figure_text(figure: Figure) -> str:
    return _(
        "The figure {stations} covers {area} km². Its spherical excess is {excess}″, "
        "and its interior angles miss by {misclosure}″."
    ).format(
        stations=" – ".join(figure.stations),
        area=fixed(figure.area_m2 / 1e6, 4 if figure.area_m2 < 1e7 else 1),
        excess=fixed(figure.excess_arcsec, 2),
        misclosure=fixed(figure.misclosure_arcsec, 1, sign=True),
    )
