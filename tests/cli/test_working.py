"""A long step counts its seconds on a terminal, and leaves nothing behind."""

import io
import sys
import threading

from fieldkit.cli import output


class Screen(io.StringIO):
    def __init__(self):
        super().__init__()
        self.drawn = threading.Event()

    def isatty(self):
        return True

    def flush(self):
        self.drawn.set()


def test_a_long_step_is_named_and_then_wiped(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    monkeypatch.setattr(output, "_PATIENCE_S", 0.01)
    with output.working("Reading…"):
        assert screen.drawn.wait(30)
    *_earlier, last, wiped, rest = screen.getvalue().split("\r")
    assert last.startswith("Reading… ")
    assert (wiped, rest) == (" " * len(last), "")


def test_a_short_step_says_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    monkeypatch.setattr(output, "_PATIENCE_S", 600)
    with output.working("Reading…"):
        pass
    assert not screen.getvalue()
