"""The level book's page: every line of the campaign, of which only what is in view is drawn."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from textual.content import Content

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.i18n import language
from fieldkit.core.text import printable
from fieldkit.leveling.corrections import corrections_text
from fieldkit.leveling.items import Line
from fieldkit.leveling.provisional import Heights
from fieldkit.tui.themes import BAD, INVERSE, STRONG, WARN
from fieldkit.tui.widgets.painted import Painted, styled
from fieldkit.workflows.leveling import page
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.leveling.page import Cell, Row

_CHUNK = 8
"""Setups whose heights are carried together."""
_WIDE = 110
_LEAST_WIDTH = {"number": 3, **dict.fromkeys(page.READINGS, 6), "difference": 3, "rise": 7}
_TONES = {"": "", "bad": BAD, "struck": "strike", "excluded": WARN}
_NOTE_INDENT = " " * 6


class Place(NamedTuple):
    line: int
    number: float
    """Of a setup; 0 is the line's heading."""


class Page(Painted):
    """With nothing selected it follows the foot of the line being walked, which comes last."""

    def __init__(self, clicked: Callable[[int], object]) -> None:
        super().__init__(self._window, classes="fill")
        self._clicked = clicked
        self.heights = Heights()
        self.cursor: Place | None = None
        self.cell: Cell | None = None
        self._campaign: Campaign | None = None
        self._lines: list[str] = []
        self._notebooks: dict[str, Notebook] = {}
        self._bottom: Place | None = None
        self._follows_cursor = False
        self._in_view: list[tuple[Place, Row]] = []
        self._rows: dict[Place, list[Row]] = {}
        self._rows_of: object = None
        self._painted: tuple[object, list[Content]] = (None, [])

    def show(self, campaign: Campaign, current: Notebook | None) -> None:
        """Read the lines afresh. What was selected stays so, if it is still there."""
        ids = [line.id for line in campaign.survey().of(Line)]
        self._notebooks = {current.book.line.id: current} if current else {}
        ids = [*(id_ for id_ in ids if id_ not in self._notebooks), *self._notebooks]
        before, self._lines, self._campaign = self._lines, ids, campaign

        def found(place: Place | None) -> Place | None:
            if place is None or before[place.line] not in ids:
                return None
            place = Place(ids.index(before[place.line]), place.number)
            setups = self.notebook(place).book.page
            return place if place.number in (0, *(setup.number for setup in setups)) else None

        self.cursor, self._bottom, self._rows_of = found(self.cursor), found(self._bottom), None
        self.select(self.cursor, self.cell if self.cell in self.cells() else None)

    @property
    def is_empty(self) -> bool:
        return not self._lines

    def notebook(self, place: Place) -> Notebook:
        """An earlier line is reduced when it first comes into view."""
        assert self._campaign is not None  # There is no place before the page is shown.
        if (id_ := self._lines[place.line]) not in self._notebooks:
            self._notebooks[id_] = Notebook(self._campaign, id_)
        return self._notebooks[id_]

    def cells(self) -> list[Cell]:
        """Those of the selected setup."""
        if not (self.cursor and self.cursor.number):
            return []
        book = self.notebook(self.cursor).book
        return page.cells_of(book, book.setup(self.cursor.number))

    def select(self, place: Place | None, cell: Cell | None = None) -> None:
        self.cursor, self.cell, self._follows_cursor = place, cell, True
        if place is None:
            self._bottom = None

    def take_click(self, x: int, y: int) -> None:
        self._clicked(y)

    def take_wheel(self, step: int) -> None:
        self.scroll_rows(step)

    def select_row(self, index: int) -> None:
        """Select what is drawn on a row of this widget; row 0 holds the columns' names."""
        if 0 < index <= len(self._in_view):
            place, row = self._in_view[index - 1]
            self.select(place)
            if row.kind == "sight":
                self.cell = next((c for c in self.cells() if c in row.cells.values()), None)

    def scroll_rows(self, setups: int) -> None:
        """Move the view down, or up if negative, and leave the selection alone."""
        if start := self._bottom or self._foot():
            *_passed, bottom = islice(self._walk(start, 1 if setups > 0 else -1), abs(setups) + 1)
            self._bottom, self._follows_cursor = None if bottom == self._foot() else bottom, False

    def move(self, setups: int) -> None:
        """Move the selection. Below the last setup is the prompt for the next reading."""
        if (start := self.cursor or self._foot()) is None or (setups > 0 and not self.cursor):
            self.select(None)
            return
        count = abs(setups) + bool(self.cursor)
        passed = list(islice(self._walk(start, 1 if setups > 0 else -1), count))
        self.select(None if setups > 0 and len(passed) < count else passed[-1])

    def move_to_top(self) -> None:
        self.select(Place(0, 0) if self._lines else None)

    def step(self, cells: int) -> None:
        """Sideways within the setup, from the whole row through its readings and sights."""
        choices = [None, *self.cells()]
        at = choices.index(self.cell) if self.cell in choices else 0
        self.select(self.cursor, choices[(at + cells) % len(choices)])

    def _foot(self) -> Place | None:
        return self._end_of(len(self._lines) - 1) if self._lines else None

    def _end_of(self, line: int) -> Place:
        setups = self.notebook(Place(line, 0)).book.page
        return Place(line, setups[-1].number if setups else 0)

    def _walk(self, place: Place, by: int) -> Iterator[Place]:
        """This place, and those below or above it."""
        while True:
            yield place
            book = self.notebook(place).book
            at = (book.index(place.number) if place.number else -1) + by
            if -1 <= at < len(book.page):
                place = Place(place.line, book.page[at].number if at >= 0 else 0)
            elif 0 <= place.line + by < len(self._lines):
                place = Place(place.line + 1, 0) if by > 0 else self._end_of(place.line - 1)
            else:
                return

    def _block(self, place: Place, width: int) -> list[Row]:
        if place not in self._rows:
            book, heights = self.notebook(place).book, self.heights
            if not place.number:
                self._rows[place] = _wrapped(page.heading_rows(book, heights), width)
            first = book.index(place.number) // _CHUNK * _CHUNK
            for carried in heights.along(book, first, _CHUNK) if place.number else ():
                rows = _wrapped(page.setup_rows(book, carried, heights), width)
                self._rows[Place(place.line, carried.setup.number)] = rows
        return self._rows.get(place, [])

    def _filled(self, start: Place, by: int, width: int, room: int) -> list[tuple[Place, Row]]:
        """The rows from one place upward or downward, in the page's order."""
        rows: list[tuple[Place, Row]] = []
        for place in self._walk(start, by):
            rows += [(place, row) for row in self._block(place, width)[::by]]
            if len(rows) >= room:
                break
        return rows[:room][::by]

    def _visible(self, foot: Place, width: int, room: int) -> list[tuple[Place, Row]]:
        cursor = self.cursor if self._follows_cursor else None
        if self._bottom and self._bottom >= foot:
            self._bottom = None
        if cursor and self._bottom and cursor > self._bottom:
            self._bottom = cursor
        rows = self._filled(self._bottom or foot, -1, width, room)
        top = None
        if len(rows) < room:
            top = Place(0, 0)
        elif cursor and cursor <= rows[0][0]:
            top = cursor
        if top:
            rows = self._filled(top, 1, width, room)
            self._bottom = None if rows[-1][0] == foot else rows[-1][0]
        if cursor and self.cell:  # A setup with many sights may be taller than the window.
            block = self._block(cursor, width)
            at = next((n for n, row in enumerate(block, 1) if self.cell in row.cells.values()), 0)
            if at and (cursor, block[at - 1]) not in rows:
                rows = [(cursor, row) for row in block[max(at - room, 0) :][:room]]
        return rows

    def _window(self, width: int, height: int) -> list[Content]:
        if self._campaign is None or height < 2 or (foot := self._foot()) is None:
            return []
        content = (self._campaign.snapshot(), self.heights, language(), width)
        if content != self._rows_of:
            self._rows, self._rows_of, self._painted = {}, content, (None, [])
        if self._painted[0] != self._view(height):
            rows = self._visible(foot, width, height - 1)
            if legend := height > 3 and any(row.doubtful for _place, row in rows):
                rows = self._visible(foot, width, height - 2)
            corrected = bool(corrections_text(self._campaign.survey().settings))
            self._in_view, lines = rows, self._drawn(rows, width, corrected=corrected)
            lines += [styled(page.doubt_legend(), WARN)] * legend
            self._painted = (self._view(height), lines)
        return self._painted[1]

    def _view(self, height: int) -> object:
        return (height, self.cursor, self.cell, self._bottom, self._follows_cursor)

    def _drawn(
        self, rows: Sequence[tuple[Place, Row]], width: int, *, corrected: bool
    ) -> list[Content]:
        headers, wide = page.headers(), width >= _WIDE
        shown = {"sights": wide, "correction": corrected and wide}
        widths = {
            column: max(
                len(header),
                _LEAST_WIDTH.get(column, 0),
                *(len(row.texts.get(column, "")) for _place, row in rows),
            )
            for column, header in headers.items()
            if shown.get(column, True)
        }
        gap = "  " if sum(widths.values()) + 2 * len(widths) <= width else " "

        def line(texts: dict[str, str], picked: str = "") -> tuple[str, int]:
            """And where the picked column ends."""
            text, end = "", 0
            for column, size in widths.items():
                pad = str.ljust if column in ("mark", "status") else str.rjust
                text += pad(texts.get(column, ""), size)
                end = len(text) if column == picked else end
                text += gap
            return text.replace("\n", " ").rstrip().ljust(end), end

        lines = [styled(" " + line(headers)[0], "underline")]
        for at, (place, row) in enumerate(rows):
            here = place == self.cursor
            picked = next((c for c, cell in row.cells.items() if here and cell == self.cell), "")
            text, end = (row.texts["note"], 0) if "note" in row.texts else line(row.texts, picked)
            style = STRONG if row.kind == "heading" else _TONES[row.tone]
            if here and self.cell is None:
                style = f"{INVERSE} strike" if row.tone == "struck" else INVERSE
            is_first = not at or rows[at - 1][0] != place
            points = picked or (here and is_first and self.cell is None)
            drawn = styled(("▶" if points else " ") + text, style)
            lines.append(
                drawn.stylize(INVERSE, end - widths[picked] + 1, end + 1) if end else drawn
            )
        return lines


def _wrapped(rows: Sequence[Row], width: int) -> list[Row]:
    """A long note takes several rows."""
    wrapped = []
    for row in rows:
        if row.kind == "note":
            texts = textwrap.wrap(printable(row.texts["note"]), max(width - 8, 20))
            wrapped += [Row("note", {"note": _NOTE_INDENT + text}) for text in texts]
        else:
            wrapped.append(row)
    return wrapped
