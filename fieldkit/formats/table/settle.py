"""Settle what a header leaves in doubt: which height a column holds, and which axis."""

from collections.abc import Sequence

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.columns import DOUBTFUL_AXES, DOUBTFUL_HEIGHTS, FIELDS, GRAVITY, Column
from fieldkit.formats.table.grid import Grid
from fieldkit.formats.table.header import Header
from fieldkit.formats.table.numbers import rough_numbers
from fieldkit.formats.table.wording import understood

_Placed = list[tuple[int, Column]]


def settled(
    header: Header, cells: Sequence[Sequence[str]], grid: Grid, options: ReadOptions
) -> dict[str, tuple[int, Column]]:
    """Each field's place and column, once nothing in the header is left in doubt."""
    columns = _visible_first([(at, c) for at, c in enumerate(header.columns) if c], grid)
    if header.kind == "points":
        columns = _settle_axes(columns, cells, options.crs)
        _check_point_file(header, columns, options)
        columns = _settle_heights(columns, header)
        if _has_doubtful_axes(columns):
            raise FieldkitError(
                _("X and Y swap between countries, so the east and north columns are in doubt"),
                remedy=_(
                    "Head them easting and northing (or longitude and latitude), or give the "
                    "order, as in --columns name,northing,easting,ellipsoidal_height_m."
                ),
            )
    fields: dict[str, tuple[int, Column]] = {}
    split = header.kind == "sections" and _has_rise_and_fall(columns)
    for at, column in columns:
        if column.field in ("rise", "fall") and not split:
            continue
        stray = header.kind == "points" and column.field in ("instrument_height", "target_height")
        unneeded = column.field == "weight" and header.kind != "sections"
        if column.field not in FIELDS or stray or unneeded:
            continue
        if column.field == "grade" and "grade" in fields:
            continue  # A table may have several; the others are read as leftovers.
        if column.field in fields:
            raise FieldkitError(
                _("Two columns mean the same: {first} and {second}").format(
                    first=fields[column.field][1].header, second=column.header
                ),
                remedy=_("Rename one, or skip it with - in --columns."),
            )
        if column.unit and column.unit not in (FIELDS[column.field].units or ()):
            raise FieldkitError(
                _("The unit does not suit this column"),
                value=column.header,
                remedy=_("Correct the header."),
            )
        fields[column.field] = (at, column)
    return fields


def _has_rise_and_fall(columns: _Placed) -> bool:
    """Beside a column of whole differences they are left over."""
    present = {column.field: column for _at, column in columns}
    if "dh" in present:
        own = understood(present["dh"].header)
        return own is not None and own.field == "rise" and "rise" not in present
    return not {"dc", "forward"} & set(present)


def which_height(key: str) -> str:
    """The remedy for a height that may be of either kind."""
    return _(
        'Say what it is: --column "{key}=h" for ellipsoidal heights, --column "{key}=H" for '
        'leveled benchmarks, or --column "{key}=-" to leave it out.'
    ).format(key=key)


def _visible_first(columns: _Placed, grid: Grid) -> _Placed:
    """A hidden column yields to a visible one of the same meaning."""
    hidden = {at - grid.first_column for at in grid.appearance.hidden_columns}
    visible = {column.field for at, column in columns if at not in hidden}
    return [(at, c) for at, c in columns if at not in hidden or c.field not in visible]


def _has_doubtful_axes(columns: _Placed) -> bool:
    present = {column.field for _at, column in columns}
    return set(DOUBTFUL_AXES) <= present and not present & {"latitude", "easting"}


def _settle_axes(columns: _Placed, cells: Sequence[Sequence[str]], crs: str | None) -> _Placed:
    """X and Y, where only one order of them can be coordinates in the system."""
    if not (crs and _has_doubtful_axes(columns)):
        return columns
    from fieldkit.formats.crs import easting_comes_first

    places = {column.field: at for at, column in columns}
    x, y = (
        next(filter(None, rough_numbers(cell.strip() for cell in cells[at][:50])), None)
        if at < len(cells)
        else None
        for at in (places["x"], places["y"])
    )
    if x is None or y is None or (x_is_east := easting_comes_first(crs, x, y)) is None:
        return columns
    axes = dict(zip("xy" if x_is_east else "yx", ("easting", "northing"), strict=True))
    return [(at, c._replace(field=axes.get(c.field, c.field))) for at, c in columns]


def _check_point_file(header: Header, columns: _Placed, options: ReadOptions) -> None:
    """Ask at once for all that a PNEZD file cannot tell, and for nothing else."""
    if header.row >= 0 or options.columns:
        return
    asks = []
    if not options.crs:
        asks.append(_('Name its coordinate system, as in --crs "UTM 21S".'))
    elif _has_doubtful_axes(columns):
        asks.append(_("Say which axis comes first: --column 2=northing or --column 2=easting."))
    asks += [which_height(column.header) for _at, column in columns if column.field == "z"]
    if asks and not any(column.field == "latitude" for _at, column in columns):
        raise FieldkitError(
            _("This table has no header. It seems to list names, grid coordinates and heights"),
            remedy=" ".join(asks),
        )


def _settle_heights(columns: _Placed, header: Header) -> _Placed:
    """h is ellipsoidal and H official, but only where the letter's case is plainly meant."""
    present = {column.field for _at, column in columns}
    placed = bool(present & {"latitude", "easting", "x"})
    initials = {c.header[0].isupper() for _at, c in columns if c.field != "h"}
    letters = {c.header[0] for _at, c in columns if c.field == "h"}
    known = present & {"height", "ellipsoidal_height"}
    result = []
    for at, column in columns:
        if column.field in DOUBTFUL_HEIGHTS:
            upper = column.header[0].isupper()
            meant = "height" if upper else "ellipsoidal_height"
            deliberate = letters == {"h", "H"} or initials == {not upper}
            if column.field == "h" and deliberate and (placed or upper) and meant not in known:
                column = column._replace(field=meant)
            elif known:
                continue
            elif present & {*GRAVITY} or (not placed and column.header[0] != "h"):
                column = column._replace(field="height")
            else:
                raise FieldkitError(
                    _("This column may be the ellipsoidal height h or the official height H"),
                    value=column.header,
                    remedy=which_height(header.keys[at]),
                )
        result.append((at, column))
    return result
