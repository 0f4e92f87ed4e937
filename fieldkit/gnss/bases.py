"""The text that names a base, in a position and in a session.

=========================  ===============================================================
``0041``                   The station id that the receiver reports
``LAT,LON,H``              The coordinates that a solution was processed with
``0041@LAT,LON,H``         The id, with the antenna's coordinates that the base broadcasts
``VRS@HOST/MOUNT``         A network's virtual station, wherever it is at the moment
``FORMER=USED>TRUE``       Any of those, after its points were moved to true coordinates
=========================  ===============================================================
"""

import re

from fieldkit.gnss.geometry import Geodetic

VIRTUAL = "VRS"
_PLACE = r"-?\d+\.\d+,-?\d+\.\d+,-?\d+\.\d+"
_REBASED = re.compile(rf"(.*)=({_PLACE})>({_PLACE})")


def place_text(place: Geodetic) -> str:
    """To a tenth of a millimetre, as RTCM gives it."""
    return f"{place.latitude:z.9f},{place.longitude:z.9f},{place.ellipsoidal_height_m:z.4f}"


def broadcast_base(station: str, place: Geodetic) -> str:
    return f"{station}@{place_text(place)}"


def station_of(base: str) -> str:
    """What a base has in common with every other text that may name it.

    >>> station_of("0041@45.0,7.6,310.0"), station_of("0041=45.0,7.6,310.0>45.0,7.6,311.5")
    ('0041', '0041')
    """
    return former_base(base).partition("@")[0]


def same_base(one: str, other: str) -> bool:
    """Whether they may be one: an id alone may be any base of that id."""
    if one == other or is_rebased(one) or is_rebased(other):
        return one == other
    return one == station_of(other) or other == station_of(one)


def short_name(base: str) -> str:
    """Without the coordinates that follow an id."""
    return (
        f"{VIRTUAL} {base.rpartition('/')[2]}"
        if is_virtual(base) and "/" in base
        else station_of(base)
    )


def is_virtual(base: str) -> bool:
    return station_of(base) == VIRTUAL


def is_broadcast(base: str) -> bool:
    """Whether its coordinates came in RTCM, and so are of the antenna and not of the mark."""
    return "@" in former_base(base) and not is_virtual(base)


def is_rebased(base: str) -> bool:
    return ">" in base and bool(_REBASED.fullmatch(base))


def former_base(base: str) -> str:
    """As it was observed."""
    return match[1] if ">" in base and (match := _REBASED.fullmatch(base)) else base


def coordinates_of(base: str) -> Geodetic | None:
    """Those that its points rest on now, if known."""
    text = match[3] if (match := _REBASED.fullmatch(base)) else base.rpartition("@")[2]
    return _place(text) if re.fullmatch(_PLACE, text) else None


def observed_coordinates(base: str) -> Geodetic | None:
    """Those that its points were observed with, if known."""
    return _place(match[2]) if (match := _REBASED.fullmatch(base)) else coordinates_of(base)


def rebased(base: str, used: Geodetic, true: Geodetic) -> str:
    """The text after its points have moved from ``used``; the first one again if they move back."""
    first, last = place_text(observed_coordinates(base) or used), place_text(true)
    return former_base(base) if first == last else f"{former_base(base)}={first}>{last}"


def _place(text: str) -> Geodetic:
    return Geodetic(*map(float, text.split(",")))
