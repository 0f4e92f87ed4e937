import random
from collections import Counter
from statistics import fmean

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.formats import nmea
from fieldkit.formats.detect import detect
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss.decoder import Decoder
from fieldkit.gnss.logs import log_pieces
from tests.gnss.synthetic import gga, sentence, stop

# File, grade, count, and the plain means of latitude, longitude and h.
REAL_FIXES = [
    ("nmea-rtk.log", "differential", 104, 41.57498513, -93.75057247, 247.977),
    ("nmea-rtk.log", "fixed", 18, 41.57503005, -93.75059779, 249.387),
    ("TrimbleR2SampleData.txt", "differential", 25, 34.05785358, -117.19680376, 369.755),
    ("TrimbleR2SampleData.txt", "float", 9, 34.05786132, -117.19681768, 371.901),
    ("ublox-zed-f9r.log", "float", 30, 45.06577238, 7.65906689, 304.137),
    ("ublox-zed-f9p-nmea.log", "single", 29, -45.87756678, 170.50011129, 16.307),
    ("ublox-f9p-hpnmea.log", "differential", 9, 44.06884336, -121.31407879, 1108.713),
    ("pygpsdata-rtcm3.log", "differential", 157, 32.06583250, 34.77381900, 72.100),
    ("quectel-l76k-dual.log", "single", 130, 47.66196082, -122.32637430, 56.070),
    ("hemi.log", "single", 21, 42.36372860, -71.03236809, -23.187),
    ("gp-320fw-2019-04-07-coldboot.log", "single", 2, 48.14998833, 11.58466333, 506.150),
    ("trimble_nmea.log", "differential", 1, 50.01622064, 8.46033512, 150.790),
]


def read(path, epochs=False, **options):
    return nmea.read(path, ReadOptions(**options), epochs=epochs)


def decoded(path):
    decoder = Decoder()
    epochs = [epoch for piece in log_pieces(path) for epoch in decoder.feed(piece)]
    return decoder, epochs + decoder.flush()


@pytest.fixture
def real(public):
    return public / "gnss" / "nmea"


@pytest.mark.parametrize(("file", "grade", "count", "latitude", "longitude", "h"), REAL_FIXES)
def test_real_fixes(real, file, grade, count, latitude, longitude, h):
    assert detect(real / file) == "nmea"
    fixes = [fix for fix in read(real / file, epochs=True).items if fix.grade == grade]
    assert len(fixes) == count
    assert fmean(fix.latitude for fix in fixes) == pytest.approx(latitude, abs=1e-8)
    assert fmean(fix.longitude for fix in fixes) == pytest.approx(longitude, abs=1e-8)
    assert fmean(fix.ellipsoidal_height_m for fix in fixes) == pytest.approx(h, abs=0.0005)


@pytest.mark.parametrize(
    ("file", "h", "day"),
    [
        ("nmea-rtk.log", 249.387, "2020-03-18"),
        ("TrimbleR2SampleData.txt", 371.467, "2017-12-20"),  # One float epoch is 3.9 m off.
        ("ublox-zed-f9r.log", 304.137, "2025-04-11"),
        ("hemi.log", -23.187, "2018-09-07"),
        ("gp-320fw-2019-04-07-coldboot.log", 506.150, "2019-04-07"),
        ("trimble_nmea.log", 150.790, "2010-05-19"),
    ],
)
def test_a_real_log_is_one_dated_point(real, file, h, day):
    (position,) = read(real / file).items
    assert (position.ellipsoidal_height_m, position.time[:10]) == (pytest.approx(h, abs=5e-4), day)


@pytest.mark.parametrize(
    ("file", "count", "sigma"),
    [
        ("TrimbleR2SampleData.txt", 34, 1.697),
        ("ublox-zed-f9r.log", 30, 0.091),
        ("ublox-zed-f9p-nmea.log", 29, 4.107),
    ],
)
def test_real_gst(real, file, count, sigma):
    sigmas = [fix.sigma_m for fix in decoded(real / file)[1]]
    assert (len(sigmas), fmean(sigmas)) == (count, pytest.approx(sigma, abs=0.0005))


@pytest.mark.parametrize(
    ("file", "refusals", "cause"),
    [
        ("telit-he910.log", {"no_separation": 187, "none": 37}, "separation empty"),
        ("polarx2.log", {"2d": 5}, "2-D fix"),
        ("GPSmap-76S.log", {"simulated": 12}, "simulator"),
    ],
)
def test_real_logs_without_a_height(real, file, refusals, cause):
    assert Counter(decoded(real / file)[1]) == refusals
    with pytest.raises(FieldkitError, match=cause):
        read(real / file)


def test_real_sentence_counts(real):
    assert decoded(real / "ublox-zed-f9r.log")[0].framer.good == 871
    assert decoded(real / "trimble_nmea.log")[0].framer.good == 21
    assert decoded(real / "hemi.log")[1].count("none") == 194
    cold = real / "gp-320fw-2019-04-07-coldboot.log"
    assert decoded(cold)[1].count("none") == 8
    assert [finding.kind for finding in read(cold).findings] == ["damaged_sentences"]


def test_real_gns_and_a_stated_separation(real):
    fixes = read(real / "ericsson-gru04-02-70sec.log", epochs=True).items
    assert (len(fixes), fixes[0].time[:10]) == (71, "2026-02-12")
    assert fmean(fix.ellipsoidal_height_m for fix in fixes) == pytest.approx(1466.2, abs=0.05)
    fixes = read(real / "telit-he910.log", epochs=True, separation_m=45.79).items
    assert fmean(fix.ellipsoidal_height_m for fix in fixes) == pytest.approx(152.124, abs=0.001)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_saved_by_an_editor_with_comments_that_quote_sentences(write, encoding):
    text = f"# Año {gga(0, 99).decode()}{stop(1, 9, 32).decode().strip()}"
    (position,) = read(write("a.nmea", text.encode(encoding)), antenna_m=2.0).items
    assert (position.name, position.ellipsoidal_height_m, position.antenna_m) == ("a", 30, 2)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (gga(0, quality=0) * 9 + gga(1, separation=""), {}, "--separation"),
        (gga(0)[:-5] + b"\n", {}, "checksums"),
        (sentence("GPVTG,,T,,M,,N,,K,N"), {}, "no GGA"),
        (gga(0), {"antenna_m": 200.0}, "between 0 and 10"),
        (gga(0), {"separation_m": 1500.0}, "between -120 and 120"),
    ],
)
def test_causes(write, content, options, cause):
    with pytest.raises(FieldkitError, match=cause):
        read(write("a.nmea", content), **options)


def test_a_separation_of_zero_is_reported(write):
    contents = read(write("a.nmea", stop(0, 5, separation="0.0")))
    assert [finding.kind for finding in contents.findings] == ["zero_separation"]


def test_damage_never_changes_the_height(write):
    noise, heights = random.Random(7), set()
    for _ in range(100):
        data = bytearray(stop(0, 8, 30))
        data[noise.randrange(len(data))] = noise.randrange(256)
        try:
            items = read(write("a.nmea", bytes(data[: noise.randrange(len(data))]))).items
        except FieldkitError:
            continue
        heights |= {item.ellipsoidal_height_m for item in items}
    assert heights == {30}


def test_one_epoch_between_outages_is_doubted(write):
    contents = read(write("a.nmea", stop(0, 70, quality=0) + gga(70) + stop(71, 70, quality=0)))
    assert contents.items[0].doubts == ("unsteady_fix",)


@pytest.mark.parametrize("file", sorted({row[0] for row in REAL_FIXES}))
def test_real_logs_are_not_doubted(real, file):
    assert {position.doubts for position in read(real / file).items} == {()}
