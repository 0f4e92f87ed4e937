"""A global gravity model in ICGEM's ``.gfc`` text: a header, then a coefficient on each line."""

import io
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _
from fieldkit.geoid.coefficients import MAX_DEGREE
from fieldkit.gravity.other_model import Potential, usable_degree

_Lines = Iterator[tuple[int, list[str]]]
_STATIC = ("gfc", "gfct")
_IN_TIME = ("trnd", "dot", "acos", "asin")


def read_potential(path: Path, degree: int | None = None) -> Potential:
    """The static part, up to ``degree`` or to the model's usable one."""
    text = io.TextIOWrapper(io.BytesIO(read_bytes(path)), "latin-1")
    lines = ((at, words) for at, line in enumerate(text, 1) if (words := line.split()))
    header = _header(path, lines)
    try:
        gm = _number(header.get("earth_gravity_constant") or header["gravity_constant"])
        radius_m, highest = _number(header["radius"]), int(header["max_degree"])
        if header.get("norm", "fully_normalized").lower() != "fully_normalized" or highest < 2:
            raise ValueError
    except (KeyError, ValueError):
        raise _not_a_model(path) from None
    if degree is None:
        degree = usable_degree(highest)
    elif not 2 <= degree <= min(highest, MAX_DEGREE):
        raise FieldkitError(
            _("{flag} must lie between {low} and {high}").format(
                flag="--model-degree", low=2, high=min(highest, MAX_DEGREE)
            ),
            value=degree,
        )
    values = np.full((2, degree + 1, degree + 1), np.nan)
    for at, words in lines:
        try:
            if words[0] not in _IN_TIME and (n := int(words[1])) <= degree:
                m = int(words[2])
                if words[0] not in _STATIC or not 0 <= m <= n or not math.isnan(values[0, n, m]):
                    raise ValueError
                values[0, n, m], values[1, n, m] = _number(words[3]), _number(words[4])
        except (IndexError, ValueError):
            raise FieldkitError(
                _("This coefficient is damaged or repeated"),
                file=path,
                line=at,
                value=" ".join(words),
                remedy=_("Copy it again from its source."),
            ) from None
    lacking = np.isnan(values[0]) & np.tri(degree + 1, dtype=bool)
    # EGM2008 and its like hold no order above 2159.
    if lacking[2:, :2160].any():
        raise FieldkitError(
            _("The model lacks coefficients of this degree"),
            file=path,
            value=int(lacking[2:, :2160].any(axis=1).argmax()) + 2,
            remedy=_("Copy it again from its source."),
        )
    return Potential(
        name=header.get("modelname", path.stem),
        gm=gm,
        radius_m=radius_m,
        tide_system=header.get("tide_system", "").lower().replace("-", "_"),
        coefficients=np.nan_to_num(values),
    )


def _header(path: Path, lines: _Lines) -> dict[str, str]:
    header: dict[str, str] = {}
    for _at, words in lines:
        if words[0].startswith("end_of_head"):
            return header
        if words[0].startswith("begin_of_head"):
            header.clear()
        elif len(words) > 1:
            header[words[0].lower()] = words[1]
    raise _not_a_model(path)


def _number(text: str) -> float:
    value = float(text.lower().replace("d", "e"))
    if not math.isfinite(value):
        raise ValueError
    return value


def _not_a_model(path: Path) -> FieldkitError:
    return FieldkitError(
        _("This is not a fully normalised gravity model"),
        file=path,
        remedy=_("Give an ICGEM .gfc file, unpacked and with its whole header."),
    )
