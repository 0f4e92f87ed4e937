"""A widget that shows whatever a function paints. Text is never read as markup."""

from collections.abc import Callable, Sequence

from textual.content import Content
from textual.geometry import Size
from textual.widget import Widget

from fieldkit.core.i18n import _
from fieldkit.core.text import printable
from fieldkit.tui.keys import LineEditor
from fieldkit.tui.themes import INVERSE

Paint = Callable[[int, int], Sequence[Content]]
"""From the width and height in cells to the lines to show."""


def styled(text: str, style: str = "") -> Content:
    """Users' text, or ours, in one style."""
    text = printable(text)
    return Content.styled(text, style) if style else Content(text)


class Painted(Widget):
    """As tall as its lines; the class ``fill`` takes the spare height and ``wrap`` wraps."""

    ALLOW_SELECT = False

    def __init__(self, paint: Paint, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._paint = paint
        self._shown: Sequence[Content] = ()

    def repaint(self) -> None:
        """Redraw if anything changed, and lay the screen out again only if the height may have."""
        lines = self._paint(*self.size) if self.size.width else None
        if lines is None or len(lines) != len(self._shown):
            self.refresh(layout=True)
        elif not all(map(Content.is_same, lines, self._shown)):
            self.refresh(layout=self.has_class("wrap"))
        self._shown = lines or ()

    def render(self) -> Content:
        self._shown = self._paint(*self.size)
        return Content("\n").join(self._shown)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        lines = self._paint(width, container.height)
        if not lines or not self.has_class("wrap"):
            return len(lines)
        return Content("\n").join(lines).get_height(self.styles.get_rules(), width)


def hints(keys: Sequence[tuple[str, str]], width: int) -> list[Content]:
    """Keys and what they do, on as many lines as they need."""
    names = {
        "enter": _("Enter"),
        "escape": "Esc",
        "tab": "Tab",
        "delete": _("Del"),
        " ": _("Space"),
    }
    lines: list[Content] = []
    for key, label in keys:
        hint = Content.assemble((names.get(key, key.upper()), INVERSE), " ", printable(label))
        if lines and lines[-1].cell_length + 2 + hint.cell_length <= width:
            lines[-1] = Content.assemble(lines[-1], "  ", hint)
        else:
            lines.append(hint)
    return lines


def editing(editor: LineEditor, width: int) -> Content:
    """The text being typed with its cursor, scrolled so that the cursor shows."""
    text = printable(editor.text) + " "
    start = max(0, editor.cursor - width + 1)
    cursor = editor.cursor - start
    shown = styled(text[start : start + width], "bold")
    return shown.stylize(INVERSE, 0 if editor.selected else cursor, cursor + 1)
