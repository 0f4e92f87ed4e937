"""Paths and small helpers shared by the tests."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path

from fieldkit.core.survey import Survey
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.network import adjust as workflow

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "samples"
DOLORES = SAMPLES / "dolores"
PUBLIC = ROOT.parent / "shared" / "public"
NO_MODEL = Analysis(Leveling(Survey([])))


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    def findings(self, kind):
        return [finding for finding in self.json["findings"] if finding["kind"] == kind]


def rows(path):
    """A CSV file as dictionaries, read without fieldkit."""
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def load_model(name):
    """A model file, a shipped model or a campaign's current one."""
    return Analysis(Leveling(Survey([])), name).standard.model


def adjust(survey, options=None):
    return workflow.adjust(Leveling(survey, options))
