"""The gnss items that a campaign stores."""

import base64
import zlib
from collections.abc import Hashable
from dataclasses import dataclass

from fieldkit.core.files import MAX_FILE_BYTES
from fieldkit.core.items import Item

Session = tuple[str, str, str]
"""The local day, the base's station id and the laptop: what one shift applies to.

The laptop is part of it because two crews' bases often send the same id.
"""


@dataclass(frozen=True, slots=True)
class Recording(Item):
    """All that the receiver sent during one occupation or check-in.

    An occupation's Position has the same ``name`` and ``time``.
    """

    KIND = "gnss_recording"
    name: str
    time: str
    session: Session
    antenna_m: float
    stream: str
    """The bytes, deflated and in base 64."""
    replayed: bool = False
    check_m: float | None = None
    """For a check-in, GNSS minus known, before any shift."""

    def raw(self) -> bytes:
        return zlib.decompressobj().decompress(base64.b64decode(self.stream), MAX_FILE_BYTES)


@dataclass(frozen=True, slots=True)
class Shift(Item):
    """What is added to every height of a session, so that it agrees with known marks."""

    KIND = "gnss_shift"
    session: Session
    shift_m: float
    marks: tuple[str, ...]
    """Those checked in on."""

    def key(self) -> Hashable:
        return self.session


def packed(raw: bytes) -> str:
    return base64.b64encode(zlib.compress(raw)).decode()
