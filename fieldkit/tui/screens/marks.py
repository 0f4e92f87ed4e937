"""The campaign's marks, with their heights and descriptions."""

from collections.abc import Sequence

from textual.app import ComposeResult

from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Control
from fieldkit.core.results import Table
from fieldkit.core.text import fixed, natural_order
from fieldkit.leveling.provisional import Height
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.screens.mark_forms import control_form, describe_form, eccentric_form
from fieldkit.tui.screens.name_dialogs import rename_form, uses_dialog
from fieldkit.tui.screens.sheet_dialogs import sheet_dialog
from fieldkit.tui.widgets.form import Field, Form
from fieldkit.tui.widgets.lists import Picker
from fieldkit.workflows import edits
from fieldkit.workflows.leveling.mark_heights import Listed, MarkHeights, mark_heights
from fieldkit.workflows.leveling.page import doubt_legend, height_text
from fieldkit.workflows.leveling.surroundings import mark_names


class MarksScreen(BaseScreen):
    HEADING = N_("Marks and control")
    HELP = N_(
        "Benchmarks are the marks whose official height is known. Enter at least one, so that "
        "the leveling gives heights, and two to have them check each other.\n"
        "The arrows select a mark. A corrected or withdrawn height stays in the history.\n"
        "Rename (6) changes a name everywhere, on every laptop; a name that is in use merges the "
        "two marks. Split (7) gives one section or position to another mark, or undoes a renaming."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._names: list[str] = []
        self._heights = MarkHeights({}, [])
        self._control: dict[str, Control] = {}

    def body(self) -> ComposeResult:
        yield self._picker

    def reload(self) -> None:
        survey = self.campaign.survey()
        self._show(MarkHeights({}, self._heights.sights))
        self.work(lambda _progress: mark_heights(survey), self._show)

    def _show(self, heights: MarkHeights) -> None:
        """Benchmarks, the other marks, and last the intermediate sights."""
        survey, self._heights = self.campaign.survey(), heights
        marks = survey.marks()
        self._control = {c.name: c for c in survey.of(Control) if not c.geopotential}
        names = sorted(
            mark_names(survey), key=lambda name: (name not in self._control, natural_order(name))
        )
        points = [
            Listed(name, Height(stated.value), stated.sigma, _("benchmark"))
            if (stated := self._control.get(name)) and not stated.datum_only
            else heights.marks.get(name, Listed(name, Height(), None, ""))
            for name in names
        ]
        points += sorted(heights.sights, key=lambda sight: natural_order(sight.name))
        self._names = [point.name for point in points]
        rows = [
            (
                point.name,
                height_text(point.height, 4),
                fixed(point.sigma_m * 1000, 1) if point.sigma_m else "",
                point.source,
                "✓" if (mark := marks.get(point.name)) and mark.latitude is not None else "",
                mark.description if mark else "",
            )
            for point in points
        ]
        title = doubt_legend() if any(point.height.doubtful for point in points) else ""
        headers = (_("Mark"), "H (m) ", "± mm", _("Source"), _("Located"), _("Description"))
        self._picker.show(
            Table(title if rows else _("There are no marks yet."), headers, rows, "lrrlll")
        )

    def actions(self) -> Sequence[Action]:
        campaign, show = self.campaign, self.app.push_screen
        name = self._names[self._picker.row] if self._names else ""
        actions = [
            Action("1", _("New benchmark"), lambda: show(control_form(campaign))),
            Action("2", _("Describe"), lambda: show(describe_form(campaign, name))),
            Action("3", _("Eccentric tie"), lambda: show(eccentric_form(campaign, name))),
        ]
        if control := self._control.get(name):
            actions += [
                Action("4", _("Correct"), lambda: show(control_form(campaign, control))),
                Action("5", _("Withdraw"), lambda: self._withdraw(control)),
            ]
        if name:
            actions += [
                Action("6", _("Rename or merge"), lambda: show(rename_form(self, name))),
                Action("7", _("Split"), lambda: show(uses_dialog(self, name))),
                Action("8", _("Sheet and photos"), lambda: show(sheet_dialog(self, name))),
            ]
        return actions

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def _withdraw(self, control: Control) -> None:
        def store(reason: str) -> None:
            edits.withdraw(self.campaign, [control], reason)

        heading = _("Withdraw the height of {name}").format(name=control.name)
        self.app.push_screen(Form.single(heading, Field(_("Reason")), store))
