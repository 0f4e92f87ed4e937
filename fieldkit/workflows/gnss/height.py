"""Heights in the official datum from GNSS positions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Block, Finding, Progress, Table, listed, silent
from fieldkit.core.survey import Contents, Survey
from fieldkit.core.text import fixed
from fieldkit.formats import nmea, pos
from fieldkit.formats.detect import detect
from fieldkit.formats.options import ReadOptions
from fieldkit.geoid.datums import datum_offset_m
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.gnss.items import Recording
from fieldkit.workflows.geoid.model_findings import model_findings
from fieldkit.workflows.geoid.models import Named, current_model, load_geoid, load_model
from fieldkit.workflows.gnss.height_chain import PointHeight, point_heights, unofficial_findings
from fieldkit.workflows.gnss.height_checks import Check, check_findings, checks_of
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
        points = [point.as_json() for point in self.points]
        if self.projected:
            points = [point | self.projected.as_json(at) for at, point in enumerate(points)]
        return {
            "model": self.model and self.model.name,
            "geoid": self.geoid.name,
            "datum_offset_m": self.zero[1] if self.zero else 0.0,
            "points": points,
            "checks": [
                {
                    "name": one.point.position.name,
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
        title = ""
        if any(position.antenna_m is not None for position in positions):
            title = _("h is of the mark: the antenna height is already subtracted.")
            columns[_("Antenna")] = [fixed(position.antenna_m, 3) for position in positions]
        if any(position.shift_m for position in positions):
            title = _("h is of the mark: antenna height and check-in shift are already applied.")
            columns[_("Base shift")] = [
                fixed(position.shift_m, 3, sign=True) for position in positions
            ]
        columns["h"] = [fixed(position.ellipsoidal_height_m, 3) for position in positions]
        columns["N"] = [fixed(point.geoid_m, 3) for point in self.points]
        if self.model:
            columns["ΔN"] = [fixed(point.dn_m, 3, sign=True) for point in self.points]
        columns["H" if self.model else "h − N"] = [fixed(p.height_m, 3) for p in self.points]
        columns["σ"] = [fixed(point.sigma_m, 3) for point in self.points]
        columns[_("Official")] = [_("yes") if p.official else _("NO") for p in self.points]
        return Table(title, list(columns), list(zip(*columns.values(), strict=True)))

    def _checks(self) -> Table:
        rows = [
            (
                one.point.position.name,
                one.mark.name,
                fixed(one.mark.height_m, 3),
                fixed(1000 * one.difference_m, 0, sign=True),
            )
            for one in self.checks
        ]
        headers = (_("Position"), _("Mark"), _("Known H"), _("GNSS − known (mm)"))
        return Table(_("On marks of known height"), headers, rows, "llrr")


def height(
    path: str | PathLike[str],
    model: Named | None = None,
    options: ReadOptions | None = None,
    *,
    epochs: bool = False,
    geoid: Named | None = None,
    progress: Progress = silent,
) -> HeightResult:
    """From a coordinate table, an NMEA log, an RTKLIB solution or a campaign.

    With no ``model``, a campaign's current one is used. ``epochs`` lists each fix of a log.
    """
    chosen = None if model is None else load_model(model, geoid)
    survey = _read(Path(path), options or ReadOptions(), epochs)
    if not survey.of(Position):
        raise FieldkitError(
            _("There is no position with an ellipsoidal height here"),
            file=path,
            remedy=_("A table needs latitude, longitude and ellipsoidal_height_m columns."),
        )
    if chosen is None and (chosen := current_model(survey)) and geoid is not None:
        chosen = chosen.with_geoid(load_geoid(geoid))
    return heights_of(survey, chosen or load_geoid(geoid), progress)


def heights_of(
    survey: Survey, reference: HeightModel | Geoid | None, progress: Progress = silent
) -> HeightResult:
    """The height of each position of a survey, checked wherever it is on a known mark."""
    model = reference if isinstance(reference, HeightModel) else None
    points = point_heights(survey.of(Position), reference, progress)
    checks = checks_of(points, survey, model) if model else []
    doubts = model_findings(model) if model else ()
    return HeightResult(
        points,
        model,
        reference.geoid if isinstance(reference, HeightModel) else reference or EGM2008,
        checks,
        (*survey.findings, *doubts, *check_findings(checks, survey), *unofficial_findings(points)),
        list(_notes(survey)),
    )


def _notes(survey: Survey) -> Iterator[str]:
    for source in survey.sources:
        if isinstance(source, Contents):
            yield from source.notes
    if replayed := [r.name for r in survey.of(Recording) if r.replayed and r.check_m is None]:
        yield _("Observed from a replayed log, not a live receiver: {names}.").format(
            names=listed(replayed)
        )


def _read(path: Path, options: ReadOptions, epochs: bool) -> Survey:
    if read_log := {"nmea": nmea.read, "pos": pos.read}.get(detect(path)):
        return Survey([read_log(path, options, epochs=epochs)])
    return load([path], options)
