"""A node on each line: two coordinates and the geoid height, in any order of lines.

Agencies write longitude first or latitude first. A header decides, then a coordinate past 90°,
then which reading agrees with EGM2008. Failing those it is x, y, but only where the other
reading would cover none of the same ground, so that a wrong choice gives no height at all.
"""

import re
from pathlib import Path

import numpy as np

from fieldkit.core.arrays import Floats, Indices, wrapped
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import folded
from fieldkit.formats.grids.errors import damaged
from fieldkit.formats.grids.values import (
    file_numbers,
    grid_text,
    head_lines,
    leading_numbers,
    voided,
)
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.reference import EGM2008

_MOST_HEADER_LINES = 40
_OFF_NODE = 0.05
"""The part of a step by which rounding may move a coordinate."""
_SPARSEST = 0.1
_NEAR_EGM2008_M = 3.0
"""Vertical datums lie within about two metres of the global geoid."""
_AXES = re.compile(r"(?<![a-z])(?:(lat(?:itude?)?|phi|y)|long?(?:itude?)?|lambda|x)(?![a-z])")


def recognises(head: bytes) -> bool:
    return _first_row(head_lines(head)) is not None


def read(path: Path, geoid: bool = True) -> Grid:
    lines = grid_text(path).split("\n")
    if (start := _first_row(lines)) is None:
        raise damaged(path)
    body = _spaced("\n".join(lines[start:]), lines[start])
    for number, line in enumerate(body.split("\n"), start + 1):
        if len(line.split()) not in (0, 3):
            raise damaged(path, lines[number - 1].strip()).at(path, number)
    first, second, values = file_numbers(path, body, start + 1).reshape(-1, 3).T
    if not np.isfinite(first + second).all():
        raise damaged(path)
    heights = voided(values, geoid).astype(float)
    swapped = _is_latitude_first(
        path, lines[:start], first, second, heights if geoid else heights[:0]
    )
    latitudes, longitudes = (first, second) if swapped else (second, first)
    if np.ptp(longitudes % 360) + 90 < np.ptp(longitudes):  # Across the date line.
        longitudes = longitudes % 360
    elif np.ptp(wrapped(longitudes)) + 90 < np.ptp(longitudes) < 360:  # Across Greenwich.
        longitudes = wrapped(longitudes)
    south, latitude_step, rows = _axis(path, latitudes)
    west, longitude_step, columns = _axis(path, longitudes)
    shape = (int(rows.max()) + 1, int(columns.max()) + 1)
    if heights.size < _SPARSEST * shape[0] * shape[1]:
        raise _scattered(path)
    nodes = np.full(shape, np.nan)
    nodes[rows, columns] = heights
    if not np.array_equal(nodes[rows, columns], heights, equal_nan=True):
        raise _scattered(path)
    return Grid(south, west, latitude_step, longitude_step, nodes)


def _spaced(text: str, row: str) -> str:
    """With spaces between the numbers and decimal points, given one of its rows."""
    commas_separate = ";" not in row and (len(row.split()) == 1 or "." in row)
    return text.replace(",", " " if commas_separate else ".").replace(";", " ")


def _first_row(lines: list[str]) -> int | None:
    for at, line in enumerate(lines[:_MOST_HEADER_LINES]):
        if numbers := leading_numbers(_spaced(line, line)):
            return at if len(numbers) == 3 else None
    return None


def _is_latitude_first(
    path: Path, header: list[str], first: Floats, second: Floats, heights: Floats
) -> bool:
    for line in reversed(header):
        named = list(_AXES.finditer(folded(line)))
        if len(named) == 2 and bool(named[0][1]) != bool(named[1][1]) and len(named[0][0]) > 1:
            return bool(named[0][1])
    if max(abs(first).max(), abs(second).max()) > 90:
        return bool(abs(first).max() <= 90)
    valued = np.flatnonzero(np.isfinite(heights))
    if (some := valued[valued.size // 4 :: valued.size // 2 + 1]).size:
        agrees = [
            abs(EGM2008.heights_m(north[some], east[some]) - heights[some]).max() < _NEAR_EGM2008_M
            for north, east in ((first, second), (second, first))
        ]
        if agrees[0] != agrees[1]:
            return bool(agrees[0])
    if first.max() < second.min() or second.max() < first.min():
        return False
    raise FieldkitError(
        _("The grid's first column may be the latitude or the longitude"),
        file=path,
        remedy=_("Add a first line that names them, such as: lon lat N"),
    )


def _axis(path: Path, coordinates: Floats) -> tuple[float, float, Indices]:
    """The first node, the step and each coordinate's node, from a line through the rounded ones."""
    distinct, which = np.unique(coordinates, return_inverse=True)
    gaps = np.diff(distinct)
    if not gaps.size or not np.ptp(distinct) / np.median(gaps) < coordinates.size / _SPARSEST:
        raise _scattered(path)
    usual = np.sort(gaps)[(gaps.size - 1) // 2]
    nodes = np.concatenate([[0], np.cumsum(np.round(gaps / usual))])
    step = float(np.cov(nodes, distinct)[0, 1] / np.var(nodes, ddof=1))
    origin = float(np.mean(distinct - step * nodes))
    if not abs(origin + step * nodes - distinct).max() <= _OFF_NODE * step:
        raise _scattered(path)
    return origin, step, nodes.astype(np.intp)[which]


def _scattered(path: Path) -> FieldkitError:
    return FieldkitError(
        _("These points are not the nodes of a regular grid, each given once"),
        file=path,
        remedy=_("Give the geoid's grid. Marks with both heights go to fieldkit fit."),
    )
