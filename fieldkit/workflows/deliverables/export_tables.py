"""Marks, sections and the level book as tables that fieldkit's own reader takes back."""

from collections.abc import Iterator, Mapping, Sequence

from fieldkit.campaign.history import book_corrections, other_corrections
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Section
from fieldkit.formats.crs import parse_crs
from fieldkit.formats.csv_out import Cell, cell_text
from fieldkit.formats.export.data import NOT_STATED, DataTable
from fieldkit.heights.marks import MarkRecord, MarkRecords
from fieldkit.leveling.book import BookLine, Run
from fieldkit.leveling.setups import SIDES, Setup, Verdict
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.deliverables.dossier import Dossier
from fieldkit.workflows.leveling.sections import section_json, side_shots, sight_json

Record = dict[str, Cell]

_READ_AS_OBSERVED = ("height_m", "sigma_m", "c_m2s2", "sigma_m2s2", "ellipsoidal_height_m")
_MARK_PLACES = {"latitude": 9, "longitude": 9, "easting": 3, "northing": 3}
_RESULT_PLACES = {"redundancy": 3, "tau": 2}


def marks_table(dossier: Dossier, marks: MarkRecords) -> DataTable:
    kinds = list(dict.fromkeys(kind for mark in marks.values() for kind in mark.physical_m))
    in_degrees = (crs := dossier.options.to_crs) and not parse_crs(crs).is_projected
    records = [
        _rounded(
            _mark_record(mark) | {f"{kind}_m": mark.physical_m.get(kind) for kind in kinds},
            _MARK_PLACES | ({"easting": 9, "northing": 9} if in_degrees else {}),
            4,
        )
        | {
            "vertical_datum": "" if mark.source is None else dossier.datum_of(mark) or NOT_STATED,
            "gnss_frame": (dossier.frame or NOT_STATED) if mark.position else "",
        }
        for mark in marks.values()
    ]
    if any(mark.position and mark.doubtful for mark in marks.values()):
        # Whoever reads the table back must not take these positions for sound ones.
        for record, mark in zip(records, marks.values(), strict=True):
            record["quality"] = (
                ("unofficial" if mark.doubtful else "table") if mark.position else ""
            )
    return DataTable.of(_("Marks"), records, always=1)


def _rounded(record: Record, places: Mapping[str, int], otherwise: int) -> Record:
    """To what was measured. A sigma never rounds to zero, which would read back as fixed."""
    for key, value in record.items():
        if isinstance(value, float):
            digits = places.get(key, otherwise)
            least = 10.0**-digits if value and key.startswith("sigma") else 0.0
            record[key] = round(value, digits) or least
    return record


def _mark_record(mark: MarkRecord) -> Record:
    latitude, longitude = mark.place or (None, None)
    easting, northing = mark.grid or (None, None)
    modelled = [point for point in mark.gnss if point.geoid_m is not None]
    last = modelled[-1] if modelled else None
    unofficial = last if last and mark.source is None and not last.official else None
    position = mark.position
    official = [point for point in mark.gnss if point.official and mark.source == "gnss"]
    return {
        "name": mark.name,
        "latitude": latitude,
        "longitude": longitude,
        "easting": easting,
        "northing": northing,
        "height_m": mark.height_m,
        "sigma_m": mark.sigma_m,
        "relative_height_m": mark.relative_m,
        "c_m2s2": mark.c_m2s2,
        "sigma_m2s2": mark.sigma_m2s2,
        "source": mark.source,
        "checked": ("yes" if all(p.checked for p in official) else "no") if official else "",
        "ellipsoidal_height_m": position.ellipsoidal_height_m if position else None,
        "vertical_rms_m": position.sigma_m if position and mark.height_m is None else None,
        "geoid_m": last.geoid_m if last else None,
        "model_dn_m": last.dn_m if last else None,
        "unofficial_height_m": unofficial.height_m if unofficial else None,
        "unofficial_reason": "; ".join(unofficial.reasons) if unofficial else "",
        "description": mark.description,
    }


def as_results(marks: DataTable) -> DataTable:
    """Beside its observations, a table of results must not be read back as control."""
    headers = [f"computed_{h}" if h in _READ_AS_OBSERVED else h for h in marks.headers]
    return DataTable(marks.title, headers, marks.rows)


def lines_tables(dossier: Dossier) -> list[DataTable]:
    """The sections in use: a table for those in metres, and one for those in m²/s²."""
    used, adjusted = dossier.analysis.leveling.gathered.used, dossier.adjusted
    residual = "residual_m2s2" if adjusted and adjusted.geopotential else "residual_m"
    results: dict[str, Record] = {
        result.id: _rounded(
            {residual: result.residual, "redundancy": result.redundancy, "tau": result.tau},
            _RESULT_PLACES,
            5,
        )
        for result in (adjusted.sections if adjusted else ())
    }
    two_way = any(section.run_misclosure is not None for section in used)
    tables = []
    for geopotential, title in ((False, _("Sections")), (True, _("Geopotential sections"))):
        records = [
            _section_record(section, two_way) | results.get(section.id, {})
            for section in used
            if section.geopotential == geopotential
        ]
        tables += [DataTable.of(title, records, always=4)] if records else []
    return tables


def _section_record(section: Section, two_way: bool) -> Record:
    """What ``fieldkit sections --json`` gives, and the rest of what a table can state."""
    record: Record = section_json(section)
    half_m = (section.run_misclosure or 0.0) / 2
    return record | {
        "order": section.order,
        "method": "" if section.method == "spirit" else section.method,
        "forward_m": half_m + section.value if two_way and not section.geopotential else None,
        "backward_m": None if section.run_misclosure is None else half_m - section.value,
    }


def book_table(book: Sequence[BookLine]) -> DataTable:
    """A row for each setup, with all its series, accepted or not."""
    runs = [run for line in book for run in line.runs()]
    slots = (slot for run in runs for setup in run.setups for slot in setup.readings)
    series = max([2, *(number for number, _side in slots)])
    records = [
        _setup_record(run, setup, verdict, series)
        for run in runs
        for setup, verdict in zip(run.setups, run.verdicts, strict=True)
    ]
    return DataTable.of(_("Level book"), records, always=4 + 2 * series)


def _setup_record(run: Run, setup: Setup, verdict: Verdict, series: int) -> Record:
    readings = {
        f"{side}{number}_m": _scaled(setup.readings.get((number, side)), 1e6)
        for number in range(1, series + 1)
        for side in SIDES
    }
    shots = (f"{shot.name}: {cell_text(shot.value_um / 1e6)}" for shot in setup.intermediates)
    return {
        "id": run.id,
        "setup": setup.number,
        "from": run.start if setup is run.setups[0] else "",
        "to": setup.arrival.name if setup.arrival else "",
        **readings,
        "length_m": _scaled(setup.length_mm, 1e3),
        **{f"{side}_length_m": _scaled(setup.lengths_mm.get(side), 1e3) for side in SIDES},
        "rise_m": _scaled(verdict.rise_um, 1e6),
        "series_difference_m": _scaled(verdict.difference_um, 1e6),
        "status": verdict.status,
        "method": run.line.method,
        "override": setup.override,
        "side_shots": "; ".join(shots),
        "crew": run.line.crew,
        "instrument": run.line.instrument,
        "time": (run.arrival and run.arrival.time) or run.line.time,
    }


def _scaled(value: float | None, per_metre: float) -> float | None:
    return None if value is None else value / per_metre


def sights_table(leveling: Leveling) -> DataTable:
    records = [sight_json(shot) for shot in side_shots(leveling)]
    return DataTable.of(_("Intermediate sights"), records, always=8)


def book_annexes(leveling: Leveling) -> Iterator[DataTable]:
    """Side shots and corrections, under headers that the reader passes over."""
    yield sights_table(leveling)
    snapshots = [source for source in leveling.survey.sources if isinstance(source, Snapshot)]
    changes = [row for snapshot in snapshots for row in book_corrections(snapshot).rows]
    changes += [("", *row) for snapshot in snapshots for row in other_corrections(snapshot).rows]
    columns = ("line_from", "entry", "was", "now", "reason", "who", "when")
    yield DataTable(_("Corrections"), columns, changes)


def network_annexes(leveling: Leveling) -> Iterator[DataTable]:
    """The control as it was given, and what was left out of the adjustment."""
    control: Sequence[Control] = [
        item for item in leveling.survey.of(Control) if not item.datum_only
    ]
    records: list[Record] = [
        {
            "name": item.name,
            "height_m": None if item.geopotential else item.value,
            "sigma_m": None if item.geopotential else item.sigma,
            "c_m2s2": item.value if item.geopotential else None,
            "sigma_m2s2": item.sigma if item.geopotential else None,
        }
        for item in control
        if item.name not in leveling.checks
    ]
    yield DataTable.of(_("Benchmarks"), records, always=1)
    unheld = [(item.name, item.value) for item in control if item.name in leveling.checks]
    yield DataTable(_("Benchmarks not held"), ("unheld_benchmark", "published"), unheld)
    exclusions = [
        (id_, e.reason) for id_, held in leveling.gathered.exclusions.items() for e in held
    ]
    yield DataTable(_("Excluded sections"), ("excluded_section", "reason"), exclusions)
