"""What to act on when a network is carried into geopotential numbers."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from fieldkit.core.arrays import Flags, Floats
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.gravity.conversion import ControlNumbers, Converted, Heights
from fieldkit.gravity.heights import Sites, geopotential_number
from fieldkit.gravity.kinds import HEIGHT_KINDS
from fieldkit.network.graph import Network
from fieldkit.network.text import amount
from fieldkit.network.weights import NOMINAL_GRAVITY
from fieldkit.workflows.gravity.geopotential_marks import MarkData
from fieldkit.workflows.network.adjust import AdjustResult

_NEGLIGIBLE_M = 0.001
_ROUNDING_M = 0.005
"""Official heights are often published to the centimetre."""
_USUAL_GAP_PER_M2 = 1.1e-7
"""Helmert less normal height over H², for the Bouguer anomaly of compensated mountains."""


def gravity_findings(network: Network, marks: MarkData, converted: Converted) -> Iterator[Finding]:
    if marks.gravity is None:
        return
    if names := _chosen(network.names, marks.gravity.source == "egm2008"):
        message = Phrase(
            "With no gravity station near, gravity comes from EGM2008 at {names}. It can be tens "
            "of mGal off in mountains: add observed gravity if you have it."
        )
        yield Finding("gravity_from_egm2008", message.format(names=listed(names)), names)
    if names := _chosen(network.names, marks.gravity.source == "normal"):
        message = Phrase(
            "Nothing gives gravity at {names}, so normal gravity stands in. Add gravity, or a "
            "position and a control height."
        )
        yield Finding("no_gravity", message.format(names=listed(names)), names)
    if converted.weak.any():
        worst_first = np.argsort(-np.nan_to_num(converted.gravity_share))[: converted.weak.sum()]
        ids = network.ids(worst_first)
        size_m = (converted.gravity_share * np.sqrt(network.observed.variance))[worst_first].max()
        message = Phrase(
            "Gravity is not good enough for these sections, and adds up to {size} to their "
            "sigmas: {ids}. Observe gravity at their ends."
        )
        text = message.format(size=amount(size_m), ids=listed(ids))
        yield Finding("weak_gravity", text, ids, float(size_m) * NOMINAL_GRAVITY)


def control_findings(numbers: ControlNumbers, sites: Sites, *, assumed: bool) -> Iterator[Finding]:
    def finding(kind: str, message: Phrase, sizes_m: Floats, limit_m: float) -> Iterator[Finding]:
        over = np.abs(sizes_m) > limit_m
        if names := _chosen(numbers.names, over):
            size_m = float(np.abs(sizes_m[over]).max())
            text = message.format(names=listed(names), size=amount(size_m))
            yield Finding(kind, text, names, size_m * NOMINAL_GRAVITY)

    message = Phrase(
        "The C and the height given for {names} disagree by up to {size}. The C is used: check "
        "both, and the kind of the height."
    )
    yield from finding("control_mismatch", message, numbers.mismatch_m, _ROUNDING_M)
    message = Phrase(
        "The gravity or latitude of {names} leaves up to {size} of doubt in the C of that "
        "control. The sigmas of the heights include it; those of C do not."
    )
    doubt_m = numbers.doubt_m2s2 / NOMINAL_GRAVITY
    yield from finding("weak_control_gravity", message, doubt_m, _NEGLIGIBLE_M)
    if assumed:
        heights = np.where(numbers.from_height, numbers.height_m, np.nan)
        other = geopotential_number(HEIGHT_KINDS["normal"], heights, sites)
        gap_m = (other - geopotential_number(numbers.kind, heights, sites)) / NOMINAL_GRAVITY
        unplaced_m = np.where(np.isnan(other), heights**2 * _USUAL_GAP_PER_M2, 0)
        message = Phrase(
            "The heights of {names} were taken as Helmert orthometric. If they are normal heights, "
            "results move by about {size}: state their kind with --control-kind or in the campaign."
        )
        sizes_m = np.nan_to_num(gap_m) + unplaced_m
        yield from finding("height_kind_assumed", message, sizes_m, _NEGLIGIBLE_M)


def height_findings(
    adjusted: AdjustResult, sites: Sites, heights: Sequence[Heights]
) -> Iterator[Finding]:
    names = adjusted.network.names
    if heights and adjusted.adjustment.relative:
        yield Finding("no_control", Phrase("With no control, there are no physical heights."))
        return
    has_c = np.isfinite(adjusted.adjustment.height[: len(names)])
    if any(one.kind.needs_latitude for one in heights) and (
        lacking := _chosen(names, has_c & np.isnan(sites.latitude))
    ):
        message = Phrase("Some kinds of height need a latitude, which these marks lack: {names}.")
        yield Finding("no_position", message.format(names=listed(lacking)), lacking)
    if any(one.kind.name == "mader" for one in heights) and (
        lacking := _chosen(names, has_c & np.isnan(sites.terrain_mgal))
    ):
        message = Phrase(
            "With no terrain correction, the Mader height is only the Helmert height at {names}. "
            "Add the table that `fieldkit gravity terrain` writes."
        )
        yield Finding("no_terrain", message.format(names=listed(lacking)), lacking)


def _chosen(names: Sequence[str], chosen: Flags) -> tuple[str, ...]:
    return tuple(compress(names, chosen))
