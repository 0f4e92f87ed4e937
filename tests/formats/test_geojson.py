import json

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Mark
from fieldkit.formats import geojson
from fieldkit.formats.options import ReadOptions
from fieldkit.workflows.sources import load
from tests.fuzzing import mutations
from tests.support import DOLORES, rows


def feature(coordinates, shape="Point", **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", **more, "features": features})


PLAN = collection(
    feature([-58.21, -33.53, 17], Nombre="Mojón", Descripción="Bolt"),
    feature([[-58.2, -33.5]], "MultiPoint", id=1.11),
    feature([[0, 0], [1, 1]], "LineString"),
    {"type": "Feature", "properties": None, "geometry": None},
).replace("1.11", "1.10")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_points_become_marks_and_names_stay_as_typed(write, encoding):
    assert load([write("plan", PLAN.encode(encoding))]).sources[0].items == [
        Mark("Mojón", "Bolt", -33.53, -58.21),
        Mark("1.10", "", -33.5, -58.2),
    ]


def test_projected_coordinates_by_the_files_system_or_the_flag(write):
    utm = rows(DOLORES / "gnss-ntrip-utm21s.csv")[0]
    [same] = [row for row in rows(DOLORES / "gnss.csv") if row["name"] == utm["name"]]
    point = feature([float(utm["easting"]), float(utm["northing"])], name="P")
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32721"}}
    bare = write("bare", collection(point))
    for survey in (
        load([write("named", collection(point, crs=crs))]),
        load([bare], ReadOptions(crs="EPSG:32721")),
    ):
        mark = survey.marks()["P"]
        expected = (float(same["latitude"]), float(same["longitude"]))
        assert (mark.latitude, mark.longitude) == pytest.approx(expected, abs=1e-5)
    with pytest.raises(FieldkitError, match="--crs"):
        load([bare])


def test_a_flag_meant_for_another_file_leaves_degrees_alone(write):
    marks = load([write("plan", PLAN)], ReadOptions(crs="EPSG:32721")).marks()
    assert marks["1.10"].latitude == -33.5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (collection(feature([float("nan"), 1])), "not a number"),
        (collection(feature([1], name="P")), "no coordinates"),
        (collection(), "no points"),
        ('{"a": 1}', "neither"),
        (PLAN[:-9], "line 1"),
        ('{"type": ' + "[" * 100_000, "nested"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_says_why(write, text, words):
    with pytest.raises(FieldkitError, match=words):
        load([write("plan", text)])


def test_damaged_files_raise_only_our_error(write):
    refused = 0
    for data in mutations(PLAN.encode(), 400):
        try:
            geojson.read(write("plan", data), ReadOptions())
        except FieldkitError:
            refused += 1
    assert refused
