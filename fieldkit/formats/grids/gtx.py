"""NOAA's GTX: a big-endian header, then single-precision rows from south to north."""

import struct
from pathlib import Path

import numpy as np

from fieldkit.core.files import read_bytes
from fieldkit.formats.grids.errors import damaged
from fieldkit.geoid.grid import Grid

_HEADER = struct.Struct(">4d2i")
_VOID = np.float32(-88.8888)
_GREATEST = 1000.0
"""PROJ takes larger values for voids too."""


def recognises(head: bytes) -> bool:
    """The format has no signature, so the header must make sense."""
    if len(head) < _HEADER.size:
        return False
    south, west, *steps, rows, columns = _HEADER.unpack_from(head)
    placed = abs(south) <= 91 and abs(west) <= 361 and all(1e-9 < step <= 180 for step in steps)
    return bool(placed and rows > 0 and columns > 0)


def read(path: Path) -> Grid:
    data = read_bytes(path)
    south, west, latitude_step, longitude_step, rows, columns = _HEADER.unpack_from(data)
    if len(data) != _HEADER.size + 4 * rows * columns:
        raise damaged(path)
    values = np.frombuffer(data, ">f4", offset=_HEADER.size).astype(np.float32)
    values[(values == _VOID) | ~(abs(values) <= _GREATEST)] = np.nan
    return Grid(south, west, latitude_step, longitude_step, values.reshape(rows, columns))


def write(path: Path, grid: Grid) -> None:
    layout = (grid.south, grid.west, grid.latitude_step, grid.longitude_step)
    values = grid.values.astype(">f4")
    # South of India the geoid really passes through the value that marks a void.
    values[values == _VOID] = np.nextafter(_VOID, np.float32(0))
    values[np.isnan(values)] = _VOID
    path.write_bytes(_HEADER.pack(*layout, *values.shape) + values.tobytes())
