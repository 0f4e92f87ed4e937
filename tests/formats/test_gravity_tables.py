"""Synthetic tables of gravity."""

import subprocess
import sys

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, GravityGradient, GravityReading, GravityStation
from fieldkit.formats.options import ReadOptions
from fieldkit.workflows.sources import load
from tests.support import ROOT

GAMMA_45 = 980619.9203
PLACED = "name,latitude,longitude,{}\nA,45,7,{}\n"
READ = "name,time,reading_mgal,{}\nA,2023-07-06 10:00,5000.0,{}\n"


@pytest.fixture
def read(write):
    return lambda text, **options: load([write("table.csv", text)], ReadOptions(**options))


@pytest.mark.parametrize(
    ("header", "row", "g_mgal", "height_m", "platform"),
    [
        ("height_m,free_air_mgal", "1000,20", -288.6, 1000, ""),
        ("Cota,Anomalía de Bouguer (mGal)", "1000,20", -176.7, 1000, ""),
        ("H,Complete Bouguer anomaly,terrain_mgal", "1000,20,3", -179.7, 1000, ""),
        ("depth_m,Free-air anomaly", "3000,20", 20, 0, "marine"),
        ("height_m,FAA,plataforma", "-3000,20,Marina", 20, 0, "marine"),
        ("flight_height_m,free_air_mgal", "10000,20", -3058.4, 10000, "airborne"),
    ],
)
def test_anomalies_give_back_gravity(read, header, row, g_mgal, height_m, platform):
    survey = read(PLACED.format(header, row))
    (station,) = survey.of(GravityStation)
    assert station.g_mgal - GAMMA_45 == pytest.approx(g_mgal, abs=0.1 if platform else 0.001)
    assert (station.height_m, station.platform) == (height_m, platform)
    assert not survey.findings and not survey.of(Control)


def test_anomalies_with_no_header(read):
    columns = ("name", "latitude", "longitude", "height_m", "free_air_mgal")
    (station,) = read(" 9667  45.0000 -107.7366 1000.0  39.40\n", columns=columns).of(
        GravityStation
    )
    assert station.g_mgal == pytest.approx(GAMMA_45 - 308.6 + 39.4, abs=0.001)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLACED.format("free_air_mgal", "20"), "position and height"),
        (PLACED.format("height_m,Bouguer,terrain_mgal", "10,20,1"), "may or may not"),
        (PLACED.format("height_m,complete_bouguer_mgal", "10,20"), "needs the terrain"),
        (PLACED.format("depth_m,bouguer_mgal", "10,20"), "At sea"),
        (PLACED.format("height_m,faa,platform", "3000,20,ship"), "sea level"),
        (PLACED.format("height_m,faa,platform", "0,20,moon"), "unknown"),
        (READ.format("instrument_height", "46"), "stands this high"),
        (READ.format("gradient", "190"), "not a vertical gradient"),
        ("name,g_mgal,gradient\nA,979000,0.2\nB,,\n", "empty"),
    ],
)
def test_doubt_is_refused(read, text, words):
    with pytest.raises(FieldkitError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("instrument_height_m", "0.46"), ("Altura del gravímetro (cm)", "46"), ("hi", "0.46")],
)
def test_instrument_heights(read, header, cell):
    (reading,) = read(READ.format(header, cell)).of(GravityReading)
    assert reading.instrument_height_m == pytest.approx(0.46)


@pytest.mark.parametrize("header", ["Tripod hgt", "h_inst", "Altura", "height_m", "grad. local"])
def test_a_column_that_may_matter_is_reported(read, header):
    kinds = [finding.kind for finding in read(READ.format(header, "0.46")).findings]
    assert kinds == ["column_unused"] * (header != "height_m")


@pytest.mark.parametrize(
    "text",
    [
        "name,gradient_mgal_per_m\nA,0.19\n",
        "name,g_mgal,Gradiente vertical (µGal/m)\nB,979000,\nA,,-190\n",
        READ.format("gradient (mGal/m)", "0.19"),
    ],
)
def test_gradients(read, text):
    (gradient,) = read(text).of(GravityGradient)
    assert (gradient.name, gradient.mgal_per_m) == ("A", pytest.approx(0.19))


def test_a_roads_gradient_and_a_depth_leave_control_as_it_is(read):
    survey = read("name,height_m,gradient,depth\nA,12.5,0.2,deep\n")
    assert [(c.name, c.value) for c in survey.of(Control)] == [("A", 12.5)]


def test_the_level_book_and_the_table_reader_import_no_gravity():
    code = (
        "import sys, fieldkit.tui.screens.book, fieldkit.formats.table;"
        "print([m for m in sys.modules if '.gravity.' in m and not m.endswith('kinds')])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
