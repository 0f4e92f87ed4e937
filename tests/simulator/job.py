"""Two days of work by all the crews, in random order and with syncs at random moments."""

import shutil
from functools import partial

from tests.simulator import instruments
from tests.simulator.crew import Crew

_SYNC_CHANCE = 0.08
_ASKING_FOR_A_FIT = {"stale_model", "poor_fit", "implausible_fit", "outlier", "extrapolated"}


class Job:
    def __init__(self, plan, folder, random):
        self.plan, self.random = plan, random
        self.stick = folder / "stick"
        self.stick.mkdir()
        self.crews = {name: Crew(name, folder / name, plan) for name in plan.crews}
        self.office = self.anyone()

    def anyone(self, but=None):
        return self.random.choice([crew for crew in self.crews.values() if crew is not but])

    def id_of(self, run):
        return self.crews[run.crew].section_ids.get(run, run.id)

    def work(self, mistakes):
        self._begin()
        for mistake in mistakes:
            mistake.before_work(self)
        self._day(1)
        for mistake in mistakes:
            mistake.before_fit(self)
        others = [crew for crew in self.crews.values() if crew is not self.office]
        self._pass_stick([*others, self.office])
        self.office.fit()
        self._pass_stick([self.office, *others])
        self._day(2)
        for mistake in mistakes:
            mistake.before_delivery(self)
        self.sync_all()

    def sync_all(self):
        """The stick goes round, and back to all but the last crew."""
        crews = self.random.sample(list(self.crews.values()), len(self.crews))
        self._pass_stick([*crews, *crews[:-1]])

    def refit_if_advised(self):
        _table, result = self.office.export()
        if any(finding.kind in _ASKING_FOR_A_FIT for finding in result.findings):
            self.office.fit()

    def close(self):
        for crew in self.crews.values():
            crew.close()

    def _pass_stick(self, crews):
        for crew in crews:
            crew.sync(self.stick)

    def _begin(self):
        self.office.open()
        self.office.import_file("control.csv", instruments.control_rows(self.plan))
        for crew in self.crews.values():
            if crew is not self.office:
                shutil.copy(self.office.path, crew.path)
                crew.open()

    def _day(self, day):
        waiting = {crew: list(self._tasks(crew, day)) for crew in self.crews.values()}
        while busy := [crew for crew, tasks in waiting.items() if tasks]:
            crew = self.random.choice(busy)
            waiting[crew].pop(0)()
            if self.random.random() < _SYNC_CHANCE:
                crew.sync(self.stick)

    def _tasks(self, crew, day):
        if day == 1:
            typed = (run for run in self.plan.runs if run.typed and run.crew == crew.name)
            yield from (partial(crew.type_run, run) for run in typed)
            yield partial(crew.import_file, crew.sections_file, crew.section_rows())
            if rows := crew.position_rows():
                yield partial(crew.import_file, crew.positions_file, rows)
        visits = self.plan.chosen(crew=crew.name, day=day)
        yield from (partial(crew.observe, visit) for visit in visits if visit.kind != "table")
