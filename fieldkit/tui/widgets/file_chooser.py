"""Choose a file from a list with the arrows, or by typing its path."""

import os
import string
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult
from textual.content import Content

from fieldkit.core.i18n import _
from fieldkit.core.results import Table
from fieldkit.core.text import folded, natural_order
from fieldkit.tui.keys import Key, LineEditor
from fieldkit.tui.themes import STRONG
from fieldkit.tui.widgets.dialogs import Dialog
from fieldkit.tui.widgets.form import parse_path
from fieldkit.tui.widgets.lists import Picker
from fieldkit.tui.widgets.painted import Painted, editing, styled

_MOVES = ("up", "down", "pageup", "pagedown")
_WIDEST_NAME = 48


class _Entry(NamedTuple):
    name: str
    path: Path
    modified: float | None
    """None for a folder."""


class FileChooser(Dialog):
    """The newest files come first, then the folders. Typing narrows the list."""

    def __init__(self, heading: str, start: Path, chosen: Callable[[Path], object]) -> None:
        """``start`` is a folder, or a file to put the cursor on."""
        super().__init__(heading)
        self._chosen = chosen
        self._editor, self._picker = LineEditor(), Picker()
        self._picker.styles.height = 13
        self._folder = (start if _is_folder(start) else start.parent).absolute()
        self._listed: tuple[Path, list[_Entry]] | None = None
        self._list()
        paths = [entry.path for entry in self._entries]
        if start.absolute() in paths:
            self._picker.row = paths.index(start.absolute())

    def body(self) -> ComposeResult:
        yield Painted(self._paint)
        yield self._picker

    def keys(self) -> list[tuple[str, str]]:
        return [("enter", _("Choose")), ("←", _("Folder above")), ("escape", _("Cancel"))]

    def take_key(self, key: Key) -> bool:
        entry = self._entries[self._picker.row] if self._entries else None
        if key.name in _MOVES:
            self._moved = True
            return self._picker.take_key(key)
        if key.name == "enter":
            typed = self._folder / parse_path(self._editor.text)
            is_meant = (
                self._editor.text and not self._moved and (_is_folder(typed) or _is_file(typed))
            )
            self._open(typed if is_meant or entry is None else entry.path)
        elif key.name == "tab" and entry:
            self._editor.set(str(entry.path) + os.sep * (entry.modified is None))
            self._list()
        elif key.name in ("left", "backspace") and not self._editor.text:
            self._open(self._folder.parent)
        elif self._editor.take_key(key):
            self._list()
        return True

    def _open(self, path: Path) -> None:
        if _is_folder(path):
            self._folder = Path(os.path.normpath(path))
            self._editor.set("")
            self._list()
        else:
            self.conclude(lambda: self._chosen(path))

    def _list(self) -> None:
        text = self._editor.text.strip("\"'")
        cut = max(text.rfind("/"), text.rfind("\\")) + 1
        folder, start = self._folder / parse_path(text[:cut]), folded(text[cut:])
        if self._listed is None or self._listed[0] != folder:
            self._listed = (folder, _entries(folder))
        self._entries = [e for e in self._listed[1] if folded(e.name).startswith(start)]
        self._picker.row, self._moved = 0, False
        self._picker.show(Table("", ("", ""), [_row(entry) for entry in self._entries], "ll"))

    def _paint(self, width: int, height: int) -> list[Content]:
        folder, label = str(self._folder), f"{_('File')}  "
        shown = folder if len(folder) <= width else "…" + folder[1 - width :]
        return [styled(shown), styled(label, STRONG) + editing(self._editor, width - len(label))]


def _is_folder(path: Path) -> bool:
    with suppress(OSError, ValueError):  # A name may be too long, or its folder closed to us.
        return path.is_dir()
    return False


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


def _row(entry: _Entry) -> tuple[str, str]:
    name = entry.name if len(entry.name) <= _WIDEST_NAME else entry.name[: _WIDEST_NAME - 1] + "…"
    if entry.modified is None:
        return name + os.sep, ""
    with suppress(OSError, OverflowError, ValueError):
        return name, f"{datetime.fromtimestamp(entry.modified):%Y-%m-%d %H:%M}"
    return name, ""


def _entries(folder: Path) -> list[_Entry]:
    files, folders = list[_Entry](), list[_Entry]()
    with suppress(OSError, ValueError), os.scandir(folder) as found:
        for one in found:
            with suppress(OSError):
                if one.name.startswith(".") or ".fieldkit" in one.name:
                    continue
                if one.is_dir():
                    folders.append(_Entry(one.name, Path(one.path), None))
                elif one.is_file():
                    files.append(_Entry(one.name, Path(one.path), one.stat().st_mtime))
    files.sort(key=lambda entry: (-(entry.modified or 0), entry.name))
    folders.sort(key=lambda entry: natural_order(entry.name))
    if folder.parent != folder:
        folders.append(_Entry("..", folder.parent, None))
    elif os.name == "nt":  # A memory stick is another drive.
        drives = (f"{letter}:" for letter in string.ascii_uppercase[2:])
        folders += [
            _Entry(d, Path(d + os.sep), None) for d in drives if _is_folder(Path(d + os.sep))
        ]
    return files + folders
