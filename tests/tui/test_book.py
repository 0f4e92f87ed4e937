import random

import pytest

from fieldkit.campaign.laptop import remember
from fieldkit.core.items import Mark, Section, Setting
from fieldkit.leveling.items import Arrival, Intermediate, Line, Override, Reading, Wires
from fieldkit.leveling.sections import gather_sections
from tests.tui.driver import running

GOOD = "1523\n1.200\n1,500\n1180\n"
BAD = "1523\n1200\n1600\n1180\n"


@pytest.fixture
def crew(leveled_town):
    remember(crew="North", instrument="NA2")
    with running(leveled_town) as surveyor:
        surveyor.type("M5\n")
        yield surveyor


def stored(crew, kind):
    return crew.app.campaign.survey().of(kind)


def millimetres(crew):
    return [reading.value_um / 1000 for reading in stored(crew, Reading)]


def walked(crew):
    return [s for s in gather_sections(crew.app.campaign.survey()).sections if s.setups]


def test_four_readings_give_the_verdict_and_are_stored(crew):
    crew.type(GOOD)
    assert "✓ OK: setup 1 agrees within 3 mm" in crew.text
    assert "██" in crew.text
    assert "Δh +0.3215 m" in crew.text
    assert "provisional H 20.078 m" in crew.text
    assert (millimetres(crew), crew.bells) == ([1523, 1200, 1500, 1180], 0)


def test_keypad_keys_that_carry_no_character(crew):
    crew.press("1", "decimal", "5", "enter", "subtract", "1", "separator", "2", "enter")
    assert millimetres(crew) == [1500, -1200]


def test_a_burst_loses_nothing(crew):
    chance, typed = random.Random(2), []
    for _setup in range(25):
        back, fore = chance.randint(500, 3000), chance.randint(500, 3000)
        typed += [back, fore, back + 20, fore + 21]
    crew.type("".join(f"{value}\n" for value in typed) + "+P1\n")
    assert millimetres(crew) == typed
    (section,) = walked(crew)
    assert section.value == pytest.approx((sum(typed[::2]) - sum(typed[1::2])) / 2000)
    assert (section.crew, section.instrument, bool(section.time)) == ("North", "NA2", True)


def test_a_failed_setup_rings_and_cannot_end_a_section(crew):
    crew.type(BAD)
    assert ("✗ REPEAT" in crew.text, "10 cm" in crew.flowing, crew.bells) == (True, True, 1)
    crew.type("+P1\n")
    assert "not accepted" in crew.flowing
    assert stored(crew, Arrival) == []
    crew.type("1500\n1178\n+P1\n")
    assert walked(crew)[0].value == 0.3225


def test_an_override_needs_a_reason(crew):
    crew.type("1523\n1200\n1504\n1177\n/3\n")
    assert stored(crew, Override) == []
    crew.type("wind [red]\n+P1\n")
    (finding,) = [
        f for f in gather_sections(crew.app.campaign.survey()).findings if "overr" in f.kind
    ]
    assert "wind [red]" in finding.message
    assert walked(crew)[0].value == 0.325


def test_the_limit_is_a_setting(leveled_town):
    leveled_town.put(Setting("limit_mm", 2.0))
    with running(leveled_town) as crew:
        crew.type("M5\n" + GOOD)
        assert "✗ REPEAT" in crew.text


def test_doubtful_readings_wait_for_an_answer(crew):
    crew.type("5523\n")
    assert ("beyond the 4.0 m staff" in crew.text, millimetres(crew)) == (True, [])
    crew.type("1523\n-\n2\n")
    assert millimetres(crew) == [1523]
    crew.type("1\n")
    assert millimetres(crew) == [1523, 2000]


def test_a_lookalike_name_is_questioned_and_a_reading_cannot_answer(crew):
    crew.type(GOOD + "+m 9\n1523\n")
    assert stored(crew, Arrival) == []
    crew.type("1\n")
    assert (stored(crew, Arrival)[0].name, millimetres(crew)[4:]) == ("M9", [1523])


def test_names_complete(crew):
    crew.type(GOOD + "+\nm3\t\t\n")
    assert stored(crew, Arrival)[0].name == "M32"


@pytest.mark.parametrize(("fore", "words"), [(1057, "✓ CLOSES"), (1037, "✗ FAILS")])
def test_reaching_a_known_mark_shows_the_loop(crew, fore, words):
    crew.type(f"1500\n{fore}\n1520\n{fore + 20}\n*40*40\n+M9\n")
    size = (1500 - fore) - 442
    assert f"{words}: loop M9–M5–M9, 1605 m, misses by +{size}.0 mm (tolerance 8.9)" in crew.flowing


def test_sight_lengths_and_their_warnings(crew):
    crew.type("1745+1523+1301\n1200**80\n1500\n1180\n")
    assert "longer than 50 m" in crew.text
    assert "differ by 15.6 m" in crew.text
    assert "Lengthen the next back sights" in crew.text
    crew.type("*44*46\n+P1\n")
    assert (walked(crew)[0].length_m, len(stored(crew, Wires))) == (90, 1)


def test_a_series_that_only_repeats_is_warned_of(crew):
    crew.type("1523\n1200\n1523\n1200\n")
    assert "Was the instrument moved?" in crew.text


def test_undo_and_correction_keep_the_history(crew):
    crew.type("1523*45\n1700\n-\n1200\n1600\n1180\n")
    crew.type("/121500\nmisheard\n")
    assert "✓ OK" in crew.text
    assert sorted(millimetres(crew)) == [1180, 1200, 1500, 1523]
    crew.type("/6")
    assert "1.700 withdrawn undo" in crew.flowing
    assert "1.600 1.500 misheard" in crew.flowing
    crew.type("\n-\n")
    assert sorted(millimetres(crew)) == [1180, 1200, 1523, 1600]
    crew.type("-\n-\n-\n-\n-\n")
    assert ("nothing to undo" in crew.text, millimetres(crew)) == (True, [])


def test_an_intermediate_sight_gives_a_height_and_leaves_the_line_alone(crew):
    crew.type("1523\n/2kerb\n1023\n")
    assert "kerb: +0.500 m from M5, provisional H 20.257 m" in crew.flowing
    crew.type("1200\n-\n")
    assert (millimetres(crew), len(stored(crew, Intermediate))) == ([1523], 1)


def test_description_and_eccentric_tie(crew):
    crew.type("/4\nbolt in the kerb\n\n\n/5\n\n-1,308\n\n")
    assert stored(crew, Mark) == [Mark("M5", "bolt in the kerb")]
    tie = stored(crew, Section)[-1]
    assert (tie.start, tie.end, tie.value, tie.length_m) == ("M5", "M5-ecc", -1.308, 10)


def test_single_series_forward_and_back(crew):
    crew.type("/8P0\n1500\n1000\n+P1\n1000\n1501\n+P0\n")
    assert [section.value for section in walked(crew)] == [0.5, -0.501]
    assert "✓ CLOSES" in crew.text


def test_the_app_reopens_at_a_half_typed_setup(leveled_town):
    with running(leveled_town) as crew:
        crew.type("M5\n" + GOOD + "1400\n1300\n")
    with running(leveled_town) as crew:
        assert "Setup 2" in crew.text
        assert "Back 2 ▶" in crew.text


def test_another_laptop_does_not_resume_this_line_but_can_take_it_up(
    leveled_town, monkeypatch, tmp_path
):
    with running(leveled_town) as crew:
        crew.type("M5\n1400\n")
    monkeypatch.setenv("FIELDKIT_HOME", str(tmp_path / "other"))
    with running(leveled_town) as crew:
        assert "Starting mark" in crew.text
        crew.type("/31")
        assert "Fore 1 ▶" in crew.text
        assert len(stored(crew, Line)) == 1


def test_a_reading_that_could_not_be_saved_is_not_acknowledged(crew):
    connection = crew.app.campaign._database._connection
    connection.execute("PRAGMA query_only = ON")
    crew.type("1523\n")
    assert ("read-only" in crew.flowing, "Back 1 ▶ 1523" in crew.text) == (True, True)
    connection.execute("PRAGMA query_only = OFF")
    crew.type("\n")
    assert millimetres(crew) == [1523]


def test_a_burst_past_a_question_waits_and_keeps_its_staffs(crew):
    crew.type("/8P0\n1400\n4100\n1500\n1200\n+P1\n")
    assert "Not saved until you answer: 1500 1200 +P1" in crew.flowing
    crew.type("1\n")
    assert walked(crew)[0].value == -2.4


def test_a_back_run_is_judged_on_screen_as_sections_judges_it(crew):
    crew.type("/8P0\n1500\n1000\n*50*50\n+P1\n1000\n1503\n*50*50\n+P0\n")
    assert "✗ FAILS" in crew.text
    assert "(tolerance 2.2)" in crew.flowing


def test_an_override_ends_with_its_readings_and_can_be_undone(crew):
    crew.type(BAD + "/3wind\n")
    crew.type("/110387\n\n")
    assert ("✗ REPEAT" in crew.text, stored(crew, Override)) == (True, [])
    crew.type("/3wind\n-\n")
    assert (len(millimetres(crew)), stored(crew, Override)) == (4, [])


def test_a_corrected_name_is_questioned_like_a_new_one(crew):
    crew.type(GOOD + "+P1\n/11m9\n")
    assert "already a mark named M9" in crew.flowing
