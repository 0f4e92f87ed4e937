"""The campaign's settings, and this laptop's crew and instrument."""

from collections.abc import Sequence
from dataclasses import replace

from textual.app import ComposeResult

from fieldkit.campaign.laptop import remember, this_laptop
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Setting
from fieldkit.core.results import Table
from fieldkit.core.settings import Settings
from fieldkit.core.text import fixed
from fieldkit.gravity.kinds import HEIGHT_KINDS, LEVELED
from fieldkit.leveling.corrections import (
    EXPANSION_PPM,
    SCALE_RANGE_PPM,
    TEMPERATURE_RANGE_C,
    material_names,
)
from fieldkit.leveling.tolerance import CLASSES, LIMITS, ToleranceClass, limits_of, tolerance_class
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.widgets.form import Field, Form, Values, as_typed, number_between
from fieldkit.tui.widgets.lists import Picker
from fieldkit.workflows import edits

_LAPTOP = ("crew", "instrument")
_Fields = dict[str, Field[str | float | None]]
"""By the name of the setting that each one changes."""


class SettingsScreen(BaseScreen):
    HEADING = N_("Settings")
    HELP = N_(
        "Crew and instrument belong to this laptop and go on each new line. The rest belong to "
        "the campaign and reach every crew at the next sync.\n"
        "A new limit applies to every setup, past ones included.\n"
        "The tolerance class is one of IGN's or IGAC's (Tab lists them) or your own factor in "
        "mm·√km. 1 defines a class with limits of its own.\n"
        "The corrections of staff scale, temperature and collimation apply to every level book, "
        "typed or imported. The readings stay as they were read."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._fields: _Fields = {}

    def body(self) -> ComposeResult:
        yield self._picker

    def reload(self) -> None:
        settings = self.campaign.survey().settings
        self._fields = _fields(settings, self._known_classes())
        shown = {
            key: f.choices.get(f.value, f.value) if f.choices else f.value
            for key, f in self._fields.items()
        }
        tolerance = tolerance_class(settings.tolerance_class)
        shown["tolerance_class"] = f"{tolerance.label} ({fixed(tolerance.factor_mm, 1)} mm·√km)"
        for key, _value in tolerance.limits:
            shown[key] += "  " + _("(from the class)")
        rows = [(field.label, shown[key]) for key, field in self._fields.items()]
        self._picker.show(Table("", (_("Setting"), _("Value")), rows, "ll"))

    def actions(self) -> Sequence[Action]:
        return [
            Action("enter", _("Change"), self._change),
            Action("1", _("Define a class"), self._define_class),
        ]

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def _change(self) -> None:
        key, field = list(self._fields.items())[self._picker.row]
        tolerance = tolerance_class(self.campaign.survey().settings.tolerance_class)

        def store(typed: str | float | None) -> None:
            value = "" if typed is None else typed
            if key in _LAPTOP:
                remember(**{key: str(value)})
            elif key in dict(tolerance.limits):
                limits = dict(tolerance.limits) | {key: float(value)}
                self._use(replace(tolerance, limits=tuple(limits.items())))
            else:
                edits.enter(self.campaign, Setting(key, value))
            self.reload()

        self.app.push_screen(Form.single(_("Settings"), field, store))

    def _define_class(self) -> None:
        def store(values: Values) -> None:
            stated = tuple((key, values[field]) for key, field in limits.items())
            self._use(ToleranceClass(values[name], values[loops], stated, f"{values[loops]:g}"))
            self.reload()

        settings = self.campaign.survey().settings
        factor = as_typed(tolerance_class(settings.tolerance_class).factor_mm)
        limits = {
            key: _limit(settings, key, f.label) for key, f in self._fields.items() if key in LIMITS
        }
        fields = [
            name := Field(_("Name")),
            loops := Field(_("Loops (mm·√km)"), factor, number_between(0.01, 1000)),
            *limits.values(),
        ]
        text = _("It becomes the campaign's class, and applies to past setups too.")
        self.app.push_screen(Form(_("Define a class"), fields, store, text))

    def _use(self, tolerance: ToleranceClass) -> None:
        checked = tolerance_class(tolerance.definition)
        edits.enter(self.campaign, Setting("tolerance_class", checked.definition))

    def _known_classes(self) -> dict[str, ToleranceClass]:
        """By name: the shipped ones, and the last definition of each that the campaign has had."""
        stated = (
            s.value for s in self.campaign.survey().ever(Setting) if s.name == "tolerance_class"
        )
        return {one.label: one for one in (*CLASSES, *(tolerance_class(str(s)) for s in stated))}


def _limit(settings: Settings, key: str, label: str) -> Field[float]:
    value = as_typed(getattr(limits_of(settings), key))
    return Field(label, value, number_between(LIMITS[key].low, LIMITS[key].high))


def _fields(settings: Settings, classes: dict[str, ToleranceClass]) -> _Fields:
    def number(key: str, label: str, low: float, high: float) -> _Fields:
        return {key: Field(label, as_typed(getattr(settings, key)), number_between(low, high))}

    def limit(key: str, label: str) -> _Fields:
        return {key: _limit(settings, key, label)}

    laptop, temperature = this_laptop(), number_between(*TEMPERATURE_RANGE_C)
    materials = {"": _("not applied")} | {
        key: f"{name} ({as_typed(EXPANSION_PPM[key])} ppm/°C)"
        for key, name in material_names().items()
    }
    collimation = {"off": _("not applied"), "on": _("from the peg test")}
    kinds = {LEVELED: _("Leveled")} | {name: _(k.label) for name, k in HEIGHT_KINDS.items()}
    scales = {"aposteriori": _("a posteriori"), "apriori": _("a priori")}
    return {
        "crew": Field(_("Crew (this laptop)"), laptop.author),
        "instrument": Field(_("Instrument (this laptop)"), laptop.instrument, optional=True),
        **limit("limit_mm", _("Limit between series (mm)")),
        "tolerance_class": Field(
            _("Tolerance class"),
            tolerance_class(settings.tolerance_class).label,
            lambda text: (classes.get(text) or tolerance_class(text)).definition,
            complete=lambda text: list(classes),
        ),
        **number("staff_length_m", _("Staff length (m)"), 1, 10),
        **limit("max_sight_m", _("Longest sight (m)")),
        **limit("max_imbalance_m", _("Imbalance in a setup (m)")),
        **limit("max_total_imbalance_m", _("Imbalance in a section (m)")),
        **number("pace_m", _("Length of a pace (m)"), 0.3, 2),
        **number("max_sigma_m", _("Largest sigma of an official height (m)"), 0.001, 1),
        "height_kind": Field.among(_("Kind of height"), kinds, settings.height_kind),
        "datum": Field(_("Vertical datum"), settings.datum, optional=True),
        "frame": Field(_("GNSS frame"), settings.frame, optional=True),
        "sigma_scale": Field.among(_("Sigmas scaled"), scales, settings.sigma_scale),
        **limit("peg_limit_arcsec", _('Peg test limit (")')),
        **number("staff_scale_ppm", _("Staff scale error (ppm)"), *SCALE_RANGE_PPM),
        "staff_material": Field.among(
            _("Temperature correction"), materials, settings.staff_material
        ),
        **number("staff_standard_c", _("Staff calibrated at (°C)"), *TEMPERATURE_RANGE_C),
        "staff_temperature_c": Field(
            _("Temperature if none is noted (°C)"),
            as_typed(settings.staff_temperature_c),
            temperature,
            optional=True,
        ),
        "collimation": Field.among(_("Collimation correction"), collimation, settings.collimation),
    }
