"""Mistakes that leave several explanations, or that no single section explains."""

from fieldkit.core.items import Section
from fieldkit.workflows import marks
from tests.simulator import geometry
from tests.simulator.mistakes.leveling import NETWORK_KINDS
from tests.simulator.mistakes.mistake import Mistake


class TwoMarksOneName(Mistake):
    """Every run that reaches one mark gives it the name of another, which is no neighbour."""

    kinds = NETWORK_KINDS | {"name_shared"}

    def plant(self):
        plan, town = self.plan, self.plan.town
        self.right = self.random.choice([n for n in town.leveled if n not in town.benchmarks])
        self.runs = [run for run in plan.runs if self.right in run.street]
        near = {name for run in self.runs for name in run.street}
        self.wrong = self.random.choice([name for name in town.leveled if name not in near])
        for run in self.runs:
            setattr(run, "start" if run.start == self.right else "end", self.wrong)

    def before_delivery(self, job):
        self.items = {self.wrong, *map(job.id_of, self.runs)}

    def revealable(self):
        """Like wrong runs, each by the difference in height of the two marks."""
        heights, streets = self.plan.town.marks, [run.street for run in self.runs]
        by_m = heights[self.right].height_m - heights[self.wrong].height_m
        errors_m = {run: by_m if run.street[1] == self.right else -by_m for run in self.runs}
        for run in self.runs:
            run.street = (run.start, run.end)
        reveals = geometry.leveling_reveals(self.plan, errors_m)
        for run, street in zip(self.runs, streets, strict=True):
            run.street = street
        return reveals

    def mend(self, job):
        campaign, lengths = job.office.campaign, {run.length_m for run in self.runs}
        uses = [
            use
            for use in marks.uses(campaign, self.wrong)
            if isinstance(use.subject, Section) and round(use.subject.length_m) in lengths
        ]
        marks.split(campaign, self.wrong, self.right, uses)
