"""Load any mix of campaigns and plain files."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.survey import Source, Survey
from fieldkit.core.text import fixed
from fieldkit.formats.detect import detect, read_as
from fieldkit.formats.options import ReadOptions

_SAME_PLACE_KM = 50


def load(paths: Iterable[str | PathLike[str]], options: ReadOptions | None = None) -> Survey:
    """Read each source by its content. Nothing is written."""
    options = options or ReadOptions()
    survey = Survey(read_source(Path(path), options) for path in paths)
    if options.antenna_m is not None and all(isinstance(s, Snapshot) for s in survey.sources):
        raise FieldkitError(
            _("A campaign's positions have their own antenna heights"),
            file=survey.sources[0].path,
            remedy=_("Leave out --antenna, so that the antenna is subtracted once."),
        )
    check_same_places(survey.sources)
    return survey


def check_same_places(sources: Sequence[Source]) -> None:
    """Refuse sources that put one mark far apart: a wrong zone looks valid in a file alone."""
    placed: dict[str, tuple[Path, Position]] = {}
    for source in sources if len(sources) > 1 else ():
        for position in source.of(Position):
            path, first = placed.setdefault(position.name, (source.path, position))
            apart_km = distance_m(first, position) / 1000
            if path != source.path and apart_km > _SAME_PLACE_KM:
                raise FieldkitError(
                    _("This mark lies {distance} km from where {other} puts it").format(
                        distance=fixed(apart_km, 0), other=path
                    ),
                    file=source.path,
                    value=position.name,
                    remedy=_("Check the zone in --crs, the order of the axes, and the name."),
                )


def read_source(path: Path, options: ReadOptions) -> Source:
    format_name = detect(path)
    if format_name != "campaign":
        return read_as(format_name, path, options)
    with Campaign.open(path, write=False) as campaign:
        return campaign.snapshot()
