"""Mistakes of the note-keeper, mended on the level book's page."""

from fieldkit.workflows.leveling.mending import Mending
from fieldkit.workflows.leveling.notebook import Notebook
from tests.simulator.mistakes.leveling import NETWORK_KINDS
from tests.simulator.mistakes.names import WrongSectionEnd


class ForgottenNewLine(WrongSectionEnd):
    """A typed run starts from wherever the book stood, and not from the mark under the staff."""

    kinds = NETWORK_KINDS | {"length_short"}

    def plant(self):
        spur = self.plan.town.spur[1]
        typed = [run for run in self.plan.runs if run.typed]
        self.run = self.random.choice([r for r in typed if spur not in r.street] or typed)
        self.misname("start")

    def mend(self, job):
        book = job.office.analysis.leveling.gathered.book
        (line,) = (line for line in book if line.last_run().id in self.items)
        with job.office.at_work() as campaign:
            Mending(campaign).name(Notebook(campaign, line.line.id), 0, self.right)
