"""A file before it is imported: how it is read now, and what storing it would do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.incoming import Incoming
from fieldkit.campaign.library import Version
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.copies import Overlap
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.results import Finding
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.remembered import recall, remember
from fieldkit.workflows import imports
from fieldkit.workflows.inspection import Inspection, account_tables, inspect_file
from fieldkit.workflows.outcome import Outcome


@dataclass(frozen=True)
class Request:
    source: Path | Version
    """A file, or an earlier import whose copy is read again."""
    options: ReadOptions
    replacing: tuple[str, ...] = ()
    recalls: bool = False
    """Whether to add what was chosen for the last file with this header."""

    def changed(self, options: ReadOptions) -> "Request":
        return replace(self, options=options, recalls=False)


@dataclass(frozen=True)
class Preview:
    request: Request
    """With the options that were in fact used."""
    seen: Inspection
    shown: Outcome
    file: Incoming | None = None
    """None where the file cannot be imported as it is read now."""
    overlaps: Sequence[Overlap] = ()


def look(snapshot: Snapshot, request: Request) -> Preview:
    if isinstance(request.source, Path):
        return _look_at(snapshot, request, request.source)
    with imports.kept_file(snapshot, request.source) as path:
        return _look_at(snapshot, request, path)


def store(campaign: Campaign, preview: Preview, *also_replacing: str) -> Outcome:
    assert preview.file is not None
    replacing = [*preview.request.replacing, *also_replacing]
    outcome = imports.add_files(campaign, [preview.file], replacing)
    remember(preview.seen.accounts, preview.request.options)
    return outcome


def _look_at(snapshot: Snapshot, request: Request, path: Path) -> Preview:
    seen, options, lead = inspect_file(path, request.options), request.options, []
    if request.recalls and not options.columns:
        known = recall(seen.accounts)
        options = options.over(
            (name, getattr(known, name)) for name in ("meanings", "crs", "antenna_m")
        )
        if options != request.options:
            seen = inspect_file(path, options)
            antenna = "--antenna 0" * (known.antenna_m == 0)
            choices = ", ".join(filter(None, (*known.meanings, known.crs, antenna)))
            lead = [_("As chosen before for this header: {choices}.").format(choices=choices)]
    request, error = request.changed(options), seen.error
    if seen.contents:
        try:
            file = Incoming.of(seen.contents, options)
            shown, overlaps = imports.preview(snapshot, file, request.replacing)
        except FieldkitError as refusal:
            error = refusal
        else:
            shown = replace(shown, blocks=[*lead, *shown.blocks])
            return Preview(request, seen, shown, file, overlaps)
    assert error is not None
    error.file = error.file and error.file.replace(str(path), path.name)
    findings = [Finding("file_refused", str(error))]
    return Preview(request, seen, Outcome([*lead, *account_tables(seen.accounts)], findings))
