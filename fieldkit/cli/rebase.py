"""``fieldkit rebase``."""

from pathlib import Path

import click

from fieldkit.cli.command import NUMBER, PATH, Parsed, result_command
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.gnss.geometry import Geodetic, parse_any_position

_POSITION = Parsed("position", parse_any_position)


@result_command(
    "rebase",
    N_("Move a base period's points to the base's true coordinates. With no flag, list them."),
)
@click.argument("campaign", type=PATH)
@click.option("--period", type=int, metavar="N", help=N_("The base period's number in the list."))
@click.option(
    "--to",
    "true",
    type=_POSITION,
    metavar="LAT,LON,H",
    help=N_("The base's true coordinates, with its ellipsoidal height; or X,Y,Z."),
)
@click.option(
    "--from",
    "used",
    type=_POSITION,
    metavar="LAT,LON,H",
    help=N_("The coordinates that the base used, where the campaign does not know them."),
)
@click.option(
    "--base-antenna",
    "antenna_m",
    type=NUMBER,
    metavar="M",
    help=N_("How far above --to the point is whose coordinates the base used."),
)
@click.option("--reason", default="", help=N_("Why; it stays in the history."))
def command(
    campaign: Path,
    period: int | None,
    true: Geodetic | None,
    used: Geodetic | None,
    antenna_m: float | None,
    reason: str,
) -> Result:
    from fieldkit.campaign.campaign import Campaign
    from fieldkit.workflows.gnss import rebase

    only_lists = (period, true, used, antenna_m) == (None,) * 4
    with Campaign.open(campaign, write=not only_lists) as opened:
        if only_lists:
            return rebase.list_periods(opened)
        if period is None or true is None:
            raise FieldkitError(
                _("Re-basing needs both --period and --to"),
                remedy=_("Give the campaign alone to list them."),
            )
        chosen = rebase.numbered_period(opened, period)
        move = rebase.planned(opened, chosen, true, used, antenna_m)
        return rebase.rebase(opened, chosen, move, reason)
