"""Wrong antenna heights, false fixes, moved bases and wrong units."""

from dataclasses import replace

from fieldkit.gnss.items import BaseChange
from fieldkit.workflows import edits
from fieldkit.workflows.gnss import occupations
from tests.simulator import geometry
from tests.simulator.mistakes.leveling import FOOT_M
from tests.simulator.mistakes.mistake import Mistake
from tests.simulator.plan import EPOCHS

_DISAGREEING = frozenset({"occupations_disagree", "heights_differ"})
_FAILED_CHECKS = frozenset({"check_failed", "frame_offset"})


class WrongVisit(Mistake):
    """Base of the mistakes that put ``error_m`` into one occupation or check-in."""

    kinds = _DISAGREEING | _FAILED_CHECKS | {"outlier"}

    def choose_visit(self):
        live = [visit for visit in self.plan.visits if visit.kind in ("occupation", "check-in")]
        self.visit = self.random.choice(live)
        self.items = {self.visit.name}

    def revealable(self):
        """By the other marks of the fit, a known height, or a second occupation of the point."""
        return geometry.visit_reveals(self.plan, self.visit, self.error_m)


class WrongAntenna(WrongVisit):
    """The pole is not at the height that was entered."""

    def plant(self):
        self.choose_visit()
        self.visit.antenna_m = self.random.choice((0.0, 1.5, 1.8, 1.9, 2.05, 2.135, 2.2, 2.5))
        self.error_m = self.visit.antenna_m - self.visit.stated_antenna_m

    def mend(self, job):
        visit, office = self.visit, job.office
        recording = office.recording_of(visit)
        occupations.amend(office.campaign, recording, recording.name, visit.antenna_m, "the pole")


class FalseFix(WrongVisit):
    """The receiver fixes the wrong ambiguities, from the start or midway, and says nothing."""

    def plant(self):
        self.choose_visit()
        self.sound = replace(self.visit)
        self.error_m = self.size_m(0.08, 1.5)
        self.since = self.random.choice((0, 0, EPOCHS // 2))
        self.visit.offset(self.error_m, self.since)
        self.kinds |= {"not_official", "not_survey_grade"} if self.since else set()

    def revealable(self):
        """As a step within the visit, or else like any wrong visit."""
        stepped = self.since and geometry.step_reveals(self.visit, self.error_m)
        return bool(stepped) or super().revealable()

    def mend(self, job):
        """Withdraw it, and have its crew occupy the mark again."""
        crew = job.crews[self.visit.crew]
        with crew.at_work() as campaign:
            occupations.withdraw(campaign, crew.recording_of(self.visit), "false fix")
        crew.observe(replace(self.sound, start_s=self.visit.start_s + 120, how=None))
        job.sync_all()


class MovedBase(Mistake):
    """On the second day, a crew's base is set up wrongly, or is knocked, under the same id."""

    kinds = _DISAGREEING | _FAILED_CHECKS | {"base_unsettled"}

    def plant(self):
        self.crew, self.by_m = self.random.choice(self.plan.crews), self.size_m(0.08, 1.5)
        visits = self.plan.chosen(crew=self.crew, day=2)
        self.visits = visits[self.random.randrange(len(visits)) :]
        for visit in self.visits:
            visit.offset(self.by_m)
        self.items = {visit.name for visit in self.visits}

    def revealable(self):
        """By a check-in after the move, or by another crew's occupation of a point."""
        return any(geometry.visit_reveals(self.plan, visit, self.by_m) for visit in self.visits)

    def mend(self, job):
        """Check in once more, say when the base moved, and shift what it has moved."""
        crew, first = job.crews[self.crew], self.visits[0]
        sigma_m, mark = first.sigma_m, self.random.choice(self.plan.town.leveled)
        closing = replace(
            self.visits[-1],
            mark=mark,
            name=mark,
            start_s=self.visits[-1].start_s + 900,
            errors_m=[self.by_m + self.random.gauss(0, sigma_m)] * EPOCHS,
        )
        crew.check_in(closing)
        with crew.at_work() as campaign:
            last = crew.recording_of(closing)
            since = crew.recording_of(first) or last
            edits.enter(campaign, BaseChange(last.session, since.time))
            period = crew.analysis.judgement.period_of(last.session, last.time)
            shift = period.offered_shift()
            occupations.set_shift(campaign, period, shift)
            self._state_other_shifts(crew, period.session, shift)
        job.sync_all()

    def _state_other_shifts(self, crew, session, shift):
        """Of work in doubt under the same id: the same for the crew's own log, and else none."""
        moved = {visit.name for visit in self.visits if visit.kind == "log"}
        for one in crew.analysis.judgement.placed:
            if one.threat and one.period.session != session:
                stated = (shift.shift_m, shift.sigma_m) if one.position.name in moved else (0.0,)
                occupations.set_shift(crew.campaign, one.period, one.period.shift_of(*stated))


class BaseOffInFit(Mistake):
    """On the first day, one crew's base has a wrong height, and so have its marks of the fit."""

    kinds = _FAILED_CHECKS | {"outlier", "offset"}
    general = frozenset({"poor_fit"})

    def plant(self):
        self.visits = self.plan.chosen(kind="table")
        self.errors_m = self.errors_by_mark()
        for visit in self.visits:
            visit.offset(self.errors_m[visit.mark])
        self.items = set(self.errors_m)

    def errors_by_mark(self):
        return dict.fromkeys((visit.mark for visit in self.visits), self.size_m(0.08, 1.5))

    def revealable(self):
        """By the other crews' marks, unless a tilt can take the step up."""
        return geometry.fit_reveals(self.plan, self.errors_m)

    def mend(self, job):
        """Replace that crew's table with a right one."""
        for visit in self.visits:
            visit.offset(-self.errors_m[visit.mark])
        crew = job.crews[self.visits[0].crew]
        job.office.import_file("right.csv", crew.position_rows(), replacing=[crew.positions_file])


class PositionsInFeet(BaseOffInFit):
    """One crew's ellipsoidal heights are feet, under a heading that says metres."""

    general = frozenset({"poor_fit", "implausible_fit"})

    def errors_by_mark(self):
        marks = (self.plan.town.marks[visit.mark] for visit in self.visits)
        return {mark.name: mark.ellipsoidal_height_m * (1 / FOOT_M - 1) for mark in marks}
