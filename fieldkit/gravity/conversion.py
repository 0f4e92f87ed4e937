"""A network's sections and control carried into geopotential, and its results back to metres.

Each ``network`` here is the one in metres. Arrays follow its names or its sections.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.core.arrays import Flags, Floats
from fieldkit.core.items import Control, Section
from fieldkit.gravity import heights as formulas
from fieldkit.gravity.heights import Sites
from fieldkit.gravity.kinds import HEIGHT_KINDS, HeightKind
from fieldkit.gravity.normal import MGAL
from fieldkit.network.graph import Network
from fieldkit.network.weights import NOMINAL_GRAVITY

GOOD_ENOUGH = 0.1
"""Gravity will do for a section when Δ·σ_g is under this share of g·σ_Δ."""


@dataclass(frozen=True)
class Converted:
    """Sections in m²/s². The arrays are NaN for one that was given so."""

    sections: Sequence[Section]
    dh_m: Floats
    g_mgal: Floats
    gravity_share: Floats
    """Δ·σ_g over g·σ_Δ."""

    @property
    def weak(self) -> Flags:
        return self.gravity_share >= GOOD_ENOUGH


@dataclass(frozen=True)
class ControlNumbers:
    control: Sequence[Control]
    """In m²/s² and in the datum wanted, one for each benchmark."""
    kind: HeightKind
    names: Sequence[str]
    height_m: Floats
    """Of each mark, as given; NaN where none was."""
    from_height: Flags
    """The marks whose C comes from that height."""
    doubt_m2s2: Floats
    """What the error of gravity leaves in such a C, if it is held fixed; otherwise NaN."""
    mismatch_m: Floats
    """The given C less the given height, for a mark with both; otherwise NaN."""


@dataclass(frozen=True)
class Heights:
    kind: HeightKind
    height_m: Floats
    sigma_m: Floats


@dataclass(frozen=True)
class Corrections:
    """What to add to each leveled difference, in metres."""

    dynamic: Floats
    orthometric: Floats
    normal: Floats


@dataclass(frozen=True, slots=True)
class GravityEffect:
    largest_m: float
    """The most that the orthometric corrections change a section or, added up, a mark."""
    below_noise: bool
    """Everywhere under the a priori sigma of the leveling."""


def convert_sections(sections: Sequence[Section], network: Network, sites: Sites) -> Converted:
    """Every section comes out with a sigma, from whatever weighted it in ``network``.

    The errors of gravity at a section's two ends are taken as fully correlated, as those of
    predicted values nearly are.
    """
    observed = network.observed
    given = np.array([section.geopotential for section in sections])
    dh, sigma_dh = np.where(given, np.nan, observed.value), np.sqrt(observed.variance)
    g, sigma_g = (
        np.where(given, np.nan, (values[observed.start] + values[observed.end]) / 2)
        for values in (sites.g_mgal, sites.sigma_g_mgal)
    )
    dc, sigma_dc = formulas.geopotential_difference(dh, sigma_dh, g, sigma_g)
    sigma_dc = np.where(given, sigma_dh * NOMINAL_GRAVITY, sigma_dc)
    converted = map(_converted, sections, dc.tolist(), sigma_dc.tolist(), (g * MGAL).tolist())
    return Converted(list(converted), dh, g, np.abs(dh) * sigma_g / (g * sigma_dh))


def _converted(section: Section, dc: float, sigma: float, g_ms2: float) -> Section:
    if section.geopotential:
        return replace(section, sigma=sigma)
    runs = section.run_misclosure and section.run_misclosure * g_ms2
    return replace(section, value=dc, sigma=sigma, run_misclosure=runs, geopotential=True)


def control_numbers(
    control: Sequence[Control], kind: HeightKind, network: Network, sites: Sites, offset_m2s2: float
) -> ControlNumbers:
    """A benchmark's own C where it has one, and otherwise that of its height, plus the offset."""
    numbers = [item for item in control if item.geopotential]
    height, given = np.full((2, len(network.names)), np.nan)
    for item in control:
        if (node := network.number.get(item.name)) is not None:
            (given if item.geopotential else height)[node] = item.value
    c = formulas.geopotential_number(kind, height, sites)
    doubt = formulas.sigma_from_gravity_m(kind, height, sites) * NOMINAL_GRAVITY
    from_height = np.isfinite(height) & np.isnan(given)
    named = {item.name for item in numbers}
    for item in (item for item in control if item.name not in named):
        if (node := network.number.get(item.name)) is None:
            # No section reaches it, so it is only ever named.
            numbers.append(replace(item, value=item.value * NOMINAL_GRAVITY, geopotential=True))
            continue
        sigma = item.sigma and math.hypot(item.sigma * NOMINAL_GRAVITY, doubt[node])
        numbers.append(replace(item, value=float(c[node]), sigma=sigma, geopotential=True))
    fixed = network.marked(network.official.end[network.official.variance == 0])[:-1]
    return ControlNumbers(
        control=[replace(item, value=item.value + offset_m2s2) for item in numbers],
        kind=kind,
        names=network.names,
        height_m=height,
        from_height=from_height,
        doubt_m2s2=np.where(from_height & fixed, doubt, np.nan),
        mismatch_m=(given - c) / NOMINAL_GRAVITY,
    )


def heights_of(kind: HeightKind, c_m2s2: Floats, sigma_m2s2: Floats, sites: Sites) -> Heights:
    height = formulas.physical_height_m(kind, c_m2s2, sites)
    from_c = sigma_m2s2 / (formulas.mean_gravity_mgal(kind, height, sites) * MGAL)
    sigma = np.hypot(from_c, formulas.sigma_from_gravity_m(kind, height, sites))
    return Heights(kind, height, sigma)


def section_corrections(
    converted: Converted, network: Network, c_m2s2: Floats, sites: Sites
) -> Corrections:
    start, end = network.observed.start, network.observed.end

    def toward(kind: HeightKind) -> Floats:
        height = formulas.physical_height_m(kind, c_m2s2, sites)
        mean = formulas.mean_gravity_mgal(kind, height, sites)
        ends = (height[start], mean[start]), (height[end], mean[end])
        return formulas.section_correction_m(converted.dh_m, converted.g_mgal, *ends)

    dynamic = formulas.dynamic_correction_m(converted.dh_m, converted.g_mgal)
    return Corrections(dynamic, toward(HEIGHT_KINDS["helmert"]), toward(HEIGHT_KINDS["normal"]))


def gravity_effect(corrections: Corrections, network: Network) -> GravityEffect | None:
    """Corrections too small to see in any section can still add up along a line."""
    if np.isnan(corrections.orthometric).all():
        return None
    by_section = np.nan_to_num(corrections.orthometric)
    effect = np.abs(np.concatenate([by_section, network.free_solver.fit(by_section)]))
    variance = np.concatenate([network.observed.variance, network.free_solver.precision.variance])
    return GravityEffect(float(effect.max()), bool((effect**2 <= variance).all()))
