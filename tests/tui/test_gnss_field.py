"""Picking up points, stake-out, the map, corrections and re-basing, by keys."""

import contextlib

import pytest
from pyproj import Transformer

import fieldkit
from fieldkit.campaign import logins
from fieldkit.core.items import Control
from fieldkit.gnss.items import Recording
from fieldkit.tui.screens.gnss import GnssScreen
from fieldkit.tui.widgets.big_text import big_text
from tests.gnss.mock_caster import LOGIN, MockCaster
from tests.gnss.synthetic import M21, METRE, Loopback, gga, stop
from tests.gnss.synthetic_binary import base_at, station
from tests.tui import test_gnss
from tests.tui.driver import running
from tests.tui.test_gnss import ON_M21, H, connected, stored

campaign = test_gnss.campaign


def grid(north=0.0, system="EPSG:32721"):
    project = Transformer.from_crs("EPSG:4326", system, always_xy=True)
    return project.transform(M21[1], M21[0] + north * METRE)


class Crew:
    def __init__(self, surveyor, server):
        self.surveyor, self.server, self.second = surveyor, server, 10

    def walk(self, north, h=32.0, **fields):
        self.where, self.second = (h, {"north": north, **fields}), self.second + 10
        self.server.send(gga(self.second, h, north=north, **fields))
        screen = self.surveyor.app.get_screen("gnss")
        self.surveyor.wait_until(lambda: screen._live and screen._live.fix.time_s == self.second)

    def occupy(self, keys, words):
        self.surveyor.type(keys)
        self.server.send(stop(self.second + 1, 4, self.where[0], **self.where[1]))
        self.second += 5
        self.surveyor.wait_for(words)


def in_large_type(text, surveyor):
    return all(row.strip() in surveyor.text for row in big_text(text, large=True))


def test_points_are_picked_up_with_few_keys(campaign):
    with connected(campaign) as (surveyor, server):
        crew = Crew(surveyor, server)
        crew.walk(20)
        assert "E {:.3f} N {:.3f} UTM zone 21S".format(*grid(20)) in surveyor.flowing
        surveyor.press("1", "up", "up")
        crew.occupy("KERB\nby the gate\nK09\n\n3\n\n", "K09 is stored")
        assert "Occupied once so far" in surveyor.flowing
        crew.occupy("+", "Occupied 2 times, all within the same half hour")
        crew.walk(20, 32.12)
        assert "+ Repeat K10" in surveyor.flowing
        crew.occupy("+", "K10 is stored")
        crew.walk(40)
        crew.occupy("1\n\n\n\n", "K11 is stored")
        crew.walk(60)
        surveyor.type("1k 9\n\n\n\n")
        assert "already a mark named K09" in surveyor.text and "40.00 m from" in surveyor.text
        crew.occupy("1", "K12 is stored")
        crew.second += 1800
        crew.walk(20.1)
        surveyor.type("1K09\n\n\n\n")
        crew.occupy("1", "Occupied 3 times, over more than half an hour")
        surveyor.type("633L1\n\ntypo\n642mud\n")
        crew.walk(0, ON_M21)
        crew.occupy("+", "M21 is stored")
    assert sorted(p.name for p in stored(campaign)) == ["K09"] * 3 + ["K10", "L1", "M21"]
    descriptions = {name: mark.description for name, mark in campaign.survey().marks().items()}
    assert descriptions == {"K09": "KERB: by the gate", "K10": "KERB", "L1": "KERB", "M21": ""}
    assert fieldkit.height(campaign.path)["findings"] == []


def test_the_grid_is_chosen_and_the_map_follows_the_rover(campaign):
    def rows():
        lines = surveyor.text.splitlines()
        return [next(n for n, line in enumerate(lines) if sign in line) for sign in ("✚", "▲M21")]

    with connected(campaign) as (surveyor, server):
        surveyor.type("53EPSG:4326\n")
        assert "no eastings and northings" in surveyor.flowing
        surveyor.type("EPSG:5382\n")
        assert "E {:.3f} N {:.3f} SIRGAS".format(*grid(0, "EPSG:5382")) in surveyor.flowing
        surveyor.type("*")
        assert surveyor.text.count("▲") > 10
        assert sum("\u2801" <= cell <= "\u28ff" for cell in surveyor.text) > 40
        surveyor.type("**")
        crew = Crew(surveyor, server)
        crew.walk(10)
        assert rows()[0] < rows()[1]
        crew.walk(-10)
        assert rows()[0] > rows()[1]
        surveyor.type("*")
        assert "✚" not in surveyor.text


def test_stake_out_typed_coordinates_and_a_list(campaign, write):
    rows = [(name, *grid(north), h) for name, north, h in (("S1", 5, 12.4), ("S2", -150, 13.0))]
    text = "".join(f"{name};{east:.3f};{north:.3f};{h}\n" for name, east, north, h in rows)
    design = write("design.csv", "punto;este;norte;cota\n" + text.replace(".", ","))
    with connected(campaign) as (surveyor, server):
        east, north = (f"{value:.3f}".replace(".", ",") for value in grid(12))
        surveyor.type(f"32{north}\n{east}\n12,5\n\n")
        assert "easting comes first" in surveyor.flowing
        surveyor.press("escape")
        surveyor.type(f"32{east}\n{north}\n12,5\n\n")
        assert in_large_type("↑ 12.00", surveyor) and in_large_type(f"▼ {H - 12.5:.3f}", surveyor)
        surveyor.type(f"333{M21[0]}\n{M21[1]}\n\n")
        assert in_large_type("✓ 0.00", surveyor)
        surveyor.type(f"334{design}\n\n1")
        assert "S1 (1/2) ↑ 5.00 m" in surveyor.flowing and "to 12.400" in surveyor.flowing
        surveyor.type("+")
        assert in_large_type("↓ 150", surveyor) and in_large_type(f"▲ {13 - H:.3f}", surveyor)
        server.send(gga(1, ON_M21, quality=5))
        surveyor.wait_for("No cut or fill")
    assert campaign.snapshot().of(Control) == []


def test_corrections_are_set_up_by_keys_and_the_password_stays_on_the_laptop(campaign):
    user, password = LOGIN.split(":", 1)
    with MockCaster() as caster, connected(campaign) as (surveyor, server):
        surveyor.type("/")
        assert "no caster yet" in surveyor.flowing
        surveyor.type(f"1{caster.where}/GONE\n{user}\nwrong\n")
        surveyor.wait_for("has no mount named GONE")
        surveyor.type("2")
        surveyor.wait_for("▶ NEAR 36 RTCM 3.2 Paysandú")
        surveyor.type("\n")
        surveyor.wait_for("refused the user name or the password")
        surveyor.type(f"1\n\n{password}")
        assert password not in surveyor.text and "•" * len(password) in surveyor.text
        surveyor.type("\n")
        caster.send(station())
        surveyor.wait_for("base 0001 · h 35.000 · 0.5 km")
        assert server._client.recv(99) == station()
        surveyor.type("0")
        crew = Crew(surveyor, server)
        crew.walk(20)
        crew.occupy("1P1\n\n3\n\n", "P1 is stored")
        surveyor.type("/3")
        assert "Not connected" in surveyor.flowing
    assert logins.known_casters()[0].password == password
    held = repr(campaign.snapshot().log).encode() + campaign.snapshot().of(Recording)[0].raw()
    assert b"s3cr" not in held + campaign.path.read_bytes()


@contextlib.contextmanager
def corrected(campaign, mount):
    with (
        MockCaster() as caster,
        Loopback() as server,
        running(
            campaign, gnss_source=server.address, ntrip_source=caster.url(mount), antenna_m=2.0
        ) as surveyor,
    ):
        surveyor.press("f3")
        crew = Crew(surveyor, server)
        crew.walk(0, ON_M21)

        def broadcast(frame):
            stations = surveyor.app.get_screen("gnss").receiver.stations
            before = stations.station
            caster.send(frame)
            surveyor.wait_until(lambda: stations.station != before)

        yield surveyor, crew, broadcast


def test_a_changed_base_begins_a_period_which_is_then_rebased(campaign):
    with corrected(campaign, "NEAR") as (surveyor, crew, broadcast):
        broadcast(station())
        crew.occupy("2\n\n3\n", "Check-in passed")
        crew.walk(20)
        crew.occupy("1P1\n\n3\n\n", "P1 is stored")
        broadcast(station(h=35.5))
        crew.walk(40, 32.5)
        assert "a new base period begins" in surveyor.flowing and "not checked" in surveyor.flowing
        crew.occupy("+", "P2 is stored")
        surveyor.type("73{}; {}; 33,2\n1,8\nPPP\n".format(*base_at()[:2]))
        assert "-0.500 m up: P2." in surveyor.flowing
        surveyor.type("\n")
        crew.walk(50, 32.5)
        assert "NOT OFFICIAL" in surveyor.flowing
    points = fieldkit.height(campaign.path)["points"]
    assert [point["checked"] for point in points] == [True, False]
    assert [p["ellipsoidal_height_m"] for p in points] == pytest.approx([30, 30], abs=0.001)


def test_a_virtual_station_keeps_its_check_also_through_a_crash(campaign, monkeypatch):
    def crash(screen):
        screen.take_corrections(None)
        screen.receiver.close()

    monkeypatch.setattr(GnssScreen, "on_unmount", crash)
    with corrected(campaign, "NET") as (surveyor, crew, broadcast):
        broadcast(station(1, computed=True))
        crew.occupy("2\n\n3\n", "Check-in passed")
        broadcast(station(90, id=77, computed=True))
        crew.walk(90, base="0077")
        assert "base VRS NET" in surveyor.flowing and "not checked" not in surveyor.flowing
        surveyor.press("1", "up")
        crew.occupy("well\nP1\n\n60\n\n", "3/60 s")
    with running(campaign):
        assert [point["checked"] for point in fieldkit.height(campaign.path)["points"]] == [True]
    assert campaign.survey().marks()["P1"].description == "well"
