"""The result of a command that changes a campaign."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.results import Block, Finding
from fieldkit.workflows.sources import leveling_of


@dataclass(frozen=True)
class Outcome:
    blocks: Sequence[Block]
    findings: Sequence[Finding]
    values: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls, campaign: Campaign, blocks: Sequence[Block], *findings: Finding, **values: Any
    ) -> "Outcome":
        """With what is unsettled in the campaign now, and what happened to its file."""
        survey = campaign.survey()
        overlaps = leveling_of(survey).overlaps
        unsettled = survey.standing((*findings, *survey.findings, *(o.finding for o in overlaps)))
        return cls([*campaign.take_notices(), *blocks], unsettled, values | {"state": survey.state})

    def as_json(self) -> dict[str, Any]:
        return dict(self.values)

    def view(self) -> Sequence[Block]:
        return self.blocks
