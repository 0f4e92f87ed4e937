"""Synthesis of EGM2008's spherical harmonics, a row of equal latitude at a time.

The sum over degree is the cost, and is shared by a whole row and by its mirror image across
the equator. It leaves a Fourier series in longitude.

=================== =====================================================================
``height_anomaly``  T/γ in metres; with the −0.41 m offset when the band starts at degree 0
``gravity_anomaly`` −∂T/∂r − 2T/r in mGal
``geoid``           the height anomaly on the ellipsoid plus NGA's correction series
=================== =====================================================================

T is the potential less WGS84's normal potential, without its degree-0 term. A ``series``
on EGM2008's GM and radius may stand for T.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.core import earth
from fieldkit.core.arrays import Floats, Indices, broadcast
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.geoid import wgs84
from fieldkit.geoid.coefficients import (
    GM,
    HEIGHT_OFFSET_M,
    MAX_DEGREE,
    RADIUS_M,
    Series,
    load_series,
)

Quantity = Literal["geoid", "height_anomaly", "gravity_anomaly"]
Band = tuple[int, int]
"""The lowest and highest degree, both included."""
Spectra = NDArray[np.complex128]
"""[row, order]: the value at longitude λ is the real part of Σ spectrum·exp(i·order·λ)."""

ALL_DEGREES: Band = (0, MAX_DEGREE)

_SCALE = 1e280
"""Keeps sectoral functions of high order from underflowing (Holmes and Featherstone, 2002)."""
_ROWS_AT_ONCE = 128
_DEGREES_AT_ONCE = 32
_VALUES_AT_ONCE = 4096
"""Orders times rows in one step of the recurrence, sized for the processor's cache."""


def synthesise_rows(
    quantity: Quantity,
    latitudes: ArrayLike,
    longitudes: ArrayLike,
    degrees: Band = ALL_DEGREES,
    progress: Progress = silent,
    series: Series | None = None,
) -> Floats:
    """[latitude, longitude]: the quantity on the ellipsoid, at every crossing of the two."""
    (latitude,), (longitude,) = broadcast(latitudes), broadcast(longitudes)
    angles = np.outer(np.arange(min(degrees[1], MAX_DEGREE) + 1), np.radians(longitude))
    cos, sin = np.cos(angles), np.sin(angles)
    values = np.empty((latitude.size, longitude.size))
    for rows in _batches(latitude, progress):
        spectra = row_spectra(quantity, latitude[rows], 0.0, degrees, series)
        values[rows] = spectra.real.copy() @ cos - spectra.imag.copy() @ sin
    return values


def synthesise_points(
    quantity: Quantity,
    latitude: ArrayLike,
    longitude: ArrayLike,
    height_m: ArrayLike = 0.0,
    degrees: Band = ALL_DEGREES,
    progress: Progress = silent,
    series: Series | None = None,
) -> Floats:
    """The quantity at scattered points and ellipsoidal heights. Each costs as much as a row."""
    latitudes, longitudes, heights_m = broadcast(latitude, longitude, height_m)
    values = np.empty(latitudes.size)
    for rows in _batches(latitudes, progress):
        spectra = row_spectra(quantity, latitudes[rows], heights_m[rows], degrees, series)
        angles = np.outer(np.radians(longitudes[rows]), np.arange(spectra.shape[1]))
        values[rows] = (spectra * np.exp(1j * angles)).real.sum(axis=1)
    return values


def row_spectra(
    quantity: Quantity,
    latitude: Floats,
    height_m: ArrayLike = 0.0,
    degrees: Band = ALL_DEGREES,
    series: Series | None = None,
) -> Spectra:
    """Each row's Fourier series. A latitude past a pole continues down the other side."""
    pairs = np.column_stack(broadcast(abs(latitude), height_m))
    northern, row_of = np.unique(pairs, axis=0, return_inverse=True)
    band = (degrees[0], min(degrees[1], MAX_DEGREE))
    sums = _degree_sums(quantity, northern[:, 0], northern[:, 1], band, series)[
        :, :, row_of.ravel()
    ]
    sums = sums[:, :2] + np.where(latitude < 0, -1, 1) * sums[:, 2:]
    spectra: Spectra = (sums[:, 0] - 1j * sums[:, 1]).T
    if quantity != "gravity_anomaly" and degrees[0] == 0:
        spectra[:, 0] += HEIGHT_OFFSET_M
    return spectra


def _batches(latitude: Floats, progress: Progress) -> Iterator[Indices]:
    order = np.argsort(abs(latitude))
    for start in range(0, order.size, _ROWS_AT_ONCE):
        progress(_("Computing EGM2008"), start / order.size)
        yield order[start : start + _ROWS_AT_ONCE]


def _degree_sums(
    quantity: Quantity, latitude: Floats, height_m: Floats, band: Band, series: Series | None
) -> Floats:
    """[order, part, row]. The parts are cosine and sine for even degree − order, then odd."""
    axial_m, polar_m = wgs84.meridian_position_m(latitude, height_m)
    radius_m = np.hypot(axial_m, polar_m)
    sin, cos, ratio = polar_m / radius_m, axial_m / radius_m, RADIUS_M / radius_m
    if quantity == "gravity_anomaly":
        unit = GM / radius_m**2 * 1e5
    else:
        gravity = wgs84.normal_gravity_ms2(latitude) * (1 - 2 * height_m / earth.SEMIMAJOR_M)
        unit = GM / radius_m / gravity
    sums = np.zeros((band[1] + 1, 4, latitude.size))
    # Past its turning point, order = degree·cos φ, a Legendre function dies away exponentially.
    order_count = min(band[1], int(band[1] * abs(cos).max()) + 100) + 1
    step = min(_VALUES_AT_ONCE // latitude.size + 1, 256)
    for first in range(0, order_count, step):
        orders = range(first, min(first + step, order_count))
        potential, correction = _block_sums(quantity, orders, band, sin, cos, ratio, series)
        attenuation = ratio ** np.array(orders)[:, None, None]
        sums[first : orders.stop] = (potential * attenuation * unit + correction) / _SCALE
    return sums


def _block_sums(
    quantity: Quantity,
    orders: range,
    band: Band,
    sin: Floats,
    cos: Floats,
    ratio: Floats,
    series: Series | None,
) -> tuple[Floats, Floats]:
    """The scaled sums of the potential and of the correction, for a block of orders."""
    length = -(-(band[1] + 1 - orders.start) // _DEGREES_AT_ONCE) * _DEGREES_AT_ONCE
    factors, norms = _recurrence(orders, length)
    degree = np.add.outer(np.array(orders), np.arange(length))
    weights = np.where((band[0] <= degree) & (degree <= band[1]), norms.T, 0)[:, None]
    disturbing = (series.block if series else _disturbing_block)(orders, length) * weights
    if quantity == "gravity_anomaly":
        disturbing *= degree[:, None] - 1
    disturbing = _by_parity(disturbing)
    to_geoid = None
    if quantity == "geoid":
        to_geoid = _by_parity(load_series()[1].block(orders, length) * weights)

    potential, correction = np.zeros((2, len(orders), 4, sin.size))
    work = np.empty((_DEGREES_AT_ONCE, len(orders), sin.size))
    by_order, steps = work.transpose(1, 0, 2), list(work)
    # Started so that the first step, whose factor is zero, yields the sectoral function.
    before, last = -_sectorals(orders, cos), np.zeros(work.shape[1:])
    for start in range(0, length, _DEGREES_AT_ONCE):
        span = slice(start, start + _DEGREES_AT_ONCE)
        np.einsum("km,r->kmr", factors[span], sin, out=work)
        for step in steps:
            step *= last
            step -= before
            before, last = last, step
        before, last = before.copy(), last.copy()
        if to_geoid is not None:
            correction += to_geoid[:, :, span] @ by_order
        work *= ratio ** np.arange(span.start, span.stop)[:, None, None]
        potential += disturbing[:, :, span] @ by_order
    return potential, correction


def _recurrence(orders: range, length: int) -> tuple[Floats, Floats]:
    """Factors f and norms s, [k, order], with k = degree − order.

    The Legendre function is s·Q, where Q[k] = f[k]·sin φ·Q[k−1] − Q[k−2]: the norms take
    one multiplication out of the usual recurrence.
    """
    k = np.arange(1.0, length)[:, None]
    degree = k + np.array(orders)
    usual = np.sqrt((4 * degree**2 - 1) / (k * (2 * degree - k)))
    norms = np.ones((length, len(orders)))
    norms[2:] = usual[1:] / usual[:-1]
    for parity in (0, 1):
        np.cumprod(norms[parity::2], axis=0, out=norms[parity::2])
    factors = np.zeros_like(norms)
    factors[1:] = usual * norms[:-1] / norms[1:]
    return factors, norms


def _sectorals(orders: range, cos: Floats) -> Floats:
    """[order, row]: the scaled functions whose degree equals their order."""
    above = np.arange(1.0, orders.stop)
    norms = np.concatenate(([1.0], np.sqrt(2 * np.cumprod(1 + 0.5 / above))))[orders.start :]
    order = np.array(orders)[:, None]
    exponent = np.log(_SCALE) + order * np.log(np.maximum(abs(cos), 1e-300))
    size = np.where(exponent > -500, np.exp(np.maximum(exponent, -500)), 0)
    sectorals: Floats = norms[:, None] * size * np.where(cos < 0, -1.0, 1.0) ** order
    return sectorals


def _disturbing_block(orders: range, length: int) -> Floats:
    block = load_series()[0].block(orders, length)
    if orders.start == 0:
        block[0, 0, 0] = 0
        for degree in range(2, 21, 2):
            rescale = wgs84.GM / GM * (earth.SEMIMAJOR_M / RADIUS_M) ** degree
            block[0, 0, degree] -= rescale * wgs84.normal_zonal(degree)
    return block


def _by_parity(block: Floats) -> Floats:
    """Terms that are symmetric about the equator apart from those that change sign."""
    parts = np.zeros((block.shape[0], 4, block.shape[2]))
    parts[:, :2, ::2] = block[:, :, ::2]
    parts[:, 2:, 1::2] = block[:, :, 1::2]
    return parts
