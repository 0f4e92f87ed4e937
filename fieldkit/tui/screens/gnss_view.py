"""How the GNSS screen's parts share its rows."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from textual.content import Content

from fieldkit.gnss.corrections import Corrections
from fieldkit.gnss.fix import Fix
from fieldkit.gnss.occupation import Occupation
from fieldkit.gnss.receiver import Receiver
from fieldkit.heights.checks import Check
from fieldkit.heights.periods import Period
from fieldkit.heights.verdict import PointHeight, Standard
from fieldkit.tui.screens import gnss_panel as panel
from fieldkit.tui.screens.gnss_corrections import is_flowing, status_line
from fieldkit.tui.screens.gnss_map import WHOLE, LiveMap
from fieldkit.tui.screens.gnss_stakeout import Stakeout
from fieldkit.tui.themes import BAD, WARN
from fieldkit.tui.widgets.painted import styled
from fieldkit.workflows.gnss.targets import Grid

_ROWS_FOR_A_MAP = 12

Size = Literal["large", "small", "none"]
"""Of the type for the height or the way. Beside the map there is room for none."""


class Live(NamedTuple):
    fix: Fix
    point: PointHeight
    period: Period
    check: Check | None


@dataclass(frozen=True, slots=True)
class View:
    receiver: Receiver | None
    corrections: Corrections | None
    fix: Fix | None
    live: Live | None
    standard: Standard | None
    grid: Grid | None
    occupation: Occupation | None
    stakeout: Stakeout | None
    map: LiveMap | None
    map_span_m: float | None
    """None while the map is not asked for."""

    def lines(self, width: int, height: int) -> list[Content]:
        """In large type where that fits, and with the map wherever there is room for one."""
        mapping = self.map_span_m is not None
        sizes: tuple[Size, ...] = ("none",) if mapping else ("large", "small")
        for size in sizes:
            lines = self._text(width, size)
            spare = height - sum(math.ceil(line.cell_length / max(width, 1)) or 1 for line in lines)
            if spare >= 0:
                break
        if self.map and (mapping or (self.fix and spare >= _ROWS_FOR_A_MAP)):
            target = self.stakeout.target if self.stakeout else None
            lines += self.map.lines(self.fix, target, self.map_span_m or WHOLE, width, spare)
        return lines

    def _text(self, width: int, size: Size) -> list[Content]:
        live, lines, large = self.live, self._links(), size == "large"
        point = live.point if live else None
        staking = None if self.occupation else self.stakeout
        if self.fix and size != "none":
            lines.append(panel.fix_line(self.fix))
        if self.fix and self.grid:
            lines.append(panel.grid_line(self.grid, self.fix))
        if size != "none" and not (staking and live):
            lines += panel.big_height(point, width, large=large)
        if live:
            lines.append(panel.verdict_line(live.point))
            if size != "none":
                lines += [] if staking else [panel.chain_line(live.fix, live.point)]
                lines += self._base(live)
        else:
            lines.append(styled(panel.why_no_height(self.receiver), WARN))
        if self.occupation:
            lines += panel.occupation_lines(self.occupation, width)
        elif staking:
            shown = staking.lines(point, width, large=large)
            lines += shown[:1] if size == "none" else shown
        return lines

    def _links(self) -> list[Content]:
        link = panel.link_line(self.receiver, has_fix=bool(self.fix))
        if self.corrections is None:
            return [link]
        status = status_line(self.corrections)
        return [link + Content("  ") + status] if is_flowing(self.corrections) else [link, status]

    def _base(self, live: Live) -> list[Content]:
        lines = []
        if live.period.shift:
            lines.append(styled(panel.shift_text(live.period.shift), WARN))
        if live.check:
            failed = live.check.outcome == "failed"
            lines.append(styled(panel.check_text(live.check), BAD if failed else ""))
        if self.standard and not self.occupation:
            step = panel.next_step(self.standard, live.period, live.point)
            lines += [step] if step else []
        return lines
