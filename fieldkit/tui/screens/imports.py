"""Import a file after seeing what was understood; withdraw an earlier import."""

from collections.abc import Sequence
from typing import Any

from textual.app import ComposeResult

from fieldkit.campaign.describe import signed
from fieldkit.campaign.imports import standing_imports, withdraw_import
from fieldkit.campaign.items import Import
from fieldkit.campaign.snapshot import Entry
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Table
from fieldkit.core.survey import Contents
from fieldkit.formats.options import ReadOptions, name_list
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.themes import GOOD, WARN
from fieldkit.tui.widgets.dialogs import Notice
from fieldkit.tui.widgets.form import Field, Form, complete_path, number_between, parse_path
from fieldkit.tui.widgets.lists import Picker
from fieldkit.workflows.imports import Preview, add_files, preview, read_for_import


class ImportsScreen(BaseScreen):
    HEADING = N_("Import files")
    HELP = N_(
        "Tables (CSV, text, XLSX, XLS, ODS), digital levels (GSI, M5), GNU Gama, KML, GeoJSON, "
        "NMEA, RTKLIB solutions, gravimeter files and height models.\n"
        "You see what was understood before anything is stored. A file goes in whole or not at "
        "all, and counts once however often it is imported.\n"
        "Where a message names a flag such as --crs, use key 2 and the field of that name."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._imports: list[tuple[Entry[Import], Import]] = []
        self._path = ""

    def body(self) -> ComposeResult:
        yield self._picker

    def reload(self) -> None:
        snapshot = self.campaign.snapshot()
        self._imports = standing_imports(snapshot)[::-1]
        rows = [
            (listing.file, str(len(listing.records)), *signed(snapshot, entry.heads[0]))
            for entry, listing in self._imports
        ]
        title = "" if rows else _("Nothing has been imported yet.")
        self._picker.show(
            Table(title, (_("File"), _("Records"), _("Who"), _("When")), rows, "lrll")
        )

    def actions(self) -> Sequence[Action]:
        actions = [
            Action("1", _("Import a file"), lambda: self._ask([])),
            Action("2", _("Import with options"), lambda: self._ask(_option_fields())),
        ]
        return actions + [Action("3", _("Withdraw"), self._withdraw)] * bool(self._imports)

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def _ask(self, options: list[Field]) -> None:
        path = Field("path", _("File"), self._path, parse_path, complete=complete_path)
        self.app.push_screen(Form(_("Import a file"), [path, *options], self._read))

    def _read(self, values: dict[str, Any]) -> None:
        path = values.pop("path")
        self._path = str(path)
        options = ReadOptions(**{key: v for key, v in values.items() if v not in (None, "")})
        snapshot = self.campaign.snapshot()

        def look(_progress: object) -> tuple[Contents, Preview]:
            contents = read_for_import(path, options)
            return contents, preview(snapshot, contents)

        self.say(_("Reading…"))
        self.work(look, lambda read: self._confirm(*read))

    def _confirm(self, contents: Contents, seen: Preview) -> None:
        def store() -> None:
            result = add_files(self.campaign, [contents])
            self.say(result.headline(), WARN if result.findings else GOOD)

        self.say("")
        confirm = (_("Import"), store)
        self.app.push_screen(Notice(contents.path.name, seen.view(), seen.findings, confirm))

    def _withdraw(self) -> None:
        listing = self._imports[self._picker.row][1]
        self.app.push_screen(
            Form(
                _("Withdraw the import of {file}").format(file=listing.file),
                [Field("reason", _("Reason"))],
                lambda values: withdraw_import(self.campaign, listing, values["reason"]),
                _("Its records stay in the history, and importing it again brings them back."),
            )
        )


def _option_fields() -> list[Field]:
    decimals = {"": _("as the file shows"), "point": "1.5", "comma": "1,5"}
    return [
        Field("crs", _("Coordinate system (--crs)"), optional=True),
        Field("columns", _("Column names (--columns)"), parse=name_list, optional=True),
        Field("decimal", _("Decimal mark (--decimal)"), choices=decimals),
        Field("encoding", _("Encoding (--encoding)"), optional=True),
        Field("sheet", _("Sheet (--sheet)"), optional=True),
        Field("antenna_m", _("Antenna height (--antenna)"), "", number_between(0, 10), True),
        Field("separation_m", _("Separation (--separation)"), "", number_between(-120, 120), True),
        Field("marks", _("Numbers that are marks (--mark)"), parse=name_list, optional=True),
        Field("turning_points", _("Turning points (--turning-point)"), "", name_list, True),
    ]
