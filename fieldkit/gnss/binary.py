"""Find the binary messages that matter in a mixed stream: UBX positions and RTCM stations."""

import re
from collections.abc import Iterator
from itertools import accumulate

from fieldkit.gnss.stations import station_in
from fieldkit.gnss.ubx import LENGTHS

_UBX = b"|".join(re.escape(bytes([kind, size])) for kind in LENGTHS for size in LENGTHS[kind])
_HEADERS = (
    re.compile(rb"\xb5\x62\x01(?:%s)\x00" % _UBX),
    re.compile(rb"\xd3\x00(?:\x13\x3e[\xd0-\xdf]|\x15\x3e[\xe0-\xef])"),
)
"""Apart, since a pattern that begins with fixed bytes is searched for much faster."""
_CUT_HEADER = re.compile(rb"(?s)(?:\xb5(?:\x62(?:\x01.{0,2})?)?|\xd3(?:\x00.{0,2})?)\Z")
_HEADER_BYTES = 6
UBX_START = 0xB5


class BinaryFramer:
    """Takes a stream in pieces of any size, and parts those messages from all the rest."""

    def __init__(self) -> None:
        self.good = 0
        self.unfinished = b""

    def feed(self, piece: bytes) -> Iterator[tuple[bytes, bytes]]:
        """In order, each stretch of other bytes and the intact frame after it, if there is one."""
        data, done = self.unfinished + piece, 0
        cut = _CUT_HEADER.search(data, max(len(data) - _HEADER_BYTES, 0))
        held = cut.start() if cut else len(data)
        for start in sorted(found.start() for one in _HEADERS for found in one.finditer(data)):
            if start < done:
                continue
            is_ubx = data[start] == UBX_START
            end = start + (data[start + 4] + 8 if is_ubx else data[start + 2] + 6)
            if end > len(data):
                held = start
                break
            frame = data[start:end]
            if _is_intact_ubx(frame) if is_ubx else station_in(frame):
                self.good += 1
                yield data[done:start], frame
                done = end
        held = max(held, done)
        self.unfinished = data[held:]
        yield data[done:held], b""


def _is_intact_ubx(frame: bytes) -> bool:
    """By its 8-bit Fletcher checksum."""
    body = frame[2:-2]
    return (sum(body) & 255, sum(accumulate(body)) & 255) == (frame[-2], frame[-1])
