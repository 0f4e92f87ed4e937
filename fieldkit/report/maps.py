"""Network maps and contour maps, as SVG that stays sharp in print."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from fieldkit.core.arrays import Floats
from fieldkit.core.i18n import _, ngettext
from fieldkit.core.text import fixed
from fieldkit.report import schematic
from fieldkit.report.blocks import Figure
from fieldkit.report.contours import Contours, Field
from fieldkit.report.frame import MARGIN, WIDTH, Frame, MapFrame
from fieldkit.report.markup import path_data, tag
from fieldkit.report.symbols import (
    LINE_STYLES,
    POINT_STYLES,
    Lettering,
    MapLine,
    MapPoint,
    PointStyle,
    legend,
    point_symbols,
)

# Lightness falls steadily, so that the bands keep their order on a black-and-white printer.
_RAMP = np.array([(253, 250, 224), (205, 232, 196), (141, 205, 200), (104, 160, 204)])
_KEY_HEIGHT = 40.0
_CONTOUR_MAP_HEIGHT = 435.0
"""Two fit on a printed page."""
_MOST_LINE_LABELS = 200
_CROWD = 400
"""With more points than this, ordinary marks shrink to dots."""


def network_map(title: str, points: Sequence[MapPoint], lines: Sequence[MapLine]) -> Figure | None:
    """Marks and the lines between them: a map where positions allow, or else a diagram.

    Every end of a line must be among the points. None if there is nothing legible to draw.
    """
    index = {point.name: at for at, point in enumerate(points)}
    joined = schematic.adjacency(len(points), [(index[n.start], index[n.end]) for n in lines])
    degrees = _degrees(points)
    placed = np.isfinite(degrees[:, 0])
    tied = joined.sum(axis=1) > 0
    few_placed = (placed & tied).sum() < max(2, tied.sum() / 4)
    if lines and few_placed and tied.sum() <= schematic.MOST_MARKS:
        kept = np.flatnonzero(tied)
        places = schematic.diagram(joined[kept][:, kept])
        return _diagram(title, [points[at] for at in kept.tolist()], lines, places)
    if not placed.any():
        return None
    frame = MapFrame(*degrees[placed].T)
    places = schematic.among_neighbours(frame.project(*degrees.T), joined)
    _step_aside(places, placed)
    styles: list[PointStyle] = [
        "unplaced" if point.style == "mark" and not known else point.style
        for point, known in zip(points, placed, strict=True)
    ]
    named, lettering = dict(zip(index, places, strict=True)), _lettering(frame)
    drawing = [
        *frame.graticule(),
        *_lines(lines, named),
        *_points(points, styles, places, lettering),
        *_line_labels(lines, named, lettering),
        *_furniture(frame),
    ]
    keys = legend(styles, (line.style for line in lines))
    return Figure(title, _svg(title, frame.height, drawing), _unplaced_note(placed, places), keys)


def contour_map(field: Field, points: Sequence[MapPoint] = (), caption: str = "") -> Figure:
    """Shaded bands and labelled contours, with the points that fall on the map."""
    frame = MapFrame(field.latitudes, field.longitudes, _CONTOUR_MAP_HEIGHT)
    contours = Contours(field)
    colours = _colours(len(contours.levels) - 1)
    drawing = [
        tag("path", class_="band", fill=colour, d="z".join(_paths(frame, contours.band(*limits))))
        for limits, colour in zip(pairwise(contours.levels), colours, strict=True)
    ]
    places = frame.project(*_degrees(points).T)
    within = (places > MARGIN) & (places < (WIDTH - MARGIN, frame.height - MARGIN))
    inside = np.flatnonzero(within.all(axis=1)).tolist()
    shown = [points[at] for at in inside]
    styles = [point.style for point in shown]
    lettering = _lettering(frame)
    marks = list(_points(shown, styles, places[inside], lettering))
    drawing += [
        tag("path", class_="contour", d="".join(_paths(frame, contours.lines(level))))
        for level in contours.levels[1:-1]
    ]
    drawing = _trimmed(drawing, frame, field)
    drawing += [*frame.graticule(), *_contour_labels(frame, contours, lettering), *marks]
    drawing += [*_furniture(frame), *_colour_key(contours, colours, field.unit, frame.height)]
    interval = _("Contour interval: {interval} {unit}.").format(
        interval=fixed(contours.interval, contours.places), unit=field.unit
    )
    svg = _svg(field.title, frame.height + _KEY_HEIGHT, drawing)
    keys = legend(styles, ()) if set(styles) != {"mark"} else []
    return Figure(field.title, svg, f"{caption} {interval}".strip(), keys)


def _diagram(
    title: str, points: Sequence[MapPoint], lines: Sequence[MapLine], plane: Floats
) -> Figure:
    frame = Frame(
        plane[:, 0], plane[:, 1], smallest_span=1, tallest=min(640, 280 + 12 * len(points))
    )
    places = frame.place(*plane.T)
    styles = [point.style for point in points]
    named = {point.name: place for point, place in zip(points, places, strict=True)}
    lettering = Lettering(frame.height)
    drawing = [
        *_lines(lines, named),
        *_points(points, styles, places, lettering),
        *_line_labels(lines, named, lettering),
        frame.neat_line(),
    ]
    caption = _("A diagram, not to scale: too few marks have a position for a map.")
    keys = legend(styles, (line.style for line in lines))
    return Figure(title, _svg(title, frame.height, drawing), caption, keys)


def _degrees(points: Sequence[MapPoint]) -> Floats:
    """Latitude and longitude in rows, NaN where a point has none."""
    return np.array([(p.latitude, p.longitude) for p in points], dtype=float).reshape(-1, 2)


def _step_aside(places: Floats, placed: NDArray[np.bool_]) -> None:
    """Move marks with no position off the neighbour they would otherwise hide."""
    taken = {tuple(place) for place in places[placed].round()}
    for at in np.flatnonzero(~placed):
        if tuple(places[at].round()) in taken:
            places[at] += 14 * np.array([np.cos(2.4 * at), np.sin(2.4 * at)])


def _unplaced_note(placed: NDArray[np.bool_], places: Floats) -> str:
    missing = int(np.isnan(places[:, 0]).sum())
    guessed = int((~placed).sum()) - missing
    among = ngettext(
        "{count} mark has no position and is drawn among its neighbours.",
        "{count} marks have no position and are drawn among their neighbours.",
        guessed,
    )
    absent = ngettext(
        "{count} mark has no position and is not shown.",
        "{count} marks have no position and are not shown.",
        missing,
    )
    return " ".join(text.format(count=n) for text, n in ((among, guessed), (absent, missing)) if n)


def _lines(lines: Sequence[MapLine], places: dict[str, Floats]) -> Iterator[Markup]:
    for style in LINE_STYLES:
        ends = [(places[line.start], places[line.end]) for line in lines if line.style == style]
        if drawn := [path_data(pair) for pair in ends if np.isfinite(pair[0][0])]:
            yield tag("path", class_=style, d="".join(drawn))


def _line_labels(
    lines: Sequence[MapLine], places: dict[str, Floats], lettering: Lettering
) -> Iterator[Markup]:
    """On the line where there is room, else beside it."""
    for line in [line for line in lines if line.label][:_MOST_LINE_LABELS]:
        start, end = places[line.start], places[line.end]
        spots = [start + part * (end - start) for part in (0.5, 0.35, 0.65)]
        spots += [spots[0] + (dx, dy) for dy in (13, -13, 24, -24) for dx in (0, 18, -18)]
        for x, y in spots if np.isfinite(spots[0]).all() else ():
            if lettering.claim(x, y, line.label):
                yield tag("text", line.label, class_="name cited", x=x, y=y + 3.5)
                break


def _points(
    points: Sequence[MapPoint], styles: Sequence[PointStyle], places: Floats, lettering: Lettering
) -> Iterator[Markup]:
    named: list[tuple[str, float, float]] = []
    symbols: list[Markup] = []
    for style in POINT_STYLES:
        members = [
            (point.name, x, y)
            for point, own, (x, y) in zip(points, styles, places.tolist(), strict=True)
            if own == style and np.isfinite(x)
        ]
        crowded = style in ("mark", "unplaced") and len(points) > _CROWD
        if members:
            symbols.append(point_symbols("station" if crowded else style, (m[1:] for m in members)))
        if style != "station" and not crowded:
            named += members
    yield from reversed(symbols)
    yield from lettering.names(named)


def _lettering(frame: MapFrame) -> Lettering:
    lettering = Lettering(frame.height)
    lettering.reserve((0, frame.height - MARGIN - 30, MARGIN + 210, frame.height))
    lettering.reserve((WIDTH - MARGIN - 32, 0, WIDTH, MARGIN + 46))
    return lettering


def _furniture(frame: MapFrame) -> list[Markup]:
    return [frame.neat_line(), *frame.scale_bar(), *frame.north_arrow()]


def _paths(frame: MapFrame, lines: Iterable[Floats]) -> list[str]:
    return [path_data(frame.project(line[:, 1], line[:, 0]).tolist()) for line in lines]


def _trimmed(drawing: list[Markup], frame: MapFrame, field: Field) -> list[Markup]:
    if field.outline is None:
        return drawing
    edge = path_data(frame.project(*field.outline).tolist()) + "z"
    name = f"edge-{zlib.crc32(f'{field.title}{edge}'.encode()):x}"
    return [
        tag("clipPath", [tag("path", d=edge)], id=name),
        tag("g", drawing, clip_path=f"url(#{name})"),
        tag("path", class_="contour", d=edge),
    ]


def _contour_labels(frame: MapFrame, contours: Contours, lettering: Lettering) -> Iterator[Markup]:
    for level in contours.levels[1:-1]:
        lines = contours.lines(level)
        text = fixed(level, contours.places)
        for line in sorted(lines, key=len, reverse=True)[:3]:
            places = frame.project(line[:, 1], line[:, 0])
            if np.ptp(places, axis=0).max() < 45:
                continue
            for x, y in (places[int(len(places) * part)] for part in (0.5, 0.3, 0.7, 0.15, 0.85)):
                if lettering.claim(x, y, text):
                    yield tag("text", text, class_="level", x=x, y=y + 3)
                    break


def _colours(count: int) -> list[str]:
    along = (np.arange(count) + 0.5) / count * (len(_RAMP) - 1)
    channels = [np.interp(along, np.arange(len(_RAMP)), channel) for channel in _RAMP.T]
    return ["#{:02x}{:02x}{:02x}".format(*rgb) for rgb in np.array(channels, dtype=int).T]


def _colour_key(contours: Contours, colours: list[str], unit: str, top: float) -> Iterator[Markup]:
    step = 46.0
    left = (WIDTH - step * len(colours)) / 2
    for at, colour in enumerate(colours):
        x = left + at * step
        yield tag("rect", class_="key", fill=colour, x=x, y=top + 8, width=step, height=10)
    for at, level in enumerate(contours.levels):
        text = fixed(level, contours.places)
        yield tag("text", text, class_="tick", x=left + at * step, y=top + 31)
    yield tag("text", unit, class_="unit", x=WIDTH - left + 8, y=top + 17)


def _svg(title: str, height: float, drawing: list[Markup]) -> Markup:
    return tag(
        "svg", drawing, viewBox=f"0 0 {WIDTH:.0f} {height:.0f}", role="img", aria_label=title
    )
