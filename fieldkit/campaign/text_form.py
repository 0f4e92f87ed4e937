"""A campaign as JSON Lines: a header, and then every record with its checksum, in order."""

import codecs
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fieldkit.campaign.database import FORMAT_VERSION, Stored, newer_format
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.campaign.records import Record, canonical, decode
from fieldkit.campaign.trails import Notes
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes, writing
from fieldkit.core.i18n import _

FORMAT = "fieldkit-campaign"
_ID = re.compile("[0-9a-f]{24}")


def write_records(path: Path, log: Sequence[Record], notes: Notes) -> None:
    header = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "records": len(log),
        "notes": dict(notes),
    }
    with writing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as stream:
        stream.write(json.dumps(header) + "\n")
        for record in log:
            line: dict[str, Any] = {name: text for name, text in record._asdict().items() if text}
            line |= {"body": json.loads(record.body or "null"), "checksum": record.checksum()}
            stream.write(json.dumps(line, ensure_ascii=False) + "\n")


def read_records(path: Path) -> Stored:
    data = read_bytes(path)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    lines = [(at, line) for at, line in enumerate(data.split(b"\n"), 1) if line.strip()]
    number, records = 1, []
    try:
        header = json.loads(lines[0][1])
        if header["version"] > FORMAT_VERSION:
            raise newer_format(path, header["version"])
        for number, line in lines[1:]:  # noqa: B007 (the error names the line)
            records.append(_record(json.loads(line)))
        expected, notes = header["records"], {k: str(v) for k, v in header["notes"].items()}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise FieldkitError(
            _("This record is damaged, or was edited"),
            file=path,
            line=number,
            remedy=_("Export the campaign again. Corrections are made in the campaign itself."),
        ) from None
    if len({record.id for record in records}) != expected or len(records) != expected:
        raise FieldkitError(
            _("The file should hold {expected} records, and holds {count}").format(
                expected=expected, count=len(records)
            ),
            file=path,
            remedy=_("Copy or export it again."),
        )
    return Stored(records, notes, FORMAT_VERSION)


def _record(line: dict[str, Any]) -> Record:
    checksum, body = line.pop("checksum"), line.pop("body")
    record = Record(body="" if body is None else canonical(body), **line)
    if record.checksum() != checksum or not _ID.fullmatch(record.id):
        raise ValueError(record.id)
    if record.body:
        decode(ITEM_KINDS[record.kind], record.body)
    return record
