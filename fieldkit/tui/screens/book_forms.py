"""The dialogs that the level book opens both at its foot and on a selected setup."""

from collections.abc import Callable

from fieldkit.campaign.history import book_corrections
from fieldkit.core.i18n import _
from fieldkit.leveling.corrections import TEMPERATURE_RANGE_C
from fieldkit.leveling.keypad import sure_reading
from fieldkit.leveling.provisional import Heights
from fieldkit.leveling.setups import setup_label
from fieldkit.tui.widgets.dialogs import Notice
from fieldkit.tui.widgets.form import Field, Form, as_typed, number_between
from fieldkit.workflows.leveling.book import book_blocks
from fieldkit.workflows.leveling.notebook import Notebook


def reading_field(label: str, notebook: Notebook) -> Field[int]:
    staff_m = notebook.settings.staff_length_m
    return Field(label, parse=lambda text: sure_reading(text, staff_m))


def remark(notebook: Notebook, number: float, store: Callable[[str], object]) -> Form:
    text = " · ".join(notebook.book.remarks.get(number, ()))
    field = Field(_("Remark"), text, optional=True)
    return Form.single(_("Remark"), field, lambda said: store(said or ""))


def temperature(notebook: Notebook, number: float, store: Callable[[float | None], object]) -> Form:
    noted = as_typed(notebook.book.temperatures_c.get(number))
    field = Field("°C", noted, number_between(*TEMPERATURE_RANGE_C), optional=True)
    text = _("It holds from here until the next one in this line.")
    if not notebook.book.corrections.expansion_ppm:
        text += " " + _("Nothing is corrected until the staff's material is chosen in Settings.")
    return Form.single(_("Staff temperature"), field, store, text)


def override(number: float, store: Callable[[str], object]) -> Form:
    heading = _("Accept setup {number} although it fails").format(number=setup_label(number))
    text = _("The mean of its closest two series is used, and every report says so.")
    return Form.single(heading, Field(_("Reason")), store, text)


def history(notebook: Notebook, heights: Heights) -> Notice:
    corrections = book_corrections(notebook.part())
    blocks = book_blocks([notebook.book], heights, notebook.settings)
    return Notice(
        _("Whole line and its history"), [*blocks, corrections if corrections.rows else ""]
    )
