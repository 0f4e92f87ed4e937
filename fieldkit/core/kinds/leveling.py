"""The findings of the level book, the network and traverses."""

from fieldkit.core.i18n import N_
from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    "setup_failed": Kind(
        "blocker",
        N_("the series of a setup disagree"),
        N_("Correct the misread value, or level the section again."),
    ),
    "setup_incomplete": Kind(
        "blocker",
        N_("a setup lacks a reading"),
        N_("Enter the missing reading, or level the section again."),
    ),
    "setup_overridden": Kind(
        "warning",
        N_("a setup was accepted although its series disagree"),
        N_("Check the section with a back run or a loop."),
    ),
    "setup_doubtful": Kind(
        "warning",
        N_("the series that agree may belong to the next setup"),
        N_("Check where they were read. If in doubt, level the section again."),
    ),
    "not_moved": Kind(
        "note",
        N_("the second series repeats the first"),
        N_("Change the height of the level between the series."),
    ),
    "long_sight": Kind(
        "note",
        N_("a sight is longer than the limit"),
        N_("Keep the sights shorter, with more setups."),
    ),
    "sights_unbalanced": Kind(
        "note",
        N_("the back and fore sights of a setup differ in length"),
        N_("Set the level midway between the staffs."),
    ),
    "section_unbalanced": Kind(
        "note",
        N_("the back and fore sights of a section add up to different lengths"),
        N_("Even them out in the last setups, and check the level with a peg test."),
    ),
    "length_estimated": Kind(
        "note",
        N_("some setups have no length, so it is estimated"),
        N_("Enter the lengths to get true weights and tolerances."),
    ),
    "line_open": Kind(
        "warning",
        N_("a line stops without reaching a mark"),
        N_("Continue the line to a mark, or name the mark that it reached."),
    ),
    "run_failed": Kind(
        "blocker",
        N_("forward and back runs differ by more than their tolerance"),
        N_("Check the field book, and level the section again."),
    ),
    "line_broken": Kind(
        "blocker",
        N_("setups are missing inside a digital level's line"),
        N_("Export the whole line again, or level the gap."),
    ),
    "stored_result_differs": Kind(
        "blocker",
        N_("a result stored by the level differs from its readings"),
        N_("Look in the file for a deleted, repeated or edited reading."),
    ),
    "line_misclosure": Kind(
        "warning",
        N_("a line misses the closing height entered in the level"),
        N_("Check the start and closing heights, and level the line again."),
    ),
    "closing_height": Kind(
        "warning",
        N_("a start or closing height entered in the level is probably mistyped"),
        N_("Check both heights, and that the line ended on the right mark."),
    ),
    "abandoned_line": Kind(
        "warning",
        N_("a line was started in the level and not finished"),
        N_("Check where the line stopped, and level what is missing."),
    ),
    "stray_reading": Kind(
        "warning",
        N_("readings that belong to no whole setup are left out"),
        N_("Check those rows. If they were meant for a line, level that part again."),
    ),
    "repeated_reading": Kind(
        "note",
        N_("readings that were taken again give way to the later ones"),
        N_("Check that the later readings are the good ones."),
    ),
    "peg_test": Kind(
        "note",
        N_("a peg test in the file is left out"),
        N_("Do nothing, unless those rows were meant as a line."),
    ),
    "turning_point": Kind(
        "warning",
        N_("a name like a turning point's is reached twice and taken as one mark"),
        N_("If it is only a turning point, blank its name or use --turning-point."),
    ),
    "turning_point_doubt": Kind(
        "warning",
        N_("a point may be either a mark or a turning point"),
        N_("Say which with --mark or --turning-point."),
    ),
    "repeated_id": Kind(
        "warning",
        N_("different sections have the same id"),
        N_("Give each its own id. If one corrects the other, exclude the wrong one."),
    ),
    "stale_exclusion": Kind(
        "warning",
        N_("an exclusion matches no section"),
        N_("If the section was renamed, exclude it under its new id."),
    ),
    "suspect_section": Kind(
        "blocker",
        N_("a section disagrees with the rest of the network"),
        N_("Check its readings, sign and mark names. Then level it again, or exclude it."),
    ),
    "more_suspects": Kind(
        "blocker",
        N_("the search for blunders stopped at its limit"),
        N_("Mend the blunders that were found, and adjust again."),
    ),
    "control_conflict": Kind(
        "blocker",
        N_("known values disagree with what was measured between them"),
        N_("Check the known values and their names, and whether a mark has moved."),
    ),
    "benchmark_not_held": Kind(
        "note",
        N_("a benchmark that is only a check disagrees with those that are held"),
        N_("Tell the agency that publishes its height."),
    ),
    "signs_reversed": Kind(
        "blocker",
        N_("every difference has the wrong sign"),
        N_("Correct the signs, or exchange the from and to columns, and import the file again."),
    ),
    "spur_doubted": Kind(
        "warning",
        N_("GNSS disagrees with a section that no loop checks"),
        N_("Check the antenna height. Then occupy the mark, or level the section, again."),
    ),
    "no_control": Kind(
        "blocker",
        N_("some marks are tied to no known value"),
        N_("Add control, or measure a tie to it. Check that the names match."),
    ),
    "control_unused": Kind(
        "warning",
        N_("control in another unit than the sections is not used"),
        N_("Give it in the unit of the sections, or add gravity and use --geopotential."),
    ),
    "height_kind_mixed": Kind(
        "warning",
        N_("the heights lack the gravity correction that their stated kind needs"),
        N_("Use adjust --heights with the campaign's kind of height."),
    ),
    "loop_failed": Kind(
        "warning",
        N_("a loop misses by more than its tolerance"),
        N_("Check its sections in the field book, and level the doubtful ones again."),
    ),
    "path_failed": Kind(
        "warning",
        N_("a path between benchmarks misses by more than its tolerance"),
        N_("Check its sections and both official heights."),
    ),
    "noisy_network": Kind(
        "warning",
        N_("the sections scatter more than expected"),
        N_(
            "Check the level, the staffs and the procedure, and that the class or the sigmas suit "
            "the work."
        ),
    ),
    "similar_names": Kind(
        "warning", N_("two names may be one mark"), N_("If they are one mark, give it one name.")
    ),
    "unchecked": Kind(
        "note",
        N_("nothing checks a part of the result"),
        N_("Add an independent measurement, such as a loop or a tie to another known mark."),
    ),
    "bad_sight": Kind(
        "warning", N_("an impossible sight is left out"), N_("Check its names, values and units.")
    ),
    "incomplete_sight": Kind(
        "warning",
        N_("a sight lacks something that it needs to give a height"),
        N_("Add the missing distance, instrument height or target height."),
    ),
    "sights_disagree": Kind(
        "warning",
        N_("repeated or reciprocal sights disagree"),
        N_("Check the field book and the units, or measure them again."),
    ),
    "traverse_failed": Kind(
        "blocker",
        N_("a traverse misses by more than its tolerance"),
        N_("Check the sights along the route and the known marks at its ends."),
    ),
    "no_position": Kind(
        "warning",
        N_("some marks lack a position that the result needs"),
        N_("Give their coordinates, or the sights that fix them."),
    ),
}
