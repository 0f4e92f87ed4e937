"""A result under the names of its datum and frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Result
from fieldkit.core.settings import Settings


@dataclass(frozen=True)
class InDatum:
    """Where neither is stated, it is the result as it was."""

    result: Result
    settings: Settings

    @property
    def findings(self) -> Sequence[Finding]:
        return self.result.findings

    def as_json(self) -> dict[str, Any]:
        stated = {"datum": self.settings.datum, "frame": self.settings.frame}
        return self.result.as_json() | {key: name for key, name in stated.items() if name}

    def view(self) -> Sequence[Block]:
        stated = {_("Vertical datum"): self.settings.datum, _("GNSS frame"): self.settings.frame}
        lines = (f"{label}: {name}." for label, name in stated.items() if name)
        return [*lines, *self.result.view()]
