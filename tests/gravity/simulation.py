"""Synthetic gravity with a known truth, for the tests and benchmarks."""

from datetime import UTC, datetime, timedelta

import numpy as np

from fieldkit.core.items import GravityReading, GravityStation
from fieldkit.gravity.tide import tide_correction_mgal

LATITUDE, LONGITUDE = -33.0, -56.0
START = datetime(2024, 3, 4, 11, tzinfo=UTC)


def rough_anomaly(latitude, longitude, seed=0):
    """A synthetic Bouguer field in mGal, with waves from 5 km to 1,000 km long."""
    rng = np.random.default_rng(seed)
    field = np.zeros(np.shape(latitude))
    for wavelength in np.geomspace(0.05, 10, 60):
        turn, phase = rng.uniform(0, 2 * np.pi, 2)
        along = np.cos(turn) * latitude + np.sin(turn) * longitude
        field += 3 * wavelength**0.7 * np.cos(2 * np.pi * along / wavelength + phase)
    return field


class Campaign:
    """Loops of gravimeters over stations S0, S1, … with planted drifts and scales."""

    def __init__(
        self, seed=0, stations=12, runs=6, stops=8, scales=(1.0004, 0.9993), noise=(0.005, 0.015)
    ):
        rng = np.random.default_rng(seed)
        self.g = {f"S{at}": 979_500 + g for at, g in enumerate(rng.uniform(0, 300, stations))}
        self.g |= {"S0": 979_500.0, "S1": 979_800.0}
        self.scales = dict(zip("ABCDEFGH", scales, strict=False))
        self.drifts, self.readings = {}, []
        for run in range(runs):
            meter = "ABCDEFGH"[run % len(scales)]
            drift = self.drifts[f"R{run}"] = rng.uniform(-0.05, 0.05)
            route = [f"S{at}" for at in rng.choice(np.arange(2, stations), stops, replace=False)]
            route = ["S0", *route[: stops // 2], "S1", *route[stops // 2 :], route[0], "S0"]
            zero = 979_500 - rng.uniform(2000, 4000)
            for stop, name in enumerate(route):
                moment = START + timedelta(days=run, minutes=40 * stop)
                tide = float(tide_correction_mgal(moment.timestamp(), LATITUDE, LONGITUDE))
                felt = self.g[name] - zero - tide + drift * stop * 40 / 60
                reading = felt / self.scales[meter] + rng.normal(0, noise[run % len(scales)])
                self.readings.append(
                    GravityReading(
                        *(name, moment.isoformat(), float(reading), meter, f"R{run}"),
                        latitude=LATITUDE,
                        longitude=LONGITUDE,
                    )
                )

    def absolutes(self, *names, sigma=None):
        return [GravityStation(name, float(self.g[name]), sigma) for name in names]
