"""Show what was understood in a file, what was left over, and why it cannot be read."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fieldkit.campaign.describe import tally, worded
from fieldkit.core.accounts import SHOWN_ROWS, Account
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Table
from fieldkit.core.survey import Contents
from fieldkit.formats.detect import CAMPAIGNS, detect, read_as
from fieldkit.formats.options import ReadOptions

_SHOWN_ENTRIES = 5
_WIDEST_CELL = 16
_WIDEST_KEY = 24


@dataclass(frozen=True)
class Inspection:
    """Of one file. It has either its contents or the error that stopped them."""

    path: Path
    format: str = ""
    contents: Contents | None = None
    error: FieldkitError | None = None
    accounts: Sequence[Account] = ()

    def as_json(self) -> dict[str, Any]:
        contents = self.contents or Contents(self.path, ())
        return {
            "file": str(self.path),
            "format": self.format or None,
            "error": str(self.error) if self.error else None,
            "items": dict(Counter(item.KIND for item in contents.items)),
            "tables": [_account_json(account) for account in self.accounts],
            "notes": list(contents.notes),
        }

    def view(self) -> list[Block]:
        if self.contents is None:
            heading = _("{file} cannot be read as it stands.").format(file=self.path.name)
            return [heading, *account_tables(self.accounts)]
        items = self.contents.items
        rows = [worded(item) for item in items[:_SHOWN_ENTRIES]]
        return [
            f"{self.path.name}: {tally(item.KIND for item in items)}.",
            *account_tables(self.accounts),
            *self.contents.notes,
            *[Table(_("First entries"), (_("Entry"), _("Value")), rows, "ll")] * bool(rows),
        ]


@dataclass(frozen=True)
class Inspections:
    files: Sequence[Inspection]

    @property
    def findings(self) -> list[Finding]:
        found = [f for file in self.files if file.contents for f in file.contents.findings]
        return [Finding("file_refused", str(f.error)) for f in self.files if f.error] + found

    def as_json(self) -> dict[str, Any]:
        return {"files": [file.as_json() for file in self.files]}

    def view(self) -> list[Block]:
        return [block for file in self.files for block in file.view()]


def inspect_files(paths: Iterable[Path], options: ReadOptions) -> Inspections:
    """Nothing is written. Only where there is nothing at all to show is a refusal an error."""
    files = [inspect_file(path, options) for path in paths]
    if files[0].error and not any(file.contents or file.accounts for file in files):
        raise files[0].error
    return Inspections(files)


def inspect_file(path: Path, options: ReadOptions) -> Inspection:
    format_name = ""
    try:
        format_name = format_to_import(path)
        contents = read_as(format_name, path, options)
    except FieldkitError as error:
        return Inspection(path, format_name, None, error, _suggested(format_name, path, options))
    return Inspection(path, format_name, contents, None, contents.accounts)


def format_to_import(path: Path) -> str:
    if (format_name := detect(path)) in CAMPAIGNS:
        raise FieldkitError(
            _("This is a campaign, not a file to import"),
            file=path,
            remedy=_("Sync with it.") if format_name == "campaign" else _("Import it alone."),
        )
    return format_name


def account_tables(accounts: Iterable[Account]) -> Iterator[Table]:
    """A row for each column, so that a wide table fits a narrow screen."""
    for account in accounts:
        rows = [
            (
                _cut(column.key, _WIDEST_KEY),
                (column.use or _("(left over)")) + (f" ({column.unit})" if column.unit else ""),
                *(_cut(cell, _WIDEST_CELL) for cell in (*column.cells, *[""] * SHOWN_ROWS)),
            )[: 2 + SHOWN_ROWS]
            for column in account.columns
        ]
        headers = (_("Column"), _("Taken for"), _("First rows"), *[""] * (SHOWN_ROWS - 1))
        yield Table(account.title, headers, rows, "l" * len(headers))


def account_notes(accounts: Iterable[Account]) -> Iterator[str]:
    """The same in a line or two, without what needs no saying."""
    for account in accounts:
        meanings = [
            f"{column.key} → {column.use}" + (f" ({column.unit})" if column.unit else "")
            for column in account.columns
            if column.use and column.key not in (column.field, f"{column.field}_{column.unit}")
        ]
        if meanings:
            yield _("Columns: {columns}.").format(columns=", ".join(meanings))
        if account.left_over:
            yield _("Columns not used: {columns}.").format(columns=", ".join(account.left_over))


def _suggested(format_name: str, path: Path, options: ReadOptions) -> Sequence[Account]:
    if format_name == "table":
        from fieldkit.formats.table.reader import accounts

        with suppress(FieldkitError):
            return accounts(path, options)
    return ()


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def _account_json(account: Account) -> dict[str, Any]:
    columns = [
        {
            "header": column.key,
            "field": column.field or None,
            "unit": column.unit,
            "use": column.use or None,
            "cells": list(column.cells),
        }
        for column in account.columns
    ]
    return {"title": account.title, "columns": columns, "left_over": account.left_over}
