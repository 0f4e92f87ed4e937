"""Forms about one mark: its description, its official height and an eccentric tie."""

from typing import Any

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Mark, Section
from fieldkit.core.text import parse_latitude, parse_longitude
from fieldkit.tui.widgets.form import Field, Form, as_typed, complete_name, number_between
from fieldkit.workflows import marks
from fieldkit.workflows.leveling.surroundings import lookalikes, mark_names


def name_field(campaign: Campaign, key: str, label: str, value: str = "") -> Field:
    """A mark's name. One that resembles another's is questioned once, and taken if repeated."""
    names, questioned = mark_names(campaign.survey()), set()

    def parse(name: str) -> str:
        if (similar := lookalikes(name, names, campaign.survey())) and name not in questioned:
            questioned.add(name)
            raise FieldkitError(
                _("There is already a mark named {name}").format(name=similar[0]),
                remedy=_("Type that name, or press Enter again for a new mark."),
            )
        return name

    return Field(key, label, value, parse, complete=complete_name(names))


def describe_form(campaign: Campaign, name: str = "") -> Form:
    mark = campaign.survey().marks().get(name, Mark(name))

    def store(values: dict[str, Any]) -> None:
        values["description"] = values["description"] or ""
        stated = Mark(**values)
        marks.describe(campaign, stated, correcting=stated.name == name)

    fields = [
        name_field(campaign, "name", _("Mark"), name),
        Field("description", _("Description"), mark.description, optional=True),
        Field("latitude", _("Latitude"), as_typed(mark.latitude), parse_latitude, optional=True),
        Field(
            "longitude", _("Longitude"), as_typed(mark.longitude), parse_longitude, optional=True
        ),
    ]
    return Form(_("Describe the mark"), fields, store)


def control_form(campaign: Campaign, control: Control | None = None) -> Form:
    def store(values: dict[str, Any]) -> None:
        sigma_m = values["sigma"] / 1000 if values["sigma"] else None
        stated = Control(values["name"], values["height"], sigma_m)
        marks.state_control(campaign, stated, control, values.get("reason") or "")

    sigma_mm = control.sigma * 1000 if control and control.sigma else None
    height_m = control.value if control else None
    fields = [
        name_field(campaign, "name", _("Benchmark"), control.name if control else ""),
        Field("height", _("Official height (m)"), as_typed(height_m), number_between(-500, 9000)),
        Field("sigma", _("Sigma (mm)"), as_typed(sigma_mm), number_between(0, 1e4), optional=True),
    ]
    if control:
        fields.append(Field("reason", _("Reason"), optional=True))
    return Form(_("Benchmark"), fields, store, _("With no sigma the height is held fixed."))


def eccentric_form(campaign: Campaign, name: str = "") -> Form:
    def store(values: dict[str, Any]) -> None:
        marks.tie_eccentric(campaign, Section("", **values))

    fields = [
        name_field(campaign, "start", _("Mark"), name),
        name_field(campaign, "end", _("Eccentric point"), f"{name}-ecc" if name else ""),
        Field("value", _("Eccentric minus mark (m)"), parse=number_between(-20, 20)),
        Field("length_m", _("Distance (m)"), "10", number_between(0.1, 1000)),
    ]
    text = _(
        "For a mark that GNSS cannot stand on. The difference is negative if the point is lower."
    )
    return Form(_("Eccentric tie"), fields, store, text)
