import bz2
import gzip
import io
import random
import subprocess
import sys
import zipfile

import hatanaka
import ncompress
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.formats import rinex_archive
from fieldkit.formats.detect import detect
from fieldkit.formats.rinex_archive import unpack
from fieldkit.formats.rinex_files import read_orbits, read_session
from tests.gnss.synthetic_rinex import (
    ROVER,
    body,
    event,
    header,
    journey,
    navigation,
    observations,
    precise_orbits,
)
from tests.support import ROOT

PLAIN = observations(epochs=3).encode()


def read_observations(path):
    return read_session([path]).first


def read_navigation(path):
    return read_orbits([path]).broadcast


def zipped(*members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, member in enumerate(members):
            archive.writestr(f"../{number}", member)
    return stream.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "Z": lambda data: ncompress.compress(data),
    "zip": lambda data: zipped(b"read me", data),
    "crx": hatanaka.rnx2crx,
    "crx.gz": lambda data: gzip.compress(hatanaka.rnx2crx(data)),
    "crlf": lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"),
    "utf-16": lambda data: data.decode().encode("utf-16"),
}


@pytest.mark.parametrize(
    ("file", "size", "epochs", "marker", "antenna"),
    [
        ("v4/KMS300DNK_R_20221591000_01H_30S_MO.crx", 149375, 19, None, None),
        ("single/P43300USA_R_20190012056_17M_15S_MO.crx", 356313, 70, "p433", 0.0083),
        ("single/P43300USA_R_20190012056_17M_15S_MO.crx.bz2", 356313, 70, "p433", 0.0083),
        ("single/york0440.15d", 4126428, 2880, "YORK", None),
        ("single/ac660270.18o.Z", 48617, 23, "AC66", 0.0083),
        ("single/ab430140.18o.zip", 38521, 9, "AB43", 0.0083),
        ("single/CEDA00USA_R_20182100000_23H_15S_MO.rnx.gz", None, 4675, None, None),
        ("single/14601736.18o", None, 3, None, 2.0),
        ("geonet-2005/07590920.05o", None, 120, None, None),
    ],
)
def test_real_files(public, file, size, epochs, marker, antenna):
    path = public / "gnss/rinex" / file
    found = read_observations(path)
    assert (detect(path), len(found.times_s)) == ("rinex", epochs)
    assert size in (None, len(found.data))
    assert marker in (None, found.marker)
    assert antenna in (None, found.antenna_m[0])
    assert marker != "p433" or found.antenna_type == "TRM59800.80 SCIT"


def test_a_real_version_4_navigation_file(public):
    (found,) = read_navigation(public / "gnss/rinex/v4/KMS300DNK_R_20221591000_01H_MN.rnx.gz")
    assert len(found.data) == 169572 and found.times_s


@pytest.mark.parametrize("packing", PACKERS)
def test_every_packing_reads_alike_under_any_name(write, packing):
    found = read_observations(write("a.txt", PACKERS[packing](PLAIN)))
    assert (found.marker, list(found.times_s - found.times_s[0])) == ("P1", [0, 15, 30])
    assert found.antenna_m == (2, 0, 0)


@pytest.mark.parametrize("packing", ["gz", "bz2", "Z", "zip"])
def test_expansion_is_bounded(write, monkeypatch, packing):
    monkeypatch.setattr(rinex_archive, "MAX_FILE_BYTES", 100_000)
    with pytest.raises(FieldkitError, match="limit"):
        unpack(write("a", PACKERS[packing](PLAIN + bytes(200_000))))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_version_4_and_an_accented_marker(write, encoding):
    data = observations(version=4.01, epochs=2).encode()
    name = "Peñón".encode(encoding).ljust(10)
    found = read_observations(write("a", data.replace(b"P1".ljust(10), name)))
    assert (found.version, found.marker, len(found.times_s)) == (4.01, "Peñón", 2)


def test_version_2_with_event_records(write):
    def epoch(second):
        return f" 18  6 22  6 17 {second}.0000000  0  1G03\n  22719526.844\n"

    start = header(
        ("     2.11           OBSERVATION DATA    G", "RINEX VERSION / TYPE"),
        ("A", "MARKER NAME"),
        ("     1    C1", "# / TYPES OF OBSERV"),
    )
    moving = f"{'':28}2  0\n"
    new_site = f" 18  6 22  6 17 35.0000000  3  1\n{'B':<60}MARKER NAME\n"
    session = read_session([write("a", start + epoch(30) + moving + new_site + epoch(45))])
    found = session.first
    assert [(one.name, one.flagged) for one in session.setups] == [("A", False), ("B", True)]
    assert session.moved and session.between(0, 2e9) == [(start + epoch(30) + epoch(45)).encode()]
    assert (found.antenna_m, found.approximate) == (None, None)


def test_georinex_is_loaded_only_for_the_signals(write):
    script = """
import pathlib, sys
from fieldkit.formats.rinex_files import read_session
file = read_session([pathlib.Path(sys.argv[1])]).first
assert not {"georinex", "xarray", "pandas"} & set(sys.modules)
assert file.signals() == {"G": ["L1C", "L2W"]}
"""
    subprocess.run([sys.executable, "-c", script, write("a", PLAIN)], cwd=ROOT, check=True)


def test_any_stretch_of_epochs_is_a_file_without_events(write):
    noise = random.Random(1)
    text = journey((ROVER, 3), event(2), (ROVER, 2), event(3, "B", 1.8), event(5), (ROVER, 4))
    found = read_observations(write("a", text))
    for _ in range(10):
        first, last = sorted(noise.choices(range(9), k=2))
        expected = observations(epochs=last - first + 1, first=first)
        assert found.between(found.times_s[first], found.times_s[last]).decode() == expected


def test_a_new_antenna_height_begins_a_set_up_and_a_repeated_one_does_not(write):
    legs = [(ROVER, 2), event(4, "P1", 2.0), (ROVER, 2), event(4, antenna=1.5), (ROVER, 1)]
    setups = read_session([write("a", journey(*legs))]).setups
    assert [(one.antenna_m[0], one.span.seconds) for one in setups] == [(2, 45), (1.5, 0)]


def test_a_flagged_occupation_goes_on_in_the_next_hour_s_file(write):
    first = write("a", journey((ROVER, 2), event(3, "B", 1.5), (ROVER, 2)))
    for gap, expected in ((0, [("P1", 15), ("B", 45)]), (9, [("P1", 15), ("B", 15), ("P1", 15)])):
        later = write("b", observations(epochs=2, first=4 + gap))
        assert [(s.name, s.span.seconds) for s in read_session([later, first]).setups] == expected


def test_an_event_with_too_high_a_count_loses_no_epoch(write):
    text = journey((ROVER, 1), event(3, "B").replace("3  1", "3  4"), (ROVER, 2))
    (whole,) = read_session([write("a", text)]).between(0, 2e9)
    assert body(whole.decode()) == body(PLAIN.decode())


def test_an_sp3_file_that_is_cut_short_is_refused(write):
    (found,) = read_orbits([write("a", gzip.compress(precise_orbits().encode()))]).precise
    assert len(found.times_s) == 17
    with pytest.raises(FieldkitError, match="cut short"):
        read_orbits([write("a", precise_orbits()[:-300])])


def test_cnav_records_are_filtered_out(write):
    legacy = navigation(version=4.0)
    civil = navigation(version=4.0, message="CNAV").partition("END OF HEADER\n")[2]
    top, end, orbits = legacy.partition("END OF HEADER\n")
    (found,) = read_navigation(write("a", top + end + civil + orbits + civil))
    assert found.data.decode() == legacy


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (gzip.compress(PLAIN)[:-30], "cut short"),
        (gzip.compress(b"name,height_m\n"), "not a RINEX file"),
        (navigation().encode(), "holds no observations"),
        (observations(epochs=0).encode(), "no epochs"),
        (PLAIN[:200], "damaged"),
    ],
    ids=range(6),
)
def test_causes(write, content, cause):
    with pytest.raises(FieldkitError, match=cause):
        read_observations(write("a", content))


@pytest.mark.parametrize("packing", [*PACKERS, "navigation"])
def test_fuzz(write, packing, capfd):
    noise, refused = random.Random(packing), 0
    whole = PACKERS[packing](PLAIN) if packing in PACKERS else navigation().encode()[:1500]
    for _ in range(40):
        data = bytearray(whole[: noise.choice([None, noise.randrange(1, len(whole))])])
        for _ in range(4):
            data[noise.randrange(len(data))] = noise.choice(b"09 -.\n>\xff")
        try:
            (read_observations if packing in PACKERS else read_navigation)(write("a", bytes(data)))
        except FieldkitError:
            refused += 1
    assert refused and capfd.readouterr() == ("", "")
