"""The one analysis of a survey, which every command, screen, report and export reads.

Sections, network, adjustment and known heights are its ``leveling``; then come what GNSS says of
them, the model, the occupied marks and the verdicts. Each step runs when first asked for, and at
most once.
"""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Position
from fieldkit.core.lazy import step
from fieldkit.core.results import Finding, Progress, silent
from fieldkit.core.survey import Survey
from fieldkit.geoid.reference import EGM2008
from fieldkit.heights.base_steps import base_steps
from fieldkit.heights.checks import KnownMarks
from fieldkit.heights.fitting import FitOptions, Fitted, fit_pairs, fit_positions
from fieldkit.heights.judgement import Judgement
from fieldkit.heights.model_checks import model_findings
from fieldkit.heights.pairs import Pairs, paired_marks
from fieldkit.heights.staleness import Provenance, stale_findings
from fieldkit.heights.verdict import Standard
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.models import Named, current_model, load_geoid, model_source
from fieldkit.workflows.sources import leveling_of

if TYPE_CHECKING:
    from fieldkit.heights.witness import Testimony


@dataclass(frozen=True, eq=False)
class Analysis:
    leveling: Leveling
    model: Named | Standard | None = None
    """A file, a campaign or a shipped name. By default, the survey's current model."""
    geoid: Named | None = None
    """The grid that the model was fitted on or, with no model, the geoid for N."""
    fit_options: FitOptions = field(default_factory=FitOptions)
    progress: Progress = silent

    @property
    def survey(self) -> Survey:
        return self.leveling.survey

    @property
    def inputs(self) -> list[Named]:
        """The files that no output may replace."""
        stated = (None if isinstance(self.model, Standard) else self.model, self.geoid)
        return [*self.survey.paths(), *filter(None, stated)]

    @step
    def testimony(self) -> "Testimony | None":
        """What the survey's GNSS says of its leveling; None where it cannot or need not speak."""
        if not (self.leveling.is_in_metres and self.survey.of(Position)):
            return None
        from fieldkit.heights.witness import has_questions, testify  # Loads scipy.
        from fieldkit.heights.witness_marks import Witnesses

        if not has_questions(assessed := self.leveling.assessment):
            return None
        try:
            judged = self._unjudged
            sound = [(p.position, p.period.session) for p in judged.placed if judged.is_sound(p)]
            geoid = self.fit_options.geoid
            return testify(assessed, Witnesses(assessed.tested, sound, geoid, self.progress))
        except FieldkitError:  # A model or a geoid that cannot be read must not cost the heights.
            return None

    @step
    def leveling_findings(self) -> tuple[Finding, ...]:
        """All that bears on the known heights, with GNSS heard."""
        if (heard := self.testimony) is None:
            return self.leveling.findings
        return self.leveling.assessment.findings_of(heard.faults, heard.findings)

    @step
    def standard(self) -> Standard:
        """The model with what is wrong with it, in its own campaign or against this survey."""
        stated = self._stated
        if stated.model is None:
            return stated
        judged = self._unjudged
        sound = [one.position for one in judged.placed if judged.is_sound(one)]
        stale = stale_findings(self._provenance, self.leveling.known, sound)
        return replace(stated, findings=tuple(dict.fromkeys((*stale, *stated.findings))))

    @step
    def judgement(self) -> Judgement:
        """The verdict on each position."""
        unchanged = self.standard.findings == self._stated.findings
        return self._unjudged if unchanged else self._unjudged.under(self.standard)

    @step
    def pairs(self) -> Pairs:
        own = bool(self.standard.model and self._provenance.own)
        judged, findings = fit_positions(self.judgement, model_is_own=own)
        options = self.fit_options
        pairs = paired_marks(
            self.leveling.known,
            judged,
            options.geoid,
            weighted=options.weighted,
            progress=self.progress,
        )
        return replace(pairs, findings=(*findings, *pairs.findings))

    @step
    def fitted(self) -> Fitted:
        """A new model, which is not the one in use until a person makes it so."""
        fitted = fit_pairs(self.leveling, self.pairs, self.fit_options, self.progress)
        steps = base_steps(fitted.model, self.judgement.sessions)
        return replace(fitted, findings=(*fitted.findings, *steps))

    def with_fitted_model(self) -> "Analysis":
        model = self.fitted.model
        return replace(self, model=Standard(model, tuple(model_findings(model))))

    @step
    def _stated(self) -> Standard:
        limit_m = self.survey.settings.max_sigma_m
        if isinstance(self.model, Standard):
            return replace(self.model, max_sigma_m=limit_m)
        source = self.survey if self.model is None else model_source(self.model)
        model = current_model(source) if isinstance(source, Survey) else source
        if model is None:
            return Standard(None, (), limit_m, load_geoid(self.geoid) if self.geoid else EGM2008)
        findings = tuple(model_findings(model))
        if isinstance(source, Survey) and source is not self.survey:
            findings = Analysis(Leveling(source)).standard.findings
            if not self.survey.states("max_sigma_m"):
                limit_m = source.settings.max_sigma_m
        model = model.with_geoid(load_geoid(self.geoid)) if self.geoid else model
        return Standard(model, findings, limit_m)

    @step
    def _provenance(self) -> Provenance:
        assert self._stated.model is not None
        return Provenance(self._stated.model, self.survey)

    @step
    def _unjudged(self) -> Judgement:
        """As if the model were up to date. Its shifts are what shows whether it is."""
        model = self._stated.model
        known = self.leveling.known if model or self.survey.of(Position) else {}
        marks = KnownMarks(self.survey, known, model)
        return Judgement(self.survey, self._stated, marks, self.progress)


@lru_cache(maxsize=1)
def analysis_of(survey: Survey) -> Analysis:
    """The analysis that all screens share, for as long as the campaign does not change."""
    return Analysis(leveling_of(survey), fit_options=FitOptions(name=survey.paths()[0].stem))
