import random

import pynmea2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.gnss.decoder import Decoder
from fieldkit.gnss.fix import Fix, time_text
from fieldkit.gnss.framing import Framer
from fieldkit.gnss.track import TIME, track_of
from tests.gnss.synthetic import M21, gga, place, sentence, stop

HERE = place(*M21[:2])


def decode(*pieces, separation=None):
    decoder = Decoder(separation)
    return [epoch for piece in pieces for epoch in decoder.feed(piece)] + decoder.flush()


def rmc(clock, day, status="A", mode="R"):
    return sentence(f"GNRMC,{clock},{status},{HERE},0.0,,{day},,,{mode},V")


def ggk(quality=3, height="EHT29.834"):
    return sentence(f"PTNL,GGK,000010.00,030421,{HERE},{quality},09,1.9,{height},M")


def gns(modes, talker="GN"):
    return sentence(f"{talker}GNS,000010.00,{HERE},{modes},13,0.9,00014.8,015.0,,")


def gsa(mode):
    return sentence(f"GNGSA,A,{mode},,,,,,,,,,,,,1.4,0.8,1.1")


@given(st.floats(-89.9, 89.9), st.floats(-179.9, 179.9), st.floats(-400, 8000))
def test_positions_agree_with_pynmea2(latitude, longitude, h):
    line = gga(10, h, at=(latitude, longitude))
    (fix,) = decode(line)
    theirs = pynmea2.parse(line.decode(), check=True)
    assert (fix.latitude, fix.longitude) == pytest.approx((theirs.latitude, theirs.longitude))
    assert fix.ellipsoidal_height_m == pytest.approx(h, abs=1e-4)


@given(st.integers(1, 200))
def test_binary_between_sentences_and_any_piece_size(size):
    stream = b"".join(b"\xb5b\x01$\n*\xd3\x00" + gga(second).strip() for second in range(9))
    pieces = [stream[at : at + size] for at in range(0, len(stream), size)]
    assert decode(*pieces) == decode(stop(0, 9))
    assert len(decode(*pieces)) == 9


@pytest.mark.parametrize(
    "line", [gga(1)[:68] + b"\r\n", gga(1)[:-5] + b"\r\n", gga(1).replace(b"14.8", b"19.8")]
)
def test_a_cut_unchecked_or_altered_sentence_is_counted_and_dropped(line):
    framer = Framer()
    assert (list(framer.feed(line)), framer.damaged) == ([], 1)


@pytest.mark.parametrize(
    ("stream", "refusal"),
    [
        (gga(10, separation=""), "no_separation"),
        (gga(10, quality=0), "none"),
        (gga(10, quality=6), "estimated"),
        (gga(10, quality=7), "manual"),
        (gga(10, quality=8) + ggk(), "simulated"),
        (gga(10, quality=1) + gsa(2), "2d"),
        (gga(10) + rmc("000010.00", "030421", mode="S"), "simulated"),
        (rmc("000010.00", "030421", mode="E") + gga(10), "estimated"),
        (sentence(f"GPGGA,000010,{HERE},1,05,9.9,,,,,,"), "2d"),
        (sentence(f"GPGGA,000010,{HERE},1,03,9.9,10.0,M,15.0,M,,"), "2d"),
        (sentence("GPGGA,000010,,,,,4,12,0.8,10.0,M,15.0,M,,"), "none"),
        (ggk(9), "2d"),
        (ggk(height="GHT12.000"), "no_separation"),
        (gns("SN"), "simulated"),
        (gns("NN"), "none"),
    ],
)
def test_what_gives_no_height(stream, refusal):
    assert decode(stream) == [refusal]


@pytest.mark.parametrize(
    ("stream", "grade"),
    [
        (ggk(3), "fixed"),
        (ggk(4), "differential"),
        (ggk(2), "float"),
        (gns("AR"), "fixed"),
        (gns("FFN"), "float"),
        (gns("AANN", "GP"), "single"),
        (gga(10, quality=5), "float"),
        (gga(10) + gsa(3) + gsa(1), "fixed"),
    ],
)
def test_each_sentence_has_its_own_quality_codes(stream, grade):
    assert [fix.grade for fix in decode(stream)] == [grade]


def test_one_fix_an_epoch_with_its_sigma_and_month_first_date():
    gst = sentence("GNGST,000010.00,,,,,0.01,0.01,0.023")
    for stream in (gst + gga(10) + ggk() + gns("RR"), gns("RR") + ggk() + gga(10) + gst):
        first, second = decode(stream + sentence("GPGNS,000010.00,,,,,,6,,,,1.0,0") + gga(11))
        assert (first.sigma_m, second.sigma_m) == (0.023, None)
        assert first.ellipsoidal_height_m == pytest.approx(29.834)
        assert time_text(first.time_s) == "2021-03-04T00:00:10+00:00"


def test_a_stated_separation_only_fills_an_empty_one():
    empty, full = decode(gga(1, 30, separation=""), gga(2, 30), separation=17.0)
    assert (empty.ellipsoidal_height_m, full.ellipsoidal_height_m) == (32, 30)
    (from_ggk,) = decode(gga(10, separation="") + ggk(), separation=17.0)
    assert from_ggk.ellipsoidal_height_m == 29.834


def test_dates_cross_midnight_reach_back_and_ignore_a_void_rmc():
    stream = rmc("235957.00", "161206", status="V") + gga(86398) + gga(86399)
    stream += rmc("235959.00", "311220") + gga(0)
    assert [time_text(time_s)[:19] for time_s in track_of(decode(stream))[:, TIME]] == [
        "2020-12-31T23:59:58",
        "2020-12-31T23:59:59",
        "2021-01-01T00:00:00",
    ]


def test_a_frozen_receiver_gives_no_new_epoch():
    decoder = Decoder()
    assert len(decoder.feed(gga(5)) + decoder.flush()) == 1
    assert decoder.feed(gga(5) * 3) + decoder.flush() == []


def test_fuzzed_fields_under_good_checksums_give_only_sane_fixes():
    noise = random.Random(4)
    bodies = [line.decode()[1:-5] for line in (gga(10), ggk(), gns("RR"), gsa(3))]
    bodies += ["GNGST,000010.00,,,,,1,1,1", "GNZDA,000010,1,2,2020,,", "PTNL,", "PUBX,", "PGRM,"]
    bodies.append(rmc("000010.00", "030421").decode()[1:-5])
    junk = ["", "nan", "inf", "-1", "1e400", "9" * 30, "x", "6090.0", ".", "F", "999999"]
    decoder, epochs = Decoder(), []
    for _ in range(5000):
        fields = noise.choice(bodies).split(",")
        fields[noise.randrange(1, len(fields))] = noise.choice(junk)
        epochs += decoder.feed(sentence(",".join(fields[: noise.randint(2, 30)])))
        epochs += decoder.feed(gga(11))
    fixes = [epoch for epoch in epochs if isinstance(epoch, Fix)]
    assert fixes and decoder.malformed
    assert all(abs(fix.latitude) <= 90 and abs(fix.ellipsoidal_height_m) < 21e3 for fix in fixes)
    assert all(time_text(fix.time_s) for fix in fixes)
