"""A fitted model as JSON and as text."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from fieldkit.core.i18n import _
from fieldkit.core.items import Role
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.text import fixed
from fieldkit.geoid.collocation import MOST_COLLOCATED
from fieldkit.geoid.fitting import Fit
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.next_mark import NextMark, next_mark
from fieldkit.geoid.ranking import Ranking
from fieldkit.geoid.validation import Trial
from fieldkit.heights.occupy_next import OccupyNext, occupy_next
from fieldkit.heights.pairs import Pair
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.geoid import fit_words, model_view
from fieldkit.workflows.geoid.model_view import ROLE_NAMES, millimetres
from fieldkit.workflows.projected import Projected

_ANTENNA_LIKE_M = 1.0


@dataclass(frozen=True, slots=True)
class FitPoint:
    name: str
    role: Role
    latitude: float
    longitude: float
    ellipsoidal_height_m: float
    geoid_m: float
    height_m: float
    dn_m: float
    sigma_m: float | None
    """Of ``dn_m``, in a weighted fit."""
    fitted_m: float
    residual_m: float
    """``dn_m`` less ``fitted_m``."""
    loo_error_m: float | None
    """Of a fit mark: ``dn_m`` less what the other marks predict."""
    occupations: int
    outlier: bool


def fit_points(model: HeightModel, fitted: Fit, pairs: Sequence[Pair]) -> tuple[FitPoint, ...]:
    trial = fitted.ranking.chosen
    errors = zip(trial.marks.marks, trial.errors_m.tolist(), strict=True)
    errors_m = {mark.name: error_m for mark, error_m in errors if math.isfinite(error_m)}
    outliers = {outlier.name for outlier in fitted.outliers}
    rows = zip(model.marks, pairs, model_view.fitted_at_marks(model).tolist(), strict=True)
    return tuple(
        FitPoint(
            **{key: value for key, value in asdict(mark).items() if key != "stated_m"},
            geoid_m=pair.geoid_m,
            height_m=pair.height_m,
            fitted_m=fitted_m,
            residual_m=mark.dn_m - fitted_m,
            loo_error_m=errors_m.get(mark.name),
            occupations=pair.occupations,
            outlier=mark.name in outliers,
        )
        for mark, pair, fitted_m in rows
    )


@dataclass(frozen=True)
class FitResult:
    model: HeightModel
    ranking: Ranking
    points: tuple[FitPoint, ...]
    next_mark: NextMark
    occupy_next: OccupyNext | None
    unpaired: tuple[str, ...]
    findings: tuple[Finding, ...]
    projected: Projected | None = None
    """Of the points, then of the next mark."""
    saved_as: str = ""

    def in_system(self, crs: str) -> "FitResult":
        places: list[FitPoint | NextMark] = [*self.points, self.next_mark]
        projected = Projected.of(crs, [p.latitude for p in places], [p.longitude for p in places])
        return replace(self, projected=projected)

    def as_json(self) -> dict[str, Any]:
        model = self.model
        places = [*map(asdict, self.points), asdict(self.next_mark)]
        if self.projected:
            places = [place | self.projected.as_json(at) for at, place in enumerate(places)]
        return {
            "surface": model.surface,
            "collocation": model.collocated,
            "averaged": model.family is not None,
            "explanation": " ".join(self.explanation()),
            "loo_rms_m": model.loo_rms_m,
            "check_rms_m": model_view.check_rms_m(model),
            "noise_m": model.noise_m,
            "geoid": model.geoid.name,
            "origin": asdict(model.area.frame),
            "terms": list(model.terms),
            "parameters": model.predictor.parameters.tolist(),
            "candidates": [
                {
                    "surface": trial.surface,
                    "collocation": trial.collocated,
                    "averaged": trial.posterior is not None,
                    "loo_rms_m": trial.rms_m,
                    "chosen": trial is self.ranking.chosen,
                }
                for trial in self.ranking.trials
            ],
            "points": places[:-1],
            "next_mark": places[-1],
            "occupy_next": asdict(self.occupy_next) if self.occupy_next else None,
            "unpaired": list(self.unpaired),
        }

    def view(self) -> list[Block]:
        blocks: list[Block] = [*model_view.summary_lines(self.model), *self.candidate_blocks()]
        blocks.append(self._points_table())
        if self.projected:
            names = [*(point.name for point in self.points), _("(one more mark)")]
            blocks.append(self.projected.table(names))
        return [*blocks, *model_view.parameter_blocks(self.model), *self._notes()]

    def explanation(self) -> list[str]:
        """Why this model, what it amounts to, and how well it does."""
        return [
            fit_words.choice_line(self.ranking),
            *model_view.shape_lines(self.model),
            fit_words.accuracy_line(self.ranking),
        ]

    def candidate_blocks(self) -> list[Block]:
        rows = [
            (fit_words.trial_name(trial), millimetres(trial.rms_m), self.verdict(trial))
            for trial in self.ranking.trials
        ]
        headers = (_("Surface"), _("Leave-one-out RMS (mm)"), "")
        why = [fit_words.choice_line(self.ranking)]
        if self.model.family and self.ranking.trials[0] is not self.ranking.chosen:
            why.append(_("A surface that leads this table often does so by luck."))
        return [Table("", headers, rows, "lrl"), " ".join(why)]

    def verdict(self, trial: Trial) -> str:
        if trial is self.ranking.chosen:
            return _("chosen")
        return _("loosely held") if trial.surface in self.ranking.weak else ""

    def _points_table(self) -> Table:
        rows = [
            (
                *(p.name, _(ROLE_NAMES[p.role]), fixed(p.dn_m, 4), fixed(p.fitted_m, 4)),
                *(millimetres(p.residual_m, sign=True), millimetres(p.loo_error_m, sign=True)),
                "!" * p.outlier,
            )
            for p in self.points
        ]
        headers = (_("Mark"), _("Role"), "ΔN (m)", _("Model (m)"), _("Residual (mm)"))
        title = _("A residual is ΔN less the model; withheld is the same without that mark.")
        return Table(title, (*headers, _("Withheld (mm)"), ""), rows, "llrrrrl")

    def _notes(self) -> list[str]:
        notes = [fit_words.occupy_line(self.occupy_next)] if self.occupy_next else []
        notes.append(fit_words.next_mark_line(self.next_mark))
        if abs(typical_m := statistics.median(p.dn_m for p in self.points)) > _ANTENNA_LIKE_M:
            message = _(
                "ΔN is about {size} m everywhere. Unless the datum lies that far from the geoid, "
                "check the antenna heights and the base."
            )
            notes.append(message.format(size=fixed(typical_m, 2, sign=True)))
        if len(self.ranking.chosen.marks) > MOST_COLLOCATED:
            message = _("Collocation was not tried: it takes {count} fit marks at most.")
            notes.append(message.format(count=MOST_COLLOCATED))
        if self.unpaired:
            message = _("Positions with no height in the datum, not used: {names}.")
            notes.append(message.format(names=listed(self.unpaired)))
        if self.saved_as:
            notes.append(_("The model is saved as {file}.").format(file=self.saved_as))
        return notes


def fit(analysis: Analysis) -> FitResult:
    """Adjust the leveling, pair it with the positions, and fit the model."""
    fitted = analysis.fitted
    return FitResult(
        model=fitted.model,
        ranking=fitted.fit.ranking,
        points=fit_points(fitted.model, fitted.fit, fitted.paired.pairs),
        next_mark=next_mark(fitted.model),
        occupy_next=occupy_next(fitted.model, analysis.leveling),
        unpaired=fitted.paired.unpaired,
        findings=(*analysis.leveling_findings, *fitted.findings),
    )
