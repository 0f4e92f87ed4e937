import random
from dataclasses import replace

import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Correlation, Section
from fieldkit.core.survey import Survey
from fieldkit.formats import gama
from fieldkit.workflows.sources import load
from tests.network.dense import random_control, random_correlations, random_sections
from tests.support import adjust, rows


def document(body, parameters=""):
    return (
        '<?xml version="1.0"?>\n<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">'
        f"<network><parameters {parameters}/><points-observations>{body}"
        "</points-observations></network></gama-local>"
    )


FIXED = '<point id="Peña" z="100" fix="Z"/><point id="B" adj="Z" z="7"/>'
RUNS = (
    '<height-differences><dh from="Peña" to="B" val=" 1.000" dist=" .25"/>'
    '<dh from="B" to="Peña" val="-1.010" stdev="10" dist="9"/>{}</height-differences>'
)
OBSERVED = (
    '<coordinates><point id="Peña" x="1" y="2" z="100"/><point id="B" z="101"/>'
    '<cov-mat dim="4" band="1">1 0 1 0 4 3 9</cov-mat></coordinates>'
)


def heights(result):
    return {point.name: (point.value, point.sigma) for point in result.points}


def test_the_nine_real_networks_match_gama_and_survive_export(public, cli, tmp_path):
    files = sorted((public / "leveling" / "gama").glob("*.gkf"))
    assert len(files) == 9
    for path in files:
        survey, copy = load([path]), tmp_path / path.name
        gama.write(copy, adjust(survey).network, apriori=survey.settings.sigma_scale == "apriori")
        for source in (path, copy):
            points = {p["name"]: p for p in cli("adjust", source, "--json").json["points"]}
            expected = rows(path.with_suffix(".expected.csv"))
            assert set(points) == {row["point"] for row in expected}
            for row in expected:
                point = points[row["point"]]
                assert point["height_m"] == pytest.approx(float(row["height_m"]), abs=1e-5), path
                assert point["sigma_m"] * 1000 == pytest.approx(float(row["sd_mm"]), abs=0.01), path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_distance_weights_by_ten_millimetres_unless_a_sigma_is_stated(write, encoding):
    text = document(FIXED + RUNS.format(""), 'sigma-act=" apriori "').replace("\n", "\r\n")
    result = adjust(load([write("a.gkf", text.encode(encoding))]))
    assert heights(result) == {"Peña": (100, 0), "B": pytest.approx((101.002, 0.01 / 5**0.5))}


def test_sigma_apr_scales_distances(write):
    survey = load([write("a.gkf", document(RUNS.format(""), 'sigma-apr="2"'))])
    assert [(s.length_m, s.sigma) for s in survey.of(Section)] == [(250, 0.001), (9000, 0.01)]
    assert survey.settings.sigma_scale == "aposteriori"


def test_capital_z_places_a_free_network(write):
    points = '<point id="Peña" z="100" adj="xyZ"/><point id="B" z="101.1" adj="Z"/>'
    result = adjust(load([write("a.gkf", document(points + RUNS.format("")))]))
    assert heights(result)["B"] == pytest.approx((100.55 + 0.501, 0.002))
    assert result.as_json()["datum"] == "free"


def test_a_covariance_matrix_overrides_sigmas_and_correlates(write):
    matrix = '<cov-mat dim="2" band="1">4 -3 9</cov-mat>'
    survey = load([write("a.gkf", document(RUNS.format(matrix) + OBSERVED))])
    first, second = survey.of(Section)
    assert (first.sigma, second.sigma) == (0.002, 0.003)
    assert survey.of(Control) == [Control("Peña", 100, 0.002), Control("B", 101, 0.003)]
    assert survey.of(Correlation) == [
        Correlation("sections", first.id, second.id, -0.5),
        Correlation("control", "Peña", "B", 0.5),
    ]


def test_other_observations_of_height_are_reported(write):
    cluster = '<obs from="Peña"><z-angle to="B" val="99"/><dh to="B" val="1" stdev="2"/></obs>'
    survey = load([write("a.gkf", document(FIXED + cluster))])
    assert survey.of(Section) == [Section("", "Peña", "B", 1, None, 0.002)]
    assert "z-angle" in survey.findings[0].message


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (FIXED, "no height differences"),
        (RUNS.format('<dh from="B" to="C" val="1"/>'), "no weight"),
        (RUNS.format('<dh from="B" to="B" val="1" dist="1"/>'), "one mark"),
        (RUNS.format('<dh from="B" to="C" dist="1"/>'), "has no val"),
        (RUNS.format('<dh from="B" to="C" val="nan" dist="1"/>'), "not a number"),
        (RUNS.format('<dh from="B" to="C" val="1" stdev="0"/>'), "positive number"),
        (RUNS.format('<cov-mat dim="999999999" band="9">1 1</cov-mat>'), "does not match"),
        (RUNS.format('<cov-mat dim="2" band="1">1 2 1</cov-mat>'), "not positive definite"),
        (RUNS.format("") + '<point id="B" fix="z"/>', "no height"),
        (RUNS.format("") + '<coordinates><point id="B" z="1"/></coordinates>', "covariance"),
    ],
)
def test_faults_are_refused_with_the_file_name(write, body, message):
    with pytest.raises(FieldkitError, match=f"bad.gkf.*{message}"):
        load([write("bad.gkf", document(body))])


def test_damaged_files_raise_only_our_error(write):
    rng = random.Random(0)
    text = document(FIXED + RUNS.format('<cov-mat dim="2" band="1">4 -3 9</cov-mat>') + OBSERVED)
    pieces = ["", "0", "-1", "1e308", "1e-300", "9" * 30, "1.5", "B", " ", "z", "<", "Peña"]
    parts, refused = text.replace(">", '>"').replace("<", '"<').split('"'), 0
    for _ in range(400):
        damaged = text
        for part in rng.sample([part for part in parts if part and len(part) < 16], 2):
            places = [at for at in range(len(damaged)) if damaged.startswith(part, at)] or [0]
            at = rng.choice(places)
            damaged = damaged[:at] + rng.choice(pieces) + damaged[at + len(part) :]
        try:
            assert np.isfinite(
                [p[1:] for p in adjust(load([write("f.gkf", damaged)])).points]
            ).all()
        except FieldkitError:
            refused += 1
    assert 0 < refused < 400


def test_an_exported_network_adjusts_to_the_same_result(tmp_path):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        sections, truth = random_sections(rng, 12, 8, simple=True)
        sections.append(replace(sections[0], id='<"&>', end="Mojón <1> & 'ñ'"))
        control = random_control(rng, truth, 4)
        items = [*sections, *control, *random_correlations(rng, sections, control)]
        result = adjust(Survey.from_items(items))
        assert gama.write(tmp_path / "a.gkf", result.network, title="<Río>\x07") == []
        again = adjust(load([tmp_path / "a.gkf"]))
        assert heights(again) == {n: pytest.approx(v, abs=1e-9) for n, v in heights(result).items()}
        assert {s.id for s in again.sections} == {s.id for s in sections}


def test_what_gama_cannot_take_is_reported_or_refused(tmp_path):
    def export(*sections):
        return gama.write(tmp_path / "a.gkf", adjust(Survey.from_items(sections)).network)

    line = Section("a", "A 1", "B", 1, 100)
    with pytest.raises(FieldkitError, match="in metres"):
        export(replace(line, geopotential=True))
    with pytest.raises(FieldkitError, match="only in spaces"):
        export(line, Section("b", "A  1", "B", 1, 100))
    assert not (tmp_path / "a.gkf").exists()
    assert export(line, Section("round", "B", "B", 0.001, 100))[0].items == ("round",)


LOOP = "from,to,dh_m,length_m\nA,B,1.0,400\nB,C,0.5,300\nC,A,-1.503,500\n"
CONTROL = "name,height_m\nA,10\nB,11.004\n"


def test_a_piece_with_no_control_is_left_out_and_named(cli, write, tmp_path):
    sources = write("net.csv", LOOP + "X,Y,2,100\n"), write("control.csv", CONTROL)
    result = cli("export", *sources, "-o", tmp_path / "a.gkf", "--json")
    assert [finding["items"] for finding in result.findings("not_exported")] == [["X", "Y"]]
    assert '"X"' not in (tmp_path / "a.gkf").read_text()
    assert set(heights(adjust(load([tmp_path / "a.gkf"])))) == {"A", "B", "C"}


@pytest.mark.parametrize("control", [[CONTROL], [], ["name,height_m,sigma_m\nA,10,0.01\n"]])
def test_a_free_adjustment_is_exported_free(cli, write, tmp_path, control):
    sources = [write("net.csv", LOOP), *(write("control.csv", text) for text in control)]
    assert cli("export", *sources, "--free", "-o", tmp_path / "a.gkf").code == 0
    text = (tmp_path / "a.gkf").read_text()
    assert "fix=" not in text and "<coordinates" not in text
    own = cli("adjust", *sources, "--free", "--json").json["points"]
    assert cli("adjust", tmp_path / "a.gkf", "--json").json["points"] == [
        pytest.approx(point) for point in own
    ]
