"""The findings of receivers, their logs and RINEX."""

from fieldkit.core.i18n import N_
from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    "moved": Kind(
        "warning",
        N_("the height changed in one place"),
        N_("Check the mark and the antenna height, and observe it again."),
    ),
    "unsteady_fix": Kind(
        "warning",
        N_("the fix was brief or unsteady"),
        N_("Observe the mark again, for longer."),
    ),
    "old_corrections": Kind(
        "warning",
        N_("the corrections were old"),
        N_("Restore the link to the base, and observe again."),
    ),
    "base_changed": Kind(
        "warning",
        N_("the base changed during the occupation"),
        N_("Check in on a known mark, and observe again."),
    ),
    "coarse_altitude": Kind(
        "warning",
        N_("the receiver rounds its heights"),
        N_("Turn on the receiver's high-precision NMEA, and observe again."),
    ),
    "sentences_disagree": Kind(
        "warning",
        N_("the receiver's sentences disagree"),
        N_("Check the receiver's geoid and antenna settings, and observe again."),
    ),
    "quality_unknown": Kind(
        "warning",
        N_("the table does not show a good fixed solution"),
        N_("Write each solution as fixed, float, DGPS or single, and give precisions a unit."),
    ),
    "not_measured": Kind(
        "note",
        N_("the coordinates were not measured"),
        N_("Observe the mark, if its height is needed."),
    ),
    "frame_unclear": Kind(
        "warning",
        N_("the file gives heights in two frames"),
        N_("Choose the frame of your model with --crs."),
    ),
    "zero_separation": Kind(
        "warning",
        N_("the altitude may not be ellipsoidal"),
        N_("Confirm it on a known mark."),
    ),
    "local_datum": Kind(
        "warning",
        N_("the receiver is set to a local datum"),
        N_("Set the receiver's datum to WGS84, and observe again."),
    ),
    "antenna_unclear": Kind(
        "warning",
        N_("the antenna height may be subtracted twice"),
        N_("Process again with the options in the header, or confirm it on a known mark."),
    ),
    "antenna_height": Kind(
        "warning",
        N_("the header gives no antenna height"),
        N_("State it, even if it is 0."),
    ),
    "antenna_differs": Kind(
        "warning",
        N_("the file and the campaign give different antenna heights"),
        N_("State the right one with --antenna."),
    ),
    "not_solved": Kind(
        "warning",
        N_("part of the rover's file gave no position"),
        N_("Add the base's files and the orbits for those hours."),
    ),
    "antenna_types": Kind(
        "note",
        N_("the antennas differ and are not calibrated"),
        N_("Give their calibrations with --antex."),
    ),
    "antenna_unknown": Kind(
        "warning",
        N_("an antenna has no calibration"),
        N_("Name it with --antenna-type or --base-antenna-type."),
    ),
    "base_height": Kind(
        "warning",
        N_("the base's height may not be ellipsoidal"),
        N_("Give the base's ellipsoidal height, not the official one."),
    ),
    "base_position": Kind(
        "warning",
        N_("the base's coordinates may be another station's"),
        N_("Check that they belong to this station."),
    ),
    "damaged_sentences": Kind(
        "note",
        N_("part of the log is damaged"),
        N_("Check the receiver's cable and baud rate."),
    ),
}
