import errno
import os

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes, writing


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
