"""The ``fieldkit`` command: picks the language, runs one command, presents its failure."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import click

from fieldkit.cli.command import Command, language_option
from fieldkit.cli.translate import translate_click
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error
from fieldkit.core.i18n import LANGUAGES, N_, _, set_language, system_language
from fieldkit.core.text import printable
from fieldkit.core.version import VERSION

_ON_CAMPAIGNS = ("withdraw", "reread", "rename", "split", "accept", "rescue")
COMMANDS = (
    *("demo", "open", "inspect", "import", "sync", "sections", "loops", "adjust", "fit", "height"),
    *("geoid", "rinex", "ports", "compare", "report", "export", "traverse", "gravity"),
    *("plan", "attach", "rebase"),
    *_ON_CAMPAIGNS,
)
"""The rest are ``command`` in the module of their name; ``import`` and ``open`` add ``_``."""


class _LazyGroup(Command, click.Group):
    """Loads only the command that was asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = f"{cmd_name}_" if cmd_name in ("import", "open") else cmd_name
        module, name = (
            ("campaign_commands", module) if module in _ON_CAMPAIGNS else (module, "command")
        )
        command: click.Command = getattr(import_module(f"fieldkit.cli.{module}"), name)
        return command


@click.group(
    "fieldkit",
    cls=_LazyGroup,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    help=N_("Leveling, GNSS and official heights, offline. With no command, opens the app."),
)
@click.version_option(VERSION, message="fieldkit %(version)s", help=N_("Show the version."))
@language_option
@click.pass_context
def cli(ctx: click.Context) -> int:
    if ctx.invoked_subcommand is None:
        from fieldkit.cli.open_ import start_app

        return start_app(None)
    return 0


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit code."""
    set_language(stated_language(arguments) or system_language())
    translate_click()
    try:
        code = cli.main(list(arguments), "fieldkit", standalone_mode=False)
    except FieldkitError as error:
        click.echo(printable(_("Error: {message}").format(message=error)), err=True)
        return 2
    except click.ClickException as error:
        error.show()
        return 2
    except click.Abort:
        click.echo(_("Interrupted. Nothing was left half written."), err=True)
        return 130
    except MemoryError:
        click.echo(_("There is not enough memory. Try a smaller area or file."), err=True)
        return 2
    return code if isinstance(code, int) else 0


def stated_language(arguments: Sequence[str]) -> str | None:
    """``--lang``, found ahead of parsing so that help and usage errors follow it too."""
    words = [part for word in arguments for part in word.split("=", 1)]
    stated = [words[at + 1] for at, word in enumerate(words[:-1]) if word == "--lang"]
    return stated[-1] if stated and stated[-1] in LANGUAGES else None


def main() -> None:
    # Surveys are millions of small objects with few cycles; collecting as usual costs a quarter.
    gc.set_threshold(100_000, 50, 100)
    if sys.argv[1:2] in (["adjust"], ["loops"], ["sections"], ["report"], ["export"]):
        gc.disable()  # These keep what they make until they end.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A redirected stream on Windows would use a code page without Δ or √.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        code = run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 0
    except OSError as error:  # Every other file reports its own failures.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        cause = os_error(error, Path(error.filename or "stdout"))
        click.echo(printable(_("Error: {message}").format(message=cause)), err=True)
        code = 2
    gc.freeze()  # Or Python would search all that it holds for cycles as it closes.
    sys.exit(code)
