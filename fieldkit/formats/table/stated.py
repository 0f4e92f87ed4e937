"""What the user says that columns mean, with ``--columns`` or ``--column``."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from fieldkit.core.accounts import Account
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.results import listed
from fieldkit.core.text import folded
from fieldkit.formats.table.columns import FIELDS, Column
from fieldkit.formats.table.wording import header_words, understood, without_unit

_SKIP = ("", "-", "_")
_SIGN = ("sign", "signo", "sinal")
_OF_BOOK = re.compile(
    r"(?:intermedia(?:te)?|intersight|is|vi|remarks?|chainage)(?:_(?:[cmk]?m|(?:us)?ft))?"
)
"""Meanings that only a paper book's columns have."""
_LETTERS = {"h": "ellipsoidal_height", "H": "height"}


def stated_column(name: str, flag: str = "--columns") -> Column | None:
    """None for one to skip. ``h`` is the ellipsoidal height, and ``H`` the official one."""
    if name in _SKIP:
        return None
    column = understood(re.sub(r"^[hH](?=$|_(?!ell|elip|orto))", lambda h: _LETTERS[h[0]], name))
    if column is None and folded(name) in _SIGN:
        column = Column("sign", None, name)
    if column is None and flag == "--column" and _OF_BOOK.fullmatch(folded(name)):
        column = Column("of_book", None, name)
    if column is None:
        raise FieldkitError(
            _("--columns names an unknown column")
            if flag == "--columns"
            else _("--column gives a meaning that is not known"),
            value=name,
            remedy=_("Use names such as name, easting, northing, height_m, or - to skip one."),
        )
    return column._replace(source="stated")


def stated_meanings(meanings: Sequence[str]) -> dict[str, Column | None]:
    """From texts such as ``Elev=h_ft``, by the key of each column."""
    return {key: stated_column(name, "--column") for key, name in stated_names(meanings).items()}


def stated_names(meanings: Sequence[str]) -> dict[str, str]:
    stated = {}
    for text in meanings:
        key, sign, name = text.rpartition("=")
        if not (sign and key.strip()):
            raise FieldkitError(
                _("--column needs a header and its meaning"),
                value=text,
                remedy=_("Write it like Elev=h_ft, or like 4=h where the table has no header."),
            )
        stated[key.strip()] = name.strip()
    return stated


def check_stated_keys(meanings: Sequence[str], accounts: Iterable[Account]) -> None:
    """``--column`` serves every file of a command, but one of them must have its header."""
    tables = [[column.key for column in account.columns] for account in accounts]
    for key in stated_names(meanings):
        if not any(places_of(key, keys) for keys in tables):
            names = listed(dict.fromkeys(own for keys in tables for own in keys), 30)
            raise FieldkitError(
                _("--column names a header that none of these files has"),
                value=key,
                remedy=_("Use one of: {names}.").format(names=names)
                if names
                else _("Leave out --column, which is only for tables."),
            )


def column_keys(headings: Sequence[str], width: int) -> list[str]:
    """What ``--column`` calls each column: its heading or, with no header, its number.

    >>> column_keys(["Pt", "Z", "", "Z"], 4), column_keys([], 2)
    (['Pt', 'Z#2', '#3', 'Z#4'], ['1', '2'])
    """
    if not headings:
        return [str(number) for number in range(1, width + 1)]
    tidy = [" ".join(heading.split()) for heading in (*headings, *[""] * width)][:width]
    uses = Counter(tidy)
    return [key if key and uses[key] == 1 else f"{key}#{at}" for at, key in enumerate(tidy, 1)]


def places_of(key: str, keys: Sequence[str]) -> list[int]:
    """Case and accents matter only where they tell two headings apart, as in h and H."""
    exact = [at for at, own in enumerate(keys) if own == key]
    loose = [at for at, own in enumerate(keys) if folded(own) == folded(key) and len(key) > 1]
    return exact or (loose if len(loose) == 1 else [])


def under_heading(column: Column, heading: str) -> Column:
    """A stated column keeps the unit and hemisphere of its heading, unless it states its own."""
    unit = without_unit(header_words(heading))[1]
    suits = column.field in FIELDS and unit in (FIELDS[column.field].units or ())
    own = understood(heading)
    return column._replace(
        header=heading.strip() or column.header,
        unit=column.unit or (unit if suits else None),
        hemisphere=column.hemisphere
        or (own.hemisphere if own and own.field == column.field else ""),
    )
