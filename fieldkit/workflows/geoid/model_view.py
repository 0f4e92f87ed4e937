"""A height model in words and tables, for the shell, the app and the report."""

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.i18n import N_, _, language
from fieldkit.core.items import Role
from fieldkit.core.results import Block, Table
from fieldkit.core.text import fixed
from fieldkit.geoid.average import Average
from fieldkit.geoid.datums import datum_offsets_m
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.model import HeightModel

ROLE_NAMES: dict[Role, str] = {"fit": N_("fit"), "check": N_("check"), "off": N_("off")}

_SUBSCRIPTS = "₁₂₃₄₅₆₇"


def millimetres(metres: float | None, places: int = 1, *, sign: bool = False) -> str:
    return fixed(None if metres is None else 1000 * metres, places, sign=sign)


def fitted_at_marks(model: HeightModel) -> Floats:
    """The model's ΔN at each of its marks, whatever their role."""
    return model.predictor.predict(*MarkSet(model.marks, model.area.frame).coordinates)[0]


def check_rms_m(model: HeightModel) -> float | None:
    checks = MarkSet(model.marks, model.area.frame).with_role("check")
    if not len(checks):
        return None
    residuals_m = checks.dn_m - model.predictor.predict(*checks.coordinates)[0]
    return float(np.sqrt(np.mean(residuals_m**2)))


def model_blocks(model: HeightModel) -> list[Block]:
    """All that a stored model says of itself: summary, residuals and parameters."""
    rows = [
        (
            *(mark.name, _(ROLE_NAMES[mark.role]), fixed(mark.dn_m, 4), fixed(fitted_m, 4)),
            millimetres(mark.dn_m - fitted_m, sign=True),
        )
        for mark, fitted_m in zip(model.marks, fitted_at_marks(model).tolist(), strict=True)
    ]
    headers = (_("Mark"), _("Role"), "ΔN (m)", _("Model (m)"), _("Residual (mm)"))
    return [*summary_lines(model), Table("", headers, rows, "llrrr"), *parameter_blocks(model)]


def shape_lines(model: HeightModel) -> list[str]:
    """What an average amounts to. A single surface's name says that already."""
    if not isinstance(model.predictor, Average):
        return []
    shape = model.predictor.shape
    text = _("ΔN tilts {tilt} mm/km and undulates {relief} mm, under {noise} mm of noise.")
    lines = [
        text.format(
            tilt=fixed(1e6 * shape.tilt, 1),
            relief=millimetres(shape.relief_m, 0),
            noise=millimetres(model.noise_m, 0),
        )
    ]
    if model.depends_on_height:
        text = _("It changes by {rise} mm for each 100 m of height.")
        lines.append(text.format(rise=millimetres(100 * shape.rise, 0, sign=True)))
    return lines


def summary_lines(model: HeightModel) -> list[str]:
    lines = [
        _("Model {name}: {surface}, on {geoid}. Fit marks: {count}.").format(
            name=model.name,
            surface=model.surface_name,
            geoid=model.geoid.name,
            count=sum(mark.role == "fit" for mark in model.marks),
        )
    ]
    lines += shape_lines(model)
    if model.loo_rms_m is not None:
        lines.append(_("Leave-one-out RMS: {size} mm.").format(size=millimetres(model.loo_rms_m)))
    if (rms_m := check_rms_m(model)) is not None:
        lines.append(_("RMS at the check marks: {size} mm.").format(size=millimetres(rms_m)))
    if model.datum:
        lines.append(_("Datum: {name}.").format(name=model.datum))
    if model.height_kind != "leveled":
        lines.append(_("Kind of height: {name}.").format(name=model.height_kind))
    if model.frame:
        lines.append(_("Only for GNSS positions in: {name}.").format(name=model.frame))
    lines.append(
        _("It holds up to {margin} m outside its marks, for h from {low} to {high} m.").format(
            margin=fixed(model.area.margin_m, 0),
            low=fixed(model.area.lowest_m, 1),
            high=fixed(model.area.highest_m, 1),
        )
    )
    return lines


def parameter_blocks(model: HeightModel) -> list[Block]:
    """X₁…Xₙ with every digit: their sum cancels up to twelve of them."""
    parameters = zip(_SUBSCRIPTS, model.predictor.parameters, model.terms, strict=False)
    mark = "," if language() == "es" else "."
    rows = [(f"X{n}", f"{value:+.16e}".replace(".", mark), term) for n, value, term in parameters]
    title = _("H = h − N + ΔN, where ΔN is the sum of each X times its term")
    blocks: list[Block] = [Table(title, ("", _("Value"), _("Term")), rows, "lrl")]
    if model.surface == "plane":
        origin = model.area.frame
        blocks.append(f"φ₀ = {fixed(origin.latitude, 6)}°  λ₀ = {fixed(origin.longitude, 6)}°")
    if model.family:
        blocks.append(_("Collocation adds a signal to that sum, so the X alone do not give ΔN."))
    elif model.depends_on_height:
        blocks.append(_("W = √(1 − e² sin²φ), with the a, e and f of WGS84."))
    if model.signal:
        blocks.append(
            _(
                "Collocation adds a signal to that sum: {signal} mm, correlated over {length} m "
                "(Matérn 3/2), beside {noise} mm of noise."
            ).format(
                signal=millimetres(model.noise_m * model.signal.ratio**0.5),
                length=fixed(model.signal.length_m, 0),
                noise=millimetres(model.noise_m),
            )
        )
    return blocks + [
        _("Heights above the zero {name} are H {offset} m.").format(
            name=name, offset=fixed(offset_m, 3, sign=True)
        )
        for name, offset_m in (datum_offsets_m(model) if model.datum else model.offsets_m).items()
    ]
