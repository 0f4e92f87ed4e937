"""The GNSS screen: the live official height, occupations, check-ins and stake-out."""

import contextlib
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from textual.app import ComposeResult
from textual.content import Content

from fieldkit.campaign.laptop import remember
from fieldkit.campaign.spool import Spool
from fieldkit.core.earth import Place
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Position
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.gnss.average import Average
from fieldkit.gnss.fix import Fix, time_text
from fieldkit.gnss.links import link_to
from fieldkit.gnss.occupation import Occupation, dated_s
from fieldkit.gnss.points import doubt_findings
from fieldkit.gnss.receiver import Receiver
from fieldkit.heights.checks import Check, KnownMark, KnownMarks, places_of, require_on_mark
from fieldkit.heights.judgement import Judgement
from fieldkit.heights.periods import Period
from fieldkit.heights.verdict import PointHeight
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.screens import base_dialogs
from fieldkit.tui.screens import gnss_forms as forms
from fieldkit.tui.screens import gnss_panel as panel
from fieldkit.tui.screens.gnss_forms import Habits
from fieldkit.tui.screens.gnss_records import records_dialog
from fieldkit.tui.themes import BAD, GOOD, WARN
from fieldkit.tui.widgets.dialogs import Choice
from fieldkit.tui.widgets.painted import Painted, styled
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.gnss import occupations

_TICK_S = 0.2
_ROWS_FOR_LARGE_TYPE = 16


class Live(NamedTuple):
    fix: Fix
    point: PointHeight
    period: Period
    check: Check | None


class GnssScreen(BaseScreen):
    HEADING = N_("GNSS")
    HELP = N_(
        "The large number is the height of the point under the pole: H = h − antenna − N + ΔN. "
        "It is official only with a fixed solution, fresh corrections, a stated antenna height, a "
        "sound model that covers the place, and no failed check. Dashes mean that there is no "
        "fresh fix.\n\n"
        "Begin each day, and each base, by checking in on a mark of known height (2). If GNSS "
        "and the mark disagree, no height of that base is official until a shift (7) covers it. "
        "Check in again at the end: that is what shows that the base did not move.\n\n"
        "An occupation (1) averages the best grade of fix until its time or its precision is "
        "reached, and stores the position with the receiver's raw stream. It pauses if the pole "
        "moves, and goes on while you use other screens.\n\n"
        "Stake-out (3) gives the way to a mark, with north up, and the cut or fill to a height. "
        "Points (6) lists, corrects and withdraws what is stored."
    )

    def __init__(self) -> None:
        super().__init__()
        self.receiver: Receiver | None = None
        self.occupation: Occupation | None = None
        self._where = ""
        self._habits = Habits()
        self._checking: KnownMark | None = None
        self._store_failed = False
        self._target: panel.Target | None = None
        self._separation_m: float | None = None
        self._spool: Spool | None = None
        self._judgement: Judgement | None = None
        """None while the campaign's last change is being weighed, when no height is shown."""
        self._tiles: dict[tuple[int, int], bool] = {}
        self._live: Live | None = None

    def body(self) -> ComposeResult:
        yield Painted(self._paint, classes="fill wrap")

    def on_mount(self) -> None:
        self._habits = replace(self._habits, measured_m=self.host.antenna_m)
        self.set_interval(_TICK_S, self._tick)
        if self.host.gnss_source:
            with self.explaining():
                self._connect(self.host.gnss_source)

    def on_unmount(self) -> None:
        """Quitting keeps what an occupation has observed so far."""
        if self.occupation and self.receiver and not self._checking:
            with contextlib.suppress(FieldkitError):
                replayed = self.receiver.replayed
                occupations.store_occupation(self.campaign, self.occupation, replayed=replayed)
                self._end_occupation()
        if self.receiver:
            self.receiver.close()

    def reload(self) -> None:
        analysis, self._judgement, self._live = analysis_of(self.campaign.survey()), None, None
        self.work(lambda progress: analysis.judgement.ready(), self._know, "marks")

    def actions(self) -> list[Action]:
        if self.occupation:
            return [
                Action("1", _("Finish now"), self._finish),
                Action("2", _("Start again"), self._start_again),
                Action("0", _("Discard"), self._ask_discard),
            ]
        push = self.app.push_screen
        actions = [
            Action("1", _("Occupy"), self._ask_occupation),
            Action("2", _("Check in"), self._ask_check_in),
            Action("3", _("End stake-out") if self._target else _("Stake out"), self._stake_out),
            Action("4", _("Antenna"), self._ask_antenna),
            Action("5", _("Receiver"), lambda: push(forms.receiver_choice(self.app, self._choose))),
            Action("6", _("Points"), lambda: push(records_dialog(self))),
        ]
        actions.append(Action("7", _("Base"), self._ask_base))
        if self.receiver and self.receiver.live() == "no_separation":
            actions.append(Action("8", _("Separation"), self._ask_separation))
        if self._judgement and any(f.kind == "stale_model" for f in self._judgement.standard.flaws):
            actions.append(Action("9", _("Fit again"), lambda: base_dialogs.refit(self)))
        return actions

    def _choose(self, where: str) -> None:
        self._connect(where)
        if self.receiver and not self.receiver.replayed:
            remember(receiver=where)

    def _connect(self, where: str, separation_m: float | None = None) -> None:
        link = link_to(where)
        if self.receiver:
            self.receiver.close()
        self.receiver, self._where = Receiver(link, separation_m), where
        self._live, self._separation_m = None, separation_m

    def _ask_separation(self) -> None:
        self.app.push_screen(forms.separation_form(lambda m: self._connect(self._where, m)))

    def _tick(self) -> None:
        if self.receiver is None:
            return
        with self.explaining():
            for received in self.receiver.drain():
                if self.occupation and not self.occupation.done:
                    self.occupation.take(received)
                    if self._spool:
                        self._spool.add(received.raw)
            if self.is_active:  # A sync or an import may end while this screen is in front.
                self.bring_up_to_date()
            self._follow()
            if self.occupation and self.occupation.done and not self._store_failed:
                self._finish()

    def _follow(self) -> None:
        """Take the latest fix through the chain, or forget the height if there is none."""
        fix = self.receiver.live() if self.receiver else None
        if not (isinstance(fix, Fix) and self._judgement and self._geoid_is_ready(fix)):
            self._live = None
        elif self._live is None or self._live.fix is not fix:
            self._live = None
            position = Average.of_one(fix).position("", self._habits.antenna_m)
            position = replace(position, time=time_text(dated_s(fix.time_s)))
            self._live = Live(fix, *self._judgement.live(position, occupations.session_of(fix)))

    def _geoid_is_ready(self, fix: Fix) -> bool:
        """A new area takes seconds to synthesise, which happens in the background."""
        place = np.array([[fix.latitude], [fix.longitude]])
        model = self._judgement and self._judgement.standard.model
        if model and np.isfinite(model.patch.sample(*place)).all():
            return True
        tile = (math.floor(fix.latitude), math.floor(fix.longitude))
        if tile not in self._tiles:
            self._tiles[tile] = False
            self.work(
                lambda progress: geoid_height(fix.latitude, fix.longitude),
                lambda height: self._tiles.update({tile: True}),
                f"geoid {tile}",
            )
        return self._tiles[tile]

    def _know(self, judgement: Judgement) -> None:
        self._judgement = judgement
        self._follow()

    def _judged(self) -> Judgement:
        """For a key that cannot wait for the background."""
        self.bring_up_to_date()
        self._know(analysis_of(self.campaign.survey()).judgement)
        assert self._judgement is not None
        return self._judgement

    def _known_marks(self) -> KnownMarks:
        return self._judged().known

    def _ask_base(self) -> None:
        self._judged()
        if live := self._live:
            dialog = base_dialogs.period_dialog(self, live.period, live.point.position.time)
        else:
            dialog = base_dialogs.periods_dialog(self)
        self.app.push_screen(dialog)

    def _mark_here(self) -> str:
        known = self._known_marks()
        mark = self._live and known.under(self._live.fix)
        return mark.name if mark else ""

    def _adopt(self, habits: Habits) -> None:
        self.host.antenna_m = habits.antenna_m
        self._habits, self._live = habits, None
        self._follow()

    def _ask_antenna(self) -> None:
        self.app.push_screen(forms.antenna_form(self.app, self._habits, self._adopt))

    def _require_receiver(self) -> Receiver:
        if self.receiver is None:
            raise FieldkitError(_("Press 5 to choose a receiver."))
        return self.receiver

    def _ask_occupation(self) -> None:
        self._require_receiver()
        names = {*self.campaign.survey().marks(), *self._known_marks().by_name}
        form = forms.occupation_form(self._habits, names, self._mark_here(), self._start)
        self.app.push_screen(form)

    def _ask_check_in(self) -> None:
        self._require_receiver()
        if (standard := self._judged().standard).model is None:
            raise FieldkitError(
                _("A check-in needs a height model"), remedy=_("Make one current on F5.")
            )
        for finding in standard.findings:
            if finding.severity == "blocker":
                raise FieldkitError(finding.message)
        marks = self._known_marks().by_name
        form = forms.check_in_form(self._habits, marks, self._mark_here(), self._start)
        self.app.push_screen(form)

    def _start(self, habits: Habits, occupation: Occupation, mark: KnownMark | None = None) -> None:
        if mark and self._live:
            require_on_mark(self._live.fix, mark)
        self._adopt(habits)
        self._require_receiver().drop_backlog()
        self.occupation, self._checking, self._store_failed = occupation, mark, False
        about = {"replayed": self._require_receiver().replayed, "separation_m": self._separation_m}
        self._spool = None if mark else occupations.begin_spool(self.campaign, occupation, **about)

    def _end_occupation(self) -> None:
        self.occupation = self._spool = None
        Spool.remove(self.campaign.path)

    def _start_again(self) -> None:
        if old := self.occupation:
            again = Occupation(old.name, old.antenna_m, old.duration_s, old.target_sigma_m)
            self._start(self._habits, again, self._checking)

    def _ask_discard(self) -> None:
        options = [(_("Discard"), self._end_occupation)]
        self.app.push_screen(Choice(_("Discard this occupation?"), options))

    def _finish(self) -> None:
        """If storing fails, the occupation stays in hand and key 1 tries again."""
        if (occupation := self.occupation) is None:
            return
        self._store_failed = occupation.done
        replayed = self._require_receiver().replayed
        if mark := self._checking:
            checked = occupations.store_check_in(self.campaign, occupation, mark, replayed=replayed)
            self._end_occupation()
            text, style = panel.check_in_text(*checked)
        else:
            position = occupations.store_occupation(self.campaign, occupation, replayed=replayed)
            self._end_occupation()
            text, style = self._stored_text(position, occupation)
        self._judged()
        self.app.bell()
        self.say(text, style)

    def _stored_text(self, position: Position, occupation: Occupation) -> tuple[str, str]:
        """The verdict that every list and export will give it."""
        judgement, mean = self._judged(), occupation.mean()
        key = (position.name, position.time)
        stored = _("{name} is stored.").format(name=position.name)
        point = next(
            (p for p in judgement.points if (p.position.name, p.position.time) == key), None
        )
        if point is None:
            return f"{stored} {_('Settle a conflict')}: F6", BAD
        warnings = [found.message for found in doubt_findings(position.name, mean)] if mean else []
        checks = (check for check in judgement.checks if (check.name, check.time) == key)
        warnings += (panel.check_text(check) for check in checks if check.outcome != "passed")
        shared = (f for f in judgement.survey.findings if f.kind == "name_shared")
        warnings += (finding.message for finding in shared if position.name in finding.items)
        style = GOOD if point.official and not warnings else WARN
        return "\n".join([f"{stored} {panel.verdict_line(point).plain}", *warnings]), style

    def _stake_out(self) -> None:
        def aim(target: panel.Target | None) -> None:
            self._target = target

        if self._target:
            aim(None)
            return
        marks = self._known_marks().by_name
        places: dict[str, Place] = {name: mark.place for name, mark in marks.items() if mark.place}
        places |= places_of(self.campaign.survey())
        self.app.push_screen(forms.stakeout_form(places, marks, aim))

    def _paint(self, width: int, height: int) -> list[Content]:
        fresh = self.receiver and isinstance(self.receiver.live(), Fix)
        live = self._live if fresh else None
        fix, point = (live.fix, live.point) if live else (None, None)
        lines = [
            panel.link_line(self.receiver, has_fix=bool(fresh)),
            panel.fix_line(fix) if fix else Content(),
        ]
        lines += panel.big_height(point, width, large=height >= _ROWS_FOR_LARGE_TYPE)
        if fix and point:
            lines += [panel.verdict_line(point), panel.chain_line(fix, point)]
        else:
            lines += [styled(panel.why_no_height(self.receiver), WARN), Content()]
        if live and self._judgement:
            if live.period.shift:
                lines.append(styled(panel.shift_text(live.period.shift), WARN))
            if live.check:
                failed = live.check.outcome == "failed"
                lines.append(styled(panel.check_text(live.check), BAD if failed else ""))
            step = panel.next_step(self._judgement.standard, live.period, live.point)
            lines += [step] if step and not self.occupation else []
        if self.occupation:
            lines += [Content(), *panel.occupation_lines(self.occupation, width)]
        elif self._target:
            lines += [Content(), *panel.stakeout_lines(self._target, point)]
        return lines
