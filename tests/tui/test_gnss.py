import contextlib
from importlib.util import find_spec

import pytest

import fieldkit
from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Position
from fieldkit.formats.model import as_item
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss import corrections, links, receiver
from fieldkit.gnss.items import Recording, Shift
from fieldkit.tui.screens import gnss_forms
from fieldkit.tui.screens.gnss import GnssScreen
from fieldkit.tui.widgets.big_text import big_text
from fieldkit.workflows.imports import add_files, read_for_import
from tests.gnss import synthetic_rinex
from tests.gnss.synthetic import M21, Loopback, gga, stop
from tests.support import DOLORES, ROOT, load_model
from tests.tui.driver import running

ON_M21 = M21[2] + 2
MODELLED = load_model("dolores").predict(*M21)
H, DN = MODELLED.height_m[0], MODELLED.dn_m[0]


@pytest.fixture
def campaign(tmp_path, monkeypatch):
    monkeypatch.setattr(gnss_forms, "serial_ports", list)
    monkeypatch.setattr(receiver, "STALE_S", 600)
    monkeypatch.setattr(links, "_DEAD_S", 600)
    monkeypatch.setattr(corrections, "DEAD_S", 600)
    with Campaign.create(tmp_path / "town.fieldkit") as opened:
        opened.add(as_item(load_model("dolores")))
        yield opened


@contextlib.contextmanager
def connected(campaign, first=None, antenna_m=2.0):
    with (
        Loopback() as server,
        running(campaign, gnss_source=server.address, antenna_m=antenna_m) as surveyor,
    ):
        surveyor.press("f3")
        server.send(first or gga(0, ON_M21))
        surveyor.wait_for("Press 8" if first else "OFFICIAL")
        yield surveyor, server


def stored(campaign):
    return campaign.snapshot().of(Position)


def test_the_live_height_with_its_chain_never_outlives_its_fix(campaign, monkeypatch):
    digits = big_text(f"{H:.3f}", large=True)
    with connected(campaign) as (surveyor, server):
        assert all(row.strip() in surveyor.text for row in digits)
        assert f"✓ OFFICIAL H = {H:.3f}" in surveyor.flowing and "● LIVE" in surveyor.text
        assert f"h 31.834 − antenna 2.000 − N 17.065 + ΔN {DN:.3f}" in surveyor.flowing
        server.send(gga(1, ON_M21, quality=5))
        surveyor.wait_for("NOT OFFICIAL")
        assert "ambiguities not fixed" in surveyor.flowing
        monkeypatch.setattr(receiver, "STALE_S", 0.05)
        surveyor.wait_for("No new fix")
        assert f"{H:.3f}" not in surveyor.text and "LIVE" not in surveyor.text
        assert digits[0].strip() not in surveyor.text


def test_the_antenna_is_asked_for_and_may_be_slant(campaign):
    with connected(campaign, antenna_m=None) as (surveyor, _server):
        assert "antenna height not stated" in surveyor.flowing
        surveyor.type("42,05\n+\n0,45\n0\n")
        assert "antenna 2.000" in surveyor.flowing and "✓ OFFICIAL" in surveyor.text


def test_an_occupation_goes_on_behind_another_screen(campaign, tmp_path):
    with connected(campaign) as (surveyor, server):
        surveyor.type("1[b]P\n\n8\n\n")
        server.send(stop(1, 4, 33, north=30))
        surveyor.wait_for("3/8 s [b]P")
        surveyor.press("f2")
        server.send(stop(5, 5, 33, north=30))
        surveyor.wait_until(lambda: stored(campaign))
        surveyor.press("f3")
        assert "[b]P is stored" in surveyor.flowing
        surveyor.type(f"621{tmp_path / 'raw.nmea'}\n")
        assert (tmp_path / "raw.nmea").read_bytes() == stop(1, 9, 33, north=30)
        surveyor.type("623\n1,5\nshort pole\n61")
        assert "31.500" in surveyor.text
    (position,) = stored(campaign)
    assert (position.ellipsoidal_height_m, position.is_survey_grade) == (31.5, True)


def test_a_check_in_catches_the_ntrip_frame_and_shifts_once(campaign):
    ntrip = ON_M21 + 12.657 - H + 0.080
    with connected(campaign) as (surveyor, server):
        surveyor.type("2\n\n3\n")
        server.send(stop(1, 4, ntrip))
        surveyor.wait_for("Check-in FAILED: GNSS is +80 mm from M21")
        surveyor.type("71")
        surveyor.wait_for("H = 12.657")
        assert "Shift -80 mm for base 0001" in surveyor.flowing
        surveyor.type("2\n\n3\n")
        server.send(stop(5, 4, ntrip))
        surveyor.wait_for("Check-in passed: +0 mm")
        surveyor.type("1\n\n3\n\n")
        server.send(stop(9, 4, ntrip))
        surveyor.wait_for("M21 is stored. ✓ OFFICIAL H = 12.657")
        server.send(gga(20, ntrip, base="0002"))
        surveyor.wait_for("✗ On M21: GNSS − known = +80 mm")
        assert "Shift -80" not in surveyor.flowing
    assert len(campaign.snapshot().of(Shift)) == 1
    (point,) = fieldkit.height(campaign.path)["points"]
    assert point["shift_m"] == pytest.approx(-0.080, abs=0.001)


def test_a_moved_base_is_shifted_and_placed_in_time_by_keys(campaign):
    def observe(keys, start, h, **fields):
        server.send(gga(start, h, **fields))
        surveyor.wait_for(f"h {h:.3f}")
        surveyor.type(keys)
        server.send(stop(start + 1, 4, h, **fields))

    with connected(campaign) as (surveyor, server):
        assert "not checked" in surveyor.flowing and "Press 2 to check in" in surveyor.flowing
        observe("2\n\n3\n", 10, ON_M21)
        surveyor.wait_for("Check-in passed")
        observe("1P\n\n3\n\n", 20, 32.0, north=20)
        surveyor.wait_for("P is stored. ✓ OFFICIAL")
        observe("2\n\n3\n", 30, ON_M21 + 0.351)
        surveyor.wait_for("Check-in FAILED")
        observe("1Q\n\n3\n\n", 40, 32.351, north=30)
        surveyor.wait_for("Q is stored. ✗ NOT OFFICIAL")
        assert "✓ OFFICIAL" not in surveyor.text
        surveyor.type("71")
        assert "When did the base change?" in surveyor.text
        surveyor.type("2")
    points = fieldkit.height(campaign.path)["points"]
    assert [(p["official"], round(p["ellipsoidal_height_m"], 2)) for p in points] == [
        (True, 30)
    ] * 2


def test_a_stale_model_is_fitted_again_in_one_key(leveled_town, monkeypatch):
    monkeypatch.setattr(receiver, "STALE_S", 600)
    tables = [DOLORES / "eccentrics.csv", DOLORES / "gnss.csv", ROOT / "models" / "dolores.json"]
    add_files(leveled_town, [read_for_import(path, ReadOptions()) for path in tables])
    for control in leveled_town.snapshot().of(Control):
        leveled_town.put(Control(control.name, control.value + 0.2))
    with connected(leveled_town) as (surveyor, _server):
        assert "the height model is stale" in surveyor.flowing
        surveyor.type("9")
        surveyor.wait_for(f"✓ OFFICIAL H = {H + 0.2:.2f}")


def test_a_crash_does_not_lose_the_occupation_in_progress(campaign, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(GnssScreen, "on_unmount", lambda screen: screen.receiver.close())
        with connected(campaign) as (surveyor, server):
            surveyor.type("1P\n\n60\n\n")
            server.send(stop(1, 9, 32.0, north=20))
            surveyor.wait_for("8/60 s")
    assert stored(campaign) == []
    with running(campaign) as surveyor:
        assert "occupation of P was interrupted" in surveyor.flowing
    assert stored(campaign)[0].ellipsoidal_height_m == pytest.approx(30)


def test_movement_a_full_disk_and_quitting_lose_nothing(campaign, monkeypatch):
    def full(*items):
        raise FieldkitError("The disk is full")

    with connected(campaign) as (surveyor, server):
        surveyor.type("1P\n\n60\n\n")
        server.send(stop(1, 6, ON_M21) + stop(7, 6, 35, north=2))
        surveyor.wait_for("The antenna moved")
        with monkeypatch.context() as patch:
            patch.setattr(campaign, "add", full)
            surveyor.type("1")
        assert "disk is full" in surveyor.flowing and "5/60 s" in surveyor.flowing
    assert stored(campaign)[0].ellipsoidal_height_m == pytest.approx(M21[2])


def test_discarding_asks_first(campaign):
    with connected(campaign) as (surveyor, server):
        surveyor.type("1P\n\n\n\n")
        server.send(stop(1, 3, ON_M21))
        surveyor.wait_for("2/30 s")
        surveyor.type("00")
        assert "2/30 s" in surveyor.flowing
        surveyor.type("01")
    assert stored(campaign) == campaign.snapshot().of(Recording) == []


def test_stake_out(campaign):
    with connected(campaign) as (surveyor, server):
        surveyor.type("31m 21\n12,5\n")
        server.send(gga(1, ON_M21, north=12))
        surveyor.wait_for("↓ 12.00 m azimuth 180° south 12.00")
        assert "CUT 0.1" in surveyor.flowing
        server.send(gga(2, ON_M21 - 1, north=0.5))
        surveyor.wait_for(f"FILL {13.5 - H:.3f} m to 12.500")
        server.send(gga(2.5, ON_M21 - 1))
        surveyor.wait_for("disagrees with the known height of its mark")
        server.send(gga(3, ON_M21, quality=1))
        surveyor.wait_for("No cut or fill")


def test_an_empty_separation_can_be_stated(campaign):
    with connected(campaign, gga(0, ON_M21, separation="")) as (surveyor, server):
        surveyor.type("815\n")
        server.hang_up()
        server.send(gga(1, ON_M21, separation=""))
        surveyor.wait_for(f"H = {H:.3f}")


def test_a_replay_is_chosen_and_labelled_in_both_languages(campaign):
    with running(campaign, gnss_source="gone.nmea", antenna_m=2.0) as surveyor:
        surveyor.press("f3")
        assert "no such port or log" in surveyor.flowing
        surveyor.type(f"52{DOLORES / 'synthetic-receiver.nmea'}\n")
        surveyor.wait_for("✓ OFFICIAL")
        assert "SYNTHETIC REPLAY" in surveyor.text and "LIVE" not in surveyor.text
        surveyor.press("f9")
        surveyor.wait_for("✓ OFICIAL H = 12,6")
        assert "REPRODUCCIÓN SINTÉTICA" in surveyor.text


@pytest.mark.skipif(not find_spec("pyrtklib5"), reason="pyrtklib5 has no wheel here")
def test_rinex_from_the_app(campaign, write):
    rover = write("rover", synthetic_rinex.observations())
    base = write("base", synthetic_rinex.observations(synthetic_rinex.BASE, "B", 1.5))
    orbits = write("orbits", synthetic_rinex.navigation())
    with running(campaign) as surveyor:
        surveyor.go("rinex")
        surveyor.type(f"1{rover}\n{orbits}\n\n{base}\n\n\n\n\n\n")
        assert "base's coordinates are needed" in surveyor.flowing
        surveyor.type("\n\n\n\n-33,53; -58,215; 33,5\n\n\n\n\n")
        assert "ambiguities fixed" in surveyor.flowing
        surveyor.type("2N7\n2N7\n")
        assert "already stored" in surveyor.flowing
    (position,) = stored(campaign)
    assert (position.name, position.is_survey_grade) == ("N7", True)
    assert position.ellipsoidal_height_m == pytest.approx(29.834, abs=0.002)
