"""Windows on long text and long tables, which draw only the lines in view."""

from collections.abc import Sequence

from textual.content import Content

from fieldkit.core.layout import block_lines, finding_lines, table_lines
from fieldkit.core.results import Block, Finding, Result, Table
from fieldkit.tui.keys import Key
from fieldkit.tui.themes import INVERSE, STRONG, WARN
from fieldkit.tui.widgets.painted import Painted, pressing, styled

_SIDEWAYS = {"left": -20, "right": 20}
_PAGE_ARROWS = (("↑", "pageup"), ("↓", "pagedown"))
_WHEEL_LINES = 3


def _step(key: Key, page: int) -> int | None:
    steps = {"up": -1, "down": 1, "pageup": -page, "pagedown": page, "home": -(10**9), "end": 10**9}
    return steps.get(key.name)


def _with_position(lines: list[Content], shown: int, total: int, width: int) -> list[Content]:
    """Mark the last line with how far down the window is, between arrows that turn the page."""
    up, down = (pressing(styled(f" {a} ", INVERSE), key) for a, key in _PAGE_ARROWS)
    label = Content.assemble(" ", up, styled(f" {shown}/{total} ", STRONG), down)
    last = lines[-1].truncate(max(width - label.cell_length, 0), pad=True)
    return [*lines[:-1], last + label]


class Pager(Painted):
    """Findings, paragraphs and tables, scrolled with the arrows."""

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(self._window, id=id)
        self._blocks: Sequence[Block] = ()
        self._findings: Sequence[Finding] = ()
        self._lines: tuple[int, list[tuple[str, str]]] = (0, [])
        self._top = self._left = 0

    def show(
        self, blocks: Sequence[Block], findings: Sequence[Finding] = (), *, rewind: bool = True
    ) -> None:
        self._blocks, self._findings, self._lines = blocks, findings, (0, [])
        if rewind:
            self._top = self._left = 0

    def show_result(self, result: Result) -> None:
        self.show(result.view(), result.findings)

    def take_key(self, key: Key) -> bool:
        if key.name in _SIDEWAYS:
            self._left = max(0, self._left + _SIDEWAYS[key.name])
        elif (step := _step(key, max(self.size.height - 2, 1))) is not None:
            self._top = max(0, self._top + step)
        else:
            return False
        return True

    def take_wheel(self, step: int) -> None:
        self._top = max(0, self._top + step * _WHEEL_LINES)

    def _window(self, width: int, height: int) -> list[Content]:
        if self._lines[0] != width:
            lines = [(line, WARN) for line in finding_lines(self._findings, width)]
            lines += [("", "")] * bool(lines)
            self._lines = (width, lines + [(line, "") for line in block_lines(self._blocks, width)])
        lines = self._lines[1]
        rows = height if len(lines) <= height else max(height - 1, 1)
        self._top = min(self._top, max(len(lines) - rows, 0))
        shown = [styled(text[self._left :], style) for text, style in lines[self._top :][:rows]]
        if len(lines) <= rows:
            return shown
        return _with_position([*shown, Content()], self._top + rows, len(lines), width)


class Picker(Painted):
    """A table with a cursor on one row. A click moves the cursor, and another is Enter."""

    def __init__(self, *, id: str | None = None, one_click: bool = False) -> None:
        super().__init__(self._window, id=id)
        self._one_click = one_click
        self._in_view = 0
        self.row = 0
        self._head: list[str] = []
        self._rows: list[str] = []
        self._styles: Sequence[str] = ()
        self._top = self._left = 0

    def show(self, table: Table, styles: Sequence[str] = ()) -> None:
        """Show a table, with a style for each row if given. The cursor stays where it is."""
        header, _rule, *self._rows = table_lines(table)
        self._head = [line for line in (table.title, header) if line]
        self._styles = styles
        self.row = max(min(self.row, len(self._rows) - 1), 0)

    def take_key(self, key: Key) -> bool:
        if key.name in _SIDEWAYS:
            self._left = max(0, self._left + _SIDEWAYS[key.name])
        elif (step := _step(key, max(self.size.height - 2, 1))) is not None:
            self.row = max(min(self.row + step, len(self._rows) - 1), 0)
        else:
            return False
        return True

    def take_click(self, x: int, y: int) -> Key | None:
        if not 0 <= (place := y - len(self._head)) < self._in_view:
            return None
        before, self.row = self.row, self._top + place
        return Key("enter") if self._one_click or self.row == before else None

    def take_wheel(self, step: int) -> None:
        self.take_key(Key("down" if step > 0 else "up"))

    def _window(self, width: int, height: int) -> list[Content]:
        lines = [styled("  " + line[self._left :], STRONG) for line in self._head]
        room = height - len(lines)
        rows = max(room if len(self._rows) <= room else room - 1, 1)
        self._top = max(min(self._top, self.row, len(self._rows) - rows), self.row - rows + 1, 0)
        self._in_view = min(rows, len(self._rows) - self._top)
        for row, text in enumerate(self._rows[self._top :][:rows], self._top):
            if row == self.row:
                lines.append(styled("▶ " + text[self._left :], INVERSE))
            else:
                style = self._styles[row] if self._styles else ""
                lines.append(styled("  " + text[self._left :], style))
        if len(self._rows) <= rows:
            return lines
        return _with_position([*lines, Content()], self.row + 1, len(self._rows), width)
