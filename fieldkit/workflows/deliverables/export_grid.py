"""A height model as a grid, so that QGIS, QField and controllers give its heights."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Block, Finding, Progress, silent
from fieldkit.core.text import fixed
from fieldkit.formats.grids import byn, gsf
from fieldkit.formats.grids.files import CONTROLLER_ENDINGS, check_grid_ending, write_geoid_grid
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.resampling import on_whole_seconds
from fieldkit.geoid.surfaces import surface_name
from fieldkit.heights.fit_findings import flattened
from fieldkit.heights.verdict import Standard
from fieldkit.workflows.geoid.model_view import millimetres

_PROMISED_M = 0.001


@dataclass(frozen=True)
class GridExport:
    path: Path
    model: HeightModel
    grid: Grid
    error_m: float
    """The most that interpolating in the grid was found to differ from the model."""
    findings: Sequence[Finding]

    def as_json(self) -> dict[str, Any]:
        rows, columns = self.grid.values.shape
        return {"file": str(self.path), "rows": rows, "columns": columns, "error_m": self.error_m}

    def view(self) -> list[Block]:
        rows, columns = self.grid.values.shape
        area = self.model.area
        return [
            _(
                "{file} holds N − ΔN of the model {name} on {rows} × {columns} nodes, true to "
                "{error} mm. Use it as a geoid: H = h − grid."
            ).format(
                file=self.path,
                name=self.model.name,
                rows=rows,
                columns=columns,
                error=millimetres(self.error_m, 2),
            ),
            _(
                "It is empty wherever a height would not be official. It cannot carry the sigmas, "
                "nor warn of an h outside {low} to {high} m."
            ).format(low=fixed(area.lowest_m, 1), high=fixed(area.highest_m, 1)),
            *self._cautions(),
        ]

    def _cautions(self) -> Iterator[str]:
        ending = self.path.suffix.lower()
        if ending == ".gsf":
            yield _(
                "GSF has no known mark for an empty node, so those hold {value} m, and heights "
                "there come out absurd."
            ).format(value=fixed(gsf.VOID_M, 0))
        if ending in CONTROLLER_ENDINGS:
            yield _(
                "No controller has been seen to load this format as fieldkit writes it. Check a "
                "known mark before relying on it."
            )


def export_grid(standard: Standard, path: Path, progress: Progress = silent) -> GridExport:
    """The ending picks the format: one of ``GRID_ENDINGS``."""
    check_grid_ending(path)
    standard = flattened(standard)
    if (model := standard.model) is None:
        raise FieldkitError(
            _("A grid is made from a height model, and the sources hold none"),
            remedy=_("Fit one with `fieldkit fit -o MODEL`, or make one current in the campaign."),
        )
    if model.depends_on_height and not standard.flaws:
        raise _depends_on_height(model)
    grid, error_m = standard.grid(progress)
    if path.suffix.lower() == ".byn":
        grid, more_m = on_whole_seconds(grid, byn.STEPS_S)
        error_m += more_m + byn.ROUNDING_M
    stated = (model.name, model.geoid.name, model.datum, model.frame)
    description = f"N - dN, fieldkit height model: {', '.join(filter(None, stated))}"
    write_geoid_grid(path, grid, description, model.name)
    findings = list(standard.findings)
    if error_m > _PROMISED_M:
        message = Phrase(
            "The area is so large that the grid departs from the model by up to {size} mm."
        )
        findings.append(
            Finding("coarse_grid", message.format(size=Figure(1000 * error_m, 1)), (), error_m)
        )
    return GridExport(path, model, grid, error_m, findings)


def _depends_on_height(model: HeightModel) -> FieldkitError:
    from fieldkit.geoid.ranking import best_flat, rank

    best = best_flat(rank(model.predictor.marks, None, collocation=False))
    return FieldkitError(
        _(
            "The model ({surface}) depends on the height, and a grid holds only one value for "
            "each place"
        ).format(surface=surface_name(model.surface, model.signal is not None)),
        remedy=_(
            "The best that a grid can hold is {flags}, with a leave-one-out RMS of {error} mm "
            "against {own} mm. Fit that, and export it."
        ).format(
            flags=f"--surface {best.surface}" + " --collocation" * (best.signal is not None),
            error=millimetres(best.rms_m),
            own=millimetres(model.loo_rms_m),
        ),
    )
