"""The whole network: its map, findings, loops and heights, and the exclusion of sections."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.content import Content

from fieldkit.core.i18n import N_, _, ngettext
from fieldkit.core.items import Exclusion, Section
from fieldkit.core.results import Block, Table, listed
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed, natural_order
from fieldkit.network.items import Hold
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.screens.network_map import STATES, NetworkMap
from fieldkit.tui.themes import BAD, GOOD, INVERSE, WARN
from fieldkit.tui.widgets.dialogs import Choice
from fieldkit.tui.widgets.form import Field, Form
from fieldkit.tui.widgets.lists import Pager, Picker
from fieldkit.tui.widgets.painted import Painted, styled
from fieldkit.workflows import edits
from fieldkit.workflows.network.holding import hold_only
from fieldkit.workflows.sources import leveling_of

if TYPE_CHECKING:
    from fieldkit.workflows.network.overview import NetworkOverview

_PAGES = {
    "map": N_("Map"),
    "findings": N_("Findings"),
    "loops": N_("Loops"),
    "heights": N_("Heights"),
    "sections": N_("Sections"),
    "relevel": N_("What to do"),
}
_POLL_SECONDS = 0.5


class NetworkScreen(BaseScreen):
    HEADING = N_("Network")
    HELP = N_(
        "The campaign's sections are adjusted on its control, and again whenever they change. The "
        "digits choose what to see.\n\n"
        "On the map ✗ is a suspect section, ! one in a loop or a pair of runs that fails, and ? "
        "one that nothing checks. + and - zoom, and the arrows move. Without positions the map is "
        "a diagram.\n\n"
        "A suspect still counts in the heights until you correct or exclude it. In the list of "
        "sections, the doubtful ones come first, and Enter excludes or restores one. Its readings "
        "are kept, and the reason is recorded.\n\n"
        "7 chooses which benchmarks to hold. The others give no height and stay as checks. The "
        "choice is stored in the campaign, and the report states it."
    )

    def __init__(self) -> None:
        super().__init__()
        self._overview: NetworkOverview | None = None
        self._listed: list[Section] = []
        self._page = "map"
        self._map, self._pager, self._picker = NetworkMap(), Pager(), Picker()

    def body(self) -> ComposeResult:
        yield Painted(self._paint_status, classes="wrap")
        yield from (self._map, self._pager, self._picker)

    def on_mount(self) -> None:
        self.set_interval(_POLL_SECONDS, self._catch_up)

    def _catch_up(self) -> None:
        """A sync or an import may finish while this screen is in front."""
        if self.is_active and not self.busy:
            self.bring_up_to_date()

    def reload(self) -> None:
        survey = self.campaign.survey()
        self.work(lambda progress: _overview(survey), self._loaded_overview)
        self._fill(rewind=False)

    def actions(self) -> Sequence[Action]:
        actions = [
            Action(str(digit), _(label), partial(self._turn_to, page))
            for digit, (page, label) in enumerate(_PAGES.items(), 1)
        ]
        if self._benchmarks():
            actions.append(Action("7", _("Hold"), self._ask_holds))
        if self._page == "sections" and self._listed:
            section = self._listed[self._picker.row]
            if self._exclusions(section):
                actions.append(Action("enter", _("Restore"), partial(self._ask_restore, section)))
            else:
                actions.append(Action("enter", _("Exclude"), partial(self._ask_reason, section)))
        if self._page == "findings" and self._overview and self._overview.findings:
            actions.append(Action("enter", _("Mend or accept"), partial(self.host.go, "findings")))
        return actions

    def take_key(self, key: Key) -> bool:
        return self._in_front().take_key(key)

    def take_name(self, name: str) -> None:
        known = leveling_of(self.campaign.survey()).known.get(name)
        sigma = f" ± {fixed(known.sigma_m * 1000, 1)} mm" if known and known.sigma_m else ""
        self.say(
            f"{name}: {fixed(known.height_m, 4)} m{sigma}" if known else f"{name}: {_('No height')}"
        )

    def _in_front(self) -> NetworkMap | Pager | Picker:
        if self._listed and self._page in ("map", "sections"):
            return self._map if self._page == "map" else self._picker
        return self._pager

    def _turn_to(self, page: str) -> None:
        self._page = page
        self._fill(rewind=True)

    def _loaded_overview(self, overview: "NetworkOverview") -> None:
        chosen = self._listed[self._picker.row].id if self._listed else None
        rank = {state: at for at, state in enumerate(reversed(STATES))}
        self._overview = overview
        self._listed = sorted(overview.sections, key=lambda s: rank[overview.states[s.id]])
        self._picker.row = next((at for at, s in enumerate(self._listed) if s.id == chosen), 0)
        styles = [STATES[overview.states[section.id]][2] for section in self._listed]
        self._picker.show(_sections_table(overview, self._listed), styles)
        self._map.show(overview)
        self._fill(rewind=False)

    def _fill(self, *, rewind: bool) -> None:
        for widget in (self._map, self._pager, self._picker):
            widget.display = widget is self._in_front()
        if (overview := self._overview) is not None:
            findings = overview.findings if self._page == "findings" else ()
            self._pager.show(_blocks(overview, self._page), findings, rewind=rewind)

    def _paint_status(self, width: int, height: int) -> list[Content]:
        parts = [styled(f" {_(_PAGES[self._page])} ", INVERSE)]
        if self.busy or self._overview is None:
            parts.append(styled(_("Adjusting…"), WARN))
        elif self._overview.problem:
            parts.append(styled(f"✗ {self._overview.problem}", BAD))
        else:
            parts += _status(self._overview)
        return [Content("  ").join(parts)]

    def _exclusions(self, section: Section) -> Sequence[Exclusion]:
        """Two crews may each have excluded it."""
        stated = [
            one for one in self.campaign.snapshot().of(Exclusion) if one.section == section.id
        ]
        followed = self._overview.exclusions.get(section.id, ()) if self._overview else ()
        return stated or [one for one in followed if one in self.campaign.snapshot().of(Exclusion)]

    def _label(self, section: Section) -> str:
        return str(self._overview.labels.of(section)) if self._overview else section.id

    def _ask_reason(self, section: Section) -> None:
        name = self._label(section)

        def exclude(reason: str) -> None:
            edits.enter(self.campaign, Exclusion(section.id, reason))
            self.say(_("{id} is excluded.").format(id=name))
            self.bring_up_to_date()

        full = self._overview.labels.with_marks(section) if self._overview else name
        heading = _("Exclude {section}").format(section=full)
        self.app.push_screen(Form.single(heading, Field(_("Reason")), exclude))

    def _ask_restore(self, section: Section) -> None:
        name = self._label(section)

        def restore() -> None:
            edits.withdraw(self.campaign, self._exclusions(section))
            self.say(_("{id} is in use again.").format(id=name))
            self.bring_up_to_date()

        heading = _("{id} is excluded.").format(id=name)
        why = "\n".join(one.reason for one in self._exclusions(section))
        self.app.push_screen(Choice(heading, [(_("Restore"), restore)], why))

    def _benchmarks(self) -> list[str]:
        """Those in the network, if there is a choice to make among them."""
        if not (self._overview and (result := self._overview.result)):
            return []
        names = sorted((b.name for b in result.prepared.tested.benchmarks), key=natural_order)
        return names if len(names) > 1 or result.checks else []

    def _ask_holds(self) -> None:
        names = self._benchmarks()
        checks = {one.name for one in self.campaign.snapshot().of(Hold) if not one.held}
        held = [name for name in names if name not in checks]

        def hold(chosen: Sequence[str]) -> None:
            hold_only(self.campaign, chosen, among=names)
            self.say(_("Held: {names}.").format(names=listed(chosen)))
            self.bring_up_to_date()

        choices = [(_("Hold only {name}").format(name=name), [name]) for name in names]
        if len(names) > 2:
            choices = [
                (_("Keep {name} as a check").format(name=name), [n for n in held if n != name])
                if name in held
                else (_("Hold {name} too").format(name=name), [*held, name])
                for name in names
            ] + choices
        choices.append((_("Hold all"), names))
        options = [(label, partial(hold, chosen)) for label, chosen in choices if chosen]
        text = _("Held: {names}.").format(names=listed(held) or "–")
        self.app.push_screen(Choice(_("Which benchmarks give the heights?"), options, text))


def _overview(survey: Survey) -> "NetworkOverview":
    from fieldkit.workflows.analysis import analysis_of
    from fieldkit.workflows.network.overview import network_overview

    return network_overview(analysis_of(survey))


def _status(overview: "NetworkOverview") -> list[Content]:
    if (result := overview.result) is None:
        return []
    parts = []
    if result.loops and (closed := [loop for loop in result.loops.loops if loop.closed]):
        failed = sum(not loop.ok for loop in closed)
        text = _("Loops that fail: {failed} of {count}").format(failed=failed, count=len(closed))
        parts.append(
            styled(f"✗ {text}", BAD) if failed else styled(f"✓ {_('All loops pass')}", GOOD)
        )
    if count := len(overview.findings):
        text = ngettext("{count} finding", "{count} findings", count).format(count=count)
        parts.append(styled(f"! {text}", WARN))
    if (per_km := result.mm_per_root_km(result.adjustment.test)) is not None:
        parts.append(styled(f"{fixed(per_km, 1)} mm/√km"))
    return parts


def _blocks(overview: "NetworkOverview", page: str) -> list[Block]:
    if not overview.sections:
        return [_("There are no sections yet. Level a line in the book, import a file, or sync.")]
    if (result := overview.result) is None:
        return []
    if page == "loops":
        return result.loops.loop_blocks() if result.loops else result.summary_blocks()
    if page == "heights":
        blocks = result.height_blocks() or [_("No mark has a height: no benchmark is reached.")]
        if checks := [name for name, _published, _adjusted in result.checks]:
            blocks.insert(
                0, _("Kept as a check, and not held: {names}.").format(names=listed(checks))
            )
        if "suspect" in overview.states.values():
            blocks.insert(0, _("! These heights include suspect sections. See the findings."))
        return blocks
    if page == "relevel":
        return result.releveling_blocks() or [_("Nothing needs leveling again.")]
    return result.summary_blocks() if page == "findings" else []


def _sections_table(overview: "NetworkOverview", sections: Sequence[Section]) -> Table:
    taus = {row.id: row.tau for row in overview.result.sections} if overview.result else {}
    rows = []
    for section in sections:
        symbol, word, _style = STATES[overview.states[section.id]]
        figures = fixed(section.value, 4, sign=True), fixed(taus.get(section.id), 2)
        name = str(overview.labels.of(section))
        rows.append((name, section.start, section.end, *figures, f"{symbol} {_(word)}"))
    headers = _("Section"), _("From"), _("To"), _("Difference"), "Tau", ""
    return Table("", headers, rows, "lllrrl")
