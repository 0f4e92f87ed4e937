"""The gnss items that a campaign stores."""

from collections.abc import Hashable
from dataclasses import dataclass

from fieldkit.core.files import unpacked
from fieldkit.core.items import Item

Session = tuple[str, str, str]
"""The local day, the base (see ``bases``), and the laptop or the imported document.

The last is part of it because two crews' bases often send the same id.
"""


@dataclass(frozen=True, slots=True)
class Recording(Item):
    """All that the receiver sent during one occupation or check-in.

    An occupation's Position has the same ``name`` and ``time``.
    """

    KIND = "gnss_recording"
    NAMES = ("name",)
    name: str
    time: str
    session: Session
    antenna_m: float
    stream: str
    """The bytes, deflated and in base 64."""
    replayed: bool = False
    check_m: float | None = None
    """For a check-in, GNSS minus known as it was shown, before any shift."""
    observed: tuple[float, float, float, float] | None = None
    """For a check-in, the antenna's latitude, longitude, ellipsoidal height and its sigma."""
    description: str = ""
    """The description that it gave its mark, which is corrected and withdrawn with it."""

    def raw(self) -> bytes:
        return unpacked(self.stream)


@dataclass(frozen=True, slots=True)
class Shift(Item):
    """What is added to every height of a base period, so that it agrees with known marks."""

    KIND = "gnss_shift"
    session: Session
    shift_m: float
    marks: tuple[str, ...]
    """Those checked in on."""
    since: str = ""
    """The time of the period's first check. Without one it covers the whole session."""
    after: str = ""
    """The time of the last check of the period before, which the shift must never reach."""
    sigma_m: float = 0.0

    def key(self) -> Hashable:
        return (self.session, self.since)


@dataclass(frozen=True, slots=True)
class BaseChange(Item):
    """A person's word that a new base period begins at this time."""

    KIND = "base_change"
    session: Session
    time: str


@dataclass(frozen=True, slots=True)
class Rebased(Item):
    """That a base's coordinates were wrong. It outlasts the corrected rows of a file."""

    KIND = "base_rebased"
    session: Session
    """Of the period after it was moved."""
    time: str
    """When the period began."""
