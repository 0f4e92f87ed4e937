"""``fieldkit plan``."""

from dataclasses import replace
from pathlib import Path

import click

from fieldkit.cli.command import NUMBER, PATH, loaded, reads, result_command, sources_argument
from fieldkit.cli.loops import class_option
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import check_output
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions


@result_command("plan", N_("Plan a campaign: its network, its precision and who levels what."))
@sources_argument
@class_option
@click.option("--crews", type=click.IntRange(1, 50), help=N_("How many crews; 2 by default."))
@click.option("--km-per-day", type=NUMBER, help=N_("What a crew levels in a day; 7.5 by default."))
@click.option("--propose", is_flag=True, help=N_("Propose a network even if there are sections."))
@click.option("--keep", is_flag=True, help=N_("Keep the plan in the first source, a campaign."))
@click.option("--left", is_flag=True, help=N_("Say what is left to do before the crews can leave."))
@click.option("-o", "--output", type=PATH, help=N_("Write the sections to a CSV file, to edit."))
@reads
def command(
    sources: tuple[Path, ...],
    tolerance_class: str | None,
    crews: int | None,
    km_per_day: float | None,
    propose: bool,
    keep: bool,
    left: bool,
    output: Path | None,
    options: ReadOptions,
) -> Result:
    from fieldkit.campaign.campaign import Campaign
    from fieldkit.network.analysis import Leveling
    from fieldkit.planning.plan import Plan, PlanOptions
    from fieldkit.workflows.planning import plan as workflow

    if left and (keep or output):
        raise FieldkitError(_("--left only reports"), remedy=_("Use it without --keep and -o."))
    if output:
        check_output(output, sources, ".csv")
    survey = loaded(sources, replace(options, planning=True), tolerance_class=tolerance_class)
    if left:
        from fieldkit.workflows.analysis import Analysis
        from fieldkit.workflows.planning.leaving import leaving

        return leaving(Analysis(Leveling(survey)))
    day_m = None if km_per_day is None else km_per_day * 1000
    plan = Plan(Leveling(survey), PlanOptions(crews, day_m, propose))
    if keep:
        with Campaign.open(sources[0]) as campaign:
            workflow.keep(campaign, plan)
    if output:
        workflow.write_plan(output, plan)
    return workflow.PlanResult(plan)
