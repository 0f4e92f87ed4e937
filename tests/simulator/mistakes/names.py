"""Wrong, reused, misspelled and changed names."""

from fieldkit.core.items import Position, Section
from fieldkit.workflows import marks
from tests.simulator import geometry
from tests.simulator.mistakes.leveling import NETWORK_KINDS
from tests.simulator.mistakes.mistake import Mistake


class WrongSectionEnd(Mistake):
    """A run's end is given the name of another mark of the network."""

    kinds = NETWORK_KINDS

    def plant(self):
        town = self.plan.town
        self.run = self.random.choice([r for r in self.plan.runs if town.spur[1] not in r.street])
        self.misname("end")

    def misname(self, side):
        town, self.right = self.plan.town, getattr(self.run, side)
        self.wrong = self.random.choice([n for n in town.leveled if n not in self.run.street])
        setattr(self.run, side, self.wrong)

    def before_delivery(self, job):
        self.items = {job.id_of(self.run)}

    def revealable(self):
        """Like a wrong run, whose error is the difference in height of the two marks."""
        plan, heights = self.plan, self.plan.town.marks
        error_m = heights[self.right].height_m - heights[self.wrong].height_m
        street = self.run.street
        self.run.street = (self.run.start, self.run.end)
        reveals = geometry.leveling_reveals(plan, {self.run: error_m})
        self.run.street = street
        return reveals

    def mend(self, job):
        campaign = job.office.campaign
        uses = [
            use
            for use in marks.uses(campaign, self.wrong)
            if isinstance(use.subject, Section) and round(use.subject.length_m) == self.run.length_m
        ]
        marks.split(campaign, self.wrong, self.right, uses)


class ReusedMarkName(WrongSectionEnd):
    """The new mark at the end of the spur is given a name that is in use."""

    def plant(self):
        spur = self.plan.town.spur[1]
        self.run = next(run for run in self.plan.runs if spur in run.street)
        self.misname("end" if self.run.end == spur else "start")


class MisspelledMark(Mistake):
    """One run, or one occupation, writes ``M-5`` or ``m5`` for ``M5``."""

    kinds = frozenset({"similar_names", "unpaired"})

    def plant(self):
        run = self.random.choice([r for r in self.plan.runs if r.end in self.plan.town.leveled])
        self.right = run.end
        self.wrong = self.random.choice((run.end.lower(), run.end.replace("M", "M-")))
        if self.random.random() < 0.5:
            run.end = self.wrong
        else:
            self.plan.chosen(day=1, mark=self.right)[0].name = self.wrong
        self.plan.aliases[self.wrong] = self.right
        self.items = {self.wrong}

    def mend(self, job):
        former = job.office.campaign.snapshot().renames.former_names()
        now = next((name for name, were in former.items() if self.right in were), self.right)
        marks.rename(job.office.campaign, self.wrong, now, merge=True)


class NameAtTwoPlaces(Mistake):
    """An occupation is stored under the name of another mark, which is occupied too."""

    kinds = frozenset({"name_shared"})

    def plant(self):
        visits = [v for v in self.plan.visits if v.kind in ("occupation", "table")]
        self.visit = self.random.choice(visits)
        self.visit.name = self.random.choice([v.mark for v in visits if v.mark != self.visit.mark])
        self.items = {self.visit.name}

    def mend(self, job):
        campaign, visit = job.office.campaign, self.visit
        uses = [
            use
            for use in marks.uses(campaign, visit.name)
            if isinstance(position := use.subject, Position)
            and self.plan.town.nearest(position.latitude, position.longitude) == visit.mark
        ]
        marks.split(campaign, visit.name, visit.mark, uses)


class RenamedMark(Mistake):
    """One laptop renames a mark, while the others may still bring work under its old name."""

    def plant(self):
        self.old = self.random.choice(self.plan.town.leveled)
        self.plan.aliases["Iglesia"] = self.old

    def before_delivery(self, job):
        with job.anyone().at_work() as campaign:
            marks.rename(campaign, self.old, "Iglesia")
