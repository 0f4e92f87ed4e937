"""What the levels and the receivers give: staff readings, tables and NMEA."""

import math
from datetime import UTC, datetime
from random import Random
from statistics import fmean

from tests.gnss.synthetic import clock, place, sentence

_SETUP_M = 95
_SEPARATION_M = 15
_SIDEWAYS = 5e-8
"""Degrees: about 5 mm."""


def setups(plan, run):
    """For each setup, its sight lengths in mm and its back, fore, back and fore readings in µm."""
    random, booked = Random(run.noise_m), []
    count = math.ceil(run.length_m / _SETUP_M)
    sight_mm = run.length_m * 500 // count
    rise_m = (plan.rise_m(run) - run.error_m) / count
    for at in range(count):
        level_m, scatter_m = random.uniform(1.9, 2.1), random.gauss(0, 0.0003)
        readings_m = [
            sight_m + side * (rise_m + sign * scatter_m) / 2
            for sight_m, sign in ((level_m, 1), (level_m + random.uniform(0.04, 0.1), -1))
            for side in (1, -1)
        ]
        if at == count // 2:
            readings_m[0] += run.error_m
            readings_m[2] += run.error_m * run.both_series
        booked.append((sight_mm, [100 * round(reading_m * 10_000) for reading_m in readings_m]))
    return booked


def table(rows):
    lines = [rows[0].keys(), *(row.values() for row in rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines).encode()


def control_rows(plan):
    return [{"name": name, "height_m": f"{value:.3f}"} for name, value in plan.control.items()]


def section_rows(plan, runs):
    return [
        {
            "id": run.id,
            "from": run.start,
            "to": run.end,
            "dh_m": f"{plan.rise_m(run):.4f}",
            "length_m": run.length_m,
        }
        for run in runs
    ]


def position_rows(plan, visits):
    return [
        {
            "name": visit.name,
            "latitude": f"{mark.latitude:.9f}",
            "longitude": f"{mark.longitude:.9f}",
            "ellipsoidal_height_m": f"{fmean(heights_m) - visit.stated_antenna_m:.4f}",
            "vertical_rms_m": visit.sigma_m,
        }
        for visit in visits
        for mark, heights_m in [(plan.town.marks[visit.mark], _antenna_heights_m(plan, visit))]
    ]


def nmea(plan, visit, epochs=None):
    mark, sentences = plan.town.marks[visit.mark], []
    random = Random(visit.errors_m[0])
    date = f"{datetime.fromtimestamp(visit.start_s, UTC):%d%m%y}"
    for second, height_m in enumerate(_antenna_heights_m(plan, visit)[:epochs]):
        where = place(*(random.gauss(at, _SIDEWAYS) for at in (mark.latitude, mark.longitude)))
        time = clock(visit.start_s + second)
        heights = f"{height_m - _SEPARATION_M:.4f},M,{_SEPARATION_M:.3f},M"
        sentences += [
            f"GNRMC,{time},A,{where},0.0,0.0,{date},,,R",
            f"GNGGA,{time},{where},4,14,0.8,{heights},1.0,{visit.base}",
            f"GNGST,{time},0.01,0.01,0.01,0.0,0.008,0.008,{visit.sigma_m:.3f}",
        ]
    return b"".join(map(sentence, sentences))


def _antenna_heights_m(plan, visit):
    true_m = plan.town.marks[visit.mark].ellipsoidal_height_m + visit.antenna_m
    return [true_m + error_m for error_m in visit.errors_m]
