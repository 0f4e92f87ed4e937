"""``fieldkit open``, and starting the app."""

import os
import sys
from pathlib import Path

import click

from fieldkit.cli.command import LANGUAGE_STATED, PATH, Command, language_option
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import LANGUAGES, N_, _, set_language


@click.command("open", cls=Command, help=N_("Open the app on a campaign."))
@click.argument("campaign", type=PATH)
@click.option("--gnss", metavar="WHERE", help=N_("A port, tcp://HOST:PORT or a log to replay."))
@click.option("--ntrip", metavar="URL", help=N_("Corrections from ntrip://HOST:PORT/MOUNT."))
@language_option
def command(campaign: Path, gnss: str | None, ntrip: str | None) -> int:
    return start_app(campaign, gnss, ntrip_source=ntrip)


def has_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))


def start_app(
    path: Path | None,
    gnss_source: str | None = None,
    antenna_m: float | None = None,
    *,
    scratch: bool = False,
    ntrip_source: str | None = None,
) -> int:
    from fieldkit.campaign.campaign import Campaign
    from fieldkit.campaign.database import Damaged
    from fieldkit.campaign.laptop import remember, this_laptop

    chosen = this_laptop().language
    stated = LANGUAGE_STATED in click.get_current_context().meta or os.environ.get("FIELDKIT_LANG")
    if chosen in LANGUAGES and not stated:
        set_language(chosen)
    try:
        campaign, damaged = Campaign.open(path) if path else None, None
    except Damaged:
        if not has_terminal():
            raise
        campaign, damaged = None, path
    is_first_time = bool(path) and this_laptop().last_campaign != str(path and path.resolve())
    try:
        if not has_terminal():
            raise FieldkitError(
                _("The app needs a terminal"),
                remedy=_("Run it in one, or see the other commands with fieldkit --help."),
            )
        if path and campaign and not scratch:
            remember(last_campaign=str(path.resolve()))
        from fieldkit.tui.app import FieldkitApp

        app = FieldkitApp(
            campaign,
            gnss_source=gnss_source,
            ntrip_source=ntrip_source,
            antenna_m=antenna_m,
            damaged=damaged,
            asks_crew=is_first_time,
        )
        app.run()
        campaign = app.campaign
        return app.return_code or 0
    finally:
        if campaign:
            campaign.close()
