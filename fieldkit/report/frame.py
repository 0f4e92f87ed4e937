"""The frame of a map: its projection onto the page, graticule, scale bar and north arrow."""

import math
from collections.abc import Iterator

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from fieldkit.core.arrays import Floats
from fieldkit.core.earth import metres_per_degree
from fieldkit.core.i18n import _
from fieldkit.core.text import fixed
from fieldkit.report.contours import round_step
from fieldkit.report.markup import path_data, tag

WIDTH = 720.0
MARGIN = 18.0
"""The room around the neat line, for the graticule's labels."""

_PADDING_SHARE = 0.065
"""Of the greatest height: what a large map needs to clear its scale bar and north arrow."""
_HEIGHTS = (300.0, 640.0)
_SMALLEST_SPAN_M = 60.0
_GRATICULE_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 18000, 36000)


class Frame:
    """Fits plane coordinates, x to the right and y up, into a page area of fixed width."""

    def __init__(self, x: Floats, y: Floats, smallest_span: float, tallest: float) -> None:
        self.centre = (float(x.min() + x.max()) / 2, float(y.min() + y.max()) / 2)
        span_x, span_y = (max(float(np.ptp(axis)), smallest_span) for axis in (x, y))
        border = 2 * (MARGIN + _PADDING_SHARE * tallest)
        self.scale = min((WIDTH - border) / span_x, (tallest - border) / span_y)
        self.height = max(_HEIGHTS[0], span_y * self.scale + border)

    def place(self, x: Floats, y: Floats) -> Floats:
        """Page coordinates, a row for each point."""
        across = WIDTH / 2 + (x - self.centre[0]) * self.scale
        return np.column_stack([across, self.height / 2 - (y - self.centre[1]) * self.scale])

    def neat_line(self) -> Markup:
        width, height = WIDTH - 2 * MARGIN, self.height - 2 * MARGIN
        return tag("rect", class_="neat", x=MARGIN, y=MARGIN, width=width, height=height)


class MapFrame(Frame):
    """An equirectangular map, true to scale at its middle latitude on the WGS84 ellipsoid."""

    def __init__(self, latitudes: Floats, longitudes: Floats, tallest: float = _HEIGHTS[1]) -> None:
        east_m, self._north_m = metres_per_degree(float(latitudes.min() + latitudes.max()) / 2)
        self._east_m = max(east_m, self._north_m / 1000)
        radians = np.radians(longitudes)
        self._meridian = math.degrees(math.atan2(np.sin(radians).sum(), np.cos(radians).sum()))
        super().__init__(*self._metres(latitudes, longitudes), _SMALLEST_SPAN_M, tallest)

    def project(self, latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
        return self.place(*self._metres(latitudes, longitudes))

    def _metres(self, latitudes: ArrayLike, longitudes: ArrayLike) -> tuple[Floats, Floats]:
        east = (np.asarray(longitudes, float) - self._meridian + 180) % 360 - 180
        return east * self._east_m, np.asarray(latitudes, float) * self._north_m

    def graticule(self) -> Iterator[Markup]:
        latitude = self.centre[1] / self._north_m
        longitude = self._meridian + self.centre[0] / self._east_m
        half_height = (self.height / 2 - MARGIN - 20) / self.scale / self._north_m
        half_width = (WIDTH / 2 - MARGIN - 20) / self.scale / self._east_m
        for degrees in _ticks(latitude, half_height, self.height / 130):
            y = self.project([degrees], [longitude])[0, 1]
            yield tag("path", class_="graticule", d=path_data([(MARGIN, y), (WIDTH - MARGIN, y)]))
            turned = f"translate({MARGIN - 5} {y:.1f}) rotate(-90)"
            yield tag("text", _tick_label(degrees, "NS"), class_="tick", transform=turned)
        for degrees in _ticks(longitude, half_width, WIDTH / 130):
            x, bottom = self.project([latitude], [degrees])[0, 0], self.height - MARGIN
            yield tag("path", class_="graticule", d=path_data([(x, MARGIN), (x, bottom)]))
            label = _tick_label((degrees + 180) % 360 - 180, "EW")
            yield tag("text", label, class_="tick", x=x, y=bottom + 13)

    def scale_bar(self) -> Iterator[Markup]:
        return scale_bar(MARGIN + 14, self.height - MARGIN - 14, self.scale, 70)

    def north_arrow(self) -> Iterator[Markup]:
        x, y = WIDTH - MARGIN - 20, MARGIN + 20
        yield tag("path", d=f"M{x},{y} l6,22 -6,-6 -6,6z")
        yield tag("text", "N", class_="tick", x=x, y=y - 4)


def scale_bar(x: float, y: float, scale: float, shortest: float) -> Iterator[Markup]:
    """A bar of a round length on the ground. ``scale`` is in page units to the metre."""
    length_m = round_step(max(shortest / scale, 1))
    length = length_m * scale
    yield tag("rect", class_="bar", x=x, y=y, width=length, height=4)
    yield tag("rect", x=x, y=y, width=length / 2, height=4)
    label = f"{fixed(length_m, 0)} m" if length_m < 1000 else f"{fixed(length_m / 1e3, 0)} km"
    yield tag("text", "0", class_="tick", x=x, y=y - 4)
    yield tag("text", label, class_="tick", x=x + length, y=y - 4)


def _ticks(middle: float, half_span: float, most: float) -> list[float]:
    wanted = 2 * half_span * 3600 / most
    step = next((s for s in _GRATICULE_SECONDS if s >= wanted), 30 * 3600) / 3600
    first, last = math.ceil((middle - half_span) / step), math.floor((middle + half_span) / step)
    return [n * step for n in range(first, last + 1)]


def _tick_label(degrees: float, hemispheres: str) -> str:
    return sexagesimal(degrees, hemispheres, 0).replace("00″", "").replace("°00′ ", "° ")


def sexagesimal(degrees: float, hemispheres: str, places: int) -> str:
    """An angle with the letter of its hemisphere, from ``NS`` or ``EW``.

    >>> sexagesimal(-33.51, "NS", 1)
    '33°30′36.0″ S'
    """
    minutes, seconds = divmod(round(abs(degrees) * 3600, places), 60)
    letter = hemispheres[degrees < 0]
    second_text = fixed(seconds, places).zfill(3 + places if places else 2)
    pattern = _("{angle} W") if letter == "W" else f"{{angle}} {letter}"
    return pattern.format(angle=f"{int(minutes // 60)}°{int(minutes % 60):02}′{second_text}″")
