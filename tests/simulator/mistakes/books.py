"""Paper books that are typed into a spreadsheet."""

from tests.simulator import instruments
from tests.simulator.mistakes.files import Copy

HEADINGS = ("Punto", "V+ 1", "V- 1", "V+ 2", "V- 2", "Dist. atrás", "Dist. adelante", "Cota")


class PointBook(Copy):
    """A typed run comes again with a row for each point, and heights from an assumed 100 m."""

    def rows(self, _crew):
        run = self.random.choice([run for run in self.plan.runs if run.typed])
        setups = instruments.setups(self.plan, run)
        rows = [dict.fromkeys(HEADINGS, "") | {"Punto": run.start, "Cota": "100.0000"}]
        height_m = 100.0
        for number, (sight_mm, readings_um) in enumerate(setups, 1):
            back1, fore1, back2, fore2 = (f"{um / 1e6:.4f}" for um in readings_um)
            height_m += (sum(readings_um[::2]) - sum(readings_um[1::2])) / 2e6
            rows[-1] |= {"V+ 1": back1, "V+ 2": back2, "Dist. atrás": sight_mm / 1000}
            name = run.end if number == len(setups) else f"PC{number}"
            cells = (name, "", fore1, "", fore2, "", sight_mm / 1000, f"{height_m:.4f}")
            rows.append(dict(zip(HEADINGS, cells, strict=True)))
        return rows
