import random
from collections import Counter

import pytest

from fieldkit.campaign import backups
from fieldkit.campaign.database import read_file
from fieldkit.core.items import Mark
from tests.campaign.crews import DAY, kinds, table
from tests.campaign.damage import FAULTS, PAGE, Victim, field_campaign
from tests.support import ROOT


@pytest.fixture(scope="module", params=["format 2", "format 1"])
def victim(request, tmp_path_factory):
    """Its backups are on another laptop than any test's."""
    folder = tmp_path_factory.mktemp("victim")
    path = ROOT / "tests" / "release" / "format1" / "campaign.fieldkit"
    if request.param == "format 2":
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("FIELDKIT_HOME", str(folder / "home"))
            path = field_campaign(folder / "job.fieldkit", setups=20)
    return Victim(path, folder / "alone")


def faults(victim, damaged):
    counts = sum(map(victim.trial, damaged), Counter())
    assert counts["refused"]
    return {fault: counts[fault] for fault in FAULTS if counts[fault]}


def test_a_flipped_bit_or_a_zeroed_page_costs_only_what_it_destroys(victim):
    chance = random.Random(1)
    assert faults(victim, (victim.damaged(chance) for _ in range(30))) == {}


def test_damage_to_the_header_points_to_rescue_and_costs_nothing(victim):
    places = [(0, 0), (16, 1), (27, 0), (30, 7), (31, 6), (60, 1), (63, 0), (63, 1), (70, 0)]
    assert faults(victim, [victim.zeroed(0), *(victim.flipped(*at) for at in places)]) == {}


def test_a_changed_row_number_leaves_the_order_alone(victim):
    spans = list(victim.spans.values())[40:130:9]
    flips = (victim.flipped(span[0].start - 1, at % 7) for at, span in enumerate(spans))
    assert faults(victim, flips) == {}


def test_no_bit_of_a_rows_header_changes_what_is_read(victim):
    start = list(victim.spans.values())[5][0].start
    flips = (victim.flipped(at, 0) for at in range(start, start + victim.data[start]))
    assert faults(victim, flips) == {}


def test_a_scrap_of_an_index_entry_in_free_space_is_no_lost_record(victim):
    data = bytearray(victim.flipped(0, 0))
    base = next(at for at in range(0, len(data), PAGE) if data[at] == 2)
    data[base + 200 : base + 230] = b"\x1d\x03\x3d\x02" + b"a" * 24 + b"\x50\x1d"
    assert faults(victim, [bytes(data)]) == {}


def test_a_file_cut_short_gives_its_beginning_and_says_so(victim):
    ends = range(len(victim.data) - PAGE, 6 * PAGE, -5 * PAGE // 2)
    assert faults(victim, (victim.data[:end] for end in ends)) == {}


def spoil(path, old=b'"value":2.05', new=b'"value":2.04'):
    data = path.read_bytes()
    assert old in data
    path.write_bytes(data.replace(old, new))


def rescued(crew, *copies):
    before, output = crew.path.read_bytes(), crew.folder / "saved.fieldkit"
    result = crew.run("rescue", *copies, "-o", output)
    assert crew.path.read_bytes() == before
    crew.path = output
    return result


@pytest.mark.parametrize("source", ["backup", "snapshot", "named copy"])
def test_a_gap_is_filled_from_a_copy(crews, stick, source):
    north, south, _west = crews
    north.take("day.csv", table(DAY))
    state = north.run("sync", south.path if source == "named copy" else stick)["state"]
    if source != "backup":
        backups.forget(north.path)
    spoil(north.path)
    assert "fieldkit rescue" in north.attempt("adjust").err
    result = rescued(north, *{"snapshot": [stick], "named copy": [south.path]}.get(source, []))
    assert (result["filled"], result["lost"], result["state"]) == (1, [], state)
    assert north.legs() == list(DAY)


def test_a_file_of_zeros_comes_back_from_its_backup(crew):
    crew.take("day.csv", table(DAY))
    records = read_file(crew.path).records
    crew.path.write_bytes(bytes(crew.path.stat().st_size))
    assert kinds(rescued(crew)) == []
    assert read_file(crew.path).records == records


@pytest.mark.parametrize("damage", [(), (b'{"data":"', b'{"date":"')])
def test_a_loss_is_in_every_result_until_the_file_is_imported_again(crew, damage):
    crew.take("day.csv", table(DAY))
    backups.forget(crew.path)
    spoil(crew.path, *damage)
    assert rescued(crew)["lost"]
    assert "records_lost" in crew.kinds("sections")
    crew.run("import", crew.folder / "day.csv", crew.folder / "control.csv")
    assert (crew.kinds("sections"), crew.legs()) == ([], list(DAY))


def test_backups_roll(crew):
    for number in range(backups.KEPT + 2):
        with crew.open() as campaign:
            campaign.add(Mark(str(number)))
    kept = backups.backups_of(crew.path)
    assert len(kept) == backups.KEPT
    assert read_file(kept[0]).records == read_file(crew.path).records


def test_rescue_overwrites_nothing(crews):
    north, south, _west = crews
    for output in (north.path, south.path):
        assert "already a file" in north.attempt("rescue", "-o", output).err
