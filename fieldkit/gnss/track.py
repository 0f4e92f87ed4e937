"""Many fixes in little memory."""

from array import array
from collections.abc import Iterable, Iterator
from functools import lru_cache
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from fieldkit.gnss.bases import same_base, station_of
from fieldkit.gnss.fix import DAY_S, FIRST_DATED_S, GRADES, Fix, Flaw

Track = NDArray[np.float64]
"""A row for each fix, with the columns below. An unstated sigma, base or age is 0, 0 or −1."""
COLUMNS = 10
TIME, RANK, LATITUDE, LONGITUDE, HEIGHT, SIGMA, BASE, AGE, ROUNDING, FLAWS = range(COLUMNS)

Rows = NDArray[np.int64]
"""Some of a track's rows, in order."""

GRADE_OF_RANK = tuple(GRADES)
_RANKS = {grade: rank for rank, grade in enumerate(GRADES)}
_CODE_BYTES = 6
"""What a float holds exactly."""
_UNNAMED_S = 60
_BASES = {0.0: ""}
"""Each base that a track has held, by its code."""


def track_of(fixes: Iterable[Fix]) -> Track:
    """80 bytes a fix. Those from before the receiver first sent its date get that date."""
    values = array("d")
    for time_s, grade, north, east, height_m, sigma_m, _, base, age_s, rounding_m, flaws in fixes:
        rank, code, age_s = _RANKS[grade], _base_code(base), -1.0 if age_s is None else age_s
        values.fromlist(
            [time_s, rank, north, east, height_m, sigma_m or 0.0, code, age_s, rounding_m, flaws]
        )
    track = np.frombuffer(values).reshape(-1, COLUMNS)
    times = track[:, TIME]
    if len(times) and (first := int(np.argmax(times >= FIRST_DATED_S))):
        times[:first] += DAY_S * round((times[first] - times[first - 1]) / DAY_S)
    return track


def name_first_base(track: Track) -> None:
    """A log begins with the id alone, until the base next sends its coordinates."""
    early = np.flatnonzero(np.abs(track[:, TIME] - track[0, TIME]) <= _UNNAMED_S)
    codes = base_codes(track, early)
    bare = (codes == 0) & (track[early, BASE] != 0)
    for row in early[bare]:
        later = (code for code in codes[row:] if code)
        if (code := next(later, 0.0)) and same_base(base_id(code), base_id(track[row, BASE])):
            track[row, BASE] = code


def fixes_of(track: Track) -> Iterator[Fix]:
    """The fixes again, without their counts of satellites."""
    for row in map(np.ndarray.tolist, track):
        yield Fix(
            time_s=row[TIME],
            grade=GRADE_OF_RANK[int(row[RANK])],
            latitude=row[LATITUDE],
            longitude=row[LONGITUDE],
            ellipsoidal_height_m=row[HEIGHT],
            sigma_m=row[SIGMA] or None,
            base=base_id(row[BASE]),
            correction_age_s=row[AGE] if row[AGE] >= 0 else None,
            rounding_m=row[ROUNDING],
            flaws=Flaw(int(row[FLAWS])),
        )


def interval_s(times: NDArray[np.float64]) -> float:
    """The usual time from one epoch to the next."""
    return float(np.median(np.abs(np.diff(times)))) if len(times) > 1 else 0.0


def base_id(code: float) -> str:
    return _BASES[code]


def base_codes(track: Track, rows: Rows) -> NDArray[np.float64]:
    """With 0 for a bare id, where other rows have that id with its coordinates."""
    codes: NDArray[np.float64] = track[rows, BASE]
    if codes.min() != codes.max():
        bases = [base_id(code) for code in np.unique(codes)]
        bare = [_base_code(station_of(base)) for base in bases if station_of(base) != base]
        codes[np.isin(codes, bare)] = 0
    return codes


@lru_cache(maxsize=16)
def _base_code(base: str) -> float:
    digest = blake2b(base.encode(), digest_size=_CODE_BYTES).digest()
    code = float(int.from_bytes(digest)) if base else 0.0
    _BASES[code] = base
    return code
