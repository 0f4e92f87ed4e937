"""The findings of gravity and physical heights."""

from fieldkit.core.i18n import N_
from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    "suspect_reading": Kind(
        "warning",
        N_("a gravimeter reading disagrees with the others"),
        N_("Check the station's name, and read it again."),
    ),
    "global_test_failed": Kind(
        "warning",
        N_("the gravimeter readings scatter more than expected"),
        N_("Look for a jump in a run or one name on two stations, or try a higher --drift."),
    ),
    "scale_unusual": Kind(
        "warning",
        N_("a gravimeter's scale comes out far from one"),
        N_("Check the absolute stations and the unit of the readings, or try --fixed-scale."),
    ),
    "drift_unknown": Kind(
        "warning",
        N_("a run repeats too few stations to give its drift"),
        N_("End each run on a station already read."),
    ),
    "note_unread": Kind(
        "warning",
        N_("a gravimeter's note holds numbers that were not understood"),
        N_("If they are instrument heights, write them like P1 46.5 46.2."),
    ),
    "meter_height_missing": Kind(
        "warning",
        N_("some gravimeter readings of a run lack their instrument height"),
        N_("Give the height for every reading."),
    ),
    "gradient_assumed": Kind(
        "note",
        N_("unequal instrument heights were reduced at the normal gradient"),
        N_("Give the stations' own gradients."),
    ),
    "no_tide": Kind(
        "warning",
        N_("readings with no position are not corrected for the tide"),
        N_("Give their positions, or use --tide none if they already hold the correction."),
    ),
    "tide_mismatch": Kind(
        "warning",
        N_("the gravimeter's tide correction does not match its time and place"),
        N_("Check its clock, time zone and position, or use --tide recompute."),
    ),
    "tide_doubtful": Kind(
        "warning",
        N_("the readings agree better without the tide correction"),
        N_("If they already hold it, use --tide none. If not, check that the times are UTC."),
    ),
    "terrain_applied": Kind(
        "warning",
        N_("the gravimeter's own terrain correction was on"),
        N_("Export the readings without it."),
    ),
    "suspect_station": Kind(
        "warning",
        N_("a station's gravity disagrees with its neighbours or its other values"),
        N_("Check its gravity, height and position."),
    ),
    "implausible_anomaly": Kind(
        "warning",
        N_("a station's gravity is not possible at its place"),
        N_("Check for swapped latitude and longitude, and the unit of the heights."),
    ),
    "station_mismatch": Kind(
        "warning",
        N_("a gravity station is named like a mark but lies elsewhere"),
        N_("Correct its position or height, or give it another name."),
    ),
    "station_unplaced": Kind(
        "warning",
        N_("gravity stations lack a position or a height"),
        N_("Give their latitude, longitude and height."),
    ),
    "point_unplaced": Kind(
        "warning",
        N_("points lack the position or height at which to predict gravity"),
        N_("Give their latitude, longitude and height."),
    ),
    "offset_weak": Kind(
        "warning",
        N_("the offset between two gravity surveys is poorly checked"),
        N_("Observe some stations of both surveys."),
    ),
    "datum_weak": Kind(
        "warning",
        N_("the marks that give a datum's offset are few, or disagree"),
        N_("Check their heights, and add marks far apart."),
    ),
    "gravity_from_egm2008": Kind(
        "note",
        N_("gravity at some marks comes from EGM2008"),
        N_("Add observed gravity, above all in mountains."),
    ),
    "no_gravity": Kind(
        "warning",
        N_("normal gravity stands in at some marks"),
        N_("Add their gravity, or a position and a control height."),
    ),
    "weak_gravity": Kind(
        "note",
        N_("uncertain gravity adds to the sigmas of some sections"),
        N_("Observe gravity at their ends."),
    ),
    "weak_control_gravity": Kind(
        "note",
        N_("uncertain gravity or latitude leaves doubt in a benchmark's C"),
        N_("Give the benchmark's observed gravity and position, or its C."),
    ),
    "control_mismatch": Kind(
        "warning",
        N_("a benchmark's C and its height disagree"),
        N_("Check both, and the kind of the height."),
    ),
    "height_kind_assumed": Kind(
        "warning",
        N_("control heights of no stated kind were taken as Helmert orthometric"),
        N_("State their kind with --control-kind or in the campaign."),
    ),
    "no_terrain": Kind(
        "warning",
        N_("some points have no terrain correction"),
        N_("Compute it with their positions and an elevation grid that covers them."),
    ),
    "grid_short": Kind(
        "warning",
        N_("elevation grids do not cover all the ground that is needed"),
        N_("Add the tiles around, or a coarser grid of a wider area."),
    ),
    "grid_voids": Kind(
        "warning",
        N_("voids in the elevation grid were filled with mean values"),
        N_("Add a second, coarser grid that covers them."),
    ),
    "sea_floor": Kind(
        "warning",
        N_("ground far below sea level was taken as dry land"),
        N_("If it is sea floor, add --sea."),
    ),
    "height_mismatch": Kind(
        "warning",
        N_("stations lie far above or below the elevation grid"),
        N_("Check their positions and the unit of both heights."),
    ),
    "gravity_offset": Kind(
        "warning",
        N_("the stations' gravity differs from EGM2008's on average"),
        N_("Check the gravity datum, and that the heights are above sea level."),
    ),
    "no_improvement": Kind(
        "warning",
        N_("the regional geoid fits the marks no better than EGM2008"),
        N_("Keep EGM2008, or check the gravity and the elevation grid."),
    ),
}
