"""What a user can tell the readers where a file alone leaves doubt."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, Literal


@dataclass(frozen=True, slots=True)
class ReadOptions:
    crs: str | None = None
    """The system of the file's coordinates, by name or in any form pyproj takes."""
    native_datum: bool = False
    """Keep latitudes and longitudes on the datum of ``crs`` instead of moving them to WGS84."""
    columns: tuple[str, ...] = ()
    """Column names in order, for a table with no header or a doubtful one."""
    meanings: tuple[str, ...] = ()
    """What single columns of a table are, each as ``HEADER=MEANING``."""
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    antenna_m: float | None = None
    """The vertical antenna height to subtract from each ellipsoidal height."""
    separation_m: float | None = None
    """The receiver's geoid separation, for NMEA that leaves it empty."""
    marks: tuple[str, ...] = ()
    """Names in a digital level's file that are marks, although they look automatic.

    ``12=BM5`` also says which mark the number is, and ``12@2=BM5`` in which line of the file.
    """
    turning_points: tuple[str, ...] = ()
    """Names in a digital level's file that are only turning points."""
    shift_m: float | None = None
    """What to add to each ellipsoidal height, for a base that a check has shown to be off."""
    planning: bool = False
    """Take a table of sections without differences as planned ones. Elsewhere it is refused."""
    as_of: str | None = None
    """The past state in which to read a campaign."""

    def over(self, earlier: Iterable[tuple[str, Any]]) -> "ReadOptions":
        """These options, with earlier ones wherever these state nothing."""
        unstated = {
            field.name for field in fields(self) if getattr(self, field.name) == field.default
        }
        return replace(self, **{name: value for name, value in earlier if name in unstated})


def name_list(text: str) -> tuple[str, ...]:
    """Names typed with commas between them."""
    return tuple(name.strip() for name in text.split(","))
