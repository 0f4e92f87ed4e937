import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Geod, Transformer

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Mark, Section, Sight
from fieldkit.core.survey import Survey
from fieldkit.core.text import parse_angle
from fieldkit.workflows.leveling.traverse import traverse
from tests.support import SAMPLES, rows

ANDES = (SAMPLES / "andes" / "observations.csv", SAMPLES / "andes" / "control.csv")
INTERNATIONAL = Geod(ellps="intl")
PUBLISHED = {
    "Parinas": ("25 56 45.34 S", "68 33 22.23 W", 4808.56),
    "Auxiliar": ("25 49 55.00 S", "68 27 07.80 W", 4257.43),
}
OFFSETS = {  # Synthetic: hundredths of a degree north and east, and a height.
    "R": (-3, -1, 900),
    "A": (0, 0, 1000),
    "1": (1, 1.5, 1130),
    "2": (0.4, 3, 1075),
    "3": (-1, 2.5, 1210),
    "B": (1.2, 4.4, 980),
    "S": (4, 5, 1300),
}


class World:
    """Marks in space, and what an instrument reads between them, from Cartesian vectors."""

    def __init__(self, latitude=-33.0, longitude=-70.0, crs="EPSG:4326"):
        self.crs, self.geod = crs, CRS(crs).get_geod()
        self.marks = {
            name: (latitude + north / 100, math.remainder(longitude + east / 100, 360), height)
            for name, (north, east, height) in OFFSETS.items()
        }
        self._cart = Transformer.from_pipeline(f"+proj=cart +a={self.geod.a} +b={self.geod.b}")

    def sight(self, station, target, measured):
        (lat, lon, h), (lat2, lon2, h2) = self.marks[station], self.marks[target]
        here, there = (
            self._cart.transform(lon, lat, h + 1.5),
            self._cart.transform(lon2, lat2, h2 + 2),
        )
        x, y, z = (b - a for a, b in zip(here, there, strict=True))
        phi, lam = math.radians(lat), math.radians(lon)
        out, east = x * math.cos(lam) + y * math.sin(lam), y * math.cos(lam) - x * math.sin(lam)
        north, up = z * math.cos(phi) - out * math.sin(phi), z * math.sin(phi) + out * math.cos(phi)
        direction = (math.degrees(math.atan2(east, north)) + 37 * ord(station)) % 360
        if not measured:
            return Sight(station, target, direction)
        zenith = math.degrees(math.atan2(math.hypot(east, north), up))
        return Sight(station, target, direction, zenith, 1.5, 2, math.hypot(x, y, z), refraction=0)

    def sights(self, plan):
        """``A:R1`` sights R and 1 from A. R and S are only reference directions."""
        return [
            self.sight(group[0], target, target not in "RS")
            for group in plan.split()
            for target in group[2:]
        ]

    def solve(self, sights, known, heights=None):
        items = [Mark(name, "", *self.marks[name][:2]) for name in known]
        items += [Control(name, self.marks[name][2]) for name in heights or known if name != "R"]
        return traverse(Survey.from_items([*items, *sights]), self.crs)

    def worst_m(self, result):
        return max(
            math.hypot(
                self.geod.inv(*point.place, *self.marks[point.name][1::-1])[2],
                0 if point.name in "RS" else point.height_m - self.marks[point.name][2],
            )
            for point in result.points
        )


def kinds(result):
    return [finding.kind for finding in result.findings]


def test_andes_reproduces_the_published_traverse(cli):
    result = cli("traverse", *ANDES, "--crs", "EPSG:4248", "--json").json
    points = {point["name"]: point for point in result["points"]}
    for name, (latitude, longitude, height_m) in PUBLISHED.items():
        published = parse_angle(longitude, "W"), parse_angle(latitude, "S")
        point = points[name]
        assert INTERNATIONAL.inv(point["longitude"], point["latitude"], *published)[2] < 1
        assert point["height_m"] == pytest.approx(height_m, abs=0.02)
    assert [-line["dh_m"] for line in reversed(result["lines"])] == pytest.approx(
        [103.48, -551.93, 632.94], abs=0.005
    )
    closures = {closure["kind"]: closure for closure in result["closures"]}
    assert closures["height"]["misclosure_m"] == pytest.approx(2.72, abs=0.01)
    assert closures["height"]["tolerance_m"] == pytest.approx(2.98, abs=0.005)
    (figure,) = result["figures"]
    assert figure["area_m2"] == pytest.approx(604.8e6, abs=0.05e6)
    assert figure["excess_arcsec"] == pytest.approx(3.08, abs=0.005)
    assert figure["misclosure_arcsec"] == pytest.approx(-27.3 - 3.08, abs=0.01)
    assert points["Meseta Colorada"]["height_m"] is None
    assert result["findings"] == []


def test_a_projected_system_is_answered_in_its_own_coordinates(cli, write):
    to_grid = Transformer.from_crs("EPSG:4248", "EPSG:24879", always_xy=True).transform
    text = "name,easting,northing,height_m\n"
    for row in rows(ANDES[1]):
        east, north = to_grid(parse_angle(row["longitude"], "W"), parse_angle(row["latitude"], "S"))
        text += f"{row['name']},{east:.4f},{north:.4f},{row['height_m']}\n"
    result = cli("traverse", ANDES[0], write("c.csv", text), "--crs", "EPSG:24879", "--json").json
    point = next(point for point in result["points"] if point["name"] == "Auxiliar")
    published = to_grid(parse_angle("68 27 07.80 W", "W"), parse_angle("25 49 55.00 S", "S"))
    assert math.dist((point["easting"], point["northing"]), published) < 1


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_view_fits_the_screen(cli, language):
    outcome = cli("traverse", *ANDES, "--crs", "EPSG:4248", "--lang", language)
    assert "25°49′55" in outcome.out
    tables = [line for line in outcome.out.splitlines() if "─" in line]
    assert max(map(len, tables)) < 80


def test_tighter_tolerances_fail_and_bad_ones_are_refused(cli):
    arguments = ("traverse", *ANDES, "--crs", "EPSG:4248")
    tight = ("--angle-tolerance", "10", "--height-tolerance", "0,3", "--position-tolerance", "2e5")
    assert len(cli(*arguments, *tight, "--json").findings("traverse_failed")) == 3
    assert cli(*arguments, *tight, "--strict").code == 1
    assert cli(*arguments, "--position-tolerance", "0").code == 2


def test_a_campaigns_coordinates_are_not_taken_for_another_datum(cli, tmp_path):
    with Campaign.create(tmp_path / "c.fieldkit") as campaign:
        campaign.add(Mark("A", "", -25, -68), Sight("A", "B", 0))
    outcome = cli("traverse", tmp_path / "c.fieldkit", "--crs", "EPSG:4248")
    assert outcome.code == 2
    assert "WGS84" in outcome.err


@given(
    st.floats(-75, 75),
    st.sampled_from([-70.0, 179.98, 0.0]),
    st.sampled_from(["EPSG:4326", "EPSG:4248", "EPSG:4267"]),
)
def test_exact_sights_return_the_marks_anywhere_on_any_ellipsoid(latitude, longitude, crs):
    world = World(latitude, longitude, crs)
    result = world.solve(world.sights("A:R1 1:A2 2:1B B:2S"), "RABS")
    assert world.worst_m(result) < 0.002
    assert [closure.kind for closure in result.closures] == ["angle", "position", "height"]
    assert kinds(result) == []


@pytest.mark.parametrize(
    ("plan", "known", "expected"),
    [
        ("A:R13 1:A2 2:13 3:2A", "RA", []),
        ("A:R1 1:A2 2:1B", "RAB", ["unchecked"]),
        ("1:A2 2:1B B:2S", "ABS", ["unchecked"]),
        ("1:A2 2:1B", "AB", ["unchecked"]),
        ("A:R1 1:A2 2:1", "RA", ["unchecked"]),
        ("A:R1 1:A23 2:1B B:2S", "RABS", []),
        ("A:R13 1:A2 2:1B3 3:A2 B:2S", "RABS", []),
        ("A:R1 1:A23 2:13 3:21", "RA", ["unchecked"]),
        ("A:B1 1:A2 2:1B B:2A", "AB", []),
    ],
    ids=[
        *("loop", "oriented at the start", "oriented at the end", "unoriented", "open"),
        *("side shot", "junction", "loop on a spur", "on a measured base"),
    ],
)
def test_every_shape_of_traverse(plan, known, expected):
    world = World()
    result = world.solve(world.sights(plan), known)
    assert world.worst_m(result) < 0.002
    assert kinds(result) == expected
    assert all(abs(figure.misclosure_arcsec) < 0.3 for figure in result.plan.figures)


@pytest.mark.parametrize(
    ("field", "slip", "failed"),
    [
        ("direction", 0.02, {"angle", "position"}),
        ("slope_distance_m", 2.0, {"position"}),
        ("target_height_m", 3.0, {"height"}),
    ],
)
def test_a_planted_slip_fails_its_own_closure(field, slip, failed):
    world = World()
    sights = world.sights("A:R1 1:A2 2:1B B:2S")
    sights[3] = replace(sights[3], **{field: getattr(sights[3], field) + slip})
    result = world.solve(sights, "RABS")
    assert {closure.kind for closure in result.closures if not closure.ok} == failed
    assert not result.points[2].in_tolerance


def test_a_benchmark_on_the_way_splits_the_height_closure():
    world = World()
    result = world.solve(world.sights("A:R1 1:A2 2:1B B:2S"), "RABS", heights="A2B")
    routes = {closure.stations for closure in result.closures if closure.kind == "height"}
    assert routes == {("A", "1", "2"), ("2", "B")}


def test_heights_close_on_marks_that_were_leveled():
    world = World()
    sights = [*world.sights("A:R1 1:A2 2:1B B:2S"), Section("L1", "S", "B", -320, 4000)]
    result = world.solve(sights, "RABS", heights="AS")
    assert (result.closures[-1].kind, result.closures[-1].stations) == ("height", tuple("A12B"))
    assert world.worst_m(result) < 0.002


def test_what_cannot_be_computed_is_said():
    world = World()
    sights = world.sights("A:R1 1:A2 2:1B B:2S")
    assert "no_position" in kinds(world.solve(sights, "A"))
    assert "no_control" in kinds(world.solve(sights, "RABS", heights="R"))
    wrong_name = [*sights[:2], replace(world.sight("A", "3", False), target="S"), *sights[2:]]
    assert "control_conflict" in kinds(world.solve(wrong_name, "RABS"))
    with pytest.raises(FieldkitError, match="no sights"):
        world.solve([], "A")


NAMES = st.sampled_from("AB123")
SIGHTS = st.builds(
    Sight,
    NAMES,
    NAMES,
    st.none() | st.floats(0, 360),
    st.none() | st.floats(25, 155),
    st.just(1.5),
    st.none() | st.just(1.5),
    st.none() | st.floats(0, 2e5),
    st.none() | st.floats(0, 2e5),
)


@given(st.lists(SIGHTS, min_size=1, max_size=25))
def test_any_sights_give_a_printable_result(sights):
    result = World().solve(sights, "AB")
    assert result.view()
    assert "nan" not in str(result.as_json())
