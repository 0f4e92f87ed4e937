"""The US National Geodetic Survey's .bin, in either byte order: rows from south to north."""

import struct
from pathlib import Path

import numpy as np

from fieldkit.core.files import read_bytes
from fieldkit.formats.grids.errors import damaged
from fieldkit.formats.grids.values import voided
from fieldkit.geoid.grid import Grid

_LAYOUT = "4d3i"
_HEADER_BYTES = 44
_KIND = slice(40, 44)
_ORDERS = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}
"""The kind is always 1, for single precision. It tells the byte order, and this from GTX."""


def recognises(head: bytes) -> bool:
    if head[_KIND] not in _ORDERS:
        return False
    south, west, *steps = struct.unpack_from(_ORDERS[head[_KIND]] + "4d", head)
    return bool(abs(south) <= 91 and abs(west) <= 361 and all(1e-9 < s <= 180 for s in steps))


def read(path: Path) -> Grid:
    data = read_bytes(path)
    order = _ORDERS[data[_KIND]]
    header = struct.unpack_from(order + _LAYOUT, data)
    south, west, latitude_step, longitude_step, rows, columns, _kind = header
    if min(rows, columns) < 2 or len(data) != _HEADER_BYTES + 4 * rows * columns:
        raise damaged(path)
    values = np.frombuffer(data, order + "f4", offset=_HEADER_BYTES).reshape(rows, columns)
    return Grid(south, west, latitude_step, longitude_step, voided(values))
