"""What the GNSS screen asks: the receiver, the antenna, and what to observe or stake out."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from textual.app import App

from fieldkit.campaign.laptop import this_laptop
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import fixed, name_key
from fieldkit.gnss.geometry import vertical_antenna_m
from fieldkit.gnss.links import serial_ports
from fieldkit.gnss.occupation import LONGEST_S, Occupation
from fieldkit.heights.checks import KnownMark
from fieldkit.heights.pickup import InUse
from fieldkit.tui.widgets.dialogs import Choice, Options
from fieldkit.tui.widgets.form import (
    Field,
    Form,
    Values,
    as_typed,
    complete_name,
    complete_path,
    number_between,
)
from fieldkit.workflows.gnss.targets import checked_grid

_CHECK_IN_S = 10


@dataclass(frozen=True, slots=True)
class Habits:
    """What was last typed, offered again for the next mark."""

    measured_m: float | None = None
    slant: tuple[float, float] | None = None
    """The antenna's radius and its rise above the rim, where the height is taped on the slant."""
    duration_s: float = 30
    target_mm: float | None = None
    code: str = ""

    @property
    def antenna_m(self) -> float | None:
        """Vertical."""
        if self.measured_m is None or self.slant is None:
            return self.measured_m
        return vertical_antenna_m(self.measured_m, *self.slant)

    def antenna_field(self) -> Field[float]:
        label = _("Slant antenna height (m)") if self.slant else _("Antenna height (m)")
        return Field(label, as_typed(self.measured_m), number_between(0, 10))

    def occupation(self, name: str, duration_s: float, target_mm: float | None) -> Occupation:
        return Occupation(name, self.antenna_m or 0.0, duration_s, target_mm and target_mm / 1000)


def receiver_choice(app: App[Any], connect: Callable[[str], object], more: Options) -> Choice:
    def ask(heading: str, field: Field[str]) -> None:
        app.push_screen(Form.single(heading, field, lambda where: connect(where.strip("\"'"))))

    known = {port.device: port.description for port in serial_ports()}
    if last := this_laptop().receiver:
        known = {last: _("last used")} | known
    options: list[tuple[str, Callable[[], object]]] = [
        (f"{where}  {description}", partial(connect, where)) for where, description in known.items()
    ]
    for heading, field in (
        (_("Another port or a network address"), Field(_("COM3 or tcp://HOST:PORT"))),
        (_("Replay a log"), Field(_("NMEA file"), complete=complete_path)),
    ):
        options.append((heading, partial(ask, heading, field)))
    return Choice(_("Receiver"), [*options, *more])


def separation_form(submit: Callable[[float], object]) -> Form:
    return Form.single(
        _("Geoid separation"),
        Field(_("Separation (m)"), parse=number_between(-119, 119)),
        submit,
        _("The value that the receiver itself uses here, or 0 if its altitude is ellipsoidal."),
    )


def grid_form(system: str, submit: Callable[[str], object]) -> Form:
    return Form.single(
        _("Easting and northing"),
        Field(_("Coordinate system"), system, checked_grid, optional=True),
        lambda crs: submit(crs or ""),
        _("Such as EPSG:32721. Leave it empty for the UTM zone that you are in."),
    )


def antenna_form(app: App[Any], habits: Habits, submit: Callable[[Habits], object]) -> Form:
    def measured(typed: Values) -> None:
        vertical = replace(habits, measured_m=typed[antenna], slant=None)
        if typed[slant]:
            app.push_screen(_slant_form(replace(vertical, slant=habits.slant), submit))
        else:
            submit(vertical)

    ways = {False: _("vertically"), True: _("on the slant")}
    antenna = replace(habits, slant=None).antenna_field()
    slant = Field.among(_("Measured"), ways, bool(habits.slant))
    return Form(
        _("Antenna"),
        [antenna, slant],
        measured,
        _(
            "From the mark to the point whose position the receiver sends, usually the phase "
            "centre. Enter 0 if the receiver already subtracts the pole."
        ),
    )


def _slant_form(habits: Habits, submit: Callable[[Habits], object]) -> Form:
    radius_m, rise_m = habits.slant or (None, 0.0)
    fields = [
        radius := Field(_("Antenna radius (m)"), as_typed(radius_m), number_between(0.01, 0.49)),
        rise := Field(_("Rim to phase centre (m)"), as_typed(rise_m), number_between(-0.49, 0.49)),
    ]
    return Form(
        _("Antenna"),
        fields,
        lambda typed: submit(replace(habits, slant=(typed[radius], typed[rise]))),
    )


def occupation_form(
    habits: Habits, names: Iterable[str], name: str, start: Callable[[Habits, str, str], object]
) -> Form:
    """``start`` gets the habits, the name and the remark.

    The code and the remark stand above the name, so that they cost no key unless they are wanted.
    """

    def submit(typed: Values) -> None:
        new = replace(
            habits,
            code=typed[code] or "",
            measured_m=typed[antenna],
            duration_s=typed[seconds],
            target_mm=typed[target],
        )
        start(new, typed[mark], typed[remark] or "")

    sigma = number_between(5, 10_000)
    fields = [
        code := Field(_("Code"), habits.code, optional=True),
        remark := Field(_("Remark"), optional=True),
        mark := Field(_("Mark"), name, complete=complete_name(names)),
        antenna := habits.antenna_field(),
        seconds := Field(_("Seconds"), as_typed(habits.duration_s), number_between(1, LONGEST_S)),
        target := Field(_("Or until σ (mm)"), as_typed(habits.target_mm), sigma, optional=True),
    ]
    text = _("The code and the remark are optional: ↑ reaches them.")
    return Form(_("Occupy a mark"), fields, submit, text, start=2)


def in_use_choice(used: InUse, start: Callable[[str], object]) -> Choice:
    """The likelier answer is first."""
    options: Options = [
        (_("This is {name}: occupy it").format(name=used.name), partial(start, used.name)),
        (
            _("This is a new point: call it {name}").format(name=used.free),
            partial(start, used.free),
        ),
    ]
    text = ""
    if used.away_m is not None:
        text = _("It is {distance} m from here.").format(distance=fixed(used.away_m, 2))
    heading = _("There is already a mark named {name}").format(name=used.name)
    return Choice(heading, options[::-1] if used.elsewhere else options, text)


def check_in_form(
    habits: Habits,
    marks: Mapping[str, KnownMark],
    here: str,
    start: Callable[[Habits, Occupation, KnownMark], object],
) -> Form:
    def submit(typed: Values) -> None:
        mark, new = typed[known_mark], replace(habits, measured_m=typed[antenna])
        start(new, new.occupation(mark.name, typed[seconds], None), mark)

    def known(text: str) -> KnownMark:
        return marks[named(text, marks, _("No mark of that name has a known height"))]

    fields = [
        known_mark := Field(_("Mark"), here, known, complete=complete_name(marks)),
        antenna := habits.antenna_field(),
        seconds := Field(_("Seconds"), str(_CHECK_IN_S), number_between(1, LONGEST_S)),
    ]
    return Form(_("Check in on a known mark"), fields, submit)


def named(text: str, names: Iterable[str], problem: str) -> str:
    """The name as typed, or the only one that differs from it in case or punctuation."""
    alike = [name for name in names if name_key(name) == name_key(text)]
    if text in alike or len(alike) == 1:
        return text if text in alike else alike[0]
    raise FieldkitError(problem, value=text, remedy=_("Tab lists the marks that can be used."))
