"""The app as a real process on a pseudo-terminal, and the trial that kills it mid-line."""

import contextlib
import os
import re
import select
import subprocess
import sys
import time

from fieldkit.campaign.campaign import Campaign
from fieldkit.leveling.items import Reading
from fieldkit.leveling.setups import slot_text
from fieldkit.workflows.leveling.notebook import Notebook

_ESCAPES = re.compile(r"\x1b\[[0-9;?<>=$ ]*[a-zA-Z]")


class Terminal:
    def __init__(self, command, **options):
        import pty
        import termios

        self._master, slave = pty.openpty()
        termios.tcsetwinsize(slave, (24, 80))
        self._output = b""
        self.process = subprocess.Popen(
            [str(word) for word in command],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env=os.environ | {"TERM": "xterm-256color", "COLUMNS": "80", "LINES": "24"},
            start_new_session=True,
            **options,
        )
        os.close(slave)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()
        os.close(self._master)

    @property
    def shown(self):
        """All the text drawn since the last ``forget``."""
        return _ESCAPES.sub("", self._output.decode(errors="replace"))

    def forget(self):
        self._output = b""

    def send(self, text):
        os.write(self._master, text.replace("\n", "\r").encode())

    def watch(self, seconds, until=None):
        """Read the screen for a time, or until some text is drawn. True if it was."""
        deadline = time.monotonic() + seconds
        with contextlib.suppress(OSError):  # The process has gone.
            while (left := deadline - time.monotonic()) > 0 and not (until and until in self.shown):
                if select.select([self._master], [], [], left)[0]:
                    self._output += os.read(self._master, 65536)
        return bool(until) and until in self.shown

    def wait_for(self, text):
        assert self.watch(120, text), self.shown[-3000:]

    def kill(self):
        self.process.kill()
        self.process.wait()


def app_on(path):
    return Terminal([sys.executable, "-m", "fieldkit", "open", path, "--lang", "en"])


def reading_um(number):
    """The readings of a long synthetic line: no two nearby are equal, and every setup passes."""
    setup, place = divmod(number, 4)
    return 1_000_100 + setup % 900 * 1000 + (0, 1_000_000, 200, 1_000_200)[place] + place // 2 * 300


def kill_trial(path, chance):
    """Type into the app, kill it at a random moment, and return (acknowledged, lost) readings.

    A reading is acknowledged once the book shows it, which it does in metres with a point.
    """
    with Campaign.open(path) as campaign:
        notebook = Notebook.resume(campaign) or Notebook.begin(campaign, "A", "double")
        before = len(campaign.survey().of(Reading))
    sent = []
    with app_on(path) as terminal:
        terminal.wait_for(f"{slot_text(notebook.setup.next_slot)} ▶")
        terminal.forget()
        end = time.monotonic() + chance.uniform(0.05, 0.6)
        while time.monotonic() < end:
            sent.append(reading_um(before + len(sent)))
            terminal.send(f"{sent[-1] / 1000:.1f}\n".replace(".", ","))
            terminal.watch(chance.uniform(0, 0.03))
        terminal.kill()
        terminal.watch(1)
        seen = [n for n, um in enumerate(sent, 1) if f" {um / 1e6:.4f} " in terminal.shown]
    with Campaign.open(path) as campaign:
        stored = [reading.value_um for reading in campaign.survey().of(Reading)]
    assert stored == [reading_um(number) for number in range(len(stored))]
    acknowledged = max(seen, default=0)
    return acknowledged, max(before + acknowledged - len(stored), 0)
