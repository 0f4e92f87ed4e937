"""What a campaign stores about how its network is adjusted."""

from collections.abc import Hashable
from dataclasses import dataclass

from fieldkit.core.items import Item


@dataclass(frozen=True, slots=True)
class Hold(Item):
    """Whether a benchmark gives heights, or only checks them. Without one it is held."""

    KIND = "hold"
    NAMES = ("name",)
    name: str
    held: bool

    def key(self) -> Hashable:
        return self.name
