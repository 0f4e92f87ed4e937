"""Names for points as they are picked up."""

import re
from collections.abc import Iterable

from fieldkit.core.text import name_key

_NUMBERED = re.compile(r"(.*?)([0-9]{1,9})")


def is_numbered(name: str) -> bool:
    return bool(_NUMBERED.fullmatch(name))


def next_name(last: str, taken: Iterable[str]) -> str:
    """The next of the series that is free, also of names that differ only in their spelling.

    >>> next_name("K009", ["k-10"]), next_name("Tank", [])
    ('K011', 'Tank2')
    """
    stem, digits = match.groups() if (match := _NUMBERED.fullmatch(last)) else (last, "1")
    keys, number = set(map(name_key, taken)), int(digits) + 1
    while name_key(name := f"{stem}{number:0{len(digits)}}") in keys:
        number += 1
    return name
