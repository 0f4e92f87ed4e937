"""Every mistake. To add one, write a ``Mistake`` and list it here."""

from tests.simulator.mistakes import bases, books, files, gnss, laptops, leveling, names, network

BLUNDERS = {
    "misread_staff": leveling.MisreadStaff,
    "mistyped_section": leveling.MistypedSection,
    "sections_in_feet": leveling.SectionsInFeet,
    "moved_benchmark": leveling.MovedBenchmark,
    "corrected_benchmarks": leveling.CorrectedBenchmarks,
    "wrong_section_end": names.WrongSectionEnd,
    "reused_mark_name": names.ReusedMarkName,
    "misspelled_mark": names.MisspelledMark,
    "name_at_two_places": names.NameAtTwoPlaces,
    "wrong_antenna": gnss.WrongAntenna,
    "false_fix": gnss.FalseFix,
    "moved_base": gnss.MovedBase,
    "base_off_in_fit": gnss.BaseOffInFit,
    "positions_in_feet": gnss.PositionsInFeet,
    "corrected_file": files.CorrectedFile,
    "withdrawn_and_corrected": files.WithdrawnAndCorrected,
    "wrong_base_coordinates": bases.WrongBaseCoordinates,
    "two_marks_one_name": network.TwoMarksOneName,
}
"""Each puts a wrong value or name into the data."""

MISHAPS = {
    "imported_twice": files.ImportedTwice,
    "added_column": files.AddedColumn,
    "reversed_summary": files.ReversedSummary,
    "paper_book": files.PaperBook,
    "point_book": books.PointBook,
    "log_copied": files.LogCopied,
    "log_grown": files.LogGrown,
    "renamed_mark": names.RenamedMark,
    "wrong_clock": laptops.WrongClock,
    "file_replaced": laptops.FileReplaced,
    "damaged_file": laptops.DamagedFile,
    "crash": laptops.Crash,
}
"""Each leaves the values right, and may lose them or count them twice."""

MISTAKES = BLUNDERS | MISHAPS
