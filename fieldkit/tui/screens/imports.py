"""Import a file after seeing what was understood; withdraw an earlier import."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from textual.app import ComposeResult

from fieldkit.campaign.describe import signed
from fieldkit.campaign.imports import Incoming
from fieldkit.campaign.library import Version
from fieldkit.core.copies import Overlap
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Table
from fieldkit.formats.options import ReadOptions, name_list
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.widgets.dialogs import Choice, Notice
from fieldkit.tui.widgets.form import Field, Form, complete_path, number_between, parse_path
from fieldkit.tui.widgets.lists import Picker
from fieldkit.workflows import imports
from fieldkit.workflows.outcome import Outcome


class ImportsScreen(BaseScreen):
    HEADING = N_("Import files")
    HELP = N_(
        "Tables (CSV, text, XLSX, XLS, ODS), digital levels (GSI, M5), GNU Gama, KML, GeoJSON, "
        "NMEA, RTKLIB solutions, gravimeter files and height models.\n"
        "You see what was understood before anything is stored. A file goes in whole or not at "
        "all, and counts once however often it is imported. A corrected file is recognised, and "
        "can replace the earlier one. Read again (5) corrects an antenna height or a coordinate "
        "system.\n"
        "Where a message names a flag such as --crs, use key 2 and the field of that name."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._imports: list[Version] = []
        self._path = ""

    def body(self) -> ComposeResult:
        yield self._picker

    def reload(self) -> None:
        snapshot = self.campaign.snapshot()
        self._imports = snapshot.library.standing[::-1]
        rows = [
            (one.listing.file, str(len(one.listing.records)), *signed(snapshot, one.record))
            for one in self._imports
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
        if self._imports:
            version = self._imports[self._picker.row]
            actions += [
                Action("3", _("Withdraw"), lambda: self._withdraw(version)),
                Action("4", _("Replace"), lambda: self._ask([], version)),
                Action("5", _("Read again"), lambda: self._ask_again(version)),
            ]
        return actions

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def _ask(self, options: list[Field], old: Version | None = None) -> None:
        def read(values: dict[str, Any]) -> None:
            path = values.pop("path")
            self._path = str(path)
            stated = _stated(values).over(old.listing.options if old else ())
            self._look(lambda: imports.read_for_import(path, stated), old)

        path = Field("path", _("File"), self._path, parse_path, complete=complete_path)
        heading = _("Replace {file}").format(file=old.listing.file) if old else _("Import a file")
        self.app.push_screen(Form(heading, [path, *options], read))

    def _ask_again(self, version: Version) -> None:
        def read(values: dict[str, Any]) -> None:
            snapshot = self.campaign.snapshot()
            self._look(lambda: imports.read_again(snapshot, version, _stated(values)), version)

        text = _("From the campaign's own copy. A field left empty stays as it was.")
        self.app.push_screen(Form(version.listing.file, _option_fields(), read, text))

    def _look(self, read: Callable[[], Incoming], old: Version | None) -> None:
        snapshot, replacing = self.campaign.snapshot(), [old.label] if old else []

        def look(_progress: object) -> tuple[Incoming, list[str], Outcome, list[Overlap]]:
            file = read()
            return file, replacing, *imports.preview(snapshot, file, replacing)

        self.say(_("Reading…"))
        self.work(look, lambda seen: self._confirm(*seen))

    def _confirm(
        self, file: Incoming, replacing: list[str], seen: Outcome, overlaps: list[Overlap]
    ) -> None:
        def store(*more: str) -> None:
            result = imports.add_files(self.campaign, [file], [*replacing, *more])
            self.report(replace(result, blocks=result.blocks[-1:]))

        def choose() -> None:
            options = [
                (
                    _("Replace {file}").format(file=old.name),
                    partial(store, f"{old.name}@{old.key[:6]}"),
                )
                for old in earlier
            ]
            options.append((_("Keep both, and settle it later"), partial(store)))
            self.app.push_screen(Choice(name, options, overlaps[0].finding.message))

        name = file.contents.path.name
        earlier = list(dict.fromkeys(o.earlier for o in overlaps if not o.earlier.typed))
        self.say("")
        confirm = (_("Import"), choose if earlier else store)
        self.app.push_screen(Notice(name, seen.view(), seen.findings, confirm))

    def _withdraw(self, version: Version) -> None:
        def store(values: dict[str, Any]) -> None:
            self.report(imports.withdraw(self.campaign, version.label, values["reason"]))

        heading = _("Withdraw the import of {file}").format(file=version.listing.file)
        text = _("Its records stay in the history, and importing it again brings them back.")
        self.app.push_screen(Form(heading, [Field("reason", _("Reason"))], store, text))


def _stated(values: dict[str, Any]) -> ReadOptions:
    return ReadOptions(**{key: value for key, value in values.items() if value not in (None, "")})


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
