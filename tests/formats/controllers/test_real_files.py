"""Other people's files give, with no option, what their sources and their own records say."""

import gzip
import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from pyproj import Transformer

from fieldkit.core.items import Control, Position
from fieldkit.heights.verdict import position_flaws
from tests.formats.controllers.makers import read


@pytest.fixture
def real(public):
    return public / "gnss" / "controllers"


def by_name(path):
    contents = read(path)
    assert not contents.of(Control)
    assert not [finding for finding in contents.findings if finding.severity != "note"]
    return {position.name: position for position in contents.of(Position)}


def test_reachview_2(real):
    found = by_name(real / "reachview2.csv")
    assert len(found) == 13
    assert found["Base"].ellipsoidal_height_m == pytest.approx(33.850, abs=0.0005)
    assert {(p.grade, p.antenna_m) for p in found.values()} == {("fixed", 1.775)}


def test_csrs_ppp(real):
    (found,) = by_name(real / "csrs-ppp.sum").values()
    assert found.ellipsoidal_height_m == 34.4391
    assert found.sigma_m * 1.96 == pytest.approx(0.68, abs=0.0005)
    assert position_flaws(found, 0.1, checked=False)


def test_survce_gives_the_heights_that_the_controller_stored(real):
    found = by_name(path := real / "survce.rw5")
    assert Counter(p.grade for p in found.values()) == {"fixed": 22, "float": 2}
    assert found["6001"].ellipsoidal_height_m == pytest.approx(-4.6019, abs=0.00005)
    stored = dict(re.findall(r"--GS,PN(\d+),.*,EL(.*?),", path.read_text("latin-1")))
    heights = {name: p.ellipsoidal_height_m for name, p in found.items()}
    assert heights == pytest.approx({name: float(h) for name, h in stored.items()}, abs=0.0001)


def test_survce_with_averages_and_two_bases(real):
    found = by_name(real / "survce-several-bases.rw5").values()
    assert list(Counter(p.base for p in found).values()) == [8, 3]
    assert not any(position_flaws(p, 0.1, checked=False) for p in found)
    assert all(p.sigma_m and p.time for p in found)


def test_jobxml_heights_are_the_base_plus_the_vector_less_the_antenna(real):
    found = by_name(path := real / "trimble.jxl.gz")
    grades = {"fixed": 301, "float": 8, "differential": 1, "table": 1}
    assert Counter(p.grade for p in found.values()) == grades
    assert found["101"].ellipsoidal_height_m == pytest.approx(65.1146, abs=0.00005)
    cartesian = Transformer.from_pipeline("+proj=cart +ellps=WGS84")
    job = ElementTree.fromstring(gzip.decompress(path.read_bytes()))
    records = job.findall("FieldBook/PointRecord[ECEFDeltas]")
    assert len(records) == 309
    for record in records:
        position = found[record.findtext("Name")]
        north, east, up = map(float, position.base.split(","))
        vector = [float(part.text) for part in record.find("ECEFDeltas")]
        antenna = np.add(cartesian.transform(east, north, up), vector)
        height_m = cartesian.transform(*antenna, direction="INVERSE")[2] - position.antenna_m
        assert position.ellipsoidal_height_m == pytest.approx(height_m, abs=0.001)
