"""The findings of reading tables and spreadsheets."""

from fieldkit.core.i18n import N_
from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    "file_refused": Kind(
        "blocker",
        N_("a file cannot be read as it stands"),
        N_("Mend the cause that the message gives, and try again."),
    ),
    "not_control": Kind(
        "note",
        N_("a column of heights was not taken as control"),
        N_("If the heights are known from leveling, say so with --column."),
    ),
    "doubtful_control": Kind(
        "warning",
        N_("heights are held fixed that may not be known ones"),
        N_("List only the benchmarks, or say what the column is with --column."),
    ),
    "doubtful_unit": Kind(
        "warning",
        N_("a unit is not stated, or the values do not suit it"),
        N_("Check the column, and put its unit in the header."),
    ),
    "doubtful_row": Kind(
        "warning",
        N_("a row was used that may not be meant to count"),
        N_("If it must not count, remove it or mark it as rejected."),
    ),
    "doubtful_name": Kind(
        "warning",
        N_("a spreadsheet may have dropped the last zero of a name"),
        N_("Format the column as text and type the name again."),
    ),
    "hidden_cells": Kind(
        "warning",
        N_("a sheet has hidden or crossed-out data"),
        N_("Show what must count, and delete what must not."),
    ),
    "table_copied": Kind(
        "warning",
        N_("two tables of one file hold the same rows"),
        N_("Delete or hide the copy. If they are separate runs, give each its id or date."),
    ),
    "coordinates_disagree": Kind(
        "warning",
        N_("a table gives two sets of coordinates that do not agree"),
        N_("Check which is right, and leave the other out with --column."),
    ),
    "no_datum_shift": Kind(
        "warning",
        N_("no shift is known from the datum of the coordinates to WGS84"),
        N_("Give WGS84 coordinates, or a PROJ string with +towgs84 in --crs."),
    ),
}
