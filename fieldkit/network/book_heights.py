"""The known heights that a level book starts from, and which of them a failed loop spoils."""

import contextlib
from collections.abc import Set

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Setting
from fieldkit.core.survey import Survey
from fieldkit.leveling.provisional import Heights
from fieldkit.network.analysis import Leveling

_MOVED_SIGMAS = 2
_MOVED_M = 0.002


def book_heights(leveling: Leveling) -> Heights:
    gathered, failed = leveling.gathered, _failed_sections(leveling)
    marked = gathered.book if failed or gathered.exclusions else ()
    runs = [(run.id, (line.line.id, run.after)) for line in marked for run in line.runs()]
    return Heights(
        known_m={name: known.height_m for name, known in leveling.known.items()},
        doubtful=_spoiled_marks(leveling, failed) if failed else frozenset(),
        failed={place for id_, place in runs if id_ in failed},
        excluded={place for id_, place in runs if id_ in gathered.exclusions},
    )


def heights_if_any(leveling: Leveling) -> Heights:
    """For a listing of the book, which must not fail because the network cannot be adjusted."""
    with contextlib.suppress(FieldkitError):
        return book_heights(leveling)
    return Heights()


def _failed_sections(leveling: Leveling) -> set[str]:
    if not (leveling.is_in_metres and leveling.known):
        return set()
    loops = [loop.sections for loop in leveling.assessment.failed_loops]
    loops += [found.items for found in leveling.gathered.findings if found.kind == "run_failed"]
    return {id_ for sections in loops for id_ in sections}


def _spoiled_marks(leveling: Leveling, failed: Set[str]) -> set[str]:
    """The marks that need the failed loops for a height, or that are moved by them.

    Moved is by over two sigmas, and 2 mm, from an adjustment without those loops.
    """
    survey, used = leveling.survey, leveling.gathered.used
    settings = (
        Setting("tolerance_class", survey.settings.tolerance_class),
        Setting("sigma_scale", "apriori"),
    )
    rest = (section for section in used if section.id not in failed)
    sound = Leveling(Survey.from_items([*rest, *survey.of(Control), *settings])).known

    def is_spoiled(name: str, height_m: float) -> bool:
        if name not in sound:
            return True
        allowed_m = max(_MOVED_SIGMAS * sound[name].sigma_m, _MOVED_M)
        return abs(height_m - sound[name].height_m) > allowed_m

    return {
        name
        for name, known in leveling.known.items()
        if not (known.is_control and not known.sigma_m) and is_spoiled(name, known.height_m)
    }
