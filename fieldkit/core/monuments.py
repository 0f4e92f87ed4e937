"""What a mark's sheet tells besides its coordinates: the monument, its inspections and photos."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

from fieldkit.core.i18n import N_
from fieldkit.core.items import Item


@dataclass(frozen=True, slots=True)
class Monument(Item):
    """Later statements fill in earlier ones."""

    KIND = "monument"
    NAMES = ("name",)
    name: str
    type: str = ""
    locality: str = ""
    general_location: str = ""
    particular_location: str = ""
    access: str = ""
    established: str = ""


LABELS = {
    "type": N_("Monument"),
    "locality": N_("Locality"),
    "general_location": N_("General location"),
    "particular_location": N_("Particular location"),
    "access": N_("Access"),
    "established": N_("Established on"),
}


@dataclass(frozen=True, slots=True)
class Inspection(Item):
    KIND = "inspection"
    NAMES = ("name",)
    name: str
    date: str
    by: str = ""
    state: str = ""


@dataclass(frozen=True, slots=True)
class Photo(Item):
    KIND = "photo"
    NAMES = ("name",)
    name: str
    sha256: str
    """Of the original. The reduced picture is a record apart, decoded only for a report."""
    file: str = ""
    date: str = ""
    is_sketch: bool = False


def monuments(stated: Iterable[Monument]) -> dict[str, Monument]:
    """One for each name, with the latest text of each field."""
    texts: dict[str, dict[str, str]] = defaultdict(dict)
    for one in stated:
        texts[one.name] |= {f.name: text for f in fields(one) if (text := getattr(one, f.name))}
    return {name: replace(Monument(name), **held) for name, held in texts.items()}
