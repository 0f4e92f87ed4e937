"""The real app on a pseudo-terminal: its first frame, and Enter to verdict in a large campaign."""

import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import report, scratch_laptop
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.photos import picture_record
from fieldkit.core.items import Control
from fieldkit.core.monuments import Photo
from fieldkit.leveling.items import Arrival, Reading
from fieldkit.leveling.setups import SIDES
from fieldkit.workflows.leveling.notebook import Notebook
from tests.terminal import Terminal, app_on, reading_um

SETUPS = 5000
TYPED_SETUPS = 100
PHOTOS, PHOTO_BYTES = 200, 100_000
BARE_APP = """
from textual.app import App
from textual.widgets import Static
class Bare(App):
    def compose(self):
        yield Static("first frame")
Bare().run()
"""


def synthetic_campaign(path, setups, per_line):
    """Lines of ``per_line`` setups with a mark every ten; the last line is left open."""
    with Campaign.create(path) as campaign:
        campaign.add(Control("P0", 100.0))
        for first in range(0, setups, per_line):
            line = Notebook.begin(campaign, f"P{first}", "double").book.line.id
            for setup in range(1, per_line + 1):
                items = [
                    Reading(line, setup, n // 2 + 1, SIDES[n % 2], reading_um(4 * setup + n))
                    for n in range(4)
                ]
                marks = [Arrival(line, setup, f"P{first + setup}")] * (setup % 10 == 0)
                campaign.add(*items, *marks)
    return path


def with_photos(path):
    """Random bytes of a reduced photo's size, which compress as little as a JPEG does."""
    with Campaign.open(path) as campaign:
        for number in range(PHOTOS):
            picture = picture_record(str(number), random.Random(number).randbytes(PHOTO_BYTES))
            campaign.append([picture, campaign.record(Photo, Photo("P0", str(number)))])
    return path


def first_frame(start, text):
    began = time.perf_counter()
    with start() as terminal:
        terminal.wait_for(text)
        return time.perf_counter() - began


def enter_to_verdict(path, first_setup):
    times = []
    with app_on(path) as terminal:
        terminal.wait_for("Back 1 ▶")
        for setup in range(first_setup, first_setup + TYPED_SETUPS):
            terminal.send("1523\n1200\n1500\n1180")
            terminal.watch(0.15)
            terminal.forget()
            began = time.perf_counter()
            terminal.send("\n")
            terminal.wait_for(f"OK: setup {setup} ")
            times.append(time.perf_counter() - began)
    return statistics.quantiles(times, n=20)[-1] * 1000


def main():
    with tempfile.TemporaryDirectory() as folder:
        scratch_laptop(folder)
        small = synthetic_campaign(Path(folder) / "small.fieldkit", 500, 50)
        large = synthetic_campaign(Path(folder) / "large.fieldkit", SETUPS, 50)
        album = with_photos(synthetic_campaign(Path(folder) / "album.fieldkit", 500, 50))
        starts = {
            "photos": (lambda: app_on(album), "Back 1 ▶"),
            "bare": (lambda: Terminal([sys.executable, "-c", BARE_APP]), "first frame"),
            500: (lambda: app_on(small), "Back 1 ▶"),
            SETUPS: (lambda: app_on(large), "Back 1 ▶"),
        }
        rounds = [{name: first_frame(*start) for name, start in starts.items()} for _ in range(7)]
        best = {name: min(one[name] for one in rounds) for name in starts}
        report("first frame of a bare Textual app", best["bare"], "s")
        for setups in (500, SETUPS):
            report(f"first frame with {setups} setups", best[setups] / best["bare"], "×", at_most=2)
        report(f"first frame with {PHOTOS} photos", best["photos"] / best["bare"], "×", at_most=2)
        report(
            f"Enter to verdict with {PHOTOS} photos", enter_to_verdict(album, 51), "ms", at_most=50
        )
        p95 = enter_to_verdict(large, 51)
        report(f"Enter to verdict, 95th percentile, {SETUPS} setups", p95, "ms", at_most=50)
        one_line = synthetic_campaign(Path(folder) / "line.fieldkit", SETUPS, SETUPS)
        p95 = enter_to_verdict(one_line, SETUPS + 1)
        report("the same, with all of them in the open line", p95, "ms", at_most=50)


if __name__ == "__main__":
    main()
