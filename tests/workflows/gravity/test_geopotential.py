from dataclasses import replace

import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, GravityStation, Mark, Section, Setting
from fieldkit.core.results import to_json
from fieldkit.core.survey import Survey
from fieldkit.gravity.kinds import HEIGHT_KINDS, GeopotentialOptions, height_kinds
from fieldkit.gravity.normal import gravity_from_bouguer_mgal
from fieldkit.network.analysis import Leveling
from fieldkit.network.options import AdjustOptions
from fieldkit.workflows.gravity.geopotential import adjust_geopotential
from tests.support import DOLORES, SAMPLES, rows

URUGUAY = [SAMPLES / "uruguay" / f"{name}.csv" for name in ("sections", "control", "points")]


def dolores(*names):
    return [DOLORES / f"{name}.csv" for name in ("sections", *names)]


def by_name(document):
    return {point["name"]: point for point in document["points"]}


def found(document):
    return {finding["kind"]: finding for finding in document["findings"]}


def adjusted(*groups, heights="helmert,normal", options=None, **asked):
    survey = Survey.from_items(item for group in groups for item in group)
    result = adjust_geopotential(
        Leveling(survey, options), GeopotentialOptions(height_kinds(heights), **asked)
    )
    assert result.view()
    return to_json(result)


class Mountain:
    """A synthetic, errorless loop from 100 m up to 5,000 m and down by another way."""

    def __init__(self):
        self.height = dict(zip("ABCDEF", (100, 1500, 3200, 5000, 3900, 900), strict=True))
        latitudes = (-24.0, -24.2, -24.4, -24.6, -24.5, -23.7)
        self.marks, self.stations, self.c = [], [], {}
        for at, ((name, h), latitude) in enumerate(
            zip(self.height.items(), latitudes, strict=True)
        ):
            g = float(gravity_from_bouguer_mgal(-0.08 * h + 9 * at, latitude, h))
            self.marks.append(Mark(name, "", latitude, -68 + 0.1 * at))
            self.stations.append(GravityStation(name, g))
            self.c[name] = h * (g + 0.0424 * h) * 1e-5
        self.sections = []
        for a, b in zip(self.stations, [*self.stations[1:], self.stations[0]], strict=True):
            dh = (self.c[b.name] - self.c[a.name]) / ((a.g_mgal + b.g_mgal) / 2 * 1e-5)
            self.sections.append(Section(a.name + b.name, a.name, b.name, dh, 30_000.0))
        self.base = [*self.sections, *self.marks, Control("A", 100.0)]


def test_dolores_reproduces_the_published_numbers(cli, write):
    control = write("c.csv", "name,c_m2s2\n1.22.028,210.447\n1.22.029,102.444\n")
    done = cli("adjust", *dolores("gravity"), control, "--heights", "helmert", "--json")
    points = by_name(done.json)
    for row in rows(DOLORES / "expected" / "geopotential.csv"):
        for key, tolerance in (("c_m2s2", 1e-4), ("sigma_m2s2", 1e-4), ("helmert_m", 6e-4)):
            assert points[row["name"]][key] == pytest.approx(float(row[key]), abs=tolerance)


def test_dolores_from_its_official_heights(cli):
    sources = dolores("control", "gravity")
    leveled = cli("adjust", *sources, "--json").json
    document = cli("adjust", *sources, "--heights", "helmert", "--json").json
    points = by_name(document)
    control = [points[name]["c_m2s2"] for name in ("1.22.028", "1.22.029")]
    assert control == pytest.approx([210.422, 102.566], abs=5e-4)
    for point in leveled["points"]:
        assert points[point["name"]]["helmert_m"] == pytest.approx(point["height_m"], abs=1e-4)
    assert document["sigma0_mm_sqrt_km"] == pytest.approx(21.2, abs=0.05)
    assert list(found(document)) == list(found(leveled))
    loops = cli("loops", *sources, "--json").json["loops"]
    for both, loop in zip(document["loops"], loops, strict=True):
        assert both["misclosure_m"] == pytest.approx(loop["misclosure_m"], abs=1e-9)
        assert both["misclosure_m2s2"] / 9.7962 == pytest.approx(loop["misclosure_m"], abs=1e-4)
    text = " ".join(cli("adjust", *sources, "--geopotential").out.split())
    assert "is below the noise" in text and "taken as Helmert" in text


@pytest.mark.parametrize("language", ["en", "es"])
def test_all_kinds_fit_80_columns(cli, monkeypatch, language):
    monkeypatch.setenv("COLUMNS", "80")
    sources = dolores("control", "gravity", "gnss", "eccentrics")
    done = cli("adjust", *sources, "--heights", "all", "--lang", language)
    assert "Hirvonen m" in done.out and max(map(len, done.out.splitlines())) <= 80


def test_uruguay_reproduces_the_published_numbers_and_has_heights(cli):
    done = cli("adjust", *URUGUAY, "--heights", "normal", "--heights", "helmert", "--json")
    points = by_name(done.json)
    for row in rows(SAMPLES / "uruguay" / "expected" / "geopotential.csv"):
        point = points[row["name"]]
        for key in ("c_m2s2", "sigma_m2s2"):
            assert point[key] == pytest.approx(float(row[key]), abs=1e-3)
        assert point["helmert_m"] == pytest.approx(point["normal_m"], abs=0.006)
    assert list(found(done.json)) == ["gravity_from_egm2008"]
    assert not cli("adjust", *URUGUAY, "--heights", "normal", "--json").json["findings"]


def test_argentina_needs_no_gravity_and_moves_to_the_world_datum(cli):
    sources = [SAMPLES / "argentina" / name for name in ("sections.csv", "control.csv")]
    plain = cli("adjust", *sources, "--json").json
    flags = ("--w0", "argentina", "--to-w0", "ihrs", "--heights", "dynamic", "--json")
    moved = cli("adjust", *sources, *flags).json
    for before, after in zip(plain["points"], moved["points"], strict=True):
        assert after["c_m2s2"] == pytest.approx(before["c_m2s2"] - 0.4, abs=1e-6)
        assert after["dynamic_m"] == pytest.approx(after["c_m2s2"] / 9.806199203)
    assert "N(397)" in moved["findings"][0]["items"]
    assert "No mark has gravity" in cli("adjust", *sources, "--heights", "helmert").err
    assert "latitude" in cli("adjust", *sources, "--heights", "normal").err


def test_a_mountain_loop_closes_only_in_geopotential():
    truth = Mountain()
    document = adjusted(truth.base, truth.stations, control_kind=HEIGHT_KINDS["helmert"])
    heights = {name: point["helmert_m"] for name, point in by_name(document).items()}
    assert heights == pytest.approx(truth.height, abs=1e-6)
    (loop,) = document["loops"]
    assert abs(loop["misclosure_m"]) > 0.05 and abs(loop["misclosure_m2s2"]) < 1e-8
    assert not document["gravity_effect"]["below_noise"] and not document["findings"]


def test_corrected_differences_equal_differences_of_heights():
    truth = Mountain()
    document = adjusted(truth.base, truth.stations, heights="all")
    points = by_name(document)
    for section in document["sections"]:
        start, end = (points[name] for name in section["id"])
        for correction, kind in (("orthometric", "helmert"), ("normal",) * 2, ("dynamic",) * 2):
            corrected = section["dh_m"] + section[f"{correction}_correction_m"]
            assert corrected == pytest.approx(end[f"{kind}_m"] - start[f"{kind}_m"], abs=1e-6)


@pytest.mark.parametrize("kind", HEIGHT_KINDS)
def test_control_of_any_stated_kind_gives_the_same_numbers(kind):
    truth = Mountain()
    stations = [replace(station, terrain_mgal=25.0) for station in truth.stations]
    summit = by_name(adjusted(truth.base, stations, heights=kind))["D"][f"{kind}_m"]
    control = [Control("D", summit), Setting("height_kind", kind)]
    document = adjusted(truth.sections, truth.marks, stations, control, heights=kind)
    numbers = {name: point["c_m2s2"] for name, point in by_name(document).items()}
    assert numbers == pytest.approx(truth.c, abs=1e-3)
    assert by_name(document)["D"][f"{kind}_sigma_m"] == 0
    assert document["control_kind"] == kind and not document["findings"]


def test_kinds_are_never_mixed_silently():
    truth = Mountain()
    high = [*truth.sections, *truth.stations, Control("D", 5000.0)]
    summit = by_name(document := adjusted(high, truth.marks))["D"]
    gap_m2s2 = 9.78 * (summit["helmert_m"] - summit["normal_m"])
    assert found(document)["height_kind_assumed"]["size"] == pytest.approx(gap_m2s2, rel=0.01)
    assert "height_kind_assumed" in found(adjusted(high, heights="helmert"))
    both = adjusted(high, truth.marks, [Control("D", truth.c["D"] + 1, geopotential=True)])
    assert found(both)["control_mismatch"]["size"] == pytest.approx(1)
    assert by_name(both)["D"]["c_m2s2"] == truth.c["D"] + 1
    with pytest.raises(FieldkitError, match="another kind"):
        adjusted(high, [Setting("height_kind", "normal")], control_kind=HEIGHT_KINDS["helmert"])
    with pytest.raises(FieldkitError, match="need a latitude"):
        adjusted(high, heights="helmert", control_kind=HEIGHT_KINDS["normal"])


def test_the_sigma_of_gravity_reaches_sections_and_heights():
    sections = [
        Section("up", "A", "B", 1000.0, sigma=0.003),
        Section("on", "B", "C", 1.0, sigma=0.003),
    ]
    stations = [GravityStation(name, 980_000.0, 4.0) for name in "ABC"]
    document = adjusted(sections, stations, [Control("A", 0.0)], heights="helmert")
    up, level = document["sections"]
    assert up["sigma_m2s2"] == pytest.approx(np.hypot(9.8 * 0.003, 1000 * 4e-5))
    assert (up["gravity_ok"], level["gravity_ok"]) == (False, True)
    assert found(document)["weak_gravity"]["items"] == ["up"]
    expected = np.hypot(up["sigma_m2s2"], 1000 * 4e-5) / 9.8
    assert by_name(document)["B"]["helmert_sigma_m"] == pytest.approx(expected, rel=1e-3)


def test_with_no_stations_dolores_takes_gravity_from_egm2008(cli):
    sources = dolores("control", "gnss", "eccentrics")
    document = cli("adjust", *sources, "--geopotential", "--json").json
    points = by_name(document)
    for row in rows(DOLORES / "gravity.csv"):
        point = points[row["name"]]
        assert abs(point["g_mgal"] - float(row["g_mgal"])) < point["sigma_mgal"] < 10.1
    assert [points[n]["gravity_source"] for n in ("M1", "1.22.028")] == ["egm2008", "neighbour"]
    assert "EGM2008" in found(document)["gravity_from_egm2008"]["message"]
    assert all(section["gravity_ok"] for section in document["sections"])


def test_in_mountains_egm2008_is_not_good_enough():
    truth = Mountain()
    document = adjusted(truth.sections, truth.marks, [Control("D", 5000.0)], heights="normal")
    assert len(found(document)["weak_gravity"]["items"]) == 6
    doubt_m = found(document)["weak_control_gravity"]["size"] / 9.8
    assert by_name(document)["D"]["normal_sigma_m"] == pytest.approx(doubt_m, rel=0.01)
    assert doubt_m > 0.2


def test_a_mark_without_gravity_is_predicted_or_follows_its_neighbour():
    truth = Mountain()
    g = truth.stations[1].g_mgal
    around = [
        GravityStation(f"near{at}", g + 0.1967 * 100, None, -24.2, -67.9 + east, 1400.0)
        for at, east in enumerate((-0.005, 0.005))
    ]
    spur = [Section("spur", "A", "Z", 10.0, 50.0), Section("back", "Z", "A", -10.0, 50.0)]
    points = by_name(adjusted(truth.base, truth.stations[:1], truth.stations[2:], around, spur))
    assert (points["B"]["gravity_source"], points["Z"]["gravity_source"]) == (
        "predicted",
        "neighbour",
    )
    assert points["B"]["g_mgal"] == pytest.approx(g, abs=0.3)
    assert points["Z"]["g_mgal"] == pytest.approx(points["A"]["g_mgal"] - 1.967, abs=1e-6)
    assert points["Z"]["normal_m"] == pytest.approx(110, abs=0.01)


def test_stations_on_another_continent_lose_to_egm2008():
    far = [GravityStation("far", 979_656.0, None, -34.1, 18.3, 32.0)]
    marks = [Mark("A", "", -33.52, -58.22), Control("A", 5.0), Section("s", "A", "B", 1.0, 90.0)]
    assert by_name(adjusted(marks, far))["A"]["gravity_source"] == "egm2008"


def test_a_station_that_only_shares_a_marks_name_is_not_its_gravity():
    truth = Mountain()
    stranger = GravityStation("B", 979_656.0, None, -34.1, 18.3, 32.0)
    document = adjusted(truth.base, truth.stations[:1], truth.stations[2:], [stranger])
    assert found(document)["station_mismatch"]["items"] == ["B"]
    assert by_name(document)["B"]["gravity_source"] != "observed"


def test_two_values_of_gravity_at_a_mark_are_averaged_and_reported():
    truth = Mountain()
    document = adjusted(
        truth.base, truth.stations, [GravityStation("B", truth.stations[1].g_mgal + 14)]
    )
    point = by_name(document)["B"]
    assert (point["g_mgal"], point["sigma_mgal"]) == pytest.approx(
        (truth.stations[1].g_mgal + 7, 7)
    )
    assert found(document)["suspect_station"]["items"] == ["B"]


def test_mader_uses_the_terrain_table_and_says_where_it_has_none():
    truth = Mountain()
    terrain = [replace(truth.stations[3], terrain_mgal=40.0)]
    document = adjusted(truth.base, truth.stations, terrain, heights="helmert,mader")
    summit = by_name(document)["D"]
    assert summit["mader_m"] - summit["helmert_m"] == pytest.approx(-5000 * 20 / 977_700, abs=2e-4)
    assert found(document)["no_terrain"]["items"] == list("ABCEF")


def test_leveled_and_geopotential_sections_join_and_exclusions_hold():
    truth = Mountain()
    national = Section("AD", "A", "D", truth.c["D"] - truth.c["A"], sigma=0.1, geopotential=True)
    blunder = Section("bad", "A", "C", 12.0, 900.0)
    options = AdjustOptions(exclude=("bad",))
    document = adjusted(truth.base, truth.stations, [national, blunder], options=options)
    assert {n: p["c_m2s2"] for n, p in by_name(document).items()} == pytest.approx(
        truth.c, abs=1e-6
    )
    assert document["dof"] == 2 and document["excluded"][0]["id"] == "bad"
    assert document["sections"][-1]["orthometric_correction_m"] is None


def test_no_heights_without_control():
    truth = Mountain()
    document = adjusted(
        truth.sections, truth.marks, truth.stations, options=AdjustOptions(free=True)
    )
    assert {point["helmert_m"] for point in document["points"]} == {None}
    assert "no_control" in found(document)
    island = adjusted(truth.base, truth.stations, [Section("XY", "X", "Y", 2.0, 100.0)])
    assert set(by_name(island)) == set("ABCDEF")
    assert found(island)["no_gravity"]["items"] == ["X", "Y"]


def test_leveling_alone_is_refused(cli):
    done = cli("adjust", *dolores("control"), "--geopotential")
    assert done.code == 2 and "g_mgal" in done.err
