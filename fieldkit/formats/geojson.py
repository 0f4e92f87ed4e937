"""Planned marks from GeoJSON (RFC 7946), and from its older form that names a system."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import MAX_NESTING, read_bytes
from fieldkit.core.i18n import _
from fieldkit.core.items import Mark
from fieldkit.core.phrases import joined
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.core.text import folded, parse_number
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.planned import NAME_KEYS, planned_marks
from fieldkit.formats.text import decode_text
from fieldkit.formats.xml_in import too_deep

MAX_GEOJSON_BYTES = 64 * 2**20

_DESCRIPTION_KEYS = ("description", "descripcion", "descricao", "desc")
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}

Json = dict[str, object]


@dataclass
class _Drawn:
    labels: list[tuple[str, str]] = field(default_factory=list)
    """Each point's name and description."""
    x: list[float] = field(default_factory=list)
    y: list[float] = field(default_factory=list)
    other_shapes: int = 0
    findings: list[Finding] = field(default_factory=list)


def read(path: Path, options: ReadOptions) -> Contents:
    document, drawn = _parsed(path, options), _Drawn()
    try:
        for label, geometry in _geometries(path, document, ("", ""), 0):
            _add(drawn, label, geometry)
        degrees = _degrees(path, drawn, _stated_crs(document), options.crs)
    except FieldkitError as error:
        raise error.at(path) from None
    points = [Mark(*label, *place) for label, place in zip(drawn.labels, degrees, strict=True)]
    contents = planned_marks(path, points, drawn.other_shapes)
    notes = [*contents.notes]
    if unused := _unused_properties(document):
        notes.append(_("Properties not used: {names}.").format(names=listed(unused, 20)))
    return replace(contents, findings=[*contents.findings, *drawn.findings], notes=notes)


def _unused_properties(document: Json) -> list[str]:
    features = document.get("features", [document])
    names = {
        name: None
        for feature in (features if isinstance(features, list) else ())
        if isinstance(feature, dict) and isinstance(properties := feature.get("properties"), dict)
        for name in properties
    }
    return [name for name in names if folded(name) not in (*NAME_KEYS, *_DESCRIPTION_KEYS)]


def _parsed(path: Path, options: ReadOptions) -> Json:
    text = decode_text(path, read_bytes(path, MAX_GEOJSON_BYTES), options.encoding)
    try:  # Numbers stay text, so that a mark named 1.10 keeps its zero.
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise FieldkitError(
            _("The JSON is damaged or incomplete"),
            file=path,
            line=error.lineno,
            remedy=_("Copy or export it again."),
        ) from error
    except RecursionError as error:
        raise too_deep(path) from error
    if not isinstance(document, dict) or not isinstance(document.get("type"), str):
        raise FieldkitError(
            _("This JSON is neither GeoJSON nor a height model"),
            file=path,
            remedy=_("Check that this is the right file."),
        )
    return document


def _geometries(
    path: Path, node: object, label: tuple[str, str], depth: int
) -> Iterator[tuple[tuple[str, str], Json]]:
    if depth > MAX_NESTING:
        raise too_deep(path)
    if not isinstance(node, dict):
        return
    kind = str(node.get("type"))
    if kind == "Feature":
        yield from _geometries(path, node.get("geometry"), _label(node), depth + 1)
    elif kind in _MEMBERS:
        members = node.get(_MEMBERS[kind])
        for member in members if isinstance(members, list) else ():
            yield from _geometries(path, member, label, depth + 1)
    else:
        yield label, node


def _label(feature: Json) -> tuple[str, str]:
    properties = feature.get("properties")
    pairs = [
        ("id", feature.get("id")),
        *(properties.items() if isinstance(properties, dict) else ()),
    ]
    texts = {folded(key): value for key, value in pairs if isinstance(value, str) and value.strip()}
    name, description = (
        next((texts[key] for key in keys if key in texts), "")
        for keys in (NAME_KEYS, _DESCRIPTION_KEYS)
    )
    return name, description


def _add(drawn: _Drawn, label: tuple[str, str], geometry: Json) -> None:
    coordinates = geometry.get("coordinates")
    if geometry.get("type") not in ("Point", "MultiPoint"):
        drawn.other_shapes += 1
        return
    several = geometry["type"] == "MultiPoint"
    for position in coordinates if several and isinstance(coordinates, list) else [coordinates]:
        match position:
            case [str(x), str(y), *_altitude]:
                drawn.x.append(parse_number(x))
                drawn.y.append(parse_number(y))
                drawn.labels.append(label)
            case _:
                raise FieldkitError(
                    _("A point has no coordinates"),
                    value=label[0] or None,
                    remedy=_("Draw it again, or delete it."),
                )


def _stated_crs(document: Json) -> str | None:
    match document.get("crs"):
        case {"properties": {"name": str(name)}}:
            return name
        case {"type": "EPSG", "properties": {"code": str(code)}}:
            return f"EPSG:{code}"
    return None


def _degrees(
    path: Path, drawn: _Drawn, stated: str | None, given: str | None
) -> list[tuple[float, float]]:
    """Latitudes and longitudes. ``--crs`` serves only numbers that cannot be degrees."""
    in_range = [abs(x) <= 180 and abs(y) <= 90 for x, y in zip(drawn.x, drawn.y, strict=True)]
    crs = stated or (None if all(in_range) else given)
    latitudes, longitudes = drawn.y, drawn.x
    if crs:
        from fieldkit.formats.crs import missing_shift, to_geographic, within_area

        north, east = to_geographic(crs, drawn.x, drawn.y)
        latitudes, longitudes = north.tolist(), east.tolist()
        if unshifted := missing_shift(crs, north, east):
            drawn.findings.append(Finding("no_datum_shift", joined([path.name, unshifted], ": ")))
        in_range = (
            within_area(crs, north, east) & (abs(north) <= 90) & (abs(east) <= 180)
        ).tolist()
    if not all(in_range):
        at = in_range.index(False)
        raise FieldkitError(
            _("The point {name} lies outside its coordinate system").format(
                name=drawn.labels[at][0] or at + 1
            ),
            value=f"{drawn.x[at]:.12g}, {drawn.y[at]:.12g}",
            remedy=_(
                "GeoJSON gives longitude, then latitude. For eastings and northings use --crs."
            ),
        )
    return list(zip(latitudes, longitudes, strict=True))
