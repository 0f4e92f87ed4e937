"""A receiver read on its own thread, which reconnects until it is closed."""

import contextlib
import errno
import time
from collections import deque
from collections.abc import Iterator
from threading import Event, Thread
from typing import Literal, NamedTuple

from fieldkit.gnss.decoder import Decoder, Epoch, checked_separation
from fieldkit.gnss.links import Link, Replay
from fieldkit.gnss.stations import Stations

STALE_S = 3.0
RETRY_S = 1.0
_BACKLOG = 100_000

State = Literal["connecting", "open", "lost", "denied", "ended"]


class Received(NamedTuple):
    raw: bytes
    epochs: list[Epoch]


class Receiver:
    def __init__(self, link: Link, separation_m: float | None = None) -> None:
        self.link = link
        self.state: State = "connecting"
        self.stations = Stations()
        self._separation_m = checked_separation(separation_m)
        self._latest: tuple[Epoch, float] | None = None
        self._received: deque[Received] = deque(maxlen=_BACKLOG)
        self._stop = Event()
        self._thread = Thread(target=self._listen, name="receiver", daemon=True)
        self._thread.start()

    @property
    def replayed(self) -> bool:
        return isinstance(self.link, Replay)

    @property
    def silent_s(self) -> float | None:
        """Since the last epoch, by the wall clock, which also runs while the laptop sleeps."""
        return abs(time.time() - latest[1]) if (latest := self._latest) else None

    def live(self) -> Epoch | None:
        """The latest epoch; None once it is stale or the link is down."""
        latest, silent_s = self._latest, self.silent_s
        fresh = self.state == "open" and silent_s is not None and silent_s <= STALE_S
        return latest[0] if latest and fresh else None

    def drain(self) -> Iterator[Received]:
        """Everything since the last call."""
        for _ in range(len(self._received)):
            yield self._received.popleft()

    def drop_backlog(self) -> None:
        self._received.clear()

    def close(self) -> None:
        """Waits briefly, so that the port is free for the next receiver."""
        self._stop.set()
        self._thread.join(RETRY_S)

    def _listen(self) -> None:
        while True:
            state: State = "ended"
            try:
                self._read()
            except Exception as error:  # Each system's serial driver has errors of its own.
                busy = getattr(error, "errno", None) in (errno.EACCES, errno.EBUSY, errno.EAGAIN)
                state = "denied" if busy or "PermissionError" in str(error) else "lost"
            repeats = isinstance(self.link, Replay) and self.link.synthetic
            if state != "ended" or not repeats:
                self.state = state
            if self.state == "ended" or self._stop.wait(RETRY_S):
                return

    def _read(self) -> None:
        decoder = Decoder(self._separation_m, self.stations)
        with contextlib.closing(self.link.pieces(self._stop)) as pieces:
            for piece in pieces:
                if self.state != "open":
                    self._latest, self.state = None, "open"
                epochs = decoder.feed(piece) if piece else decoder.flush()
                if epochs:
                    self._latest = (epochs[-1], time.time())
                if piece or epochs:
                    self._received.append(Received(piece, epochs))
        if self.replayed:
            self._stop.wait(STALE_S / 2)
