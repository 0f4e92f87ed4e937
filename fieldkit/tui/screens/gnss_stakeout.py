"""Stake-out on the GNSS screen: what to look for, and the way there in large type."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from textual.content import Content

from fieldkit.core.earth import Place
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.places import Spot
from fieldkit.core.text import fixed, parse_latitude, parse_longitude, parse_number
from fieldkit.gnss.stakeout import Target, way_to
from fieldkit.heights.checks import KnownMark
from fieldkit.heights.verdict import PointHeight
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.screens.gnss_forms import named
from fieldkit.tui.themes import GOOD, STRONG, WARN
from fieldkit.tui.widgets.big_text import big_text
from fieldkit.tui.widgets.dialogs import Choice, Notice, Options
from fieldkit.tui.widgets.form import (
    Field,
    Form,
    Values,
    complete_name,
    complete_path,
    number_between,
    parse_path,
)
from fieldkit.tui.widgets.painted import styled
from fieldkit.workflows.gnss import targets

_THERE_M = 0.03
"""Nearer than this, an arrow would only follow the receiver's noise."""


@dataclass
class Stakeout:
    targets: Sequence[Target]
    at: int = 0

    @property
    def target(self) -> Target:
        return self.targets[self.at]

    def step(self, by: int) -> None:
        self.at = (self.at + by) % len(self.targets)

    def lines(self, point: PointHeight | None, width: int, *, large: bool) -> list[Content]:
        target, lines = self.target, []
        heading = _("Stake-out: {name}").format(name=target.name)
        heading += f" ({self.at + 1}/{len(self.targets)})" * (len(self.targets) > 1)
        if point and target.place:
            way = way_to(point.position, target.place)
            places = 2 if way.distance_m < 100 else 0
            north = _("north {metres}") if way.north_m >= 0 else _("south {metres}")
            east = _("east {metres}") if way.east_m >= 0 else _("west {metres}")
            sure = point.position.grade == "fixed"
            arrow = "✓" if sure and way.distance_m <= _THERE_M else way.arrow
            text = f"{arrow} {fixed(way.distance_m, places)}"
            parts = (
                f"{text} m",
                _("azimuth {degrees}°").format(degrees=round(way.azimuth) % 360),
                north.format(metres=fixed(abs(way.north_m), places)),
                east.format(metres=fixed(abs(way.east_m), places)),
            )
            heading += "   " + "  ".join(parts)
            lines += _big(text, (GOOD if arrow == "✓" else STRONG) if sure else WARN, width, large)
        if point and point.height_m is not None and target.height_m is not None:
            lines += _cut_or_fill(point, point.height_m, target.height_m, width, large)
        return [styled(heading, STRONG), *lines]


def _cut_or_fill(
    point: PointHeight, height_m: float, target_m: float, width: int, large: bool
) -> list[Content]:
    if not point.official:
        return [styled(_("No cut or fill until the height is official."), WARN)]
    cut, size = height_m > target_m, fixed(abs(height_m - target_m), 3)
    text = _("▼ CUT {size} m to {height}") if cut else _("▲ FILL {size} m to {height}")
    return [
        styled(text.format(size=size, height=fixed(target_m, 3)), STRONG),
        *_big(f"{'▼' if cut else '▲'} {size}", STRONG, width, large),
    ]


def _big(text: str, style: str, width: int, large: bool) -> list[Content]:
    rows = big_text(text, large=large)
    return [styled(f" {row}", style) for row in (rows if len(rows[0]) < width else big_text(text))]


def stakeout_choice(
    screen: BaseScreen,
    places: Mapping[str, Place],
    marks: Mapping[str, KnownMark],
    system: str,
    start: Callable[[Stakeout], object],
) -> Choice:
    """``system`` is the one that the screen shows."""

    def aim(target: Target) -> None:
        start(Stakeout([target]))

    forms: list[tuple[str, Callable[[], Form]]] = [
        (_("A mark, or a height"), partial(_mark_form, places, marks, aim)),
        (_("Easting and northing"), partial(_grid_form, system, aim)),
        (_("Latitude and longitude"), partial(_geographic_form, aim)),
        (_("A list in a file"), partial(_list_form, screen, start, system)),
    ]

    def ask(form: Callable[[], Form]) -> None:
        screen.app.push_screen(form())

    return Choice(_("Stake out"), [(label, partial(ask, form)) for label, form in forms])


def _height_field() -> Field[float | None]:
    return Field(_("Target height (m)"), parse=number_between(-500, 9000), optional=True)


def _mark_form(
    places: Mapping[str, Place], marks: Mapping[str, KnownMark], aim: Callable[[Target], object]
) -> Form:
    def submit(typed: Values) -> None:
        name, height_m = typed[mark] or "", typed[height]
        if height_m is None and name in marks:
            height_m = marks[name].height_m
        if height_m is None and not name:
            raise FieldkitError(_("Give a mark, a target height, or both"))
        aim(Target(name, places.get(name), height_m))

    def placed(text: str) -> str:
        return named(text, places, _("No mark of that name has coordinates"))

    fields = [
        mark := Field(_("Mark"), parse=placed, optional=True, complete=complete_name(places)),
        height := _height_field(),
    ]
    return Form(_("Stake out"), fields, submit, _("With no height, the mark's own is the target."))


def _grid_form(system: str, aim: Callable[[Target], object]) -> Form:
    def submit(typed: Values) -> None:
        place = targets.place_at(typed[crs], typed[east], typed[north])
        aim(Target(_("typed"), place, typed[height]))

    fields = [
        east := Field(_("Easting"), parse=parse_number),
        north := Field(_("Northing"), parse=parse_number),
        height := _height_field(),
        crs := Field(_("Coordinate system"), system, targets.checked_grid),
    ]
    return Form(_("Stake out"), fields, submit)


def _geographic_form(aim: Callable[[Target], object]) -> Form:
    def submit(typed: Values) -> None:
        aim(Target(_("typed"), Spot(typed[north], typed[east]), typed[height]))

    fields = [
        north := Field(_("Latitude"), parse=parse_latitude),
        east := Field(_("Longitude"), parse=parse_longitude),
        height := _height_field(),
    ]
    return Form(_("Stake out"), fields, submit)


def _list_form(screen: BaseScreen, start: Callable[[Stakeout], object], system: str) -> Form:
    def submit(typed: Values) -> None:
        found, findings = targets.read_targets(typed[path], typed[crs])
        options: Options = [
            (f"{one.name}  {fixed(one.height_m, 3)}", partial(start, Stakeout(found, at)))
            for at, one in enumerate(found)
        ]
        choose = partial(screen.app.push_screen, Choice(_("Begin with"), options))
        if findings:
            screen.app.push_screen(Notice(typed[path].name, [], findings, (_("Go on"), choose)))
        else:
            choose()

    fields = [
        path := Field(_("File"), parse=parse_path, complete=complete_path),
        crs := Field(_("Coordinate system"), system, optional=True),
    ]
    text = _("A table, KML or GeoJSON. Its heights are the targets, and nothing is imported.")
    return Form(_("Stake out"), fields, submit, text)
