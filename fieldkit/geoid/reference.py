"""The geoid that a model refers to: EGM2008, or a grid known by its content."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.results import Progress, silent
from fieldkit.geoid import egm2008
from fieldkit.geoid.coefficients import SHA256
from fieldkit.geoid.grid import Grid


@dataclass(frozen=True, eq=False)
class Geoid:
    name: str
    sha256: str
    grid: Grid | None = None
    """None for EGM2008, and for a grid whose file is not at hand."""

    @classmethod
    def of_grid(cls, name: str, grid: Grid) -> "Geoid":
        """The digest covers the nodes and their values, not the file's name or format."""
        layout = (grid.south, grid.west % 360, grid.latitude_step, grid.longitude_step)
        digest = hashlib.sha256(f"{grid.values.shape} {[f'{v:z.7f}' for v in layout]}".encode())
        for row in grid.values:
            digest.update(np.where(np.isnan(row), np.inf, row + 0.0).astype("<f4").tobytes())

        return cls(name, digest.hexdigest(), grid)

    @property
    def is_egm2008(self) -> bool:
        return self.sha256 == SHA256

    def heights_m(self, latitude: Floats, longitude: Floats, progress: Progress = silent) -> Floats:
        """N; NaN where this geoid has no value."""
        if self.is_egm2008:
            return egm2008.geoid_height(latitude, longitude, progress)
        if self.grid is None:
            return np.full(latitude.shape, np.nan)
        return self.grid.sample(latitude, longitude)

    def patch(self, bounds: tuple[float, float, float, float], progress: Progress = silent) -> Grid:
        """The part inside south, north, west and east, to 0.01 mm, for a model to carry."""
        part = self.grid.cropped(*bounds) if self.grid else egm2008.patch(*bounds, progress)
        return replace(part, values=part.values.astype(float).round(5))


EGM2008 = Geoid(egm2008.NAME, SHA256)
