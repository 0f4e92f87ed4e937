"""Amounts and lists as the network's findings and tables show them."""

from collections.abc import Sequence

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Fact, Figure, joined
from fieldkit.core.results import Block, Table
from fieldkit.core.text import fixed
from fieldkit.leveling.tolerance import ToleranceClass
from fieldkit.network.preparation import Excluded
from fieldkit.network.weights import NOMINAL_GRAVITY


def amount(size: float, geopotential: bool = False) -> Fact:
    """An error's size, without its sign.

    >>> print(amount(-0.0632), amount(0.0041), amount(1.2), amount(828, True), sep="; ")
    63 mm; 4.1 mm; 1.200 m; 828.00 m²/s² (84.436 m)
    """
    size = abs(size)
    if geopotential:
        height = amount(size / NOMINAL_GRAVITY)
        return joined([Figure(size, 2 if size >= 1 else 3), " m²/s² (", height, ")"], "")
    if size >= 1:
        return joined([Figure(size, 3), "m"])
    return joined([Figure(size * 1000, 0 if size >= 0.03 else 1), "mm"])


def class_line(tolerance: ToleranceClass) -> str:
    return _("Class {name}: a loop may miss by {factor} mm·√km.").format(
        name=tolerance.name, factor=fixed(tolerance.factor_mm, 1)
    )


def excluded_blocks(excluded: Sequence[Excluded]) -> list[Block]:
    rows = [(str(e.name), e.section.start, e.section.end, e.reason) for e in excluded]
    headers = _("Section"), _("From"), _("To"), _("Reason")
    return [Table(_("Excluded"), headers, rows, "llll")] if rows else []


def excluded_json(excluded: Sequence[Excluded]) -> list[dict[str, str]]:
    return [{"id": entry.section.id, "reason": entry.reason} for entry in excluded]
