"""The demo: Dolores as a scratch campaign, with a synthetic receiver to replay."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fieldkit.campaign.campaign import SUFFIX, Campaign
from fieldkit.core.home import shipped
from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Result, to_json
from fieldkit.formats.options import ReadOptions
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.imports import import_files
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.sources import load

RECEIVER = shipped("samples", "dolores", "synthetic-receiver.nmea")
ANTENNA_M = 2.0

_TABLES = ("sections.csv", "control.csv", "eccentrics.csv", "gnss.csv")
_FIRST_MARK = "M5"


@dataclass(frozen=True)
class DemoResult:
    adjusted: Result
    fitted: Result
    heights: Result

    @property
    def findings(self) -> tuple[Finding, ...]:
        parts = (self.adjusted, self.fitted, self.heights)
        return tuple(dict.fromkeys(finding for part in parts for finding in part.findings))

    def as_json(self) -> dict[str, Any]:
        parts = {"adjust": self.adjusted, "fit": self.fitted, "height": self.heights}
        return {name: to_json(part) for name, part in parts.items()}

    def view(self) -> list[Block]:
        return [
            _("Dolores, Uruguay, as published by M. Gallo and G. Mainé (2018)."),
            "\n" + _("1. The leveling network, adjusted"),
            *self.adjusted.view(),
            "\n" + _("2. The height model, fitted"),
            *self.fitted.view(),
            "\n" + _("3. Official heights from a synthetic receiver log"),
            *self.heights.view(),
        ]


def make_campaign(folder: Path) -> Path:
    """Dolores with its model, and a line begun so that the first four readings are checked."""
    path = folder / f"dolores-demo{SUFFIX}"
    tables = [shipped("samples", "dolores", name) for name in _TABLES]
    import_files(path, [*tables, shipped("models", "dolores.json")])
    with Campaign.open(path) as campaign:
        Notebook.begin(campaign, _FIRST_MARK, "double")
    return path


def results(path: Path) -> DemoResult:
    from fieldkit.workflows.analysis import Analysis
    from fieldkit.workflows.geoid.fit import fit
    from fieldkit.workflows.gnss.height import heights_of
    from fieldkit.workflows.network.adjust import adjust

    town = Analysis(Leveling(load([path])))
    log = Analysis(Leveling(load([RECEIVER], ReadOptions(antenna_m=ANTENNA_M))), "dolores")
    return DemoResult(adjust(town.leveling), fit(town), heights_of(log))
