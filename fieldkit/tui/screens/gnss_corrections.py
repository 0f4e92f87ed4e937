"""The corrections screen: a caster, its mounts with the nearest first, and the link's state."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from textual.app import ComposeResult
from textual.content import Content

from fieldkit.campaign import logins
from fieldkit.core.earth import Place
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, Table
from fieldkit.core.text import fixed
from fieldkit.gnss import bases
from fieldkit.gnss.casters import Caster, Mount, nearest_first, parse_caster
from fieldkit.gnss.corrections import Corrections
from fieldkit.gnss.fix import Fix
from fieldkit.gnss.ntrip import CasterError, source_table
from fieldkit.gnss.stakeout import way_to
from fieldkit.tui.keys import Key
from fieldkit.tui.themes import BAD, GOOD, WARN
from fieldkit.tui.widgets.dialogs import Dialog
from fieldkit.tui.widgets.form import Field, Form, Values
from fieldkit.tui.widgets.lists import Picker
from fieldkit.tui.widgets.painted import Painted, styled

_TICK_S = 0.5
_LATE_S = 5.0
_MOUNT_ROWS = 9


class Rover(Protocol):
    """What is needed of the GNSS screen, which keeps the link when this one closes."""

    corrections: Corrections | None

    def fix(self) -> Fix | None: ...

    def take_corrections(self, caster: Caster | None) -> None: ...

    def work(
        self, job: Callable[[Progress], Any], done: Callable[[Any], object], name: str = ""
    ) -> None: ...


def is_flowing(corrections: Corrections) -> bool:
    silent_s = corrections.silent_s
    return silent_s is not None and silent_s <= _LATE_S and corrections.delivered


def status_line(corrections: Corrections, key: str = "/") -> Content:
    """``key`` is the one that leads to the login from where this is shown."""
    if trouble := corrections.trouble:
        after = _("Press {key}.").format(key=key) if corrections.given_up else _("Trying again.")
        return styled(f"✗ {CasterError(trouble, corrections.caster)} {after}", BAD)
    if is_flowing(corrections):
        return styled(f"● NTRIP {corrections.caster.mount}", GOOD)
    if not corrections.connected:
        text = _("Connecting to {mount}…")
    elif corrections.silent_s is None and not corrections.position_sent:
        text = _("{mount} has sent nothing yet. It may be waiting for the receiver's position.")
    elif corrections.silent_s is None or corrections.silent_s > _LATE_S:
        text = _("Waiting for corrections from {mount}…")
    else:
        text = _("Corrections come from {mount}, but there is no receiver to take them.")
    return styled(text.format(mount=corrections.caster.mount), WARN)


class CorrectionsDialog(Dialog):
    def __init__(self, rover: Rover, caster: Caster | None = None) -> None:
        """With a ``caster``, its mounts are listed at once."""
        super().__init__(_("Corrections (NTRIP)"))
        self._rover = rover
        used = rover.corrections.caster if rover.corrections else None
        self._caster = caster or used or next(iter(logins.known_casters()), None)
        self._mounts: list[Mount] = []
        self._note = Content()
        self._picker = Picker()
        self._picker.styles.height = 0
        if caster:
            self._list()

    def body(self) -> ComposeResult:
        yield Painted(self._paint, classes="wrap")
        yield self._picker

    def on_mount(self) -> None:
        self.set_interval(_TICK_S, self._repaint)

    def keys(self) -> list[tuple[str, str]]:
        return [(key, label) for key, (label, _run) in self._actions().items()]

    def take_key(self, key: Key) -> bool:
        if action := self._actions().get(key.name):
            action[1]()
        return bool(action) or self._picker.take_key(key)

    def _actions(self) -> dict[str, tuple[str, Callable[[], object]]]:
        actions: dict[str, tuple[str, Callable[[], object]]] = {}
        if self._mounts or (self._caster and self._caster.mount):
            actions["enter"] = (_("Connect"), self._connect)
        actions["1"] = (_("Caster"), self._ask_caster)
        if self._caster:
            actions["2"] = (_("Mounts"), self._list)
        if self._rover.corrections:
            actions["3"] = (_("Disconnect"), lambda: self._rover.take_corrections(None))
        if self._caster:
            actions["4"] = (_("Forget"), self._forget)
        return actions | {"0": (_("Close"), self.close)}

    def _connect(self) -> None:
        assert self._caster is not None
        if self._mounts:
            mount = self._mounts[self._picker.row]
            self._caster = replace(self._caster, mount=mount.name, network=mount.network)
        self._rover.take_corrections(self._caster)
        self._show([])

    def _forget(self) -> None:
        assert self._caster is not None
        logins.forget_caster(self._caster)
        self._rover.take_corrections(None)
        self._caster = None
        self._show([])

    def _ask_caster(self) -> None:
        old = self._caster

        def submit(typed: Values) -> None:
            caster = typed[address]
            user = caster.user or typed[login] or ""
            caster = replace(caster, user=user, password=typed[password] or caster.password)
            self._caster = logins.with_login(caster) if user else caster
            logins.remember_caster(self._caster)
            self._show([])
            self._connect() if caster.mount else self._list()

        fields = [
            address := Field(_("Address"), old.address if old else "", parse_caster),
            login := Field(_("User"), old.user if old else "", optional=True),
            password := Field(_("Password"), optional=True, secret=True),
        ]
        text = _(
            "Write it like HOST:2101, or ntrips://HOST:443 for TLS. The password stays on this "
            "laptop; leave it empty to keep the one that is stored."
        )
        self.app.push_screen(Form(_("Caster"), fields, submit, text))

    def _list(self) -> None:
        caster = self._caster
        assert caster is not None

        def fetch(progress: Progress) -> list[Mount] | FieldkitError:
            try:
                return source_table(caster)
            except FieldkitError as error:
                return error

        def done(found: list[Mount] | FieldkitError) -> None:
            if self._caster != caster:
                return
            if isinstance(found, FieldkitError):
                self._note = styled(f"✗ {found}", BAD)
            else:
                self._show(nearest_first(found, self._rover.fix()))
                if not found:
                    self._note = styled(_("The caster lists no mounts."), WARN)
                elif self._rover.fix() is None:
                    self._note = styled(_("With no fix yet, the mounts are in order of name."))
            self._repaint()

        self._note = styled(_("Asking the caster for its mounts…"))
        self._rover.work(fetch, done, "mounts")

    def _show(self, mounts: list[Mount]) -> None:
        self._mounts, self._note, self._picker.row = mounts, Content(), 0
        rows = [_row(mount, self._rover.fix()) for mount in mounts]
        self._picker.show(Table("", (_("Mount"), "km", _("Format"), "", ""), rows, "lrlll"))
        self._picker.styles.height = min(len(rows) + 1, _MOUNT_ROWS) if rows else 0

    def _repaint(self) -> None:
        for widget in self.query(Painted):
            widget.repaint()

    def _paint(self, width: int, height: int) -> list[Content]:
        if self._caster is None:
            return [styled(_("There is no caster yet. Press 1 to name one."))]
        lines = [styled("  ".join((self._caster.address, self._caster.user)))]
        if corrections := self._rover.corrections:
            lines.append(status_line(corrections, "1"))
            if corrections.received_bytes:
                lines.append(styled(_traffic(corrections, self._rover.fix())))
        else:
            lines.append(styled(_("Not connected.")))
        return [*lines, self._note] if self._note else lines


def _row(mount: Mount, rover: Place | None) -> tuple[str, ...]:
    kind = _("network") if mount.network else ""
    return mount.name, fixed(mount.distance_km(rover), 0), mount.format[:12], kind, mount.town[:24]


def _traffic(corrections: Corrections, fix: Fix | None) -> str:
    size = fixed(corrections.received_bytes / 1000, 1)
    parts = [_("version {number}, {size} kB").format(number=corrections.version, size=size)]
    station = corrections.receiver.stations.station if corrections.receiver else None
    if station and (station.computed or (fix and bases.is_virtual(fix.base))):
        parts.append(_("virtual station"))
    elif station:
        parts.append(_("base {id}").format(id=f"{station.id:04}"))
        parts.append(f"h {fixed(station.antenna.ellipsoidal_height_m, 3)}")
        if fix:
            parts.append(f"{fixed(way_to(fix, station.antenna).distance_m / 1000, 1)} km")
    return " · ".join(parts)
