"""What the reports of processing services share."""

import re

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.gnss.doubts import Doubt

NUMBER = r"[-+]?\d+\.\d+"
ANGLE = r"[-+]?\d+ +\d+ +\d+\.\d+"
LEAST_FIXED_PERCENT = 50
"""With fewer of its ambiguities fixed, a solution counts as float."""
UNCALIBRATED = Doubt(
    "antenna_unknown",
    Phrase(
        "The service did not know the antenna of {name}, so the height is too high by its phase "
        "centre, often 0.1 m. Submit the observations again with the antenna's type."
    ),
)


def reports(lines: list[str], start: str) -> list[tuple[int, str]]:
    """The first line and the text of each report, where a file holds several."""
    starts = [at for at, line in enumerate(lines) if re.search(start, line)] or [0]
    ends = [*starts[1:], len(lines)]
    return [
        (first + 1, "\n".join(" ".join(line.split()) for line in lines[first:last]))
        for first, last in zip(starts, ends, strict=True)
    ]


def found(pattern: str, report: str) -> str:
    return match[1] if (match := re.search(pattern, report, re.MULTILINE)) else ""


def lacking(label: str) -> FieldkitError:
    return FieldkitError(
        _("The report lacks this line, or it is damaged"),
        value=label,
        remedy=_("Give the whole report of a static solution, as the service sent it."),
    )
