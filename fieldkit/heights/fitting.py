"""Fit a height model to the marks that have both a leveled height and a GNSS position."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import FitRole, Position, Role
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.geoid.marks import FitMark
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.geoid.surfaces import Surface
from fieldkit.heights.fit_findings import fit_findings
from fieldkit.heights.judgement import Judgement
from fieldkit.heights.pairs import Judged, Pair, Pairs
from fieldkit.heights.verdict import position_flaws
from fieldkit.network.analysis import Leveling

if TYPE_CHECKING:
    from fieldkit.geoid.fitting import Fit

_ASSUMED_GNSS_SIGMA_M = 0.02


@dataclass(frozen=True, slots=True)
class FitOptions:
    surface: Surface | None = None
    """None averages many."""
    collocation: bool = False
    """Insist on collocation. Without this a named surface stays pure."""
    or_average: bool = False
    """Average instead of refusing, if the marks cannot carry ``surface``."""
    weighted: bool = False
    keep_outliers: bool = False
    check: tuple[str, ...] = ()
    off: tuple[str, ...] = ()
    """Like ``check``, mark names whose role overrides the survey's."""
    geoid: Geoid = EGM2008
    name: str = "ΔN"
    datum: str | None = None
    frame: str | None = None
    """Like ``datum``, the survey's setting by default."""
    offsets_m: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def like(cls, model: HeightModel, survey: Survey) -> "FitOptions":
        """For fitting a model again, on its own geoid and with its own names.

        A single collocated surface stays, so that heights move only by what was corrected.
        """
        geoid = model.geoid if model.geoid.is_egm2008 else replace(model.geoid, grid=model.patch)
        settings = survey.settings
        return cls(
            surface=model.surface if model.signal else None,
            collocation=model.signal is not None,
            or_average=True,
            weighted=any(mark.sigma_m for mark in model.marks),
            geoid=geoid,
            name=model.name,
            datum=settings.datum or model.datum,
            frame=settings.frame or model.frame,
            offsets_m=model.offsets_m if settings.datum in ("", model.datum) else {},
        )


@dataclass(frozen=True)
class Fitted:
    model: HeightModel
    fit: "Fit"
    paired: Pairs
    findings: tuple[Finding, ...]
    """Those of pairing and fitting, without the leveling's."""


def fit_positions(judgement: Judgement, *, model_is_own: bool) -> tuple[Judged, Sequence[Finding]]:
    """The positions offered to a fit, and what the checks found where that leaves some out.

    Only a sound model fitted to this survey's own marks may speak against a base: any other
    would keep its successor from being fitted.
    """
    standard = judgement.standard
    heeded = model_is_own and not standard.findings
    judged = []
    for one in judgement.placed:
        own = position_flaws(one.position, standard.max_sigma_m, checked=one.evidence.checked)
        of_base = [flaw for flaw in one.evidence.flaws if heeded and flaw.kind != "check_failed"]
        judged.append((one.position, (*own, *of_base)))
    return judged, judgement.base_findings if heeded else ()


def fit_pairs(
    leveling: Leveling, paired: Pairs, options: FitOptions, progress: Progress = silent
) -> Fitted:
    """Rank the surfaces and fit one."""
    from fieldkit.geoid.fitting import fit_model  # Loads scipy, which a height does not need.

    survey = leveling.survey
    if not paired.pairs:
        raise _nothing_paired(survey, (*paired.findings, *leveling.findings))
    roles = _roles(survey, paired.pairs, options)
    sigmas_m = _sigmas_m(paired.pairs) if options.weighted else [None] * len(paired.pairs)
    marks = [
        FitMark(
            name=p.name,
            latitude=p.latitude,
            longitude=p.longitude,
            ellipsoidal_height_m=p.ellipsoidal_height_m,
            dn_m=pair.dn_m,
            role=role,
            sigma_m=sigma_m,
            stated_m=p.sigma_m,
        )
        for pair, role, sigma_m in zip(paired.pairs, roles, sigmas_m, strict=True)
        for p in [pair.position]
    ]
    fit = partial(
        fit_model, marks, options.geoid, keep_outliers=options.keep_outliers, progress=progress
    )
    try:
        fitted = fit(surface=options.surface, collocation=options.collocation)
    except FieldkitError:
        if not (options.or_average and options.surface):
            raise
        fitted = fit()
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
    return Fitted(model, fitted, paired, (*paired.findings, *unweighed, *fit_findings(fitted)))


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
        message = Phrase(
            "These positions state no sigma, so they are weighted by the median of those that do, "
            "or else by 20 mm: {names}."
        )
        yield Finding("sigma_assumed", message.format(names=listed(names)), tuple(names))


def _nothing_paired(survey: Survey, findings: Sequence[Finding]) -> FieldkitError:
    telling = (
        "not_survey_grade",
        "occupations_disagree",
        "outside_geoid",
        "unpaired",
        "no_control",
    )
    remedy = next((finding.message for finding in findings if finding.kind in telling), "")
    if not survey.of(Position):
        remedy = _("Add GNSS positions: name, latitude, longitude and ellipsoidal_height_m.")
    return FieldkitError(
        _("No mark has both a height in the datum and a GNSS position"),
        file=listed(map(str, survey.paths())),
        remedy=remedy
        or _("Add sections and control under the same names, or a height_m column to the table."),
    )
