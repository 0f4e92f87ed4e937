"""GRAVSOFT's text grid: south, north, west, east and two steps, then rows from the north."""

from pathlib import Path

from fieldkit.formats.grids.errors import damaged
from fieldkit.formats.grids.values import (
    file_numbers,
    grid_text,
    head_lines,
    leading_numbers,
    voided,
)
from fieldkit.geoid.grid import Grid

_HEADER = 6


def recognises(head: bytes) -> bool:
    lines = [leading_numbers(line) for line in head_lines(head)[:2]]
    header = [number for line in lines for number in line]
    if len(header) < _HEADER or len(lines[0]) < 4:
        return False
    south, north, west, east, latitude_step, longitude_step = header[:_HEADER]
    return 0 < latitude_step <= north - south and 0 < longitude_step <= abs(east - west)


def read(path: Path, geoid: bool = True) -> Grid:
    numbers = file_numbers(path, grid_text(path))
    if numbers.size < _HEADER:
        raise damaged(path)
    south, north, west, east, latitude_step, longitude_step = numbers[:_HEADER]
    height, width = north - south, east - west + 360 * (east < west)
    # The steps are rounded, so they only count the nodes.
    rows, columns = (height / latitude_step).round() + 1, (width / longitude_step).round() + 1
    if not geoid and 0 < rows * columns < numbers.size:  # Coarser means of the grid may follow it.
        end = _HEADER + int(rows * columns)
        following = " ".join(map(str, numbers[end : end + _HEADER].tolist()))
        if recognises(following.encode()) and south - 1 < numbers[end] < north:
            numbers = numbers[:end]
    if rows * columns != numbers.size - _HEADER or min(rows, columns) < 2:
        raise damaged(path)
    values = voided(numbers[_HEADER:], geoid).reshape(int(rows), int(columns))[::-1]
    steps = float(height / (rows - 1)), float(width / (columns - 1))
    return Grid(float(south), float(west), *steps, values)
