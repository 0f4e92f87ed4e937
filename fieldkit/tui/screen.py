"""What every screen shares: its frame, its keys, its messages and its background work."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar, NamedTuple, Protocol, TypeVar, cast

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.screen import Screen

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _, language
from fieldkit.core.results import Progress, Result
from fieldkit.tui.keys import Key
from fieldkit.tui.routes import ROUTES
from fieldkit.tui.themes import BAD, GOOD, INVERSE, WARN
from fieldkit.tui.widgets.dialogs import Dialog, Notice
from fieldkit.tui.widgets.painted import Painted, hints, pressing, styled

T = TypeVar("T")
_COLUMNS, _ROWS = 80, 24


class Action(NamedTuple):
    """A key that a screen answers to, listed at its foot. Digits suit the keypad."""

    key: str
    label: str
    run: Callable[[], object]


class Host(Protocol):
    """What screens need of the app."""

    campaign: Campaign | None
    gnss_source: str | None
    ntrip_source: str | None
    antenna_m: float | None

    def go(self, name: str) -> None: ...

    def enter(self, campaign: Campaign, screen: str, *, asks_crew: bool) -> None: ...


class _Superseded(Exception):
    """Raised inside background work that nobody waits for any more."""


class BaseScreen(Screen[None]):
    """A screen keeps plain state and paints it; see :mod:`fieldkit.tui.keys` for why.

    Subclasses make their widgets in ``__init__``, yield them from :meth:`body`, and read the
    campaign in :meth:`reload`. A :class:`FieldkitError` from a key, a dialog or background
    work is shown as a message.
    """

    HEADING: ClassVar[str]
    HELP: ClassVar[str]

    def __init__(self) -> None:
        super().__init__()
        self.message = Content()
        self._loaded: tuple[object, str] | None = None
        self._jobs: dict[str, object] = {}

    @property
    def host(self) -> Host:
        return cast("Host", self.app)

    @property
    def campaign(self) -> Campaign:
        assert self.host.campaign is not None  # Only the home screen shows without one.
        return self.host.campaign

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def actions(self) -> Sequence[Action]:
        """The keys that apply now, with translated labels."""
        return ()

    def take_key(self, key: Key) -> bool:
        """A key that is not one of the actions."""
        return False

    def take_name(self, name: str) -> None:
        """A click on a mark of a map, or on anything else painted with ``naming``."""

    def reload(self) -> None:
        """Called on coming to the front if the campaign or the language has changed."""

    def say(self, text: str, style: str = "") -> None:
        self.message = styled(text, style)
        self.repaint()

    def saved(self, text: str) -> None:
        """After a change to the campaign."""
        self.bring_up_to_date()
        self.say(text, GOOD)

    def report(self, result: Result) -> None:
        """The same, with a result's words and whether anything is unsettled."""
        self.saved(" ".join(block for block in result.view() if isinstance(block, str)))
        if any(finding.severity != "note" for finding in result.findings):
            self.message += styled("\n! " + _("Something is unsettled: F7, Findings."), WARN)
            self.repaint()

    def repaint(self) -> None:
        for widget in self.query(Painted):
            widget.repaint()

    def work(
        self, job: Callable[[Progress], T], done: Callable[[T], object], name: str = ""
    ) -> None:
        """Run ``job`` in a thread, then ``done`` here. New work of one name supersedes the old.

        The job's progress shows as the message, and is where superseded work stops. If a form
        started it and it fails, the form comes back as it was typed.
        """
        self._jobs[name] = ticket = object()
        app, reported, asker = self.app, [], self.app.screen

        def post(callback: Callable[[], object]) -> None:
            with contextlib.suppress(RuntimeError):  # The app has closed.
                app.call_later(lambda: self._jobs.get(name) is ticket and callback())

        def progress(stage: str, fraction: float) -> None:
            if self._jobs.get(name) is not ticket or not app.is_running:
                raise _Superseded
            reported.append(True)
            post(lambda: self.say(f"{stage}… {fraction:.0%}"))

        def finish(outcome: Callable[[], T]) -> None:
            del self._jobs[name]
            if reported:
                self.say("")
            with self.explaining():
                try:
                    value = outcome()
                except FieldkitError as error:
                    again = asker.again(f"✗ {error}") if isinstance(asker, Dialog) else None
                    if again and app.screen is self:
                        app.push_screen(again)
                    raise
                done(value)

        def run() -> None:
            outcome = _attempted(lambda: job(progress))
            post(lambda: finish(outcome))

        threading.Thread(target=run, daemon=True).start()

    def cancel(self, name: str = "") -> None:
        self._jobs.pop(name, None)

    @contextlib.contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except FieldkitError as error:
            self.app.bell()
            self.say(f"✗ {error}", BAD)
        self.repaint()

    def dispatch(self, key: Key) -> None:
        with self.explaining():
            if self._loaded is None:
                self.bring_up_to_date()
            action = next((a for a in self.actions() if a.key == key.name.lower()), None)
            if key.name == "f1":
                self.app.push_screen(Notice(_(self.HEADING), [_(self.HELP), _general_help()]))
            elif action:
                self.say("")
                action.run()
            else:
                self.take_key(key)

    def dispatch_name(self, name: str) -> None:
        with self.explaining():
            self.take_name(name)

    def bring_up_to_date(self) -> None:
        """Reload if the campaign or the language has changed since the last time."""
        campaign = self.host.campaign
        state = (campaign and campaign.snapshot(), language())
        with self.explaining():
            if state != self._loaded:
                if self._loaded and self._loaded[1] != language():
                    self.say("")
                self._loaded = state
                self.reload()

    def on_screen_resume(self) -> None:
        if self._loaded is None:
            self.bring_up_to_date()

    def compose(self) -> ComposeResult:
        yield Painted(self._paint_heading, id="heading")
        with Vertical(id="body"):
            yield from self.body()
        yield Painted(lambda width, height: [self.message] if self.message else [], classes="wrap")
        yield Painted(lambda width, height: hints([a[:2] for a in self.actions()], width))
        yield Painted(self._paint_navigation, id="navigation")

    def _paint_heading(self, width: int, height: int) -> list[Content]:
        name = self.host.campaign.path.stem if self.host.campaign else "fieldkit"
        if (size := self.app.size).width < _COLUMNS or size.height < _ROWS:
            text = _("! Enlarge the window: {size}, needs {least}")
            return [styled(text.format(size="{}×{}".format(*size), least=f"{_COLUMNS}×{_ROWS}"))]
        menu = pressing(styled(f"Ctrl+G {_('Menu')} "), "ctrl+g")
        heading = styled(f" {_(self.HEADING)}  ·  {name}")
        return [heading.truncate(max(width - menu.cell_length, 0), pad=True) + menu]

    def _paint_navigation(self, width: int, height: int) -> list[Content]:
        keys = [("f1", _("Help"))]
        if self.host.campaign:
            keys += [(route.key, _(route.label)) for route in ROUTES.values() if route.key]
            keys.append(("f7", _("More")))
        keys += [("f9", "English" if language() == "es" else "Español"), ("f10", _("Quit"))]
        return [
            Content(" ").join(
                pressing(Content.assemble((k.upper(), INVERSE), t), k) for k, t in keys
            )
        ]


def _attempted(job: Callable[[], T]) -> Callable[[], T]:
    """Run a job now; the function returned gives its value, or raises what it raised."""
    try:
        value = job()
    except Exception as error:
        failure = error

        def fail() -> T:
            raise failure

        return fail
    return lambda: value


def _general_help() -> str:
    return _(
        "\nOn every screen: F2 to F7 change the screen, F8 switches to colours for sunlight, F9 "
        "switches the language and F10 quits. Without function keys, press Ctrl+G and the same "
        "digit. You can also click or touch keys, rows and marks. Everything is saved as you "
        "enter it."
    )
