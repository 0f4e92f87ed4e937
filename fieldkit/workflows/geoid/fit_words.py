"""Why a model is what it is, and what would improve it, in sentences."""

from fieldkit.core.i18n import _
from fieldkit.core.text import fixed
from fieldkit.geoid.collocation import MOST_COLLOCATED
from fieldkit.geoid.next_mark import NextMark
from fieldkit.geoid.ranking import Ranking
from fieldkit.geoid.surfaces import surface_name
from fieldkit.geoid.validation import Trial
from fieldkit.heights.occupy_next import OccupyNext
from fieldkit.workflows.geoid.model_view import millimetres


def trial_name(trial: Trial) -> str:
    return str(surface_name(trial.surface, trial.collocated, averaged=trial.posterior is not None))


def choice_line(ranking: Ranking) -> str:
    return {
        "named": _("The surface is the one asked for."),
        "averaged": _("Each surface counts by how well it explains the marks."),
        "too_few": _("One or two marks give only a shift: a tilt needs three."),
        "too_many": _(
            "With over {count} marks, the surface that predicts them best is taken alone."
        ).format(count=MOST_COLLOCATED),
    }[ranking.reason]


def accuracy_line(ranking: Ranking) -> str:
    """How well a withheld mark is predicted, beside what a plane does."""
    chosen = ranking.chosen
    if chosen.rms_m is None:
        return _("No mark is left over to test it.")
    plain = {t.surface: t.rms_m for t in ranking.trials if not t.collocated and t is not chosen}
    text = _("It predicts a mark left out to {size} mm.")
    if plain.get("plane") is not None:
        text = _("It predicts a mark left out to {size} mm; an inclined plane, to {plane} mm.")
    return text.format(size=millimetres(chosen.rms_m, 0), plane=millimetres(plain.get("plane"), 0))


def next_mark_line(mark: NextMark) -> str:
    return _(
        "One more mark helps most at {latitude}°, {longitude}°: {distance} m from {name} on "
        "azimuth {azimuth}°. The mean sigma of ΔN would fall from {before} to {after} mm."
    ).format(
        latitude=fixed(mark.latitude, 5),
        longitude=fixed(mark.longitude, 5),
        distance=fixed(mark.distance_m, 0),
        name=mark.nearest,
        azimuth=fixed(mark.azimuth, 0),
        before=millimetres(mark.sigma_before_m),
        after=millimetres(mark.sigma_after_m),
    )


def occupy_line(mark: OccupyNext) -> str:
    text = _("Occupy {name} next: the mean sigma of ΔN would fall from {before} to {after} mm.")
    if mark.sigma_after_m is None:
        text = _(
            "Occupy {name} next: it is the farthest from a fit mark, {distance} m of leveling."
        )
    return text.format(
        name=mark.name,
        before=millimetres(mark.sigma_before_m, 0),
        after=millimetres(mark.sigma_after_m, 0),
        distance=fixed(mark.distance_m, 0),
    )
