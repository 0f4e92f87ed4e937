import io
import zipfile

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Mark
from fieldkit.formats import kml
from fieldkit.formats.options import ReadOptions
from fieldkit.workflows.sources import load
from tests.fuzzing import mutations


def placemark(name="P1", coordinates="-58.21,-33.53,17", more=""):
    point = f"<Point><coordinates>{coordinates}</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{more}{point}</Placemark>"


def document(*placemarks, encoding="UTF-8"):
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><Folder>{''.join(placemarks)}</Folder></Document></kml>"
    )


def kmz(text):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", text)
    return stream.getvalue()


PLAN = (
    placemark(
        "Mojón 007", more="<description><![CDATA[<p>Bolt &amp; <b>plate</b></p>]]></description>"
    ),
    "<Placemark><LineString><coordinates>0,0 1,1</coordinates></LineString></Placemark>",
    placemark(
        "",
        "\n -58.2, -33.5 ",
        '<ExtendedData><SimpleData name="Nombre">B</SimpleData></ExtendedData>',
    ),
)


@pytest.mark.parametrize(
    "data",
    [
        document(*PLAN).encode(),
        document(*PLAN).encode("utf-8-sig"),
        document(*PLAN).encode("cp1252"),
        document(*PLAN, encoding="UTF-16").encode("utf-16"),
        document(*PLAN, encoding="ISO-8859-1").encode("latin-1"),
        kmz(document(*PLAN)),
    ],
    ids=["plain", "bom", "mislabelled", "utf16", "latin1", "kmz"],
)
def test_points_become_marks_without_heights(write, data):
    [contents] = load([write("plan", data)]).sources
    assert contents.items == [
        Mark("Mojón 007", "Bolt & plate", -33.53, -58.21),
        Mark("B", "", -33.5, -58.2),
    ]
    assert contents.notes[1] == "1 shape that is not a point is left out."


def test_no_point_is_lost_to_a_repeated_or_missing_name(write):
    points = [placemark(name, f"-58.{at},-33") for at, name in enumerate(["A", "A", "A (2)", ""])]
    survey = load([write("plan.kml", document(*points, points[0]))])
    assert list(survey.marks()) == ["A", "A (3)", "A (2)", "plan (1)"]
    assert [(f.kind, f.items) for f in survey.findings] == [("renamed_mark", ("A (3)", "plan (1)"))]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (document(placemark(coordinates="-58,21,-33,53")), "decimal points"),
        (document(placemark(coordinates="-33.5,-122.4")), "swapped"),
        (document(placemark(coordinates="nan,0")), "P1"),
        (document(PLAN[1]), "no points"),
        (document(placemark())[:-20], "line 2"),
        (document("<Folder>" * 70, "</Folder>" * 70), "nested"),
        ('<!DOCTYPE kml [<!ENTITY a "aa">]><kml>&a;</kml>', "entities"),
    ],
)
def test_what_cannot_be_read_says_why(write, text, words):
    with pytest.raises(FieldkitError, match=r"plan\.kml") as raised:
        load([write("plan.kml", text)])
    assert words in str(raised.value)


def test_an_archive_that_expands_hugely_is_refused(write, monkeypatch):
    monkeypatch.setattr(kml, "MAX_KML_BYTES", 2**20)
    with pytest.raises(FieldkitError, match="limit"):
        load([write("plan.kmz", kmz(document(" " * 2**21)))])


@pytest.mark.parametrize("pack", [str.encode, kmz])
def test_damaged_files_raise_only_our_error(write, pack):
    refused = 0
    for data in mutations(pack(document(*PLAN)), 300):
        try:
            kml.read(write("plan", data), ReadOptions())
        except FieldkitError:
            refused += 1
    assert refused
