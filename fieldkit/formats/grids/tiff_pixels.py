"""The first band of a TIFF image as numbers.

tifffile undoes the floating-point predictor and LZW only with a large optional package.
Deflate, which PROJ's grids use, is therefore decoded here, and the rest is left to Pillow.
"""

import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tifffile import COMPRESSION, PLANARCONFIG, PREDICTOR, TiffPage

from fieldkit.core.files import MAX_FILE_BYTES, too_large
from fieldkit.formats.grids.errors import damaged, unsupported

_DEFLATE = (COMPRESSION.ADOBE_DEFLATE, COMPRESSION.DEFLATE)
_BY_PILLOW = (COMPRESSION.LZW, COMPRESSION.PACKBITS, COMPRESSION.ZSTD, COMPRESSION.LZMA)


def first_band(path: Path, page: TiffPage) -> NDArray[Any]:
    """[row, column] in the file's own number type."""
    dtype = page.dtype
    if dtype is None or dtype.kind not in "iuf" or page.bitspersample != 8 * dtype.itemsize:
        raise unsupported(path, f"{page.bitspersample} bit")
    samples = page.samplesperpixel if page.planarconfig == PLANARCONFIG.CONTIG else 1
    shape = (page.imagelength, page.imagewidth)
    block = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, shape[1])
    largest = max(shape[0] * shape[1], block[0] * block[1] * samples)
    if largest * max(dtype.itemsize, 4) > MAX_FILE_BYTES:
        raise too_large(path)
    if page.compression in _BY_PILLOW and page.samplesperpixel == 1 and dtype.itemsize <= 4:
        return _by_pillow(path).astype(dtype)
    if page.compression not in (COMPRESSION.NONE, *_DEFLATE):
        raise unsupported(path, getattr(page.compression, "name", page.compression))

    stored = dtype.newbyteorder("<" if page.parent.byteorder == "<" else ">")
    across = -(-shape[1] // block[1])
    count = across * -(-shape[0] // block[0])
    if min(len(page.dataoffsets), len(page.databytecounts)) < count:
        raise damaged(path)
    pixels = np.empty(shape, dtype)
    for index in range(count):
        top, left = index // across * block[0], index % across * block[1]
        target = pixels[top : top + block[0], left : left + block[1]]
        if page.databytecounts[index] == 0:  # GDAL leaves out blocks that are wholly void.
            target[:] = page.nodata
            continue
        data = _block_bytes(page, index, block[0] * block[1] * samples * dtype.itemsize)
        values = _unpredicted(data, (len(target), block[1], samples), stored, page.predictor)
        target[:] = values[:, : target.shape[1], 0]
    return pixels


def _block_bytes(page: TiffPage, index: int, most: int) -> bytes:
    handle = page.parent.filehandle
    handle.seek(page.dataoffsets[index])
    data = handle.read(min(page.databytecounts[index], handle.size))
    if page.compression not in _DEFLATE:
        return data
    inflater = zlib.decompressobj()
    data = inflater.decompress(data, most + 1)
    if not inflater.eof:  # Only the end of the stream proves its checksum.
        raise ValueError("unfinished deflate stream")
    return data


def _unpredicted(
    data: bytes, shape: tuple[int, int, int], stored: np.dtype[Any], predictor: int
) -> NDArray[Any]:
    """[row, column, sample], after Adobe's TIFF Technical Note 3."""
    rows, columns, samples = shape
    count = rows * columns * samples
    if predictor == PREDICTOR.FLOATINGPOINT:
        steps = np.frombuffer(data, np.uint8, count * stored.itemsize).reshape(rows, -1, samples)
        planes = steps.cumsum(axis=1, dtype=np.uint8).reshape(rows, stored.itemsize, -1)
        return planes.mT.copy().view(stored.newbyteorder(">")).reshape(shape)
    values = np.frombuffer(data, stored, count).reshape(shape)
    if predictor == PREDICTOR.HORIZONTAL:
        native, unsigned = stored.newbyteorder("="), np.dtype(f"u{stored.itemsize}")
        return values.astype(native).view(unsigned).cumsum(axis=1, dtype=unsigned).view(native)
    if predictor != PREDICTOR.NONE:
        raise ValueError(f"predictor {predictor}")
    return values


def _by_pillow(path: Path) -> NDArray[Any]:
    from PIL.TiffImagePlugin import TiffImageFile

    with path.open("rb") as stream, warnings.catch_warnings(action="error", category=UserWarning):
        if stream.read(2) != b"II":  # Pillow swaps some big-endian values twice.
            raise unsupported(path, "big-endian LZW")
        stream.seek(0)
        return np.asarray(TiffImageFile(stream))
