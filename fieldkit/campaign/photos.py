"""Which mark a photo shows, and the photos that a campaign holds."""

import re
from collections.abc import Mapping
from pathlib import Path

from fieldkit.campaign.items import FileCopy
from fieldkit.campaign.ledger import Ledger
from fieldkit.campaign.records import Record, content_id, encode
from fieldkit.core.earth import distance_m
from fieldkit.core.files import packed, unpacked
from fieldkit.core.monuments import Photo
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.places import Spot
from fieldkit.core.text import folded, name_key

NEAR_M = 30.0
"""A phone's position is good to about ten metres, and its owner stands some steps away."""
_ELSEWHERE_M = 200.0
_SKETCH = re.compile("sketch|croquis|esbo[cz]o")


def is_sketch(path: Path) -> bool:
    return bool(_SKETCH.search(folded(path.stem)))


def mark_shown(path: Path, spot: Spot | None, marks: Mapping[str, Spot | None]) -> str | Phrase:
    """By the start of its name, its folder's name, or its position; else why that is unknown."""
    away_m = {name: distance_m(spot, at) for name, at in marks.items() if spot and at}
    if name := _named(path, marks):
        if away_m.get(name, 0) <= _ELSEWHERE_M:
            return name
        why = Phrase("it is named after {name}, but was taken {distance} m from there")
        return why.format(name=name, distance=Figure(away_m[name], 0))
    near = sorted(name for name, metres in away_m.items() if metres <= NEAR_M)
    if len(near) > 1:
        return Phrase("it may show any of {names}").format(names=", ".join(near))
    if spot is None:
        return Phrase("it has neither a mark's name nor a position")
    return near[0] if near else Phrase("no mark lies where it was taken")


def _named(path: Path, marks: Mapping[str, Spot | None]) -> str | None:
    """The longest name that it starts with, such as M5 in ``m5 (2).jpg`` but not in ``M51.jpg``."""
    cuts = [match.start() for match in re.finditer(r"[-_ (]|$", path.stem)]
    for text in (*(path.stem[:cut] for cut in reversed(cuts)), path.parent.name):
        alike = [text] if text in marks else [n for n in marks if name_key(n) == name_key(text)]
        if len(alike) == 1:
            return alike[0]
    return None


def picture_record(sha256: str, jpeg: bytes) -> Record:
    """The same on every laptop, so that a photo attached twice is stored once."""
    return Record(content_id(Photo.KIND, sha256), FileCopy.KIND, encode(FileCopy(packed(jpeg))))


def pictures(ledger: Ledger) -> dict[str, bytes]:
    """The JPEG of each attached photo, by its ``sha256``. A rescue may have lost some."""
    wanted = {content_id(Photo.KIND, photo.sha256): photo.sha256 for photo in ledger.of(Photo)}
    return {
        wanted[record.id]: unpacked(copy.data)
        for record in ledger.records.get(FileCopy.KIND, ())
        if record.id in wanted and (copy := ledger.item(FileCopy, record))
    }
