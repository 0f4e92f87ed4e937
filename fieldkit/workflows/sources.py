"""Load any mix of campaigns and plain files."""

from collections.abc import Iterable
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.survey import Contents, Source, Survey, check_same_places
from fieldkit.formats.options import ReadOptions

if TYPE_CHECKING:
    from fieldkit.network.analysis import Leveling


def load(paths: Iterable[str | PathLike[str]], options: ReadOptions | None = None) -> Survey:
    """Read each source by its content. Nothing is written."""
    return load_apart([paths], options or ReadOptions())[0]


def load_apart(sets: Iterable[Iterable[str | PathLike[str]]], options: ReadOptions) -> list[Survey]:
    """A survey for each of a command's sets of sources, which share its options."""
    surveys = [_load(paths, options) for paths in sets]
    sources = (source for survey in surveys for source in survey.sources)
    check_meanings(options, (source for source in sources if isinstance(source, Contents)))
    return surveys


def _load(paths: Iterable[str | PathLike[str]], options: ReadOptions) -> Survey:
    survey = Survey(_read(Path(path), options) for path in paths)
    campaigns = sum(not isinstance(source, Contents) for source in survey.sources)
    if campaigns == len(survey.sources) and (options.antenna_m is not None or options.shift_m):
        raise FieldkitError(
            _("A campaign's positions have their own antenna heights and shifts"),
            file=survey.sources[0].path,
            remedy=_("Leave out --antenna and --shift, so that each is applied once."),
        )
    if options.as_of and campaigns != 1:
        raise FieldkitError(
            _("A state belongs to one campaign"),
            value=options.as_of,
            remedy=_("Give that campaign, or leave out --as-of."),
        )
    check_same_places(survey.sources)
    return survey


def check_meanings(options: ReadOptions, files: Iterable[Contents]) -> None:
    """Refuse a ``--column`` that speaks of none of a command's files."""
    if options.meanings:
        from fieldkit.formats.table.stated import check_stated_keys

        check_stated_keys(options.meanings, (one for file in files for one in file.accounts))


@lru_cache(maxsize=1)
def leveling_of(survey: Survey) -> "Leveling":
    """The leveling that all screens share, for as long as the campaign does not change."""
    from fieldkit.network.analysis import Leveling  # The first frame does without it.

    return Leveling(survey)


def _read(path: Path, options: ReadOptions) -> Source:
    from fieldkit.formats.detect import CAMPAIGNS, detect, read_as  # Not for the first frame.

    if (format_name := detect(path)) in CAMPAIGNS:
        from fieldkit.campaign.snapshot import read_snapshot  # Plain files do without it.

        return read_snapshot(path, options.as_of)
    return read_as(format_name, path, options)
