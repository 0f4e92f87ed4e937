"""The network's map, with its faults marked by symbol as well as colour."""

from typing import TYPE_CHECKING

from textual.content import Content

from fieldkit.core.i18n import N_, _
from fieldkit.tui.keys import Key
from fieldkit.tui.themes import BAD, STRONG, WARN
from fieldkit.tui.widgets.char_map import MapLine, MapPoint, char_map, planar
from fieldkit.tui.widgets.painted import Painted, styled

if TYPE_CHECKING:
    from fieldkit.workflows.network.overview import NetworkOverview

STATES = {
    "sound": ("", "", ""),
    "excluded": ("/", N_("excluded"), "dim"),
    "unchecked": ("?", N_("unchecked"), ""),
    "failed": ("!", N_("failed check"), WARN),
    "suspect": ("✗", N_("suspect"), BAD),
}
"""Symbol, word and style, in the order they are drawn."""
_PAN = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}
_OF_BENCHMARKS = ("control_conflict", "benchmark_not_held")
_MOST_ZOOM = 256


class NetworkMap(Painted):
    """Zoomed with + and -, and moved with the arrows."""

    def __init__(self) -> None:
        super().__init__(self._draw, classes="fill")
        self._points: list[MapPoint] = []
        self._lines: list[MapLine] = []
        self._geographic = False
        self._zoom = 1
        self._centre = (0.5, 0.5)
        self._drawn: tuple[object, list[Content]] = (None, [])

    def show(self, overview: "NetworkOverview") -> None:
        places = planar(overview.places) if overview.geographic else overview.places
        control = (
            {b.name for b in overview.result.prepared.tested.benchmarks}
            if overview.result
            else set()
        )
        doubted = {name for f in overview.findings if f.kind in _OF_BENCHMARKS for name in f.items}
        self._points = [
            MapPoint(*places[name], "▲", name, BAD if name in doubted else STRONG)
            for name in places
            if name in control
        ]
        self._points += [
            MapPoint(*at, "•", name) for name, at in places.items() if name not in control
        ]
        self._lines = [
            MapLine(places[section.start], places[section.end], style, symbol)
            for state, (symbol, _word, style) in STATES.items()
            for section in overview.sections
            if overview.states[section.id] == state and section.start in places
        ]
        self._geographic, self._drawn = overview.geographic, (None, [])

    def take_key(self, key: Key) -> bool:
        if key.name in ("+", "-"):
            self._zoom = min(
                max(self._zoom * 2 if key.name == "+" else self._zoom // 2, 1), _MOST_ZOOM
            )
        elif key.name not in _PAN:
            return False
        reach = 0.5 / self._zoom
        across, up = (
            min(max(at + step * reach / 2, reach), 1 - reach)
            for at, step in zip(self._centre, _PAN.get(key.name, (0, 0)), strict=True)
        )
        self._centre = across, up
        return True

    def take_wheel(self, step: int) -> None:
        self.take_key(Key("-" if step > 0 else "+"))

    def take_click(self, x: int, y: int) -> Key | None:
        """Towards an edge, it moves the map that way."""
        across, down = x / self.size.width - 0.5, y / self.size.height - 0.5
        if abs(across) > abs(down):
            return Key("right" if across > 0 else "left")
        return Key("down" if down > 0 else "up")

    def _draw(self, width: int, height: int) -> list[Content]:
        if not self._points:
            return [styled(_("There is no map: too many marks have no position."))]
        if self._drawn[0] != (state := (width, height, self._zoom, self._centre)):
            drawn = char_map(*self._in_view(width, height - 1), width, height - 1)
            self._drawn = state, [*drawn, self._legend()]
        return self._drawn[1]

    def _in_view(self, width: int, height: int) -> tuple[list[MapPoint], list[MapLine]]:
        """Two blank points at the window's corners set the scale."""
        if self._zoom == 1:
            return self._points, self._lines
        xs, ys = [point.x for point in self._points], [point.y for point in self._points]
        x = min(xs) + self._centre[0] * (max(xs) - min(xs))
        y = min(ys) + self._centre[1] * (max(ys) - min(ys))
        shape = width / max(2 * height, 1)  # A cell is twice as tall as it is wide.
        up = max(max(ys) - min(ys), (max(xs) - min(xs)) / shape) / 2 / self._zoom
        west, east, south, north = x - up * shape, x + up * shape, y - up, y + up
        points = [p for p in self._points if west <= p.x <= east and south <= p.y <= north]
        lines = [
            line
            for line in self._lines
            if min(line.start[0], line.end[0]) <= east
            and max(line.start[0], line.end[0]) >= west
            and min(line.start[1], line.end[1]) <= north
            and max(line.start[1], line.end[1]) >= south
        ]
        return [*points, MapPoint(west, south, ""), MapPoint(east, north, "")], lines

    def _legend(self) -> Content:
        shown = {line.symbol for line in self._lines}
        keys = [styled(_("North up") if self._geographic else _("Diagram"), STRONG)]
        keys.append(styled(f"▲ {_('benchmark')}"))
        keys += [
            styled(f"{s} {_(word)}", style)
            for s, word, style in STATES.values()
            if s and s in shown
        ]
        return Content("  ").join(keys)
