"""The findings of a plan."""

from fieldkit.core.i18n import N_
from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    "few_benchmarks": Kind(
        "warning",
        N_("the plan reaches fewer than three benchmarks"),
        N_("Find more benchmarks, and add them with their positions."),
    ),
    "not_planned": Kind(
        "warning",
        N_("the plan would give it no height"),
        N_("Give it a position or a planned section."),
    ),
    "one_crew_loop": Kind(
        "note",
        N_("one crew would close a loop with its own work alone"),
        N_("Give one of its sections to another crew."),
    ),
}
