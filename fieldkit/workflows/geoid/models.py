"""Finding, loading and saving height models, and the geoids they rest on."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from os import PathLike
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import check_output, write_text
from fieldkit.core.home import shipped
from fieldkit.core.i18n import _
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Survey
from fieldkit.formats.detect import detect
from fieldkit.formats.model import from_text, read_model, to_text
from fieldkit.geoid.items import CurrentModel
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.workflows.sources import load

Named = str | PathLike[str]


def load_model(name_or_path: Named, geoid: Named | None = None) -> HeightModel:
    """A model file, a campaign's current model, or a shipped model such as ``dolores``.

    ``geoid`` is the grid that the model was fitted on, for points beyond the patch it carries.
    """
    path = _model_path(name_or_path)
    model = current_model(load([path])) if detect(path) == "campaign" else read_model(path)
    if model is None:
        raise FieldkitError(
            _("The campaign has no current height model"),
            file=path,
            remedy=_("Make one current on the model screen, or import a model file."),
        )
    return model if geoid is None else model.with_geoid(load_geoid(geoid))


def current_model(survey: Survey) -> HeightModel | None:
    """The model that the survey's sources hold, if any. Asking again costs nothing."""
    held = survey.of(CurrentModel)
    return _parsed(held[0].text) if held else None


def save_model(model: HeightModel, path: Path, sources: Sequence[Path] = ()) -> None:
    """Write a model file. It may take the place of an earlier one, even among ``sources``."""
    if not (path.is_file() and path.stat().st_size and detect(path) == "model"):
        check_output(path, sources)
    write_text(path, to_text(model))


def load_geoid(name_or_path: Named | None) -> Geoid:
    """EGM2008, by that name or by default, or a grid file."""
    if name_or_path is None or str(name_or_path).upper() == EGM2008.name:
        return EGM2008
    from fieldkit.formats.grids.files import read_geoid_grid

    path = Path(name_or_path)
    name = path.name if path.name.upper() != EGM2008.name else f"./{path.name}"
    return Geoid.of_grid(name, read_geoid_grid(path))


def outside_geoid(geoid: Geoid, names: Sequence[str]) -> Iterator[Finding]:
    if names:
        message = _("{geoid} has no value at: {names}.")
        text = message.format(geoid=geoid.name, names=listed(names))
        yield Finding("outside_geoid", text, tuple(names))


@lru_cache(maxsize=2)
def _parsed(text: str) -> HeightModel:
    return from_text(text)


def _model_path(name_or_path: Named) -> Path:
    path = Path(name_or_path)
    if path.is_file():
        return path
    models = {model.stem: model for model in sorted(shipped("models").glob("*.json"))}
    if (name := str(name_or_path).lower()) in models:
        return models[name]
    raise FieldkitError(
        _("There is no such model"),
        value=name_or_path,
        remedy=_("Give a model file's path, or a shipped name: {names}.").format(
            names=listed(models)
        ),
    )
