"""The findings of height models and the verdict on a height."""

from fieldkit.core.i18n import N_
from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    "frame_offset": Kind(
        "blocker",
        N_("a check on a known mark failed under this base"),
        N_("Check the antenna height, then shift that base period or fit a model in its frame."),
    ),
    "check_failed": Kind(
        "blocker",
        N_("it disagrees with the known height of its mark"),
        N_("Correct its antenna height or its name, withdraw it, or shift its base period."),
    ),
    "base_unsettled": Kind(
        "blocker",
        N_("the base may have changed since it was last checked"),
        N_("Say when the base changed, or check in and observe the points again."),
    ),
    "stale_model": Kind(
        "blocker",
        N_("the height model is stale"),
        N_("Fit it again, and make the new model current."),
    ),
    "poor_fit": Kind(
        "blocker",
        N_("the model's marks contradict each other"),
        N_("Look for blunders and for positions from different bases, and fit again."),
    ),
    "implausible_fit": Kind(
        "blocker",
        N_("the model was fitted to the wrong kind of height"),
        N_("Give ellipsoidal and leveled heights, in metres and each under its own heading."),
    ),
    "heights_differ": Kind(
        "warning",
        N_("a mark's GNSS heights differ, so it has none"),
        N_("Withdraw the wrong occupation, or occupy the mark again."),
    ),
    "occupations_disagree": Kind(
        "warning",
        N_("it disagrees with another occupation of its mark"),
        N_("Check the antenna heights, the base and the names. Withdraw the wrong occupation."),
    ),
    "not_official": Kind(
        "warning",
        N_("a height is not official"),
        N_("Mend the reason that is given, or observe the point again."),
    ),
    "extrapolated": Kind(
        "warning",
        N_("a point lies outside what the model or the data cover"),
        N_("Add a mark or a station near it, and compute again."),
    ),
    "outlier": Kind(
        "warning",
        N_("one mark departs from all the others"),
        N_("Check its antenna height, its tie and its leveling, or occupy it again."),
    ),
    "horizontal_shift": Kind(
        "warning",
        N_("two sets of positions are shifted sideways"),
        N_("Check that both use one base, frame and datum."),
    ),
    "offset": Kind(
        "warning",
        N_("two sets of heights differ by a constant"),
        N_("Check that both use one base, frame and datum."),
    ),
    "not_survey_grade": Kind(
        "warning",
        N_("a mark has no position that is good enough to use"),
        N_("Mend the reason that is given, or observe the point again."),
    ),
    "unpaired": Kind(
        "warning",
        N_("a position and a leveled mark have nearly the same name"),
        N_("Merge them if they are one mark, or level the tie between them."),
    ),
    "outside_geoid": Kind(
        "warning",
        N_("the geoid has no value at some points"),
        N_("Use a grid that covers them."),
    ),
    "weak_geometry": Kind(
        "warning",
        N_("the marks hold the surface only loosely"),
        N_("Add marks, or let fieldkit choose the surface."),
    ),
    "unchecked_fit": Kind(
        "warning",
        N_("the model has no mark to spare, so nothing checks it"),
        N_("Occupy one more leveled mark, and fit again."),
    ),
    "shift_unused": Kind(
        "warning",
        N_("a shift covers no position"),
        N_("Shift the file that replaced its own, or accept this finding."),
    ),
    "stated_dn": Kind(
        "warning",
        N_("a table's own ΔN may refer to another geoid"),
        N_("Give leveled heights in its place."),
    ),
    "sigma_assumed": Kind(
        "note",
        N_("some positions state no sigma, so one is assumed"),
        N_("Add their sigmas, or fit without weights."),
    ),
}
