"""Trimble's geoid grid file. Trimble does not publish it, so what is unusual is refused.

A little-endian header of 146 bytes, the rows, and in version 1 the least and greatest value.
"""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fieldkit.core.files import read_bytes
from fieldkit.core.text import folded
from fieldkit.formats.grids.errors import damaged, unsupported
from fieldkit.formats.grids.values import voided
from fieldkit.geoid.grid import Grid

_MAGIC = b"TNL GRID FILE\0"
_LAYOUT = struct.Struct("<H14s32s6d2i4dH6B2x")
_RANGE = struct.Struct("<2d")
_VOID_M = 9999.0

_SCALED, _HAS_VOIDS, _NOT_GEOGRAPHIC, _ON_WGS84 = 0x02, 0x04, 0x60, 0x80
_UNSTATED, _METRES = 0, 4
_BILINEAR = 2
_INTEGERS, _FLOATS = 4, 8
_ASCENDING, _DESCENDING = 1, 2


class _Header(NamedTuple):
    version: int
    magic: bytes
    name: bytes
    south: float
    north: float
    west: float
    east: float
    latitude_step: float
    longitude_step: float
    rows: int
    columns: int
    north_pole: float = 0.0
    south_pole: float = 0.0
    void: float = 0.0
    scale: float = 0.0
    window: int = 2
    flags: int = _ON_WGS84
    unit: int = _UNSTATED
    interpolation: int = _BILINEAR
    storage: int = _FLOATS
    latitude_order: int = _DESCENDING
    longitude_order: int = _ASCENDING


def recognises(head: bytes) -> bool:
    return head[2:].startswith(_MAGIC)


def read(path: Path) -> Grid:
    data = read_bytes(path)
    header = _checked_header(path, data)
    kind = "<f4" if header.storage == _FLOATS else "<i4"
    stored = np.frombuffer(data, kind, header.rows * header.columns, _LAYOUT.size)
    values = stored / header.scale if header.flags & _SCALED else stored.astype(np.float32)
    if header.flags & _HAS_VOIDS or header.void:
        values[(stored == header.void) | (values == header.void)] = np.nan
    rows = voided(values).reshape(header.rows, header.columns)
    steps = header.latitude_step, header.longitude_step
    from_north = header.latitude_order == _DESCENDING
    return Grid(header.south, header.west, *steps, rows[::-1] if from_north else rows)


def _checked_header(path: Path, data: bytes) -> _Header:
    if len(data) < _LAYOUT.size:
        raise damaged(path)
    header = _Header(*_LAYOUT.unpack_from(data))
    if (
        header.version > 1
        or header.flags & _NOT_GEOGRAPHIC
        or header.unit not in (_UNSTATED, _METRES)
        or header.storage not in ((_FLOATS, _INTEGERS) if header.flags & _SCALED else (_FLOATS,))
        or header.latitude_order not in (_ASCENDING, _DESCENDING)
        or header.longitude_order != _ASCENDING
    ):
        raise unsupported(path, f"GGF {header.version}: {data[136 : _LAYOUT.size].hex(' ')}")
    size = _LAYOUT.size + 4 * header.rows * header.columns + header.version * _RANGE.size
    north = header.south + (header.rows - 1) * header.latitude_step
    east = header.west + (header.columns - 1) * header.longitude_step
    fits = abs(north - header.north) < 1e-4 and abs((east - header.east + 180) % 360 - 180) < 1e-4
    if len(data) != size or min(header.rows, header.columns) < 2 or not fits:
        raise damaged(path)
    return header


def write(path: Path, grid: Grid, name: str) -> None:
    values = grid.values[::-1].astype("<f4")
    rows, columns = values.shape
    west, has_voids = grid.west % 360, bool(np.isnan(values).any())
    plain_name = name if name.isascii() else folded(name)
    header = _Header(
        version=1,
        magic=_MAGIC,
        name=plain_name.encode("ascii", "replace")[:31],
        south=grid.south,
        north=grid.south + (rows - 1) * grid.latitude_step,
        west=west,
        east=west + (columns - 1) * grid.longitude_step,
        latitude_step=grid.latitude_step,
        longitude_step=grid.longitude_step,
        rows=rows,
        columns=columns,
        void=_VOID_M * has_voids,
        flags=_ON_WGS84 | _HAS_VOIDS * has_voids,
    )
    extremes = _RANGE.pack(np.nanmin(values), np.nanmax(values))
    values[np.isnan(values)] = _VOID_M
    path.write_bytes(_LAYOUT.pack(*header) + values.tobytes() + extremes)
