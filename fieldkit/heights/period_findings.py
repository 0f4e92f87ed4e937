"""What the checks say of each base period, in words."""

from collections.abc import Iterator, Mapping, Sequence

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Fact, Figure, Phrase, joined
from fieldkit.core.results import Finding, Table, listed
from fieldkit.gnss.bases import is_rebased, short_name
from fieldkit.heights.checks import Check, mean_m, outcome_of
from fieldkit.heights.periods import Period, Timeline


def failed_checks(timeline: Timeline, names: Mapping[Period, Sequence[str]]) -> Iterator[Finding]:
    """``names`` are the positions of each period."""
    passing = {period.session for period in timeline.periods if period.outcome == "passed"}
    for period in timeline.periods:
        consequence: Fact = ""
        if period.outcome == "failed" and names.get(period):
            consequence = Phrase("Not official until then: {names}.").format(
                names=listed(dict.fromkeys(names[period]), 5)
            )
        if period.outcome == "failed" and outcome_of(period.agreeing) == "failed":
            yield _offset(period, consequence, among_passing=period.session in passing)
        worst = {c.mark.name: c for c in sorted(period.strays, key=lambda c: abs(c.difference_m))}
        yield from (_stray(check, consequence) for check in worst.values())


def _offset(period: Period, consequence: Fact, *, among_passing: bool) -> Finding:
    checks = period.agreeing
    marks = tuple(dict.fromkeys(check.mark.name for check in checks))
    facts: dict[str, Fact] = {"size": _millimetres(mean_m(checks)), "marks": listed(marks, 5)}
    if period.applied_m and outcome_of([c.shifted(-period.applied_m) for c in checks]) == "passed":
        kind = "frame_offset"
        message = Phrase(
            "The checks on {marks} pass without the shift, and fail by {size} mm with it "
            "({period}). Remove the shift."
        ).format(period=title(period))
    elif any(check.is_check_in for check in checks):
        kind = "check_failed"
        message = Phrase(
            "The check-in on {marks} failed by {size} mm ({period}). Correct its antenna height "
            "or withdraw it if it was a slip; otherwise shift that base period."
        ).format(period=title(period))
    elif among_passing and len(marks) == 1:
        return _stray(checks[0], consequence)
    else:
        kind = "frame_offset"
        message = Phrase(
            "GNSS minus known averages {size} mm on {marks}. The base, the frame or the antenna "
            "height differs from the model's, and all heights observed that way are off alike. "
            "Shift that base (--shift {shift} for a file), or fit a model in this frame."
        ).format(shift=Figure(period.applied_m - mean_m(checks), 3))
    return Finding(kind, joined([message.format(**facts), consequence]), marks, mean_m(checks))


def _stray(check: Check, consequence: Fact) -> Finding:
    message = Phrase(
        "GNSS minus known is {size} mm on {mark}, unlike on the other marks. Check its antenna "
        "height, its name and its leveling; correct or withdraw it."
    ).format(size=_millimetres(check.difference_m), mark=check.mark.name)
    names = tuple(dict.fromkeys((check.mark.name, check.name)))
    return Finding("check_failed", joined([message, consequence]), names, check.difference_m)


def base_unsettled(period: Period, threat: Period, names: Sequence[str]) -> Finding:
    if threat is period:
        message = Phrase(
            "{names} stand next to a failed check in their file ({period}), so the base or the "
            "antenna may have changed there. Observe them again, unless only that check was wrong."
        )
    elif is_rebased(threat.base) and not is_rebased(period.base):
        message = Phrase(
            "{names} were observed under a base that was re-based in other work ({period}). "
            "Re-base them too, or state their shift on the GNSS screen under Base: 0 if the base "
            "was another."
        )
        facts = message.format(names=listed(names, 5), period=title(threat))
        return Finding("base_unsettled", facts, tuple(names))
    elif threat.session == period.session:
        message = Phrase(
            "The checks before and after {names} disagree ({period}), so the base changed at some "
            "time between them. Say when, on the GNSS screen under Base, or observe them again."
        )
    else:
        message = Phrase(
            "{names} were observed under the same base id as a check that failed in other work "
            "({period}). Check in, or state their shift on the GNSS screen under Base: 0 if the "
            "base was another."
        )
    size_m = (
        None if threat is period or threat.offset_m is None else threat.offset_m + period.applied_m
    )
    facts = message.format(names=listed(names, 5), period=title(threat))
    return Finding("base_unsettled", facts, tuple(names), size_m)


def unused_shifts(timeline: Timeline) -> Iterator[Finding]:
    for shift in timeline.unused_shifts():
        message = Phrase(
            "The shift of {size} mm for base {base} on {day} covers no position. If their file "
            "was replaced, shift the new one."
        ).format(
            size=_millimetres(shift.shift_m),
            base=short_name(shift.session[1]) or "–",
            day=shift.session[0] or "–",
        )
        yield Finding("shift_unused", message, (), shift.shift_m)


def periods_table(periods: Sequence[Period]) -> Table:
    """Each period with its check-ins, as they were before its shift."""
    rows = []
    for period in periods:
        check_ins = [
            f"{one.check.mark.name} {_millimetres(one.check.difference_m)}"
            for one in period.members
            if one.check and one.check.is_check_in
        ]
        shift = str(_millimetres(period.applied_m)) if period.applied_m else ""
        rows.append((str(title(period)), listed(check_ins, 6), shift, outcome_text(period)))
    headers = (_("Base period"), _("Check-ins (mm)"), _("Shift (mm)"), "")
    return Table(_("Check-ins and shifts"), headers, rows, "llrl")


def outcome_text(period: Period) -> str:
    words = {"passed": f"✓ {_('passes')}", "failed": f"✗ {_('FAILS')}", "marginal": _("? marginal")}
    return words.get(period.outcome) or _("not checked")


def title(period: Period) -> Fact:
    """Such as ``2026-03-04, base 0007, from 13:10 UTC``."""
    day, base = period.session[0], short_name(period.base)
    time = period.members[0].time if period.timed and period.members else ""
    clock = time.partition("T")[2] or time.rpartition(" ")[2]
    start = clock[:5] + " UTC" * time.endswith("+00:00")
    parts: list[Fact] = [day, Phrase("base {id}").format(id=base) if base else ""]
    parts.append(Phrase("from {time}").format(time=start) if ":" in clock else "")
    parts.append(Phrase("re-based") if is_rebased(period.base) else "")
    return joined(parts, ", ") if any(parts) else Phrase("no date or base stated")


def _millimetres(metres: float) -> Figure:
    return Figure(1000 * metres, 0, sign=True)
