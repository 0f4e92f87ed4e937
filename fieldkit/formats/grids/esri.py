"""ESRI's ASCII raster: lines of a keyword and a number, then rows from the north."""

from itertools import takewhile
from pathlib import Path

import numpy as np

from fieldkit.formats.grids.errors import damaged
from fieldkit.formats.grids.values import file_numbers, grid_text, head_lines
from fieldkit.geoid.grid import Grid


def recognises(head: bytes) -> bool:
    return "".join(head_lines(head)[:1]).lower().split()[:1] in (["ncols"], ["nrows"])


def read(path: Path) -> Grid:
    """In the file's own coordinates. A corner is the outer one of its cell."""
    lines = grid_text(path).lower().replace(",", ".").split("\n")
    top = [*takewhile(lambda line: not line.strip() or _is_keyword(line.split()[0]), lines)]
    values = file_numbers(path, "\n".join(lines[len(top) :]), len(top) + 1)
    try:
        header = {key: float(value) for key, value in filter(None, map(str.split, top))}
        steps = [header.get("cellsize") or header[key] for key in ("dy", "dx")]
        south, west = (
            header[f"{axis}llcenter"]
            if f"{axis}llcenter" in header
            else header[f"{axis}llcorner"] + step / 2
            for axis, step in zip("yx", steps, strict=True)
        )
        shape = int(header["nrows"]), int(header["ncols"])
        if min(shape) < 2:
            raise damaged(path)
        nodes = np.where(values == header.get("nodata_value"), np.nan, values).reshape(shape)
    except (KeyError, ValueError, OverflowError) as error:
        raise damaged(path) from error
    return Grid(south, west, steps[0], steps[1], nodes[::-1])


def _is_keyword(word: str) -> bool:
    return word[0].isalpha() and word != "nan"
