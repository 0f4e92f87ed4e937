"""What the writers are given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fieldkit.core.i18n import N_, _
from fieldkit.formats.csv_out import Cell

NOT_STATED = N_("not stated")


@dataclass(frozen=True, slots=True)
class DataTable:
    """Values under the column names that the table reader knows."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @classmethod
    def of(cls, title: str, records: Sequence[Mapping[str, Cell]], always: int) -> "DataTable":
        """From records with the same keys. After the first ``always``, empty columns go."""
        keys = list(records[0]) if records else []
        headers = keys[:always] + [
            key for key in keys[always:] if any(record[key] not in (None, "") for record in records)
        ]
        return cls(title, headers, [[record[key] for key in headers] for record in records])

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.headers, row, strict=True)) for row in self.rows]


@dataclass(frozen=True, slots=True)
class Place:
    name: str
    latitude: float
    longitude: float
    height_m: float | None
    is_control: bool
    description: str
    attributes: Mapping[str, Cell]


@dataclass(frozen=True, slots=True)
class Link:
    """A section, drawn straight between its marks."""

    id: str
    start: Place
    end: Place
    attributes: Mapping[str, Cell]


@dataclass(frozen=True, slots=True)
class ContourLine:
    label: str
    level_m: float
    points: Sequence[Sequence[float]]
    """Longitude, latitude."""


@dataclass(frozen=True, slots=True)
class Features:
    title: str
    places: Sequence[Place]
    links: Sequence[Link]
    contours: Mapping[str, Sequence[ContourLine]]
    """By the title of the quantity."""
    datum: str = NOT_STATED
    frame: str = NOT_STATED

    @property
    def reference(self) -> str:
        datum, frame = (_(NOT_STATED) if n == NOT_STATED else n for n in (self.datum, self.frame))
        return f"{_('Vertical datum')}: {datum}. {_('Reference frame')}: {frame}."
