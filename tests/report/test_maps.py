import re
from xml.etree import ElementTree

import numpy as np
import pytest
from pyproj import Geod

from fieldkit.core.i18n import set_language
from fieldkit.report.contours import Contours, Field
from fieldkit.report.frame import MapFrame, sexagesimal
from fieldkit.report.maps import contour_map, network_map
from fieldkit.report.symbols import MapLine, MapPoint

LATITUDES, LONGITUDES = np.linspace(-33.55, -33.51, 21), np.linspace(-58.24, -58.2, 21)


def field(values):
    return Field("N", "m", LATITUDES, LONGITUDES, np.broadcast_to(values, (21, 21)).astype(float))


def texts(figure, kind):
    root = ElementTree.fromstring(figure.svg)
    return {
        text.text: (float(text.get("x")), float(text.get("y")))
        for text in root.iter("text")
        if text.get("class") == kind
    }


@pytest.mark.parametrize(("latitude", "longitude"), [(-33.5, -58.2), (65, 20), (-17, 179.99)])
def test_a_map_is_true_to_scale_with_north_up(latitude, longitude):
    east, north, _back = Geod(ellps="WGS84").fwd(longitude, latitude, 60, 3000)
    places = (frame := MapFrame(np.array([latitude, north]), np.array([longitude, east]))).project(
        [latitude, north], [longitude, east]
    )
    across, down = (places[1] - places[0]) / frame.scale
    assert (across, -down) == pytest.approx((3000 * 3**0.5 / 2, 1500), abs=2)


def test_the_scale_bar_is_as_long_as_it_says():
    frame = MapFrame(LATITUDES, LONGITUDES)
    bar, *_rest, label = frame.scale_bar()
    assert ">1 km<" in label
    assert float(re.search(r'width="([\d.]+)', bar)[1]) == pytest.approx(
        1000 * frame.scale, abs=0.1
    )


def test_contours_lie_where_the_field_has_their_level():
    contours = Contours(field(15 + 2.5 * (LONGITUDES + 58.24) + 0.003))
    assert (contours.interval, contours.levels[0], contours.levels[-1]) == (0.01, 15.0, 15.11)
    [line] = contours.lines(15.05)
    assert line[:, 0] == pytest.approx(-58.24 + 0.047 / 2.5, abs=1e-9)


@pytest.mark.parametrize("value", [0.0, 0.1, np.nan])
def test_a_flat_or_blank_field_still_makes_a_map(value):
    figure = contour_map(field(value))
    assert texts(figure, "level") == {}
    assert "nan" not in figure.svg
    assert ('d="M' in re.search(r'<path class="band"[^>]*', figure.svg)[0]) == np.isfinite(value)


def test_a_field_that_starts_at_zero_has_no_negative_level():
    assert Contours(field(LONGITUDES - LONGITUDES[0])).levels[0] == 0


def test_names_stay_text_and_a_mark_with_no_position_lies_between_its_neighbours():
    points = [
        MapPoint("<b>", -33.5, -58.3),
        MapPoint("a&b", None, None),
        MapPoint('"x"', -33.5, -58.2),
        MapPoint("alone", None, None),
    ]
    figure = network_map("<i>", points, [MapLine("<b>", "a&b"), MapLine("a&b", '"x"')])
    names = texts(figure, "name")
    assert set(names) == {"<b>", "a&b", '"x"'}
    [middle] = re.findall(r'class="unplaced" d="M([\d.]+)', figure.svg)
    ends = re.findall(r"M([\d.]+)", re.search(r'class="mark" d="([^"]+)', figure.svg)[1])
    assert float(middle) == pytest.approx(sum(map(float, ends)) / 2, abs=0.1)
    assert "1 mark has no position and is not shown" in figure.caption


def test_without_positions_a_ring_is_drawn_as_a_ring():
    names = "ABCDEFGH"
    lines = [MapLine(start, end) for start, end in zip(names, names[1:] + "A", strict=True)]
    figure = network_map("t", [MapPoint(name, None, None) for name in names], lines)
    places = np.array(list(texts(figure, "name").values()))
    radii = np.hypot(*(places - places.mean(axis=0)).T)
    assert "not to scale" in figure.caption
    assert radii == pytest.approx(radii.mean(), rel=0.05)


def test_a_single_mark_on_a_closed_line_and_nothing_at_all():
    assert set(
        texts(network_map("t", [MapPoint("A", None, None)], [MapLine("A", "A")]), "name")
    ) == {"A"}
    assert network_map("t", [], []) is None


def test_angles_carry_over_and_follow_the_language():
    assert sexagesimal(-58.99999999, "EW", 2) == "59°00′00.00″ W"
    set_language("es")
    assert sexagesimal(-58.2001, "EW", 2) == "58°12′00,36″ O"
