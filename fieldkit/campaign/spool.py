"""The stream of the occupation in progress, kept on the laptop until the campaign has it."""

import contextlib
import json
import os
import time
from pathlib import Path
from typing import Any, Self

from fieldkit.campaign.backups import folder_of

_FLUSH_S = 2.0
"""A crash loses nothing that was written, and a power cut at most this much."""


class Spool:
    """A line of JSON, and then the receiver's bytes. A failure here never stops the occupation."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._flushed_s = 0.0

    @classmethod
    def begin(cls, campaign: Path, about: dict[str, Any]) -> Self:
        path = _path(campaign)
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(json.dumps(about).encode() + b"\n")
        return cls(path)

    def add(self, raw: bytes) -> None:
        with contextlib.suppress(OSError), self._path.open("ab") as stream:
            stream.write(raw)
            if time.monotonic() - self._flushed_s > _FLUSH_S:
                stream.flush()
                os.fsync(stream.fileno())
                self._flushed_s = time.monotonic()

    @staticmethod
    def left_by(campaign: Path) -> tuple[dict[str, Any], bytes] | None:
        with contextlib.suppress(OSError, ValueError):
            about, _newline, raw = _path(campaign).read_bytes().partition(b"\n")
            return json.loads(about), raw
        return None

    @staticmethod
    def remove(campaign: Path) -> None:
        with contextlib.suppress(OSError):
            _path(campaign).unlink()


def _path(campaign: Path) -> Path:
    return folder_of(campaign) / "occupation"
