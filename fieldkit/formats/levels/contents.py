"""A digital level's lines as the items of a level book, with what was decided on the way."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _, ngettext
from fieldkit.core.items import Item
from fieldkit.core.phrases import joined
from fieldkit.core.results import listed
from fieldkit.core.survey import Contents
from fieldkit.formats.levels.checks import file_findings, line_findings, title
from fieldkit.formats.levels.log import LevelLine, Log, Shot
from fieldkit.formats.levels.naming import Naming, name_points, rule
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.items import Arrival, Intermediate, Line, Reading, SightLength


def contents_of(path: Path, log: Log, options: ReadOptions) -> Contents:
    log.end()
    if not (log.lines or log.stray or log.peg_tests):
        raise FieldkitError(
            _("The file holds no staff readings"),
            file=path,
            remedy=_("Export the leveling lines from the instrument, with their measurements."),
        )
    if both := set(options.marks) & set(options.turning_points):
        raise FieldkitError(
            _("A point cannot be both a mark and a turning point"),
            value=listed(sorted(both)),
            remedy=_("Name it in only one of --mark and --turning-point."),
        )
    lines = _by_id([line for line in log.lines if line.setups])
    namings = name_points(lines, options)
    findings = [finding for line in lines.values() for finding in line_findings(line)]
    findings += file_findings(log)
    findings += [finding for naming in namings.values() for finding in naming.findings]
    return Contents(
        path,
        [item for key, line in lines.items() for item in _items(key, line, namings[key])],
        [replace(found, message=joined([path.name, found.phrase], ": ")) for found in findings],
        [*_file_notes(log), *(_note(line, namings[key]) for key, line in lines.items())],
    )


def _by_id(lines: Sequence[LevelLine]) -> dict[str, LevelLine]:
    """Ids come from the first setup alone, so that a line keeps its id when it is continued."""
    occurrences: Counter[str] = Counter()
    identified = {}
    for line in lines:
        first = sorted(line.setups[0].shots.items())
        content = repr([(slot, s.name, _micrometres(s), _millimetres(s)) for slot, s in first])
        occurrences[content] += 1
        digest = hashlib.sha256(f"{content}{occurrences[content]}".encode()).hexdigest()
        identified[digest[:24]] = line
    return identified


def _micrometres(shot: Shot) -> int:
    return round(shot.reading.metres * 1e6)


def _millimetres(shot: Shot) -> int:
    return round((shot.distance_m or 0) * 1000)


def _items(line_id: str, line: LevelLine, naming: Naming) -> Iterator[Item]:
    yield Line(line_id, naming.start, "double" if line.series == 2 else "single")
    for number, setup in enumerate(line.setups, 1):
        for (side, series), shot in setup.shots.items():
            yield Reading(line_id, number, series, side, _micrometres(shot))
        for side in ("back", "fore"):
            if distance_m := setup.distance_m(side):
                yield SightLength(line_id, number, side, round(distance_m * 1000))
        for aside in setup.side_shots:
            name = aside.shot.name or "?"
            yield Intermediate(line_id, number, name, _micrometres(aside.shot), aside.series)
        if number in naming.marks:
            automatic = naming.end_is_automatic and number == len(line.setups)
            yield Arrival(line_id, number, naming.marks[number], automatic=automatic)


def _file_notes(log: Log) -> Iterator[str]:
    yield rule()
    if log.rejected:
        yield _("Sights rejected on the instrument are left out. Rows: {rows}.").format(
            rows=listed(map(str, log.rejected))
        )


def _note(line: LevelLine, naming: Naming) -> str:
    turning = [s.name("fore") or "?" for n, s in enumerate(line.setups, 1) if n not in naming.marks]
    return ngettext(
        "{line}: {count} setup. Marks: {marks}. Turning points: {turning}.",
        "{line}: {count} setups. Marks: {marks}. Turning points: {turning}.",
        len(line.setups),
    ).format(
        line=title(line),
        count=len(line.setups),
        marks=listed([naming.start, *(name for _setup, name in sorted(naming.marks.items()))], 30),
        turning=listed(turning) or "–",
    )
