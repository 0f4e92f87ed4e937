"""Files that are corrected, copied or given again in another form."""

from fieldkit.workflows import imports
from tests.simulator import instruments
from tests.simulator.mistakes.mistake import Mistake
from tests.simulator.plan import EPOCHS


class CorrectedFile(Mistake):
    """A table with a wrong row comes again, corrected and under a new name, on any laptop."""

    kinds = frozenset({"earlier_import", "sync_conflict"})
    name = "corrected.csv"

    def plant(self):
        self.run = self.random.choice([run for run in self.plan.runs if not run.typed])
        self.run.error_m = self.size_m(0.02, 2)
        self.items = {self.name, self.run.id}
        self.early = self.random.random() < 0.5

    def before_fit(self, job):
        if self.early:
            self.correct(job)

    def before_delivery(self, job):
        if not self.early:
            self.correct(job)

    def correct(self, job):
        self.run.error_m = 0.0
        job.anyone().import_file(self.name, job.crews[self.run.crew].section_rows())

    def mend(self, job):
        crew = job.crews[self.run.crew]
        job.office.import_file(self.name, crew.section_rows(), replacing=[crew.sections_file])


class WithdrawnAndCorrected(CorrectedFile):
    """One laptop withdraws the wrong table, while another imports its correction."""

    def correct(self, job):
        job.sync_all()
        self.run.error_m = 0.0
        owner, withdrawing = job.crews[self.run.crew], job.anyone()
        name = owner.sections_file
        with withdrawing.at_work() as campaign:
            imports.withdraw(campaign, name, "it has a mistake")
        replacing = self.random.choice(([], [name]))
        job.anyone(but=withdrawing).import_file(name, owner.section_rows(), replacing=replacing)
        self.kinds = frozenset({"stale_model"})
        self.items = {*self.run.street, *self.plan.town.leveled}

    def mend(self, job):
        job.office.fit()


class Copy(Mistake):
    """Base of the mistakes that import, on any laptop, what the campaign holds already."""

    kinds = frozenset({"possible_copy", "earlier_import"})
    name = "copy.csv"

    def before_fit(self, job):
        rows = self.rows(job.anyone())
        self.items = {self.name, *map(job.id_of, self.plan.runs)}
        job.anyone().import_file(self.name, rows)

    def mend(self, job):
        imports.withdraw(job.office.campaign, self.name, "a copy")


class ImportedTwice(Copy):
    def rows(self, crew):
        return self.random.choice(
            (crew.section_rows(), crew.position_rows() or crew.section_rows())
        )


class AddedColumn(ImportedTwice):
    def rows(self, crew):
        rows = super().rows(crew)
        added = {"crew": crew.name} if "id" in rows[0] else {"description": "bolt"}
        return [row | added for row in rows]


class ReversedSummary(Copy):
    """With no ids, each run from its end to its start, and rounded to millimetres."""

    def rows(self, crew):
        return [
            {
                "from": row["to"],
                "to": row["from"],
                "dh_m": f"{-float(row['dh_m']):.3f}",
                "length_m": row["length_m"],
            }
            for row in crew.section_rows()
        ]

    def before_fit(self, job):
        super().before_fit(job)
        self.items |= {f"{run.start}-{run.end}" for run in self.plan.runs}


class PaperBook(Copy):
    """A run that was typed is copied from its paper book into a spreadsheet too."""

    def rows(self, _crew):
        run = self.random.choice([run for run in self.plan.runs if run.typed])
        setups = instruments.setups(self.plan, run)
        headers = ("back1_m", "fore1_m", "back2_m", "fore2_m")
        return [
            {
                "from": run.start if at == 1 else "",
                "to": run.end if at == len(setups) else "",
                **{h: f"{um / 1e6:.4f}" for h, um in zip(headers, readings_um, strict=True)},
                "length_m": sight_mm / 500,
            }
            for at, (sight_mm, readings_um) in enumerate(setups, 1)
        ]


class LogCopied(Mistake):
    """A receiver's log is imported again under another name."""

    def before_delivery(self, job):
        (visit,) = self.plan.chosen(kind="log")
        self.plan.aliases["copy"] = visit.mark
        job.anyone().import_log(visit, name="copy.nmea")


class LogGrown(Mistake):
    """A log is imported while it is still being written, and again when it is whole."""

    def before_fit(self, job):
        (visit,) = self.plan.chosen(kind="log")
        early = job.anyone()

        def import_both(crew, visit):
            early.import_log(visit, epochs=EPOCHS * 2 // 3)
            crew.import_log(visit)

        visit.how = import_both
