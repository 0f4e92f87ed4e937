"""The flags that turn ``adjust`` to geopotential numbers and physical heights."""

import functools
from collections.abc import Callable
from typing import Any

import click

from fieldkit.cli.command import Decorator, Parsed, with_flags
from fieldkit.core.i18n import N_
from fieldkit.gravity.kinds import (
    GeopotentialOptions,
    HeightKind,
    datum_potential_m2s2,
    height_kind,
    height_kinds,
)

_POTENTIAL = Parsed("w0", datum_potential_m2s2)
_FLAGS: tuple[Decorator, ...] = (
    click.option(
        "--geopotential", is_flag=True, help=N_("Adjust geopotential numbers, using gravity.")
    ),
    click.option(
        "--heights",
        type=Parsed("kind", height_kinds),
        multiple=True,
        help=N_(
            "Also give these heights: dynamic, helmert, mader, baranov, normal, vignal, bomford, "
            "hirvonen or all. Implies --geopotential."
        ),
    ),
    click.option(
        "--control-kind",
        type=Parsed("kind", height_kind),
        help=N_("The kind of the control heights, where no campaign states it."),
    ),
    click.option(
        "--w0",
        type=_POTENTIAL,
        help=N_("The potential of the control's datum in m²/s², or argentina or ihrs."),
    ),
    click.option(
        "--to-w0", type=_POTENTIAL, help=N_("Give the results in the datum of this potential.")
    ),
)


def geopotential_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags, and pass them on as ``geopotential``: None if none of them was given."""

    @functools.wraps(function)
    def with_options(
        geopotential: bool,
        heights: tuple[tuple[HeightKind, ...], ...],
        control_kind: HeightKind | None,
        w0: float | None,
        to_w0: float | None,
        **flags: Any,
    ) -> Any:
        kinds = tuple(dict.fromkeys(kind for group in heights for kind in group))
        options = GeopotentialOptions(kinds, control_kind, w0, to_w0)
        wanted = geopotential or options != GeopotentialOptions()
        return function(geopotential=options if wanted else None, **flags)

    return with_flags(with_options, _FLAGS)
