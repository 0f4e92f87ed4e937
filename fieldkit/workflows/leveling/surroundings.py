"""What the network already knows around the line being walked."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from fieldkit.core.items import Control, Section
from fieldkit.core.survey import Survey
from fieldkit.core.text import name_key
from fieldkit.leveling.book import BookLine
from fieldkit.leveling.checks import run_tolerance_m
from fieldkit.leveling.items import Arrival, Line
from fieldkit.leveling.tolerance import tolerance_class
from fieldkit.network.loops import Loop, closing_loop

if TYPE_CHECKING:
    from fieldkit.network.analysis import Leveling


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


def closed_loop(leveling: "Leveling", section_id: str) -> Loop | None:
    """The shortest loop, or path between benchmarks, that a section completes."""
    survey, sections = leveling.survey, leveling.gathered.used
    tolerance = tolerance_class(survey.settings.tolerance_class)
    by_id = {section.id: section for section in sections}
    if section_id not in by_id:
        return None
    loop = closing_loop(sections, survey.of(Control), by_id[section_id], tolerance)
    if loop and loop.closed and len(loop.sections) == 2:
        out, back = sorted((by_id[id_] for id_ in loop.sections), key=lambda run: run.start)
        if out.start != back.start and out.method == back.method:
            return replace(loop, tolerance_m=run_tolerance_m(out, tolerance))
    return loop


@dataclass(frozen=True)
class Heights:
    known_m: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, leveling: "Leveling") -> "Heights":
        return cls({name: known.height_m for name, known in leveling.known.items()})

    def provisional_m(self, book: BookLine) -> float | None:
        """The height of the last accepted fore staff, carried from the last known mark."""
        rise_m = 0.0
        for setup, verdict in zip(reversed(book.setups), reversed(book.verdicts), strict=True):
            is_last = setup is book.setups[-1]
            if setup.arrival and not is_last and setup.arrival.name in self.known_m:
                return self.known_m[setup.arrival.name] + rise_m
            if verdict.rise_um is not None:
                rise_m += verdict.rise_um / 1e6
            elif setup.arrival or not is_last:
                return None
        start_m = self.known_m.get(book.line.start)
        return None if start_m is None else start_m + rise_m
