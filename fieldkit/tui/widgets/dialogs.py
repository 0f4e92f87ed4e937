"""Boxes over a screen: a notice to read and a choice to make. Esc closes any of them."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Table
from fieldkit.tui.keys import Key
from fieldkit.tui.themes import BAD, STRONG
from fieldkit.tui.widgets.lists import Pager, Picker
from fieldkit.tui.widgets.painted import Painted, hints, styled

Options = list[tuple[str, Callable[[], object]]]


class Dialog(ModalScreen[None]):
    def __init__(self, heading: str, text: str = "") -> None:
        super().__init__()
        self._heading = heading
        self._text = text
        self.problem = ""
        self.concluded = False

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def take_key(self, key: Key) -> bool:
        raise NotImplementedError

    def keys(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def dispatch_name(self, name: str) -> None:
        """A click on something painted with :func:`naming`."""

    def again(self, problem: str) -> "Dialog | None":
        """What to open if the background work that this dialog started fails."""
        return None

    def conclude(self, then: Callable[[], object]) -> None:
        """Run ``then`` and close; if it fails, stay open with what was typed and say why.

        ``then`` may open another dialog, and this one then closes with it.
        """
        app = self.app
        then()
        self.concluded = True
        if app.screen is self:
            self.close()
        else:  # Its frame would show around the next one.
            self.query("#dialog").set(display=False)

    def close(self) -> None:
        app = self.app
        app.pop_screen()
        while isinstance(app.screen, Dialog) and app.screen.concluded:
            app.pop_screen()

    def dispatch(self, key: Key) -> None:
        app = self.app
        self.problem = ""
        try:
            self.close() if key.name == "escape" else self.take_key(key)
        except FieldkitError as error:
            app.bell()
            self.problem = f"✗ {error}"
        for widget in app.screen.query(Painted):
            widget.repaint()

    def compose(self) -> ComposeResult:
        with Vertical(id="dialog"):
            yield Painted(self._paint_top, classes="wrap")
            yield from self.body()
            yield Painted(lambda width, height: [styled(self.problem, BAD)], classes="wrap")
            yield Painted(lambda width, height: hints(self.keys(), width))

    def _paint_top(self, width: int, height: int) -> list[Content]:
        lines = [styled(self._heading, STRONG), styled(self._text)]
        return [*lines, Content()] if self._text else lines


class Notice(Dialog):
    """Something to read. With ``confirm``, a label and what Enter then does."""

    def __init__(
        self,
        heading: str,
        blocks: Sequence[Block],
        findings: Sequence[Finding] = (),
        confirm: tuple[str, Callable[[], object]] | None = None,
    ) -> None:
        super().__init__(heading)
        self._confirm = confirm
        self._pager = Pager()
        self._pager.show(blocks, findings)

    def body(self) -> ComposeResult:
        yield self._pager

    def keys(self) -> list[tuple[str, str]]:
        if self._confirm:
            return [("enter", self._confirm[0]), ("escape", _("Cancel"))]
        return [("enter", _("Close"))]

    def take_key(self, key: Key) -> bool:
        if key.name != "enter":
            return self._pager.take_key(key)
        self.conclude(self._confirm[1] if self._confirm else lambda: None)
        return True


class Choice(Dialog):
    """Options picked by their digit, or by the arrows and Enter. 0 cancels, for the keypad."""

    def __init__(
        self, heading: str, options: Sequence[tuple[str, Callable[[], object]]], text: str = ""
    ) -> None:
        super().__init__(heading, text)
        self._options = options
        self._picker = Picker(one_click=True)
        rows = [(str(n) if n < 10 else "", label) for n, (label, _run) in enumerate(options, 1)]
        self._picker.show(Table("", ("", ""), rows, "rl"))
        self._picker.styles.height = min(max(len(options), 1), 12)

    def body(self) -> ComposeResult:
        yield self._picker

    def keys(self) -> list[tuple[str, str]]:
        return [("enter", _("Choose")), ("0", _("Cancel"))]

    def take_key(self, key: Key) -> bool:
        if key.name == "0":
            self.close()
        elif key.name == "enter" or (key.is_text and key.name in "123456789"):
            row = self._picker.row if key.name == "enter" else int(key.name) - 1
            if row < len(self._options):
                self.conclude(self._options[row][1])
        else:
            return self._picker.take_key(key)
        return True
