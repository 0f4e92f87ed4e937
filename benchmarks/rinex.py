"""``fieldkit rinex`` against RTKLIB's ``rnx2rtkp`` with the same options, on real baselines.

With ``--long``, also the heights of a day at 115 km and of its six 4-hour pieces.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import FIELDKIT, process, report
from fieldkit.formats.rinex_files import read_session
from fieldkit.gnss.methods import NEAR
from tests.support import PUBLIC

BASELINES = {
    "fujisawa-2021": (
        ("SEPT078M1.21O", "3034078M1.21O", "SEPT078M.21P"),
        "-3959400.631,3385704.533,3667523.111",
    ),
    "geonet-2005": (
        ("07590920.05o", "30400920.05o", "07590920.05n"),
        "-3978242.4348,3382841.1715,3649902.7667",
    ),
}
CATALONIA_M = 107.806
"""By ``rnx2rtkp``, ionosphere-free and with the troposphere estimated."""


def long_baseline(scratch):
    folder = PUBLIC / "gnss/rinex/catalonia-2002"
    day = read_session([folder / "ebre0300.02o.gz"])
    command = [*FIELDKIT, "rinex", Path(scratch, "piece"), "--json"]
    command += ["--base", folder / "bell0300.02o.gz", "--nav", folder / "brdc0300.02n.gz"]
    command += ["--base-xyz", "4775849.62,116814.10,4213018.71"]
    for start, end in [(0, 24), *((hour, hour + 4) for hour in range(0, 24, 4))]:
        (piece,) = day.between(*(day.times_s[0] + 3600 * hour - 1 for hour in (start, end)))
        Path(scratch, "piece").write_bytes(piece)
        run = subprocess.run(command, capture_output=True, check=True)
        (point,) = json.loads(run.stdout)["points"]
        height_m, sigma_m = point["ellipsoidal_height_m"], point["sigma_m"]
        what = (
            f"115 km, {start} to {end} h: {point['grade']} {height_m:.3f} ± {sigma_m:.3f}, off by"
        )
        limit_m = 0.015 if end - start == 24 else 2 * sigma_m
        report(what, 1000 * abs(height_m - CATALONIA_M), "mm", at_most=round(1000 * limit_m))


def main():
    if not (shutil.which("rnx2rtkp") and PUBLIC.is_dir()):
        print("Skipped: this needs rnx2rtkp and the real files at ../shared/public.")
        return
    with tempfile.TemporaryDirectory() as folder:
        options_file = Path(folder, "options.conf")
        for name, (files, xyz) in BASELINES.items():
            rover, base, orbits = (PUBLIC / "gnss/rinex" / name / file for file in files)
            options = NEAR.options | {"pos1-posmode": "static", "ant2-postype": "xyz"}
            options |= {f"ant2-pos{axis}": value for axis, value in enumerate(xyz.split(","), 1)}
            options_file.write_text("".join(f"{key}={value}\n" for key, value in options.items()))
            theirs = process(["rnx2rtkp", "-k", options_file, rover, base, orbits], repeats=3)
            command = [
                *FIELDKIT,
                "rinex",
                rover,
                "--nav",
                orbits,
                "--base",
                base,
                "--base-xyz",
                xyz,
            ]
            cache = {"FIELDKIT_CACHE": str(Path(folder, name))}
            first = process(command, env=cache)
            ours = process(command, env=cache, repeats=3)
            limit_s = 1.5 * theirs.seconds + 1.5
            report(f"{name}: rnx2rtkp", theirs.seconds, "s")
            report(f"{name}: fieldkit rinex", ours.seconds, "s", at_most=limit_s)
            report(f"{name}: the first time, with EGM2008 to synthesise", first.seconds, "s")
        if "--long" in sys.argv:
            long_baseline(folder)


if __name__ == "__main__":
    main()
