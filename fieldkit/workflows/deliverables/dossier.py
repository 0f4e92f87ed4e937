"""Everything that a survey's sources allow to be computed, for a report or an export."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, GravityReading, Position, Section, Sight
from fieldkit.core.results import Finding, Progress, Result
from fieldkit.core.survey import Survey
from fieldkit.formats.options import ReadOptions
from fieldkit.geoid.model import HeightModel
from fieldkit.gravity.kinds import GeopotentialOptions
from fieldkit.workflows.geoid.fit import FitOptions, fit
from fieldkit.workflows.geoid.fit_result import FitResult
from fieldkit.workflows.geoid.models import Named, current_model, load_model
from fieldkit.workflows.gnss.height import HeightResult, heights_of
from fieldkit.workflows.gravity.adjust import adjust_gravity
from fieldkit.workflows.gravity.geopotential import adjust_geopotential
from fieldkit.workflows.gravity.geopotential_result import GeopotentialResult
from fieldkit.workflows.leveling.sections import gather_sections
from fieldkit.workflows.leveling.traverse import load_in_own_datum, traverse
from fieldkit.workflows.leveling.traverse_result import TraverseResult
from fieldkit.workflows.network.adjust import AdjustOptions, adjust
from fieldkit.workflows.network.adjust_result import AdjustResult

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class DossierOptions:
    model: Named | None = None
    """By default the sources' current model, or else one fitted to them."""
    adjust: AdjustOptions = field(default_factory=AdjustOptions)
    geopotential: GeopotentialOptions | None = None
    read: ReadOptions = field(default_factory=ReadOptions)
    """How the sources were read: a traverse is computed in the datum of its ``crs``."""
    to_crs: str | None = None
    """The system of the eastings and northings to give."""
    title: str | None = None


@dataclass(frozen=True)
class Dossier:
    """A part is None where the sources hold nothing for it."""

    survey: Survey
    options: DossierOptions
    sections: Sequence[Section]
    """Excluded ones too."""
    findings: tuple[Finding, ...]
    """Of all the parts, each once."""
    adjusted: AdjustResult | None = None
    geopotential: GeopotentialResult | None = None
    traverse: TraverseResult | None = None
    gravimeter: Result | None = None
    model: HeightModel | None = None
    fit: FitResult | None = None
    """Where the model was fitted for this dossier."""
    heights: HeightResult | None = None

    @property
    def title(self) -> str:
        """As stated, or after the campaign, the only file, or the folder of the files."""
        if self.options.title:
            return self.options.title
        campaigns = [s.path for s in self.survey.sources if isinstance(s, Snapshot)]
        paths = campaigns[:1] or source_paths(self.survey)
        return paths[0].stem if len(paths) == 1 else paths[0].resolve().parent.name if paths else ""


def compile_dossier(survey: Survey, options: DossierOptions, progress: Progress) -> Dossier:
    """The network first, then what rests on it."""
    model = current_model(survey) if options.model is None else load_model(options.model)
    dossier = network_dossier(survey, options, progress)
    survey, failures = dossier.survey, list[Finding]()
    route = gravimeter = fitted = heights = None
    if any(sight.direction is not None for sight in survey.of(Sight)):
        route = _attempted(lambda: _traverse(survey, options.read), failures)
    if survey.of(GravityReading):
        gravimeter = _attempted(lambda: adjust_gravity(survey, progress=progress), failures)
    if model is None and _has_common_marks(dossier):
        fitted = _attempted(lambda: _fit(dossier, progress), failures)
        model = fitted.model if fitted else None
    if model is not None and survey.of(Position):
        heights = heights_of(survey, model, progress)
    parts: list[Result | None] = [route, gravimeter, fitted, heights]
    found = [finding for part in parts if part for finding in part.findings]
    return replace(
        dossier,
        findings=tuple(dict.fromkeys([*dossier.findings, *found, *failures])),
        traverse=route,
        gravimeter=gravimeter,
        model=model,
        fit=fitted,
        heights=heights,
    )


def network_dossier(survey: Survey, options: DossierOptions, progress: Progress) -> Dossier:
    """The sections and their adjustment alone."""
    progress(_("Adjusting the network"), 0)
    survey = survey.excluding(options.adjust.exclude)
    gathered = gather_sections(survey)
    dossier = Dossier(survey, options, gathered.sections, gathered.findings)
    if options.geopotential is not None:
        result = adjust_geopotential(survey, options.geopotential, options.adjust, progress)
        return replace(
            dossier, findings=result.findings, adjusted=result.adjusted, geopotential=result
        )
    excluded = survey.excluded()
    if all(section.id in excluded for section in gathered.sections) and not options.adjust.exclude:
        return dossier
    adjusted = adjust(survey, options.adjust)
    return replace(dossier, findings=adjusted.findings, adjusted=adjusted)


def source_paths(survey: Survey) -> list[Path]:
    return [source.path for source in survey.sources if source.path != Path()]


def _has_common_marks(dossier: Dossier) -> bool:
    known = {item.name for item in dossier.survey.of(Control) if not item.geopotential}
    if known and dossier.adjusted:
        known.update(point.name for point in dossier.adjusted.points)
    return any(
        position.is_survey_grade and (position.name in known or position.dn_m is not None)
        for position in dossier.survey.of(Position)
    )


def _fit(dossier: Dossier, progress: Progress) -> FitResult:
    """Without the findings of the fit's own adjustment, which ours has told in its own terms."""
    fitted = fit(dossier.survey, FitOptions(name=dossier.title), progress)
    told = set(adjust(dossier.survey).findings) if dossier.adjusted else set()
    return replace(fitted, findings=tuple(f for f in fitted.findings if f not in told))


def _traverse(survey: Survey, read: ReadOptions) -> TraverseResult:
    own = load_in_own_datum(source_paths(survey), read) if read.crs else survey
    return traverse(own, read.crs)


def _attempted(compute: Callable[[], T], failures: list[Finding]) -> T | None:
    """A part that nobody asked for by name must not cost the rest."""
    try:
        return compute()
    except FieldkitError as error:
        message = _("One part could not be computed and is left out. {reason}")
        failures.append(Finding("not_computed", message.format(reason=error)))
        return None
