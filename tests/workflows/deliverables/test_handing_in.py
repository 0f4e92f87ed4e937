"""What a municipality looks for. The photos are synthetic."""

import csv
import json
import re

import ezdxf
import pytest
from PIL import ExifTags, Image

from fieldkit.campaign.photos import pictures
from fieldkit.campaign.snapshot import read_snapshot
from fieldkit.core.monuments import Photo
from tests.support import DOLORES

TOWN = [DOLORES / f"{name}.csv" for name in ("sections", "control", "gnss")]
NAMED = "--datum", "Cabildo", "--frame", "SIRGAS-ROU98"
LOOP = "from,to,dh_m,length_m\nA,B,1,500\nB,C,1,250\nC,A,{},250\n"


def page(cli, tmp_path, *arguments):
    assert cli("report", *arguments, "-o", tmp_path / "r.html").code == 0
    return (tmp_path / "r.html").read_text(encoding="utf-8")


def opening(html):
    return " ".join(
        re.sub("<[^>]+>", " ", html.split('id="conclusion"')[1].split("</section>")[0]).split()
    )


@pytest.mark.parametrize(
    ("closing", "verdict", "reached"),
    [
        (-1.998, "Accepted for", "2.0 ign-high-precision"),
        (-2.005, "Accepted for", "5.0 ign-precision"),
        (-2.009, "Not accepted for", "9.0 ✗ none"),
    ],
)
def test_the_report_opens_with_its_verdict(cli, write, tmp_path, closing, verdict, reached):
    sources = write("s.csv", LOOP.format(closing)), write("c.csv", "name,height_m\nA,10\n")
    text = opening(page(cli, tmp_path, *sources))
    assert verdict in text
    assert reached in text
    assert "The vertical datum is not stated" in text


def test_leveling_that_nothing_checks_is_not_accepted(cli, write, tmp_path):
    line = write("s.csv", "from,to,dh_m,length_m\nA,B,1,500\n")
    assert "Not accepted" in opening(
        page(cli, tmp_path, line, write("c.csv", "name,height_m\nA,10\n"))
    )


def test_dolores_has_one_height_for_each_mark_and_explains_its_two_misclosures(cli, tmp_path):
    html = page(cli, tmp_path, *TOWN, "--model", "dolores", *NAMED)
    assert "Not accepted" in opening(html)
    assert "vertical datum Cabildo. GNSS positions are in SIRGAS-ROU98" in opening(html)
    assert "19.7568" in html
    assert not re.search(r">[^<]*19\.78\d[^<,]*<", html)
    assert re.search("misses by 67 mm. The findings say 63 mm", html)
    assert {"L11", "L31", "L32"} <= set(re.findall(r'class="name cited"[^>]*>(\w+)', html))


@pytest.mark.parametrize("ending", [".csv", ".geojson", ".kml", ".dxf"])
def test_every_export_names_the_datum(cli, tmp_path, ending):
    cli("export", *TOWN[:2], DOLORES / "gnss.csv", *NAMED, "-o", path := tmp_path / f"town{ending}")
    text = path.read_text(encoding="utf-8-sig")
    assert "Cabildo" in text
    assert "19.7568" in text or ending == ".dxf"
    assert not re.search(r"19\.7567\d", text)
    if ending == ".geojson":
        assert json.loads(text)["vertical_datum"] == "Cabildo"
    if ending == ".dxf":
        assert len(ezdxf.readfile(path).modelspace().query("LWPOLYLINE")) > 10


def test_a_spanish_csv_reads_back_as_the_plain_one(cli, tmp_path):
    cli("export", TOWN[0], "--what", "lines", "--semicolons", "-o", path := tmp_path / "es.csv")
    assert "L1;M33;M1;-4,7090;1050,0000" in path.read_text(encoding="utf-8-sig")
    assert cli("sections", path, "--json").json == cli("sections", TOWN[0], "--json").json


def test_pnezd_has_northing_first_and_no_mark_without_a_height(cli, write, tmp_path):
    planned = write("p.csv", "name,latitude,longitude\nX,-33.52,-58.22\n")
    path = tmp_path / "points.csv"
    result = cli("export", *TOWN, planned, "--what", "pnezd", "-o", path, "--json").json
    rows = {row[0]: row[1:] for row in csv.reader(path.read_text().splitlines())}
    published = 6289206.690, 386983.100  # By NTRIP, which lies 0.3 m to the south.
    assert [float(cell) for cell in rows["M5"][:2]] == pytest.approx(published, abs=0.5)
    assert all(len(cell.partition(".")[2]) == 4 for row in rows.values() for cell in row[:3])
    assert rows["M5"][2] == "19.7568"
    assert "X" not in rows
    assert any("X" in f["items"] for f in result["findings"] if f["kind"] == "not_exported")


def photo(path, shade, latitude=None, longitude=None):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    if latitude:
        exif[ExifTags.IFD.GPSInfo] = {1: "S", 2: (-latitude, 0, 0), 3: "W", 4: (-longitude, 0, 0)}
    path.parent.mkdir(exist_ok=True)
    Image.new("RGB", (2000, 1500), (shade, 90, 40)).save(path, exif=exif)


def test_photos_find_their_marks_are_reduced_and_reach_the_other_laptop(cli, write, tmp_path):
    job, folder = tmp_path / "job.fieldkit", tmp_path / "phone"
    marks = "name,latitude,longitude\nM5,-33.5,-58.2\nM51,-33.51,-58.2\n"
    marks += "A,-33.52,-58.2\nB,-33.5201,-58.2\n"
    cli("import", job, write("marks.csv", marks))
    (other := tmp_path / "other.fieldkit").write_bytes(job.read_bytes())
    photo(folder / "m5 (2).jpg", 10)
    photo(folder / "M51_croquis.jpg", 30)
    photo(folder / "IMG_1.jpg", 50, -33.5101, -58.2)
    photo(folder / "IMG_2.jpg", 70, -33.52, -58.2)
    photo(folder / "M5_far.jpg", 90, -33.51, -58.2)
    photo(folder / "IMG_3.jpg", 110)
    photo(folder / "A" / "IMG_4.jpg", 130)
    (folder / "B.jpg").write_bytes((folder / "IMG_3.jpg").read_bytes()[:900])
    result = cli("attach", job, folder, "--json").json
    assert {(one["file"], one["name"]) for one in result["attached"]} == {
        ("m5 (2).jpg", "M5"),
        ("M51_croquis.jpg", "M51"),
        ("IMG_1.jpg", "M51"),
        ("IMG_4.jpg", "A"),
    }
    left_out = {f["items"][0] for f in result["findings"]}
    assert left_out == {"IMG_2.jpg", "M5_far.jpg", "IMG_3.jpg", "B.jpg"}
    assert cli("attach", job, folder, "--json").json["attached"] == []
    cli("sync", job, other)
    cli("rename", other, "M5", "N5")
    assert "N5" in {one.name for one in read_snapshot(other).of(Photo)}
    (tmp_path / "one.jpg").write_bytes(next(iter(pictures(read_snapshot(other)).values())))
    with Image.open(tmp_path / "one.jpg") as reduced:
        assert (reduced.size, dict(reduced.getexif())) == ((675, 900), {})
    assert page(cli, tmp_path, other).count("data:image/jpeg") == 4


def test_adjust_names_a_datum_that_is_stated(cli):
    assert cli("adjust", *TOWN[:2], *NAMED).out.startswith("Vertical datum: Cabildo.")
    assert cli("adjust", *TOWN[:2], *NAMED, "--json").json["frame"] == "SIRGAS-ROU98"


def test_a_table_s_columns_reach_the_mark_s_sheet(cli, write, tmp_path):
    table = write(
        "fichas.csv",
        "Punto;Monumento;Ubicación general;Fecha de inspección;Inspector;Estado de conservación\n"
        "M5;Disco <b>;Plaza;2026-03-02;Norte;bueno\nM5;Disco <b>;Plaza;2026-09-01;Sur;destruido\n",
    )
    assert cli("inspect", table, "--json").json["findings"] == []
    sheet = page(cli, tmp_path, *TOWN[:2], table).split("<h3>M5</h3>")[1].split("</article>")[0]
    assert all(text in sheet for text in ("Disco &lt;b&gt;", "Plaza", "Norte", "destruido"))


def test_a_moved_benchmark_that_is_not_held_bars_nothing_and_stays_so_in_a_workbook(
    cli, write, tmp_path
):
    control = write("c.csv", "name,height_m\nA,10\nB,11\nC,12.08\n")
    sources = write("s.csv", LOOP.format(-2.001)), control, "--hold", "A", "--hold", "B"
    assert "Accepted for" in opening(page(cli, tmp_path, *sources))
    cli("export", *sources, "-o", workbook := tmp_path / "w.xlsx")
    again = cli("adjust", workbook, "--json").json
    assert again["points"] == cli("adjust", *sources, "--json").json["points"]
    assert again["findings"] == []


def test_a_description_under_a_name_that_no_mark_has_is_reported(cli, write, tmp_path):
    table = write("sheets.csv", "name,monument\nm 5,Disc\n")
    assert "m 5 have a description" in page(cli, tmp_path, *TOWN[:2], table)
