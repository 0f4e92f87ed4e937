"""What befalls a laptop: its clock, its file and its battery."""

import shutil
from datetime import datetime, timedelta
from unittest import mock

from fieldkit.core.errors import FieldkitError
from fieldkit.gnss.occupation import Occupation
from fieldkit.workflows import rescue
from fieldkit.workflows.gnss import occupations
from tests.simulator import instruments
from tests.simulator.mistakes.mistake import Mistake

_PAGE = 4096


class WrongClock(Mistake):
    """One laptop is hours or years ahead or behind."""

    def before_work(self, job):
        off = timedelta(days=self.random.choice((-3650, -1, -0.2, 0.2, 1, 400)))

        class Clock(datetime):
            @classmethod
            def now(cls, tz=None):
                return datetime.now(tz) + off

        readers = ("fieldkit.campaign.campaign", "fieldkit.workflows.leveling.notebook")
        job.anyone().quirks += [lambda m=m: mock.patch(f"{m}.datetime", Clock) for m in readers]


class AtAnOccupation(Mistake):
    """Base of the mishaps whose ``happen`` takes the place of one occupation."""

    def plant(self):
        self.random.choice(self.plan.chosen(kind="occupation")).how = self.happen


class FileReplaced(AtAnOccupation):
    """A cloud folder puts an older copy in the place of the open campaign."""

    def before_work(self, job):
        for crew in job.crews.values():
            shutil.copy(crew.path, crew.folder / "older")

    def happen(self, crew, visit):
        steps = [lambda: crew.occupy(visit), lambda: (crew.folder / "older").replace(crew.path)]
        for step in self.random.sample(steps, 2):
            step()


class DamagedFile(AtAnOccupation):
    """The closed file gets a flipped bit or a blank page, and is rescued if it will not open."""

    def happen(self, crew, visit):
        crew.occupy(visit)
        crew.close()
        data = bytearray(crew.path.read_bytes())
        at = self.random.randrange(len(data))
        if self.random.random() < 0.5:
            data[at] ^= 1 << self.random.randrange(8)
        else:
            data[at - at % _PAGE : at - at % _PAGE + _PAGE] = bytes(_PAGE)
        crew.path.write_bytes(data)
        try:
            crew.open()
        except FieldkitError:
            damaged, crew.path = crew.path, crew.path.with_stem("rescued")
            with crew.at_work():
                rescue.rescue(damaged, crew.path)
            crew.open()


class Crash(AtAnOccupation):
    """The app dies within a sentence, most of the way through an occupation."""

    def happen(self, crew, visit):
        stream = instruments.nmea(self.plan, visit)
        with crew.at_work() as campaign:
            occupation = Occupation(visit.name, visit.stated_antenna_m, 60)
            spool = occupations.begin_spool(campaign, occupation, replayed=False, separation_m=None)
            spool.add(stream[: int(len(stream) * self.random.uniform(0.7, 1))])
        crew.close()
        crew.open()
        with crew.at_work() as campaign:
            occupations.recover(campaign)
