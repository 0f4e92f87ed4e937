"""What can be doubtful about a position, in words that wait for its name."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, listed

OLDEST_CORRECTIONS_S = 30
"""RTKLIB's default limit. It allows a base that logs every 30 s, and a slow radio link."""


class Doubt(NamedTuple):
    kind: str
    phrase: Phrase
    """Its ``{name}`` stands for the points concerned."""
    size: float | None = None


def findings_of(named: Iterable[tuple[str, Iterable[Doubt]]]) -> Iterator[Finding]:
    """One finding for each doubt, with all the points that share it."""
    concerned: dict[Doubt, dict[str, None]] = defaultdict(dict)
    for name, doubts in named:
        for doubt in doubts:
            concerned[doubt][name] = None
    for (kind, phrase, size), names in concerned.items():
        yield Finding(kind, phrase.format(name=listed(names, 5)), tuple(names), size)


OLD_CORRECTIONS = Doubt(
    "old_corrections",
    Phrase(
        "The corrections were over {limit} s old at {name}, and a fix drifts without them. "
        "Restore the link to the base and observe again."
    ).format(limit=OLDEST_CORRECTIONS_S),
)
BASE_CHANGED = Doubt(
    "base_changed",
    Phrase(
        "The base changed while the antenna stood at {name}. Two bases are never averaged. "
        "Check in on a known mark and observe again."
    ),
)
COARSE_ALTITUDE = Doubt(
    "coarse_altitude",
    Phrase(
        "The receiver rounded the height of {name} to 0.1 m or worse. Turn on its "
        "high-precision NMEA and observe again."
    ),
)
SENTENCES_DISAGREE = Doubt(
    "sentences_disagree",
    Phrase(
        "The receiver's GGA, GGK or GNS sentences disagree on the height or the fix of {name}. "
        "Check its geoid and antenna settings, and observe again."
    ),
)
ZERO_SEPARATION = Doubt(
    "zero_separation",
    Phrase(
        "The receiver gives a geoid separation of exactly 0 at {name}, so its altitude is taken "
        "as ellipsoidal. Confirm that on a known mark."
    ),
)
LOCAL_DATUM = Doubt(
    "local_datum",
    Phrase(
        "The receiver says (DTM) that it gives {name} on a datum other than WGS84, which moves "
        "both the place and the height. Set its datum to WGS84 and observe again."
    ),
)
BRIEF_FIX = Doubt(
    "unsteady_fix",
    Phrase(
        "The receiver held its fix at {name} only briefly, and so brief a fix may be wrong. "
        "Observe it again."
    ),
)


def height_moved(size_m: float) -> Doubt:
    phrase = Phrase(
        "The height of {name} moved by {size} m during the occupation. "
        "Steady the pole and observe it again."
    )
    return Doubt("moved", phrase.format(size=Figure(size_m, 3, sign=True)), size_m)


def two_heights(first: str, second: str, step_m: float) -> Doubt:
    phrase = Phrase(
        "{first} and {second} are the same place, {size} m apart in height. "
        "The antenna height changed, or one fix is wrong."
    )
    size = Figure(abs(step_m), 3)
    return Doubt("moved", phrase.format(first=first, second=second, size=size), step_m)


def many_outliers(count: int, total: int) -> Doubt:
    phrase = Phrase(
        "{count} of the {total} fixed heights of {name} are outliers, which suggests a "
        "wrong fix. Observe it again."
    )
    return Doubt("unsteady_fix", phrase.format(count=count, total=total))


def rare_fix(count: int, total: int) -> Doubt:
    phrase = Phrase(
        "Only {count} of the {total} epochs at {name} are fixed, and so rare a fix may be "
        "wrong. Observe it again, for longer."
    )
    return Doubt("unsteady_fix", phrase.format(count=count, total=total))


def unsettled(range_m: float) -> Doubt:
    phrase = Phrase(
        "The fixed heights of {name} still vary by {size} m in the second half of the "
        "solution. Observe for longer, or use a nearer base."
    )
    return Doubt("unsteady_fix", phrase.format(size=Figure(range_m, 3)), range_m)
