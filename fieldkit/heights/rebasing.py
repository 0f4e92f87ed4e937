"""Move a base period's points once the base's true coordinates are known."""

import math
from dataclasses import dataclass, replace

from fieldkit.core.earth import offset_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.text import fixed
from fieldkit.gnss import bases
from fieldkit.gnss.geometry import (
    Geodetic,
    checked_antenna,
    earth_centred,
    geodetic,
    is_on_the_ground,
)
from fieldkit.gnss.items import Recording
from fieldkit.heights.periods import Period, Timeline

_FURTHEST_M = 150.0
"""A base's own fix is good to metres, and no geoid is further than 120 m from the ellipsoid."""
_OWN_FIX_M = 5.0
"""How far a base's own fix usually is from the truth, in height."""


@dataclass(frozen=True, slots=True)
class Rebase:
    """P′ = P + (true − used) in Earth-centred coordinates, since RTK measures P − used."""

    base: str
    used: Geodetic
    true: Geodetic

    @classmethod
    def of(
        cls,
        period: Period,
        timeline: Timeline,
        true: Geodetic,
        used: Geodetic | None = None,
        antenna_m: float | None = None,
    ) -> "Rebase":
        """``antenna_m`` goes from ``true`` up to the point that the base was told the place of."""
        base = period.base
        if bases.is_virtual(base):
            raise FieldkitError(
                _("A virtual station has no true coordinates to move to"),
                remedy=_("Check in on a known mark, and shift the period."),
            )
        if any(period in (one, one.previous) and one.unplaced for one in timeline.periods):
            raise FieldkitError(
                _("Some points may belong to this base period or to its neighbour"),
                remedy=_("First say when the base changed, on the GNSS screen under Base."),
            )
        if checked_antenna(antenna_m) is None and bases.is_broadcast(base):
            raise FieldkitError(
                _("This base broadcast the place of its antenna, so its antenna height is needed"),
                remedy=_("Give it (--base-antenna), or 0 if the coordinates are the antenna's."),
            )
        raised = true._replace(ellipsoidal_height_m=true.ellipsoidal_height_m + (antenna_m or 0))
        move = cls(base, _used(base, used), raised)
        if not is_on_the_ground(true) or not move.size_m <= _FURTHEST_M:
            raise FieldkitError(
                _("These coordinates are {distance} m from those that the base used").format(
                    distance=fixed(move.size_m, 0)
                ),
                remedy=_("Check their signs and order, and that they are this base's."),
            )
        return move

    @property
    def east_north_up_m(self) -> tuple[float, float, float]:
        rise_m = self.true.ellipsoidal_height_m - self.used.ellipsoidal_height_m
        return (*offset_m(self.used, self.true), rise_m)

    @property
    def size_m(self) -> float:
        return math.hypot(*self.east_north_up_m)

    @property
    def new_base(self) -> str:
        return bases.rebased(self.base, self.used, self.true)

    def takes_official_height(self, geoid_m: float) -> bool:
        """Whether the base sinks by about N, as it would if H were typed for h."""
        first = bases.observed_coordinates(self.base) or self.used
        rise_m = self.true.ellipsoidal_height_m - first.ellipsoidal_height_m
        return abs(rise_m + geoid_m) < _OWN_FIX_M < abs(rise_m)

    def moved(self, place: Geodetic) -> Geodetic:
        parts = zip(*map(earth_centred, (place, self.true, self.used)), strict=True)
        return geodetic(*(point + true - used for point, true, used in parts))

    def position(self, position: Position, geoid_m: float) -> Position:
        """With no shift, which stood in for this correction. A single-point fix stays put."""
        position = replace(position.shifted(0.0), base=self.new_base)
        if position.grade == "single":
            return position
        doubts = position.doubts
        if abs(self.east_north_up_m[2]) > _OWN_FIX_M:
            doubts = tuple(doubt for doubt in doubts if doubt != "base_height")
        if self.takes_official_height(geoid_m):
            doubts = tuple(dict.fromkeys((*doubts, "base_height")))
        old = Geodetic(position.latitude, position.longitude, position.ellipsoidal_height_m)
        new = self.moved(old)
        rise_m = new.ellipsoidal_height_m - old.ellipsoidal_height_m
        return replace(
            position,
            latitude=new.latitude,
            longitude=new.longitude,
            ellipsoidal_height_m=new.ellipsoidal_height_m,
            dn_m=None if position.dn_m is None else position.dn_m - rise_m,
            doubts=doubts,
        )

    def recording(self, recording: Recording, checked_in: Position | None) -> Recording:
        """``checked_in`` is the position that a check-in observed."""
        day, _base, owner = recording.session
        recording = replace(recording, session=(day, self.new_base, owner))
        if recording.check_m is None:
            return recording
        check_m, observed = recording.check_m + self.east_north_up_m[2], None
        if at := checked_in:
            height_m = at.ellipsoidal_height_m + recording.antenna_m
            observed = (*self.moved(Geodetic(at.latitude, at.longitude, height_m)), at.sigma_m or 0)
        return replace(recording, check_m=check_m, observed=observed)


def _used(base: str, stated: Geodetic | None) -> Geodetic:
    recorded = bases.coordinates_of(base)
    if recorded and stated:
        raise FieldkitError(
            _("The coordinates that this base used are already recorded"),
            value=bases.place_text(recorded),
            remedy=_("Leave out --from."),
        )
    if not (used := recorded or stated):
        raise FieldkitError(
            _("The coordinates that this base used are not recorded"),
            remedy=_("Give them (--from), as they were set in the base."),
        )
    return used
