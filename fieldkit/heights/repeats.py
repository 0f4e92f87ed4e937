"""Repeated occupations of one mark, combined in the same way for the fit and for delivery."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.places import main_site, sites
from fieldkit.core.results import Finding, listed
from fieldkit.core.times import DAY_S, moment_of

AGREEMENT_M = 0.06
"""Two heights of one mark may differ by this, or by three sigmas of their difference."""
INDEPENDENT_S = 1800
"""Within this time the satellites have hardly moved, and a wrong fix tends to repeat."""

Repetition = Literal["once", "close", "apart", "unknown"]


@dataclass(frozen=True, slots=True)
class Combined:
    used: Sequence[Position]
    """The majority that agrees in place and height; empty where there is none."""
    finding: Finding | None

    @property
    def repetition(self) -> Repetition:
        """Unknown for a table's rows, any of which may be a mean, and for made-up names."""
        if not self.used or any(p.grade == "table" or p.automatic for p in self.used):
            return "unknown"
        if len(self.used) == 1:
            return "once"
        moments = [moment for p in self.used if (moment := moment_of(p.time))]
        if len(moments) < len(self.used):
            return "unknown"
        dated = all(moment.dated for moment in moments)
        seconds = [moment.seconds if dated else moment.seconds % DAY_S for moment in moments]
        if max(seconds) - min(seconds) >= INDEPENDENT_S:
            return "apart"
        return "close" if dated else "unknown"

    def mean(self, *, weighted: bool = False) -> Position:
        """At one occupation's place: within two metres, N and ΔN do not change.

        Its sigma is None unless every occupation states one.
        """
        positions = self.used
        if len(positions) == 1:
            return positions[0]
        sigmas_m = [position.sigma_m for position in positions if position.sigma_m]
        weights, sigma_m = [1.0] * len(positions), None
        if len(sigmas_m) == len(positions):
            weights = [sigma**-2 for sigma in sigmas_m] if weighted else weights
            parts = zip(weights, sigmas_m, strict=True)
            sigma_m = math.hypot(*(weight * sigma for weight, sigma in parts)) / sum(weights)
        stated = {at: p.dn_m for at, p in enumerate(positions) if p.dn_m is not None}
        heights_m = [position.ellipsoidal_height_m for position in positions]
        return replace(
            positions[0],
            ellipsoidal_height_m=statistics.fmean(heights_m, weights),
            sigma_m=sigma_m,
            dn_m=statistics.fmean(stated.values(), [weights[at] for at in stated])
            if stated
            else None,
        )


def combine(positions: Sequence[Position]) -> Combined:
    """The sound positions of one name. No mean is taken of two that disagree: one is wrong."""
    if len(positions) == 1:
        return Combined(positions, None)
    name, places = positions[0].name, sites(positions)
    if not (site := main_site(places)):
        message = Phrase("The occupations of {name} are at different places, so none is used.")
        return Combined((), Finding("occupations_disagree", message.format(name=name), (name,)))
    by_height = sorted(site, key=lambda position: position.ellipsoidal_height_m)
    centres = (by_height[len(site) // 2], by_height[0], by_height[-1])
    groups = [[p for p in by_height if _agree(centre, p)] for centre in centres]
    group = min(groups, key=lambda group: (-len(group), _spread_m(group)))
    if len(group) == len(positions):
        return Combined(site, None)
    agreeing = set(group)
    used = [position for position in site if position in agreeing]
    if 2 * len(used) > len(positions):
        message = Phrase(
            "The occupations of {name} disagree. Only {used} of {count} agree and are used."
        ).format(name=name, used=len(used), count=len(positions))
    else:
        used = []
        message = Phrase(
            "The occupations of {name} differ by {size} m in height, so none is used. Check the "
            "antenna heights and the base, and withdraw the wrong one or occupy it again."
        ).format(name=name, size=Figure(_spread_m(by_height), 3))
    return Combined(used, Finding("occupations_disagree", message, (name,), _spread_m(by_height)))


def repetition_notes(occupied: Mapping[str, Combined]) -> Iterator[str]:
    """Information and no finding, since most points of a sound survey are occupied once."""
    for repetition, text in (
        ("once", _("Occupied only once: {names}.")),
        ("close", _("Occupied again only within the same half hour: {names}.")),
    ):
        if names := [name for name, one in occupied.items() if one.repetition == repetition]:
            yield text.format(names=listed(names, 8))


def _agree(first: Position, second: Position) -> bool:
    sigma_m = math.hypot(first.sigma_m or 0, second.sigma_m or 0)
    rise_m = abs(first.ellipsoidal_height_m - second.ellipsoidal_height_m)
    return rise_m <= max(AGREEMENT_M, 3 * sigma_m) + 1e-9


def _spread_m(by_height: Sequence[Position]) -> float:
    return by_height[-1].ellipsoidal_height_m - by_height[0].ellipsoidal_height_m
