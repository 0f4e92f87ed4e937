"""Rival explanations by the leveling alone. The networks are synthetic."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.explanations import calibration, trials
from fieldkit.core.items import Control, Mark, Section
from fieldkit.core.survey import Survey
from fieldkit.network.options import AdjustOptions
from fieldkit.workflows.sources import load
from tests.support import adjust

CASES = Path(__file__).parent / "model_cases"


def case(name, control="control"):
    survey = load([CASES / f"{name}.csv", CASES / f"{control}.csv"])
    return [*survey.of(Section), *survey.of(Control)]


def adjusted(items, **options):
    return adjust(Survey.from_items(items), AdjustOptions(**options))


def alarms(result):
    return [f for f in result.findings if f.severity != "note" and f.kind != "loop_failed"]


def chances(result):
    return {tuple(e["items"]): e["chance"] for e in result.as_json()["explanations"]}


def grid(seed, side=4, noise=1.0):
    rng = np.random.default_rng(seed)
    heights = {f"N{x}_{y}": rng.uniform(40, 55) for x in range(side) for y in range(side)}
    ends = [(f"N{x}_{y}", f"N{x + 1}_{y}") for x in range(side - 1) for y in range(side)]
    ends += [(f"N{x}_{y}", f"N{x}_{y + 1}") for x in range(side) for y in range(side - 1)]
    sections = []
    for number, (start, end) in enumerate(ends):
        length_m = rng.uniform(400, 1200)
        error_m = rng.normal(0, noise * 0.007 / 3 * (length_m / 1000) ** 0.5)
        rise_m = heights[end] - heights[start] + error_m
        sections.append(Section(f"s{number}", start, end, rise_m, length_m))
    corners = (f"N{x}_{y}" for x in (0, side - 1) for y in (0, side - 1))
    return sections, [Control(name, heights[name]) for name in corners]


def renamed(section, old, new):
    return replace(
        section, **{end: new for end in ("start", "end") if getattr(section, end) == old}
    )


def test_two_equal_blunders_tie_and_the_advised_run_settles_it():
    items = case("two_adjacent")
    result = adjusted(items)
    (finding,) = alarms(result)
    assert set(finding.items) == {"s3", "s9", "s10", "s11"} and "s11, 804 m" in finding.message
    assert chances(result)["s3", "s9"] == pytest.approx(chances(result)["s10", "s11"], abs=0.01)
    assert result.as_json()["faults"][0]["telling_runs"] == ["s11"]
    again = adjusted([*items, Section("again", "N22", "N23", -0.6285, 804)])
    assert {item for finding in alarms(again) for item in finding.items} == {"s10", "s11"}


def test_two_moved_benchmarks_tie_with_the_other_two():
    result = adjusted(case("two_moved", "two_moved_control"))
    (finding,) = alarms(result)
    assert (finding.kind, set(finding.items)) == ("control_conflict", {"N11", "N14", "N41", "N44"})
    assert 0.4 < chances(result)["N41", "N44"] < 0.6 and not result.repeats


@pytest.mark.parametrize(
    ("name", "kind", "items"),
    [
        ("onename_junctions", "name_shared", ("N22",)),
        ("onename_chain", "name_shared", ("M3",)),
        ("twonames_deadend", "similar_names", ("Iglesia", "N22")),
        ("all_signs", "signs_reversed", ()),
    ],
)
def test_a_slip_of_names_or_signs_is_the_only_alarm_and_comes_first(name, kind, items):
    result = adjusted(case(name))
    assert [(f.kind, f.items) for f in alarms(result)] == [(kind, items)]
    assert result.findings[0].kind == kind and chances(result)[items] > 0.85
    assert not result.repeats


@pytest.mark.parametrize("side", [5, 20])
def test_a_shared_name_is_found_beside_a_blunder_in_small_and_large_networks(side):
    for seed in range(2):
        sections, control = grid(seed, side)
        sections = [renamed(section, "N3_3", "N1_1") for section in sections]
        sections[4] = replace(sections[4], value=sections[4].value + 0.3)
        name, blunder = alarms(adjusted([*sections, *control]))[:2]
        assert (name.kind, name.items) == ("name_shared", ("N1_1",))
        assert blunder.kind == "suspect_section" and "s4" in blunder.items


def test_reversed_signs_do_not_hide_a_blunder():
    sections, control = grid(3)
    sections = [replace(s, value=-s.value + 0.2 * (s.id == "s5")) for s in sections]
    found = [(f.kind, f.items) for f in alarms(adjusted([*sections, *control]))]
    assert found == [("signs_reversed", ()), ("suspect_section", ("s5",))]


def test_a_sound_network_has_no_explanations_and_a_true_spur_no_twin():
    quiet = 0
    for seed in range(60):
        sections, control = grid(seed)
        spur = Section("spur", "N1_2", "Escuela", np.random.default_rng(seed).uniform(-5, 5), 700)
        result = adjusted([*sections, spur, *control])
        quiet += not alarms(result) and not chances(result)
    assert quiet >= 57


def test_positions_refute_a_twin():
    places = [Mark("Iglesia", "", -33.5, -58.2), Mark("N22", "", -33.51, -58.2)]
    assert not alarms(adjusted([*case("twonames_deadend"), *places]))


def test_a_line_cut_in_two_by_a_name_is_recognised():
    items = [
        renamed(item, "M10", "Tanque") if getattr(item, "id", "") == "s20" else item
        for item in case("onename_chain")
        if getattr(item, "id", "") not in ("s39", "s40")
    ]
    (finding,) = alarms(adjusted(items))
    assert (finding.kind, set(finding.items)) == ("similar_names", {"M10", "Tanque"})


@pytest.mark.parametrize(
    ("noise", "size_m", "accused"),
    [(0.25, 0.0045, False), (0.25, 0.015, True), (0.03, 0.0045, True)],
)
def test_an_error_within_tolerance_is_accused_only_beyond_all_doubt(noise, size_m, accused):
    sections, control = grid(4, noise=noise)
    sections[5] = replace(sections[5], value=sections[5].value + size_m)
    result = adjusted([*sections, control[0]])
    assert result.sections[5].tau > result.adjustment.stages[0].critical_tau
    assert [f.items for f in alarms(result)] == [("s5",)] * accused


def test_made_up_ids_are_shown_as_marks_and_can_be_excluded_so():
    rows = [
        ("M10", "M9", 1),
        ("M9", "M2", 1),
        ("M2", "M10", -2.1),
        ("M2", "X", 1),
        ("M2", "X", 1.001),
    ]
    items = [*(Section("", *row, 300) for row in rows), Control("M2", 5)]
    result = adjusted(items)
    texts = [f.message for f in result.findings] + [str(result.view()), str(result.loops.view())]
    assert not any(row.id in text for row in result.sections for text in texts)
    assert "M10–M9, M9–M2, M2–M10" in texts[0] and "The loop M10–M9–M2 " in texts[1]
    assert [row[0] for row in result.height_blocks()[0].rows] == ["M2", "M9", "M10", "X"]
    left_out = adjusted(items, exclude=("M9-M2", "M2–X (+1,0010)")).as_json()["excluded"]
    assert [row["id"] for row in left_out] == [result.sections[1].id, result.sections[4].id]


@pytest.mark.parametrize("gnss", [False, True])
def test_chances_come_true_about_as_often_as_they_say(gnss):
    stated, counts = trials(("section", "benchmark", "tie"), range(3), gnss=gnss)
    assert all(count["listed"] == count["towns"] for count in counts.values())
    for number, chance, true in calibration(stated):
        assert abs(true - chance) <= 3 * (chance * (1 - chance) / number) ** 0.5 + 1 / number
