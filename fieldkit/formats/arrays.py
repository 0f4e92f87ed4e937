"""Marks that a script holds in arrays, as the items that a table of them would give."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.arrays import Floats, check_on_earth
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Item, Position

_HIGHEST_M = 10_000.0


def mark_items(
    columns: Mapping[str, ArrayLike | None], sigma_m: ArrayLike | None, names: Iterable[str] | None
) -> list[Item]:
    """``columns`` are the latitude, longitude, h and H, by the names of their arguments.

    Marks are called 1, 2, 3… by default. A sigma may be one for all, and NaN where not stated.
    """
    arrays = {label: _numbers(label, values) for label, values in columns.items()}
    latitude, longitude, ellipsoidal_m, height_m = arrays.values()
    count = latitude.size
    called = [str(name) for name in (range(1, count + 1) if names is None else names)]
    sigmas_m = _numbers("sigma_m", np.nan if sigma_m is None else sigma_m)
    sigmas_m = np.repeat(sigmas_m, count) if sigmas_m.size == 1 else sigmas_m
    sizes = {label: values.size for label, values in arrays.items()}
    sizes |= {"sigma_m": sigmas_m.size, "names": len(called)}
    if odd := [f"{label}: {size}" for label, size in sizes.items() if size != count or not size]:
        raise FieldkitError(
            _("The arrays must have one value for each mark"),
            value=", ".join(dict.fromkeys([f"latitude: {count}", *odd])),
        )
    wrong = {label: ~(abs(values) <= _HIGHEST_M) for label, values in arrays.items()}
    for label, flags in (wrong | {"sigma_m": (sigmas_m < 0) | np.isinf(sigmas_m)}).items():
        if flags.any():
            at = int(flags.argmax())
            raise FieldkitError(
                _("This value is missing or impossible"),
                value=f"{label}[{at}] = {arrays.get(label, sigmas_m)[at]}",
                remedy=_("Give degrees and metres, and leave out the marks that lack a value."),
            )
    check_on_earth(latitude, longitude)
    if repeated := [name for name, times in Counter(called).items() if times > 1]:
        raise FieldkitError(_("Each mark needs a name of its own"), value=repeated[0])
    items: list[Item] = []
    for at, name in enumerate(called):
        position = Position(
            name=name,
            latitude=float(latitude[at]),
            longitude=float(longitude[at]),
            ellipsoidal_height_m=float(ellipsoidal_m[at]),
            sigma_m=float(sigmas_m[at]) if sigmas_m[at] > 0 else None,
        )
        items += [position, Control(name, float(height_m[at]))]
    return items


def _numbers(label: str, values: ArrayLike | None) -> Floats:
    try:
        numbers: Floats = np.ma.asarray(values, float).filled(np.nan)
        if values is not None and numbers.ndim <= 1:
            return np.atleast_1d(numbers)
    except (TypeError, ValueError):
        pass
    raise FieldkitError(
        _("This must be a list of numbers"),
        value=label,
        remedy=_("Give files, or else latitude, longitude, ellipsoidal_height_m and height_m."),
    )
