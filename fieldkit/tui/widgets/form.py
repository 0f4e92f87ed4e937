"""A form: Enter moves to the next field, and on the last one submits."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Generic, Literal, TypedDict, TypeVar, Unpack, cast, overload

from textual.app import ComposeResult
from textual.content import Content

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import fixed, name_key, parse_number
from fieldkit.tui.keys import Key, LineEditor
from fieldkit.tui.themes import INVERSE, STRONG
from fieldkit.tui.widgets.dialogs import Dialog
from fieldkit.tui.widgets.painted import Painted, editing, naming, pressing, styled

Completer = Callable[[str], Sequence[str]]
T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class _Entry(TypedDict, total=False):
    complete: Completer | None
    secret: bool


class Field(Generic[T_co]):
    """Offers the text ``value``, and gives what ``parse`` makes of the text that is left in it.

    An ``optional`` field that is left empty gives None.
    """

    @overload
    def __init__(
        self: "Field[str]", label: str, value: str = "", **entry: Unpack[_Entry]
    ) -> None: ...
    @overload
    def __init__(
        self: "Field[str | None]",
        label: str,
        value: str = "",
        *,
        optional: Literal[True],
        **entry: Unpack[_Entry],
    ) -> None: ...
    @overload
    def __init__(
        self: "Field[T]",
        label: str,
        value: str = "",
        parse: Callable[[str], T] = ...,
        **entry: Unpack[_Entry],
    ) -> None: ...
    @overload
    def __init__(
        self: "Field[T | None]",
        label: str,
        value: str = "",
        parse: Callable[[str], T] = ...,
        *,
        optional: Literal[True],
        **entry: Unpack[_Entry],
    ) -> None: ...
    def __init__(
        self,
        label: str,
        value: str = "",
        parse: Callable[[str], object] = str,
        *,
        optional: bool = False,
        **entry: Unpack[_Entry],
    ) -> None:
        self.label, self.value, self.parse, self.optional = label, value, parse, optional
        self.complete, self.secret = entry.get("complete"), entry.get("secret", False)
        self.choices: Mapping[str, str] | None = None

    @staticmethod
    def among(label: str, choices: Mapping[T, str], chosen: T | None = None) -> "Field[T]":
        """One of some labelled values, changed with the side arrows or + and -."""
        values = {str(value): value for value in choices}
        field = Field(label, "" if chosen is None else str(chosen), lambda text: values[text])
        field.choices = {text: choices[value] for text, value in values.items()}
        return field


class Values:
    """What the fields of a form gave, each in its own type."""

    def __init__(self, parsed: Mapping[Field[object], object]) -> None:
        self._parsed = parsed

    def __getitem__(self, field: Field[T]) -> T:
        return cast(T, self._parsed[field])

    def get(self, field: Field[T]) -> T | None:
        """None if the form did not have this field."""
        return self[field] if field in self._parsed else None


def number_between(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if not low <= (value := parse_number(text)) <= high:
            raise FieldkitError(
                _("This is out of range"),
                value=text,
                remedy=_("Enter a value from {low} to {high}.").format(
                    low=as_typed(low), high=as_typed(high)
                ),
            )
        return value

    return parse


def as_typed(value: float | None) -> str:
    """A number to offer in a field, with no more digits than it has."""
    return "" if value is None else fixed(value, 9).rstrip("0").rstrip(".,")


def complete_name(names: Iterable[str]) -> Completer:
    keyed = sorted((name_key(name), name) for name in set(names))

    def complete(text: str) -> list[str]:
        typed = name_key(text) if text else ""
        return [name for key, name in keyed if key.startswith(typed) or name.startswith(text)]

    return complete


def parse_path(text: str) -> Path:
    """A path as typed, pasted with quotes, or starting with ``~``."""
    path = Path(text.strip("\"'"))
    try:
        return path.expanduser()
    except RuntimeError:
        return path


def complete_path(text: str) -> list[str]:
    cut = max(text.rfind("/"), text.rfind("\\")) + 1
    folder, start = text[:cut], text[cut:].lower()
    try:
        return sorted(
            folder + entry.name + ("/" if entry.is_dir() else "")
            for entry in parse_path(folder or ".").iterdir()
            if entry.name.lower().startswith(start) and not entry.name.startswith(".")
        )
    except (OSError, ValueError):
        return []


class Completion:
    """Tab steps through the names that fit what was typed."""

    def __init__(self, editor: LineEditor, complete: Completer | None) -> None:
        self._editor = editor
        self._complete = complete
        self._offered: Sequence[str] = ()

    def candidates(self) -> Sequence[str]:
        if self._editor.text in self._offered and len(self._offered) > 1:
            return self._offered
        return self._complete(self._editor.text) if self._complete else ()

    def step(self, by: int = 1) -> bool:
        text, stepping = self._editor.text, self._editor.text in self._offered
        self._offered = offered = self.candidates()
        if offered:
            at = offered.index(text) + by if stepping and text in offered else min(by, 0)
            self._editor.set(offered[at % len(offered)])
        return bool(offered)

    def line(self) -> Content:
        names = [name for name in self.candidates()[:12] if name != self._editor.text]
        short = [
            Path(name).name + "/" * name.endswith("/") if "/" in name else name for name in names
        ]
        return (
            pressing(Content.assemble(("Tab", INVERSE), " ", styled("  ".join(short))), "tab")
            if names
            else Content()
        )


class Form(Dialog):
    """``submit`` gets the parsed values by field. If it raises, the form stays as typed."""

    def __init__(
        self,
        heading: str,
        fields: Sequence[Field[object]],
        submit: Callable[[Values], object],
        text: str = "",
        start: int = 0,
    ) -> None:
        super().__init__(heading, text)
        self._fields = fields
        self._submit = submit
        self._editors = [LineEditor() for _field in fields]
        for field, editor in zip(fields, self._editors, strict=True):
            editor.set(field.value or next(iter(field.choices or ()), ""), selected=True)
        self._move_to(start)

    @staticmethod
    def single(
        heading: str, field: Field[T], submit: Callable[[T], object], text: str = ""
    ) -> "Form":
        """A form of one field, whose value ``submit`` gets."""
        return Form(heading, [field], lambda values: submit(values[field]), text)

    def body(self) -> ComposeResult:
        yield Painted(self._paint)

    def dispatch_name(self, name: str) -> None:
        """A click on a field moves there, and another changes its choice."""
        if (at := int(name)) == self._at and self._fields[at].choices:
            self.take_key(Key("right"))
        else:
            self._move_to(at)

    def again(self, problem: str) -> "Form":
        """The same form as it was typed, for when the work that it started has failed."""
        form = Form(self._heading, self._fields, self._submit, self._text)
        for editor, typed in zip(form._editors, self._editors, strict=True):
            editor.set(typed.text, selected=True)
        form.problem = problem
        return form

    def keys(self) -> list[tuple[str, str]]:
        last = self._at == len(self._fields) - 1
        return [("enter", _("Accept") if last else _("Next")), ("escape", _("Cancel"))]

    def take_key(self, key: Key) -> bool:
        field, editor = self._fields[self._at], self._editors[self._at]
        if key.name == "enter":
            self._enter()
        elif key.name == "tab" and self._completion.step():
            pass
        elif key.name in ("up", "shift+tab", "down", "tab"):
            self._move_to(
                (self._at + (1 if key.name in ("down", "tab") else -1)) % len(self._fields)
            )
        elif field.choices is None:
            return editor.take_key(key)
        elif step := {"left": -1, "-": -1, "right": 1, "+": 1, " ": 1}.get(key.name):
            values = list(field.choices)
            editor.set(values[(values.index(editor.text) + step) % len(values)])
        return True

    def _move_to(self, at: int) -> None:
        self._at = at
        self._completion = Completion(self._editors[at], self._fields[at].complete)

    def _enter(self) -> None:
        self._parsed(self._at)
        if self._at < len(self._fields) - 1:
            self._move_to(self._at + 1)
        else:
            values = Values({field: self._parsed(at) for at, field in enumerate(self._fields)})
            self.conclude(lambda: self._submit(values))

    def _parsed(self, at: int) -> object:
        field, editor = self._fields[at], self._editors[at]
        text = editor.text.strip()
        try:
            if text or field.choices:
                return field.parse(text)
            if not field.optional:
                raise FieldkitError(_("This field must be filled in"))
        except FieldkitError:
            self._move_to(at)
            editor.selected = True
            raise
        return None

    def _paint(self, width: int, height: int) -> list[Content]:
        margin = max(len(field.label) for field in self._fields)
        lines = []
        for at, (field, editor) in enumerate(zip(self._fields, self._editors, strict=True)):
            here = at == self._at
            if field.choices:
                value = styled(f"◂ {field.choices[editor.text]} ▸", INVERSE if here else "")
            elif field.secret:
                value = styled("•" * len(editor.text)) + styled(" " * here, INVERSE)
            else:
                value = editing(editor, width - margin - 4) if here else styled(editor.text)
            label = f"{'▶' if here else ' '} {field.label:<{margin}}  "
            lines.append(naming(styled(label, STRONG if here else "") + value, str(at)))
        if any(field.complete for field in self._fields):
            lines.append(self._completion.line())
        return lines
