"""The text format of the International Service for the Geoid, versions 1.0 to 2.0."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _
from fieldkit.core.text import parse_angle, parse_number
from fieldkit.formats.grids.errors import damaged, unsupported
from fieldkit.formats.grids.values import numbers_in
from fieldkit.formats.text import decode_text
from fieldkit.geoid.grid import Grid

_ENTRY = re.compile(r"(?m)^([^:=\n]{1,40})[:=](.*)$")
_READABLE = {
    "data format": ("grid",),
    "data ordering": ("n-to-s, w-to-e",),
    "coord type": ("geodetic",),
    "coord units": ("deg", "dms"),
    "data units": ("meters", "metres", "m"),
    "units": ("meters", "metres", "m"),
}


@dataclass(frozen=True, slots=True)
class _Header:
    path: Path
    entries: dict[str, str]

    def text(self, key: str) -> str:
        if key not in self.entries:
            raise FieldkitError(
                _("The grid's header lacks this entry"),
                file=self.path,
                value=key,
                remedy=_("Copy it again from its source."),
            )
        return self.entries[key]

    def axis(self, name: str, count: int) -> tuple[float, float]:
        """The first node and the step.

        Files give either the outermost nodes or the edges of their cells, and round the step.
        """
        low, high = (parse_angle(self.text(f"{name} {end}")) for end in ("min", "max"))
        span = high - low if high > low or name == "lat" else high - low + 360
        stated = self.text(f"delta {name}")
        by_nodes, by_edges = span / (count - 1), span / count
        readings = [(low, by_nodes), (low + by_edges / 2, by_edges)]
        step = parse_angle(stated)
        decimals = len(stated.partition(".")[2]) if "°" not in stated else 9
        slack = max(0.51 * 10.0 ** -max(decimals, 3), 0.05 * by_edges / count)
        fitting = [reading for reading in readings if abs(reading[1] - step) <= slack]
        if len(fitting) == 2:
            fitting = [reading for reading in fitting if _is_round(reading[1], step, count)]
        if len(fitting) != 1:
            raise FieldkitError(
                _("The grid's limits, step and size do not say where its nodes are"),
                file=self.path,
                value=f"delta {name} = {stated}",
                remedy=_("Correct the header, with all the digits of the step."),
            )
        return fitting[0]


def read(path: Path) -> Grid:
    before, end, after = decode_text(path, read_bytes(path)).partition("end_of_head")
    if not end:
        raise damaged(path)
    entries = _ENTRY.findall(before.partition("begin_of_head")[2])
    header = _Header(path, {" ".join(k.lower().split()): v.strip() for k, v in entries})
    for key, readable in _READABLE.items():
        if header.entries.get(key, "---").lower() not in (*readable, "---"):
            raise unsupported(path, f"{key}: {header.entries[key]}")
    try:
        rows, columns = (int(parse_number(header.text(key))) for key in ("nrows", "ncols"))
        values = numbers_in(after.partition("\n")[2], before.count("\n") + 2)
        if min(rows, columns) < 2 or values.size != rows * columns:
            raise damaged(path)
        south, latitude_step = header.axis("lat", rows)
        west, longitude_step = header.axis("lon", columns)
        if (void := header.entries.get("nodata", "---")) != "---":
            values[values == parse_number(void)] = np.nan
    except FieldkitError as error:
        raise error.at(path) from None
    return Grid(south, west, latitude_step, longitude_step, values.reshape(rows, columns)[::-1])


def _is_round(step: float, stated: float, count: int) -> bool:
    """Whether a step is the stated one exactly, or else a whole number of seconds."""
    seconds = step * 3600
    near = 0.05 * seconds / count
    return abs(seconds - round(seconds)) < near or abs(step - stated) < 1e-9 * step
