"""``fieldkit rinex`` against RTKLIB's ``rnx2rtkp`` with the same options, on real baselines."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.harness import FIELDKIT, process, report
from fieldkit.gnss.engine import OPTIONS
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


def main():
    if not (shutil.which("rnx2rtkp") and PUBLIC.is_dir()):
        print("Skipped: this needs rnx2rtkp and the real files at ../shared/public.")
        return
    with tempfile.TemporaryDirectory() as folder:
        options_file = Path(folder, "options.conf")
        for name, (files, xyz) in BASELINES.items():
            rover, base, orbits = (PUBLIC / "gnss/rinex" / name / file for file in files)
            options = OPTIONS | {"pos1-posmode": "static", "ant2-postype": "xyz"}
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


if __name__ == "__main__":
    main()
