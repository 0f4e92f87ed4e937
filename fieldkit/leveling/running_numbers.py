"""Keeps a digital level's running numbers from joining lines that never met."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fieldkit.core.items import Control, Section
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Survey
from fieldkit.core.text import folded
from fieldkit.leveling.items import Arrival, Line

_TURNING_NAME = re.compile(
    r"(t\.?p|p\.?c|c\.?p|(punto de |pto\.? de )?cambio|(ponto de )?mudanca|(turning|change) point)"
    r"[\s._#°o-]{0,4}[0-9]{0,9}"
)


def is_turning_name(name: str) -> bool:
    """Whether a name says, in English, Spanish or Portuguese, that it is a turning point's.

    >>> [is_turning_name(name) for name in ("TP", "P.C. 12", "Mudança 3", "PF 12")]
    [True, True, True, False]
    """
    return bool(_TURNING_NAME.fullmatch(folded(name)))


def qualified(name: str, *owner: str) -> str:
    """A name that stays within the line, or the end of a line, that ``owner`` identifies."""
    return f"{name or '?'} ({hashlib.sha256(' '.join(owner).encode()).hexdigest()[:6]})"


def separate(survey: Survey) -> tuple[list[Arrival], list[Finding]]:
    """The survey's arrivals, with each running number that is also used elsewhere renamed."""
    arrivals = list(survey.of(Arrival))
    if not any(arrival.automatic for arrival in arrivals):
        return arrivals, []
    starts = {line.id: line.start for line in survey.of(Line)}
    uses = Counter(arrival.name for arrival in arrivals)
    uses.update(starts.values())
    uses.update(name for section in survey.of(Section) for name in (section.start, section.end))
    uses.update(control.name for control in survey.of(Control))
    uses.update(survey.marks().keys())
    findings = []
    for at, arrival in enumerate(arrivals):
        if arrival.automatic and uses[arrival.name] > 1:
            name = qualified(arrival.name, arrival.line, str(arrival.setup))
            arrivals[at] = replace(arrival, name=name)
            message = Phrase(
                "The line from {start} ends on the running number {number}, a name that is also "
                "used elsewhere. It is kept apart as {name}. If they are one mark, say "
                "--mark {number}."
            ).format(start=starts.get(arrival.line, "?"), number=arrival.name, name=name)
            findings.append(Finding("turning_point_doubt", message, (name,)))
    return arrivals, findings


def passed_benchmarks(survey: Survey, sections: Sequence[Section]) -> Iterator[Finding]:
    """A numbered benchmark that no section reaches may have been taken for a turning point."""
    if all(line.time for line in survey.of(Line)):  # Typed lines name their marks.
        return
    reached = {name for section in sections for name in (section.start, section.end)}
    unreached = [control.name for control in survey.of(Control) if control.name not in reached]
    if names := [name for name in unreached if name.isdigit() or is_turning_name(name)]:
        message = Phrase(
            "No section reaches the benchmarks {names}. If a line passed over one, its "
            "name was taken for a turning point: name it with --mark."
        )
        yield Finding("turning_point_doubt", message.format(names=listed(names)), tuple(names))
