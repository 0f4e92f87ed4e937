"""Whether a network meets its class, and the class that each closure reaches."""

from collections.abc import Sequence
from dataclasses import dataclass

from fieldkit.core.results import Finding
from fieldkit.leveling.tolerance import CLASSES, ROUNDING_M, ToleranceClass
from fieldkit.network.loops import Loop


@dataclass(frozen=True)
class Acceptability:
    """A finding that a person accepted no longer counts. A closure that fails always does."""

    closures: Sequence[Loop]
    findings: Sequence[Finding]

    @property
    def failed(self) -> list[Loop]:
        return [loop for loop in self.closures if not loop.ok]

    @property
    def against(self) -> list[int]:
        """The numbers, from 1, of the findings that bar acceptance."""
        return [
            number
            for number, finding in enumerate(self.findings, 1)
            if finding.severity == "blocker" or finding.kind in ("run_failed", "suspect_section")
        ]

    @property
    def remarks(self) -> list[int]:
        against = self.against
        return [
            number
            for number, finding in enumerate(self.findings, 1)
            if number not in against
            and (finding.severity == "warning" or finding.kind == "unchecked")
        ]

    @property
    def accepted(self) -> bool:
        """A network that nothing checks cannot be accepted."""
        return bool(self.closures) and not (self.failed or self.against)


def factor_reached_mm(loop: Loop, stated: ToleranceClass) -> float:
    """The f in f·√km that its misclosure just meets."""
    return abs(loop.misclosure_m) / loop.tolerance_m * stated.factor_mm


def class_reached(loop: Loop, stated: ToleranceClass) -> ToleranceClass | None:
    """The strictest that it meets, among the classes of the stated one's agency."""
    agency = stated.name.partition("-")[0] + "-"
    family = [stated, *(known for known in CLASSES if known.name.startswith(agency))]
    per_factor_m = loop.tolerance_m / stated.factor_mm
    met = [c for c in family if abs(loop.misclosure_m) <= c.factor_mm * per_factor_m + ROUNDING_M]
    return min(met, key=lambda known: known.factor_mm, default=None)
