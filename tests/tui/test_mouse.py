import re

from fieldkit.core.items import Exclusion
from tests.tui.driver import running


def test_a_section_is_excluded_by_clicks_on_keys_and_rows(leveled_town):
    with running(leveled_town) as surveyor:
        surveyor.click("Network")
        surveyor.click("Sections")
        name = surveyor.text.splitlines()[8].split()[0]
        surveyor.click(f"{name} ")
        assert f"▶ {name} " in surveyor.text
        surveyor.click(f"{name} ")
        surveyor.type("wind")
        surveyor.click("Accept")
    assert leveled_town.snapshot().of(Exclusion) == [Exclusion(name, "wind")]


def test_the_wheel_and_the_page_arrows_scroll(leveled_town):
    with running(leveled_town) as surveyor:
        surveyor.press("f4", "4")
        top = surveyor.text
        surveyor.click("↓")
        paged = surveyor.text
        surveyor.click("↑")
        assert surveyor.text == top != paged
        surveyor.wheel("↓", 1)
        assert surveyor.text not in (top, paged)
        surveyor.wheel("↓", -1)
        assert surveyor.text == top


def test_a_menu_option_takes_one_click(leveled_town):
    with running(leveled_town) as surveyor:
        surveyor.click("More")
        surveyor.click("Settings")
        assert surveyor.text.startswith(" Settings")


def test_the_function_keys_can_be_done_without(leveled_town):
    with running(leveled_town) as surveyor:
        surveyor.press("ctrl+g", "4")
        assert surveyor.text.startswith(" Network")
        surveyor.press("ctrl+g", "ctrl+g", "1")
        assert "Without function keys" in surveyor.flowing
        surveyor.press("enter", "ctrl+g", "9")
        assert surveyor.text.startswith(" Red")


def test_a_small_terminal_says_so_and_a_large_one_shows_more(leveled_town):
    shown = {}
    for size in ((60, 20), (80, 24), (120, 50)):
        with running(leveled_town, size=size) as surveyor:
            surveyor.press("f4", "5")
            shown[size] = surveyor.text
    assert "Enlarge the window: 60×20, needs 80×24" in shown[60, 20]
    assert "Enlarge" not in shown[80, 24]
    assert "↓" in shown[80, 24]
    assert "↓" not in shown[120, 50]


def test_a_form_comes_back_as_typed_when_its_work_fails(leveled_town, tmp_path):
    with running(leveled_town) as surveyor:
        surveyor.go("deliver")
        surveyor.press("enter", "ctrl+u")
        surveyor.type("/no/such/folder/town.html\n")
        while "✗" not in surveyor.text:
            surveyor.press("enter")
        assert "no such file or folder" in surveyor.flowing
        assert "  /no/such/folder/town.html" in surveyor.text
        assert "Cancel" in surveyor.text


def test_a_mark_on_the_map_gives_its_height_and_the_wheel_zooms(leveled_town):
    with running(leveled_town) as surveyor:
        surveyor.press("f4")
        whole = surveyor.text
        surveyor.wheel("M9", -1)
        assert surveyor.text != whole
        surveyor.press("-")
        surveyor.click("M36")
        assert re.search(r"M36: \d+\.\d{4} m ± ", surveyor.text)
