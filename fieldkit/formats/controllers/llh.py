"""A Reach receiver's LLH log: RTKLIB's solution rows, with no header.

Times are GPS time, and heights are the antenna's above the ellipsoid, so ``--antenna`` is needed.
Source: the header that the receiver once wrote, in topic 1354 of community.emlid.com.
"""

from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.survey import Contents
from fieldkit.formats import pos
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines
from fieldkit.gnss.geometry import checked_antenna
from fieldkit.gnss.points import epoch_points, stop_points
from fieldkit.gnss.track import track_of

_HEADER = ("% (lat/lon/height=WGS84/ellipsoidal)", "% GPST latitude(deg)")
_CELLS = 15


def read(path: Path, options: ReadOptions, *, epochs: bool = False) -> Contents:
    if ".llh" not in path.name.lower():  # RTKLIB's own rows may hold heights above its geoid.
        raise FieldkitError(
            _("No header names the columns of this solution"),
            file=path,
            remedy=_(
                "If a Reach receiver logged it, end its name in .LLH. If not, process again with "
                "RTKLIB's header turned on."
            ),
        )
    lines = read_lines(path, options)
    notes = [_("Reach LLH: the heights are the antenna's, above the ellipsoid.")]
    if len(lines) > 1 and 0 < len(lines[-1].split()) < _CELLS:
        lines.pop()
        notes.append(_("The last line is cut short, and was left out."))
    try:
        rows = pos.parse([*_HEADER, *lines]).rows
    except FieldkitError as error:
        error.line = error.line and error.line - len(_HEADER)
        raise error.at(path) from None
    try:
        if not rows:
            raise FieldkitError(
                _("The file holds no solution"), remedy=_("Copy or export it again.")
            )
        track, antenna_m = track_of(rows), checked_antenna(options.antenna_m)
        points = (
            epoch_points(track, antenna_m) if epochs else stop_points(track, path.stem, antenna_m)
        )
    except FieldkitError as error:
        raise error.at(path) from None
    return Contents(path, points.positions, points.findings, [*notes, *points.notes])
