"""The marks that have both a height in the datum and a GNSS position, and so a ΔN."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.core.text import name_key
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.workflows.geoid.models import outside_geoid
from fieldkit.workflows.gnss.occupied_marks import occupied_marks
from fieldkit.workflows.leveling.sections import gather_sections
from fieldkit.workflows.network.known import KnownHeight, known_heights


@dataclass(frozen=True, slots=True)
class Pair:
    position: Position
    occupations: int
    geoid_m: float
    dn_m: float
    leveling_sigma_m: float

    @property
    def height_m(self) -> float:
        return self.position.ellipsoidal_height_m - self.geoid_m + self.dn_m


@dataclass(frozen=True, slots=True)
class Pairs:
    pairs: tuple[Pair, ...]
    geoid: Geoid
    unpaired: tuple[str, ...]
    """Names with a position but no height."""
    findings: tuple[Finding, ...]
    """Those of reading and of the adjustment first."""


def paired_marks(
    survey: Survey,
    geoid: Geoid = EGM2008,
    *,
    weighted: bool = False,
    exclude: Sequence[str] = (),
    progress: Progress = silent,
) -> Pairs:
    """A leveled or control height makes the pair; failing that, a ΔN that a table states."""
    known, findings = leveled_heights(survey, exclude)
    positions = survey.of(Position)
    usable = [p for p in positions if p.name in known or p.dn_m is not None]
    paired = {p.name for p in usable}
    occupied, problems = occupied_marks(usable, weighted=weighted)
    places = [(mark.position.latitude, mark.position.longitude) for mark in occupied.values()]
    latitude, longitude = np.array(places, float).reshape(-1, 2).T
    geoids_m = geoid.heights_m(latitude, longitude, progress).tolist()
    pairs, uncovered = [], []
    for (name, mark), geoid_m in zip(occupied.items(), geoids_m, strict=True):
        position, dn_m, sigma_m = mark.position, mark.position.dn_m or 0.0, 0.0
        if height := known.get(name):
            dn_m, sigma_m = (
                height.height_m - position.ellipsoidal_height_m + geoid_m,
                height.sigma_m,
            )
        if math.isnan(geoid_m):
            uncovered.append(name)
        else:
            pairs.append(Pair(position, mark.occupations, geoid_m, dn_m, sigma_m))
    unpaired = tuple(dict.fromkeys(p.name for p in positions if p.name not in paired))
    findings += [*problems, *near_names(unpaired, [name for name in known if name not in paired])]
    findings += outside_geoid(geoid, uncovered)
    if not geoid.is_egm2008 and (stated := [name for name in occupied if name not in known]):
        message = _("The table's own ΔN is taken to refer to {geoid}, unchecked: {names}.")
        text = message.format(geoid=geoid.name, names=listed(stated))
        findings.append(Finding("stated_dn", text, tuple(stated)))
    return Pairs(tuple(pairs), geoid, unpaired, tuple(findings))


def leveled_heights(
    survey: Survey, exclude: Sequence[str] = ()
) -> tuple[dict[str, KnownHeight], list[Finding]]:
    """Control and adjusted heights, with the survey's findings and all that adjusting finds."""
    gathered = gather_sections(survey)
    findings = gathered.findings
    if exclude or any(not section.geopotential for section in gathered.sections):
        from fieldkit.workflows.network.adjust import AdjustOptions, adjust

        findings = adjust(survey, AdjustOptions(exclude=tuple(exclude))).findings
    return known_heights(survey.excluding(exclude)), list(findings)


def near_names(first: Sequence[str], second: Sequence[str]) -> Iterator[Finding]:
    """Names without a partner that are probably one mark, or a mark and its eccentric point."""
    spelled = {name_key(name): name for name in second}
    for name in first:
        key = name_key(name)
        stem = next((key[: -len(e)] for e in ("ecc", "exc", "aux") if key.endswith(e)), None)
        if key in spelled:
            message = _("{name} and {other} are not paired. If they are one mark, rename one.")
            other = spelled[key]
        elif stem in spelled:
            message = _(
                "{name} is not paired with {other}. Is the leveled tie between them missing?"
            )
            other = spelled[stem]
        else:
            continue
        yield Finding("unpaired", message.format(name=name, other=other), (name, other))
