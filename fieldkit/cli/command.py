"""What commands share: translated help, common flags and typed values."""

import copy
import functools
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from fieldkit.cli.output import show, working
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import matching
from fieldkit.core.i18n import LANGUAGES, N_, _
from fieldkit.core.results import Result
from fieldkit.core.settings import checked_max_sigma
from fieldkit.core.survey import Survey
from fieldkit.core.text import parse_latitude, parse_longitude, parse_number
from fieldkit.formats.options import ReadOptions, name_list

LANGUAGE_STATED = "fieldkit.language_stated"
FLAGGED_SETTINGS = "fieldkit.flagged_settings"
_SURVEYS = "fieldkit.surveys"

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Command(click.Command):
    """A command whose help, marked with ``N_``, is translated when it is shown."""

    def invoke(self, ctx: click.Context) -> Any:
        for parameter in self.params:
            if parameter.type is PATH and (parameter.nargs == -1 or parameter.multiple):
                name = parameter.name or ""
                ctx.params[name] = matching(ctx.params[name])
        return super().invoke(ctx)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        shown = copy.copy(self)
        shown.help = _(self.help or "")
        shown.params = [copy.copy(parameter) for parameter in self.params]
        for parameter in shown.params:
            if isinstance(parameter, click.Option):
                parameter.help = _(parameter.help or "")
        click.Command.format_help(shown, ctx, formatter)

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        if option := super().get_help_option(ctx):  # Click keeps it in its first language.
            option.help = _("Show this message and exit.")
        return option

    def get_short_help_str(self, limit: int = 45) -> str:
        return _(self.help or "").split(". ")[0].rstrip(".") + "."


class Group(Command, click.Group):
    """A command made of commands."""


class Parsed(click.ParamType[Any]):
    """A value read by one of our parsers, so that decimal commas and DMS work in flags."""

    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except FieldkitError as error:
            self.fail(str(error), param, ctx)


NUMBER = Parsed("number", parse_number)
LATITUDE = Parsed("deg", parse_latitude)
LONGITUDE = Parsed("deg", parse_longitude)
NAMES = Parsed("names", name_list)
PATH = click.Path(path_type=Path, readable=False)

sources_argument = click.argument(
    "sources", metavar="SOURCE...", nargs=-1, required=True, type=PATH
)
language_option = click.option(
    "--lang",
    type=click.Choice(LANGUAGES),
    expose_value=False,
    callback=lambda ctx, _param, code: code and ctx.meta.update({LANGUAGE_STATED: True}),
    help=N_("English or Spanish."),
)
_antenna = click.option(
    "--antenna",
    "antenna_m",
    type=NUMBER,
    metavar="M",
    help=N_("Vertical antenna height, subtracted once from each ellipsoidal height."),
)
_separation = click.option(
    "--separation",
    "separation_m",
    type=NUMBER,
    metavar="M",
    help=N_("The receiver's geoid separation, where its NMEA leaves that empty."),
)

_shift = click.option(
    "--shift",
    "shift_m",
    type=NUMBER,
    metavar="M",
    help=N_("Metres to add to the file's heights, where a known mark shows that its base was off."),
)
as_of_option = click.option(
    "--as-of", metavar="STATE", help=N_("Use only the records behind an earlier result.")
)
hold_option = click.option(
    "--hold",
    multiple=True,
    metavar="NAME",
    help=N_("Hold only this benchmark, and keep the others as checks. May be repeated."),
)
max_sigma_option = click.option(
    "--max-sigma",
    "max_sigma_m",
    type=Parsed("number", lambda text: checked_max_sigma(parse_number(text))),
    metavar="M",
    help=N_("The largest sigma of an official height; 0.10 m unless the campaign sets another."),
)

datum_option = click.option("--datum", metavar="NAME", help=N_("The name of the heights' datum."))
frame_option = click.option(
    "--frame", metavar="NAME", help=N_("The name of the positions' frame and base.")
)

_READ_FLAGS: tuple[Decorator, ...] = (
    click.option("--crs", help=N_("The file's system, such as UTM 21S or EPSG:32721.")),
    click.option(
        "--columns", type=NAMES, help=N_("A table's column names in order; - skips a column.")
    ),
    click.option(
        "--column",
        "meanings",
        multiple=True,
        metavar="HEADER=MEANING",
        help=N_("What one column is, such as Elev=h_ft; - leaves it out."),
    ),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help=N_("The decimal mark.")),
    click.option("--encoding", help=N_("A text file's encoding, such as cp850.")),
    click.option("--sheet", help=N_("Read only this sheet of a workbook.")),
    click.option(
        "--mark",
        "marks",
        multiple=True,
        metavar="NAME",
        help=N_("In a digital level's file, this number is a mark; 12=BM5 also names it."),
    ),
    click.option(
        "--turning-point",
        "turning_points",
        multiple=True,
        metavar="NAME",
        help=N_("In a digital level's file, this name is only a turning point."),
    ),
)


def with_flags(function: Callable[..., Any], flags: Sequence[Decorator]) -> Callable[..., Any]:
    """Apply several options, which ``--help`` then lists in this order."""
    for flag in reversed(flags):
        function = flag(function)
    return function


def position_options(function: Callable[..., Any]) -> Callable[..., Any]:
    return with_flags(function, (_antenna, _separation, _shift))


def loaded(paths: Sequence[Path], options: ReadOptions, **settings: Any) -> Survey:
    """The sources as a survey, with the settings that flags state."""
    return loaded_apart([paths], options, **settings)[0]


def loaded_apart(
    sets: Sequence[Sequence[Path]], options: ReadOptions, **settings: Any
) -> list[Survey]:
    from fieldkit.workflows.sources import load_apart

    settings |= click.get_current_context().meta.get(FLAGGED_SETTINGS, {})
    with working(_("Reading…")):
        return [remembered(survey.with_flags(**settings)) for survey in load_apart(sets, options)]


def remembered(survey: Survey) -> Survey:
    """The command's result will carry this survey's state, and heed what it has accepted."""
    click.get_current_context().meta.setdefault(_SURVEYS, []).append(survey)
    return survey


def reads(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the readers' flags, and pass them on as ``options: ReadOptions``.

    ``position_options`` and ``as_of_option`` end up there too, on commands that have them.
    """

    @functools.wraps(function)
    def with_options(**flags: Any) -> Any:
        stated = {field.name: flags.pop(field.name, None) for field in fields(ReadOptions)}
        options = ReadOptions(**{name: v for name, v in stated.items() if v is not None})
        return function(options=options, **flags)

    return with_flags(with_options, _READ_FLAGS)


def result_command(name: str, help: str) -> Callable[[Callable[..., Result]], click.Command]:
    """Make a command of a function that returns a result: adds ``--json`` and ``--strict``."""

    def decorate(function: Callable[..., Result]) -> click.Command:
        @functools.wraps(function)
        def present(as_json: bool, strict: bool, **flags: Any) -> int:
            result = function(**flags)
            if surveys := click.get_current_context().meta.get(_SURVEYS):
                result = Survey(s for survey in surveys for s in survey.sources).reported(result)
            show(result, as_json=as_json)
            return 1 if strict and result.findings else 0

        command = click.command(name, cls=Command, help=help)(present)
        for flag in (
            click.option("--json", "as_json", is_flag=True, help=N_("Print unrounded JSON.")),
            click.option("--strict", is_flag=True, help=N_("Exit 1 if there are findings.")),
            language_option,
        ):
            flag(command)
        return command

    return decorate
