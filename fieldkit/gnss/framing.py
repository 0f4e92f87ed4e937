"""Find NMEA 0183 sentences in bytes that may also hold UBX, RTCM or noise."""

import re
from collections.abc import Iterator

import numpy as np

_LONGEST = 300
"""High-precision modes exceed the standard's 82 characters."""
_SENTENCE = re.compile(
    rb"\$([A-Z][A-Z0-9]{3,7},[\x20-\x23\x25-\x29\x2b-\x7e]{0,%d}+)(?:\*([0-9A-Fa-f]{2}))?"
    % _LONGEST
)


class Framer:
    """Takes a stream in pieces of any size, and passes on only what its checksum confirms."""

    def __init__(self) -> None:
        self.good = 0
        self.damaged = 0
        """Sentences whose checksum is wrong or missing."""
        self._unfinished = b""

    def feed(self, piece: bytes) -> Iterator[str]:
        """The text between ``$`` and ``*`` of each sentence that this piece completes."""
        data = self._unfinished + piece
        last = data.rfind(b"$", -_LONGEST)
        if last >= 0 and not re.search(rb"\*..|[^\x20-\x7e]", data[last:]):
            data, self._unfinished = data[:last], data[last:]
        else:
            self._unfinished = b""
        # One running XOR gives every checksum in the piece from two look-ups.
        running = np.bitwise_xor.accumulate(np.frombuffer(data, np.uint8)).tobytes()
        for match in _SENTENCE.finditer(data):
            body, checksum = match.groups()
            start, end = match.span(1)
            if checksum and int(checksum, 16) == running[start - 1] ^ running[end - 1]:
                self.good += 1
                yield body.decode()
            else:
                self.damaged += 1
