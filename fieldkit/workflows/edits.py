"""The small changes that screens make to a campaign."""

from collections.abc import Sequence
from typing import TypeVar

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.conflicts import Alternative, Conflict
from fieldkit.campaign.ledger import Entry
from fieldkit.core.copies import Overlap
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Acceptance, Item, Separate
from fieldkit.core.phrases import to_plain
from fieldkit.core.results import Finding

T = TypeVar("T", bound=Item)


def enter(campaign: Campaign, item: Item) -> None:
    """A new observation or exclusion; or a setting, role or model in place of the last one."""
    campaign.put(item)


def enter_once(campaign: Campaign, item: Item) -> None:
    if item in campaign.snapshot().of(type(item)):
        raise FieldkitError(_("This position is already stored"))
    campaign.add(item)


def correct_entry(campaign: Campaign, entry: Entry[T], new: T | None, reason: str) -> None:
    """One of several equal observations; None withdraws it."""
    assert entry.item is not None  # Only what stands is offered for correction.
    campaign.append([campaign.record(type(entry.item), new, entry.heads, reason)])


def withdraw(campaign: Campaign, items: Sequence[Item], reason: str = "") -> None:
    campaign.restate(items, None, reason)


def settle(campaign: Campaign, conflict: Conflict, choice: Alternative, reason: str) -> None:
    campaign.append([campaign.record(conflict.kind, choice.item, conflict.entry.heads, reason)])


def accept(campaign: Campaign, findings: Sequence[Finding], reason: str) -> None:
    """They leave the results and are listed in the report. No height becomes official by it."""
    if not reason.strip():
        raise FieldkitError(_("A finding is accepted only with a reason"))
    campaign.add(*(Acceptance(f.fingerprint(), to_plain(f.phrase), reason) for f in findings))


def keep_separate(campaign: Campaign, overlaps: Sequence[Overlap], reason: str) -> None:
    parted = (Separate((overlap.earlier.key, overlap.later.key)) for overlap in overlaps)
    campaign.append([campaign.record(Separate, item, reason=reason) for item in parted])
