"""Drives the real app by keys, from plain synchronous tests."""

import asyncio
import contextlib
import time

from textual import events

from fieldkit.tui.app import FieldkitApp
from fieldkit.tui.screen import BaseScreen


class Surveyor:
    def __init__(self, app, pilot, call):
        self.app = app
        self._pilot = pilot
        self._call = call
        self.bells = 0
        app.bell = self._ring

    def _ring(self):
        self.bells += 1

    def press(self, *keys):
        """Send keys by name or character in one burst, then wait for the app to settle."""

        async def send():
            for key in keys:
                self.app.post_message(events.Key(key, key if len(key) == 1 else None))

        self._call(send())
        self.settle()

    def type(self, text):
        """Send text in one burst; a line break is Enter."""
        self.press(*({"\n": "enter", "\t": "tab"}.get(key, key) for key in text))

    def click(self, text, event=events.MouseDown):
        """Press the left button on the last place where a text shows."""
        places = [(line.rfind(text), y) for y, line in enumerate(self.text.splitlines())]
        x, y = [place for place in places if place[0] >= 0][-1]

        async def send():
            self.app.post_message(event(None, x, y, 0, 0, 1, False, False, False))

        self._call(send())
        self.settle()

    def wheel(self, text, notches):
        for _notch in range(abs(notches)):
            self.click(text, events.MouseScrollDown if notches > 0 else events.MouseScrollUp)

    def go(self, name):
        async def switch():
            self.app.go(name)

        self._call(switch())
        self.settle()

    def settle(self):
        """Wait until the keys are handled and the screen's background work is done."""
        self.wait_until(
            lambda: not any(s.busy for s in self.app.screen_stack if isinstance(s, BaseScreen))
        )
        self._call(self._pilot.pause(0))

    def wait_until(self, condition, seconds=40):
        deadline = time.monotonic() + seconds
        while True:
            self._call(self._pilot.pause(0.01))
            if condition():
                return
            assert time.monotonic() < deadline, self.text

    def wait_for(self, text):
        self.wait_until(lambda: text in self.flowing)

    @property
    def text(self):
        """The screen as it would be seen."""

        async def look():
            return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

        return self._call(look())

    @property
    def flowing(self):
        """The screen on one line, to find a sentence that wraps."""
        return " ".join(self.text.replace("│", " ").split())


@contextlib.contextmanager
def running(campaign=None, size=(80, 24), **arguments):
    """The app at 80×24 on an open campaign."""
    app = FieldkitApp(campaign, **arguments)
    with asyncio.Runner() as runner:
        session = app.run_test(size=size)
        pilot = runner.run(session.__aenter__())
        try:
            surveyor = Surveyor(app, pilot, runner.run)
            surveyor.settle()
            yield surveyor
        finally:
            runner.run(session.__aexit__(None, None, None))
