"""The level book: a page, and one prompt that takes a whole line from the keypad."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal

from textual.app import ComposeResult
from textual.content import Content

from fieldkit.campaign.describe import worded
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import listed
from fieldkit.core.text import fixed
from fieldkit.leveling.checks import is_rough
from fieldkit.leveling.keypad import Typed, looks_like_name, parse_entry, parse_lengths
from fieldkit.leveling.provisional import Heights
from fieldkit.leveling.setups import setup_label, slot_text
from fieldkit.leveling.tolerance import limits_of
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.screens import book_panels
from fieldkit.tui.screens.book_page import Page
from fieldkit.tui.screens.book_prompt import Answers, Prompt
from fieldkit.tui.themes import GOOD, WARN
from fieldkit.tui.widgets.painted import Painted
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.leveling.surroundings import mark_names, planned_from
from fieldkit.workflows.sources import leveling_of

if TYPE_CHECKING:  # The first frame does without the network, and without mending.
    from fieldkit.network.book_reruns import Closing
    from fieldkit.tui.screens.book_row import RowEditor


class BookScreen(BaseScreen):
    HEADING = N_("Level book")
    HELP = N_(
        "Type back, fore, back, fore, each with Enter. Move the instrument between the two "
        "series. Every entry is saved at Enter.\n\n"
        "1523, 1.523 and 1,523 are the same reading; 1523,4 has tenths of a millimetre; -1523 is "
        "an inverted staff.\n"
        "1523*45 adds the sight's length in metres, and 1523**60 in paces.\n"
        "1745+1523+1301 gives three wires, and from them the length.\n"
        "*45*47 gives the back and fore lengths of the last setup; **60*62 in paces.\n"
        "+ says the fore staff is on a mark, and asks its name; Tab or the arrows complete it.\n"
        "A mark's name alone offers a new line from there.\n"
        "- undoes the last entry. The original stays in the history.\n"
        "/ opens the menu: corrections, intermediate sights, overrides and other lines.\n\n"
        "A failed setup asks for another series; the closest two that agree are used.\n\n"
        "To mend a setup of any line, select it with ↑ and ↓, and a reading with → and ←. Then "
        "type the right reading, *45*47 for its lengths, +NAME for its mark, +- to unname it, or "
        "- to strike it out or restore it. On a line's heading, +NAME changes where it started. "
        "There / inserts a setup, adds a remark or excludes the section. Enter returns."
    )

    def __init__(self) -> None:
        super().__init__()
        self.notebook: Notebook | None = None
        self.method: Literal["double", "single"] = "double"
        self.page = Page(self.select_row)
        self.prompt = Prompt(self, self._entry)
        self._row: RowEditor | None = None
        self._names: set[str] | None = None
        self._judged: Closing | None = None
        self._doubts: list[str] = []
        """About the section just closed."""

    @property
    def row(self) -> "RowEditor":
        from fieldkit.tui.screens.book_row import RowEditor
        from fieldkit.workflows.leveling.mending import Mending

        if self._row is None:
            self._row = RowEditor(
                self, self.page, self.prompt, Mending(self.campaign), self._mended
            )
        return self._row

    def body(self) -> ComposeResult:
        yield Painted(
            lambda w, h: book_panels.running(self.notebook, self.page.heights, self.method)
        )
        yield self.page
        yield Painted(self._paint_headline)
        yield Painted(self._paint_remarks, classes="wrap")
        yield Painted(self._paint_prompt, classes="wrap")

    def reload(self) -> None:
        before, self.notebook = self.notebook, Notebook.resume(self.campaign)
        if not (before and self.notebook and before.book.line.id == self.notebook.book.line.id):
            self.prompt.question = self.prompt.naming = None
            self.prompt.waiting.clear()
        self._names = None
        self.page.show(self.campaign, self.notebook)
        self._ask_for_a_start()
        self.call_after_refresh(self.look_around)

    def select_row(self, index: int) -> None:
        """Select what is drawn on a row of the page, as a click does."""
        if self._may_move():
            self.page.select_row(index)
            self._moved()
            self.repaint()

    def look_around(self) -> None:
        """Find the loop just closed, and then the heights, which take longer."""
        self._forget_closing()
        self._names = None
        if self.page.is_empty:
            return
        from fieldkit.network.book_heights import book_heights
        from fieldkit.network.book_reruns import closing

        leveling = leveling_of(self.campaign.survey())
        if self.notebook and (run := self.notebook.book.last_run()).arrival:

            def judge(_progress: object) -> "tuple[Closing | None, list[str]]":
                found = leveling.survey.standing(leveling.gathered.findings)
                short = [f.message for f in found if f.kind == "length_short" and run.id in f.items]
                return closing(leveling, run.id), short

            self.work(judge, self._show_closing, "loop")
        self.work(lambda _progress: book_heights(leveling), self._show_heights, "heights")

    def take_key(self, key: Key) -> bool:
        prompt = self.prompt
        try:
            if key.name == "enter" and prompt.editor.text.strip():
                self.message = Content()
                prompt.enter()
            elif key.name == "/" and (prompt.editor.selected or not prompt.editor.text):
                self._open_menu()
            elif key.name == "escape":
                if not (prompt.question or prompt.naming or prompt.editor.text):
                    self.page.select(None)
                prompt.waiting.clear()
                prompt.back_out()
                self.say("")
            elif self._move(key):
                self._moved()
            elif prompt.naming and key.name in ("tab", "down", "up"):
                prompt.naming.completion.step(-1 if key.name == "up" else 1)
            else:
                return prompt.editor.take_key(key)
        finally:
            self._ask_for_a_start()
        return True

    def _may_move(self) -> bool:
        """Not while an answer is due. The question of where to start can wait."""
        prompt = self.prompt
        is_idle = self.notebook is None and not (self.page.cursor or prompt.editor.text)
        return not (prompt.question or prompt.waiting) and (is_idle or not prompt.naming)

    def _move(self, key: Key) -> bool:
        page, editor = self.page, self.prompt.editor
        leaf = max(page.size.height - 2, 1)
        steps = {"up": -1, "down": 1, "pageup": -leaf, "pagedown": leaf}
        if not self._may_move() or page.is_empty:
            return False
        if key.name in steps and (page.cursor or key.name != "down"):
            page.move(steps[key.name])
        elif editor.text.strip():
            return False
        elif key.name in ("enter", "end"):
            page.select(None)
        elif key.name == "home":
            page.move_to_top()
        elif key.name in ("left", "right", "tab") and page.cursor:
            page.step(-1 if key.name == "left" else 1)
        else:
            return False
        return True

    def _moved(self) -> None:
        self.message, self.row.is_done = Content(), False
        if self.prompt.editor.selected:
            self.prompt.editor.set("")
        if self.page.cursor:
            self.prompt.naming = None

    def _open_menu(self) -> None:
        from fieldkit.tui.screens.book_menu import BookMenu
        from fieldkit.tui.screens.book_row_menu import RowMenu

        self.say("")
        if self.page.cursor and not self.prompt.question:
            RowMenu(self, self.row).open()
        else:
            BookMenu(self, self.notebook, self.row, partial(setattr, self, "method")).open()

    def _ask_for_a_start(self) -> None:
        if self.notebook is None and not (self.page.cursor or self.prompt.naming):
            self.prompt.ask_name(lambda: _("Starting mark"), self._begin)

    def _entry(self, text: str) -> None:
        if self.page.cursor:
            self.row.take(text, self._entry if self.notebook else None)
            return
        self.page.select(None)  # It may have been scrolled.
        if (notebook := self.notebook) is None:
            self.prompt.with_name(text, self._begin)
        elif text == "-":
            self.undo()
        elif text == "1" and self._judged and self._judged.wrong:
            self._exclude(self._judged)
        elif text.startswith("+"):
            notebook.check_can_arrive()
            if name := text[1:].strip():
                self.prompt.with_name(name, self._arrive)
            else:
                self._ask_which_mark(notebook.book.last_run().start)
        elif text.startswith("*"):
            notebook.measure(parse_lengths(text, notebook.settings.pace_m))
            if notebook.book.setups[-1].arrival:
                self.look_around()
        elif looks_like_name(text, self._mark_names):
            question = _("{name} is a name, not a reading.").format(name=text)
            self.prompt.ask(question, self._meanings(notebook, text))
        else:
            self._reading(notebook, text)

    def _ask_which_mark(self, start: str) -> None:
        ahead = planned_from(self.campaign.survey(), start)

        def label() -> str:
            plan = f" ({_('Plan')}: {listed(ahead, 2)})" if ahead else ""
            return _("Mark reached") + plan

        self.prompt.ask_name(label, self._arrive, ahead)

    def _reading(self, notebook: Notebook, text: str) -> None:
        typed = parse_entry(text, notebook.settings.staff_length_m, notebook.settings.pace_m)
        is_name = (typed.question or not notebook.setup.readings) and text in self._mark_names()
        if is_name and not typed.question:
            typed = replace(typed, question=_("{name} is also a mark's name.").format(name=text))
        if not is_name and (pause_s := notebook.pause_s()):
            self._ask_where(notebook, text, pause_s)
        else:
            others = self._meanings(notebook, text) if is_name else ()
            self.prompt.with_reading(typed, self._read, others)

    def _mark_names(self) -> set[str]:
        """Kept while only readings are typed, so that no verdict waits for them."""
        if self._names is None:
            self._names = mark_names(self.campaign.survey())
        return self._names

    def _meanings(self, notebook: Notebook, name: str) -> Answers:
        named, book = self.prompt.with_name, notebook.book
        new_line = _("Start a new line from {name}").format(name=name)
        answers = [(new_line, partial(named, name, self._begin))]
        if book.setups and book.verdicts[-1].accepted and not book.setups[-1].arrival:
            reached = _("The fore staff is on {name}").format(name=name)
            answers.append((reached, partial(named, name, self._arrive)))
        return answers

    def _ask_where(self, notebook: Notebook, text: str, pause_s: float) -> None:
        """The reading waits for the answer, at the head of those typed after it."""

        def same_place() -> None:
            notebook.go_on()
            self.prompt.waiting.insert(0, text)

        def elsewhere() -> None:
            self.prompt.waiting.insert(0, text)
            self.prompt.ask_name(lambda: _("Starting mark"), self._begin)

        run, setup = notebook.book.last_run(), notebook.setup
        if setup.readings:
            here = _("Still in setup {number}").format(number=setup_label(setup.number))
        elif run.setups and not run.arrival:
            here = _("On the last turning point")
        else:
            here = _("On {name}").format(name=run.arrival.name if run.arrival else run.start)
        question = _("Nothing was read for {hours} h. Where does the back staff stand for {entry}?")
        self.prompt.ask(
            question.format(hours=fixed(pause_s / 3600, 1), entry=text),
            [(here, same_place), (_("On another mark"), elsewhere)],
        )

    def _read(self, typed: Typed) -> None:
        assert self.notebook is not None
        self.notebook.read(typed.values_um[0], typed.length_mm, typed.wires_um)
        self._forget_closing()
        setup, verdict = self.notebook.book.setups[-1], self.notebook.book.verdicts[-1]
        failed = verdict.status == "failed" and setup.next_slot[1] == "back"
        if failed or is_rough(setup, verdict, limits_of(self.notebook.settings)):
            self.app.bell()

    def _begin(self, name: str) -> None:
        if self.notebook is None:
            self.notebook = Notebook.begin(self.campaign, name, self.method)
        else:
            self.notebook = self.notebook.begin_next(name)
        self.page.show(self.campaign, self.notebook)
        self.look_around()

    def _arrive(self, name: str) -> None:
        assert self.notebook is not None
        self.notebook.arrive(name)
        self.look_around()

    def undo(self) -> None:
        assert self.notebook is not None
        mending = self.row.mending
        undone = mending.take_back() if mending.can_take_back else self.notebook.undo()
        self._mended()
        entry, value = worded(undone)
        self.say(_("Undone: {entry}, {value}.").format(entry=entry, value=value), WARN)

    def _mended(self) -> None:
        if self.notebook:
            self.notebook.catch_up()
        self.page.show(self.campaign, self.notebook)
        self.look_around()

    def _exclude(self, judged: "Closing") -> None:
        ids = [section.id for section in judged.wrong]
        self.row.mending.exclude(ids, _("another run is supported"))
        self.look_around()
        text = _("Excluded: {sections}. Its readings stay in the book, and - undoes this.")
        self.say(text.format(sections=", ".join(map(book_panels.run_text, judged.wrong))), GOOD)

    def _forget_closing(self) -> None:
        self._judged, self._doubts = None, []
        self.cancel("loop")

    def _show_closing(self, found: "tuple[Closing | None, list[str]]") -> None:
        self._judged, self._doubts = found
        if self._doubts or (self._judged and (self._judged.rivals or not self._judged.loop.ok)):
            self.app.bell()

    def _show_heights(self, heights: Heights) -> None:
        self.page.heights = heights

    def _paint_headline(self, width: int, height: int) -> list[Content]:
        return [] if self.page.cursor else book_panels.headline(self.notebook, self._judged)

    def _paint_remarks(self, width: int, height: int) -> list[Content]:
        if cursor := self.page.cursor:
            return book_panels.selected(self.page.notebook(cursor), cursor.number)
        judged = self._judged
        if judged and (self.prompt.question or self.prompt.naming):  # 1 now means something else.
            judged = replace(judged, rivals=())
        return book_panels.remarks(self.notebook, judged, self._doubts)

    def _paint_prompt(self, width: int, height: int) -> list[Content]:
        if self.page.cursor:
            return self.prompt.paint(self.row.label(), self.row.keys(), width)
        label = slot_text(self.notebook.setup.next_slot) if self.notebook else _("Starting mark")
        keys = [("+", _("On a mark")), ("*", _("Lengths")), ("-", _("Undo"))]
        return self.prompt.paint(label, [*keys, ("↑", _("Mend")), ("/", _("Menu"))], width)
