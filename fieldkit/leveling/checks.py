"""What is wrong or doubtful in a level book, whether it was typed or imported."""

from collections.abc import Iterator, Sequence
from itertools import product

from fieldkit.core.items import Section
from fieldkit.core.phrases import Figure, Phrase, joined
from fieldkit.core.results import Finding, listed
from fieldkit.core.settings import Settings
from fieldkit.leveling.book import USUAL_SETUP_M, BookLine, Run
from fieldkit.leveling.setups import (
    SIDES,
    Setup,
    likely_slip,
    millimetre_text,
    not_moved,
    walked_on,
)
from fieldkit.leveling.tolerance import ROUNDING_M, ToleranceClass


def is_long(setup: Setup, settings: Settings) -> bool:
    sights = [setup.lengths_mm.get(side, 0) for side in SIDES]
    return max(*sights, (setup.length_mm or 0) / 2) > settings.max_sight_m * 1000


def is_unbalanced(setup: Setup, settings: Settings) -> bool:
    return abs(setup.imbalance_mm or 0) > settings.max_imbalance_m * 1000


def book_findings(book: Sequence[BookLine], settings: Settings) -> list[Finding]:
    """Failed setups first, then warnings; one warning of a kind for each section."""
    runs = [(run, line.limit_um) for line in book for run in line.runs()]
    findings = [finding for run, limit in runs for finding in _setup_findings(run, limit)]
    findings += [finding for run, _limit in runs for finding in _run_findings(run, settings)]
    if guessed := [run.id for run, _limit in runs if run.unmeasured and run.section()]:
        message = Phrase(
            "Some setups of {sections} have no length. Each counts as its section's mean, or as "
            "{usual} m, in weights and tolerances."
        ).format(sections=listed(guessed), usual=Figure(USUAL_SETUP_M, 0))
        findings.append(Finding("length_estimated", message, tuple(guessed)))
    return findings


def _setup_findings(run: Run, limit_um: int) -> Iterator[Finding]:
    for setup, verdict in zip(run.setups, run.verdicts, strict=True):
        if verdict.status in ("passed", "single"):
            continue
        if verdict.status == "incomplete":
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
            setup=setup.number,
            section=run.id,
            size=millimetre_text(size),
            limit=millimetre_text(limit_um),
            reason=setup.override.strip(),
        )
        hint = likely_slip(setup, verdict, limit_um) if verdict.status == "failed" else ""
        yield Finding(kind, joined([message, hint]), (run.id,), size and size / 1e6)


def _run_findings(run: Run, settings: Settings) -> Iterator[Finding]:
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
            "long_sight",
            Phrase("{section} has sights longer than {limit} m: {setups}."),
            settings.max_sight_m,
            [setup for setup in run.setups if is_long(setup, settings)],
        ),
        (
            "sights_unbalanced",
            Phrase("In {section} back and fore sights differ by over {limit} m: {setups}."),
            settings.max_imbalance_m,
            [setup for setup in run.setups if is_unbalanced(setup, settings)],
        ),
    ):
        if setups:
            named = Phrase("setup {numbers}", "setups {numbers}", len(setups)).format(
                numbers=listed(str(setup.number) for setup in setups)
            )
            message = text.format(section=run.id, limit=Figure(limit_m, 0), setups=named)
            yield Finding(kind, message, (run.id,))
    if abs(run.imbalance_m) > settings.max_total_imbalance_m:
        message = Phrase("Over {section}, back minus fore sights add up to {size} m.").format(
            section=run.id, size=Figure(run.imbalance_m, 1, sign=True)
        )
        yield Finding("section_unbalanced", message, (run.id,), run.imbalance_m)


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
    for ids, section, misclosure in checks:
        allowed = run_tolerance_m(section, tolerance)
        if abs(misclosure) > allowed + ROUNDING_M:
            message = Phrase(
                "The forward and back runs between {start} and {end} ({sections}) differ by "
                "{size} mm, and {tolerance} mm is allowed. Level it again."
            ).format(
                start=section.start,
                end=section.end,
                sections=listed(ids),
                size=Figure(abs(misclosure) * 1000, 1),
                tolerance=Figure(allowed * 1000, 1),
            )
            yield Finding("run_failed", message, ids, misclosure)
