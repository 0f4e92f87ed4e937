"""PNEZD, as controllers and CAD import points: name, northing, easting, height, description."""

from collections.abc import Iterable
from pathlib import Path

from fieldkit.core.files import write_text
from fieldkit.formats.csv_out import csv_text

Point = tuple[str, float, float, float, str]


def write_pnezd(path: Path, points: Iterable[Point]) -> None:
    """No header and no byte order mark, which those programs would take for part of a name."""
    rows = [(*point[:4], " ".join(point[4].replace(",", " ").split())) for point in points]
    write_text(path, csv_text((), rows))
