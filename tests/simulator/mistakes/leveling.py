"""Wrong differences and wrong benchmarks."""

from dataclasses import replace

from fieldkit.core.items import Control, Exclusion
from fieldkit.workflows import edits, marks
from tests.simulator import geometry, instruments
from tests.simulator.mistakes.mistake import Mistake

FOOT_M = 0.3048
NETWORK_KINDS = frozenset({"suspect_section", "loop_failed", "path_failed", "control_conflict"})


class WrongRun(Mistake):
    """Base of the mistakes that put ``run.error_m`` into one run."""

    kinds = NETWORK_KINDS

    def before_delivery(self, job):
        self.items.add(job.id_of(self.run))
        if (spur := self.plan.town.spur[1]) in self.run.street:
            self.items.add(spur)
            self.kinds |= {"outlier", "check_failed"}

    def revealable(self):
        """By a loop or a path or, on the spur, by an occupation of its end."""
        plan, run, spur = self.plan, self.run, self.plan.town.spur[1]
        if spur in run.street:
            return geometry.fit_reveals(plan, {spur: run.error_m})
        return geometry.leveling_reveals(plan, {run: run.error_m})

    def mend(self, job):
        """Exclude the run, and level its street again in the other direction."""
        plan, (end, start) = self.plan, self.run.street
        edits.enter(job.office.campaign, Exclusion(job.id_of(self.run), "leveled again"))
        length_m = max(run.length_m for run in plan.runs) + 1
        again = replace(
            self.run,
            id="again",
            start=start,
            end=end,
            street=(start, end),
            length_m=length_m,
            noise_m=self.random.gauss(0, plan.level_sigma_m * (length_m / 1000) ** 0.5),
            error_m=0.0,
        )
        plan.runs.append(again)
        job.office.import_file("again.csv", instruments.section_rows(plan, [again]))


class MisreadStaff(WrongRun):
    """In the level book: in both series, or in one, which the crew then overrides."""

    kinds = NETWORK_KINDS | {"setup_overridden"}

    def plant(self):
        self.run = self.random.choice([run for run in self.plan.runs if run.typed])
        self.run.error_m = self.random.choice((-1, 1)) * self.random.choice((0.01, 0.05, 0.1, 1))
        self.run.both_series = self.random.random() < 0.6

    def revealable(self):
        """Always where the series differ; otherwise like any wrong run."""
        return not self.run.both_series or super().revealable()


class MistypedSection(WrongRun):
    """In a table: a wrong digit, or a wrong sign."""

    def plant(self):
        self.run = self.random.choice([run for run in self.plan.runs if not run.typed])
        turned = self.random.random() < 0.3
        self.run.error_m = -2 * self.plan.rise_m(self.run) if turned else self.size_m(0.02, 2)


class SectionsInFeet(Mistake):
    """One crew's differences are feet, under a heading that says metres."""

    kinds = NETWORK_KINDS

    def plant(self):
        self.crew = self.random.choice(self.plan.crews)
        self.runs = self.plan.filed(self.crew)
        for run in self.runs:
            run.error_m = self.plan.rise_m(run) * (1 / FOOT_M - 1)
        self.items = {run.id for run in self.runs}

    def revealable(self):
        """By the loops and paths."""
        return geometry.leveling_reveals(self.plan, {run: run.error_m for run in self.runs})

    def mend(self, job):
        for run in self.runs:
            run.error_m = 0.0
        crew = job.crews[self.crew]
        job.office.import_file("metres.csv", crew.section_rows(), replacing=[crew.sections_file])


class MovedBenchmark(Mistake):
    """It has sunk or risen since its height was published."""

    kinds = frozenset({"control_conflict"})

    def plant(self):
        self.name, self.by_m = self.random.choice(self.plan.town.benchmarks), self.size_m(0.02, 0.5)
        self.plan.town.lift(self.name, self.by_m)
        self.items = {self.name}

    def revealable(self):
        """By the paths to the other benchmarks."""
        return geometry.leveling_reveals(self.plan, {}, {self.name: -self.by_m})

    def mend(self, job):
        campaign = job.office.campaign
        moved = [
            control for control in campaign.snapshot().of(Control) if control.name == self.name
        ]
        edits.withdraw(campaign, moved, "it has moved")


class CorrectedBenchmarks(Mistake):
    """All come from an old list, and one laptop corrects them after the model is fitted."""

    kinds = frozenset({"stale_model"})

    def plant(self):
        by_m = self.size_m(0.03, 0.5)
        self.plan.control = {name: value + by_m for name, value in self.plan.control.items()}
        self.items = set(self.plan.control)

    def before_delivery(self, job):
        with job.anyone().at_work() as campaign:
            for old in campaign.snapshot().of(Control):
                name = self.plan.aliases.get(old.name, old.name)
                new = replace(old, value=self.plan.town.marks[name].height_m)
                marks.state_control(campaign, new, old, "new list")

    def mend(self, job):
        job.office.fit()
