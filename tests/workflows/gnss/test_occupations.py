import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Position
from fieldkit.core.survey import Survey
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss.items import Recording, Shift
from fieldkit.gnss.occupation import Occupation
from fieldkit.gnss.receiver import Received
from fieldkit.workflows.geoid.models import load_model
from fieldkit.workflows.gnss import occupations
from fieldkit.workflows.gnss.height_checks import KnownMarks
from fieldkit.workflows.sources import load
from tests.gnss.synthetic import fix
from tests.support import DOLORES


@pytest.fixture
def campaign(tmp_path):
    with Campaign.create(tmp_path / "day.fieldkit") as opened:
        yield opened


def occupied(name="P", h=32.0, start=0, **fields):
    occupation = Occupation(name, 2.0, 5)
    occupation.take(Received(b"\xb5raw", [fix(start + s, h, **fields) for s in range(6)]))
    return occupation


def heights(campaign):
    return {p.name: round(p.ellipsoidal_height_m, 6) for p in campaign.snapshot().of(Position)}


def store(campaign, *arguments, **fields):
    return occupations.store_occupation(campaign, occupied(*arguments, **fields), replayed=False)


def test_a_shift_reaches_only_its_day_and_base_and_can_be_removed(campaign):
    session = occupations.session_of(fix(0))
    store(campaign, "before")
    store(campaign, "other base", base="0002")
    for shift_m in (-0.05, -0.08, -0.08):
        occupations.set_shift(campaign, session, Shift(session, shift_m, ("M21",)))
    store(campaign, "evening", start=12 * 3600)  # Past midnight in UTC.
    store(campaign, "next day", start=24 * 3600)
    assert heights(campaign) == {
        "before": 29.92,
        "other base": 30,
        "evening": 29.92,
        "next day": 30,
    }
    assert occupations.set_shift(campaign, session, None) == 2
    assert set(heights(campaign).values()) == {30}
    assert campaign.snapshot().of(Shift) == [] and not campaign.snapshot().findings


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=5))
def test_only_the_last_shift_counts(shifts_m):
    position = Position("P", 0, 0, 30.0)
    for shift_m in shifts_m:
        position = occupations.shifted(position, Shift(("", "", ""), shift_m, ()))
    assert position.ellipsoidal_height_m == pytest.approx(30 + shifts_m[-1])


def test_dolores_ntrip_check_ins_offer_80_mm(campaign):
    model = load_model("dolores")
    marks = KnownMarks(Survey([]), model).by_name
    ntrip = load([DOLORES / "gnss-ntrip-utm21s.csv"], ReadOptions(crs="EPSG:32721")).of(Position)

    def check_in(position):
        occupation = Occupation(position.name, 2.0, 1)
        occupation.add(
            fix(0, position.ellipsoidal_height_m + 2)._replace(
                latitude=position.latitude, longitude=position.longitude
            )
        )
        mark = marks[position.name]
        return occupations.store_check_in(campaign, occupation, mark, model, replayed=False)

    assert [p.name for p in ntrip if check_in(p).ok] == ["M5"]  # There the two methods agree.
    session = occupations.session_of(fix(0))
    offered = occupations.offered_shift(campaign.snapshot(), session)
    assert offered.shift_m == pytest.approx(-0.080, abs=0.002)
    occupations.set_shift(campaign, session, offered)
    assert [p.name for p in ntrip if not check_in(p).ok] == ["M5"]
    assert occupations.offered_shift(campaign.snapshot(), session) == offered
    assert heights(campaign) == {}


@pytest.mark.parametrize(
    ("fields", "cause"), [({"grade": "float"}, "not fixed"), ({"north": 40}, "40 m from M21")]
)
def test_a_check_in_needs_a_fix_on_the_mark(campaign, fields, cause):
    model = load_model("dolores")
    mark = KnownMarks(Survey([]), model).by_name["M21"]
    with pytest.raises(FieldkitError, match=cause):
        occupations.store_check_in(campaign, occupied(**fields), mark, model, replayed=False)
    assert campaign.snapshot().of(Recording) == []


def test_an_amended_occupation_keeps_its_stream_and_follows_the_shift(campaign):
    store(campaign)
    occupations.amend(campaign, campaign.snapshot().of(Recording)[0], "Q", 1.8, "short pole")
    session = occupations.session_of(fix(0))
    occupations.set_shift(campaign, session, Shift(session, 0.1, ()))
    assert heights(campaign) == {"Q": 30.3}
    with Campaign.open(campaign.path, write=False) as reopened:
        (recording,) = reopened.snapshot().of(Recording)
    assert (recording.raw(), recording.session) == (b"\xb5raw", session)
    occupations.withdraw(campaign, recording, "wrong mark")
    assert (heights(campaign), campaign.snapshot().of(Recording)) == ({}, [])
