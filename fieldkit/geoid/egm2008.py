"""EGM2008 geoid heights anywhere on Earth, from cached tiles of the full series.

A tile covers one degree by one, with nodes every 2.5′ and a margin for interpolation.
"""

import contextlib
import math
import os
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.arrays import Floats, broadcast, check_on_earth
from fieldkit.core.home import cache_dir
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.geoid.coefficients import SHA256
from fieldkit.geoid.grid import SERIES_MARGIN, Grid
from fieldkit.geoid.harmonics import row_spectra

NAME = "EGM2008"

Corner = tuple[int, int]
"""A tile's south-west corner: latitude from -90 to 89, longitude from 0 to 359."""

_NODES_PER_DEGREE = 24
_OFFSETS = np.arange(-SERIES_MARGIN, _NODES_PER_DEGREE + SERIES_MARGIN + 1)
_BANDS_AT_ONCE = 5
_MOST_IN_MEMORY = 2048

_in_memory: dict[Path, Grid] = {}
"""Recent tiles by their file, so that a cache which cannot be written costs one synthesis."""


def geoid_height(latitude: ArrayLike, longitude: ArrayLike, progress: Progress = silent) -> Floats:
    """N in metres above WGS84, so that h = H + N. Numbers in give an array of one out.

    ``progress`` hears only of synthesis, which an area needs once.
    """
    latitudes, longitudes = broadcast(latitude, longitude)
    check_on_earth(latitudes, longitudes)
    shape, latitudes, longitudes = latitudes.shape, latitudes.ravel(), longitudes.ravel()
    keys = np.minimum(np.floor(latitudes), 89) * 360 + np.floor(longitudes) % 360
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    corners = [divmod(int(key), 360) for key in distinct]
    points = dict(zip(corners, np.split(order, starts)[1:], strict=True))
    heights_m = np.empty(keys.size)
    for corner, tile in _tiles(corners, progress):
        inside = points[corner]
        heights_m[inside] = tile.sample(latitudes[inside], longitudes[inside])
    return heights_m.reshape(shape)


def patch(
    south: float, north: float, west: float, east: float, progress: Progress = silent
) -> Grid:
    """A grid that gives the same heights as :func:`geoid_height` inside a box."""
    rows, row_tiles, row_places = _patch_axis(south, north, 89)
    columns, column_tiles, column_places = _patch_axis(west, east, math.ceil(east))
    values = np.empty((rows.size, columns.size))
    corners = {(int(r), int(c) % 360) for r in set(row_tiles) for c in set(column_tiles)}
    for (latitude, longitude), tile in _tiles(corners, progress):
        here_rows, here_columns = row_tiles == latitude, column_tiles % 360 == longitude
        values[np.ix_(here_rows, here_columns)] = tile.values[
            np.ix_(row_places[here_rows], column_places[here_columns])
        ]
    step = 1 / _NODES_PER_DEGREE
    return Grid(int(rows[0]) * step, int(columns[0]) * step, step, step, values, "series")


def _patch_axis(low: float, high: float, last_tile: int) -> tuple[np.ndarray, ...]:
    """The nodes of a patch along one axis, the tile each is taken from, and its place there."""
    first, last = math.floor(low * _NODES_PER_DEGREE), math.ceil(high * _NODES_PER_DEGREE)
    nodes = np.arange(first - SERIES_MARGIN, last + SERIES_MARGIN + 1)
    tiles = np.minimum(nodes.clip(first, max(first, last - 1)) // _NODES_PER_DEGREE, last_tile)
    return nodes, tiles, nodes - tiles * _NODES_PER_DEGREE + SERIES_MARGIN


def _tiles(corners: Iterable[Corner], progress: Progress) -> Iterator[tuple[Corner, Grid]]:
    """Each tile, in any order. Bands are made with their neighbours and mirror images."""
    folder = cache_dir() / f"egm2008-{SHA256[:8]}"
    missing: dict[int, list[Corner]] = defaultdict(list)
    for corner in corners:
        path = _tile_path(folder, corner)
        if tile := _in_memory.get(path) or _read_tile(path, corner):
            yield corner, tile
        else:
            missing[int(abs(corner[0] + 0.5)) // _BANDS_AT_ONCE].append(corner)
    for done, batch in enumerate(missing.values()):
        progress(_("Computing EGM2008"), done / len(missing))
        for corner, data in _synthesise(batch):
            path = _tile_path(folder, corner)
            _write_tile(path, data)
            yield corner, _remembered(path, corner, data)


def _synthesise(corners: list[Corner]) -> Iterator[tuple[Corner, bytes]]:
    bands = np.unique([latitude for latitude, _longitude in corners])
    rows = np.unique(np.add.outer(bands * _NODES_PER_DEGREE, _OFFSETS))
    spectra = row_spectra("geoid", rows / _NODES_PER_DEGREE)
    spectra[:, 1:] /= 2
    circles = np.fft.irfft(spectra, 360 * _NODES_PER_DEGREE, norm="forward").astype("<f4")
    for latitude, longitude in corners:
        first = np.searchsorted(rows, latitude * _NODES_PER_DEGREE - SERIES_MARGIN)
        band = circles[first : first + _OFFSETS.size]
        nodes = band.take(longitude * _NODES_PER_DEGREE + _OFFSETS, axis=1, mode="wrap")
        yield (latitude, longitude), nodes.tobytes()


def _tile_path(folder: Path, corner: Corner) -> Path:
    return folder / f"{corner[0]:+03d}{corner[1]:+04d}.tile"


def _checksum(path: Path, data: bytes) -> bytes:
    """Covers the name too, so that a tile copied over another is not believed."""
    return zlib.crc32(path.name.encode() + data).to_bytes(4)


def _read_tile(path: Path, corner: Corner) -> Grid | None:
    size = 4 * _OFFSETS.size**2
    with contextlib.suppress(OSError), path.open("rb") as stream:
        data = stream.read(size)
        if len(data) == size and stream.read(5) == _checksum(path, data):
            return _remembered(path, corner, data)
    return None


def _write_tile(path: Path, data: bytes) -> None:
    """Best effort and unflushed: a tile that is missing or torn is made again."""
    scratch = path.with_suffix(f".{os.urandom(4).hex()}")
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            scratch.write_bytes(data + _checksum(path, data))
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def _remembered(path: Path, corner: Corner, data: bytes) -> Grid:
    if len(_in_memory) >= _MOST_IN_MEMORY:
        _in_memory.clear()
    step = 1 / _NODES_PER_DEGREE
    south, west = (degrees - SERIES_MARGIN * step for degrees in corner)
    values = np.frombuffer(data, "<f4").reshape(_OFFSETS.size, -1)
    tile = _in_memory[path] = Grid(south, west, step, step, values, "series")
    return tile
