import subprocess
import sys

import pytest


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
