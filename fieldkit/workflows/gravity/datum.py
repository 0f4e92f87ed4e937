"""The offset of a height datum from W₀."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Block, Finding, Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.geoid.harmonics import synthesise_points
from fieldkit.gravity.datum import DatumOffset, TideSystem, datum_offset
from fieldkit.gravity.kinds import DATUM_POTENTIALS_M2S2, NORMAL_KINDS
from fieldkit.gravity.other_model import OtherModel
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.analysis import Analysis

_LARGEST_SIGMA_M = 1.0
_FEWEST_MARKS = 5


@dataclass(frozen=True)
class DatumResult:
    offset: DatumOffset
    names: Sequence[str]
    tide: TideSystem
    normal: bool
    other: OtherModel | None
    findings: tuple[Finding, ...]

    def as_json(self) -> dict[str, Any]:
        offset = self.offset
        marks = zip(self.names, offset.mark_offsets_m.tolist(), offset.used.tolist(), strict=True)
        return {
            "offset_m": offset.offset_m,
            "sigma_m": offset.sigma_m,
            "potential_m2s2": offset.potential_m2s2,
            "sigma_m2s2": offset.sigma_m * offset.gamma_ms2,
            "w0_m2s2": offset.w0_m2s2,
            "tide_system": self.tide,
            "normal_heights": self.normal,
            "model": self.other and self.other.as_json(),
            "points": [{"name": name, "offset_m": m, "used": used} for name, m, used in marks],
        }

    def view(self) -> list[Block]:
        offset = self.offset
        return [
            _("The datum's zero lies {offset} ± {sigma} m above W₀ = {w0} m²/s².").format(
                offset=fixed(offset.offset_m, 3, sign=True),
                sigma=fixed(offset.sigma_m, 3),
                w0=fixed(offset.w0_m2s2, 1),
            ),
            _("Its potential is {potential} ± {sigma} m²/s². Marks used: {count}.").format(
                potential=fixed(offset.potential_m2s2, 2),
                sigma=fixed(offset.sigma_m * offset.gamma_ms2, 2),
                count=int(offset.used.sum()),
            ),
            *([self.other.summary()] if self.other else []),
            _("The heights were taken as normal heights.")
            if self.normal
            else _("The heights were taken as orthometric; for normal heights, add --normal."),
            _("This holds if h is in ITRF or WGS84. A frame such as NAD83 moves it by a metre."),
        ]


def height_datum(
    survey: Survey,
    *,
    w0_m2s2: float = DATUM_POTENTIALS_M2S2["ihrs"],
    tide: TideSystem = "mean",
    normal: bool = False,
    other: OtherModel | None = None,
    progress: Progress = silent,
) -> DatumResult:
    """Normal heights are held against the height anomaly at the mark, all others against N."""
    analysis = Analysis(Leveling(survey), progress=progress)
    if not (pairs := analysis.pairs.pairs):
        raise FieldkitError(
            _("No mark has both GNSS and a leveled height"),
            remedy=_("Give name, latitude, longitude, ellipsoidal_height_m and height_m."),
        )
    places = [(p.position.latitude, p.position.longitude) for p in pairs]
    latitude, longitude = np.transpose(places)
    h_m = np.array([pair.position.ellipsoidal_height_m for pair in pairs])
    normal = normal or survey.settings.height_kind in NORMAL_KINDS
    if normal:
        model_m = synthesise_points("height_anomaly", latitude, longitude, h_m, progress=progress)
    else:
        model_m = np.array([pair.geoid_m for pair in pairs])
    if other:
        model_m += synthesise_points(
            "height_anomaly", latitude, longitude, h_m, other.degrees, progress, other.difference
        )
    miss_m = h_m - [pair.height_m for pair in pairs] - model_m
    offset = datum_offset(latitude, longitude, miss_m, w0_m2s2, tide)
    names = [pair.position.name for pair in pairs]
    findings = [*analysis.leveling.findings, *analysis.pairs.findings]
    if left_out := tuple(compress(names, ~offset.used)):
        message = Phrase("These marks do not share the offset, and were left out of it: {names}.")
        findings.append(Finding("datum_weak", message.format(names=listed(left_out)), left_out))
    if offset.used.sum() < _FEWEST_MARKS:
        message = Phrase("So few marks hardly check each other. Give at least {count}, far apart.")
        findings.append(Finding("datum_weak", message.format(count=_FEWEST_MARKS)))
    if offset.sigma_m > _LARGEST_SIGMA_M:
        message = Phrase("The marks disagree by metres. Check that they hold h and a leveled H.")
        findings.append(Finding("datum_weak", message))
    return DatumResult(offset, names, tide, normal, other, tuple(findings))
