"""GeographicLib's geoid files: a 16-bit PGM image of the globe, from 90°N and 0°E."""

import re
from pathlib import Path

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _
from fieldkit.formats.grids.errors import damaged
from fieldkit.geoid.grid import Grid

_HEADER = re.compile(rb"P5\s+((?:#[^\n]*\n)*)\s*(\d{1,7})\s+(\d{1,7})\s+65535\s")


def read(path: Path) -> Grid:
    data = read_bytes(path)
    header = _HEADER.match(data[:65536])
    if header is None:
        raise damaged(path)
    offset_m, scale_m = (_stated(path, header[1], key) for key in ("Offset", "Scale"))
    columns, rows = int(header[2]), int(header[3])
    if min(rows, columns) < 2 or len(data) != header.end() + 2 * rows * columns:
        raise damaged(path)
    values = np.frombuffer(data, ">u2", offset=header.end()).astype(np.float32)
    values *= scale_m
    values += offset_m
    return Grid(-90.0, 0.0, 180 / (rows - 1), 360 / columns, values.reshape(rows, columns)[::-1])


def _stated(path: Path, comments: bytes, key: str) -> float:
    number = re.search(rb"(?m)^# *%b +([-+]?\d{1,4}(\.\d*)?(e-\d+)?)\s*$" % key.encode(), comments)
    if number is None:
        raise FieldkitError(
            _("The grid's header lacks this entry"),
            file=path,
            value=key,
            remedy=_("Copy it again from its source."),
        )
    return float(number[1])
