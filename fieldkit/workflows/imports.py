"""Import files into a campaign, all or nothing; replace, read again or withdraw them."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from fieldkit.campaign import imports
from fieldkit.campaign.campaign import Campaign, write_new
from fieldkit.campaign.describe import tally, worded
from fieldkit.campaign.imports import Plan
from fieldkit.campaign.incoming import Incoming, kept_bytes
from fieldkit.campaign.library import Version
from fieldkit.campaign.records import Record, kinship
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.campaign.sync import Unrelated
from fieldkit.campaign.text_form import read_records
from fieldkit.core.copies import Overlap
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position, Setting
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.survey import Contents, Survey, check_same_places
from fieldkit.formats.detect import detect, read_as
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.items import Line
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.inspection import account_notes, account_tables, format_to_import
from fieldkit.workflows.leveling.sections import sections
from fieldkit.workflows.outcome import Outcome

_PREVIEW_ROWS = 200
_MOST_CHANGES = 20


def import_files(
    campaign: str | PathLike[str],
    files: Iterable[str | PathLike[str]],
    options: ReadOptions | None = None,
    replacing: Sequence[str] = (),
) -> Outcome:
    """Add files to a campaign, which is created if need be. If one fails, nothing changes."""
    path, paths = Path(campaign), [Path(file) for file in files]
    if len(paths) == 1 and not replacing and detect(paths[0]) == "records":
        return _import_records(path, paths[0])
    read = [read_for_import(file, options or ReadOptions()) for file in paths]
    if path.exists():
        with Campaign.open(path) as opened:
            return add_files(opened, read, replacing)
    plans, records = _planned(Snapshot(path), read, replacing)
    with Campaign.create(path, records) as created:
        return _imported(created, read, plans, created=True)


def read_for_import(path: Path, options: ReadOptions) -> Incoming:
    return Incoming.of(read_as(format_to_import(path), path, options), options)


@contextmanager
def kept_file(snapshot: Snapshot, version: Version) -> Iterator[Path]:
    """The campaign's own copy of an imported file, for a moment on the disk."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, Path(version.listing.file.replace("\\", "/")).name or "file")
        path.write_bytes(kept_bytes(snapshot, version))
        try:
            yield path
        except FieldkitError as error:
            error.file = error.file and path.name
            raise


def read_again(snapshot: Snapshot, version: Version, options: ReadOptions) -> Incoming:
    """From the campaign's own copy, with these options in place of those first stated."""
    with kept_file(snapshot, version) as path:
        return read_for_import(path, options.over(version.listing.options))


def reread(campaign: Campaign, name: str, options: ReadOptions) -> Outcome:
    version = imports.named(campaign.snapshot(), name)[0]
    return add_files(campaign, [read_again(campaign.snapshot(), version, options)], [version.label])


def add_files(
    campaign: Campaign, files: Sequence[Incoming], replacing: Sequence[str] = ()
) -> Outcome:
    plans, records = _planned(campaign.snapshot(), files, replacing)
    campaign.append(records)
    return _imported(campaign, files, plans, created=False)


def withdraw(campaign: Campaign, name: str, reason: str) -> Outcome:
    before = campaign.snapshot()
    versions = imports.named(before, name)
    campaign.append([imports.withdrawal(versions, reason)])
    gone = len(campaign.snapshot().library.fallen - before.library.fallen)
    text = _(
        "{file} is withdrawn, with {gone} of its {count} records. Other imports list the rest."
    )
    if gone == len(versions[0].listing.records):
        text = _("{file} is withdrawn, with its records ({count}). They stay in the history.")
    facts = {"file": versions[0].listing.file, "count": len(versions[0].listing.records)}
    return Outcome.of(campaign, [text.format(gone=gone, **facts)], withdrawn=gone)


def preview(
    snapshot: Snapshot, file: Incoming, replacing: Sequence[str] = ()
) -> tuple[Outcome, list[Overlap]]:
    """What a file holds and what importing it would do, and the imports that it resembles."""
    (plan,), records = _planned(snapshot, [file], replacing)
    after, contents = Survey([snapshot.extended(records)]), file.contents
    overlaps = [o for o in (*after.overlaps, *Leveling(after).overlaps) if o.later.key == plan.key]
    before = set(Survey([snapshot]).findings)
    new = (finding for finding in after.findings if finding not in before)
    findings = (*(o.finding for o in overlaps), *plan.findings, *_checked(contents, after), *new)
    counts = _("New records: {new}. Already in the campaign: {repeated}.")
    blocks: list[Block] = [f"{tally(item.KIND for item in contents.items)}."]
    blocks += [
        counts.format(new=plan.new, repeated=plan.repeated),
        *_changes(plan),
        *account_tables(contents.accounts),
        *contents.notes,
    ]
    if contents.of(Line):
        blocks += sections(Leveling(Survey([contents]))).view()
    else:
        rows = [worded(item) for item in contents.items[:_PREVIEW_ROWS]]
        blocks.append(Table("", (_("Entry"), _("Value")), rows, "ll"))
    return Outcome(blocks, after.standing(findings)), overlaps


def _planned(
    snapshot: Snapshot, files: Sequence[Incoming], replacing: Sequence[str]
) -> tuple[list[Plan], list[Record]]:
    plans, records = [], []
    for at, file in enumerate(files):
        plans.append(plan := imports.plan_import(snapshot, file, () if at else replacing))
        going = [imports.withdrawal(plan.replaced, "")] if plan.replaced else []
        if file.contents.of(Position):
            check_same_places([snapshot.extended(going), file.contents])
        snapshot = snapshot.extended(plan.records)
        records += plan.records
    return plans, records


def _imported(
    campaign: Campaign, files: Sequence[Incoming], plans: Sequence[Plan], *, created: bool
) -> Outcome:
    lines: list[Block] = [_created(campaign.path)] * created
    findings, counts = list[Finding](), []
    for file, plan in zip(files, plans, strict=True):
        contents = file.contents
        lines += [f"{contents.path.name}: {tally(item.KIND for item in contents.items)}."]
        lines += [*account_notes(contents.accounts), *contents.notes, *_changes(plan)]
        findings += (*plan.findings, *_checked(contents, campaign.survey()))
        counts.append({"file": str(contents.path), "added": plan.new, "repeated": plan.repeated})
    lines.append(_headline(sum(plan.new for plan in plans), sum(plan.repeated for plan in plans)))
    return Outcome.of(campaign, lines, *findings, files=counts, created=created)


def _import_records(path: Path, file: Path) -> Outcome:
    stored = read_records(file)
    if created := not path.exists():
        write_new(path, stored.records, stored.notes)
    with Campaign.open(path) as campaign:
        if kinship(stored.records).isdisjoint(kinship(campaign.snapshot().log)):
            raise Unrelated(file)
        added = len(stored.records if created else campaign.merge(stored.records))
        counts = {"file": str(file), "added": added, "repeated": len(stored.records) - added}
        lines = [*[_created(path)] * created, _headline(added, len(stored.records) - added)]
        return Outcome.of(campaign, lines, files=[counts], created=created)


def _created(path: Path) -> str:
    return _("There was no campaign named {file}, so a new one was created.").format(file=path)


def _headline(new: int, repeated: int) -> str:
    text = _("Records added: {new}. Already in the campaign: {repeated}.")
    return text.format(new=new, repeated=repeated)


def _changes(plan: Plan) -> list[Block]:
    """What differs from the versions that a file replaces."""
    if not plan.replaced:
        return []
    files = ", ".join(dict.fromkeys(version.listing.file for version in plan.replaced))
    rows = [
        (sign, *worded(item))
        for sign, items in (("−", plan.gone), ("+", plan.added if plan.gone else []))
        for item in items[:_MOST_CHANGES]
    ]
    text = _("It replaces {file}. Records that no longer stand: {count}.")
    table = Table("", ("", _("Entry"), _("Value")), rows, "lll")
    blocks: list[Block] = [
        text.format(file=files, count=len(plan.gone)),
        *([table] if rows else []),
    ]
    if plan.uncorrected:
        entries = listed(": ".join(worded(item)) for item in plan.uncorrected)
        text = _("These corrections by hand fell with the rows that changed: {entries}.")
        blocks.append(text.format(entries=entries))
    return blocks


def _checked(contents: Contents, campaign: Survey) -> Sequence[Finding]:
    """A level book against the campaign's limits. The file's own findings are stored with it."""
    if not contents.of(Line):
        return ()
    limits = Contents(Path(), campaign.of(Setting))
    return Leveling(Survey([replace(contents, findings=()), limits])).gathered.findings
