"""The kinds of physical height, and the potentials of known datums. Imports no numpy."""

from dataclasses import dataclass

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.text import folded, parse_number

LEVELED = "leveled"
"""Heights summed from leveling, with no stated relation to gravity."""


@dataclass(frozen=True, slots=True)
class HeightKind:
    name: str
    label: str
    gravity_share: float = 0.0
    """How much of an error in the mark's gravity passes into the mean gravity G."""
    needs_latitude: bool = True


HEIGHT_KINDS = {
    kind.name: kind
    for kind in (
        HeightKind("helmert", "Helmert", gravity_share=1, needs_latitude=False),
        HeightKind("mader", "Mader", gravity_share=1, needs_latitude=False),
        HeightKind("baranov", "Baranov", gravity_share=0.5),
        HeightKind("normal", N_("Normal")),
        HeightKind("vignal", "Vignal"),
        HeightKind("bomford", "Bomford", needs_latitude=False),
        HeightKind("hirvonen", "Hirvonen"),
        HeightKind("dynamic", N_("Dynamic"), needs_latitude=False),
    )
}
NORMAL_KINDS = ("normal", "vignal", "hirvonen")
"""They are reckoned from the quasigeoid."""
_OTHER_NAMES = {
    "orthometric": "helmert",
    "ortometrica": "helmert",
    "dinamica": "dynamic",
    "molodensky": "normal",
}

DATUM_POTENTIALS_M2S2 = {"ihrs": 62_636_853.4, "argentina": 62_636_853.8}
"""W₀ of the International Height Reference System, and of Argentina's datum."""
_FARTHEST_DATUM_M2S2 = 100


@dataclass(frozen=True, slots=True)
class GeopotentialOptions:
    """What is asked of an adjustment in geopotential numbers."""

    heights: tuple[HeightKind, ...] = ()
    control_kind: HeightKind | None = None
    """The kind of the control heights, where the survey's settings do not state it."""
    w0_m2s2: float | None = None
    """The potential of the control's datum."""
    to_w0_m2s2: float | None = None
    """The potential of the datum wanted."""

    def __post_init__(self) -> None:
        if (self.w0_m2s2 is None) != (self.to_w0_m2s2 is None):
            raise FieldkitError(
                _("A change of datum needs the potential of both datums"),
                remedy=_("Give --w0 and --to-w0, as in --w0 argentina --to-w0 ihrs."),
            )

    @property
    def datum_offset_m2s2(self) -> float:
        """What to add to each C: it is W₀ − W, so it grows with W₀."""
        # A double holds W₀ only to 1e-8.
        return round((self.to_w0_m2s2 or 0.0) - (self.w0_m2s2 or 0.0), 6)


def height_kind(name: str) -> HeightKind:
    """A kind by its name or a usual synonym.

    >>> height_kind("Ortométrica").name
    'helmert'
    """
    wanted = folded(name.strip())
    if kind := HEIGHT_KINDS.get(_OTHER_NAMES.get(wanted, wanted)):
        return kind
    raise FieldkitError(
        _("There is no such kind of height"),
        value=name,
        remedy=_("Use one of: {names}.").format(names=", ".join(HEIGHT_KINDS)),
    )


def height_kinds(names: str) -> tuple[HeightKind, ...]:
    """Kinds separated by commas, or ``all``."""
    if folded(names.strip()) in ("all", "todas"):
        return tuple(HEIGHT_KINDS.values())
    return tuple(map(height_kind, names.split(",")))


def datum_potential_m2s2(text: str) -> float:
    """W₀ from a datum's name, or from a number within 10 m of sea level."""
    if known := DATUM_POTENTIALS_M2S2.get(folded(text.strip())):
        return known
    try:
        potential = parse_number("".join(text.split()))
    except FieldkitError:
        potential = 0
    if abs(potential - DATUM_POTENTIALS_M2S2["ihrs"]) > _FARTHEST_DATUM_M2S2:
        raise FieldkitError(
            _("This is not the potential W₀ of a height datum"),
            value=text,
            remedy=_("Give it in m²/s², like 62636853.4, or use one of {names}.").format(
                names=", ".join(DATUM_POTENTIALS_M2S2)
            ),
        )
    return potential
