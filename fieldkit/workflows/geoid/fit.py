"""Fit a height model to the marks that have both a leveled height and a GNSS position."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import FitRole, Position, Role
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.geoid.fitting import fit_model, next_mark
from fieldkit.geoid.marks import FitMark
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.geoid.surfaces import Surface
from fieldkit.workflows.geoid.fit_findings import fit_findings
from fieldkit.workflows.geoid.fit_result import FitResult, fit_points
from fieldkit.workflows.geoid.paired_marks import Pair, Pairs, paired_marks

_ASSUMED_GNSS_SIGMA_M = 0.02


@dataclass(frozen=True, slots=True)
class FitOptions:
    surface: Surface | None = None
    """None chooses one."""
    collocation: bool = False
    """Insist on collocation. Without this a named surface stays pure."""
    weighted: bool = False
    keep_outliers: bool = False
    check: tuple[str, ...] = ()
    off: tuple[str, ...] = ()
    """Like ``check``, mark names whose role overrides the survey's."""
    exclude: tuple[str, ...] = ()
    """Section ids to leave out of the adjustment."""
    geoid: Geoid = EGM2008
    name: str = "ΔN"
    datum: str | None = None
    frame: str | None = None
    """Like ``datum``, the survey's setting by default."""
    offsets_m: Mapping[str, float] = field(default_factory=dict)


def fit(
    survey: Survey, options: FitOptions | None = None, progress: Progress = silent
) -> FitResult:
    """Adjust the leveling, pair it with the positions, rank the surfaces and fit one."""
    options = options or FitOptions()
    paired = paired_marks(
        survey, options.geoid, weighted=options.weighted, exclude=options.exclude, progress=progress
    )
    if not paired.pairs:
        raise _nothing_paired(survey, paired)
    roles = _roles(survey, paired.pairs, options)
    sigmas_m = _sigmas_m(paired.pairs) if options.weighted else [None] * len(paired.pairs)
    marks = [
        FitMark(p.name, p.latitude, p.longitude, p.ellipsoidal_height_m, pair.dn_m, role, sigma_m)
        for pair, role, sigma_m in zip(paired.pairs, roles, sigmas_m, strict=True)
        for p in [pair.position]
    ]
    fitted = fit_model(
        marks,
        options.geoid,
        surface=options.surface,
        collocation=options.collocation,
        keep_outliers=options.keep_outliers,
        progress=progress,
    )
    settings = survey.settings
    model = replace(
        fitted.model,
        name=options.name,
        height_kind=settings.height_kind,
        datum=settings.datum if options.datum is None else options.datum,
        frame=settings.frame if options.frame is None else options.frame,
        offsets_m=dict(options.offsets_m),
    )
    unweighed = _unstated_sigmas(paired.pairs) if options.weighted else ()
    return FitResult(
        model=model,
        ranking=fitted.ranking,
        points=fit_points(model, fitted, paired.pairs),
        next_mark=next_mark(model),
        unpaired=paired.unpaired,
        findings=(*paired.findings, *unweighed, *fit_findings(fitted)),
    )


def _roles(survey: Survey, pairs: Sequence[Pair], options: FitOptions) -> list[Role]:
    roles: dict[str, Role] = {pair.position.name: "fit" for pair in pairs}
    for name in (*options.check, *options.off):
        if name not in roles:
            raise FieldkitError(
                _("No mark of this name has both a height and a position"),
                value=name,
                remedy=_("Use one of: {names}.").format(names=listed(roles, 30)),
            )
    roles |= {stated.name: stated.role for stated in survey.of(FitRole) if stated.name in roles}
    roles |= dict.fromkeys(options.check, "check")
    roles |= dict.fromkeys(options.off, "off")
    if "fit" not in roles.values():
        raise FieldkitError(
            _("Every mark is a check or is off"), remedy=_("Leave at least one mark in the fit.")
        )
    return list(roles.values())


def _sigmas_m(pairs: Sequence[Pair]) -> Sequence[float | None]:
    """Of each ΔN. A position that states no sigma gets the typical one."""
    stated_m = [pair.position.sigma_m for pair in pairs if pair.position.sigma_m]
    typical_m = statistics.median(stated_m) if stated_m else _ASSUMED_GNSS_SIGMA_M
    return [
        math.hypot(
            pair.leveling_sigma_m, pair.position.sigma_m or typical_m / math.sqrt(pair.occupations)
        )
        for pair in pairs
    ]


def _unstated_sigmas(pairs: Sequence[Pair]) -> Iterator[Finding]:
    if names := [pair.position.name for pair in pairs if not pair.position.sigma_m]:
        message = _(
            "These positions state no sigma, so they are weighted by the median of those that do, "
            "or else by 20 mm: {names}."
        )
        yield Finding("sigma_assumed", message.format(names=listed(names)), tuple(names))


def _nothing_paired(survey: Survey, paired: Pairs) -> FieldkitError:
    telling = (
        "not_survey_grade",
        "occupations_disagree",
        "outside_geoid",
        "unpaired",
        "no_control",
    )
    remedy = next((finding.message for finding in paired.findings if finding.kind in telling), "")
    if not survey.of(Position):
        remedy = _("Add GNSS positions: name, latitude, longitude and ellipsoidal_height_m.")
    return FieldkitError(
        _("No mark has both a height in the datum and a GNSS position"),
        file=listed(str(source.path) for source in survey.sources),
        remedy=remedy
        or _("Add sections and control under the same names, or a height_m column to the table."),
    )
