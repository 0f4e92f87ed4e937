"""What the level book does less often: corrections, side shots, overrides and other lines."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from fieldkit.campaign.describe import worded
from fieldkit.campaign.history import book_corrections
from fieldkit.campaign.ledger import Entry
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.text import fixed
from fieldkit.leveling.book import assemble, intermediate_rises
from fieldkit.leveling.items import (
    Arrival,
    Intermediate,
    Line,
    Override,
    Reading,
    SightLength,
    Wires,
)
from fieldkit.leveling.keypad import sure_reading
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.screens.mark_forms import describe_form, eccentric_form, name_field
from fieldkit.tui.widgets.dialogs import Choice, Dialog, Notice
from fieldkit.tui.widgets.form import Field, Form, number_between
from fieldkit.workflows.leveling.book import line_tables, line_title
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.leveling.surroundings import Heights

Method = Literal["double", "single"]


class BookMenu:
    def __init__(
        self,
        screen: BaseScreen,
        notebook: Notebook | None,
        heights: Heights,
        choose_method: Callable[[Method], None],
    ) -> None:
        self._screen, self._campaign = screen, screen.campaign
        self._notebook, self._heights, self._choose_method = notebook, heights, choose_method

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
        corrections = book_corrections(notebook.part())
        blocks = [*line_tables(notebook.book), corrections if corrections.rows else ""]
        self._show(Notice(_("Whole line and its history"), blocks))

    def _override(self, notebook: Notebook) -> None:
        heading = _("Accept setup {number} although it fails").format(
            number=notebook.failed_setup()
        )
        text = _("The mean of its closest two series is used, and every report says so.")
        self._show(
            Form(heading, [Field("why", _("Reason"))], lambda v: notebook.override(v["why"]), text)
        )

    def _side_shot(self, notebook: Notebook) -> None:
        def store(values: dict[str, Any]) -> None:
            notebook.side_shot(values["name"], values["reading"])
            run = notebook.book.last_run()
            *_others, (shot, rise_m) = intermediate_rises(run)
            start_m = self._heights.known_m.get(run.start)
            height_m = None if start_m is None or rise_m is None else start_m + rise_m
            text = _("{name}: {rise} m from {mark}, provisional H {height} m, unchecked.")
            self._screen.say(
                text.format(
                    name=shot.name,
                    rise=fixed(rise_m, 3, sign=True),
                    mark=run.start,
                    height=fixed(height_m, 3),
                )
            )

        fields = [Field("name", _("Point")), _reading_field("reading", _("Reading"), notebook)]
        text = _("Read it without moving the instrument after the latest back reading.")
        self._show(Form(_("Intermediate sight"), fields, store, text))

    def _pick_entry(self, notebook: Notebook) -> None:
        options = [
            (": ".join(worded(item)), partial(self._correct, notebook, entry, item))
            for entry, item in notebook.entries()
            if not isinstance(item, Wires | Override)
        ]
        self._show(Choice(_("Correct an entry"), options))

    def _correct(self, notebook: Notebook, entry: Entry[Item], item: Item) -> None:
        label, metres = _("Right value"), number_between(0.1, 600)
        if isinstance(item, Reading | Intermediate):
            field = _reading_field("value_um", label, notebook)
        elif isinstance(item, SightLength):
            field = Field("length_mm", label, parse=lambda text: round(metres(text) * 1000))
        else:
            key = "name" if isinstance(item, Arrival) else "start"
            field = name_field(self._campaign, key, label)

        def store(values: dict[str, Any]) -> None:
            reason = values.pop("reason") or _("correction")
            notebook.correct(entry, replace(item, **values), reason)

        fields = [field, Field("reason", _("Reason"), optional=True)]
        text = _("The original stays in the history.")
        self._show(Form(": ".join(worded(item)), fields, store, text))


def _reading_field(key: str, label: str, notebook: Notebook) -> Field:
    return Field(
        key, label, parse=lambda text: sure_reading(text, notebook.settings.staff_length_m)
    )
