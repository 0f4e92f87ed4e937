"""A widget that shows whatever a function paints. Text is never read as markup."""

from collections.abc import Callable, Container, Sequence
from functools import lru_cache

from textual.content import Content
from textual.geometry import Size
from textual.style import Style
from textual.widget import Widget

from fieldkit.core.i18n import _
from fieldkit.core.text import printable
from fieldkit.tui.keys import Key, LineEditor
from fieldkit.tui.themes import INVERSE

Paint = Callable[[int, int], Sequence[Content]]
"""From the width and height in cells to the lines to show."""
_ARROWS = {"↑": "up", "↓": "down", "←": "left", "→": "right"}


def styled(text: str, style: str = "") -> Content:
    """Users' text, or ours, in one style."""
    text = printable(text)
    return Content.styled(text, style) if style else Content(text)


def pressing(content: Content, *keys: str) -> Content:
    """Clicking it presses these keys."""
    return content.stylize(_meta("keys", keys))


def naming(content: Content, name: str) -> Content:
    """Clicking it hands this name to the screen's ``take_name``."""
    return content.stylize(_meta("name", name))


@lru_cache(maxsize=4096)
def _meta(kind: str, value: str | tuple[str, ...]) -> Style:
    return Style.from_meta({kind: value})


class Painted(Widget):
    """As tall as its lines; the class ``fill`` takes the spare height and ``wrap`` wraps."""

    ALLOW_SELECT = False

    def __init__(self, paint: Paint, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._paint = paint
        self._shown: Sequence[Content] = ()

    def take_click(self, x: int, y: int) -> Key | None:
        """A click on one of its cells. Returns a key to press, if the click stands for one."""
        return None

    def take_wheel(self, step: int) -> None:
        """One notch over it: 1 is down, and -1 up."""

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


def hints(
    keys: Sequence[tuple[str, str]], width: int, entered: Container[str] = ()
) -> list[Content]:
    """Keys and what they do, on as many lines as they need. A click adds Enter to ``entered``."""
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
        hint = pressing(hint, _ARROWS.get(key, key), *["enter"] * (key in entered))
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
