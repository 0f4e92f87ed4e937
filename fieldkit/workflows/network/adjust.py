"""An adjusted network as values, as JSON and as tables."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fieldkit.core.arrays import or_none
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Block, Finding, Progress, Table, listed, silent
from fieldkit.core.text import fixed, natural_order
from fieldkit.network.adjustment import Adjustment, Stage
from fieldkit.network.analysis import Leveling
from fieldkit.network.assessment import MAX_SECTIONS_WITH_LOOPS, Assessment
from fieldkit.network.graph import Network
from fieldkit.network.preparation import Prepared
from fieldkit.network.releveling import Repeat, Tie
from fieldkit.network.statistics import GlobalTest
from fieldkit.network.text import class_line, excluded_blocks, excluded_json
from fieldkit.workflows.network.explanations import Explanations
from fieldkit.workflows.network.loops import LoopsResult

if TYPE_CHECKING:
    from fieldkit.heights.witness import Testimony
    from fieldkit.workflows.analysis import Analysis

_MOST_SORTED = 20_000


class AdjustedPoint(NamedTuple):
    name: str
    value: float
    """The height in metres or, if the result is geopotential, C in m²/s²."""
    sigma: float
    fixed: bool


class AdjustedSection(NamedTuple):
    """In the result's unit. Tau and the detectable blunder are None where nothing checks it."""

    id: str
    residual: float
    """Adjusted minus observed."""
    redundancy: float
    tau: float | None
    detectable: float | None


@dataclass(frozen=True)
class AdjustResult:
    prepared: Prepared
    adjustment: Adjustment
    free_test: GlobalTest | None
    """The global test of the sections alone, without the control."""
    loops: LoopsResult | None
    repeats: tuple[Repeat, ...]
    ties: tuple[Tie, ...]
    explanations: Explanations
    findings: tuple[Finding, ...]

    @classmethod
    def of(cls, assessed: Assessment, heard: "Testimony | None" = None) -> "AdjustResult":
        prepared = assessed.prepared
        faults = heard.all_faults if heard else assessed.explained.faults
        return cls(
            prepared=prepared,
            adjustment=assessed.adjustment,
            free_test=assessed.diagnosis.free_test,
            loops=LoopsResult.of(prepared, assessed.closures)
            if assessed.has_loops_checked
            else None,
            repeats=tuple(assessed.repeats(faults)),
            ties=tuple(assessed.ties),
            explanations=Explanations(
                prepared, [*faults, *assessed.twin_faults], heard.spurs if heard else ()
            ),
            findings=assessed.findings_of(heard.faults, heard.findings)
            if heard
            else assessed.findings,
        )

    @property
    def network(self) -> Network:
        return self.prepared.network

    @property
    def geopotential(self) -> bool:
        return self.network.geopotential

    @cached_property
    def points(self) -> tuple[AdjustedPoint, ...]:
        """The marks that have a height. Those in a piece with no control are left out."""
        return tuple(map(AdjustedPoint._make, self._points()))

    @cached_property
    def sections(self) -> tuple[AdjustedSection, ...]:
        """One for each of ``network.sections``."""
        return tuple(map(AdjustedSection._make, self._sections()))

    @property
    def checks(self) -> list[tuple[str, float, float | None]]:
        """Each benchmark that is not held: its name, its published value and its adjusted one."""
        tested = self.prepared.tested
        adjusted = or_none(self.adjustment.height[tested.official.end])
        rows = zip(tested.benchmarks, adjusted, strict=True)
        found = [(b.name, b.value, value) for b, value in rows if b.name in self.prepared.checks]
        return sorted(found, key=lambda row: natural_order(row[0]))

    @property
    def dof(self) -> int:
        return test.dof if (test := self.adjustment.test) else 0

    @property
    def sigma0(self) -> float | None:
        """The a posteriori sigma of unit weight over the a priori one: a pure number."""
        return test.sigma0 if (test := self.adjustment.test) else None

    def mm_per_root_km(self, test: GlobalTest | None) -> float | None:
        """sigma0 as the sigma of one kilometre; None if every section states its own sigma."""
        if test is None or self.network.weights == {"sigma"}:
            return None
        return test.sigma0 * self.network.tolerance.sigma_m(1000) * 1000

    def as_json(self) -> dict[str, Any]:
        value, sigma = ("c_m2s2", "sigma_m2s2") if self.geopotential else ("height_m", "sigma_m")
        return {
            "points": [
                {"name": name, value: height, sigma: spread, "fixed": held}
                for name, height, spread, held in self._points()
            ],
            "sections": [
                {"id": name, "residual": v, "redundancy": r, "tau": tau, "detectable": detectable}
                for name, v, r, tau, detectable in self._sections()
            ],
            **self._test_json(self.adjustment.test),
            "datum": self._datum(),
            "class": self.network.tolerance.name,
            "stages": [self._stage_json(stage) for stage in self.adjustment.stages],
            "without_control": self._test_json(self.free_test),
            "excluded": excluded_json(self.prepared.excluded),
            "held": [] if self.adjustment.free else [b.name for b in self.network.benchmarks],
            "checks": [
                {"name": name, "published": published, "adjusted": adjusted}
                for name, published, adjusted in self.checks
            ],
            **self.explanations.as_json(),
            "relevel": [
                {"id": repeat.section, "length_m": repeat.length_m, "doubt": repeat.doubt}
                for repeat in self.repeats
            ],
            "ties": [
                {"from": t.start, "to": t.end, "length_m": t.length_m, "checks": list(t.sections)}
                for t in self.ties
            ],
        }

    def view(self) -> list[Block]:
        return [
            *self.height_blocks(),
            *self.section_blocks(),
            *excluded_blocks(self.prepared.excluded),
            *self.summary_blocks(),
            *self.releveling_blocks(),
        ]

    def height_blocks(self) -> list[Block]:
        if self.geopotential:
            title, headers = _("Geopotential numbers"), ("C m²/s²", _("Sigma m²/s²"))
        else:
            title, headers = _("Adjusted heights"), (_("Height m"), _("Sigma mm"))
        if self.adjustment.relative:
            title = _("RELATIVE values: no control places them")
        rows = [
            (name, fixed(value, 4), _("fixed") if held else self._small(sigma))
            for name, value, sigma, held in self._points()
        ]
        if len(rows) <= _MOST_SORTED:
            rows.sort(key=lambda row: natural_order(row[0]))
        return [Table(title, (_("Mark"), *headers), rows)] if rows else []

    def section_blocks(self) -> list[Block]:
        headers = _("Section"), _("From"), _("To"), _("Residual"), "r", "Tau", _("Detectable")
        rows = [
            (name, s.start, s.end, self._small(v, True), fixed(r, 2), fixed(tau, 2), self._small(d))
            for s, (_id, v, r, tau, d) in zip(self.network.sections, self._sections(), strict=True)
            for name in [str(self.network.labels.of(s))]
        ]
        title = _("Sections, with residuals and smallest detectable blunders in {unit}")
        return [Table(title.format(unit=self._small_unit()), headers, rows, "lllrrrr")]

    def summary_blocks(self) -> list[Block]:
        """The datum, the weights, the tests, and what scales the sigmas."""
        blocks: list[Block] = [*self._datum_lines(), *self._check_blocks(), self._weights_line()]
        for stage in self.adjustment.stages:
            blocks.append(" ".join(self._stage_sentences(stage)))
        if self.free_test and self.free_test.dof != self.dof:
            blocks.append(
                _("The sections alone, without control: sigma0 {sigma0}, redundancy {dof}.").format(
                    sigma0=self._sigma0_text(self.free_test), dof=self.free_test.dof
                )
            )
        if self.loops is None:
            note = _("Above {count} sections, single loops are checked by `fieldkit loops`.")
            blocks.append(note.format(count=MAX_SECTIONS_WITH_LOOPS))
        return blocks

    def releveling_blocks(self) -> list[Block]:
        """What may be wrong and what to do, then the sections to repeat and the ties to add."""
        blocks = self.explanations.fault_blocks()
        wanted = {r.section for r in self.repeats}.union(*(tie.sections for tie in self.ties))
        by_id = {s.id: s for s in self.network.sections if s.id in wanted} if wanted else {}
        labels = self.network.labels
        if self.repeats:
            title = _("Level again, best first: the error likely to be found, in {unit}")
            headers = _("Section"), _("Length m"), _("Error"), _("Per km")
            rows = [
                (name, fixed(r.length_m, 0), self._small(r.doubt), self._small(r.doubt_per_km))
                for r in self.repeats
                for name in [str(labels.of(by_id[r.section]))]
            ]
            blocks.append(Table(title.format(unit=self._small_unit()), headers, rows))
        if self.ties:
            rows = [
                (
                    tie.start,
                    tie.end or _("any known mark"),
                    fixed(tie.length_m, 0),
                    str(labels.listed(map(by_id.__getitem__, tie.sections), 2))
                    or _("a piece with no control"),
                )
                for tie in self.ties
            ]
            headers = _("From"), _("To"), _("Length m"), _("For")
            blocks.append(Table(_("New ties to level"), headers, rows, "llrl"))
        return [*blocks, *self.explanations.spur_blocks()]

    def _check_blocks(self) -> list[Block]:
        rows = [
            (
                name,
                fixed(published, 4),
                fixed(adjusted, 4),
                self._small(None if adjusted is None else adjusted - published, True),
            )
            for name, published, adjusted in self.checks
        ]
        headers = _("Benchmark"), _("Published"), _("Adjusted"), self._small_unit()
        return [Table(_("Kept as checks by choice, and not held"), headers, rows)] if rows else []

    def _points(self) -> Iterator[tuple[str, float, float, bool]]:
        result = self.adjustment
        nodes = np.flatnonzero(~np.isnan(result.height))
        columns = result.height[nodes], result.sigma[nodes], result.fixed[nodes]
        return zip(self.network.marks(nodes), *(c.tolist() for c in columns), strict=True)

    def _sections(self) -> Iterator[tuple[str, float, float, float | None, float | None]]:
        result = self.adjustment
        return zip(
            (section.id for section in self.network.sections),
            result.residual.tolist(),
            result.redundancy.tolist(),
            or_none(np.abs(result.tau)),
            or_none(result.detectable),
            strict=True,
        )

    def _datum(self) -> str:
        if self.adjustment.free:
            return "relative" if self.adjustment.relative else "free"
        if not self.network.benchmarks:
            return "none"
        return "weighted" if self.network.official.variance.any() else "fixed"

    def _test_json(self, test: GlobalTest | None) -> dict[str, Any]:
        return {
            "dof": test.dof if test else 0,
            "sigma0": test and test.sigma0,
            "sigma0_mm_sqrt_km": self.mm_per_root_km(test),
            "global_test": test
            and {"chi2": test.square_sum, "limit": test.limit, "passed": test.passed},
        }

    def _stage_json(self, stage: Stage) -> dict[str, Any]:
        return {
            "order": stage.order,
            **self._test_json(stage.test),
            "tau_limit": stage.critical_tau if math.isfinite(stage.critical_tau) else None,
            "sigma_scale": "aposteriori" if stage.aposteriori else "apriori",
        }

    def _datum_lines(self) -> Iterator[str]:
        network = self.network
        if self.adjustment.relative:
            yield _("Free network with no control: each piece averages zero.")
        elif self.adjustment.free:
            names = _in_order(c.name for c in (*network.benchmarks, *network.approximate))
            yield _("Free network, placed on the mean of {names}.").format(names=names)
        else:
            held = self.adjustment.fixed[network.official.end]
            if names := _in_order(network.marks(network.official.end[held])):
                yield _("Fixed control: {names}.").format(names=names)
            if names := _in_order(network.marks(network.official.end[~held])):
                yield _("Weighted control: {names}.").format(names=names)
        if names := _in_order(self.prepared.unreached):
            yield _("Control that no section reaches: {names}.").format(names=names)
        if len(self.adjustment.stages) > 1:
            yield _("Each order holds those above it fixed, and its sigmas are relative to them.")

    def _weights_line(self) -> str:
        bases = {"length": _("length"), "setups": _("setups"), "sigma": _("stated sigma")}
        used = ", ".join(word for basis, word in bases.items() if basis in self.network.weights)
        line = _("Weights: {bases}.").format(bases=used)
        if self.network.weights == {"sigma"}:
            return line
        expected = _("The a priori sigma is a third of that.")
        return f"{line} {class_line(self.network.tolerance)} {expected}"

    def _stage_sentences(self, stage: Stage) -> Iterator[str]:
        if stage.order is not None:
            yield _("Order {order}.").format(order=stage.order)
        elif len(self.adjustment.stages) > 1:
            yield _("Sections of no stated order.")
        if (test := stage.test) is None:
            yield _("No redundancy: nothing can be tested.")
        else:
            yield _("Sigma0 {sigma0}, redundancy {dof}.").format(
                sigma0=self._sigma0_text(test), dof=test.dof
            )
            if test.passed:
                verdict = _("The global test passes: χ² {found}, limit {limit}.")
            else:
                verdict = _("The global test FAILS: χ² {found}, limit {limit}.")
            yield verdict.format(found=fixed(test.square_sum, 1), limit=fixed(test.limit, 1))
        if math.isfinite(stage.critical_tau):
            yield _("Tau limit {limit}.").format(limit=fixed(stage.critical_tau, 2))
        yield _("Sigmas are a posteriori.") if stage.aposteriori else _("Sigmas are a priori.")

    def _sigma0_text(self, test: GlobalTest) -> str:
        ratio, per_km = fixed(test.sigma0, 2), self.mm_per_root_km(test)
        return ratio if per_km is None else f"{ratio} ({fixed(per_km, 1)} mm/√km)"

    def _small_unit(self) -> str:
        return "m²/s²" if self.geopotential else "mm"

    def _small(self, value: float | None, sign: bool = False) -> str:
        if value is None or self.geopotential:
            return fixed(value, 4, sign=sign)
        return fixed(value * 1000, 1, sign=sign)


def _in_order(names: Iterable[str]) -> str:
    return listed(sorted(names, key=natural_order))


def adjust(leveling: Leveling, progress: Progress = silent) -> AdjustResult:
    """Adjust all the sections on the control, in metres or in m²/s² as they are given."""
    if not leveling.survey.of(Position):
        return AdjustResult.of(leveling.assessment)
    from fieldkit.workflows.analysis import Analysis  # Leveling alone does without the geoid.

    return adjusted_in(Analysis(leveling, progress=progress))


def adjusted_in(analysis: "Analysis") -> AdjustResult:
    return AdjustResult.of(analysis.leveling.assessment, analysis.testimony)
