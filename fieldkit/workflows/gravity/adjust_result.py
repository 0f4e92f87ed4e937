"""An adjusted gravimeter network, as JSON and for people."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Table
from fieldkit.core.text import fixed
from fieldkit.gravity.relative_model import RelativeModel
from fieldkit.gravity.relative_network import RelativeNetwork
from fieldkit.gravity.visits import TideMode, Visit, iso_time
from fieldkit.workflows.gravity.adjust_findings import run_name


@dataclass(frozen=True, slots=True)
class GravityPoint:
    name: str
    g_mgal: float
    sigma_mgal: float
    absolute: bool
    """False where ``g_mgal`` is only the difference from a station held at zero."""
    fixed: bool
    visits: int


@dataclass(frozen=True, slots=True)
class Gravimeter:
    name: str
    scale: float
    """What multiplies its readings."""
    sigma_scale: float | None
    """None where the scale was held."""
    sigma_mgal: float | None
    """Of one visit, from its residuals; None where they are too few."""


@dataclass(frozen=True, slots=True)
class RunDrift:
    instrument: str
    run: str
    drift_mgal_per_hour: float | None
    """The rise of the readings at the run's first visit; None where it is not estimated."""
    sigma_mgal_per_hour: float | None
    drift_polynomial: tuple[float, ...]
    """The factors of t, t², … with t in hours since the run's first visit."""


@dataclass(frozen=True)
class GravityAdjustResult:
    model: RelativeModel
    visits: Sequence[Visit]
    network: RelativeNetwork
    tide: TideMode
    findings: tuple[Finding, ...]

    @property
    def points(self) -> list[GravityPoint]:
        net, counts = self.network, np.bincount(self.model.station)
        columns = (net.g_mgal, net.sigma_mgal, net.absolute, net.held, counts)
        return [*map(GravityPoint, self.model.stations, *(column.tolist() for column in columns))]

    @property
    def instruments(self) -> list[Gravimeter]:
        net, fit = self.network, self.network.fit
        sigmas = net.sigma_scale * np.sqrt(fit.scale_variance)
        return [
            Gravimeter(
                name,
                float(fit.scale[at]),
                float(sigmas[at]) if fit.scale_determined[at] else None,
                float(np.median(net.visit_sigma_mgal[self.model.instrument == at]))
                if net.reweighted[at]
                else None,
            )
            for at, name in enumerate(self.model.instruments)
        ]

    @property
    def runs(self) -> list[RunDrift]:
        fit, runs = self.network.fit, []
        sigmas = self.network.sigma_scale * np.sqrt(fit.drift_variance)
        for at, run in enumerate(self.model.runs):
            terms = tuple(fit.drift[at, : self.model.terms.degree[at]].tolist())
            known = fit.drift_determined[at, :1].any()
            rate, sigma = (terms[0], float(sigmas[at, 0])) if known else (None, None)
            runs.append(RunDrift(run.instrument, run.label, rate, sigma, terms))
        return runs

    def as_json(self) -> dict[str, Any]:
        net = self.network
        return {
            "points": [asdict(point) for point in self.points],
            "instruments": [asdict(instrument) for instrument in self.instruments],
            "runs": [asdict(run) for run in self.runs],
            "visits": [self._visit_json(at, visit) for at, visit in enumerate(self.visits)],
            "dof": net.final_test.dof if net.final_test else 0,
            "sigma0": net.free_test.sigma0 if net.free_test else None,
        }

    def view(self) -> list[Block]:
        blocks: list[Block] = [self._points_table(), self._instruments_table()]
        if self.network.fit.drift.size:
            blocks.append(self._runs_table())
        return [*blocks, *self._tide_lines(), *self._height_lines(), self._summary()]

    def _visit_json(self, at: int, visit: Visit) -> dict[str, Any]:
        solution, tau = self.network.fit.solution, float(self.network.tau[at])
        return {
            "name": visit.station,
            "instrument": visit.run.instrument,
            "run": visit.run.label,
            "time": iso_time(visit.time_s),
            "readings": visit.readings,
            "tide_mgal": visit.tide_mgal(self.tide),
            "computed_tide_mgal": visit.computed_tide_mgal,
            "instrument_height_m": visit.instrument_height_m,
            "reduction_mgal": visit.reduction_mgal,
            "residual": float(solution.residual[at]),
            "redundancy": float(solution.redundancy[at]),
            "tau": tau if math.isfinite(tau) else None,
            "used": math.isfinite(self.network.visit_sigma_mgal[at]),
        }

    def _points_table(self) -> Table:
        rows = []
        for point in self.points:
            note = _("fixed") if point.fixed else _("unchecked") if point.visits == 1 else ""
            values = fixed(point.g_mgal, 3), fixed(point.sigma_mgal, 3), str(point.visits)
            rows.append([point.name, *values, note if point.absolute else _("relative")])
        headers = [_("Gravity station"), "g (mGal)", "σ (mGal)", _("Visits"), ""]
        return Table(_("Adjusted gravity"), headers, rows, "lrrrl")

    def _instruments_table(self) -> Table:
        rows = [
            [
                meter.name or "–",
                fixed(meter.scale, 6),
                _("not estimated") if meter.sigma_scale is None else fixed(meter.sigma_scale, 6),
                fixed(meter.sigma_mgal, 4),
            ]
            for meter in self.instruments
        ]
        return Table("", [_("Gravimeter"), _("Scale"), "σ", _("σ of a visit (mGal)")], rows)

    def _runs_table(self) -> Table:
        counts = Counter(visit.run for visit in self.visits)
        rows = [
            [
                run_name(run),
                str(counts[run]),
                fixed(drift.drift_mgal_per_hour, 4, sign=True),
                fixed(drift.sigma_mgal_per_hour, 4),
                str(len(drift.drift_polynomial)),
            ]
            for run, drift in zip(self.model.runs, self.runs, strict=True)
        ]
        headers = [_("Gravimeter run"), _("Visits"), _("Drift (mGal/h)"), "σ", _("Degree")]
        return Table("", headers, rows)

    def _height_lines(self) -> Iterator[str]:
        if any(reductions := [visit.reduction_mgal for visit in self.visits]):
            yield _("Instrument heights add from {least} to {most} mGal to the readings.").format(
                least=fixed(min(reductions), 3), most=fixed(max(reductions), 3)
            )

    def _tide_lines(self) -> Iterator[str]:
        held = [visit for visit in self.visits if visit.held_tide_mgal is not None]
        if checked := [visit for visit in held if visit.computed_tide_mgal is not None]:
            gap = max(abs(v.tide_mgal("auto") - v.tide_mgal("recompute")) for v in checked)
            if self.tide == "recompute":
                text = _(
                    "The readings' tide correction was replaced, and moved by up to {gap} mGal."
                )
            else:
                text = _(
                    "The tide correction in the readings is kept, and not applied again. The "
                    "computed tide is within {gap} mGal of it."
                )
            yield text.format(gap=fixed(gap, 4))
        elif held:
            yield _("The tide correction in the readings is kept, and not applied again.")
        if any(v.held_tide_mgal is None and v.tide_mgal(self.tide) for v in self.visits):
            yield _("The lunisolar tide was corrected in the readings that did not hold it.")
        elif len(held) < len(self.visits):
            yield _("No tide correction was added.")

    def _summary(self) -> str:
        test = self.network.final_test
        text = _("Readings: {readings}. Visits: {visits}. Degrees of freedom: {dof}.")
        return text.format(
            readings=sum(visit.readings for visit in self.visits),
            visits=len(self.visits),
            dof=test.dof if test else 0,
        )
