"""From RINEX to a height: a static baseline, a single-point mean, or only a summary."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Progress, Table, silent
from fieldkit.core.survey import Contents, Survey
from fieldkit.core.text import fixed
from fieldkit.formats import pos
from fieldkit.formats import rinex_checks as checks
from fieldkit.formats.rinex import Observations, read_observations
from fieldkit.formats.rinex_checks import Antenna
from fieldkit.formats.rinex_navigation import Navigation, read_navigation
from fieldkit.gnss import engine
from fieldkit.gnss.fix import Fix, time_text
from fieldkit.gnss.geometry import Geodetic, base_text
from fieldkit.gnss.gps_time import utc_s
from fieldkit.gnss.points import describe, doubt_findings, static_note
from fieldkit.gnss.solution import single_point_position, static_position
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.gnss.height import HeightResult, heights_of

_ON_THE_MARK = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class RinexJob:
    """Antenna heights and types left as None come from the headers."""

    rover: Path
    navigation: Sequence[Path] = ()
    base: Path | None = None
    base_position: Geodetic | None = None
    antenna_m: float | None = None
    base_antenna_m: float | None = None
    antex: Path | None = None
    antenna_type: str | None = None
    base_antenna_type: str | None = None


@dataclass(frozen=True)
class Station:
    file: Observations
    antenna: Antenna

    @property
    def name(self) -> str:
        return self.file.marker or self.file.path.name.split(".")[0]

    def as_json(self) -> dict[str, Any]:
        return {
            "marker": self.file.marker,
            "version": self.file.version,
            "receiver": self.file.receiver,
            "antenna_type": self.antenna.type,
            "antenna_m": self.antenna.height_m,
            "epochs": len(self.file.times_s),
            "interval_s": self.file.interval_s,
            "start": time_text(utc_s(self.file.times_s[0])),
            "end": time_text(utc_s(self.file.times_s[-1])),
        }

    def facts(self) -> dict[str, str]:
        file, antenna = self.file, self.antenna
        origin = _("{height} m (header)") if antenna.from_header else _("{height} m (stated)")
        start, end = checks.period(file.times_s).split(" – ")
        return {
            _("Marker"): self.name,
            "RINEX": f"{file.version:.2f}",
            _("Receiver"): file.receiver or "–",
            _("Antenna"): antenna.type or "–",
            _("Antenna height"): origin.format(height=fixed(antenna.height_m, 4)),
            _("Start (GPS time)"): start,
            _("End (GPS time)"): end,
            _("Epochs"): str(len(file.times_s)),
            _("Interval (s)"): fixed(file.interval_s, 1),
        }


@dataclass(frozen=True)
class RinexResult:
    rover: Station
    base: Station | None = None
    rows: Sequence[Fix] = ()
    heights: HeightResult | None = None
    """None for a summary."""

    @property
    def findings(self) -> Sequence[Finding]:
        return self.heights.findings if self.heights else ()

    def as_json(self) -> dict[str, Any]:
        return (self.heights.as_json() if self.heights else {"points": []}) | {
            "mode": "static" if self.base else "single" if self.heights else "summary",
            "rover": self.rover.as_json(),
            "base": self.base and self.base.as_json(),
            "solved_epochs": len(self.rows),
            "fixed_epochs": sum(row.grade == "fixed" for row in self.rows),
        }

    def view(self) -> list[Block]:
        columns = {_("Rover"): self.rover.facts()}
        if self.base:
            columns[_("Base")] = self.base.facts()
        rows = [(fact, *(facts[fact] for facts in columns.values())) for fact in self.rover.facts()]
        files = Table("", ("", *columns), rows, "lll")
        if self.heights is None:
            return [files, _("With no navigation file there is no position. Add one with --nav.")]
        position = self.heights.points[0].position
        place = _("Latitude {latitude}, longitude {longitude}.").format(
            latitude=fixed(position.latitude, 9), longitude=fixed(position.longitude, 9)
        )
        return [*self.heights.view(), place, files]


def rinex(job: RinexJob, analysis: Analysis, progress: Progress = silent) -> RinexResult:
    """Static with a base, single-point without, and a summary with no navigation file.

    The position is judged by the model and the required accuracy of ``analysis``.
    """
    _require_whole(job)
    standard = analysis.standard

    def judged(solved: Contents) -> HeightResult:
        survey = Survey([solved]).with_flags(max_sigma_m=standard.max_sigma_m)
        return heights_of(Analysis(Leveling(survey), standard, progress=progress))

    if job.navigation:
        engine.require_engine()
    progress(_("Reading RINEX"), 0)
    rover = _station(job.rover, job.antenna_m, job.antenna_type)
    if not job.navigation:
        return RinexResult(rover)
    navigation = [file for path in job.navigation for file in read_navigation(path)]
    checks.require_orbits(rover.file, navigation)
    checks.require_one_setup(rover.file)
    if job.base is None:
        rows = _solve(rover, navigation, None, progress)
        try:
            mean = single_point_position(rows)
        except FieldkitError as error:
            raise error.at(job.rover) from None
        mean = mean.doubted(*checks.movement_doubts(rover.file))
        findings = [*doubt_findings(rover.name, mean)]
        findings += checks.antenna_findings(rover.name, rover.file, rover.antenna)
        position = mean.position(
            rover.name, rover.antenna.height_m, automatic=not rover.file.marker
        )
        solved = Contents(job.rover, [position], findings, [describe(rover.name, mean)])
        return RinexResult(rover, None, rows, judged(solved))
    base_position = checks.required_base_position(job.base, job.base_position)
    base = _station(job.base, job.base_antenna_m, job.base_antenna_type)
    rows, solved = _static(rover, base, base_position, navigation, job.antex, progress)
    return RinexResult(rover, base, rows, judged(solved))


def _require_whole(job: RinexJob) -> None:
    of_a_base = (job.base_position, job.base_antenna_m, job.base_antenna_type, job.antex)
    if job.base is None and any(value is not None for value in of_a_base):
        raise FieldkitError(
            _("The base's coordinates, its antenna and ANTEX apply only with a base file"),
            remedy=_("Name the base's observations with --base."),
        )
    if job.base is not None:
        checks.required_base_position(job.base, job.base_position)
        if not job.navigation:
            raise FieldkitError(
                _("A solution from a base needs a navigation file"),
                remedy=_("Add that day's GPS or mixed navigation file with --nav."),
            )


def _station(path: Path, antenna_m: float | None, antenna_type: str | None) -> Station:
    file = read_observations(path)
    return Station(file, Antenna.of(file, antenna_m, antenna_type))


def _static(
    rover: Station,
    base: Station,
    base_position: Geodetic,
    navigation: Sequence[Navigation],
    antex: Path | None,
    progress: Progress,
) -> tuple[list[Fix], Contents]:
    checks.require_pair(rover.file, base.file)
    checks.require_one_setup(base.file)
    calibrations, findings = checks.calibrations(antex, rover.antenna, base.antenna)
    doubts = list(checks.base_doubts(base.file, base_position, progress))
    for station in (rover, base):
        doubts += checks.movement_doubts(station.file)
        findings += checks.antenna_findings(rover.name, station.file, station.antenna)
    offsets_m = [station.antenna.offsets_m or _ON_THE_MARK for station in (base, rover)]
    baseline = engine.Baseline(
        base.file.data, base_position, offsets_m[0], offsets_m[1], calibrations
    )
    rows = _solve(rover, navigation, baseline, progress)
    length_m = distance_m(base_position, rows[-1])
    final = static_position(rows, length_m).doubted(*doubts)
    # RTKLIB has applied both antenna heights; the position only records the rover's.
    stated_m = None if base.antenna.height_m is None else rover.antenna.height_m
    position = final.position(rover.name, None, automatic=not rover.file.marker)
    position = replace(position, antenna_m=stated_m, base=base_text(base_position))
    findings[:0] = doubt_findings(rover.name, final)
    notes = [static_note(rows), _base_note(base_position, length_m)]
    if calibrations:
        notes.append(_("Both antennas' calibrations were applied."))
    return rows, Contents(rover.file.path, [position], findings, notes)


def _base_note(position: Geodetic, length_m: float) -> str:
    return _("The base is {length} km away, held at ellipsoidal height {height} m.").format(
        length=fixed(length_m / 1000, 1), height=fixed(position.ellipsoidal_height_m, 4)
    )


def _solve(
    rover: Station,
    navigation: Sequence[Navigation],
    baseline: engine.Baseline | None,
    progress: Progress,
) -> list[Fix]:
    orbits = [file.data for file in navigation]
    lines = engine.solve(rover.file.data, orbits, baseline, len(rover.file.times_s), progress)
    if rows := pos.parse(lines).rows:
        return rows
    raise FieldkitError(
        _("No epoch could be solved: too few GPS, Galileo or QZSS satellites have data and orbits"),
        file=rover.file.path,
        remedy=_("Check that the files are whole, and the coordinates of any base."),
    )
