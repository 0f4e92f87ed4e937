"""Counts of items in words."""

from collections import Counter
from collections.abc import Iterable

from fieldkit.core.i18n import N_, _

_NAMES = {
    "line": N_("lines"),
    "reading": N_("staff readings"),
    "intermediate": N_("intermediate sights"),
    "section": N_("sections"),
    "control": N_("benchmarks"),
    "position": N_("GNSS positions"),
    "mark": N_("marks"),
    "sight": N_("theodolite sights"),
    "gravity": N_("gravity stations"),
    "gravity_reading": N_("gravimeter readings"),
    "current_model": N_("height models"),
    "setting": N_("settings"),
    "exclusion": N_("exclusions"),
}


def tally(kinds: Iterable[str]) -> str:
    """Such as ``sections 32, benchmarks 2``."""
    counts = Counter(kinds)
    parts = [f"{_(name)} {counts.pop(kind)}" for kind, name in _NAMES.items() if kind in counts]
    if counts:
        parts.append(f"{_('other records')} {counts.total()}")
    return ", ".join(parts)
