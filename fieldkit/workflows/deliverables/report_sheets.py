"""A sheet for each mark: its height, place and monument, and the observations that reach it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from markupsafe import Markup

from fieldkit.campaign.describe import local_time
from fieldkit.campaign.photos import pictures
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import GravityStation, Section
from fieldkit.core.monuments import LABELS, Inspection, Monument, Photo, monuments
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, Table, listed
from fieldkit.core.section_names import SectionNames
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.formats.crs import parse_crs
from fieldkit.gravity.kinds import HEIGHT_KINDS
from fieldkit.heights.marks import MarkRecord, MarkRecords
from fieldkit.report.blocks import Facts, Sheet
from fieldkit.report.frame import sexagesimal
from fieldkit.report.sketch import tie_sketch
from fieldkit.report.symbols import MapPoint
from fieldkit.workflows.deliverables.dossier import Dossier

MOST_SKETCHES = 2000
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")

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


def strays(survey: Survey, marks: MarkRecords) -> Iterator[Finding]:
    described: list[Monument | Inspection | Photo]
    described = [*survey.of(Monument), *survey.of(Inspection), *survey.of(Photo)]
    if names := tuple(dict.fromkeys(name for one in described if (name := one.name) not in marks)):
        message = Phrase(
            "{names} have a description or a photo but are no marks of this survey, so they get no "
            "sheet. If a name is misspelled, merge it with the right one."
        )
        yield Finding("not_exported", message.format(names=listed(names)), names)


class Sheets:
    def __init__(
        self, dossier: Dossier, marks: MarkRecords, findings: Sequence[Finding], crs: str | None
    ) -> None:
        self._dossier, self._marks, survey = dossier, marks, dossier.survey
        self._system = parse_crs(crs).name if crs else ""
        self._monuments = monuments(survey.of(Monument))
        self._inspections: dict[str, list[Inspection]] = defaultdict(list)
        for inspection in dict.fromkeys(survey.of(Inspection)):
            self._inspections[inspection.name].append(inspection)
        held = {key: jpeg for one in dossier.campaigns for key, jpeg in pictures(one).items()}
        self._photos: dict[str, dict[bytes, Photo]] = defaultdict(dict)
        for photo in sorted(survey.of(Photo), key=lambda photo: (photo.is_sketch, photo.file)):
            if photo.sha256 in held:
                self._photos[photo.name][held[photo.sha256]] = photo
        self._ties: dict[str, list[Section]] = defaultdict(list)
        for section in dossier.sections:
            for name in {section.start, section.end}:
                self._ties[name].append(section)
        self._names = SectionNames(dossier.sections)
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
        """Leveled or described marks come first, a page each. Mere points share pages."""
        yield from sorted(map(self._sheet, self._marks.values()), key=lambda s: not s.own_page)

    def _sheet(self, mark: MarkRecord) -> Sheet:
        name, photos = mark.name, self._photos[mark.name]
        own_page = bool(name in self._monuments or photos or self._inspections[name])
        own_page |= bool(self._ties[name] or mark.is_leveled) and len(self._marks) <= MOST_SKETCHES
        facts = [*_heights(mark), *self._whence(mark), *_place(mark, self._system), *_gnss(mark)]
        if own_page:  # What is empty leaves a line to fill in by hand.
            monument = self._monuments.get(name, Monument(name))
            facts += ((_(label), getattr(monument, key)) for key, label in LABELS.items())
        tables = [self._ties_table(name)] if self._ties[name] else []
        if rows := sorted((i.date, i.by, i.state) for i in self._inspections[name]):
            headers = _("Date"), _("By whom"), _("Condition")
            tables.append(Table(_("Inspections"), headers, rows, "lll"))
        return Sheet(
            name,
            _(_SOURCES[mark.source]),
            Facts([*facts, *self._others(mark)]),
            tables,
            self._sketch(mark),
            [(jpeg, _caption(photo)) for jpeg, photo in photos.items()],
            own_page,
        )

    def _whence(self, mark: MarkRecord) -> Iterator[tuple[str, str]]:
        if mark.height_m is not None:
            yield _("Vertical datum"), self._dossier.datum_of(mark) or _("not stated")
            yield _("Method"), _(_SOURCES[mark.source])
        times = [s.time for s in self._ties[mark.name]] + [p.position.time for p in mark.gnss]
        if days := days_of(times):
            yield _("Observed on"), days
        if mark.place and (mark.position or self._dossier.traverse):
            yield _("Reference frame"), self._dossier.frame or _("not stated")
        elif mark.place:
            yield _("Coordinates"), _("As planned or stated; this survey did not measure them")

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
            rows.append(
                (
                    str(self._names.of(section)),
                    other,
                    observed,
                    length,
                    self._residual(section.id, sign),
                )
            )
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


def _caption(photo: Photo) -> str:
    return ", ".join(
        filter(None, (photo.name, _("Sketch") if photo.is_sketch else photo.file, photo.date))
    )


def days_of(times: Iterable[str]) -> str:
    """The first day and the last."""
    days = sorted({local_time(time)[:10] for time in times if _ISO_DAY.match(time)})
    return " – ".join(dict.fromkeys(days[:1] + days[-1:]))


def _place(mark: MarkRecord, system: str) -> Iterator[tuple[str, str]]:
    if mark.place:
        latitude, longitude = mark.place
        angles = sexagesimal(latitude, "NS", 4), sexagesimal(longitude, "EW", 4)
        yield _("Latitude, longitude"), " · ".join(angles)
    if mark.grid:
        places = 9 if max(map(abs, mark.grid)) <= 360 else 3
        figures = " · ".join(fixed(value, places) for value in mark.grid)
        yield _("Easting, northing"), f"{figures} ({system})"


def _gnss(mark: MarkRecord) -> Iterator[tuple[str, str]]:
    if mark.position and not (mark.gnss or mark.doubtful):
        yield _("Ellipsoidal height h"), f"{fixed(mark.position.ellipsoidal_height_m, 3)} m"
    for point in mark.gnss:
        terms = [
            fixed(v, 3) for v in (point.position.ellipsoidal_height_m, point.geoid_m, point.dn_m)
        ]
        h, n, dn = (f"({term})" if at and term[0] == "-" else term for at, term in enumerate(terms))
        text = f"{h} − {n} + {dn} = {fixed(point.height_m, 3)} m"
        label = "GNSS: h − N + ΔN"
        if mark.is_leveled and None not in (mark.height_m, point.height_m):
            apart_mm = ((point.height_m or 0.0) - (mark.height_m or 0.0)) * 1000
            label, text = (
                _("GNSS check"),
                f"h = {h} m; GNSS − H = {fixed(apart_mm, 0, sign=True)} mm",
            )
        if not point.official:
            text = _("{height}, NOT official: {reasons}").format(
                height=text, reasons="; ".join(point.reasons)
            )
        elif not point.checked:
            text += f", {_('not checked')}"
        yield label, text
