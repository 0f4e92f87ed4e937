"""From a book's entries to its lines: which sights belong to which setup."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.text import name_key
from fieldkit.formats.table.point_book.entries import Entry, Sight
from fieldkit.formats.table.point_book.table import Row, Table
from fieldkit.formats.table.point_book.vocabulary import Aim, meaning_of


@dataclass(eq=False, slots=True)
class Stop:
    """One sight of the staff on a point."""

    name: str
    sight: Sight
    row: Row
    height_row: Row | None
    """Where the book would write this point's height."""


@dataclass(eq=False, slots=True)
class Setup:
    back: Stop
    fore: Stop
    ahead: list[Stop]
    """The fore and intermediate sights, in the book's order."""
    foresights: list[Stop]
    """Those of them written as foresights. Some books have no other column for intermediates."""


@dataclass
class Walk:
    lines: list[list[Setup]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    setup_rows: bool = False
    """Each row is a setup rather than a point."""

    @property
    def setups(self) -> list[Setup]:
        return [setup for line in self.lines for setup in line]


def walk_of(table: Table, entries: Sequence[Entry]) -> Walk:
    walker = _Walker(table)
    if not table.has_setup_rows and (as_setups := _as_setup_rows(entries)):
        entries, walker.walk.setup_rows = as_setups, True
    for entry in entries:
        walker.take(entry)
    walker.finish()
    if not walker.walk.lines:
        raise table.error(
            None,
            _("This level book holds no whole setup"),
            _("Each setup needs a backsight and a foresight."),
        )
    return walker.walk


def _as_setup_rows(entries: Sequence[Entry]) -> list[Entry]:
    """A book of setups with one name each has a row with no readings at its start or its end."""
    points = [entry for entry in entries if entry.sights or entry.name]
    while len(points) > 1 and not (points[-1].sights or points[-2].sights):
        points.pop()
    are_whole = [set(entry.sights) == {"back", "fore"} for entry in points]
    if len(points) < 2 or not all(are_whole[1:-1]):
        return []
    pairs = list(pairwise(points))
    if not points[0].sights and are_whole[-1]:
        return [replace(own, name=before.name, to=own.name) for before, own in pairs]
    if not points[-1].sights and are_whole[0] and points[-1].name.count(" ") < 2:
        return [replace(own, to=after.name, label="before") for own, after in pairs]
    return []


class _Walker:
    def __init__(self, table: Table) -> None:
        self.walk = Walk(setup_rows=table.has_setup_rows)
        self._table = table
        self._line: list[Setup] = []
        self._back: Stop | None = None
        self._ahead: list[Stop] = []
        self._foresights: list[Stop] = []
        self._named: Entry | None = None
        """A row with a name and no reading, which may name the backsight below it."""
        self._last: Entry | None = None
        self._seen: set[str] = set()

    def take(self, entry: Entry) -> None:
        if not entry.sights:
            self._take_name(entry)
        elif self._is_repeated(entry):
            message = Phrase("this row repeats the one before it and was left out.")
            self.walk.findings.append(self._table.finding("row_skipped", entry.row, message))
        elif self.walk.setup_rows:
            self._take_setup(entry)
        else:
            self._take_point(entry)

    def finish(self) -> None:
        self._drop_name()
        if self._ahead:
            self._close((self._foresights or self._ahead)[-1])
        elif self._back:
            message = Phrase("this backsight has no foresight after it and was left out.")
            self.walk.findings.append(self._table.finding("stray_reading", self._back.row, message))

    def _is_repeated(self, entry: Entry) -> bool:
        """A new page starts by copying the last row, or its backsight."""
        last = self._last
        if last is None or self.walk.setup_rows or entry.name != last.name:
            return False
        # Two turning points with no names of their own may well have equal readings.
        is_numbered = any(map(str.isdigit, entry.name))
        could_differ = not is_numbered and (len(entry.sights) > 1 or "side" in entry.sights)
        is_copy = all(last.sights.get(aim) == sight for aim, sight in entry.sights.items())
        return is_copy and not could_differ and (bool(entry.name) or len(last.sights) == 1)

    def _take_name(self, entry: Entry) -> None:
        if not entry.name or self.walk.setup_rows:
            return
        last = self._ahead[-1] if self._ahead else None
        if last and not last.name and last in self._foresights:
            last.name = entry.name
            last.height_row = entry.row if self._has_height(entry.row) else last.height_row
        else:
            self._drop_name()
            self._named = entry

    def _drop_name(self) -> None:
        """A name inside a setup, or with numbers beside it, is a point that lacks its reading."""
        entry, self._named = self._named, None
        if entry is None:
            return
        is_title = entry.name.count(" ") > 1 or ":" in entry.name
        is_title = is_title or meaning_of(entry.name.rstrip("0123456789")).role == "harmless"
        is_inside = self._back is not None and not self._foresights and not is_title
        if is_inside or any(entry.row.number(c) for c in self._table.having("height", "unknown")):
            message = Phrase("{name} has no staff reading, so it was left out.")
            kind = "doubtful_reading" if is_inside else "row_skipped"
            self.walk.findings.append(
                self._table.finding(kind, entry.row, message.format(name=entry.name), entry.name)
            )

    def _has_height(self, row: Row) -> bool:
        return row.number(self._table.first("height")) is not None

    def _take_point(self, entry: Entry) -> None:
        if {"side", "fore"} <= set(entry.sights):
            raise self._table.error(
                entry.row,
                _("This row has both an intermediate sight and a foresight"),
                _("Give each point a row of its own."),
            )
        stops = {aim: Stop(entry.name, s, entry.row, entry.row) for aim, s in entry.sights.items()}
        if set(stops) == {"back"} and not entry.name and self._named:
            stops["back"].name = self._named.name
            if self._has_height(self._named.row):
                stops["back"].height_row = self._named.row
            self._named = None
        self._drop_name()
        for aim in ("side", "fore"):
            if aim in stops:
                self._take_ahead(aim, stops[aim])
        if "back" in stops:
            self._take_back(stops["back"])
        self._last = entry

    def _take_setup(self, entry: Entry) -> None:
        row, sights = entry.row, entry.sights
        back_height = "fore" not in sights or entry.label == "before"
        if "back" in sights:
            if self._back and not self._foresights and "fore" in sights:
                raise self._table.error(
                    self._back.row,
                    _("This setup has no foresight, so the rows may be points rather than setups"),
                    _("Add the foresight. If each row is a point, keep one column of names."),
                )
            self._take_back(Stop(entry.name, sights["back"], row, row if back_height else None))
        if "side" in sights:
            is_alone = len(sights) == 1
            name = (entry.to or entry.name) if is_alone else "" if "fore" in sights else entry.to
            self._take_ahead("side", Stop(name, sights["side"], row, row if is_alone else None))
        if "fore" in sights:
            self._take_ahead(
                "fore", Stop(entry.to, sights["fore"], row, None if back_height else row)
            )

    def _take_ahead(self, aim: Aim, stop: Stop) -> None:
        if self._back is None:
            raise self._table.error(
                stop.row,
                _("This sight has no backsight before it"),
                _("Begin the line with a row that has only the first mark and its backsight."),
            )
        self._ahead.append(stop)
        if aim == "fore":
            self._foresights.append(stop)

    def _take_back(self, stop: Stop) -> None:
        link = self._link(stop)
        if link is not None:
            link.name = stop.name = link.name or stop.name
            self._close(link)
        elif self._back is not None:
            # With intermediates only, the setup is whole if the next returns to a known point.
            if not self._foresights and not (self._ahead and name_key(stop.name) in self._seen):
                raise self._no_foresight(self._back)
            self._close((self._foresights or self._ahead)[-1])
            self._line = []
        self._back = stop
        self._seen.add(name_key(stop.name))

    def _link(self, back: Stop) -> Stop | None:
        """The sight of the setup before that was taken on this backsight's point."""
        if self._ahead and self._ahead[-1].row is back.row:
            return self._ahead[-1]
        for stop in reversed(self._foresights or self._ahead):
            if back.name and name_key(stop.name) == name_key(back.name):
                return stop
        last = self._foresights[-1] if self._foresights else None
        if last and back.name and not last.name and self.walk.setup_rows:
            raise self._table.error(
                back.row,
                _("This setup starts on a mark, but the one before ended on a turning point"),
                _("Name the mark in both rows, or leave both blank at a turning point."),
                back.name,
            )
        return last if last and not (back.name and last.name) else None

    def _close(self, fore: Stop) -> None:
        assert self._back is not None
        if not self._line:
            self.walk.lines.append(self._line)
        self._line.append(Setup(self._back, fore, self._ahead, self._foresights))
        self._seen.add(name_key(fore.name))
        self._ahead, self._foresights = [], []

    def _no_foresight(self, back: Stop) -> FieldkitError:
        return self._table.error(
            back.row,
            _("This backsight is followed by another, with no foresight between them"),
            _("Add the missing foresight, or delete the backsight that was not used."),
        )
