"""The level book's prompt: entries, names, and questions that a burst of keys cannot answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from textual.content import Content

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.leveling.keypad import Typed, looks_like_reading
from fieldkit.leveling.setups import staff_text
from fieldkit.tui.keys import LineEditor
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.themes import BAD, STRONG, WARN
from fieldkit.tui.widgets.form import Completion, complete_name
from fieldkit.tui.widgets.painted import editing, hints, styled
from fieldkit.workflows.leveling.surroundings import lookalikes, mark_names

Answers = Sequence[tuple[str, Callable[[], object]]]


@dataclass(frozen=True)
class Question:
    """Answered by a digit and Enter, so that the next reading of a burst cannot answer it."""

    text: str
    answers: Answers


@dataclass(frozen=True)
class Naming:
    label: Callable[[], str]
    then: Callable[[str], object]
    completion: Completion


class Prompt:
    """``entry`` gets whatever is neither an answer nor a name that was asked for."""

    def __init__(self, screen: BaseScreen, entry: Callable[[str], object]) -> None:
        self._screen, self._entry = screen, entry
        self.editor = LineEditor()
        self.question: Question | None = None
        self.naming: Naming | None = None
        self.waiting: list[str] = []

    def enter(self) -> None:
        text = self.editor.text.strip()
        self.editor.set("")
        self._take(text)
        while self.waiting and not (self.question or self.naming):
            self._take(self.waiting.pop(0))

    def back_out(self) -> None:
        self.editor.set("")
        self.question = self.naming = None

    def ask(self, text: str, answers: Answers) -> None:
        self.question = Question(text, answers)
        self._screen.app.bell()

    def ask_name(
        self, label: Callable[[], str], then: Callable[[str], object], first: Sequence[str] = ()
    ) -> None:
        """Tab offers the names of ``first`` before the others, and none is taken unasked."""
        fitting = complete_name(mark_names(self._screen.campaign.survey()).union(first))

        def complete(text: str) -> list[str]:
            return sorted(fitting(text), key=lambda name: name not in first)

        self.naming = Naming(label, then, Completion(self.editor, complete))

    def with_name(self, name: str, then: Callable[[str], object]) -> None:
        """Go on with a mark's name, once it is clear which mark is meant."""

        def reach(meant: str) -> None:
            then(meant)
            self.naming = None

        survey = self._screen.campaign.survey()
        names = mark_names(survey)
        new = (_("a new mark, {name}").format(name=name), partial(reach, name))
        if similar := lookalikes(name, names, survey)[:3]:
            known = [(other, partial(reach, other)) for other in similar]
            self.ask(_("Which mark is {name}?").format(name=name), [*known, new])
        elif name not in names and looks_like_reading(name):
            self.ask(_("{name} looks like a reading, not a mark.").format(name=name), [new])
        else:
            reach(name)

    def with_reading(
        self, typed: Typed, then: Callable[[Typed], object], others: Answers = ()
    ) -> None:
        """Go on with a reading, once it is clear which value is meant."""
        answers = [
            (f"{staff_text(value_um)} m", partial(then, replace(typed, values_um=(value_um,))))
            for value_um in typed.values_um
        ]
        if typed.question:
            self.ask(typed.question, [*answers, *others])
        else:
            then(typed)

    def paint(self, label: str, keys: Sequence[tuple[str, str]], width: int) -> list[Content]:
        """``label`` and ``keys`` are those of an entry."""
        lines = []
        if self.question:
            label, lines = _("Answer"), [styled(f"? {self.question.text}", BAD)]
            keys = [(str(n), text) for n, (text, _run) in enumerate(self.question.answers, 1)]
            keys.append(("-", _("Discard it")))
        elif self.naming:
            label, keys = self.naming.label(), [("/", _("Menu"))]
        if self.waiting:
            waiting = _("Not saved until you answer: {entries}")
            lines.append(styled(waiting.format(entries="  ".join(self.waiting)), WARN))
        lines.append(styled(f"{label} ▶ ", STRONG) + editing(self.editor, width - len(label) - 4))
        if self.naming and not self.question and (offer := self.naming.completion.line()):
            return [*lines, offer.truncate(width)]
        whole_entries = () if self.editor.text else ("-", *"123456789")
        return [*lines, *hints(keys, width, whole_entries)]

    def _take(self, text: str) -> None:
        question = self.question
        answers = {
            str(n): run for n, (_t, run) in enumerate(question.answers if question else (), 1)
        }
        try:
            if text in answers:
                self.question = None
                answers[text]()
            elif text == "-" and (question or self.naming):
                self.back_out()
            elif question:
                # Taken now, it would stand in the questioned entry's place, on the wrong staff.
                self.waiting.append(text)
                self._screen.app.bell()
            elif self.naming:
                self.with_name(text, self.naming.then)
            else:
                self._entry(text)
        except FieldkitError:
            self.question = question
            self.editor.set(text, selected=True)
            raise
