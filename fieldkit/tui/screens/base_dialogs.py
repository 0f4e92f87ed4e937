"""Dialogs about base periods, and fitting a stale model again."""

from functools import partial

from fieldkit.core.i18n import _
from fieldkit.core.text import fixed
from fieldkit.gnss import bases
from fieldkit.gnss.geometry import parse_any_position
from fieldkit.gnss.items import BaseChange, Shift
from fieldkit.heights.fitting import Fitted
from fieldkit.heights.period_findings import outcome_text, title
from fieldkit.heights.periods import Period
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.screens.gnss_panel import shift_text
from fieldkit.tui.widgets.dialogs import Choice, Notice, Options
from fieldkit.tui.widgets.form import Field, Form, Values, number_between
from fieldkit.workflows import edits, review
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.gnss import occupations, rebase

_LIKE_AN_ANTENNA_M = 0.3


def periods_dialog(screen: BaseScreen) -> Choice:
    periods = analysis_of(screen.campaign.survey()).judgement.timeline.periods
    options: Options = [
        (
            f"{title(period)}: {period.members[0].name}…  {outcome_text(period)}",
            partial(_open, screen, period),
        )
        for period in reversed(periods)
    ]
    return Choice(_("Base periods"), options, "" if options else _("There is none yet."))


def period_dialog(screen: BaseScreen, period: Period, now: str = "") -> Choice:
    """``now`` is the receiver's time, if this is the period that it is working in."""
    judgement, push = analysis_of(screen.campaign.survey()).judgement, screen.app.push_screen
    offered = None if judgement.standard.flaws else period.offered_shift()
    text = _("A shift is added to every height of this period, those already stored included.")
    options: Options = []
    if offered and (period.shift is None or period.shift.shift_m != offered.shift_m):
        options.append((shift_text(offered), partial(_shift, screen, period, offered)))
        if abs(offered.shift_m) > _LIKE_AN_ANTENNA_M:
            text += " " + _("This one is large: check the antenna height and the mark first.")
    elif not period.checks:
        text += " " + _("Check in on a known mark first") + "."
    for later in judgement.timeline.periods:
        if period in (later, later.previous) and later.unplaced:
            options.append((_("Say when the base changed"), partial(_ask_when, screen, later)))
    if period.shift:
        options.append((_("Remove the shift"), partial(_shift, screen, period, None)))
    if period in judgement.timeline.periods:
        options.append((_("Type a shift"), lambda: push(_typed_shift(screen, period))))
        if now:
            change = BaseChange(period.session, now)
            options.append(
                (_("The base was set up again just now"), partial(_place, screen, change))
            )
        if not bases.is_virtual(period.base):
            label = _("Re-base: the base's true coordinates are known")
            options.append((label, lambda: push(_rebase_form(screen, period))))
    options.append((_("Other base periods"), lambda: push(periods_dialog(screen))))
    return Choice(f"{title(period)}  {outcome_text(period)}", options, text)


def refit(screen: BaseScreen) -> None:
    """In one key, unless the new fit has findings of its own to read first."""
    analysis = analysis_of(screen.campaign.survey())

    def store(fitted: Fitted) -> None:
        review.make_current(screen.campaign, fitted.model)
        screen.saved(_("✓ The model is fitted again, and current."))

    def done(fitted: Fitted) -> None:
        if findings := [f for f in fitted.findings if f.severity != "note"]:
            confirm = (_("Make current"), partial(store, fitted))
            screen.app.push_screen(Notice(_("Use this model?"), [], findings, confirm))
        else:
            store(fitted)

    screen.work(partial(review.refitted, analysis), done, "refit")


def _open(screen: BaseScreen, period: Period) -> None:
    screen.app.push_screen(period_dialog(screen, period))


def _shift(screen: BaseScreen, period: Period, shift: Shift | None) -> None:
    occupations.set_shift(screen.campaign, period, shift)
    count = sum(not (one.check and one.check.is_check_in) for one in period.members)
    text = _("Shift recorded.") if shift else _("Shift removed.")
    screen.saved(text + " " + _("Stored positions corrected: {count}.").format(count=count))
    if shift and period.unplaced:
        _ask_when(screen, period)


def _typed_shift(screen: BaseScreen, period: Period) -> Form:
    def submit(mm: float) -> None:
        _shift(screen, period, period.shift_of(mm / 1000))

    field = Field(_("Shift (mm)"), parse=number_between(-200_000, 200_000))
    text = _("Known minus GNSS. With 0 you state that this base was right.")
    if period.offset_m is not None:
        text += " " + _("Its checks give {size} mm.").format(size=fixed(-1000 * period.offset_m, 0))
    return Form.single(str(title(period)), field, submit, text)


def _rebase_form(screen: BaseScreen, period: Period) -> Form:
    def submit(typed: Values) -> None:
        campaign = screen.campaign
        move = rebase.planned(campaign, period, typed[true], typed.get(origin), typed[antenna])

        def store() -> None:
            screen.report(rebase.rebase(campaign, period, move, typed[reason]))

        lines = rebase.consequences(campaign, period, move)
        screen.app.push_screen(Notice(_("Re-base these points?"), lines, (), (_("Re-base"), store)))

    broadcast = bases.is_broadcast(period.base)
    fields = [
        true := Field(_("True coordinates"), parse=parse_any_position),
        antenna := Field(_("Base antenna (m)"), "" if broadcast else "0", number_between(0, 10)),
        reason := Field(_("Reason")),
    ]
    text = _(
        "Latitude; longitude; ellipsoidal height, or X; Y; Z. The base antenna is how far above "
        "them the point is whose coordinates the base used."
    )
    origin = Field(_("Coordinates it used"), parse=parse_any_position)
    if used := bases.coordinates_of(period.base):
        parts = (fixed(used.latitude, 8), fixed(used.longitude, 8), fixed(used[2], 3))
        text += " " + _("It used {coordinates}.").format(coordinates="; ".join(parts))
    else:
        fields.insert(0, origin)
    return Form(str(title(period)), fields, submit, text)


def _ask_when(screen: BaseScreen, period: Period) -> None:
    options: Options = [
        (
            _("After {name}").format(name=before.name)
            if at
            else _("Before {name}").format(name=one.name),
            partial(_place, screen, BaseChange(period.session, one.time)),
        )
        for at, (before, one) in enumerate(
            zip(
                [period.unplaced[0], *period.unplaced],
                [*period.unplaced, period.members[0]],
                strict=True,
            )
        )
    ]
    text = _(
        "These points lie between two checks that disagree. They stay unofficial until you say. "
        "If you do not know, cancel and observe them again."
    )
    screen.app.push_screen(Choice(_("When did the base change?"), options, text))


def _place(screen: BaseScreen, change: BaseChange) -> None:
    edits.enter(screen.campaign, change)
    screen.saved(_("A new base period begins there."))
