"""Marks and lines as map symbols, and names placed where they cover no other."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from markupsafe import Markup

from fieldkit.core.i18n import N_, _
from fieldkit.report.frame import MARGIN, WIDTH
from fieldkit.report.markup import tag

PointStyle = Literal["control", "flagged", "check", "mark", "unplaced", "station"]
LineStyle = Literal["section", "excluded", "failed", "suspect"]
Box = tuple[float, float, float, float]


@dataclass(frozen=True, slots=True)
class MapPoint:
    name: str
    latitude: float | None
    longitude: float | None
    style: PointStyle = "mark"
    """A ``station`` is a small dot that gets no name."""


@dataclass(frozen=True, slots=True)
class MapLine:
    start: str
    end: str
    style: LineStyle = "section"
    label: str = ""


_CIRCLE = "m-3.2,0a3.2,3.2 0 1,0 6.4,0a3.2,3.2 0 1,0 -6.4,0"
_POINTS: dict[PointStyle, tuple[str, str]] = {
    "control": ("m0,-7l6.5,11h-13z", N_("Benchmark")),
    "flagged": ("m0,-6l6,6 -6,6 -6,-6z", N_("Mark named in a finding")),
    "check": ("m-3.5,-3.5h7v7h-7z", N_("Check mark")),
    "mark": (_CIRCLE, N_("Mark")),
    "unplaced": (_CIRCLE, N_("Mark with no position")),
    "station": ("m-1,-1h2v2h-2z", N_("Station")),
}
_LINES: dict[LineStyle, str] = {
    "section": N_("Section"),
    "excluded": N_("Excluded section"),
    "failed": N_("Section of a loop out of tolerance"),
    "suspect": N_("Suspect section"),
}
POINT_STYLES = tuple(_POINTS)
"""In the order in which they claim room for their names."""
LINE_STYLES = tuple(_LINES)
"""In the order in which they are drawn."""

_CHAR_WIDTH, _TEXT_HEIGHT = 6.2, 10.0
_LONGEST_NAME = 22
_MOST_NAMES_TRIED = 1500


def point_symbols(style: PointStyle, places: Iterable[Sequence[float]]) -> Markup:
    shape = _POINTS[style][0]
    return tag("path", class_=style, d="".join(f"M{x:.1f},{y:.1f}{shape}" for x, y in places))


def legend(points: Iterable[PointStyle], lines: Iterable[LineStyle]) -> list[tuple[Markup, str]]:
    """The meaning of each style in use."""
    used = {*points, *lines}
    keys = [(point_symbols(s, [(12, 8)]), _POINTS[s][1]) for s in _POINTS if s in used]
    keys += [(tag("path", class_=s, d="M1,8H23"), _LINES[s]) for s in _LINES if s in used]
    return [(tag("svg", [symbol], viewBox="0 0 24 16"), _(text)) for symbol, text in keys]


class Lettering:
    """Keeps track of the room that symbols and text already take on a map."""

    def __init__(self, height: float, width: float = WIDTH, margin: float = MARGIN) -> None:
        self._bounds = (margin, margin, width - margin, height - margin)
        self._taken: list[Box] = []

    def reserve(self, box: Box) -> None:
        self._taken.append(box)

    def claim(self, x: float, y: float, text: str) -> bool:
        """Take the room for text centred on a place, if it is free."""
        half_width, half_height = len(text) * _CHAR_WIDTH / 2, _TEXT_HEIGHT / 2
        left, top, right, bottom = x - half_width, y - half_height, x + half_width, y + half_height
        west, north, east, south = self._bounds
        if left < west or top < north or right > east or bottom > south:
            return False
        for ll, t, r, b in self._taken:
            if left < r and ll < right and top < b and t < bottom:
                return False
        self.reserve((left, top, right, bottom))
        return True

    def names(self, named: Sequence[tuple[str, float, float]]) -> Iterator[Markup]:
        """Each name beside its place, the first ones first. One that finds no room is left out."""
        named = named[:_MOST_NAMES_TRIED]
        for _name, x, y in named:
            self.reserve((x - 4, y - 4, x + 4, y + 4))
        for name, x, y in named:
            text = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
            aside = len(text) * _CHAR_WIDTH / 2 + 6
            corners = [(aside, -8), (aside, 9), (-aside, -8), (-aside, 9)]
            for dx, dy in (*corners, (0, -14), (0, 14), (aside + 2, 0), (-aside - 2, 0)):
                if self.claim(x + dx, y + dy, text):
                    yield tag("text", text, class_="name", x=x + dx, y=y + dy + 3.5)
                    break
