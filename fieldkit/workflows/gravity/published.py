"""Published files that are no table: GRAVSOFT's points and ICGEM's models."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.survey import Survey
from fieldkit.formats.gravsoft import Meaning, read_points
from fieldkit.formats.icgem import read_potential
from fieldkit.formats.options import ReadOptions
from fieldkit.gravity.other_model import OtherModel
from fieldkit.workflows.sources import load


def load_with_points(
    paths: Sequence[Path], points: Mapping[Meaning, Sequence[Path]], options: ReadOptions
) -> Survey:
    """Each file numbers its own stations, so among several the file's name goes before them."""
    files = [(path, meaning) for meaning, group in points.items() for path in group]
    several = len(paths) + sum(meaning != "gnss_leveling" for _path, meaning in files) > 1
    read = [read_points(p, meaning, options, f"{p.name} " * several) for p, meaning in files]
    return Survey([*(load(paths, options).sources if paths else ()), *read])


def load_model(path: Path, degree: int | None = None) -> OtherModel:
    potential = read_potential(path, degree)
    try:
        return OtherModel.of(potential)
    except FieldkitError as error:
        raise error.at(path) from None
