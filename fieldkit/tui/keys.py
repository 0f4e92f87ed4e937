"""Keys reach screens synchronously and in order, so that a burst of them loses nothing.

Textual delivers keys through each widget's own queue, which races with moving the focus or
opening a dialog. Here nothing takes the focus: the app hands each key straight to the screen
in front, whose state has changed before the next key is read.
"""

from typing import NamedTuple

_KEYPAD = {
    "decimal": ".",
    "separator": ",",
    "subtract": "-",
    "add": "+",
    "multiply": "*",
    "divide": "/",
}


class Key(NamedTuple):
    name: str
    """The character itself where it is printable, else a name such as ``enter`` or ``f2``."""

    @classmethod
    def of(cls, key: str, character: str | None) -> "Key":
        if character and character.isprintable() and not key.startswith(("ctrl+", "alt+")):
            return cls(character)
        return cls(_KEYPAD.get(key, key))

    @property
    def is_text(self) -> bool:
        return len(self.name) == 1


class LineEditor:
    """One line of text being typed."""

    def __init__(self, text: str = "") -> None:
        self.set(text)

    def set(self, text: str, *, selected: bool = False) -> None:
        """``selected`` text is an offer: typing replaces it, and Enter or an arrow keeps it."""
        self.text = text
        self.cursor = len(text)
        self.selected = selected and bool(text)

    def take_key(self, key: Key) -> bool:
        if key.name == "ctrl+u" or (self.selected and (key.is_text or key.name == "delete")):
            self.set("")
        before, after = self.text[: self.cursor], self.text[self.cursor :]
        moves = {
            "left": self.cursor - 1,
            "right": self.cursor + 1,
            "home": 0,
            "end": len(self.text),
        }
        if key.is_text:
            self.text, self.cursor = before + key.name + after, self.cursor + 1
        elif key.name == "backspace":
            self.text, self.cursor = before[:-1] + after, len(before[:-1])
        elif key.name == "delete":
            self.text = before + after[1:]
        elif key.name in moves:
            self.cursor = min(max(moves[key.name], 0), len(self.text))
        elif key.name != "ctrl+u":
            return False
        self.selected = False
        return True
