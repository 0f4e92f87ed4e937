"""Corrections from a caster, passed to the receiver on a thread that reconnects until closed."""

import contextlib
import time
from threading import Event, Thread

from fieldkit.gnss import ntrip
from fieldkit.gnss.binary import UBX_START, BinaryFramer
from fieldkit.gnss.casters import Caster
from fieldkit.gnss.fix import Fix
from fieldkit.gnss.ntrip import CasterError, Connection, Trouble
from fieldkit.gnss.receiver import Receiver
from fieldkit.gnss.stations import Source

DEAD_S = 15.0
"""A lost mobile link raises nothing. Half the age at which a fix is doubted."""
GGA_EVERY_S = 10.0
RETRY_S = (1.0, 2.0, 4.0, 8.0, 15.0)
UNKNOWN_MOUNT_RETRY_S = 30.0
_FINAL: tuple[Trouble, ...] = ("password", "certificate")
"""Trying again cannot help, and a caster may lock an account that keeps failing."""


class Corrections:
    def __init__(self, caster: Caster, receiver: Receiver | None) -> None:
        self.caster = caster
        self.receiver = receiver
        """May be replaced at any time."""
        self.trouble: Trouble | None = None
        """What ended the last attempt, until corrections come again."""
        self.connected = False
        self.version = 2
        self.received_bytes = 0
        self.delivered = False
        """Whether the receiver took the latest piece."""
        self.position_sent = False
        self._heard: float | None = None
        self._failures = 0
        self._stop = Event()
        self._thread = Thread(target=self._run, name="corrections", daemon=True)
        self._thread.start()

    @property
    def silent_s(self) -> float | None:
        """Since the last corrections of this connection."""
        return None if (heard := self._heard) is None else abs(time.time() - heard)

    @property
    def given_up(self) -> bool:
        return self.trouble in _FINAL

    def close(self) -> None:
        """Waits briefly, so that the receiver never gets two bases' corrections mixed."""
        self._stop.set()
        self._thread.join(0.5)

    def _run(self) -> None:
        while True:
            trouble: Trouble = "dead"
            try:
                connection = ntrip.connect(self.caster, self._rover(), self.version)
                with contextlib.closing(connection):
                    self.version, self.connected = connection.version, True
                    self._relay(connection)
            except CasterError as error:
                trouble, self.version = error.trouble, 2
            except OSError:
                pass
            self.trouble, self.connected, self._heard = trouble, False, None
            wait_s = RETRY_S[min(self._failures, len(RETRY_S) - 1)]
            self._failures += 1
            wait_s = UNKNOWN_MOUNT_RETRY_S if trouble == "mount" else wait_s
            if self.given_up or self._stop.wait(wait_s):
                return

    def _relay(self, connection: Connection) -> None:
        frames, began, sent = BinaryFramer(), time.time(), None
        source = Source(f"{self.caster.host}/{self.caster.mount}", self.caster.network)
        self.position_sent = False
        for piece in connection.pieces():
            if self._stop.is_set():
                return
            if piece:
                self._heard, self.trouble, self._failures = time.time(), None, 0
                self.received_bytes += len(piece)
                stations = [f for _rest, f in frames.feed(piece) if f and f[0] != UBX_START]
                self._deliver(piece, stations, source)
            elif abs(time.time() - (self._heard or began)) > DEAD_S:
                return
            if (sent is None or abs(time.time() - sent) >= GGA_EVERY_S) and (fix := self._rover()):
                connection.send(ntrip.gga_of(fix))
                sent, self.position_sent = time.time(), True

    def _deliver(self, piece: bytes, stations: list[bytes], source: Source) -> None:
        receiver = self.receiver
        self.delivered = bool(receiver and receiver.link.send(piece))
        if receiver and self.delivered:
            for frame in stations:
                receiver.stations.hear(frame, source)

    def _rover(self) -> Fix | None:
        """Never a replay's, which is not where anybody is."""
        receiver = self.receiver
        fix = receiver.live() if receiver and not receiver.replayed else None
        return fix if isinstance(fix, Fix) else None
