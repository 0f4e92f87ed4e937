"""Every kind of item that a campaign can hold."""

from fieldkit.campaign import items as campaign_items
from fieldkit.core import items as core_items
from fieldkit.core import monuments
from fieldkit.core.items import Item
from fieldkit.geoid import items as geoid_items
from fieldkit.gnss import items as gnss_items
from fieldkit.leveling import items as leveling_items
from fieldkit.network import items as network_items
from fieldkit.planning import items as planning_items

_MODULES = (
    core_items,
    monuments,
    leveling_items,
    gnss_items,
    geoid_items,
    network_items,
    planning_items,
    campaign_items,
)
ITEM_KINDS: dict[str, type[Item]] = {
    value.KIND: value
    for module in _MODULES
    for value in vars(module).values()
    if isinstance(value, type) and issubclass(value, Item) and value is not Item
}
