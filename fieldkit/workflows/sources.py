"""Load any mix of campaigns and plain files."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.survey import Source, Survey
from fieldkit.formats.detect import detect, read_as
from fieldkit.formats.options import ReadOptions


def load(paths: Iterable[str | PathLike[str]], options: ReadOptions | None = None) -> Survey:
    """Read each source by its content. Nothing is written."""
    return Survey(read_source(Path(path), options or ReadOptions()) for path in paths)


def read_source(path: Path, options: ReadOptions) -> Source:
    format_name = detect(path)
    if format_name != "campaign":
        return read_as(format_name, path, options)
    with Campaign.open(path, write=False) as campaign:
        return campaign.snapshot()
