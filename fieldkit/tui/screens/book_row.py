"""What the level book's prompt means while a row of the page is selected."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import fixed
from fieldkit.leveling.book import BookLine
from fieldkit.leveling.items import Intermediate
from fieldkit.leveling.keypad import Typed, looks_like_name, parse_entry, parse_lengths
from fieldkit.leveling.setups import Setup, Slot, setup_label, slot_text, staff_text
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.screens.book_page import Page, Place
from fieldkit.tui.screens.book_prompt import Answers, Prompt
from fieldkit.tui.themes import WARN
from fieldkit.workflows.leveling.mending import Mending
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.leveling.surroundings import mark_names

_MOST_SECTIONS_TOLD = 2


class RowEditor:
    def __init__(
        self,
        screen: BaseScreen,
        page: Page,
        prompt: Prompt,
        mending: Mending,
        mended: Callable[[], object],
    ) -> None:
        self._screen, self._mended = screen, mended
        self.page, self.prompt, self.mending = page, prompt, mending
        self.is_done = False
        """The whole row was just mended, so a reading typed now is the line's next one."""

    @property
    def place(self) -> Place:
        assert self.page.cursor is not None
        return self.page.cursor

    @property
    def notebook(self) -> Notebook:
        return self.page.notebook(self.place)

    @property
    def setup(self) -> Setup | None:
        """None on a line's heading."""
        return self.notebook.book.setup(self.place.number) if self.place.number else None

    def label(self) -> str:
        setup, cell = self.setup, self.page.cell
        if setup is None or setup.is_restart:
            return _("Start of the line")
        name = _("Setup {number}").format(number=setup_label(setup.number))
        if cell is None:
            return name
        return f"{name}, {cell.name if isinstance(cell, Intermediate) else slot_text(cell)}"

    def keys(self) -> list[tuple[str, str]]:
        setup, last = self.setup, [("/", _("Menu")), ("enter", _("Return"))]
        if setup is None:
            return [("+", _("Starting mark")), *last]
        if setup.is_restart:
            return [("+", _("Starting mark")), ("-", _("Withdraw")), *last]
        if self._is_struck(setup):
            return [("-", _("Restore")), *last]
        if isinstance(self.page.cell, Intermediate):
            return [("→", _("Reading")), ("+", _("Name")), ("-", _("Withdraw")), *last]
        keys = [("→", _("Reading")), ("+", _("Mark")), ("*", _("Lengths"))]
        return [*keys, ("-", _("Strike out")), *last]

    def take(self, text: str, at_foot: Callable[[str], object] | None) -> None:
        """``at_foot`` takes an entry as the next of the line being walked, if there is one."""
        notebook, number, cell = self.notebook, self.place.number, self.page.cell
        if text == "-":
            self.strike()
        elif text == "+-":
            self.unname()
        elif text == "+":
            self.ask_name()
        elif text.startswith("+"):
            self._name(text[1:].strip())
        elif text.startswith("*"):
            lengths_mm = parse_lengths(text, notebook.settings.pace_m)
            side = cell[1] if isinstance(cell, tuple) else None
            self._require_setup()
            self.do(partial(self.mending.measure, notebook, number, lengths_mm, side))
        elif looks_like_name(text, lambda: mark_names(self._screen.campaign.survey())):
            remark = partial(
                self.do, partial(self.mending.remark, notebook, number, text, add=True)
            )
            answers = [(_("Its name"), partial(self._name, text)), (_("A remark"), remark)]
            self.prompt.ask(_("What is {text}?").format(text=text), answers)
        else:
            self._reading(text, at_foot)

    def do(self, change: Callable[[], object], done: str = "") -> None:
        """Make a change, and say what it did to the line's sections."""
        notebook = self.notebook
        before = _sections(notebook.book)
        change()
        self._mended()
        self.is_done = self.page.cell is None
        told = [done or _("Changed. The original stays in the history.")]
        after = _sections(notebook.book)
        gone, new = ([s for s in a if s not in b] for a, b in ((before, after), (after, before)))
        for text, sections in ((_("Was: {sections}."), gone), (_("Now: {sections}."), new)):
            if sections:
                told.append(text.format(sections="; ".join(sections[:_MOST_SECTIONS_TOLD])))
        self._screen.say(" ".join(told), WARN)

    def strike(self) -> None:
        """Strike out the setup, or restore it. An intermediate sight goes alone."""
        notebook, setup, cell = self.notebook, self._require_setup(restart=True), self.page.cell
        label = setup_label(setup.number)
        if isinstance(cell, Intermediate):
            self.do(partial(self.mending.sight, notebook, cell, None))
        elif setup.is_restart:
            self.unname()
        elif self._is_struck(setup):
            self.restore()
        else:
            done = _("Setup {number} is struck out.").format(number=label)
            if setup.arrival and setup is not notebook.book.setups[-1]:
                done += " " + _("Name {name} on the setup that reached it.").format(
                    name=setup.arrival.name
                )
            self.do(partial(self.mending.strike, notebook, setup.number), done)

    def restore(self) -> None:
        number = self.place.number
        done = _("Setup {number} stands again.").format(number=setup_label(number))
        self.do(partial(self.mending.restore, self.notebook, number), done)

    def unname(self) -> None:
        self._require_setup(restart=True)
        self.do(partial(self.mending.unname, self.notebook, self.place.number))

    def insert(self) -> None:
        """Before the selected setup. Its readings are then typed as at the foot."""
        notebook, place = self.notebook, self.place
        number = notebook.book.number_before(place.number)
        done = _("Setup {number} is inserted. Type its readings.").format(
            number=setup_label(number)
        )
        self.do(partial(self.mending.insert, notebook, place.number), done)
        self.page.select(Place(place.line, number), (1, "back"))

    def ask_name(self) -> None:
        self.prompt.ask_name(lambda: f"{self.label()}, {_('mark')}", self._named)

    def _name(self, name: str) -> None:
        if isinstance(self.page.cell, Intermediate):
            self._named(name)
        else:
            self.prompt.with_name(name, self._named)

    def _named(self, name: str) -> None:
        if isinstance(cell := self.page.cell, Intermediate):
            self.do(partial(self.mending.sight, self.notebook, cell, replace(cell, name=name)))
        else:
            self.do(partial(self.mending.name, self.notebook, self.place.number, name))

    def _reading(self, text: str, at_foot: Callable[[str], object] | None) -> None:
        """A reading changes only a cell that was chosen, so a stray arrow spoils nothing."""
        settings, setup = self.notebook.settings, self.setup
        typed = parse_entry(text, settings.staff_length_m, settings.pace_m)

        def go_on() -> None:
            assert at_foot is not None
            self.page.select(None)
            at_foot(text)

        def into(cell: Slot | Intermediate) -> None:
            self.prompt.with_reading(typed, partial(self._read, cell))

        if self.page.cell:
            into(self.page.cell)
            return
        if at_foot and self.is_done:
            go_on()
            return
        answers: Answers = [(_("The line's next reading"), go_on)] if at_foot else []
        for slot in (cell for cell in self.page.cells() if isinstance(cell, tuple)):
            was = (
                f" ({staff_text(setup.readings[slot])})" if setup and slot in setup.readings else ""
            )
            answers = [*answers, (slot_text(slot) + was, partial(into, slot))]
        if not answers:
            raise FieldkitError(_("This row has no reading to change"))
        self.prompt.ask(_("Where does {text} go?").format(text=text), answers[:9])

    def _read(self, cell: Slot | Intermediate, typed: Typed) -> None:
        notebook, place = self.notebook, self.place
        if isinstance(cell, Intermediate):
            new = replace(cell, value_um=typed.values_um[0])
            self.do(partial(self.mending.sight, notebook, cell, new))
            self.page.select(place)
            self.is_done = False
            return
        is_added = cell not in notebook.book.setup(place.number).readings
        self.do(partial(self.mending.read, notebook, place.number, cell, typed))
        setup = notebook.book.setup(place.number)
        verdict = notebook.book.verdict(setup)
        self.page.select(place, setup.next_slot if is_added and not verdict.accepted else None)
        self.is_done = False
        if verdict.status == "failed" and setup.next_slot[1] == "back":
            self._screen.app.bell()

    def _is_struck(self, setup: Setup) -> bool:
        return self.notebook.book.verdict(setup).status == "struck"

    def _require_setup(self, *, restart: bool = False) -> Setup:
        if (setup := self.setup) is None or (setup.is_restart and not restart):
            raise FieldkitError(
                _("This row is the start of a line"), remedy=_("Select a setup with the arrows.")
            )
        return setup


def _sections(book: BookLine) -> dict[str, None]:
    """Each in words."""
    return dict.fromkeys(
        f"{s.start} → {s.end} {fixed(s.value, 4, sign=True)} m, {fixed(s.length_m, 0)} m"
        for run in book.runs()
        if (s := run.section())
    )
