"""The GNSS screen: the live official height, occupations, check-ins and stake-out."""

import contextlib
import math
from dataclasses import replace

import numpy as np
from textual.app import ComposeResult
from textual.content import Content

from fieldkit.campaign.laptop import remember
from fieldkit.core.earth import Place
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.text import fixed
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.geoid.model import HeightModel
from fieldkit.gnss.average import Average
from fieldkit.gnss.fix import Fix
from fieldkit.gnss.items import Session, Shift
from fieldkit.gnss.links import link_to
from fieldkit.gnss.occupation import Occupation
from fieldkit.gnss.points import doubt_findings
from fieldkit.gnss.receiver import Receiver
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.screens import gnss_forms as forms
from fieldkit.tui.screens import gnss_panel as panel
from fieldkit.tui.screens.gnss_forms import Habits
from fieldkit.tui.screens.gnss_records import records_dialog, shift_dialog
from fieldkit.tui.themes import BAD, GOOD, WARN
from fieldkit.tui.widgets.dialogs import Choice
from fieldkit.tui.widgets.painted import Painted, styled
from fieldkit.workflows.geoid.models import current_model
from fieldkit.workflows.gnss import occupations
from fieldkit.workflows.gnss.height_chain import PointHeight, point_heights
from fieldkit.workflows.gnss.height_checks import KnownMark, KnownMarks, check, places_of

_TICK_S = 0.2
_ROWS_FOR_LARGE_TYPE = 16


class GnssScreen(BaseScreen):
    HEADING = N_("GNSS")
    HELP = N_(
        "The large number is the height of the point under the pole: H = h − antenna − N + ΔN. "
        "It is official only with a fixed solution, a stated antenna height and a height model "
        "that covers the place. Dashes mean that there is no fresh fix.\n\n"
        "Begin each day, and each base, by checking in on a mark of known height (2). If GNSS "
        "and the mark disagree, a shift (7) brings that day's heights onto the datum.\n\n"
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
        self._model: HeightModel | None = None
        self._known: KnownMarks | None = None
        self._tiles: dict[tuple[int, int], bool] = {}
        self._session: Session | None = None
        self._shift: Shift | None = None
        self._live: tuple[Fix, PointHeight] | None = None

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
        if self.receiver:
            self.receiver.close()

    def reload(self) -> None:
        survey = self.campaign.survey()
        self._known = self._live = self._model = None
        self._model = model = current_model(survey)
        self.work(lambda progress: KnownMarks(survey, model), self._know, "marks")
        self._follow()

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
        if session := self._session:
            actions.append(Action("7", _("Base shift"), lambda: push(shift_dialog(self, session))))
        if self.receiver and self.receiver.live() == "no_separation":
            actions.append(Action("8", _("Separation"), self._ask_separation))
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
        self._live = self._session = self._shift = None

    def _ask_separation(self) -> None:
        self.app.push_screen(forms.separation_form(lambda m: self._connect(self._where, m)))

    def _tick(self) -> None:
        if self.receiver is None:
            return
        with self.explaining():
            for received in self.receiver.drain():
                if self.occupation and not self.occupation.done:
                    self.occupation.take(received)
            self._follow()
            if self.occupation and self.occupation.done and not self._store_failed:
                self._finish()

    def _follow(self) -> None:
        """Take the latest fix through the chain, or forget the height if there is none."""
        fix = self.receiver.live() if self.receiver else None
        if not isinstance(fix, Fix) or not self._geoid_is_ready(fix):
            self._live = None
        elif self._live is None or self._live[0] is not fix:
            self._live = None
            self._session = occupations.session_of(fix)
            self._shift = occupations.shift_of(self.campaign.snapshot(), self._session)
            position = Average.of_one(fix).position("", self._habits.antenna_m)
            (point,) = point_heights([occupations.shifted(position, self._shift)], self._model)
            self._live = (fix, point)

    def _geoid_is_ready(self, fix: Fix) -> bool:
        """A new area takes seconds to synthesise, which happens in the background."""
        place = np.array([[fix.latitude], [fix.longitude]])
        if self._model and np.isfinite(self._model.patch.sample(*place)).all():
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

    def _know(self, known: KnownMarks) -> None:
        self._known = known

    def _known_marks(self) -> KnownMarks:
        self._known = self._known or KnownMarks(self.campaign.survey(), self._model)
        return self._known

    def _mark_here(self) -> str:
        mark = self._live and self._known_marks().under(self._live[0])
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
        if self._model is None:
            raise FieldkitError(
                _("A check-in needs a height model"), remedy=_("Make one current on F5.")
            )
        marks = self._known_marks().by_name
        form = forms.check_in_form(self._habits, marks, self._mark_here(), self._start)
        self.app.push_screen(form)

    def _start(self, habits: Habits, occupation: Occupation, mark: KnownMark | None = None) -> None:
        if mark and self._live:
            occupations.require_on_mark(self._live[0], mark)
        self._adopt(habits)
        self._require_receiver().drop_backlog()
        self.occupation, self._checking, self._store_failed = occupation, mark, False

    def _start_again(self) -> None:
        if old := self.occupation:
            again = Occupation(old.name, old.antenna_m, old.duration_s, old.target_sigma_m)
            self._start(self._habits, again, self._checking)

    def _ask_discard(self) -> None:
        def discard() -> None:
            self.occupation = None

        self.app.push_screen(Choice(_("Discard this occupation?"), [(_("Discard"), discard)]))

    def _finish(self) -> None:
        """If storing fails, the occupation stays in hand and key 1 tries again."""
        if (occupation := self.occupation) is None:
            return
        self._store_failed = occupation.done
        model = current_model(self.campaign.survey())
        if self._checking:
            text, style = self._finish_check_in(occupation, self._checking, model)
        else:
            text, style = self._finish_occupation(occupation, model)
        self.occupation = None
        self.bring_up_to_date()
        self.app.bell()
        self.say(text, style)

    def _finish_occupation(
        self, occupation: Occupation, model: HeightModel | None
    ) -> tuple[str, str]:
        replayed = self._require_receiver().replayed
        position = occupations.store_occupation(self.campaign, occupation, replayed=replayed)
        self.occupation = None
        (point,) = point_heights([position], model)
        lines = [_("{name} is stored.").format(name=position.name), panel.verdict_line(point).plain]
        mean = occupation.mean()
        warnings = [d.message for d in doubt_findings(position.name, mean)] if mean else []
        on_mark = check(point, self._known_marks().under(position, position.name))
        if on_mark and not on_mark.ok:
            warnings.append(panel.check_text(on_mark))
        style = GOOD if point.official and not warnings else WARN
        return "\n".join([" ".join(lines), *warnings]), style

    def _finish_check_in(
        self, occupation: Occupation, mark: KnownMark, model: HeightModel | None
    ) -> tuple[str, str]:
        replayed = self._require_receiver().replayed
        result = occupations.store_check_in(
            self.campaign, occupation, mark, model, replayed=replayed
        )
        if result.ok:
            return _("Check-in passed: {size} mm on {mark}.").format(
                size=fixed(1000 * result.difference_m, 0, sign=True), mark=mark.name
            ), GOOD
        return _(
            "Check-in FAILED: GNSS is {size} mm from {mark}. If the antenna height is right, "
            "press 7 to shift this day's base."
        ).format(size=fixed(1000 * result.difference_m, 0, sign=True), mark=mark.name), BAD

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
        fix, point = self._live if self._live and fresh else (None, None)
        lines = [panel.link_line(self.receiver, fix), panel.fix_line(fix) if fix else Content()]
        lines += panel.big_height(point, width, large=height >= _ROWS_FOR_LARGE_TYPE)
        if fix and point:
            lines += [panel.verdict_line(point), panel.chain_line(fix, point)]
        else:
            lines += [styled(panel.why_no_height(self.receiver), WARN), Content()]
        if self._shift:
            lines.append(styled(panel.shift_text(self._shift), WARN))
        if point and self._known and (here := check(point, self._known.under(point.position))):
            lines.append(styled(panel.check_text(here), "" if here.ok else BAD))
        if self.occupation:
            lines += [Content(), *panel.occupation_lines(self.occupation, width)]
        elif self._target:
            lines += [Content(), *panel.stakeout_lines(self._target, point)]
        return lines
