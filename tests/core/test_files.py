import errno
import os

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes, write_text, writing


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(OSError(errno.ENOSPC, "full"), FieldkitError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(write, failure, seen):
    path = write("result.txt", "old")
    with pytest.raises(seen), writing(path) as scratch:
        scratch.write_text("half")
        raise failure
    assert [p.read_text() for p in path.parent.iterdir()] == ["old"]


def test_a_file_past_the_limit_is_refused_unread(write):
    with pytest.raises(FieldkitError, match="limit of 1 MB"):
        read_bytes(write("big", b"x" * (2**20 + 1)), 2**20)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_pipe_is_named_as_one_and_not_waited_for(tmp_path, cli):
    os.mkfifo(tmp_path / "pipe")
    assert "pipe or a device" in cli("adjust", tmp_path / "pipe").err


def test_wildcards_are_expanded_where_no_shell_did_it(tmp_path, cli):
    (folder := tmp_path / "day [1]").mkdir()
    for name, row in (("b.csv", "B,C,2,500"), ("a.csv", "A,B,1,500"), ("a.txt", "C,D,3,500")):
        (folder / name).write_text(f"from,to,dh_m,length_m\n{row}\n")
    sections = cli("sections", folder / "*.csv", "--json").json["sections"]
    assert [section["dh_m"] for section in sections] == [1, 2]
    assert "*.gsi" in cli("sections", folder / "*.gsi").err


def test_a_write_on_macos_asks_for_a_full_flush(tmp_path, monkeypatch):
    fcntl, asked = pytest.importorskip("fcntl"), []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _descriptor, request: asked.append(request))
    monkeypatch.setattr("sys.platform", "darwin")
    write_text(tmp_path / "a.txt", "text")
    assert asked == [51, 51]  # The file, and then its folder.
