"""What a workflow returns: findings, JSON, and a view that any front end can draw."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

Progress = Callable[[str, float], None]
"""Told the stage in words and the fraction done. It may raise to interrupt the work."""


def silent(stage: str, fraction: float) -> None:
    """The progress callback of a caller that does not watch."""


@dataclass(frozen=True, slots=True)
class Finding:
    """Something a surveyor should act on. Any finding makes ``--strict`` exit 1."""

    kind: str
    """A stable English word, such as ``loop_failed``."""
    message: str
    items: tuple[str, ...] = ()
    """The section ids or mark names concerned."""
    size: float | None = None
    """In the unit of the result that holds the finding."""

    def as_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "message": self.message,
            "items": list(self.items),
            "size": self.size,
        }


@dataclass(frozen=True, slots=True)
class Table:
    """Translated, rounded text in columns. Cells are plain text, never markup."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = ""
    """``l`` or ``r`` for each column; by default the first is left and the rest are right."""

    def is_right(self, column: int) -> bool:
        return self.align[column] == "r" if self.align else column > 0


Block = str | Table
"""A paragraph or a table."""


class Result(Protocol):
    """The shape shared by the results of all workflows."""

    @property
    def findings(self) -> Sequence[Finding]: ...

    def as_json(self) -> dict[str, Any]:
        """Unrounded values under stable keys, without the findings. No NaN: use None."""

    def view(self) -> Sequence[Block]:
        """The result for people, without the findings: the same in shell, app and report."""


def to_json(result: Result) -> dict[str, Any]:
    """Exactly what ``--json`` prints."""
    return result.as_json() | {"findings": [finding.as_json() for finding in result.findings]}


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, cut short when there are many.

    >>> listed("ABCDE", most=3)
    'A, B, C, … (+2)'
    """
    names = list(names)
    text = ", ".join(names[:most])
    return text if len(names) <= most else f"{text}, … (+{len(names) - most})"
