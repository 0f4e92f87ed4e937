"""What the level book does less often: corrections, side shots, overrides and other lines."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, TypeVar

from fieldkit.campaign.describe import worded
from fieldkit.campaign.ledger import Entry
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.text import fixed
from fieldkit.leveling.book import assemble
from fieldkit.leveling.items import Arrival, Intermediate, Line, Reading, SightLength
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.screens import book_forms
from fieldkit.tui.screens.book_forms import reading_field
from fieldkit.tui.screens.book_row import RowEditor
from fieldkit.tui.screens.mark_forms import describe_form, eccentric_form, name_field
from fieldkit.tui.widgets.dialogs import Choice, Dialog
from fieldkit.tui.widgets.form import Field, Form, Values, number_between
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.leveling.page import DOUBT, line_title

Method = Literal["double", "single"]
T = TypeVar("T")


class BookMenu:
    def __init__(
        self,
        screen: BaseScreen,
        notebook: Notebook | None,
        row: RowEditor,
        choose_method: Callable[[Method], None],
    ) -> None:
        self._screen, self._campaign = screen, screen.campaign
        self._notebook, self._choose_method = notebook, choose_method
        self._page, self._mending = row.page, row.mending

    def open(self) -> None:
        options: list[tuple[str, Callable[[], object]]] = []
        if notebook := self._notebook:
            marks = [notebook.book.line.start]
            marks += [setup.arrival.name for setup in notebook.book.setups if setup.arrival]
            options += [
                (_("Correct an entry"), partial(self._pick_entry, notebook)),
                (_("Intermediate sight"), partial(self._side_shot, notebook)),
                (_("Accept a failed setup, with a reason"), partial(self._override, notebook)),
                (
                    _("Describe the mark"),
                    lambda: self._show(describe_form(self._campaign, marks[-1])),
                ),
                (_("Eccentric tie"), lambda: self._show(eccentric_form(self._campaign, marks[-1]))),
                (_("Whole line and its history"), partial(self._history, notebook)),
            ]
        options += [
            (_("New line, double series"), partial(self._new_line, "double")),
            (_("New line, single series, forward and back"), partial(self._new_line, "single")),
            (_("Open another line"), self._pick_line),
        ]
        if notebook:
            options += [
                (_("Remark"), partial(self._remark, notebook)),
                (_("Staff temperature"), partial(self._temperature, notebook)),
            ]
        self._show(Choice(_("Level book"), options))

    def _show(self, dialog: Dialog) -> None:
        self._screen.app.push_screen(dialog)

    def _new_line(self, method: Method) -> None:
        if self._notebook:
            self._notebook.end()
        self._choose_method(method)
        self._screen.bring_up_to_date()

    def _pick_line(self) -> None:
        def take_up(line: Line) -> None:
            Notebook.take_up(self._campaign, line)
            self._screen.bring_up_to_date()

        book = assemble(self._campaign.survey())[::-1]
        options = [(line_title(line), partial(take_up, line.line)) for line in book]
        self._show(Choice(_("Open another line"), options, "" if book else _("There is none yet.")))

    def _history(self, notebook: Notebook) -> None:
        self._show(book_forms.history(notebook, self._page.heights))

    def _override(self, notebook: Notebook) -> None:
        self._show(book_forms.override(notebook.failed_setup(), notebook.override))

    def _remark(self, notebook: Notebook) -> None:
        number = notebook.book.setups[-1].number if notebook.book.setups else 0
        store = partial(self._mending.remark, notebook, number)
        self._show(book_forms.remark(notebook, number, store))

    def _temperature(self, notebook: Notebook) -> None:
        number = notebook.setup.number if notebook.book.page else 0
        store = partial(self._mending.temperature, notebook, number)
        self._show(book_forms.temperature(notebook, number, store))

    def _side_shot(self, notebook: Notebook) -> None:
        def store(values: Values) -> None:
            notebook.side_shot(values[name], values[reading])
            *_others, shot = self._page.heights.side_shots([notebook.book])
            text = _("{name}: {rise} m from {mark}, provisional H {height} m, unchecked.")
            self._screen.say(
                text.format(
                    name=shot.sight.name,
                    rise=fixed(shot.rise_m, 3, sign=True),
                    mark=shot.run.start,
                    height=fixed(shot.height.metres, 3),
                )
                + f" {DOUBT}" * shot.height.doubtful
            )

        fields = [name := Field(_("Point")), reading := reading_field(_("Reading"), notebook)]
        text = _("Read it without moving the instrument after the latest back reading.")
        self._show(Form(_("Intermediate sight"), fields, store, text))

    def _pick_entry(self, notebook: Notebook) -> None:
        options = [
            (": ".join(worded(item)), partial(self._correct, notebook, entry, item))
            for entry, item in notebook.entries()
            if isinstance(item, Reading | Intermediate | SightLength | Arrival | Line)
        ]
        self._show(Choice(_("Correct an entry"), options))

    def _correct(self, notebook: Notebook, entry: Entry[Item], item: Item) -> None:
        def ask(field: Field[T], corrected: Callable[[T], Item]) -> None:
            def store(values: Values) -> None:
                why = values[reason] or _("correction")
                self._mending.correct(notebook, entry, corrected(values[field]), why)

            self._show(Form(": ".join(worded(item)), [field, reason], store, text))

        label, metres = _("Right value"), number_between(0.1, 600)
        reason = Field(_("Reason"), optional=True)
        text = _("The original stays in the history.")
        if isinstance(item, Reading | Intermediate):
            ask(reading_field(label, notebook), lambda um: replace(item, value_um=um))
        elif isinstance(item, SightLength):
            ask(Field(label, parse=metres), lambda m: replace(item, length_mm=round(m * 1000)))
        elif isinstance(item, Arrival):
            ask(name_field(self._campaign, label), lambda name: replace(item, name=name))
        elif isinstance(item, Line):
            ask(name_field(self._campaign, label), lambda name: replace(item, start=name))
