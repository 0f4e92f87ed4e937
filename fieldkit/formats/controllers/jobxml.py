"""Trimble JobXML: each point's best position, with the evidence of its field record.

All lengths are metres and all angles decimal degrees, whatever the controller showed. The
``WGS84`` height under ``Reductions`` is the mark's. Grid elevations are never read. Source:
Trimble's JobXML schema, version 5.3.
"""

from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Grade
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.survey import Contents
from fieldkit.core.text import parse_number
from fieldkit.formats.controllers.clock import gps_time, parse_time, seconds_between, text_of
from fieldkit.formats.controllers.shots import Shot, contents_of
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.packed import read_gunzipped
from fieldkit.formats.xml_in import parse_xml
from fieldkit.gnss.doubts import Doubt
from fieldkit.gnss.geometry import Geodetic, base_text

_GRADES: dict[str, Grade] = {
    "Fix": "fixed",
    "NetworkFix": "fixed",
    "Float": "float",
    "NetworkFloat": "float",
    "Code": "differential",
    "WAAS": "differential",
    "Autonomous": "single",
    "KeyedIn": "table",
    "Copied": "table",
}
_BY_PRECISION = ("RTK", "NetworkRTK")
"""Newer receivers state a precision in place of fixed or float."""
_NOT_MEASURED = Doubt(
    "not_measured",
    Phrase("The coordinates of {name} were typed, copied or sent by a base, and not measured."),
)
_NO_RECORD = Element("PointRecord")


def read(path: Path, options: ReadOptions) -> Contents:
    job = parse_xml(path, read_gunzipped(path), options.encoding)
    records = {record.get("ID", ""): record for record in job.iterfind("FieldBook/*")}
    records.pop("", None)
    points = job.findall("Reductions/Point")
    placed = [point for point in points if _text(point, "WGS84/Height")]
    try:
        bases = {_text(point, "Name"): base_text(_place(point)) for point in placed}
        shots = [_shot(point, records, bases) for point in placed]
    except FieldkitError as error:
        raise error.at(path) from None
    notes = [
        _(
            "Trimble JobXML: the reduced ellipsoidal heights already have the antenna subtracted. "
            "Grid elevations are not used."
        )
    ]
    if left_out := len(points) - len(placed):
        notes.append(
            _("Points left out, with only grid coordinates: {count}.").format(count=left_out)
        )
    findings = []
    if any(record.find("Circle") is not None for record in records.values()):
        message = Phrase("{file}: the total station's observations are not read.")
        findings.append(Finding("not_read", message.format(file=str(path))))
    return contents_of(path, options, shots, notes, findings)


def _shot(point: Element, records: dict[str, Element], bases: dict[str, str]) -> Shot:
    record = records.get(_text(point, "ID"), _NO_RECORD)
    antenna = records.get(_text(record, "AntennaID"), _NO_RECORD)
    method = _text(point, "SurveyMethod") or _text(record, "SurveyMethod")
    sigma_m = _number(record, "Precision/Vertical")
    grade = "fixed" if method in _BY_PRECISION and sigma_m else _GRADES.get(method)
    start, end = _time(record, "StartTime"), _time(record, "EndTime")
    base = _text(record, "RTK_Base")
    return Shot(
        name=_text(point, "Name"),
        place=_place(point),
        antenna_m=_number(antenna, "ReducedHeight"),
        grade=grade,
        solution=method,
        sigma_m=sigma_m,
        time=text_of(start or parse_time(record.get("TimeStamp", ""))),
        duration_s=seconds_between(start, end),
        base=bases.get(base, base),
        description=_text(point, "Description1"),
        doubts=(_NOT_MEASURED,) if grade == "table" else (),
    )


def _place(point: Element) -> Geodetic:
    parts = ("Latitude", "Longitude", "Height")
    try:
        return Geodetic(*(parse_number(_text(point, f"WGS84/{part}")) for part in parts))
    except FieldkitError as error:
        error.problem = f"{_text(point, 'Name')}: {error.problem}"
        raise


def _time(record: Element, tag: str) -> datetime | None:
    path = f"QualityControl1/{tag}"
    return gps_time(_number(record, f"{path}/GPSWeek"), _number(record, f"{path}/Seconds"))


def _text(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()


def _number(element: Element, path: str) -> float | None:
    return parse_number(text) if (text := _text(element, path)) else None
