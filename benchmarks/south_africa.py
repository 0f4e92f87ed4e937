"""The whole chain on real South African stations, with no elevation grid and no GNSS marks.

Nothing here measures the geoid's accuracy. EGM2008 probably holds these same stations, so
agreeing with it shows consistency; two disjoint halves show how much the sampling matters.
"""

import numpy as np

from benchmarks.harness import report
from fieldkit.core.items import GravityStation
from fieldkit.core.survey import Survey
from fieldkit.gravity.gridding import Area
from fieldkit.workflows.gravity.quasigeoid import regional_geoid
from fieldkit.workflows.sources import load
from tests.support import PUBLIC

AREA = Area(-35, -22, 16, 33)


def main():
    path = PUBLIC / "gravity" / "south-africa-stations.csv"
    if not path.exists():
        print(f"Skipped: {path} is not there.")
        return
    stations = load([path]).of(GravityStation)
    whole, even, odd = (
        regional_geoid(Survey.from_items(part), area=AREA)
        for part in (stations, stations[::2], stations[1::2])
    )
    covered = np.isfinite(whole.residual_mgal)
    spreads = whole.spreads()
    print(f"Stations used: {whole.stations}")
    report("A station predicted from the rest: RMS", whole.loo_rms_mgal, "mGal")
    report("Gridded gravity minus EGM2008: mean", spreads["residual_mgal"].mean, "mGal")
    report("  standard deviation", spreads["residual_mgal"].std, "mGal")
    for what, values_m in (
        ("Geoid minus EGM2008, where there are stations", whole.change_m),
        ("Geoid of the even stations minus that of the odd", even.change_m - odd.change_m),
    ):
        report(f"{what}: RMS", 1000 * np.sqrt(np.mean(values_m[covered] ** 2)), "mm")
        report("  largest", 1000 * abs(values_m[covered]).max(), "mm")


if __name__ == "__main__":
    main()
