"""A sheet for each mark: its height, its place, and the observations that reach it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from markupsafe import Markup

from fieldkit.core.i18n import N_, _
from fieldkit.core.items import GravityStation, Section
from fieldkit.core.results import Finding, Table
from fieldkit.core.text import fixed
from fieldkit.gravity.kinds import HEIGHT_KINDS
from fieldkit.heights.marks import MarkRecord, MarkRecords
from fieldkit.report.blocks import Facts, Sheet
from fieldkit.report.frame import sexagesimal
from fieldkit.report.sketch import tie_sketch
from fieldkit.report.symbols import MapPoint
from fieldkit.workflows.deliverables.dossier import Dossier

MOST_SKETCHES = 2000

_SOURCES = {
    "control": N_("Benchmark"),
    "leveled": N_("Leveled and adjusted"),
    "gnss": N_("GNSS and height model"),
    None: N_("No height"),
}


def map_point(mark: MarkRecord) -> MapPoint:
    latitude, longitude = mark.place or (None, None)
    return MapPoint(
        mark.name, latitude, longitude, "control" if mark.source == "control" else "mark"
    )


class Sheets:
    def __init__(self, dossier: Dossier, marks: MarkRecords, findings: Sequence[Finding]) -> None:
        self._marks = marks
        self._ties: dict[str, list[Section]] = defaultdict(list)
        for section in dossier.sections:
            for name in {section.start, section.end}:
                self._ties[name].append(section)
        self._excluded = set(dossier.excluded)
        adjusted = dossier.adjusted
        self._residuals = {s.id: s.residual for s in adjusted.sections} if adjusted else {}
        self._in_geopotential = bool(adjusted and adjusted.geopotential)
        self._gravity = {s.name: s.g_mgal for s in dossier.survey.of(GravityStation)}
        self._findings: dict[str, list[int]] = defaultdict(list)
        for number, finding in enumerate(findings, 1):
            for item in finding.items:
                self._findings[item].append(number)

    def __iter__(self) -> Iterator[Sheet]:
        for mark in self._marks.values():
            facts = Facts([*_heights(mark), *_place(mark), *_gnss(mark), *self._others(mark)])
            tables = [self._ties_table(mark.name)] if self._ties[mark.name] else []
            yield Sheet(mark.name, _(_SOURCES[mark.source]), facts, tables, self._sketch(mark))

    def _others(self, mark: MarkRecord) -> Iterator[tuple[str, str]]:
        if mark.name in self._gravity:
            yield _("Gravity"), f"{fixed(self._gravity[mark.name], 2)} mGal"
        if mark.description:
            yield _("Description"), mark.description
        items = [mark.name, *(section.id for section in self._ties[mark.name])]
        if numbers := {number for item in items for number in self._findings.get(item, ())}:
            yield _("See findings"), ", ".join(map(str, sorted(numbers)))

    def _ties_table(self, name: str) -> Table:
        rows = []
        for section in self._ties[name]:
            sign, other = (1, section.end) if section.start == name else (-1, section.start)
            unit = "m²/s²" if section.geopotential else "m"
            observed = f"{fixed(sign * section.value, 4, sign=True)} {unit}"
            length = "–" if section.length_m is None else f"{fixed(section.length_m, 0)} m"
            rows.append((section.id, other, observed, length, self._residual(section.id, sign)))
        headers = (_("Section"), _("To"), _("Observed"), _("Length"), _("Residual"))
        return Table("", headers, rows, "llrrr")

    def _residual(self, section_id: str, sign: int) -> str:
        if section_id not in self._residuals:
            return _("excluded") if section_id in self._excluded else "–"
        residual = sign * self._residuals[section_id]
        if self._in_geopotential:
            return f"{fixed(residual, 4, sign=True)} m²/s²"
        return f"{fixed(residual * 1000, 1, sign=True)} mm"

    def _sketch(self, mark: MarkRecord) -> Markup | None:
        if len(self._marks) > MOST_SKETCHES:
            return None
        ends = dict.fromkeys(end for s in self._ties[mark.name] for end in (s.start, s.end))
        others = [map_point(self._marks[name]) for name in ends if name != mark.name]
        return tie_sketch(map_point(mark), others)


def _heights(mark: MarkRecord) -> Iterator[tuple[str, str]]:
    if mark.height_m is not None:
        text = f"{fixed(mark.height_m, 3 if mark.source == 'gnss' else 4)} m"
        if mark.sigma_m:
            text += f" ± {fixed(mark.sigma_m * 1000, 1)} mm"
        if not mark.physical_m:
            yield _("Height H"), text
        for kind, height_m in mark.physical_m.items():
            label = _("Height H, {kind}").format(kind=_(HEIGHT_KINDS[kind].label))
            yield label, text if height_m == mark.height_m else f"{fixed(height_m, 4)} m"
    if mark.relative_m is not None:
        yield _("Relative height, in no datum"), f"{fixed(mark.relative_m, 4)} m"
    if mark.c_m2s2 is not None:
        sigma = f" ± {fixed(mark.sigma_m2s2, 4)}" if mark.sigma_m2s2 else ""
        yield _("Geopotential number C"), f"{fixed(mark.c_m2s2, 4)}{sigma} m²/s²"


def _place(mark: MarkRecord) -> Iterator[tuple[str, str]]:
    if mark.place:
        latitude, longitude = mark.place
        angles = sexagesimal(latitude, "NS", 4), sexagesimal(longitude, "EW", 4)
        yield _("Latitude, longitude"), " · ".join(angles)
    if mark.grid:
        places = 9 if max(map(abs, mark.grid)) <= 360 else 3
        yield _("Easting, northing"), " · ".join(fixed(value, places) for value in mark.grid)


def _gnss(mark: MarkRecord) -> Iterator[tuple[str, str]]:
    if mark.position and not (mark.gnss or mark.doubtful):
        yield _("Ellipsoidal height h"), f"{fixed(mark.position.ellipsoidal_height_m, 3)} m"
    for point in mark.gnss:
        terms = [
            fixed(v, 3) for v in (point.position.ellipsoidal_height_m, point.geoid_m, point.dn_m)
        ]
        h, n, dn = (f"({term})" if at and term[0] == "-" else term for at, term in enumerate(terms))
        text = f"{h} − {n} + {dn} = {fixed(point.height_m, 3)} m"
        if not point.official:
            text = _("{height}, NOT official: {reasons}").format(
                height=text, reasons="; ".join(point.reasons)
            )
        elif not point.checked:
            text += f", {_('not checked')}"
        yield "GNSS: h − N + ΔN", text
