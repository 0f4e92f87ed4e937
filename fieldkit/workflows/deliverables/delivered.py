"""The result of writing a report or an export."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding


@dataclass(frozen=True)
class Delivered:
    path: Path
    contents: Sequence[str]
    """The titles of its chapters, tables or folders."""
    findings: Sequence[Finding]
    notes: Sequence[str] = ()
    crs: str | None = None
    """The system of its eastings and northings."""

    def as_json(self) -> dict[str, Any]:
        return {
            "file": str(self.path),
            "contents": list(self.contents),
            "crs": self.crs,
            "notes": list(self.notes),
        }

    def view(self) -> list[Block]:
        return [
            _("Written: {file}").format(file=self.path),
            _("It holds: {contents}.").format(contents="; ".join(self.contents)),
            *self.notes,
        ]
