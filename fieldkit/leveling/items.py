"""The entries of a level book, typed or imported.

A book is a set of small items so that each is durable on its own and can be corrected on
its own. Setups and series count from 1. A setup keeps its number for good, so one inserted
later takes a fraction, such as 3.1. Staff readings are whole micrometres.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

from fieldkit.core.items import Item

Side = Literal["back", "fore"]


@dataclass(frozen=True, slots=True)
class Line(Item):
    """A walk that starts on a mark. Each arrival on a mark closes one section of it."""

    KIND = "line"
    NAMES = ("start",)
    DETAILS = ("crew", "instrument", "time", "label")
    id: str
    """Random when typed, from the content when imported: never the same for two walks."""
    start: str
    method: Literal["double", "single"] = "double"
    crew: str = ""
    instrument: str = ""
    time: str = ""
    label: str = ""
    """What people call the line, such as its number in the instrument's file."""

    def key(self) -> Hashable:
        return self.id


@dataclass(frozen=True, slots=True)
class Reading(Item):
    KIND = "reading"
    line: str
    setup: float
    series: int
    side: Side
    value_um: int
    """Negative on an inverted staff."""

    def key(self) -> Hashable:
        return (self.line, self.setup, self.series, self.side)


@dataclass(frozen=True, slots=True)
class SightLength(Item):
    KIND = "sight_length"
    line: str
    setup: float
    side: Literal["back", "fore", "both"]
    """``both`` is the setup's whole span, where the two sights were not told apart."""
    length_mm: int

    def key(self) -> Hashable:
        return (self.line, self.setup, self.side)


@dataclass(frozen=True, slots=True)
class Arrival(Item):
    """The fore staff of this setup stood on a mark. Without one it is a turning point."""

    KIND = "arrival"
    NAMES = ("name",)
    DETAILS = ("time",)
    line: str
    setup: float
    name: str
    section: str = ""
    """The id of the section this closes, where the source states one."""
    automatic: bool = False
    """The name is an instrument's running number, which joins nothing."""
    time: str = ""
    restart: bool = False
    """The staff was carried there without leveling, so this is no setup but a new start."""

    def key(self) -> Hashable:
        return (self.line, self.setup)


@dataclass(frozen=True, slots=True)
class Intermediate(Item):
    """A side shot, read at the line of sight of one series."""

    KIND = "intermediate"
    NAMES = ("name",)
    line: str
    setup: float
    name: str
    value_um: int
    series: int = 1


@dataclass(frozen=True, slots=True)
class Override(Item):
    """A person's decision to accept a setup that failed its check."""

    KIND = "override"
    line: str
    setup: float
    reason: str


@dataclass(frozen=True, slots=True)
class Wires(Item):
    """The stadia wires of one sight, from which its length was taken."""

    KIND = "wires"
    line: str
    setup: float
    side: Side
    upper_um: int
    lower_um: int

    def key(self) -> Hashable:
        return (self.line, self.setup, self.side)


@dataclass(frozen=True, slots=True)
class PegTest(Item):
    """Two pegs read from midway, and again from beside peg A."""

    KIND = "peg_test"
    middle_a_um: int
    middle_b_um: int
    near_a_um: int
    far_b_um: int
    near_mm: int
    far_mm: int
    """From the second instrument position to each peg."""
    instrument: str = ""
    time: str = ""
    crew: str = ""


@dataclass(frozen=True, slots=True)
class Strike(Item):
    """A setup struck out. It stays on the page, and counts for nothing."""

    KIND = "strike"
    line: str
    setup: float
    readings_um: tuple[int, ...]
    """Those that it had then."""
    place: Literal["inside", "end", "redone"]
    """``end`` where no setup stood after it. Leveling on from there adds ``redone``."""


@dataclass(frozen=True, slots=True)
class Insertion(Item):
    """Holds an inserted setup's place, so that its section is left out until it is whole."""

    KIND = "insertion"
    line: str
    setup: float

    def key(self) -> Hashable:
        return (self.line, self.setup)


@dataclass(frozen=True, slots=True)
class Remark(Item):
    KIND = "remark"
    line: str
    setup: float
    """0 for the line as a whole."""
    text: str


@dataclass(frozen=True, slots=True)
class Temperature(Item):
    """Of the staffs, from this setup until the next one noted in the line."""

    KIND = "temperature"
    line: str
    setup: float
    celsius: float

    def key(self) -> Hashable:
        return (self.line, self.setup)


@dataclass(frozen=True, slots=True)
class LineEnd(Item):
    """The note-keeper put this line aside, so the app does not reopen on it."""

    KIND = "line_end"
    line: str


BOOK_KINDS: tuple[type[Item], ...] = (
    *(Line, Reading, SightLength, Wires),
    *(Arrival, Intermediate, Override),
    *(Strike, Insertion, Remark, Temperature),
)
