"""A synthetic 24-hour 10 Hz log through ``fieldkit height``, against a bare pynmea2 loop."""

import json
import random
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import FIELDKIT, process, report
from tests.gnss.synthetic import clock, gga, sentence

EPOCHS = 864_000
BARE_LOOP = """
import sys, pynmea2
with open(sys.argv[1]) as lines:
    for line in lines:
        pynmea2.parse(line, check=True)
"""


def write_log(path, stops, more_sentences):
    """Each stop is followed by a minute's walk."""
    noise, north = random.Random(1), 0.0
    with path.open("wb") as log:
        for epoch in range(EPOCHS):
            walking = stops > 1 and epoch % (EPOCHS // stops) >= EPOCHS // stops - 600
            north += 0.1 * walking * (1 if epoch // (EPOCHS // stops) % 2 else -1)
            second = epoch / 10
            log.write(gga(second, 32 + noise.gauss(0, 0.008), north=north + noise.gauss(0, 0.005)))
            if more_sentences:
                at = clock(second)
                log.write(sentence(f"GNRMC,{at},A,3331.66127,S,05812.69994,W,0.0,,181016,,,R,V"))
                log.write(sentence(f"GNGST,{at},0.003,0.008,0.006,139.7,0.007,0.007,0.012"))


def main():
    with tempfile.TemporaryDirectory() as folder:
        log, output = Path(folder, "day.nmea"), Path(folder, "out.json")
        for label, stops, more in (
            ("GGA, RMC, GST; 1 stop", 1, True),
            ("GGA; 48 stops", 48, False),
        ):
            write_log(log, stops, more)
            bare = process([sys.executable, "-c", BARE_LOOP, log])
            flags = ["--model", "dolores", "--antenna", "2", "--json"]
            ours = process([*FIELDKIT, "height", log, *flags], output=output)
            assert len(json.loads(output.read_bytes())["points"]) == stops
            report(f"{label}: bare pynmea2 loop", bare.seconds, "s")
            report(f"{label}: fieldkit height", ours.seconds, "s")
            report(f"{label}: ratio", ours.seconds / bare.seconds, "×", at_most=1.5)
            report(f"{label}: peak memory", ours.megabytes, "MB", at_most=200)


if __name__ == "__main__":
    main()
