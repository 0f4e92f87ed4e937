"""The instrument's own results against its readings, and the rows that were left out."""

from collections.abc import Iterator

from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.formats.levels.log import Length, LevelLine, Log, Setup
from fieldkit.leveling.tolerance import CLASSES

MISTYPED_M = 0.1
"""A closing height that misses by more than this, and the tolerance, is no leveling error."""

_LOOSEST = max(CLASSES, key=lambda tolerance: tolerance.factor_mm)
_SHORTEST_M = 50.0
_EPSILON_M = 1e-9


def title(line: LevelLine) -> Phrase:
    return Phrase("Line {label} ({start} → {end})").format(
        label=line.label, start=line.start or "?", end=line.end or "?"
    )


def loosest_tolerance_m(line: LevelLine) -> float:
    return _LOOSEST.tolerance_m(max(line.length_m, _SHORTEST_M))


def line_findings(line: LevelLine) -> Iterator[Finding]:
    if line.after_gap:
        message = Phrase(
            "{line}: setups are missing before the backsight in row {row}."
            " The line is cut there; level the gap again."
        )
        yield Finding("line_broken", message.format(line=title(line), row=line.row), _ends(line))
    yield from _stored_results(line)
    yield from _stored_side_shots(line)
    yield from _closing_height(line)


def file_findings(log: Log) -> Iterator[Finding]:
    abandoned = [line.row for line in log.abandoned]
    for kind, rows, message in (
        ("peg_test", log.peg_tests, Phrase("A peg test is no line and is left out. Rows: {rows}.")),
        (
            "stray_reading",
            log.stray,
            Phrase("Readings that belong to no whole setup of a line are left out. Rows: {rows}."),
        ),
        (
            "repeated_reading",
            log.superseded,
            Phrase("Readings that were taken again give way to the later ones. Rows: {rows}."),
        ),
        (
            "abandoned_line",
            abandoned,
            Phrase("A line was started but holds no whole setup. Rows: {rows}."),
        ),
    ):
        if rows:
            yield Finding(kind, message.format(rows=listed(map(str, sorted(rows)))))
    for line in log.unfinished:
        if line.setups:
            message = Phrase(
                "{line} was never ended. Its whole setups are used; check its last point."
            )
            yield Finding("abandoned_line", message.format(line=title(line)), _ends(line))


def _ends(line: LevelLine) -> tuple[str, ...]:
    return tuple(dict.fromkeys((line.start, line.end)))


def _with_back_heights(line: LevelLine) -> Iterator[tuple[Setup, Length | None]]:
    return zip(line.setups, [line.start_height, *(s.stored for s in line.setups)], strict=False)


def _rounding_m(setup: Setup, *stored: Length) -> float:
    """What rounding can explain: half a last digit for each of two heights and two readings."""
    lengths = [*stored, *(shot.reading for shot in setup.shots.values())]
    return 2 * max(length.step_m for length in lengths) + _EPSILON_M


def _stored_results(line: LevelLine) -> Iterator[Finding]:
    gaps_m = {
        setup.rows[0]: gap_m
        for setup, back in _with_back_heights(line)
        if back is not None and setup.stored is not None
        if abs(gap_m := setup.stored.metres - back.metres - setup.dh_m)
        > _rounding_m(setup, back, setup.stored)
    }
    gap_m = sum(gaps_m.values())
    if not gaps_m and line.closing and (total := line.closing.total):
        gap_m = total.metres - line.dh_m
        if abs(gap_m) > sum(_rounding_m(setup, total) / 2 for setup in line.setups) + total.step_m:
            gaps_m = {line.row: gap_m}
    if gaps_m:
        message = Phrase(
            "{line}: the result that the instrument stored differs by {gap} mm from its readings, "
            "which give {dh} m and are used. Check for a deleted or repeated setup. Rows: {rows}."
        ).format(
            line=title(line),
            gap=Figure(abs(gap_m) * 1000, 2),
            dh=Figure(line.dh_m, 5, sign=True),
            rows=listed(map(str, gaps_m)),
        )
        yield Finding("stored_result_differs", message, _ends(line), abs(gap_m))


def _stored_side_shots(line: LevelLine) -> Iterator[Finding]:
    gaps_m: dict[str, float] = {}
    for setup, back in _with_back_heights(line):
        backs_m = [shot.reading.metres for shot in setup.of("back")]
        for side in setup.side_shots:
            if back is not None and side.stored is not None:
                height_m = back.metres + backs_m[side.series - 1] - side.shot.reading.metres
                allowed_m = _rounding_m(setup, back, side.stored) + max(backs_m) - min(backs_m)
                if abs(side.stored.metres - height_m) > allowed_m:
                    gaps_m[side.shot.name] = abs(side.stored.metres - height_m)
    if gaps_m:
        message = Phrase(
            "{line}: the stored heights of these intermediate sights differ by up to {gap} mm "
            "from their readings, which are used: {names}."
        ).format(line=title(line), gap=Figure(max(gaps_m.values()) * 1000, 2), names=listed(gaps_m))
        yield Finding("stored_result_differs", message, tuple(gaps_m), max(gaps_m.values()))


def _closing_height(line: LevelLine) -> Iterator[Finding]:
    if line.closing is None or line.closing.known_m is None or line.start_height is None:
        return
    known_m, computed_m = line.closing.known_m, line.start_height.metres + line.dh_m
    miss_m = abs(known_m - computed_m)
    tolerance_m = loosest_tolerance_m(line)
    if miss_m <= tolerance_m:
        return
    if miss_m > MISTYPED_M:
        kind = "closing_height"
        message = Phrase(
            "{line}: the closing height was entered as {known} m but the readings give "
            "{computed} m, {miss} mm away. It or the start height is probably mistyped; "
            "neither is used."
        )
    else:
        kind = "line_misclosure"
        message = Phrase(
            "{line} misses the closing height entered, {known} m, by {miss} mm, where even "
            "{factor} mm·√km allows {tolerance} mm. Level it again."
        )
    message = message.format(
        line=title(line),
        known=Figure(known_m, 4),
        computed=Figure(computed_m, 4),
        miss=Figure(miss_m * 1000, 1),
        factor=Figure(_LOOSEST.factor_mm, 0),
        tolerance=Figure(tolerance_m * 1000, 1),
    )
    yield Finding(kind, message, _ends(line), miss_m)
