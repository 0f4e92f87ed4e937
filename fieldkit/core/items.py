"""The things a survey is made of, shared by all subjects.

Items are what readers produce and what a campaign stores. Their ``KIND``, field names and
defaults are therefore part of the campaign format: add fields with defaults, and never
rename one. Fields hold only text, finite numbers, booleans, None and tuples of those.
"""

from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from typing import ClassVar, Literal, Self


@dataclass(frozen=True, slots=True)
class Item:
    KIND: ClassVar[str]
    NAMES: ClassVar[tuple[str, ...]] = ()
    """The fields that hold a mark's name, and so follow a renaming."""
    DETAILS: ClassVar[tuple[str, ...]] = ()
    """The fields that one copy of a measurement may state and another leave out."""

    def key(self) -> Hashable | None:
        """What this item states a value for, where there can be only one value.

        Two different items of a kind with the same key are a conflict.
        """
        return None

    def name_fields(self) -> tuple[str, ...]:
        return self.NAMES

    def merged(self, other: Self) -> Self | None:
        """One item with the details of both; None if they contradict each other."""
        added = {}
        for field in fields(self) if self != other else ():
            mine, theirs = getattr(self, field.name), getattr(other, field.name)
            if mine == theirs:
                continue
            if field.name not in self.DETAILS or field.default not in (mine, theirs):
                return None
            if mine == field.default:
                added[field.name] = theirs
        return replace(self, **added) if added else self


@dataclass(frozen=True, slots=True)
class Section(Item):
    """An observed difference, ``end`` minus ``start``, in metres or, if geopotential, m²/s²."""

    KIND = "section"
    NAMES = ("start", "end")
    DETAILS = (
        "length_m",
        "sigma",
        "order",
        "setups",
        "run_misclosure",
        "crew",
        "instrument",
        "time",
    )
    id: str
    """Empty where the source gave none; gathering the sections names it."""
    start: str
    end: str
    value: float
    length_m: float | None = None
    sigma: float | None = None
    geopotential: bool = False
    order: int | None = None
    """1 is the highest order."""
    setups: int | None = None
    run_misclosure: float | None = None
    """Forward plus back run, where ``value`` is their mean."""
    method: Literal["spirit", "trigonometric"] = "spirit"
    crew: str = ""
    instrument: str = ""
    time: str = ""

    def key(self) -> Hashable | None:
        return (self.id, self.start, self.end) if self.id else None


@dataclass(frozen=True, slots=True)
class Control(Item):
    """A benchmark's official height in metres or, if geopotential, its C in m²/s²."""

    KIND = "control"
    NAMES = ("name",)
    name: str
    value: float
    sigma: float | None = None
    """None or zero holds it fixed."""
    geopotential: bool = False
    datum_only: bool = False
    """An approximate value that only places a free network."""

    def key(self) -> Hashable:
        return (self.name, self.geopotential)


@dataclass(frozen=True, slots=True)
class Correlation(Item):
    """The correlation coefficient of two sections (by id) or two benchmarks (by name)."""

    KIND = "correlation"
    NAMES = ("first", "second")
    between: Literal["sections", "control"]
    first: str
    second: str
    coefficient: float

    def name_fields(self) -> tuple[str, ...]:
        return self.NAMES if self.between == "control" else ()


@dataclass(frozen=True, slots=True)
class Exclusion(Item):
    """A section that a person left out of the adjustment."""

    KIND = "exclusion"
    section: str
    reason: str


@dataclass(frozen=True, slots=True)
class Mark(Item):
    """What is known of a mark besides its height. Later statements fill in earlier ones."""

    KIND = "mark"
    NAMES = ("name",)
    name: str
    description: str = ""
    latitude: float | None = None
    longitude: float | None = None


Grade = Literal["table", "fixed", "float", "differential", "single"]


@dataclass(frozen=True, slots=True)
class Position(Item):
    """One GNSS determination of a mark. A mark may have several."""

    KIND = "position"
    NAMES = ("name",)
    DETAILS = ("base", "correction_age_s", "duration_s", "doubts", "automatic")
    name: str
    latitude: float
    longitude: float
    ellipsoidal_height_m: float
    """Of the mark: ``antenna_m`` is already subtracted."""
    sigma_m: float | None = None
    grade: Grade = "table"
    antenna_m: float | None = None
    """The vertical antenna height that was subtracted; None where none was stated."""
    time: str = ""
    dn_m: float | None = None
    """ΔN = H − (h − N), where the table states it outright."""
    shift_m: float = 0.0
    """A shift of its base, already added to the height."""
    base: str = ""
    """The id or the coordinates of the base, where the source gives them."""
    correction_age_s: float | None = None
    duration_s: float | None = None
    """From ``time`` to the last fix of an occupation."""
    doubts: tuple[str, ...] = ()
    """The kinds of the findings raised when it was read or averaged."""
    automatic: bool = False
    """The name was made up, from a file's name or a line's number."""

    def key(self) -> Hashable | None:
        """One stop of a receiver has one height, whatever antenna it was imported with."""
        observed = self.time and self.grade != "table"
        stop = (self.name, self.time, self.duration_s, self.latitude, self.longitude)
        return stop if observed else None

    def shifted(self, shift_m: float) -> "Position":
        """With this shift in place of the one it holds, so that none is ever applied twice."""
        if shift_m == self.shift_m:
            return self
        height_m = self.ellipsoidal_height_m + (shift_m - self.shift_m)
        return replace(self, ellipsoidal_height_m=height_m, shift_m=shift_m)

    @property
    def is_survey_grade(self) -> bool:
        """Centimetre-grade, with a stated antenna height where one applies."""
        return self.grade == "table" or (self.grade == "fixed" and self.antenna_m is not None)


Role = Literal["fit", "check", "off"]


@dataclass(frozen=True, slots=True)
class FitRole(Item):
    """The part a mark plays in fitting the height model."""

    KIND = "fit_role"
    NAMES = ("name",)
    name: str
    role: Role

    def key(self) -> Hashable:
        return self.name


@dataclass(frozen=True, slots=True)
class GravityStation(Item):
    KIND = "gravity"
    NAMES = ("name",)
    DETAILS = ("sigma_mgal", "latitude", "longitude", "height_m", "terrain_mgal", "platform")
    name: str
    g_mgal: float
    sigma_mgal: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    height_m: float | None = None
    terrain_mgal: float | None = None
    platform: str = ""
    """``marine`` or ``airborne``; empty on land."""


@dataclass(frozen=True, slots=True)
class GravityGradient(Item):
    """How much gravity decreases with height above a station."""

    KIND = "gravity_gradient"
    NAMES = ("name",)
    name: str
    mgal_per_m: float


@dataclass(frozen=True, slots=True)
class GravityReading(Item):
    """One reading of a relative gravimeter."""

    KIND = "gravity_reading"
    NAMES = ("name",)
    DETAILS = (
        *("instrument", "run", "sigma_mgal", "latitude", "longitude", "height_m"),
        *("instrument_height_m", "reduction_mgal"),
    )
    name: str
    time: str
    """ISO 8601, UTC."""
    reading_mgal: float
    instrument: str = ""
    run: str = ""
    sigma_mgal: float | None = None
    tide_mgal: float | None = None
    """The tide correction that ``reading_mgal`` already holds; None where it holds none."""
    latitude: float | None = None
    longitude: float | None = None
    height_m: float | None = None
    instrument_height_m: float | None = None
    """Of the sensor, above the mark."""
    reduction_mgal: float = 0.0
    """What ``reading_mgal`` already holds for that height."""


@dataclass(frozen=True, slots=True)
class Sight(Item):
    """One pointing of a theodolite or total station. Angles are degrees, clockwise."""

    KIND = "sight"
    NAMES = ("station", "target")
    DETAILS = ("slope_distance_m", "geodesic_m", "radius_m", "refraction")
    station: str
    target: str
    direction: float | None = None
    zenith: float | None = None
    instrument_height_m: float | None = None
    target_height_m: float | None = None
    slope_distance_m: float | None = None
    geodesic_m: float | None = None
    radius_m: float | None = None
    refraction: float | None = None


@dataclass(frozen=True, slots=True)
class Setting(Item):
    """One field of :class:`fieldkit.core.settings.Settings`."""

    KIND = "setting"
    name: str
    value: str | float

    def key(self) -> Hashable:
        return self.name


@dataclass(frozen=True, slots=True)
class Acceptance(Item):
    """A finding that a person has looked into. It comes back if its facts change."""

    KIND = "acceptance"
    finding: str
    """Its fingerprint."""
    phrase: tuple[object, ...] | str
    """Its message, as ``core.phrases.to_plain`` gives it."""
    reason: str


@dataclass(frozen=True, slots=True)
class Separate(Item):
    """A person's word that two documents that look alike hold separate measurements."""

    KIND = "separate"
    documents: tuple[str, str]
