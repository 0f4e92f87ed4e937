"""The leveling in a STAR*NET data file.

``L from-to difference length [sigma]`` is a section, and ``E name height [sigma]`` a height that
``!`` fixes. The project's options, which are in another file, hold the default unit and say
whether the length is a distance or a number of turns.
"""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Section
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.core.text import parse_number, printable
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines

_UNITS_M = {
    "METERS": 1.0,
    "METRES": 1.0,
    "FEET": 1200 / 3937,
    "FEETUS": 1200 / 3937,
    "FEETINT": 0.3048,
    "MILLIMETERS": 0.001,
    "CENTIMETERS": 0.01,
}
_ANGLE_UNITS = ("DMS", "GONS")
_REMARK = re.compile(r"#.*|(?<!\S)['\"].*")
_RECORD = re.compile(r"[A-Z]{1,2}[0-9]?")
_FIXED, _FREE = "!", "*"
_MOST_TURNS = 50
_HIGHEST_M = 9000


def read(path: Path, options: ReadOptions) -> Contents:
    reader = _Reader()
    for row, line in enumerate(read_lines(path, options), 1):
        text = _REMARK.sub("", line).strip()
        # Commas part the fields, unless blanks do and the commas are decimal.
        words = [word.strip(",") for word in re.sub(r"(?<=\d)(?=[!*])", " ", text).split()]
        words = list(filter(None, words if len(words) > 2 else re.split(r"[\s,]+", text)))
        try:
            if words:
                reader.take(row, words)
        except FieldkitError as error:
            raise error.at(path, row) from None
    if not reader.sections:
        raise FieldkitError(
            _("This STAR*NET file holds no leveling"),
            file=path,
            remedy=_("Give the file that has the L records."),
        )
    return reader.contents(path)


@dataclass
class _Reader:
    sections: list[Section] = field(default_factory=list)
    lengths: list[float] = field(default_factory=list)
    """Of each section, as written."""
    control: list[Control] = field(default_factory=list)
    free: list[str] = field(default_factory=list)
    """The marks and sections that have no weight."""
    other_records: set[str] = field(default_factory=set)
    unitless_rows: list[int] = field(default_factory=list)
    unit_m: float | None = None
    separator: str = "-"
    is_on: bool = True
    is_ellipsoidal: bool = False

    def take(self, row: int, words: list[str]) -> None:
        code = words[0].upper()
        if code.startswith("."):
            self._take_option(code, words[1:])
        elif not self.is_on:
            return
        elif code == "L" or (code == "E" and not self.is_ellipsoidal):
            (self._take_section if code == "L" else self._take_height)(words)
            if self.unit_m is None:
                self.unitless_rows.append(row)
        elif _RECORD.fullmatch(code):
            self.other_records.add("EH" if code == "E" else code)
        else:
            raise _malformed(words)

    def _take_option(self, option: str, values: list[str]) -> None:
        """An option may be cut short, as in ``.SEP``."""
        first = values[0].upper() if values else ""

        def is_(name: str) -> bool:
            return len(option) >= 3 and name.startswith(option)

        if is_(".DATA"):
            self.is_on = first == "ON" if first else not self.is_on
        elif not self.is_on:
            return
        elif is_(".UNITS"):
            if first and first not in (*_UNITS_M, *_ANGLE_UNITS):
                raise FieldkitError(
                    _("This unit is not known"),
                    value=values[0],
                    remedy=_("Use Meters, FeetUS or FeetInt."),
                )
            self.unit_m = self.unit_m if first in _ANGLE_UNITS else _UNITS_M.get(first)
        elif is_(".SEPARATOR"):
            self.separator = values[0] if values else "-"
        elif is_(".ELEVATION"):
            self.is_ellipsoidal = first.startswith("E")
        elif is_(".INCLUDE") or is_(".MULTIPLIER") or is_(".ALIAS"):
            raise FieldkitError(
                _("This option changes the data, and is not read"),
                value=option,
                remedy=_("Write the records out in this file, with their own names and .UNITS."),
            )

    def _take_section(self, words: list[str]) -> None:
        ends = words[1].split(self.separator) if len(words) in (4, 5) else []
        if len(ends) != 2 or not all(ends) or ends[0] == ends[1] or words[4:] == [_FIXED]:
            raise _malformed(words)
        if words[4:] == [_FREE]:
            self.free.append(words[1])
            return
        if not 0 < (length := parse_number(words[3])) < 1e8:
            raise _malformed(words)
        self.lengths.append(length)
        self.sections.append(
            Section(
                id="",
                start=_name(ends[0]),
                end=_name(ends[1]),
                value=self._metres(words[2]),
                length_m=round(length * (self.unit_m or 1), 6),
                sigma=self._sigma_m(words[4]) if words[4:] else None,
            )
        )

    def _take_height(self, words: list[str]) -> None:
        if len(words) not in (3, 4):
            raise _malformed(words)
        name, height_m = _name(words[1]), self._metres(words[2])
        if words[3:] in ([], [_FREE]):
            self.free.append(name)
        else:
            sigma_m = None if words[3] == _FIXED else self._sigma_m(words[3])
            self.control.append(Control(name, height_m, sigma_m))

    def _metres(self, text: str) -> float:
        if abs(metres := round(parse_number(text) * (self.unit_m or 1), 9)) > _HIGHEST_M:
            raise _implausible(text)
        return metres

    def _sigma_m(self, text: str) -> float:
        if not 0 < (sigma_m := self._metres(text)) < 10:
            raise _implausible(text)
        return sigma_m

    def contents(self, path: Path) -> Contents:
        sections, notes = self.sections, [_("STAR*NET leveling.")]
        problems: list[tuple[str, Phrase]] = []
        if all(length.is_integer() and length <= _MOST_TURNS for length in self.lengths):
            pairs = zip(sections, self.lengths, strict=True)
            sections = [replace(s, length_m=None, setups=int(turns)) for s, turns in pairs]
            notes.append(_("The lengths are small whole numbers, and are taken as setups."))
        elif max(self.lengths) < 10:
            message = Phrase("{file}: every length is under 10. They are not read as km or miles.")
            problems.append(("doubtful_length", message))
        if self.unitless_rows:
            message = Phrase(
                "{file}: no unit is stated before line {line}, so metres are assumed. Write "
                ".UNITS Meters, .UNITS FeetUS or .UNITS FeetInt above it."
            )
            problems.append(("doubtful_unit", message.format(line=self.unitless_rows[0])))
        if self.other_records:
            message = Phrase("{file}: only the records L and E are read, and not {records}.")
            problems.append(
                ("not_read", message.format(records=listed(sorted(self.other_records))))
            )
        if self.free:
            note = _("These are free in the file, and are left out: {names}.")
            notes.append(note.format(names=listed(self.free)))
        findings = [Finding(kind, message.format(file=path.name)) for kind, message in problems]
        return Contents(path, [*sections, *self.control], findings, notes)


def _name(text: str) -> str:
    if printable(text) != text:
        raise FieldkitError(
            _("This name holds a line break or a control character"),
            value=text,
            remedy=_("Type the name again."),
        )
    return text


def _malformed(words: list[str]) -> FieldkitError:
    return FieldkitError(
        _("This STAR*NET record was not understood"),
        value=" ".join(words),
        remedy=_("Write a section like L A-B 0.512 400, and a fixed height like E A 50.000 !"),
    )


def _implausible(text: str) -> FieldkitError:
    return FieldkitError(
        _("This value is not plausible"),
        value=text,
        remedy=_("Check its unit and its decimal mark."),
    )
