"""How often the diagnosis is right, on seeded synthetic observations over Dolores's geometry.

A blunder is planted in one section at a time, in turn, with a random sign. It is named first if
the first suspect, a group that no test can tell apart, holds that section.
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.harness import report
from fieldkit.core.home import shipped
from fieldkit.core.items import Control, Section
from fieldkit.core.survey import Survey
from fieldkit.network.options import AdjustOptions
from fieldkit.workflows.sources import load
from tests.support import adjust

ACCUSATIONS = {"suspect_section", "control_conflict"}


class Simulation:
    """``noise`` is the leveling's true sigma over the one that its class expects."""

    def __init__(self, noise, seed):
        survey = load(shipped("samples", "dolores", f"{n}.csv") for n in ("sections", "control"))
        self.rng = np.random.default_rng(seed)
        free = adjust(survey, AdjustOptions(free=True))
        heights = {point.name: point.value for point in free.points}
        self.control = [replace(c, value=heights[c.name]) for c in survey.of(Control)]
        self.sections = survey.of(Section)
        self.truth = np.array([heights[s.end] - heights[s.start] for s in self.sections])
        self.sigmas = noise * np.sqrt(free.network.observed.variance)
        self.detectable = {
            at: noise * row.detectable for at, row in enumerate(free.sections) if row.detectable
        }

    def adjusted(self, at=0, blunder=0.0):
        values = self.truth + self.rng.normal(0, self.sigmas)
        values[at] += blunder
        pairs = zip(self.sections, values.tolist(), strict=True)
        sections = [replace(section, value=value) for section, value in pairs]
        return adjust(Survey.from_items([*sections, *self.control]))

    def false_alarms(self, trials):
        """The shares of clean surveys with an accusation, and with any finding at all."""
        kinds = [{finding.kind for finding in self.adjusted().findings} for _ in range(trials)]
        return np.mean([(bool(found & ACCUSATIONS), bool(found)) for found in kinds], axis=0)

    def detections(self, trials, times=1.5):
        """The shares of blunders named first, and within the first three sections to repeat."""
        outcomes = []
        for at in np.resize(list(self.detectable), trials):
            result = self.adjusted(at, times * self.detectable[at] * self.rng.choice([-1, 1]))
            suspects = [f.items for f in result.findings if f.kind == "suspect_section"]
            planted, listed = self.sections[at].id, [r.section for r in result.repeats[:3]]
            outcomes.append((bool(suspects) and planted in suspects[0], planted in listed))
        return np.mean(outcomes, axis=0)


def main():
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    for noise, label in ((1, "as the class expects"), (6.0 / (7 / 3), "6 mm/√km"), (0.5, "halved")):
        print(f"Noise {label}, {trials} trials each")
        simulation, aims = Simulation(noise, seed=1), noise == 1
        named, listed = 100 * simulation.detections(trials)
        accused, flagged = 100 * simulation.false_alarms(trials)
        report("1.5× detectable blunder named first", named, "%", at_least=95 if aims else None)
        report("  among the first three sections to repeat", listed, "%")
        report("clean: a section or benchmark accused", accused, "%", at_most=5 if aims else None)
        report("clean: any finding, failed loops included", flagged, "%")


if __name__ == "__main__":
    main()
