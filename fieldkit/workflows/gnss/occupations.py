"""Occupations, check-ins and the shift of a day's base, as a campaign records them."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from statistics import fmean

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.records import Record
from fieldkit.campaign.snapshot import Entry, Snapshot
from fieldkit.core.earth import Place, distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.text import fixed
from fieldkit.geoid.model import HeightModel
from fieldkit.gnss.fix import DAY_S, Fix
from fieldkit.gnss.geometry import checked_antenna
from fieldkit.gnss.items import Recording, Session, Shift, packed
from fieldkit.gnss.occupation import Occupation, dated_s
from fieldkit.workflows.gnss.height_chain import point_heights
from fieldkit.workflows.gnss.height_checks import SAME_NAME_M, Check, KnownMark, check


def session_of(fix: Fix) -> Session:
    """The day is the local solar one, so that an evening's work is not split at UTC midnight."""
    local_s = dated_s(fix.time_s) + fix.longitude / 360 * DAY_S
    return (datetime.fromtimestamp(local_s, UTC).date().isoformat(), fix.base, this_laptop().id)


def shift_of(snapshot: Snapshot, session: Session) -> Shift | None:
    return next((shift for shift in snapshot.of(Shift) if shift.session == session), None)


def shifted(position: Position, shift: Shift | None) -> Position:
    """With this shift in place of the one it holds, so that none is ever applied twice."""
    shift_m = shift.shift_m if shift else 0.0
    height_m = position.ellipsoidal_height_m + (shift_m - position.shift_m)
    return replace(position, ellipsoidal_height_m=height_m, shift_m=shift_m)


def store_occupation(campaign: Campaign, occupation: Occupation, *, replayed: bool) -> Position:
    """The position, with its session's shift, and the raw stream, in one transaction."""
    position, recording = _observed(campaign, occupation, replayed)
    campaign.add(position, recording)
    return position


def store_check_in(
    campaign: Campaign,
    occupation: Occupation,
    mark: KnownMark,
    model: HeightModel | None,
    *,
    replayed: bool,
) -> Check:
    """Records the stream and GNSS minus known. The mark gains no position from it."""
    position, recording = _observed(campaign, occupation, replayed)
    require_on_mark(position, mark)
    shown, bare = point_heights([position, shifted(position, None)], model)
    result, before_shift = check(shown, mark), check(bare, mark)
    if result is None or before_shift is None:
        raise FieldkitError(
            _("A check-in needs an official height, and this is not one ({reasons})").format(
                reasons="; ".join(shown.reasons or bare.reasons)
            )
        )
    campaign.add(replace(recording, check_m=before_shift.difference_m))
    return result


def require_on_mark(place: Place, mark: KnownMark) -> None:
    if mark.place and (away_m := distance_m(place, mark.place)) > SAME_NAME_M:
        raise FieldkitError(
            _("The antenna is {distance} m from {mark}").format(
                distance=fixed(away_m, 0), mark=mark.name
            ),
            remedy=_("Check the name, or find the mark with the stake-out."),
        )


def offered_shift(snapshot: Snapshot, session: Session) -> Shift | None:
    """What cancels the mean of the session's check-ins, taking each mark's latest."""
    differences_m = {
        recording.name: recording.check_m
        for recording in snapshot.of(Recording)
        if recording.session == session and recording.check_m is not None
    }
    if not differences_m:
        return None
    return Shift(session, -round(fmean(differences_m.values()), 4), tuple(differences_m))


def set_shift(campaign: Campaign, session: Session, shift: Shift | None) -> int:
    """State or remove a session's shift. Returns how many of its stored positions it corrected."""
    snapshot, reason = campaign.snapshot(), _("Check-in shift")
    heads = [
        head
        for entry in snapshot.entries(Shift)
        for head in entry.heads
        if (stated := snapshot.item(Shift, head)) and stated.session == session
    ]
    records = [campaign.record(Shift, shift, heads, reason)] if shift or heads else []
    corrections = [
        campaign.record(Position, corrected, entry.heads, reason)
        for recording, entry in _linked(snapshot)
        if recording.session == session and entry.item
        if (corrected := shifted(entry.item, shift)) != entry.item
    ]
    campaign.append(records + corrections)
    return len(corrections)


def amend(
    campaign: Campaign, recording: Recording, name: str, antenna_m: float, reason: str
) -> None:
    """Correct an occupation's name or antenna height. The old height is put back first."""
    checked_antenna(antenna_m)
    records = []
    for linked, entry in _linked(campaign.snapshot()):
        if linked == recording and (old := entry.item):
            height_m = old.ellipsoidal_height_m + ((old.antenna_m or 0) - antenna_m)
            new = replace(old, name=name, antenna_m=antenna_m, ellipsoidal_height_m=height_m)
            records.append(campaign.record(Position, new, entry.heads, reason))
    amended = replace(recording, name=name, antenna_m=antenna_m)
    campaign.append([*records, *_superseding(campaign, recording, amended, reason)])


def withdraw(campaign: Campaign, recording: Recording, reason: str) -> None:
    """An occupation with its position, or a check-in. Both stay in the history."""
    records = [
        campaign.record(Position, None, entry.heads, reason)
        for linked, entry in _linked(campaign.snapshot())
        if linked == recording
    ]
    campaign.append([*records, *_superseding(campaign, recording, None, reason)])


def _superseding(
    campaign: Campaign, old: Recording, new: Recording | None, reason: str
) -> Iterator[Record]:
    for entry in campaign.snapshot().entries(Recording):
        if entry.item == old:
            yield campaign.record(Recording, new, entry.heads, reason)


def _linked(snapshot: Snapshot) -> Iterator[tuple[Recording, Entry[Position]]]:
    """Each stored position that came from an occupation, under whatever name it once had."""
    recordings = {(r.name, r.time): r for r in snapshot.of(Recording) if r.check_m is None}
    for entry in snapshot.entries(Position):
        stated = (snapshot.item(Position, record) for record in reversed(entry.history))
        keys = ((position.name, position.time) for position in stated if position)
        if entry.item and (key := next((key for key in keys if key in recordings), None)):
            yield recordings[key], entry


def _observed(
    campaign: Campaign, occupation: Occupation, replayed: bool
) -> tuple[Position, Recording]:
    mean = occupation.mean()
    if mean is None:
        raise FieldkitError(
            _("No fix has been observed yet"), remedy=_("Wait for one, or discard the occupation.")
        )
    mean = replace(mean, start_s=dated_s(mean.start_s))
    position = mean.position(occupation.name, occupation.antenna_m)
    session = session_of(occupation.fixes[-1])
    stream = packed(bytes(occupation.raw))
    recording = Recording(
        position.name, position.time, session, occupation.antenna_m, stream, replayed
    )
    return shifted(position, shift_of(campaign.snapshot(), session)), recording
