"""Re-basing, as a correction of each of a base period's records."""

from typing import Any

import numpy as np

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.records import Record
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Item, Position
from fieldkit.core.results import Block, Table, listed
from fieldkit.core.text import fixed
from fieldkit.gnss import bases
from fieldkit.gnss.geometry import Geodetic
from fieldkit.gnss.items import Rebased, Recording, Shift
from fieldkit.gnss.occupation import checked_in
from fieldkit.heights.judgement import Judgement
from fieldkit.heights.period_findings import outcome_text, title
from fieldkit.heights.periods import Period
from fieldkit.heights.rebasing import Rebase
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.outcome import Outcome


def list_periods(campaign: Campaign) -> Outcome:
    periods = _judgement(campaign).timeline.in_order()
    if not periods:
        return Outcome.of(campaign, [_("There is none yet.")], periods=[])
    rows = [
        (str(n), str(title(p)), listed([one.name for one in p.members], 3), outcome_text(p))
        for n, p in enumerate(periods, 1)
    ]
    blocks: list[Block] = [Table(_("Base periods"), ("", "", _("Points"), ""), rows, "rlll")]
    used = [
        (str(n), fixed(at.latitude, 8), fixed(at.longitude, 8), fixed(at.ellipsoidal_height_m, 3))
        for n, period in enumerate(periods, 1)
        if (at := bases.coordinates_of(period.base))
    ]
    if used:
        headers = ("", _("Latitude"), _("Longitude"), "h")
        blocks.append(Table(_("The coordinates that each base used"), headers, used, "rrrr"))
    blocks.append(_("Move one with --period N --to LAT,LON,H --reason TEXT."))
    return Outcome.of(campaign, blocks, periods=[_json(*pair) for pair in enumerate(periods, 1)])


def numbered_period(campaign: Campaign, number: int) -> Period:
    periods = _judgement(campaign).timeline.in_order()
    if not 1 <= number <= len(periods):
        raise FieldkitError(
            _("There is no base period of that number"),
            value=number,
            remedy=_("Give the campaign alone to list them."),
        )
    return periods[number - 1]


def planned(
    campaign: Campaign,
    period: Period,
    true: Geodetic,
    used: Geodetic | None = None,
    antenna_m: float | None = None,
) -> Rebase:
    return Rebase.of(period, _judgement(campaign).timeline, true, used, antenna_m)


def consequences(campaign: Campaign, period: Period, move: Rebase) -> list[str]:
    east, north, up = (fixed(part, 3, sign=True) for part in move.east_north_up_m)
    text = _("The move is {east} m east, {north} m north and {up} m up: {names}.")
    names = listed(dict.fromkeys(one.name for one in period.members), 8)
    lines = [text.format(east=east, north=north, up=up, names=names)]
    if period.applied_m:
        lines.append(_("The period's shift is removed, since this takes its place."))
    if move.takes_official_height(_geoid_m(_judgement(campaign), move)):
        lines.append(
            _(
                "The base sinks by about N, as if its official height had been given for its "
                "ellipsoidal height. These points are not official until a known mark confirms "
                "them."
            )
        )
    return lines


def rebase(campaign: Campaign, period: Period, move: Rebase, reason: str) -> Outcome:
    """All of the period's records in one transaction. The earlier values stay in the history."""
    if not reason.strip():
        raise FieldkitError(_("Re-basing needs a reason"), remedy=_("Give it with --reason."))
    judgement = _judgement(campaign)
    if period not in judgement.timeline.periods:
        raise FieldkitError(_("The campaign has changed meanwhile"), remedy=_("Try again."))
    if move.size_m < 0.0001:
        text = _("The base already has these coordinates, so nothing moves.")
        return Outcome.of(campaign, [text], moved=[], east_m=0.0, north_m=0.0, up_m=0.0)
    lines = consequences(campaign, period, move)
    records = _records(campaign, _changes(campaign, judgement, period, move), reason)
    if bases.is_rebased(move.new_base):
        day, _base, owner = period.session
        note = Rebased((day, move.new_base, owner), period.members[0].time)
        records.append(campaign.record(Rebased, note, reason=reason))
    campaign.append(records)
    east_m, north_m, up_m = move.east_north_up_m
    return Outcome.of(
        campaign,
        [*lines, _("Corrected. The earlier values stay in the history.")],
        *_judgement(campaign).findings,
        moved=[one.name for one in period.members],
        east_m=east_m,
        north_m=north_m,
        up_m=up_m,
    )


def _changes(
    campaign: Campaign, judgement: Judgement, period: Period, move: Rebase
) -> dict[Item, Item | None]:
    snapshot, geoid_m = campaign.snapshot(), _geoid_m(judgement, move)
    # By place and time, which also finds the copies that other files hold under other names.
    stops = {_stop(one.position) for one in judgement.placed if one.period is period}
    members = {(one.name, one.time, one.session) for one in period.members}
    changes: dict[Item, Item | None] = {
        old: move.position(old, geoid_m) for old in snapshot.of(Position) if _stop(old) in stops
    }
    for old in snapshot.of(Recording):
        if (old.name, old.time, old.session) in members:
            changes[old] = move.recording(old, None if old.check_m is None else checked_in(old))
    begun = {one.time for one in period.members}
    for note in snapshot.of(Rebased):
        if note.session == period.session and note.time in begun:
            changes[note] = None
    others = [one.shift for one in judgement.timeline.periods if one is not period]
    if period.shift and period.shift not in others:
        changes[period.shift] = None
    return changes


def _records(campaign: Campaign, changes: dict[Item, Item | None], reason: str) -> list[Record]:
    kinds: tuple[type[Item], ...] = (Position, Recording, Shift, Rebased)
    return [
        campaign.record(kind, changes[entry.item], entry.heads, reason)
        for kind in kinds
        for entry in campaign.snapshot().entries(kind)
        if entry.item and entry.item in changes
    ]


def _stop(position: Position) -> tuple[float, float, str]:
    return position.latitude, position.longitude, position.time


def _geoid_m(judgement: Judgement, move: Rebase) -> float:
    latitude, longitude = np.array([[move.true.latitude], [move.true.longitude]])
    return float(judgement.standard.geoid.heights_m(latitude, longitude)[0])


def _judgement(campaign: Campaign) -> Judgement:
    return analysis_of(campaign.survey()).judgement


def _json(number: int, period: Period) -> dict[str, Any]:
    used = bases.coordinates_of(period.base)
    return {
        "number": number,
        "day": period.session[0] or None,
        "base": bases.station_of(period.base) or None,
        "base_position": used and used._asdict(),
        "points": [one.name for one in period.members],
        "outcome": period.outcome,
    }
