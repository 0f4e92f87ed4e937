"""Import a file after seeing what was understood; withdraw an earlier import."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from textual.app import ComposeResult

from fieldkit.campaign.describe import signed
from fieldkit.campaign.library import Version
from fieldkit.campaign.names import names_in_use
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Table
from fieldkit.formats.options import ReadOptions
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.screens.import_preview import PreviewDialog, options_form
from fieldkit.tui.widgets.dialogs import Choice
from fieldkit.tui.widgets.file_chooser import FileChooser
from fieldkit.tui.widgets.form import Field, Form, complete_name
from fieldkit.tui.widgets.lists import Picker
from fieldkit.workflows import imports, previews
from fieldkit.workflows.previews import Preview, Request


class ImportsScreen(BaseScreen):
    HEADING = N_("Import files")
    HELP = N_(
        "Tables (CSV, text, XLSX, XLS, ODS), digital levels (GSI, M5), GNU Gama, KML, GeoJSON, "
        "NMEA, RTKLIB solutions, gravimeter files and height models.\n"
        "You see what was understood before anything is stored. A file goes in whole or not at "
        "all, and counts once however often it is imported. A corrected file is recognised, and "
        "can replace the earlier one. Read again (5) corrects an antenna height or a coordinate "
        "system.\n"
        "In the preview, 1 changes what a column is or its unit, 2 the coordinate system, and 3 "
        "says which mark a running number is. Columns and system are remembered for the next file "
        "with that header. Where a message names another flag, use 4 and the field of that name."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._imports: list[Version] = []
        self._path: Path | None = None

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
            Action("1", _("Import a file"), self._choose_file),
            Action("2", _("Import with options"), lambda: self._choose_file(with_options=True)),
        ]
        if self._imports:
            version = self._imports[self._picker.row]
            actions += [
                Action("3", _("Withdraw"), lambda: self._withdraw(version)),
                Action("4", _("Replace"), lambda: self._choose_file(version)),
                Action("5", _("Read again"), lambda: self._ask_again(version)),
            ]
        return actions

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def _choose_file(self, old: Version | None = None, *, with_options: bool = False) -> None:
        def chosen(path: Path) -> None:
            def read(stated: ReadOptions) -> None:
                options = stated.over(old.listing.options if old else ())
                self._look(Request(path, options, (old.label,) if old else (), recalls=not old))

            self._path = path
            if with_options:
                self.app.push_screen(options_form(path.name, ReadOptions(), read))
            else:
                read(ReadOptions())

        heading = _("Replace {file}").format(file=old.listing.file) if old else _("Import a file")
        self.app.push_screen(FileChooser(heading, self._path or self.campaign.path, chosen))

    def _ask_again(self, version: Version) -> None:
        def read(stated: ReadOptions) -> None:
            options = stated.over(version.listing.options)
            self._look(Request(version, options, (version.label,)))

        text = _("From the campaign's own copy. A field left empty stays as it was.")
        self.app.push_screen(options_form(version.listing.file, ReadOptions(), read, text))

    def _look(self, request: Request) -> None:
        snapshot = self.campaign.snapshot()
        self.say(_("Reading…"))
        self.work(lambda _progress: previews.look(snapshot, request), self._show)

    def _show(self, preview: Preview) -> None:
        def store(*more: str) -> None:
            result = previews.store(self.campaign, preview, *more)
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
            text = preview.overlaps[0].finding.message
            self.app.push_screen(Choice(preview.seen.path.name, options, text))

        earlier = list(dict.fromkeys(o.earlier for o in preview.overlaps if not o.earlier.typed))
        self.say("")
        dialog = PreviewDialog(
            preview,
            confirm=choose if earlier else store,
            read_again=lambda options: self._look(preview.request.changed(options)),
            marks=lambda text: complete_name(names_in_use(self.campaign.snapshot()))(text),
        )
        self.app.push_screen(dialog)

    def _withdraw(self, version: Version) -> None:
        def store(reason: str) -> None:
            self.report(imports.withdraw(self.campaign, version.label, reason))

        heading = _("Withdraw the import of {file}").format(file=version.listing.file)
        text = _("Its records stay in the history, and importing it again brings them back.")
        self.app.push_screen(Form.single(heading, Field(_("Reason")), store, text))
