"""One crew and its laptop. Everything it does goes through the product's workflows."""

import contextlib
import functools
import os

import fieldkit
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.laptop import remember
from fieldkit.core.errors import FieldkitError
from fieldkit.core.times import moment_of
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss.items import Recording
from fieldkit.gnss.occupation import Occupation
from fieldkit.workflows import imports, review, sync
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.gnss import occupations
from fieldkit.workflows.leveling.notebook import Notebook
from tests.simulator import instruments
from tests.simulator.plan import EPOCHS


def _on_laptop(action):
    @functools.wraps(action)
    def act(crew, *arguments, **options):
        with crew.at_work():
            return action(crew, *arguments, **options)

    return act


class Crew:
    def __init__(self, name, folder, plan):
        self.name, self.folder, self.plan = name, folder, plan
        self.path = folder / "town.fieldkit"
        self.campaign = None
        self.acknowledged = set()
        """The id of every record that the laptop ever showed as stored."""
        self.section_ids = {}
        """What the product calls each run that was typed."""
        self.quirks = []
        """Each makes a context that holds whenever this laptop is in use."""
        folder.mkdir()
        with self.at_work():
            remember(crew=name)

    @contextlib.contextmanager
    def at_work(self):
        with contextlib.ExitStack() as stack:
            stack.enter_context(_home(self.folder / "home"))
            for quirk in self.quirks:
                stack.enter_context(quirk())
            yield self.campaign
        if self.campaign:
            self.acknowledged.update(record.id for record in self.campaign.snapshot().log)

    @property
    def analysis(self):
        return analysis_of(self.campaign.survey())

    @_on_laptop
    def open(self):
        self.campaign = (Campaign.open if self.path.exists() else Campaign.create)(self.path)

    @_on_laptop
    def close(self):
        if self.campaign:
            self.campaign.close()

    @_on_laptop
    def sync(self, stick):
        sync.exchange(self.campaign, [stick])

    @_on_laptop
    def import_file(self, name, content, *, replacing=(), **options):
        """``content`` is bytes, or the rows of a table."""
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else instruments.table(content))
        incoming = imports.read_for_import(path, ReadOptions(**options))
        imports.add_files(self.campaign, [incoming], replacing)

    @property
    def sections_file(self):
        return f"levels-{self.name}.csv"

    @property
    def positions_file(self):
        return f"gnss-{self.name}.csv"

    def section_rows(self):
        return instruments.section_rows(self.plan, self.plan.filed(self.name))

    def position_rows(self):
        return instruments.position_rows(self.plan, self.plan.chosen(crew=self.name, kind="table"))

    @_on_laptop
    def type_run(self, run):
        notebook = Notebook.begin(self.campaign, run.start, "double")
        for sight_mm, readings_um in instruments.setups(self.plan, run):
            for at, reading_um in enumerate(readings_um):
                notebook.read(reading_um, sight_mm if at < 2 else None)
            if not notebook.book.verdicts[-1].accepted:
                notebook.override("no time to read it again")
        notebook.arrive(run.end)
        notebook.end()
        (typed,) = notebook.book.runs()
        self.section_ids[run] = typed.id

    def observe(self, visit):
        ways = {"occupation": Crew.occupy, "check-in": Crew.check_in, "log": Crew.import_log}
        (visit.how or ways[visit.kind])(self, visit)

    @_on_laptop
    def occupy(self, visit):
        occupations.store_occupation(self.campaign, self._occupation(visit), replayed=False)

    @_on_laptop
    def check_in(self, visit):
        """A crew whose check-in is refused works on without one."""
        if mark := self.analysis.judgement.known.by_name.get(visit.name):
            with contextlib.suppress(FieldkitError):
                occupation = self._occupation(visit)
                occupations.store_check_in(self.campaign, occupation, mark, replayed=False)

    def import_log(self, visit, *, name=None, epochs=None):
        stream = instruments.nmea(self.plan, visit, epochs)
        self.import_file(name or f"{visit.name}.nmea", stream, antenna_m=visit.stated_antenna_m)

    def recording_of(self, visit):
        """None where nothing was stored."""
        for recording in self.campaign.snapshot().of(Recording):
            began_s = moment_of(recording.time).seconds
            if recording.name == visit.name and 0 <= began_s - visit.start_s < EPOCHS:
                return recording
        return None

    @_on_laptop
    def fit(self):
        analysis = self.analysis
        fitted = review.refitted(analysis) if analysis.standard.model else analysis.fitted
        review.make_current(self.campaign, fitted.model)

    @_on_laptop
    def export(self):
        """From the file on the disk. Returns the table's text, and the result."""
        output = self.folder / "marks.csv"
        output.unlink(missing_ok=True)
        result = fieldkit.export(self.path, output=output)
        return output.read_text(encoding="utf-8-sig"), result

    def _occupation(self, visit):
        occupation = Occupation(visit.name, visit.stated_antenna_m, EPOCHS - 1)
        occupation.replay(instruments.nmea(self.plan, visit))
        return occupation


@contextlib.contextmanager
def _home(folder):
    before = os.environ.get("FIELDKIT_HOME")
    os.environ["FIELDKIT_HOME"] = str(folder)
    try:
        yield
    finally:
        del os.environ["FIELDKIT_HOME"]
        os.environ.update({"FIELDKIT_HOME": before} if before else {})
