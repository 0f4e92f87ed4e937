import contextlib
import os

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.gnss import links
from fieldkit.gnss import receiver as receiver_module
from fieldkit.gnss.links import Replay, SerialLink, TcpLink, link_to
from fieldkit.gnss.receiver import Receiver
from tests.gnss.synthetic import Loopback, gga, wait_for

needs_pty = pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminals")


@pytest.fixture
def listen(monkeypatch):
    monkeypatch.setattr(receiver_module, "RETRY_S", 0.05)
    with contextlib.ExitStack() as stack:
        yield lambda where: stack.enter_context(contextlib.closing(Receiver(link_to(where))))


def height(receiver):
    return getattr(receiver.live(), "ellipsoidal_height_m", None)


def test_tcp_survives_a_hang_up_and_keeps_every_byte(listen):
    with Loopback() as server:
        receiver = listen(server.address)
        server.send(b"\xd3\x00" + gga(1, 30))
        wait_for(lambda: height(receiver) == 30)
        server.hang_up()
        wait_for(lambda: receiver.live() is None)
        server.send(gga(2, 31))
        wait_for(lambda: height(receiver) == 31)
        assert b"".join(r.raw for r in receiver.drain()) == b"\xd3\x00" + gga(1, 30) + gga(2, 31)


def test_a_silent_receiver_goes_stale(listen, monkeypatch):
    with Loopback() as server:
        receiver = listen(server.address)
        server.send(gga(1))
        wait_for(receiver.live)
        monkeypatch.setattr(receiver_module, "STALE_S", 0.05)
        wait_for(lambda: receiver.live() is None)
        assert receiver.state == "open"


@contextlib.contextmanager
def plugged(name):
    """A pseudo-terminal that appears under a name, as a USB receiver does."""
    import tty

    master, slave = os.openpty()
    tty.setraw(slave)
    name.symlink_to(os.ttyname(slave))
    try:
        yield master
    finally:
        name.unlink()
        os.close(master)
        os.close(slave)


@needs_pty
def test_serial_survives_unplugging(listen, tmp_path):
    name, seconds = tmp_path / "usb", iter(range(10**6))
    with plugged(name) as master:
        receiver = listen(str(name))
        wait_for(lambda: os.write(master, gga(next(seconds), 30)) and height(receiver) == 30)
    wait_for(lambda: receiver.state == "lost")
    assert receiver.live() is None
    with plugged(name) as master:
        wait_for(lambda: os.write(master, gga(next(seconds), 31)) and height(receiver) == 31)


@needs_pty
def test_the_baud_rate_is_found(listen, tmp_path, monkeypatch):
    import termios

    monkeypatch.setattr(links, "LISTEN_S", 0.1)
    seconds = iter(range(10**6))
    with plugged(tmp_path / "usb") as master:
        receiver = listen(str(tmp_path / "usb"))

        def heard():
            right = termios.tcgetattr(master)[4] == termios.B4800
            os.write(master, gga(next(seconds)) if right else b"\xf8\x80$\xfe")
            return receiver.live()

        wait_for(heard)
        assert receiver.link.label.endswith("@4800")


@pytest.mark.parametrize(("comment", "repeats"), [(b"# synthetic\n", True), (b"", False)])
def test_only_a_synthetic_replay_repeats(listen, write, monkeypatch, comment, repeats):
    monkeypatch.setattr(receiver_module, "STALE_S", 0.1)
    receiver, epochs = listen(str(write("a.nmea", comment + gga(0) + gga(0.1)))), []

    def enough():
        ended = receiver.state == "ended"
        epochs.extend(epoch for received in receiver.drain() for epoch in received.epochs)
        return ended or len(epochs) > 2

    wait_for(enough)
    assert receiver.replayed and (len(epochs) > 2) == repeats
    assert repeats or (len(epochs), receiver.live()) == (2, None)


def test_where_a_receiver_is(write):
    assert isinstance(link_to("com12"), SerialLink)
    assert link_to("/dev/ttyUSB7@9600").label == "/dev/ttyUSB7@9600"
    assert isinstance(link_to("tcp://127.0.0.1:5017"), TcpLink)
    assert isinstance(link_to(str(write("a@9600", gga(1)))), Replay)
    for where in ("", "tcp://127.0.0.1", "tcp://127.0.0.1:99999", "tcp://[", "gone.nmea", "a\0b"):
        with pytest.raises(FieldkitError):
            link_to(where)


def test_ports_are_listed(cli, monkeypatch):
    from serial.tools.list_ports_common import ListPortInfo

    monkeypatch.setattr(links.list_ports, "comports", lambda: [ListPortInfo("COM7", True)])
    assert cli("ports", "--json").json["ports"] == [{"device": "COM7", "description": ""}]
    assert "COM7" in cli("ports").out
    monkeypatch.setattr(links.list_ports, "comports", list)
    assert "No port was found" in cli("ports").out
