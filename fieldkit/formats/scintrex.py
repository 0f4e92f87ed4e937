"""Text exports of Scintrex CG-5 and CG-6 relative gravimeters.

Both start header lines with ``/`` and name their columns in the last of them; a CG-5 may
leave that line out. Headers may recur, and then apply to the readings below. Where the
instrument's tide correction was on, the reading already holds it, and ``tide_mgal`` says how much.
"""

import math
import re
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityReading
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.core.text import parse_latitude, parse_longitude, parse_number
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.scintrex_notes import Notes
from fieldkit.formats.text import read_lines

Row = dict[str, str]

_FREE_AIR_MGAL_PER_M = 0.3086
_SAME_STATION_DEGREES = 0.001
_SURVEY_DEGREES = 3.0
_CG5_COLUMNS = re.compile(r"-+[A-Z]")
_CG5_MEASURED = "alt grav sd tiltx tilty temp tide dur rej time dec.time+date terrain date"
_PADDED = re.compile(r"-?\d+[.,]\d*")
_MOMENT = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?) (\d\d?):(\d\d):(\d\d)", re.ASCII)


def read(path: Path, options: ReadOptions) -> Contents:
    lines = read_lines(path, options)
    dump = _Dump(Notes.of(lines))
    for number, line in enumerate(lines, 1):
        try:
            dump.take(number, line.strip())
        except FieldkitError as error:
            raise error.at(path, number) from None
    if not dump.readings:
        raise FieldkitError(
            _("The file holds no gravimeter readings"),
            file=path,
            remedy=_("Export the survey from the gravimeter again."),
        )
    findings = []
    if dump.holds_terrain:
        message = Phrase(
            "{file}: the gravimeter's terrain correction was on, so its readings may hold "
            "more than observed gravity. Export them without it."
        )
        findings.append(Finding("terrain_applied", message.format(file=path.name)))
    dump.notes.close()
    if unread := dump.notes.unread:
        message = Phrase(
            "{file}: the numbers in the notes on lines {lines} were not understood, as in "
            "“{note}”. If they are instrument heights, write the station and the centimetres "
            "from the meter's top to the ground and to the mark: P1 46.5 46.2."
        ).format(file=path.name, lines=listed(str(at) for at, _text in unread), note=unread[0][1])
        findings.append(Finding("note_unread", message))
    notes = []
    if any(reading.tide_mgal is not None for reading in dump.readings):
        notes.append(_("The readings already hold the gravimeter's tide correction."))
    if dump.notes.pressures:
        notes.append(_("Notes with one number were taken as air pressure, which is not applied."))
    readings = dump.readings
    if not any(reading.instrument_height_m for reading in readings):  # A CG-6's zeros.
        readings = [replace(reading, instrument_height_m=None) for reading in readings]
    return Contents(path, readings, findings, notes)


@dataclass
class _Dump:
    """The state of reading one file."""

    notes: Notes
    readings: list[GravityReading] = field(default_factory=list)
    header: Row = field(default_factory=dict)
    columns: list[str] = field(default_factory=list)
    noted_at: dict[str, tuple[float, float]] = field(default_factory=dict)
    holds_terrain: bool = False
    columns_stated: bool = False

    def take(self, number: int, line: str) -> None:
        if line.startswith("/"):
            self._take_header(number, line[1:].strip())
        elif line and not line.startswith("#") and not re.fullmatch(r"Line\s+\S+", line):
            is_cg6 = "corrgrav" in self.columns
            cells = line.split("\t") if is_cg6 and "\t" in line else line.split()
            if not self.columns_stated:
                self.columns = self._cg5_columns(cells)
            if len(cells) != len(self.columns):
                raise FieldkitError(
                    _("This reading has {found} values for {expected} columns").format(
                        found=len(cells), expected=len(self.columns)
                    ),
                    value=line,
                    remedy=_("Export the file again with its header, or remove the damaged line."),
                )
            row = dict(zip(self.columns, map(str.strip, cells), strict=True))
            self.readings.append(self._cg6(row) if is_cg6 else self._cg5(row))

    def _cg5_columns(self, cells: list[str]) -> list[str]:
        """The first two are a position if they lie by the header's, or else line and station."""
        measured = _CG5_MEASURED.split()
        if len(cells) != len(measured) + 2:
            return ["line", "station", *measured]
        first, second = map(parse_number, cells[:2])
        latitude, longitude = _position(self.header.get("lat", ""), self.header.get("long", ""))
        stated = latitude is not None and longitude is not None
        if stated and math.dist((first, second), (latitude or 0, longitude or 0)) < _SURVEY_DEGREES:
            return ["lat", "long", *measured]
        if all(round(value, 2) == value for value in (first, second)):
            return ["line", "station", *measured]
        raise FieldkitError(
            _("With no column line, these may be a position or a line and a station"),
            value=" ".join(cells[:2]),
            remedy=_("Export the file again with its whole header and all columns."),
        )

    def _take_header(self, number: int, text: str) -> None:
        if text.startswith("Station") and "CorrGrav" in text:
            self.columns, self.columns_stated = text.lower().split(), True
        elif _CG5_COLUMNS.match(text) and "GRAV" in text:
            self.columns = [name.rstrip(".") for name in re.findall(r"[^-\s]+", text.lower())]
            self.columns_stated = True
        elif note := re.match(r"(?i)note\s*:(.*)", text):
            self.notes.add(number, note[1].strip())
        elif ":" in text:
            key, value = text.split(":", 1)
            self.header[key.strip().rstrip(".").lower()] = value.strip()

    def _cg5(self, row: Row) -> GravityReading:
        place = row if "lat" in row else self.header
        latitude, longitude = _position(place.get("lat", ""), place.get("long", ""))
        # The CG-5 counts hours west of Greenwich as positive: UTC is its clock plus these.
        hours = _within(_stated(self.header, "gmt diff"), 24)
        seconds = _optional(row, "dur", 1e6)
        tide_is_on = _switch(_stated(self.header, "tide correction"), "YES", "NO")
        if self.header.get("terrain corr") == "YES" and _optional(row, "terrain", 1e6):
            self.holds_terrain = True
        name = self._cg5_station(row, latitude, longitude)
        return GravityReading(
            name=name,
            time=_utc(row, hours),
            reading_mgal=_within(_stated(row, "grav"), 1e6),
            instrument=f"CG-5 {self.header.get('instrument s/n', '')}".strip(),
            sigma_mgal=round(abs(_optional(row, "sd", 1e6)) / math.sqrt(max(seconds, 1)), 5)
            or None,
            tide_mgal=_within(_stated(row, "tide"), 1) if tide_is_on else None,
            latitude=latitude,
            longitude=longitude,
            instrument_height_m=self.notes.sensor_height_m(name),
        )

    def _cg5_station(self, row: Row, latitude: float | None, longitude: float | None) -> str:
        """The station's number. A file of positions has none, and crews type names as notes."""
        if "station" in row or latitude is None or longitude is None:
            number = _stated(row, "station")
            number = number.rstrip("0").rstrip(".,") if _PADDED.fullmatch(number) else number
            self.notes.settle(number)
            return number
        self.notes.settle(None)
        if name := self.notes.name:
            first = self.noted_at.setdefault(name, (latitude, longitude))
            if math.dist(first, (latitude, longitude)) < _SAME_STATION_DEGREES:
                return name
        return f"{latitude:.5f} {longitude:.5f}"

    def _cg6(self, row: Row) -> GravityReading:
        source = "gps" if row.get("latgps", "").strip("-") else "user"
        latitude, longitude = _position(row.get(f"lat{source}", ""), row.get(f"lon{source}", ""))
        above_mark_m = _optional(row, "instrheight", 5)
        reduction_mgal = _FREE_AIR_MGAL_PER_M * above_mark_m
        reading = _within(row["corrgrav"], 1e6) + reduction_mgal
        serial = self.header.get("instrument serial number", "").lstrip("0")
        return GravityReading(
            name=_stated(row, "station"),
            time=_utc(row, 0),
            reading_mgal=round(reading, 6),
            instrument=f"CG-6 {serial}".strip(),
            sigma_mgal=abs(_optional(row, "stderr", 1e6)) or None,
            tide_mgal=_within(_stated(row, "tidecorr"), 1) if _cg6_holds_tide(row) else None,
            latitude=latitude,
            longitude=longitude,
            instrument_height_m=above_mark_m,
            reduction_mgal=round(reduction_mgal, 6),
        )


def _cg6_holds_tide(row: Row) -> bool:
    """The last column's name lists the corrections, and its digits say which were on."""
    for column, digits in row.items():
        names = column.removeprefix("corrections[").rstrip("]").split("-")
        if "tide" in names:
            return _switch(digits.zfill(len(names))[names.index("tide")], "1", "0")
    raise _missing("Corrections")


def _stated(values: Row, key: str) -> str:
    if not values.get(key):
        raise _missing(key.upper())
    return values[key]


def _missing(label: str) -> FieldkitError:
    return FieldkitError(
        _("The file does not state this for the reading"),
        value=label,
        remedy=_("Export the file again with its whole header and all columns."),
    )


def _switch(text: str, on: str, off: str) -> bool:
    if text.upper() not in (on, off):
        raise FieldkitError(
            _("It is not clear whether the readings hold the tide correction"),
            value=text,
            remedy=_("Export the file again with its whole header and all columns."),
        )
    return text.upper() == on


def _within(text: str, limit: float) -> float:
    value = parse_number(text)
    if abs(value) > limit:
        raise FieldkitError(
            _("This value is too large for its column"),
            value=text,
            remedy=_("Correct it, or remove the damaged line."),
        )
    return value


def _optional(row: Row, key: str, limit: float) -> float:
    """Zero where the column is absent or holds dashes."""
    return _within(row[key], limit) if row.get(key, "").strip("-") else 0.0


def _position(latitude: str, longitude: str) -> tuple[float | None, float | None]:
    """Dashes, or zero in both, mean that none was entered."""
    if not (latitude.strip("-") and longitude.strip("-")):
        return None, None
    position = parse_latitude(latitude), parse_longitude(longitude)
    return position if any(position) else (None, None)


def _utc(row: Row, hours_to_add: float) -> str:
    text = f"{_stated(row, 'date')} {_stated(row, 'time')}"
    try:
        match = _MOMENT.fullmatch(text)
        year, month, day, hour, minute, second = map(int, match.groups() if match else ())
        clock = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
        return (clock + timedelta(hours=hours_to_add)).strftime("%Y-%m-%dT%H:%M:%SZ")
    except (ValueError, OverflowError):
        raise FieldkitError(
            _("This is not a date and time"),
            value=text,
            remedy=_("Correct it, or remove the damaged line."),
        ) from None
