"""Flags for a class's limits and for the corrections of level books."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from fieldkit.cli.command import FLAGGED_SETTINGS, Decorator, Parsed, with_flags
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.text import parse_number
from fieldkit.leveling.corrections import EXPANSION_PPM, SCALE_RANGE_PPM, TEMPERATURE_RANGE_C
from fieldkit.leveling.tolerance import LIMITS, checked_limit


class SettingOption(click.Option):
    """States a setting for this once. The command never sees it: its survey does."""


def _keep(context: click.Context, option: click.Parameter, value: Any) -> None:
    if value is None:
        return
    stated = context.meta.setdefault(FLAGGED_SETTINGS, {})
    if option.name in LIMITS:
        stated["flagged_limits"] = (*stated.get("flagged_limits", ()), (option.name, value))
    else:
        stated[option.name] = "" if (option.name, value) == ("staff_material", "off") else value


def _flag(flag: str, setting: str, help: str, **more: Any) -> Decorator:
    return click.option(
        flag, setting, cls=SettingOption, expose_value=False, callback=_keep, help=help, **more
    )


def _limit(flag: str, setting: str, unit: str, help: str) -> Decorator:
    number = Parsed("number", partial(checked_limit, setting))
    return _flag(flag, setting, help, type=number, metavar=unit)


def _between(low: float, high: float) -> Parsed:
    def parse(text: str) -> float:
        if not low <= (value := parse_number(text)) <= high:
            remedy = _("Enter a value from {low} to {high}.").format(low=low, high=high)
            raise FieldkitError(_("This is out of range"), value=text, remedy=remedy)
        return value

    return Parsed("number", parse)


_FLAGS = (
    _limit(
        "--series-limit", "limit_mm", "MM", N_("The most that a setup's two series may differ.")
    ),
    _limit("--max-sight", "max_sight_m", "M", N_("The longest sight.")),
    _limit(
        "--max-imbalance",
        "max_imbalance_m",
        "M",
        N_("The most that a setup's back and fore sights may differ."),
    ),
    _limit(
        "--max-total-imbalance",
        "max_total_imbalance_m",
        "M",
        N_("The same, added up over a section."),
    ),
    _limit(
        "--peg-limit", "peg_limit_arcsec", "ARCSEC", N_("The largest tilt that passes a peg test.")
    ),
    _flag(
        "--staff-scale",
        "staff_scale_ppm",
        N_("Correct level books for a staff that is too long by this much."),
        type=_between(*SCALE_RANGE_PPM),
        metavar="PPM",
    ),
    _flag(
        "--staff-material",
        "staff_material",
        N_("Correct level books for the temperature of a staff of this material."),
        type=click.Choice([*EXPANSION_PPM, "off"]),
    ),
    _flag(
        "--staff-temperature",
        "staff_temperature_c",
        N_("The staff's temperature in °C, where the book notes none."),
        type=_between(*TEMPERATURE_RANGE_C),
        metavar="C",
    ),
    _flag(
        "--collimation",
        "collimation",
        N_("Correct level books for the tilt that the level's peg test found."),
        type=click.Choice(["on", "off"]),
    ),
)
_CLASS = click.option(
    "--class",
    "tolerance_class",
    metavar="NAME",
    help=N_(
        "The tolerance class: ign-high-precision, ign-precision, ign-topographic, igac-1, igac-2,"
        ' igac-3, or your own factor in mm·√km. It may add limits: "dam: 2 series=1 sight=30".'
    ),
)


def class_option(function: Callable[..., Any]) -> Callable[..., Any]:
    """``--class``, passed on as ``tolerance_class``, and the flags that go with it."""
    return with_flags(function, (_CLASS, *_FLAGS))
