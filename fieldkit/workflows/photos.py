"""Attach photos to marks."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from fieldkit.campaign import photos
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.names import names_in_use, require_mark
from fieldkit.campaign.records import Record
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.monuments import Photo
from fieldkit.core.phrases import Fact, Phrase
from fieldkit.core.places import Spot
from fieldkit.core.results import Finding, Progress, Table, silent
from fieldkit.formats.photo import ENDINGS, read_photo
from fieldkit.workflows.outcome import Outcome


def attach(
    campaign: Campaign, paths: Sequence[Path], mark: str | None = None, progress: Progress = silent
) -> Outcome:
    """Photos, or folders of them. With ``mark`` they all show that one."""
    snapshot, files = campaign.snapshot(), list(_files(paths))
    marks: dict[str, Spot | None] = dict.fromkeys(names_in_use(snapshot))
    marks |= campaign.survey().spots()
    if mark is not None:
        require_mark(mark, set(marks))
    held = {(photo.name, photo.sha256) for photo in snapshot.of(Photo)}
    stored = {record.id for record in snapshot.log}
    records, added, findings = list[Record](), list[Photo](), []
    for at, file in enumerate(files):
        progress(_("Reducing the photos"), at / len(files))
        try:
            picture = read_photo(file)
        except FieldkitError:
            if file in paths:
                raise
            findings.append(
                _left_out(file, Phrase("it is not a JPEG, PNG or WebP that can be read"))
            )
            continue
        shown = mark or photos.mark_shown(file, picture.spot, marks)
        if not isinstance(shown, str):
            if all(sha256 != picture.sha256 for _name, sha256 in held):
                findings.append(_left_out(file, shown))
        elif (shown, picture.sha256) not in held:
            held.add((shown, picture.sha256))
            added.append(
                Photo(shown, picture.sha256, file.name, picture.date, photos.is_sketch(file))
            )
            copy = photos.picture_record(picture.sha256, picture.jpeg)
            records += [*[copy] * (copy.id not in stored), campaign.record(Photo, added[-1])]
            stored.add(copy.id)
    campaign.append(records)
    text = _("Photos attached: {count} of {total}.").format(count=len(added), total=len(files))
    table = Table("", (_("File"), _("Mark")), [(one.file, one.name) for one in added], "ll")
    attached = [{"file": one.file, "name": one.name} for one in added]
    return Outcome.of(campaign, [text, *[table] * bool(added)], *findings, attached=attached)


def _left_out(file: Path, why: Fact) -> Finding:
    message = Phrase("{file} was not attached: {why}.").format(file=file.name, why=why)
    return Finding("photo_left_out", message, (file.name,))


def _files(paths: Sequence[Path]) -> Iterator[Path]:
    for path in paths:
        inside = (p for p in path.rglob("[!.]*") if p.suffix.lower() in ENDINGS and p.is_file())
        if not (found := sorted(inside) if path.is_dir() else [path]):
            raise FieldkitError(
                _("This folder holds no photos"),
                file=path,
                remedy=_("Check the name and the drive."),
            )
        yield from found
