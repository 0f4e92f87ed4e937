"""Finding, loading and saving height models, and the geoids they rest on."""

from collections.abc import Sequence
from functools import lru_cache
from os import PathLike
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import check_output, write_text
from fieldkit.core.home import shipped
from fieldkit.core.i18n import _
from fieldkit.core.results import listed
from fieldkit.core.survey import Survey
from fieldkit.formats.detect import detect
from fieldkit.formats.model import from_text, read_model, to_text
from fieldkit.geoid.items import CurrentModel
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.workflows.sources import load

Named = str | PathLike[str]


def model_source(name_or_path: Named) -> HeightModel | Survey:
    """A model file or a shipped model such as ``dolores``; or a campaign that has a model."""
    path = _model_path(name_or_path)
    if detect(path) != "campaign":
        return read_model(path)
    if current_model(survey := load([path])) is None:
        raise FieldkitError(
            _("The campaign has no current height model"),
            file=path,
            remedy=_("Make one current on the model screen, or import a model file."),
        )
    return survey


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
