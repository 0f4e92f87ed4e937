"""One request to an NTRIP caster, in version 2 or else version 1.

Version 2 is HTTP/1.1, usually chunked. Version 1 answers ``ICY 200 OK``, which no HTTP library
reads, and sends its source table in place of a mount that it does not have.
"""

import base64
import contextlib
import re
import socket
import ssl
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal
from urllib.parse import quote

import pynmea2

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.version import VERSION
from fieldkit.gnss.casters import Caster, Mount, mounts_in
from fieldkit.gnss.fix import DAY_S, Fix

ANSWER_S = 10.0
_PAUSE_S = 0.2
_LONGEST_HEAD = 16_384
_LARGEST_TABLE = 16 * 2**20
_HEAD = re.compile(rb"(?s)ICY 200 OK\r?\n([\w-]+:[ -~]*\r?\n)*(\r?\n)?|.*?\r?\n\r?\n")
_GGA_QUALITY = {"single": 1, "differential": 2, "fixed": 4, "float": 5}

Trouble = Literal["password", "mount", "certificate", "tls", "unreachable", "dead", "busy", "other"]
_WORDS: dict[Trouble, tuple[str, str]] = {
    "password": (
        N_("The caster refused the user name or the password"),
        N_("Check them, and that the account may use this mount."),
    ),
    "mount": (
        N_("The caster has no mount named {mount}"),
        N_("Choose one from its list. A base that is off the air drops out of it."),
    ),
    "certificate": (
        N_("The certificate of {host} cannot be trusted, so the password was not sent"),
        N_("Check the caster's name and the laptop's date."),
    ),
    "tls": (
        N_("No secure connection could be made to {host}"),
        N_("Check that this is the caster's port for TLS."),
    ),
    "unreachable": (
        N_("There is no link to {host}"),
        N_("Check the mobile signal, the address and the port."),
    ),
    "dead": (
        N_("The link to {host} is dead: nothing comes"),
        N_("Check the mobile signal, or choose another mount."),
    ),
    "busy": (N_("The caster at {host} cannot serve this mount now"), N_("Try another mount.")),
    "other": (
        N_("What answers at {host} is not an NTRIP caster"),
        N_("Check the port, and whether the network asks you to sign in."),
    ),
}


class CasterError(FieldkitError):
    def __init__(self, trouble: Trouble, caster: Caster) -> None:
        problem, remedy = _WORDS[trouble]
        super().__init__(_(problem).format(host=caster.host, mount=caster.mount), remedy=_(remedy))
        self.trouble: Trouble = trouble


class _NotUnderstood(Exception):
    """How casters of version 1 take a request of version 2."""


class Connection:
    """An answered request. A broken link raises OSError."""

    def __init__(self, caster: Caster, version: int, rover: Fix | None) -> None:
        self.version = version
        self.is_table = False
        self._caster = caster
        self._held = b""
        self._chunk_left: int | None = None
        """None unless the body is chunked."""
        self._socket = _connected(caster)
        try:
            self._socket.sendall(_request(caster, version, rover))
            self._socket.settimeout(_PAUSE_S)
            self._read_head()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._socket.close()

    def send(self, data: bytes) -> None:
        self._socket.sendall(data)

    def pieces(self) -> Iterator[bytes]:
        """The body as it comes, with an empty piece for each pause, until the caster ends it."""
        while True:
            if self._chunk_left is None:
                piece, self._held = self._held, b""
                yield piece
            else:
                piece, ended = self._unchunked()
                yield piece
                if ended:
                    return
            if not self._receive():
                return

    def _receive(self) -> bool:
        """False once the caster has hung up."""
        try:
            self._held += (piece := self._socket.recv(65536))
        except TimeoutError:
            return True
        return bool(piece)

    def _unchunked(self) -> tuple[bytes, bool]:
        """What has come of the chunks so far, and whether the last was among them."""
        piece = b""
        while self._held:
            if self._chunk_left:
                part, self._held = self._held[: self._chunk_left], self._held[self._chunk_left :]
                piece, self._chunk_left = piece + part, self._chunk_left - len(part)
            elif size := re.match(rb"\s*([0-9A-Fa-f]{1,8})[ \t]*(;.*)?\r?\n", self._held):
                self._chunk_left, self._held = int(size[1], 16), self._held[size.end() :]
                if not self._chunk_left:
                    return piece, True
            elif b"\n" in self._held.lstrip() or len(self._held) > _LONGEST_HEAD:
                raise ConnectionError
            else:
                break
        return piece, False

    def _read_head(self) -> None:
        deadline = time.monotonic() + ANSWER_S
        while not (head := _HEAD.match(self._held)):
            if len(self._held) > _LONGEST_HEAD or time.monotonic() > deadline:
                break
            with contextlib.suppress(ConnectionResetError):
                if self._receive():
                    continue
            if not self._held:
                raise _NotUnderstood
            break
        end = head.end() if head else len(self._held)
        text, self._held = self._held[:end].decode("latin-1").lower(), self._held[end:]
        if trouble := _trouble_in(text, self.version):
            raise CasterError(trouble, self._caster)
        self.is_table = text.startswith("sourcetable") or "gnss/sourcetable" in text
        if not self.is_table and re.search(r"content-type: *text/html", text):
            raise CasterError("other", self._caster)
        if re.search(r"transfer-encoding: *chunked", text):
            self._chunk_left = 0
        if text.startswith("icy"):
            self.version = 1


def _trouble_in(head: str, version: int) -> Trouble | None:
    if not (status := re.match(r"(?:icy|sourcetable|http/1\.\d) +(\d{3})", head)):
        return "password" if "bad password" in head else "other" if head else "dead"
    code = int(status[1])
    if code in (400, 501, 505) and version == 2:
        raise _NotUnderstood
    known: dict[int, Trouble | None] = {200: None, 401: "password", 403: "password", 404: "mount"}
    return known.get(code, "busy" if code >= 400 else "other")


def connect(caster: Caster, rover: Fix | None = None, version: int = 2) -> Connection:
    """Ask for the caster's mount or, if it has none, for its source table."""
    for attempt in range(version, 0, -1):
        try:
            connection = Connection(caster, attempt, rover)
        except _NotUnderstood:
            continue
        except OSError as error:
            raise CasterError("unreachable", caster) from error
        if connection.is_table and caster.mount:
            connection.close()
            raise CasterError("mount", caster)
        return connection
    raise CasterError("dead", caster)


def source_table(caster: Caster) -> list[Mount]:
    table, heard = bytearray(), time.monotonic()
    with contextlib.closing(connect(replace(caster, mount=""))) as connection:
        with contextlib.suppress(OSError):
            for piece in connection.pieces():
                table += piece
                heard = time.monotonic() if piece else heard
                if b"ENDSOURCETABLE" in table[-len(piece) - 16 :]:
                    return mounts_in(_decoded(table))
                if len(table) > _LARGEST_TABLE or time.monotonic() - heard > ANSWER_S:
                    break
        # Part of a table may lack just the nearest mount.
        raise CasterError("dead" if connection.is_table else "other", caster)


def gga_of(fix: Fix) -> bytes:
    """The rover's position for a network, with its ellipsoidal height and no separation."""
    minutes, hundredths = divmod(round(fix.time_s * 100) % (100 * DAY_S), 6000)
    fields = (
        f"{minutes // 60:02}{minutes % 60:02}{hundredths / 100:05.2f}",
        *(_angle(fix.latitude, 2), "NS"[fix.latitude < 0]),
        *(_angle(fix.longitude, 3), "EW"[fix.longitude < 0]),
        *(str(_GGA_QUALITY[fix.grade]), f"{fix.satellites or 10:02}", "1.0"),
        *(f"{fix.ellipsoidal_height_m:.3f}", "M", "0.000", "M", "", ""),
    )
    return f"{pynmea2.GGA('GP', 'GGA', fields)}\r\n".encode()


def _angle(degrees: float, width: int) -> str:
    whole, rest = divmod(round(abs(degrees) * 6_000_000), 6_000_000)
    return f"{whole:0{width}}{rest / 100_000:08.5f}"


def _decoded(table: bytearray) -> str:
    try:
        return table.decode()
    except UnicodeDecodeError:
        return table.decode("latin-1")


def _connected(caster: Caster) -> socket.socket:
    plain = socket.create_connection((caster.host, caster.port), ANSWER_S)
    if not caster.tls:
        return plain
    with plain:  # Wrapping takes its descriptor over.
        try:
            return ssl.create_default_context().wrap_socket(plain, server_hostname=caster.host)
        except ssl.SSLCertVerificationError as error:
            raise CasterError("certificate", caster) from error
        except OSError as error:
            raise CasterError("tls", caster) from error


def _request(caster: Caster, version: int, rover: Fix | None) -> bytes:
    lines = [
        f"GET /{quote(caster.mount, safe='+:@=,$')} HTTP/1.{version - 1}",
        f"Host: {caster.authority}",
        f"User-Agent: NTRIP fieldkit/{VERSION}",
    ]
    if caster.user or caster.password:
        login = base64.b64encode(f"{caster.user}:{caster.password}".encode()).decode()
        lines.append(f"Authorization: Basic {login}")
    if version == 2:
        lines += ["Ntrip-Version: Ntrip/2.0", "Connection: close"]
        if rover:
            lines.append(f"Ntrip-GGA: {gga_of(rover).decode().strip()}")
    return "\r\n".join([*lines, "", ""]).encode()
