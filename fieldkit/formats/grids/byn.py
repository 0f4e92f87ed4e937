"""Natural Resources Canada's BYN: limits in whole seconds, then integers by rows from the north."""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fieldkit.core.files import read_bytes
from fieldkit.formats.grids.errors import damaged, unsupported
from fieldkit.formats.grids.values import voided
from fieldkit.geoid.grid import Grid

STEPS_S = range(2, 2**15)
"""The steps that can be written. With 1″, GDAL counts one row and one column too many."""
_FACTOR = 10_000.0
ROUNDING_M = 0.5 / _FACTOR

_LAYOUT = "4i4hd2h4x6h28x"
_HEADER_BYTES = 80
_VOID_M = 9999
_SHORT_VOID = 32767
_GEOID_HEIGHTS = 1


class _Header(NamedTuple):
    south_s: int
    north_s: int
    west_s: int
    east_s: int
    latitude_step_s: int
    longitude_step_s: int
    is_global: int = 0
    quantity: int = _GEOID_HEIGHTS
    factor: float = _FACTOR
    value_bytes: int = 4
    vertical_datum: int = 0
    content: int = 0
    """Other than 0, the file holds errors or velocities."""
    subtype: int = 0
    frame: int = 0
    ellipsoid: int = 0
    little_endian: int = 1
    """Of the values, whatever the header's own order."""
    scaled_limits: int = 0


def recognises(head: bytes) -> bool:
    return _header(head) is not None


def _header(data: bytes) -> _Header | None:
    """The format has no signature, so the header must make sense."""
    for order in "<>" if len(data) >= _HEADER_BYTES else "":
        header = _Header(*struct.unpack_from(order + _LAYOUT, data))
        steps_s = (header.latitude_step_s, header.longitude_step_s)
        known = header.value_bytes in (2, 4) and header.little_endian in (0, 1)
        if known and header.south_s < header.north_s and min(steps_s) > 0 and header.factor >= 1:
            return header
    return None


def read(path: Path) -> Grid:
    data = read_bytes(path)
    if (header := _header(data)) is None:
        raise damaged(path)
    if header.quantity not in (0, _GEOID_HEIGHTS) or header.content or header.scaled_limits:
        stated = f"BYN: type {header.quantity}, data {header.content}, scale {header.scaled_limits}"
        raise unsupported(path, stated)
    rows = round((header.north_s - header.south_s) / header.latitude_step_s) + 1
    columns = round((header.east_s - header.west_s) / header.longitude_step_s) + 1
    if min(rows, columns) < 2 or len(data) != _HEADER_BYTES + rows * columns * header.value_bytes:
        raise damaged(path)
    kind = f"{'<' if header.little_endian else '>'}i{header.value_bytes}"
    stored = np.frombuffer(data, kind, offset=_HEADER_BYTES).reshape(rows, columns)[::-1]
    values = voided(stored / header.factor)
    if header.value_bytes == 2:
        values[stored == _SHORT_VOID] = np.nan
    return Grid(
        south=header.south_s / 3600,
        west=header.west_s / 3600,
        latitude_step=header.latitude_step_s / 3600,
        longitude_step=header.longitude_step_s / 3600,
        values=values,
    )


def write(path: Path, grid: Grid) -> None:
    """The nodes must lie at whole seconds, as ``geoid.resampling.on_whole_seconds`` puts them."""
    west = (grid.west + 180) % 360 - 180
    seconds = 3600 * np.array([grid.south, west, grid.latitude_step, grid.longitude_step])
    if abs(seconds - seconds.round()).max() > 1e-4:
        raise ValueError("the nodes of a BYN grid lie at whole seconds")
    south_s, west_s, latitude_step_s, longitude_step_s = map(round, seconds.tolist())
    rows, columns = grid.values.shape
    header = _Header(
        south_s=south_s,
        north_s=south_s + (rows - 1) * latitude_step_s,
        west_s=west_s,
        east_s=west_s + (columns - 1) * longitude_step_s,
        latitude_step_s=latitude_step_s,
        longitude_step_s=longitude_step_s,
    )
    values = np.nan_to_num(grid.values[::-1].astype(float), nan=_VOID_M) * _FACTOR
    path.write_bytes(struct.pack("<" + _LAYOUT, *header) + values.round().astype("<i4").tobytes())
