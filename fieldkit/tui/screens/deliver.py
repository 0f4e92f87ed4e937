"""What the surveyor hands in: the report, and the exports for other programs."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from textual.app import ComposeResult

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _, language
from fieldkit.core.items import GravityStation
from fieldkit.core.results import Progress, Result, Table
from fieldkit.gravity.kinds import HEIGHT_KINDS, LEVELED, GeopotentialOptions
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.themes import GOOD
from fieldkit.tui.widgets.dialogs import Choice, Notice
from fieldkit.tui.widgets.form import Field, Form, Values, complete_path, parse_path
from fieldkit.tui.widgets.lists import Picker


class Deliverable(NamedTuple):
    label: str
    endings: tuple[str, ...]
    """The first is offered."""
    what: Literal["marks", "lines", "book", "sights", "pnezd"] | None = None
    has_marks: bool = True
    """It gives heights and coordinates, so their kind and system can be chosen."""
    semicolons: bool = False


DELIVERABLES = (
    Deliverable(N_("Report, to read and print"), (".html", ".htm")),
    Deliverable(N_("Workbook: marks, sections and level book"), (".xlsx",)),
    Deliverable(N_("Marks and their heights"), (".csv", ".xlsx"), "marks"),
    Deliverable(N_("Sections"), (".csv", ".xlsx"), "lines", has_marks=False),
    Deliverable(N_("Level book"), (".csv", ".xlsx"), "book", has_marks=False),
    Deliverable(N_("Map for Google Earth or a GIS"), (".kml", ".geojson")),
    Deliverable(N_("Drawing for CAD"), (".dxf",)),
    Deliverable(
        N_("Model as a grid, for QGIS and receivers"),
        (".tif", ".gtx", ".ggf", ".gsf", ".byn"),
        has_marks=False,
    ),
    Deliverable(N_("Network for GNU Gama"), (".gkf", ".xml"), has_marks=False),
    Deliverable(N_("Every record, as text"), (".jsonl",), has_marks=False),
    Deliverable(N_("PNEZD points, for controllers and CAD"), (".csv",), "pnezd"),
    Deliverable(N_("Intermediate sights"), (".csv", ".xlsx"), "sights", has_marks=False),
)
_FILE_WORDS = {
    "marks": N_("marks"),
    "lines": N_("sections"),
    "book": N_("book"),
    "sights": N_("sights"),
    "pnezd": "pnezd",
}
_SEMICOLONS = ";.csv"


class DeliverScreen(BaseScreen):
    HEADING = N_("Report and export")
    HELP = N_(
        "Press a number, or choose with the arrows and Enter. Enter then accepts each offered "
        "value. Files go beside the campaign unless you name another folder, and are written in "
        "the language of the screen (F9).\n\n"
        "The report is one file that opens in any browser; print it from there, also to PDF. It "
        "uses the campaign's current model or, if there is none, fits one.\n\n"
        "For eastings and northings, give a system such as EPSG:32721. The report and the "
        "drawing otherwise use the local UTM zone."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._folder: Path | None = None
        self._crs = ""

    def body(self) -> ComposeResult:
        yield self._picker

    def actions(self) -> Sequence[Action]:
        return [Action("enter", _("Write"), self._ask)]

    def take_key(self, key: Key) -> bool:
        numbers = [str(number % 10) for number in range(1, 11)]
        if key.name not in numbers:
            return self._picker.take_key(key)
        self._picker.row = numbers.index(key.name)
        self._ask()
        return True

    def reload(self) -> None:
        rows = [
            (str(number % 10) if number <= 10 else "", _(item.label), " ".join(item.endings))
            for number, item in enumerate(DELIVERABLES, 1)
        ]
        self._picker.show(Table("", ("", _("What to write"), _("Format")), rows, "lll"))

    def _ask(self) -> None:
        if self.busy:
            raise FieldkitError(
                _("A file is still being written"), remedy=_("Wait until it is done.")
            )
        item = DELIVERABLES[self._picker.row]
        stem = self.campaign.path.stem + (f"-{_(_FILE_WORDS[item.what])}" if item.what else "")
        formats = {ending: ending for ending in item.endings if ending not in (".htm", ".xml")}
        if ".csv" in formats and item.what != "pnezd":
            spanish = {_SEMICOLONS: _(".csv with semicolons and decimal commas")}
            formats = {".csv": ".csv"} | spanish | formats
        offered = str(self._folder or self.campaign.path.resolve().parent)
        folder = Field(_("Folder"), offered, _parse_folder, complete=complete_path)
        file = Field(_("File name"), stem)
        ending = Field.among(_("Format"), formats)
        crs = Field(_("Coordinate system"), self._crs, optional=True)
        kinds = {LEVELED: _("As leveled")} | {n: _(kind.label) for n, kind in HEIGHT_KINDS.items()}
        heights = Field.among(_("Heights"), kinds)
        fields: list[Field[object]] = [folder, file]
        if len(formats) > 1:
            fields.append(ending)
        if item.has_marks:
            fields.append(crs)
            survey = self.campaign.survey()
            if survey.of(GravityStation) or survey.settings.height_kind != LEVELED:
                fields.append(heights)

        def submit(values: Values) -> None:
            name = values[file]
            if not name.lower().endswith(item.endings):
                name += (values.get(ending) or item.endings[0]).lstrip(";")
            asked = item._replace(semicolons=values.get(ending) == _SEMICOLONS)
            self._folder = values[folder]
            if item.has_marks:
                self._crs = values[crs] or ""
            self._confirm(asked, values[folder] / name, values.get(crs), values.get(heights))

        self.app.push_screen(Form(_(item.label), fields, submit))

    def _confirm(self, item: Deliverable, path: Path, crs: str | None, heights: str | None) -> None:
        write = partial(self._write, item, path, crs, heights)
        if path.exists():
            text = _("{file} already exists.").format(file=path)
            self.app.push_screen(Choice(_(item.label), [(_("Replace it"), write)], text))
        else:
            write()

    def _write(self, item: Deliverable, path: Path, crs: str | None, heights: str | None) -> None:
        survey, kind = self.campaign.survey(), HEIGHT_KINDS.get(heights or LEVELED)
        begun_in = language()

        def job(progress: Progress) -> Result:
            from fieldkit.workflows.analysis import analysis_of
            from fieldkit.workflows.deliverables.dossier import DossierOptions
            from fieldkit.workflows.deliverables.export import export
            from fieldkit.workflows.deliverables.report import report

            asked = GeopotentialOptions((kind,)) if kind else None
            options = DossierOptions(geopotential=asked, to_crs=crs, semicolons=item.semicolons)
            if item.endings[0] == ".html":
                return report(analysis_of(survey), path, options, progress)
            return export(analysis_of(survey), path, item.what, options, progress)

        def done(result: Result) -> None:
            if language() != begun_in:  # The file would be part in each language.
                self._write(item, path, crs, heights)
                return
            self.say("✓ " + _("Written: {file}").format(file=path), GOOD)
            if self.is_active:
                heading = "✓ " + _("Written: {file}").format(file=path.name)
                self.app.push_screen(
                    Notice(heading, result.view(), survey.standing(result.findings))
                )

        self.say(_("Writing {file}…").format(file=path.name))
        self.work(job, done)


def _parse_folder(text: str) -> Path:
    if not (folder := parse_path(text)).is_dir():
        raise FieldkitError(
            _("There is no such file or folder"),
            value=text,
            remedy=_("Check the name and the drive."),
        )
    return folder
