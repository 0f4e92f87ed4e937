"""``fieldkit sections``."""

from pathlib import Path

from fieldkit.cli.book_options import class_option
from fieldkit.cli.command import (
    loaded,
    reads,
    result_command,
    sources_argument,
)
from fieldkit.cli.output import working
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions


@result_command("sections", N_("Reduce level books to sections, checking every setup."))
@sources_argument
@class_option
@reads
def command(sources: tuple[Path, ...], tolerance_class: str | None, options: ReadOptions) -> Result:
    from fieldkit.network.analysis import Leveling
    from fieldkit.workflows.leveling.sections import sections

    survey = loaded(sources, options, tolerance_class=tolerance_class)
    with working(_("Working…")):
        return sections(Leveling(survey))
