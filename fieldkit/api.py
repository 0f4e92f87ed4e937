"""The front end for scripts: the main commands as functions, and heights on arrays.

Results are read by the same keys as ``--json``, so there is one contract to keep. Workflows
are imported on use, which keeps ``import fieldkit`` free of numpy.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from fieldkit.core import results
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.layout import result_lines
from fieldkit.core.settings import checked_max_sigma
from fieldkit.core.survey import Survey
from fieldkit.formats.options import ReadOptions

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from fieldkit.core.arrays import Flags, Floats
    from fieldkit.heights.verdict import Standard
    from fieldkit.network.analysis import Leveling
    from fieldkit.workflows.analysis import Analysis
    from fieldkit.workflows.deliverables.dossier import DossierOptions

File = str | PathLike[str]


class Result(Mapping[str, Any]):
    """What a command gives: its JSON by key, its ``findings``, and its text as ``str``."""

    def __init__(self, computed: results.Result) -> None:
        self._computed = computed

    @property
    def findings(self) -> tuple[results.Finding, ...]:
        return tuple(self._computed.findings)

    @cached_property
    def _json(self) -> dict[str, Any]:
        return results.to_json(self._computed)

    def __getitem__(self, key: str) -> Any:
        return self._json[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._json)

    def __len__(self) -> int:
        return len(self._json)

    def __str__(self) -> str:
        return "\n".join(result_lines(self._computed, 79))


class _Arrays(NamedTuple):
    height_m: "Floats"
    sigma_m: "Floats"
    geoid_m: "Floats"
    dn_m: "Floats"
    extrapolated: "Flags"


class Heights(_Arrays):
    """Arrays in metres, with H = h − N + ΔN. Use a height only where ``official`` is true.

    ``official`` is an attribute and not a sixth field, so that unpacking five keeps working.
    """

    official: "Flags"


class Model:
    """A height model: a file, a campaign's current model, or a shipped name such as ``dolores``."""

    def __init__(self, name: File, *, max_sigma_m: float | None = None) -> None:
        self._standard = _analysis(Survey([]), name, max_sigma_m).standard

    @property
    def findings(self) -> tuple[results.Finding, ...]:
        """What is wrong with the model itself. With a blocker no height is official."""
        return self._standard.findings

    def heights(
        self, latitude: "ArrayLike", longitude: "ArrayLike", ellipsoidal_height_m: "ArrayLike"
    ) -> Heights:
        """From degrees and the marks' own ellipsoidal heights, with no antenna in them."""
        assert self._standard.model is not None  # A name gives a model or is refused.
        found = self._standard.model.predict(latitude, longitude, ellipsoidal_height_m)
        heights = Heights(
            found.height_m, found.sigma_m, found.geoid_m, found.dn_m, found.extrapolated
        )
        heights.official = self._standard.official(found)
        return heights


class FittedModel(Result, Model):
    """What ``fit`` gives: its result, and a model that is ready to give heights."""

    def __init__(self, computed: results.Result, standard: "Standard") -> None:
        Result.__init__(self, computed)
        self._standard = standard


def geoid_height(latitude: "ArrayLike", longitude: "ArrayLike") -> "Floats":
    """EGM2008's N in metres, as an array, from degrees on WGS84."""
    from fieldkit.geoid import egm2008

    return egm2008.geoid_height(latitude, longitude)


def sections(*sources: File) -> Result:
    """Level books reduced to sections."""
    from fieldkit.workflows.leveling import sections as workflow

    survey = _load(sources)
    return Result(survey.reported(workflow.sections(_leveling(survey))))


def loops(*sources: File, tolerance_class: str | None = None, crs: str | None = None) -> Result:
    """The shortest independent loops, and the paths between benchmarks."""
    from fieldkit.workflows.network import loops as workflow

    survey = _load(sources, crs).with_flags(tolerance_class=tolerance_class)
    return Result(survey.reported(workflow.loops(_leveling(survey))))


def adjust(
    *sources: File,
    exclude: Iterable[str] = (),
    free: bool = False,
    crs: str | None = None,
    hold: Iterable[str] = (),
) -> Result:
    """Adjust a network and diagnose it, without the sections whose ids are in ``exclude``."""
    from fieldkit.workflows.network import adjust as workflow

    leveling = _leveling(_load(sources, crs), _names(exclude), free, _names(hold))
    return Result(leveling.survey.reported(workflow.adjust(leveling)))


def fit(
    *sources: "File | ArrayLike",
    surface: str | int = "auto",
    collocation: bool = False,
    check: Iterable[str] = (),
    output: File | None = None,
    crs: str | None = None,
    latitude: "ArrayLike | None" = None,
    longitude: "ArrayLike | None" = None,
    ellipsoidal_height_m: "ArrayLike | None" = None,
    height_m: "ArrayLike | None" = None,
    sigma_m: "ArrayLike | None" = None,
    names: Iterable[str] | None = None,
    max_sigma_m: float | None = None,
) -> FittedModel:
    """Fit a height model, testing it on the marks in ``check``, and write it to ``output``.

    The marks come from files, or from four arrays, named or in this order: ``latitude`` and
    ``longitude`` in degrees, ``ellipsoidal_height_m``, and the leveled ``height_m``. With arrays,
    ``sigma_m`` is what the receiver stated, and ``names`` are 1, 2, 3… by default.
    """
    from fieldkit.geoid.surfaces import SURFACES
    from fieldkit.heights.fitting import FitOptions
    from fieldkit.workflows.geoid import fit as workflow
    from fieldkit.workflows.models import save_model

    named = next((known for known in SURFACES if known == str(surface)), None)
    if named is None and surface != "auto":
        remedy = _("Use one of: {names}.").format(names=", ".join(("auto", *SURFACES)))
        raise FieldkitError(_("There is no such surface"), value=surface, remedy=remedy)
    options = FitOptions(named, collocation, check=_names(check))
    options = replace(options, name=Path(output).stem) if output else options
    files = [Path(source) for source in sources if isinstance(source, str | PathLike)]
    columns = {
        "latitude": latitude,
        "longitude": longitude,
        "ellipsoidal_height_m": ellipsoidal_height_m,
        "height_m": height_m,
    }
    if len(files) == len(sources) and all(v is None for v in (*columns.values(), sigma_m, names)):
        survey = _load(files, crs)
    else:
        from fieldkit.formats.arrays import mark_items

        if (
            files
            or crs
            or len(sources) > 4
            or any(value is not None for value in list(columns.values())[: len(sources)])
        ):
            raise FieldkitError(
                _("The marks are given in two ways at once"),
                remedy=_(
                    "Give files, or else latitude, longitude, ellipsoidal_height_m and height_m."
                ),
            )
        columns |= zip(columns, cast("tuple[ArrayLike, ...]", sources), strict=False)
        survey = Survey.from_items(mark_items(columns, sigma_m, names))
    analysis = replace(_analysis(survey, None, max_sigma_m), fit_options=options)
    fitted = workflow.fit(analysis)
    if output:
        save_model(fitted.model, Path(output), files)
    return FittedModel(survey.reported(fitted), analysis.with_fitted_model().standard)


def height(
    file: File,
    *,
    model: File | Model | None = None,
    antenna_m: float | None = None,
    crs: str | None = None,
    shift_m: float | None = None,
    max_sigma_m: float | None = None,
) -> Result:
    """Heights from a coordinate table, an NMEA log, an RTKLIB solution or a campaign."""
    from fieldkit.workflows.gnss import height as workflow

    options = ReadOptions(crs=crs, antenna_m=antenna_m, shift_m=shift_m)
    survey = workflow.load_positions(Path(file), options)
    return Result(survey.reported(workflow.heights_of(_analysis(survey, model, max_sigma_m))))


def import_files(
    campaign: File, *files: File, antenna_m: float | None = None, crs: str | None = None
) -> Result:
    """Add files to a campaign, all or nothing. It is created if need be."""
    from fieldkit.workflows import imports as workflow

    return Result(workflow.import_files(campaign, files, ReadOptions(crs=crs, antenna_m=antenna_m)))


def sync(campaign: File, *others: File, join: bool = False) -> Result:
    """Sync with other copies of a campaign, or with folders."""
    from fieldkit.workflows import sync as workflow

    return Result(workflow.sync(campaign, others, join=join))


def write_report(
    *sources: File, output: File, model: File | Model | None = None, crs: str | None = None
) -> Result:
    """Write the HTML report."""
    from fieldkit.workflows.deliverables.report import report

    survey = _load(sources, crs)
    return Result(survey.reported(report(_analysis(survey, model), Path(output), _delivery(crs))))


def export(
    *sources: File, output: File, model: File | Model | None = None, crs: str | None = None
) -> Result:
    """Write the format that the ending of ``output`` names."""
    from fieldkit.workflows.deliverables import export as workflow

    analysis = _analysis(survey := _load(sources, crs), model)
    return Result(survey.reported(workflow.export(analysis, Path(output), None, _delivery(crs))))


def _leveling(
    survey: Survey, exclude: tuple[str, ...] = (), free: bool = False, hold: tuple[str, ...] = ()
) -> "Leveling":
    from fieldkit.network.analysis import Leveling
    from fieldkit.network.options import AdjustOptions

    return Leveling(survey, AdjustOptions(exclude, free, hold=hold))


def _load(sources: Iterable[File], crs: str | None = None) -> Survey:
    from fieldkit.workflows.sources import load

    return load(sources, ReadOptions(crs=crs))


def _analysis(
    survey: Survey, model: File | Model | None = None, max_sigma_m: float | None = None
) -> "Analysis":
    from fieldkit.workflows.analysis import Analysis

    limit_m = None if max_sigma_m is None else checked_max_sigma(max_sigma_m)
    stated = model._standard if isinstance(model, Model) else model
    if limit_m is None and isinstance(model, Model) and not survey.states("max_sigma_m"):
        limit_m = model._standard.max_sigma_m
    return Analysis(_leveling(survey.with_flags(max_sigma_m=limit_m)), stated)


def _delivery(crs: str | None) -> "DossierOptions":
    from fieldkit.workflows.deliverables.dossier import DossierOptions

    return DossierOptions(read=ReadOptions(crs=crs))


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
