"""The RINEX screen: process a rover's file in the background, and store its stops."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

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
    Values,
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

_STOPS_A_PAGE = 10


class RinexScreen(BaseScreen):
    HEADING = N_("RINEX processing")
    HELP = N_(
        "With a rover, a base and orbits, this gives each stop's position to centimetres, and its "
        "official height through the campaign's model. Without a base it gives a position good to "
        "metres; without orbits, a summary.\n\n"
        "Files may be RINEX, raw UBX, SP3 or a station's zip. Separate several with semicolons. "
        "Give the base's published coordinates, as latitude; longitude; ellipsoidal height, or "
        "as X; Y; Z. Antenna heights left empty come from the files. Stops are named from the "
        "file's events, or from this campaign's occupations at the same time."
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
            positions = [point.position for point in self.result.heights.points]
            actions.append(
                Action("2", _("Store the position"), lambda: self._ask_name(positions[0]))
                if len(positions) == 1
                else Action("2", _("Store the stops"), lambda: self._ask_names(positions))
            )
        return actions

    def take_key(self, key: Key) -> bool:
        return self._pager.take_key(key)

    def _ask_files(self) -> None:
        self.app.push_screen(_job_form(_(self.HEADING), self._job, self._process))

    def _process(self, job: RinexJob) -> None:
        self._job = job
        analysis = analysis_of(self.campaign.survey())
        self._show(None)
        self.work(lambda progress: rinex(job, analysis, progress), self._show)

    def _show(self, result: RinexResult | None) -> None:
        self.result = result
        self.reload()

    def _ask_name(self, position: Position) -> None:
        def store(name: str) -> None:
            named = replace(position, name=name, automatic=False)
            edits.enter_once(self.campaign, named)
            self.say(_("{name} is stored.").format(name=named.name), GOOD)

        names = complete_name(self.campaign.survey().marks())
        field = Field(_("Mark"), position.name, complete=names)
        self.app.push_screen(Form.single(_("Store the position"), field, store))

    def _ask_names(self, positions: Sequence[Position], first: int = 0) -> None:
        """A page of stops at a time. A stop is stored once, whatever it was then called."""
        page = positions[first : first + _STOPS_A_PAGE]

        def store(typed: Values) -> None:
            held = {_stop(one) for one in self.campaign.survey().of(Position)}
            new = [
                replace(one, name=name, automatic=one.automatic and name == one.name)
                for one, name in zip(page, (typed[field] for field in fields), strict=True)
                if name and _stop(one) not in held
            ]
            for position in new:
                edits.enter_once(self.campaign, position)
            told = _("Stored: {new}. Already stored: {old}.")
            self.say(told.format(new=len(new), old=sum(_stop(one) in held for one in page)), GOOD)
            if first + len(page) < len(positions):
                self._ask_names(positions, first + len(page))

        names = complete_name(self.campaign.survey().marks())
        fields = [
            Field(f"{at}. {one.time[11:19]} UTC", one.name, optional=True, complete=names)
            for at, one in enumerate(page, first + 1)
        ]
        text = _("Name the mark of each stop. One left empty is not stored.")
        self.app.push_screen(Form(_("Store the stops"), fields, store, text))


def _stop(position: Position) -> tuple[object, ...]:
    return position.time, position.latitude, position.longitude, position.ellipsoidal_height_m


def _job_form(heading: str, last: RinexJob | None, process: Callable[[RinexJob], object]) -> Form:
    """Filled in from the last job, since the next rover usually has the same base."""
    job = last or RinexJob(())

    def submit(typed: Values) -> None:
        navigation_files, base_files = typed[navigation], typed[base]
        stated = RinexJob(
            rover=typed[rover],
            navigation=navigation_files or (),
            base=base_files or (),
            base_position=typed[position],
            antenna_m=typed[height],
            base_antenna_m=typed[base_height],
            antex=typed[antex],
            antenna_type=typed[kind],
            base_antenna_type=typed[base_kind],
        )
        process(stated)

    def files(label: str, paths: Sequence[Path]) -> Field[list[Path] | None]:
        text = "; ".join(map(str, paths))
        return Field(label, text, _paths, optional=True, complete=_complete_last)

    def antenna(label: str, metres: float | None) -> Field[float | None]:
        return Field(label, as_typed(metres), number_between(0, 10), optional=True)

    rovers, file = "; ".join(map(str, job.rover)), str(job.antex or "")
    at = "; ".join(map(fixed, job.base_position or (), (10, 10, 4)))
    fields = [
        rover := Field(_("Rover files"), rovers, _paths, complete=_complete_last),
        navigation := files(_("Navigation or SP3 files"), job.navigation),
        height := antenna(_("Antenna height (m)"), job.antenna_m),
        base := files(_("Base files"), job.base),
        position := Field(_("Base lat; lon; h or X; Y; Z"), at, parse_any_position, optional=True),
        base_height := antenna(_("Base antenna height (m)"), job.base_antenna_m),
        antex := Field(_("ANTEX file"), file, parse_path, optional=True, complete=complete_path),
        kind := Field(_("Antenna type"), job.antenna_type or "", optional=True),
        base_kind := Field(_("Base antenna type"), job.base_antenna_type or "", optional=True),
    ]
    return Form(heading, fields, submit)


def _paths(text: str) -> list[Path]:
    paths = [parse_path(part.strip()) for part in text.split(";") if part.strip()]
    return paths or [parse_path(text)]


def _complete_last(text: str) -> list[str]:
    last = text.rpartition(";")[2].lstrip()
    return [text.removesuffix(last) + path for path in complete_path(last)]
