"""A small plan of one mark and the marks that it is tied to."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from fieldkit.core.i18n import _
from fieldkit.report.frame import MapFrame, scale_bar
from fieldkit.report.markup import path_data, tag
from fieldkit.report.symbols import Lettering, MapPoint, point_symbols

_SIZE = np.array([200.0, 150.0])
_PADDING = 26.0
_SHORTEST_M = 1.0


def tie_sketch(mark: MapPoint, others: Sequence[MapPoint]) -> Markup | None:
    """To scale, north up. None unless the mark and one other have positions."""
    points = [point for point in (mark, *others) if point.latitude is not None]
    if mark.latitude is None or len(points) < 2:
        return None
    latitude, longitude = np.array([(p.latitude, p.longitude) for p in points], dtype=float).T
    frame = MapFrame(latitude, longitude)
    plane_m = frame.project(latitude, longitude) / frame.scale
    spans_m = np.maximum(np.ptp(plane_m, axis=0), _SHORTEST_M)
    scale = float(((_SIZE - 2 * _PADDING) / spans_m).min())
    middle_m = (plane_m.min(axis=0) + plane_m.max(axis=0)) / 2
    places = ((plane_m - middle_m) * scale + _SIZE / 2 - (0, 4)).tolist()
    width, height = _SIZE.tolist()
    lettering = Lettering(height, width, margin=1)
    lettering.reserve((0, height - 22, 85, height))
    lettering.reserve((width - 20, 0, width, 16))
    drawing = [
        tag("path", class_="section", d="".join(path_data([places[0], end]) for end in places[1:])),
        tag("circle", class_="ring", cx=places[0][0], cy=places[0][1], r=7.5),
        *(point_symbols(point.style, [place]) for point, place in zip(points, places, strict=True)),
        *lettering.names([(p.name, x, y) for p, (x, y) in zip(points, places, strict=True)][1:]),
        *scale_bar(10, height - 9, scale, 26),
        tag("text", "N↑", class_="tick", x=width - 12, y=13),
        tag("rect", class_="edge", x=0.5, y=0.5, width=width - 1, height=height - 1),
    ]
    label = _("Sketch of {name}").format(name=mark.name)
    return tag(
        "svg", drawing, viewBox=f"0 0 {width:.0f} {height:.0f}", role="img", aria_label=label
    )
