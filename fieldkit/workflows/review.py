"""All that stands against a campaign, and the two answers that need the whole analysis."""

from collections.abc import Sequence
from dataclasses import replace

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.copies import Overlap
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.formats.model import as_item
from fieldkit.geoid.model import HeightModel
from fieldkit.heights.fitting import FitOptions, Fitted
from fieldkit.workflows import edits
from fieldkit.workflows.analysis import Analysis, analysis_of
from fieldkit.workflows.outcome import Outcome


def standing_findings(analysis: Analysis) -> tuple[Finding, ...]:
    findings = [*analysis.leveling_findings, *analysis.standard.findings]
    if analysis.survey.of(Position) or analysis.standard.model:
        judgement = analysis.judgement
        findings += judgement.findings if analysis.standard.model else judgement.repeat_findings
        findings += (f for f in analysis.pairs.findings if f.kind == "unpaired")
    return analysis.survey.standing(findings)


def overlap_of(analysis: Analysis, finding: Finding) -> Overlap | None:
    overlaps = (*analysis.survey.overlaps, *analysis.leveling.overlaps)
    return next((overlap for overlap in overlaps if overlap.finding == finding), None)


def accept(
    campaign: Campaign, kind: str, items: Sequence[str], reason: str, *, separate: bool = False
) -> Outcome:
    """Accept the findings of a kind that name all these items."""
    analysis = analysis_of(campaign.survey())
    standing = standing_findings(analysis)
    chosen = [f for f in standing if f.kind == kind and set(items) <= set(f.items)]
    overlaps = [overlap for finding in chosen if (overlap := overlap_of(analysis, finding))]
    if not (overlaps if separate else chosen):
        offered = dict.fromkeys(" ".join((f.kind, *f.items[:3])) for f in standing)
        raise FieldkitError(
            _("The campaign has no such finding"),
            value=" ".join((kind, *items)),
            remedy=_("Use one of: {names}.").format(names=listed(offered, 30) or "–"),
        )
    if separate:
        edits.keep_separate(campaign, overlaps, reason)
    else:
        edits.accept(campaign, chosen, reason)
    text = (
        _("They are separate runs, and both count: {finding}")
        if separate
        else _("Accepted: {finding}")
    )
    return Outcome.of(
        campaign, [text.format(finding=f.message) for f in chosen], accepted=len(chosen)
    )


def refitted(analysis: Analysis, progress: Progress = silent) -> Fitted:
    """The current model, fitted again to the marks as they are now."""
    model = analysis.standard.model
    assert model is not None  # Only a model can be stale.
    options = FitOptions.like(model, analysis.survey)
    return replace(analysis, fit_options=options, progress=progress).fitted


def make_current(campaign: Campaign, model: HeightModel) -> None:
    edits.enter(campaign, as_item(model))
