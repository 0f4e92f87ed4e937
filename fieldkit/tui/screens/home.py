"""The first screen when no campaign was named: pick one, or create one."""

from collections.abc import Sequence
from pathlib import Path

from textual.app import ComposeResult

from fieldkit.campaign.campaign import SUFFIX, Campaign
from fieldkit.campaign.database import Damaged
from fieldkit.campaign.laptop import remember, this_laptop
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Table
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.widgets.dialogs import Notice
from fieldkit.tui.widgets.form import Field, Form, Values, complete_path, parse_path
from fieldkit.tui.widgets.lists import Picker


class HomeScreen(BaseScreen):
    HEADING = N_("Campaigns")
    HELP = N_(
        "A campaign is one file that holds all of a job's readings. Create it on one laptop and "
        "give the other crews a copy; they bring their work back with Sync.\n"
        "The list shows the last campaign used and those in the current folder."
    )

    def __init__(self, damaged: Path | None = None) -> None:
        super().__init__()
        self._damaged = damaged
        self._picker = Picker()
        self._paths: list[Path] = []

    def body(self) -> ComposeResult:
        yield self._picker

    def on_mount(self) -> None:
        if self._damaged:
            self._offer_rescue(self._damaged)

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
            actions.insert(0, Action("enter", _("Open"), lambda: self._open(path)))
        return actions

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def _new(self) -> None:
        def create(values: Values) -> None:
            path = values[file]
            path = path if path.suffix == SUFFIX else Path(f"{path}{SUFFIX}")
            remember(crew=values[crew], instrument=values[instrument] or "")
            self._enter(Campaign.create(path), "marks")

        crew, instrument = _crew_fields()
        fields = [file := Field(_("Campaign"), parse=parse_path), crew, instrument]
        self.app.push_screen(Form(_("New campaign"), fields, create))

    def _ask(self) -> None:
        field = Field(_("File"), parse=parse_path, complete=complete_path)
        form = Form.single(_("Open a file"), field, self._open)
        self.app.push_screen(form)

    def _open(self, path: Path) -> None:
        try:
            self._enter(Campaign.open(path))
        except Damaged:
            self._offer_rescue(path)

    def _offer_rescue(self, damaged: Path) -> None:
        def save(values: Values) -> None:
            from fieldkit.workflows.rescue import rescue

            other = values[copy]
            result = rescue(damaged, values[path], [other] if other else [])
            confirm = (_("Open"), lambda: self._open(values[path]))
            self.app.push_screen(Notice(_("Rescued"), result.view(), result.findings, confirm))

        offered = damaged.with_name(f"{damaged.stem}-{_('rescued')}{SUFFIX}")
        fields = [
            path := Field(_("New file"), str(offered), parse_path, complete=complete_path),
            copy := Field(
                _("A stick or copy"), "", parse_path, optional=True, complete=complete_path
            ),
        ]
        text = _(
            "All that is intact goes to a new file, and the gaps are filled from this laptop's "
            "backups and any copies. The damaged file is not changed."
        )
        heading = f"{damaged.name}: {_('The campaign file is damaged')}"
        self.app.push_screen(Form(heading, fields, save, text))

    def _enter(self, campaign: Campaign, screen: str = "book") -> None:
        path = str(campaign.path.resolve())
        is_first_time = this_laptop().last_campaign != path
        remember(last_campaign=path)
        self.host.enter(campaign, screen, asks_crew=is_first_time)


def crew_form() -> Form:
    def store(values: Values) -> None:
        remember(crew=values[crew], instrument=values[instrument] or "")

    text = _("This campaign was made on another laptop. Your crew's name goes on all you enter.")
    crew, instrument = _crew_fields()
    return Form(_("Which crew is this?"), [crew, instrument], store, text)


def _crew_fields() -> tuple[Field[str], Field[str | None]]:
    laptop = this_laptop()
    return (
        Field(_("Crew (this laptop)"), laptop.author),
        Field(_("Instrument (this laptop)"), laptop.instrument, optional=True),
    )
