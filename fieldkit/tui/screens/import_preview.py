"""The preview of an import, and the keys that change how the file is read."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

from fieldkit.core.accounts import Account, ColumnUse
from fieldkit.core.i18n import N_, _
from fieldkit.formats.numbered import Numbered, open_ends
from fieldkit.formats.options import ReadOptions, name_list
from fieldkit.formats.table.account import LABELS, label_of
from fieldkit.formats.table.columns import FIELDS
from fieldkit.tui.keys import Key
from fieldkit.tui.widgets.dialogs import Choice, Notice, Options
from fieldkit.tui.widgets.form import Completer, Field, Form, Values, as_typed, number_between
from fieldkit.workflows.previews import Preview

_OF_SECTIONS = ("from", "to", "dh", "length", "forward", "backward", "id", "back1", "fore1")
_UNITS = {
    "m": N_("metres"),
    "km": N_("kilometres"),
    "cm": N_("centimetres"),
    "mm": N_("millimetres"),
    "ft": N_("international feet"),
    "usft": N_("US survey feet"),
    "mi": N_("miles"),
    "deg": N_("degrees: -33.5281 or 33 31 41.16 S"),
    "dmmss": N_("degrees, minutes and seconds run together: -33.314116"),
    "gon": N_("gons"),
}


class PreviewDialog(Notice):
    """Enter imports, where the file could be read. Each change has it read again."""

    def __init__(
        self,
        preview: Preview,
        confirm: Callable[[], object],
        read_again: Callable[[ReadOptions], object],
        marks: Completer,
    ) -> None:
        shown = preview.shown
        accept = (_("Import"), confirm) if preview.file else None
        super().__init__(preview.seen.path.name, shown.view(), shown.findings, accept)
        self._preview, self._options = preview, preview.request.options
        self._read_again, self._marks = read_again, marks

    def _changes(self) -> list[tuple[str, str, Callable[[], object]]]:
        changes = [
            ("1", _("Columns"), self._choose_column),
            ("2", _("Coordinate system"), self._ask_system),
            ("3", _("Name a number"), self._choose_number),
            ("4", _("Options"), self._ask_options),
            ("5", _("Clear my choices"), lambda: self.conclude(partial(self._use, ReadOptions()))),
        ]
        seen = self._preview.seen
        offered = (seen.accounts, True, seen.contents, True, self._options != ReadOptions())
        return [change for change, applies in zip(changes, offered, strict=True) if applies]

    def keys(self) -> list[tuple[str, str]]:
        first, *rest = super().keys()
        return [first, *(change[:2] for change in self._changes()), *rest]

    def take_key(self, key: Key) -> bool:
        for name, _label, run in self._changes():
            if key.name == name:
                run()
                return True
        if key.name == "0":
            self.close()
        return super().take_key(key)

    def _use(self, options: ReadOptions) -> None:
        self.concluded = True
        self._read_again(options)

    def _choose_column(self) -> None:
        accounts = self._preview.seen.accounts
        options: Options = [
            (_column_text(column), partial(self._choose_meaning, account, column))
            for account in accounts
            for column in account.columns
        ]
        self.app.push_screen(Choice(_("Which column?"), options))

    def _choose_meaning(self, account: Account, column: ColumnUse) -> None:
        """What it is now comes first, so that changing only the unit takes one key."""
        fields = {other.field for other in account.columns}
        likely = _OF_SECTIONS if fields & set(_OF_SECTIONS) else ()
        settled = column.field if column.use == label_of(column.field) else ""
        offered = dict.fromkeys(filter(None, (settled, *likely, *LABELS)))
        options: Options = [
            (label_of(field), partial(self._choose_unit, column, field)) for field in offered
        ]
        options.insert(8, (_("Leave it out"), partial(self._state, column, "-")))
        heading = _("What is {column}?").format(column=column.key)
        self.app.push_screen(Choice(heading, options, "  ".join(column.cells)[:200]))

    def _choose_unit(self, column: ColumnUse, field: str) -> None:
        units = [unit for unit in FIELDS[field].units or () if unit in _UNITS]
        units = [unit for unit in units if field == "length" or unit not in ("km", "mi")]
        if not units:
            self._state(column, field)
            return
        options: Options = [
            (_(_UNITS[unit]), partial(self._state, column, f"{field}_{unit}")) for unit in units
        ]
        heading = _("In what unit is {column}?").format(column=column.key)
        self.app.push_screen(Choice(heading, options, "  ".join(column.cells)[:200]))

    def _state(self, column: ColumnUse, meaning: str) -> None:
        """It replaces what was said of this column, and of another with this meaning."""
        field = meaning.rpartition("_")[0] if meaning not in FIELDS else meaning
        columns = (one for account in self._preview.seen.accounts for one in account.columns)
        keys = {column.key, *(one.key for one in columns if field and one.field == field)}
        kept = (text for text in self._options.meanings if text.rpartition("=")[0] not in keys)
        self._use(replace(self._options, meanings=(*kept, f"{column.key}={meaning}")))

    def _ask_system(self) -> None:
        def submit(crs: str | None) -> None:
            from fieldkit.formats.crs import parse_crs

            if crs:
                parse_crs(crs)
            digits = crs and crs.isdigit()
            self._use(replace(self._options, crs=f"EPSG:{crs}" if digits else crs))

        field = Field(_("Coordinate system"), self._options.crs or "", optional=True)
        text = _("A name such as UTM 21S or POSGAR 2007 faja 5, or an EPSG number such as 32721.")
        self.app.push_screen(Form.single(_("Coordinate system"), field, submit, text))

    def _choose_number(self) -> None:
        contents = self._preview.seen.contents
        label = _("{number}, where line {line} from {start} ends")
        options: Options = [
            (
                label.format(number=end.number, line=end.line, start=end.name),
                partial(self._ask_name, end),
            )
            for end in (open_ends(contents) if contents else ())
        ]
        if options:
            options.append((_("Another number"), self._ask_name))
            self.app.push_screen(Choice(_("Which running number is a mark?"), options))
        else:
            self._ask_name()

    def _ask_name(self, end: Numbered | None = None) -> None:
        def submit(typed: Values) -> None:
            stated = end or Numbered(typed[number], None, "")
            text = str(stated._replace(name=typed[name]))
            kept = (m for m in self._options.marks if m.partition("=")[0] != text.partition("=")[0])
            self._use(replace(self._options, marks=(*kept, text)))

        number = Field(_("Number in the file"))
        name = Field(_("The mark that it really is"), complete=self._marks)
        fields = [number, name] if end is None else [name]
        heading = f"{_('Name a number')}: {end.number}" if end else _("Name a number")
        self.app.push_screen(Form(heading, fields, submit))

    def _ask_options(self) -> None:
        def submit(stated: ReadOptions) -> None:
            self._use(replace(stated, meanings=self._options.meanings))

        self.app.push_screen(options_form(_("Options"), self._options, submit))


def options_form(
    heading: str, now: ReadOptions, use: Callable[[ReadOptions], object], text: str = ""
) -> Form:
    def submit(typed: Values) -> None:
        column_names, mark_names, turning_names = typed[columns], typed[marks], typed[turning]
        stated = ReadOptions(
            crs=typed[crs],
            columns=column_names or (),
            decimal=typed[decimal],
            encoding=typed[encoding],
            sheet=typed[sheet],
            antenna_m=typed[antenna],
            separation_m=typed[separation],
            marks=mark_names or (),
            turning_points=turning_names or (),
        )
        use(stated)

    def names(label: str, offered: tuple[str, ...]) -> Field[tuple[str, ...] | None]:
        return Field(label, ",".join(offered), name_list, optional=True)

    def number(label: str, offered: float | None, low: float, high: float) -> Field[float | None]:
        return Field(label, as_typed(offered), number_between(low, high), optional=True)

    decimals: dict[Literal["point", "comma"] | None, str]
    decimals = {None: _("as the file shows"), "point": "1.5", "comma": "1,5"}
    fields = [
        crs := Field(_("Coordinate system (--crs)"), now.crs or "", optional=True),
        columns := names(_("Column names (--columns)"), now.columns),
        decimal := Field.among(_("Decimal mark (--decimal)"), decimals, now.decimal),
        encoding := Field(_("Encoding (--encoding)"), now.encoding or "", optional=True),
        sheet := Field(_("Sheet (--sheet)"), now.sheet or "", optional=True),
        antenna := number(_("Antenna height (--antenna)"), now.antenna_m, 0, 10),
        separation := number(_("Separation (--separation)"), now.separation_m, -120, 120),
        marks := names(_("Numbers that are marks (--mark)"), now.marks),
        turning := names(_("Turning points (--turning-point)"), now.turning_points),
    ]
    return Form(heading, fields, submit, text)


def _column_text(column: ColumnUse) -> str:
    use = (column.use or _("(left over)")) + (f" ({column.unit})" if column.unit else "")
    return f"{column.key[:20]:<20}  {use[:32]:<32}  {''.join(column.cells[:1])[:12]}"
