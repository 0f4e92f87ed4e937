"""A survey's leveling, from its sections to the heights that it gives in the datum.

The solver loads only when a step needs it, so the level book can hold one of these.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fieldkit.core.copies import Overlap
from fieldkit.core.items import Control, Section
from fieldkit.core.lazy import step
from fieldkit.core.results import Finding
from fieldkit.core.survey import Survey
from fieldkit.leveling.items import Line
from fieldkit.leveling.sections import Gathered, gather_sections
from fieldkit.network.holding import check_names
from fieldkit.network.options import AdjustOptions

if TYPE_CHECKING:
    from fieldkit.network.assessment import Assessment


@dataclass(frozen=True, slots=True)
class KnownHeight:
    height_m: float
    sigma_m: float
    """0 for fixed control. It includes what a lower order inherits from those above."""
    is_control: bool


class Leveling:
    def __init__(self, survey: Survey, options: AdjustOptions | None = None) -> None:
        self.options = options or AdjustOptions()
        self.survey = self.options.applied(survey)

    @step
    def gathered(self) -> Gathered:
        return gather_sections(self.survey)

    @step
    def assessment(self) -> "Assessment":
        """Refused where there is no section in use."""
        from fieldkit.network.assessment import Assessment
        from fieldkit.network.preparation import prepare

        survey, gathered, options = self.survey, self.gathered, self.options
        prepared = prepare(survey, gathered, survey.of(Control), options.weights, options.hold)
        return Assessment(survey, prepared, options, gathered.findings)

    @step
    def checks(self) -> frozenset[str]:
        """The benchmarks that are not held."""
        used = self.gathered.used if self.options.hold else ()
        leveled = {name for section in used for name in (section.start, section.end)}
        return check_names(self.survey, self.options.hold, leveled)

    @property
    def held_control(self) -> list[Control]:
        return [item for item in self.survey.of(Control) if item.name not in self.checks]

    @property
    def overlaps(self) -> Sequence[Overlap]:
        """The documents that share sections. Where only one holds any, nothing is reduced."""
        held = (*self.survey.documents(Section), *self.survey.documents(Line))
        return self.gathered.overlaps if len({document for document, _items in held}) > 1 else ()

    @property
    def is_in_metres(self) -> bool:
        """Whether there is a network of leveled differences to adjust."""
        used = self.gathered.used
        return bool(used) and not any(section.geopotential for section in used)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """All that bears on the known heights, by the leveling alone."""
        return self.assessment.findings if self.is_in_metres else self.gathered.findings

    @step
    def known(self) -> dict[str, KnownHeight]:
        """Control and adjusted heights in metres, by name.

        A piece with no control gives none, and neither do geopotential differences.
        """
        control = [c for c in self.held_control if not c.geopotential and not c.datum_only]
        known = {c.name: KnownHeight(c.value, c.sigma or 0.0, is_control=True) for c in control}
        if not known or not (assessment := self._metric_part()):
            return known
        result, names = assessment.adjustment, assessment.network.names
        columns = (result.height, result.sigma, result.inherited_sigma)
        rows = zip(names, *(column.tolist() for column in columns), strict=False)
        return known | {
            name: KnownHeight(height_m, math.hypot(own_m, inherited_m), name in known)
            for name, height_m, own_m, inherited_m in rows
            if not math.isnan(height_m)
        }

    def _metric_part(self) -> "Assessment | None":
        if self.is_in_metres:
            return self.assessment
        if not (sections := [s for s in self.gathered.used if not s.geopotential]):
            return None
        items = [*sections, *self.held_control]
        return Leveling(Survey.from_items(items)).assessment
