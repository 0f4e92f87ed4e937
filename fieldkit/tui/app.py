"""The app: holds the open campaign, routes keys and switches screens."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from textual import events
from textual.app import App

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.laptop import remember, this_laptop
from fieldkit.campaign.spool import Spool
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _, language, set_language
from fieldkit.tui.keys import Key
from fieldkit.tui.mouse import take_mouse
from fieldkit.tui.routes import ROUTES
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.themes import BAD, NIGHT, SUN, WARN
from fieldkit.tui.widgets.dialogs import Choice, Dialog

_WATCH_S = 2.0


class _Menu(Choice):
    def __init__(self, labels: list[str], press: Callable[[int], None]) -> None:
        options = [(text, partial(press, n)) for n, text in enumerate(labels, 1)]
        super().__init__(_("Menu"), options)

    def conclude(self, then: Callable[[], object]) -> None:
        """``press`` closes it first, so that the key reaches what is behind."""
        then()


class FieldkitApp(App[None]):
    CSS_PATH = "fieldkit.tcss"
    ENABLE_COMMAND_PALETTE = False
    AUTO_FOCUS = None

    def __init__(
        self,
        campaign: Campaign | None = None,
        *,
        gnss_source: str | None = None,
        ntrip_source: str | None = None,
        antenna_m: float | None = None,
        damaged: Path | None = None,
        asks_crew: bool = False,
    ) -> None:
        """``damaged`` is a campaign that could not be opened, whose rescue is then offered."""
        super().__init__()
        self._damaged, self._asks_crew = damaged, asks_crew
        self.campaign = campaign
        self.gnss_source = gnss_source
        self.ntrip_source = ntrip_source
        self.antenna_m = antenna_m
        for theme in (NIGHT, SUN):
            self.register_theme(theme)
        self.theme = SUN.name if this_laptop().theme == SUN.name else NIGHT.name

    def on_mount(self) -> None:
        if self.campaign is None:
            from fieldkit.tui.screens.home import HomeScreen

            self.push_screen(HomeScreen(self._damaged))
        else:
            self.enter(self.campaign, "book", asks_crew=self._asks_crew)
        self.set_interval(_WATCH_S, self._watch)

    def enter(self, campaign: Campaign, screen: str, *, asks_crew: bool) -> None:
        """Begin work in a campaign, first storing an occupation that a crash interrupted."""
        self.campaign = campaign
        self.go(screen)
        front = self.screen
        assert isinstance(front, BaseScreen)
        notices = campaign.take_notices()
        with front.explaining():
            if Spool.left_by(campaign.path):
                from fieldkit.workflows.gnss.occupations import recover

                if position := recover(campaign):
                    text = _("The occupation of {name} was interrupted. What it had is stored.")
                    notices.append(text.format(name=position.name))
            front.bring_up_to_date()
            front.say("\n".join(notices), WARN)
        if asks_crew and campaign.is_new_here():
            from fieldkit.tui.screens.home import crew_form

            self.push_screen(crew_form())

    def _watch(self) -> None:
        """A file that was replaced is mended at once, and not only at the next entry."""
        if self.campaign and isinstance(front := self.screen, BaseScreen) and not front.busy:
            try:
                self.campaign.watch()
            except FieldkitError as error:
                front.say(f"✗ {error}", BAD)
            if notices := self.campaign.take_notices():
                front.bring_up_to_date()
                front.say("\n".join(notices), WARN)
                self.bell()

    def go(self, name: str) -> None:
        """Bring a screen to the front. Screens stay alive behind it."""
        if not self.is_screen_installed(name):
            module = import_module(f"fieldkit.tui.screens.{name}")
            self.install_screen(getattr(module, ROUTES[name].screen)(), name)
        while isinstance(self.screen, Dialog):
            self.pop_screen()
        if isinstance(self.screen, BaseScreen):
            self.screen.say("")  # It has been seen, and would be stale on coming back.
            self.switch_screen(name)
        else:
            self.push_screen(name)
        self._catch_up()

    def _catch_up(self) -> None:
        """Update the screen that has come to the front, before the next key of a burst."""
        if isinstance(self.screen, BaseScreen):
            self.screen.bring_up_to_date()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            self.take_key(Key.of(event.key, event.character))
        elif isinstance(event, events.Paste) and not event.is_forwarded:
            for character in event.text.replace("\r\n", "\n"):
                special = {"\n": "enter", "\r": "enter", "\t": "tab"}.get(character, "")
                self.take_key(Key.of(special, character))
        elif isinstance(event, events.MouseEvent):
            take_mouse(self.screen, event, self.take_key)
        else:
            await super().on_event(event)

    def take_key(self, key: Key) -> None:
        shortcuts = {
            "ctrl+g": self._menu,
            "f8": self._toggle_theme,
            "f9": self._toggle_language,
            "f10": self.exit,
            "ctrl+q": self.exit,
            "ctrl+c": self.exit,
        }
        if self.campaign is not None:
            shortcuts["f7"] = self._more
            shortcuts |= {r.key: partial(self.go, r.module) for r in ROUTES.values() if r.key}
        front = self.screen
        if key.name in shortcuts:
            shortcuts[key.name]()
        elif isinstance(front, BaseScreen | Dialog):
            front.dispatch(key)
        if self.screen is not front:
            self._catch_up()

    def _menu(self) -> None:
        """The function keys by their digits, for laptops on which they need Fn."""
        if isinstance(self.screen, _Menu):
            return
        labels = [_("Help"), *(_(r.label) for r in ROUTES.values() if r.key), _("More")]
        labels += [_("Sunlight or night colours"), "English / Español", _("Quit")]

        def press(number: int) -> None:
            self.pop_screen()
            self.take_key(Key(f"f{number}"))

        self.push_screen(_Menu(labels, press))

    def _more(self) -> None:
        while isinstance(self.screen, Dialog):
            self.pop_screen()
        options = [(_(r.label), partial(self.go, r.module)) for r in ROUTES.values() if not r.key]
        options.append((_("Sunlight or night colours (F8)"), partial(self._toggle_theme)))
        self.push_screen(Choice(_("More"), options))

    def _toggle_theme(self) -> None:
        self.theme = NIGHT.name if self.theme == SUN.name else SUN.name
        remember(theme=self.theme)

    def _toggle_language(self) -> None:
        set_language("en" if language() == "es" else "es")
        remember(language=language())
        for screen in self.screen_stack:
            if isinstance(screen, BaseScreen):
                screen.bring_up_to_date()
