"""Write samples/dolores/synthetic-receiver.nmea: an RTK rover visiting three Dolores marks.

The survey's raw logs were not published. This one is the published positions, plus a 2.000 m
pole and seeded noise. Run it from the top of the checkout.
"""

import csv
import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import pynmea2

DOLORES = Path("samples/dolores")
STOPS_S = {"M21": 240, "M29": 60, "M16": 60}
WALK = timedelta(minutes=20)
ANTENNA_M = 2.0
SEPARATION_M = 16.9
"""A receiver's own coarse geoid, which cancels in altitude + separation."""
HEADER = (
    "# SYNTHETIC: no receiver measured this. Made by scripts/make_synthetic_receiver.py from the",
    f"# published positions of {', '.join(STOPS_S)}, with a 2.000 m antenna and seeded noise.",
)


def minutes(degrees: float, width: int) -> str:
    whole, fraction = divmod(abs(degrees), 1)
    return f"{whole:0{width}.0f}{fraction * 60:010.7f}"


def stop(mark: dict[str, str], start: datetime, noise: random.Random) -> Iterator[object]:
    error_m = 0.0
    for second in range(STOPS_S[mark["name"]]):
        moment = start + timedelta(seconds=second)
        clock = f"{moment:%H%M%S}.00"
        error_m = 0.7 * error_m + noise.gauss(0, 0.003)
        altitude_m = float(mark["ellipsoidal_height_m"]) + ANTENNA_M - SEPARATION_M + error_m
        latitude = minutes(float(mark["latitude"]) + noise.gauss(0, 3e-8), 2)
        longitude = minutes(float(mark["longitude"]) + noise.gauss(0, 3e-8), 3)
        fields = (
            f"{clock},{latitude},S,{longitude},W,4,17,0.7,"
            f"{altitude_m:.3f},M,{SEPARATION_M:.3f},M,1.0,0001"
        )
        yield pynmea2.GGA("GN", "GGA", fields.split(","))
        yield pynmea2.GST("GN", "GST", [clock, "", "", "", "", "0.007", "0.007", "0.012"])
        if second % 30 == 0:
            yield pynmea2.ZDA("GN", "ZDA", f"{clock},{moment:%d,%m,%Y},00,00".split(","))


def main() -> None:
    with (DOLORES / "gnss.csv").open(encoding="utf-8", newline="") as stream:
        marks = {row["name"]: row for row in csv.DictReader(stream)}
    noise, start = random.Random(2016), datetime(2016, 10, 18, 13)
    lines = list(HEADER)
    for number, name in enumerate(STOPS_S):
        lines += map(str, stop(marks[name], start + number * WALK, noise))
    (DOLORES / "synthetic-receiver.nmea").write_bytes("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    main()
