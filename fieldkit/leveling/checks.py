"""What is wrong or doubtful in a level book, whether it was typed or imported."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

from fieldkit.core.earth import distance_m
from fieldkit.core.items import Position, Section
from fieldkit.core.phrases import Figure, Phrase, joined
from fieldkit.core.results import Finding, listed
from fieldkit.core.section_names import SectionNames
from fieldkit.core.settings import Settings
from fieldkit.core.survey import Survey
from fieldkit.leveling.book import USUAL_SETUP_M, BookLine, Run
from fieldkit.leveling.setups import (
    SIDES,
    Setup,
    Verdict,
    likely_slip,
    millimetre_text,
    not_moved,
    setup_label,
    walked_on,
)
from fieldkit.leveling.tolerance import ROUNDING_M, Limits, ToleranceClass, limits_of

_PACING = 1.5
"""Paced or guessed lengths may fall this far short of the truth."""
_READ_TWICE_UM = 20_000
_LONG_SETUP_M = 120.0
_OCCUPIED_SLACK_M, _DESCRIBED_SLACK_M = 10.0, 100.0
"""How far a mark may be from its position: a fixed one, and one from a map or a phone."""


def is_long(setup: Setup, limits: Limits) -> bool:
    sights = [setup.lengths_mm.get(side, 0) for side in SIDES]
    return max(*sights, (setup.length_mm or 0) / 2) > limits.max_sight_m * 1000


def is_unbalanced(setup: Setup, limits: Limits) -> bool:
    return abs(setup.imbalance_mm or 0) > limits.max_imbalance_m * 1000


def is_rough(setup: Setup, verdict: Verdict, limits: Limits) -> bool:
    """Whether a setup passes, but by more than its class expects. Rounding is allowed for."""
    if verdict.status != "passed" or abs(verdict.difference_um or 0) <= limits.expected_mm * 1000:
        return False
    by_eye = not any(value % 1000 for value in setup.readings.values())
    return not by_eye or abs(verdict.difference_um or 0) > math.ceil(limits.expected_mm) * 1000


def book_findings(book: Sequence[BookLine], settings: Settings) -> list[Finding]:
    """Failed setups first, then warnings; one warning of a kind for each section."""
    runs = [(run, line.limit_um) for line in book for run in line.runs()]
    findings = [finding for run, limit in runs for finding in _setup_findings(run, limit)]
    findings += [
        finding for run, _limit in runs for finding in _run_findings(run, limits_of(settings))
    ]
    findings += (finding for line in book for finding in _struck_findings(line))
    findings += _uncorrected(book, settings)
    if guessed := [run for run, _limit in runs if run.unmeasured and run.section()]:
        message = Phrase(
            "Some setups of {sections} have no length. Each counts as its section's mean, or as "
            "{usual} m, in weights and tolerances."
        ).format(sections=listed(run.label for run in guessed), usual=Figure(USUAL_SETUP_M, 0))
        findings.append(Finding("length_estimated", message, tuple(run.id for run in guessed)))
    return findings


def _setup_findings(run: Run, limit_um: int) -> Iterator[Finding]:
    for setup, verdict in zip(run.setups, run.verdicts, strict=True):
        if verdict.status in ("passed", "single"):
            continue
        if verdict.status == "contested":
            kind = "setup_contested"
            text = Phrase(
                "Setup {setup} of {section} was struck out, but elsewhere it was changed or the "
                "line went on from it. The section is left out until it is struck out again or "
                "restored."
            )
        elif verdict.status == "incomplete":
            if run.arrival is None and setup is run.setups[-1]:
                continue  # It is being typed.
            kind = "setup_incomplete"
            text = Phrase("Setup {setup} of {section} lacks a reading, so the section is left out.")
        elif verdict.status == "failed":
            kind = "setup_failed"
            text = Phrase(
                "Setup {setup} of {section} fails: its series differ by {size} mm (limit {limit}). "
                "The section is left out until it is corrected or leveled again."
            )
        else:
            kind = "setup_overridden"
            text = Phrase(
                "Setup {setup} of {section} was accepted although its series differ by {size} mm: "
                "{reason}"
            )
        size = None if verdict.difference_um is None else abs(verdict.difference_um)
        message = text.format(
            setup=setup_label(setup.number),
            section=run.label,
            size=millimetre_text(size),
            limit=millimetre_text(limit_um),
            reason=setup.override.strip(),
        )
        hint = likely_slip(setup, verdict, limit_um) if verdict.status == "failed" else ""
        yield Finding(kind, joined([message, hint]), (run.id,), size and size / 1e6)


def _is_retyped(one: Setup, other: Setup) -> bool:
    """Two real setups hardly ever share a reading, let alone two."""
    if not (one.number % 1 or other.number % 1):
        return False
    shared = sum(other.readings.get(slot) == value for slot, value in one.readings.items())
    return shared >= 2


def _run_findings(run: Run, limits: Limits) -> Iterator[Finding]:
    if run.arrival is None:
        message = Phrase(
            "The line from {mark} stops after {count} setup without reaching a mark.",
            "The line from {mark} stops after {count} setups without reaching a mark.",
            len(run.setups),
        ).format(mark=run.start, count=len(run.setups))
        yield Finding("line_open", message, (run.start,))
    checked = list(zip(run.setups, run.verdicts, strict=True))
    # A digital level reads both series from one position, and to a fraction of a millimetre.
    digital = any(value % 1000 for setup in run.setups for value in setup.readings.values())
    for kind, text, limit_m, setups in (
        (
            "not_moved",
            Phrase(
                "In {section} the second series repeats the first, which checks little: {setups}."
            ),
            0.0,
            [] if digital else [setup for setup, verdict in checked if not_moved(setup, verdict)],
        ),
        (
            "setup_doubtful",
            Phrase("In {section} the series that agree are far from both first series: {setups}."),
            0.0,
            [setup for setup, verdict in checked if walked_on(setup, verdict)],
        ),
        (
            "setup_doubtful",
            Phrase(
                "In {section} an inserted setup repeats its neighbour, and both count: {setups}."
            ),
            0.0,
            [later for earlier, later in pairwise(run.setups) if _is_retyped(earlier, later)],
        ),
        (
            "series_rough",
            Phrase("In {section} the series differ by more than the class expects: {setups}."),
            0.0,
            [setup for setup, verdict in checked if is_rough(setup, verdict, limits)],
        ),
        (
            "long_sight",
            Phrase("{section} has sights longer than {limit} m: {setups}."),
            limits.max_sight_m,
            [setup for setup in run.setups if is_long(setup, limits)],
        ),
        (
            "sights_unbalanced",
            Phrase("In {section} back and fore sights differ by over {limit} m: {setups}."),
            limits.max_imbalance_m,
            [setup for setup in run.setups if is_unbalanced(setup, limits)],
        ),
    ):
        if setups:
            named = Phrase("setup {numbers}", "setups {numbers}", len(setups)).format(
                numbers=listed(str(setup_label(setup.number)) for setup in setups)
            )
            message = text.format(
                section=run.label, limit=Figure(limit_m, 1 if limit_m % 1 else 0), setups=named
            )
            yield Finding(kind, message, (run.id,))
    if abs(run.imbalance_m) > limits.max_total_imbalance_m:
        message = Phrase("Over {section}, back minus fore sights add up to {size} m.").format(
            section=run.label, size=Figure(run.imbalance_m, 1, sign=True)
        )
        yield Finding("section_unbalanced", message, (run.id,), run.imbalance_m)


def is_unreplaced(line: BookLine, setup: Setup) -> bool:
    """Whether a setup was struck out of the middle of a line, and nothing seems to stand for it.

    One that was leveled again does, as does a neighbour that was inserted or has the same rise.
    """
    if setup.struck_as - {"end"} != {"inside"} or not setup.rises_um or setup in line.struck_end:
        return False
    before = [other for other in line.setups if other.number < setup.number][-1:]
    after = [other for other in line.setups if other.number > setup.number][:1]
    return not any(
        other.number % 1
        or any(abs(a - b) <= _READ_TWICE_UM for a, b in product(setup.rises_um, other.rises_um))
        for other in (*before, *after)
    )


def _struck_findings(line: BookLine) -> Iterator[Finding]:
    for setup in (setup for setup in line.page if setup.strikes and is_unreplaced(line, setup)):
        run = line.run_of(setup.number)
        if run.after < setup.number and run.section():
            message = Phrase(
                "Setup {setup} of {section} is struck out, and no other stands for its {rise} m. "
                "If the staffs did move on there, the section is wrong by that much."
            ).format(
                setup=setup_label(setup.number),
                section=run.label,
                rise=Figure(setup.rises_um[0] / 1e6, 3, sign=True),
            )
            yield Finding("setup_struck", message, (run.id,), setup.rises_um[0] / 1e6)


def _uncorrected(book: Sequence[BookLine], settings: Settings) -> Iterator[Finding]:
    """A correction that is on must not be missing in silence."""
    if not (settings.staff_material or settings.collimation == "on"):
        return
    no_temperature = Phrase("The staff's temperature is not known in all of {sections}.")
    no_test = Phrase("No peg test of their level corrects the collimation of {sections}.")
    no_lengths = Phrase("Collimation is not corrected in the setups without lengths of {sections}.")
    lacking: dict[Phrase, list[Run]] = {}
    closed = [(line, run) for line in book for run in line.runs() if run.section()]
    for line, run in closed:
        if line.corrections.expansion_ppm and line.temperature_c(run.setups[0].number) is None:
            lacking.setdefault(no_temperature, []).append(run)
        if settings.collimation == "on" and line.corrections.slope is None:
            lacking.setdefault(no_test, []).append(run)
        elif settings.collimation == "on" and any(s.imbalance_mm is None for s in run.setups):
            lacking.setdefault(no_lengths, []).append(run)
    for message, runs in lacking.items():
        text = message.format(sections=listed(run.label for run in runs))
        yield Finding("correction_missing", text, tuple(run.id for run in runs))


def short_runs(book: Sequence[BookLine], survey: Survey) -> Iterator[Finding]:
    """A run that cannot have spanned its two marks began or ended on another, or lacks setups."""
    spots = survey.spots() if book else {}
    if not spots:
        return
    occupied = {one.name for one in survey.of(Position) if one.grade in ("table", "fixed")}
    for run in (run for line in book for run in line.runs()):
        ends = (run.start, run.arrival.name if run.arrival else "")
        if not all(name in spots for name in ends):
            continue
        apart_m = distance_m(spots[ends[0]], spots[ends[1]])
        most_m = sum((setup.length_mm or _LONG_SETUP_M * 1000) / 1000 for setup in run.setups)
        slack_m = sum(_OCCUPIED_SLACK_M if n in occupied else _DESCRIBED_SLACK_M for n in ends)
        if apart_m > _PACING * max(most_m, run.length_m) + slack_m:
            message = Phrase(
                "{start} and {end} are {apart} m apart, but only {length} m were leveled between "
                "them. Are both names right, and is every setup there?"
            ).format(
                start=ends[0], end=ends[1], apart=Figure(apart_m, 0), length=Figure(run.length_m, 0)
            )
            yield Finding("length_short", message, (run.id,), apart_m - run.length_m)


def run_tolerance_m(forward: Section, tolerance: ToleranceClass) -> float:
    """How far a back run may differ: the class's tolerance over the length one way."""
    length_m = forward.length_m or (forward.setups or 0) * USUAL_SETUP_M
    return tolerance.tolerance_m(length_m) if length_m else 6 * (forward.sigma or 0)


def run_findings(sections: Sequence[Section], tolerance: ToleranceClass) -> Iterator[Finding]:
    """Forward against back: in a table's two columns, or as opposite runs between two marks."""
    checks: list[tuple[tuple[str, ...], Section, float]] = [
        ((s.id,), s, s.run_misclosure) for s in sections if s.run_misclosure is not None
    ]
    ends = {(section.start, section.end) for section in sections}
    by_ends: dict[tuple[str, str], list[Section]] = {}
    for section in sections:
        if (section.end, section.start) in ends:
            by_ends.setdefault((section.start, section.end), []).append(section)
    for (start, end), forward in by_ends.items():
        if start < end:
            # A run that was repeated is settled once any pair agrees.
            both = product(forward, by_ends[end, start])
            out, back = min(both, key=lambda pair: abs(pair[0].value + pair[1].value))
            checks.append(((out.id, back.id), out, out.value + back.value))
    by_id, names = {s.id: s for s in (sections if checks else ())}, SectionNames(sections)
    for ids, section, misclosure in checks:
        allowed = run_tolerance_m(section, tolerance)
        if abs(misclosure) > allowed + ROUNDING_M:
            message = Phrase(
                "The forward and back runs between {start} and {end} ({sections}) differ by "
                "{size} mm, and {tolerance} mm is allowed. Level it again."
            ).format(
                start=section.start,
                end=section.end,
                sections=names.listed(by_id[id_] for id_ in ids),
                size=Figure(abs(misclosure) * 1000, 1),
                tolerance=Figure(allowed * 1000, 1),
            )
            yield Finding("run_failed", message, ids, misclosure)
