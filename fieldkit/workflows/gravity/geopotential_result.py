"""A network adjusted in geopotential numbers, as JSON and for people."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from fieldkit.core.arrays import Floats, or_none
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.text import fixed
from fieldkit.gravity.conversion import (
    ControlNumbers,
    Converted,
    Corrections,
    GravityEffect,
    Heights,
)
from fieldkit.gravity.kinds import GeopotentialOptions
from fieldkit.network.loops import Loop
from fieldkit.network.text import amount
from fieldkit.network.weights import NOMINAL_GRAVITY
from fieldkit.workflows.gravity.geopotential_marks import MarkData
from fieldkit.workflows.network.adjust import AdjustResult

_KINDS_IN_A_TABLE = 3
_LOOP_WIDTH = 28
_SOURCES = {
    "observed": N_("observed gravity"),
    "predicted": N_("predicted from stations"),
    "egm2008": "EGM2008",
    "neighbour": N_("from the nearest mark"),
    "normal": N_("normal gravity"),
}


class LoopBothWays(NamedTuple):
    loop: Loop
    """As the geopotential differences close it."""
    leveled_m: float | None
    """None if one of its sections, or a benchmark at its end, is given only in m²/s²."""


@dataclass(frozen=True)
class GeopotentialResult:
    """Arrays follow the names, or the sections, of ``adjusted.network``."""

    adjusted: AdjustResult
    asked: GeopotentialOptions
    marks: MarkData
    converted: Converted
    control: ControlNumbers
    kind_is_stated: bool
    heights: Sequence[Heights]
    corrections: Corrections
    effect: GravityEffect | None
    findings: tuple[Finding, ...]

    @property
    def loops(self) -> list[LoopBothWays]:
        network = self.adjusted.network
        leveled = zip(network.sections, self.converted.dh_m.tolist(), strict=True)
        steps = {section.id: (section.start, dh_m) for section, dh_m in leveled}
        both = []
        for loop in self.adjusted.loops.loops if self.adjusted.loops else ():
            walked = zip(map(steps.__getitem__, loop.sections), loop.marks, strict=False)
            terms = [dh_m if start == mark else -dh_m for (start, dh_m), mark in walked]
            if not loop.closed:
                first, last = (network.number[loop.marks[at]] for at in (0, -1))
                terms += [self.control.height_m[first], -self.control.height_m[last]]
            total = math.fsum(terms)
            both.append(LoopBothWays(loop, None if math.isnan(total) else total))
        return both

    def as_json(self) -> dict[str, Any]:
        document, number = self.adjusted.as_json(), self.adjusted.network.number
        by_mark = self._mark_columns()
        for point in document["points"]:
            node = number[point["name"]]
            point |= {key: column[node] for key, column in by_mark.items()}
        for key, column in self._section_columns().items():
            for section, value in zip(document["sections"], column, strict=True):
                section[key] = value
        converts = self.control.from_height.any()
        return document | {
            "loops": [_loop_json(*both) for both in self.loops],
            "control_kind": self.control.kind.name if converts else None,
            "datum_offset_m2s2": self.asked.datum_offset_m2s2,
            "gravity_effect": self.effect and asdict(self.effect),
            "notes": [*self._notes()],
        }

    def view(self) -> list[Block]:
        adjusted = self.adjusted
        numbers = adjusted.height_blocks()
        rest = adjusted.view()[len(numbers) :]
        return [*numbers, *self.height_blocks(), *rest, *self.gravity_blocks()]

    def height_blocks(self) -> list[Block]:
        """The physical heights with their sigmas, and their differences from the first kind."""
        if not self.heights or self.adjusted.adjustment.relative or not self.adjusted.points:
            return []
        blocks: list[Block] = []
        for at in range(0, len(self.heights), _KINDS_IN_A_TABLE):
            columns = []
            for one in self.heights[at : at + _KINDS_IN_A_TABLE]:
                columns += [(f"{_(one.kind.label)} m", one.height_m, 4)]
                columns += [("σ mm", one.sigma_m * 1000, 1)]
            blocks.append(self._mark_table("" if at else _("Physical heights"), columns))
        first, *others = self.heights
        if others:
            title = _("Each kind of height minus the first ({kind}), in mm")
            columns = [(_(o.kind.label), (o.height_m - first.height_m) * 1000, 1) for o in others]
            blocks.append(self._mark_table(title.format(kind=_(first.kind.label)), columns))
        return blocks

    def gravity_blocks(self) -> list[Block]:
        """The gravity used, the corrections, the loops both ways, and what was assumed."""
        blocks: list[Block] = []
        if gravity := self.marks.gravity:
            columns = gravity.g_mgal.tolist(), gravity.sigma_mgal.tolist(), gravity.source.tolist()
            rows = [
                (name, fixed(g, 2), fixed(sigma, 2), _(_SOURCES[source]))
                for name, g, sigma, source in zip(self.control.names, *columns, strict=True)
            ]
            headers = _("Mark"), "g mGal", "σ mGal", _("Source")
            blocks.append(Table(_("Gravity at the marks"), headers, rows, "lrrl"))
        if np.isfinite(self.converted.dh_m).any():
            blocks.append(self._corrections_table())
        if loops := self.loops:
            blocks.append(_loops_table(loops))
        return [*blocks, *self._notes()]

    def _mark_columns(self) -> dict[str, Sequence[object]]:
        columns: dict[str, Sequence[object]] = {}
        for one in self.heights:
            columns[f"{one.kind.name}_m"] = or_none(one.height_m)
            columns[f"{one.kind.name}_sigma_m"] = or_none(one.sigma_m)
        if gravity := self.marks.gravity:
            columns["g_mgal"] = gravity.g_mgal.tolist()
            columns["sigma_mgal"] = gravity.sigma_mgal.tolist()
            columns["gravity_source"] = gravity.source.tolist()
        return columns

    def _section_columns(self) -> dict[str, Sequence[object]]:
        converted, observed = self.converted, self.adjusted.network.observed
        return {
            "dh_m": or_none(converted.dh_m),
            "dc_m2s2": observed.value.tolist(),
            "sigma_m2s2": np.sqrt(observed.variance).tolist(),
            "dynamic_correction_m": or_none(self.corrections.dynamic),
            "orthometric_correction_m": or_none(self.corrections.orthometric),
            "normal_correction_m": or_none(self.corrections.normal),
            "gravity_ok": [
                None if math.isnan(dh_m) else not weak
                for dh_m, weak in zip(converted.dh_m, converted.weak, strict=True)
            ],
        }

    def _mark_table(self, title: str, columns: Sequence[tuple[str, Floats, int]]) -> Table:
        number = self.adjusted.network.number
        rows = [
            [point.name, *(fixed(v[number[point.name]], places) for _h, v, places in columns)]
            for point in self.adjusted.points
        ]
        return Table(title, [_("Mark"), *(header for header, _v, _p in columns)], rows)

    def _corrections_table(self) -> Table:
        converted, corrections = self.converted, self.corrections
        rows = [
            (
                *(section.id, fixed(converted.dh_m[at], 4), fixed(section.value, 4)),
                fixed(corrections.orthometric[at] * 1000, 2, sign=True),
                fixed(corrections.normal[at] * 1000, 2, sign=True),
                _("too poor") if weak else _("enough"),
            )
            for at, (section, weak) in enumerate(
                zip(converted.sections, converted.weak, strict=True)
            )
            if math.isfinite(converted.dh_m[at])
        ]
        headers = _("Section"), "Δ m", "ΔC m²/s²", _("Orthometric"), _("Normal"), _("Gravity")
        title = _("Leveled sections, with their corrections in mm")
        return Table(title, headers, rows, "lrrrrl")

    def _notes(self) -> Iterator[str]:
        if self.marks.stations:
            yield from self.marks.stations.summary()
        if self.control.from_height.any():
            if self.kind_is_stated:
                text = _("The control heights were turned into C as their stated kind: {kind}.")
                yield text.format(kind=_(self.control.kind.label))
            else:
                yield _("The control heights state no kind, and are taken as Helmert orthometric.")
        if np.isfinite(self.control.mismatch_m).any():
            yield _("Where a benchmark has both a C and a height, the C is used.")
        borrowed = np.flatnonzero(self.marks.sites.sigma_normal_mgal > 0)
        if borrowed.size and any(one.kind.needs_latitude for one in self.heights):
            text = _("These marks take the latitude of the nearest mark that has one: {names}.")
            yield text.format(names=listed(self.adjusted.network.marks(borrowed)))
        if self.asked.to_w0_m2s2 is not None:
            offset = self.asked.datum_offset_m2s2
            yield _(
                "Results are in the datum of W₀ = {w0} m²/s²: each C changes by {offset} m²/s², "
                "about {metres} m."
            ).format(
                w0=fixed(self.asked.to_w0_m2s2, 2),
                offset=fixed(offset, 3, sign=True),
                metres=fixed(offset / NOMINAL_GRAVITY, 3, sign=True),
            )
        if np.isfinite(self.converted.dh_m).any() and not self.converted.weak.any():
            yield _("Gravity is good enough for every section.")
        if self.effect:
            if self.effect.below_noise:
                text = _(
                    "The effect of gravity, {size} at most, is below the noise of the leveling."
                )
            else:
                text = _("The effect of gravity reaches {size}, above the noise of the leveling.")
            yield text.format(size=amount(self.effect.largest_m))


def _loop_json(loop: Loop, leveled_m: float | None) -> dict[str, Any]:
    return {
        "sections": list(loop.sections),
        "closed": loop.closed,
        "length_m": loop.length_m,
        "misclosure_m": leveled_m,
        "misclosure_m2s2": loop.misclosure_m * NOMINAL_GRAVITY,
        "tolerance_m": loop.tolerance_m,
        "ok": loop.ok,
    }


def _loop_name(loop: Loop) -> str:
    if not loop.closed:
        return f"{loop.marks[0]} → {loop.marks[-1]}"
    names = (listed(loop.sections, most) for most in range(8, 1, -1))
    return next((name for name in names if len(name) <= _LOOP_WIDTH), listed(loop.sections, 1))


def _loops_table(loops: Sequence[LoopBothWays]) -> Table:
    rows = [
        (
            _loop_name(loop),
            fixed(None if leveled_m is None else leveled_m * 1000, 1, sign=True),
            fixed(loop.misclosure_m * NOMINAL_GRAVITY, 4, sign=True),
            fixed(loop.misclosure_m * 1000, 1, sign=True),
            fixed(loop.tolerance_m * 1000, 1),
            "✓" if loop.ok else "✗",
        )
        for loop, leveled_m in loops
    ]
    headers = _("Sections"), _("Leveled mm"), "ΔC m²/s²", "ΔC mm", _("Limit mm"), ""
    return Table(_("Misclosures as leveled and in geopotential"), headers, rows, "lrrrrl")
