"""ANTEX antenna calibrations: find a receiver antenna by its exact name."""

from collections.abc import Mapping
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _

_TYPE = b"TYPE / SERIAL NO"


class Antex:
    """RTKLIB matches names by substring and ignores a miss, so the choice is made here."""

    def __init__(self, path: Path) -> None:
        lines = read_bytes(path).splitlines()
        if not lines or b"ANTEX VERSION" not in lines[0]:
            raise FieldkitError(
                _("This is not an ANTEX file"),
                file=path,
                remedy=_("Name a file of antenna calibrations, such as igs20.atx."),
            )
        self._antennas: dict[tuple[str, ...], list[bytes]] = {}
        start, name = 0, None
        for number, line in enumerate(lines):
            label = line[60:].strip()
            if label == _TYPE:
                start, name = number + 1, _key(line[:20].decode("latin-1"))
            elif label == b"END OF ANTENNA" and name:
                self._antennas.setdefault(name, lines[start : number + 1])

    def __contains__(self, antenna_type: str) -> bool:
        return _key(antenna_type) in self._antennas

    def extract(self, antenna_types: Mapping[str, str]) -> bytes:
        """The calibrations of some antenna types, each under its key as a new name."""
        lines = []
        for name, antenna_type in antenna_types.items():
            lines += [b" " * 60 + b"START OF ANTENNA", name.encode().ljust(60) + _TYPE]
            lines += self._antennas[_key(antenna_type)]
        return b"\n".join([*lines, b""])


def _key(antenna_type: str) -> tuple[str, ...]:
    """The model and its radome, which is NONE unless named."""
    return (*antenna_type.upper().split(), "NONE")[:2]
