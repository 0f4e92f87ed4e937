"""UBX, and the sentences that qualify a position: Leica's GGK, DTM and a late GST."""

import gzip
import re
from itertools import pairwise
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer
from pyubx2 import UBXReader

from fieldkit.gnss.decoder import Decoder
from fieldkit.gnss.fix import Flaw, time_text
from fieldkit.gnss.ubx import Solution
from tests.gnss.synthetic import M21, clock, gga, place, sentence, stop
from tests.gnss.synthetic_binary import hpposllh, pvt, relposned, sol, station

TO_GEODETIC = Transformer.from_crs("EPSG:4978", "EPSG:4979")


def decode(*pieces):
    decoder = Decoder()
    return [epoch for piece in pieces for epoch in decoder.feed(piece)] + decoder.flush()


def point(cli, path):
    result = cli("height", path, "--antenna", "2", "--model", "dolores", "--json").json
    return result["points"][0], {finding["kind"] for finding in result["findings"]}


def gst(second, sigma):
    return sentence(f"GNGST,{clock(second)},0.003,0.008,0.006,139.7,0.007,0.007,{sigma}")


def by_pyubx2(data, identity, size):
    starts = (
        m.start() for m in re.finditer(re.escape(bytes([0xB5, 0x62, 1, identity, size])), data)
    )
    return [(frame := data[at : at + size + 8], UBXReader.parse(frame)) for at in starts]


def test_the_real_rover_is_not_rounded(public, cli):
    path = public / "gnss" / "ublox" / "rover-20181004-1237.ubx.gz"
    data = gzip.decompress(path.read_bytes())
    solutions = [m for _frame, m in by_pyubx2(data, 0x06, 52)]
    heights = {
        (round(m.iTOW / 1000) - 18) % 86400: TO_GEODETIC.transform(
            m.ecefX / 100, m.ecefY / 100, m.ecefZ / 100
        )[2]
        for m in solutions
    }
    fixed = {round(f.time_s % 86400): f for f in decode(data) if getattr(f, "grade", "") == "fixed"}
    ours = [fix.ellipsoidal_height_m for fix in fixed.values()]
    assert ours == pytest.approx([heights[second] for second in fixed], abs=1e-6)
    assert fmean(ours) == pytest.approx(67.762, abs=0.002)
    result = cli("height", path, "--antenna", "0", "--json")
    assert result.json["points"][0]["ellipsoidal_height_m"] == pytest.approx(67.762, abs=0.002)
    assert not result.findings("coarse_altitude")


@pytest.mark.parametrize(
    ("file", "identity", "size"),
    [
        ("ublox/pygpsdata-NAVHPPOS.log", 0x14, 36),
        ("ublox/pygpsdata-NAVHPPOS.log", 0x13, 28),
        ("nmea/ublox-zed-f9r.log", 0x07, 92),
        ("nmea/ublox-zed-f9r.log", 0x01, 20),
    ],
)
def test_real_messages_as_pyubx2_reads_them(public, file, identity, size):
    messages = by_pyubx2((public / "gnss" / file).read_bytes(), identity, size)
    assert messages
    for frame, m in messages:
        if hasattr(m, "lat"):
            expected, sigma_m = (m.lat, m.lon, m.height / 1000), m.vAcc / 1000
        else:
            expected = TO_GEODETIC.transform(m.ecefX / 100, m.ecefY / 100, m.ecefZ / 100)
            sigma_m = m.pAcc / (1000 if identity == 0x13 else 100)
        found = Solution(0, 0, {identity: frame[6:-2]}).position()
        assert found[0][:2] == pytest.approx(expected[:2], abs=1e-10)
        assert (found[0][2], found[1]) == pytest.approx((expected[2], sigma_m), abs=1e-6)


def test_a_real_log_gives_the_same_epochs_without_its_nmea(public):
    data = (public / "gnss" / "nmea" / "ublox-zed-f9r.log").read_bytes()
    with_nmea, alone = decode(data), decode(data.replace(b"$G", b"$P"))
    assert [(f.time_s, f.grade) for f in alone] == [(f.time_s, f.grade) for f in with_nmea]
    for fine, rounded in zip(alone, with_nmea, strict=True):
        assert fine.ellipsoidal_height_m == pytest.approx(rounded.ellipsoidal_height_m, abs=0.1)


@pytest.mark.parametrize("ubx_first", [True, False])
@pytest.mark.parametrize(("message", "within"), [(pvt, 0), (hpposllh, 0), (sol, 0.009)])
def test_ubx_is_preferred_to_rounded_nmea(cli, write, message, within, ubx_first):
    pairs = [(message(s, 31.862), gga(s, 31.9, places=1, north=0)) for s in range(20)]
    log = b"".join(b"".join(pair if ubx_first else pair[::-1]) for pair in pairs)
    found, kinds = point(cli, write("rover.ubx", log))
    assert found["ellipsoidal_height_m"] == pytest.approx(29.862, abs=within + 1e-9)
    assert found["official"] and not kinds


def test_fine_nmea_stands_unless_ubx_contradicts_it():
    (agreeing,) = decode(pvt(1, 31.860) + gga(1, 31.8624))
    assert (agreeing.ellipsoidal_height_m, agreeing.flaws) == (pytest.approx(31.8624), 0)
    (differing,) = decode(pvt(1, 31.5) + gga(1, 31.8624))
    assert (differing.ellipsoidal_height_m, differing.flaws) == (31.5, Flaw.DISAGREEING)
    (other_epoch,) = decode(pvt(0.9, 31.862) + gga(1, 31.9, places=1))
    assert other_epoch.flaws == Flaw.COARSE


def test_ubx_alone(cli, write):
    epochs = (pvt(s, 31.862) + hpposllh(s, 31.8624) + relposned(s, 41) for s in range(86390, 86410))
    log = b"".join(epochs)
    found, kinds = point(cli, write("rover.ubx.gz", gzip.compress(log)))
    assert (found["ellipsoidal_height_m"], kinds) == (pytest.approx(29.8624), set())
    assert point(cli, write("rover", log))[0]["time"] == "2026-03-04T23:59:50+00:00"
    fixes = decode(log)
    assert (len(fixes), fixes[-1].base, fixes[-1].sigma_m) == (20, "0041", 0.012)
    assert time_text(fixes[-1].time_s) == "2026-03-05T00:00:09+00:00"
    cut = cli("height", write("cut.ubx.gz", gzip.compress(log)[:-30]))
    assert cut.code == 2 and "cut short" in cut.err


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"carrSoln": 1}, "float"),
        ({"carrSoln": 0}, "differential"),
        ({"carrSoln": 0, "diffSoln": 0}, "single"),
        ({"gnssFixOk": 0}, "none"),
        ({"fixType": 1}, "estimated"),
        ({"fixType": 2}, "2d"),
        ({"fixType": 5}, "manual"),
    ],
)
def test_ubx_grades(fields, expected):
    (epoch,) = decode(pvt(1, 30, **fields))
    assert getattr(epoch, "grade", epoch) == expected


def test_only_what_ubx_vouches_for():
    assert decode(hpposllh(1, 30))[0].grade == "single"
    assert decode(sol(1, 30))[0].grade == "differential"
    assert decode(pvt(1, 30, lastCorrectionAge=8))[0].correction_age_s == 45
    assert decode(pvt(1, 30, invalidLlh=1)) == decode(hpposllh(1, 30, invalidLlh=1)) == []
    damaged = bytearray(pvt(1, 30))
    damaged[39] ^= 1
    assert decode(bytes(damaged)) == []


def test_faster_ubx_adds_no_epochs_to_nmea():
    log = b"".join(pvt(n / 5, 30) + gga(n / 5, 30) * (n % 5 == 4) for n in range(25))
    assert len(decode(log)) == 5


MIXED = b"".join(
    station() + pvt(s, 31.862)[:50] + pvt(s, 31.862) + b"\xb5\xd3" + gga(s, 31.9, places=1)
    for s in range(4)
)


@given(st.lists(st.integers(0, len(MIXED)), max_size=30))
def test_pieces_of_any_size(cuts):
    edges = [0, *sorted(cuts), len(MIXED)]
    fixes = decode(*(MIXED[start:end] for start, end in pairwise(edges)))
    assert fixes == decode(MIXED)
    assert [fix.ellipsoidal_height_m for fix in fixes] == [31.862] * 4


@given(st.sampled_from([pvt, hpposllh, sol, relposned]), st.binary(min_size=92, max_size=92))
def test_any_payload_is_read_or_left(message, payload):
    head = message(1, 30)[:6]
    body = head[2:] + payload[: head[4]]
    sums = [sum(body), sum(byte * (len(body) - at) for at, byte in enumerate(body))]
    for epoch in decode(head[:2] + body + bytes(total & 255 for total in sums)):
        assert isinstance(epoch, str) or abs(epoch.latitude) <= 90


@pytest.mark.parametrize(("code", "grade"), [(3, "fixed"), (2, "float"), (1, "single")])
def test_ggk_of_any_talker(code, grade):
    (fix,) = decode(sentence(f"GNGGK,131000.00,030426,{place(*M21[:2])},{code},12,1.4,EHT32.412,M"))
    assert (fix.grade, fix.ellipsoidal_height_m) == (grade, 32.412)
    assert time_text(fix.time_s) == "2026-03-04T13:10:00+00:00"


@pytest.mark.parametrize(
    ("dtm", "local"),
    [
        ("W84,,0.0,N,0.0,E,0.0,W84", False),
        ("W84,,,,,,,", False),
        ("999,,0.0,N,0.0,E,0.0,W84", False),
        ("999,,0.08,N,0.07,E,-47.7,W84", True),
        ("W72,,,,,,,W84", True),
        ("W84,,0.0,N,0.0,E,1.5,W84", True),
    ],
)
def test_dtm_counts_also_for_what_came_before_it(cli, write, dtm, local):
    log = stop(0, 10, 31.834) + stop(100, 10, 32, north=20) + sentence(f"GPDTM,{dtm}")
    found, kinds = point(cli, write("a.nmea", log))
    assert (found["official"], "local_datum" in kinds) == (not local, local)


def test_a_gst_after_the_next_position_reaches_its_own_epoch():
    log = gga(0) + b"".join(gga(s + 1) + gst(s, 0.2 + s) for s in range(3))
    assert [fix.sigma_m for fix in decode(log)] == [0.2, 1.2, 2.2, 2.2]


def test_a_gst_after_a_pause_speaks_for_the_next_epoch_of_its_grade():
    decoder, sigmas = Decoder(), []
    for second, quality in ((0, 4), (1, 4), (2, 5), (60, 5)):
        (fix,) = decoder.feed(gga(second, quality=quality)) + decoder.flush()
        sigmas.append(fix.sigma_m)
        decoder.feed(gst(second, 0.3))
    assert sigmas == [None, 0.3, None, None]
