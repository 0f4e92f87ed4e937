"""What the GNSS screen paints: the link, the height with its chain, and the task in hand."""

from textual.content import Content

from fieldkit.core.i18n import _
from fieldkit.core.results import listed
from fieldkit.core.text import fixed
from fieldkit.gnss.bases import short_name
from fieldkit.gnss.fix import Fix, grade_name, refusal_error
from fieldkit.gnss.items import Shift
from fieldkit.gnss.links import Replay
from fieldkit.gnss.occupation import Occupation
from fieldkit.gnss.receiver import Receiver
from fieldkit.heights.checks import Check
from fieldkit.heights.periods import Period
from fieldkit.heights.repeats import Combined
from fieldkit.heights.verdict import PointHeight, Standard
from fieldkit.tui.themes import BAD, GOOD, INVERSE, STRONG, WARN
from fieldkit.tui.widgets.big_text import big_text
from fieldkit.tui.widgets.painted import styled
from fieldkit.workflows.gnss.targets import Grid

_BAR_CELLS = 30
_SPARKS = "▁▂▃▄▅▆▇█"
_LEAST_SPAN_M = 0.02
_OLD_CORRECTIONS_S = 10


def link_line(receiver: Receiver | None, *, has_fix: bool) -> Content:
    if receiver is None:
        return styled(_("No receiver"), WARN)
    if isinstance(link := receiver.link, Replay):
        replay = _("SYNTHETIC REPLAY") if link.synthetic else _("REPLAY")
        tag = styled(f" {replay} ", INVERSE)
    else:
        tag = styled(_("● LIVE"), GOOD) if has_fix else styled(_("○ NO FIX"), BAD)
    return Content.assemble(tag, " ", styled(link.label))


def fix_line(fix: Fix) -> Content:
    parts = [f"{fixed(fix.latitude, 8)}  {fixed(fix.longitude, 8)}"]
    if fix.satellites:
        parts.append(_("{count} sat.").format(count=fix.satellites))
    if fix.base:
        parts.append(_("base {id}").format(id=short_name(fix.base)))
    grade = styled(grade_name(fix.grade).upper(), GOOD if fix.grade == "fixed" else WARN)
    line = Content.assemble(grade, styled("".join(f" · {part}" for part in parts)))
    if fix.correction_age_s is None:
        return line
    age = _("age {seconds} s").format(seconds=fixed(fix.correction_age_s, 0))
    return line + styled(f" · {age}", WARN if fix.correction_age_s > _OLD_CORRECTIONS_S else "")


def grid_line(grid: Grid, fix: Fix) -> Content:
    easting, northing = grid.easting_northing(fix.latitude, fix.longitude)
    return styled(f"E {fixed(easting, 3)}  N {fixed(northing, 3)}", STRONG) + styled(
        f"  {grid.name}"
    )


def repetition_text(combined: Combined | None) -> str:
    return {
        "once": _("Occupied once so far."),
        "close": _("Occupied {count} times, all within the same half hour."),
        "apart": _("Occupied {count} times, over more than half an hour; they agree."),
    }.get(combined.repetition if combined else "", "").format(count=combined and len(combined.used))


def why_no_height(receiver: Receiver | None) -> str:
    if receiver is None:
        return _("Press 5 to choose a receiver.")
    epoch = receiver.live()
    if epoch == "no_separation":
        return _("The receiver leaves the geoid separation empty. Press 8 to state it.")
    if isinstance(epoch, str):
        return str(refusal_error(epoch))
    if epoch:
        return _("Computing…")
    if receiver.state == "open" and (silent_s := receiver.silent_s) is not None:
        return _("No new fix for {seconds} s.").format(seconds=fixed(silent_s, 0))
    return {
        "connecting": _("Connecting…"),
        "open": _("Listening for NMEA or UBX positions…"),
        "lost": _("No link to the receiver. Trying again; check its cable and its power."),
        "denied": _("The port is in use or not allowed. Close other programs that use it."),
        "ended": _("The replay has ended."),
    }[receiver.state]


def big_height(point: PointHeight | None, width: int, *, large: bool) -> list[Content]:
    if point is None or point.height_m is None:
        text, style = "--.---", BAD
    else:
        text, style = fixed(point.height_m, 3), GOOD if point.official else WARN
    rows = big_text(text, large=large and 8 * len(text) <= width)
    return [styled(f" {row}", style) for row in rows]


def verdict_line(point: PointHeight) -> Content:
    values = {"height": fixed(point.height_m, 3), "sigma": fixed(point.sigma_m, 3)}
    if point.official:
        line = styled(_("✓ OFFICIAL  H = {height} ± {sigma} m").format(**values), GOOD)
        return line + (
            styled(f"  {_('checked')}") if point.checked else styled(f"  {_('not checked')}", WARN)
        )
    text = _("✗ NOT OFFICIAL  {height} ± {sigma} m: {reasons}")
    return styled(text.format(reasons="; ".join(point.reasons), **values), WARN)


def chain_line(fix: Fix, point: PointHeight) -> Content:
    position = point.position
    antenna = "?" if position.antenna_m is None else fixed(position.antenna_m, 3)
    terms = [
        f"h {fixed(fix.ellipsoidal_height_m, 3)}",
        _("− antenna {metres}").format(metres=antenna),
    ]
    if position.shift_m:
        terms.append(_("+ shift {metres}").format(metres=fixed(position.shift_m, 3, sign=True)))
    terms.append(f"− N {fixed(point.geoid_m, 3)}")
    if point.dn_m is not None:
        terms.append(f"+ ΔN {fixed(point.dn_m, 3, sign=True)}")
    return styled("  ".join(terms))


def shift_text(shift: Shift) -> str:
    day, base, _laptop = shift.session
    return _("Shift {size} mm for base {base} on {day}, from {marks}").format(
        size=fixed(1000 * shift.shift_m, 0, sign=True),
        base=short_name(base) or "–",
        day=day,
        marks=listed(shift.marks, 3) or "–",
    )


def next_step(standard: Standard, period: Period, point: PointHeight) -> Content | None:
    """What the base or the model needs before its heights can be relied on."""
    kinds = {flaw.kind for flaw in point.flaws}
    if "stale_model" in kinds:
        return styled(
            _("Marks have changed since the model was fitted. Press 9 to fit it again."), BAD
        )
    if standard.flaws:
        return None
    if period.outcome == "failed":
        return styled(
            _("A check failed under this base. Press 7 to shift it, or 6 to mend the check."), BAD
        )
    if period.outcome == "marginal":
        return styled(_("The check was marginal. Press 2 to check in on another mark."), WARN)
    if period.shift and len({check.mark.name for check in period.checks}) == 1:
        return styled(_("The shift rests on one mark. Press 2 to confirm it on another."), WARN)
    if period.outcome == "unchecked" or "base_unsettled" in kinds:
        return styled(_("This base is not checked. Press 2 to check in on a known mark."), WARN)
    return None


def check_in_text(check: Check, period: Period) -> tuple[str, str]:
    facts = {"size": fixed(1000 * check.difference_m, 0, sign=True), "mark": check.mark.name}
    if check.outcome == "failed":
        text = _(
            "Check-in FAILED: GNSS is {size} mm from {mark}. If the antenna height is right, "
            "press 7 to shift this base period."
        )
        return text.format(**facts), BAD
    if period.outcome == "failed":
        text = _("Check-in: {size} mm on {mark}. Together, this base's checks FAIL: press 7.")
        return text.format(**facts), BAD
    if check.outcome == "marginal":
        text = _("Check-in marginal: {size} mm on {mark}. Check in on another mark too.")
        return text.format(**facts), WARN
    return _("Check-in passed: {size} mm on {mark}.").format(**facts), GOOD


def check_text(check: Check) -> str:
    return _("{sign} On {mark}: GNSS − known = {size} mm (limit {limit} mm)").format(
        sign={"passed": "✓", "failed": "✗"}.get(check.outcome, "?"),
        mark=check.mark.name,
        size=fixed(1000 * check.difference_m, 0, sign=True),
        limit=fixed(1000 * check.tolerance_m, 0),
    )


def occupation_lines(occupation: Occupation, width: int) -> list[Content]:
    filled = round(_BAR_CELLS * occupation.progress)
    bar = "█" * filled + "░" * (_BAR_CELLS - filled)
    seconds = f"{fixed(occupation.observed_s, 0)}/{fixed(occupation.duration_s, 0)} s"
    lines = [styled(f"{bar} {seconds}  {occupation.name}", STRONG)]
    if (mean := occupation.mean(roughly=True)) is None:
        return [*lines, styled(_("Waiting for a fix."))]
    text = _("{grade}, n = {count}, left out {left}, scatter {scatter} mm, σ {sigma} mm").format(
        grade=grade_name(mean.grade),
        count=mean.used,
        left=occupation.left_out + mean.outliers,
        scatter=fixed(1000 * mean.scatter_m, 0),
        sigma=fixed(1000 * mean.sigma_m, 0),
    )
    if occupation.moved:
        last = styled(_("✗ The antenna moved. Put it back, or press 2 to start again."), BAD)
    else:
        last = styled(_sparks([fix.ellipsoidal_height_m for fix in occupation.fixes[-width:]]))
    return [*lines, styled(text), last]


def _sparks(heights_m: list[float]) -> str:
    """The latest heights, on a scale of at least 2 cm so that calm looks calm."""
    middle_m = (max(heights_m) + min(heights_m)) / 2
    span_m = max(max(heights_m) - min(heights_m), _LEAST_SPAN_M)
    top = len(_SPARKS) - 1
    return "".join(_SPARKS[round(top * (0.5 + (h - middle_m) / span_m))] for h in heights_m)
