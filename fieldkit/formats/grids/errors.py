"""The complaints that the grid formats share."""

from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _


def damaged(path: Path, value: object = None) -> FieldkitError:
    return FieldkitError(
        _("The grid is damaged or cut short"),
        file=path,
        value=value,
        remedy=_("Copy it again from its source."),
    )


def unsupported(path: Path, value: object) -> FieldkitError:
    return FieldkitError(
        _("This kind of grid cannot be read"),
        file=path,
        value=value,
        remedy=_(
            "Convert it to a deflate GeoTIFF with one grid of metres on latitudes and "
            "longitudes, for example with gdalwarp or QGIS."
        ),
    )
