"""The RINEX screen: process a rover's file in the background, and store its position."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from textual.app import ComposeResult

from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Position
from fieldkit.core.text import fixed
from fieldkit.gnss.geometry import parse_any_position
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.themes import GOOD
from fieldkit.tui.widgets.form import (
    Field,
    Form,
    as_typed,
    complete_name,
    complete_path,
    number_between,
    parse_path,
)
from fieldkit.tui.widgets.lists import Pager
from fieldkit.workflows import edits
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.gnss.rinex import RinexJob, RinexResult, rinex


class RinexScreen(BaseScreen):
    HEADING = N_("RINEX processing")
    HELP = N_(
        "With a rover, a base and a navigation file, this gives a static solution good to "
        "centimetres, and its official height through the campaign's model. Without a base it "
        "gives a position good to metres; without a navigation file, a summary.\n\n"
        "Give the base's published coordinates, as latitude; longitude; ellipsoidal height, or "
        "as X; Y; Z. Antenna heights left empty come from the files' headers. Separate several "
        "navigation files with semicolons."
    )

    def __init__(self) -> None:
        super().__init__()
        self.result: RinexResult | None = None
        self._job: RinexJob | None = None
        self._pager = Pager()

    def body(self) -> ComposeResult:
        yield self._pager

    def reload(self) -> None:
        if self.result:
            self._pager.show_result(self.result)
        else:
            self._pager.show([_(self.HELP)])

    def actions(self) -> list[Action]:
        if self.busy:
            return [Action("0", _("Cancel"), self.cancel)]
        actions = [Action("1", _("Process files"), self._ask_files)]
        if self.result and self.result.heights:
            position = self.result.heights.points[0].position
            actions.append(Action("2", _("Store the position"), lambda: self._ask_name(position)))
        return actions

    def take_key(self, key: Key) -> bool:
        return self._pager.take_key(key)

    def _ask_files(self) -> None:
        self.app.push_screen(Form(_(self.HEADING), _fields(self._job), self._process))

    def _process(self, typed: dict[str, Any]) -> None:
        typed["navigation"] = typed["navigation"] or ()
        self._job = job = RinexJob(**typed)
        analysis = analysis_of(self.campaign.survey())
        self._show(None)
        self.work(lambda progress: rinex(job, analysis, progress), self._show)

    def _show(self, result: RinexResult | None) -> None:
        self.result = result
        self.reload()

    def _ask_name(self, position: Position) -> None:
        def store(typed: dict[str, Any]) -> None:
            named = replace(position, name=typed["name"], automatic=False)
            edits.enter_once(self.campaign, named)
            self.say(_("{name} is stored.").format(name=named.name), GOOD)

        names = complete_name(self.campaign.survey().marks())
        field = Field("name", _("Mark"), position.name, complete=names)
        self.app.push_screen(Form(_("Store the position"), [field], store))


def _fields(last: RinexJob | None) -> list[Field]:
    """Filled in from the last job, since the next rover usually has the same base."""
    job = last or RinexJob(Path())

    def file(key: str, label: str, path: Path | None) -> Field:
        return Field(key, label, str(path or ""), parse_path, key != "rover", None, complete_path)

    def antenna(key: str, label: str, metres: float | None) -> Field:
        return Field(key, label, as_typed(metres), number_between(0, 10), optional=True)

    orbits = "; ".join(map(str, job.navigation))
    base = "; ".join(map(fixed, job.base_position or (), (10, 10, 4)))
    return [
        file("rover", _("Rover file"), last.rover if last else None),
        Field("navigation", _("Navigation files"), orbits, _paths, True, None, complete_path),
        antenna("antenna_m", _("Antenna height (m)"), job.antenna_m),
        file("base", _("Base file"), job.base),
        Field("base_position", _("Base lat; lon; h or X; Y; Z"), base, parse_any_position, True),
        antenna("base_antenna_m", _("Base antenna height (m)"), job.base_antenna_m),
        file("antex", _("ANTEX file"), job.antex),
        Field("antenna_type", _("Antenna type"), job.antenna_type or "", optional=True),
        Field("base_antenna_type", _("Base antenna type"), job.base_antenna_type or "", str, True),
    ]


def _paths(text: str) -> list[Path]:
    return [parse_path(part.strip()) for part in text.split(";") if part.strip()]
