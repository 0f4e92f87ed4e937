"""What to stake out, and the grid on which the GNSS screen gives coordinates."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fieldkit.core.earth import Place
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control
from fieldkit.core.places import Spot
from fieldkit.core.results import Finding
from fieldkit.formats import crs
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss.stakeout import Target
from fieldkit.workflows.sources import load


class Grid:
    """A projected system, with the datum shift that suits one place."""

    def __init__(self, stated: str, near: Place) -> None:
        """With none stated, the place's UTM zone."""
        self.crs = checked_grid(stated or crs.local_utm([(near.latitude, near.longitude)]) or "")
        name = crs.parse_crs(self.crs).name
        self.name = self.crs if name == "unknown" else name.removeprefix("WGS 84 / ")
        self.easting_northing = crs.projector(self.crs, near.latitude, near.longitude)


def checked_grid(name: str) -> str:
    if not crs.parse_crs(name).is_projected:
        raise FieldkitError(
            _("This system has no eastings and northings"),
            value=name,
            remedy=_("Name a projected system, such as EPSG:32721."),
        )
    return name


def place_at(system: str, easting: float, northing: float) -> Spot:
    latitude, longitude = crs.to_geographic(checked_grid(system), [easting], [northing])
    if not crs.within_area(system, latitude, np.asarray(longitude)).all():
        raise FieldkitError(
            _("These coordinates lie outside the system's area"),
            value=system,
            remedy=_("Check for a lost digit, and that the easting comes first."),
        )
    return Spot(float(latitude[0]), float(longitude[0]))


def read_targets(path: Path, system: str | None) -> tuple[list[Target], Sequence[Finding]]:
    """A file's points in its own order. Nothing is imported: a design height is no benchmark."""
    try:
        survey = load([path], ReadOptions(crs=system))
    except FieldkitError as error:
        try:  # With no header it is PNEZD, and here its Z can only be the target.
            survey = load([path], ReadOptions(crs=system, meanings=("4=H",)))
        except FieldkitError:
            raise error from None
    heights_m = {c.name: c.value for c in survey.of(Control) if not c.geopotential}
    targets = [Target(name, at, heights_m.get(name)) for name, at in survey.spots().items()]
    if not targets:
        raise FieldkitError(
            _("The file holds no points with coordinates"),
            file=path,
            remedy=_("Give it the columns name, easting, northing and, if you wish, height_m."),
        )
    placed = {target.name for target in targets}
    unplaced = [Target(name, None, h) for name, h in heights_m.items() if name not in placed]
    return [*targets, *unplaced], survey.findings
