"""Coordinates in a system that the user asks for, beside latitude and longitude."""

from collections.abc import Sequence
from dataclasses import dataclass

from fieldkit.core.i18n import _
from fieldkit.core.results import Table
from fieldkit.core.text import fixed


@dataclass(frozen=True, slots=True)
class Projected:
    crs: str
    coordinates: list[tuple[float, float]]
    """Each point's easting and northing."""
    places: int

    @classmethod
    def of(cls, crs: str, latitude: Sequence[float], longitude: Sequence[float]) -> "Projected":
        from fieldkit.formats.crs import from_geographic, parse_crs

        east, north = from_geographic(crs, latitude, longitude)
        coordinates = list(zip(east.tolist(), north.tolist(), strict=True))
        return cls(crs, coordinates, 8 if parse_crs(crs).is_geographic else 3)

    def as_json(self, index: int) -> dict[str, float]:
        return dict(zip(("easting", "northing"), self.coordinates[index], strict=True))

    def table(self, names: Sequence[str]) -> Table:
        rows = [
            (name, fixed(east, self.places), fixed(north, self.places))
            for name, (east, north) in zip(names, self.coordinates, strict=True)
        ]
        return Table(self.crs, (_("Mark"), _("Easting"), _("Northing")), rows)
