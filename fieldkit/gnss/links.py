"""Ways to reach a receiver: a serial or Bluetooth port, TCP, or a log replayed."""

import contextlib
import re
import socket
import time
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from urllib.parse import urlsplit

import serial
from serial.tools import list_ports

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.gnss.binary import BinaryFramer
from fieldkit.gnss.decoder import Decoder
from fieldkit.gnss.framing import Framer
from fieldkit.gnss.logs import is_synthetic, log_pieces

Pieces = Generator[bytes, None, None]
"""Bytes as they come, and an empty piece for each pause. A broken link raises OSError."""

BAUD_RATES = (115200, 9600, 38400, 4800, 19200, 57600, 230400, 460800)
LISTEN_S = 1.5
"""How long each baud rate gets to bring a message with a good checksum."""
_PAUSE_S = 0.3
_CONNECT_S = 3
_WRITE_S = 2.0
_DEAD_S = 10
"""A pulled cable or a lost network raises nothing: this much silence reopens the link."""
_LONGEST_WAIT_S = 2.0
_PORT = re.compile(r"(?i)((?:\\\\\.\\)?COM\d{1,3}|/.+?)(?:@([1-9]\d{2,6}))?")


@dataclass(frozen=True, slots=True)
class Port:
    device: str
    description: str


def serial_ports() -> list[Port]:
    """What the system lists, paired Bluetooth ports included. None is opened."""
    return [
        Port(port.device, "" if port.description == "n/a" else port.description)
        for port in sorted(list_ports.comports())
    ]


class SerialLink:
    def __init__(self, device: str, baud: int | None = None) -> None:
        self.device = device
        self._rates = [baud] if baud else list(BAUD_RATES)
        self._port: serial.Serial | None = None
        """Only once the baud rate is known."""

    @property
    def label(self) -> str:
        return f"{self.device}@{self._rates[0]}"

    def pieces(self, stop: Event) -> Pieces:
        """Tries each baud rate in turn, beginning with the last that worked."""
        sentences, frames = Framer(), BinaryFramer()
        with contextlib.ExitStack() as stack:
            port = serial.Serial(
                self.device,
                self._rates[0],
                timeout=_PAUSE_S,
                write_timeout=_WRITE_S,
                exclusive=True,
            )
            stack.enter_context(port)
            stack.callback(setattr, self, "_port", None)
            heard = time.monotonic()
            while not stop.is_set():
                piece = port.read(port.in_waiting or 1)
                if any([*sentences.feed(piece), *(frame for _rest, frame in frames.feed(piece))]):
                    heard, self._port = time.monotonic(), port
                elif time.monotonic() - heard > (_DEAD_S if self._port else LISTEN_S):
                    if self._port:
                        raise TimeoutError
                    self._rates.append(self._rates.pop(0))
                    port.baudrate = self._rates[0]
                    heard = time.monotonic()
                yield piece

    def send(self, data: bytes) -> bool:
        """From any thread. False if the receiver is not there to take it."""
        # A port that closes meanwhile raises whatever its system's driver does.
        with contextlib.suppress(Exception):
            return bool((port := self._port) and port.write(data))
        return False


class TcpLink:
    def __init__(self, host: str, port: int) -> None:
        self._address = (host, port)
        self.label = f"tcp://{host}:{port}"
        self._connection: socket.socket | None = None

    def send(self, data: bytes) -> bool:
        with contextlib.suppress(OSError):
            if connection := self._connection:
                connection.sendall(data)
                return True
        return False

    def pieces(self, stop: Event) -> Pieces:
        with socket.create_connection(self._address, _CONNECT_S) as connection:
            self._connection = connection
            connection.settimeout(_PAUSE_S)
            heard = time.monotonic()
            while not stop.is_set():
                try:
                    piece = connection.recv(65536)
                except TimeoutError:
                    if time.monotonic() - heard > _DEAD_S:
                        raise
                    yield b""
                    continue
                if not piece:
                    raise ConnectionResetError
                heard = time.monotonic()
                yield piece


class Replay:
    """A log at its own pace, with long gaps cut short. Only a synthetic one repeats."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.label = path.name
        self.synthetic = is_synthetic(path)

    def send(self, data: bytes) -> bool:
        return False

    def pieces(self, stop: Event) -> Pieces:
        decoder, previous_s = Decoder(0.0), None
        for piece in log_pieces(self.path):
            for sentence in re.split(rb"(?=\$|\xb5\x62)", piece):
                if not sentence:
                    continue
                yield sentence
                for epoch in decoder.feed(sentence):
                    time_s = None if isinstance(epoch, str) else epoch.time_s
                    step_s = 0.2 if time_s is None or previous_s is None else time_s - previous_s
                    previous_s = time_s
                    if stop.wait(min(step_s, _LONGEST_WAIT_S)):
                        return
        yield b"\n"
        yield b""


Link = SerialLink | TcpLink | Replay


def link_to(where: str) -> Link:
    """From ``COM3``, ``/dev/ttyUSB0@9600``, ``tcp://HOST:PORT`` or a log's path."""
    where = where.strip()
    if where.lower().startswith("tcp:"):
        return _tcp_link(where)
    port = _PORT.fullmatch(where)
    with contextlib.suppress(OSError, ValueError, RuntimeError):
        if port and _is_port(port[1]):
            return SerialLink(port[1], int(port[2]) if port[2] else None)
        if (path := Path(where).expanduser()).is_file():
            return Replay(path)
    raise FieldkitError(
        _("There is no such port or log"),
        value=where,
        remedy=_("Name a port like COM3 or /dev/ttyUSB0, tcp://HOST:PORT, or an NMEA file."),
    )


def _is_port(name: str) -> bool:
    """A name under /dev counts before it exists, since the receiver may be plugged in later."""
    if not name.startswith("/"):
        return True
    return Path(name).is_char_device() or (name.startswith("/dev/") and not Path(name).exists())


def _tcp_link(where: str) -> TcpLink:
    try:
        address = urlsplit(where)
        if address.hostname and address.port and address.hostname.encode("idna"):
            return TcpLink(address.hostname, address.port)
    except ValueError:
        pass
    raise FieldkitError(
        _("This is not a receiver's network address"),
        value=where,
        remedy=_("Write it like tcp://192.168.1.20:5017."),
    )
