"""Marks and sections as GeoJSON (RFC 7946)."""

import json
from collections.abc import Mapping
from pathlib import Path

from fieldkit.core.files import write_text
from fieldkit.formats.csv_out import Cell
from fieldkit.formats.export.data import Features, Place


def write_geojson(path: Path, features: Features) -> None:
    """Heights are attributes: the standard's third coordinate is not an official height."""
    members = [_feature("Point", _position(place), place.attributes) for place in features.places]
    members += [
        _feature("LineString", [_position(link.start), _position(link.end)], link.attributes)
        for link in features.links
    ]
    body = ",\n".join(members)
    head = {
        "type": "FeatureCollection",
        "vertical_datum": features.datum,
        "gnss_frame": features.frame,
    }
    write_text(path, f'{json.dumps(head, ensure_ascii=False)[:-1]}, "features": [\n{body}\n]}}\n')


def _position(place: Place) -> list[float]:
    return [round(place.longitude, 9), round(place.latitude, 9)]


def _feature(shape: str, coordinates: object, attributes: Mapping[str, Cell]) -> str:
    geometry = {"type": shape, "coordinates": coordinates}
    feature = {"type": "Feature", "geometry": geometry, "properties": attributes}
    return json.dumps(feature, ensure_ascii=False, allow_nan=False)
