"""The first screen when no campaign was named: pick one, or create one."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from textual.app import ComposeResult

from fieldkit.campaign.campaign import SUFFIX, Campaign
from fieldkit.campaign.laptop import remember, this_laptop
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Table
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.widgets.form import Field, Form, complete_path, parse_path
from fieldkit.tui.widgets.lists import Picker


class HomeScreen(BaseScreen):
    HEADING = N_("Campaigns")
    HELP = N_(
        "A campaign is one file that holds all of a job's readings. Create it on one laptop and "
        "give the other crews a copy; they bring their work back with Sync.\n"
        "The list shows the last campaign used and those in the current folder."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._paths: list[Path] = []

    def body(self) -> ComposeResult:
        yield self._picker

    def reload(self) -> None:
        paths = [Path(this_laptop().last_campaign), *sorted(Path.cwd().glob(f"*{SUFFIX}"))]
        self._paths = [path for path in dict.fromkeys(paths) if path.is_file()]
        rows = [(path.stem, str(path.parent)) for path in self._paths]
        title = "" if rows else _("There is no campaign in this folder. Press 1 to create one.")
        self._picker.show(Table(title, (_("Campaign"), _("Folder")), rows, "ll"))

    def actions(self) -> Sequence[Action]:
        actions = [
            Action("1", _("New campaign"), self._new),
            Action("2", _("Open a file"), self._ask),
        ]
        if self._paths:
            path = self._paths[self._picker.row]
            actions.insert(0, Action("enter", _("Open"), lambda: self._enter(Campaign.open(path))))
        return actions

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def _new(self) -> None:
        def create(values: dict[str, Any]) -> None:
            path = values["path"]
            path = path if path.suffix == SUFFIX else Path(f"{path}{SUFFIX}")
            remember(crew=values["crew"], instrument=values["instrument"] or "")
            self._enter(Campaign.create(path), "marks")

        laptop = this_laptop()
        fields = [
            Field("path", _("Campaign"), parse=parse_path),
            Field("crew", _("Crew (this laptop)"), laptop.author),
            Field("instrument", _("Instrument (this laptop)"), laptop.instrument, optional=True),
        ]
        self.app.push_screen(Form(_("New campaign"), fields, create))

    def _ask(self) -> None:
        field = Field("path", _("File"), parse=parse_path, complete=complete_path)
        form = Form(_("Open a file"), [field], lambda v: self._enter(Campaign.open(v["path"])))
        self.app.push_screen(form)

    def _enter(self, campaign: Campaign, screen: str = "book") -> None:
        remember(last_campaign=str(campaign.path.resolve()))
        self.host.campaign = campaign
        self.host.go(screen)
