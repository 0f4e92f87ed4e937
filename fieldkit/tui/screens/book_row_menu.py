"""The level book's menu for the selected row."""

from collections.abc import Callable
from functools import partial

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.leveling.items import Intermediate
from fieldkit.leveling.setups import Setup
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.screens import book_forms
from fieldkit.tui.screens.book_row import RowEditor
from fieldkit.tui.screens.mark_forms import name_field
from fieldkit.tui.widgets.dialogs import Choice, Options
from fieldkit.tui.widgets.form import Field, Form, Values


class RowMenu:
    def __init__(self, screen: BaseScreen, row: RowEditor) -> None:
        self._screen, self._row, self._show = screen, row, screen.app.push_screen
        self._mending, self._notebook, self._number = row.mending, row.notebook, row.place.number

    def open(self) -> None:
        """The first options keep their digits on every setup."""
        row, setup = self._row, self._row.setup
        options: Options = [
            (_("Remark"), self._remark),
            (_("Staff temperature"), self._temperature),
        ]
        if setup and not setup.is_restart:
            options = [
                (_("Insert a setup before this one"), row.insert),
                *options,
                (_("Intermediate sight"), partial(self._sight, setup)),
                (_("Its back staff stood on another mark"), self._restart),
                (_("Exclude the section, or use it again"), self._exclude),
            ]
        history = partial(book_forms.history, self._notebook, row.page.heights)
        options.append((_("Whole line and its history"), lambda: self._show(history())))
        if setup and setup.arrival and not setup.is_restart:
            options.append((_("Unname {name}").format(name=setup.arrival.name), row.unname))
        if setup and setup.strikes:
            options.append((_("Restore"), row.restore))
        elif setup and self._notebook.book.verdict(setup).status == "failed":
            options.append((_("Accept a failed setup, with a reason"), self._override))
        self._show(Choice(row.label(), options))

    def _do(self, change: Callable[..., object], *arguments: object) -> None:
        self._row.do(partial(change, self._notebook, self._number, *arguments))

    def _remark(self) -> None:
        store = partial(self._do, self._mending.remark)
        self._show(book_forms.remark(self._notebook, self._number, store))

    def _temperature(self) -> None:
        store = partial(self._do, self._mending.temperature)
        self._show(book_forms.temperature(self._notebook, self._number, store))

    def _override(self) -> None:
        self._show(book_forms.override(self._number, partial(self._do, self._mending.override)))

    def _sight(self, setup: Setup) -> None:
        def store(values: Values) -> None:
            line = self._notebook.book.line.id
            sight = Intermediate(line, self._number, values[name], values[reading], values[series])
            self._row.do(partial(self._mending.sight, self._notebook, None, sight))

        if not (backs := {n: str(n) for n, side in sorted(setup.readings) if side == "back"}):
            raise FieldkitError(_("No staff has been read yet"), remedy=_("Read the back staff."))
        fields = [
            name := Field(_("Point")),
            reading := book_forms.reading_field(_("Reading"), self._notebook),
            series := Field.among(_("Read with series"), backs, max(backs)),
        ]
        self._show(Form(_("Intermediate sight"), fields, store))

    def _restart(self) -> None:
        field = name_field(self._screen.campaign, _("Starting mark"))
        text = _("For a new line that was not started. Nothing joins it to the setups before.")
        self._show(
            Form.single(
                _("Its back staff stood on another mark"),
                field,
                lambda name: self._do(self._mending.restart, name),
                text,
            )
        )

    def _exclude(self) -> None:
        row, mending = self._row, self._mending
        if (id_ := mending.section_id(self._notebook, self._number)) is None:
            raise FieldkitError(_("This setup is in no complete section"))
        if mending.is_excluded(id_):
            row.do(partial(mending.include, id_), _("The section is in use again."))
            return

        def store(reason: str) -> None:
            row.do(partial(mending.exclude, [id_], reason), _("The section is excluded."))

        run = self._notebook.book.run_of(self._number)
        heading = f"{_('Exclude')} {run.start} → {run.arrival.name if run.arrival else '…'}"
        self._show(Form.single(heading, Field(_("Reason")), store))
