"""The marks that have both a height in the datum and a GNSS position, and so a ΔN."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fieldkit.core.items import Position
from fieldkit.core.phrases import Phrase, joined
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.text import name_key
from fieldkit.geoid.reference import Geoid
from fieldkit.heights.repeats import Combined, combine
from fieldkit.heights.verdict import Flaw
from fieldkit.network.analysis import KnownHeight

Judged = Sequence[tuple[Position, Sequence[Flaw]]]
"""Positions, each with what keeps it from being used."""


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
    unpaired: tuple[str, ...]
    """Names with a position but no height."""
    findings: tuple[Finding, ...]


def occupied_marks(judged: Judged) -> tuple[dict[str, Combined], list[Finding]]:
    """By name, in the order first seen. Each mark or occupation left out has a finding."""
    sound: dict[str, list[Position]] = defaultdict(list)
    for position, flaws in judged:
        sound[position.name] += [] if flaws else [position]
    combined = {name: combine(positions) for name, positions in sound.items() if positions}
    findings = [one.finding for one in combined.values() if one.finding]
    if coarse := {name: None for name, positions in sound.items() if not positions}:
        reasons = (flaw.reason for p, flaws in judged if p.name in coarse for flaw in flaws)
        message = Phrase("Left out ({reasons}): {names}. Mend that, or occupy them again.").format(
            reasons=joined(dict.fromkeys(reasons), "; "), names=listed(coarse)
        )
        findings.append(Finding("not_survey_grade", message, tuple(coarse)))
    return {name: one for name, one in combined.items() if one.used}, findings


def paired_marks(
    known: Mapping[str, KnownHeight],
    judged: Judged,
    geoid: Geoid,
    *,
    weighted: bool = False,
    progress: Progress = silent,
) -> Pairs:
    """A leveled or control height makes the pair; failing that, a ΔN that a table states."""
    usable = [(p, flaws) for p, flaws in judged if p.name in known or p.dn_m is not None]
    paired = {position.name for position, _flaws in usable}
    occupied, findings = occupied_marks(usable)
    means = [combined.mean(weighted=weighted) for combined in occupied.values()]
    latitude, longitude = np.array([(p.latitude, p.longitude) for p in means]).reshape(-1, 2).T
    geoids_m = geoid.heights_m(latitude, longitude, progress).tolist()
    pairs, uncovered = [], []
    for position, geoid_m in zip(means, geoids_m, strict=True):
        dn_m, sigma_m = position.dn_m or 0.0, 0.0
        if height := known.get(position.name):
            dn_m = height.height_m - position.ellipsoidal_height_m + geoid_m
            sigma_m = height.sigma_m
        if math.isnan(geoid_m):
            uncovered.append(position.name)
        else:
            pairs.append(Pair(position, len(occupied[position.name].used), geoid_m, dn_m, sigma_m))
    unpaired = tuple(dict.fromkeys(p.name for p, _flaws in judged if p.name not in paired))
    findings += near_names(unpaired, [name for name in known if name not in paired])
    findings += outside_geoid(geoid, uncovered)
    if not geoid.is_egm2008 and (stated := [name for name in occupied if name not in known]):
        message = Phrase("The table's own ΔN is taken to refer to {geoid}, unchecked: {names}.")
        text = message.format(geoid=geoid.name, names=listed(stated))
        findings.append(Finding("stated_dn", text, tuple(stated)))
    return Pairs(tuple(pairs), unpaired, tuple(findings))


def outside_geoid(geoid: Geoid, names: Sequence[str]) -> Iterator[Finding]:
    if names:
        message = Phrase("{geoid} has no value at: {names}.")
        text = message.format(geoid=geoid.name, names=listed(names))
        yield Finding("outside_geoid", text, tuple(names))


def near_names(first: Iterable[str], second: Iterable[str]) -> Iterator[Finding]:
    """Names without a partner that are probably one mark, or a mark and its eccentric point."""
    spelled = {name_key(name): name for name in second}
    for name in first:
        key = name_key(name)
        stem = next((key[: -len(e)] for e in ("ecc", "exc", "aux") if key.endswith(e)), None)
        if key in spelled:
            message = Phrase("{name} and {other} are not paired. If they are one mark, rename one.")
            other = spelled[key]
        elif stem in spelled:
            message = Phrase(
                "{name} is not paired with {other}. Is the leveled tie between them missing?"
            )
            other = spelled[stem]
        else:
            continue
        yield Finding("unpaired", message.format(name=name, other=other), (name, other))
