"""The ΔN surfaces, in bases that keep their precision over a town.

The published terms are nearly equal there (condition numbers of 1e8 to 1e15). Each basis here
spans exactly the same functions, written as differences from the frame's origin, which are
computed without cancellation. :func:`published_parameters` goes back to X₁…Xₙ.
"""

from typing import Literal, get_args

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.earth import ECCENTRICITY2, FLATTENING, SEMIMAJOR_M
from fieldkit.core.phrases import Phrase
from fieldkit.geoid.frame import LocalFrame

Surface = Literal["shift", "plane", "4", "5", "6", "7"]
SURFACES: tuple[Surface, ...] = get_args(Surface)
HEIGHT_DEPENDENT: tuple[Surface, ...] = ("6", "7")

_NORMAL = ("cosφ cosλ", "cosφ sinλ", "sinφ")
_DATUM = (*_NORMAL, "sinφ cosφ sinλ / W", "sinφ cosφ cosλ / W", "aW + h")
TERMS: dict[Surface, tuple[str, ...]] = {
    "shift": ("1",),
    "plane": ("1", "cosφ sin(λ − λ₀)", "sinφ cosφ₀ − cosφ sinφ₀ cos(λ − λ₀)"),
    "4": ("1", *_NORMAL),
    "5": ("1", *_NORMAL, "sin²φ"),
    "6": _DATUM,
    "7": (*_DATUM, "(1 − f² sin²φ) / W"),
}
"""The published terms, with W = √(1 − e² sin²φ) and WGS84's a, e and f."""


def basis(
    surface: Surface, frame: LocalFrame, latitude: Floats, longitude: Floats, height_m: Floats
) -> Floats:
    """[point, term]. ``height_m`` is the ellipsoidal height."""
    east, north, drop = frame.directions(latitude, longitude)
    sin0, cos0 = frame.sin_cos
    d_sin = north * cos0 - drop * sin0
    if surface not in HEIGHT_DEPENDENT:
        columns = [np.ones(east.shape), east, north, drop, d_sin**2]
    else:
        w0, v0 = _origin_terms(sin0)
        d_sin2 = d_sin * (2 * sin0 + d_sin)
        w = np.sqrt(w0**2 - ECCENTRICITY2 * d_sin2)
        d_w = -ECCENTRICITY2 * d_sin2 / (w + w0)
        d_ratio = (d_sin - sin0 / w0 * d_w) / w
        outward = (1 - drop) * cos0 - north * sin0
        columns = [
            *(1 - drop, east, north, d_ratio * east, d_ratio * outward),
            SEMIMAJOR_M * (d_w + w0 * drop) + height_m,
            v0 * drop - (FLATTENING**2 * d_sin2 + v0 * d_w) / w,
        ]
    return np.stack(columns[: len(TERMS[surface])], axis=-1)


def published_parameters(surface: Surface, frame: LocalFrame, coefficients: Floats) -> Floats:
    """X₁…Xₙ of :data:`TERMS`, from the coefficients of :func:`basis`."""
    if surface in ("shift", "plane"):
        return coefficients
    sin0, cos0 = frame.sin_cos
    sin_lam, cos_lam = np.sin(np.radians(frame.longitude)), np.cos(np.radians(frame.longitude))
    terms = np.eye(len(TERMS[surface]) + 1)
    x, y, z = terms[:3] if surface in HEIGHT_DEPENDENT else terms[1:4]
    east, outward = y * cos_lam - x * sin_lam, x * cos_lam + y * sin_lam
    north, up = z * cos0 - outward * sin0, outward * cos0 + z * sin0
    if surface in HEIGHT_DEPENDENT:
        w0, v0 = _origin_terms(sin0)
        rows = [
            *(up, east, north),
            terms[3] * cos_lam - terms[4] * sin_lam - sin0 / w0 * east,
            terms[4] * cos_lam + terms[3] * sin_lam - sin0 / w0 * outward,
            terms[5] - SEMIMAJOR_M * w0 * up,
            terms[6] - v0 * up,
        ]
    else:
        one = terms[0]
        rows = [one, east, north, one - up, terms[4] - 2 * sin0 * z + sin0**2 * one]
    in_terms: Floats = np.array(rows)[: coefficients.size, : coefficients.size]
    return coefficients @ in_terms


def orthonormaliser(design: Floats) -> Floats | None:
    """T such that ``design @ T`` has orthonormal columns; None if the marks leave a term free."""
    norms = np.linalg.norm(design, axis=0)
    if len(design) < design.shape[1] or not norms.all():
        return None
    singular, right = np.linalg.svd(design / norms, full_matrices=False)[1:]
    if singular[-1] < 1e-13 * singular[0]:
        return None
    transform: Floats = right.T / singular / norms[:, None]
    return transform


def _origin_terms(sin0: float) -> tuple[float, float]:
    """W and (1 − f² sin²φ)/W at the origin."""
    w0 = float(np.sqrt(1 - ECCENTRICITY2 * sin0**2))
    return w0, (1 - FLATTENING**2 * sin0**2) / w0


def surface_name(surface: Surface, collocation: bool = False, *, averaged: bool = False) -> Phrase:
    if averaged:
        return Phrase("average of surfaces")
    simple = {"shift": Phrase("shift"), "plane": Phrase("plane")}
    name = simple.get(surface) or Phrase("{count} parameters").format(count=surface)
    return Phrase("{surface} with collocation").format(surface=name) if collocation else name
