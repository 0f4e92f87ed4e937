"""The geoid items that a campaign stores."""

from collections.abc import Hashable
from dataclasses import dataclass

from fieldkit.core.items import Item


@dataclass(frozen=True, slots=True)
class CurrentModel(Item):
    """The height model that a campaign's GNSS heights use. There is only one."""

    KIND = "current_model"
    name: str
    text: str
    """The whole model file, so that the model travels with the campaign."""

    def key(self) -> Hashable:
        return "model"
