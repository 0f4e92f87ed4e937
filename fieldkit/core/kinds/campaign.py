"""The findings of imports, sync and the campaign file."""

from fieldkit.core.i18n import N_
from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    "sync_conflict": Kind(
        "blocker",
        N_("one thing has two values, so neither is used"),
        N_("Choose one on the Sync screen, or replace the import that is wrong."),
    ),
    "name_shared": Kind(
        "blocker",
        N_("its name is also used at another place"),
        N_("Split the mark, or withdraw the wrong position."),
    ),
    "records_lost": Kind(
        "blocker",
        N_("a rescue could not save every record"),
        N_("Sync with the other laptops. Enter again what is still missing, and accept this."),
    ),
    "earlier_import": Kind(
        "warning",
        N_("two versions of its file are both imported"),
        N_("Withdraw the wrong one, or import the right one with --replace."),
    ),
    "possible_copy": Kind(
        "warning",
        N_("two sources seem to hold the same run"),
        N_("Withdraw the copy, or say that they are separate runs (accept --separate)."),
    ),
    "merge_doubted": Kind(
        "warning",
        N_("two names were merged although leveling puts them at different heights"),
        N_("Undo the merge, or check that section's book."),
    ),
    "renames_crossed": Kind(
        "warning",
        N_("two laptops renamed one mark differently"),
        N_("Undo the renaming that is wrong, or accept this finding."),
    ),
    "sync_not_left": Kind(
        "warning",
        N_("a sync could take but not give"),
        N_("Unlock the stick or the file, and sync again."),
    ),
    "sync_skipped": Kind(
        "warning",
        N_("a file in the sync folder could not be read"),
        N_("Have its crew sync again, or rescue it."),
    ),
    "sync_unrelated": Kind(
        "note",
        N_("the sync folder also holds another campaign"),
        N_("Sync with --join only if both are one job."),
    ),
}
