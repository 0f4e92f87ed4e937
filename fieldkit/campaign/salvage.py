"""Read what is intact in a damaged campaign, from its bytes and without SQLite.

SQLite stops at the first broken page. Here every record is found by the shape of its own header
and proved by its checksum, so no page, pointer or schema needs to be whole. The layout is that of
SQLite's "Database File Format", sections 1.6 (b-tree pages), 1.7 (overflow) and 2.1 (records).
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fieldkit.campaign.records import Record

PAGE_BYTES = 4096
_ROW = re.compile(rb"[\x0a-\x20](?=\x3d[\x0f-\x7f])")
"""A header's size, then the types of an id of 24 characters and of a short kind."""
_INDEX_ENTRY = re.compile(rb"\x03\x3d([\x01-\x04\x09])([0-9a-f]{24})(.{0,4})", re.DOTALL)
_INDEX_LAYOUTS = {2: (12, 5), 10: (8, 1)}
"""By the type of page: where its list of cells begins, and the bytes before each cell's record."""
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 8: 0, 9: 0}
_CHECKSUM_COLUMN = 8
_TABLE_INTERIOR, _TABLE_LEAF = 5, 13
_MOST_LEVELS = 8


@dataclass(frozen=True)
class Salvage:
    records: list[tuple[int, Record]]
    """Each with its row number, in order. A number that was lost repeats its neighbour's."""
    lost: dict[str, int]
    """The ids that the index still lists, with their row numbers."""
    unnamed: bool
    """Rows are missing whose ids are lost too."""


def salvage(data: bytes) -> Salvage:
    indexed = dict(_index_entries(data))
    rows = [row for match in _ROW.finditer(data) if (row := _row(data, match.start()))]
    sure = {own: record.id for own, record in rows if own == indexed.get(record.id)}
    found: dict[str, tuple[int, Record]] = {}
    last = 0
    for own, record in rows:
        # Each number is stored twice. A changed one is another row's, or beyond them all.
        stated = [number for number in (own, indexed.get(record.id)) if number] or [last]
        last = min((sure.get(number, record.id) != record.id, number) for number in stated)[1]
        found.setdefault(record.id, (last, record))
    numbers = {number for number, _record in found.values()}
    lost = {id_: at for id_, at in indexed.items() if id_ not in found and at not in numbers}
    gaps = len(found) + len(lost) < max(numbers | set(lost.values()), default=1)
    unnamed = gaps or _may_have_lost_its_end(data, len(found) + len(lost))
    return Salvage(sorted(found.values(), key=lambda pair: pair[0]), lost, unnamed)


def _may_have_lost_its_end(data: bytes, known_rows: int) -> bool:
    """The file is shorter than it says, and its table's last row is not among those known."""
    pages = int.from_bytes(data[28:32])
    if len(data) % PAGE_BYTES == 0 and len(data) >= pages * PAGE_BYTES:
        return False
    page = data[PAGE_BYTES : 2 * PAGE_BYTES]
    for _level in range(_MOST_LEVELS):
        if len(page) == PAGE_BYTES and page[0] == _TABLE_INTERIOR:
            rightmost = int.from_bytes(page[8:12])
            page = data[(rightmost - 1) * PAGE_BYTES : rightmost * PAGE_BYTES]
    if len(page) < PAGE_BYTES or page[0] != _TABLE_LEAF:
        return True
    pointer = 6 + 2 * int.from_bytes(page[3:5])
    _size, at = _varint(page, int.from_bytes(page[pointer : pointer + 2]))
    return _varint(page, at)[0] != known_rows


def _index_entries(data: bytes) -> Iterator[tuple[str, int]]:
    """Only those that their page lists: its free space holds scraps that look like entries."""
    for base in range(0, len(data), PAGE_BYTES):
        page = data[base : base + PAGE_BYTES]
        if page[0] not in _INDEX_LAYOUTS:
            continue
        first, prefix = _INDEX_LAYOUTS[page[0]]
        for at in range(first, min(first + 2 * int.from_bytes(page[3:5]), PAGE_BYTES), 2):
            if match := _INDEX_ENTRY.match(page, int.from_bytes(page[at : at + 2]) + prefix):
                size = _INTEGER_BYTES[match[1][0]]
                yield match[2].decode(), int.from_bytes(match[3][:size]) if size else 1


def _row(data: bytes, start: int) -> tuple[int | None, Record] | None:
    """The record whose header begins here, and its row number."""
    types, at = [], start + 1
    while at < start + data[start] and at < len(data):
        value, at = _varint(data, at)
        types.append(value)
    if len(types) not in (9, 10) or types[_CHECKSUM_COLUMN] not in _INTEGER_BYTES:
        return None
    sizes = [(kind - 13) // 2 for kind in types]
    sizes[_CHECKSUM_COLUMN] = _INTEGER_BYTES[types[_CHECKSUM_COLUMN]]
    total = data[start] + sum(sizes)
    if min(sizes) < 0 or total > len(data):
        return None
    for payload in _payloads(data, start, total):
        values, at = [], data[start]
        for size in sizes:
            values.append(payload[at : at + size])
            at += size
        checksum = int.from_bytes(values.pop(_CHECKSUM_COLUMN)) or int(types[_CHECKSUM_COLUMN] == 9)
        record = Record(*(value.decode(errors="replace") for value in values))
        if record.checksum() == checksum:
            return _row_number(data, start, total), record
    return None


def _payloads(data: bytes, start: int, total: int) -> Iterator[bytes]:
    """A long record goes on in a chain of pages: as they point, or else as they usually lie."""
    most, room = PAGE_BYTES - 35, PAGE_BYTES - 4
    if total <= most:
        yield data[start : start + total]
        return
    least = (PAGE_BYTES - 12) * 32 // 255 - 23
    local = least + (total - least) % room
    local = local if local <= most else least
    count = -(-(total - local) // room)

    def following(page: int) -> int:
        return int.from_bytes(data[(page - 1) * PAGE_BYTES : (page - 1) * PAGE_BYTES + 4])

    def joined(pages: list[int]) -> bytes:
        parts = (data[(page - 1) * PAGE_BYTES + 4 : page * PAGE_BYTES] for page in pages)
        return data[start : start + local] + b"".join(parts)

    first = int.from_bytes(data[start + local : start + local + 4])
    chain = [first]
    while len(chain) < count:
        chain.append(following(chain[-1]))
    yield joined(chain)
    pages = len(data) // PAGE_BYTES
    for guess in (first, *(first ^ 1 << bit for bit in range(32))):
        if 1 < guess <= pages:
            yield joined(list(range(guess, guess + count)))


def _row_number(data: bytes, start: int, total: int) -> int | None:
    """A cell begins with the size of its record and then this number."""
    for begin in range(start - 2, max(start - 9, -1), -1):
        size, at = _varint(data, begin)
        if size == total and at < start and (number := _varint(data, at))[1] == start:
            return number[0]
    return None


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(data[at : at + 8], 1):
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value, at + count
    return value, at + 8
