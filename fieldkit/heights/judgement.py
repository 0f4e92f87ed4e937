"""Every position of a survey through the chain, with all the evidence that the survey holds."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fieldkit.core import places
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.lazy import step
from fieldkit.core.results import Finding, Progress, silent
from fieldkit.core.survey import Survey
from fieldkit.core.times import moment_of
from fieldkit.gnss.items import BaseChange, Rebased, Recording, Session, Shift
from fieldkit.gnss.occupation import checked_in
from fieldkit.heights import period_findings
from fieldkit.heights.base_steps import base_steps
from fieldkit.heights.checks import Check, KnownMark, KnownMarks, check_of
from fieldkit.heights.periods import Observation, Period, Timeline
from fieldkit.heights.repeats import Combined, combine
from fieldkit.heights.verdict import (
    Evidence,
    Flaw,
    PointHeight,
    Standard,
    point_heights,
    position_flaws,
    unofficial_findings,
)

_BASE_KINDS = {"frame_offset", "check_failed", "base_unsettled"}
_USUAL_CHECK_SIGMA_M = 0.025
"""For a check-in that cannot be computed again, and so keeps the difference that it showed."""


@dataclass(frozen=True, slots=True)
class Placed:
    """A position in its base period, with that period's shift."""

    position: Position
    period: Period
    evidence: Evidence
    threat: Period | None = None


class Judgement:
    def __init__(
        self, survey: Survey, standard: Standard, known: KnownMarks, progress: Progress = silent
    ) -> None:
        self.survey, self.standard, self.known = survey, standard, known
        self._progress = progress

    def under(self, standard: Standard) -> "Judgement":
        """With more found against the same model, which leaves the periods as they are."""
        judgement = Judgement(self.survey, standard, self.known, self._progress)
        vars(judgement).update(timeline=self.timeline, _observations=self._observations)
        return judgement

    @step
    def timeline(self) -> Timeline:
        observations = [*self._observations, *self._check_ins()]
        of = self.survey.of
        return Timeline(observations, of(Shift), of(BaseChange), of(Rebased))

    @step
    def placed(self) -> list[Placed]:
        """One for each of the survey's positions."""
        period_of = {id(one): period for period in self.timeline.periods for one in period.members}
        pairs = zip(self._bare, self._observations, strict=True)
        return [self._place(position, one, period_of[id(one)]) for position, one in pairs]

    @step
    def occupied(self) -> dict[str, Combined]:
        """For each name, its positions that have no flaw of their own or of their base."""
        by_name: dict[str, list[Position]] = defaultdict(list)
        for one in self.placed:
            if not one.evidence.flaws and self.is_sound(one):
                by_name[one.position.name].append(one.position)
        return {name: combine(positions) for name, positions in by_name.items()}

    @step
    def points(self) -> list[PointHeight]:
        positions = [one.position for one in self.placed]
        evidence = [one.evidence for one in self.placed]
        astray = {
            id(position): Flaw.of("name_shared")
            for stated in places.repeated(positions).values()
            if len(found := places.sites(stated)) > 1
            for site in found
            if site is not places.main_site(found)
            for position in site
        }
        used = {id(p) for combined in self.occupied.values() for p in combined.used}
        for at, one in enumerate(self.placed):
            flaw = astray.get(id(one.position))
            if not (flaw or one.evidence.flaws or id(one.position) in used) and self.is_sound(one):
                flaw = Flaw.of("occupations_disagree")
            if flaw:
                evidence[at] = one.evidence._replace(flaws=(*one.evidence.flaws, flaw))
        return point_heights(positions, self.standard, evidence, self._progress)

    @property
    def checks(self) -> list[Check]:
        """Of the positions, after any shift, without those that the model was fitted to."""
        return [
            one.check.shifted(placed.position.shift_m)
            for one, placed in zip(self._observations, self.placed, strict=True)
            if one.check and not one.check.is_fitted and not self.standard.flaws
        ]

    @step
    def base_findings(self) -> tuple[Finding, ...]:
        unused = period_findings.unused_shifts(self.timeline)
        if self.standard.flaws:  # Its checks would blame the base for the model's fault.
            return tuple(unused)
        unseated, threatened = defaultdict(list), defaultdict(list)
        for one in self.placed:
            unseated[one.period].append(one.position.name)
            if one.threat:
                threatened[one.period, one.threat].append(one.position.name)
        return (
            *period_findings.failed_checks(self.timeline, unseated),
            *(period_findings.base_unsettled(*pair, names) for pair, names in threatened.items()),
            *unused,
        )

    @property
    def repeat_findings(self) -> list[Finding]:
        """``heights_differ`` is for a mark that is left with no height at all."""
        return [
            found
            if combined.used or name in self.known.by_name
            else Finding("heights_differ", found.phrase, found.items, found.size)
            for name, combined in self.occupied.items()
            if (found := combined.finding) and found.size is not None
        ]

    @step
    def findings(self) -> tuple[Finding, ...]:
        told = {*_BASE_KINDS, "occupations_disagree", "name_shared"}
        unofficial = unofficial_findings(self.points, told)
        steps = base_steps(self.standard.model, self.sessions) if self.standard.model else ()
        of_bases = (*self.base_findings, *steps)
        return (*self.standard.findings, *of_bases, *unofficial, *self.repeat_findings)

    @property
    def sessions(self) -> dict[tuple[float, float], Session]:
        """Of each position, by its latitude and longitude, which a model keeps of its marks."""
        return {(p.position.latitude, p.position.longitude): p.period.session for p in self.placed}

    def ready(self) -> "Judgement":
        """With the slow steps done, so that :meth:`live` is quick."""
        _periods = self.timeline
        return self

    def period_of(self, session: Session, time: str) -> Period:
        return self.timeline.period_at(Observation("", session, time))

    def is_sound(self, placed: Placed) -> bool:
        """Whether the position itself is good, whatever its base."""
        limit_m, checked = self.standard.max_sigma_m, placed.evidence.checked
        return not position_flaws(placed.position, limit_m, checked=checked)

    def live(
        self, position: Position, session: Session
    ) -> tuple[PointHeight, Period, Check | None]:
        """The verdict on a position that is not stored, its period, and its check if on a mark."""
        observation = Observation(position.name, session, position.time)
        period = self.timeline.period_at(observation)
        placed = self._place(position, observation, period)
        (point,) = point_heights([placed.position], self.standard, [placed.evidence])
        check = None if self.standard.flaws else self._checks_of([placed.position])[0]
        if check and check.outcome == "failed" and not placed.evidence.flaws:
            point = replace(point, flaws=(*point.flaws, Flaw.of("check_failed")))
        return point, period, check

    def check_in(self, position: Position, mark: KnownMark) -> Check:
        """Before any shift. Refused where the position or the model is too weak to test a base."""
        model, (point,) = self.standard.model, point_heights([position], self.standard)
        if model and (check := check_of(point, mark, model)):
            return replace(check, is_check_in=True)
        raise FieldkitError(
            _("A check-in needs an official height, and this is not one ({reasons})").format(
                reasons="; ".join(point.reasons)
            )
        )

    def _place(self, bare: Position, observation: Observation, period: Period) -> Placed:
        position = bare.shifted(period.shift_m(observation))
        sigma_m = period.shift.sigma_m if period.shift else 0.0
        if self.standard.flaws:
            return Placed(position, period, Evidence(shift_sigma_m=sigma_m))
        threat, check = None, observation.check and observation.check.shifted(position.shift_m)
        if period.outcome == "failed":
            flaws: tuple[Flaw, ...] = (Flaw.of("frame_offset"),)
        elif check in period.strays:
            flaws = (Flaw.of("check_failed"),)
        else:
            threat = self.timeline.threat(observation, period)
            flaws = (Flaw.of("base_unsettled"),) if threat else ()
        checked = period.outcome == "passed" and not flaws
        return Placed(position, period, Evidence(flaws, checked, sigma_m), threat)

    @step
    def _bare(self) -> list[Position]:
        return [position.shifted(0.0) for position in self.survey.of(Position)]

    @step
    def _observations(self) -> list[Observation]:
        survey = self.survey
        recorded = {(r.name, r.time): r.session for r in survey.of(Recording) if r.check_m is None}
        counted = survey.counted(Position)  # A file and its longer copy are one piece of work.
        rows = zip(survey.of(Position), counted.rows, strict=True)
        observations = []
        for (position, (document, _row)), check in zip(
            rows, self._checks_of(self._bare, survey.of(Position)), strict=True
        ):
            if session := recorded.get((position.name, position.time)):
                stated_m = 0.0  # Format 1 wrote a session's shift into its positions as well.
            else:
                moment, stated_m = moment_of(position.time), position.shift_m
                day = moment.day(position.longitude) if moment else ""
                session = (day, position.base, counted.kin.get(document.key, document.key))
            observations.append(Observation(position.name, session, position.time, stated_m, check))
        return observations

    def _checks_of(
        self, positions: Sequence[Position], stored: Sequence[Position] = ()
    ) -> list[Check | None]:
        checks: list[Check | None] = [None] * len(positions)
        if (model := self.standard.model) is None:
            return checks
        marks = {at: m for at, p in enumerate(positions) if (m := self.known.under(p, p.name))}
        points = point_heights([positions[at] for at in marks], self.standard) if marks else []
        fitted = {
            (mark.latitude, mark.longitude, round(mark.ellipsoidal_height_m, 4))
            for mark in model.marks
            if mark.role == "fit"
        }
        for (at, mark), point in zip(marks.items(), points, strict=True):
            if (check := check_of(point, mark, model)) and stored:
                p = stored[at]
                own = (p.latitude, p.longitude, round(p.ellipsoidal_height_m, 4)) in fitted
                check = replace(check, is_fitted=own and not p.shift_m)
            checks[at] = check
        return checks

    def _check_ins(self) -> Iterator[Observation]:
        for recording in self.survey.of(Recording):
            if recording.check_m is None:
                continue
            name, mark, check = recording.name, self.known.by_name.get(recording.name), None
            with contextlib.suppress(FieldkitError):
                if mark and (position := checked_in(recording)):
                    check = self.check_in(position, mark)
            check = check or Check(
                name=name,
                mark=mark or KnownMark(name, float("nan"), 0.0, None),
                difference_m=recording.check_m,
                sigma_m=_USUAL_CHECK_SIGMA_M,
                time=recording.time,
                is_check_in=True,
            )
            yield Observation(name, recording.session, recording.time, check=check)
