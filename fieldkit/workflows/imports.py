"""Import files into a campaign, all or nothing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.describe import described
from fieldkit.campaign.imports import Plan, plan_import, standing_imports
from fieldkit.campaign.records import Record
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Section, Setting
from fieldkit.core.results import Block, Finding, Table
from fieldkit.core.survey import Contents, Survey
from fieldkit.formats.detect import detect, read_as
from fieldkit.formats.options import ReadOptions
from fieldkit.geoid.items import CurrentModel
from fieldkit.leveling.items import Line
from fieldkit.workflows.leveling.sections import gather_sections
from fieldkit.workflows.sources import check_same_places
from fieldkit.workflows.tally import tally

_PREVIEW_ROWS = 200


@dataclass(frozen=True)
class ImportResult:
    files: tuple[tuple[Contents, Plan], ...]
    findings: tuple[Finding, ...]

    def headline(self) -> str:
        return _("Records added: {new}. Already in the campaign: {repeated}.").format(
            new=sum(plan.new for _contents, plan in self.files),
            repeated=sum(plan.repeated for _contents, plan in self.files),
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "files": [
                {"file": str(contents.path), "added": plan.new, "repeated": plan.repeated}
                for contents, plan in self.files
            ]
        }

    def view(self) -> list[Block]:
        lines: list[Block] = []
        for contents, _plan in self.files:
            lines += [f"{contents.path}: {tally(i.KIND for i in contents.items)}.", *contents.notes]
        return [*lines, self.headline()]


@dataclass(frozen=True)
class Preview:
    """What a file holds and what importing it would do, with nothing stored."""

    result: ImportResult

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.result.findings

    def view(self) -> list[Block]:
        ((contents, plan),) = self.result.files
        counts = _("New records: {new}. Already in the campaign: {repeated}.")
        blocks: list[Block] = [f"{tally(item.KIND for item in contents.items)}."]
        blocks += [counts.format(new=plan.new, repeated=plan.repeated), *contents.notes]
        if contents.of(Line):
            return blocks + gather_sections(Survey([contents])).view()
        rows = [described(item) for item in contents.items[:_PREVIEW_ROWS]]
        return [*blocks, Table("", (_("Entry"), _("Value")), rows, "ll")]


def import_files(
    campaign: str | PathLike[str],
    files: Iterable[str | PathLike[str]],
    options: ReadOptions | None = None,
) -> ImportResult:
    """Add files to a campaign, which is created if need be. If one fails, nothing changes."""
    path = Path(campaign)
    read = [read_for_import(Path(file), options or ReadOptions()) for file in files]
    if path.exists():
        with Campaign.open(path) as opened:
            return add_files(opened, read)
    result, records = _planned(Snapshot(path, {}), read)
    Campaign.create(path, records).close()
    return result


def read_for_import(path: Path, options: ReadOptions) -> Contents:
    if (format_name := detect(path)) == "campaign":
        raise FieldkitError(
            _("This is a campaign, not a file to import"), file=path, remedy=_("Sync with it.")
        )
    return read_as(format_name, path, options)


def preview(snapshot: Snapshot, contents: Contents) -> Preview:
    return Preview(_planned(snapshot, [contents])[0])


def add_files(campaign: Campaign, files: Sequence[Contents]) -> ImportResult:
    result, records = _planned(campaign.snapshot(), files)
    campaign.append(records)
    return result


def _planned(snapshot: Snapshot, files: Sequence[Contents]) -> tuple[ImportResult, list[Record]]:
    check_same_places([snapshot, *files])
    planned, records, findings = [], [], list[Finding]()
    for contents in files:
        plan = plan_import(snapshot, contents)
        findings += _earlier_versions(snapshot, contents, plan)
        snapshot = snapshot.extended(plan.records)
        planned.append((contents, plan))
        records += plan.records
        findings += _checked(contents, snapshot)
        if plan.new and plan.repeated and any(not s.id for s in contents.of(Section)):
            message = _(
                "Some rows of {file} equal sections already here, and count once. If they are "
                "separate runs, give them an id column."
            )
            findings.append(Finding("repeated_rows", message.format(file=contents.path.name)))
    return ImportResult(tuple(planned), (*findings, *snapshot.findings)), records


def _earlier_versions(snapshot: Snapshot, contents: Contents, plan: Plan) -> Iterator[Finding]:
    """A corrected file adds to its earlier version, and the two would seem to check each other."""
    name, ids = contents.path.name, set(plan.ids)
    earlier = [listing for _entry, listing in standing_imports(snapshot) if listing.file == name]
    changed = any(not ids.issuperset(listing.records) for listing in earlier)
    if plan.new and changed and not contents.of(CurrentModel):
        message = _(
            "A file named {file} was imported before, with rows that this one lacks. Both count. "
            "If this one corrects it, withdraw the earlier import in the app: F7, Import files."
        )
        yield Finding("earlier_import", message.format(file=name), (name,))


def _checked(contents: Contents, campaign: Snapshot) -> Sequence[Finding]:
    """A file's own findings, its level book checked against the campaign's limits."""
    if not contents.of(Line):
        return contents.findings
    return gather_sections(
        Survey([contents, Contents(campaign.path, campaign.of(Setting))])
    ).findings
