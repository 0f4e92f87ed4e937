"""The two-peg test of a level's line of sight."""

import math
from dataclasses import dataclass

from fieldkit.leveling.items import PegTest


@dataclass(frozen=True, slots=True)
class Collimation:
    slope: float
    """Metres that the line of sight rises for each metre."""
    level_far_um: float
    """What the far staff would read along a level line of sight."""

    @property
    def arcsec(self) -> float:
        return math.degrees(math.atan(self.slope)) * 3600

    def is_within(self, limit_arcsec: float) -> bool:
        return abs(self.arcsec) <= limit_arcsec


def collimation(test: PegTest) -> Collimation:
    """From midway the tilt cancels; from beside A it acts over the difference of the sights."""
    true_um = test.middle_a_um - test.middle_b_um
    seen_um = test.near_a_um - test.far_b_um
    slope = (true_um - seen_um) / 1000 / (test.far_mm - test.near_mm)
    return Collimation(slope, test.far_b_um - slope * test.far_mm * 1000)
