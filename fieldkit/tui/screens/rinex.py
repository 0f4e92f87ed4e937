"""The RINEX screen: process a rover's file in the background, and store its stops."""

from collections.abc import Sequence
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
        self.app.push_screen(Form(_(self.HEADING), _fields(self._job), self._process))

    def _process(self, typed: dict[str, Any]) -> None:
        typed |= {key: typed[key] or () for key in ("navigation", "base")}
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

    def _ask_names(self, positions: Sequence[Position], first: int = 0) -> None:
        """A page of stops at a time. A stop is stored once, whatever it was then called."""
        page = positions[first : first + _STOPS_A_PAGE]

        def store(typed: dict[str, Any]) -> None:
            held = {_stop(one) for one in self.campaign.survey().of(Position)}
            new = [
                replace(one, name=name, automatic=one.automatic and name == one.name)
                for one, name in zip(page, typed.values(), strict=True)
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
            Field(str(at), f"{at}. {one.time[11:19]} UTC", one.name, optional=True, complete=names)
            for at, one in enumerate(page, first + 1)
        ]
        text = _("Name the mark of each stop. One left empty is not stored.")
        self.app.push_screen(Form(_("Store the stops"), fields, store, text))


def _stop(position: Position) -> tuple[object, ...]:
    return position.time, position.latitude, position.longitude, position.ellipsoidal_height_m


def _fields(last: RinexJob | None) -> list[Field]:
    """Filled in from the last job, since the next rover usually has the same base."""
    job = last or RinexJob(())

    def files(key: str, label: str, paths: Sequence[Path]) -> Field:
        text = "; ".join(map(str, paths))
        return Field(key, label, text, _paths, optional=key != "rover", complete=_complete_last)

    def antenna(key: str, label: str, metres: float | None) -> Field:
        return Field(key, label, as_typed(metres), number_between(0, 10), optional=True)

    antex = str(job.antex or "")
    base = "; ".join(map(fixed, job.base_position or (), (10, 10, 4)))
    return [
        files("rover", _("Rover files"), job.rover),
        files("navigation", _("Navigation or SP3 files"), job.navigation),
        antenna("antenna_m", _("Antenna height (m)"), job.antenna_m),
        files("base", _("Base files"), job.base),
        Field("base_position", _("Base lat; lon; h or X; Y; Z"), base, parse_any_position, True),
        antenna("base_antenna_m", _("Base antenna height (m)"), job.base_antenna_m),
        Field("antex", _("ANTEX file"), antex, parse_path, optional=True, complete=complete_path),
        Field("antenna_type", _("Antenna type"), job.antenna_type or "", optional=True),
        Field("base_antenna_type", _("Base antenna type"), job.base_antenna_type or "", str, True),
    ]


def _paths(text: str) -> list[Path]:
    paths = [parse_path(part.strip()) for part in text.split(";") if part.strip()]
    return paths or [parse_path(text)]


def _complete_last(text: str) -> list[str]:
    last = text.rpartition(";")[2].lstrip()
    return [text.removesuffix(last) + path for path in complete_path(last)]
