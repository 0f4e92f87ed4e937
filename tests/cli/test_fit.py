import json
import shutil

import numpy as np
import pytest

from fieldkit.formats.grids.files import write_geoid_grid
from fieldkit.geoid import egm2008
from fieldkit.geoid.grid import Grid
from tests.geoid import exact
from tests.support import DOLORES, load_model, rows

LEVELING = [DOLORES / f"{name}.csv" for name in ("sections", "control", "eccentrics")]
GNSS = DOLORES / "gnss.csv"
SURFACES = DOLORES / "expected" / "surfaces.csv"
HEADER = "name,latitude,longitude,ellipsoidal_height_m"


def by_name(outcome):
    return {point["name"]: point for point in outcome.json["points"]}


@pytest.mark.parametrize("surface", "4567")
def test_the_exact_dolores_surfaces(cli, surface):
    points = by_name(cli("fit", SURFACES, "--surface", surface, "--json"))
    printed = cli("fit", SURFACES, "--surface", surface).out.splitlines()
    parameters = [line.split()[1] for line in printed if line.startswith("X")]
    for row in rows(SURFACES):
        expected_m, point = float(row[f"fitted{surface}_m"]), points[row["name"]]
        assert (point["role"], point["dn_m"]) == (row["role"], float(row["dn_m"]))
        assert point["fitted_m"] == pytest.approx(expected_m, abs=1e-5)
        place = [row[key] for key in HEADER.split(",")[1:]]
        assert exact.evaluate(surface, parameters, *place) == pytest.approx(expected_m, abs=1e-5)


def test_the_stated_command_remakes_the_shipped_model(cli, tmp_path):
    labels = ("--datum", "Cero Oficial", "--frame", "SIRGAS-ROU98, radio RTK")
    labels += ("--surface", "4", "--collocation")
    outcome = cli("fit", *LEVELING, GNSS, *labels, "-o", tmp_path / "dolores.json", "--json")
    assert outcome.json["loo_rms_m"] <= 0.026 and len(outcome.json["candidates"]) == 10
    assert outcome.findings("control_conflict") and not outcome.findings("outlier")
    published_m = {row["name"]: float(row["dn_m"]) for row in rows(SURFACES)}
    assert {n: p["dn_m"] for n, p in by_name(outcome).items()} == pytest.approx(
        published_m, abs=0.002
    )
    made, shipped = load_model(tmp_path / "dolores.json"), load_model("dolores")
    assert (made.name, made.datum, made.frame) == (shipped.name, shipped.datum, shipped.frame)
    assert made.is_same_fit(shipped)
    ours, theirs = (m.predict([-33.53, -33.55], -58.21, 30) for m in (made, shipped))
    assert ours.height_m == pytest.approx(theirs.height_m, abs=1e-5)
    assert ours.sigma_m / made.sigma_factor == pytest.approx(theirs.sigma_m / shipped.sigma_factor)
    assert json.loads((tmp_path / "dolores.json").read_text())["version"] == 1


@pytest.mark.parametrize(("benchmarks", "most_m"), [(2, 0.027), (1, 0.022)])
def test_the_average_at_dolores(cli, write, benchmarks, most_m):
    control = write("c.csv", "\n".join(LEVELING[1].read_text().splitlines()[: 1 + benchmarks]))
    result = cli("fit", LEVELING[0], control, LEVELING[2], GNSS, "--json").json
    assert result["averaged"] and result["loo_rms_m"] <= most_m
    assert [one["averaged"] for one in result["candidates"] if one["chosen"]] == [True]
    assert result["occupy_next"] is None


def test_the_leveled_mark_to_occupy_next(cli, write):
    lines = GNSS.read_text().splitlines()
    few = write("few.csv", "\n".join(lines[:8]))
    advice = cli("fit", *LEVELING, few, "--json").json["occupy_next"]
    assert (advice["name"], advice["distance_m"], advice["sigma_after_m"]) == ("M36", 2550, None)
    places = write("marks.csv", "\n".join(x.rpartition(",")[0] for x in [lines[0], *lines[8:]]))
    advice = cli("fit", *LEVELING, few, places, "--json").json["occupy_next"]
    assert advice["sigma_after_m"] < advice["sigma_before_m"]
    assert f"Occupy {advice['name']} next" in cli("fit", *LEVELING, few, places).out


def test_a_model_needs_no_synthesis_inside_its_area(cli, monkeypatch):
    monkeypatch.delattr(egm2008, "geoid_height")
    assert not load_model("dolores").predict(-33.53, -58.21, 30).extrapolated


def test_a_forgotten_eccentric_tie_is_named_not_absorbed(cli, write):
    gnss = write("gnss.csv", GNSS.read_text().replace("1.22.028-ecc", "1.22.028"))
    outcome = cli("fit", *LEVELING, gnss, "--json")
    (finding,) = outcome.findings("outlier")
    assert finding["items"] == ["1.22.028"] and finding["size"] == pytest.approx(1.3, abs=0.05)
    assert by_name(outcome)["1.22.028"]["role"] == "off" and outcome.json["loo_rms_m"] < 0.03
    assert cli("fit", *LEVELING, gnss, "--keep-outliers", "--json").findings("poor_fit")


def test_missing_ties_and_misspelled_names_are_pointed_out(cli, write):
    gnss = write("gnss.csv", GNSS.read_text().replace("M5,", "m-05,"))
    outcome = cli("fit", *LEVELING[:2], gnss, "--json")
    assert [finding["items"][1] for finding in outcome.findings("unpaired")] == [
        *("M5", "1.22.028", "1.22.029")
    ]
    assert len(outcome.json["points"]) == 19


def test_roles_from_flags_and_sections_left_out(cli):
    plain = by_name(cli("fit", *LEVELING, GNSS, "--json"))
    flags = ("--check", "M1", "--off", "M3", "--exclude", "L32", "--to-crs", "EPSG:32721")
    outcome = cli("fit", *LEVELING, GNSS, *flags, "--json")
    points = by_name(outcome)
    assert [points[name]["role"] for name in ("M1", "M3", "M5")] == ["check", "off", "fit"]
    assert outcome.json["check_rms_m"] == pytest.approx(abs(points["M1"]["residual_m"]))
    assert abs(points["M16"]["height_m"] - plain["M16"]["height_m"]) > 0.01
    assert points["M3"]["easting"] == pytest.approx(386544.6, abs=0.1)


def test_one_known_mark_gives_the_relative_method(cli, write, tmp_path):
    table = write("t.csv", f"{HEADER},height_m\nA,-33.53,-58.21,30.0,12.5\n")
    outcome = cli("fit", table, "-o", tmp_path / "m.json", "--json")
    assert outcome.json["surface"] == "shift" and outcome.findings("unchecked_fit")
    predicted = load_model(tmp_path / "m.json").predict([-33.53, -33.531], -58.21, [30, 31])
    assert predicted.height_m == pytest.approx(
        [12.5, 13.5 - np.diff(predicted.geoid_m)[0]], abs=2e-5
    )
    assert not predicted.extrapolated.any()


def test_repeated_occupations_are_combined(cli, write):
    again = "M1,-33.519036245,-58.225499784,21.638\n"
    again += "M3,-33.524281198,-58.221760817,27.530\nM3,-33.524281198,-58.221760817,29.520\n"
    again += "M5,-33.54,-58.217131337,36.986\n"
    outcome = cli("fit", *LEVELING, write("gnss.csv", GNSS.read_text() + again), "--json")
    points = by_name(outcome)
    heights_m = [points[name]["ellipsoidal_height_m"] for name in ("M1", "M3")]
    assert heights_m == pytest.approx([21.628, 27.525]) and "M5" not in points
    assert [f["items"] for f in outcome.findings("occupations_disagree")] == [["M3"], ["M5"]]


def test_coarse_positions_are_named_and_stay_out(cli, write):
    lines = GNSS.read_text().splitlines()
    text = "\n".join([f"{HEADER},grade", f"{lines[1]},float", *(f"{x},table" for x in lines[2:])])
    outcome = cli("fit", *LEVELING, write("gnss.csv", text), "--json")
    assert "M1" not in by_name(outcome)
    assert outcome.findings("not_survey_grade")[0]["items"] == ["M1"]


def test_marks_weigh_equally_unless_asked(cli, write):
    text = f"{HEADER},dn_m,sigma_m\nA,-33.53,-58.21,30,0.10,0.01\nB,-33.54,-58.21,30,0.15,0.02\n"
    table = write("t.csv", text)
    assert cli("fit", table, "--json").json["parameters"] == pytest.approx([0.125])
    assert cli("fit", table, "--weighted", "--json").json["parameters"] == pytest.approx([0.11])
    assert cli("fit", *LEVELING, GNSS, "--weighted", "--json").findings("sigma_assumed")


def test_a_model_on_a_grid_is_bound_to_that_grid(cli, tmp_path, write):
    values = 17 + np.random.default_rng(0).normal(0, 0.01, (21, 21))
    for name, offset_m in (("a.gtx", 0), ("same.tif", 0), ("other.gtx", 0.001)):
        write_geoid_grid(tmp_path / name, Grid(-34.5, -59.0, 0.1, 0.1, values + offset_m))
    model = tmp_path / "m.json"
    assert cli("fit", *LEVELING, GNSS, "--geoid", tmp_path / "a.gtx", "-o", model).code == 0
    (tmp_path / "a.gtx").unlink()
    points = write(
        "p.csv", f"{HEADER}\nM5,-33.530762102,-58.217131337,36.986\nfar,-34.2,-57.5,30\n"
    )

    near, far = cli("height", points, "--model", model, "--json").json["points"]
    assert near["official"] and near["height_m"] == pytest.approx(19.757, abs=0.06)
    assert far["height_m"] is None and not far["official"]
    given = cli("height", points, "--model", model, "--geoid", tmp_path / "same.tif", "--json")
    assert given.json["points"][1]["geoid_m"] == pytest.approx(values[3, 15], abs=1e-5)
    for other in (tmp_path / "other.gtx", "EGM2008"):
        assert cli("height", points, "--model", model, "--geoid", other).code == 2


def test_named_offsets_reach_the_heights(cli, tmp_path):
    cli("fit", SURFACES, "--offset", "Puerto=1,25", "-o", tmp_path / "m.json")
    heights_m = [
        by_name(cli("height", GNSS, "--model", tmp_path / "m.json", *datum, "--json"))["M5"][
            "height_m"
        ]
        for datum in ((), ("--datum", "puerto"), ("--datum", "wharton"))
    ]
    assert np.array(heights_m[1:]) - heights_m[0] == pytest.approx([1.25, 0.91])


def test_importing_a_model_makes_it_current(cli, tmp_path):
    campaign = tmp_path / "c.fieldkit"
    cli("import", campaign, GNSS)
    for surface in ("4", "5", "4"):
        cli("fit", SURFACES, "--surface", surface, "-o", tmp_path / "m.json")
        assert cli("import", campaign, tmp_path / "m.json").code == 0
        assert load_model(campaign).surface == surface


def test_the_output_never_replaces_a_source_or_a_campaign(cli, tmp_path):
    table, campaign = tmp_path / "t.csv", tmp_path / "c.fieldkit"
    shutil.copy(SURFACES, table)
    cli("import", campaign, GNSS)
    for path in (table, campaign):
        before = path.read_bytes()
        assert cli("fit", table, "-o", path).code == 2 and path.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((GNSS,), "No mark has both"),
        (LEVELING, "Add GNSS positions"),
        ((LEVELING[0], GNSS), "No mark has both"),
        ((SURFACES, "--check", "M99"), "M99"),
        ((SURFACES, "--offset", "0.91"), "Wharton=0.91"),
        ((SURFACES, "--geoid", GNSS), "not a geoid grid"),
        ((SURFACES, "--to-crs", "nowhere"), "nowhere"),
    ],
)
def test_unusable_input_writes_nothing(cli, tmp_path, arguments, complaint):
    outcome = cli("fit", *arguments, "-o", tmp_path / "m.json")
    assert outcome.code == 2 and complaint in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_view_fits_the_screen_and_json_keys_do_not_change(cli, language):
    arguments = ("fit", *LEVELING, GNSS, "--surface", "7", "--collocation", "--lang", language)
    assert max(map(len, cli(*arguments).out.splitlines())) <= 80
    assert json.loads(cli(*arguments, "--json").out)["points"][0]["role"] == "fit"
