"""Forms about one mark: its description, its official height and an eccentric tie."""

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Mark, Section
from fieldkit.core.text import parse_latitude, parse_longitude
from fieldkit.tui.widgets.form import Field, Form, Values, as_typed, complete_name, number_between
from fieldkit.workflows import marks
from fieldkit.workflows.leveling.surroundings import lookalikes, mark_names


def name_field(campaign: Campaign, label: str, value: str = "") -> Field[str]:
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

    return Field(label, value, parse, complete=complete_name(names))


def describe_form(campaign: Campaign, name: str = "") -> Form:
    mark = campaign.survey().marks().get(name, Mark(name))

    def store(values: Values) -> None:
        stated = Mark(values[named], values[description] or "", values[latitude], values[longitude])
        marks.describe(campaign, stated, correcting=stated.name == name)

    fields = [
        named := name_field(campaign, _("Mark"), name),
        description := Field(_("Description"), mark.description, optional=True),
        latitude := Field(_("Latitude"), as_typed(mark.latitude), parse_latitude, optional=True),
        longitude := Field(
            _("Longitude"), as_typed(mark.longitude), parse_longitude, optional=True
        ),
    ]
    return Form(_("Describe the mark"), fields, store)


def control_form(campaign: Campaign, control: Control | None = None) -> Form:
    def store(values: Values) -> None:
        sigma_m = mm / 1000 if (mm := values[sigma]) else None
        stated = Control(values[name], values[height], sigma_m)
        why = values.get(reason)
        marks.state_control(campaign, stated, control, why or "")

    sigma_mm = control.sigma * 1000 if control and control.sigma else None
    height_m = control.value if control else None
    fields = [
        name := name_field(campaign, _("Benchmark"), control.name if control else ""),
        height := Field(_("Official height (m)"), as_typed(height_m), number_between(-500, 9000)),
        sigma := Field(_("Sigma (mm)"), as_typed(sigma_mm), number_between(0, 1e4), optional=True),
    ]
    reason = Field(_("Reason"), optional=True)
    if control:
        fields.append(reason)
    return Form(_("Benchmark"), fields, store, _("With no sigma the height is held fixed."))


def eccentric_form(campaign: Campaign, name: str = "") -> Form:
    def store(values: Values) -> None:
        tie = Section("", values[start], values[end], values[rise], length_m=values[length])
        marks.tie_eccentric(campaign, tie)

    fields = [
        start := name_field(campaign, _("Mark"), name),
        end := name_field(campaign, _("Eccentric point"), f"{name}-ecc" if name else ""),
        rise := Field(_("Eccentric minus mark (m)"), parse=number_between(-20, 20)),
        length := Field(_("Distance (m)"), "10", number_between(0.1, 1000)),
    ]
    text = _(
        "For a mark that GNSS cannot stand on. The difference is negative if the point is lower."
    )
    return Form(_("Eccentric tie"), fields, store, text)
