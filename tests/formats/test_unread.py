import io
import zipfile

import pytest

from fieldkit.formats.detect import detect


def zipped(*names):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, "x")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "named", "instead"),
    [
        ("a.db", b"SQLite format 3\0" + bytes(52) + b"GPKG", "GeoPackage", "GeoJSON"),
        ("a.shp", b"\0\0\x27\x0a" + bytes(96), "Shapefile", "QGIS"),
        ("a.zip", zipped("a.dbf", "a.SHP"), "Shapefile", "QGIS"),
        ("a.xml", '\ufeff<?xml version="1.0"?>\n<!-- x -->\n<LandXML>', "LandXML", "CSV"),
        ("a.gpx", '<?xml version="1.0"?><gpx version="1.1">', "GPX", "ellipsoidal"),
        ("a.csv", "%PDF-1.7\n", "PDF", "spreadsheet"),
        ("a.docx", zipped("[Content_Types].xml", "word/document.xml"), "Word", "spreadsheet"),
        ("a.dxf", "  0\r\nSECTION\r\n  2\r\nHEADER\r\n", "DXF", "CSV"),
        ("a.MJF", b"SQLite format 3\0" + bytes(90), "Topcon", "CSV"),
        ("a.gt7", "JOB     A\nINST    GTS\nUNITS   M,D\n", "Topcon", "dh_m"),
        ("a.sdr", "00NMSDR33 V04-04.02\n10NMJOB\n", "Sokkia", "CSV"),
        ("a.job", b"\1\2\0\0\0", "Trimble", "JobXML"),
        ("a.T02", b"\1\2\0\0\0", "Trimble", "RINEX"),
        ("a.crd", b"\1\2\0\0\0", "Carlson", ".rw5"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_what_to_export(
    cli, write, name, content, named, instead
):
    for command in ("height", "adjust"):
        outcome = cli(command, write(name, content))
        assert outcome.code == 2
        assert named in outcome.err
        assert instead in outcome.err


@pytest.mark.parametrize("name", ["marks.job", "marks.crd", "marks.dbf"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_is_never_judged_by_its_ending(write, name, encoding):
    assert detect(write(name, "name,height_m\nLandXML,1.5\n".encode(encoding))) == "table"
