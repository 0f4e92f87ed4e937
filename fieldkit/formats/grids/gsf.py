"""Carlson's geoid separation file: a number on each line.

They are south, west, north, east, the columns and the rows, then the values by rows from the
south-west. The two counts are of intervals, as both public readers that were found take them.
"""

from pathlib import Path

import numpy as np

from fieldkit.formats.grids.errors import damaged
from fieldkit.formats.grids.values import (
    file_numbers,
    grid_text,
    head_lines,
    leading_numbers,
    voided,
)
from fieldkit.geoid.grid import Grid

VOID_M = 9999.0
"""The format has no known mark for a void. This one leaves no plausible height."""
_HEADER = 6


def recognises(head: bytes) -> bool:
    lines = [leading_numbers(line) for line in head_lines(head)[:_HEADER]]
    if [len(line) for line in lines] != [1] * _HEADER:
        return False
    (south,), _west, (north,), _east, (columns,), (rows,) = lines
    return south < north and columns.is_integer() and rows.is_integer() and min(rows, columns) > 0


def read(path: Path) -> Grid:
    numbers = file_numbers(path, grid_text(path))
    if numbers.size < _HEADER:
        raise damaged(path)
    south, west, north, east, across, up = numbers[:_HEADER].tolist()
    values = voided(numbers[_HEADER:])
    extra = values.size != across * up  # A file that counts nodes is read too.
    rows, columns = up + extra, across + extra
    if min(rows, columns) < 2 or values.size != rows * columns:
        raise damaged(path)
    width = east - west + 360 * (east <= west)
    steps = (north - south) / (rows - 1), width / (columns - 1)
    return Grid(south, west, *steps, values.reshape(int(rows), int(columns)))


def write(path: Path, grid: Grid) -> None:
    up, across = (count - 1 for count in grid.values.shape)
    west = grid.west % 360
    north, east = grid.south + up * grid.latitude_step, west + across * grid.longitude_step
    with path.open("w", encoding="ascii", newline="\r\n") as stream:
        stream.writelines(f"{angle:.10f}\n" for angle in (grid.south, west, north, east))
        stream.write(f"{across}\n{up}\n")
        for row in np.nan_to_num(grid.values, nan=VOID_M):
            stream.writelines(f"{value:.5f}\n" for value in row.tolist())
