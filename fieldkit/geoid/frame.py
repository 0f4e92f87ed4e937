"""Local coordinates about the middle of a survey, good at the poles and the date line."""

from dataclasses import dataclass

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.earth import MEAN_RADIUS_M


@dataclass(frozen=True, slots=True)
class LocalFrame:
    latitude: float
    longitude: float

    @classmethod
    def around(cls, latitude: Floats, longitude: Floats) -> "LocalFrame":
        """At the mean direction of some points."""
        phi, lam = np.radians(latitude), np.radians(longitude)
        x, y = (np.cos(phi) * np.cos(lam)).mean(), (np.cos(phi) * np.sin(lam)).mean()
        middle = np.degrees([np.arctan2(np.sin(phi).mean(), np.hypot(x, y)), np.arctan2(y, x)])
        return cls(round(float(middle[0]), 6), round(float(middle[1]), 6))

    @property
    def sin_cos(self) -> tuple[float, float]:
        """Of the origin's latitude."""
        return float(np.sin(np.radians(self.latitude))), float(np.cos(np.radians(self.latitude)))

    def directions(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats, Floats]:
        """Each ellipsoid normal's east and north components, and 1 minus its up component.

        All three keep their relative precision however near the origin a point is.
        """
        sin0, cos0 = self.sin_cos
        d_phi, d_lam = np.radians(latitude - self.latitude), np.radians(longitude - self.longitude)
        cos = np.cos(np.radians(latitude))
        turned = 2 * cos * np.sin(d_lam / 2) ** 2
        drop = 2 * np.sin(d_phi / 2) ** 2 + cos0 * turned
        return cos * np.sin(d_lam), np.sin(d_phi) + sin0 * turned, drop

    def to_plane(self, latitude: Floats, longitude: Floats) -> Floats:
        """[point, east and north] in metres, stereographic on the mean sphere."""
        east, north, drop = self.directions(latitude, longitude)
        # By the distance, not the components: at the antipode those are zero again.
        radius_m = 2 * MEAN_RADIUS_M * np.sqrt(drop / np.maximum(2 - drop, 1e-12))
        azimuth = np.arctan2(east, north)
        return np.stack([radius_m * np.sin(azimuth), radius_m * np.cos(azimuth)], axis=-1)

    def to_geographic(self, plane_m: Floats) -> tuple[Floats, Floats]:
        sin0, cos0 = self.sin_cos
        east, north = plane_m[..., 0] / MEAN_RADIUS_M, plane_m[..., 1] / MEAN_RADIUS_M
        up = 1 - (east**2 + north**2) / 4
        outward, polar = up * cos0 - north * sin0, up * sin0 + north * cos0
        longitude = self.longitude + np.degrees(np.arctan2(east, outward))
        return np.degrees(np.arctan2(polar, np.hypot(east, outward))), (longitude + 180) % 360 - 180
