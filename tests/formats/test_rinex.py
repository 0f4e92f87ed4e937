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
from fieldkit.formats.rinex import read_observations
from fieldkit.formats.rinex_archive import unpack
from fieldkit.formats.rinex_navigation import read_navigation
from tests.gnss.synthetic_rinex import header, navigation, observations
from tests.support import ROOT

PLAIN = observations(epochs=3).encode()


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
    assert (found.marker, len(found.times_s), found.interval_s) == ("P1", 3, 15)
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
    found = read_observations(write("a", start + epoch(30) + moving + new_site + epoch(45)))
    assert (len(found.times_s), found.moved, found.several_setups) == (2, True, True)
    assert (found.antenna_m, found.approximate) == (None, None)


def test_xarray_is_not_loaded_but_georinex_can_still_use_it(write):
    script = """
import pathlib, sys
from fieldkit.formats.rinex import read_observations
read_observations(pathlib.Path(sys.argv[1]))
assert "xarray" not in sys.modules and "pandas" not in sys.modules
import georinex, xarray
assert georinex.base.xarray.Dataset is xarray.Dataset
"""
    subprocess.run([sys.executable, "-c", script, write("a", PLAIN)], cwd=ROOT, check=True)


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
        (zipped(PLAIN, PLAIN), "several observation files"),
        (navigation().encode(), "holds no observations"),
        (observations(epochs=0).encode(), "no epochs"),
        (PLAIN[:200], "damaged"),
    ],
    ids=range(7),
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
