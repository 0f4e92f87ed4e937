"""The names already in use around the line being walked."""

from fieldkit.core.items import Control, Section
from fieldkit.core.survey import Survey
from fieldkit.core.text import name_key
from fieldkit.leveling.items import Arrival, Line
from fieldkit.planning.items import PlannedSection
from fieldkit.planning.progress import worked
from fieldkit.workflows.sources import leveling_of


def mark_names(survey: Survey) -> set[str]:
    """Every name that a mark already has, leveled or only planned."""
    return {
        *survey.marks(),
        *(control.name for control in survey.of(Control)),
        *(line.start for line in survey.of(Line)),
        *(arrival.name for arrival in survey.of(Arrival)),
        *(name for section in survey.of(Section) for name in (section.start, section.end)),
    }


def lookalikes(name: str, names: set[str], survey: Survey) -> list[str]:
    """The marks that a new name probably means, or once was; none if the name is in use."""
    if name in names:
        return []
    key = name_key(name)
    renamed = {now for now, before in survey.former_names().items() if name in before}
    return sorted(renamed | {other for other in names if name_key(other) == key})


def planned_from(survey: Survey, mark: str) -> list[str]:
    """The marks to which the plan still has sections from here."""
    if not (planned := list(dict.fromkeys(survey.of(PlannedSection)))):
        return []
    return worked(planned, leveling_of(survey).gathered.used).next_from(mark)
