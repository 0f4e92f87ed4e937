import contextlib
import json
import os
import random
import select
import shutil
import socket
import ssl
import subprocess
from dataclasses import replace
from itertools import count

import pynmea2
import pytest

from fieldkit.campaign import logins
from fieldkit.core.errors import FieldkitError
from fieldkit.core.home import config_dir
from fieldkit.core.places import Spot
from fieldkit.gnss import corrections as corrections_module
from fieldkit.gnss import ntrip
from fieldkit.gnss import receiver as receiver_module
from fieldkit.gnss.bases import coordinates_of
from fieldkit.gnss.casters import nearest_first, parse_caster
from fieldkit.gnss.corrections import Corrections
from fieldkit.gnss.links import link_to
from fieldkit.gnss.ntrip import CasterError, connect, gga_of, source_table
from fieldkit.gnss.receiver import Receiver
from tests.gnss.mock_caster import LOGIN, TABLE, MockCaster, chunk
from tests.gnss.synthetic import M21, fix, gga, wait_for
from tests.gnss.synthetic_binary import base_at, pvt, station
from tests.gnss.test_receiver import needs_pty, plugged


def program(name):
    if not shutil.which(name):
        reason = f"{name} is not installed"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return name


@pytest.fixture
def stack(monkeypatch):
    monkeypatch.setattr(corrections_module, "RETRY_S", (0.05,))
    monkeypatch.setattr(receiver_module, "STALE_S", 600)
    with contextlib.ExitStack() as stack:
        yield stack


class Rover:
    """A pseudo-terminal as the receiver, with fieldkit listening to it."""

    def __init__(self, stack, name):
        self.port = stack.enter_context(plugged(name))
        self.receiver = stack.enter_context(contextlib.closing(Receiver(link_to(str(name)))))
        self.got, self._seconds, self._stack = b"", count(), stack
        wait_for(self.report)

    def report(self):
        os.write(self.port, gga(next(self._seconds)))
        return self.receiver.live()

    def read(self):
        while select.select([self.port], [], [], 0)[0]:
            self.got += os.read(self.port, 4096)
        return self.got

    def correct(self, url):
        corrections = Corrections(parse_caster(url), self.receiver)
        return self._stack.enter_context(contextlib.closing(corrections))


@pytest.fixture
def rover(stack, tmp_path):
    if os.name == "nt":
        pytest.skip("Windows has no pseudo-terminals")
    return Rover(stack, tmp_path / "usb")


def trouble(url):
    with pytest.raises(CasterError) as raised:
        connect(parse_caster(url)).close()
    assert "s3cr" not in str(raised.value)
    return raised.value.trouble


class Str2str(contextlib.AbstractContextManager):
    """RTKLIB's caster, which serves what is written to it."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self._folder = folder
        self.start()

    def start(self):
        entry = "Dolores;RTCM 3;;2;GPS;;URY;-33.53;-58.22;0;0"
        self._process = subprocess.Popen(
            [program("str2str"), "-out", f"ntripc://ana:s3cret@:{self.port}/DOLO:{entry}"],
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            cwd=self._folder,
        )
        while b"stream server start" not in (line := self._process.stderr.readline()):
            assert line
        wait_for(self._listens)

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def url(self, mount="DOLO", password="s3cret"):
        return f"ntrip://ana:{password}@127.0.0.1:{self.port}/{mount}"

    def send(self, data):
        os.write(self._process.stdin.fileno(), data)

    def __exit__(self, *error):
        if self._process.returncode is None:
            self._process.kill()
            self._process.communicate()


def test_rtklibs_caster_feeds_a_serial_receiver_and_comes_back(rover, stack, tmp_path):
    caster = stack.enter_context(Str2str(tmp_path))
    corrections = rover.correct(caster.url())
    wait_for(lambda: corrections.connected)
    data = station() + random.Random(1).randbytes(3000)
    caster.send(data)
    wait_for(lambda: len(rover.read()) >= len(data))
    assert (rover.got, corrections.version) == (data, 1)
    base = wait_for(lambda: coordinates_of(rover.report().base))
    assert base == pytest.approx(base_at(), abs=1e-4)
    caster.__exit__()
    wait_for(lambda: corrections.trouble)
    caster.start()
    wait_for(lambda: corrections.connected)
    caster.send(b"again")
    wait_for(lambda: rover.read() == data + b"again" and corrections.trouble is None)


def test_rtklibs_caster_refuses_and_lists(tmp_path):
    with Str2str(tmp_path) as caster:
        assert trouble(caster.url(password="wrong")) == "password"
        assert trouble(caster.url("NONE")) == "mount"
        (mount,) = source_table(parse_caster(caster.url()))
    assert (mount.name, mount.town, mount.place) == ("DOLO", "Dolores", (-33.53, -58.22))


def test_version_2_is_unchunked_however_it_arrives_and_gets_the_position(rover, stack, monkeypatch):
    monkeypatch.setattr(corrections_module, "GGA_EVERY_S", 0.1)
    caster, noise = stack.enter_context(MockCaster()), random.Random(2)
    corrections = rover.correct(caster.url("NET"))
    caster.accept()
    assert "Ntrip-Version: Ntrip/2.0" in caster.requests[0] and "Ntrip-GGA: $" in caster.requests[0]
    for _ in range(2):
        sent = pynmea2.parse(caster.line(), check=True)
        assert (sent.latitude, sent.longitude, sent.altitude) == pytest.approx(M21, abs=2e-7)
    parts = [noise.randbytes(noise.randrange(1, 40)) + b"\r\n" for _ in range(12)]
    caster.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for byte in b"".join(map(chunk, parts)):
        caster.client.send(bytes([byte]))
        select.select([], [], [], 0.0002)
    wait_for(lambda: rover.read() == b"".join(parts))
    assert corrections.version == 2


def test_a_silent_link_is_called_dead_and_opened_again(rover, stack, monkeypatch):
    caster = stack.enter_context(MockCaster())
    corrections = rover.correct(caster.url("NEAR"))
    caster.send(b"one")
    wait_for(rover.read)
    with monkeypatch.context() as patch:
        patch.setattr(corrections_module, "DEAD_S", 0.05)
        wait_for(lambda: corrections.trouble == "dead")
    caster.accept()
    caster.send(b"two")
    wait_for(lambda: rover.read() == b"onetwo" and corrections.trouble is None)


def test_a_refused_password_is_tried_once(stack):
    caster = stack.enter_context(MockCaster())
    corrections = Corrections(parse_caster(caster.url("NEAR", "ana:wrong")), None)
    corrections._thread.join(20)
    assert (corrections.trouble, corrections.given_up, len(caster.requests)) == (
        "password",
        True,
        1,
    )


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (b"HTTP/1.1 404 Not Found\r\n\r\n", "mount"),
        (b"SOURCETABLE 200 OK\r\n\r\n" + TABLE, "mount"),
        (b"HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\n\r\n" + TABLE, "mount"),
        (b"HTTP/1.1 403 Forbidden\r\n", "password"),
        (b"ERROR - Bad Password\r\n", "password"),
        (b"HTTP/1.1 503 Service Unavailable\r\n\r\n", "busy"),
        (b"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n<html>Top up your data", "other"),
        (b"HTTP/1.1 302 Found\r\nLocation: /sign-in\r\n\r\n", "other"),
        (gga(1), "other"),
        (b"", "dead"),
    ],
)
def test_each_answer_has_its_words(answer, expected):
    with MockCaster(answer=lambda request: answer) as caster:
        assert trouble(caster.url("NEAR")) == expected


def test_a_port_with_no_caster():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        assert trouble(f"ntrip://127.0.0.1:{held.getsockname()[1]}/NEAR") == "unreachable"


def test_version_1_is_tried_after_a_bad_request_and_its_headers_are_no_corrections():
    def answer(request):
        old = b"HTTP/1.0" in request
        return b"ICY 200 OK\r\nServer: old\r\n\r\n\xd3data" if old else b"HTTP/1.0 400 Bad\r\n\r\n"

    with MockCaster(answer=answer) as caster:
        with contextlib.closing(connect(parse_caster(caster.url("NEAR")))) as connection:
            assert (connection.version, b"".join(connection.pieces())) == (1, b"\xd3data")
        assert "Ntrip-Version" not in caster.requests[1]


def test_the_source_table_begins_with_the_nearest():
    with MockCaster() as caster:
        mounts = nearest_first(source_table(parse_caster(caster.url(""))), Spot(*M21[:2]))
    assert [mount.name for mount in mounts] == ["NEAR", "NET", "FAR", "LOST"]
    assert [mount.network for mount in mounts] == [False, True, False, False]
    assert mounts[0].town == "Paysandú"
    assert mounts[0].distance_km(Spot(*M21[:2])) == pytest.approx(36.1, abs=0.1)


def test_half_a_source_table_is_not_offered():
    cut = b"SOURCETABLE 200 OK\r\n\r\n" + TABLE[:150]
    with MockCaster(answer=lambda request: cut) as caster, pytest.raises(CasterError, match="dead"):
        source_table(parse_caster(caster.url("")))


def test_tls_needs_a_trusted_certificate_for_that_host(rover, stack, tmp_path, monkeypatch):
    def server(name):
        pem, key = tmp_path / f"{name}.pem", tmp_path / f"{name}.key"
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=mock"
        files = ["-addext", f"subjectAltName={name}", "-out", pem, "-keyout", key]
        subprocess.run([program("openssl"), *request.split(), *files], check=True)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(pem, key)
        return stack.enter_context(MockCaster(context)), str(pem)

    (caster, pem), (other, other_pem) = server("IP:127.0.0.1"), server("DNS:other.example")
    monkeypatch.setenv("SSL_CERT_FILE", other_pem)
    assert trouble(caster.url("NEAR")) == trouble(other.url("NEAR")) == "certificate"
    assert caster.requests == other.requests == []
    monkeypatch.setenv("SSL_CERT_FILE", pem)
    rover.correct(caster.url("NEAR"))
    caster.send(station())
    wait_for(lambda: rover.read() == station())
    assert caster.line().startswith("$GPGGA")


def test_tls_never_falls_back_to_plain_text(monkeypatch):
    monkeypatch.setattr(ntrip, "ANSWER_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as plain:
        assert trouble(f"ntrips://{LOGIN}@127.0.0.1:{plain.getsockname()[1]}/NEAR") == "tls"
        with plain.accept()[0] as client:
            assert b"GET" not in client.recv(65536)


def test_addresses():
    caster = parse_caster(f" NTRIP://{LOGIN}@Caster.example/A%20B ")
    assert (caster.address, caster.password) == ("ntrip://caster.example:2101/A%20B", "s3cr:t/ñ")
    assert "s3cr" not in repr(caster)
    assert parse_caster("[::1]:80").address == "ntrip://[::1]:80"
    for text in ("", "ftp://a", "ana:s3cr@", "ana:s3cr/M", "a:99999", "a:0", "a b", "a..b", "[x"):
        with pytest.raises(FieldkitError) as raised:
            parse_caster(text)
        assert "s3cr" not in str(raised.value)


def test_gga_never_rounds_to_sixty():
    late = fix(0)._replace(time_s=86399.999, latitude=9.9999999999, longitude=-0.5)
    assert gga_of(late).startswith(b"$GPGGA,000000.00,1000.00000,N,00030.00000,W,4,")


def test_a_login_is_kept_for_its_own_server_alone():
    caster = parse_caster(f"ntrips://{LOGIN}@caster.example:2102/A")
    logins.remember_caster(caster)
    file = config_dir() / "casters.json"
    assert os.name == "nt" or file.stat().st_mode & 0o077 == 0
    bare = replace(caster, user="", password="", mount="B")
    assert logins.with_login(bare) == replace(caster, mount="B")
    for change in ({"tls": False}, {"port": 1}, {"host": "b.example"}, {"user": "eva"}):
        assert logins.with_login(replace(bare, **change)).password == ""
    logins.forget_caster(caster)
    assert json.loads(file.read_text()) == []
    file.write_text("[1")
    assert logins.known_casters() == []


@needs_pty
def test_a_port_has_one_reader(rover, stack, tmp_path):
    second = stack.enter_context(contextlib.closing(Receiver(link_to(str(tmp_path / "usb")))))
    wait_for(lambda: second.state == "denied")
    os.write(rover.port, gga(500, 31))
    wait_for(lambda: rover.receiver.live().ellipsoidal_height_m == 31)


@needs_pty
def test_a_receiver_that_speaks_only_ubx_is_found_and_fed(stack, tmp_path):
    port, seconds = stack.enter_context(plugged(tmp_path / "usb")), count()
    receiver = stack.enter_context(contextlib.closing(Receiver(link_to(str(tmp_path / "usb")))))
    live = wait_for(lambda: os.write(port, pvt(next(seconds), 31.234)) and receiver.live())
    assert (live.grade, live.ellipsoidal_height_m) == ("fixed", 31.234)
    assert receiver.link.send(b"rtcm") and os.read(port, 9) == b"rtcm"
