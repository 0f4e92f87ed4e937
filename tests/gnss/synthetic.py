"""Synthetic NMEA, and a loopback receiver that sends it."""

import contextlib
import math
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


def gga(
    second,
    h=M21[2],
    *,
    north=0.0,
    quality=4,
    separation="15.000",
    base="0001",
    at=M21,
    age=1.0,
    places=4,
):
    """``h`` is altitude plus 15, whatever the separation field says."""
    where = place(at[0] + north * METRE, at[1])
    heights = f"{h - 15:.{places}f},M,{separation},M"
    return sentence(f"GNGGA,{clock(second)},{where},{quality},12,0.8,{heights},{age},{base}")


def stop(start, seconds, h=M21[2], **fields):
    return b"".join(gga(start + second, h, **fields) for second in range(seconds))


def fix(second, h=M21[2], *, north=0.0, grade="fixed", sigma=None, base="0001", age=None):
    where = (M21[0] + north * METRE, M21[1], h)
    return Fix(1_476_795_600 + second, grade, *where, sigma, base=base, correction_age_s=age)


def wander(noise, count, sigma, correlation):
    """Noise of that sigma: a tenth of its variance white, the rest lasting so many epochs."""
    kept, slow = math.exp(-1 / correlation), noise.gauss(0, 1)
    for _ in range(count):
        slow = kept * slow + noise.gauss(0, math.sqrt(1 - kept**2))
        yield sigma * (math.sqrt(0.9) * slow + noise.gauss(0, math.sqrt(0.1)))


def still(noise, seconds, sigma, correlation_s, step=0.0, step_at=0):
    """An antenna at rest at 1 Hz, with half as much noise northward as in height."""
    ups, norths = (list(wander(noise, seconds, s, correlation_s)) for s in (sigma, sigma / 2))
    return [fix(s, 30 + ups[s] + step * (s >= step_at), north=norths[s]) for s in range(seconds)]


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
