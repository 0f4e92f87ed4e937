"""A fitted model as JSON and as text."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Role
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.text import fixed
from fieldkit.geoid.collocation import MOST_COLLOCATED
from fieldkit.geoid.fitting import Fit, NextMark, next_mark
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.ranking import Ranking, Reason
from fieldkit.geoid.surfaces import TERMS, surface_name
from fieldkit.geoid.validation import Trial
from fieldkit.heights.pairs import Pair
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.geoid import model_view
from fieldkit.workflows.geoid.model_view import ROLE_NAMES, millimetres
from fieldkit.workflows.projected import Projected

_REASONS: dict[Reason, str] = {
    "named": N_("The surface is the one asked for."),
    "best": N_("Of the surfaces with 4 to 7 parameters, this one predicts the marks best."),
    "height_wins": N_(
        "This surface depends on height, and is taken because it wins by more than the standard "
        "error of the difference."
    ),
    "height_ties": N_(
        "A surface that depends on height does a little better, but by less than the standard "
        "error of the difference, so it is not taken."
    ),
    "too_few": N_("The marks are too few for a surface with 4 to 7 parameters."),
    "in_a_line": N_("The marks lie in a line, which says nothing of the slope across it."),
    "layout": N_("The marks are too unevenly placed for a surface with 4 to 7 parameters."),
}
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
            **asdict(mark),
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
            "collocation": model.signal is not None,
            "loo_rms_m": model.loo_rms_m,
            "check_rms_m": model_view.check_rms_m(model),
            "noise_m": model.noise_m,
            "geoid": model.geoid.name,
            "origin": asdict(model.area.frame),
            "terms": list(TERMS[model.surface]),
            "parameters": model.predictor.parameters.tolist(),
            "candidates": [
                {
                    "surface": trial.surface,
                    "collocation": trial.signal is not None,
                    "loo_rms_m": trial.rms_m,
                    "chosen": trial is self.ranking.chosen,
                }
                for trial in self.ranking.trials
            ],
            "points": places[:-1],
            "next_mark": places[-1],
            "unpaired": list(self.unpaired),
        }

    def view(self) -> list[Block]:
        blocks: list[Block] = [*model_view.summary_lines(self.model), *self.candidate_blocks()]
        blocks.append(self._points_table())
        if self.projected:
            names = [*(point.name for point in self.points), _("(one more mark)")]
            blocks.append(self.projected.table(names))
        return [*blocks, *model_view.parameter_blocks(self.model), *self._notes()]

    def candidate_blocks(self) -> list[Block]:
        rows = [
            (
                str(surface_name(t.surface, t.signal is not None)),
                millimetres(t.rms_m),
                self.verdict(t),
            )
            for t in self.ranking.trials
        ]
        headers = (_("Surface"), _("Leave-one-out RMS (mm)"), "")
        return [Table("", headers, rows, "lrl"), _(_REASONS[self.ranking.reason])]

    def verdict(self, trial: Trial) -> str:
        if trial is self.ranking.chosen:
            return _("chosen")
        return _("loosely held") if trial.surface in self.ranking.weak else ""

    def next_mark_line(self) -> str:
        mark = self.next_mark
        return _(
            "One more mark helps most at {latitude}°, {longitude}°: {distance} m from {name} on "
            "azimuth {azimuth}°. The mean sigma of ΔN would fall from {before} to {after} mm."
        ).format(
            latitude=fixed(mark.latitude, 5),
            longitude=fixed(mark.longitude, 5),
            distance=fixed(mark.distance_m, 0),
            name=mark.nearest,
            azimuth=fixed(mark.azimuth, 0),
            before=millimetres(mark.sigma_before_m),
            after=millimetres(mark.sigma_after_m),
        )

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
        notes = [self.next_mark_line()]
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
    """Adjust the leveling, pair it with the positions, rank the surfaces and fit one."""
    fitted = analysis.fitted
    return FitResult(
        model=fitted.model,
        ranking=fitted.fit.ranking,
        points=fit_points(fitted.model, fitted.fit, fitted.paired.pairs),
        next_mark=next_mark(fitted.model),
        unpaired=fitted.paired.unpaired,
        findings=(*analysis.leveling_findings, *fitted.findings),
    )
