"""The findings of reading and exporting files."""

from fieldkit.core.i18n import N_
from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    "photo_left_out": Kind(
        "warning",
        N_("a photo was not attached to any mark"),
        N_("Name its file after the mark, or attach it with --mark."),
    ),
    "row_skipped": Kind(
        "note",
        N_("a row was taken as a title, a note or a total and left out"),
        N_("If the row is data, write it like the other rows."),
    ),
    "sheet_skipped": Kind(
        "warning",
        N_("a sheet that looks like a table was not understood"),
        N_("If it holds data, correct its headers."),
    ),
    "column_unused": Kind(
        "warning",
        N_("a column that could check the data was not understood"),
        N_("Give it a header and values that fieldkit knows, or remove it."),
    ),
    "missing_value": Kind(
        "warning",
        N_("a row lacks a value that it needs to give a height"),
        N_("Fill in the value, unless the row is meant only as a mark."),
    ),
    "doubtful_length": Kind(
        "warning",
        N_("a length is so short that it may be in kilometres"),
        N_("Check it, and write all lengths in one unit."),
    ),
    "doubtful_reading": Kind(
        "warning",
        N_("a staff reading in a book may be miscopied or misplaced"),
        N_("Compare that row with the paper book."),
    ),
    "book_arithmetic": Kind(
        "warning",
        N_("a figure worked out in a book does not follow from its readings"),
        N_("If a reading was miscopied, correct it. If only the arithmetic slipped, accept this."),
    ),
    "other_ellipsoid": Kind(
        "warning",
        N_("heights are taken as above WGS84, but the coordinate system has another ellipsoid"),
        N_("Check which ellipsoid the heights refer to, and convert them if it is not WGS84."),
    ),
    "not_read": Kind(
        "warning",
        N_("the file holds observations of a type that is not read"),
        N_("If the heights depend on them, give them as height differences."),
    ),
    "renamed_mark": Kind(
        "note",
        N_("points with no name of their own were given one"),
        N_("To choose the names, give each point its own in the file."),
    ),
    "not_computed": Kind(
        "warning",
        N_("a part of the result could not be computed"),
        N_("Mend the cause that the message gives, and try again."),
    ),
    "not_exported": Kind(
        "note",
        N_("the exported file cannot hold a part of the survey"),
        N_("If the recipient needs that part, send the sources too."),
    ),
    "outside_crs": Kind(
        "warning",
        N_("marks lie outside the area of the coordinate system"),
        N_("Check --to-crs and the coordinates of those marks."),
    ),
    "flat_grid": Kind(
        "warning",
        N_("the exported grid lacks the model's term in height"),
        N_("Use the model file itself where that difference matters."),
    ),
    "coarse_grid": Kind(
        "note",
        N_("the exported grid is too coarse to follow the model closely"),
        N_("Use the model file itself where that difference matters."),
    ),
}
