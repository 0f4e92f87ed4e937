"""The live map: the rover, the marks around it and the edge of the model's area."""

from collections.abc import Mapping, Sequence
from heapq import nsmallest

from textual.content import Content

from fieldkit.core.earth import Place, offset_m
from fieldkit.core.i18n import _
from fieldkit.core.places import Spot
from fieldkit.core.text import fixed
from fieldkit.geoid.model import HeightModel
from fieldkit.gnss.stakeout import Target
from fieldkit.tui.themes import GOOD, INVERSE, WARN
from fieldkit.tui.widgets.char_map import MapLine, MapPoint, char_map
from fieldkit.tui.widgets.painted import styled

WHOLE = 0.0
SPANS_M = (WHOLE, 300.0, 30.0)
"""From the top of the map to its foot, with the rover in the middle."""
_MOST_MARKS = 200
_LEAST_SPAN_M = 10.0

Plane = tuple[float, float]


class LiveMap:
    def __init__(
        self, places: Mapping[str, Place], known: set[str], model: HeightModel | None
    ) -> None:
        outline = zip(*model.area.outline(), strict=True) if model else ()
        edge = [Spot(float(north), float(east)) for north, east in outline][::4]
        self._origin = next(iter([*edge, *places.values()]), None)
        self._marks = {name: self._plane(place) for name, place in places.items()}
        self._edge = [self._plane(place) for place in edge]
        self._known = known

    def lines(
        self, rover: Place | None, target: Target | None, span_m: float, width: int, height: int
    ) -> list[Content]:
        """The map, north up, and a line that says what is on it."""
        rows = height - 1
        here = [MapPoint(*self._plane(rover), "✚", "", INVERSE)] if rover else []
        aims = []
        if target and target.place:
            aims.append(MapPoint(*self._plane(target.place), "◎", target.name, WARN))
        shown = [*((p.x, p.y) for p in (*here, *aims)), *self._marks.values(), *self._edge]
        if not shown or rows < 3:
            return []
        if span_m and here:
            middle = (here[0].x, here[0].y)
        else:
            middle, span_m = _around(shown, width / (2 * rows))
        half = (span_m * width / (4 * rows), span_m / 2)

        def reach(point: Plane) -> float:
            return max(abs(point[axis] - middle[axis]) / half[axis] for axis in (0, 1))

        near = nsmallest(_MOST_MARKS, self._marks.items(), key=lambda mark: reach(mark[1]))
        marks = [
            MapPoint(*at, "▲", name, GOOD) if name in self._known else MapPoint(*at, "•", name)
            for name, at in near
            if not (aims and name == aims[0].label)
        ]
        points = [p for p in (*here, *aims, *marks) if reach((p.x, p.y)) <= 1.001]
        # Two blank corners hold the scale, which the map otherwise takes from what is on it.
        points += [MapPoint(middle[0] + s * half[0], middle[1] + s * half[1], " ") for s in (-1, 1)]
        sides = zip(self._edge, [*self._edge[1:], *self._edge[:1]], strict=True)
        edge = [MapLine(*side) for side in sides]
        legend = _("✚ you  ▲ known height  • point  ⠒⠒ the model's area  ↔ {metres} m")
        return [
            *char_map(points, edge, width, rows),
            styled(legend.format(metres=fixed(2 * half[0], 0))),
        ]

    def _plane(self, place: Place) -> Plane:
        self._origin = self._origin or place
        return offset_m(self._origin, place)


def _around(points: Sequence[Plane], aspect: float) -> tuple[Plane, float]:
    """The middle, and the span from top to foot that holds them all."""
    xs, ys = zip(*points, strict=True)
    span_m = max(max(ys) - min(ys), (max(xs) - min(xs)) / aspect, _LEAST_SPAN_M)
    return ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2), span_m
