"""One GNSS position for each mark, from all its survey-grade occupations."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from fieldkit.core.earth import distance_m
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Finding, listed
from fieldkit.core.text import fixed

_AGREEMENT_M = 0.06
"""Two heights of one mark may differ by this, or by three sigmas of their difference."""
SAME_PLACE_M = 2.0


@dataclass(frozen=True, slots=True)
class OccupiedMark:
    position: Position
    """The mean. Its sigma is None unless every occupation states one."""
    occupations: int


def occupied_marks(
    positions: Iterable[Position], *, weighted: bool = False
) -> tuple[dict[str, OccupiedMark], list[Finding]]:
    """By name, in the order first seen. Each mark or occupation left out has a finding."""
    by_name: dict[str, list[Position]] = defaultdict(list)
    for position in positions:
        by_name[position.name].append(position)
    marks, findings, coarse = {}, [], []
    for name, stated in by_name.items():
        if not (good := [position for position in stated if position.is_survey_grade]):
            coarse.append(name)
            continue
        used, finding = _agreeing(good)
        findings += [finding] if finding else []
        if used:
            marks[name] = OccupiedMark(_mean(used, weighted), len(used))
    if coarse:
        message = _(
            "Left out, because their positions are not fixed or have no antenna height: {names}. "
            "Occupy them again, or state the antenna height."
        )
        findings.append(
            Finding("not_survey_grade", message.format(names=listed(coarse)), tuple(coarse))
        )
    return marks, findings


def _agreeing(positions: Sequence[Position]) -> tuple[Sequence[Position], Finding | None]:
    if len(positions) == 1:
        return positions, None
    by_height = sorted(positions, key=lambda position: position.ellipsoidal_height_m)
    candidates = (by_height[len(by_height) // 2], by_height[0], by_height[-1])
    near = max(([p for p in positions if _agree(p, one)] for one in candidates), key=len)
    if len(near) == len(positions):
        return positions, None
    apart_m = max(distance_m(position, near[0]) for position in positions)
    size_m = by_height[-1].ellipsoidal_height_m - by_height[0].ellipsoidal_height_m
    used = positions
    if 2 * len(near) > len(positions):
        used = near
        message = _(
            "The occupations of {name} disagree. Only {used} of {count} agree and are used."
        )
    elif apart_m > SAME_PLACE_M:
        used, size_m = [], apart_m
        message = _("The occupations of {name} lie {size} m apart, so it is left out. Check names.")
    else:
        message = _(
            "The occupations of {name} differ by {size} m in height, and their mean is used. "
            "Check the antenna heights and the base."
        )
    name = positions[0].name
    text = message.format(name=name, size=fixed(size_m, 3), used=len(used), count=len(positions))
    return used, Finding("occupations_disagree", text, (name,), size_m)


def _agree(first: Position, second: Position) -> bool:
    sigma_m = ((first.sigma_m or 0) ** 2 + (second.sigma_m or 0) ** 2) ** 0.5
    rise_m = abs(first.ellipsoidal_height_m - second.ellipsoidal_height_m)
    return rise_m <= max(_AGREEMENT_M, 3 * sigma_m) and distance_m(first, second) <= SAME_PLACE_M


def _mean(positions: Sequence[Position], weighted: bool) -> Position:
    """At the first occupation's place: within two metres, N and ΔN do not change."""
    if len(positions) == 1:
        return positions[0]
    sigmas_m = [position.sigma_m for position in positions if position.sigma_m]
    weights, sigma_m = [1.0] * len(positions), None
    if len(sigmas_m) == len(positions):
        weights = [sigma**-2 for sigma in sigmas_m] if weighted else weights
        parts = zip(weights, sigmas_m, strict=True)
        sigma_m = sum((weight * sigma) ** 2 for weight, sigma in parts) ** 0.5 / sum(weights)
    stated = {at: p.dn_m for at, p in enumerate(positions) if p.dn_m is not None}
    return replace(
        positions[0],
        ellipsoidal_height_m=statistics.fmean([p.ellipsoidal_height_m for p in positions], weights),
        sigma_m=sigma_m,
        dn_m=statistics.fmean(stated.values(), [weights[at] for at in stated]) if stated else None,
    )
