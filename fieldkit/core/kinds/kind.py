"""What is registered about a kind of finding."""

from typing import Literal, NamedTuple

Severity = Literal["blocker", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("blocker", "warning", "note")
"""A blocker says that a height is wrong or missing; a warning that one may be; a note says what
limits a result that is otherwise sound."""


class Kind(NamedTuple):
    severity: Severity
    meaning: str
    """A short clause with no full stop, which also serves as the reason of a verdict."""
    remedy: str
    """Whole sentences. Both are marked with ``N_``."""
