"""A north-up map of marks and lines, drawn in Braille dots."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from textual.content import Content

from fieldkit.core.text import printable
from fieldkit.tui.widgets.painted import naming, styled

_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))


class MapPoint(NamedTuple):
    x: float
    """Eastward, in the same unit as ``y``; :func:`planar` gives both."""
    y: float
    symbol: str = "•"
    label: str = ""
    style: str = ""
    name: str = ""
    """What a click on it hands to the screen, where that is not the label."""


class MapLine(NamedTuple):
    start: tuple[float, float]
    end: tuple[float, float]
    style: str = ""
    symbol: str = ""
    """Put at its middle, so that meaning does not rest on colour alone."""


def planar(places: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    """Latitudes and longitudes as east and north at one scale, also across the date line."""
    if not places:
        return {}
    origin = next(iter(places.values()))[1]
    shrink = math.cos(math.radians(sum(place[0] for place in places.values()) / len(places)))
    return {
        name: (((longitude - origin + 180) % 360 - 180) * shrink, latitude)
        for name, (latitude, longitude) in places.items()
    }


def char_map(
    points: Sequence[MapPoint], lines: Sequence[MapLine], width: int, height: int
) -> list[Content]:
    """Later lines cover earlier ones. Earlier points get their labels first, where they fit."""
    if not points or width < 4 or height < 2:
        return []
    canvas = _Canvas(points, width, height)
    for line in lines:
        canvas.line(line)
    for line in lines:
        if line.symbol:
            middle = [(a + b) / 2 for a, b in zip(line.start, line.end, strict=True)]
            canvas.put(canvas.cell(*middle), line.symbol, line.style)
    for point in reversed(points):
        canvas.put(
            canvas.cell(point.x, point.y), point.symbol, point.style, point.name or point.label
        )
    for point in points:
        canvas.label(point)
    return [Content.assemble(*(canvas.at(c, row) for c in range(width))) for row in range(height)]


class _Canvas:
    def __init__(self, points: Sequence[MapPoint], width: int, height: int) -> None:
        self._width, self._height = width, height
        xs, ys = [point.x for point in points], [point.y for point in points]
        self._middle = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
        spans = ((max(xs) - min(xs)) / (2 * width - 4), (max(ys) - min(ys)) / (4 * height - 2))
        self._per_dot = max(spans) or 1.0
        self._dots: dict[tuple[int, int], tuple[int, str]] = {}
        self._text: dict[tuple[int, int], Content] = {}

    def _dot(self, x: float, y: float) -> tuple[float, float]:
        return (
            self._width + (x - self._middle[0]) / self._per_dot,
            2 * self._height - (y - self._middle[1]) / self._per_dot,
        )

    def cell(self, x: float, y: float) -> tuple[int, int]:
        across, down = self._dot(x, y)
        return int(across) // 2, int(down) // 4

    def line(self, line: MapLine) -> None:
        (x0, y0), (x1, y1) = self._dot(*line.start), self._dot(*line.end)
        steps = min(int(max(abs(x1 - x0), abs(y1 - y0))) + 1, 2000)
        for step in range(steps + 1):
            x, y = int(x0 + (x1 - x0) * step / steps), int(y0 + (y1 - y0) * step / steps)
            dots, style = self._dots.get((x // 2, y // 4), (0, ""))
            self._dots[x // 2, y // 4] = (dots | _DOTS[y % 4][x % 2], line.style or style)

    def put(self, cell: tuple[int, int], text: str, style: str, name: str = "") -> None:
        for offset, character in enumerate(text):
            shown = styled(character, style)
            self._text[cell[0] + offset, cell[1]] = naming(shown, name) if name else shown

    def label(self, point: MapPoint) -> None:
        text = printable(point.label)
        column, row = self.cell(point.x, point.y)
        for start, spare in ((column + 1, 1), (column - len(text), -1)):
            cells = range(start + min(spare, 0), start + len(text) + max(spare, 0))
            fits = start >= 0 and start + len(text) <= self._width
            if fits and not any((cell, row) in self._text for cell in cells):
                self.put((start, row), text, point.style, point.name or point.label)
                return

    def at(self, column: int, row: int) -> Content | str | tuple[str, str]:
        if text := self._text.get((column, row)):
            return text
        dots, style = self._dots.get((column, row), (0, ""))
        character = chr(0x2800 + dots) if dots else " "
        return (character, style) if style else character
