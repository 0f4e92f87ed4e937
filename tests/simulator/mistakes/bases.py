"""A base that works all day on wrong coordinates, until its true ones arrive."""

from fieldkit.gnss.bases import is_rebased
from fieldkit.gnss.geometry import Geodetic
from fieldkit.workflows.gnss import occupations, rebase
from tests.simulator.mistakes.gnss import MovedBase


class WrongBaseCoordinates(MovedBase):
    """On the second day, one crew's base starts from its own fix."""

    def plant(self):
        self.crew, self.by_m = self.random.choice(self.plan.crews), self.size_m(0.3, 1.5)
        self.visits = self.plan.chosen(crew=self.crew, day=2)
        for visit in self.visits:
            visit.offset(self.by_m)
        self.items = {visit.name for visit in self.visits}

    def mend(self, job):
        """Re-base that crew's live work and its log; say of the others' that they were right."""
        crew, office = job.crews[self.crew], job.office
        live = (crew.recording_of(visit) for visit in self.visits)
        sessions = {recording.session for recording in live if recording}
        logged = {visit.name for visit in self.visits if visit.kind == "log"}

        def wrong():
            for period in office.analysis.judgement.timeline.periods:
                in_log = period.members[0].name in logged and period.timed
                if (period.session in sessions or in_log) and not is_rebased(period.base):
                    return period
            return None

        while period := wrong():
            at = next(one.position for one in office.analysis.judgement.placed)
            true = Geodetic(at.latitude, at.longitude, at.ellipsoidal_height_m)
            used = true._replace(ellipsoidal_height_m=true.ellipsoidal_height_m + self.by_m)
            move = rebase.planned(office.campaign, period, true, used)
            rebase.rebase(office.campaign, period, move, "processed against a permanent station")
        for period in {one.period for one in office.analysis.judgement.placed if one.threat}:
            occupations.set_shift(office.campaign, period, period.shift_of(0.0))
        job.sync_all()
