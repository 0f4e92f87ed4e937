"""The level book: one prompt that takes a whole line from the keypad."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from textual.app import ComposeResult
from textual.content import Content

from fieldkit.campaign.describe import worded
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.leveling.keypad import Typed, parse_entry, parse_lengths
from fieldkit.leveling.setups import slot_text, staff_text
from fieldkit.network.loops import Loop
from fieldkit.tui.keys import Key, LineEditor
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.screens import book_panels
from fieldkit.tui.themes import BAD, STRONG, WARN
from fieldkit.tui.widgets.form import Completion, complete_name
from fieldkit.tui.widgets.painted import Painted, editing, hints, styled
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.leveling.surroundings import Heights, closed_loop, lookalikes, mark_names
from fieldkit.workflows.sources import leveling_of

Answers = Sequence[tuple[str, Callable[[], object]]]


@dataclass(frozen=True)
class Question:
    """Answered by a digit and Enter, so that the next reading of a burst cannot answer it."""

    text: str
    answers: Answers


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
        "- undoes the last entry. The original stays in the history.\n"
        "/ opens the menu: corrections, intermediate sights, overrides and other lines.\n\n"
        "A failed setup asks for another series; the closest two that agree are used."
    )

    def __init__(self) -> None:
        super().__init__()
        self.notebook: Notebook | None = None
        self.method: Literal["double", "single"] = "double"
        self.heights = Heights()
        self._editor = LineEditor()
        self._naming: Completion | None = None
        self._question: Question | None = None
        self._waiting: list[str] = []
        self._loop: Loop | None = None

    def body(self) -> ComposeResult:
        yield Painted(lambda w, h: book_panels.running(self.notebook, self.heights, self.method))
        yield Painted(lambda w, h: book_panels.recent(self.notebook, h), classes="fill")
        yield Painted(lambda w, h: book_panels.headline(self.notebook, self._loop))
        yield Painted(lambda w, h: book_panels.remarks(self.notebook, self._loop), classes="wrap")
        yield Painted(self._paint_prompt, classes="wrap")

    def reload(self) -> None:
        before, self.notebook = self.notebook, Notebook.resume(self.campaign)
        if not (before and self.notebook and before.book.line.id == self.notebook.book.line.id):
            self._question, self._waiting = None, []
            self._ask_name(self.notebook is None)
        self.call_after_refresh(self.look_around)

    def look_around(self) -> None:
        """Find the loop just closed, and then the heights, which take longer."""
        self._loop = None
        if self.notebook is None:
            return
        leveling, run = leveling_of(self.campaign.survey()), self.notebook.book.last_run()
        if run.arrival:
            self.work(lambda _p: closed_loop(leveling, run.id), self._show_loop, "loop")
        else:
            self.cancel("loop")
        self.work(lambda _p: Heights.of(leveling), partial(setattr, self, "heights"), "heights")

    def _show_loop(self, loop: Loop | None) -> None:
        self._loop = loop
        if loop and not loop.ok:
            self.app.bell()

    def take_key(self, key: Key) -> bool:
        if key.name == "enter":
            self._enter()
        elif key.name == "/" and (self._editor.selected or not self._editor.text):
            from fieldkit.tui.screens.book_menu import BookMenu

            self.say("")
            BookMenu(self, self.notebook, self.heights, self._begin_next).open()
        elif key.name == "escape":
            self._waiting.clear()
            self._back_out()
        elif self._naming and key.name in ("tab", "down", "up"):
            self._naming.step(-1 if key.name == "up" else 1)
        else:
            return self._editor.take_key(key)
        return True

    def _begin_next(self, method: Literal["double", "single"]) -> None:
        self.method = method

    def _enter(self) -> None:
        text = self._editor.text.strip()
        if not text:
            return
        self.message = Content()
        self._editor.set("")
        self._take(text)
        self._take_waiting()

    def _take(self, text: str) -> None:
        question = self._question
        answers = dict(enumerate(question.answers, 1)) if question else {}
        try:
            if text in map(str, answers):
                answers[int(text)][1]()
                self._question = None
            elif text == "-" and (question or self._naming):
                self._back_out()
            elif question:
                # Taken now, it would stand in the questioned entry's place, on the wrong staff.
                self._waiting.append(text)
                self.app.bell()
            elif self._naming:
                self._take_name(text)
            else:
                self._entry(text)
        except FieldkitError:
            self._editor.set(text, selected=True)
            raise

    def _take_waiting(self) -> None:
        while self._waiting and not (self._question or self._naming):
            self._take(self._waiting.pop(0))

    def _back_out(self) -> None:
        self._editor.set("")
        self._question = None
        self._ask_name(self.notebook is None)
        self.say("")

    def _entry(self, text: str) -> None:
        notebook = self.notebook
        assert notebook is not None  # Without one the prompt asks for a name.
        settings = notebook.settings
        if text == "-":
            self.undo()
        elif text.startswith("+"):
            notebook.check_can_arrive()
            self._ask_name(True)
            if name := text[1:].strip():
                self._take_name(name)
        elif text.startswith("*"):
            notebook.measure(parse_lengths(text, settings.pace_m))
            if notebook.book.setups[-1].arrival:
                self.look_around()
        elif (typed := parse_entry(text, settings.staff_length_m, settings.pace_m)).question:
            answers = [
                (f"{staff_text(v)} m", partial(self._read, typed, v)) for v in typed.values_um
            ]
            self._ask(typed.question, answers)
        else:
            self._read(typed, typed.values_um[0])

    def _read(self, typed: Typed, value_um: int) -> None:
        assert self.notebook is not None
        self.notebook.read(value_um, typed.length_mm, typed.wires_um)
        self._loop = None
        self.cancel("loop")
        if self.notebook.book.verdicts[-1].status == "failed" and self._series_is_whole():
            self.app.bell()

    def _series_is_whole(self) -> bool:
        return self.notebook is not None and self.notebook.setup.next_slot[1] == "back"

    def undo(self) -> None:
        assert self.notebook is not None
        entry, value = worded(self.notebook.undo())
        self.say(_("Undone: {entry}, {value}.").format(entry=entry, value=value), WARN)
        self.look_around()

    def _ask(self, text: str, answers: Answers) -> None:
        self._question = Question(text, answers)
        self.app.bell()

    def _ask_name(self, wanted: bool) -> None:
        names = mark_names(self.campaign.survey()) if wanted else ()
        self._naming = Completion(self._editor, complete_name(names)) if wanted else None

    def _take_name(self, name: str) -> None:
        names = mark_names(self.campaign.survey())
        new = (_("a new mark, {name}").format(name=name), partial(self._reach, name))
        if similar := lookalikes(name, names, self.campaign.survey())[:3]:
            known = [(other, partial(self._reach, other)) for other in similar]
            self._ask(_("Which mark is {name}?").format(name=name), [*known, new])
        elif name not in names and _looks_like_reading(name):
            self._ask(_("{name} looks like a reading, not a mark.").format(name=name), [new])
        else:
            self._reach(name)

    def _reach(self, name: str) -> None:
        if self.notebook is None:
            self.notebook = Notebook.begin(self.campaign, name, self.method)
        else:
            self.notebook.arrive(name)
        self._ask_name(False)
        self.look_around()

    def _paint_prompt(self, width: int, height: int) -> list[Content]:
        lines, keys = [], [("/", _("Menu"))]
        if self._question:
            label = _("Answer")
            answers = [(str(n), text) for n, (text, _run) in enumerate(self._question.answers, 1)]
            lines = [styled(f"? {self._question.text}", BAD)]
            keys = [*answers, ("-", _("Discard it"))]
        elif self._naming or self.notebook is None:
            label = _("Mark reached") if self.notebook else _("Starting mark")
        else:
            label = slot_text(self.notebook.setup.next_slot)
            keys = [("+", _("On a mark")), ("*", _("Lengths")), ("-", _("Undo")), *keys]
        if self._waiting:
            waiting = _("Not saved until you answer: {entries}")
            lines.append(styled(waiting.format(entries="  ".join(self._waiting)), WARN))
        lines.append(styled(f"{label} ▶ ", STRONG) + editing(self._editor, width - len(label) - 4))
        if self._naming and not self._question and (offer := self._naming.line()):
            return [*lines, offer.truncate(width)]
        return [*lines, *hints(keys, width)]


def _looks_like_reading(name: str) -> bool:
    digits = name.removeprefix("-").replace(",", ".").replace(".", "", 1)
    return digits.isdigit() and len(digits) == 4
