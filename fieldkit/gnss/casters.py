"""An NTRIP caster's address and login, and its table of mounts."""

import contextlib
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from urllib.parse import quote, unquote, urlsplit

from fieldkit.core.earth import Place
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.places import Spot
from fieldkit.gnss.stakeout import way_to

_USUAL_PORT, _USUAL_TLS_PORT = 2101, 443
_SCHEMES = {"ntrip": False, "http": False, "ntrips": True, "https": True}


@dataclass(frozen=True, slots=True)
class Caster:
    host: str
    port: int
    tls: bool = False
    mount: str = ""
    user: str = ""
    password: str = field(default="", repr=False)
    network: bool = False
    """The source table lists the mount as a network solution."""

    @property
    def authority(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host.encode("idna").decode()
        return f"{host}:{self.port}"

    @property
    def server(self) -> str:
        return f"{'ntrips' if self.tls else 'ntrip'}://{self.authority}"

    @property
    def address(self) -> str:
        """With no login, so that it can be shown."""
        return f"{self.server}/{quote(self.mount)}".rstrip("/")


def parse_caster(text: str) -> Caster:
    """``ntrip://[USER[:PASSWORD]@]HOST[:PORT][/MOUNT]``, or ``ntrips://`` for TLS.

    >>> parse_caster("ntrips://ana:se/cr@t@caster.example/UYSO").address
    'ntrips://caster.example:443/UYSO'
    """
    scheme, rest = re.split("://", text.strip(), maxsplit=1) if "://" in text else ("ntrip", text)
    login, _at, where = rest.strip().rpartition("@")
    user, _colon, password = login.partition(":")
    with contextlib.suppress(ValueError, KeyError):
        tls, parts = _SCHEMES[scheme.lower()], urlsplit(f"//{where}")
        host = parts.hostname or ""
        if re.fullmatch(r"[\w.:-]+", host) and host.encode("idna") and parts.port != 0:
            return Caster(
                host=host,
                port=parts.port or (_USUAL_TLS_PORT if tls else _USUAL_PORT),
                tls=tls,
                mount=unquote(parts.path.strip("/")),
                user=unquote(user),
                password=unquote(password),
            )
    # What was typed is not repeated, since a password may be anywhere in it.
    raise FieldkitError(
        _("This is not a caster's address"),
        remedy=_("Write it like ntrip://HOST:2101/MOUNT, or with ntrips:// for TLS."),
    )


@dataclass(frozen=True, slots=True)
class Mount:
    name: str
    town: str
    format: str
    place: Spot | None
    network: bool
    """A network solution, computed for the position that the rover sends."""

    def distance_km(self, rover: Place | None) -> float | None:
        return way_to(rover, self.place).distance_m / 1000 if rover and self.place else None


def mounts_in(table: str) -> list[Mount]:
    """The ``STR`` records of a source table."""
    mounts = []
    for line in table.splitlines():
        fields = [part.strip() for part in line.split(";")] + [""] * 13
        if fields[0] == "STR" and fields[1]:
            mount = Mount(
                name=fields[1],
                town=fields[2],
                format=fields[3],
                place=_place(latitude=fields[9], longitude=fields[10]),
                network=fields[11] == fields[12] == "1",
            )
            mounts.append(mount)
    return mounts


def nearest_first(mounts: Iterable[Mount], rover: Place | None) -> list[Mount]:
    """Those with no place come last, by name."""

    def order(mount: Mount) -> tuple[float, str]:
        distance_km = mount.distance_km(rover)
        return (math.inf if distance_km is None else distance_km, mount.name.casefold())

    return sorted(mounts, key=order)


def _place(latitude: str, longitude: str) -> Spot | None:
    """Tables give 0, 0 for a place that they do not know."""
    with contextlib.suppress(ValueError):
        north, east = (float(text.replace(",", ".")) for text in (latitude, longitude))
        if (north or east) and abs(north) <= 90 and abs(east) <= 360:
            return Spot(north, math.remainder(east, 360))
    return None
