"""Store which benchmarks a campaign holds."""

from collections.abc import Sequence

from fieldkit.campaign.campaign import Campaign
from fieldkit.network.items import Hold


def hold_only(campaign: Campaign, held: Sequence[str], *, among: Sequence[str]) -> None:
    """The rest become checks. A benchmark that is tied later is held, until a person says not.

    All are stated, so that two laptops that choose differently meet in a conflict.
    """
    stated = campaign.snapshot().of(Hold)
    choice = [Hold(name, name in held) for name in among]
    if changed := [one for one in choice if one not in stated]:
        campaign.put(*changed)
