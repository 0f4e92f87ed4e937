"""The diagnosis, on Dolores with planted faults and on small synthetic networks."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.diagnosis import Simulation
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import set_language
from fieldkit.core.items import Control, Exclusion, Mark, Section, Setting
from fieldkit.core.layout import block_lines
from fieldkit.core.survey import Survey
from fieldkit.network.options import AdjustOptions
from fieldkit.workflows.sources import load
from tests.network.dense import random_control, random_sections
from tests.support import DOLORES, adjust


@pytest.fixture(scope="module")
def dolores():
    survey = load([DOLORES / "sections.csv", DOLORES / "control.csv"])

    def with_changes(*extra, options=None, **changes):
        sections = [replace(s, **changes.get(s.id, {})) for s in survey.of(Section)]
        return adjusted(*sections, *survey.of(Control), *extra, options=options)

    return with_changes


def adjusted(*items, options=None):
    return adjust(Survey.from_items(items), options)


def found(result, kind):
    return [finding for finding in result.findings if finding.kind == kind]


def test_dolores_has_three_failed_loops_and_benchmarks_63_mm_apart(dolores):
    result = dolores()
    kinds = [finding.kind for finding in result.findings]
    assert kinds == ["control_conflict", *["loop_failed"] * 3, "noisy_network"]
    conflict = result.findings[0]
    assert conflict.items == ("1.22.028", "1.22.029")
    assert conflict.size == pytest.approx(0.063, abs=5e-4)
    assert "63 mm" in conflict.message and "10.407, not 10.470" in conflict.message
    assert [repeat.section for repeat in result.repeats[:2]] == ["L32", "L31"]


@pytest.mark.parametrize("change", [{"value": 0.27}, {"start": "M16", "end": "1.22.029"}])
def test_a_reversed_tie_is_named_and_does_not_hide_the_benchmarks(dolores, change):
    result = dolores(L32=change)
    (suspect,), (conflict,) = found(result, "suspect_section"), found(result, "control_conflict")
    assert suspect.items == ("L32",) and suspect.size == pytest.approx(0.54)
    assert "sign of L32" in suspect.message and "If the sign is right" in suspect.message
    assert conflict.size == pytest.approx(0.063, abs=5e-4)
    assert result.repeats[0].section == "L32"


def test_any_reversed_section_of_dolores_is_named_first(dolores):
    for section in dolores().network.sections:
        first = dolores(**{section.id: {"value": -section.value}}).findings[0]
        if section.id != "L26":  # Twice its 21 mm is lost in this network's noise.
            assert (first.kind, first.items[0]) == ("suspect_section", section.id)
            assert f"sign of {section.id} " in first.message


def test_sections_in_series_are_one_finding_and_the_shortest_is_repeated_first(dolores):
    result = dolores(L19={"value": -1.916 + 0.3})
    (suspect,) = found(result, "suspect_section")
    assert suspect.items == ("L16", "L18", "L19")
    assert suspect.size == pytest.approx(0.3, abs=0.02)
    listed = [r.section for r in result.repeats if r.section in suspect.items]
    assert listed == ["L16", "L18", "L19"]
    assert found(result, "control_conflict")[0].size == pytest.approx(0.063, abs=0.002)


def test_equal_blunders_do_not_hide_one_another(dolores):
    result = dolores(L2={"value": 6.86}, L20={"value": 1.442}, L25={"value": 2.946})
    suspects = found(result, "suspect_section")
    assert {suspect.items for suspect in suspects} == {("L2",), ("L20",), ("L25",)}
    assert [suspect.size for suspect in suspects] == pytest.approx([1, 1, 1], abs=0.03)


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"L22": {"end": "M15"}}, "L22 would fit with M14 in place of M15"),
        ({"L8": {"start": "M36"}}, "L8 would fit with M3 in place of M36"),
        ({"L20": {"end": "M19"}}, "L20 would fit with M9 in place of M19"),
    ],
)
def test_a_section_that_ends_on_the_wrong_mark_is_told_the_right_one(dolores, changes, advice):
    assert advice in found(dolores(**changes), "suspect_section")[0].message


@pytest.mark.parametrize("written", ["m 14", "M41"])
def test_a_misspelled_mark_is_recognised(dolores, written):
    (finding,) = found(dolores(L22={"end": written}), "similar_names")
    assert set(finding.items) == {"M14", written}


def test_a_misspelled_benchmark_is_recognised():
    result = adjusted(Section("a", "PF 7", "A", 1, 100), Control("pf7", 10))
    assert found(result, "similar_names")[0].items == ("pf7", "PF 7")
    assert result.points == ()


def test_one_of_several_benchmarks_is_singled_out():
    rng = np.random.default_rng(2)
    sections, truth = random_sections(rng, 30, 25)
    moved, *control = random_control(rng, truth, 5)
    result = adjusted(*sections, replace(moved, value=moved.value + 0.2), *control)
    (conflict,) = found(result, "control_conflict")
    assert conflict.items == (moved.name,) and conflict.size == pytest.approx(0.2, abs=0.015)
    assert not found(result, "suspect_section") and not found(result, "path_failed")


def test_a_blunder_on_the_only_link_between_two_controlled_parts_is_a_section():
    ends = {"a": "AX", "b": "BX", "link": "XY", "c": "CY", "d": "DY"}
    sections = [Section(n, *pair, 0.5 if n == "link" else 0, 100) for n, pair in ends.items()]
    first = adjusted(*sections, *(Control(name, 5) for name in "ABCD")).findings[0]
    assert (first.kind, first.items) == ("suspect_section", ("link",))


def test_a_single_failed_loop_is_suspect_as_a_whole():
    sections = [
        Section(a + b, a, b, v, 300) for a, b, v in (("A", "B", 1), ("B", "C", 2), ("C", "A", -3.1))
    ]
    suspect, loop = adjusted(*sections, Control("A", 0)).findings
    assert suspect.items == loop.items == ("AB", "BC", "CA")
    assert suspect.size == pytest.approx(0.1) and loop.kind == "loop_failed"


def test_the_search_says_when_it_stops_short():
    sections = [
        Section(f"{i}{run}", "A", f"P{i}", 1.03**i if run == "c" else 0, 100)
        for i in range(0, 315, 3)
        for run in "abc"
    ]
    result = adjusted(*sections)
    assert len(found(result, "suspect_section")) == 100 and found(result, "more_suspects")


def test_simulated_blunders_are_named_first_and_clean_surveys_pass():
    simulation = Simulation(noise=1, seed=7)
    assert simulation.detections(120)[0] >= 0.95
    assert simulation.false_alarms(120)[0] <= 0.05


def test_a_failed_pair_of_runs_is_to_be_repeated():
    result = adjusted(Section("a", "A", "B", 1, 1000, run_misclosure=0.02), Control("A", 0))
    assert found(result, "run_failed") and [r.section for r in result.repeats] == ["a"]


def test_a_tie_is_proposed_to_the_nearest_checked_mark():
    ring = [Section(a + b, a, b, 0, 1000) for a, b in ("AB", "BC", "CA")]
    spur = [Section("s1", "B", "S", 1, 700), Section("s2", "T", "S", 1, 800)]
    items = [*ring, *spur, Section("lost", "X", "Y", 1, 50), Control("A", 0)]
    piece, tip = adjusted(*items).ties
    assert (piece.start, piece.end) == ("X", None)
    assert (tip.start, tip.end, tip.length_m, tip.sections) == ("T", "B", 1500, ("s1", "s2"))
    north = {"A": 0, "B": 0.01, "C": 0.02, "T": 0.021, "X": -0.02, "Y": -0.002}
    result = adjusted(*items, *(Mark(name, "", latitude, 0) for name, latitude in north.items()))
    assert [(tie.start, tie.end, round(tie.length_m)) for tie in result.ties] == [
        ("Y", "A", 222),
        ("T", "C", 111),
    ]
    assert found(result, "unchecked")[0].items == ("s1", "s2", "lost")
    checked = adjusted(*items, Section("tie", "T", "C", 0, 111))
    assert found(checked, "unchecked")[0].items == ("lost",)


def test_exclusions_of_the_survey_and_of_the_command_both_apply_and_are_stated(dolores):
    exclusions = Exclusion("L29", "Staff sank"), Exclusion("gone", "Old")
    result = dolores(*exclusions, options=AdjustOptions(exclude=("L30",)))
    assert result.as_json()["excluded"] == [
        {"id": "L29", "reason": "Staff sank"},
        {"id": "L30", "reason": "--exclude"},
    ]
    assert result.dof == 11 and "M38" not in {point.name for point in result.points}
    assert found(result, "no_control")[0].items == ("M38",)
    assert found(result, "stale_exclusion")[0].items == ("gone",)
    assert "Staff sank" in "\n".join(block_lines(result.view(), 80))


@pytest.mark.parametrize(
    ("weights", "height"),
    [("auto", 1.01 * 0.2 + 0.8), ("sigma", 1.002), ("length", 1.0075), ("setups", 1.005)],
)
def test_weights_come_from_sigma_length_or_setups(weights, height):
    one = Section("a", "A", "B", 1.0, length_m=300, sigma=0.001, setups=4)
    other = Section("b", "A", "B", 1.01, length_m=100, sigma=0.002, setups=4)
    result = adjusted(one, other, Control("A", 0), options=AdjustOptions(weights=weights))
    assert result.points[1].value == pytest.approx(height)


def test_a_trigonometric_section_keeps_its_sigma_beside_lengths():
    spirit = Section("a", "A", "B", 1.0, 9000)  # 7 mm by the default class.
    zenith = Section("t", "A", "B", 1.05, 100, 0.014, method="trigonometric")
    result = adjusted(spirit, zenith, Control("A", 0), options=AdjustOptions(weights="length"))
    assert result.points[1].value == pytest.approx(1.01)


METRES, POTENTIAL = Section("m", "A", "B", 1, 9), Section("c", "B", "C", 9.8, 9, geopotential=True)


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ([METRES, POTENTIAL], "Section m is in metres, but c is in m²/s²"),
        ([METRES, Control("A", 98, geopotential=True)], "control of A is in m²/s²"),
        ([POTENTIAL, Control("B", 10)], "control of B is in metres"),
        ([METRES, Control("A", 1), Control("A", 2)], "given twice"),
        ([METRES, Exclusion("m", "Wind")], "Every section is excluded"),
        ([Control("A", 1)], "no sections"),
    ],
)
def test_what_cannot_be_adjusted_is_refused(items, message):
    with pytest.raises(FieldkitError, match=message):
        adjusted(*items)


def test_control_in_the_other_unit_is_reported_and_not_used():
    result = adjusted(METRES, Control("A", 10), Control("B", 98, geopotential=True))
    assert found(result, "control_unused")[0].items == ("B",)
    assert result.points[1].value == pytest.approx(11)


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_view_fits_80_columns(dolores, language):
    set_language(language)
    result = dolores(Section("E1", "1.22.028", "1.22.028-ecc", -1.308, 10))
    assert max(map(len, block_lines([*result.view(), *result.loops.view()], 79))) <= 79


def test_leveled_differences_on_physical_control_are_not_mixed_silently():
    items = [Section("1", "A", "B", 1.0, 100.0), Control("A", 10.0)]
    for kind, told in (("leveled", False), ("helmert", True)):
        result = adjust(Survey.from_items([*items, Setting("height_kind", kind)]))
        assert ("height_kind_mixed" in {finding.kind for finding in result.findings}) == told
