"""The plan: its map, the list to work through, its precision, and whether the crews can leave."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from textual.app import ComposeResult
from textual.content import Content

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Block
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.planning.crews import USUAL_DAY_M
from fieldkit.planning.items import PlannedSection
from fieldkit.planning.plan import Plan, PlanOptions
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.themes import GOOD, INVERSE, STRONG, WARN
from fieldkit.tui.widgets.char_map import MapLine, MapPoint, char_map
from fieldkit.tui.widgets.form import Field, Form, Values, as_typed, number_between
from fieldkit.tui.widgets.lists import Pager
from fieldkit.tui.widgets.painted import Painted, styled
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.planning.leaving import Leaving, leaving
from fieldkit.workflows.planning.plan import PlanResult, keep

_PAGES = {
    "map": N_("Map"),
    "work": N_("Work"),
    "precision": N_("Precision"),
    "leave": N_("Can we leave?"),
}
_MOST_CREWS = 9


class _Seen(NamedTuple):
    result: PlanResult | None
    problem: FieldkitError | None
    """Why there is no plan."""
    leaving: Leaving


class PlanScreen(BaseScreen):
    HEADING = N_("Plan")
    HELP = N_(
        "Import the planned marks and the benchmarks, and a network is proposed in which every "
        "section is checked. Enter shares it among the crews and keeps it, and a sync takes it to "
        "the other laptops. The book then offers each next mark.\n\n"
        "On the map a digit is the crew that has yet to level a section, and ○ is a mark for GNSS."
    )

    def __init__(self) -> None:
        super().__init__()
        self._seen: _Seen | None = None
        self._page = "map"
        self._map, self._pager = Painted(self._paint_map, classes="fill"), Pager()

    def body(self) -> ComposeResult:
        yield Painted(self._paint_status, classes="wrap")
        yield from (self._map, self._pager)

    def reload(self) -> None:
        survey = self.campaign.survey()
        self.work(lambda _progress: _look(survey), self._show)

    def actions(self) -> Sequence[Action]:
        pages = enumerate(_PAGES.items(), 1)
        actions = [Action(str(n), _(text), partial(self._turn_to, p)) for n, (p, text) in pages]
        if self._seen and self._seen.result:
            label = _("Plan again") if self._is_kept() else _("Keep the plan")
            actions.append(Action("enter", label, self._ask))
        return actions

    def take_key(self, key: Key) -> bool:
        return self._pager.take_key(key)

    def take_name(self, name: str) -> None:
        if self._seen and self._seen.result:
            names = ", ".join(self._seen.result.plan.worked.next_from(name)) or "–"
            self.say(_("Left to level from {mark}: {names}.").format(mark=name, names=names))

    def _is_kept(self) -> bool:
        return bool(self.campaign.survey().of(PlannedSection))

    def _show(self, seen: _Seen) -> None:
        self._seen = seen
        self._turn_to(self._page)

    def _turn_to(self, page: str) -> None:
        self._page = page
        if self._seen is None:
            return
        result, problem, leave = self._seen
        self._map.display = page == "map" and bool(result and result.plan.places)
        self._pager.display = not self._map.display
        if page == "leave":
            self._pager.show([*leave.view(), *(f"! {f.message}" for f in leave.findings)])
        elif result is None:
            self._pager.show([str(problem)])
        elif page == "precision":
            self._pager.show(result.precision_blocks(), result.plan.findings)
        else:
            blocks: list[Block] = [*result.summary_blocks(), result.work_table()]
            self._pager.show(blocks)

    def _ask(self) -> None:
        def submit(typed: Values) -> None:
            leveling = analysis_of(self.campaign.survey()).leveling
            options = PlanOptions(typed[crews], typed[day_km] * 1000, typed[anew])
            keep(self.campaign, Plan(leveling, options))
            self.saved(_("The plan is kept. Sync to give it to the other crews."))

        counts = {number: str(number) for number in range(1, _MOST_CREWS + 1)}
        networks = {False: _("as shown"), True: _("a new proposal")}
        day = as_typed(USUAL_DAY_M / 1000)
        fields = [
            crews := Field.among(_("Crews"), counts, 2),
            day_km := Field(_("Kilometres a day"), day, number_between(0.1, 100)),
            anew := Field.among(_("Sections"), networks),
        ]
        self.app.push_screen(Form(_("Keep the plan"), fields, submit))

    def _paint_status(self, width: int, height: int) -> list[Content]:
        parts = [styled(f" {_(_PAGES[self._page])} ", INVERSE)]
        if self.busy or self._seen is None:
            parts.append(styled(_("Adjusting…"), WARN))
        elif result := self._seen.result:
            work = result.plan.worked
            text = (
                _("{percent}% leveled, {km} km left") if self._is_kept() else _("No plan is kept")
            )
            percent, km = int(work.share_done * 100), fixed(work.left_m / 1000, 1)
            parts.append(styled(text.format(percent=percent, km=km), STRONG))
            if result.plan.findings:
                parts.append(styled(f"! {_('See Precision')}", WARN))
        return [Content("  ").join(parts)]

    def _paint_map(self, width: int, height: int) -> list[Content]:
        if not (self._seen and self._seen.result):
            return []
        plan = self._seen.result.plan
        places = {name: at for name, at in plan.places.items() if name in plan.network.number}
        symbols = dict.fromkeys(plan.occupations, "○") | dict.fromkeys(plan.benchmarks, "▲")
        points = [MapPoint(*at, symbols.get(name, "•"), name) for name, at in places.items()]
        lines = [
            MapLine(places[s.start], places[s.end], style, "✓" if style else str(s.crew % 10))
            for sections, style in ((plan.worked.left, ""), (plan.worked.done, GOOD))
            for s in sections
            if s.start in places and s.end in places
        ]
        legend = f"▲ {_('benchmark')}  ○ GNSS  1 2 {_('Crew').lower()}  ✓ {_('Done').lower()}"
        return [*char_map(points, lines, width, height - 1), styled(legend)]


def _look(survey: Survey) -> _Seen:
    analysis = analysis_of(survey)
    result = PlanResult(Plan(analysis.leveling))
    try:
        result.as_json()  # Every step is taken here, away from the keys.
        _findings = result.findings
    except FieldkitError as error:
        return _Seen(None, error, leaving(analysis))
    return _Seen(result, None, leaving(analysis))
