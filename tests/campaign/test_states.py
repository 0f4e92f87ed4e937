"""States, past deliveries, and the campaign as JSON Lines."""

import codecs
import shutil

import pytest

from fieldkit.campaign.database import read_file
from tests.campaign.crews import DAY, FIXED, table
from tests.support import DOLORES, ROOT


def test_every_result_from_a_campaign_has_its_state(crew, cli):
    crew.path = crew.folder / "dolores.fieldkit"
    files = [DOLORES / f"{name}.csv" for name in ("control", "sections", "eccentrics", "gnss")]
    state = crew.run("import", *files)["state"]
    page = crew.folder / "report.html"
    for command in (
        *(["sections"], ["loops"], ["adjust"], ["fit"], ["height", "--model", "dolores"]),
        *(["export", "-o", crew.folder / name] for name in ("a.csv", "a.jsonl")),
        ["report", "-o", page],
    ):
        assert crew.run(*command)["state"] == state, command
    assert all(text in page.read_text("utf-8") for text in (state, *(f.name for f in files)))
    assert not cli("adjust", *files, "--json").json.get("state")


@pytest.mark.parametrize("route", ["folder", "files"])
def test_a_past_delivery_is_computed_again_on_any_laptop(crews, stick, route):
    north, south, west = crews
    south.take("spur.csv", table([("B", "S", 0.5)]))
    west.take("west.csv", table([("A", "W", 0.25)]))
    north.take("day.csv", table(DAY))
    deliveries = [
        (crew.run("adjust")["state"], crew.attempt("adjust", "--json").out)
        for crew in (north, west)
    ]
    north.take("day.csv", table(FIXED), "--replace", "day.csv")
    north.run("rename", "C", "Church")
    assert "never been in this state" in south.attempt("adjust", "--as-of", deliveries[0][0]).err
    for here, there in (
        (north, south),
        (west, south),
        (south, north),
        (north, west),
        (west, north),
    ):
        here.run("sync", stick if route == "folder" else there.path)
    for crew in crews:
        for state, text in deliveries:
            assert crew.attempt("adjust", "--as-of", state.upper(), "--json").out == text


@pytest.mark.parametrize(
    "resaved",
    [
        lambda data: data,
        lambda data: codecs.BOM_UTF8 + data.replace(b"\n", b"\r\n") + b"\r\n",
        lambda data: data.decode().encode("utf-16"),
    ],
)
def test_json_lines_read_back_whole(crew, cli, resaved):
    shutil.copy(ROOT / "tests" / "release" / "format1" / "campaign.fieldkit", crew.path)
    past = crew.run("adjust")["state"]
    crew.run("rename", "M5", 'Peña "5" ✓')
    crew.run("export", "-o", text := crew.folder / "job.jsonl")
    text.write_bytes(resaved(text.read_bytes()))
    assert cli("import", back := crew.folder / "back.fieldkit", text, "--json").json["created"]
    assert read_file(back).records == read_file(crew.path).records
    for flags in ([], ["--as-of", past]):
        assert cli("adjust", text, *flags, "--json").json == crew.run("adjust", *flags)
    assert crew.run("import", text)["files"][0]["added"] == 0


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda text: text.replace('"value": 2.05', '"value": 2.06'), "edited"),
        (lambda text: text[: text.rindex("\n", 0, -1) + 1], "should hold"),
        (lambda text: text[:-40], "damaged"),
    ],
)
def test_edited_json_lines_are_refused(crew, cli, edit, said):
    crew.take("day.csv", table(DAY))
    crew.run("export", "-o", text := crew.folder / "job.jsonl")
    text.write_text(edit(text.read_text()))
    assert said in cli("import", back := crew.folder / "back.fieldkit", text).err
    assert not back.exists()
