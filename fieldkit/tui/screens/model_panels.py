"""What the model screen paints. The numerical modules load only once there is a fit to show."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from textual.content import Content

from fieldkit.core.i18n import _, ngettext
from fieldkit.core.results import Finding, Table
from fieldkit.core.text import fixed
from fieldkit.tui.themes import BAD, GOOD, INVERSE, STRONG, WARN
from fieldkit.tui.widgets.char_map import MapLine, MapPoint, char_map, planar
from fieldkit.tui.widgets.painted import styled

if TYPE_CHECKING:
    from fieldkit.core.items import Role
    from fieldkit.geoid.model import HeightModel
    from fieldkit.geoid.validation import Trial
    from fieldkit.workflows.geoid.fit import FitResult

LIST_WIDTH = 38

_NAME_WIDTH = 13
_SYMBOLS = {"fit": "●", "check": "○", "off": "×"}
_MOST_ON_MAP = 300


@dataclass(frozen=True, slots=True)
class State:
    result: "FitResult | None" = None
    current: "HeightModel | None" = None
    problem: str = ""
    """Why there is no result."""
    standing: tuple[Finding, ...] = ()
    """What is wrong with the current model."""

    @property
    def is_stale(self) -> bool:
        return any(finding.kind == "stale_model" for finding in self.standing)


def status(state: State) -> list[Content]:
    """The fit, how it stands to the current model, why it is so, and what to do next."""
    result = state.result
    if result is None:
        if not state.problem:
            return [styled(_("Fitting…"))]
        return [styled(state.problem, WARN), _standing(state)]
    from fieldkit.workflows.geoid.fit_words import occupy_line

    model = result.model
    headline = styled(
        _("{surface} on {geoid}").format(
            surface=str(model.surface_name).capitalize(),
            geoid=model.geoid.name,
        ),
        STRONG,
    )
    if count := len(result.findings):
        text = ngettext("{count} finding", "{count} findings", count).format(count=count)
        headline += styled(f"  ! {text}", WARN)
    lines = [headline, _standing(state), *map(styled, result.explanation())]
    if result.occupy_next:
        lines.append(styled(occupy_line(result.occupy_next), STRONG))
    return [*lines, Content()]


def _standing(state: State) -> Content:
    if state.current is None:
        return styled(_("No model is current, so GNSS heights are not official."), WARN)
    if blockers := [finding for finding in state.standing if finding.severity == "blocker"]:
        return styled(f"✗ {blockers[0].message}", BAD)
    if state.result and state.current.is_same_fit(state.result.model):
        return styled(_("✓ This is the current model."), GOOD)
    text = _("The GNSS screen uses another fit: {name}.")
    if state.result is None:
        text = _("The GNSS screen uses the model {name}.")
    return styled(text.format(name=state.current.name), WARN if state.result else "")


def candidate_label(result: "FitResult", trial: "Trial") -> str:
    from fieldkit.workflows.geoid.fit_words import trial_name
    from fieldkit.workflows.geoid.model_view import millimetres

    return f"{millimetres(trial.rms_m):>7}  {trial_name(trial):<32}{result.verdict(trial)}"


def mark_list(result: "FitResult") -> tuple[Table, list[str]]:
    """The table of marks, and a style for each row."""
    from fieldkit.workflows.geoid.model_view import ROLE_NAMES

    rows = [
        (_short(p.name), _(ROLE_NAMES[p.role]), _residual(p.residual_m) + " !"[p.outlier])
        for p in result.points
    ]
    styles = [BAD if point.outlier else "" for point in result.points]
    return Table("", (_("Mark"), _("Role"), "mm "), rows, "llr"), styles


def role_list(roles: Mapping[str, "Role"]) -> Table:
    from fieldkit.workflows.geoid.model_view import ROLE_NAMES

    rows = [(_short(name), _(ROLE_NAMES[role])) for name, role in roles.items()]
    return Table("", (_("Mark"), _("Role")), rows, "ll")


def residual_map(result: "FitResult", selected: int, width: int, height: int) -> list[Content]:
    """The marks inside the model's hull. Where they crowd, the largest residuals are labelled."""
    by_size = sorted(result.points, key=lambda point: -abs(point.residual_m))
    points = list(dict.fromkeys([*result.points[selected : selected + 1], *by_size[:_MOST_ON_MAP]]))
    places = [(point.latitude, point.longitude) for point in points]
    places += [(result.next_mark.latitude, result.next_mark.longitude), *result.model.area.corners]
    plane = list(planar({str(at): place for at, place in enumerate(places)}).values())
    drawn = []
    for at, (point, place) in enumerate(zip(points, plane, strict=False)):
        symbol = "!" if point.outlier else _SYMBOLS[point.role]
        style = INVERSE if at == 0 else BAD if point.outlier else ""
        drawn.append(MapPoint(*place, symbol, _residual(point.residual_m), style, point.name))
    drawn.append(MapPoint(*plane[len(points)], "+", "", GOOD))
    hull = plane[len(points) + 1 :]
    drawn += [MapPoint(*corner, "") for corner in hull]
    return char_map(drawn, list(map(MapLine, hull, hull[1:] + hull[:1])), width, height)


def _residual(metres: float) -> str:
    return fixed(1000 * metres, 0, sign=abs(metres) > 0.0005)


def _short(name: str) -> str:
    return name if len(name) <= _NAME_WIDTH else f"{name[:5]}…{name[6 - _NAME_WIDTH :]}"
