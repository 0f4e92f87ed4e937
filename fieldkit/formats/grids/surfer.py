"""Golden Software Surfer's three grids: text, version 6 and version 7. Rows run from the south."""

import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.files import read_bytes
from fieldkit.formats.grids.errors import damaged, unsupported
from fieldkit.formats.grids.values import file_numbers, grid_text, head_lines, voided
from fieldkit.geoid.grid import Grid

_VERSION_6 = struct.Struct("<4x2h6d")
_SECTION = struct.Struct("<4sI")
_VERSION_7 = struct.Struct("<2i8d")
_TEXT_HEADER = 8


def recognises(head: bytes) -> bool:
    return head.startswith((b"DSBB", b"DSRB")) or "".join(head_lines(head)[:1]).strip() == "DSAA"


def read(path: Path, geoid: bool = True) -> Grid:
    data = read_bytes(path)
    try:
        if data.startswith(b"DSRB"):
            return _version_7(path, data, geoid)
        if data.startswith(b"DSBB"):
            values = np.frombuffer(data, "<f4", offset=_VERSION_6.size)
            return _between_limits(path, _VERSION_6.unpack_from(data), values, geoid)
        numbers = file_numbers(path, grid_text(path).replace("DSAA", "", 1))
        return _between_limits(
            path, tuple(numbers[:_TEXT_HEADER].tolist()), numbers[_TEXT_HEADER:], geoid
        )
    except (struct.error, ValueError, KeyError) as error:
        raise damaged(path) from error


def _between_limits(
    path: Path, header: tuple[float, ...], values: NDArray[np.floating], geoid: bool
) -> Grid:
    columns, rows, west, east, south, north, _lowest, _highest = header
    if min(rows, columns) < 2 or values.size != rows * columns:
        raise damaged(path)
    steps = (north - south) / (rows - 1), (east - west) / (columns - 1)
    return Grid(south, west, *steps, voided(values, geoid).reshape(int(rows), int(columns)))


def _version_7(path: Path, data: bytes, geoid: bool) -> Grid:
    """Tagged sections, of which the first ``DATA`` holds the nodes and a later one any faults."""
    sections: dict[bytes, memoryview] = {}
    at = 0
    while b"DATA" not in sections:
        tag, size = _SECTION.unpack_from(data, at)
        at += _SECTION.size + size
        sections[tag] = memoryview(data)[at - size : at]
    header = _VERSION_7.unpack(sections[b"GRID"])
    rows, columns, west, south, longitude_step, latitude_step, _low, _high, rotation, void = header
    if rotation:
        raise unsupported(path, f"Surfer: {rotation:g}°")
    values = np.frombuffer(sections[b"DATA"], "<f8")
    if min(rows, columns) < 2 or values.size != rows * columns:
        raise damaged(path)
    nodes = voided(np.where(values == void, np.nan, values), geoid).reshape(rows, columns)
    return Grid(south, west, latitude_step, longitude_step, nodes)
