"""The work that a campaign means to do. No height ever depends on these."""

from dataclasses import dataclass

from fieldkit.core.items import Item


@dataclass(frozen=True, slots=True)
class PlannedSection(Item):
    KIND = "planned_section"
    NAMES = ("start", "end")
    id: str
    start: str
    end: str
    length_m: float | None = None
    """None where the marks' positions are to give it."""
    crew: int = 0
    """Crews and days count from 1; 0 is not yet given out."""
    day: int = 0
    turn: int = 0
    """Its place in the crew's walk."""


@dataclass(frozen=True, slots=True)
class PlannedOccupation(Item):
    """A leveled mark that GNSS is to occupy, for the height model."""

    KIND = "planned_occupation"
    NAMES = ("name",)
    name: str
