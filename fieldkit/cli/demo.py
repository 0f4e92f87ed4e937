"""``fieldkit demo``."""

import tempfile
from pathlib import Path

import click

from fieldkit.cli.command import Command, language_option
from fieldkit.cli.open_ import has_terminal, start_app
from fieldkit.cli.output import show
from fieldkit.core.i18n import N_


@click.command(
    "demo",
    cls=Command,
    help=N_(
        "Try the app on Dolores with a replayed receiver. With no terminal, print its results."
    ),
)
@click.option("--json", "as_json", is_flag=True, help=N_("Print unrounded JSON."))
@language_option
def command(as_json: bool) -> int:
    from fieldkit.campaign import backups
    from fieldkit.workflows import demo

    with tempfile.TemporaryDirectory(prefix="fieldkit-demo-", ignore_cleanup_errors=True) as folder:
        path = demo.make_campaign(Path(folder))
        try:
            if has_terminal() and not as_json:
                return start_app(path, str(demo.RECEIVER), demo.ANTENNA_M, scratch=True)
            show(demo.results(path), as_json=as_json)
        finally:
            backups.forget(path)
    return 0
