"""What a workflow returns: findings, JSON, and a view that any front end can draw."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from fieldkit.core.i18n import _
from fieldkit.core.kinds import KINDS
from fieldkit.core.kinds.kind import SEVERITIES, Severity
from fieldkit.core.phrases import Fact, shown_facts

Progress = Callable[[str, float], None]
"""Told the stage in words and the fraction done. It may raise to interrupt the work."""


def silent(stage: str, fraction: float) -> None:
    """The progress callback of a caller that does not watch."""


class _Worded:
    """A field that is given as a phrase and read as text in the current language."""

    def __get__(self, finding: "Finding | None", owner: type) -> str:
        if finding is None:
            raise AttributeError("message")  # Tells dataclasses that there is no default.
        return str(finding.phrase)

    def __set__(self, finding: "Finding", phrase: Fact) -> None:
        vars(finding)["phrase"] = phrase


@dataclass(frozen=True)
class Finding:
    """Something a surveyor should act on. Any finding makes ``--strict`` exit 1."""

    kind: str
    """A stable English word, such as ``loop_failed``, registered in ``core.kinds``."""
    message: _Worded = _Worded()
    items: tuple[str, ...] = ()
    """The section ids or mark names concerned."""
    size: float | None = None
    """In the unit of the result that holds the finding."""

    @property
    def phrase(self) -> Fact:
        """The message with its facts, not yet worded."""
        phrase: Fact = vars(self)["phrase"]
        return phrase

    @property
    def severity(self) -> Severity:
        """``blocker``, ``warning`` or ``note``."""
        return KINDS[self.kind].severity if self.kind in KINDS else "warning"

    @property
    def severity_text(self) -> str:
        return {"blocker": _("Blocker"), "warning": _("Warning"), "note": _("Note")}[self.severity]

    def fingerprint(self) -> str:
        """The same in any language, while the facts stay the same as far as they are shown."""
        facts = repr((self.kind, self.items, shown_facts(self.phrase)))
        return hashlib.sha256(facts.encode()).hexdigest()[:16]

    def as_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "severity": self.severity,
            "message": self.message,
            "items": list(self.items),
            "size": self.size,
        }


def gravest_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each once: blockers, warnings and then notes, otherwise in the order given."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda f: SEVERITIES.index(f.severity)))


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


@dataclass(frozen=True)
class Reported:
    """A result as front ends show it: without accepted findings, and with its campaign's state."""

    result: Result
    findings: Sequence[Finding]
    state: str | None

    def as_json(self) -> dict[str, Any]:
        return self.result.as_json() | ({"state": self.state} if self.state else {})

    def view(self) -> Sequence[Block]:
        return self.result.view()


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
