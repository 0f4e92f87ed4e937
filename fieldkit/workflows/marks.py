"""Rename, merge and split marks, and state what is known of them."""

from collections.abc import Sequence
from dataclasses import replace

from fieldkit.campaign import names
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.describe import worded
from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.names import Use
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Mark, Section
from fieldkit.core.monuments import Monument
from fieldkit.core.results import listed
from fieldkit.workflows.leveling.notebook import now
from fieldkit.workflows.outcome import Outcome
from fieldkit.workflows.sources import leveling_of


def rename(
    campaign: Campaign, old: str, new: str, *, merge: bool = False, undo: bool = False
) -> Outcome:
    sections = leveling_of(campaign.survey()).gathered.used if merge else ()
    if undo:
        names.undo_rename(campaign, old, new)
        text = _("{old} is no longer renamed {new}. What was entered as {new} keeps that name.")
    else:
        names.rename(campaign, old, new, merge=merge)
        text = _("{old} is now {new}, also in whatever other laptops bring later.")
    return Outcome.of(
        campaign, [text.format(old=old, new=new)], *names.merge_doubts(sections, old, new)
    )


def uses(campaign: Campaign, name: str) -> list[Use]:
    return names.uses_of(campaign.snapshot(), leveling_of(campaign.survey()).gathered, name)


def use_text(use: Use) -> str:
    place = _("Place {number}").format(number=use.place) if use.place else ""
    return ": ".join(filter(None, (place, *worded(use.subject))))


def chosen_uses(
    campaign: Campaign, name: str, sections: Sequence[str], places: Sequence[int]
) -> list[Use]:
    names.require_mark(name, names.names_in_use(campaign.snapshot()))
    flagged = [
        (
            f"--section {use.subject.id}"
            if isinstance(use.subject, Section)
            else f"--place {use.place}",
            use,
        )
        for use in uses(campaign, name)
    ]
    wanted = {*(f"--section {id_}" for id_ in sections), *(f"--place {n}" for n in places)}
    if not wanted or wanted - {flag for flag, _use in flagged}:
        offered = (f"{flag} ({' '.join(worded(use.subject))})" for flag, use in flagged)
        raise FieldkitError(
            _("Say which of this name's sections or places are the other mark"),
            value=name,
            remedy=_("Use one of: {names}.").format(names=listed(offered, 30)),
        )
    return [use for flag, use in flagged if flag in wanted]


def split(campaign: Campaign, name: str, new: str, chosen: Sequence[Use]) -> Outcome:
    names.split(campaign, name, new, chosen, _("another mark"))
    lines = [_("These are now at {name}:").format(name=new), *map(use_text, chosen)]
    return Outcome.of(campaign, lines)


def withdraw_use(campaign: Campaign, use: Use, reason: str) -> None:
    entries = ((type(entry.item), entry) for entry in use.entries if entry.item)
    campaign.append([campaign.record(kind, None, entry.heads, reason) for kind, entry in entries])


def describe(campaign: Campaign, mark: Mark, *, correcting: bool) -> None:
    if (mark.latitude is None) != (mark.longitude is None):
        raise FieldkitError(_("Give both latitude and longitude, or neither"))
    earlier = [old for old in campaign.snapshot().of(Mark) if correcting and old.name == mark.name]
    campaign.restate(earlier, mark, "")


def describe_monument(campaign: Campaign, monument: Monument) -> None:
    earlier = [old for old in campaign.snapshot().of(Monument) if old.name == monument.name]
    campaign.restate(earlier, monument, "")


def state_control(campaign: Campaign, control: Control, old: Control | None, reason: str) -> None:
    """A corrected name moves the height to that mark, and frees the other."""
    others = (other for other in campaign.snapshot().of(Control) if other != old)
    if any(other.key() == control.key() for other in others):
        raise FieldkitError(
            _("This benchmark already has a height"),
            value=control.name,
            remedy=_("Select it in the list and correct it there."),
        )
    if old is None:
        campaign.put(control)
    elif old != control:
        campaign.restate([old], control, reason)


def tie_eccentric(campaign: Campaign, tie: Section) -> None:
    if tie.start == tie.end:
        raise FieldkitError(_("The section runs from a mark to itself"), value=tie.end)
    laptop = this_laptop()
    signed = replace(tie, id=f"E:{tie.end}", crew=laptop.author, instrument=laptop.instrument)
    campaign.put(replace(signed, time=now()), reason=_("measured again"))
