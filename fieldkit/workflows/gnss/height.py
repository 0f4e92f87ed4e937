"""Heights in the official datum from GNSS positions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.survey import Contents, Survey
from fieldkit.core.text import fixed
from fieldkit.formats import nmea, pos
from fieldkit.formats.controllers import llh
from fieldkit.formats.detect import detect, shifted_as_stated
from fieldkit.formats.options import ReadOptions
from fieldkit.geoid.datums import datum_offset_m
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.reference import Geoid
from fieldkit.gnss.items import Recording
from fieldkit.heights.checks import Check
from fieldkit.heights.period_findings import periods_table
from fieldkit.heights.periods import Period
from fieldkit.heights.repeats import repetition_notes
from fieldkit.heights.verdict import PointHeight
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.projected import Projected
from fieldkit.workflows.sources import load

_MOST_CHECKS_SHOWN = 50


@dataclass(frozen=True)
class HeightResult:
    points: Sequence[PointHeight]
    model: HeightModel | None
    geoid: Geoid
    checks: Sequence[Check]
    findings: Sequence[Finding]
    notes: Sequence[str] = ()
    periods: Sequence[Period] = ()
    zero: tuple[str, float] | None = None
    """A named zero other than the model's, and what was added to each height for it."""
    projected: Projected | None = None

    def above(self, zero: str) -> "HeightResult":
        """The same heights above a named zero, such as ``wharton``."""
        if self.model is None:
            raise FieldkitError(
                _("A named zero needs a height model"), value=zero, remedy=_("Add --model.")
            )
        offset_m = datum_offset_m(self.model, zero)
        by_m = offset_m - (self.zero[1] if self.zero else 0)
        points = [
            point if point.height_m is None else replace(point, height_m=point.height_m + by_m)
            for point in self.points
        ]
        return replace(self, points=points, zero=(zero, offset_m))

    def in_system(self, crs: str) -> "HeightResult":
        latitudes = [point.position.latitude for point in self.points]
        longitudes = [point.position.longitude for point in self.points]
        return replace(self, projected=Projected.of(crs, latitudes, longitudes))

    def as_json(self) -> dict[str, Any]:
        points = [_point_json(point) for point in self.points]
        if self.projected:
            points = [point | self.projected.as_json(at) for at, point in enumerate(points)]
        return {
            "model": self.model and self.model.name,
            "geoid": self.geoid.name,
            "datum_offset_m": self.zero[1] if self.zero else 0.0,
            "points": points,
            "checks": [
                {
                    "name": one.name,
                    "mark": one.mark.name,
                    "known_m": one.mark.height_m,
                    "difference_m": one.difference_m,
                }
                for one in self.checks
            ],
        }

    def view(self) -> list[Block]:
        blocks: list[Block] = [*self._heading(), self._chain()]
        if self.projected:
            blocks.append(self.projected.table([point.position.name for point in self.points]))
        if 0 < len(self.checks) <= _MOST_CHECKS_SHOWN:
            blocks.append(self._checks())
        if any(
            period.shift or any(c.is_check_in for c in period.checks) for period in self.periods
        ):
            blocks.append(periods_table(self.periods))
        if any(point.official and not point.checked for point in self.points):
            blocks.append(
                "* " + _("Not checked: no known mark has confirmed the base of these heights.")
            )
        return [*blocks, *self.notes]

    def _heading(self) -> list[str]:
        if self.model is None:
            text = _("No height model: h − N on {geoid} is not an official height. Use --model.")
            return [text.format(geoid=self.geoid.name)]
        stated = [self.model.name, self.geoid.name, self.model.datum, self.model.frame]
        lines = [
            _("H = h − N + ΔN, in metres. Model: {model}.").format(
                model=", ".join(filter(None, stated))
            )
        ]
        if self.zero:
            lines.append(
                _("H is above the zero {name}: {offset} m was added.").format(
                    name=self.zero[0], offset=fixed(self.zero[1], 3, sign=True)
                )
            )
        return lines

    def _chain(self) -> Table:
        positions = [point.position for point in self.points]
        columns = {_("Mark"): [position.name for position in positions]}
        title, verdicts = "", {_("Official"): list(map(_verdict, self.points))}
        if any(position.antenna_m is not None or position.shift_m for position in positions):
            columns |= verdicts  # In so wide a table, the last column may be out of view.
        if any(position.antenna_m is not None for position in positions):
            title = _("h is of the mark: the antenna height is already subtracted.")
            columns[_("Antenna")] = [fixed(position.antenna_m, 3) for position in positions]
        if any(position.shift_m for position in positions):
            title = _("h is of the mark: antenna height and check-in shift are already applied.")
            columns[_("Shift")] = [fixed(position.shift_m, 3, sign=True) for position in positions]
        columns["h"] = [fixed(position.ellipsoidal_height_m, 3) for position in positions]
        columns["N"] = [fixed(point.geoid_m, 3) for point in self.points]
        if self.model:
            columns["ΔN"] = [fixed(point.dn_m, 3, sign=True) for point in self.points]
        columns["H" if self.model else "h − N"] = [fixed(p.height_m, 3) for p in self.points]
        columns["σ"] = [fixed(point.sigma_m, 3) for point in self.points]
        columns |= verdicts
        return Table(title, list(columns), list(zip(*columns.values(), strict=True)))

    def _checks(self) -> Table:
        rows = [
            (
                one.name,
                one.mark.name,
                fixed(one.mark.height_m, 3),
                fixed(1000 * one.difference_m, 0, sign=True),
            )
            for one in self.checks
        ]
        headers = (_("Position"), _("Mark"), _("Known H"), _("GNSS − known (mm)"))
        return Table(_("On marks of known height"), headers, rows, "llrr")


def heights_of(analysis: Analysis) -> HeightResult:
    """The height of each position of a survey, checked wherever it is on a known mark."""
    survey, judgement = analysis.survey, analysis.judgement
    copies = (overlap.finding for overlap in analysis.leveling.overlaps)
    return HeightResult(
        points=judgement.points,
        model=analysis.standard.model,
        geoid=analysis.standard.geoid,
        checks=judgement.checks,
        findings=(*survey.findings, *copies, *judgement.findings),
        notes=[*_notes(survey), *repetition_notes(judgement.occupied)],
        periods=() if analysis.standard.flaws else judgement.timeline.periods,
    )


def load_positions(path: Path, options: ReadOptions, *, epochs: bool = False) -> Survey:
    """A table, an NMEA log, an RTKLIB solution or a campaign. ``epochs`` lists each fix."""
    logs = {"nmea": nmea.read, "pos": pos.read, "controllers.llh": llh.read}
    read_log = logs.get(detect(path)) if epochs else None
    if read_log:
        return Survey([shifted_as_stated(read_log(path, options, epochs=True), options)])
    if not (survey := load([path], options)).of(Position):
        conflicts = (
            finding.message for finding in survey.findings if finding.severity == "blocker"
        )
        raise FieldkitError(
            _("There is no position with an ellipsoidal height here"),
            file=path,
            remedy=next(
                conflicts, _("A table needs latitude, longitude and ellipsoidal_height_m columns.")
            ),
        )
    return survey


def _notes(survey: Survey) -> Iterator[str]:
    for source in survey.sources:
        if isinstance(source, Contents):
            yield from source.notes
    if replayed := [r.name for r in survey.of(Recording) if r.replayed and r.check_m is None]:
        yield _("Observed from a replayed log, not a live receiver: {names}.").format(
            names=listed(replayed)
        )


def _point_json(point: PointHeight) -> dict[str, Any]:
    position = point.position
    return {
        "name": position.name,
        "latitude": position.latitude,
        "longitude": position.longitude,
        "ellipsoidal_height_m": position.ellipsoidal_height_m,
        "antenna_m": position.antenna_m,
        "shift_m": position.shift_m,
        "geoid_m": point.geoid_m,
        "dn_m": point.dn_m,
        "height_m": point.height_m,
        "sigma_m": point.sigma_m,
        "official": point.official,
        "checked": point.checked,
        "reason": "; ".join(point.reasons) or None,
        "grade": position.grade,
        "time": position.time or None,
        "base": position.base or None,
    }


def _verdict(point: PointHeight) -> str:
    if not point.official:
        return _("NO")
    return _("yes") if point.checked else _("yes") + " *"
