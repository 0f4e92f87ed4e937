"""The GNSS screen: the live official height, occupations, check-ins and stake-out."""

import contextlib
import math
from dataclasses import replace
from functools import partial

import numpy as np
from textual.app import ComposeResult
from textual.content import Content

from fieldkit.campaign import logins
from fieldkit.campaign.laptop import remember, this_laptop
from fieldkit.campaign.names import names_in_use
from fieldkit.campaign.spool import Spool
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Position, Setting
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.gnss.average import Average
from fieldkit.gnss.bases import same_base
from fieldkit.gnss.casters import Caster, parse_caster
from fieldkit.gnss.corrections import Corrections
from fieldkit.gnss.fix import RTK_GRADES, Fix, time_text
from fieldkit.gnss.links import link_to
from fieldkit.gnss.occupation import Occupation, dated_s
from fieldkit.gnss.points import doubt_findings
from fieldkit.gnss.receiver import Receiver
from fieldkit.gnss.stakeout import Target
from fieldkit.heights.checks import KnownMark, KnownMarks, require_on_mark
from fieldkit.heights.judgement import Judgement
from fieldkit.heights.pickup import Pickup
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.screens import base_dialogs
from fieldkit.tui.screens import gnss_forms as forms
from fieldkit.tui.screens import gnss_panel as panel
from fieldkit.tui.screens.gnss_corrections import CorrectionsDialog
from fieldkit.tui.screens.gnss_forms import Habits
from fieldkit.tui.screens.gnss_map import SPANS_M, LiveMap
from fieldkit.tui.screens.gnss_records import records_dialog
from fieldkit.tui.screens.gnss_stakeout import Stakeout, stakeout_choice
from fieldkit.tui.screens.gnss_view import Live, View
from fieldkit.tui.themes import BAD, GOOD, WARN
from fieldkit.tui.widgets.dialogs import Choice, Options
from fieldkit.tui.widgets.painted import Painted, styled
from fieldkit.workflows import edits
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.gnss import occupations
from fieldkit.workflows.gnss.targets import Grid

_TICK_S = 0.2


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
        "moves, and goes on while you use other screens. The key + repeats it with no questions: "
        "on the same point if the pole is still there, and otherwise under the next name.\n\n"
        "Stake-out (3) gives the way to a mark, to typed coordinates or through a list, with north "
        "up, and the cut or fill to a height. Points (6) lists, corrects and withdraws what is "
        "stored. The key * shows the map and zooms it, and / takes corrections from an NTRIP "
        "caster."
    )

    def __init__(self) -> None:
        super().__init__()
        self.receiver: Receiver | None = None
        self.corrections: Corrections | None = None
        self.occupation: Occupation | None = None
        self._where = ""
        self._habits = Habits()
        self._checking: KnownMark | None = None
        self._store_failed = False
        self._has_occupied = False
        self._stakeout: Stakeout | None = None
        self._pickup: Pickup | None = None
        self._map: LiveMap | None = None
        self._map_span_m: float | None = None
        """None while the map is not asked for."""
        self._grid: Grid | None = None
        self._grid_for: tuple[str, int, int] | None = None
        self._base = ""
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
        if self.host.ntrip_source:
            with self.explaining():
                caster = logins.with_login(parse_caster(self.host.ntrip_source))
                if caster.mount:
                    self.take_corrections(caster)
                else:
                    self.app.push_screen(CorrectionsDialog(self, caster))

    def on_unmount(self) -> None:
        """Quitting keeps what an occupation has observed so far."""
        if self.occupation and self.receiver and not self._checking:
            with contextlib.suppress(FieldkitError):
                replayed = self.receiver.replayed
                occupations.store_occupation(self.campaign, self.occupation, replayed=replayed)
                self._end_occupation()
        self.take_corrections(None)
        if self.receiver:
            self.receiver.close()

    def fix(self) -> Fix | None:
        """The latest, while it is fresh."""
        epoch = self.receiver.live() if self.receiver else None
        return epoch if isinstance(epoch, Fix) else None

    def take_corrections(self, caster: Caster | None) -> None:
        if self.corrections:
            self.corrections.close()
        self.corrections = Corrections(caster, self.receiver) if caster else None
        if caster:
            logins.remember_caster(caster)

    def reload(self) -> None:
        analysis, self._judgement, self._live = analysis_of(self.campaign.survey()), None, None
        self.work(lambda progress: analysis.judgement.ready(), self._know, "marks")

    def actions(self) -> list[Action]:
        zoom = Action("*", _("Map") if self._map_span_m is None else _("Zoom"), self._zoom)
        corrections = Action("/", "NTRIP", lambda: self.app.push_screen(CorrectionsDialog(self)))
        if self.occupation:
            return [
                Action("1", _("Finish now"), self._finish),
                Action("2", _("Start again"), self._start_again),
                Action("0", _("Discard"), self._ask_discard),
                zoom,
                corrections,
            ]
        push = self.app.push_screen
        actions = [
            Action("1", _("Occupy"), self._ask_occupation),
            Action("2", _("Check in"), self._ask_check_in),
            Action("3", _("End stake-out") if self._stakeout else _("Stake out"), self._stake_out),
            Action("4", _("Antenna"), self._ask_antenna),
            Action("5", _("Receiver"), self._ask_receiver),
            Action("6", _("Points"), lambda: push(records_dialog(self))),
        ]
        actions.append(Action("7", _("Base"), self._ask_base))
        if self.receiver and self.receiver.live() == "no_separation":
            actions.append(Action("8", _("Separation"), self._ask_separation))
        if self._judgement and any(f.kind == "stale_model" for f in self._judgement.standard.flaws):
            actions.append(Action("9", _("Fit again"), lambda: base_dialogs.refit(self)))
        if self._stakeout and len(self._stakeout.targets) > 1:
            actions.append(Action("+", _("Next"), partial(self._stakeout.step, 1)))
            actions.append(Action("-", _("Previous"), partial(self._stakeout.step, -1)))
        elif self._has_occupied:
            name = self._pickup.proposed(self._position()) if self._pickup else ""
            actions.append(Action("+", f"{_('Repeat')} {name}".strip(), self._repeat))
        return [*actions, zoom, corrections]

    def _ask_receiver(self) -> None:
        more: Options = [(_("The system of easting and northing"), self._ask_grid)]
        self.app.push_screen(forms.receiver_choice(self.app, self._choose, more))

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
        if self.corrections:
            self.corrections.receiver = self.receiver

    def _ask_separation(self) -> None:
        self.app.push_screen(forms.separation_form(lambda m: self._connect(self._where, m)))

    def _tick(self) -> None:
        if self.receiver is None:
            return
        with self.explaining():
            for received in self.receiver.drain():
                if self.occupation and not self.occupation.done:
                    base = self.occupation.base
                    self.occupation.take(received)
                    if self._spool and self.occupation.base != base:
                        self._begin_spool(self.occupation)
                    elif self._spool:
                        self._spool.add(received.raw)
            if self.is_active:  # A sync or an import may end while this screen is in front.
                self.bring_up_to_date()
            self._follow()
            if self.occupation and self.occupation.done and not self._store_failed:
                self._finish()

    def _follow(self) -> None:
        """Take the latest fix through the chain, or forget the height if there is none."""
        fix = self.fix()
        if not (fix and self._judgement and self._geoid_is_ready(fix)):
            self._live = None
        elif self._live is None or self._live.fix is not fix:
            self._live = None
            position = Average.of_one(fix).position("", self._habits.antenna_m)
            position = replace(position, time=time_text(dated_s(fix.time_s)))
            self._live = Live(fix, *self._judgement.live(position, occupations.session_of(fix)))
            self._watch_base(fix)
            self._choose_grid(fix)

    def _watch_base(self, fix: Fix) -> None:
        if not fix.base or fix.grade not in RTK_GRADES:
            return
        if self._base and not same_base(self._base, fix.base):
            self._base = fix.base
            self.app.bell()
            self.say(_("The base or its coordinates changed: a new base period begins."), WARN)
        self._base = max(self._base, fix.base, key=len)

    def _choose_grid(self, fix: Fix) -> None:
        stated = self.campaign.survey().settings.grid
        wanted = (stated, math.floor(fix.latitude), math.floor(fix.longitude))
        if wanted != self._grid_for:
            self._grid_for, self._grid = wanted, None
            self._grid = Grid(stated, fix)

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
        if judgement is not self._judgement:
            names = names_in_use(self.campaign.snapshot())
            self._pickup = pickup = Pickup(judgement, names, this_laptop().id)
            self._map = LiveMap(pickup.places, {*judgement.known.by_name}, judgement.standard.model)
        self._judgement = judgement
        self._follow()

    def _picked(self) -> Pickup:
        self._judged()
        assert self._pickup is not None
        return self._pickup

    def _position(self) -> Position | None:
        """Of the mark under the pole, with its base's shift."""
        return self._live.point.position if self._live else None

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
        pickup = self._picked()
        name, submit = pickup.proposed(self._position()), self._occupy_unless_in_use
        self.app.push_screen(forms.occupation_form(self._habits, pickup.names, name, submit))

    def _repeat(self) -> None:
        """With no fix, nothing says whether this is a new point."""
        if (name := self._picked().proposed(self._position())) and self._live:
            self._occupy(self._habits, name)
        else:
            self._ask_occupation()

    def _occupy_unless_in_use(self, habits: Habits, name: str, remark: str) -> None:
        start = partial(self._occupy, habits, remark=remark)
        if used := self._picked().in_use(name, self._position()):
            self.app.push_screen(forms.in_use_choice(used, start))
        else:
            start(name)

    def _occupy(self, habits: Habits, name: str, remark: str = "") -> None:
        """A code is carried on to new points, and not to a mark that has its own description."""
        occupation = habits.occupation(name, habits.duration_s, habits.target_mm)
        carried = habits.code == self._habits.code and name in self._picked().names
        parts = ("" if carried else habits.code, remark)
        occupation.description = ": ".join(filter(None, parts))
        self._start(habits, occupation)
        self._has_occupied = True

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
        self._spool = None
        if mark is None:
            self._begin_spool(occupation)

    def _begin_spool(self, occupation: Occupation) -> None:
        about = {"replayed": self._require_receiver().replayed, "separation_m": self._separation_m}
        self._spool = occupations.begin_spool(self.campaign, occupation, **about)

    def _end_occupation(self) -> None:
        self.occupation = self._spool = None
        Spool.remove(self.campaign.path)

    def _start_again(self) -> None:
        if old := self.occupation:
            again = Occupation(old.name, old.antenna_m, old.duration_s, old.target_sigma_m)
            again.description = old.description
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
        if not mark and (
            note := panel.repetition_text(self._judged().occupied.get(occupation.name))
        ):
            self.message += styled(f"\n{note}")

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
        def start(stakeout: Stakeout | None) -> None:
            self._stakeout, self._map_span_m = stakeout, None

        if self._stakeout:
            start(None)
            return
        marks, system = self._known_marks().by_name, self._grid.crs if self._grid else ""
        system = system or self.campaign.survey().settings.grid
        self.app.push_screen(stakeout_choice(self, self._picked().places, marks, system, start))

    def take_name(self, name: str) -> None:
        if (place := self._picked().places.get(name)) is None:
            return
        known = self._known_marks().by_name.get(name)
        stakeout = Stakeout([Target(name, place, known.height_m if known else None)])
        start = partial(setattr, self, "_stakeout", stakeout)
        self.app.push_screen(Choice(name, [(_("Stake out"), start)]))

    def _ask_grid(self) -> None:
        def store(system: str) -> None:
            edits.enter(self.campaign, Setting("grid", system))
            self._judged()

        self.app.push_screen(forms.grid_form(self.campaign.survey().settings.grid, store))

    def _zoom(self) -> None:
        spans_m = [None, *SPANS_M, None]
        self._map_span_m = spans_m[spans_m.index(self._map_span_m) + 1]

    def _paint(self, width: int, height: int) -> list[Content]:
        fix = self.fix()
        view = View(
            receiver=self.receiver,
            corrections=self.corrections,
            fix=fix,
            live=self._live if fix else None,
            standard=self._judgement.standard if self._judgement else None,
            grid=self._grid,
            occupation=self.occupation,
            stakeout=self._stakeout,
            map=self._map,
            map_span_m=self._map_span_m,
        )
        return view.lines(width, height)
