"""Synthetic NMEA, and a loopback receiver that sends it."""

import contextlib
import socket
import time
from functools import reduce
from operator import xor

from fieldkit.gnss.fix import Fix

M21 = (-33.527687914, -58.211665609, 29.834)
"""A Dolores mark, leveled to 12.657 m."""
METRE = 1 / 110_915
"""In degrees of latitude there."""


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


def clock(second):
    second %= 86400
    return f"{second // 3600:02.0f}{second // 60 % 60:02.0f}{second % 60:05.2f}"


def place(latitude, longitude):
    def angle(degrees, width, letters):
        whole, fraction = divmod(abs(degrees), 1)
        return f"{whole:0{width}.0f}{fraction * 60:011.8f},{letters[degrees < 0]}"

    return f"{angle(latitude, 2, 'NS')},{angle(longitude, 3, 'EW')}"


def gga(second, h=M21[2], *, north=0.0, quality=4, separation="15.000", base="0001", at=M21):
    """``h`` is altitude plus 15, whatever the separation field says."""
    where = place(at[0] + north * METRE, at[1])
    return sentence(
        f"GNGGA,{clock(second)},{where},{quality},12,0.8,{h - 15:.4f},M,{separation},M,1.0,{base}"
    )


def stop(start, seconds, h=M21[2], **fields):
    return b"".join(gga(start + second, h, **fields) for second in range(seconds))


def fix(second, h=M21[2], *, north=0.0, grade="fixed", sigma=None, base="0001"):
    return Fix(1_476_795_600 + second, grade, M21[0] + north * METRE, M21[1], h, sigma, base=base)


def wait_for(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return value


class Loopback(contextlib.ExitStack):
    """A TCP receiver on this machine, which sends what the test tells it to."""

    def __init__(self):
        super().__init__()
        self._server = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self._server.settimeout(20)
        self._client = None
        self.address = f"tcp://127.0.0.1:{self._server.getsockname()[1]}"

    def send(self, data):
        self._client = self._client or self.enter_context(self._server.accept()[0])
        self._client.sendall(data)

    def hang_up(self):
        self._client.close()
        self._client = None
