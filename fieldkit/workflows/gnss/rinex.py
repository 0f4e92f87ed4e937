"""From RINEX to heights: a baseline to each stop, a single-point mean, or only a summary."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Block, Finding, Progress, Table, listed, silent
from fieldkit.core.survey import Contents, Survey
from fieldkit.core.text import fixed
from fieldkit.formats import rinex_checks as checks
from fieldkit.formats.rinex_checks import Antenna
from fieldkit.formats.rinex_files import Orbits, Session, read_orbits, read_session
from fieldkit.formats.rinex_solver import Solver
from fieldkit.gnss import engine
from fieldkit.gnss.baseline import Processed, process, single_points
from fieldkit.gnss.fix import time_text
from fieldkit.gnss.geometry import Geodetic, base_text
from fieldkit.gnss.methods import ON_THE_MARK
from fieldkit.gnss.points import describe
from fieldkit.gnss.setups import Setup
from fieldkit.gnss.solution import base_note
from fieldkit.gnss.stop_names import NamedStop, named_stops, stop_findings
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.gnss.height import HeightResult, heights_of


@dataclass(frozen=True)
class RinexJob:
    """Antenna heights and types left as None come from the headers."""

    rover: Sequence[Path]
    navigation: Sequence[Path] = ()
    base: Sequence[Path] = ()
    base_position: Geodetic | None = None
    antenna_m: float | None = None
    base_antenna_m: float | None = None
    antex: Path | None = None
    antenna_type: str | None = None
    base_antenna_type: str | None = None


@dataclass(frozen=True)
class Station:
    session: Session
    antenna: Antenna

    @property
    def name(self) -> str:
        return self.session.first.marker or self.session.first.path.name.split(".")[0]

    @property
    def setups(self) -> list[Setup]:
        return list(map(self.antenna.applied, self.session.setups))

    def as_json(self) -> dict[str, Any]:
        session, file = self.session, self.session.first
        return {
            "marker": file.marker,
            "version": file.version,
            "receiver": file.receiver,
            "antenna_type": self.antenna.type,
            "antenna_m": self.antenna.height_m,
            "files": len(session.files),
            "epochs": len(session.times_s),
            "interval_s": session.interval_s,
            "start": time_text(session.span.start_s),
            "end": time_text(session.span.end_s),
        }

    def facts(self) -> dict[str, str]:
        session, file, antenna = self.session, self.session.first, self.antenna
        origin = _("{height} m (header)") if antenna.from_header else _("{height} m (stated)")
        height = origin.format(height=fixed(antenna.height_m, 4)) if antenna.offsets_m else "–"
        start, end = checks.period(session.times_s).split(" – ")
        return {
            _("Marker"): self.name,
            "RINEX": f"{file.version:.2f}",
            _("Receiver"): file.receiver or "–",
            _("Antenna"): antenna.type or "–",
            _("Antenna height"): height,
            _("Start (GPS time)"): start,
            _("End (GPS time)"): end,
            _("Files"): str(len(session.files)),
            _("Epochs"): str(len(session.times_s)),
            _("Interval (s)"): fixed(session.interval_s, 1),
        }


@dataclass(frozen=True)
class RinexResult:
    rover: Station
    base: Station | None = None
    stops: Sequence[NamedStop] = ()
    heights: HeightResult | None = None
    """None for a summary."""
    length_m: float | None = None
    precise_orbits: bool = False
    signals: Mapping[str, Sequence[str]] | None = None
    """In a summary, the rover's carrier phases by system."""

    @property
    def findings(self) -> Sequence[Finding]:
        return self.heights.findings if self.heights else ()

    def as_json(self) -> dict[str, Any]:
        return (self.heights.as_json() if self.heights else {"points": []}) | {
            "mode": "static" if self.base else "single" if self.heights else "summary",
            "rover": self.rover.as_json(),
            "base": self.base and self.base.as_json(),
            "signals": self.signals,
            "baseline_m": self.length_m,
            "precise_orbits": self.precise_orbits,
            "stops": list(map(_stop_json, self.stops)),
            "solved_epochs": sum(stop.solved.epochs for stop in self.stops),
            "fixed_epochs": sum(stop.solved.fixed_epochs for stop in self.stops),
        }

    def view(self) -> list[Block]:
        columns = {_("Rover"): self.rover.facts()}
        if self.base:
            columns[_("Base")] = self.base.facts()
        rows = [(fact, *(facts[fact] for facts in columns.values())) for fact in self.rover.facts()]
        rows += [
            (f"{_('Carrier phases')} {system}".strip(), " ".join(phases) or "–")
            for system, phases in (self.signals or {}).items()
        ]
        files = Table("", ("", *columns), rows, "lll")
        if self.heights is None:
            return [files, _("With no navigation file there is no position. Add one with --nav.")]
        headers = (_("Mark"), "UTC", "s", _("Fixed"), _("Latitude"), _("Longitude"))
        stops = Table("", headers, list(map(_stop_row, self.stops)), "llrrrr")
        return [*self.heights.view(), stops, files]


def _stop_json(stop: NamedStop) -> dict[str, Any]:
    solved = stop.solved
    return {
        "name": stop.name,
        "start": time_text(solved.mean.start_s),
        "end": time_text(solved.mean.end_s),
        "method": "kinematic" if solved.kinematic else solved.method.key,
        "added_systems": list(solved.method.added),
        "solved_epochs": solved.epochs,
        "fixed_epochs": solved.fixed_epochs,
    }


def _stop_row(stop: NamedStop) -> tuple[str, ...]:
    mean = stop.solved.mean
    return (
        stop.name,
        time_text(round(mean.start_s))[11:19],
        fixed(mean.end_s - mean.start_s, 0),
        f"{stop.solved.fixed_epochs}/{stop.solved.epochs}",
        fixed(mean.latitude, 9),
        fixed(mean.longitude, 9),
    )


def rinex(job: RinexJob, analysis: Analysis, progress: Progress = silent) -> RinexResult:
    """Baselines with a base, single points without, and a summary with no orbits.

    ``analysis`` gives the model, the required accuracy, and the occupations that name the stops.
    """
    base_position = _checked_base(job)
    standard = analysis.standard
    progress(_("Reading RINEX"), 0)
    rover = _station(job.rover, job.antenna_m, job.antenna_type, progress)
    checks.require_one_receiver(rover.session)
    orbits = read_orbits(job.navigation, progress) | rover.session.orbits
    if not (job.base or orbits.broadcast or orbits.precise):
        return RinexResult(rover, signals=rover.session.first.signals())
    engine.require_engine()
    base = None
    if base_position:
        base = _station(job.base, job.base_antenna_m, job.base_antenna_type, progress)
        orbits |= base.session.orbits
    checks.require_orbits(rover.session, orbits)
    if base and base_position:
        done, findings, notes = _from_base(rover, base, base_position, orbits, job.antex, progress)
    else:
        done, findings, notes = _alone(rover, orbits, progress), [], []
    stops = named_stops(
        _required_stops(done, rover).stops,
        rover.name,
        analysis.survey.of(Position),
        antenna_stated=job.antenna_m is not None,
    )
    findings = [*stop_findings(stops, done.unsolved), *_antennas(stops, rover, base), *findings]
    if base and base.antenna.height_m is None:
        stops = [replace(stop, antenna_m=None) for stop in stops]
    positions = [stop.position(base_text(base_position) if base_position else "") for stop in stops]
    if base and (left := rover.session.outside([stop.solved.span for stop in stops])):
        told = _("Epochs left out as moving or unsolved: {count} of {total}.")
        notes.append(told.format(count=left, total=len(rover.session.times_s)))
    solved = Contents(job.rover[0], positions, findings, [*_notes(stops, orbits), *notes])
    survey = Survey([solved]).with_flags(max_sigma_m=standard.max_sigma_m)
    heights = heights_of(Analysis(Leveling(survey), standard, progress=progress))
    length_m = done.length_m if base else None
    return RinexResult(rover, base, stops, heights, length_m, bool(orbits.precise))


def _checked_base(job: RinexJob) -> Geodetic | None:
    if job.base:
        return checks.required_base_position(job.base[0], job.base_position)
    of_a_base = (job.base_position, job.base_antenna_m, job.base_antenna_type, job.antex)
    if any(value is not None for value in of_a_base):
        raise FieldkitError(
            _("The base's coordinates, its antenna and ANTEX apply only with a base file"),
            remedy=_("Name the base's observations with --base."),
        )
    return None


def _station(
    paths: Sequence[Path], antenna_m: float | None, antenna_type: str | None, progress: Progress
) -> Station:
    session = read_session(paths, progress)
    return Station(session, Antenna.of(session, antenna_m, antenna_type))


def _alone(rover: Station, orbits: Orbits, progress: Progress) -> Processed:
    try:
        done = single_points(Solver(rover.session, orbits, progress=progress), rover.setups)
    except FieldkitError as error:
        raise error.at(rover.session.first.path) from None
    return done if len(done.stops) > 1 else done.doubted(*checks.movement_doubts(rover.session))


def _from_base(
    rover: Station,
    base: Station,
    mark: Geodetic,
    orbits: Orbits,
    antex: Path | None,
    progress: Progress,
) -> tuple[Processed, list[Finding], list[str]]:
    checks.require_pair(rover.session, base.session)
    checks.require_one_setup(base.session)
    calibrations, findings = checks.calibrations(antex, rover.antenna, base.antenna)
    doubts = [*checks.base_doubts(base.session.first, mark, progress)]
    doubts += checks.movement_doubts(base.session)
    held = engine.Base(mark, base.antenna.offsets_m or ON_THE_MARK, calibrations)
    solver = Solver(rover.session, orbits, base.session, held, progress)
    done = process(
        solver,
        rover.setups,
        mark,
        interval_s=rover.session.interval_s or 0,
        other_systems=solver.other_systems(),
    )
    if len(done.stops) > 1:
        findings += checks.gap_findings(rover.session, base.session)
    notes = [base_note(mark, done.length_m)]
    if calibrations:
        notes.append(_("Both antennas' calibrations were applied."))
    return done.doubted(*doubts), findings, notes


def _required_stops(done: Processed, rover: Station) -> Processed:
    if done.stops:
        return done
    if done.has_track:
        raise FieldkitError(
            _("The antenna never stood still in this log"),
            file=rover.session.first.path,
            remedy=_("Stand on each mark for at least 10 s and three epochs."),
        )
    raise FieldkitError(
        _("No epoch could be solved: too few GPS, Galileo or QZSS satellites have data and orbits"),
        file=rover.session.first.path,
        remedy=_("Check that the files are whole, and the coordinates of any base."),
    )


def _antennas(
    stops: Sequence[NamedStop], rover: Station, base: Station | None
) -> Iterator[Finding]:
    if rover.antenna.from_header and (names := [s.name for s in stops if not s.antenna_m]):
        yield checks.antenna_finding(names, rover.session.first.path)
    if base and base.antenna.from_header and not base.antenna.height_m:
        yield checks.antenna_finding([stop.name for stop in stops], base.session.first.path)


def _notes(stops: Sequence[NamedStop], orbits: Orbits) -> Iterator[str]:
    ways: dict[str, list[str]] = {}
    for stop in stops:
        if stop.solved.mean.grade == "single":
            yield describe(stop.name, stop.solved.mean)
        else:
            ways.setdefault(str(stop.solved), []).append(stop.name)
    yield from (f"{listed(names, 5)}: {way}." for way, names in ways.items())
    if names := [stop.name for stop in stops if stop.from_campaign]:
        yield _("Named from the campaign's occupations: {names}.").format(names=listed(names, 5))
    if orbits.precise:
        yield _("Precise orbits were used.")
