"""Gravity prediction and gravimeter networks: speed, memory, and how honest the sigmas are.

All data are synthetic, but for the South African stations where those are at hand.
"""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import FIELDKIT, best_time, process, report
from fieldkit.core.items import GravityStation
from fieldkit.core.survey import Survey
from fieldkit.gravity.global_model import egm2008_gravity_mgal
from fieldkit.gravity.normal import gravity_from_bouguer_mgal
from fieldkit.workflows.gravity.adjust import adjust_gravity
from fieldkit.workflows.gravity.predict import predict_gravity
from fieldkit.workflows.sources import load
from tests.gravity.simulation import Campaign, rough_anomaly
from tests.support import PUBLIC

CAMPAIGNS = 300


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def write_stations(path, count, seed):
    """Stations over an area the size of South America, with 0.3 mGal of noise."""
    rng = np.random.default_rng(seed)
    latitude, longitude, height = rng.uniform((-40, -75, 0), (5, -40, 3000), (count, 3)).T
    anomaly = rough_anomaly(latitude, longitude) + rng.normal(0, 0.3, count)
    g = gravity_from_bouguer_mgal(anomaly, latitude, height)
    table = np.column_stack([np.arange(count), latitude, longitude, height, g])
    header = "name,latitude,longitude,height_m,g_mgal"
    np.savetxt(path, table, "G%d,%.6f,%.6f,%.2f,%.2f", header=header, comments="")


def report_errors(what, points, at_most=None):
    errors = np.array([point["difference_mgal"] for point in points])
    normalised = errors / [point["sigma_mgal"] for point in points]
    report(f"{what}: RMS error", rms(errors), "mGal", at_most=at_most)
    report(f"{what}: RMS of error over sigma", rms(normalised))
    report(f"{what}: within two sigmas", 100 * np.mean(np.abs(normalised) < 2), "%")


def continent(folder):
    stations, points, output = (folder / name for name in ("stations.csv", "at.csv", "out.json"))
    write_stations(stations, 650_000, 0)
    write_stations(points, 30_000, 1)
    command = [*FIELDKIT, "gravity", "predict", stations, "--at", points, "--json"]
    cost = process(command, output=output)
    what = "30,000 predictions from 650,000 stations"
    report(what, cost.seconds, "s", at_most=60)
    report(f"{what}: memory", cost.megabytes, "MB", at_most=2000)
    report_errors(what, json.loads(output.read_text())["points"])


def south_africa():
    known, withheld = (
        load([PUBLIC / "gravity" / f"south-africa-{name}.csv"]) for name in ("stations", "withheld")
    )
    points = predict_gravity(known, withheld).as_json()["points"]
    report_errors("Withheld South African stations", points, at_most=3.6)
    columns = [(s.latitude, s.longitude, s.height_m, s.g_mgal) for s in withheld.of(GravityStation)]
    *place, observed = np.transpose(columns)
    g, sigma = egm2008_gravity_mgal(*place)
    report("The same from EGM2008 alone: RMS error", rms(g - observed), "mGal")
    report("The same from EGM2008 alone: RMS of error over sigma", rms((g - observed) / sigma))


def adjusted(truth):
    return adjust_gravity(Survey.from_items([*truth.readings, *truth.absolutes("S0", "S1")]))


def spoil(truth, at, error_mgal):
    reading = truth.readings[at]
    truth.readings[at] = replace(reading, reading_mgal=reading.reading_mgal + error_mgal)


def gravimeters():
    """Two gravimeters with 0.005 and 0.015 mGal of noise, six runs, twelve stations."""
    errors = {"gravity": [], "scale": [], "drift": []}
    alarms = found = 0
    for seed in range(CAMPAIGNS):
        truth = Campaign(seed)
        result = adjusted(truth)
        alarms += bool(result.findings)
        for point in (point for point in result.points if not point.fixed):
            errors["gravity"].append((point.g_mgal - truth.g[point.name]) / point.sigma_mgal)
        for meter in result.instruments:
            errors["scale"].append((meter.scale - truth.scales[meter.name]) / meter.sigma_scale)
        for run in result.runs:
            error = run.drift_mgal_per_hour - truth.drifts[run.run]
            errors["drift"].append(error / run.sigma_mgal_per_hour)
        at = seed % len(truth.readings)
        spoil(truth, at, 0.1)
        found += any(at in blunder.observations for blunder in adjusted(truth).network.blunders)
    for name, normalised in errors.items():
        report(f"Gravimeter networks, {name}: RMS of error over sigma", rms(normalised))
    report("Gravimeter networks: sound ones with a finding", 100 * alarms / CAMPAIGNS, "%")
    report("Gravimeter networks: blunders of 0.1 mGal found", 100 * found / CAMPAIGNS, "%")


def national_network():
    truth = Campaign(stations=2000, runs=300, stops=20)
    for at in range(5, len(truth.readings), 360):
        spoil(truth, at, 0.5)
    what = "7,200 visits in 300 runs, with 20 blunders"
    report(what, best_time(lambda: adjusted(truth), 1), "s")


def main():
    with tempfile.TemporaryDirectory() as folder:
        continent(Path(folder))
    if PUBLIC.is_dir():
        south_africa()
    gravimeters()
    national_network()


if __name__ == "__main__":
    main()
