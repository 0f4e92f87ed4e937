"""The campaign's settings, and this laptop's crew and instrument."""

from collections.abc import Sequence
from typing import Any

from textual.app import ComposeResult

from fieldkit.campaign.laptop import remember, this_laptop
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Setting
from fieldkit.core.results import Table
from fieldkit.core.settings import Settings
from fieldkit.core.text import fixed
from fieldkit.gravity.kinds import HEIGHT_KINDS, LEVELED
from fieldkit.leveling.tolerance import CLASSES, tolerance_class
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.widgets.form import Field, Form, as_typed, number_between
from fieldkit.tui.widgets.lists import Picker
from fieldkit.workflows import edits

_LAPTOP = ("crew", "instrument")


class SettingsScreen(BaseScreen):
    HEADING = N_("Settings")
    HELP = N_(
        "Crew and instrument belong to this laptop and go on each new line. The rest belong to "
        "the campaign and reach every crew at the next sync.\n"
        "A new limit applies to every setup, past ones included.\n"
        "The tolerance class is one of IGN's or IGAC's (Tab lists them) or your own factor in "
        "mm·√km."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._fields: list[Field] = []

    def body(self) -> ComposeResult:
        yield self._picker

    def reload(self) -> None:
        settings = self.campaign.survey().settings
        self._fields = _fields(settings)
        shown = {
            f.key: f.choices.get(f.value, f.value) if f.choices else f.value for f in self._fields
        }
        factor = tolerance_class(settings.tolerance_class).factor_mm
        shown["tolerance_class"] += f" ({fixed(factor, 1)} mm·√km)"
        rows = [(field.label, shown[field.key]) for field in self._fields]
        self._picker.show(Table("", (_("Setting"), _("Value")), rows, "ll"))

    def actions(self) -> Sequence[Action]:
        return [Action("enter", _("Change"), self._change)]

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def _change(self) -> None:
        field = self._fields[self._picker.row]

        def store(values: dict[str, Any]) -> None:
            value = values[field.key] or ""
            if field.key in _LAPTOP:
                remember(**{field.key: value})
            else:
                edits.enter(self.campaign, Setting(field.key, value))
            self.reload()

        self.app.push_screen(Form(_("Settings"), [field], store))


def _fields(settings: Settings) -> list[Field]:
    def number(key: str, label: str, low: float, high: float) -> Field:
        return Field(key, label, as_typed(getattr(settings, key)), number_between(low, high))

    laptop, classes = this_laptop(), [known.name for known in CLASSES]
    kinds = {LEVELED: _("Leveled")} | {name: _(k.label) for name, k in HEIGHT_KINDS.items()}
    scales = {"aposteriori": _("a posteriori"), "apriori": _("a priori")}
    return [
        Field("crew", _("Crew (this laptop)"), laptop.author),
        Field("instrument", _("Instrument (this laptop)"), laptop.instrument, optional=True),
        number("limit_mm", _("Limit between series (mm)"), 0.01, 50),
        Field(
            "tolerance_class",
            _("Tolerance class"),
            settings.tolerance_class,
            lambda text: tolerance_class(text).name,
            complete=lambda text: classes,
        ),
        number("staff_length_m", _("Staff length (m)"), 1, 10),
        number("max_sight_m", _("Longest sight (m)"), 5, 300),
        number("max_imbalance_m", _("Imbalance in a setup (m)"), 0.1, 300),
        number("max_total_imbalance_m", _("Imbalance in a section (m)"), 0.1, 1000),
        number("pace_m", _("Length of a pace (m)"), 0.3, 2),
        number("max_sigma_m", _("Largest sigma of an official height (m)"), 0.001, 1),
        Field("height_kind", _("Kind of height"), settings.height_kind, choices=kinds),
        Field("datum", _("Vertical datum"), settings.datum, optional=True),
        Field("frame", _("GNSS frame"), settings.frame, optional=True),
        Field("sigma_scale", _("Sigmas scaled"), settings.sigma_scale, choices=scales),
    ]
