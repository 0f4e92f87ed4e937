"""Corrections for precise work: the staff's scale and temperature, and the level's collimation."""

from collections.abc import Sequence
from dataclasses import dataclass

from fieldkit.core.i18n import _
from fieldkit.core.settings import Settings
from fieldkit.core.text import fixed
from fieldkit.core.times import moment_of
from fieldkit.leveling.items import Line, PegTest
from fieldkit.leveling.peg_test import collimation

EXPANSION_PPM = {"invar": 0.8, "wood": 3.0, "fibreglass": 10.0, "aluminium": 23.0}
"""How much a staff lengthens for each °C."""
SCALE_RANGE_PPM = (-2000, 2000)
TEMPERATURE_RANGE_C = (-50, 70)


@dataclass(frozen=True, slots=True)
class Corrections:
    """Those of one line. Readings are stored as read, and their check is made uncorrected."""

    scale_ppm: float = 0.0
    """Positive where a metre of the staff is longer than a metre."""
    expansion_ppm: float = 0.0
    standard_c: float = 20.0
    slope: float | None = None
    """Metres that the line of sight rises for each metre; None where it is not applied."""

    @classmethod
    def of(cls, line: Line, settings: Settings, tests: Sequence[PegTest]) -> "Corrections":
        test = peg_test_for(line, tests) if settings.collimation == "on" else None
        return cls(
            scale_ppm=settings.staff_scale_ppm,
            expansion_ppm=EXPANSION_PPM.get(settings.staff_material, 0.0),
            standard_c=settings.staff_standard_c,
            slope=collimation(test).slope if test else None,
        )

    def added_um(self, rise_um: float, celsius: float | None, imbalance_mm: int | None) -> float:
        """Corrected minus observed, from Δ (1 + s) (1 + α (T − T₀)) − c (back − fore sight).

        A term whose temperature or lengths are unknown is left out.

        >>> round(Corrections(50, 23, 20, 1e-4).added_um(2_000_000, 35, 4000), 2)
        390.03
        """
        warmer_c = 0.0 if celsius is None else celsius - self.standard_c
        factor = (1 + self.scale_ppm / 1e6) * (1 + self.expansion_ppm / 1e6 * warmer_c)
        return rise_um * (factor - 1) - (self.slope or 0.0) * (imbalance_mm or 0) * 1000


def peg_test_for(line: Line, tests: Sequence[PegTest]) -> PegTest | None:
    """The level's last test before the line began or, failing that, its first one after."""
    own = [test for test in tests if _is_same_level(line, test)]
    if (began := moment_of(line.time)) is None:
        return own[0] if len(own) == 1 else None
    timed = [(at.seconds - began.seconds, test) for test in own if (at := moment_of(test.time))]
    timed.sort(key=lambda pair: (pair[0] > 0, abs(pair[0]), collimation(pair[1]).slope))
    return timed[0][1] if timed else None


def _is_same_level(line: Line, test: PegTest) -> bool:
    """Two crews often call their levels by the same model's name, or by none."""
    if line.crew and test.crew:
        return (line.crew, line.instrument) == (test.crew, test.instrument)
    return bool(line.instrument) and line.instrument == test.instrument


def material_names() -> dict[str, str]:
    return {
        "invar": _("invar"),
        "wood": _("wood"),
        "fibreglass": _("fibreglass"),
        "aluminium": _("aluminium"),
    }


def corrections_text(settings: Settings) -> str:
    """Those that are on, in words; empty if none is."""
    parts = []
    if scale_ppm := settings.staff_scale_ppm:
        parts.append(_("staff scale {size} ppm").format(size=fixed(scale_ppm, 1, sign=True)))
    if material := material_names().get(settings.staff_material):
        parts.append(_("temperature ({material})").format(material=material))
    if settings.collimation == "on":
        parts.append(_("collimation"))
    return _("Corrected for: {parts}.").format(parts=", ".join(parts)) if parts else ""
