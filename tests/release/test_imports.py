import re
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import fieldkit", {"numpy", "textual", "click"}),
        ("from fieldkit.cli.main import run; run(['--help'])", {"numpy", "textual"}),
        ("import fieldkit.tui.app, fieldkit.tui.screens.book", {"numpy", "pyproj"}),
    ],
)
def test_heavy_libraries_load_on_first_use(code, absent):
    script = f"{code}\nimport sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert not absent & set(loaded.decode(errors="replace").split())


def test_screens_change_a_campaign_only_through_workflows():
    writes = re.compile(r"campaign\.(add|put|append|merge|record|restate\w*|keep_notes)\(")
    sources = (ROOT / "fieldkit" / "tui").rglob("*.py")
    assert [path.name for path in sources if writes.search(path.read_text(encoding="utf-8"))] == []
