"""Everything that a survey's sources allow to be computed, for a report or an export."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityReading, Position, Section, Sight
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, Progress, Result
from fieldkit.core.survey import Survey
from fieldkit.formats.options import ReadOptions
from fieldkit.geoid.model import HeightModel
from fieldkit.gravity.kinds import GeopotentialOptions
from fieldkit.heights.fit_findings import stored_outliers
from fieldkit.heights.marks import MarkRecord
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.gnss.height import HeightResult, heights_of
from fieldkit.workflows.network.adjust import AdjustResult, adjusted_in

if TYPE_CHECKING:  # Each part is loaded only if the sources hold something for it.
    from fieldkit.workflows.geoid.fit import FitResult
    from fieldkit.workflows.gravity.geopotential_result import GeopotentialResult
    from fieldkit.workflows.leveling.traverse_result import TraverseResult

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class DossierOptions:
    geopotential: GeopotentialOptions | None = None
    read: ReadOptions = field(default_factory=ReadOptions)
    """How the sources were read: a traverse is computed in the datum of its ``crs``."""
    to_crs: str | None = None
    """The system of the eastings and northings to give."""
    title: str | None = None
    semicolons: bool = False
    """Write a CSV as a Spanish spreadsheet opens it."""


@dataclass(frozen=True)
class Dossier:
    """A part is None where the sources hold nothing for it."""

    analysis: Analysis
    options: DossierOptions
    findings: tuple[Finding, ...]
    """Of all the parts."""
    adjusted: AdjustResult | None = None
    geopotential: "GeopotentialResult | None" = None
    traverse: "TraverseResult | None" = None
    gravimeter: Result | None = None
    model: HeightModel | None = None
    fit: "FitResult | None" = None
    """Where the model was fitted for this dossier."""
    heights: HeightResult | None = None

    @property
    def survey(self) -> Survey:
        return self.analysis.survey

    @property
    def sections(self) -> Sequence[Section]:
        """Excluded ones too."""
        return self.analysis.leveling.gathered.sections

    @property
    def excluded(self) -> Sequence[str]:
        return list(self.analysis.leveling.gathered.exclusions)

    @property
    def campaigns(self) -> list[Snapshot]:
        return [source for source in self.survey.sources if isinstance(source, Snapshot)]

    @property
    def datum(self) -> str:
        """As the survey or, failing that, its model names it; empty if neither does."""
        return self.survey.settings.datum or (self.model.datum if self.model else "")

    @property
    def frame(self) -> str:
        return self.survey.settings.frame or (self.model.frame if self.model else "")

    def datum_of(self, mark: MarkRecord) -> str:
        """A GNSS height is in its model's datum, whatever the survey calls its own."""
        return (self.model.datum if self.model and mark.source == "gnss" else "") or self.datum

    @property
    def title(self) -> str:
        """As stated, or after the campaign, the only file, or the folder of the files."""
        if self.options.title:
            return self.options.title
        paths = [campaign.path for campaign in self.campaigns[:1]] or self.survey.paths()
        return paths[0].stem if len(paths) == 1 else paths[0].resolve().parent.name if paths else ""


def compile_dossier(analysis: Analysis, options: DossierOptions, progress: Progress) -> Dossier:
    """The network first, then what rests on it. With no model, one is fitted if it can be."""
    dossier = network_dossier(analysis, options, progress)
    survey, found = analysis.survey, list[Finding]()
    route = gravimeter = fitted = None
    if any(sight.direction is not None for sight in survey.of(Sight)):
        route = _attempted(lambda: _traverse(survey, options.read), found)
    if survey.of(GravityReading):
        from fieldkit.workflows.gravity.adjust import adjust_gravity

        gravimeter = _attempted(lambda: adjust_gravity(survey, progress=progress), found)
    if model := analysis.standard.model:
        found += (*analysis.standard.findings, *stored_outliers(model, survey))
        found += (f for f in analysis.pairs.findings if f.kind == "unpaired")
    elif survey.of(Position):
        from fieldkit.workflows.geoid.fit import fit

        named = replace(analysis.fit_options, name=dossier.title)
        fitting = replace(analysis, fit_options=named, progress=progress)
        if fitting.pairs.pairs and (fitted := _attempted(lambda: fit(fitting), found)):
            analysis, model = fitting.with_fitted_model(), fitted.model
            found += fitting.fitted.findings
        else:
            found += (*fitting.pairs.findings, *analysis.judgement.repeat_findings)
    heights = heights_of(analysis) if model and survey.of(Position) else None
    parts: list[Result | None] = [route, gravimeter, heights]
    return replace(
        dossier,
        analysis=analysis,
        findings=(*dossier.findings, *found, *(f for part in parts if part for f in part.findings)),
        traverse=route,
        gravimeter=gravimeter,
        model=model,
        fit=fitted,
        heights=heights,
    )


def network_dossier(analysis: Analysis, options: DossierOptions, progress: Progress) -> Dossier:
    """The sections and their adjustment alone."""
    progress(_("Adjusting the network"), 0)
    leveling = analysis.leveling
    if options.geopotential is not None:
        from fieldkit.workflows.gravity.geopotential import adjust_geopotential

        result = adjust_geopotential(leveling, options.geopotential, progress)
        return Dossier(analysis, options, result.findings, result.adjusted, result)
    if not (leveling.gathered.used or leveling.options.exclude):
        return Dossier(analysis, options, leveling.gathered.findings)
    adjusted = adjusted_in(analysis)
    return Dossier(analysis, options, adjusted.findings, adjusted)


def _traverse(survey: Survey, read: ReadOptions) -> "TraverseResult":
    from fieldkit.workflows.leveling.traverse import load_in_own_datum, traverse

    own = load_in_own_datum(survey.paths(), read) if read.crs else survey
    return traverse(own, read.crs)


def _attempted(compute: Callable[[], T], failures: list[Finding]) -> T | None:
    """A part that nobody asked for by name must not cost the rest."""
    try:
        return compute()
    except FieldkitError as error:
        message = Phrase("One part could not be computed and is left out. {reason}")
        failures.append(Finding("not_computed", message.format(reason=str(error))))
        return None
