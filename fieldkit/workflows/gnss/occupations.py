"""Occupations, check-ins and the shifts of base periods, as a campaign records them."""

import time
from dataclasses import replace

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.spool import Spool
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import packed
from fieldkit.core.i18n import _
from fieldkit.core.items import Mark, Position
from fieldkit.core.times import Moment
from fieldkit.gnss.fix import Fix
from fieldkit.gnss.geometry import checked_antenna
from fieldkit.gnss.items import Recording, Session, Shift
from fieldkit.gnss.occupation import Occupation, dated_s
from fieldkit.heights.checks import Check, KnownMark, require_on_mark
from fieldkit.heights.periods import Period
from fieldkit.workflows.analysis import analysis_of


def session_of(fix: Fix, near_s: float | None = None) -> Session:
    day = Moment(dated_s(fix.time_s, near_s), dated=True, zoned=True).day(fix.longitude)
    return (day, fix.base, this_laptop().id)


def store_occupation(
    campaign: Campaign, occupation: Occupation, *, replayed: bool, near_s: float | None = None
) -> Position:
    """The position and the raw stream, in one transaction. ``near_s`` dates an undated stream."""
    position, recording = _observed(occupation, replayed, near_s)
    if position not in campaign.snapshot().of(Position):
        marks = _described(campaign, position.name, occupation.description)
        description = marks[0].description if marks else ""
        campaign.add(position, replace(recording, description=description), *marks)
    return position


def store_check_in(
    campaign: Campaign, occupation: Occupation, mark: KnownMark, *, replayed: bool
) -> tuple[Check, Period]:
    """Returns GNSS minus known, after any shift. The mark gains no position from it."""
    position, recording = _observed(occupation, replayed, None)
    require_on_mark(position, mark)
    check = analysis_of(campaign.survey()).judgement.check_in(position, mark)
    height_m = position.ellipsoidal_height_m + occupation.antenna_m
    observed = (position.latitude, position.longitude, height_m, position.sigma_m or 0.0)
    campaign.add(replace(recording, check_m=check.difference_m, observed=observed))
    period = analysis_of(campaign.survey()).judgement.period_of(recording.session, recording.time)
    return check.shifted(period.applied_m), period


def begin_spool(campaign: Campaign, occupation: Occupation, **receiver: object) -> Spool:
    """``receiver`` has ``replayed`` and ``separation_m``.

    Begin again whenever the occupation's base changes: a caster's is not in the stream.
    """
    about = {"name": occupation.name, "antenna_m": occupation.antenna_m, "began_s": time.time()}
    about |= {"duration_s": occupation.duration_s, "description": occupation.description}
    about |= {"base": occupation.base, "base_changed": occupation.base_changed}
    spool = Spool.begin(campaign.path, about | receiver)
    if occupation.raw:
        spool.add(bytes(occupation.raw))
    return spool


def recover(campaign: Campaign) -> Position | None:
    """Store what an occupation had observed when the app was killed."""
    position = None
    if left := Spool.left_by(campaign.path):
        about, raw = left
        occupation = Occupation(about["name"], about["antenna_m"], about["duration_s"])
        occupation.replay(raw, about["separation_m"], about.get("base", ""))
        occupation.base_changed |= about.get("base_changed", False)
        occupation.description = about.get("description", "")
        if occupation.fixes:
            replayed, near_s = about["replayed"], about["began_s"]
            position = store_occupation(campaign, occupation, replayed=replayed, near_s=near_s)
    Spool.remove(campaign.path)
    return position


def set_shift(campaign: Campaign, period: Period, shift: Shift | None) -> None:
    """State or remove a period's shift. No position is rewritten: the analysis adds it."""
    old = period.shift
    if old and (shift is None or old.since or not shift.since):
        campaign.restate([old], shift, _("Check-in shift"))
    elif shift:  # A shift of format 1 covers the whole day, and stays for its other periods.
        campaign.put(shift, reason=_("Check-in shift"))


def amend(
    campaign: Campaign, recording: Recording, name: str, antenna_m: float, reason: str
) -> None:
    """Correct an occupation's or a check-in's name or antenna height."""
    checked_antenna(antenna_m)
    rise_m = recording.antenna_m - antenna_m
    check_m = None if recording.check_m is None else recording.check_m + rise_m
    amended = replace(recording, name=name, antenna_m=antenna_m, check_m=check_m)
    records = campaign.restatement([recording], amended, reason)
    for old in _positions_of(campaign, recording):
        height_m = old.ellipsoidal_height_m + ((old.antenna_m or 0) - antenna_m)
        new = replace(old, name=name, antenna_m=antenna_m, ellipsoidal_height_m=height_m)
        records += campaign.restatement([old], new, reason)
    for mark in _marks_of(campaign, recording) if name != recording.name else ():
        records += campaign.restatement([mark], replace(mark, name=name), reason)
    campaign.append(records)


def withdraw(campaign: Campaign, recording: Recording, reason: str) -> None:
    """An occupation with its position, or a check-in with the shift that rests on it alone."""
    resting = [
        shift
        for shift in campaign.snapshot().of(Shift)
        if (shift.session, shift.since) == (recording.session, recording.time)
        and len(shift.marks) == 1
    ]
    own = [*_positions_of(campaign, recording), *_marks_of(campaign, recording)]
    campaign.restate([recording, *own, *resting], None, reason)


def _described(campaign: Campaign, name: str, note: str) -> list[Mark]:
    """A note adds to what is known of the mark, and replaces nothing."""
    known = campaign.survey().marks().get(name, Mark(name)).description if note else ""
    if not note or note in known.split("; "):
        return []
    return [Mark(name, f"{known}; {note}" if known else note)]


def _marks_of(campaign: Campaign, recording: Recording) -> list[Mark]:
    mark = Mark(recording.name, recording.description)
    return [mark] if mark.description and mark in campaign.snapshot().of(Mark) else []


def _positions_of(campaign: Campaign, recording: Recording) -> list[Position]:
    key = (recording.name, recording.time) if recording.check_m is None else None
    return [p for p in campaign.snapshot().of(Position) if (p.name, p.time) == key]


def _observed(
    occupation: Occupation, replayed: bool, near_s: float | None
) -> tuple[Position, Recording]:
    mean = occupation.mean()
    if mean is None:
        raise FieldkitError(
            _("No fix has been observed yet"), remedy=_("Wait for one, or discard the occupation.")
        )
    start_s = dated_s(mean.start_s, near_s)
    mean = replace(mean, start_s=start_s, end_s=start_s + mean.end_s - mean.start_s)
    position = mean.position(occupation.name, occupation.antenna_m)
    return position, Recording(
        name=position.name,
        time=position.time,
        session=session_of(occupation.fixes[-1]._replace(base=mean.base), near_s),
        antenna_m=occupation.antenna_m,
        stream=packed(bytes(occupation.raw)),
        replayed=replayed,
    )
