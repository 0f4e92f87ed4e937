"""GNSS as a witness, at Dolores as it was measured and with planted faults."""

from dataclasses import replace

import numpy as np
import pytest

from fieldkit.core.i18n import set_language
from fieldkit.core.items import Control, Position, Section
from fieldkit.core.layout import block_lines
from fieldkit.core.survey import Survey
from fieldkit.workflows.sources import load
from tests.support import DOLORES, adjust

FIRST, SECOND = "1.22.028", "1.22.029"
AGREEING = {SECOND: -0.063}


@pytest.fixture(scope="module")
def dolores():
    survey = load(DOLORES / f"{name}.csv" for name in ("sections", "control", "gnss", "eccentrics"))

    def changed(by=(), *, without=(), sign=1, gnss=True):
        """``by`` is added to sections, benchmarks and ellipsoidal heights of those names."""
        by = dict(by)
        items = [replace(s, value=sign * s.value + by.get(s.id, 0)) for s in survey.of(Section)]
        items += [replace(c, value=c.value + by.get(c.name, 0)) for c in survey.of(Control)]
        items += [
            replace(p, ellipsoidal_height_m=p.ellipsoidal_height_m + by.get(p.name, 0))
            for p in survey.of(Position)
            if gnss
        ]
        kept = (i for i in items if (i.id if isinstance(i, Section) else i.name) not in without)
        return adjust(Survey.from_items(kept))

    return changed


def chances(result, key="chance"):
    return {e["items"][0]: e[key] for e in result.as_json()["explanations"]}


def blockers(result):
    return [(f.kind, f.items) for f in result.findings if f.severity == "blocker"]


def test_at_dolores_the_leveling_is_right_and_a_third_benchmark_is_needed(dolores):
    result = dolores()
    found = chances(result)
    assert list(found) == [FIRST, SECOND, "L32", "L31"] and found[FIRST] == found[SECOND]
    assert 7 < found[FIRST] / found["L32"] < 14 and 80 < found[FIRST] / found["L31"] < 200
    assert list(chances(result, "chance_without_gnss").values()) == pytest.approx(
        [0.25] * 4, abs=0.005
    )
    assert blockers(result) == [("control_conflict", (FIRST, SECOND))]
    assert "leveling is probably right" in result.findings[0].message
    assert "third benchmark" in result.findings[0].message
    assert not {"L31", "L32"} & {repeat.section for repeat in result.repeats}
    assert [spur["ok"] for spur in result.as_json()["spurs"]] == [True, True]


@pytest.mark.parametrize(
    "by", [{"L31": 0.063, **AGREEING}, {"L31": -0.063, **AGREEING}, {"L31": 0.3}]
)
def test_a_blunder_in_the_only_tie_is_to_be_leveled_again(dolores, by):
    result = dolores(by)
    assert chances(result)["L31"] > 0.75 and result.repeats[0].section == "L31"
    assert blockers(result)[0] == ("suspect_section", ("L31",))
    assert "level L31 again" in result.findings[0].message


@pytest.mark.parametrize("by", [{}, {"L31": 0.3}, {"L20": 1}, {"E1": 0.4}])
def test_witnessing_changes_no_height(dolores, by):
    heard, alone = dolores(by), dolores(by, gnss=False)
    assert (heard.points, heard.sections) == (alone.points, alone.sections)


def test_gnss_says_nothing_where_no_occupied_mark_tells_the_explanations_apart(dolores):
    result = dolores(without=(f"{FIRST}-ecc", f"{SECOND}-ecc"))
    assert list(chances(result).values()) == pytest.approx([0.25] * 4, abs=0.005)
    assert "GNSS" not in result.findings[0].message


def test_a_wrong_antenna_elsewhere_does_not_sway_it_and_wild_positions_decide_nothing(dolores):
    assert chances(dolores({"M19": 2.0})) == pytest.approx(chances(dolores()), abs=0.03)
    rng = np.random.default_rng(0)
    wild = dolores({f"M{number}": rng.normal(0, 1) for number in range(40)})
    assert list(chances(wild).values()) == pytest.approx([0.25] * 4, abs=0.02)


def test_one_mark_on_a_spur_may_as_well_be_badly_occupied(dolores):
    for by in ({"E2": 0.4}, {f"{SECOND}-ecc": -0.4}):
        result = dolores(by | AGREEING)
        (doubt,) = (finding for finding in result.findings if finding.kind == "spur_doubted")
        assert doubt.items == ("E2", f"{SECOND}-ecc") and doubt.size == pytest.approx(
            0.39, abs=0.02
        )
        assert 0.3 < chances(result)["E2"] < 0.7 and not blockers(result)


def test_several_marks_beyond_a_spur_make_it_a_suspect(dolores):
    """Without L26 and L29, M36, M37 and M38 hang on L28, which ends at M25."""
    result = dolores({"L28": 0.3} | AGREEING, without=("L26", "L29"))
    assert blockers(result) == [("suspect_section", ("L28",))]
    (spur,) = (spur for spur in result.as_json()["spurs"] if not spur["ok"])
    assert spur["marks"] == ["M36", "M37", "M38"]
    assert spur["offset_m"] == pytest.approx(-0.3, abs=3 * spur["sigma_m"])
    assert not blockers(dolores(AGREEING, without=("L26", "L29")))


def test_two_wrong_spurs_do_not_hide_each_other(dolores):
    result = dolores({"E1": 0.5, "E2": -0.5} | AGREEING)
    assert {f.items[0] for f in result.findings if f.kind == "spur_doubted"} == {"E1", "E2"}


def test_with_one_benchmark_only_gnss_shows_reversed_signs(dolores):
    assert blockers(dolores(sign=-1, without=[SECOND])) == [("signs_reversed", ())]
    assert not blockers(dolores(sign=-1, without=[SECOND], gnss=False))
    assert not blockers(dolores(without=[SECOND]))


def test_gnss_tells_swapped_benchmarks_from_reversed_signs(dolores):
    for result, slip in (
        (dolores({FIRST: -11.01, SECOND: 11.01}), "swapped"),
        (dolores(sign=-1), "all_reversed"),
    ):
        best = result.as_json()["explanations"][0]
        assert best["slip"] == slip and best["chance"] > 0.9


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_view_fits_80_columns(dolores, language):
    set_language(language)
    assert max(map(len, block_lines(dolores({"L20": 1, "E1": 0.6}).view(), 79))) <= 79
