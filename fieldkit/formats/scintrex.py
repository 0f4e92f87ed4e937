"""Text exports of Scintrex CG-5 and CG-6 relative gravimeters.

Both start header lines with ``/`` and name their columns in the last of them. Headers may
recur, and then apply to the readings below. Where the instrument's tide correction was on,
the reading already holds it, and ``tide_mgal`` says how much.
"""

import math
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityReading
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.survey import Contents
from fieldkit.core.text import parse_latitude, parse_longitude, parse_number
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines

Row = dict[str, str]

_FREE_AIR_MGAL_PER_M = 0.3086
_SAME_STATION_DEGREES = 0.001
_CG5_COLUMNS = re.compile(r"-+[A-Z]")
_PADDED = re.compile(r"-?\d+[.,]\d*")
_MOMENT = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?) (\d\d?):(\d\d):(\d\d)", re.ASCII)


def read(path: Path, options: ReadOptions) -> Contents:
    dump = _Dump()
    for number, line in enumerate(read_lines(path, options), 1):
        try:
            dump.take(line.strip())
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
    notes = []
    if any(reading.tide_mgal is not None for reading in dump.readings):
        notes.append(_("The readings already hold the gravimeter's tide correction."))
    if dump.raised:
        notes.append(_("Instrument heights were reduced to the marks at 0.3086 mGal/m."))
    return Contents(path, dump.readings, findings, notes)


@dataclass
class _Dump:
    """The state of reading one file."""

    readings: list[GravityReading] = field(default_factory=list)
    header: Row = field(default_factory=dict)
    columns: list[str] = field(default_factory=list)
    noted_at: dict[str, tuple[float, float]] = field(default_factory=dict)
    holds_terrain: bool = False
    raised: bool = False

    def take(self, line: str) -> None:
        if line.startswith("/"):
            self._take_header(line[1:].strip())
        elif line and not line.startswith("#") and not re.fullmatch(r"Line\s+\S+", line):
            is_cg6 = "corrgrav" in self.columns
            cells = line.split("\t") if is_cg6 and "\t" in line else line.split()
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

    def _take_header(self, text: str) -> None:
        if text.startswith("Station") and "CorrGrav" in text:
            self.columns = text.lower().split()
        elif _CG5_COLUMNS.match(text) and "GRAV" in text:
            self.columns = [name.rstrip(".") for name in re.findall(r"[^-\s]+", text.lower())]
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
        return GravityReading(
            name=self._cg5_station(row, latitude, longitude),
            time=_utc(row, hours),
            reading_mgal=_within(_stated(row, "grav"), 1e6),
            instrument=f"CG-5 {self.header.get('instrument s/n', '')}".strip(),
            sigma_mgal=round(abs(_optional(row, "sd", 1e6)) / math.sqrt(max(seconds, 1)), 5)
            or None,
            tide_mgal=_within(_stated(row, "tide"), 1) if tide_is_on else None,
            latitude=latitude,
            longitude=longitude,
        )

    def _cg5_station(self, row: Row, latitude: float | None, longitude: float | None) -> str:
        """The station's number. A file of positions has none, and crews type names as notes."""
        if "station" in row or latitude is None or longitude is None:
            number = _stated(row, "station")
            return number.rstrip("0").rstrip(".,") if _PADDED.fullmatch(number) else number
        if words := self.header.get("note", "").split():
            first = self.noted_at.setdefault(words[0], (latitude, longitude))
            if math.dist(first, (latitude, longitude)) < _SAME_STATION_DEGREES:
                return words[0]
        return f"{latitude:.5f} {longitude:.5f}"

    def _cg6(self, row: Row) -> GravityReading:
        source = "gps" if row.get("latgps", "").strip("-") else "user"
        latitude, longitude = _position(row.get(f"lat{source}", ""), row.get(f"lon{source}", ""))
        above_mark_m = _optional(row, "instrheight", 5)
        self.raised |= above_mark_m != 0
        reading = _within(row["corrgrav"], 1e6) + _FREE_AIR_MGAL_PER_M * above_mark_m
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
