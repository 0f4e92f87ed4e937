"""Clicks, touches and the wheel. Like keys, they reach the front screen synchronously."""

from collections.abc import Callable
from typing import Any

from textual import events
from textual.errors import NoWidget
from textual.screen import Screen

from fieldkit.tui.keys import Key
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.widgets.dialogs import Dialog
from fieldkit.tui.widgets.painted import Painted

_WHEEL = {events.MouseScrollUp: -1, events.MouseScrollDown: 1}
_LEFT_BUTTON = 1


def take_mouse(front: Screen[Any], event: events.MouseEvent, press: Callable[[Key], None]) -> None:
    """A press acts and its release does not, so a dialog that opens under a finger stays open."""
    step = _WHEEL.get(type(event))
    clicked = isinstance(event, events.MouseDown) and event.button == _LEFT_BUTTON
    if not (step or clicked) or not isinstance(front, BaseScreen | Dialog):
        return
    x, y = event.screen_offset
    try:
        widget, region = front.get_widget_at(x, y)
    except NoWidget:
        return
    if not isinstance(widget, Painted):
        return
    meta = front.get_style_at(x, y).meta
    if step:
        widget.take_wheel(step)
    elif "keys" in meta:
        for name in meta["keys"]:
            press(Key(name))
    elif "name" in meta:
        front.dispatch_name(meta["name"])
    elif key := widget.take_click(x - region.x, y - region.y):
        press(key)
    for painted in front.query(Painted):
        painted.repaint()
